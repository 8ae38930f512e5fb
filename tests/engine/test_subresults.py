"""Steps of a model whose values are kept from one run to the next."""

import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import xlmc
from xlmc.engine.distributions.joint import Disk, Ring
from xlmc.engine.sampling import kept, samplers, subresults

MODELS = [
    "a*b+c*d/e",
    "a+b+c+d+e",
    "(a+b)*(a+b)+SIN(c*d)-c*d*e",
    "IF(a>b,c,d)+e*(a>b)",
    "MAX(a,b)+ROUND(c,1)*d^2+EXP(e/9)",
    "IFERROR(LN(a-b),c)+MEDIAN(c,d,e)",
    "SMALL(CHOOSE({1,2,3},a,b,c),2)+d/e",
    "AND(a>3,b>3)+ISEVEN(c)+d+e+a",
    "a+0*b+2*c-(d-e)",
]
SHAPES = [
    lambda x, w: xlmc.Normal(x, w),
    lambda x, w: xlmc.Normal(x, 0),
    lambda x, w: xlmc.T(x, w, 5),
    lambda x, w: xlmc.Uniform(x - w, x + w),
    lambda x, w: xlmc.UShape(x - w, x + w),
    lambda x, w: xlmc.LogNormal(x, w),
]


@pytest.fixture(autouse=True)
def drawn(monkeypatch):
    """The distributions that trials draw or scale, starting from an empty store."""
    seen, draw = [], samplers.Sampler.draw

    def noted(self, distribution, n):
        if kept._keeping.get():  # Not the checks, which look at the first trials again.
            seen.append(distribution)
        return draw(self, distribution, n)

    monkeypatch.setattr(kept, "DRAWS", kept.Store())
    monkeypatch.setattr(samplers.Sampler, "draw", noted)
    subresults._latest.clear()
    return seen


def edits(rng):
    """A budget's history, in which each run differs from the last in one thing."""

    def quantity():
        return rng.choice(SHAPES)(rng.choice([3, 4]), rng.choice([0.1, 0.2]))

    model, inputs = rng.choice(MODELS), {name: quantity() for name in "abcde"}
    options = {"trials": 3000, "seed": 1, "sampler": "random", "correlation": {}}
    choices = {
        "trials": [3000, 2999, 60_000],
        "seed": [1, 2],
        "sampler": list(samplers.SAMPLERS),
        "correlation": [{}, {("a", "b"): 0.3}, {("a", "b"): 0.5}, {("b", "c"): 0.3}],
    }
    for _ in range(25):
        what = rng.choice([*"aaabcde", "model", "order", *choices])
        if what in inputs:
            inputs = inputs | {what: quantity()}
        elif what == "model":
            model = rng.choice([*MODELS, model.replace("2", "3"), model.replace("+", "-", 1)])
        elif what == "order":
            inputs = dict(rng.sample(list(inputs.items()), 5))
        else:
            options = options | {what: rng.choice(choices[what])}
        yield model, inputs, options


def outputs(model, inputs, options):
    try:
        return xlmc.propagate(model, inputs, **options).samples.tobytes()
    except xlmc.XlmcError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(12))
def test_any_history_of_edits_gives_the_bits_of_a_first_run(monkeypatch, seed):
    runs = list(edits(random.Random(seed)))
    one_after_another = [outputs(*run) for run in runs]
    monkeypatch.setattr(kept, "DRAWS", kept.Store(0))
    assert [outputs(*run) for run in runs] == one_after_another
    assert sum(isinstance(x, bytes) for x in one_after_another) > 12


def point(x, model="a*b+c*d/e", **options):
    inputs = {"a": xlmc.Normal(x, 1)} | dict.fromkeys("bcde", xlmc.Uniform(1, 2))
    return xlmc.propagate(model, inputs, **{"trials": 1000} | options).samples


def test_from_the_third_point_on_only_what_changes_is_computed(drawn):
    point(1), point(2)
    drawn.clear()
    point(3)
    assert drawn == [xlmc.Normal(3, 1)]


def test_correlated_inputs_are_reused_too(drawn):
    for x in (1, 2, 3):
        drawn.clear()
        point(x, correlation={("b", "c"): 0.5})
    assert drawn == [xlmc.Normal(3, 1)]


def test_the_same_run_again_keeps_nothing_more():
    point(1)
    held = kept.DRAWS.held_bytes
    point(1)
    assert held == kept.DRAWS.held_bytes


def test_minus_zero_is_not_taken_for_zero():
    for x, sign in enumerate([1, 1, 1, -1]):
        inputs = {"a": xlmc.Normal(x, 1), "b": xlmc.Uniform(1, 2), "z": xlmc.Normal(sign * 0.0, 0)}
        result = xlmc.propagate("0*a+ATAN2(-b,z)", inputs, trials=100)
        assert result.mean == sign * math.pi


def test_parts_of_different_joints_are_told_apart(monkeypatch):
    def each():
        joints = [Ring("g")] * 3 + [Disk("g"), Ring("h")]
        inputs = ({"a": xlmc.Normal(i, 1), "b": x.parts(1)[0]} for i, x in enumerate(joints))
        return [outputs("a+b", x, {"trials": 100}) for x in inputs]

    one_after_another = each()
    monkeypatch.setattr(kept, "DRAWS", kept.Store(0))
    assert each() == one_after_another


def test_they_take_only_the_room_that_the_draws_leave(drawn):
    kept.DRAWS.memory_bound = 7 * 80_000 + 10_000
    for x in range(4):
        drawn.clear()
        point(x, trials=10_000)
        assert kept.DRAWS.held_bytes <= kept.DRAWS.memory_bound
    assert drawn == [xlmc.Normal(3, 1), xlmc.Uniform(1, 2)]


def test_threads_that_share_them_change_no_result():
    kept.DRAWS.memory_bound = 0
    expected = [point(x, trials=100_000) for x in range(30)]
    kept.DRAWS.memory_bound = 6_500_000
    with ThreadPoolExecutor(5) as pool:
        found = pool.map(lambda x: point(x, trials=100_000), range(30))
        assert all(map(np.array_equal, found, expected))
