"""One dimensional calibration, as a budget table and as samples on the sheet."""

from __future__ import annotations

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName

from workbooks.parts import example, model_text, shares
from xlmc.report import flow
from xlmc.report.budget_sheet import budget_table, results, run_line, setting, start
from xlmc.report.live_histogram import histogram
from xlmc.report.page import Live, Page


@example
def dimensional_budget(workbook: Workbook) -> Page:
    page = start(
        workbook,
        "Dimensional calibration: the budget table",
        [
            "Temperature dominates this budget, and it is rectangular. The result is then far from "
            "normal, and the customary y ± 2u (±1.30 µm) is wider than the true 95 % interval. One "
            "added cell, the run, evaluates the table as it stands."
        ],
    )
    rows = [
        ("Repeatability", 0, "Normal", 0.1, 1, 1, 9, "µm", "Ten readings"),
        ("Temperature", 0, "Rectangular", 1.1, None, 1, None, "µm"),
        ("Reproducibility", 0, "U-shaped", 0.1, None, 1, None, "µm"),
        ("Alignment", 0, "Triangular", 0.1, None, 1, None, "µm"),
        ("Reference standard", 0, "Normal", 0.01, 2, 1, None, "µm", "Certificate, k = 2"),
    ]
    table = budget_table(page, rows)
    page.heading("Result")
    run = run_line(page, f"=MC_PROPAGATE({table.a1})")
    results(page, run, '"µm"', "0.000")
    shares(page, run, len(rows), "0.000")
    return page


@example
def dimensional_samples(workbook: Workbook) -> Page:
    page = start(
        workbook,
        "Dimensional calibration: samples on the sheet",
        [
            "Each input spills M draws on the sheet Samples, in place of numbers pasted from Data "
            "Analysis, and MC_PROPAGATE spills the output beside them. M is stored small to keep "
            "the file small: type 200000 for a result that can be quoted."
        ],
    )
    page.heading("Inputs")
    spans = (1, 1, 1, 6)
    page.line(
        ["Name", "Mean, or a", "sd, or b", "Drawn with"], flow.HEADER, aligns="lrrl", spans=spans
    )
    inputs = [
        ("rep", 87.13, 0.3, "MC_NORMAL"),
        ("temp", 1.0, 1.1, "MC_UNIFORM"),
        ("repro", 0.0001, 0.1, "MC_USHAPE"),
        ("align", 0.0001, 0.1, "MC_TRIANGULAR"),
        ("std", 0.0001, 0.005, "MC_NORMAL"),
    ]
    look = (flow.ROW, flow.INPUT, flow.INPUT, flow.ROW)
    draws = []
    for cells in inputs:
        row = page.line(cells, look, aligns="lrrl", spans=spans)
        draws.append(Live(f"={cells[3]}(Budget!B{row},Budget!C{row},Trials)"))
    model = model_text(page, "rep*temp+align*std/repro")
    trials = setting(page, "Trials, M", 2000, number_format="#,##0")
    samples = Page(workbook, "Samples", (14,) * 7)
    for j, number_format in enumerate(["0.000", "0.0000", *["0.00000"] * 3, "General", "0.000"]):
        samples.sheet.column_dimensions["ABCDEFG"[j]].number_format = number_format
    samples.line([*(cells[0] for cells in inputs), None, "Output"], flow.HEADER, aligns="r")
    for j, formula in enumerate([*draws, None, Live(f"=MC_PROPAGATE(A:E,Budget!{model})")], 1):
        samples.sheet.cell(
            2, j, formula and str(formula)
        ).number_format = samples.sheet.column_dimensions["ABCDEFG"[j - 1]].number_format
    note = "LibreOffice shows #NAME? for spills. `xlmc freeze` makes a copy that it can read."
    samples.put(1, 9, note, flow.NOTE)
    samples.sheet.freeze_panes = "A2"
    samples.leave_unprinted()

    run = "Samples!G2#"
    page.gap()
    top = page.line(["Of the output", "Value"], flow.HEADER)
    figures = [
        ("Trials", f'=MC_RESULT({run},"trials")', "#,##0"),
        ("Estimate", f"=MC_MEAN({run})", "0.00"),
        ("Standard uncertainty u", f"=MC_STDEV({run})", "0.00"),
        ("95 % interval, low end", f"=INDEX(MC_COVERAGE({run},0.95),1)", "0.00"),
        ("95 % interval, high end", f"=INDEX(MC_COVERAGE({run},0.95),2)", "0.00"),
        ("Half-width", f"=(B{top + 5}-B{top + 4})/2", "0.00"),
        ("2u, for comparison", f"=2*B{top + 3}", "0.00"),
        ("Monte Carlo error of the ends", f'=MC_RESULT({run},"mc_error")', "0.000"),
    ]
    for label, formula_text, number_format in figures:
        page.line([label, Live(formula_text)], formats=[number_format])
    for name, cells_text in (
        ("Trials", f"$B${trials[1:]}"),
        ("Results", f"$A${top + 1}:$B${page.row - 1}"),
    ):
        workbook.defined_names[name] = DefinedName(name, attr_text=f"Budget!{cells_text}")
    page.leave_room(2.5)
    histogram(page, run, (top, page.row - 1), curve=False)
    page.live_text(f"=MC_WHY(B{top + 4})", flow.NOTE, 1)
    return page
