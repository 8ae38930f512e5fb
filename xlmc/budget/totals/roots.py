"""A total's formula as a root sum of squares: its terms, and what stands outside the root."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np

from xlmc.budget.shapes import shape_of_divisor
from xlmc.budget.totals.algebra import Factor, Step, Use, addends, factors, product, start
from xlmc.formula.address import Area
from xlmc.formula.book import Book
from xlmc.formula.evaluator import Evaluator
from xlmc.formula.tree import Call, Literal, calls
from xlmc.formula.values import Unsupported


@dataclass(frozen=True)
class Term:
    """One contribution, as the product of its own factors and of those of enclosing roots."""

    factors: tuple[Factor, ...]
    # The steps that lead to the sum that it is in.
    base: tuple[Step, ...]
    scale: float = 1.0
    # Whether the formulas square it. If not, the sheet gives its variance.
    squared: bool = True

    @property
    def value(self) -> float:
        return product(self.factors) * self.scale

    @property
    def shared(self) -> int:
        """How many steps all its factors have in common."""
        trails = zip(*(x.part.trail for x in self.factors), strict=False)
        return sum(1 for _ in takewhile(lambda steps: len(set(steps)) == 1, trails))

    @property
    def cells(self) -> list[Area]:
        """The cells that hold the whole term or its square, the outermost first."""
        return self.factors[0].cells[len(self.base) : self.shared]

    @property
    def sources(self) -> list[Area]:
        """Every cell that it is made from."""
        return list(dict.fromkeys(x for f in self.factors for x in f.cells[len(self.base) :]))

    @property
    def divisor(self) -> Factor | None:
        """The factor that is some shape's divisor. The √n of a mean is not."""
        if any(
            x.name.startswith(("STDEV", "VAR")) for f in self.factors for x in calls(f.part.node)
        ):
            return None
        found = (x for x in self.factors if _may_divide(x, self.factors) and x.multiplier)
        return next((x for x in found if shape_of_divisor(1 / abs(x.multiplier))), None)


def _may_divide(factor: Factor, among: tuple[Factor, ...]) -> bool:
    node = factor.part.node
    if factor.use is not Use.NUMBER or (isinstance(node, Call) and node.name.startswith("COUNT")):
        return False
    # A literal 0.577 divides; a 0.577 in a cell of its own may be the uncertainty itself.
    written = isinstance(node, Literal) and any(not isinstance(x.part.node, Literal) for x in among)
    return factor.part.power < 0 or written


@dataclass
class Root:
    cell: Area
    # The sum of squares itself.
    radicand: Factor
    outside: list[Factor]
    terms: list[Term] = field(default_factory=list)
    # Addends under the root that are products of two terms.
    covariances: list[list[Factor]] = field(default_factory=list)
    # What is added to the root, and not to the squares under it.
    added: list[Term] = field(default_factory=list)
    # The cells of the roots inside this one.
    nested: list[Area] = field(default_factory=list)

    @property
    def home(self) -> Area:
        """The cell whose formula takes the root."""
        return [step.cell for step in self.radicand.part.trail if step.power == 1][-1]


def _as_term(book: Book, cell: Area) -> Term:
    try:
        with np.errstate(all="ignore"):
            return Term(tuple(factors(start(book, cell))), ())
    except (Unsupported, OverflowError):
        return Term((), ())


def divisor_in(book: Book, cell: Area) -> float | None:
    """The shape's divisor that the cell's formula has, as =0.05/SQRT(3) does."""
    found = _as_term(book, cell).divisor
    return 1 / abs(found.multiplier) if found else None


def made_from(book: Book, cell: Area) -> list[Area]:
    """The cells that are factors of the cell's formula."""
    return _as_term(book, cell).sources


def mentioned(book: Book, cell: Area) -> list[Area]:
    """The cells and ranges in the cell's own formula."""
    with suppress(Unsupported):
        if formula := book.formula(cell):
            return Evaluator(book).precedents_of(formula)
    return []


def root_of(book: Book, cell: Area) -> Root | None:
    """None if the cell's formula is no root sum of squares."""
    try:
        with np.errstate(all="ignore"):
            return _root(cell, factors(start(book, cell)))
    except (Unsupported, OverflowError):
        return None


def _root(cell: Area, found: list[Factor]) -> Root | None:
    roots = [x for x in found if x.is_root]
    if len(roots) == 1:
        root = Root(cell, roots[0], [x for x in found if x is not roots[0]])
        _gather(root, roots[0], 1.0)
        _set_covariances_aside(root)
        return root if root.terms else None
    sums = [x for x in found if x.is_sum and x.part.power == 1]
    if roots or len(sums) != 1 or len(parts := addends(sums[0].part)) > 4:
        return None
    rooted = [(part, inner) for part in parts if (inner := _root(cell, part))]
    if len(rooted) != 1:
        return None
    ((own, root),) = rooted
    root.outside += [x for x in found if x is not sums[0]]
    for part in (x for x in parts if x is not own and product(x)):
        square = all(x.part.squared for x in part)  # A bracket that closes too soon.
        root.added.append(Term(_halved(part) if square else tuple(part), sums[0].part.trail))
    return root


def _halved(found: list[Factor]) -> tuple[Factor, ...]:
    return tuple(replace(x, part=replace(x.part, power=x.part.power / 2)) for x in found)


def _gather(root: Root, radicand: Factor, scale: float) -> None:
    for addend in addends(radicand.part):
        squared = any(x.part.squared or _is_variance(x) for x in addend)
        term = Term(_halved(addend), radicand.part.trail, scale, squared)
        if product(addend) < 0:
            root.covariances.append(addend)
        elif inner := _sub_budget(term):
            root.nested += inner.cells[len(term.base) :]
            _gather(root, inner, scale * product(x for x in term.factors if x is not inner))
        elif term.value or term.sources:
            root.terms.append(replace(term, squared=squared or not term.value))


def _is_variance(factor: Factor) -> bool:
    return any(call.name.startswith(("VAR", "DEVSQ")) for call in calls(factor.part.node))


def _sub_budget(term: Term) -> Factor | None:
    """The root that the term is a multiple of, unless that is a limit or a standard deviation."""
    roots = [x for x in term.factors if x.is_root]
    if len(roots) != 1 or term.divisor or len(roots[0].part.trail) > 12:
        return None
    if any(math.isclose(x.part.power, -0.5) for x in term.factors):
        return None
    inner = [x for x in addends(roots[0].part) if product(x)]
    squares = all(product(x) > 0 and any(f.part.squared or f.is_sum for f in x) for x in inner)
    return roots[0] if inner and squares else None


def _set_covariances_aside(root: Root) -> None:
    for term in [x for x in root.terms if not x.squared]:
        doubled = [replace(x, part=replace(x.part, power=2 * x.part.power)) for x in term.factors]
        if pair_in(root, doubled):
            root.terms.remove(term)
            root.covariances.append(doubled)


def pair_in(root: Root, covariance: list[Factor]) -> tuple[int, int] | None:
    """The two terms that a covariance is made of."""
    used = {cell for factor in covariance for cell in factor.cells}
    pair = [
        i
        for i, term in enumerate(root.terms)
        if term.squared
        and term.value
        and (leaves := {x.cells[-1] for x in term.factors if len(x.cells) > len(term.base)})
        and leaves <= used
    ]
    return (pair[0], pair[1]) if len(pair) == 2 else None
