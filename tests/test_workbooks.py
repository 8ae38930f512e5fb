"""The example workbooks, and worked examples written and read back with openpyxl."""

import openpyxl
import pytest

import xlmc
from tests.support import ROOT, parts, stored
from workbooks import build
from xlmc.validation import examples

EXAMPLES = sorted((ROOT / "workbooks").glob("*.xlsx"))
ON_THE_SHEET = [
    case
    for case in examples.cases()
    if case["name"].startswith(("ushape", "dimensional", "thermal", "cosine"))
]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_is_up_to_date_small_and_charted(cli, path):
    assert cli("recalc", path, "--check", "--full").status == 0
    assert path.stat().st_size < 1e6
    assert "xl/charts/chart1.xml" in parts(path)
    assert not [
        cell
        for row in stored(path).worksheets[0].iter_rows()
        for cell in row
        if cell.data_type == "e"
    ]


def test_the_script_writes_the_committed_examples(tmp_path):
    def formulas(path):
        cells = (
            cell
            for sheet in openpyxl.load_workbook(path).worksheets[:1]
            for row in sheet.iter_rows()
            for cell in row
        )
        return [getattr(cell.value, "text", cell.value) for cell in cells]

    build.main(tmp_path)
    assert {x.name: formulas(x) for x in tmp_path.iterdir()} == {
        x.name: formulas(x) for x in EXAMPLES
    }


def test_the_samples_example_runs_at_200000():
    workbook = xlmc.recalculate(ROOT / "workbooks" / "dimensional-samples.xlsx")
    workbook["Trials"] = 200_000
    trials, mean, _, low, high, *_ = (row[1] for row in workbook["Results"])
    assert (trials, workbook.warnings) == (200_000, {})
    assert (mean, low, high) == pytest.approx((91.4876, 87.2629, 95.7267), abs=0.05)


@pytest.mark.parametrize("case", ON_THE_SHEET, ids=lambda case: case["name"])
def test_worked_examples_with_samples_on_the_sheet(cli, file, case):
    trials = 20_000
    names, inputs = zip(*case["table"], strict=True)
    rows = [names, [f"{formula[:-1]},{trials})" for formula in inputs]]
    cells = {
        "G2": f'=MC_PROPAGATE(A1:{"ABCDE"[len(names) - 1]}{trials + 1},"{case["models"]["y"]}")',
        "Out!A1": "=MC_MEAN(S!G2#)",
        "Out!B1": "=MC_COVERAGE(S!G2#,0.95)",
        "Out!D1": '=MC_RESULT(S!G2#,"mc_error")',
    }
    path = file(cells, rows)
    assert cli("recalc", path, "--in-place").status == 0
    workbook = openpyxl.load_workbook(path, data_only=True, read_only=True)
    ((mean, low, high, error),) = workbook["Out"].values
    workbook.close()
    expected = {
        figure: value for _, figure, p, value in case["expected"]["recomputed"] if p == 0.95
    }
    assert mean == pytest.approx(expected["mean"], abs=4 * expected["u"] / trials**0.5)
    assert (low, high) == pytest.approx((expected["low"], expected["high"]), abs=4 * error)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_a_histogram_has_round_labels_and_its_interval_on_a_hidden_sheet(path):
    workbook = stored(path)
    if "Histogram" not in workbook:
        pytest.skip("it has no histogram")
    sheet = workbook["Histogram"]
    rows = list(sheet.iter_rows(min_row=2, max_col=4, values_only=True))
    centres, labels, densities, inside = zip(*rows, strict=True)
    shown = [(x, label) for x, label in zip(centres, labels, strict=True) if label is not None]
    step = float(f"{shown[1][1] - shown[0][1]:.2g}")
    assert sheet.sheet_state == "hidden" and len(shown) == 7
    assert all(label / step == pytest.approx(round(x / step)) for x, label in shown)
    assert sum(densities) * step / 12 > 0.98 and 0.85 < sum(inside) * step / 12 < 0.999


def test_the_multimeter_has_the_published_formula():
    cells = [
        x for row in stored(ROOT / "workbooks" / "multimeter-range.xlsx").active.values for x in row
    ]
    assert "U = √(2.9² + (11·x)²)" in cells


def test_the_balance_shows_each_statement():
    rows = stored(ROOT / "workbooks" / "balance-decisions.xlsx")["Budget"].values
    assert {"pass", "conditional pass", "conditional fail", "fail"} < {row[8] for row in rows}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_only_the_first_sheet_has_anything_to_print(path):
    for sheet in stored(path).worksheets[1:]:
        assert sheet.sheet_state == "hidden" or (
            sheet[sheet.print_area.split("!")[1].replace("$", "")].value is None
        )
