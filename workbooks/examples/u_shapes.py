"""What U-shaped inputs do to an interval."""

from __future__ import annotations

from openpyxl import Workbook

from workbooks.parts import example, input_cells, model_cell
from xlmc.report import charts, flow
from xlmc.report.budget_sheet import results, run_line, start
from xlmc.report.flow import Content
from xlmc.report.page import Live, Page


@example
def u_shape_sums(workbook: Workbook) -> Page:
    page = start(
        workbook,
        "Sums and mixtures of U-shapes",
        [
            "A U-shaped term, such as a mismatch or a cycling temperature, piles up at its limits. "
            "Where one dominates, y ± 2u overstates the 95 % interval by 30 % or more. Each row "
            "adds independent terms of the half-widths, or for a normal term the sd, that it lists."
        ],
    )
    cases: list[tuple[str, list[tuple[str, float]]]] = [
        ("One U", [("U", 0.08)]),
        ("Two U", [("U", 0.08)] * 2),
        ("Three U", [("U", 0.08)] * 3),
        ("Four U", [("U", 0.08)] * 4),
        ("U + normal 1/8", [("U", 1), ("N", 0.125)]),
        ("U + normal 1/2", [("U", 1), ("N", 0.5)]),
        ("U + rect. 1/2", [("U", 1), ("R", 0.5)]),
        ("U + rect. 2", [("U", 1), ("R", 2)]),
        ("U + tri. 1/4", [("U", 1), ("T", 0.25)]),
        ("U + tri. 1", [("U", 1), ("T", 1)]),
        ("U + rect. + normal", [("U", 1), ("R", 1), ("N", 1)]),
    ]
    calls = {
        "U": "MC_USHAPE(-{0},{0})",
        "R": "MC_UNIFORM(-{0},{0})",
        "T": "MC_TRIANGULAR(-{0},{0})",
        "N": "MC_NORMAL(0,{0})",
    }
    page.heading("Terms")
    header = ["Case", "Term 1", "Term 2", "Term 3", "Term 4", "Sum", "Run"]
    aligns, spans = "lrrrrrl", (1, 1, 1, 1, 1, 1, 3)
    page.line(header, flow.HEADER, aligns=aligns, spans=spans)
    runs = {}
    for name, own in cases:
        row = page.row
        total = "+".join(
            calls[kind].format(f"{letter}{row}")
            for (kind, _), letter in zip(own, "BCDE", strict=False)
        )
        sizes: list[Content] = [*(size for _, size in own), *[None] * (4 - len(own))]
        look = (flow.ROW, *(flow.ROW if size is None else flow.INPUT for size in sizes), flow.ROW)
        cells = [name, *sizes, Live(f"={total}"), Live(f"=MC_PROPAGATE(,F{row})")]
        runs[name] = f"G{page.line(cells, look, aligns=aligns, spans=spans)}"
    page.heading("Half-widths of the 95 % interval")
    spans = (1, 1, 1, 1, 2, 2, 1)
    top = page.line(
        ["Case", "u", "2u", "Monte Carlo", "2u too wide by", "k, Monte Carlo", "k, customary"],
        flow.HEADER,
        spans=spans,
    )
    for name, run in runs.items():
        u, half, excess, k = (
            Live(f'=MC_RESULT({run},"{x}")') for x in ("gum_u", "expanded", "k2_excess", "k")
        )
        formats = ("General", "0.0000", "0.0000", "0.0000", "0%", "0.00")
        page.line(
            [name, u, Live(f"=2*B{page.row}"), half, excess, k, 2], formats=formats, spans=spans
        )
    labels, by_mc, customary = (
        charts.column(page.sheet, j, top + 1, page.row - 1) for j in (1, 7, 9)
    )
    chart = charts.bars_chart(
        "The coverage factor that gives 95 %",
        labels,
        {"Monte Carlo": by_mc, "Customary": customary},
        "0.0",
    )
    chart.y_axis.scaling.min = 0
    page.gap()
    first = page.leave_room(11)
    charts.place(chart, page.sheet, (first, page.row - 1), (1, 9))
    return page


@example
def u_shape_squared(workbook: Workbook) -> Page:
    page = start(
        workbook,
        "The square of a U-shaped quantity",
        [
            "Power goes as the square of an amplitude that swings between two limits. The density "
            "has three peaks, at 0 and at the square of each limit. The GUM's curve is centred in "
            "the wrong place, and its interval reaches below zero, where no square can be."
        ],
    )
    (x,) = input_cells(
        page, "MC_USHAPE", ("a", "b"), [("Amplitude", -0.7, 1.7, "U-shaped between a and b")]
    )
    model = model_cell(page, "Square", f"={x}^2", "0.00")
    results(page, run_line(page, f"=MC_PROPAGATE({x},{model})"), '""', "0.000")
    return page
