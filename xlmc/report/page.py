"""A styled sheet of a new workbook, written from top to bottom."""

from __future__ import annotations

import math
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from xlmc import files
from xlmc.formula.address import column_letters
from xlmc.report import charts, palette
from xlmc.report.cell_text import put_text
from xlmc.report.chart_data import native
from xlmc.report.flow import HEADER, PLAIN, Content, Entry, Flow, Style
from xlmc.report.pictures import Chart

LINE_POINTS = 13.5


class Live(str):
    """A formula. All other text is stored as text, even if it starts with =."""


def new_workbook() -> Workbook:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = "xlmc"
    return workbook


def save(workbook: Workbook, path: files.PathLike) -> None:
    with files.replacing(path) as stream:
        workbook.save(stream)


class Page(Flow):
    """It prints one A4 page wide. `row` is where the next line goes."""

    def __init__(self, workbook: Workbook, name: str, widths: Sequence[float]) -> None:
        super().__init__(widths)
        self.sheet: Worksheet = workbook.create_sheet(name)
        self.row = 1
        sheet = self.sheet
        for j, width in enumerate(widths, 1):
            sheet.column_dimensions[column_letters(j)].width = width
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = 9, 0
        margins = sheet.page_margins
        margins.left = margins.right = margins.top = 0.55
        margins.bottom, margins.footer = 0.65, 0.3
        if sheet.oddFooter:
            sheet.oddFooter.right.text = "Page &P of &N"

    def put(
        self,
        row: int,
        column: int,
        content: Content,
        style: Style = PLAIN,
        *,
        align: str = "left",
        number_format: str = "General",
        span: int = 1,
        wrap: bool = False,
    ) -> None:
        cell = self.sheet.cell(row, column)
        assert isinstance(cell, Cell)
        if isinstance(content, str) and not isinstance(content, Live):
            put_text(cell, content)
        else:
            cell.value = str(content) if isinstance(content, Live) else content
        cell.font = Font(name="Calibri", size=style.size, bold=style.bold, color=style.colour)
        cell.alignment = Alignment(
            horizontal=align, vertical="center", wrap_text=wrap, indent=int(align != "center")
        )
        cell.number_format = number_format
        if style.fill:
            cell.fill = PatternFill("solid", start_color=style.fill)
        if style.ruled:
            cell.border = Border(bottom=Side("thin", palette.RULE))
        if span > 1:
            self.sheet.merge_cells(None, row, column, row, column + span - 1)

    def _lines(self, text: Content, style: Style, column: int, span: int) -> int:
        """Excel does not fit the height of merged cells, so it is estimated."""
        room = (sum(self.widths[column - 1 : column - 1 + span]) - 2) * 11.8 / style.size
        return (
            math.ceil(len(text) / room)
            if isinstance(text, str) and not isinstance(text, Live)
            else 1
        )

    def _finish_row(self, lines: int, style: Style) -> None:
        padding = 8 if style.fill and not style.ruled and style is not HEADER else 2
        height = max(lines, 1) * LINE_POINTS * style.size / 10 + padding
        self.sheet.row_dimensions[self.row].height = min(height, 409)
        self.row += 1

    def add(self, entries: Sequence[Entry], lines: int = 1) -> int:
        for content, style, column, span, align, number_format in entries:
            needed = self._lines(content, style, column, span)
            self.put(
                self.row,
                column,
                content,
                style,
                align=align,
                number_format=number_format,
                span=span,
                wrap=needed > 1 or style is HEADER or span == len(self.widths),
            )
            lines = max(lines, needed)
        self._finish_row(lines, entries[0].style)
        return self.row - 1

    def live_text(self, formula: str, style: Style, lines: int) -> None:
        """A paragraph that a formula gives, so that its length is not known here."""
        self.add([Entry(Live(formula), style, 1, len(self.widths))], lines)

    def gap(self) -> None:
        self.sheet.row_dimensions[self.row].height = 7
        self.row += 1

    def charts(self, drawn: Sequence[Chart], spans: Sequence[int], centimetres: float) -> None:
        top, column = self.leave_room(centimetres), 1
        for chart, span in zip(drawn, spans, strict=True):
            rows, columns = (top, self.row - 1), (column, column + span - 1)
            charts.place(native(chart, self.sheet), self.sheet, rows, columns)
            column += span

    def leave_room(self, centimetres: float) -> int:
        """Rows for a chart; returns the first."""
        first = self.row
        for _ in range(math.ceil(centimetres * 28.35 / (LINE_POINTS + 2))):
            self._finish_row(1, PLAIN)
        return first

    def leave_unprinted(self) -> None:
        """For a sheet of workings. A visible sheet always prints, so it is given a blank cell."""
        self.sheet.print_area = f"{column_letters(len(self.widths) + 9)}1"

    def end(self) -> None:
        self.sheet.print_area = f"A1:{column_letters(len(self.widths))}{self.row - 1}"
