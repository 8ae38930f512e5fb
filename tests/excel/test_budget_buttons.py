"""Evaluate budget and Insert points."""

import pytest

import xlmc
from tests.support import DIMENSIONAL
from xlmc.formula.library.format_codes import formatted

NO = 7
HEADER = ["Source", "Distribution", "Standard uncertainty"]
# Two budgets under one header, each with its own total.
STACKED = [
    HEADER,
    ["reference", "Normal", 0.3],
    ["drift", "Rectangular", 0.4],
    ["Combined standard uncertainty", None, "=SQRT(SUMSQ(C2:C3))"],
    ["reference", "Normal", 0.5],
    ["drift", "Rectangular", 1.2],
    ["Combined standard uncertainty", None, "=SQRT(SUMSQ(C5:C6))"],
]
READING = {"A1": "Reading:", "B1": 1, "B2": "=MC_NORMAL(B1,SQRT(1+B1^2))"}
READING |= {"B3": "=MC_PROPAGATE(,B2,20000)", "D1": 5}


def evaluated(excel, on):
    assert excel.press("evaluate", "H1", on=on)[1:] == []
    return excel.cells("H1").Formula2, dict(excel["H3#"])["gum_u"]


@pytest.mark.parametrize("on", ["G20", "B3", "A1:E6"])
def test_a_table_is_found_from_anywhere_on_its_sheet(excel, file, on):
    excel.open(file(rows=DIMENSIONAL))
    assert evaluated(excel, on)[0] == "=MC_PROPAGATE($A$1:$E$6)"
    expected = xlmc.recalculate(file({"H1": "=MC_PROPAGATE(A1:E6)"}, DIMENSIONAL))["H1"]
    assert excel["H1"] == expected
    assert sum(row[1] for row in excel["K3#"][1:]) == 1_000_000
    assert [value for name, value in excel.charts if name == "Name"] == ["Monte Carlo", "GUM"]


@pytest.mark.parametrize(("on", "u"), [("C4", 0.5), ("C7", 1.3), ("A2", 0.5), ("C6", 1.3)])
def test_the_selection_chooses_among_several_budgets(excel, file, on, u):
    excel.open(file(rows=STACKED))
    assert evaluated(excel, on)[1] == pytest.approx(u)


def test_several_budgets_or_none_are_explained(excel, file):
    assert "No budget was found on this sheet" in excel.press("evaluate", on="A1")[0]
    excel.open(file(rows=STACKED))
    assert "There are 2 budgets" in excel.press("evaluate", on="F20")[0]


def test_a_total_that_differs_is_told(excel, file):
    excel.open(file(rows=[*STACKED[:3], ["Combined standard uncertainty", None, 0.7]]))
    assert (
        "the sheet's u is 0.7, but its inputs give 0.5" in excel.press("evaluate", "H1", on="A1")[1]
    )


def test_evaluating_overwrites_nothing_unasked(excel, file):
    sheet = excel.open(file({"M40": "mine"}, DIMENSIONAL)).Worksheets(1)
    assert "would cover" in excel.press("evaluate", "E2", on="A1")[-1]
    assert "not empty" in excel.press("evaluate", "H1", NO)[-1]
    sheet.Protect()
    assert "protected" in excel.press("evaluate")[0]
    assert (excel["H1"], excel["M40"]) == (None, "mine")


def test_two_totals_side_by_side_close_no_circle(excel, file):
    cells = {
        "D4": "=MC_PROPAGATE(C4,,1000)",
        "D7": "=MC_PROPAGATE(C7,,1000)",
        "E4": "=MC_STDEV(D7)",
    }
    path = file(cells | {"B7": "=MC_STDEV(D4)"}, STACKED)
    excel.open(path)
    excel.calculate_full()
    assert excel["B4:E7"] == xlmc.recalculate(path)["B4:E7"]


def test_points_are_laid_out_live_with_a_chart(excel, file):
    excel.open(file(READING))
    assert len(excel.press("points", "B1", "3", "none", on="B3")) == 3
    excel["Points!A3"] = 7.0
    header, first, second, empty = excel["Points!A1:D4"]
    assert (header, first[0], empty) == (["Reading", "Run", "Result", "U"], 1, [None, "", "", ""])
    assert second[3] == pytest.approx(5 * first[3])
    assert [value for name, value in excel.charts if name == "Values"] == ["$D$2:$D$4", "$F$2:$F$4"]
    assert ("Text", "Reading") in excel.charts
    formats = [excel.cells(f"Points!{x}2").NumberFormat for x in "ADE"]
    assert formats == ["General", "[>=0.1]0.00;0.0E+00", "0.00"]


def test_a_point_far_below_the_present_reading_shows_two_digits_of_its_u(excel, file):
    relative = {"B1": 1000, "B2": "=MC_UNIFORM(B1-ABS(B1)/400,B1+ABS(B1)/400)", "B4": 0.00023}
    excel.open(file(READING | relative | {"B3": '=MC_PROPAGATE(,"B2+B4",200000)'}))
    excel.press("points", "B1", "4", "none", on="B3")
    excel["Points!A3"], excel["Points!A4"], excel["Points!A5"] = 0.1, -0.1, 100.0

    def shown(cell):
        return formatted(excel[f"Points!{cell}"], excel.cells(f"Points!{cell}").NumberFormat)

    assert [shown(f"{x}3") for x in "CDF"] == ["0.10023", "2.4E-04", "2.4E-04"]
    assert [shown(f"{x}4") for x in "CD"] == ["-0.09977", "2.4E-04"]
    assert [shown(f"{x}5") for x in "CD"] == ["100.00", "0.24"]


def test_the_column_of_results_is_wide_enough_for_their_digits(excel, file):
    excel.open(file(READING | {"B1": 1e7, "B2": "=MC_NORMAL(B1,0.002)"}))
    excel.press("points", "B1", "2", "none", on="B3")
    assert excel.cells("Points!C1").ColumnWidth > len("10000000.00001")


def test_points_are_judged_by_the_chosen_rule(old_excel, file):
    old_excel.open(file(READING))
    old_excel.cells("A1").Value2 = "'=1+1"
    old_excel.press("points", "S!B1", "1", "Guard band", on="B3")
    old_excel["Points!B2"], old_excel["Points!C2"] = -5.0, 3.0
    assert old_excel["Points!I1:I2"] == [["Decision"], ["fail"]]
    assert not old_excel.cells("Points!A1").HasFormula


@pytest.mark.parametrize(
    ("typed", "reason"), [("D1", "not depend"), ("B1:B2", "not one cell"), ("A1", "a number")]
)
def test_a_cell_that_cannot_be_set_adds_no_sheet(excel, file, typed, reason):
    book = excel.open(file(READING))
    assert reason in excel.press("points", typed, on="B3")[-1]
    assert book.Worksheets.Count == 1
