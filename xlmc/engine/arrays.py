"""Array types and sums that give the same bits on any number of threads."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

CHUNK = 1 << 18
_ROW = 1024


def _row_dots(a: Array, b: Array) -> Array:
    # In short rows: BLAS splits a long sum by its own thread count.
    whole = len(a) - len(a) % _ROW
    rows = np.vecdot(a[:whole].reshape(-1, _ROW), b[:whole].reshape(-1, _ROW))
    return np.append(rows, np.vecdot(a[whole:], b[whole:]))


def dot(a: Array, b: Array) -> float:
    return float(_row_dots(a, b).sum())


def chunks(values: Array) -> list[Array]:
    """Cache-sized views, so that no temporary is as long as a run."""
    return [values[start : start + CHUNK] for start in range(0, len(values), CHUNK)]


class Moments(NamedTuple):
    """Mean and standard deviation (JCGM 101 7.6)."""

    mean: float
    u: float
    # No value is further from the mean. It is a loose bound, which costs no pass of its own.
    reach: float

    @staticmethod
    def of(values: Array) -> "Moments":
        # Centred first: estimates dwarf u.
        centre = float(values[0] + np.mean(values[:_ROW] - values[0]))
        n, total, rows = len(values), 0.0, []
        room = np.empty(min(n, CHUNK))
        for chunk in chunks(values):
            deviation = np.subtract(chunk, centre, out=room[: len(chunk)])
            total += float(np.einsum("i->", deviation))
            rows.append(_row_dots(deviation, deviation))
        squares, shift = np.concatenate(rows), total / n
        variance = max(float(squares.sum()) - total * shift, 0.0) / (n - 1) if n > 1 else math.nan
        return Moments(centre + shift, math.sqrt(variance), math.sqrt(squares.max()) + abs(shift))


def moments(values: Array) -> tuple[float, float]:
    """Mean and standard deviation."""
    return Moments.of(values)[:2]


def pearson(a: Array, b: Array) -> float:
    (mean_a, u_a), (mean_b, u_b) = moments(a), moments(b)
    if not u_a * u_b > 0:
        return math.nan
    pairs = zip(chunks(a), chunks(b), strict=True)
    covariance = sum(dot(x - mean_a, y - mean_b) for x, y in pairs) / (len(a) - 1)
    return max(-1.0, min(1.0, covariance / (u_a * u_b)))
