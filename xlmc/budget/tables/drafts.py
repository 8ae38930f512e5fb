"""A row as an input, before its table has settled on a unit."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace

from xlmc.budget import shapes
from xlmc.budget.headers import SIZES, Role
from xlmc.budget.remarks import Gravity
from xlmc.budget.shapes import Shape
from xlmc.budget.spelling import cleaned
from xlmc.budget.tables import divisors
from xlmc.budget.tables.amounts import Amount, Basis, Estimate, read_amount
from xlmc.budget.tables.described import described
from xlmc.budget.tables.lines import Line
from xlmc.budget.typed import Typed, is_infinite
from xlmc.budget.words import Concept
from xlmc.engine import distributions
from xlmc.engine.distribution import Distribution
from xlmc.errors import CellError, XlmcError, naming


@dataclass(frozen=True)
class Draft:
    line: Line
    estimate: Estimate
    distribution: Distribution
    dof: float
    sensitivity: Typed | None
    # The column that u comes from, what it holds, and what that was divided by.
    source: Role | None
    amount: Amount
    divisor: float
    reading: str

    @property
    def u(self) -> float:
        return self.distribution.u

    @property
    def c(self) -> float:
        return self.sensitivity.value if self.sensitivity else 1.0

    @property
    def rounding(self) -> float:
        """How far the figures that it is made from may have been rounded, as a fraction of it."""
        figures = [self.amount.typed] * (self.source is not Role.LIMITS)
        if self.sensitivity and f"{abs(self.c):e}"[1:8].strip(".0"):
            figures.append(self.sensitivity)
        return sum(min(x.step / 2 / abs(x.value), 0.34) for x in figures if x.value)


def read_draft(line: Line) -> Draft:
    """Its remarks are left in the line."""
    estimate, dof = _estimate(line), _dof(line)
    sensitivity = _sensitivity(line)
    if own := described(line, estimate):
        amount = Amount(own.u, estimate.unit, Typed(own.u, 0), estimate.unit, "")
        return Draft(line, estimate, own, dof, sensitivity, Role.U, amount, 1, f"u = {own.u:.6g}")
    sources = [role for role in SIZES if line.has(role)]
    while True:
        try:
            return _from(line, next(iter(sources), None), estimate, sensitivity, dof)
        except XlmcError as error:
            # A supporting cell may be prose, if the row's u is there.
            if (
                not sources[1:]
                or not _is_prose(line, sources[0])
                or not line.is_numeric(sources[1])
            ):
                raise
            reason = str(error).partition(": ")[2].split(". ")[0].rstrip(".")
            template = "{}, so the row's own " + sources[1].value + " is used."
            line.note(Gravity.NOTE, sources.pop(0), template, reason)


def _is_prose(line: Line, source: Role) -> bool:
    roles = (source, Role.DIVISOR) if source is Role.LIMITS else (source,)
    return any(isinstance(line.raw(role), str | CellError) for role in roles)


def _estimate(line: Line) -> Estimate:
    if Role.ESTIMATE not in line.strand.roles:
        return Estimate()
    typed = _supporting(line, Role.ESTIMATE, "0")
    book, cell = line.strand.table.sheet.book, line.at(Role.ESTIMATE)
    at_point = book.unmoved is not book and not (typed and typed.value)
    return Estimate(
        typed.plain.value if typed else 0.0,
        line.unit(Role.ESTIMATE, typed),
        typed.fraction if typed else None,
        zero_at_point=at_point and book.unmoved.value(cell) != book.value(cell),
    )


def _sensitivity(line: Line) -> Typed | None:
    if line.has(Role.SENSITIVITY) and not line.is_numeric(Role.CONTRIBUTION):
        typed = line.number(Role.SENSITIVITY)
    else:
        typed = _supporting(line, Role.SENSITIVITY, "1")
    return replace(typed.plain, unit=line.unit(Role.SENSITIVITY, typed)) if typed else None


def _supporting(line: Line, role: Role, default: str) -> Typed | None:
    """A number that the row can do without, if it says so in words."""
    word = cleaned(line.raw(role))
    try:
        if line.has(role):
            return line.number(role)
    except XlmcError:
        # "1,234" is a number, though not a clear one, and #REF! is what is left of one.
        if not isinstance(line.raw(role), str) or re.fullmatch(r"[-+]?[\d.,]+|#.+|NaN", word):
            raise
    if role is Role.SENSITIVITY and line.has(role):
        line.note(
            Gravity.NOTE,
            role,
            'the sensitivity "{}" is no number, so the contribution gives it.',
            word,
        )
    elif line.has(role) or any(map(str.isalpha, word)):
        # "n/a" may mean "not available" as well as "not applicable".
        lost = role is Role.ESTIMATE and any(map(str.isdigit, word))
        template = f'the {role.value} "{{}}" is taken as {default}.'
        line.note(Gravity.DOUBT if lost else Gravity.GUESS, role, template, word)
    return None


def _dof(line: Line) -> float:
    raw = line.raw(Role.DOF)
    if bound := re.fullmatch(r"[>≥]+=?\s*([1-9]\d*)", cleaned(raw)):
        return float(bound[1])
    if (
        is_infinite(raw)
        or (typed := _supporting(line, Role.DOF, "infinite") if line.has(Role.DOF) else None)
        is None
    ):
        n = _count(line)
        return n - 1 if n and not line.has(Role.DOF) else math.inf
    if typed.value <= 0:
        raise line.refusal(Role.DOF, "degrees of freedom must be positive.")
    return typed.value


def _count(line: Line) -> float | None:
    n = line.figure(Role.COUNT)
    return n.value if n and n.value > 1 else None


def _from(
    line: Line, source: Role | None, estimate: Estimate, sensitivity: Typed | None, dof: float
) -> Draft:
    if source is None:
        shape = divisors.named_shape(line, dof, "")
        if not line.has(Role.ESTIMATE) or shape not in (None, shapes.CONSTANT):
            raise XlmcError(
                f"{line.anchor}: this input has no uncertainty. Give it one, or 0 if it is a "
                "constant."
            )
        if shape is None:
            line.note(
                Gravity.NOTE,
                Role.NAME,
                "this row has no uncertainty, so it is taken as a constant.",
            )
        amount = Amount(0.0, estimate.unit, Typed(0, 0), estimate.unit, "")
        return Draft(
            line,
            estimate,
            distributions.Normal(estimate.value, 0),
            dof,
            sensitivity,
            None,
            amount,
            1,
            "a constant",
        )
    amount = read_amount(line, source, estimate)
    shape = divisors.named_shape(line, dof, amount.typed.note)
    c = abs(sensitivity.value) if sensitivity else 1.0
    divisor = _divisor(line, source, amount, shape, dof, c, estimate) if amount.value else 1.0
    u, reading = amount.value / divisor, f"{amount.reading} / {divisor:.5g}"
    if source is not Role.LIMITS and divisor == 1:
        reading = f"u = {amount.reading}"
    if source is Role.CONTRIBUTION or (
        source is Role.U and line.strand.reading.u_includes_sensitivity
    ):
        u, reading = u / c if c else 0.0, f"contribution {amount.reading} / sensitivity"
    if shape is None and u:
        shape = None if _count(line) else divisors.shape_by_divisor(line, source, divisor)
        if shape is None:
            line.note(
                Gravity.SHAPE,
                Role.DISTRIBUTION,
                "no distribution is given, so it is taken as normal.",
            )
    distribution = _distribution(
        line, shape or shapes.NORMAL, estimate.value, u, dof, amount, divisor
    )
    return Draft(line, estimate, distribution, dof, sensitivity, source, amount, divisor, reading)


def _divisor(
    line: Line,
    source: Role,
    amount: Amount,
    shape: Shape | None,
    dof: float,
    c: float,
    estimate: Estimate,
) -> float:
    of_readings = Concept.DEVIATION in line.strand.roles[source].header.concepts
    n = _count(line)
    if source is not Role.LIMITS:
        if of_readings and n:
            line.note(
                Gravity.NOTE, Role.COUNT, "u is that of the mean: the standard deviation / √n."
            )
            return math.sqrt(n)
        return amount.k or 1.0
    shown = _shown_divisor(line, amount, c, estimate)
    divisor = divisors.typed_divisor(line, shape, shown) or divisors.stated_divisor(
        line, amount, shape, dof, shown
    )
    of_mean = n and (divisor or 1) * math.sqrt(n)
    if of_mean and (
        math.isclose(shown, of_mean, rel_tol=0.1) if shown else of_readings and (divisor or 1) == 1
    ):
        return of_mean
    if divisor is None and shown:
        near = min(shapes.LIKELY_DIVISORS, key=lambda x: abs(x / shown - 1))
        u = line.figure(Role.U) or line.figure(Role.CONTRIBUTION)
        assert u
        return (
            near if abs(near / shown - 1) <= min(u.step / 2 / abs(u.value), 0.1) + 1e-9 else shown
        )
    return divisor or divisors.assumed_divisor(line, shape)


def _shown_divisor(line: Line, limit: Amount, c: float, estimate: Estimate) -> float | None:
    """The divisor that the row's own u, or else its contribution, implies."""
    role = Role.U if line.is_numeric(Role.U) else Role.CONTRIBUTION
    if line.is_numeric(role):
        with suppress(XlmcError):
            shown = read_amount(replace(line, remarks=type(line.remarks)()), role, estimate)
            scaled = role is Role.CONTRIBUTION or line.strand.reading.u_includes_sensitivity
            alike = shown.basis is limit.basis or Basis.OF_ESTIMATE in (shown.basis, limit.basis)
            for size in (
                (limit.value / shown.value, abs(limit.typed.value / shown.typed.value))
                if shown.value
                else ()
            ):
                if 0.9 < size * (c if scaled else 1) < 15 and (alike or scaled):
                    return size * (c if scaled else 1)
    return None


def _distribution(
    line: Line, shape: Shape, x: float, u: float, dof: float, amount: Amount, divisor: float
) -> Distribution:
    with naming(line.at(Role.DISTRIBUTION)):
        if shape is shapes.CONSTANT and u:
            raise XlmcError(f"a constant cannot have the uncertainty {u:g}.")
        distribution = shape.make(x + amount.bias, u, dof)
        if amount.bias and line.has(Role.ESTIMATE):
            below, above = amount.value - amount.bias, amount.value + amount.bias
            if shape is shapes.NORMAL:
                distribution = distributions.Asymmetric(x, below / divisor, above / divisor)
            elif shape is shapes.TRIANGULAR:
                distribution = distributions.Triangular(x - below, x + above, x)
    if amount.bias and line.has(Role.ESTIMATE):
        template = (
            "the limits are not symmetric, so the expectation is {:.6g} and not the estimate."
        )
        line.note(Gravity.NOTE, Role.LIMITS, template, distribution.estimate)
    elif abs(distribution.u - u) > 1e-3 * u:
        raise line.refusal(
            Role.ESTIMATE,
            "the limits are lost in the 16 digits of the estimate. Give the deviation from the "
            "nominal value.",
        )
    return distribution
