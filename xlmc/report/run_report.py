"""The page that is handed to an assessor."""

from __future__ import annotations

import math

from xlmc.engine.reporting import items
from xlmc.engine.reporting.statement import statement
from xlmc.engine.run import Run
from xlmc.files import PathLike
from xlmc.report import figures, flow, pictures
from xlmc.report.documents import new_document
from xlmc.report.flow import Content, Document, Flow
from xlmc.report.number_formats import fixed
from xlmc.report.provenance import Facts, installation, run_facts

_WIDTHS = (24, 13, 11, 8, 13, 7, 12, 13, 9, 10)
# Longer lists move to a sheet of their own, to keep the report within two pages.
_MOST_INPUTS = 40
_MOST_NOTES = 10


def write_report(run: Run, source: Facts, path: PathLike, unit: str = "") -> list[str]:
    """A workbook or a PDF, by the name. Returns warnings."""
    document = new_document(path)
    add_report(document, "Report", run, source, unit)
    return document.save()


def add_report(document: Document, name: str, run: Run, source: Facts, unit: str) -> None:
    """One run as a part of this name, and a second part if its lists are long."""
    p = run.settings.p
    page = document.part(name, _WIDTHS, most_pages=2)
    page.text("Measurement uncertainty report", flow.TITLE)
    page.text(f"{source[0][1]}, evaluated by the Monte Carlo method of JCGM 101", flow.NOTE)
    page.gap()
    for dispute in run.problem.dispute:
        page.text(dispute, flow.BAD)
        page.gap()
    # The statement carries any doubt of the value.
    page.text(statement(run, unit, p), flow.DOUBTED if run.doubts else flow.STATEMENT)
    page.gap()
    word, explanation = figures.verdict(run)
    page.text(explanation, flow.GOOD if word == "valid" else flow.BAD)

    page.heading("Monte Carlo beside the GUM")
    spans = (2, 4, 4)
    page.line(
        [f"In {unit}" if unit else "", "Monte Carlo", "GUM, first order"],
        flow.HEADER,
        spans=spans,
    )
    for row in figures.comparison(run):
        page.line(row, spans=spans)
    page.gap()
    page.charts([pictures.density(run, unit), pictures.shares(run)], (5, 5), 8)

    correlations = items.figure(run, "correlations", p)
    assert isinstance(correlations, list)
    notes = {"Correlations achieved": correlations, "Warnings": run.warnings(p) or ["None."]}
    in_full = "In full" if name == "Report" else f"{name[:22]}, in full"
    _details(page, run, notes, _MOST_INPUTS, _MOST_NOTES, in_full)
    if len(run.budget) > _MOST_INPUTS or max(map(len, notes.values())) > _MOST_NOTES:
        whole = document.part(in_full, _WIDTHS)
        whole.text(in_full, flow.TITLE)
        _details(whole, run, notes, len(run.budget), sum(map(len, notes.values())), in_full)
    page.heading("To reproduce this result")
    page.facts([*run_facts(run), *source, *installation()])


def _details(
    page: Flow,
    run: Run,
    notes: dict[str, list[str]],
    most_inputs: int,
    most_notes: int,
    in_full: str,
) -> None:
    def rest(count: int) -> None:
        if count > 0:
            page.text(f'{count:,} more are under "{in_full}".', flow.NOTE)

    page.heading("The budget as read")
    header = [
        "Input",
        "Estimate",
        "u",
        "Unit",
        "Distribution",
        "DoF",
        "Sensitivity",
        "Contribution",
        "Share, GUM",
        "Share, MC",
    ]
    aligns = "lrrllr"
    page.line(header, flow.HEADER, aligns=aligns)
    lines = run.budget
    if len(lines) > most_inputs:
        lines = sorted(lines, key=lambda x: -max(x.share_mc or 0, x.share_gum or 0))
    for x in lines[:most_inputs]:
        row: list[Content] = [
            x.name,
            x.estimate,
            x.u,
            x.unit,
            x.distribution,
            "∞" if x.dof == math.inf else x.dof,
        ]
        row += [x.sensitivity, x.contribution, x.share_gum, x.shared_with or x.share_mc]
        formats = ["General", "General", *map(_four_digits, row[2:8]), "0.0%"]
        page.line(
            [figures.NONE if cell is None else cell for cell in row], aligns=aligns, formats=formats
        )
    rest(len(lines) - most_inputs)
    for heading, texts in notes.items():
        if texts:
            page.heading(heading)
        for text in texts[:most_notes]:
            page.text(text)
        rest(len(texts) - most_notes)


def _four_digits(value: Content) -> str:
    if (
        not isinstance(value, float)
        or (float(f"{value:.4g}") == value and 1e-4 <= abs(value) < 1e6)
        or not value
    ):
        return "General"
    if not 1e-4 <= abs(value) < 1e6:
        return "0.000E+00"
    return fixed(3 - math.floor(math.log10(abs(value))))
