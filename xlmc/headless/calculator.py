"""Deciding, for each formula, between its computed value and the one that the file stores.

Every formula is evaluated, because only that shows what it reads, also through INDIRECT. If it
read nothing new, its stored value stands.
"""

from __future__ import annotations

import re
from collections.abc import Container

import numpy as np

from xlmc import errors, progress
from xlmc.calling.calls import McEvaluator
from xlmc.calling.runs import Runs
from xlmc.errors import CellError, XlmcError, listing
from xlmc.formula.address import Area
from xlmc.formula.book import Formula, Mode, single
from xlmc.formula.descent import Descent
from xlmc.formula.filled import FilledTrees
from xlmc.formula.memo import Memo
from xlmc.formula.operators import fitted
from xlmc.formula.values import Grid, Unsupported, as_grid
from xlmc.functions.why import spill_problem
from xlmc.headless.comparison import alike
from xlmc.headless.contents import Contents
from xlmc.headless.live_book import LiveBook
from xlmc.headless.outcome import Outcome, State

_MAX_PASSES = 100
_VOLATILE = re.compile(r"(?i)\b(NOW|TODAY|RAND\w*)\(")


class Calculator:
    def __init__(
        self,
        contents: Contents,
        names: dict[str, str],
        runs: Runs,
        full: bool,
        stale: Container[Area] = (),
    ) -> None:
        """`stale` is cells to be taken as stale, to learn what depends on them."""
        self.contents, self._runs, self._full, self._stale = contents, runs, full, stale
        # The cells whose stored values stand, though a manual calculation left them out of date.
        self.overdue: set[Area] = set()
        self._descent = Descent(self._compute, self._circular)
        self.book = LiveBook(contents, names, self._descent.__getitem__)
        self._trees, self._memo = FilledTrees(self.book), Memo()
        self._circles: dict[Area, list[Area]] = {}
        self._stale_circles: set[Area] = set()
        self._unsupported: set[Area] = set()
        self._scanning = False
        self.has_monte_carlo = False
        self.outcomes: dict[Area, Outcome] = {}
        cells = list(contents.formulas)
        for _ in range(_MAX_PASSES):
            for i, cell in enumerate(cells):
                self.outcomes[cell] = self._descent[cell]
                if not i % 8:
                    progress.report("formulas", i / len(cells))
            if self.book.settled:
                return
            self.book.start_pass()
            self._descent.done.clear()
            self._circles.clear()
            self._memo = Memo()
        raise XlmcError("the workbook's spills keep changing one another's size.")

    def _compute(self, cell: Area) -> Outcome:
        outer = self.book.state, self._scanning
        outdated = cell in self.contents.outdated
        self.book.state, self._scanning = State.CHANGED if outdated else State.STORED, False
        try:
            return self._decide(cell, self.contents.formulas[cell])
        finally:
            self.book.state, self._scanning = outer

    def _decide(self, cell: Area, formula: Formula) -> Outcome:
        book = self.book
        evaluator = McEvaluator(book, self._runs)
        # In a circle, a cell that has been read may yet get another value.
        evaluator.memo = None if cell in self._descent.suspects else self._memo
        try:
            value = evaluator.result(formula, self._trees.tree(formula))
            result, cause = value if isinstance(value, np.ndarray) else single(value), ""
        except Unsupported as unsupported:
            result, cause = as_grid(None), _described(str(unsupported))
            self._unsupported.add(cell)
            self._scan(evaluator, formula)
        ours = evaluator.notes.called or cell in self.contents.monte_carlo
        self.has_monte_carlo |= ours
        if circle := self._circles.get(cell):
            # A function that only Excel has may not read the cell that it mentions.
            doubtful = not self._unsupported.isdisjoint(circle)
            if ours or not (self.contents.stored.iterates or doubtful):
                return self._failed(
                    formula, errors.REF, f"circular reference through {listing(circle)}."
                )
            self._spread_changes(circle)
            cause = cause or ("a cell that needs Excel" if doubtful else "iterative calculation")
        if ours and cause:
            return self._failed(formula, errors.NAME, f"xlmc cannot compute {cause}.")
        if ours and book.state is State.STALE and not formula.text.upper().startswith("MC_WHY("):
            return self._failed(
                formula, errors.NA, "it depends on a cell that xlmc cannot compute without Excel."
            )
        if not ours and (cause or book.state is State.STALE):
            return self._kept(formula, cause)

        stored = self.contents.entries[cell].stored
        in_the_way = formula.extent != cell and any(
            formula.extent.overlap(at) for at in self.contents.altered
        )
        if not (ours or self._full or stored is None or book.state or in_the_way):
            if self.contents.stored.may_be_overdue and _is_overdue(formula, stored, result):
                self.overdue.add(cell)
            return self._as_stored(formula, State.STALE if cell in self._stale else State.STORED)
        return self._computed(formula, result, evaluator, ours)

    def _computed(
        self, formula: Formula, result: Grid, evaluator: McEvaluator, ours: bool
    ) -> Outcome:
        if formula.mode is Mode.PLAIN and not ours:
            same = alike(self.contents.entries[formula.extent].stored, result)
            return Outcome(result, formula.extent, State.COMPUTED if same else State.CHANGED)
        warnings, (rows, columns) = evaluator.notes.warnings, result.shape
        if formula.mode is Mode.ARRAY:
            result = fitted(result, formula.extent.shape)
            if ours and (rows > result.shape[0] or columns > result.shape[1]):
                warnings.append(
                    f"{formula.extent} shows only part of a result of {rows:,} x {columns}."
                )
        outcome = self._placed(formula, result)
        if ours and isinstance(first := outcome.values.item(0), CellError) and not first.benign:
            outcome = outcome._replace(failure=_reason(formula.cell, first))
        if formula.mode is Mode.DYNAMIC and (result.size > 1 or evaluator.used_arrays):
            outcome = outcome._replace(dynamic=True)
        return outcome._replace(warnings=tuple(dict.fromkeys(warnings))) if warnings else outcome

    def _placed(self, formula: Formula, values: Grid) -> Outcome:
        cell, failure = formula.cell, ""
        extent = cell if values.size == 1 else cell.resized(*values.shape)
        if formula.mode is Mode.DYNAMIC and extent.size > 1:
            if obstacle := self.book.obstacle(extent):
                failure = f"{cell}: {spill_problem(extent, None if obstacle == cell else obstacle)}"
                values, extent = as_grid(CellError(errors.SPILL, failure)), cell
            else:
                self.book.land(extent)
        entry = self.contents.entries[cell]
        state = State.COMPUTED if alike(entry.stored, values) else State.CHANGED
        dynamic = formula.mode is Mode.DYNAMIC and entry.formula.mode is not Mode.PLAIN
        return Outcome(values, extent, state, failure=failure, dynamic=dynamic)

    def _failed(self, formula: Formula, code: str, reason: str) -> Outcome:
        error = CellError(code, f"{formula.cell}: {reason}")
        shape = formula.extent.shape if formula.mode is Mode.ARRAY else (1, 1)
        return self._placed(formula, fitted(error, shape))._replace(failure=error.reason)

    def _as_stored(self, formula: Formula, state: State, kept: str = "") -> Outcome:
        stored = self.contents.entries[formula.cell].stored
        if stored is None:
            missing = CellError(
                errors.NAME, f"{formula.cell} has no stored value, and needs {kept}."
            )
            return Outcome(fitted(missing, formula.extent.shape), formula.extent, State.STALE, kept)
        if formula.mode is Mode.DYNAMIC and formula.extent.size > 1:
            self.book.hold(formula.extent)
        return Outcome(stored, formula.extent, state, kept)

    def _kept(self, formula: Formula, cause: str) -> Outcome:
        stale = self.book.state >= State.CHANGED or formula.cell in self._stale_circles
        return self._as_stored(
            formula, State.STALE if stale else State.STORED, cause or "a cell that is stale"
        )

    def _scan(self, evaluator: McEvaluator, formula: Formula) -> None:
        """Read all that a formula mentions, to learn whether a change reaches it.

        A data table computes its formulas again for other inputs. So a change that leaves their
        own values as they were still reaches it, and all that they mention is read too.
        """
        self._scanning = True
        pending, seen = [formula], {formula.cell}
        for each in pending:
            try:
                areas = evaluator.precedents_of(each)
            except Unsupported:
                # It cannot even be read, so any change may reach it.
                if self.contents.altered:
                    self.book.state = max(self.book.state, State.CHANGED)
                continue
            for area in map(self.book.trimmed, areas):
                self.book.values(area)
                if formula.text.startswith("TABLE("):
                    seen.update(cells := [x for x in self.book.anchors(area) if x not in seen])
                    pending += [self.contents.formulas[cell] for cell in cells]

    def _spread_changes(self, circle: list[Area]) -> None:
        if self.book.state >= State.CHANGED and not self._stale_circles.issuperset(circle):
            self._stale_circles.update(circle)
            self.book.settled = False

    def _circular(self, cells: list[Area]) -> Outcome:
        formula = self.contents.formulas[cells[0]]
        if not self._scanning:
            self._circles.update(dict.fromkeys(cells, cells))
        stored = self.contents.entries[formula.cell].stored
        values = fitted(CellError(errors.REF), formula.extent.shape) if stored is None else stored
        return Outcome(values, formula.extent, State.STORED, provisional=True)


def _is_overdue(formula: Formula, stored: Grid, result: Grid) -> bool:
    shown = fitted(result, stored.shape) if formula.mode is Mode.ARRAY else result
    return not alike(stored, shown) and not _VOLATILE.search(formula.text)


def _described(cause: str) -> str:
    return "a data table" if cause == "the function TABLE" else cause


def _reason(cell: Area, error: CellError) -> str:
    if error.reason.startswith(f"{cell}:"):
        return error.reason
    return f"{cell}: the formula gives {error}. {error.reason}".strip()
