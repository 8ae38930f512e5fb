"""Mismatch from complex reflection coefficients, beside the U-shape that stands for it."""

from __future__ import annotations

from openpyxl import Workbook

from workbooks.parts import example
from xlmc.report import charts, flow
from xlmc.report.budget_sheet import results, run_line, setting, start
from xlmc.report.page import Live, Page


@example
def rf_mismatch(workbook: Workbook) -> Page:
    page = start(
        workbook,
        "RF mismatch from complex reflection coefficients",
        [
            "A source and a load that reflect change the power by M = |1 − ΓS ΓL|². The customary "
            "U-shape, 1 ± 2 |ΓS| |ΓL|, stands for two known moduli of unknown phase: two rings. "
            "Where a modulus is only a limit, Γ lies in a disk, and the U-shape is too wide. With "
            "the phases measured, mismatch becomes a correction."
        ],
    )
    page.heading("Inputs")
    source = setting(page, "|ΓS| of the source", 0.2, number_format="0.000")
    load = setting(page, "|ΓL| of the load", 0.1, number_format="0.000")
    phases = [
        setting(page, f"Phase of {x}, °", at, "If measured") for x, at in (("ΓS", 35), ("ΓL", 110))
    ]
    u = setting(page, "u of a measured Γ", 0.005, "Of its real and its imaginary part")
    source, load, u, *phases = (f"Budget!{cell}" for cell in (source, load, u, *phases))

    def measured(modulus: str, phase: str) -> str:
        real, imaginary = (
            f"MC_NORMAL({modulus}*{f}(RADIANS({phase})),{u})" for f in ("COS", "SIN")
        )
        return f"COMPLEX({real},{imaginary})"

    cases = {
        "Two rings": (f"MC_RING({source})", f"MC_RING({load})"),
        "A ring and a disk": (f"MC_RING({source})", f"MC_DISK({load})"),
        "Two disks": (f"MC_DISK({source})", f"MC_DISK({load})"),
        "Phases measured": (measured(source, phases[0]), measured(load, phases[1])),
    }
    models = Page(workbook, "Models", (20, 40, 40, 9, 68))
    models.line(["Case", "ΓS", "ΓL", "M", "Run"], flow.HEADER, aligns="lllrl")
    runs = {"U-shape": _model(models, "U-shape", (), f"1+2*{source}*{load}*MC_USHAPE(-1,1)")}
    for name, coefficients in cases.items():
        formula = f"IMABS(IMSUB(1,IMPRODUCT(B{models.row},C{models.row})))^2"
        runs[name] = _model(models, name, coefficients, formula)
    models.leave_unprinted()
    _comparison(page, runs)
    page.heading("Two rings: the GUM's first-order u is 0")
    results(page, run_line(page, f"={runs['Two rings']}"), '""', "0.0000")
    return page


def _model(models: Page, name: str, coefficients: tuple[str, ...], formula: str) -> str:
    """One row of the sheet Models. Returns its run's cell."""
    cells = [Live(f"={x}") for x in coefficients] if coefficients else [None, None]
    run = Live(f"=MC_PROPAGATE(,D{models.row})")
    row = models.line(
        [name, *cells, Live(f"={formula}"), run],
        aligns="lllrl",
        formats=["General"] * 3 + ["0.0000"],
    )
    return f"Models!E{row}"


def _comparison(page: Page, runs: dict[str, str]) -> None:
    page.heading("M, by what is known. The formulas are on the sheet Models")
    spans = (1, 1, 1, 1, 2, 2, 1)
    header = ["Case", "Estimate", "u", "95 %, low", "95 %, high", "Half-width", "GUM half-width"]
    top = page.line(header, flow.HEADER, spans=spans)
    items = ("mean", "u", "low", "high", "expanded", "gum_expanded")
    for name, run in runs.items():
        cells = (Live(f'=MC_RESULT({run},"{item}")') for item in items)
        page.line([name, *cells], formats=["0.0000"], spans=spans)
    labels, by_mc, by_gum = (charts.column(page.sheet, j, top + 1, page.row - 1) for j in (1, 7, 9))
    chart = charts.bars_chart(
        "Half-width of the 95 % interval", labels, {"Monte Carlo": by_mc, "GUM": by_gum}, "0.00"
    )
    chart.y_axis.scaling.min = 0
    page.gap()
    first = page.leave_room(9)
    charts.place(chart, page.sheet, (first, page.row - 1), (1, 9))
