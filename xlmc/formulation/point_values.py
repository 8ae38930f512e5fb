"""A point's value against what its cell holds: text for a number, or another unit."""

from __future__ import annotations

from xlmc.budget.spelling import cleaned
from xlmc.budget.typed import is_infinite, is_number, looks_numeric, unit_in
from xlmc.budget.units import is_unit, spelt_alike
from xlmc.calling.context import Context
from xlmc.calling.overlay import Overlay
from xlmc.errors import XlmcError
from xlmc.formula.address import Area
from xlmc.formula.values import Constant, is_blank, parse_number


def entered(context: Context, cell: Area, value: Constant) -> Constant:
    """The value as the cell would take it: a number that is stored as text is a number again."""
    shown = context.book.value(cell)
    if is_blank(value) or not is_number(shown):
        return value
    before, after = (unit if is_unit(unit := unit_in(x)) else "" for x in (shown, value))
    start = f'{cell} holds "{cleaned(shown)}", but the value of this point'
    if is_number(value) and not spelt_alike(before, after):
        now = f'is in "{after}"' if after else "has no unit"
        context.warn(
            f"{start} {now}. That can change the unit of its row, or of the result. Type both "
            "alike."
        )
    elif type(shown) is float and isinstance(value, str) and not is_infinite(value):
        if (number := parse_number(value)) is not None:
            return number
        context.warn(f'{start} is the text "{value}", which functions such as SUM pass over.')
    return value


def check_estimates(overlay: Overlay) -> None:
    """A table takes a dash or "OL" for an estimate of 0. A missing reading must not pass so."""
    sheets = overlay.sheet_names()
    for row in (made.row for made in overlay.made if made.row):
        cell = row.estimate_cell
        if cell and cell.sheet in sheets:
            value = overlay.value(cell)
            if not (is_blank(value) or looks_numeric(value) or value == overlay.book.value(cell)):
                raise XlmcError(f'at this point the estimate in {cell} is "{value}", not a number.')
