"""What a table's numbers say of its columns: which follow from which, and which add up."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from xlmc.budget import shapes
from xlmc.budget.headers import coverage_factor
from xlmc.budget.labels import Kind
from xlmc.budget.spelling import cleaned
from xlmc.budget.tables.claims import claims_in
from xlmc.budget.tables.table import Column, Table
from xlmc.budget.typed import Typed, agrees
from xlmc.engine.arrays import Array


@dataclass(frozen=True)
class Support:
    rows: int
    agreeing: int
    # Some agree although the result is not simply the size again.
    telling: bool

    @property
    def holds(self) -> bool:
        return self.rows > 0 and self.agreeing >= 0.6 * self.rows

    @property
    def proves(self) -> bool:
        return self.holds and self.telling


def is_sum_of(shown: Typed, parts: list[float]) -> bool:
    """Whether it is their root sum of squares, and could not be just the largest again."""
    if len(parts) < 2 or not max(parts):
        return False
    u, tolerance = math.hypot(*parts), max(shown.step * 0.51, 0.012 * abs(shown.value))
    return abs(abs(shown.value) - u) <= tolerance < abs(shown.value) - max(parts)


class Arithmetic:
    def __init__(self, table: Table, distribution: Column | None) -> None:
        self._table, self._distribution = table, distribution
        self._rows = np.array(table.sample, dtype=int)
        self.follows = cache(self._follows)
        self.adds_up = cache(self._adds_up)
        self._claims = {
            i: claims_in(table, i)
            for i in table.lines
            if table.labels[i].kind and i not in table.sample
        }
        words = [distribution.raw(i) if distribution else None for i in range(table.stop)]
        self._own = np.array([_own_divisor(word) for word in words])

    def _divisors(self, divisor: Column | None) -> Array:
        if divisor is None:
            return self._own
        return np.where(np.isnan(divisor.values), self._own, divisor.values)

    def _follows(
        self,
        result: Column,
        size: Column,
        divisor: Column | None,
        sensitivity: Column | None,
        is_limit: bool,
        any_unit: bool,
    ) -> Support:
        """Of result = size / divisor x sensitivity, where a blank divisor is the shape's own."""
        rows = self._rows
        shown, base, ones = result.values[rows], size.values[rows], np.ones(len(rows))
        factor = _blank_is_one(sensitivity.values[rows]) if sensitivity else ones
        own = self._divisors(divisor)[rows] if is_limit else ones
        known = ~np.isnan(own)
        # A shape's divisor may be for the half-width or the full one.
        options = np.where(known, own, np.array(shapes.LIKELY_DIVISORS)[:, None])
        options[0] *= np.where(known & is_limit & (divisor is None), 2, 1)
        with np.errstate(all="ignore"):
            expected = base * factor / options
            if any_unit:
                expected *= np.where(known, 10 ** np.round(np.log10(shown / expected)), 1)
            slack = 0.02 + (0 if is_limit else np.minimum(size.rounding[rows] / base / 2, 0.2))
            # Some usual divisor is near any figure, if that may be rounded either way.
            rounding = np.minimum(result.rounding[rows] * np.where(known, 1, 0.5), 0.2 * shown)
            close = np.abs(shown - expected) <= np.maximum(rounding, slack * expected)
            present, ratio = (shown > 0) & (base > 0), base / shown
            agreeing = present & close.any(axis=0)
            telling = (np.abs(ratio - 1) > 0.1) & (known | (np.abs(ratio - np.round(ratio)) > 0.1))
        # Rows that repeat one another are no more evidence than one of them.
        distinct = len(set(zip(base[agreeing], shown[agreeing], strict=True)))
        proof = distinct > 1 and bool((agreeing & telling).any())
        return Support(int(present.sum()), int(agreeing.sum()), proof)

    def _adds_up(
        self, size: Column, divisor: Column | None, sensitivity: Column | None, is_limit: bool
    ) -> float:
        """From 0 to 1: how well a total that the table states is the root sum of these squares."""
        with np.errstate(all="ignore"):
            terms = size.values / (_blank_is_one(self._divisors(divisor)) if is_limit else 1)
        if sensitivity:
            terms = terms * _blank_is_one(sensitivity.values)
        best = 0.0
        section: list[float] = []
        whole: list[float] = []
        for i in self._table.lines:
            if claims := self._claims.get(i):
                for claim in claims:
                    k = {Kind.EXPANDED: claim.label.k or 2.0}.get(claim.kind, 1.0)
                    stated = claim.figure.plain
                    if claim.kind is Kind.VARIANCE:
                        stated = Typed(math.sqrt(abs(stated.value)), 0)
                    if claim.states_u and any(
                        parts[1:] and agrees(stated, k * scale * math.hypot(*parts))
                        for parts in (section, whole)
                        for scale in {1, (stated.fraction and stated.fraction) or 1}
                    ):
                        own = claim.column == size.index or is_limit or bool(sensitivity)
                        best = max(best, (1 if own else 0.85) * (0.7 if k > 1 else 1))
                section = []
            elif not np.isnan(terms[i]):
                figures = (column.figures[i] for column in self._table.columns[size.index :])
                if not is_limit and any(x and is_sum_of(x, whole) for x in [next(figures)]):
                    best = max(best, 0.7)
                section.append(float(terms[i]))
                whole.append(float(terms[i]))
            elif any(
                (x := column.figures[i]) and is_sum_of(x, whole) for column in self._table.columns
            ):
                best = max(best, 0.6)
        return best


def _blank_is_one(factors: Array) -> Array:
    return np.where(np.isnan(factors), 1, factors)


def _own_divisor(word: object) -> float:
    shape = shapes.shape_in(word)
    return (shape and shape.divisor) or coverage_factor(cleaned(word)) or math.nan


def looks_like_divisors(column: Column) -> bool:
    values = column.values[column.table.sample]
    values = values[~np.isnan(values)].tolist()
    roots = sum(bool(shapes.shape_of_divisor(x)) for x in values)
    return roots > 0 and roots + sum(x in (1, 2, 3, 1.96) for x in values) >= 0.75 * len(values)


def looks_like_shares(column: Column, others: list[Column]) -> bool:
    """Whether it adds up to 100 % or to 1, and goes with another column or its square."""
    rows = column.table.sample
    values = np.nan_to_num(column.values[rows])
    whole = float(values.sum())
    if len(rows) < 2 or not any(abs(whole - x) <= 0.025 * x for x in (1, 100)):
        return False
    if whole > 2 or any(x and x.fraction for x in column.figures) or column.header.unit == "%":
        return len(others) > 1
    squares = (np.nan_to_num(x.values[rows]) ** 2 for x in others if x is not column)
    return any(x.any() and np.allclose(x / x.sum(), values, atol=0.02) for x in squares)


def is_proportional(a: Column, b: Column) -> bool:
    rows = [i for i in a.table.sample if a.values[i] > 0 and b.values[i] > 0]
    if not rows:
        return False
    largest = max(rows, key=lambda i: a.values[i])
    ratio = b.values[largest] / a.values[largest]
    tolerance = b.rounding[rows] / 2 + ratio * a.rounding[rows] / 2
    tolerance = np.minimum(tolerance, 0.2 * b.values[rows]) + 0.03 * b.values[rows]
    return bool(np.all(np.abs(b.values[rows] - ratio * a.values[rows]) <= tolerance))
