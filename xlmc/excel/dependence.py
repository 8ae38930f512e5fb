"""Which formulas depend on which, from their text alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress

from xlmc.formula.address import Area
from xlmc.formula.book import Book, Formula
from xlmc.formula.evaluator import Evaluator
from xlmc.formula.values import Unsupported


class Dependence:
    def __init__(self, book: Book) -> None:
        self._book = book
        self._precedents: dict[Area, list[Area]] = {}

    def precedents(self, formula: Formula) -> list[Area]:
        if formula.cell not in self._precedents:
            # OFFSET and INDIRECT read values, which may bring the question round to this cell.
            self._precedents[formula.cell] = []
            with suppress(Unsupported):
                found = Evaluator(self._book).precedents_of(formula)
                self._precedents[formula.cell] = found
        return self._precedents[formula.cell]

    def upstream(
        self, areas: Iterable[Area], follow: Callable[[Formula], bool]
    ) -> dict[Area, list[Formula]]:
        """The areas, and all that their followed formulas read in the end, with those formulas."""
        found: dict[Area, list[Formula]] = {}
        pending = list(areas)
        while pending:
            if (area := pending.pop()) not in found:
                found[area] = list(filter(follow, self._book.formulas(area)))
                pending += [x for formula in found[area] for x in self.precedents(formula)]
        return found


class Dependents:
    """The formulas that are of some kind, or depend on one that is."""

    def __init__(
        self,
        dependence: Dependence,
        of_kind: Callable[[Formula], bool],
        exempt: Callable[[Formula], bool],
    ) -> None:
        self._dependence, self._of_kind, self._exempt = dependence, of_kind, exempt
        self._clear: set[Area] = set()

    def within(self, area: Area) -> list[Formula]:
        graph = self._dependence.upstream([area], self._in_doubt)
        formulas = {formula for own in graph.values() for formula in own}
        readers: dict[Formula, list[Formula]] = defaultdict(list)
        for reader in formulas:
            for precedent in self._dependence.precedents(reader):
                for formula in graph.get(precedent, []):
                    readers[formula].append(reader)
        found = set(filter(self._of_kind, formulas))
        pending = list(found)
        while pending:
            new = set(readers[pending.pop()]) - found
            found |= new
            pending += new
        self._clear |= {formula.cell for formula in formulas - found}
        return [formula for formula in graph[area] if formula in found]

    def _in_doubt(self, formula: Formula) -> bool:
        return formula.cell not in self._clear and not self._exempt(formula)
