"""What pyOpenVBA's Excel lacks, added to its classes. Each keeps its state in the Simulator."""

from dataclasses import replace
from pathlib import Path

from pyopenvba.apps.excel import _model
from pyopenvba.apps.excel._calc import Calculator
from pyopenvba.apps.excel._io import save_workbook
from pyopenvba.interpreter._inventory import member_exists, type_known
from pyopenvba.interpreter._objects import MemberSpec, VBAObject
from pyopenvba.interpreter._values import MISSING, NOTHING, VBAArray, error

from tests.excel.marshalling import Proxy, to_python


class Plain(VBAObject):
    """An object with these values as its members, whatever arguments they are given."""

    def __init__(self, kind, **members):
        self.vba_type_name, self._members = kind, members

    def vba_member(self, name):
        return MemberSpec(name, "property") if name in self._members else None

    def vba_get(self, name, args=(), named=None):
        return self._members[name]


class Recorded(VBAObject):
    """A chart's objects. Each member used must be in pyOpenVBA's list of Excel's."""

    TYPES = {  # noqa: RUF012
        "Add": "ChartObject",
        "NewSeries": "Series",
        "ChartGroups": "ChartGroup",
        "Axes": "Axis",
        "Format": "ChartFormat",
        "Fill": "FillFormat",
        "Line": "LineFormat",
        "ForeColor": "ColorFormat",
    }

    def __init__(self, kind, log):
        self.vba_type_name, self.log = kind, log

    def vba_member(self, name):
        kind = self.vba_type_name
        assert member_exists(kind, name, "excel") or not type_known(kind, "excel"), (kind, name)
        called = name in ("Add", "NewSeries", "SeriesCollection", "ChartGroups", "Axes")
        return MemberSpec(name, "method" if called else "property")

    def vba_get(self, name, args=(), named=None):
        if name == "Count":
            return sum(member == "Values" for member, _ in self.log)
        return Recorded(self.TYPES.get(name, name), self.log)

    def vba_set(self, name, value, *_, **__):
        self.vba_member(name)
        self.log.append((name, value.vba_get("Address") if isinstance(value, VBAObject) else value))


def _excel(thing):
    return thing.vba_get("Application").simulator


def _add(kind, name, getter, setter=None, parameters=None):
    sort = "property" if parameters is None else "method"
    kind._vba_members[name.lower()] = MemberSpec(
        name, sort, getter, setter, parameters=parameters or ()
    )


def _setting(kind, name, default):
    _add(
        kind, name, lambda x: vars(x).get(name, default), lambda x, new: vars(x).update({name: new})
    )


def _refusing(name, when):
    """A member of Range that fails for some ranges."""
    own = _model.Range._vba_members[name.lower()]

    def get(cells):
        if when(cells):
            raise error(1004, f"Unable to get the {name} property of the Range class")
        return own.getter(cells)

    _model.Range._vba_members[name.lower()] = replace(own, getter=get)


def _hides_a_formula(cells):
    shown = Proxy(cells)
    return shown.Worksheet.ProtectContents and shown.FormulaHidden is not False


def _describe(application, macro, description, category, arguments):
    application.simulator.described[macro] = description, category, to_python(arguments, Proxy)


def _save_copy(book, name):
    path = book.path
    book.calculator.calculate_all()
    save_workbook(book, Path(name))
    book.path = path


def _enable_calculation(sheet, enabled):
    if enabled:
        _excel(sheet).recalculated.append(f"[{sheet.book.name}]{sheet.name}")
        for (row, column), cell in list(sheet.cells_.items()):
            if cell.formula:
                cell.stale = True
                sheet.book.calculator.wrote(sheet.name, row, column)


def _command_bars(application, name):
    new = Plain("CommandBarControl", Enabled=not application.simulator.in_wizard)
    return Plain("CommandBar", Controls=new)


def _circular_reference(sheet):
    return sheet.vba_get("Range", ["A1"]) if _excel(sheet).circles else NOTHING


def _bounded(cells, trimmed=_model.Range.bounded):
    """pyOpenVBA leaves out the empty cells past the last in use. Excel gives them."""
    return cells.first if cells.vba_get("CountLarge") < 1_000_000 else trimmed(cells)


def _settle(calculator, sheet, settle=Calculator._settle):
    """Not from within a formula: that would calculate its own dependents, and see a circle."""
    if not calculator._working:
        settle(calculator, sheet)


def _value(calculator, sheet, row, column, force, value=Calculator._value):
    """In its place, a spilled cell has just its own formula calculated."""
    cell = calculator._cell((sheet.lower(), row, column))
    if cell and cell.spilled_from:
        value(calculator, sheet, *cell.spilled_from, False)
    return value(calculator, sheet, row, column, force)


def _set_formula2(cells, entries, set_one=_model.Range._vba_members["formula2"].setter):
    if not isinstance(entries, VBAArray):
        return set_one(cells, entries)
    for i, row in enumerate(to_python(entries, Proxy), 1):
        for j, entry in enumerate(row, 1):
            if entry is not None:
                set_one(cells.vba_get("Cells", [i, j]), entry)
    return None


def _add_all():
    _model.Range._vba_members["formula2"].setter = _set_formula2
    Calculator._settle, Calculator._value = _settle, _value
    _model.Range.bounded = _bounded
    application, workbook, sheet = _model.Application, _model.Workbook, _model.Worksheet
    _add(application, "Caller", lambda x: x.simulator.callers[-1])
    _add(application, "Hwnd", lambda _: 1)
    _add(application, "OperatingSystem", lambda _: "pyOpenVBA")
    _add(application, "CalculateFull", lambda x: x.simulator.calculate_full(), parameters=())
    _add(application, "CommandBars", _command_bars, parameters=("Index",))
    _add(application, "ProtectedViewWindows", lambda x: Plain("Windows", Count=x.simulator.viewing))
    _add(
        application,
        "GetSaveAsFilename",
        lambda x, *_: x.simulator.choose_file(),
        parameters=("a", "b"),
    )
    described = ("Macro", "Description", "Category", "ArgumentDescriptions")
    _add(application, "MacroOptions", _describe, parameters=described)
    _setting(application, "UseSystemSeparators", True)
    _setting(application, "DecimalSeparator", ".")
    _setting(application, "ThousandsSeparator", ",")
    _add(
        _model.Workbooks,
        "Add",
        lambda books, template: books.Add() if template is MISSING else books.Open(template),
        parameters=("Template",),
    )
    _add(workbook, "IsAddin", lambda _: False, lambda _, value: None)
    _add(workbook, "Date1904", lambda _: False)
    _add(workbook, "SaveCopyAs", _save_copy, parameters=("Filename",))
    _add(sheet, "ChartObjects", lambda x: Recorded("ChartObjects", _excel(x).charts), parameters=())
    _add(sheet, "EnableCalculation", lambda _: True, _enable_calculation)
    _add(sheet, "CircularReference", _circular_reference)
    for name in ("Formula", "Formula2"):
        _refusing(name, _hides_a_formula)
    for name in ("Formula2", "HasSpill", "SpillParent"):
        _refusing(name, lambda cells: _excel(cells).old)


_add_all()
