"""A term, flattened into a list of numpy calls that works in place."""

import hashlib
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from xlmc.engine import angles
from xlmc.engine.arrays import Array
from xlmc.engine.findings import in_one_line
from xlmc.engine.problem import Fetch, Model, Step, Stepwise, Tell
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


class _Resumed(NamedTuple):
    known: Mapping[int, Array]
    tell: Tell
    out: Array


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
        self._remaining: dict[tuple[int, ...], list[int]] = {}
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

    def resume(self, fetch: Fetch, known: Mapping[int, Array], tell: Tell, out: Array) -> None:
        if (given := tuple(known)) not in self._remaining:
            self._remaining[given] = self._needed([len(self._steps) - 1], known)
        result = self._run(fetch, None, self._remaining[given], _Resumed(known, tell, out))
        if result is not out:
            out[:] = result

    def _needed(self, wanted: Iterable[int], known: Container[int] = ()) -> list[int]:
        """The steps that lead to these, from the inputs and the known ones."""
        needed, found = set(wanted), []
        for i in reversed(range(len(self._steps))):
            if i in needed and i not in known:
                found.append(i)
                step = self._steps[i]
                needed.update(x for x in step.arguments if step.kernel and isinstance(x, int))
        return found[::-1]

    def _run(
        self,
        fetch: Fetch,
        watch: Callable[[_Step, list[Any], Array], None] | None = None,
        only: Sequence[int] = (),
        resumed: _Resumed | None = None,
    ) -> Array:
        """The last step's values: of all the steps, or of `only` these."""
        known, tell, out = resumed or ({}, None, None)
        held, last = dict(known), len(self._steps) - 1
        flagged: list[str] = []
        with np.errstate(all="call", under="ignore", call=lambda kind, _: flagged.append(kind)):
            for i in only or range(last + 1):
                if (step := self._steps[i]).kernel is None:
                    result = fetch(step.arguments[0])
                else:
                    arguments = [held[x] if isinstance(x, int) else x for x in step.arguments]
                    spent = [held.pop(x) for x in step.spent if x not in known]
                    room = [out] if i == last and out is not None else spent
                    result = _applied(step.kernel, arguments, () if watch else room)
                    # Excel has no infinity: 1 / (1 / 0) is an error, not 0.
                    if flagged or not step.kernel.analytic:
                        result[np.isinf(result)] = np.nan
                    if watch:
                        watch(step, arguments, result)
                flagged.clear()
                if tell:
                    tell(i, result)
                held[i] = result
        return result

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

        if suspects := [
            i
            for i, x in enumerate(self._steps)
            if isinstance(x.kernel, Watched) or divisor(x.kernel, x.arguments) is not None
        ]:
            self._run(fetch, watch, self._needed(suspects))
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


def _applied(kernel: Kernel, arguments: list[Any], room: Sequence[Array]) -> Array:
    """The kernel's result, in the first array of `room` if it can go there."""
    function = kernel.function
    direct = room and kernel.analytic and isinstance(function, np.ufunc)
    # A comparison is real even among complex steps, and so cannot take their result.
    if direct and room[0].dtype == np.result_type(*arguments):
        function(*arguments, out=room[0])
        return room[0]
    result: Array = function(*arguments)
    return result if result.flags.writeable else result.copy()  # It may be a known value itself.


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
