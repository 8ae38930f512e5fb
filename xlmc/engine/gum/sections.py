"""Looking at a model near the estimates: along one input at a time, or at scattered points."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from xlmc.engine.arrays import Array
from xlmc.engine.problem import Problem

_MOST_VALUES = 2_000_000


def along(problem: Problem, inputs: Sequence[int], offsets: Array) -> Array:
    """The model with each of these inputs moved alone, by each offset in its row."""
    width = offsets.shape[1]
    most = max(_MOST_VALUES // (width * len(problem.inputs)), 1)
    values = np.empty(offsets.shape)
    for start in range(0, len(inputs), most):
        part = inputs[start : start + most]
        points = np.repeat(problem.estimates[:, None], len(part) * width, axis=1)
        for k, i in enumerate(part):
            points[i, k * width : (k + 1) * width] += offsets[start + k]
        values[start : start + most] = problem.at(points).reshape(-1, width)
    return values


def scatter(problem: Problem, n: int) -> Array:
    """Independent deviations of the size of each u. They are fixed: the GUM has no seed."""
    return np.asarray(problem.uncertainties[:, None] * _normal(len(problem.inputs), n))


@lru_cache(maxsize=8)
def _normal(rows: int, columns: int) -> Array:
    return np.random.default_rng(0).standard_normal((rows, columns))
