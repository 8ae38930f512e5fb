"""Joint draws of a problem's inputs, block by block."""

import hashlib
import math
from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from xlmc.engine.arrays import Array
from xlmc.engine.distribution import affine
from xlmc.engine.distributions.joint import Joint, Part, Spread, Variates
from xlmc.engine.problem import Fetch, Problem
from xlmc.engine.sampling.correlation import Copula, Family, copulas
from xlmc.engine.sampling.samplers import SAMPLERS, Sampler
from xlmc.engine.sampling.settings import Settings
from xlmc.engine.sampling.subresults import Subresults

# The replicate size of an adaptive Sobol' run is that of a run this long.
_ADAPTIVE_SCALE = 250_000


class Draws:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem = problem
        self.sampler = SAMPLERS[settings.sampler]
        self.block_size = self.sampler.block_size(
            _ADAPTIVE_SCALE if settings.trials == "auto" else settings.trials
        )
        self.copulas = copulas(problem)
        self._seed = settings.seed
        self._copula_of = {i: copula for copula in self.copulas for i in copula.members}
        # Sobol' dimensions: one for each input, then those of what inputs share.
        self._dimension: dict[Joint | Family, int] = {}
        free = len(problem.inputs)
        for joint in problem.joints:
            self._dimension[joint] = free
            free += joint.size + 1
        families = (family for copula in self.copulas for family in copula.families)
        self._dimension |= {family: k for k, family in enumerate(families, free)}

    def blocks(self, stop: int, start: int = 0) -> list[slice]:
        size = self.block_size
        return [slice(first, min(first + size, stop)) for first in range(start, stop, size)]

    def fetcher(self, trials: slice) -> Fetch:
        """The inputs on one block of trials, each drawn when it is asked for."""
        block, n = trials.start // self.block_size, trials.stop - trials.start
        correlated: dict[int, Array] = {}
        variates: dict[Joint, Variates] = {}

        def fetch(i: int) -> Array:
            distribution = self.problem.inputs[i].distribution
            if not distribution.u:
                return np.full(n, distribution.estimate)
            if isinstance(distribution, Part):
                if (joint := distribution.joint) not in variates:
                    variates[joint] = self._variates(joint, block, n)
                return distribution.from_variates(
                    variates[joint], lambda: self._stream(i, block).normal(n)
                )
            if i not in self._copula_of:
                return self._stream(i, block).draw(distribution, n)
            if i not in correlated:
                correlated.update(self._correlated(self._copula_of[i], block, n))
            return correlated.pop(i)

        return fetch

    @cached_property
    def subresults(self) -> Subresults:
        return Subresults(self.problem, self._seed, self._identity)

    def _identity(self, i: int) -> Hashable:
        """All that `fetcher` makes this input's values from."""
        x = self.problem.inputs[i]
        shared: Hashable = None
        if isinstance(x.distribution, Part):
            shared = self._dimension.get(x.distribution.joint)
        elif i in self._copula_of:
            shared = self._copula_identities[self._copula_of[i]]
        own = x.stream, i, x.distribution, math.copysign(1, x.distribution.estimate)
        return self._seed, self.sampler, self.block_size, own, shared

    @cached_property
    def _copula_identities(self) -> dict[Copula, bytes]:
        def identity(copula: Copula) -> bytes:
            members = [(i, self.problem.inputs[i].stream) for i in copula.members]
            families = [(family, self._dimension[family]) for family in copula.families]
            facts = repr((members, families)).encode() + copula.factor.tobytes()
            return hashlib.blake2b(facts).digest()

        return {copula: identity(copula) for copula in self.copulas}

    def table(self, trials: int, inputs: Sequence[int]) -> Array:
        """A row for each of these inputs and a column for each trial."""
        table = np.empty((len(inputs), trials))
        with np.errstate(all="ignore"):
            for block in self.blocks(trials):
                fetch = self.fetcher(block)
                for i, row in zip(inputs, table, strict=True):
                    row[block] = fetch(i)
        return table

    def _stream(self, i: int, block: int) -> Sampler:
        return self.sampler(self._seed, self.problem.inputs[i].stream, i, block)

    def _shared(self, source: Joint | Family, k: int, block: int) -> Sampler:
        return self.sampler(self._seed, f"{source.stream} #{k}", self._dimension[source] + k, block)

    def _variates(self, joint: Joint, block: int, n: int) -> Variates:
        return joint.variates(lambda shape, k: self._shared(joint, k, block).draw(shape, n))

    def _correlated(self, copula: Copula, block: int, n: int) -> dict[int, Array]:
        scores, inputs = self._scores(copula, block, n), self.problem.inputs
        values = {}
        for family in copula.families:
            spread = self._shared(family, 0, block).draw(Spread(family.dof), n)
            for i in family.members:
                t = inputs[i].distribution
                values[i] = affine(scores.pop(i) * spread, t.u, t.estimate)
        return values | {i: inputs[i].distribution.from_normal(z) for i, z in scores.items()}

    def _scores(self, copula: Copula, block: int, n: int) -> dict[int, Array]:
        independent = np.array([self._stream(i, block).normal(n) for i in copula.members])
        # BLAS pays only for large groups: its threads compete with the blocks' own.
        if len(independent) > 16:
            mixed = copula.factor @ independent
        else:
            mixed = np.einsum("ij,jk", copula.factor, independent)
        return dict(zip(copula.members, mixed, strict=True))
