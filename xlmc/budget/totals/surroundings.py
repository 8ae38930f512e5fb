"""The words around a total and its terms.

Only typed cells are looked at, and those under a header that is known. Any other cell may depend
on the formula that asks, and reading it would close a circle.
"""

from __future__ import annotations

from dataclasses import dataclass

from xlmc.budget.headers import PLAIN, Header, Role, read_header
from xlmc.budget.labels import Label, strongest
from xlmc.budget.shapes import shape_in
from xlmc.budget.spelling import cleaned
from xlmc.budget.typed import is_infinite, is_nothing, is_number
from xlmc.budget.units import is_unit
from xlmc.budget.words import Concept
from xlmc.formula.address import MAX_COLUMNS, Area
from xlmc.formula.book import Book
from xlmc.formula.values import Constant

_REACH = 24
_HIGHEST = 2000
_BLANK = read_header("")
_WORD_ROLES = {
    Role.SYMBOL: Concept.SYMBOL,
    Role.DISTRIBUTION: Concept.DISTRIBUTION,
    Role.UNIT: Concept.UNIT,
}


@dataclass(frozen=True)
class Heading:
    """The header row over a cell, by column."""

    headers: dict[int, Header]
    column: int

    def find(self, role: Role) -> int | None:
        """The nearest other column that plainly has this role."""
        near = sorted(self.headers, key=lambda j: abs(j - self.column))
        if role is Role.NAME:  # "Source" names the inputs, and "Description" beside it is prose.
            near.sort(
                key=lambda j: j > self.column or Concept.SOURCE not in self.headers[j].concepts
            )
        return next((j for j in near if j != self.column and _has(self.headers[j], role)), None)


def _has(header: Header, role: Role) -> bool:
    if role is Role.NAME:
        return bool(header.concepts & {Concept.SOURCE, Concept.NAME})
    if role in _WORD_ROLES:
        return _WORD_ROLES[role] in header.concepts
    return header.best is role and header.weight(role) >= PLAIN


class Surroundings:
    def __init__(self, book: Book) -> None:
        self.book = book
        self._typed: dict[Area, Constant] = {}
        self._header_rows: dict[Area, int | None] = {}
        self._headings: dict[Area, Heading] = {}

    @property
    def looked_at(self) -> list[Area]:
        hulls: dict[str, Area] = {}
        for cell in self._typed:
            hulls[cell.sheet] = hulls.get(cell.sheet, cell).hull(cell)
        return list(hulls.values())

    def typed(self, cell: Area) -> Constant:
        if cell not in self._typed and cell.on_sheet:
            self._typed[cell] = self.book.typed(cell)
        return self._typed.get(cell)

    def shown(self, cell: Area) -> Constant:
        """The value of a cell under a known header, which may be merged with those above."""
        if (value := self.book.value(cell)) is None and (merges := self.book.merged(cell)):
            return self.typed(merges[0].corner)
        return value

    def words(self, cell: Area) -> str:
        """The cell's text, unless that stands for a number or a blank."""
        value = self.typed(cell)
        if not isinstance(value, str) or is_nothing(value) or is_number(value):
            return ""
        return "" if is_infinite(value) else cleaned(value)

    def left_of(self, cell: Area) -> list[str]:
        """The names in the cell's row, the nearest first, as far as the table's edge."""
        found: list[str] = []
        for j in range(1, min(cell.left, _REACH)):
            text = self.words(cell.at(0, -j))
            if text and (j == cell.left - 1 or not _describes_a_number(text)):
                found.append(text)
            elif found and not text:
                break
        return found

    def header_row(self, cell: Area) -> int | None:
        path = []
        while cell not in self._header_rows:
            path.append(cell)
            text = self.words(above := cell.at(-1, 0))
            if cell.top == 1 or len(path) > _HIGHEST:
                self._header_rows[cell] = None
            elif text:
                self._header_rows[cell] = above.top
            else:
                cell = above
        row = self._header_rows[cell]
        self._header_rows.update(dict.fromkeys(path, row))
        return row

    def above(self, cell: Area, most: int = 3) -> list[str]:
        """The texts that head the cell's column, the nearest first."""
        row = self.header_row(cell)
        found: list[str] = []
        while (
            row
            and len(found) < most
            and (text := self.words(Area.cell(cell.sheet, row, cell.left)))
        ):
            found.append(text)
            row -= 1
        return found

    def heading(self, cell: Area) -> Heading:
        if (row := self.header_row(cell)) is None:
            return Heading({}, cell.left)
        own = Area.cell(cell.sheet, row, cell.left)
        if own not in self._headings:
            depth = len(self.above(cell))
            headers = {}
            for side in (-1, 1):
                blanks = 0
                for j in range(0, side * _REACH, side):
                    if not 1 <= own.left + j <= MAX_COLUMNS or blanks > 1:
                        break
                    pieces = [self.words(own.at(i, j)) for i in range(1 - max(depth, 2), 1)]
                    blanks = 0 if any(pieces) else blanks + 1
                    # A title may stand right above the header.
                    readings = (read_header(" ".join(pieces[-n:])) for n in (1, 2, 3))
                    headers[own.left + j] = max(readings, key=lambda x: (x.plain, x.known))
            self._headings[own] = Heading(headers, cell.left)
        return self._headings[own]

    def headed(self, cell: Area, role: Role) -> Area | None:
        """The cell of this role in the same row."""
        column = self.heading(cell).find(role)
        return None if column is None else Area.cell(cell.sheet, cell.top, column)

    def label(self, cell: Area) -> Label:
        """What a total is called: beside it, in a merged cell beside it, or above it."""
        beside = self.left_of(cell)
        if not (label := strongest(*beside)).strong and cell.left > 1:
            row = cell._replace(left=max(cell.left - 4, 1), right=cell.left - 1)
            beside += filter(None, (self.words(x.corner) for x in self.book.merged(row)))
            label = strongest(*beside)
        if label.kind is None and (above := self.above(cell, 2)):
            over = strongest(above[0], " ".join(reversed(above)))
            if over.kind or not beside:
                return over
        return label

    def own_row(self, cell: Area) -> list[Area]:
        """The other cells of the row, the left ones first, as far as the table seems to reach."""
        found = []
        for side in (-1, 1):
            for j in range(side, side * _REACH, side):
                near = cell.at(0, j)
                if not near.on_sheet or (
                    self.typed(near) is None
                    and not self.book.anchors(near)
                    and not self.heading(cell).headers.get(near.left, _BLANK).text
                ):
                    break
                found.append(near)
        return found


def _describes_a_number(text: str) -> bool:
    """A unit, a distribution or a type, which stand between a name and its numbers."""
    return is_unit(text) or shape_in(text) is not None or text in ("A", "B", "Type B")
