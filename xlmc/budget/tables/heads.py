"""Which rows are a table's head, and the header that they give each column."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from xlmc.budget.headers import Header, read_header, symbol_concepts
from xlmc.budget.labels import read_label
from xlmc.budget.shapes import shape_in
from xlmc.budget.spelling import cleaned
from xlmc.budget.tables.sheet import Sheet
from xlmc.budget.typed import is_nothing, is_number
from xlmc.budget.units import is_unit
from xlmc.budget.words import Concept, phrases
from xlmc.formula.values import Constant

_MOST_ROWS = 3
_NAMING = {Concept.SOURCE, Concept.NAME}


class Head(NamedTuple):
    """It lies on the rows from `top` up to `body`."""

    top: int
    body: int
    headers: list[Header]

    @property
    def known(self) -> int:
        """How many different things it names."""
        return len({x.best or x.concepts for x in self.headers if x.known})


def is_words(row: list[Constant]) -> bool:
    """Whether the row has words and nothing that only an input has."""
    filled = [x for x in row if not is_nothing(x)]
    return bool(filled) and all(
        isinstance(x, str)
        and (not is_number(x) or is_unit(x))
        and not (len(x) > 1 and shape_in(x) and not read_header(x).known)
        for x in filled
    )


def could_head(row: list[Constant]) -> bool:
    """Words, or the word for the names and then the points that the columns are for."""
    if is_words(row):
        return True
    first, *rest = [x for x in row if not is_nothing(x)] or [None]
    if not isinstance(first, str) or len(rest) < 2 or any(map(shape_in, rest)):
        return False
    words = phrases(first)
    naming = any(x.concepts & _NAMING for x in words) and all(x.concepts for x in words)
    last = rest[-1]
    closed = isinstance(last, str) and read_header(last).plain and sum(map(is_number, rest)) > 1
    return (
        naming
        and not read_label(first).kind
        and (is_number(last) or closed)
        and len(set(rest)) == len(rest)
    )


def numbers_columns(row: list[Constant]) -> bool:
    """Whether it is the 1, 2, 3… that official forms print under their headers."""
    filled = [cleaned(x).strip("()") for x in row if not is_nothing(x)]
    return len(filled) > 3 and filled == [str(n + 1) for n in range(len(filled))]


def find_head(sheet: Sheet, row: int) -> Head | None:
    """The best head that has this row. A title adds no column, so the shortest wins a tie."""
    rows = sheet.rows
    if not could_head(rows[row]):
        return None
    if rows[row][1:] and all(map(is_nothing, rows[row][1:])):
        return None
    top, bottom = row, row + 1
    while top > max(0, row - _MOST_ROWS + 1) and _heads_columns(rows[top - 1]):
        top -= 1
    while bottom < min(len(rows), row + _MOST_ROWS) and _continues(sheet, bottom):
        bottom += 1
    heads = [
        Head(first, body, _headers(sheet, first, body))
        for first in range(top, row + 1)
        for body in range(row + 1, bottom + 1)
    ]
    best = max(heads, key=lambda x: (_score(x), x.top - x.body, -x.top))
    body = best.body
    while body < bottom and not _is_section(rows[body]):
        body += 1
    return best if body == best.body else Head(best.top, body, _headers(sheet, best.top, body))


def _heads_columns(row: list[Constant]) -> bool:
    """Words in the first column alone are a title."""
    return is_words(row) and not all(map(is_nothing, row[1:]))


def _score(head: Head) -> float:
    strange = sum(
        not word.concepts and len(word.text) > 3 for x in head.headers for word in phrases(x.text)
    )
    return sum(max(x.weight(*x.weights), 4 * x.known) for x in head.headers) - strange / 2


def _is_section(row: list[Constant]) -> bool:
    """A row that starts with a name of its own, where a header has symbols or units."""
    first = next(x for x in row if not is_nothing(x))
    alone = sum(not is_nothing(x) for x in row) == 1
    if is_nothing(row[0]) and (not alone or _unit_in(cleaned(first))):
        return False
    text = cleaned(first)
    return not (
        re.fullmatch(r"(?i)x[_ ]?[iᵢ]|[(\[].*|units?", text)
        or (read_header(text).known and not alone)
    )


def _continues(sheet: Sheet, i: int) -> bool:
    row, above = sheet.rows[i], sheet.rows[i - 1]
    own = [j for j, x in enumerate(row) if not is_nothing(x) and not sheet.is_merged(i, j)]
    if not own:
        return False
    if is_words(row):
        return True
    # Points, such as 10 MHz and 20 MHz, under one header for them all.
    return (
        len(own) > 1
        and (own[0] > 0 or is_nothing(above[0]))
        and all(is_number(row[j]) for j in own if j)
        and sum(is_nothing(above[j]) for j in own) >= len(own) / 2
    )


def _unit_in(piece: str) -> str:
    bare = piece.strip("()[]/± ").removeprefix("in ")
    symbol = bare == piece and symbol_concepts(piece) and piece not in "KCV"
    return bare if is_unit(bare) and not symbol else ""


def _headers(sheet: Sheet, top: int, body: int) -> list[Header]:
    rows, found = sheet.rows, []
    groups = [""] * (body - top)
    for j in range(sheet.shape[1]):
        own = [cleaned(rows[i][j]) * (not is_nothing(rows[i][j])) for i in range(top, body)]
        # A header over several columns reaches right, as far as there are headers under it.
        groups = [
            text
            if text and own[i + 1 :] != [text] * len(own[i + 1 :])
            else groups[i] * (not text and any(own[i + 1 :]))
            for i, text in enumerate(own)
        ]
        spanning = [
            text
            for i, text in enumerate(groups)
            if text and (not own[i] or _reaches_right(sheet, top + i, j, body))
        ]
        found.append(
            _header(
                tuple(x for x in dict.fromkeys(own) if x and x not in spanning), tuple(spanning)
            )
        )
    return found


def _reaches_right(sheet: Sheet, i: int, j: int, body: int) -> bool:
    rows = sheet.rows
    if j + 1 == sheet.shape[1] or not is_nothing(rows[i][j + 1]):
        return False
    under = [rows[k][j : j + 2] for k in range(i + 1, body)]
    merged = sheet.is_merged(i, j + 1) or not sheet.hidden
    return merged and any(not any(map(is_nothing, pair)) for pair in under)


@lru_cache(maxsize=4096)
def _header(own: tuple[str, ...], groups: tuple[str, ...]) -> Header:
    units = [unit for piece in own[not groups :] if (unit := _unit_in(piece))]
    words = tuple(x for x in own if not (units and _unit_in(x) == units[-1]))
    alone, whole = read_header(" ".join(words)), read_header(" ".join(groups + words))
    if not alone.known:
        alone = next((x for x in map(read_header, reversed(words)) if x.known), alone)
    # Its own words decide, unless they only qualify the group's, as "Value" and "Type A" do.
    qualifies = alone.concepts <= {Concept.VALUE, Concept.TYPE_A, Concept.TYPE_B, Concept.RELATIVE}
    header = whole if groups and (qualifies or not alone.known) and whole.weights else alone
    if groups and whole.plain and not alone.plain and Concept.UNCERTAINTY in alone.concepts:
        header = whole
    return replace(
        header,
        text=" ".join(groups + own) if header is whole else " ".join(own),
        unit=units[-1] if units else header.unit or (whole.unit if header.weights else ""),
        relative=header.relative or (whole.relative and bool(header.weights)),
    )
