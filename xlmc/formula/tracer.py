"""Following a cell's formulas back to the uncertain inputs."""

from __future__ import annotations

import numpy as np

from xlmc.errors import CellError, listing
from xlmc.formula.address import Area
from xlmc.formula.book import Book, Formula
from xlmc.formula.descent import Descent
from xlmc.formula.evaluator import Evaluator
from xlmc.formula.terms import NotReal, Term
from xlmc.formula.values import Grid, Scalar, Unsupported, Value, has_terms, unwrapped


class Untraceable(Exception):
    """The model cannot be compiled. The message names the cell."""


class Tracer(Evaluator):
    """Reads a cell as a term if it depends on an input, and as the workbook's value if not."""

    tracing = True

    def __init__(self, book: Book) -> None:
        super().__init__(book)
        # Cells that are inputs, whatever they hold.
        self.inputs: dict[Area, Scalar] = {}
        # All that was read on the way, and the formulas there.
        self.areas: dict[Area, None] = {}
        self.formulas: dict[Area, Formula] = {}
        # The terms of each formula that depends on an input, precedents first.
        self.traced: dict[Area, Grid] = {}
        self._descent = Descent(self._trace, self._circular)

    def read(self, area: Area) -> Value:
        self.areas[area] = None
        if area in self.inputs:
            return self.inputs[area]
        # A lone uncertain cell is not read at all: in Excel that would be a call for each cell.
        own = None if area.size == 1 else self.book.values(area)
        patches: list[tuple[Area, Value]] = []
        for formula in self.book.formulas(area):
            if formula.extent in self.inputs:
                continue
            self.formulas[formula.cell] = formula
            traced = self._descent[formula.cell]
            if traced is not None and (part := area.overlap(formula.extent)):
                patches.append((part, traced[part.within(formula.extent)]))
        if own is None:
            return unwrapped(patches[0][1]) if patches else self.book.value(area)
        patches += [(cell, term) for cell, term in self.inputs.items() if area.overlap(cell)]
        grid = own.astype(object) if patches else own
        for part, value in patches:
            grid[part.within(area)] = value
        return grid

    def beneath(self, cell: Area) -> Scalar:
        """What the formula of a cell gives, though the cell is an input."""
        formula = self.book.formula(cell)
        assert formula
        self.formulas[formula.cell] = formula
        traced = self._descent[formula.cell]
        return None if traced is None else traced[cell.within(formula.extent)].item()

    def is_constant(self, formula: Formula) -> bool:
        """Whether the formula is known, without looking further, to depend on no input."""
        return False

    def _trace(self, cell: Area) -> Grid | None:
        formula = self.formulas[cell]
        if self.is_constant(formula):
            return None
        try:
            shown = self.shown(formula)
        except NotReal as cause:
            raise Untraceable(f"{cell}: {cause}") from None
        except Unsupported as cause:
            if not self.may_be_uncertain(formula):
                return None
            raise Untraceable(
                f"{cell} depends on an input and uses {cause}, which xlmc cannot run over trials. "
                "Write that formula in another way; the manual lists what a model may use."
            ) from None
        if has_terms(shown):
            for term in shown.flat:
                if isinstance(term, Term):
                    term.made_in(f"{cell} (={shortened(formula.text)})")
            self.traced[cell] = shown
            return shown
        # A branch taken here and not in the workbook could hide an input.
        own = self.book.values(formula.extent)
        if not _alike(shown, own) and self.may_be_uncertain(formula):
            raise Untraceable(
                f"{cell} shows {own.item(0)}, but its formula gives {shown.item(0)} at the "
                "estimates. Recalculate the workbook (in Excel Ctrl+Alt+F9, here --full)."
            )
        return None

    def may_be_uncertain(self, formula: Formula) -> bool:
        try:
            areas = self.precedents_of(formula)
        except Unsupported:
            return True
        return any(has_terms(self.read(area)) for area in areas)

    def _circular(self, cells: list[Area]) -> None:
        raise Untraceable(f"the model has a circular reference through {listing(cells)}.")


def shortened(formula: str) -> str:
    return formula if len(formula) <= 120 else f"{formula[:117]}..."


def _alike(a: Grid, b: Grid) -> bool:
    if a.dtype == float and b.dtype == float:
        return bool(np.allclose(a, b, rtol=1e-9, atol=0))
    return all(
        x == y or (isinstance(x, CellError) and isinstance(y, CellError)) or (x == "" and y is None)
        for x, y in zip(a.flat, b.flat, strict=True)
    )
