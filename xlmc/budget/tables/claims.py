"""The figures that a table gives of itself: its totals, its coverage factor and its result."""

from __future__ import annotations

import re
from dataclasses import dataclass

from xlmc.budget.headers import coverage_factor
from xlmc.budget.labels import Kind, Label, read_label
from xlmc.budget.spelling import cleaned
from xlmc.budget.tables.sheet import Sheet
from xlmc.budget.tables.table import Table
from xlmc.budget.typed import NumberReader, Typed, is_nothing, is_number
from xlmc.budget.units import is_unit
from xlmc.errors import XlmcError
from xlmc.formula.address import Area
from xlmc.formula.values import Constant

_OF_U = (Kind.COMBINED, Kind.TOTAL, Kind.VARIANCE, Kind.SUBTOTAL, Kind.EXPANDED)
_EQUALS = re.compile("[=:≈]")


@dataclass(frozen=True)
class Claim:
    cell: Area
    label: Label
    figure: Typed
    # The table's column that it stands in, if any.
    column: int | None = None
    # From the figure, its label, or the cell after it.
    unit: str = ""
    # The cells that its formula takes the root sum of squares of.
    terms: tuple[Area, ...] = ()

    @property
    def kind(self) -> Kind:
        return self.label.kind or Kind.TOTAL

    @property
    def states_u(self) -> bool:
        return self.kind in _OF_U


def claims_in(table: Table, i: int) -> list[Claim]:
    """Every number in a row that is no input, with the label before it."""
    return _claims(table.sheet, i, table.numbers, table.labels.get(i, Label("")), in_table=True)


def claims_around(sheet: Sheet, rows: range) -> list[Claim]:
    """The totals outside a table. Only a label that can mean nothing else counts there."""
    nearby = sheet.rows[max(rows.start - 1, 0) : rows.stop]
    if not any(isinstance(x, str) and _may_label(x) for row in nearby for x in row):
        return []
    numbers = NumberReader(x for i in rows for x in sheet.rows[i])
    found = (x for i in rows for x in _claims(sheet, i, numbers, None, in_table=False))
    sure = (Kind.COMBINED, Kind.EXPANDED, Kind.COVERAGE, Kind.RESULT)
    return [x for x in found if x.label.strong and x.kind in sure]


def _may_label(text: str) -> bool:
    return read_label(text := cleaned(text)).strong or bool(_EQUALS.search(text))


def _claims(
    sheet: Sheet, i: int, numbers: NumberReader, label: Label | None, in_table: bool
) -> list[Claim]:
    row, found = sheet.rows[i], []
    above = sheet.rows[i - 1] if i and not any(map(is_number, sheet.rows[i - 1])) else None
    named = False
    for j, value in enumerate(row):
        text = cleaned(value)
        if is_nothing(value) or (sheet.is_merged(i, j) and is_number(value)):
            continue
        if is_number(value) and not text.lower().startswith("k"):
            over = read_label(cleaned(above[j])) if above and not named else None
            own = over if over and over.strong else label
            column = j if in_table and own is label else None
            found += _claim(sheet, (i, j), numbers, value, own, column) if own else []
            label = label if in_table else None
            continue
        own = read_label(text)
        if statements := _statements(text, label if named else None):
            found += (
                x
                for stated, figure in statements
                for x in _claim(
                    sheet, (i, j), numbers, figure, stated, j if named and in_table else None
                )
            )
        elif label and label.kind is Kind.EXPANDED and (not own.strong or own.kind is label.kind):
            label = label._replace(k=label.k or coverage_factor(text))
        elif own.kind and (own.strong or not named) and (found or not in_table):
            label = own
        elif not in_table and not is_unit(text) and len(text) > 8:
            label = None
        named = True
    return found


def _claim(
    sheet: Sheet,
    place: tuple[int, int],
    numbers: NumberReader,
    value: Constant,
    label: Label,
    column: int | None,
) -> list[Claim]:
    i, j = place
    cell, row = sheet.at(i, j), sheet.rows[i]
    formula = sheet.book.formula(cell)
    if formula and "MC_" in formula.text.upper():  # xlmc's own result is not the lab's.
        return []
    try:
        figure = (
            sheet.as_shown(cell, numbers.read(value))
            if isinstance(value, float)
            else numbers.read(value)
        )
    except XlmcError:
        return []
    after = cleaned(row[j + 1]) if j + 1 < len(row) else ""
    unit = figure.unit or label.unit or (after if is_unit(after) else "")
    k = label.k or coverage_factor(figure.note) or coverage_factor(after)
    return [Claim(cell, label._replace(k=k), figure, column, unit)]


def _statements(text: str, outer: Label | None) -> list[tuple[Label, str]]:
    """The totals that a sentence states, as "Combined uncertainty: uc = √(...) = 0.5 mm" does."""
    found: list[tuple[Label, str]] = []
    for statement in (
        re.split(r"[,;.]\s+(?=[^\W\d][^=:]{0,60}[=:])", text) if _EQUALS.search(text) else ()
    ):
        *names, figure = (x.strip() for x in re.split("[=:≈](?![^()]*\\))", statement.rstrip(". ")))
        labels = [x for x in map(read_label, names) if x.kind and (x.strong or x.only)]
        # The figure is the coverage factor's if k comes last, whatever came before.
        own = (
            labels[-1] if labels and labels[-1].kind is Kind.COVERAGE else next(iter(labels), None)
        )
        if (
            own
            and is_number(figure)
            and (own.strong or outer or own.kind is Kind.COVERAGE or found)
        ):
            found.append((own._replace(strong=True), figure))
    return found if any(label.kind is not Kind.COVERAGE for label, _ in found) or not outer else []
