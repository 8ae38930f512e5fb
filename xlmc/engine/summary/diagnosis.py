"""Warnings where a figure of a run does not exist or is unstable."""

import math
from dataclasses import replace

import numpy as np

from xlmc.engine.arrays import Array, Moments
from xlmc.engine.findings import in_one_line
from xlmc.engine.gum import derivatives
from xlmc.engine.gum.sections import along, scatter
from xlmc.engine.problem import Input, Problem
from xlmc.engine.sampling.draws import Draws
from xlmc.engine.summary.intervals import advised_trials, percent

_PROBE_TRIALS = 50_000
# Fewer representable numbers than this across u, and rounding shows in the result.
_RESOLUTION = 20


def without_variance(problem: Problem) -> list[Input]:
    """The inputs that have no variance, and pass that on to the output."""
    return [
        x
        for i, x in enumerate(problem.inputs)
        if x.distribution.standard_deviation == math.inf and _passes_tails(problem, i)
    ]


@np.errstate(all="ignore")
def _passes_tails(problem: Problem, i: int) -> bool:
    """Not so if the input is unused or bounded: t to the power a has a variance if 2a < dof."""
    points = problem.estimates[:, None] + scatter(problem, 16)
    centre, effects = problem.at(points), []
    for distance in (1e4, 1e8):
        points[i] = problem.estimates[i] + np.tile([1, -1], 8) * distance * problem.uncertainties[i]
        effects.append(np.abs(problem.at(points) - centre).max())
    near, far = effects
    return not (far == 0 or far < near * 1e4 ** (problem.inputs[i].distribution.gum_dof / 2) / 2)


def tail_dominates(outputs: Array, found: Moments) -> bool:
    """Whether one trial in a long run makes over 2 % of the variance."""
    limit = found.u * math.sqrt(0.02 * len(outputs))
    if len(outputs) < 10_000 or found.reach < limit:
        return False
    return max(float(outputs.max()) - found.mean, found.mean - float(outputs.min())) > limit


def instability(draws: Draws | None, outputs: Array, found: Moments) -> list[str]:
    """Reasons not to quote the standard deviation of these outputs."""
    reasons = []
    if draws:
        heavy = {}
        for x in without_variance(draws.problem):
            dof = x.distribution.gum_dof
            lacks = "no mean and no variance" if dof <= 1 else "no variance"
            heavy[x.name] = (
                f"{x.name} is t with {dof:g} degrees of freedom, which has {lacks}: u does not "
                "converge and must not be quoted. The coverage interval is still good."
            )
        reasons += in_one_line(heavy)
        with np.errstate(all="ignore"):
            probe = slice(0, min(len(outputs), draws.block_size, _PROBE_TRIALS))
            reasons += draws.problem.model.hazards(draws.fetcher(probe))
    if not reasons and tail_dominates(outputs, found):
        reasons.append(
            "A few extreme trials dominate the variance: the mean and u are unstable. Quote the "
            "coverage interval."
        )
    return reasons


def too_few_trials(trials: int, p: float) -> list[str]:
    if trials >= advised_trials(p):
        return []
    return [
        f"{trials:,} trials are few for a {percent(p)} interval: JCGM 101 7.2.2 asks for at "
        f"least {advised_trials(p):,}."
    ]


def lost_in_rounding(problem: Problem | None, mean: float, u: float) -> list[str]:
    inputs = problem.inputs if problem else ()
    figures = [(x.name, x.distribution.estimate, x.distribution.u) for x in inputs]
    lost = {
        name: f"The uncertainty of {name} ({spread:.2g}) is lost in the 16 digits of its value "
        f"({value:.6g}). Work with the deviation from the nominal value."
        for name, value, spread in [*figures, ("the output", mean, u)]
        if 0 < spread < _RESOLUTION * math.ulp(value)
    }
    if not problem:
        return in_one_line(lost)
    lost = lost or {
        name: f"The uncertainty of {name} is lost in the 16 digits of a larger value within the "
        "model. Work with the deviation from the nominal value."
        for name in _lost_on_the_way(problem, u)
    }
    rounded = {
        name: f"The uncertainty of {name} is lost in rounding: the model rounds in steps of over 3 "
        "times that. Leave the rounding out, and give the resolution as an input."
        for name in (inputs[i].name for i in derivatives.lost_to_rounding(problem))
    }
    return in_one_line(lost) + in_one_line(rounded)


def _lost_on_the_way(problem: Problem, u: float) -> list[str]:
    """Inputs that have a slope, and yet hardly change the computed output, as x in 1 + x."""
    problem = replace(problem, model=problem.model.unrounded())
    offsets = np.outer(problem.uncertainties, np.linspace(-2, 2, 9) / _RESOLUTION)
    values = np.sort(along(problem, range(len(offsets)), offsets))
    changes = np.count_nonzero(values[:, 1:] != values[:, :-1], axis=1)
    if not (stuck := (changes < 3) & (problem.uncertainties > 0)).any():
        return []
    effects = np.nan_to_num(abs(derivatives.exact_slopes(problem))) * problem.uncertainties
    material = effects > derivatives.MATERIAL * max(u, effects.max())
    return [problem.inputs[i].name for i in np.flatnonzero(stuck & material)]
