"""Distributions as budgets name them, and as their divisors reveal them."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from xlmc.budget.spelling import cleaned
from xlmc.budget.words import Concept, concepts, phrases
from xlmc.engine import distributions as d
from xlmc.engine.distribution import Distribution
from xlmc.errors import XlmcError, listing, suggestion


@dataclass(frozen=True)
class Shape:
    name: str
    # From the estimate, u and the degrees of freedom.
    make: Callable[[float, float, float], Distribution]
    # Half-width / u, for the shapes that have limits.
    divisor: float | None = None

    def own_root(self, divisor: float, step: float) -> float | None:
        """The divisor for a half-width or a full one, if the typed one is it, rounded."""
        roots = (self.divisor, 2 * self.divisor) if self.divisor else ()
        rounding = max(step if step < 0.5 else 0, 1e-9)
        return next((x for x in roots if abs(divisor - x) <= rounding), None)


def _bounded(name: str, make: Callable[[float, float], Distribution], divisor: float) -> Shape:
    return Shape(name, lambda x, u, dof: make(x - u * divisor, x + u * divisor), divisor)


def _gamma(x: float, u: float, dof: float) -> Distribution:
    if x <= 0:
        raise XlmcError("a gamma distribution needs a positive estimate.")
    return d.Gamma((x / u) ** 2, u * u / x) if u else d.Normal(x, 0)


def _beta(x: float, u: float, dof: float) -> Distribution:
    if not 0 < x < 1:
        raise XlmcError("a beta distribution needs an estimate between 0 and 1.")
    return d.Beta(x, u)


def _poisson(x: float, u: float, dof: float) -> Distribution:
    """A row that gives no count has only its u, and the limit of many counts is normal."""
    return _gamma(x, u, dof) if x > u else d.Normal(x, u)


NORMAL = Shape("Normal", lambda x, u, dof: d.Normal(x, u))
STUDENT = Shape("t", d.T)
CONSTANT = Shape("Constant", NORMAL.make)
RECTANGULAR = _bounded("Rectangular", d.Uniform, math.sqrt(3))
TRIANGULAR = _bounded("Triangular", d.Triangular, math.sqrt(6))
U_SHAPED = _bounded("U-shaped", d.UShape, math.sqrt(2))
EXPONENTIAL = Shape("Exponential", lambda x, u, dof: d.ShiftedExponential(u, x))
# A lone T, which labs use for both t and triangular.
EITHER_T = Shape("T", d.T)

_SHAPES = {
    Concept.LOGNORMAL: Shape("Lognormal", lambda x, u, dof: d.LogNormal(x, u)),
    Concept.NORMAL: NORMAL,
    Concept.RECTANGULAR: RECTANGULAR,
    Concept.TRIANGULAR: TRIANGULAR,
    Concept.U_SHAPED: U_SHAPED,
    Concept.STUDENT: STUDENT,
    Concept.EXPONENTIAL: EXPONENTIAL,
    Concept.GAMMA: Shape("Gamma", _gamma),
    Concept.BETA: Shape("Beta", _beta),
    Concept.POISSON: Shape("Poisson", _poisson),
    Concept.TWO_POINT: _bounded("Two-point", lambda a, b: d.Discrete((a, b)), 1),
    Concept.CONSTANT: CONSTANT,
}
USUAL_DIVISORS = {str(k): k for k in (1, 2, 3)} | {f"√{n}": math.sqrt(n) for n in (3, 2, 6, 12)}
# With the k of a normal 95 % interval.
LIKELY_DIVISORS = (*USUAL_DIVISORS.values(), 1.96)
# Outside a Distribution column, these are the names of quantities.
_GREEK = (_SHAPES[Concept.BETA], _SHAPES[Concept.GAMMA])
NAMES = [shape.name for shape in _SHAPES.values()]
_BESIDE = {Concept.DISTRIBUTION, Concept.FILLER, Concept.TYPE, Concept.TYPE_B, Concept.CONFIDENCE}
_BESIDE |= {Concept.WIDTH, Concept.STANDARD, Concept.DEVIATION, Concept.DOF, Concept.LIMIT}
# These name a shape only where no other word does: "Discrete uniform" is rectangular.
_ALONE = {Concept.ASYMMETRIC: NORMAL, Concept.DISCRETE: _SHAPES[Concept.TWO_POINT]}
_BESIDE |= _ALONE.keys()
_MARK = re.compile(r"k\d*|\d+[sσ]?|[σsbν]|sqrt|β")


class Named(NamedTuple):
    """What a Distribution cell says. "Type B" names no shape."""

    shape: Shape | None
    # The words that were not understood.
    rest: str


def named(value: object) -> Named:
    text = cleaned(value)
    if found := _named(text):
        return found
    if Concept.TRAPEZOIDAL in concepts(text):
        raise XlmcError('a trapezoid needs its top / base ratio, as in "Trapezoidal (beta=0.5)".')
    hint = suggestion(text, NAMES) or f" Use one of: {listing(NAMES)}."
    raise XlmcError(f'"{text}" is not a distribution.{hint}')


def shape_in(value: object) -> Shape | None:
    """The shape that a cell names, if it says nothing else."""
    return _shape_in(value) if isinstance(value, str) and len(value) < 60 else None


@lru_cache(maxsize=4096)
def _shape_in(text: str) -> Shape | None:
    found = _named(cleaned(text))
    return found.shape if found and not found.rest and found.shape not in _GREEK else None


def shape_among(text: str) -> Shape | None:
    """The shape that a longer text spells out, as "Resolution (rectangular)" does."""
    found = _named(text)
    bounded = found and found.shape and (found.shape.divisor or 1) > 1
    return found.shape if found and bounded else shape_in(text)


@lru_cache(maxsize=4096)
def _named(text: str) -> Named | None:
    if Concept.TRAPEZOIDAL in concepts(text):
        return _trapezoid(text)
    spelt: list[Shape] = []
    letters: list[Shape] = []
    rest, type_a = [], False
    for words, meanings in phrases(text):
        shapes = [_SHAPES[x] for x in meanings if x in _SHAPES] + [EITHER_T] * (words == "t")
        if shapes:
            (spelt if len(words) > 2 or not words.isascii() else letters).append(shapes[0])
        elif Concept.TYPE_A in meanings or words in ("a", "а"):
            type_a = True
        elif not (meanings & _BESIDE or _MARK.fullmatch(words)):
            rest.append(words)
    # A letter counts only where no word says otherwise.
    found = set(spelt or ([] if rest else letters))
    if found == {NORMAL, STUDENT}:
        found = {STUDENT}
    found = found or {shape for concept, shape in _ALONE.items() if concept in concepts(text)}
    if len(found) > 1 or (rest and not found):
        return None
    shape = next(iter(found), None)
    if (type_a and shape in (None, NORMAL)) or (shape is EITHER_T and len(text) > 2):
        shape = STUDENT
    return Named(shape, " ".join(rest))


def _trapezoid(text: str) -> Named | None:
    match = re.search(r"\d*[.,]?\d+", text)
    if not match or (beta := float(match[0].replace(",", "."))) > 1:
        return None
    divisor = 1 / d.Trapezoid(-1, 1, beta).u
    return Named(_bounded("Trapezoidal", lambda a, b: d.Trapezoid(a, b, beta), divisor), "")


def shape_of_divisor(divisor: float) -> Shape | None:
    """The shape whose own divisor this is, to the three digits of 1.73 or the two of 0.58."""
    for shape in (RECTANGULAR, TRIANGULAR, U_SHAPED):
        assert shape.divisor
        for root in (shape.divisor, 2 * shape.divisor):
            if math.isclose(divisor, root, rel_tol=0.006):
                return shape
    return None


def says_full_width(text: str) -> bool:
    """As "Rectangular (resolution)" does: the limit beside it is the whole width."""
    return Concept.WIDTH in concepts(text)
