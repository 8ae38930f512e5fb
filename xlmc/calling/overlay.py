"""A workbook as it would be at a calibration point. The workbook itself is only read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from xlmc.budget.budget import Row
from xlmc.calling.calls import McEvaluator
from xlmc.calling.runs import Runs
from xlmc.engine.points import moved, only_at
from xlmc.engine.problem import Input
from xlmc.engine.stages import Slot
from xlmc.errors import NAME, REF, CellError, listing
from xlmc.formula.address import Area
from xlmc.formula.book import Book, Formula, Mode, Table
from xlmc.formula.descent import Descent
from xlmc.formula.operators import fitted
from xlmc.formula.values import Constant, Grid, Unsupported, as_grid, tidy


@dataclass(frozen=True)
class Point:
    """What becomes of each cell that is named. `name` sets its own inputs' draws apart."""

    name: str
    cells: frozenset[Area]
    # Cells that are typed over.
    typed: Mapping[Area, Constant] = field(default_factory=dict)
    # Input cells whose distribution gets a new estimate.
    moved: Mapping[Area, float] = field(default_factory=dict)
    # Other formulas with inputs in them: they get a term that brings them to this value.
    shifted: Mapping[Area, float] = field(default_factory=dict)


class Made(NamedTuple):
    """An input, the cell that stands for it, and its row if it is a budget's."""

    input: Input
    cell: Area
    row: Row | None


class _Recomputed(NamedTuple):
    formula: Formula
    values: Grid


class Overlay(Book):
    """A formula is computed when it is first read. If the point does not reach it, it stands."""

    def __init__(self, book: Book, runs: Runs, point: Point) -> None:
        self.book, self.point, self._runs = book, point, runs
        self.dates_from_1904 = book.dates_from_1904
        # Of the point's cells: those read, those found to be inputs, and those set again by a
        # point within this one.
        self.read: set[Area] = set()
        self.inputs: set[Area] = set()
        self.overridden: set[Area] = set()
        self.hidden_precedents: list[Area] = []
        self.made: list[Made] = []
        # Why the results cannot be trusted, even where IFERROR has hidden it.
        self.faults: list[CellError] = []
        self._formulas: dict[Area, Formula] = {}
        self._descent = Descent(self._recompute, self._circular)
        self._spills: list[_Recomputed] = []
        # Whether the formula now being computed has read anything that the point changes.
        self._reached = False
        if isinstance(book, Overlay):
            book.overridden |= point.typed.keys()

    @property
    def unmoved(self) -> Book:
        return self.book.unmoved

    def _named(self, area: Area) -> list[Area]:
        cells = self.point.cells
        if area.size == 1:
            named = [area] if area in cells else []
        else:
            named = [cell for cell in cells if area.overlap(cell)]
        self.read.update(named)
        self._reached |= bool(named)
        return named

    def _outcome(self, formula: Formula) -> _Recomputed | None:
        self._formulas[formula.cell] = formula
        outcome = self._descent[formula.cell]
        self._reached |= outcome is not None
        return outcome

    def _recompute(self, cell: Area) -> _Recomputed | None:
        outer, self._reached = self._reached, False
        try:
            values = self._result(self._formulas[cell])
            if not (self._reached or cell in self.point.cells):
                return None
        finally:
            self._reached = outer
        formula = self._formulas[cell]
        if cell in self.point.shifted and isinstance(estimate := values.item(0), float):
            shift = self.point.shifted[cell] - estimate
            formula = replace(formula, text=f"({formula.text})+{shift!r}")
            values = as_grid(estimate + shift)
        elif cell in self.point.moved and isinstance(values.item(0), float):
            values = as_grid(self.point.moved[cell])
        if formula.mode is not Mode.DYNAMIC:
            return _Recomputed(formula, fitted(values, formula.extent.shape))
        outcome = _Recomputed(replace(formula, extent=cell.resized(*values.shape)), values)
        if values.size > 1:
            self._spills.append(outcome)
        return outcome

    def _result(self, formula: Formula) -> Grid:
        evaluator = McEvaluator(self, self._runs)
        try:
            return as_grid(evaluator.result(formula))
        except Unsupported as cause:
            self._scan(evaluator, formula)
            reason = f"{formula.cell} would change, and uses {cause}, which xlmc cannot compute."
            return as_grid(self._fault(NAME, reason) if self._reached else None)
        finally:
            self.hidden_precedents += evaluator.notes.hidden_precedents

    def _scan(self, evaluator: McEvaluator, formula: Formula) -> None:
        """Read all that a formula mentions, to learn whether the point reaches it."""
        try:
            for area in evaluator.precedents_of(formula):
                self.values(self.trimmed(area))
        except Unsupported:
            self._reached = True

    def _circular(self, cells: list[Area]) -> _Recomputed:
        formula = self._formulas[cells[0]]
        error = self._fault(REF, f"a point cannot follow the circle through {listing(cells)}.")
        return _Recomputed(formula, fitted(error, formula.extent.shape))

    def _fault(self, code: str, reason: str) -> CellError:
        self.faults.append(CellError(code, reason))
        return self.faults[-1]

    def values(self, area: Area) -> Grid:
        typed = [cell for cell in self._named(area) if cell in self.point.typed]
        if typed == [area]:
            return as_grid(self.point.typed[area])
        outdated, changed = [], []
        for formula in self.book.formulas(area):
            if formula.cell in self.point.typed:
                outdated.append(formula.extent)
            elif outcome := self._outcome(formula):
                outdated.append(formula.extent)
                changed.append(outcome)
        changed += [spill for spill in self._spills if spill.formula.extent.overlap(area)]
        if not (typed or outdated or changed):
            return self.book.values(area)
        self._reached = True
        grid = np.full(area.shape, None) if area in outdated else self.book.values(area)
        grid = grid.astype(object)
        for extent in outdated:
            if part := extent.overlap(area):
                grid[part.within(area)] = None
        for formula, values in changed:
            if part := formula.extent.overlap(area):
                grid[part.within(area)] = values[part.within(formula.extent)]
        for cell in typed:
            grid[cell.within(area)] = self.point.typed[cell]
        return tidy(grid)

    def formulas(self, area: Area) -> list[Formula]:
        self._named(area)
        found = []
        for formula in self.book.formulas(area):
            if formula.cell in self.point.typed:
                continue
            # Only computing it shows how far it now spills, or how far it is shifted.
            alone = formula.extent.size > 1 or area.size == 1
            may_spill = formula.mode is Mode.DYNAMIC and alone
            needed = may_spill or formula.cell in self.point.shifted
            outcome = self._outcome(formula) if needed else None
            found.append(outcome.formula if outcome else formula)
        return [formula for formula in found if formula.extent.overlap(area)]

    def typed(self, cell: Area) -> Constant:
        if cell not in self.point.typed:
            return self.book.typed(cell)
        self._reached = True
        return self.point.typed[cell]

    def anchors(self, area: Area) -> list[Area]:
        return [cell for cell in self.book.anchors(area) if cell not in self.point.typed]

    def formula_text(self, cell: Area) -> str:
        return "" if cell in self.point.typed else self.book.formula_text(cell)

    def used(self, sheet: str) -> Area:
        used = self.book.used(sheet)
        for area in (*self.point.typed, *(spill.formula.extent for spill in self._spills)):
            used = used.hull(area) if area.sheet == sheet else used
        return used

    def sheet_names(self) -> list[str]:
        return self.book.sheet_names()

    def defined_name(self, name: str, sheet: str) -> str | None:
        return self.book.defined_name(name, sheet)

    def tables(self) -> list[Table]:
        return self.book.tables()

    def merged(self, area: Area) -> list[Area]:
        return self.book.merged(area)

    def percentages(self, area: Area) -> set[Area]:
        return self.book.percentages(area)

    def hidden_rows(self, area: Area) -> set[int]:
        return self.book.hidden_rows(area)

    def is_filtered(self, sheet: str) -> bool:
        return self.book.is_filtered(sheet)


def at_point(
    book: Book, cell: Area, slot: Slot, estimate: float, row: Row | None
) -> tuple[Slot, float]:
    """An input and its estimate. If a point names its cell, it belongs to that point alone."""
    if not isinstance(book, Overlay):
        return slot, estimate
    slot, estimate = at_point(book.book, cell, slot, estimate, row)
    point = book.point
    if isinstance(slot, Input):
        book.made.append(Made(slot, cell, row))
    if cell not in point.cells:
        return slot, estimate
    book.inputs.add(cell)
    if not isinstance(slot, Input):
        return replace(slot, inputs=tuple(only_at(x, point.name) for x in slot.inputs)), estimate
    if cell in point.moved and (distribution := moved(slot.distribution, point.moved[cell])):
        slot, estimate = replace(slot, distribution=distribution), distribution.estimate
    return only_at(slot, point.name), estimate
