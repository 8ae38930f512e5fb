"""Which cell a header of `--points` means, and in which unit."""

import json

import pytest

PLAIN = ["Name", "Estimate", "Standard uncertainty"]
IN_VOLTS = [["Name", "Estimate", "Standard uncertainty", "Unit"], ["x", 1, 0.1, "V"]]
IN_VOLTS += [["y", 0, 0.001, "V"]]
CASES = [PLAIN, ["t", 1, 0.1], ["T", 2, 0.001]]


@pytest.fixture(params=["table", "run"])
def point(request, cli, file):
    """One point, of a table or of the workbook's own run over it."""

    def run(budget, values, *options, model=None, cells=None, **more):
        area, cells = f"A1:{'ABCD'[len(budget[0]) - 1]}3", dict(cells or {})
        if request.param == "run":
            cells["K1"] = f'=MC_PROPAGATE({area},"{model}")' if model else f"=MC_PROPAGATE({area})"
        else:
            options += ("--range", area) + ("--model", model) * bool(model)
        path = file(cells, [*budget, [], [], list(values), list(values.values())], **more)
        points = f"A6:{'ABC'[len(values) - 1]}7"
        done = cli("run", path, "--points", points, "--trials", 20_000, "--json", *options)
        done.point = json.loads(done.out)["points"][0] if done.out else {}
        return done

    run.kind = request.param
    return run


@pytest.mark.parametrize(("header", "y"), [("t", 205), ("T", 501), ("t / s", 205)])
def test_inputs_that_differ_in_case_are_told_apart(point, header, y):
    assert point(CASES, {header: 5}, model="t+100*T").point["gum_y"] == y


@pytest.mark.parametrize(("header", "y"), [("t", 12), ("T", 10), ("T / K", 10)])
def test_a_label_in_its_own_case_comes_before_an_input_in_another(point, header, y):
    budget, cells = [PLAIN, ["T", 2, 0.1], ["b", "=2*H1", 0.1]], {"G1": "t", "H1": 2.5}
    assert point(budget, {header: 5}, cells=cells).point["gum_y"] == y


@pytest.mark.parametrize(
    ("first", "second", "header", "y"),
    [
        ("d", "D", "d", 205),
        ("d", "D", "D", 501),
        ("Drift (DUT)", "Drift (standard)", "Drift (standard)", 501),
        ("Load / g", "Load / kg", "Load (kg)", 501),
        ("Dérive", "other", "De\u0301rive", 205),
    ],
)
def test_labels_are_told_apart(point, first, second, header, y):
    budget = [PLAIN, ["a", "=H1*1", 0.1], ["b", "=100*H2", 0.1]]
    cells = {"G1": first, "H1": 1, "G2": second, "H2": 2}
    assert point(budget, {header: 5}, cells=cells).point["gum_y"] == y


def test_an_accent_may_be_stored_either_way(point):
    budget = [PLAIN, ["De\u0301rive", 1, 0.1], ["b", 2, 0.1]]
    assert point(budget, {"dérive": 5}).point["gum_y"] == 7


@pytest.mark.parametrize(("second", "header"), [("Drift", "Drift"), ("DRIFT", "drift")])
def test_a_name_that_two_inputs_have_is_refused(point, second, header):
    done = point([PLAIN, ["Drift", 1, 0.1], [second, 2, 0.3]], {header: 5})
    assert done.status == 2 and "S!B2" in done.err and "S!B3" in done.err


@pytest.mark.parametrize("header", ["x / V", "x (V)", "x [V]", "B2 / V", "x"])
def test_a_header_may_give_its_cells_unit(point, header):
    assert point(IN_VOLTS, {header: 5}).point["gum_y"] == 5


@pytest.mark.parametrize(
    "header", ["x / mV", "x [mV]", "B2 (mV)", "Reading / mV", "H1 / mV", "volts (mV)"]
)
def test_a_header_in_another_unit_than_its_cell_is_refused(point, header):
    budget = [*IN_VOLTS[:2], ["y", "=H1*1", 0.001, "V"]]
    cells, names = {"G1": "Reading (V):", "H1": 1}, {"volts": "S!$H$1"}
    done = point(budget, {header: 500}, cells=cells, names=names)
    assert done.status == 2 and "S!A6" in done.err and '"mV"' in done.err and '"V"' in done.err


def test_kelvin_is_not_degrees_celsius(point):
    budget = [IN_VOLTS[0], ["x", 20, 0.1, "°C"], ["y", 0, 0.1, "°C"]]
    assert point(budget, {"x / K": 293.15}).status == 2
    assert point(budget, {"x / deg C": 21}).point["gum_y"] == 21


@pytest.mark.parametrize("u", ["100 mV", "10 %"])
def test_the_unit_is_the_estimates_and_not_the_uncertaintys(point, u):
    budget = [["Name", "Estimate / V", "Standard uncertainty"], ["x", 1, u], ["y", 2, u]]
    assert point(budget, {"x / V": 5}, model="x+y").point["gum_y"] == 7
    assert point(budget, {"x / mV": 5}, model="x+y").status == 2


def test_a_label_with_another_qualifier_is_not_taken(point):
    budget, cells = [PLAIN, ["a", "=H1*1", 0.1], ["b", 0, 0.1]], {"G1": "Drift (DUT)", "H1": 1}
    done = point(budget, {"Drift (standard)": 5}, cells=cells)
    assert done.status == 2 and '"DUT"' in done.err


def test_limits_must_be_in_the_results_unit(point):
    options = "--rule", "simple", *("--unit", "V") * (point.kind == "run")
    done = point(IN_VOLTS, {"x": 0.5, "Lower / mV": -100, "Upper / mV": 100}, *options)
    assert done.status == 2 and "S!B6" in done.err and '"mV"' in done.err
    done = point(IN_VOLTS, {"x": 0.5, "Lower / V": -0.1, "Upper (V)": 0.1}, *options)
    assert done.point["decision"] == "fail" and "--unit" not in done.err


def test_a_limits_unit_that_cannot_be_checked_is_mentioned(point):
    done = point(IN_VOLTS, {"x": 0.5, "Upper / mV": 1}, "--rule", "simple", model="x+y")
    assert done.point["decision"] == "pass" and any("mV" in x for x in done.point["warnings"])
    done = point(CASES, {"t": 1, "Lower / V": 0, "Upper / mV": 1}, "--rule", "simple")
    assert done.status == 2 and "S!C6" in done.err


def test_a_value_typed_in_another_unit_is_not_passed_in_silence(point):
    done = point(IN_VOLTS, {"x": "500 mV"})
    if point.kind == "table":
        assert done.status == 1 and "gum_y" not in done.point and "mV" in done.point["error"]
    else:
        assert any("mV" in x for x in done.point["warnings"])


def test_a_bare_number_for_an_estimate_typed_with_its_unit_is_mentioned(point):
    budget = [PLAIN, ["x", "1 V", "100 mV"], ["y", "2 V", "1 mV"]]
    assert any("1 V" in x for x in point(budget, {"x": 5}, model="x+y").point["warnings"])
    done = point(budget, {"x": "5 V"}, model="x+y")
    assert done.point["gum_y"] == 7 and "1 V" not in done.err
