"""A compiled model, checked on a few trials against its formulas evaluated cell by cell.

Only the formulas that depend on an input are evaluated again, over cells that were read already.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xlmc.calling.registry import FUNCTIONS
from xlmc.engine.arrays import Array
from xlmc.engine.problem import Fetch
from xlmc.errors import NUM, CellError, XlmcError
from xlmc.formula.address import Area
from xlmc.formula.complex_values import complex_in, parts_of, spelled
from xlmc.formula.evaluator import Evaluator, Frame
from xlmc.formula.operands import Operand
from xlmc.formula.operators import caught
from xlmc.formula.program import Program, postorder
from xlmc.formula.terms import Kind, Term
from xlmc.formula.tree import Call
from xlmc.formula.values import Scalar, Unsupported, Value, has_terms, tidy, unwrapped
from xlmc.formulation.tracing import ModelTracer, text_frame

# The trials to choose from, and the most that are replayed.
CANDIDATES = 500
_MOST_TRIALS = 8
# A large model gets fewer of both, so that an edit stays fast.
_TERMS_REPLAYED = 2000
_VALUES_HELD = 2_000_000
# As a part of the output's scale. Sums taken in another order differ by far less.
_TOLERANCE = 1e-4


class Compiled(NamedTuple):
    """A model as traced: its output, and the inputs in the order in which they are fetched."""

    tracer: ModelTracer
    output: Term
    leaves: list[Term]
    source: str | Area


@np.errstate(all="ignore")
def compare_with_cells(model: Compiled, fetch: Fetch, scale: float) -> None:
    """Refuse a model whose outputs on these trials are not what its formulas give."""
    terms = list(postorder(model.output))
    n = min(CANDIDATES, max(_VALUES_HELD // len(terms), 1))
    draws = [fetch(i)[:n] for i in range(len(model.leaves))]
    outputs = Program(model.output, model.leaves, "")(lambda i: draws[i].copy())
    values = _values(terms, dict(zip(model.leaves, draws, strict=True)))
    most = min(max(_TERMS_REPLAYED // len(terms), 1), _MOST_TRIALS)
    replay = _Replay(model.tracer)
    for trial in _telling_trials(values, outputs, most):
        result = replay.run({x: _shown(x, row[trial]) for x, row in values.items()}, model.source)
        compiled = float(outputs[trial])
        if result is None or _agree(result, compiled, _TOLERANCE * scale):
            continue
        if not _agree(result, compiled, _rounding_error(terms, values)):
            shown = f"{result:.10g}" if isinstance(result, float) else result
            raise XlmcError(
                f"on trial {trial + 1} the model gives {compiled:.10g}, but cell by cell its "
                f"formulas give {shown}. xlmc cannot run {replay.culprit or 'it'} over trials as "
                "it is written. Write that formula in another way."
            )


def _values(terms: list[Term], values: dict[Term, Array], jitter: float = 0.0) -> dict[Term, Array]:
    """Add each term's values to the inputs'. `jitter` is a relative error given to each step."""
    rng = np.random.default_rng(0) if jitter else None
    for term in terms:
        if term.kernel:
            given = (values[x] if isinstance(x, Term) else np.float64(x) for x in term.arguments)
            row = np.asarray(term.kernel.function(*given), dtype=float)
            if rng and (row != np.rint(row)).any():
                row = row * (1 + jitter * rng.standard_normal(len(row)))
            values[term] = row
    return values


def _rounding_error(terms: list[Term], values: dict[Term, Array]) -> float:
    """A bound on what binary rounding does to the output, where large terms cancel."""
    shaken = _values(terms, dict(values), jitter=1e-14)
    return float(np.median(np.abs(shaken[terms[-1]] - values[terms[-1]])))


def _telling_trials(values: Mapping[Term, Array], outputs: Array, most: int) -> list[int]:
    """The two extremes, then trials that take a branch, or meet an error, that no other does."""
    chosen = list(dict.fromkeys([int(outputs.argmax()), int(outputs.argmin())]))
    for term, row in values.items():
        if term.kernel and len(chosen) < most:
            failed = ~np.isfinite(row)
            whole = bool((failed | (row == np.rint(row))).all())
            branches = np.where(failed, math.inf, row if whole else 0)
            if (branches != branches[0]).any():
                kinds, firsts = np.unique(branches, return_index=True)
                if len(kinds) <= _MOST_TRIALS:
                    chosen += firsts[~np.isin(kinds, branches[chosen])].tolist()
    return chosen[:most]


def _shown(term: Term, value: float) -> Scalar:
    if not math.isfinite(value):
        return CellError(NUM)
    return bool(value) if term.kind is Kind.LOGICAL else float(value)


def _agree(single: Scalar, compiled: Scalar, tolerance: float) -> bool:
    if isinstance(single, float | bool) and isinstance(compiled, float | bool):
        return abs(single - compiled) <= tolerance + 1e-12 * abs(compiled)
    # Over trials, text and errors are alike: no number.
    return not isinstance(single, float | bool) and not isinstance(compiled, float | bool)


class _Replay(Evaluator):
    """Reads what the tracer read, with each term's value on one trial."""

    def __init__(self, tracer: ModelTracer) -> None:
        super().__init__(tracer.book)
        self._tracer = tracer
        self._read: dict[Area, Value] = {}
        self._values: dict[Term, Scalar] = {}
        # The first formula that differed from its term.
        self.culprit = ""

    def run(self, values: dict[Term, Scalar], source: str | Area) -> Scalar:
        """The model's value; None where it cannot be had."""
        self._values, self.culprit, tracer = values, "", self._tracer
        try:
            for at, terms in list(tracer.traced.items()):
                shown = self.shown(tracer.formulas[at]).ravel().tolist()
                for term, single in zip(terms.flat, shown, strict=True):
                    if isinstance(term, Term) and term.kernel:
                        self._keep(term, single)
            if isinstance(source, Area):
                result = self.read(source)
            else:
                assert tracer.tree
                frame = text_frame(self, tracer.context.cell)
                result = unwrapped(frame.whole(frame.evaluate(tracer.tree)))
        except Unsupported:
            return None
        if isinstance(result, str) and (z := complex_in(result)) is not None and not z.imag:
            return z.real  # An IM function gives even a real result as text.
        return None if isinstance(result, np.ndarray) else result

    def _keep(self, term: Term, single: Scalar) -> None:
        if not self.culprit and not _agree(single, self._values.get(term, single), 0.0):
            self.culprit = term.origin
        self._values[term] = single

    def _on_trial(self, value: Value) -> Value:
        if (parts := parts_of(value)) and value not in self._values:
            shown: Scalar = caught(spelled, *map(self._on_trial, parts))
            return shown
        if isinstance(value, Term):
            return self._values.get(value, _shown(value, value.estimate))
        if not (isinstance(value, np.ndarray) and has_terms(value)):
            return value
        grid = value.copy()
        for place, x in np.ndenumerate(value):
            if isinstance(x, Term):
                grid[place] = self._on_trial(x)
        return tidy(grid)

    def read(self, area: Area) -> Value:
        if area not in self._read:
            self._read[area] = self._tracer.read(area)
        return self._on_trial(self._read[area])

    def bound(self, reference: str, frame: Frame) -> Value:
        return self._on_trial(self._tracer.bound(reference, frame))

    def call(self, node: Call, frame: Frame) -> Operand:
        if node.name not in FUNCTIONS:
            return super().call(node, frame)
        result = self._tracer.results.get((frame.cell, frame.inside, node))
        if result is None or "LAMBDA" in frame.inside:
            raise Unsupported(node.name)
        return self._on_trial(result) if isinstance(result, Term | np.ndarray) else result
