"""A run: its outputs and every figure that follows from them, computed when first asked for."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from xlmc.engine.adaptive import simulate_until_stable
from xlmc.engine.arrays import Array, Moments, chunks, pearson
from xlmc.engine.gum.framework import Gum
from xlmc.engine.problem import Fetch, Problem
from xlmc.engine.sampling.draws import Draws
from xlmc.engine.sampling.settings import Settings
from xlmc.engine.sampling.trials import fill, refuse_failures, simulate
from xlmc.engine.stages import jointly, pairing
from xlmc.engine.summary import budget, diagnosis, reach
from xlmc.engine.summary.doubts import doubts
from xlmc.engine.summary.intervals import Interval, OrderStatistics, covers, symmetric_ranks
from xlmc.engine.summary.rounding import tolerance
from xlmc.errors import DIV0, NUM, NotApplicable, XlmcError

_CORRELATION_VALUES = 10_000_000
_PROBE_TRIALS = 20_000


class Run:
    """The outputs of a problem, or bare samples, which have no problem behind them."""

    def __init__(self, source: Problem | Array, settings: Settings) -> None:
        self.settings = settings
        self.draws: Draws | None = None
        self._order: OrderStatistics | None = None
        self._intervals: dict[tuple[float, str], Interval] = {}
        self._errors: dict[float, float] = {}
        # Warnings about how the outputs were got.
        self.remarks: list[str] = []
        if isinstance(source, Problem):
            self.draws = Draws(source, settings)
            if settings.trials == "auto":
                source, self.remarks = simulate_until_stable(self.draws, settings)
            else:
                fill(self.draws, source := np.empty(settings.trials), 0)
        self.trials = len(source)
        self._order = OrderStatistics(source)
        with np.errstate(all="ignore"):
            self._moments = Moments.of(source)
        self.mean, self.u, _ = self._moments
        if not math.isfinite(self.mean + self.u):
            if self.draws:
                refuse_failures(self.draws, source)
            raise XlmcError("the outputs are too large to have a mean and a variance.", NUM)

    @property
    def problem(self) -> Problem:
        if not self.draws:
            raise NotApplicable("bare samples have no inputs or model. Give a run's cell.")
        return self.draws.problem

    @property
    def order(self) -> OrderStatistics:
        if self._order is None:
            assert self.draws
            self._order = OrderStatistics(simulate(self.draws, self.trials))
        return self._order

    @property
    def held_bytes(self) -> int:
        return 8 * self.trials if self._order else 0

    def release(self) -> None:
        """Free the outputs. The same ones are drawn again if a new figure needs them."""
        if self.draws:
            self._order = None

    def first_trials(self, most: int) -> Fetch:
        """The inputs on the run's first trials."""
        assert self.draws
        return self.draws.fetcher(slice(0, min(most, self.trials, self.draws.block_size)))

    @cached_property
    def gum(self) -> Gum:
        return Gum(self.problem)

    @cached_property
    def median(self) -> float:
        return self.order.quantile(0.5)

    @cached_property
    def budget(self) -> list[budget.Line]:
        return budget.lines(self.gum, self.settings)

    def interval(self, p: float, kind: str = "symmetric") -> Interval:
        if (p, kind) not in self._intervals:
            find = self.order.symmetric if kind == "symmetric" else self.order.shortest
            self._intervals[p, kind] = find(p)
        return self._intervals[p, kind]

    def mc_error(self, p: float) -> float:
        """The standard error of the symmetric interval's less certain end."""
        if p not in self._errors:
            self._errors[p] = self._replicate_error(p) or max(
                self.order.standard_error(rank) for rank in symmetric_ranks(self.trials, p)
            )
        return self._errors[p]

    def _replicate_error(self, p: float) -> float | None:
        """Quasi-random trials are not independent, but their replicates are."""
        if not (self.draws and self.draws.sampler.replicated):
            return None
        size = self.draws.block_size
        if size * min(p, 1 - p) < 20:
            return None  # Replicates too short to reach the tails; the usual error is safe.
        replicates = self.order.values[: self.trials // size * size].reshape(-1, size)
        ends = np.array([OrderStatistics(part).symmetric(p) for part in replicates])
        return float((ends - ends[0]).std(axis=0, ddof=1).max() * math.sqrt(size / self.trials))

    @cached_property
    def instability(self) -> list[str]:
        return diagnosis.instability(self.draws, self.order.values, self._moments)

    def scale(self, p: float) -> float:
        """u, or its stand-in from the interval where u is unstable."""
        if self.instability and covers(self.trials, p):
            low, high = self.interval(p)
            return (high - low) / 4
        return self.u

    def delta(self, p: float) -> float:
        return tolerance(self.scale(p), self.settings.digits)

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """Warnings that the value itself may be wrong. They go wherever it is quoted."""
        if not self.draws:
            return ()
        fetch = self.first_trials(_PROBE_TRIALS)
        found = doubts(self.problem, fetch, self.order, self.mean, self.u)
        return (*self.problem.doubts, *found)

    @property
    def as_stage(self) -> Problem:
        """Its problem, as a later stage takes it in."""
        return replace(self.problem, doubts=self.doubts)

    @cached_property
    def _lost_in_rounding(self) -> list[str]:
        return diagnosis.lost_in_rounding(self.problem if self.draws else None, self.mean, self.u)

    def warnings(self, p: float) -> list[str]:
        """The gravest first."""
        dispute = self.problem.dispute if self.draws else []
        found = [*dispute, *self._lost_in_rounding, *self.doubts, *self.instability, *self.remarks]
        if self.draws:
            found += self.problem.warnings
            found += [warning for copula in self.draws.copulas for warning in copula.warnings]
            found += self.gum.warnings()
        return list(dict.fromkeys(found + diagnosis.too_few_trials(self.trials, p)))

    def quotes_median(self, p: float) -> bool:
        """A mean that is unstable, or outside the interval, cannot stand for the result."""
        low, high = self.interval(p)
        return bool(self.instability) or not low <= self.mean <= high

    def value(self, p: float) -> float:
        """The value that a certificate states."""
        return self.median if self.quotes_median(p) else self.mean

    def column(self, n: int) -> Array:
        """n outputs that may be set beside other runs', row by row.

        Sobol' points do not serve: every run uses the same few dimensions, whatever its inputs.
        """
        if self.draws and self.draws.sampler.replicated:
            return simulate(Draws(self.problem, replace(self.settings, sampler="random")), n)
        if self.draws and n > self.trials:
            return simulate(self.draws, n)
        return self.order.values[:n].copy()

    @cached_property
    def achieved_correlations(self) -> list[tuple[str, str, float, float]]:
        """Name, name, r asked for and r of the draws, for each correlated pair."""
        problem = self.problem
        if not problem.correlation:
            return []
        assert self.draws
        linked = sorted({i for pair in problem.correlation for i in pair})
        n = min(self.trials, max(_CORRELATION_VALUES // len(linked), 10_000))
        table = self.draws.table(n, linked)
        achieved = np.atleast_2d(np.corrcoef(table - table[:, :1]))
        row = {i: k for k, i in enumerate(linked)}
        return [
            (problem.inputs[i].name, problem.inputs[j].name, r, float(achieved[row[i], row[j]]))
            for (i, j), r in problem.correlation.items()
        ]

    def percentile(self, q: float) -> float:
        if not 0 <= q <= 1:
            raise XlmcError(f"q ({q:g}) must be from 0 to 1: type 0.975 for 97.5 %.", NUM)
        return self.order.quantile(q)

    def conformity(self, lower: float | None, upper: float | None) -> float:
        """The probability that the measurand is within the limits (JCGM 106 7)."""
        low, high = _limits(lower, upper)
        inside = (np.count_nonzero((y >= low) & (y <= high)) for y in chunks(self.order.values))
        return int(sum(inside)) / self.trials

    def beyond_reach(self, lower: float | None, upper: float | None) -> list[str]:
        """A warning if too few trials fall on one side of the limits to give a probability."""
        found = reach.of_conformity(round(self.conformity(lower, upper) * self.trials), self.trials)
        if found and self.draws and reach.is_certain(self.problem, *_limits(lower, upper)):
            return []
        return found

    def pairing(self, other: Run) -> list[str]:
        """Warnings about which inputs the two runs are taken to share."""
        return pairing([self.problem, other.problem]) if self.draws and other.draws else []

    def correlation(self, other: Run) -> float:
        """Of two outputs (JCGM 102), from trials on which shared inputs have the same values."""
        if self.draws and other.draws:
            settings = replace(self.settings, trials=(n := max(self.trials, other.trials)))
            a, b = (simulate(Draws(x, settings), n) for x in jointly(self.problem, other.problem))
        elif self.trials == other.trials:
            a, b = self.column(self.trials), other.column(self.trials)
        else:
            raise XlmcError(f"{self.trials:,} trials cannot be paired with {other.trials:,}.")
        if math.isnan(r := pearson(a, b)):
            raise XlmcError("a constant has no correlation.", DIV0)
        return r


def _limits(lower: float | None, upper: float | None) -> Interval:
    if lower is None and upper is None:
        raise XlmcError("give a lower limit, an upper limit or both.")
    low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
    if not low <= high:
        raise XlmcError(f"lower ({low:g}) is above upper ({high:g}). Swap them.", NUM)
    return low, high
