"""xlmc run --points"""

from argparse import Namespace
from typing import Any

from xlmc import progress
from xlmc.cli.console import DONE, FAILED, complain, say
from xlmc.cli.output import run_as_json, say_json, warn
from xlmc.engine.reporting.certificate import Certificate, Line
from xlmc.headless.budget_run import BudgetFile
from xlmc.headless.points_run import PointsRequest, PointsRun
from xlmc.report import certificate as words
from xlmc.report import terminal
from xlmc.report.points_report import write_points_plot, write_points_report
from xlmc.report.provenance import source_facts


def main(file: BudgetFile, options: Namespace) -> int:
    request = PointsRequest(
        options.points, options.rule, options.parameter, options.process, options.unit
    )
    points, path = PointsRun(file, request), options.budget
    certificate, unit = points.certificate(), points.unit
    places = [(points.subject.kind, str(points.subject.area)), ("Points", str(points.area))]
    if options.json:
        say_json(_as_json(certificate, unit, file.warnings))
    else:
        say(terminal.describe_points(certificate, [*places, *words.facts(certificate)], unit))
    warn([*certificate.warnings, *file.warnings])
    errors = [line.error for line in certificate.lines if line.error]
    for error in errors:
        complain(error)
    if options.report:
        named = [("Correlation", options.correlation), ("Process", options.process)]
        source = [*source_facts(path.name, path), *places, *((k, x) for k, x in named if x)]
        warn(write_points_report(certificate, source, options.report, unit))
    if options.plot and certificate.results:
        warn(write_points_plot(certificate, options.plot, path.name, unit))
    return FAILED if errors else DONE


def _as_json(certificate: Certificate, unit: str, of_file: list[str]) -> dict[str, Any]:
    points = []
    for line in certificate.lines:
        points.append(_point_as_json(line, unit, of_file))
        progress.report("summaries", len(points) / len(certificate.lines))
    rule, formula = certificate.rule, certificate.formula
    return {
        "points": points,
        "cmc": formula._asdict() if formula else None,
        "rule": words.rule_in_words(rule, certificate.lines) if rule else None,
    }


def _point_as_json(line: Line, unit: str, of_file: list[str]) -> dict[str, Any]:
    point: dict[str, Any] = {"values": dict(line.values)}
    if line.stated:
        point |= run_as_json(line.stated.run, unit, [*line.warnings, *of_file])
        line.stated.run.release()
    if line.tolerance:
        point["lower"], point["upper"] = line.tolerance.stated
    if judged := line.judged:
        point |= {
            "decision": judged.decision,
            "acceptance": judged.acceptance.stated if judged.acceptance else None,
            "conformity": judged.conformity,
            "tur": judged.tur,
        }
    return point | ({"error": line.error} if line.error else {})
