"""The adaptive Monte Carlo procedure (JCGM 101 7.9)."""

import math

import numpy as np
from scipy import special

from xlmc.engine.arrays import Array, Moments, moments
from xlmc.engine.sampling import settings as limits
from xlmc.engine.sampling.draws import Draws
from xlmc.engine.sampling.settings import Settings
from xlmc.engine.sampling.trials import fill, refuse_failures
from xlmc.engine.summary.diagnosis import tail_dominates, without_variance
from xlmc.engine.summary.intervals import OrderStatistics, advised_trials, covers
from xlmc.engine.summary.rounding import tolerance

# The standard stops after as few as 2 batches at twice the standard error, and then often misses
# its tolerance. More batches and a 99 % t factor hold all four figures to it together.
_LEAST_BATCHES = 20
_CONFIDENCE = 0.995


def simulate_until_stable(draws: Draws, settings: Settings) -> tuple[Array, list[str]]:
    """The outputs, and a warning if the limit on trials came first."""
    p, block = settings.p, draws.block_size
    batch = max(10_000, math.ceil(round(100 / (1 - p), 3)))
    if draws.sampler.replicated:
        batch = _round_up(batch, block)
    outputs = np.empty(0)
    batches: list[tuple[float, ...]] = []
    wanted = float(max(_LEAST_BATCHES * batch, advised_trials(p)))
    while True:
        start = len(outputs)
        outputs.resize(min(_round_up(wanted, block), limits.MAX_TRIALS), refcheck=False)
        fill(draws, outputs, start)
        refuse_failures(draws, outputs)
        if covers(batch, p):
            for first in range(len(batches) * batch, len(outputs) - batch + 1, batch):
                part = outputs[first : first + batch].copy()
                batches.append((*moments(part), *OrderStatistics(part).symmetric(p)))
        excess = _excess(np.array(batches), outputs, draws, settings.digits)
        if excess <= 1:
            return outputs, []
        if len(outputs) == limits.MAX_TRIALS:
            return outputs, [
                f'M = "auto" reached the limit of {limits.MAX_TRIALS:,} trials and has not '
                f"converged to {settings.digits} significant digits. Ask for fewer digits, or "
                'use the "sobol" sampler.'
            ]
        wanted = len(outputs) * min(max(excess**2, 1.1), 4)


def _round_up(n: float, multiple: int) -> int:
    return math.ceil(n / multiple) * multiple


def _excess(batches: Array, outputs: Array, draws: Draws, digits: int) -> float:
    """The worst of the figures' expanded errors, as a multiple of the tolerance."""
    if len(batches) < 2:
        return math.inf
    u = (found := Moments.of(outputs)).u
    if without_variance(draws.problem) or tail_dominates(outputs, found):
        batches = batches[:, 2:]
        u = float(np.mean(batches[:, 1] - batches[:, 0])) / 4
    if not u:
        return 0.0
    h = len(batches)
    errors = (batches - batches[0]).std(axis=0, ddof=1) / math.sqrt(h)
    return float(special.stdtrit(h - 1, _CONFIDENCE) * errors.max()) / tolerance(u, digits)
