"""Array types and sums that give the same bits on any number of threads."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

CHUNK = 1 << 16
_ROW = 1024


def dot(a: Array, b: Array) -> float:
    # In short rows: BLAS splits a long sum by its own thread count.
    whole = len(a) - len(a) % _ROW
    rows = np.vecdot(a[:whole].reshape(-1, _ROW), b[:whole].reshape(-1, _ROW))
    return float(rows.sum() + np.vecdot(a[whole:], b[whole:]))


def chunks(values: Array) -> list[Array]:
    """Cache-sized views, so that no temporary is as long as a run."""
    return [values[start : start + CHUNK] for start in range(0, len(values), CHUNK)]


def moments(values: Array) -> tuple[float, float]:
    """Mean and standard deviation (JCGM 101 7.6), centred first: estimates dwarf u."""
    head = values[:CHUNK]
    room = head - head[0]
    centre = float(head[0] + np.mean(room))
    total = squares = 0.0
    for chunk in chunks(values):
        deviation = np.subtract(chunk, centre, out=room[: len(chunk)])
        total += float(np.einsum("i->", deviation))
        squares += dot(deviation, deviation)
    n = len(values)
    variance = max(squares - total * total / n, 0.0) / (n - 1) if n > 1 else math.nan
    return centre + total / n, math.sqrt(variance)


def pearson(a: Array, b: Array) -> float:
    (mean_a, u_a), (mean_b, u_b) = moments(a), moments(b)
    if not u_a * u_b > 0:
        return math.nan
    pairs = zip(chunks(a), chunks(b), strict=True)
    covariance = sum(dot(x - mean_a, y - mean_b) for x, y in pairs) / (len(a) - 1)
    return max(-1.0, min(1.0, covariance / (u_a * u_b)))
