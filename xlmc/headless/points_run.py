"""`xlmc run --points`: one budget at each row of a range, leaving the file alone."""

from __future__ import annotations

from dataclasses import dataclass, replace

from xlmc import progress
from xlmc.calling.context import Argument, Context, computing
from xlmc.calling.runs import Runs
from xlmc.engine.conformity.risk import Process
from xlmc.engine.conformity.rules import RULES, Assessment, Rule
from xlmc.engine.problem import Problem
from xlmc.engine.reporting.certificate import Certificate, Judged, Line, Stated
from xlmc.engine.run import Run
from xlmc.engine.sampling.settings import Settings
from xlmc.errors import XlmcError, listing
from xlmc.formula.address import Area
from xlmc.formula.evaluator import Evaluator, Frame
from xlmc.formula.values import parse_number
from xlmc.formulation.points import IdleChange, check_changes, with_changes
from xlmc.formulation.processes import process_of
from xlmc.headless.budget_run import BudgetFile, Request
from xlmc.headless.locate import locate
from xlmc.headless.points_range import PointsRange
from xlmc.headless.points_subject import subject_of


@dataclass(frozen=True)
class PointsRequest:
    """The options of `--points`, as typed."""

    points: str
    rule: str | None = None
    parameter: float | None = None
    process: str | None = None
    unit: str = ""


class _RunsAsAsked(Runs):
    """The command's options take the place of those in the workbook's own formulas."""

    def __init__(self, request: Request) -> None:
        super().__init__()
        self._request = request

    def run(self, problem: Problem, settings: Settings) -> tuple[Run, str]:
        asked = self._request.settings(self._request.seed)
        given = [name for name in vars(asked) if getattr(self._request, name) is not None]
        return super().run(problem, replace(settings, **{x: getattr(asked, x) for x in given}))


class PointsRun:
    def __init__(self, file: BudgetFile, request: PointsRequest) -> None:
        self._book, self._runs = file.book, _RunsAsAsked(file.request)
        with computing(file.request.path):
            self.subject = subject_of(file, request.points, self._runs)
            sheet = self.subject.area.sheet
            self.area = locate(self._book, request.points, sheet)
            self._range = PointsRange(self._book, self.area, sheet, self.subject.inputs)
            self._rule = self._read_rule(request)
            self.unit = request.unit or self.subject.unit
            self._of_limits = self._range.check_limits(self.unit)

    def _read_rule(self, request: PointsRequest) -> Rule | None:
        if not self._range.has_limits:
            if (request.rule, request.parameter, request.process) != (None, None, None):
                raise XlmcError(f"a rule needs a column Lower or Upper in {self.area}.")
            return None
        if request.rule is None:
            raise XlmcError(
                f"{self.area} has limits, so --rule must state a decision rule: {listing(RULES)}."
            )
        return Rule.checked(request.rule, request.parameter, self._process(request.process))

    def _process(self, typed: str | None) -> Process | None:
        if typed is None:
            return None
        if (probability := parse_number(typed)) is not None:
            return probability
        cell = locate(self._book, typed, self.subject.area.sheet)
        argument = Argument("--process", cell, Frame(Evaluator(self._book), cell, True))
        return process_of(Context(self._book, self._runs, cell), argument, "MC_RISK")

    def certificate(self) -> Certificate:
        rows, lines = list(self._range.rows()), []
        for i, row in enumerate(rows):
            progress.report(f"{len(rows):,} points", i / len(rows))
            lines.append(line := Line(str(row), self._range.shown(row)))
            try:
                with computing(row):
                    self._fill(line, row)
            except IdleChange:
                raise
            except XlmcError as error:
                line.error = str(error)
            if line.stated:
                line.stated.run.release()
        return Certificate(lines, self._rule)

    def _fill(self, line: Line, row: Area) -> None:
        context, changes = Context(self._book, self._runs, row.corner), self._range.changes(row)
        run, overlay = with_changes(
            context, changes, lambda book: self.subject.run(replace(context, book=book))
        )
        check_changes(context, overlay, changes, self.subject.roots, unchanged=None)
        line.stated = Stated.of(run)
        line.warnings = [*context.notes.warnings, *run.warnings(run.settings.p)]
        line.warnings += self._range.warnings(row)
        line.tolerance = self._range.tolerance(row)
        if self._rule and line.tolerance:
            assessment = Assessment(run, line.tolerance, self._rule)
            line.judged = Judged.of(assessment)
            line.warnings += [*self._of_limits, *assessment.warnings]
