"""A calibration point: the cells to set, checked, and a computation with them set."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from xlmc.calling.context import Context
from xlmc.calling.overlay import Overlay, Point
from xlmc.calling.registry import FUNCTIONS
from xlmc.engine.points import moved
from xlmc.engine.problem import Input
from xlmc.errors import XlmcError
from xlmc.formula.address import Area
from xlmc.formula.book import Book, Formula
from xlmc.formula.complex_values import complex_in
from xlmc.formula.evaluator import Evaluator, parsed
from xlmc.formula.terms import Term
from xlmc.formula.tracer import Untraceable
from xlmc.formula.tree import Call, calls
from xlmc.formula.values import Constant, Unsupported, is_blank
from xlmc.formulation.point_values import check_estimates, entered
from xlmc.formulation.tracing import ModelTracer

T = TypeVar("T")


class IdleChange(XlmcError):
    """A cell is set that the run does not depend on."""


class Change(NamedTuple):
    """Cells and a value for each. `source` is where the values came from, for messages."""

    area: Area
    values: Sequence[Constant]
    source: str

    @property
    def by_cell(self) -> dict[Area, Constant]:
        return dict(zip(self.area.cells(), self.values, strict=True))

    @property
    def empty(self) -> bool:
        return all(map(is_blank, self.values))


def with_changes(
    context: Context, changes: Sequence[Change], compute: Callable[[Book], T]
) -> tuple[T, Overlay]:
    """What `compute` gives with the cells set, and the workbook as it then was."""
    values = {cell: entered(context, cell, x) for cell, x in _values(changes).items()}
    kept = {cell for change in changes if change.empty for cell in change.area.cells()}
    while True:
        overlay = Overlay(context.book, context.runs, _point(context, values, kept))
        try:
            result = compute(overlay)
        finally:
            context.notes.hidden_precedents += overlay.hidden_precedents
        for fault in overlay.faults:
            raise fault.as_exception()
        # An empty value clears a reading but keeps an estimate, and only the run tells which.
        cleared = {cell for cell in overlay.inputs - kept if is_blank(values[cell])}
        if not cleared:
            check_estimates(overlay)
            return result, overlay
        kept |= cleared


def _values(changes: Sequence[Change]) -> dict[Area, Constant]:
    values: dict[Area, Constant] = {}
    for change in changes:
        for cell in change.by_cell.keys() & values.keys():
            raise XlmcError(f"{cell} is set twice.")
        values |= change.by_cell
    return values


def _point(context: Context, values: dict[Area, Constant], kept: set[Area]) -> Point:
    typed: dict[Area, Constant] = {}
    estimates: dict[Area, float] = {}
    shifted: dict[Area, float] = {}
    for cell, value in values.items():
        formula = None if cell in kept else context.book.formula(cell)
        if not (formula and _makes_inputs(formula)):
            typed |= {} if cell in kept else {cell: value}
            if formula and _traced(ModelTracer(context), cell):
                context.warn(f"{cell} depends on inputs, and as a set value has no uncertainty.")
        elif _is_complex(context.book.value(cell)) and not is_blank(value):
            raise XlmcError(
                f"{cell} is complex, so its estimate cannot be set. Set the cells that it reads."
            )
        elif type(value) is float:
            (estimates if _can_move(context, formula, value) else shifted)[cell] = value
        elif not is_blank(value):
            raise XlmcError(f'{cell} is an input, so its value must be a number, not "{value}".')
    # The values tell apart the points of one formula, such as a MAP over readings.
    name = f"{context.cell} {list(values.values())}".lower()
    return Point(name, frozenset(values), typed, estimates, shifted)


def _is_complex(shown: Constant) -> bool:
    return isinstance(shown, str) and complex_in(shown) is not None


def _is_input(node: object) -> bool:
    return isinstance(node, Call) and node.name in FUNCTIONS and FUNCTIONS[node.name].makes_inputs


def _makes_inputs(formula: Formula) -> bool:
    try:
        return formula.extent.size == 1 and any(map(_is_input, calls(parsed(formula.text))))
    except Unsupported:
        return False


def _traced(tracer: ModelTracer, cell: Area) -> Term | None:
    with suppress(Untraceable, Unsupported):
        if isinstance(term := tracer.read(cell), Term):
            return term
    return None


def _can_move(context: Context, formula: Formula, estimate: float) -> bool:
    """Whether the cell is one input whose parameters can take another estimate."""
    tracer = ModelTracer(context)
    term = _traced(tracer, formula.cell) if _is_input(parsed(formula.text)) else None
    slot = tracer.slots.get(term) if term else None
    return isinstance(slot, Input) and moved(slot.distribution, estimate) is not None


def check_changes(
    context: Context,
    overlay: Overlay,
    changes: Sequence[Change],
    roots: Sequence[Area],
    unchanged: bool | None,
) -> None:
    """Refuse a change that is idle.

    The run is made from `roots`. `unchanged` says whether it came out the same, if that is known.
    """
    book = overlay.book
    for change in changes:
        cells = change.by_cell
        if change.empty and overlay.inputs.isdisjoint(cells):
            raise XlmcError(
                f"{change.source} is empty. Only an input's own cell can do without a value, and "
                f"{change.area} is not one of this run."
            )
        futile = unchanged is not False and any(book.value(at) != x for at, x in cells.items())
        if futile and unchanged and overlay.overridden.issuperset(cells):
            raise XlmcError(f"the run is itself a point that sets {change.area}. Give its budget.")
        read = not overlay.read.isdisjoint(cells)
        # A model's text refers to cells unseen, and an untaken branch does not even read them.
        if read and (not futile or mentioned(book, change.area, context.notes.hidden_precedents)):
            continue
        if not mentioned(book, change.area, list(roots)):
            raise IdleChange(f"the run does not depend on {change.area}.")


def mentioned(book: Book, wanted: Area, roots: list[Area]) -> bool:
    """Whether the formulas of these cells, or of their precedents, refer to the wanted ones."""
    evaluator, pending, seen = Evaluator(book), list(roots), set(roots)
    for area in pending:
        if area.overlap(wanted):
            return True
        for formula in book.formulas(area):
            with suppress(Unsupported):
                found = set(evaluator.precedents_of(formula)) - seen
                pending += sorted(found)
                seen |= found
    return False
