"""Quantiles and coverage intervals (JCGM 101 7.7) without sorting a whole run."""

import math
from functools import cached_property

import numpy as np

from xlmc.engine.arrays import CHUNK, Array, chunks
from xlmc.errors import NUM, XlmcError

Interval = tuple[float, float]

# A sample this short is simply sorted.
_SHORT = 8192
# The pilot is every 15th row of 16 values: whole rows are quick to gather.
_EVERY, _ROW = 15, 16
# In standard deviations of a rank in the pilot. Ordered or periodic data can mislead it, so the
# last try takes everything.
_MARGINS = (3.5, 12, math.inf)


class OrderStatistics:
    """The sorted values of a sample, a few ranks at a time. Ranks count from 0."""

    def __init__(self, values: Array) -> None:
        self.values = values
        self.n = len(values)

    @cached_property
    def _sorted(self) -> Array:
        return np.sort(self.values)

    def _pilot(self) -> "OrderStatistics":
        rows = self.values[: self.n - self.n % _ROW].reshape(-1, _ROW)
        return OrderStatistics(rows[:: max(_EVERY, self.n // CHUNK | 1)].ravel())

    def ranks(self, first: int, last: int) -> Array:
        """Sorted values first..last."""
        return self._spans([(first, last)])[0]

    def _spans(self, spans: list[tuple[int, int]]) -> list[Array]:
        """A pilot sample brackets each span of ranks, so that few values are touched."""
        if self.n <= _SHORT:
            return [self._sorted[first : last + 1] for first, last in spans]
        pilot = self._pilot()
        for margin in _MARGINS:
            brackets = pilot._brackets([(a / self.n, b / self.n) for a, b in spans], margin)
            found = list(zip(spans, self._between(brackets), strict=True))
            if all(below <= a and b < below + len(near) for (a, b), (below, near) in found):
                break
        return [_selected(near, a - below, b - below) for (a, b), (below, near) in found]

    def _brackets(self, spans: list[Interval], margin: float) -> list[Interval]:
        """Values that lie this margin outside each pair of quantiles."""

        def place(q: float, side: int) -> int:
            rank = q * self.n + side * margin * (math.sqrt(self.n * q * (1 - q)) + 1)
            return round(min(max(rank, 0), self.n - 1))

        places = [(place(low, -1), place(high, 1)) for low, high in spans]
        return [
            (float(x[0]) if first else -math.inf, float(x[-1]) if last < self.n - 1 else math.inf)
            for (first, last), x in zip(places, self._spans(places), strict=True)
        ]

    def _between(self, brackets: list[Interval]) -> list[tuple[int, Array]]:
        """For each bracket, how many values are below it, and those in it. All in one pass."""
        below = [self.n] * len(brackets)
        parts: list[list[Array]] = [[] for _ in brackets]
        for chunk in chunks(self.values):
            for i, (low, high) in enumerate(brackets):
                inside = chunk >= low
                below[i] -= int(np.count_nonzero(inside))
                inside &= chunk <= high
                parts[i].append(chunk.compress(inside))
        return list(zip(below, map(np.concatenate, parts), strict=True))

    def quantile(self, q: float) -> float:
        """As Excel's PERCENTILE.INC."""
        position = q * (self.n - 1)
        rank = int(position)
        pair = self.ranks(rank, min(rank + 1, self.n - 1))
        return float(pair[0] + (position - rank) * (pair[-1] - pair[0]))

    def symmetric(self, p: float) -> Interval:
        low, high = self._spans([(rank, rank) for rank in symmetric_ranks(self.n, p)])
        return float(low[0]), float(high[0])

    def shortest(self, p: float) -> Interval:
        q = _covered(self.n, p)
        lows, highs = self._spans([(0, self.n - q - 1), (q, self.n - 1)])
        r = int(np.argmin(highs - lows))
        return float(lows[r]), float(highs[r])

    def standard_error(self, rank: int) -> float:
        """Of an order statistic of independent trials: its rank's scatter times the local slope."""
        scatter = math.sqrt((rank + 1) * (self.n - rank) / (self.n + 1))
        reach = math.ceil(3 * scatter)
        near = self.ranks(max(rank - reach, 0), min(rank + reach, self.n - 1))
        return float(scatter * (near[-1] - near[0]) / (len(near) - 1))


def _selected(values: Array, first: int, last: int) -> Array:
    """Sorted values first..last of an array that may be reordered."""
    values.partition(last)
    if first == last:
        return values[[last]]
    values = values[: last + 1]
    values.partition(first)
    return np.sort(values[first:])


def symmetric_ranks(n: int, p: float) -> tuple[int, int]:
    q = _covered(n, p)
    r = (n - q + 1) // 2
    return r - 1, r + q - 1


def covers(n: int, p: float) -> bool:
    return 0 < int(p * n + 0.5) < n


def _covered(n: int, p: float) -> int:
    if not covers(n, p):
        raise XlmcError(
            f"{n:,} trials are too few for a {percent(p)} interval. Use {advised_trials(p):,}.", NUM
        )
    return int(p * n + 0.5)


def advised_trials(p: float) -> int:
    """10^4 / (1 - p) (JCGM 101 7.2.2)."""
    return math.ceil(round(1e4 / (1 - p), 3))


def percent(p: float) -> str:
    return f"{100 * p:.10g} %"
