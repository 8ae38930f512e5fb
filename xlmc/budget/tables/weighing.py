"""Which column holds what. Headers, arithmetic and formulas each give evidence; this weighs it.

A plain header outweighs all that a total can add, so a reading is never bent to fit the lab's.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import product

from xlmc.budget.headers import PLAIN, SIZES, VAGUE, Role
from xlmc.budget.tables import arithmetic
from xlmc.budget.tables.arithmetic import Arithmetic, Support
from xlmc.budget.tables.table import Column
from xlmc.budget.tables.wording import Roles
from xlmc.budget.totals.roots import Root
from xlmc.budget.typed import is_infinite
from xlmc.budget.words import Concept

# In the order in which a table has them.
_CHAIN = (Role.ESTIMATE, Role.LIMITS, Role.DIVISOR, Role.U, Role.SENSITIVITY, Role.CONTRIBUTION)
_PROOF, _AGREEMENT, _CONFLICT, _TOTAL, _FORMULA, _CONTENT = 3.0, 1.0, -1.0, 3.0, 2.0, 2.0
# What a column costs in a role that its header does not suggest.
_UNHEADED = -0.6
_TIE_BREAK = 0.001
_MOST_CANDIDATES, _MOST_COLUMNS, _MOST_UNKNOWN = 4, 14, 9

Evidence = dict[Role, dict[Column, float]]


@dataclass
class Reading:
    roles: Roles
    score: float = 0.0
    # The u column is the limit / divisor x sensitivity.
    u_includes_sensitivity: bool = False
    # One of its columns follows from others.
    related: bool = False
    adds_up: bool = False
    spare: list[Column] = field(default_factory=list)

    @property
    def proven(self) -> bool:
        return self.related or self.adds_up

    @property
    def final(self) -> Column:
        """The last column of sizes: the one that a total is taken of."""
        roles = self.roles
        return roles.get(Role.CONTRIBUTION) or roles.get(Role.U) or roles[Role.LIMITS]


def weigh(
    columns: list[Column], sums: Arithmetic, root: Root | None, final: Column | None = None
) -> Reading | None:
    """The best roles for these columns of numbers; None if none can be a size."""
    spare = [x for x in columns if _is_spare(x, columns)]
    fixed = _fixed([x for x in columns if x not in spare])
    free = [x for x in columns if x not in spare and x not in fixed.values()]
    evidence: Evidence = {role: defaultdict(float) for role in _CHAIN}
    _by_headers(free, evidence)
    _by_arithmetic(free, sums, evidence)
    if root:
        _by_formulas(free, root, evidence)
    if final:
        for role in SIZES:
            evidence[role].setdefault(final, _UNHEADED)
    options = [
        [None, *sorted(found, key=lambda x: (-found[x], x.index))[:_MOST_CANDIDATES]]
        for found in evidence.values()
    ]
    readings = []
    for choice in product(*options):
        roles = {role: column for role, column in zip(_CHAIN, choice, strict=True) if column}
        sized = any(role in roles for role in SIZES)
        if len(set(roles.values())) == len(roles) and sized:
            reading = Reading(
                fixed | roles, sum(evidence[r][c] for r, c in roles.items()), spare=spare
            )
            if final is None or final is reading.final:
                readings.append(reading)
    if Role.LOWER in fixed:
        limited = (_tested(replace(x), sums) for x in readings if Role.LIMITS in x.roles)
        if not any(x.related for x in limited):
            return _between_limits(fixed, evidence, spare)
    return _best(readings, sums)


def _best(readings: list[Reading], sums: Arithmetic) -> Reading | None:
    """The first with the highest score. One that arithmetic cannot take that far is not tested."""
    hopes = [x.score + _most_added(x) for x in readings]
    best: tuple[float, int] | None = None
    for i in sorted(range(len(readings)), key=lambda i: -hopes[i]):
        if best and hopes[i] < best[0]:
            break
        x = _tested(readings[i], sums)
        # Only arithmetic can show that an "Estimate" is one of the uncertainty.
        if x.proven or x.final.header.weight(Role.ESTIMATE) < PLAIN:
            best = max(best or (x.score, -i), (x.score, -i))
    return readings[-best[1]] if best else None


def _most_added(reading: Reading) -> float:
    """A bound on what `_tested` adds: a total, and a proof of each size from an earlier one."""
    return _TOTAL + _PROOF * (sum(role in reading.roles for role in SIZES) - 1) + _TIE_BREAK


def _between_limits(fixed: Roles, evidence: Evidence, spare: list[Column]) -> Reading:
    """With a lower and an upper limit, the other columns go by their headers alone."""
    roles = fixed | {Role.LIMITS: fixed[Role.UPPER]}
    for role, found in evidence.items():
        headed = [x for x in found if x.header.best is role and x not in roles.values()]
        if headed and role is not Role.LIMITS:
            roles[role] = headed[0]
    return Reading(roles, PLAIN, spare=spare)


def _is_spare(column: Column, columns: list[Column]) -> bool:
    values = [x.value for i in column.table.sample if (x := column.figures[i])]
    counts_rows = len(values) > 1 and values == list(range(1, len(values) + 1))
    if column.header.weight(Role.SPARE) >= PLAIN or (
        counts_rows and column.index <= column.table.first_filled
    ):
        return True
    vague = not column.header.plain or column.header.best is Role.CONTRIBUTION
    return vague and arithmetic.looks_like_shares(column, columns)


def _fixed(columns: list[Column]) -> Roles:
    """The roles that no arithmetic bears on."""
    roles: Roles = {}
    for column in columns:
        role = column.header.best
        if any(map(is_infinite, column.filled)) and role in (None, Role.COUNT):
            role = Role.DOF
        if role in (Role.DOF, Role.COUNT, Role.LOWER, Role.UPPER):
            roles.setdefault(role, column)
    if Role.LOWER not in roles or Role.UPPER not in roles:
        roles = {role: x for role, x in roles.items() if role not in (Role.LOWER, Role.UPPER)}
    return roles


def _by_headers(columns: list[Column], evidence: Evidence) -> None:
    for column in columns:
        for role in _CHAIN:
            if weight := column.header.weight(role):
                # Of two columns, the one with figures in it; and the absolute before the relative.
                weight *= 1 if column.filled or role not in SIZES else 0.3
                evidence[role][column] += (
                    weight - column.header.relative * (role is Role.U) * weight / 6
                )
        if column.header.relative and column.header.weight(Role.U):
            evidence[Role.CONTRIBUTION][column] = _UNHEADED
        if not column.header.plain and arithmetic.looks_like_divisors(column):
            evidence[Role.DIVISOR][column] += _CONTENT


def _by_arithmetic(columns: list[Column], sums: Arithmetic, evidence: Evidence) -> None:
    """Lets a column with no plain header stand for the roles that the numbers allow it."""

    def allow(column: Column | None, *roles: Role) -> None:
        if column and not column.header.plain:
            for role in roles:
                evidence[role].setdefault(column, _UNHEADED - column.header.weight(Role.SPARE))
                evidence[role][column] += _TIE_BREAK

    if all(x.header.plain for x in columns):
        return
    columns = [x for x in columns if x.filled][:_MOST_COLUMNS]
    divisors = [None, *(x for x in columns if x in evidence[Role.DIVISOR])]
    factors = [None, *(x for x in columns if x in evidence[Role.SENSITIVITY])]
    # Among many columns with no header, one is the product of two others by chance.
    if len(unknown := [x for x in columns if not x.header.plain]) <= _MOST_UNKNOWN:
        divisors += [x for x in unknown if x not in divisors and _may_divide(x)]
        factors += [x for x in unknown if x not in factors]
    for size, divisor, c in product(columns, divisors, factors):
        if len({size, divisor, c} - {None}) < 1 + bool(divisor) + bool(c):
            continue
        if divisor is None and sums.adds_up(size, None, c, False):
            allow(size, Role.U, *[Role.CONTRIBUTION] * (c is None))
            allow(c, Role.SENSITIVITY)
        if c is None and sums.adds_up(size, divisor, None, True):
            allow(size, Role.LIMITS)
            allow(divisor, Role.DIVISOR)
        for result in (x for x in columns if x.index > size.index and x not in (divisor, c)):
            if c and not divisor and sums.follows(result, size, None, c, False, False).proves:
                allow(size, Role.U)
                allow(c, Role.SENSITIVITY)
                allow(result, Role.CONTRIBUTION)
            if sums.follows(result, size, divisor, c, True, False).proves:
                allow(size, Role.LIMITS)
                allow(divisor, Role.DIVISOR)
                allow(c, Role.SENSITIVITY)
                allow(result, Role.U, Role.CONTRIBUTION)


def _may_divide(column: Column) -> bool:
    return all(0.2 < x.value < 15 for i in column.table.sample if (x := column.figures[i]))


def _by_formulas(columns: list[Column], root: Root, evidence: Evidence) -> None:
    """The columns that the total's own formula goes through."""
    if not columns:
        return
    sheet = columns[0].table.sheet
    by_cell = {sheet.at(i, x.index): x for x in columns for i in x.table.lines}
    seen: set[tuple[Role, Column]] = set()
    for term in root.terms:
        whole = [by_cell[x] for x in term.cells if x in by_cell]
        seen |= {(role, x) for x in whole[:1] for role in (Role.U, Role.CONTRIBUTION)}
        parts = [
            ([by_cell[x] for x in factor.cells[term.shared :] if x in by_cell], factor)
            for factor in term.factors
        ]
        seen |= {(Role.DIVISOR, own[-1]) for own, x in parts if own and x.part.power < 0}
        above = sorted(
            (own for own, x in parts if own and x.part.power > 0), key=lambda x: x[-1].index
        )
        for first in above[:1]:
            divided = any(x.part.power < 0 for _, x in parts)
            seen |= {
                (Role.LIMITS if divided else Role.U, first[-1]),
                *((Role.U, x) for x in first[:-1]),
            }
        seen |= {(Role.SENSITIVITY, own[0]) for own in above[1:] if own[0] not in above[0]}
    for role, column in seen:
        if role in (column.header.best, *SIZES) or not column.header.plain:
            evidence[role][column] += _FORMULA


def _worth(support: Support) -> float:
    if support.proves:
        return _PROOF * (1 + support.agreeing / support.rows) / 2
    return _AGREEMENT if support.holds else _CONFLICT * bool(support.rows)


def _tested(reading: Reading, sums: Arithmetic) -> Reading:
    _, limit, divisor, u, c, contribution = map(reading.roles.get, _CHAIN)

    def follows(result: Column, size: Column, factor: Column | None) -> Support:
        headed = result.header.weight(*SIZES) >= VAGUE and (
            size.header.weight(*SIZES) >= VAGUE or bool(divisor)
        )
        return sums.follows(
            result, size, divisor if size is limit else None, factor, size is limit, headed
        )

    supports = []
    if limit and u:
        alone, scaled = follows(u, limit, None), follows(u, limit, c)
        if c and not contribution:
            strict = (sums.follows(u, limit, divisor, x, True, False) for x in (c, None))
            order = (
                next(strict).agreeing - next(strict).agreeing or scaled.agreeing - alone.agreeing
            )
            reading.u_includes_sensitivity = order > 0
        supports.append(scaled if reading.u_includes_sensitivity else alone)
        if not supports[-1].holds and limit.header.weight(Role.LIMITS) < PLAIN:
            reading.score -= _PROOF
    if contribution and (size := u or limit):
        # With no column of sensitivities, the contributions imply them.
        support = follows(contribution, size, c)
        supports += [support] if c or support.holds else []
        named = Concept.CONTRIBUTION in contribution.header.concepts or contribution.header.relative
        if not (support.holds or named):
            reading.score -= _PROOF
    reading.score += sum(map(_worth, supports))
    final = reading.final
    scaling = None if final is contribution or reading.u_includes_sensitivity else c
    total = sums.adds_up(final, divisor if final is limit else None, scaling, final is limit)
    reading.score += _TOTAL * total + _order(reading)
    reading.adds_up = total > 0
    reading.related = any(x.proves for x in supports)
    return reading


def _order(reading: Reading) -> float:
    """What speaks against the roles, from how tables are laid out."""
    _, limit, divisor, u, c, contribution = map(reading.roles.get, _CHAIN)
    results = [x for x in (u, contribution) if x]
    score = -2.0 if divisor and not limit else 0.0
    if limit and not divisor and limit.header.weight(Role.U) >= PLAIN:
        score -= _PROOF
    if limit and any(limit.index > x.index for x in results):
        # To the right of u, an expanded uncertainty is a result and not a limit.
        score -= 9 if limit.header.expanded or not limit.header.plain else 0.5
    if limit and divisor and limit.index > divisor.index:
        score -= 0.5 if limit.header.weight(Role.LIMITS) >= PLAIN else 1.5
    if u and contribution and contribution.index < u.index:
        score -= 1
    if (
        c
        and contribution
        and not (u or limit)
        and Concept.CONTRIBUTION not in contribution.header.concepts
    ):
        score -= 5  # Beside a sensitivity, a lone uncertainty is still to be multiplied by it.
    return score
