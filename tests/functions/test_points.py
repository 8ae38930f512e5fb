"""MC_AT."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlmc
from tests.support import write
from xlmc.calling import runs

M = 2000
TABLE = [
    ["Name", "Estimate", "Distribution", "Limits", "Divisor", "Sensitivity", "DoF"],
    ["reading", 10, "Normal", "=0.01*ABS(B2)", 1, 1],
    ["gain", 0, "Rectangular", "=K4", None, 1],
    ["noise", "=AVERAGE(L1:L4)", "t", "=STDEV(L1:L4)", 1, "=K2", "=COUNT(L1:L4)-1"],
]
SETTINGS = {"K1": 2, "K2": 1, "K4": "=0.1*ABS(K1)+0.01", "L1": 1, "L2": 2, "L3": 4, "L4": 5}
INPUTS = {"N1": "=MC_NORMAL(K1,K4)", "N2": "=MC_TYPEA(L1:L4)", "N3": "=N1*K2+IF(K1>1,N2,-N2)"}
# Each is a way to a run in P1 that depends on K1, K2 and L1:L4.
RUNS = {
    "table": {"P1": f"=MC_PROPAGATE(A1:G4,,{M})"},
    "text": {"P1": f'=MC_PROPAGATE(A1:G4,"reading*gain+noise*"&K2,{M})'},
    "cell in text": {"P1": f'=MC_PROPAGATE(N1:N2,"X1*scale+X2",{M})'},
    "cells": {"P1": f"=MC_PROPAGATE(,N3,{M})"},
    "guarded": {"P2": f"=MC_PROPAGATE(,N3,{M})", "P1": '=IFERROR(P2,"")'},
    "stages": {
        "P2": f"=MC_PROPAGATE(A1:G4,,{M})",
        "P3": '=MC_EMPIRICAL(P2)+MC_NORMAL(0,MC_RESULT(P2,"gum_u"))',
        "P1": f"=MC_PROPAGATE(,P3,{M})",
    },
    "point": {"P2": f"=MC_PROPAGATE(,N3,{M})", "P1": "=MC_AT(P2,K4,ABS(K1)+1)"},
    "total": {
        "S1": "=K4/SQRT(3)",
        "S2": "=ABS(K1*K2)/2",
        "S3": "=STDEV(L1:L4)",
        "S4": "=2*SQRT(SUMSQ(S1:S3))",
        "P1": f"=MC_PROPAGATE(S4,,{M})",
    },
    "spill": {
        "R1": "=SEQUENCE(2+ROUND(ABS(K1),0))",
        "P3": '=MC_NORMAL(SUM(R1:R20)+ROWS(_xlfn.ANCHORARRAY(R1)),INDIRECT("K4"))*K2+N2',
        "P1": f"=MC_PROPAGATE(,P3,{M})",
    },
}
NUMBERS = st.integers(-40, 40).map(lambda n: n / 4)


def sheet(kind, **cells):
    return SETTINGS | INPUTS | RUNS[kind] | cells


@pytest.mark.parametrize("kind", RUNS)
@settings(max_examples=8)
@given(NUMBERS, NUMBERS.filter(bool), st.lists(NUMBERS, min_size=3, max_size=4, unique=True))
def test_a_point_equals_setting_the_cells_and_recalculating(kind, first, second, readings):
    readings = [*readings, None][:4]
    point = {"T1": "=MC_AT(P1,K1,U1,K2,U2,L1:L4,U3:X3)", "U1": first, "U2": second}
    point |= dict(zip(["U3", "V3", "W3", "X3"], readings, strict=True))
    with tempfile.TemporaryDirectory() as folder:
        path = write(Path(folder, "b.xlsx"), sheet(kind, **point), TABLE, {"scale": "S!$K$2"})
        workbook = xlmc.recalculate(path)
    at_point = workbook["T1"]
    assert workbook.errors == {} and workbook["K1"] == 2
    values = [first, second, *readings]
    for cell, value in zip(["K1", "K2", "L1", "L2", "L3", "L4"], values, strict=True):
        workbook[cell] = value
    assert workbook["P1"] == at_point


@pytest.mark.parametrize("missing", ["-", "n/a", "OL"])
@pytest.mark.parametrize("cell", ["B2", "K3"])
def test_a_missing_reading_is_no_estimate_of_zero(book, cell, missing):
    cells = {"K3": 10, "B2": "=K3", "D2": 0.1, "P1": f"=MC_PROPAGATE(A1:G4,,{M})", "U1": missing}
    cells |= {"T1": f"=MC_AT(P1,{cell},U1)", "T2": "=MC_WHY(T1)"}
    result = book(SETTINGS | cells, TABLE)
    assert list(result.errors) == ["S!T1"] and f'S!B2 is "{missing}"' in result["T2"]


def test_a_budgets_own_dash_for_an_estimate_stands_at_a_point(book):
    cells = {"B3": "-", "P1": f"=MC_PROPAGATE(A1:G4,,{M})"}
    cells["T1"] = '=MC_RESULT(MC_AT(P1,B2,20),"gum_y")'
    assert book(SETTINGS | cells, TABLE)["T1"] == 23


def test_readings_stored_as_text_count_and_other_text_is_mentioned(book):
    cells = {"P1": f"=MC_PROPAGATE(A1:G4,,{M})", "U1": "2", "V1": 4, "W1": " 9", "X1": "OL"}
    cells |= {"T1": "=MC_AT(P1,L1:L4,U1:X1)", "T2": '=MC_RESULT(T1,"gum_y")', "T3": "=MC_WHY(T1)"}
    result = book(SETTINGS | cells, TABLE)
    assert result["T2"] == 15 and 'the text "OL"' in result["T3"]


def items(run, *names):
    return "=MC_RESULT(" + run + ',{"' + '","'.join(names) + '"})'


def test_an_estimate_moves_with_its_rule_for_the_width_and_has_draws_of_its_own(book):
    cells = {
        "P1": '=MC_PROPAGATE(A1:G4,"reading",100000)',
        "T1": "=MC_AT(P1,B2,50)",
        "T2": "=MC_AT(P1,B2,50)",
        "T3": "=MC_AT(P1,B2,)",
        "T4": "=MC_AT(P1,B2:B3,Z1:Z2)",
        "Z2": 7,
        "U1": items("T1", "gum_y", "gum_u"),
        "U3": items("T3", "gum_y", "gum_u"),
        "U4": items("T4", "gum_y", "gum_u"),
        "X1": "=MC_CORREL(T1,T2)",
        "X3": "=MC_CORREL(T3,P1)",
    }
    result = book(SETTINGS | cells, TABLE)
    assert result["U1#"] == [pytest.approx([50, 0.5])]
    assert result["U3#"] == result["U4#"] == [pytest.approx([10, 0.1])]
    assert (result["X1"], result["X3"]) == pytest.approx((0, 0), abs=4 / 100_000**0.5)


@pytest.mark.parametrize(
    ("formula", "u"),
    [
        ("MC_NORMAL(1,K1)", 3),
        ("MC_TYPEA({1,3})", 1),
        ("MC_TRIANGULAR(0,6,,0)", 2**0.5),
        ("MC_GAMMA(4,K1)", 6),
        ("5+K1*MC_UNIFORM(0,6)", 27**0.5),
        ("MC_NORMAL(K2,K1)", 5),
        ("MC_EMPIRICAL(K3)*K1", 12),
    ],
)
def test_an_input_cell_moves_and_keeps_its_shape(book, formula, u):
    cells = {"K1": 1, "K2": "=MC_NORMAL(2,4)", "K3": f"=MC_PROPAGATE(,K2,{M})", "A1": f"={formula}"}
    cells |= {"A2": "=A1+0*K1", "P1": f"=MC_PROPAGATE(,A2,{M})", "T1": "=MC_AT(P1,A1,-20,K1,3)"}
    result = book(cells | {"U1": items("T1", "gum_y", "gum_u")})
    # An earlier run stands at its mean, which has Monte Carlo noise.
    slack = 4 * u / M**0.5 if "EMPIRICAL" in formula else 1e-9
    assert result["U1#"] == [[pytest.approx(-20, abs=slack), pytest.approx(u)]]


def test_the_budget_of_a_point_shows_the_moved_estimate(book):
    cells = {"A1": "=MC_UNIFORM(0,2)", "P1": f"=MC_PROPAGATE(A1,,{M})"}
    assert book(cells | {"T1": "=INDEX(MC_BUDGET(MC_AT(P1,A1,7)),2,2)"})["T1"] == 7


def test_a_point_that_fails_leaves_the_others_and_may_mend_the_budget(book):
    cells = {"K1": 0, "A1": "=MC_NORMAL(0,1/K1)", "P1": f"=MC_PROPAGATE(,A1,{M})"}
    cells |= {f"T{i}": f"=MC_STDEV(MC_AT(P1,K1,{x}))" for i, x in enumerate([1, -1, 2], 1)}
    result = book(cells)
    assert result["P1"] == "#DIV/0!" and result["T2"] == "#NUM!"
    assert "S!A1: sd (-1) must not be negative" in result.why("T2")
    assert result["T1"] == pytest.approx(2 * result["T3"], rel=1e-12)


def test_the_run_may_be_typed_in_the_call(book):
    result = book(sheet("cells", T1=f"=MC_AT(MC_PROPAGATE(,N3,{M}),K1,5)", T2="=MC_AT(P1,K1,5)"))
    assert result["T1"] == result["T2"] != result["P1"]


def test_a_cell_in_a_branch_that_is_not_taken_is_no_error(book):
    cells = {"K1": 0, "K2": 3, "A1": "=MC_NORMAL(0,IF(K1,K2,1))", "P1": f"=MC_PROPAGATE(,A1,{M})"}
    result = book(cells | {"T1": "=MC_AT(P1,K2,5)"})
    assert result["T1"] == result["P1"]


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("MC_AT(P1,Z9,1)", "the run does not depend on S!Z9"),
        ("MC_AT(P1,K1,1,M1,2)", "the run does not depend on S!M1"),
        ("MC_AT(P1,K1,Z9)", "value1 (S!Z9) is empty"),
        ("MC_AT(P1,K1,1/0)", "value1 is #DIV/0!"),
        ("MC_AT(P1,2,1)", "cell1 must be a reference"),
        ("MC_AT(P1,K1,1,,2)", "cell2 must be a reference"),
        ("MC_AT(P1,K1,1,K1:K2,{1,2})", "S!K1 is set twice"),
        ("MC_AT(P1,L1:L4,{1,2})", "Give a value for each cell"),
        ("MC_AT(P1,L:L,)", "more than 10,000 cells"),
        ('MC_AT(P1,N1,"high")', "must be a number"),
        ("MC_AT(N3,K1,1)", "must be an MC_PROPAGATE or MC_AT cell"),
        ("MC_AT(1,K1,1)", "must be an MC_PROPAGATE or MC_AT cell"),
        ("MC_AT(T2,K1,1)", "itself a point that sets S!K1"),
    ],
)
def test_each_refusal_has_a_reason(book, formula, reason):
    result = book(sheet("cells", T1=f"={formula}", T2="=MC_AT(P1,K1,7)"))
    assert list(result.errors) == ["S!T1"] and reason in result.why("T1")


def test_typing_over_a_result_of_inputs_warns(book):
    result = book(sheet("cells", N4="=2*N1", N3="=N4+N2", T1="=MC_AT(P1,N4,1)"))
    assert "S!N4 depends on inputs" in result.why("T1")


def test_a_forgotten_point_is_rebuilt_from_its_formula(book, monkeypatch):
    cells = {f"T{i}": f"=MC_AT(P1,K1,{i})" for i in range(1, 9)}
    cells |= {f"A{20 + i}": f"=MC_STDEV(T{i})" for i in range(1, 9)}
    remembered = book(sheet("cells", **cells))["A21:A28"]
    monkeypatch.setattr(runs, "_MOST_RUNS", 3)
    assert book(sheet("cells", **cells))["A21:A28"] == remembered


def between_points(book, formula, first, second, **cells):
    """The correlation of two points of a formula, and gum_y, gum_u and u of their difference."""
    cells |= {"K1": 1, "A1": f"={formula}", "P1": '=MC_PROPAGATE(,A1,65536,,,,"sobol")'}
    cells |= {"T1": f"=MC_AT(P1,K1,{first})", "T2": f"=MC_AT(P1,K1,{second})"}
    cells |= {
        "T3": "=MC_EMPIRICAL(T2)-MC_EMPIRICAL(T1)",
        "T4": '=MC_PROPAGATE(,T3,65536,,,,"sobol")',
    }
    return book(cells | {"U1": "=MC_CORREL(T1,T2)", "U2": items("T4", "gum_y", "gum_u", "u")})


@pytest.mark.parametrize(("first", "second"), [(1, 4), (4, 1), (0, 3)])
def test_points_share_an_input_whose_width_differs_between_them(book, first, second):
    formula = "MC_UNIFORM(10*K1-SQRT(3)*K1,10*K1+SQRT(3)*K1)+MC_NORMAL(0,2)"
    result = between_points(book, formula, first, second)
    r = (first * second + 4) / ((first**2 + 4) * (second**2 + 4)) ** 0.5
    assert result["U1"] == pytest.approx(r, abs=4 / 256)
    assert result["U2#"] == [pytest.approx([10 * (second - first), 3, 3], rel=1e-3)]


def test_an_input_whose_shape_differs_is_independent_with_a_warning(book):
    result = between_points(book, "MC_T(0,1,K1)", 9, 20)
    assert result["U1"] == pytest.approx(0, abs=4 / 256)
    assert "taken as independent" in result.why("U1") and "independent" in result.why("T4")


def test_points_share_a_ring_whose_radius_differs(book):
    result = between_points(book, "IMREAL(MC_RING(K1))+MC_NORMAL(0,1)", 1, 2)
    assert result["U1"] == pytest.approx(2 / (1.5 * 3) ** 0.5, abs=4 / 256)


TOTAL = {
    "A1": "Reading",
    "B1": 1,
    "A2": "Room",
    "B2": 20,
    "A4": "Gain",
    "B4": "=3*B1",
    "A5": "Offset",
    "B5": 4,
    "A6": "Combined uncertainty",
    "B6": "=SQRT(SUMSQ(B4:B5))",
    "D6": "=MC_PROPAGATE(B6,,100000)",
}


def test_a_term_of_a_total_may_vanish_at_a_point(book):
    cells = {"F1": "=MC_AT(D6,B1,0)", "F2": "=MC_CORREL(F1,D6)"}
    result = book(TOTAL | cells | {"F3": items("F1", "gum_u", "sheet_u", "sheet_check")})
    assert result["F2"] == pytest.approx(0.8, abs=4 * 0.36 / 100_000**0.5)
    assert result["F3#"] == [[4, 4, "agrees"]]


def test_a_cell_that_only_stands_near_a_total_is_refused(book):
    assert "does not depend on S!B2" in book(TOTAL | {"F1": "=MC_AT(D6,B2,25)"}).why("F1")


@pytest.mark.parametrize("limit", ["1 %", "100 ppm", "8 µV/V"])
def test_a_relative_limit_has_no_width_at_the_point_zero(book, limit):
    rows = [TABLE[0], ["reading", 10, "Normal", limit, 1], ["offset", 0, "Normal", 0.5, 1]]
    cells = {"P1": f"=MC_PROPAGATE(A1:G3,,{M})", "U1": '=MC_RESULT(MC_AT(P1,B2,0),"gum_u")'}
    assert book(cells, rows=rows)["U1"] == pytest.approx(0.5)
