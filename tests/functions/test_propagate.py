import math

import numpy as np
import pytest

from tests.support import DIMENSIONAL, DIMENSIONAL_MODEL

PAIR = {
    "A1": "a",
    "B1": "b",
    "A2": "=MC_USHAPE(-0.08,0.08,60000)",
    "B2": "=MC_USHAPE(-0.08,0.08,60000)",
}
CELLS = {
    "A2": "length",
    "B2": "=MC_NORMAL(200,0.002)",
    "A3": "angle",
    "B3": "=MC_NORMAL(0,1)",
    "B5": "=B2*COS(RADIANS(B3))",
}


def item(run, name="gum_u"):
    return f'=MC_RESULT(MC_PROPAGATE({run}),"{name}")'


def test_two_u_shapes_on_the_sheet(book):
    result = book(
        PAIR
        | {
            "C2": '=MC_PROPAGATE(A1:B60001,"a+b")',
            "E2": "=MC_COVERAGE(C2#,0.95)",
            "E3": "=2*MC_STDEV(C1:C70000)",
        }
    )
    assert result["E2:F2"][0] == pytest.approx([-0.1477, 0.1477], abs=4 * 0.00032)
    assert result["E3"] == pytest.approx(0.16, abs=0.002)
    assert np.corrcoef(np.array(result["A2:B60001"]).T)[0, 1] == pytest.approx(
        0, abs=4 / math.sqrt(60000)
    )


def test_draws_follow_the_seed_the_cell_and_the_place(book):
    cells = {"A1": "=MC_NORMAL(0,1,5)", "C1": "=MC_NORMAL(0,1,5)-MC_NORMAL(0,1,5)"}
    first, again, other = book(cells), book(cells), book(cells, names={"MC_SEED": "0"})
    assert first["A1#"] == again["A1#"] != other["A1#"]
    assert 0 not in np.ravel(first["C1#"])


@pytest.mark.parametrize(
    "call",
    [
        'A1:B4,"a-b"',
        'A2:B4,"=X1-x2"',
        'A:B,"A - B"',
        "A1:B9,F1",
        'A1:B4,"y = a−b"',
        "A1:B4,F2",
        'A2:A4-B2:B4,"X1"',
        'A1:B4,"[a]-b"',
    ],
)
def test_ways_to_name_columns_and_give_the_model(book, call):
    result = book(
        {"D1": f"=MC_PROPAGATE({call})", "F1": "a-b", "F2": "=A2-B2"},
        [["a", "b"], [5, 1], [7, 2], [9, 6]],
    )
    assert result["D1#"] == [[4], [5], [3]]


def test_a_name_wins_over_an_address_and_exact_case_over_any(book):
    cells = {
        "E1": '=MC_PROPAGATE(A1:C3,"R2+10*t+100*T")',
        "F1": '=MC_PROPAGATE(A1:C3,"r2")',
        "R2": 7,
    }
    result = book(cells, [["R2", "t", "T"], [1, 2, 3], [4, 5, 6]])
    assert result["E1:F2"] == [[321, 1], [654, 4]]


def test_the_three_ways_make_one_problem(book):
    cells = {"G1": "=B2*B3+B5*B6/B4", "G2": DIMENSIONAL_MODEL}
    cells |= {
        f"H{i}": f"=MC_SAMPLES(MC_PROPAGATE(A1:E6,{model},1000),9)"
        for i, model in ((1, "G1"), (11, "G2"))
    }
    result = book(cells | {"J1": "=MC_DRAW(A1:E6,9)", "P1": "=MC_PROPAGATE(J1#,G2)"}, DIMENSIONAL)
    assert result["H1#"] == result["H11#"] == result["P1#"]


@pytest.mark.parametrize(
    "call",
    [
        "B2:B3,B5",
        ",B5",
        "B2,B5",
        'A2:B3,"length*COS(RADIANS(angle))"',
        'B2:B3,"length*COS(RADIANS(X2))"',
    ],
)
def test_input_cells(book, call):
    result = book(
        CELLS | {"B6": f"=MC_PROPAGATE({call})", "D1": "=MC_COVERAGE(B6)", "D2": "=MC_BUDGET(B6)"}
    )
    assert result["B5"] == 200
    assert result["B6"].startswith("y = 199.9")
    assert result["D1:E1"][0] == pytest.approx([199.8469, 200.0018], abs=4 * 0.00035)
    assert result["D3:D4"] == [["length"], ["angle"]]


def test_result_functions_inherit_p_and_digits(book):
    cells = {
        "B6": "=MC_PROPAGATE(B2,,,,0.99,1)",
        "D1": "=MC_SUMMARY(B6)",
        "G1": "=MC_COVERAGE(B6)",
        "G2": '=MC_RESULT(B6,{"p","delta"},0.5)',
    }
    result = book(CELLS | cells)
    summary = dict(result["D1#"])
    assert (summary["p"], summary["delta"], summary["gum_dof"], summary["verdict"]) == (
        0.99,
        0.0005,
        "inf",
        "valid",
    )
    assert result["G1:H2"] == [[summary["low"], summary["high"]], [0.5, 0.0005]]


def test_bare_samples_have_no_gum_and_that_is_no_failure(book):
    result = book(
        {
            "A1": "=MC_UNIFORM(0,1,1000)",
            "C1": '=MC_RESULT(A1#,"gum_u")',
            "E1": "=MC_HISTOGRAM(A1#,10)",
            "J1": "=MC_SUMMARY(A1#)",
        }
    )
    assert (result["C1"], result["H2"], result.errors) == ("#N/A", "#N/A", {})
    _, counts, density = np.array(result["E2:G11"]).T
    assert (counts.sum(), density.mean()) == (1000, pytest.approx(1, abs=0.02))


def test_the_histogram_carries_the_gums_density(book):
    centre, _, ours, gum = np.array(
        book({"A1": "=MC_T(3,2,9)", "C1": "=MC_HISTOGRAM(MC_PROPAGATE(A1),200)"})["C2:F201"]
    ).T
    assert ours == pytest.approx(gum, abs=0.004)
    assert centre[gum.argmax()] == pytest.approx(3, abs=0.3)


def test_stages_and_outputs_share_their_inputs(book):
    cells = {
        "A1": "=MC_NORMAL(1,3)",
        "A2": "=MC_NORMAL(2,4)",
        "B1": '=MC_PROPAGATE(A1:A2,"X1+X2")',
        "C1": "=MC_EMPIRICAL(B1)",
        "C2": "=C1-A1",
    }
    result = book(
        cells
        | {
            "D1": "=MC_PROPAGATE(,C2)",
            "E1": "=MC_STDEV(D1)",
            "E2": "=MC_CORREL(B1,D1)",
            "E3": "=MC_MEAN(B1)",
        }
    )
    assert result["E1:E2"] == [[pytest.approx(4, abs=0.012)], [pytest.approx(0.8, abs=0.002)]]
    assert result["C1"] == result["E3"]


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]],
        [[1], [0.5, 1], [None, None, 1]],
        [[1, 0.5, 0], [0, 1, 0], [0, 0, 1]],
        [[None, "B", "a"], ["B", 1], ["a", "0,5", 1]],
        [["r", "b", "a"], ["b", 1, 0.5], ["a", 0.5, 1]],
        [["First", "Second", "r"], ["a", "b", 0.5], []],
        [["b", "a", "50 %"], [], ["a", "c", 0]],
    ],
)
def test_forms_of_a_correlation(book, rows):
    cells = {f"E{i}": name for i, name in enumerate("abc", 1)} | {
        "F1": "=MC_NORMAL(0,1)",
        "F2": "=5-MC_UNIFORM(-1,1)*SQRT(3)",
        "F3": "=MC_NORMAL(0,1)",
    }
    assert book(cells | {"H1": item('E1:F3,"a+b+c",1000,A1:C3')}, rows)["H1"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("formula", "code", "reason"),
    [
        ("MC_USHAPE(2,1,10)", "#NUM!", "a (2) is above b (1)"),
        ('MC_NORMAL("x",1)', "#VALUE!", 'mean must be a number, not "x"'),
        ("MC_NORMAL(0,Z1)", "#DIV/0!", "sd (S!Z1) is #DIV/0!"),
        ("MC_NORMAL(0,Z2)", "#VALUE!", "sd (S!Z2) is empty"),
        ("MC_NORMAL(0,1,2.5)", "#NUM!", "whole number"),
        ("MC_NORMAL(0,1,1,1)", "#VALUE!", "too many arguments"),
        ("MC_NORMAL(0,1,1048570)", "#SPILL!", "past the sheet's last row"),
        ("MC_NORMAL(0,1,99999999)", "#SPILL!", "past the sheet's last row"),
        ("MC_NORMALE(0,1)", "#NAME?", 'Did you mean "MC_NORMAL"'),
        (
            'MC_PROPAGATE(A1:E6,"rep+tmep")',
            "#NAME?",
            '"tmep" is not an input. Did you mean "temp"?',
        ),
        ('MC_PROPAGATE(A1:E6,"IFERROR(rep+X9,rep)")', "#NAME?", '"X9" is not an input'),
        ('MC_PROPAGATE(A1:E6,"rep**2")', "#VALUE!", "written with ^"),
        ('MC_PROPAGATE(A1:E6,"__import__(rep)")', "#NAME?", "__IMPORT__"),
        ('MC_PROPAGATE(A1:E6,"1+1")', "#VALUE!", "depends on no input"),
        ("MC_PROPAGATE(A1:E6,Z2)", "#VALUE!", "is empty"),
        ("MC_PROPAGATE(A1:E6,B2+B3)", "#VALUE!", "text in quotes"),
        ('MC_PROPAGATE(A1:E6,"SQRT(std)",1000)', "#NUM!", "of 1,000 trials, in SQRT(std)"),
        ("MC_PROPAGATE(A1:E6,,100000001)", "#NUM!", "limit of 100,000,000"),
        ("MC_PROPAGATE(A1:E6,,,,95)", "#NUM!", "type 0.95"),
        ('MC_PROPAGATE(A1:E6,,,,,,"sobel")', "#VALUE!", 'Did you mean "sobol"'),
        ('MC_PROPAGATE(A1:E6,,,{"rep","x",0.5})', "#NAME?", '"x" is not an input'),
        ("MC_PROPAGATE(A1:E6,,,{1,0;0,1})", "#VALUE!", "2 x 2 and there are 5"),
        ("MC_PROPAGATE(B2:B6,,,,0.99)", "#VALUE!", "does not apply to samples"),
        ("MC_PROPAGATE(D2:E6)", "#VALUE!", "(S!E3) is empty"),
        ("MC_PROPAGATE(A2:E6)", "#VALUE!", "needs a header row"),
        ("MC_MEAN(B2)", "#VALUE!", "as in C2#"),
        ("MC_MEAN(E1:E6)", "#VALUE!", "(S!E3) is empty"),
        ('MC_COVERAGE(B2:B6,0.5,"short")', "#VALUE!", 'Did you mean "shortest"'),
        ('MC_RESULT(B2:B6,"gum")', "#VALUE!", "not a known item"),
        ("MC_CONFORMITY(B2:B6,2,1)", "#NUM!", "Swap them"),
        ("MC_PERCENTILE(B2:B6,97.5)", "#NUM!", "from 0 to 1"),
        ("MAP({1,2},LAMBDA(x,SUM(MC_NORMAL(x,1,3))))", "#VALUE!", "cell of their own"),
        ("MC_NORMAL(0,1)" + "+1" * 4100, "#NAME?", "8,192 characters"),
        ("ABS(" * 64 + "MC_NORMAL(0,1)" + ")" * 64, "#NAME?", "64 levels"),
    ],
    ids=lambda x: x[:45],
)
def test_a_failure_is_an_error_value_with_a_reason_and_the_rest_is_computed(
    book, formula, code, reason
):
    result = book(
        {"H10": f"={formula}", "G1": "=MC_WHY(H10)", "G2": "=MC_UNIFORM(1,3)+1", "Z1": "=1/0"},
        DIMENSIONAL,
    )
    assert (result["H10"], result["G2"], list(result.errors)) == (code, 3, ["S!H10"])
    assert result["G1"] == result.errors["S!H10"]
    assert result["G1"].startswith("S!H10: ")
    assert reason in result["G1"]


def test_more_than_1000_inputs_are_refused_and_1000_work(book):
    rows = [
        ["Name", "Standard uncertainty", "Distribution"],
        *([f"x_{i}", 1, "N"] for i in range(1001)),
    ]
    model = "+".join(f"x_{i}" for i in range(1000))
    result = book({"E1": item("A1:C1001,E3,1000"), "E2": item("A1:C1002"), "E3": model}, rows)
    assert result["E1"] == pytest.approx(math.sqrt(1000))
    assert "limit of 1,000" in result.errors["S!E2"]


def test_an_unused_input_and_a_wrong_sensitivity_are_warned_of(book):
    rows = [
        ["Name", "Estimate", "Standard uncertainty", "Distribution", "Sensitivity"],
        ["a", 3, 1, "N", 2.0],
        ["b", 2, 1, "N", 5],
        ["c", 0, 1, "N"],
    ]
    why = book({"G1": '=MC_PROPAGATE(A1:E4,"a*b")', "G2": "=MC_WHY(G1)"}, rows)["G2"]
    assert why == (
        "S!A4:E4: the model does not use c. S!E3: the sensitivity is 5, but the model gives "
        "3, which is used."
    )


def test_ten_result_cells_cost_one_run(book, monkeypatch):
    from xlmc.engine import run

    calls = []
    monkeypatch.setattr(run, "fill", lambda *args, real=run.fill: calls.append(1) or real(*args))
    book(
        {f"H{i}": f"=MC_PERCENTILE(MC_PROPAGATE(A1:E6,,1000),{i / 10})" for i in range(1, 11)},
        DIMENSIONAL,
    )
    assert len(calls) == 1


def test_runs_are_held_within_a_memory_bound():
    import xlmc
    from xlmc.calling.runs import Runs
    from xlmc.engine.reporting.result import run_of
    from xlmc.engine.sampling.settings import Settings

    problem, runs = (
        run_of(xlmc.propagate("x", {"x": xlmc.Normal(0, 1)}, trials=10)).problem,
        Runs(20_000),
    )
    first = runs.run(problem, Settings(1000, 0))[0]
    samples = first.order.values
    others = [runs.run(problem, Settings(1000, seed))[0] for seed in (1, 2, 3)]
    assert sum(run.held_bytes for run in [first, *others]) <= 20_000
    assert (first.order.values == samples).all()
