"""The one problem that every way of working becomes: inputs, a correlation and a model."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlmc.engine.arrays import Array
from xlmc.engine.distribution import Distribution
from xlmc.engine.distributions.joint import Joint, Part, directions_of
from xlmc.errors import NUM, XlmcError

MAX_INPUTS = 1000

# Input i's values on some trials, as a new array that the caller may overwrite.
Fetch = Callable[[int], Array]
# Is shown a step of a model and its values, which may be overwritten afterwards.
Tell = Callable[[int, Array], None]
# The correlation coefficients of pairs (i, j) with i < j; the rest are 0.
Pairs = Mapping[tuple[int, int], float]


@dataclass(frozen=True)
class Origin:
    """The places that stand for a row of a budget, by which another budget may share its input."""

    # Its own Estimate, and where that is taken from in the end.
    estimate: Hashable
    source: Hashable
    # All the places that carry its uncertainty.
    places: tuple[Hashable, ...]
    # The model reads the source itself.
    direct: bool


@dataclass(frozen=True)
class Input:
    """An input quantity. Inputs with the same `stream` are one quantity and share their draws."""

    name: str
    distribution: Distribution
    stream: str
    dof: float | None = None
    unit: str = ""
    origin: Origin | None = None

    @property
    def gum_dof(self) -> float:
        return self.distribution.gum_dof if self.dof is None else self.dof


class Model(ABC):
    """A measurement function over arrays of trials. NaN marks a trial with no value."""

    text = ""
    # Equal fingerprints mean the same function.
    fingerprint = ""
    linear = False
    # It takes complex inputs and so yields exact derivatives.
    analytic = False

    @abstractmethod
    def __call__(self, fetch: Fetch) -> Array:
        """The outputs. Inputs are fetched when needed, so few are in memory at once."""

    def arguments(self, fetch: Fetch) -> Fetch:
        """What the last stage of the model is given, where earlier stages stand for some inputs."""
        return fetch

    def blame(self, fetch: Fetch) -> str:
        """The formula in which trials lose their value."""
        return self.text

    def hazards(self, fetch: Fetch) -> list[str]:
        """Reasons, found on these trials, why the outputs may have no variance."""
        return []

    def doubts(self, fetch: Fetch) -> list[str]:
        """Signs, on these trials, that the model does not do what was meant."""
        return []

    def unrounded(self, fetch: Fetch | None = None) -> Model:
        """The model without its roundings, or only without those that are fine on these trials.

        It is the model itself if there are none.
        """
        return self


class Step(NamedTuple):
    """Equal operations give equal values. The arguments are earlier steps, or for None an input."""

    operation: Hashable | None
    arguments: tuple[int, ...]


class Stepwise(Model):
    """A model that can go on from the known values of some of its steps."""

    @abstractmethod
    def outline(self) -> list[Step]:
        """Its steps in order. The last gives the output."""

    @abstractmethod
    def resume(self, fetch: Fetch, known: Mapping[int, Array], tell: Tell, out: Array) -> None:
        """Put the outputs in `out`. `known` values are only read, and the others are told."""


@dataclass(frozen=True)
class SheetCheck:
    """The combined standard uncertainty that a lab's own sheet states."""

    u: float
    # Why it is not the GUM's u of the problem; empty where it is.
    dispute: str = ""


@dataclass(frozen=True, eq=False)
class Problem:
    inputs: tuple[Input, ...]
    model: Model
    correlation: Pairs = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    sheet: SheetCheck | None = None
    # Warnings that the value itself may be wrong. They go wherever it is quoted.
    doubts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_input_count(len(self.inputs))
        # A constant is correlated with nothing.
        pairs = {
            pair: r
            for pair, r in sorted(self.correlation.items())
            if r and all(self.inputs[i].distribution.u for i in pair)
        }
        object.__setattr__(self, "correlation", pairs)

    @property
    def dispute(self) -> list[str]:
        """The warning that the sheet's own total differs, if it does."""
        return [self.sheet.dispute] if self.sheet and self.sheet.dispute else []

    @cached_property
    def estimates(self) -> Array:
        return np.array([x.distribution.estimate for x in self.inputs])

    @cached_property
    def uncertainties(self) -> Array:
        return np.array([x.distribution.u for x in self.inputs])

    @cached_property
    def joints(self) -> dict[Joint, dict[int, Part]]:
        """The inputs that are drawn together, by their place among the inputs."""
        joints: dict[Joint, dict[int, Part]] = {}
        for i, x in enumerate(self.inputs):
            if isinstance(part := x.distribution, Part) and part.u:
                joints.setdefault(part.joint, {})[i] = part
        return joints

    @cached_property
    def matrix(self) -> Array:
        """The correlations: those that were stated, and those of inputs drawn together."""
        matrix = np.eye(len(self.inputs))
        for (i, j), r in self.correlation.items():
            matrix[i, j] = matrix[j, i] = r
        for parts in self.joints.values():
            directions = directions_of(parts.values())
            matrix[np.ix_(list(parts), list(parts))] = directions @ directions.T
        return matrix

    def correlated(self, terms: Array) -> Array:
        """`matrix` times the terms. A joint's weights keep digits that its correlations lose."""
        product = self.matrix @ terms if self.correlation else terms.copy()
        for parts in self.joints.values():
            directions = directions_of(parts.values())
            product[list(parts)] = directions @ (terms[list(parts)] @ directions)
        return product

    @cached_property
    def groups(self) -> list[list[int]]:
        """Sets of inputs that depend on one another; an independent input is a set of one."""
        together = (pair for parts in self.joints.values() for pair in pairwise(parts))
        return linked([*((i, i) for i in range(len(self.inputs))), *self.correlation, *together])

    def evaluate(self, fetch: Fetch, n: int) -> Array:
        with np.errstate(all="ignore"):
            return np.broadcast_to(self.model(fetch), (n,))

    def at(self, points: Array) -> Array:
        """The model at each column of `points`, which has a row for each input."""
        return self.evaluate(lambda i: points[i].copy(), points.shape[1])


def linked(pairs: Iterable[tuple[int, int]]) -> list[list[int]]:
    """The sets that these pairs join, all in rising order."""
    group: dict[int, list[int]] = {}
    for i, j in pairs:
        first, second = group.setdefault(i, [i]), group.setdefault(j, [j])
        if first is not second:
            group |= dict.fromkeys(merged := sorted(first + second), merged)
    return [members for i, members in sorted(group.items()) if members[0] == i]


def check_input_count(count: int) -> None:
    if count > MAX_INPUTS:
        raise XlmcError(f"there are more inputs than the limit of {MAX_INPUTS:,}.", NUM)
