"""A lab's budget as a problem: its rows as inputs, its value, and the check against its total."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from xlmc.budget.budget import Budget, Row, Stated
from xlmc.budget.remarks import Gravity, Remarks
from xlmc.budget.typed import agrees
from xlmc.budget.value import unit_remarks
from xlmc.engine.gum.framework import Gum
from xlmc.engine.problem import Input, Problem, SheetCheck
from xlmc.errors import NotApplicable
from xlmc.formulation.sources import Quantity
from xlmc.formulation.tracing import ModelTracer


def from_budget(
    tracer: ModelTracer, budget: Budget, stream: Callable[[int, Row], str]
) -> list[Quantity]:
    quantities = []
    for i, row in enumerate(budget.rows):
        names = row.names or (f"X{i + 1}",)
        x = Input(names[0], row.distribution, stream(i, row), row.dof, row.unit)
        term = tracer.add(x, row.estimate, row.area.corner, row)
        quantities.append(Quantity(names, term, row.area, row))
    return quantities


def offset(budget: Budget) -> float:
    """What takes the sum of sensitivity x estimate to the sheet's own result."""
    if budget.value is None:
        return 0.0
    return budget.value - math.fsum(row.coefficient * row.estimate for row in budget.rows)


def checked(problem: Problem, budget: Budget, has_model: bool) -> Problem:
    """The problem with what its budget has to say of it."""
    gum = Gum(problem)
    remarks = [*budget.remarks, *([] if has_model else budget.sum_remarks)]
    doubts = Remarks(x for x in remarks if x.gravity is Gravity.DOUBT)
    reading = Remarks(x for x in remarks if x.gravity is not Gravity.DOUBT)
    modelling = _against_the_model(gum, budget.rows).lines() if has_model else []
    return replace(
        problem,
        warnings=(*reading.lines(), *problem.warnings, *modelling),
        doubts=(*problem.doubts, *doubts.lines()),
        sheet=_sheet_check(gum, budget, budget.stated, has_model) if budget.stated else None,
    )


def _against_the_model(gum: Gum, rows: list[Row]) -> Remarks:
    found, linear = Remarks(), gum.problem.model.linear
    if not any(row.sensitivity or (row.unit and linear) for row in rows):
        return found
    slopes = list(zip(rows, gum.sensitivities.tolist(), strict=False))
    for row, c in slopes:
        typed = row.sensitivity
        if typed and math.isfinite(c) and (typed.value * c < 0 or not agrees(typed, c)):
            template = "the sensitivity is {:.6g}, but the model gives {:.6g}, which is used."
            found.add(Gravity.CONFLICT, row.sensitivity_cell or row.area, template, typed.value, c)
    if linear:
        added = [(row.area, row.unit) for row, c in slopes if abs(c) == 1]
        found += unit_remarks(added, "A model takes the numbers as they are typed")
    return found


def _sheet_check(gum: Gum, budget: Budget, stated: Stated, has_model: bool) -> SheetCheck:
    try:
        u = gum.u
    except NotApplicable as reason:
        return SheetCheck(stated.u, f"{stated.cell}: the sheet's u is {stated.u:.4g}, but {reason}")
    # A model works in the estimates' units, and the total may be relative or in a smaller unit.
    scales = [1.0]
    if has_model:
        scales += [stated.fraction * abs(gum.y)] if stated.fraction else []
        scales += [1 / x.scale for x in budget.rows if x.scale]
    for scale in scales:
        if scale and stated.allows(u / scale):
            return SheetCheck(stated.u * scale)
    if stated.allows(budget.u):
        cause = (
            " The sheet's total goes by its own sensitivities, and not by the model's."
            if has_model
            else " The sheet's total takes no account of the correlation."
        )
    else:
        cause = "".join(f" {x.text}" for x in stated.causes[:1])
    digits = next((n for n in range(4, 12) if f"{u:.{n}g}" != f"{stated.u:.{n}g}"), 12)
    text = f"the sheet's u is {stated.u:.{digits}g}, but its inputs give {u:.{digits}g}."
    return SheetCheck(stated.u, f"{stated.cell}: {text}{cause}")
