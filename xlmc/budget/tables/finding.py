"""The budgets among the tables in a part of a sheet: upright, on their side, or with no header."""

from __future__ import annotations

from xlmc.budget.budget import Budget, Found, Standing
from xlmc.budget.headers import read_header
from xlmc.budget.labels import read_label
from xlmc.budget.spelling import cleaned
from xlmc.budget.tables.across import read_across
from xlmc.budget.tables.claims import Claim, claims_around
from xlmc.budget.tables.heads import Head, find_head, numbers_columns
from xlmc.budget.tables.places import SMALL, WIDEST, Finder, Place, is_sized, meet
from xlmc.budget.tables.reading import read_table
from xlmc.budget.tables.sheet import Sheet
from xlmc.budget.tables.standing import is_log
from xlmc.budget.tables.table import Table
from xlmc.budget.typed import is_nothing, is_number
from xlmc.errors import XlmcError

# It marks the result of MC_BUDGET, which looks like a budget and is none.
SHARE_HEADER = "Share (GUM)"
_LONGEST = 1500
_NEARBY = 8


def find_tables(sheet: Sheet, formulas: list[Claim], chosen: bool) -> list[Found]:
    """`chosen` says that the user gave this range, so that all of it is meant."""
    places = Finder(sheet, chosen).places()
    if chosen and len(places) == 1:
        places = [_whole_width(sheet, places[0])]
    found = [
        x
        for place in places
        for x in _read(sheet, place, _top(place, places), not places[1:], formulas, chosen)
    ]
    if not any(x.standing >= Standing.MARKED for x in found):
        found += _without_header(sheet, chosen)
    if (
        not any(x.standing >= Standing.MARKED for x in found)
        and sheet.area.size <= SMALL
        and not sheet.turned
    ):
        found += [
            x for x in find_tables(sheet.on_its_side(), [], chosen) if x.standing >= Standing.MARKED
        ]
    return found


def _whole_width(sheet: Sheet, place: Place) -> Place:
    wide = sheet.part(range(place.rows.start, min(place.body + 3, sheet.shape[0])))
    head = (
        find_head(wide, place.body - place.rows.start - 1)
        if place.columns != range(sheet.shape[1])
        else None
    )
    if head is None or head.top:
        return place
    return Place(place.rows, range(sheet.shape[1]), head)


def _top(place: Place, places: list[Place]) -> int:
    """The first row above a table in which its totals are looked for."""
    start = place.rows.start
    above = (x.rows.stop for x in places if x.rows.stop <= start and meet(x.columns, place.columns))
    return max(0, start - _NEARBY, *above)


def _read(
    sheet: Sheet, place: Place, top: int, alone: bool, formulas: list[Claim], chosen: bool
) -> list[Found]:
    """Totals below and beside a table count only if it is `alone` on its sheet."""
    rows = range(place.rows.start, min(place.rows.stop, place.rows.start + _LONGEST))
    if SHARE_HEADER in (x.text for x in place.head.headers) or place.body >= rows.stop:
        return []
    first = sheet.rows[place.body][place.columns.start : place.columns.stop]
    numbered = numbers_columns(first) and place.body + 1 < rows.stop
    head = Head(0, place.body + numbered - rows.start, place.head.headers)
    part = sheet.part(rows, place.columns)
    if not chosen and is_log(part, head, formulas):
        area = part.area
        error = XlmcError(f"{area} looks like a log. If it lists a model's inputs, give --range.")
        return [Found(area, "", error, Standing.LIST if is_sized(head) else Standing.NONE)]
    table = Table(part, head, open_ended=not chosen)
    if not table.sample:
        return []
    near = range(
        top,
        min(rows.start + len(table.sample) + 2 * _NEARBY, sheet.shape[0]) if alone else rows.start,
    )
    around = (
        claims_around(sheet if alone else sheet.part(range(sheet.shape[0]), place.columns), near)
        if near
        else []
    )
    inside = table.sheet.span(range(table.sample[-1] + 1))
    found = read_table(
        table, [x for x in around if not inside.overlap(x.cell)], formulas, _title(sheet, place)
    )
    if not any(x.standing is Standing.PROVEN for x in found) and not _has_total(found):
        return read_across(table) or found
    return found


def _has_total(found: list[Found]) -> bool:
    return any(isinstance(x.outcome, Budget) and x.outcome.stated for x in found)


def _title(sheet: Sheet, place: Place) -> str:
    for i in range(place.rows.start - 1, max(place.rows.start - 4, -1), -1):
        cells = [
            x
            for x in sheet.rows[i][max(place.columns.start - 1, 0) : place.columns.stop]
            if not is_nothing(x)
        ]
        if (cells and not read_label(cleaned(cells[0])).strong) or len(cells) == 1:
            return (
                " ".join(map(cleaned, cells))
                if len(cells) < 4 and isinstance(cells[0], str)
                else ""
            )
    return ""


def _without_header(sheet: Sheet, chosen: bool) -> list[Found]:
    """Lists of names and figures that end in a total."""
    found: list[Found] = []
    rows, floor = sheet.rows, 0
    for i, row in enumerate(rows[:_LONGEST]):
        labelled = (
            j for j, x in enumerate(row[:WIDEST]) if isinstance(x, str) and read_label(x).strong
        )
        if i <= floor + 1 or (left := next(labelled, None)) is None:
            continue
        figure = next(
            (j for j in range(left + 1, min(left + 12, len(row))) if is_number(row[j])), None
        )
        if figure is None:
            continue
        top = i
        while top > floor and (
            is_number(rows[top - 1][figure])
            or (top == i and top > 1 and is_nothing(rows[top - 1][figure]))
        ):
            top -= 1
        if i - top > 1:
            floor = min(i + 4, len(rows))
            end = next((j for j in range(figure, len(row)) if not is_number(row[j])), len(row))
            columns = range(max(left - 1, 0), min(end + 1, len(row)))
            place = Place(range(top, floor), columns, Head(0, 0, [read_header("")] * len(columns)))
            found += _read(sheet, place, _top(place, []), False, [], chosen)
    return found
