"""The button that lays out a table of calibration points."""

from __future__ import annotations

import re

from xlmc.calling.context import Context, computing
from xlmc.engine.conformity.rules import RULES
from xlmc.engine.sampling.settings import choose, whole
from xlmc.errors import CellError, XlmcError
from xlmc.excel import charts, sheets
from xlmc.excel.buttons import placing
from xlmc.excel.buttons.registry import Excel, button, typed_number
from xlmc.excel.buttons.selection import selected_run
from xlmc.excel.calls import RUNS
from xlmc.excel.com_book import ComBook
from xlmc.excel.dialogs import Dialog, Steps
from xlmc.formula.address import Area
from xlmc.formula.evaluator import Evaluator, Frame
from xlmc.formulation.tracing import label_shown
from xlmc.functions import FUNCTIONS
from xlmc.report import palette
from xlmc.report.points_table import PointsTable, points_table

_MOST_POINTS = 1000
_NO_RULE = "none"
_XL_LIST, _XL_STOP, _XL_BETWEEN, _XL_RIGHT = 3, 1, 1, -4152


@button(
    "points",
    "Budget",
    "Insert points",
    "ChartTypeXYScatterInsertGallery",
    "The selected run at each calibration point, on a new sheet, with U over the range.",
)
def _points(excel: Excel) -> Steps:
    book, run, _, source = selected_run(excel)
    if not run.draws:
        raise XlmcError("Points need a run. Select an MC_PROPAGATE cell over a budget or inputs.")
    typed = yield Dialog("ask", "Which cells change from point to point? The reading comes first:")
    cells = [_cell(book, source, text) for text in re.findall(r"(?:'[^']*'|[^,; ])+", typed)]
    labelled = [(label_shown(book, cell) or cell.a1, cell) for cell in cells]
    first = [_present_value(book, cell) for cell in cells]
    pairs = [x for pair in zip(cells, first, strict=True) for x in pair]
    beyond = Area.cell(source.sheet, 1, book.used(source.sheet).right + 2)
    tried = FUNCTIONS["MC_AT"](Context(book, RUNS, beyond), [source, *pairs])
    if isinstance(tried, CellError):
        raise XlmcError(tried.reason.removeprefix(f"{beyond}: "))
    typed = yield Dialog("ask", "How many points?", "10")
    count = whole(typed_number(typed), "The number of points", 1, _MOST_POINTS)
    typed = yield Dialog("ask", f"The decision rule: {', '.join(RULES)}; or none:", _NO_RULE)
    rule = choose(typed.strip(), "decision rule", [_NO_RULE, *RULES])
    corner = Area.cell(sheets.add_sheet(excel.workbook, "Points"), 1, 1)
    points = [first, *[[]] * (count - 1)]
    decimals = placing.decimals(run, digits=3)
    table = points_table(corner, source, labelled, points, rule != _NO_RULE, rule, decimals)
    _write(ComBook(excel.workbook), table, width=len(f"{run.mean:.{decimals}f}") + 2)


def _cell(book: ComBook, run: Area, text: str) -> Area:
    with computing(text):
        found = Frame(Evaluator(book), run, True).resolve(text)
    if not isinstance(found, Area) or found.size > 1:
        raise XlmcError(f'"{text}" is not one cell. Type addresses or names, such as B2, B3.')
    return found


def _present_value(book: ComBook, cell: Area) -> float:
    if not isinstance(value := book.value(cell), float):
        raise XlmcError(f"{cell} must hold a number, which becomes the first point's.")
    return value


def _write(book: ComBook, table: PointsTable, width: int) -> None:
    """`width` is what a result needs, in characters."""
    sheets.write_cells(book, table.area, table.cells)
    book.range(table.area.resized(1, table.area.shape[1])).Font.Bold = True
    for column in table.columns:
        header = book.range(column.area.at(-1, 0))
        if column.number_format:
            header.HorizontalAlignment = _XL_RIGHT
            book.range(column.area).NumberFormat = column.number_format
        else:
            book.range(column.area.hull(column.area.at(-1, 0))).IndentLevel = 1
        # The first two columns also hold the settings.
        wide = not column.number_format or column in table.columns[:2]
        header.ColumnWidth = min(max(20 if wide else 12, width, len(column.header) + 2), 40)
    to_fill = [x.area for x in table.columns if x.typed] + [
        x.cell for x in table.settings if x.typed
    ]
    for area in to_fill:
        book.range(area).Interior.Color = charts.rgb(palette.INPUT)
    for setting in table.settings:
        if setting.choices:
            choices = ",".join(setting.choices)
            book.range(setting.cell).Validation.Add(_XL_LIST, _XL_STOP, _XL_BETWEEN, choices)
    charts.add_points(book, table)
