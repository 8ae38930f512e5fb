"""A histogram that follows its run, from formulas on hidden sheets, which do not print."""

from __future__ import annotations

from openpyxl import Workbook
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.worksheet import Worksheet

from xlmc.formula.address import Area
from xlmc.report import charts
from xlmc.report.flow import Content
from xlmc.report.page import Live, Page

_ARRAYS, _HISTOGRAM = "Arrays", "Histogram"
_STEPS, _BINS_PER_STEP = 6, 12
_BINS = _STEPS * _BINS_PER_STEP + 1
# From the least that may do to one that always does.
_MULTIPLES = (1, 2, 2.5, 4, 5, 10, 20)


def hidden_sheet(page: Page, name: str) -> Worksheet:
    workbook = page.sheet.parent
    assert isinstance(workbook, Workbook)
    if name not in workbook:
        workbook.create_sheet(name).sheet_state = "hidden"
    return workbook[name]


def mirrored(page: Page, formula: str, rows: int, columns: int) -> list[list[Content]]:
    """References to the cells of an array formula, which goes on the hidden sheet Arrays.

    A fixed array works in Excel 2016 too. LibreOffice discards the stored values of an array
    formula, but keeps those of plain references to it.
    """
    sheet = hidden_sheet(page, _ARRAYS)
    area = Area.cell(_ARRAYS, 1, 10 * len(sheet.array_formulae) + 1).resized(rows, columns)
    sheet[area.corner.a1] = ArrayFormula(area.a1, formula)
    return [[Live(f"={area.at(i, j)}") for j in range(columns)] for i in range(rows)]


def histogram(
    page: Page, run: str, rows: tuple[int, int], curve: bool = True, height: float | None = None
) -> None:
    """A chart on the right of these rows."""
    sheet = hidden_sheet(page, _HISTOGRAM)
    _axis(sheet, run, curve)
    ends = f"{_HISTOGRAM}!G7-{_HISTOGRAM}!G8/2,{_HISTOGRAM}!G7+{_HISTOGRAM}!G8*{_BINS - 0.5}"
    _, *bins = mirrored(page, f"=MC_HISTOGRAM({run},{_BINS},{ends})", _BINS + 1, 4)
    label = Live(f'=ROUND(100*MC_RESULT({run},"p"),6)&" % interval"')
    table: list[list[Content]] = [["Centre", "Label", "Density", label, "GUM density"]]
    for k, (centre, _, by_trials, by_curve) in enumerate(bins):
        # Without the last digits, which would show at 0 as 1E-17.
        shown = None if k % _BINS_PER_STEP else f"=ROUND(G7+{k}*G8,3-INT(LOG10(G8)))"
        within = f"=IF(AND(A{k + 2}>=G1,A{k + 2}<=G2),C{k + 2},0)"
        table.append([centre, shown, by_trials, within, by_curve])
    for i, row in enumerate(table, 1):
        for j, content in enumerate(row if curve else row[:-1], 1):
            sheet.cell(i, j, content and str(content))
    labels, density, inside, by_gum = (charts.column(sheet, j, 2, _BINS + 1) for j in range(2, 6))
    chart = charts.histogram_chart(
        "Probability density of the output",
        labels,
        density,
        charts.Named(charts.column(sheet, 4, 1, 1), inside),
        by_gum if curve else None,
        _BINS_PER_STEP,
        height,
    )
    charts.place(chart, page.sheet, rows, (4, len(page.widths)))


def _axis(sheet: Worksheet, run: str, curve: bool) -> None:
    """In F:I, the first bin's centre and the bins' width that put each label at a round value."""
    y, half = (f'MC_RESULT({run},"{item}")' for item in ("gum_y", "gum_expanded"))
    gum_low, gum_high = (f",IFERROR({y}{sign}{half},G1)" * curve for sign in "-+")
    figures = {
        "Interval, low end": f'=MC_RESULT({run},"low")',
        "Interval, high end": f'=MC_RESULT({run},"high")',
        "Shown from": f"=MIN(MAX(MC_PERCENTILE({run},0.001),1.5*G1-G2/2){gum_low})",
        "Shown to": f"=MAX(MIN(MC_PERCENTILE({run},0.999),1.5*G2-G1/2){gum_high})",
        "Decade": f"=10^INT(LOG10(IF(G4>G3,G4-G3,1+ABS(G3)/1000)/{_STEPS}))",
        "Least step that covers it": f"=MIN(I1:I{len(_MULTIPLES)})",
        "First centre": f"=G6*ROUND((G3+G4)/2/G6-{_STEPS // 2},0)",
        "Width of a bin": f"=G6/{_BINS_PER_STEP}",
    }
    for i, (label, formula) in enumerate(figures.items(), 1):
        sheet[f"F{i}"], sheet[f"G{i}"] = label, formula
    for i, multiple in enumerate(_MULTIPLES, 1):
        sheet[f"H{i}"] = f"={multiple}*G5"
        sheet[f"I{i}"] = f'=IF(-INT(-G4/H{i})-INT(G3/H{i})<={_STEPS},H{i},"")'
