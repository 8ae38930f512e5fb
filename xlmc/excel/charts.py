"""Excel's own charts, of cells that stay live."""

from __future__ import annotations

from xlmc.excel.com_book import ComBook
from xlmc.excel.dispatch import Com
from xlmc.formula.address import Area
from xlmc.report import palette
from xlmc.report.points_table import PointsTable

_XL_COLUMNS, _XL_LINE, _XL_POINTS, _XL_CURVE, _XL_BOTTOM = 51, 4, -4169, 75, -4107
_XL_X = 1


def add_histogram(book: ComBook, table: Area, curve: bool) -> Com:
    """Of an MC_HISTOGRAM result."""
    centres, _, density, gum = (
        table.at(1, j).resized(table.shape[0] - 1, 1) for j in range(table.shape[1])
    )
    chart = _empty_chart(book, table, _XL_COLUMNS)
    bars = _add_series(book, chart, "Monte Carlo", centres, density)
    bars.Format.Fill.ForeColor.RGB = rgb(palette.BARS)
    chart.ChartGroups(1).GapWidth = 0
    chart.Axes(_XL_X).TickLabelSpacing = 7
    if curve:
        line = _add_series(book, chart, "GUM", centres, gum)
        line.ChartType = _XL_LINE
        line.Format.Line.ForeColor.RGB = rgb(palette.GUM)
    _entitle(chart, "Probability density of the output")
    return chart


def add_points(book: ComBook, table: PointsTable) -> None:
    title, x, points, formula = table.chart
    chart = _empty_chart(book, table.area, _XL_POINTS)
    marks = _add_series(book, chart, points.header, x.area, points.area)
    marks.Format.Fill.ForeColor.RGB = rgb(palette.MONTE_CARLO)
    line = _add_series(book, chart, formula.header, x.area, formula.area)
    line.ChartType = _XL_CURVE
    line.Format.Line.ForeColor.RGB = rgb(palette.GUM)
    _entitle(chart, title)
    axis = chart.Axes(_XL_X)
    axis.HasTitle = True
    axis.AxisTitle.Text = x.header.lstrip("=")  # An = would link the title to a cell.


def _empty_chart(book: ComBook, table: Area, kind: int) -> Com:
    """To the right of the table."""
    beside = book.range(table.at(0, table.shape[1] + 1))
    chart = book.worksheet(table.sheet).ChartObjects().Add(beside.Left, beside.Top, 420, 260).Chart
    chart.ChartType = kind
    while chart.SeriesCollection().Count:  # Excel may have guessed some from the selection.
        chart.SeriesCollection(1).Delete()
    return chart


def _add_series(book: ComBook, chart: Com, name: str, x: Area, y: Area) -> Com:
    series = chart.SeriesCollection().NewSeries()
    series.Name, series.XValues, series.Values = name, book.range(x), book.range(y)
    return series


def _entitle(chart: Com, title: str) -> None:
    chart.HasTitle, chart.HasLegend = True, True
    chart.ChartTitle.Text = title
    chart.Legend.Position = _XL_BOTTOM


def rgb(colour: str) -> int:
    return int.from_bytes(bytes.fromhex(colour), "little")
