"""Putting a run's results on its sheet, where the user says."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

from xlmc.engine.reporting.items import SUMMARY, figure
from xlmc.engine.run import Run
from xlmc.engine.summary.histogram import DEFAULT_BINS
from xlmc.engine.summary.rounding import last_place
from xlmc.errors import XlmcError
from xlmc.excel import charts, sheets
from xlmc.excel.com_book import ComBook
from xlmc.excel.dialogs import Dialog
from xlmc.formula.address import Area, parse_area
from xlmc.report.number_formats import fixed

SUMMARY_SHAPE = len(SUMMARY), 2
HISTOGRAM_SHAPE = DEFAULT_BINS + 1, 4


def ask_for_room(
    book: ComBook, source: Area, shape: tuple[int, int]
) -> Generator[Dialog, Any, Area]:
    """An empty area, or one that the user has agreed to clear."""
    if book.worksheet(source.sheet).ProtectContents:
        raise XlmcError(f"The sheet {source.sheet} is protected. Unprotect it first.")
    free = Area.cell(source.sheet, source.top, book.used(source.sheet).right + 2)
    typed = yield Dialog("ask", "Put it on this sheet, with its top left cell at:", free.a1)
    corner = parse_area(typed.strip(), source.sheet)
    if corner is None or not (area := corner.resized(*shape)).on_sheet:
        raise XlmcError(f'"{typed}" is not a cell with room for {shape[0]} rows below it.')
    if area.overlap(source):
        raise XlmcError(f"{area.a1} would cover {source.a1}, which it is made from.")
    if book.formulas(area) or any(x is not None for x in book.values(area).flat):
        yield Dialog("confirm", f"{area.a1} is not empty. Overwrite it? This cannot be undone.")
        book.range(area).ClearContents()
    return area


def decimals(run: Run, digits: int) -> int:
    """Those that show so many digits of the run's u."""
    return min(max(digits - 1 - last_place(run.scale(run.settings.p) or 1.0, 1), 0), 20)


def put_summary(book: ComBook, corner: Area, reference: str) -> None:
    sheets.enter(book, corner.resized(*SUMMARY_SHAPE), f"=MC_SUMMARY({reference})")
    # Cut short, several names would look alike.
    names = book.range(corner)
    names.ColumnWidth = max(names.ColumnWidth, max(map(len, SUMMARY)) + 1)


def put_histogram(book: ComBook, corner: Area, reference: str, run: Run) -> None:
    sheets.enter(book, table := corner.resized(*HISTOGRAM_SHAPE), f"=MC_HISTOGRAM({reference})")
    book.range(table.resized(table.shape[0], 1)).NumberFormat = fixed(decimals(run, digits=2))
    charts.add_histogram(book, table, curve=bool(figure(run, "gum_u", run.settings.p)))
