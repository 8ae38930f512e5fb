"""A term, flattened into a list of numpy calls that works in place."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlmc.engine import angles
from xlmc.engine.arrays import Array
from xlmc.engine.findings import in_one_line
from xlmc.engine.problem import Fetch, Model, Step, Stepwise
from xlmc.formula import kernels
from xlmc.formula.hazards import Watched, blows_up, divisor, is_fine, period, rounds
from xlmc.formula.kernels import Kernel
from xlmc.formula.terms import Term

_SQUARE = Kernel("square", np.square, True)
_SAME = Kernel("same", np.positive, True)


@dataclass(slots=True, eq=False)
class _Step:
    """An int argument is an earlier step, or with no kernel an input; a float is a constant."""

    kernel: Kernel | None
    arguments: list[Any]
    origin: str
    # Earlier steps whose values no later step needs.
    spent: Sequence[int] = ()


def postorder(output: Term) -> dict[Term, str]:
    """The terms that the output needs, each after its arguments, with its formula."""
    ordered: dict[Term, str] = {}
    stack = [(output, output.origin, False)]
    while stack:
        term, origin, ready = stack.pop()
        if ready:
            ordered[term] = origin
        elif term not in ordered:
            stack.append((term, origin, True))
            below = (x for x in reversed(term.arguments) if isinstance(x, Term))
            stack += [(x, x.origin or origin, False) for x in below]
    return ordered


def inputs_of(value: object) -> list[Term]:
    return [x for x in postorder(value) if x.kernel is None] if isinstance(value, Term) else []


class Program(Stepwise):
    def __init__(self, output: Term, inputs: Sequence[Term], text: str) -> None:
        self.text = text
        place = {term: i for i, term in enumerate(inputs)}
        ordered = postorder(output)
        index = {term: i for i, term in enumerate(ordered)}
        steps = [
            _simplified(
                term.kernel,
                [index.get(x) if isinstance(x, Term) else np.float64(x) for x in term.arguments],
                origin,
            )
            if term.kernel
            else _Step(None, [place[term]], origin)
            for term, origin in ordered.items()
        ]
        self._take(steps)

    def _take(self, steps: list[_Step]) -> None:
        self._steps = steps
        self._remaining: dict[tuple[int, ...], list[tuple[int, _Step]]] = {}
        needed: set[int] = set()
        for step in reversed(self._steps):
            if step.kernel:
                step.spent = sorted({x for x in step.arguments if isinstance(x, int)} - needed)
                needed.update(step.spent)
        self.analytic = all(step.kernel is None or step.kernel.analytic for step in self._steps)
        self.linear = all(map(_is_linear, self._steps))
        listed = [
            (s.kernel and s.kernel.name, list(map(str, s.arguments)), s.origin) for s in self._steps
        ]
        self.fingerprint = hashlib.sha256(repr((self.text, listed)).encode()).hexdigest()

    def __call__(self, fetch: Fetch) -> Array:
        return self._run(fetch)

    def outline(self) -> list[Step]:
        def operation(step: _Step) -> tuple[object, ...]:
            # By their bits, since 0 equals -0.
            return step.kernel, *(isinstance(x, int) or x.hex() for x in step.arguments)

        return [
            Step(x.kernel and operation(x), tuple(i for i in x.arguments if isinstance(i, int)))
            for x in self._steps
        ]

    def resumed(
        self, fetch: Fetch, known: Mapping[int, Array], computed: Callable[[int, Array], None]
    ) -> Array:
        return self._run(fetch, None, known, computed)

    def _after(self, known: tuple[int, ...]) -> list[tuple[int, _Step]]:
        """The steps that the output still needs, with their places."""
        if known not in self._remaining:
            needed, left, done = {len(self._steps) - 1}, [], set(known)
            for i, step in reversed(list(enumerate(self._steps))):
                if i in needed and i not in done:
                    left.append((i, step))
                    needed.update(x for x in step.arguments if step.kernel and isinstance(x, int))
            self._remaining[known] = left[::-1]
        return self._remaining[known]

    def _run(
        self,
        fetch: Fetch,
        watch: Callable[[_Step, list[Any], Array], None] | None = None,
        known: Mapping[int, Array] | None = None,
        computed: Callable[[int, Array], None] | None = None,
    ) -> Array:
        known = known or {}
        held = dict(known)
        flagged: list[str] = []
        with np.errstate(all="call", under="ignore", call=lambda kind, _: flagged.append(kind)):
            for i, step in self._after(tuple(known)) if known else enumerate(self._steps):
                if step.kernel is None:
                    result = fetch(step.arguments[0])
                else:
                    function = step.kernel.function
                    arguments = [held[x] if isinstance(x, int) else x for x in step.arguments]
                    spent = [held.pop(x) for x in step.spent if x not in known]
                    direct = isinstance(function, np.ufunc) and step.kernel.analytic and not watch
                    # A comparison is real even among complex steps, so it cannot take their result.
                    if direct and spent and spent[0].dtype == np.result_type(*arguments):
                        result = function(*arguments, out=spent[0])
                    else:
                        result = function(*arguments)
                        if known and not result.flags.writeable:  # It is its own argument.
                            result = result.copy()
                    # Excel has no infinity: 1 / (1 / 0) is an error, not 0.
                    if flagged or not step.kernel.analytic:
                        result[np.isinf(result)] = np.nan
                    if watch:
                        watch(step, arguments, result)
                flagged.clear()
                if computed:
                    computed(i, result)
                held[i] = result
        return held[len(self._steps) - 1]

    def blame(self, fetch: Fetch) -> str:
        trial = int(np.argmin(np.isfinite(self(fetch))))
        # For each step's value on that trial, the formula in which it first went wrong.
        culprits: dict[int, str] = {}
        alive: list[Array] = []

        def watch(step: _Step, arguments: list[Any], result: Array) -> None:
            alive.append(result)
            if not np.isfinite(result[0]):
                inherited = (culprits[id(x)] for x in arguments if id(x) in culprits)
                culprits[id(result)] = next(inherited, step.origin)

        return (
            culprits.get(id(self._run(lambda i: fetch(i)[trial : trial + 1].copy(), watch)))
            or self.text
        )

    def hazards(self, fetch: Fetch) -> list[str]:
        found = {}

        def watch(step: _Step, arguments: list[Any], result: Array) -> None:
            origin, at = step.origin or self.text, divisor(step.kernel, step.arguments)
            if isinstance(step.kernel, Watched) and (hazard := step.kernel.hazard(*arguments)):
                found[origin] = f"{origin}: {hazard}"
            if at is not None and blows_up(arguments[at], result):
                found[origin] = (
                    f"A divisor in {origin} can reach zero, so the mean and u may not exist. Quote "
                    "the coverage interval."
                )

        if any(
            isinstance(x.kernel, Watched) or divisor(x.kernel, x.arguments) is not None
            for x in self._steps
        ):
            self._run(fetch, watch)
        return in_one_line(found)

    def doubts(self, fetch: Fetch) -> list[str]:
        """An angle that wraps is harmless unless the output would be narrower if it did not."""
        origins = []

        def unwrap(step: _Step, arguments: list[Any], result: Array) -> None:
            if (turn := period(step.kernel, step.arguments)) and angles.wraps(result, turn):
                result[:] = angles.unwrapped(result, turn)
                origins.append(step.origin or self.text)

        if not any(period(step.kernel, step.arguments) for step in self._steps):
            return []
        spread = self._run(fetch, unwrap).std()
        if origins and spread < 0.7 * self(fetch).std():
            return [angles.wrap_doubt(f"A value in {origins[-1]}")]
        return []

    def unrounded(self, fetch: Fetch | None = None) -> Model:
        dropped = {step for step in self._steps if rounds(step.kernel, step.arguments)}

        def keep_coarse(step: _Step, arguments: list[Any], result: Array) -> None:
            if step in dropped and not is_fine(arguments[0], result):
                dropped.remove(step)

        if dropped and fetch:
            self._run(fetch, keep_coarse)
        if not dropped:
            return self
        program = copy(self)
        program._take(
            [
                _Step(_SAME, step.arguments[:1], step.origin) if step in dropped else copy(step)
                for step in self._steps
            ]
        )
        return program


def _simplified(kernel: Kernel, arguments: list[Any], origin: str) -> _Step:
    if kernel is kernels.POWER and isinstance(arguments[1], float) and arguments[1] == 2:
        return _Step(_SQUARE, arguments[:1], origin)
    return _Step(kernel, arguments, origin)


def _is_linear(step: _Step) -> bool:
    variable = [isinstance(x, int) for x in step.arguments]
    return (
        step.kernel in (None, _SAME, kernels.ADD, kernels.SUBTRACT, kernels.NEGATE)
        or (step.kernel is kernels.MULTIPLY and not all(variable))
        or (step.kernel is kernels.DIVIDE and not variable[1])
    )
