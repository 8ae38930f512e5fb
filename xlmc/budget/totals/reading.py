"""The budget behind one cell."""

from __future__ import annotations

import math
import re
import textwrap
from collections import Counter
from dataclasses import dataclass, replace

from xlmc.budget.budget import Budget, Cause, Stated
from xlmc.budget.headers import Role
from xlmc.budget.labels import Kind, Label, strongest
from xlmc.budget.remarks import Gravity
from xlmc.budget.totals.algebra import Factor, Use, product
from xlmc.budget.totals.roots import Root, pair_in, root_of
from xlmc.budget.totals.surroundings import Surroundings
from xlmc.budget.totals.terms import Layout, read_term
from xlmc.budget.typed import is_number
from xlmc.budget.value import doubt_the_sum
from xlmc.budget.words import Concept, concepts
from xlmc.engine.problem import check_input_count
from xlmc.errors import CellError, XlmcError, listing, naming
from xlmc.formula.address import Area
from xlmc.formula.book import Book
from xlmc.formula.tracer import shortened
from xlmc.formula.tree import calls

_QUANTILES = ("TINV", "T.INV", "NORMSINV", "NORM.S.INV", "NORMINV", "NORM.INV")


def read_total(book: Book, cell: Area) -> Budget:
    if isinstance(value := book.value(cell), CellError):
        raise XlmcError(f"{cell} is {value}. {value.reason}".strip(), value.code)
    if (root := root_of(book, cell)) is None:
        formula = book.formula(cell)
        holds = f"its formula, ={shortened(formula.text)}," if formula else "what is typed there"
        raise XlmcError(
            f"{cell}: {holds} is no root sum of squares. Give the cell that holds "
            "=SQRT(SUMSQ(...)) or a multiple of it, or the budget table with its header row."
        )
    return budget_of(root, Surroundings(book))


def budget_of(root: Root, around: Surroundings) -> Budget:
    label = around.label(root.cell)
    budget = Budget(root.cell, [], _title(root, label, around), label.unit)
    outside = _outside(root, label, around, budget)
    terms = [replace(x, scale=x.scale * outside.sensitivity) for x in root.terms] + root.added
    with naming(root.cell):
        check_input_count(len(terms))
    layout = Layout(terms, root.home, around)
    rows = [read_term(term, i, layout, budget.remarks) for i, term in enumerate(terms)]
    _check_variances(root, layout, budget)
    correlation = _correlation(root)
    paired = {i for pair in correlation for i in pair}
    # A template's unused rows are no inputs.
    kept = [
        i for i, row in enumerate(rows) if row.distribution.u or layout.labels[i] or i in paired
    ]
    if not any(rows[i].distribution.u for i in kept):
        raise XlmcError(f"{root.cell}: every term under its root is 0.")
    budget.rows = [rows[i] for i in kept]
    budget.correlation = {
        (kept.index(i), kept.index(j)): r * _sign(rows[i].coefficient * rows[j].coefficient)
        for (i, j), r in correlation.items()
    }
    budget.stated = _stated(root, outside, around.book)
    budget.unit = budget.unit or layout.unit
    if layout.shapeless:
        names = listing(
            textwrap.shorten(rows[i].names[0], 30, placeholder="…") for i in layout.shapeless
        )
        template = "taken as normal, with no distribution word and no shape's divisor: {}."
        budget.remarks.add(Gravity.SHAPE, root.cell, template, names)
    _note_repeats(root, budget)
    _note_omissions(root, layout, budget)
    budget.value = _result(root, layout)
    if budget.value is None:
        doubt_the_sum(budget, [(row, row.coefficient) for row in budget.rows])
    budget.surroundings = around.looked_at
    return budget


def _sign(x: float) -> float:
    return math.copysign(1.0, x)


def _title(root: Root, label: Label, around: Surroundings) -> str:
    beside = around.left_of(root.cell)
    if not beside and all(x.top == root.cell.top for term in root.terms for x in term.cells[:1]):
        # One budget to a row: the row's first cell names the point.
        heading = around.heading(root.cell)
        first = min((j for j, x in heading.headers.items() if x.text), default=root.cell.left)
        point = around.typed(Area.cell(root.cell.sheet, root.cell.top, first))
        if isinstance(point, float):
            return f"{heading.headers[first].text} {point:g}"
    return ", ".join(dict.fromkeys(filter(None, [label.text, *beside[:1]])))


@dataclass
class _Outside:
    sensitivity: float
    coverage: list[Factor]


def _outside(root: Root, label: Label, around: Surroundings, budget: Budget) -> _Outside:
    """Tells the coverage factor from the sensitivities among the factors outside the root."""
    groups: dict[Area | int, list[Factor]] = {}
    on_the_way = set(root.radicand.cells)
    for i, factor in enumerate(x for x in root.outside if x.use is Use.NUMBER):
        groups.setdefault(next((x for x in factor.cells if x not in on_the_way), i), []).append(
            factor
        )
    outside = _Outside(1.0, [])
    for place, group in groups.items():
        size = abs(product(group))
        own = (
            strongest(*around.left_of(place), *around.above(place, 1))
            if isinstance(place, Area)
            else Label("")
        )
        where = f" in {place.a1}" if isinstance(place, Area) else ""
        if not outside.coverage and _is_coverage(group, size, own, label):
            outside.coverage = group
            template = "the factor {:.4g}{} outside the root is taken as the coverage factor."
        elif size != 1:
            outside.sensitivity *= size
            template = "the factor {:.4g}{} outside the root is taken as a sensitivity."
        else:
            continue
        budget.remarks.add(Gravity.NOTE, root.cell, template, size, where)
    if any(x.use is Use.FLOOR and x.value != 1 for x in root.outside):
        template = "it shows its floor, such as a CMC. The run is of the budget under the floor."
        budget.remarks.add(Gravity.GUESS, root.cell, template)
    return outside


def _is_coverage(group: list[Factor], size: float, own: Label, total: Label) -> bool:
    if any(call.name.startswith(_QUANTILES) for x in group for call in calls(x.part.node)):
        return True
    if own.kind is Kind.COVERAGE or (total.k and math.isclose(size, total.k)):
        return True
    if Concept.SENSITIVITY in concepts(own.text) or any(x.part.power < 0 for x in group):
        return False
    if total.kind is Kind.EXPANDED:
        return 1.6 <= size <= 14
    return 1.6 <= size <= 3.3 and Concept.STANDARD not in concepts(total.text)


def _stated(root: Root, outside: _Outside, book: Book) -> Stated:
    """The last figure on the way to the total that is still a standard uncertainty."""
    way = [step.cell for step in root.radicand.part.trail if step.power == 1]

    def depth(factor: Factor) -> int:
        return sum(cell in way for cell in factor.cells) - 1

    floors = [x for x in root.outside if x.use is Use.FLOOR]
    scaled = [x for x in root.outside if x.use is Use.NUMBER and x not in outside.coverage]
    first = 0 if root.added else max((depth(x) + 1 for x in outside.coverage + floors), default=0)
    first = min(first, len(way) - 1)
    shown = book.value(way[first])
    u = abs(float(shown)) if isinstance(shown, float | str) and is_number(shown) else 0.0
    u /= abs(product(x for x in outside.coverage + floors if depth(x) >= first))
    u *= abs(product(x for x in scaled if depth(x) < first))
    rounding = product(x for x in root.outside if x.use is Use.ROUNDING and depth(x) >= first)
    exact = outside.sensitivity * math.sqrt(abs(root.radicand.value))
    slack = 1e-8 * exact + (abs(u - exact) if rounding != 1 else 0)
    added = listing(x.sources[0].a1 if x.sources else f"{x.value:g}" for x in root.added)
    text = f"{added} is added outside the root, and not to the squares under it."
    return Stated(way[first], u, slack, slack, (Cause(u, text),) if root.added else ())


def _check_variances(root: Root, layout: Layout, budget: Budget) -> None:
    """Terms that no formula squares must be variances, and something must say so."""
    bare = [i for i, term in enumerate(root.terms) if not term.squared]
    for i in bare:
        home = layout.homes[i]
        words = " ".join([*layout.around.above(home), layout.labels[i]])
        if Concept.VARIANCE in concepts(words) or "²" in words or "^2" in words:
            continue
        if len(bare) == sum(bool(x.value) for x in root.terms):
            raise XlmcError(
                f"{root.cell}: its terms are not squared, so it is no root sum of squares. Use "
                '=SQRT(SUMSQ(...)), or head their column "Variance" if they are variances.'
            )
        template = "the total does not square it, so it is taken as a variance."
        budget.remarks.add(Gravity.CONFLICT, home, template)


def _correlation(root: Root) -> dict[tuple[int, int], float]:
    found = {}
    for covariance in root.covariances:
        pair = pair_in(root, covariance)
        r = (
            product(covariance) / math.prod(2**0.5 * abs(root.terms[i].value) for i in pair)
            if pair
            else math.inf
        )
        if not pair or abs(r) > 1 + 1e-9:
            raise XlmcError(
                f"{root.cell}: a term under its root is neither a square nor the covariance of two "
                "others. Give the budget table, with the correlation as an argument."
            )
        found[pair] = max(-1.0, min(r, 1.0))
    return found


def _note_repeats(root: Root, budget: Budget) -> None:
    counts = Counter(x.cells[-1] for x in root.terms if x.cells and x.value)
    for cell in (cell for cell, n in counts.items() if n > 1):
        template = "the total counts it {} times, as so many independent inputs."
        budget.remarks.add(Gravity.CONFLICT, cell, template, counts[cell])


def _note_omissions(root: Root, layout: Layout, budget: Budget) -> None:
    """Rows among or beside a column of terms that look like one more, and are not counted."""
    own = [x.cells[0] for x in root.terms if x.cells and x.base == root.radicand.part.trail]
    if len(own) < 2 or len({(x.sheet, x.left) for x in own}) > 1:
        return
    around, used = layout.around, {*root.nested, *root.radicand.cells}
    used |= {x for term in root.terms + root.added for x in term.sources}
    rows = {x.top for x in used if x.sheet == own[0].sheet}
    top, bottom = min(x.top for x in own), max(x.top for x in own)
    # One of several totals over a long list leaves the rest out on purpose.
    formula = around.book.formula(root.home)
    if bottom - top > 2 * len(own) or (formula and re.search(r"\$\d+\^", formula.text)):
        return
    if root.home.sheet == own[0].sheet and bottom < root.home.top <= bottom + 6:
        bottom = root.home.top - 1
    for row in range(max(top - 1, 1), bottom + 1):
        cell = Area.cell(own[0].sheet, row, own[0].left)
        names = around.left_of(cell)
        if row in rows or not names or strongest(*names).kind:
            continue
        value = around.book.value(cell)
        if is_number(value) and value != 0 and (row >= top or around.header_row(cell) == row - 1):
            template = '"{}" is not in the total, so it is not in the run.'
            budget.remarks.add(Gravity.OMISSION, cell, template, names[0])


def _result(root: Root, layout: Layout) -> float | None:
    """The estimate on the total's own row, where EA-4/02 prints the result."""
    home = layout.homes[0]
    if not layout.down or (cell := layout.around.headed(home, Role.ESTIMATE)) is None:
        return None
    cell = Area.cell(cell.sheet, root.home.top, cell.left)
    if root.home.sheet != cell.sheet or root.home.top <= home.top or cell == root.home:
        return None
    value = layout.around.book.value(cell)
    return value if isinstance(value, float) else None
