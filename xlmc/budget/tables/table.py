"""A table's body as columns of words and of numbers, before any has a role."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlmc.budget.headers import Header
from xlmc.budget.labels import Label, strongest
from xlmc.budget.shapes import shape_in
from xlmc.budget.spelling import cleaned
from xlmc.budget.tables.heads import Head
from xlmc.budget.tables.sheet import Sheet
from xlmc.budget.typed import NumberReader, Typed, is_infinite, is_nothing, is_number, looks_numeric
from xlmc.budget.units import is_unit
from xlmc.budget.words import Concept
from xlmc.engine.arrays import Array
from xlmc.errors import XlmcError
from xlmc.formula.address import Area
from xlmc.formula.values import Constant

_SAMPLE_ROWS = 200
_OVER_WORDS = {Concept.SOURCE, Concept.NAME, Concept.DISTRIBUTION, Concept.UNIT}


@dataclass(frozen=True, eq=False)
class Column:
    table: Table
    index: int
    header: Header
    # The Type B column beside this Type A one. A row's u is their root sum of squares.
    partner: Column | None = None

    @property
    def place(self) -> Area:
        return self.table.sheet.at(self.table.head.top, self.index)

    def raw(self, i: int) -> Constant:
        own = self.table.sheet.rows[i][self.index]
        return self.partner.raw(i) if self.partner and is_nothing(own) else own

    def typed(self, i: int, small: bool = False) -> Typed:
        """Raises if the cell is no number."""
        if self.partner is None:
            return self.table.typed(i, self.index, small)
        rows = self.table.sheet.rows
        both = [j for j in (self.index, self.partner.index) if not is_nothing(rows[i][j])]
        parts = [self.table.typed(i, j) for j in both or [self.index]]
        largest = max(parts, key=lambda x: abs(x.value))
        return replace(largest, value=math.hypot(*(x.value for x in parts)))

    @cached_property
    def figures(self) -> list[Typed | None]:
        """For each row of the sheet, where "5 %" is 0.05."""
        found: list[Typed | None] = [None] * self.table.stop
        for i in range(self.table.head.body, self.table.stop):
            if looks_numeric(self.raw(i)) and not self.table.sheet.is_merged(i, self.index):
                with suppress(XlmcError):
                    found[i] = self.typed(i, small=True).plain
        return found

    @cached_property
    def values(self) -> Array:
        return np.array([abs(x.value) if x else np.nan for x in self.figures])

    @cached_property
    def rounding(self) -> Array:
        return np.array([x.rounding if x else np.nan for x in self.figures])

    @cached_property
    def filled(self) -> list[Constant]:
        """Its cells in the rows that seem to be inputs."""
        return [x for x in map(self.raw, self.table.sample) if not is_nothing(x)]

    @cached_property
    def numeric(self) -> bool:
        # Under a header for numbers, words are faults to report and not another kind of column.
        for_numbers = bool(self.header.weights) and not self.header.concepts & _OVER_WORDS
        if not self.filled:
            return for_numbers
        if (
            for_numbers
            and Concept.NOTE not in self.header.concepts
            and self.index > self.table.first_filled
        ):
            return self.header.plain or any(map(looks_numeric, self.filled))
        return sum(is_number(x) or is_infinite(x) for x in self.filled) > len(self.filled) / 2


class Table:
    def __init__(self, sheet: Sheet, head: Head, open_ended: bool) -> None:
        self.sheet, self.head, self.open_ended = sheet, head, open_ended
        self.stop = sheet.shape[0]
        body = sheet.rows[head.body :]
        self.lines = [i for i, row in enumerate(body, head.body) if not all(map(is_nothing, row))]
        self.labels = {i: _label(sheet.rows[i]) for i in self.lines}
        self.sample = self._sample()
        cells = (sheet.rows[i] for i in self.sample)
        self.first_filled = min(
            (next(j for j, x in enumerate(row) if not is_nothing(x)) for row in cells), default=0
        )
        self.numbers = NumberReader(x for i in self.lines for x in sheet.rows[i] if is_number(x))
        self.columns = [Column(self, j, header) for j, header in enumerate(head.headers)]

    def _sample(self) -> list[int]:
        """The rows that seem to be inputs, as far as the first total or wide gap."""
        found: list[int] = []
        for i in self.lines:
            ended = found[1:] and (self.labels[i].strong or (self.open_ended and i > found[-1] + 3))
            if ended or len(found) == _SAMPLE_ROWS:
                break
            if not self.labels[i].strong and any(map(looks_numeric, self.sheet.rows[i])):
                found.append(i)
        return found or [i for i in self.lines if any(map(looks_numeric, self.sheet.rows[i]))][:1]

    def typed(self, i: int, j: int, small: bool = False) -> Typed:
        raw = self.sheet.rows[i][j]
        if (
            isinstance(raw, str)
            and len(parts := raw.strip().splitlines()) > 1
            and all(map(is_number, parts))
        ):
            # Several sources, a line each.
            figures = [self.numbers.read(x) for x in parts]
            return replace(figures[0], value=math.hypot(*(x.value for x in figures)), note="")
        typed = self.numbers.read(raw, small=small)
        formatted = self.sheet.percentages and isinstance(raw, float)
        return self.sheet.as_shown(self.sheet.at(i, j), typed) if formatted else typed

    def row_area(self, i: int) -> Area:
        return self.sheet.span(range(i, i + 1))


def names_in(row: list[Constant]) -> list[str]:
    """The row's leading texts. A note at its end may speak of totals in any row."""
    last = max((j for j, x in enumerate(row) if is_number(x)), default=len(row))
    texts = [cleaned(x) for x in row[:last] if isinstance(x, str) and not is_nothing(x)]
    own = [x for x in texts[1:] if not (is_number(x) or is_unit(x) or shape_in(x))]
    return [x for x in texts[:1] if not is_number(x) or x.startswith("k")] + own[:2]


def _label(row: list[Constant]) -> Label:
    names = names_in(row)
    label = strongest(*names)
    # A lone symbol beside a name, such as U for a voltage, says nothing of the row.
    return strongest(*names[-1:]) if label.only and not label.strong and names[1:] else label
