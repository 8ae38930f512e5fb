import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xlmc
from xlmc.engine.arrays import Moments
from xlmc.engine.sampling import settings
from xlmc.engine.summary.diagnosis import tail_dominates
from xlmc.engine.summary.intervals import OrderStatistics

TWO_U_SHAPES = "a+b", dict.fromkeys("ab", xlmc.UShape(-0.08, 0.08))


@pytest.mark.parametrize(
    ("n", "p", "ranks"), [(1000, 0.95, (25, 975)), (100, 0.95, (3, 98)), (101, 0.9, (5, 96))]
)
def test_the_symmetric_interval_has_the_ranks_of_7_7(n, p, ranks):
    assert OrderStatistics(np.arange(n, 0.0, -1)).symmetric(p) == ranks


@given(
    st.sampled_from(["random", "sorted", "periodic", "ties"]),
    st.integers(300, 70_000),
    st.floats(0.05, 0.99),
)
def test_selection_equals_a_full_sort(kind, n, p):
    x = np.random.default_rng(n).lognormal(size=n)
    x = {
        "random": x,
        "sorted": np.sort(x),
        "periodic": x + 9 * (np.arange(n) % 3),
        "ties": x.round(),
    }[kind]
    order, y, q = OrderStatistics(x), np.sort(x), int(p * n + 0.5)
    r = np.argmin(y[q:] - y[: n - q])
    assert order.shortest(p) == (y[r], y[r + q])
    assert order.quantile(p) == pytest.approx(np.quantile(x, p), rel=1e-12)


def test_too_few_trials_are_refused_or_warned_of():
    with pytest.raises(xlmc.XlmcError, match="too few"):
        xlmc.propagate(*TWO_U_SHAPES, trials=5).coverage()
    assert "200,000" in xlmc.propagate(*TWO_U_SHAPES, trials=199_999).warnings[0]
    assert xlmc.propagate(*TWO_U_SHAPES, trials=200_000).warnings == []


def test_estimates_may_dwarf_uncertainties():
    result = xlmc.propagate("x", {"x": xlmc.Normal(1e10, 1e-3)})
    assert result.u == pytest.approx(1e-3, rel=4 / math.sqrt(2e6))
    assert (
        "lost in the 16 digits" in xlmc.propagate("x", {"x": xlmc.Normal(1e10, 1e-7)}).warnings[0]
    )


@pytest.mark.parametrize("sampler", ["random", "sobol", "wichmann-hill"])
def test_results_do_not_depend_on_the_thread_count(monkeypatch, sampler):
    found = set()
    for threads in "125":
        monkeypatch.setenv("XLMC_THREADS", threads)
        result = xlmc.propagate(
            *TWO_U_SHAPES, trials="auto", sampler=sampler, correlation={("a", "b"): 0.5}, seed=0
        )
        found.add((result.mean, result.u, result.samples.tobytes(), result.budget()[0].share_mc))
    assert len(found) == 1


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_mc_error_is_the_real_scatter_over_200_seeds(sampler):
    runs = [
        xlmc.propagate(*TWO_U_SHAPES, trials=65_536, seed=seed, sampler=sampler)
        for seed in range(200)
    ]
    scatter = np.std([[run.low, run.high] for run in runs], axis=0, ddof=1).mean()
    # The scatter is known to 1 / sqrt(2 x 398) = 3.5 %. The larger of two estimates is biased up,
    # by 0.56 of their own scatter: 18 % from 16 replicates, so 10 %.
    assert 1 - 0.14 < np.mean([run.mc_error for run in runs]) / scatter < 1.10 + 0.14


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_auto_meets_its_tolerance_over_200_seeds(sampler):
    # u = 0.8 has the tolerance 0.005, which takes some 10^6 random trials.
    inputs, end, met = {"x": xlmc.Normal(0, 0.8)}, 0.8 * 1.959964, 0
    for seed in range(200):
        run = xlmc.propagate("x", inputs, trials="auto", seed=seed, sampler=sampler)
        met += (
            max(abs(run.mean), abs(run.u - 0.8), abs(run.low + end), abs(run.high - end)) <= 0.005
        )
    assert met >= 190


def test_auto_says_when_it_has_not_converged(monkeypatch):
    monkeypatch.setattr(settings, "MAX_TRIALS", 400_000)
    result = xlmc.propagate(*TWO_U_SHAPES, trials="auto", digits=4)
    assert result.trials == 400_000
    assert "not converged" in result.warnings[0]


def test_auto_stops_on_the_interval_where_there_is_no_variance():
    result = xlmc.propagate("x", {"x": xlmc.T(0, 1, 2)}, trials="auto")
    assert result.high == pytest.approx(4.3027, abs=0.05)
    assert result.trials < 5e6
    assert "no variance" in result.warnings[0]
    assert "No stable standard uncertainty" in result.statement()


@pytest.mark.parametrize("place", [0, 300_000, 599_999])
@pytest.mark.parametrize(("distance", "dominates"), [(100, False), (-120, True), (1e9, True)])
def test_one_far_trial_is_found_wherever_it_is(place, distance, dominates):
    x = np.random.default_rng(0).normal(1e6, 1, 600_000)
    x[place] = 1e6 + distance  # 2 % of the variance is at 110.6.
    found = Moments.of(x)
    assert found[:2] == pytest.approx((x.mean(), x.std(ddof=1)), rel=1e-12)
    assert found.reach >= abs(x - found.mean).max()
    assert tail_dominates(x, found) is dominates
