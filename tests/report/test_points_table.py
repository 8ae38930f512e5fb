import pytest

from xlmc.formula.address import Area, parse_area
from xlmc.report.points_table import points_table

SHEET = "My {budget}"
BUDGET = {"B1": 1, "B2": "=MC_NORMAL(0,SQRT(1+B1^2))", "B3": "=MC_PROPAGATE(,B2,20000)"}


def laid_out(book, points, budget=BUDGET, **options):
    run, cells = parse_area("B3", SHEET), [("Reading", parse_area("B1", SHEET))]
    table = points_table(Area.cell("Points", 2, 2), run, cells, points, **options)
    assert all(table.area.overlap(cell) for cell in table.cells)
    typed = {f"Points!{cell.a1}": content for cell, content in table.cells.items()}
    return table, book(budget | typed, title=SHEET)


def test_the_table_computes_and_rows_with_no_reading_stay_empty(book):
    table, result = laid_out(book, [[0], [3], []])
    points, line = (result[str(column.area)] for column in (table.chart.points, table.chart.line))
    assert result.errors == {} and points[2] == line[2] == [""]
    assert points[1][0] == pytest.approx(10**0.5 * points[0][0]) == line[1][0]
    assert result[str(table.settings[0].cell)] == "√(2.0² + (2.0·x)²)"


def test_decisions_follow_the_rule_in_its_cell(book):
    table, result = laid_out(book, [[0, -3, 3], [3, None, 3]], decisions=True, rule="guard band")
    assert result[str(table.columns[-1].area)] == [["pass"], ["fail"]]


def test_a_point_with_no_uncertainty_keeps_its_digits(book):
    exact = {"B2": "=MC_NORMAL(B1,ABS(B1-0.123456))"}
    table, result = laid_out(book, [[0.123456]], budget=BUDGET | exact)
    assert result[str(table.columns[2].area)] == 0.123456
