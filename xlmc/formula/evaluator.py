"""The value of a formula. Given terms for some cells, it yields the model as a term."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from xlmc.errors import NAME, CellError, XlmcError
from xlmc.formula import library
from xlmc.formula.address import Area, parse_area, split_sheet
from xlmc.formula.book import HIDDEN, Book, Formula, Mode
from xlmc.formula.chains import evaluate_chain
from xlmc.formula.date_serials import DATES_FROM_1904
from xlmc.formula.library.cases import Cases, Undecided
from xlmc.formula.library.dispatch import as_lambda
from xlmc.formula.memo import Memo
from xlmc.formula.operands import Areas, Lambda, Operand, areas_of, combine, variable_name
from xlmc.formula.operators import check_size, fitted, lift
from xlmc.formula.scope import Use
from xlmc.formula.sheets import clipped, sheets_named
from xlmc.formula.structured import table_area
from xlmc.formula.terms import Term
from xlmc.formula.tokens import shifted
from xlmc.formula.tree import Address, Call, Chain, Literal, Node, Reference, Rows, parse, walk
from xlmc.formula.values import (
    Constant,
    Grid,
    Scalar,
    Uncertain,
    Unsupported,
    Value,
    grid_of,
    has_terms,
    tidy,
    unwrapped,
)
from xlmc.formula.whole_lines import with_all_blanks


class Evaluator:
    """Subclasses decide what cells hold and what functions exist beyond Excel's."""

    tracing = False
    # A host that computes a whole workbook sets it, for each cell that is in no circle.
    memo: Memo | None = None

    def __init__(self, book: Book) -> None:
        self.book = book
        # Set when an operator worked on a whole range, which a plain formula would not do.
        self.used_arrays = False
        # For each whole column or row in the arrays now being computed, the cells left off it.
        self.unread: list[int] = []

    def read(self, area: Area) -> Value:
        """A cell's scalar, or a larger area's grid."""
        single = area.top == area.bottom and area.left == area.right
        return self.book.value(area) if single else self.book.values(area)

    def bound(self, reference: str, frame: Frame) -> Value:
        """What a reference means before the workbook is asked; None if nothing."""
        return None

    def unknown_name(self, name: str) -> Operand:
        return CellError(NAME, f'"{name}" is not a defined name.')

    def call(self, node: Call, frame: Frame) -> Operand:
        return library.call(node, frame)

    @np.errstate(all="ignore")
    def result(self, formula: Formula, tree: Node | None = None) -> Value:
        """What the formula's cell shows, or its cells show. `tree` saves parsing it."""
        tree = tree or parsed(formula.text)
        DATES_FROM_1904.set(self.book.dates_from_1904)
        fixed = formula.extent if formula.mode is Mode.ARRAY else None
        frame = Frame(self, formula.cell, formula.mode is not Mode.PLAIN, extent=fixed)
        value = frame.shown(tree)
        if isinstance(value, np.ndarray):
            if value.dtype == object:
                value = tidy(np.where(np.equal(value, np.array(None)), 0.0, value))
            if formula.mode is Mode.PLAIN:
                return unwrapped(value[:1, :1])
        return 0.0 if value is None else value

    def shown(self, formula: Formula) -> Grid:
        return fitted(self.result(formula), formula.extent.shape)

    def precedents_of(self, formula: Formula) -> list[Area]:
        return self.precedents(parsed(formula.text), formula.cell)

    def precedents(self, tree: Node, cell: Area) -> list[Area]:
        """Every area that the formula mentions, also in branches not taken and through names."""
        frame, seen = Frame(self, cell, True), set()
        found: list[Area] = []
        pending = list(walk(tree))
        for node in pending:
            computed = isinstance(node, Call) and node.name in ("INDIRECT", "OFFSET", "ANCHORARRAY")
            if not (computed or isinstance(node, Reference)) or node in seen:
                continue
            seen.add(node)
            with suppress(Unsupported, XlmcError), np.errstate(all="ignore"):
                if isinstance(node, Reference) and (named := frame.definition(node.text)):
                    pending += walk(parse(named))
                else:
                    found += areas_of(frame.evaluate(node))
        return [frame.clipped(area) for area in found]


def parsed(formula: str) -> Node:
    if formula == HIDDEN:
        raise Unsupported("a formula that is hidden on a protected sheet")
    try:
        return parse(formula)
    except XlmcError as error:
        raise Unsupported(f"a formula that xlmc refuses ({str(error).rstrip('.')})") from None


@dataclass(slots=True)
class Frame:
    """Where a part of a formula is being evaluated."""

    evaluator: Evaluator
    cell: Area
    array: bool
    variables: Mapping[str, Operand] = field(default_factory=dict)
    # The defined names, and LAMBDAs, that were entered to get here.
    inside: tuple[str, ...] = ()
    # The fixed range of a Ctrl+Shift+Enter formula.
    extent: Area | None = None
    # As in `Scope`.
    literally: bool = False
    # The blank rows and columns that are kept of a whole column or row.
    blanks: int = 1
    cases: Cases = field(default_factory=Cases)

    @property
    def book(self) -> Book:
        return self.evaluator.book

    @property
    def tracing(self) -> bool:
        return self.evaluator.tracing

    @property
    def wary(self) -> bool:
        return self.evaluator.memo is None

    @property
    def memo(self) -> Memo | None:
        return self.evaluator.memo

    def for_arrays(self) -> Frame:
        return self if self.array else replace(self, array=True)

    def with_variables(self, variables: Mapping[str, Operand]) -> Frame:
        return replace(self, variables={**self.variables, **variables})

    def entering(self, name: str) -> Frame:
        if len(self.inside) > 40:
            raise Unsupported(f"{name}, which refers to itself")
        return replace(self, inside=(*self.inside, name))

    def for_references(self) -> Frame:
        return replace(self, literally=True)

    def outcome(self, term: Term) -> Constant:
        return self.cases.outcome(term)

    def is_assumed(self, term: Term) -> bool:
        return self.cases.is_assumed(term)

    def once(self, term: Term, question: Hashable, answer: Callable[[], Term | int]) -> Term | int:
        return self.cases.once(term, question, answer)

    def position(self, term: Term, most: int) -> int:
        return self.cases.position(term, most)

    def evaluate(self, node: Node, use: Use = Use.ANY) -> Operand:
        if type(node) is Address:
            return node.seen_from(self.cell.top)
        if type(node) is Literal:
            return node.value
        try:
            return self._computed(node, use)
        except Undecided as undecided:
            return self.cases.split(undecided, self, node, use, lambda: self._computed(node, use))

    def shown(self, tree: Node) -> Value:
        """The value of a whole formula."""
        result = self.evaluate(tree, Use.SHOWN)
        return result if isinstance(result, (float, Term)) else unwrapped(self.value(result))

    def _computed(self, node: Node, use: Use) -> Operand:
        try:
            if isinstance(node, Call):
                result = self._called(node)
            elif isinstance(node, Chain):
                result = evaluate_chain(self, node, use is Use.SHOWN)
            elif isinstance(node, Reference):
                result = self.resolve(node.text)
            else:
                assert isinstance(node, Rows)
                result = grid_of([[self.evaluate(item) for item in row] for row in node.rows])
            return result if type(result) is float or use is Use.ANY else self.value(result)
        except XlmcError as error:
            return error.as_value()
        except Undecided:
            raise
        except Uncertain as error:
            if not self.literally:
                return self.for_references()._computed(node, use)
            what = node.name if isinstance(node, Call) else "an operator on text or references"
            how = f"with {error}" if str(error) else "on an uncertain value"
            raise Unsupported(f"{what} {how}") from None

    def _called(self, node: Call) -> Operand:
        call, unread = self.evaluator.call, self.evaluator.unread
        earlier = len(unread)
        result = call(node, self)
        if len(unread) > earlier and isinstance(result, Scalar):
            counts = set(unread[earlier:])
            result = with_all_blanks(
                lambda n: result if n == self.blanks else call(node, replace(self, blanks=n)),
                counts,
            )
            del unread[earlier:]
        return result

    def value(self, operand: Operand) -> Value:
        """The operand where one value is expected."""
        if type(operand) is float or type(operand) is bool:
            return operand
        if (
            type(operand) is Area
            and operand.top == operand.bottom
            and operand.left == operand.right
        ):
            if type(value := self.evaluator.read(operand)) is float:
                return value
        elif isinstance(operand, Area):
            value = self.whole(self.in_array(operand) if self.array else self.intersected(operand))
        else:
            value = self.whole(operand)
        if isinstance(value, np.ndarray):
            self.evaluator.used_arrays |= value.size > 1
        return self.cases.chosen(value) if isinstance(value, Term) else value

    def whole(self, operand: Operand) -> Value:
        """The operand with all its cells read."""
        if isinstance(operand, Area):
            area = self.clipped(operand)
            try:
                check_size(*area.shape)
            except XlmcError as error:
                return error.as_value()
            value = self.evaluator.read(area)
            return (
                lift(self.cases.chosen, [value]) if self.literally and has_terms(value) else value
            )
        if isinstance(operand, Areas | Lambda):
            return XlmcError("one range or value is needed here.").as_value()
        return operand

    def in_array(self, area: Area) -> Area:
        """The area clipped, for work on each of its cells, to which blanks matter too."""
        if (part := self.clipped(area)) != area:
            ends = area.bottom - part.bottom, area.right - part.right
            self.evaluator.unread += [n + self.blanks - 1 for n in ends if n]
        return part

    def clipped(self, area: Area) -> Area:
        return clipped(self.book, area, self.blanks)

    def intersected(self, area: Area) -> Operand:
        rows, columns = area.shape
        row = area.top if rows == 1 else self.cell.top
        column = area.left if columns == 1 else self.cell.left
        return (
            area.overlap(Area.cell(area.sheet, row, column))
            or XlmcError(f"{area} is several cells where one is needed.").as_value()
        )

    def resolve(self, reference: str) -> Operand:
        if (key := variable_name(reference)) in self.variables:
            return self.variables[key]
        if (bound := self.evaluator.bound(reference, self)) is not None:
            return bound
        if key.startswith("_xleta."):
            return as_lambda(key.removeprefix("_xleta.").upper(), self)
        book = self.evaluator.book
        qualifier, local = split_sheet(reference)
        sheets = sheets_named(book, qualifier, self.cell.sheet)
        if area := parse_area(local, sheets[0]):
            several = tuple(area._replace(sheet=sheet) for sheet in sheets)
            return Areas(several) if sheets[1:] else area
        if (formula := self.definition(reference)) is not None:
            inner = replace(self.entering(local.upper()), array=True, variables={})
            return inner.evaluate(parsed(formula))
        if area := table_area(book.tables(), local, self.cell):
            return area
        if ":" in local and "[" not in local:  # first:last, where the ends are names.
            first, _, last = reference.partition(":")
            return combine(":", self.resolve(first), self.resolve(last))
        return self.evaluator.unknown_name(reference)

    def definition(self, reference: str) -> str | None:
        qualifier, local = split_sheet(reference)
        formula = self.book.defined_name(
            local, sheets_named(self.book, qualifier, self.cell.sheet)[0]
        )
        # A name's relative references are stored as seen from A1.
        return formula and shifted(formula, self.cell.top - 1, self.cell.left - 1)
