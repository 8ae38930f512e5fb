"""A rectangle of cells by row and column, which may be turned on its side."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from xlmc.budget.typed import Typed, is_nothing
from xlmc.formula.address import Area
from xlmc.formula.book import Book
from xlmc.formula.values import Constant, Grid


@dataclass(frozen=True)
class Sheet:
    book: Book
    area: Area
    # Of objects, as it lies in the workbook.
    grid: Grid
    # For each cell that a merge hides, the cell that shows.
    hidden: dict[Area, Area]
    percentages: set[Area]
    turned: bool = False

    @staticmethod
    def of(book: Book, area: Area) -> Sheet:
        hidden = {
            cell: merge.corner
            for merge in book.merged(area)
            if (part := merge.overlap(area))
            for cell in part.cells()
            if cell != merge.corner
        }
        return Sheet(book, area, book.values(area).astype(object), hidden, book.percentages(area))

    @cached_property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.area.shape
        return (columns, rows) if self.turned else (rows, columns)

    @cached_property
    def rows(self) -> list[list[Constant]]:
        """A merged cell's value stands in each of its rows, unless the whole row is merged."""
        rows: list[list[Constant]] = (self.grid.T if self.turned else self.grid).tolist()
        own = [not all(map(is_nothing, row)) for row in rows] if self.hidden else []
        for cell, corner in self.hidden.items():
            if self.area.overlap(cell):
                (i, j), (top, left) = self.place(cell), self.place(corner)
                if j == left and own[i]:
                    rows[i][j] = rows[top][j] if top >= 0 else self.book.value(corner)
        return rows

    def at(self, i: int, j: int) -> Area:
        return self.area.at(j, i) if self.turned else self.area.at(i, j)

    def place(self, cell: Area) -> tuple[int, int]:
        down, across = cell.top - self.area.top, cell.left - self.area.left
        return (across, down) if self.turned else (down, across)

    def span(self, rows: range, columns: range | None = None) -> Area:
        columns = columns or range(self.shape[1])
        return self.at(rows[0], columns[0]).hull(self.at(rows[-1], columns[-1]))

    def part(self, rows: range, columns: range | None = None) -> Sheet:
        area = self.span(rows, columns)
        hidden = {cell: x for cell, x in self.hidden.items() if area.overlap(cell)}
        return replace(self, area=area, grid=self.grid[area.within(self.area)], hidden=hidden)

    def on_its_side(self) -> Sheet:
        return replace(self, turned=not self.turned)

    def as_shown(self, cell: Area, number: Typed) -> Typed:
        """A number that is formatted as a percentage is one."""
        if cell not in self.percentages:
            return number
        return Typed(float(f"{number.value * 100:.15g}"), number.step * 100, "%", 0.01)

    def is_merged(self, i: int, j: int) -> bool:
        """Whether a merge hides the cell."""
        return bool(self.hidden) and self.at(i, j) in self.hidden
