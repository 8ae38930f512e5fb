"""A row against its own u and contribution: what they reveal of units, and where they differ."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace

from xlmc.budget import units
from xlmc.budget.headers import Role
from xlmc.budget.remarks import Gravity, Remarks
from xlmc.budget.shapes import USUAL_DIVISORS
from xlmc.budget.tables.amounts import Amount, Basis, read_amount
from xlmc.budget.tables.drafts import Draft
from xlmc.budget.totals.roots import made_from
from xlmc.budget.typed import agrees
from xlmc.errors import XlmcError

_UNIT_STEPS = (2, 3, 6, 9, 12, 15, 18)


@dataclass(frozen=True)
class Term:
    """What a row adds to the sum: `factor` x sensitivity x u, in `unit`."""

    draft: Draft
    factor: float
    unit: str
    # The sensitivity that the row's figures imply besides its own.
    implied: float = 1.0
    # For a contribution that is a fraction of the estimate, the fraction that 1 stands for.
    fraction: float | None = None
    # The contribution as the sheet has it, and why that is not this one.
    shown: float | None = None
    fault: str = ""

    @property
    def slope(self) -> float:
        return self.draft.c * self.implied

    @property
    def coefficient(self) -> float:
        return self.factor * self.slope

    @property
    def size(self) -> float:
        return abs(self.coefficient) * self.draft.u


def own_term(draft: Draft) -> Term:
    """The row's sensitivity times its u in the estimate's unit."""
    amount, sensitivity = draft.amount, draft.sensitivity
    if draft.source is Role.CONTRIBUTION or abs(draft.c) == 1:
        return Term(draft, 1.0, amount.unit)
    above, slash, below = sensitivity.unit.partition("/") if sensitivity else ("", "", "")
    factor = units.conversion(amount.unit, below) if slash and amount.unit else None
    return Term(draft, factor or 1.0, above if factor else "")


def typed_term(draft: Draft) -> Term:
    """The row's sensitivity times its u in the unit that it is typed in."""
    amount = draft.amount
    relative = amount.basis is Basis.OF_ESTIMATE
    unit = (
        amount.typed_unit
        if abs(draft.c) == 1 or relative or draft.source is Role.CONTRIBUTION
        else ""
    )
    return Term(
        draft, amount.as_typed, unit, fraction=units.pure_number(unit) if relative else None
    )


def _shown(draft: Draft, role: Role) -> Amount | None:
    line = draft.line
    if (
        role is draft.source
        or not line.has(role)
        or (role is Role.U and draft.source is Role.CONTRIBUTION)
    ):
        return None
    try:
        return read_amount(replace(line, remarks=Remarks()), role, draft.estimate)
    except XlmcError as error:
        line.note(Gravity.NOTE, role, "{} It was not needed.", str(error).partition(": ")[2])
        return None


def _factors(draft: Draft, shown: Amount) -> list[tuple[float, float | None]]:
    """The changes of unit that the row itself accounts for, each with its fraction, if relative."""
    amount, x = draft.amount, abs(draft.estimate.value)
    typed = typed_term(draft)
    found: list[tuple[float, float | None]] = [
        (1.0, None),
        (typed.factor, typed.fraction),
        (own_term(draft).factor, None),
    ]
    if (
        amount.unit
        and shown.typed_unit
        and (factor := units.conversion(amount.unit, shown.typed_unit))
    ):
        found.insert(0, (factor, None))
    if x:
        stated = units.pure_number(shown.typed_unit)
        found += [(1 / (x * each), each) for each in ([stated] if stated else (1, 0.01, 1e-6))]
    return found


class Checker:
    """Knows the habits of a table, so that a row's slip is not taken for a change of unit."""

    def __init__(self, drafts: list[Draft]) -> None:
        self._drafts = [x for x in drafts if x.u]
        self._scales = {role: self._usual_scale(role) for role in (Role.U, Role.CONTRIBUTION)}
        self._strays = {role: self._mostly_unexplained(role) for role in self._scales}

    def _slope(self, draft: Draft, role: Role) -> float:
        scaled = role is Role.CONTRIBUTION or draft.line.strand.reading.u_includes_sensitivity
        return abs(draft.c) if scaled else 1.0

    def _power(self, draft: Draft, role: Role, shown: Amount) -> int | None:
        expected = draft.u * self._slope(draft, role) * draft.amount.as_typed
        if not (expected and shown.typed.value):
            return None
        power = round(math.log10(abs(shown.typed.value) / expected))
        return power if agrees(shown.typed, expected * 10.0**power) else None

    def _quiet(self, role: Role) -> list[tuple[Draft, Amount]]:
        pairs = (
            (x, _shown(replace(x, line=replace(x.line, remarks=Remarks())), role))
            for x in self._drafts
            if x.line.has(role)
        )
        return [(draft, shown) for draft, shown in pairs if shown and shown.value]

    def _usual_scale(self, role: Role) -> float:
        powers = Counter(self._power(draft, role, shown) for draft, shown in self._quiet(role))
        power, count = next(iter(powers.most_common(1)), (0, 0))
        return 10.0**power if power and count > powers.total() / 2 else 1.0

    def _mostly_unexplained(self, role: Role) -> bool:
        pairs = self._quiet(role)
        odd = sum(
            not (self._match(x, role, shown) or self._slip(x, role, shown)) for x, shown in pairs
        )
        return odd > 1 and odd >= len(pairs) / 3

    def _match(self, draft: Draft, role: Role, shown: Amount) -> tuple[float, float | None] | None:
        expected = draft.u * self._slope(draft, role)
        options = [
            *_factors(draft, shown),
            (self._scales[role] * draft.amount.as_typed, typed_term(draft).fraction),
        ]
        if not shown.typed.value:  # Rounded to nothing, which any small factor would explain.
            options.insert(0, options[-1])
        return next((x for x in options if agrees(shown.typed, expected * x[0])), None)

    def _slip(self, draft: Draft, role: Role, shown: Amount) -> str:
        """The usual mistake that would give the figure shown."""
        line, slope = draft.line, self._slope(draft, role)
        u = draft.u * draft.amount.as_typed * self._scales[role]
        if slope != 1 and agrees(shown.typed, u):
            return f"{line.at(role)} leaves out the sensitivity of {draft.c:.4g}"
        if draft.source is Role.LIMITS:
            for name, divisor in USUAL_DIVISORS.items():
                exact = abs(abs(shown.typed.value) - u * slope * draft.divisor / divisor)
                if exact <= max(
                    shown.typed.step * 0.51, 0.005 * abs(shown.typed.value)
                ) and draft.line.has(Role.DISTRIBUTION):
                    shape = draft.distribution.label
                    return (
                        f"{line.at(role)} has the divisor {name}, where this {shape} input has "
                        f"{draft.divisor:.4g}"
                    )
        return ""

    def term(self, draft: Draft) -> Term:
        """The row's term in the unit of the table's last column."""
        term = typed_term(draft)
        for role in (Role.U, Role.CONTRIBUTION):
            if shown := _shown(draft, role):
                term = self._against(term, role, shown)
            elif role is not draft.source and role in draft.line.strand.roles:
                term = replace(term, factor=term.factor * self._scales[role])
        return term

    def _against(self, earlier: Term, role: Role, shown: Amount) -> Term:
        draft, line = earlier.draft, earlier.draft.line
        slope, size = self._slope(draft, role), abs(shown.typed.value)
        rest = 1.0 if role is Role.CONTRIBUTION or slope != 1 else abs(draft.c)
        unit = shown.typed_unit if rest == 1 else ""
        expected = draft.u * slope
        if match := self._match(draft, role, shown):
            factor, fraction = match
            unit = unit or (earlier.unit if factor == earlier.factor else "")
            return Term(draft, factor, unit, fraction=fraction, shown=size * rest)
        base = replace(earlier, shown=size * rest)
        if not expected:
            return replace(base, fault=f"{line.at(role)} is {size:.4g} where the row gives 0")
        expected *= earlier.factor
        ratio = size / expected
        adopted = Term(draft, earlier.factor, unit, ratio, earlier.fraction, size * rest)
        power = self._power(draft, role, shown)
        if earlier.fault and earlier.shown and agrees(shown.typed, earlier.shown):
            return base
        if power is not None and abs(power) in _UNIT_STEPS:
            template = (
                f"the {role.value} is 10^{{}} times what the row gives, which is taken as a "
                "change of unit."
            )
            line.note(Gravity.GUESS, role, template, power)
            return Term(draft, draft.amount.as_typed * 10.0**power, unit, shown=size * rest)
        fault = self._slip(draft, role, shown)
        if size and not fault and abs(ratio - 1) <= draft.rounding + shown.typed.rounding / size:
            return adopted  # The contribution has more digits than what it is made from.
        if size and (
            self._strays[role] or (not fault and _implies_more(draft, role, unit, ratio, power))
        ):
            template = f"the {role.value} is used, which implies a sensitivity of {{:.4g}}."
            line.note(Gravity.GUESS, role, template, ratio * draft.c)
            return adopted
        template = (
            f"the {role.value} is {{:.4g}}, but the rest of the row gives {{:.4g}}, which is used."
        )
        line.note(Gravity.CONFLICT, role, template, size, expected)
        return replace(
            base, fault=fault or f"{line.at(role)} is {size:.4g} where its row gives {expected:.4g}"
        )


def _implies_more(draft: Draft, role: Role, unit: str, ratio: float, power: int | None) -> bool:
    """Whether a figure that its row does not give has a factor that the table does not show."""
    line, book = draft.line, draft.line.strand.table.sheet.book
    if draft.source and book.formula(line.at(role)):
        return line.at(draft.source) in made_from(book, line.at(role))
    if draft.sensitivity is None and (
        role is Role.CONTRIBUTION
        or (Role.SENSITIVITY not in line.strand.roles and power is None and not 0.3 < ratio < 3)
    ):
        return True
    own = draft.amount.unit
    return bool(unit and own) and abs(draft.c) == 1 and units.conversion(own, unit) is None


def rough_size(draft: Draft) -> float:
    """The row's contribution as the sheet has it, for telling totals from inputs."""
    reading = draft.line.strand.reading
    if (final := reading.final.figures[draft.line.i]) and reading.roles.get(
        Role.LIMITS
    ) is not reading.final:
        scaled = Role.CONTRIBUTION in reading.roles or reading.u_includes_sensitivity
        return abs(final.value) * (1 if scaled else abs(draft.c))
    return typed_term(draft).size
