"""A model, as text or as a cell, compiled to a term over its inputs."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from xlmc.budget.budget import Row
from xlmc.budget.names import Names
from xlmc.budget.spelling import cleaned
from xlmc.calling.calls import McCall, McCalls
from xlmc.calling.context import Context, Notes
from xlmc.calling.inputs import OF_READINGS, readings_in, split, stream, stream_of_readings
from xlmc.calling.overlay import at_point
from xlmc.calling.registry import FUNCTIONS
from xlmc.engine.distribution import Distribution
from xlmc.engine.findings import Findings
from xlmc.engine.problem import Input, check_input_count
from xlmc.engine.run import Run
from xlmc.engine.stages import Slot
from xlmc.errors import NAME, CellError, XlmcError, naming
from xlmc.formula.address import Area
from xlmc.formula.book import Book, Formula
from xlmc.formula.evaluator import Evaluator, Frame, parsed
from xlmc.formula.operands import Operand
from xlmc.formula.program import inputs_of
from xlmc.formula.terms import NotReal, Term
from xlmc.formula.tracer import Tracer, Untraceable
from xlmc.formula.tree import Call, Node, Reference, calls, parse, walk
from xlmc.formula.values import Scalar, Uncertain, Unsupported, Value, has_terms, unwrapped
from xlmc.formulation.following import FOLLOWERS, following
from xlmc.formulation.precedents import makes_an_input
from xlmc.formulation.site import Site

_MODEL = "the model"
_SYMBOLS = str.maketrans({"×": "*", "·": "*", "⋅": "*", "÷": "/", "−": "-", "–": "-"})


class ModelTracer(McCalls, Tracer):
    def __init__(self, context: Context) -> None:
        super().__init__(context.book)
        self.runs, self.notes = context.runs, Notes()
        self.context = context
        # Each input met so far, and the cell that it is in.
        self.slots: dict[Term, Slot] = {}
        self.homes: dict[Term, Area] = {}
        self.findings = Findings()
        # Cells with an input function that has an M: in a model their draws are constants.
        self.draws: list[Area] = []
        # The ranges behind each input that is a mean of readings.
        self.readings: dict[Term, list[Area]] = {}
        # Warnings for any run that uses an input.
        self.cautions: dict[Term, list[str]] = {}
        # The model, where it is text.
        self.tree: Node | None = None
        # What each MC_ call gave, by its cell, the names entered to get there, and the call.
        self.results: dict[tuple[Area, tuple[str, ...], Call], Operand] = {}
        self._by_stream: dict[str, Term] = {}
        self._named_in: Counter[tuple[Area, str]] = Counter()
        self._names, self._named = Names([]), list[Scalar]()

    def add(self, slot: Slot, estimate: float, home: Area, row: Row | None = None) -> Term:
        """The cell that stands for an input is its home or, in a budget, its Estimate."""
        own = (row and row.estimate_cell) or home
        slot, estimate = at_point(self.book, own, slot, estimate, row)
        term = Term.input(estimate)
        self.slots[term], self.homes[term] = slot, home
        try:
            check_input_count(len(self.slots))
        except XlmcError as error:
            raise Untraceable(str(error)) from None
        return term

    def cell_model(self, cell: Area) -> Scalar:
        value = self.read(cell)
        assert not isinstance(value, np.ndarray)
        return value

    def text_model(self, text: str, names: Names, named: list[Scalar]) -> Scalar:
        self._names, self._named = names, named
        formula = _formula(text, names)
        with naming(_MODEL):
            tree = self.tree = parse(formula)
            frame, known = text_frame(self, self.context.cell), len(self.areas)
            # Checked first: IFERROR, or a branch not taken, must not hide a misspelt name.
            local = {
                x.text.lower()
                for call in calls(tree)
                if call.name in ("LET", "LAMBDA")
                for x in call.arguments[: -1 : 2 if call.name == "LET" else 1]
                if isinstance(x, Reference)
            }
            for node in walk(tree):
                if isinstance(node, Reference) and node.text.lower() not in local:
                    self._check_known(node.text, frame)
            try:
                value = unwrapped(frame.whole(frame.evaluate(tree)))
            except NotReal as cause:
                raise XlmcError(str(cause)) from None
            except Unsupported as cause:
                raise XlmcError(
                    f"it uses {cause}, which xlmc cannot run over trials.", NAME
                ) from None
            if isinstance(value, np.ndarray):
                raise XlmcError("it gives an array, and must give one number.")
        # Excel knows nothing of the cells that text refers to, nor of their precedents.
        self.context.notes.hidden_precedents += list(self.areas)[known:]
        return value

    def _check_known(self, reference: str, frame: Frame) -> None:
        if self._names.find(_bare(reference)) is not None:
            return
        found = frame.resolve(reference)
        blank = isinstance(found, Area) and found.size == 1 and self.book.value(found) is None
        if (
            blank
            or found == self.context.cell
            or (isinstance(found, CellError) and found.code == NAME)
        ):
            raise self._names.unknown(reference)
        self.context.notes.hidden_precedents += self.precedents(Reference(reference), frame.cell)
        plain = isinstance(found, Area) and re.fullmatch(r"\w+", reference)
        # Text, such as a fit or a complex number, is never a misspelt input.
        if plain and not has_terms(value := frame.whole(found)) and not isinstance(value, str):
            warning = f'"{reference}" in the model is not an input; it is read from {found}.'
            self.findings.add("constant", reference, warning)

    def bound(self, reference: str, frame: Frame) -> Value:
        if frame.inside[:1] != (_MODEL,) or set(frame.inside[1:]) - {"LAMBDA"}:
            return None
        found = self._names.find(_bare(reference))
        return None if found is None else self._named[found]

    def is_constant(self, formula: Formula) -> bool:
        """A figure of another run is a plain number; MC_EMPIRICAL carries uncertainty on."""
        if re.search(r"(?i)\bRAND(BETWEEN|ARRAY)?\(", formula.text):
            warning = f"{formula.cell} uses a random number, which is held constant."
            self.findings.add("random", formula.cell, warning)
            return not self.may_be_uncertain(formula)
        try:
            tree = parsed(formula.text)
        except Unsupported:
            return False
        if not (isinstance(tree, Call) and tree.name in FUNCTIONS) or FUNCTIONS[tree.name].trace:
            return False
        if FUNCTIONS[tree.name].source and formula.extent.size > 1:
            self.draws.append(formula.cell)
        return not FUNCTIONS[tree.name].source or formula.extent.size > 1

    def may_be_uncertain(self, formula: Formula) -> bool:
        return makes_an_input(self.book, formula) or super().may_be_uncertain(formula)

    def call(self, node: Call, frame: Frame) -> Operand:
        result = super().call(node, frame)
        if node.name in FUNCTIONS:
            self.results[frame.cell, frame.inside, node] = result
        return result

    def invoke(self, call: McCall) -> Operand:
        declared, context, operands, node, frame = call
        if declared.trace:
            return Site(self, call).result()
        if declared.source is None:
            if any(map(has_terms, operands)):
                raise Uncertain
            return declared(context, operands)
        values = [frame.whole(operand) for operand in operands]
        moving = [i for i, value in enumerate(values) if has_terms(value)]
        fixed = [_estimate(values[i]) if i in moving else x for i, x in enumerate(operands)]
        own, trials = split(declared.arguments(context, fixed))
        if trials.given:
            self.draws.append(frame.cell)
            return declared(context, fixed)
        own_stream = self.stream_of(call)
        with naming(frame.cell):
            quantity = declared.source(context, *own)
        term = self.input(quantity, stream_of_readings(node.name, own) or own_stream, frame)
        if node.name == OF_READINGS and term not in self.readings:
            cells = readings_in(own[0])
            areas = [cells] if cells else self.precedents(node.arguments[0], frame.cell)
            self.readings[term] = [area for area in areas if area.size > 1]
        if not moving:
            return term
        if (
            max(moving) > 1
            or node.name not in FOLLOWERS
            or (own[-1].name == "mode" and own[-1].given)
        ):
            raise Uncertain
        first, second = (values[i] if i in moving else own[i].number() for i in (0, 1))
        return following(term, node.name, first, second)

    def stream_of(self, call: McCall) -> str:
        """A stream that is this call's alone."""
        frame, node = call.frame, call.node
        if "LAMBDA" in frame.inside:
            raise Untraceable(f"{frame.cell}: an input cannot be made inside a LAMBDA.")
        origin = frame.inside[-1] if frame.inside else frame.cell
        return stream(
            f"{origin} {frame.cell}" if origin == _MODEL else origin, f"{node.name} {node.place}"
        )

    def input(self, quantity: Distribution | Run, key: str, frame: Frame, part: str = "") -> Term:
        """The input that has this stream. A new one is named after its cell, and `part`."""
        if key in self._by_stream:
            return self._by_stream[key]
        if isinstance(quantity, Run):
            term = self.add(quantity.as_stage, quantity.mean, frame.cell)
        else:
            name = frame.inside[-1] if frame.inside else self.label(frame.cell) or frame.cell.a1
            self._named_in[frame.cell, part] += 1
            count = self._named_in[frame.cell, part]
            name += (f" ({count})" if count > 1 else "") + (f": {part}" if part else "")
            term = self.add(Input(name, quantity, key), quantity.estimate, frame.cell)
        return self._by_stream.setdefault(key, term)

    def label(self, cell: Area) -> str:
        """The text to the cell's left, unless a formula makes it."""
        if label := as_label(self.book.typed(cell.at(0, -1))) if cell.left > 1 else "":
            self.context.notes.hidden_precedents.append(cell.at(0, -1))
        return label

    def streams(self, value: Scalar) -> set[str]:
        """The inputs that a value depends on, also through earlier stages."""
        slots = [self.slots[term] for term in inputs_of(value)]
        return {x.stream for s in slots for x in ([s] if isinstance(s, Input) else s.inputs)}

    def name_of(self, term: Term) -> str:
        slot, home = self.slots[term], self.homes[term]
        return slot.name if isinstance(slot, Input) else self.label(home) or home.a1

    def rename(self, term: Term, name: str) -> None:
        if isinstance(slot := self.slots[term], Input):
            self.slots[term] = replace(slot, name=name)


def text_frame(evaluator: Evaluator, cell: Area) -> Frame:
    """Where a model's text is evaluated: only there do the inputs' names hold."""
    return Frame(evaluator, cell, True, inside=(_MODEL,))


def label_shown(book: Book, cell: Area) -> str:
    """The text to the cell's left, also where a formula makes it."""
    return as_label(book.value(cell.at(0, -1))) if cell.left > 1 else ""


def as_label(value: object) -> str:
    return cleaned(value).rstrip(" :=") if isinstance(value, str) else ""


def _estimate(value: Value) -> Operand:
    if not isinstance(value, Term):
        raise Uncertain
    return value.estimate


def _bare(reference: str) -> str:
    """A name that has spaces or signs in it is typed in square brackets."""
    return reference[1:-1] if reference.startswith("[") and reference.endswith("]") else reference


def _formula(text: str, names: Names) -> str:
    formula = text.translate(_SYMBOLS).replace("\xa0", " ").strip().removeprefix("=")
    formula = formula.replace("²", "^2").replace("³", "^3")
    # "y = a + b" names the output.
    match = re.fullmatch(r"\s*([^\W\d]\w*)\s*=(.*)", formula, re.S)
    if match and names.find(match[1]) is not None:
        raise XlmcError(
            f'the model starts with "{match[1]} =", and {match[1]} is an input. Leave that out.'
        )
    return (match[2] if match else formula).strip()
