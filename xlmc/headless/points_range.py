"""The range of `--points`: its columns, and each row's values and limits."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from xlmc.budget.spelling import cleaned
from xlmc.budget.typed import NumberReader, unit_in
from xlmc.budget.units import fraction_of
from xlmc.engine.conformity.limits import Limits
from xlmc.errors import CellError, XlmcError, naming
from xlmc.formula.address import Area
from xlmc.formula.book import Book
from xlmc.formula.values import Constant, is_blank
from xlmc.formulation.points import Change
from xlmc.headless.points_headers import Headers, Heading, Named

_LIMITS = ("lower", "upper")
_PLAIN = re.compile(r"[-+]?[.,]?\d[\d.,'’ ]*(?:[eE][-+]?\d+)?")


class Setting(NamedTuple):
    """The values of `cells` stand in the range from the column `first`, counted from 0."""

    header: str
    cells: Area
    first: int


class PointsRange:
    def __init__(self, book: Book, area: Area, sheet: str, inputs: Sequence[Named]) -> None:
        """`sheet` is the budget's."""
        self._book, self._area = book, book.trimmed(area)
        self._headers = Headers(book, self._area, sheet, inputs)
        self.settings: list[Setting] = []
        self._limits: dict[str, int] = {}
        headers = book.values(self._area.resized(1, self._area.shape[1]))[0].tolist()
        column = 0
        while column < len(headers):
            with naming(self._area.at(0, column)):
                column += self._read_header(headers, column)
        if not self.settings or not any(self.rows()):
            raise XlmcError(
                f"{area} needs a header row that names a cell to set, and a row for each point."
            )

    @property
    def has_limits(self) -> bool:
        return bool(self._limits)

    def _read_header(self, headers: list[Constant], column: int) -> int:
        """Returns how many columns it heads: a range of readings has one for each."""
        header = cleaned(headers[column])
        if not isinstance(headers[column], str) or not header:
            raise XlmcError("each column of points needs the name or address of a cell above it.")
        if (word := Heading.of(header).stem.casefold()) in _LIMITS:
            if self._limits.setdefault(word, column) != column:
                raise XlmcError(f'there are two columns of "{header}".')
            return 1
        cells = self._headers.cells(header)
        following = headers[column + 1 : column + cells.size]
        if len(following) < cells.size - 1 or not all(map(is_blank, following)):
            raise XlmcError(
                f"{cells} is {cells.size:,} cells, so it needs that many columns under one header."
            )
        self.settings.append(Setting(header, cells, column))
        return cells.size

    def check_limits(self, unit: str) -> list[str]:
        """Refuse limits that are not in the result's unit. Warns where that is not known."""
        warnings = []
        for column in self._limits.values():
            cell = self._area.at(0, column)
            heading = Heading.of(cleaned(self._book.value(cell)))
            if heading.suffix and not unit:
                unit = heading.suffix
                warnings.append(
                    f'{cell}: the limits are in "{unit}", and the result is taken to be too. Give '
                    "--unit to have that checked."
                )
            elif heading.suffix and not heading.ends_in(unit):
                raise XlmcError(
                    f'{cell}: the header says "{heading.suffix}", but the result is taken to be in '
                    f'"{unit}". Limits are not converted: give them in the result\'s unit.'
                )
        return warnings

    def rows(self) -> Iterator[Area]:
        height, width = self._area.shape
        for i in range(1, height):
            row = self._area.at(i, 0).resized(1, width)
            if not all(map(is_blank, self._book.values(row).flat)):
                yield row

    def shown(self, row: Area) -> dict[str, float | str | None]:
        """The row's values by their headers. Several readings are one text."""
        shown: dict[str, float | str | None] = {}
        for header, cells, first in self.settings:
            values = self._book.values(row.at(0, first).resized(1, cells.size))[0].tolist()
            with suppress(XlmcError):
                values = list(map(self._as_number, values))
            given = [x for x in values if not is_blank(x)]
            texts = (f"{x:.12g}" if type(x) is float else str(x) for x in given)
            alone = cells.size == 1 and type(values[0]) is float
            shown[header] = values[0] if alone else "; ".join(texts) or None
        return shown

    def changes(self, row: Area) -> list[Change]:
        return [
            Change(
                cells,
                [self._entry(row.at(0, first + k), x) for k, x in enumerate(cells.cells())],
                str(row.at(0, first)),
            )
            for _, cells, first in self.settings
        ]

    def tolerance(self, row: Area) -> Limits | None:
        lower, upper = (
            self._limit(row.at(0, self._limits[word])) if word in self._limits else None
            for word in _LIMITS
        )
        return None if lower is None and upper is None else Limits.checked(lower, upper)

    def warnings(self, row: Area) -> list[str]:
        return [*self._gaps(row), *self._percentages(row)]

    def _gaps(self, row: Area) -> Iterator[str]:
        """Where other points have a value, an empty cell is likelier to be a missing reading."""
        for header, cells, first in self.settings:
            if cells.size == 1 and self._value(row.at(0, first)) is None and self._in_use[first]:
                yield f'"{header}" is empty, so the result has the estimate in {cells}.'

    def _percentages(self, row: Area) -> list[str]:
        """Cells that show 100 times what is taken from them."""
        taken = {row.at(0, j): "a limit in the result's unit" for j in self._limits.values()}
        for _, cells, first in self.settings:
            if cells.corner not in self._book.percentages(cells):
                taken[row.at(0, first)] = f"the value of {cells}"
        formatted = self._book.percentages(row)
        return [
            f"{cell} shows {100 * value:.12g} %, and is taken as {value:.12g}, {role}."
            for cell, role in taken.items()
            if cell in formatted
            if type(value := self._book.value(cell)) is float
        ]

    def _entry(self, cell: Area, target: Area) -> Constant:
        value = self._value(cell)
        # A formula may compare its cell with the text "10".
        if isinstance(self._book.value(target), str) and self._has_formulas:
            return value
        with naming(cell):
            return self._as_number(value)

    def _limit(self, cell: Area) -> Constant:
        if fraction_of(unit_in(value := self._value(cell))):
            raise XlmcError(
                f'{cell} is "{value}", which does not say of what. Give the limit as a number in '
                "the result's unit."
            )
        with naming(cell):
            return self._as_number(value)

    def _value(self, cell: Area) -> Constant:
        if isinstance(value := self._book.value(cell), CellError):
            raise XlmcError(f"{cell} is {value}. {value.reason}".strip(), value.code)
        return None if is_blank(value) else value

    def _as_number(self, value: Constant) -> Constant:
        """In a CSV file every cell is text. "±1" and "<0.1" are more than a number."""
        plain = isinstance(value, str) and _PLAIN.fullmatch(cleaned(value))
        return self._numbers.read(value).value if plain else value

    @cached_property
    def _in_use(self) -> list[bool]:
        """For each column, whether any point has a value in it."""
        return [not all(map(is_blank, x)) for x in self._book.values(self._area)[1:].T.tolist()]

    @cached_property
    def _has_formulas(self) -> bool:
        return any(self._book.anchors(self._book.used(x)) for x in self._book.sheet_names())

    @cached_property
    def _numbers(self) -> NumberReader:
        return NumberReader(self._book.values(self._book.used(self._area.sheet)).flat)
