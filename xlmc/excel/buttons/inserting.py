"""The buttons that add to a workbook."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np

from xlmc import progress
from xlmc.engine.sampling.settings import whole
from xlmc.excel import mending, sheets
from xlmc.excel.buttons import placing
from xlmc.excel.buttons.registry import Excel, button, typed_number
from xlmc.excel.buttons.selection import selected_run
from xlmc.excel.com_book import ComBook
from xlmc.excel.dialogs import Dialog, Steps
from xlmc.formula.address import MAX_ROWS, Area
from xlmc.formula.operators import check_size
from xlmc.report.template import write_template

_WRITE_ROWS = 20_000


@button("new_budget", "Insert", "New budget", "FileNew", "Open a blank budget as a new workbook.")
def _new_budget(excel: Excel) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        write_template(path := Path(folder, "Budget.xlsx"))
        mending.mend(excel.application.Workbooks.Add(str(path)))


@button("summary", "Insert", "Insert summary", "TableInsert", "The selected run's figures.")
def _summary(excel: Excel) -> Steps:
    book, _, reference, source = selected_run(excel)
    room = yield from placing.ask_for_room(book, source, placing.SUMMARY_SHAPE)
    placing.put_summary(book, room.corner, reference)


@button(
    "histogram",
    "Insert",
    "Insert histogram",
    "ChartTypeColumnInsertGallery",
    "A table and chart of the selected run.",
)
def _histogram(excel: Excel) -> Steps:
    book, run, reference, source = selected_run(excel)
    room = yield from placing.ask_for_room(book, source, placing.HISTOGRAM_SHAPE)
    placing.put_histogram(book, room.corner, reference, run)


@button(
    "samples",
    "Insert",
    "Write samples",
    "SheetInsert",
    "The selected run's trials, as values on a new sheet.",
)
def _samples(excel: Excel) -> Steps:
    run = selected_run(excel).run
    typed = yield Dialog("ask", "How many trials?", str(min(run.trials, 10_000)))
    n = whole(typed_number(typed), "The number of trials", 1, min(run.trials, MAX_ROWS - 1))
    names, columns = ["Output"], [run.order.values[:n]]
    if run.draws:
        check_size(n, len(inputs := run.problem.inputs) + 1)
        names += [x.name for x in inputs]
        columns += list(run.draws.table(n, range(len(inputs))))
    corner = Area.cell(sheets.add_sheet(excel.workbook, "Samples"), 1, 1)
    book, table = ComBook(excel.workbook), np.array(columns).T
    sheets.write_rows(book, corner, [names])
    for first in range(0, n, _WRITE_ROWS):
        sheets.write_rows(
            book, corner.at(first + 1, 0), table[first : first + _WRITE_ROWS].tolist()
        )
        progress.report("writing samples", first / n)
