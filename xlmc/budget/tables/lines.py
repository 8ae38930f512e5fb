"""One row of a table, with its cells found by the role of their column."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from xlmc.budget.headers import SIZES, Role, coverage_factor
from xlmc.budget.labels import Label
from xlmc.budget.remarks import Gravity, Remarks
from xlmc.budget.spelling import cleaned
from xlmc.budget.tables.strands import Strand
from xlmc.budget.tables.wording import evaluation_type
from xlmc.budget.typed import Typed, is_nothing, looks_numeric
from xlmc.budget.units import fraction_of, is_unit
from xlmc.budget.words import Concept, says_only
from xlmc.errors import XlmcError, naming
from xlmc.formula.address import Area
from xlmc.formula.values import Constant


@dataclass(frozen=True, eq=False)
class Line:
    strand: Strand
    i: int
    remarks: Remarks = field(default_factory=Remarks)

    @property
    def area(self) -> Area:
        return self.strand.table.row_area(self.i)

    @property
    def values(self) -> list[Constant]:
        return self.strand.table.sheet.rows[self.i]

    @property
    def label(self) -> Label:
        return self.strand.table.labels[self.i]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(
            filter(None, (cleaned(self.raw(r)) for r in (Role.SYMBOL, Role.NAME) if self.has(r)))
        )

    @property
    def anchor(self) -> Area:
        """The row's cell in the table's first column of uncertainties."""
        if self.strand.columns:
            return self.strand.table.sheet.at(self.i, self.strand.reading.final.index)
        return self.at(next(role for role in SIZES if role in self.strand.roles))

    def at(self, role: Role) -> Area:
        column = self.strand.roles.get(role)
        return self.strand.table.sheet.at(self.i, column.index if column else 0)

    @cached_property
    def _cells(self) -> dict[Role, Constant]:
        sheet = self.strand.table.sheet
        # An uncertainty that is merged over several rows counts once.
        return {
            role: column.raw(self.i)
            for role, column in self.strand.roles.items()
            if not (role in SIZES and sheet.is_merged(self.i, column.index))
        }

    @cached_property
    def _filled(self) -> set[Role]:
        return {role for role, value in self._cells.items() if not is_nothing(value)}

    def raw(self, role: Role) -> Constant:
        return self._cells.get(role)

    def has(self, role: Role) -> bool:
        return role in self._filled

    def is_numeric(self, role: Role) -> bool:
        return looks_numeric(self.raw(role))

    def figure(self, role: Role) -> Typed | None:
        """The number, if there is one, for a test that needs no more."""
        return self.strand.roles[role].figures[self.i] if self.has(role) else None

    def number(self, role: Role) -> Typed | None:
        """Raises if the cell is filled and no number. What is not understood is reported."""
        if not self.has(role):
            return None
        raw = self.raw(role)
        if isinstance(raw, str) and role in SIZES and says_only(cleaned(raw), Concept.NEGLIGIBLE):
            return Typed(0.0, 0.0)
        with naming(self.at(role)):
            typed = self.strand.roles[role].typed(self.i, small=role is Role.DIVISOR)
            if " " in typed.unit and not is_unit(typed.unit):
                raise XlmcError(
                    f'in "{cleaned(self.raw(role))}", "{typed.unit}" is not a unit. Type the '
                    "figure itself, or a formula that works it out."
                )
        if typed.unit and not is_unit(typed.unit):
            self.note(
                Gravity.GUESS, role, '"{}" is taken as a unit that xlmc does not know.', typed.unit
            )
        note = typed.note
        if note and not (evaluation_type(note) or coverage_factor(note) or len(note) == 1):
            self.note(Gravity.OMISSION, role, 'the "({})" after the number is not read.', note)
        if typed.bracketed and role in SIZES:
            self.note(
                Gravity.GUESS,
                role,
                "the brackets round {:g} are taken to mean nothing.",
                typed.value,
            )
        elif typed.bracketed:
            self.note(
                Gravity.GUESS,
                role,
                "the brackets round {:g} are taken as a minus sign.",
                typed.value,
            )
            return typed.times(-1)
        return typed

    def unit(self, role: Role, typed: Typed | None = None) -> str:
        """From the cell, else its own Unit column or its header, else the table's Unit column."""
        column = self.strand.roles[role]
        beside = self.strand.units.get(column)
        own = cleaned(beside.raw(self.i)) if beside and not is_nothing(beside.raw(self.i)) else ""
        if found := (typed and typed.unit) or own or column.header.unit:
            return found
        general = cleaned(self.raw(Role.UNIT)) if self.has(Role.UNIT) else ""
        if role is Role.ESTIMATE and fraction_of(general) and " " in general:
            return ""  # "% of reading" speaks of the limits.
        if role is Role.U and self.strand.reading.u_includes_sensitivity:
            return ""
        alone = self.strand.reading.final is column and not self.has(Role.ESTIMATE)
        derived = role is Role.SENSITIVITY or (
            role is Role.CONTRIBUTION and (not alone or self.has(Role.U) or self.has(Role.LIMITS))
        )
        return "" if derived or (column.header.relative and not fraction_of(general)) else general

    def note(self, gravity: Gravity, role: Role, template: str, *figures: object) -> None:
        self.remarks.add(gravity, self.at(role), template, *figures)

    def refusal(self, role: Role, message: str) -> XlmcError:
        return XlmcError(f"{self.at(role)}: {message}")
