"""Which budget or run `--points` means, and how to compute it again."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from xlmc.budget.budget import Budget, Found, Row
from xlmc.budget.search import search_range
from xlmc.budget.totals.reading import read_total
from xlmc.budget.units import spelt_alike
from xlmc.calling.calls import named_run
from xlmc.calling.context import Argument, Context
from xlmc.calling.inputs import stream
from xlmc.calling.runs import Runs, identifier_in
from xlmc.engine.run import Run
from xlmc.errors import CellError, XlmcError, listing
from xlmc.formula.address import Area
from xlmc.formula.book import Book
from xlmc.formula.evaluator import Evaluator, Frame
from xlmc.formulation.points import with_changes
from xlmc.headless.budget_run import BudgetFile, run_of
from xlmc.headless.locate import locate
from xlmc.headless.points_headers import Named


class Subject(NamedTuple):
    """What is evaluated at each point: a budget, or the workbook's own MC_PROPAGATE cell."""

    kind: str
    area: Area
    unit: str
    inputs: list[Named]
    # The cells from which all that it depends on can be reached.
    roots: list[Area]
    run: Callable[[Context], Run]


def subject_of(file: BudgetFile, points: str, runs: Runs) -> Subject:
    book, request = file.book, file.request
    if cell := _run_cell(file):
        return _own_run(file, cell, runs)
    found = file.budgets
    # A table of points can pass for a budget.
    found = [x for x in found if not x.area.overlap(locate(book, points, x.area.sheet))] or found
    if found[1:]:
        raise XlmcError(
            f"--points takes one budget, and there are {len(found)}: "
            f"{listing(x.area for x in found)}. Choose one with --range or --total."
        )
    area = _above(found[0], locate(book, points, found[0].area.sheet))
    budget = found[0].budget if area == found[0].area else _read_again(book, area)
    named = filter(None, (request.output, request.correlation))
    roots = [area, *(locate(book, reference, area.sheet) for reference in named)]
    unit = "" if request.has_model else budget.unit

    def run(context: Context) -> Run:
        again = _read_again(context.book, area)
        if unit and again.unit and not spelt_alike(again.unit, unit):
            raise XlmcError(
                f'at this point the result is in "{again.unit}", and the table of points is in '
                f'"{unit}". Give the values in the units that the budget has.'
            )
        return run_of(context.book, again, request, _by_cell, context.notes)

    kind = "Table" if area.size > 1 else "Total"
    return Subject(kind, area, unit, _inputs(budget.rows), roots, run)


def _by_cell(_: int, row: Row) -> str:
    """As in MC_PROPAGATE. A term that vanishes at one point must not shift the others' draws."""
    return stream(row.anchor, f"row{row.part}")


def _above(found: Found, points: Area) -> Area:
    """Points right under the table are no part of it."""
    below = found.area.overlap(points) and points.top > found.area.top
    return found.area._replace(bottom=points.top - 1) if below else found.area


def _inputs(rows: Iterable[Row]) -> list[Named]:
    return [Named(name, row.estimate_cell, row.unit) for row in rows for name in row.names]


def _read_again(book: Book, area: Area) -> Budget:
    if area.size == 1:
        return read_total(book, area)
    search = search_range(book, area)
    if len(found := search.budgets(meant=True)) != 1:
        raise XlmcError(f"at this point {area} does not read as one budget.")
    return found[0].budget


def _run_cell(file: BudgetFile) -> Area | None:
    """The run that --range names or, where no option picks a budget, the workbook's only one."""
    book, request = file.book, file.request
    if request.total or request.has_model or request.correlation:
        return None
    sheets = [
        x for x in book.sheet_names() if request.sheet is None or x == book.sheet(request.sheet)
    ]
    cells = [
        formula.cell
        for sheet in sheets
        for formula in book.formulas(book.used(sheet))
        if "MC_PROPAGATE(" in formula.text.upper() and formula.extent.size == 1
    ]
    if request.range:
        return next((x for x in cells if locate(book, request.range, x.sheet) == x), None)
    cells = [x for x in cells if identifier_in(y := book.value(x)) or isinstance(y, CellError)]
    if cells[1:]:
        raise XlmcError(
            f"--points takes one run, and there are {len(cells)}: {listing(cells)}. Give its cell, "
            "or a table, as --range."
        )
    return next(iter(cells), None)


def _own_run(file: BudgetFile, cell: Area, runs: Runs) -> Subject:
    def run(context: Context) -> Run:
        text = Argument("the run", cell, Frame(Evaluator(context.book), cell, True))
        text.refuse_error(text.value)
        if (found := named_run(context, text)) is None:
            raise XlmcError(f"{cell} gives no run.")
        return found

    # Computing it once shows which cells are its inputs.
    _, overlay = with_changes(Context(file.book, runs, cell), [], lambda book: book.value(cell))
    inputs = _inputs(row for _, _, row in overlay.made if row) + [
        Named(x.name, None if isinstance(file.book.value(home), str) else home)
        for x, home, row in overlay.made
        if not row
    ]
    return Subject("Run", cell, "", inputs, [cell], run)
