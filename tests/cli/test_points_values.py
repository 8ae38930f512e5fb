"""The values and limits of `--points`, as labs type them."""

import json

import openpyxl
import pytest

BUDGET = [["Name", "Estimate", "Standard uncertainty"], ["x", 1, 0.1], ["y", 0, 0.001], [], []]


@pytest.fixture
def judge(cli):
    def run(path, area, *options, budget="A1:C3"):
        options += "--range", budget
        done = cli("run", path, "--points", area, "--trials", 20_000, "--json", *options)
        done.json = json.loads(done.out or "{}")
        done.column = lambda key: [point.get(key) for point in done.json["points"]]
        return done

    return run


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ",")])
def test_a_csv_file_gives_numbers_decisions_and_the_formula(judge, tmp_path, separator, mark):
    text = "Name|Estimate|Standard uncertainty\nx|1|0.1\ny|0|0.001\n\n"
    text += "x|Lower|Upper\n1.750|−1.500|1.500\n0.5|-1.5|1.5\n"
    (path := tmp_path / "b.csv").write_text(
        text.replace(".", mark).replace("|", separator), "utf-8"
    )
    done = judge(path, "A5:C7", "--rule", "simple")
    assert done.column("values") == [{"x": 1.75}, {"x": 0.5}]
    assert done.column("gum_y") == [1.75, 0.5] and done.column("lower") == [-1.5, -1.5]
    assert done.column("decision") == ["fail", "pass"] and done.json["cmc"]


@pytest.mark.parametrize(
    ("reading", "limit", "reason"),
    [
        ("OL", 2, '"OL", not a number'),
        ("-", 2, '"-", not a number'),
        (1, "1 %", "S!B7"),
        (1, "20 ppm", "S!B7"),
        (1, "1,500", "S!B7"),
        (1, "±2", "must be a number"),
    ],
)
def test_a_doubtful_reading_or_limit_gets_no_decision(judge, file, reading, limit, reason):
    path = file(rows=[*BUDGET, ["x", "Upper"], [reading, limit], [1, 2]])
    done = judge(path, "A6:B8", "--rule", "simple")
    assert done.column("decision") == [None, "pass"] and reason in done.column("error")[0]


def test_text_is_a_number_unless_its_cell_holds_text(judge, file):
    cells = {"H1": 2, "H2": "1", "B2": '=SUM(H1,IF(H2="10",100,0))'}
    done = judge(file(cells, [*BUDGET, ["H1", "H2"], ["5", "10"]]), "A6:B7")
    assert done.column("gum_y") == [105]


def test_cells_that_show_percentages_are_mentioned(judge, file):
    workbook = openpyxl.load_workbook(path := file(rows=[*BUDGET, ["x", "Upper"], [0.6, 0.01]]))
    for cell in workbook.active[7]:
        cell.number_format = "0%"
    workbook.save(path)
    err = judge(path, "A6:B7", "--rule", "simple").err
    assert "S!A7 shows 60 %, and is taken as 0.6" in err and "S!B7 shows 1 %" in err


def test_a_gap_among_the_readings_is_mentioned(judge, file):
    path = file(rows=[*BUDGET, ["x", "y", "Upper"], [3, None, 2], [None, None, 2]])
    first, second = judge(path, "A6:C8", "--rule", "simple").column("warnings")
    assert set(second) - set(first) == {'"x" is empty, so the result has the estimate in S!B2.'}
    assert not any("is empty" in x for x in first)


@pytest.mark.parametrize("budget", ["A1:C3", "K1"])
def test_a_row_with_no_estimate_cannot_be_set(judge, file, budget):
    rows = [["No.", "Source", "Standard uncertainty"], [1, "Drift", 0.1], [2, "Reference", 0.2]]
    path = file({"K1": "=MC_PROPAGATE(A1:C3)"}, [*rows, [], [], ["Drift"], [5]])
    done = judge(path, "A6:A7", budget=budget)
    assert done.status == 2 and "Drift has no Estimate cell" in done.err
