"""Which cells a header of `--points` means, and whether its unit is theirs."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from xlmc.budget.names import exact, in_any_case
from xlmc.budget.units import is_unit, spelt_alike
from xlmc.errors import XlmcError, listing, suggestion
from xlmc.formula.address import Area
from xlmc.formula.book import Book
from xlmc.formulation.tracing import as_label, label_shown
from xlmc.headless.locate import locate

_SUFFIX = re.compile(r"\s*(?:/(.*)|\((.*)\)|\[(.*)\])$")


class Named(NamedTuple):
    """An input, or a number with a label. An input with no Estimate has no cell."""

    name: str
    cell: Area | None
    unit: str = ""


class Heading(NamedTuple):
    """A name, and what follows it after a slash or in brackets. That is mostly a unit."""

    stem: str
    suffix: str

    @staticmethod
    def of(text: str) -> Heading:
        if not (match := _SUFFIX.search(text := as_label(text))):
            return Heading(text, "")
        return Heading(text[: match.start()], "".join(match.groups("")).strip())

    def ends_in(self, suffix: str) -> bool:
        # Case tells mΩ from MΩ, but not one word from another.
        words = not (is_unit(suffix) or is_unit(self.suffix))
        same_words = words and in_any_case(suffix) == in_any_case(self.suffix)
        return same_words or spelt_alike(suffix, self.suffix)


class Headers:
    def __init__(self, book: Book, points: Area, sheet: str, inputs: Sequence[Named]) -> None:
        """`sheet` is the budget's."""
        self._book, self._points, self._sheet, self._inputs = book, points, sheet, inputs

    def cells(self, header: str) -> Area:
        heading = Heading.of(header)
        cells = self._find(header, heading) or self._find(heading.stem, heading)
        if cells is None:
            known = [x.name for x in (*self._inputs, *self._labels)]
            raise XlmcError(
                f'"{header}" is not an input, a defined name, an address or the label left of a '
                f"cell.{suggestion(header, [*known, 'Lower', 'Upper'])}"
            )
        own = self._suffixes(cells.corner, heading) if heading.suffix else []
        if own and not any(map(heading.ends_in, own)):
            raise XlmcError(
                f'the header says "{heading.suffix}", but the budget says "{own[0]}" of {cells}. '
                "Values are not converted: give them, and the header, as the budget has them."
            )
        return cells

    def _find(self, name: str, heading: Heading) -> Area | None:
        """An input comes first, since it may look like an address. But t is not T."""
        inputs = self._called(name, exact)
        if not (inputs or self._labelled(name, exact)):
            inputs = self._called(name, in_any_case)
        if inputs:
            return _only(name, inputs)
        with suppress(XlmcError):
            return locate(self._book, name, self._sheet)
        labels = self._labelled(name, exact) or self._labelled(name, in_any_case)
        alike = [x for x in labels if heading.suffix and heading.ends_in(Heading.of(x.name).suffix)]
        return _only(name, alike or labels) if labels else None

    def _called(self, name: str, spelled: Callable[[str], str]) -> list[Named]:
        return [x for x in self._inputs if spelled(x.name) == spelled(name)]

    def _labelled(self, name: str, spelled: Callable[[str], str]) -> list[Named]:
        return [
            x
            for x in self._labels
            if spelled(name) in (spelled(x.name), spelled(Heading.of(x.name).stem))
        ]

    @cached_property
    def _labels(self) -> list[Named]:
        """The numbers on the budget's sheet that have a text to their left."""
        used = self._book.used(self._sheet)
        return [
            Named(as_label(label), used.at(i, j + 1))
            for i, row in enumerate(self._book.values(used).tolist())
            for j, (label, value) in enumerate(pairwise(row))
            if isinstance(label, str) and type(value) is float
            if not self._points.overlap(used.at(i, j))
        ]

    def _suffixes(self, cell: Area, heading: Heading) -> list[str]:
        """The cell's unit, wherever the budget gives it, and what follows the name that it has."""
        inputs = [x for x in self._inputs if x.cell == cell]
        label = label_shown(self._book, cell)
        suffixes = [
            suffix
            for stem, suffix in map(Heading.of, (label, *(x.name for x in inputs)))
            if is_unit(suffix) or in_any_case(stem) == in_any_case(heading.stem)
        ]
        return list(filter(None, [*(x.unit for x in inputs), *suffixes]))


def _only(name: str, found: list[Named]) -> Area:
    cell, *others = dict.fromkeys(x.cell for x in found)
    if others:
        places = listing(x or "an input with no Estimate" for x in (cell, *others))
        raise XlmcError(f'"{name}" could be any of {places}. Give the address.')
    if cell is None:
        raise XlmcError(f"{name} has no Estimate cell to set.")
    return cell
