"""A table's columns as one budget, or as several side by side that share their names."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import numpy as np

from xlmc.budget.headers import PLAIN, SIZES, Role
from xlmc.budget.labels import Kind
from xlmc.budget.tables.arithmetic import Arithmetic, is_proportional
from xlmc.budget.tables.claims import claims_in
from xlmc.budget.tables.table import Column, Table
from xlmc.budget.tables.weighing import Reading, weigh
from xlmc.budget.tables.wording import Roles, word_roles
from xlmc.budget.totals.roots import Root, root_of
from xlmc.budget.words import Concept
from xlmc.errors import XlmcError

_SINGLE = (Role.LIMITS, Role.DIVISOR, Role.SENSITIVITY, Role.ESTIMATE)


@dataclass
class Strand:
    """The columns of one budget."""

    table: Table
    reading: Reading
    roles: Roles
    # Where its own totals stand, if it is one of several.
    columns: range | None = None
    # The Unit column that each column of figures has to itself.
    units: dict[Column, Column] = field(default_factory=dict)
    unread: list[Column] = field(default_factory=list)

    @property
    def label(self) -> str:
        return self.reading.final.header.text if self.columns else ""

    def check_unambiguous(self) -> None:
        for other in self.unread:
            role = other.header.best
            used = (
                self.roles.get(role) if role in _SINGLE and other.header.weight(role) > 5 else None
            )
            if used and used.header.weight(*used.header.weights) > 5 and not self.reading.proven:
                first, second = (f'{x.place} ("{x.header.text}")' for x in (used, other))
                raise XlmcError(f"{first} and {second} head the same kind of column. Rename one.")


def strands_of(table: Table) -> list[Strand]:
    words = word_roles(table)
    numeric = _paired([x for x in table.columns if x.numeric and x not in words])
    by_role: Roles = {}
    for column, role in words.items():
        if role and (role not in by_role or (column.filled and not by_role[role].filled)):
            by_role[role] = column
    sums = Arithmetic(table, by_role.get(Role.DISTRIBUTION))
    finals = _points(numeric, by_role, sums)
    best = None if finals else weigh(numeric, sums, _root(table))
    if best:
        finals = sorted([best.final, *_peers(best, numeric, sums)], key=lambda x: x.index)
    if best and not finals[1:]:
        strands = [Strand(table, best, by_role | best.roles)]
    elif finals[1:]:
        strands = [_one_of_several(k, finals, numeric, words, sums) for k in range(len(finals))]
        strands = [replace(x, roles=by_role | x.roles) for x in strands]
    else:
        # One column that nothing heads, over a total that is not its sum.
        lone = [x for x in numeric if _has_total(x, Kind.COMBINED)][:1]
        strands = [Strand(table, Reading({Role.U: x}), by_role | {Role.U: x}) for x in lone]
    used = {x for strand in strands for x in (*strand.roles.values(), *strand.reading.spare)}
    for strand in strands:
        _attach_units(strand, [x for x, role in words.items() if role is Role.UNIT], numeric)
        strand.unread = [
            x
            for x in (*numeric, *words)
            if x not in used and x.filled and not _is_understood(x, words.get(x), strand, sums)
        ]
    return strands


def _root(table: Table) -> Root | None:
    """The first total under the table that a formula makes."""
    lines = [i for i in table.lines if i not in table.sample[:-2]][:12]
    book = table.sheet.book
    if not (lines and book.formulas(table.sheet.span(range(lines[0], lines[-1] + 1)))):
        return None
    cells = (table.sheet.at(i, x.index) for i in lines for x in table.columns if x.figures[i])
    roots = (root_of(book, cell) for cell in cells if book.formula(cell))
    return next(
        (x for x in roots if x and len({c.top for t in x.terms for c in t.sources}) > 1), None
    )


def _paired(columns: list[Column]) -> list[Column]:
    """A Type A column and the Type B one beside it are one column of u."""
    found: list[Column] = []
    for column in columns:
        types = [
            x.header.concepts & {Concept.TYPE_A, Concept.TYPE_B} for x in (*found[-1:], column)
        ]
        sized = all(x.header.best in SIZES for x in (*found[-1:], column))
        if (
            found
            and sized
            and not found[-1].partner
            and sorted(map(len, types)) == [1, 1]
            and types[0] != types[1]
        ):
            found[-1] = replace(found[-1], partner=column)
        else:
            found.append(column)
    return found


def _points(numeric: list[Column], words: Roles, sums: Arithmetic) -> list[Column]:
    """Columns that are each a budget, whatever heads them: a point, a laboratory or nothing."""
    totalled = [x for x in numeric if x.filled and _has_total(x)]
    found = [x for x in totalled if not x.header.known]
    if not any(x.header.weight(Role.SENSITIVITY, Role.DIVISOR) >= PLAIN for x in numeric):
        vague = (x for x in totalled if x.header.weight(Role.U, Role.CONTRIBUTION, Role.SPARE) < 3)
        found += [x for x in vague if x not in found and sums.adds_up(x, None, None, False) == 1]
    named = Role.NAME in words and Concept.SOURCE in words[Role.NAME].header.concepts
    if not totalled and named and not any(x.header.weight(*SIZES) for x in numeric):
        found = [x for x in numeric if x.header.text[:1].isdigit() and not x.header.known]
    if not found[1:] or (len(found) == 2 and _twins(*found)):
        return []
    among = range(min(x.index for x in found), max(x.index for x in found))
    return [x for x in numeric if x in found or (x.index in among and x in totalled)]


def _twins(a: Column, b: Column) -> bool:
    """Whether they are the same figures in two units, or standard and expanded."""
    points = a.header.text[:1].isdigit() and b.header.text[:1].isdigit()
    return (
        not points and is_proportional(a, b) and not np.allclose(a.values, b.values, equal_nan=True)
    )


def _has_total(column: Column, kind: Kind | None = None) -> bool:
    table = column.table
    totals = (i for i in table.lines if table.labels[i].strong and i not in table.sample)
    own = (x for i in totals for x in claims_in(table, i) if x.column == column.index)
    return any(x.states_u and kind in (None, x.kind) for x in own)


def _peers(best: Reading, numeric: list[Column], sums: Arithmetic) -> list[Column]:
    """The columns that are to another budget what the best reading's last column is to its own."""
    final, found = best.final, []
    for column in numeric:
        if column in best.spare or not column.filled or column is final:
            continue
        a, b = final.header, column.header
        alike = a.weights == b.weights and (a.relative, a.expanded) == (b.relative, b.expanded)
        adds_up = sums.adds_up(column, None, None, False) >= 0.7 and best.adds_up
        totalled = _has_total(final) or best.adds_up
        parallel = b.known and _apart(final, column) and _has_total(column) == totalled
        # Two columns of u are two budgets, unless a sensitivity leads from one to the other.
        two = alike and parallel and Role.SENSITIVITY not in best.roles
        if column in best.roles.values() and not two:
            continue
        if not (alike or (adds_up and _has_total(column) and not b.plain)):
            continue
        other_unit = is_proportional(final, column) and not (alike and _apart(final, column))
        if not other_unit and (adds_up or parallel):
            found.append(column)
    return found


def _apart(a: Column, b: Column) -> bool:
    """Whether their headers tell two points or outputs apart, and not two forms of one figure."""
    first, second = (
        set(re.findall(r"\w+", x.header.text.replace(x.header.unit or "\0", ""))) for x in (a, b)
    )
    if a.header.concepts != b.header.concepts and not any(
        map(str.isdigit, "".join(first ^ second))
    ):
        return _has_total(a) and _has_total(b)
    return first != second or a.header.text == b.header.text


def _one_of_several(
    k: int,
    finals: list[Column],
    numeric: list[Column],
    words: dict[Column, Role | None],
    sums: Arithmetic,
) -> Strand:
    final = finals[k]
    table = final.table
    left = finals[k - 1].index + 1 if k else 0
    own = [x for x in numeric if left <= x.index <= final.index]
    kinds = {x.header.best for x in own}
    shared = [
        x for x in numeric if x.index < min(left, finals[0].index) and x.header.best not in kinds
    ]
    stop = finals[k + 1].index if k + 1 < len(finals) else len(table.columns)
    shared += [x for x in numeric if final.index < x.index < stop and x.header.best is Role.DOF]
    own = [x for x in own if x.index == final.index or x.header.best is not Role.DOF or not k]
    reading = weigh(shared + own, sums, None, final) or Reading({Role.U: final})
    near = {
        role: x
        for x, role in words.items()
        if role is Role.DISTRIBUTION and left <= x.index < final.index
    }
    end = (final.partner or final).index + 1
    return Strand(
        table, reading, near | reading.roles, range(left if k else min(x.index for x in own), end)
    )


def _attach_units(strand: Strand, units: list[Column], numeric: list[Column]) -> None:
    """Each of several Unit columns is for the figures on its left; so is one after a result."""
    for unit in units:
        before = [x for x in numeric if x.index < unit.index]
        results = [strand.roles.get(role) for role in (Role.SENSITIVITY, Role.CONTRIBUTION)]
        sizes = sum(role in strand.roles for role in SIZES)
        own = (
            before
            and before[-1] in results
            and before[-1].index == unit.index - 1
            and sizes > (before[-1] is results[1])
        )
        if before and (units[1:] or own):
            strand.units.setdefault(before[-1], unit)
    general = [x for x in units if x not in strand.units.values()]
    first = [
        strand.units.get(strand.roles[r]) for r in (Role.ESTIMATE, Role.LIMITS) if r in strand.roles
    ]
    strand.roles.pop(Role.UNIT, None)
    if found := next(filter(None, general + first), None):
        strand.roles[Role.UNIT] = found


def _is_understood(column: Column, role: Role | None, strand: Strand, sums: Arithmetic) -> bool:
    """Whether a column that is not used can be left without a word."""
    header = column.header
    if not column.numeric:
        return role is not None or not header.text
    if header.best is Role.SPARE or (header.best in SIZES and (header.expanded or header.relative)):
        return True
    same = strand.roles.get(header.best) if header.best else None
    return is_proportional(same or strand.reading.final, column) and (bool(same) or header.known)
