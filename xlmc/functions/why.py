"""MC_WHY. It works from the cell's formula, so it needs no memory of earlier calculations."""

from __future__ import annotations

import numpy as np

from xlmc import errors
from xlmc.calling.calls import McEvaluator
from xlmc.calling.context import Argument, Context
from xlmc.calling.registry import declare
from xlmc.calling.runs import Runs
from xlmc.errors import CellError, XlmcError
from xlmc.formula.address import MAX_COLUMNS, MAX_ROWS, Area
from xlmc.formula.book import Book, Formula
from xlmc.formula.operators import fitted
from xlmc.formula.values import MAX_TEXT, Unsupported

ALL_WELL = "No error and no warning."
_MEANINGS = {
    errors.DIV0: "a division by zero",
    errors.NUM: "a number outside a function's domain, or too large",
    errors.NAME: "an unknown name or function",
    errors.REF: "a reference to cells that no longer exist",
    errors.VALUE: "a value of the wrong type",
}


@declare("MC_WHY", "Why a cell shows an error, or its warnings.", cell="The cell to explain.")
def _why(context: Context, cell: Argument) -> str:
    if cell.area is None:
        raise XlmcError("cell must be a reference, such as J2.")
    return explain(context.book, context.runs, cell.area.corner)[:MAX_TEXT]


def explain(book: Book, runs: Runs, cell: Area) -> str:
    """The reason for the cell's error, followed back to where it starts; or else its warnings."""
    reasons: list[str] = []
    seen: set[Area] = set()
    at: Area | None = cell
    while at and at not in seen:
        seen.add(at)
        reason, at = _step(book, runs, at)
        reasons.append(reason)
    return " ".join(dict.fromkeys(filter(None, reasons[:1] + reasons[1:][-1:]))) or ALL_WELL


def _step(book: Book, runs: Runs, cell: Area) -> tuple[str, Area | None]:
    """What can be said of this cell, and the cell that its error came from."""
    shown, formula = book.value(cell), book.formula(cell)
    if isinstance(shown, CellError) and shown.reason:
        named = shown.reason.startswith(f"{cell}:")
        return shown.reason if named else f"{cell} is {shown}. {shown.reason}", None
    if formula is None:
        return f"{cell} holds {shown}, typed in." if isinstance(shown, CellError) else "", None
    evaluator = McEvaluator(book, runs)
    try:
        result = evaluator.result(formula)
        source = _source(evaluator, formula, shown.code) if isinstance(shown, CellError) else None
    except Unsupported as cause:
        return f"{cell} uses {cause}, which xlmc cannot follow.", None
    if not isinstance(shown, CellError):
        return " ".join(dict.fromkeys(evaluator.notes.warnings)), None
    if shown.code == errors.SPILL and isinstance(result, np.ndarray):
        area = cell.resized(*result.shape)
        return f"{cell}: {spill_problem(area, _obstacle(book, area))}", None
    own = fitted(result, formula.extent.shape)[cell.within(formula.extent)].item()
    if isinstance(own, CellError) and own.reason:
        return own.reason if own.reason.startswith(f"{cell}:") else f"{cell}: {own.reason}", source
    if source:
        return f"{cell} is {shown} because {source} is.", source
    if not isinstance(own, CellError):
        return f"{cell} shows {shown}, but xlmc now finds no fault. Recalculate it.", None
    return f"{cell} is {shown}: {_MEANINGS.get(shown.code, 'no value')} in ={formula.text}.", None


def _source(evaluator: McEvaluator, formula: Formula, code: str) -> Area | None:
    for area in evaluator.precedents_of(formula):
        if (grid := evaluator.book.values(area)).dtype == object:
            for cell, value in zip(area.cells(), grid.flat, strict=True):
                if isinstance(value, CellError) and value.code == code:
                    return cell
    return None


def _obstacle(book: Book, area: Area) -> Area | None:
    if not area.on_sheet:
        return None
    area = book.trimmed(area)
    filled = (
        at for at, x in zip(area.cells(), book.values(area).flat, strict=True) if x is not None
    )
    return next((at for at in filled if at != area.corner), None)


def spill_problem(area: Area, obstacle: Area | None) -> str:
    rows, columns = area.shape
    if area.bottom > MAX_ROWS:
        return f"{rows:,} rows would spill past the sheet's last row, {MAX_ROWS:,}."
    if area.right > MAX_COLUMNS:
        return f"{columns:,} columns would spill past the sheet's last column."
    what = f"{obstacle.a1} is in the way" if obstacle else "a table or merged cell is in the way"
    return f"the result needs {area.a1}, and {what}. Clear it, or move the formula."
