"""A live table of calibration points, for any host to write: its cells, formulas and chart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xlmc.engine.conformity.rules import RULES
from xlmc.errors import XlmcError
from xlmc.formula.address import Area, quoted
from xlmc.report.flow import Content
from xlmc.report.number_formats import fixed, fixed_or_scientific
from xlmc.report.page import Live

MOST_CELLS = 8
# For a point whose U is far smaller than was expected. Excel's formats end at 30 decimals.
_SPARE_DECIMALS = 10


class Column(NamedTuple):
    """`area` is its cells below the header. The user fills those of a `typed` column."""

    header: str
    area: Area
    contents: Sequence[Content]
    typed: bool = False
    # None for a column of text.
    number_format: str | None = "General"


class Setting(NamedTuple):
    """A labelled cell below the table. Its label goes in the table's first column."""

    label: str
    cell: Area
    content: Content
    typed: bool = False
    choices: Sequence[str] = ()


class ChartCells(NamedTuple):
    """U as points and its formula as a line, both against x."""

    title: str
    x: Column
    points: Column
    line: Column


@dataclass(frozen=True)
class PointsTable:
    """A `Live` content is a formula that gives one value, so it needs no dynamic arrays."""

    area: Area
    columns: Sequence[Column]
    settings: Sequence[Setting]
    chart: ChartCells

    @property
    def cells(self) -> dict[Area, Content]:
        cells: dict[Area, Content] = {}
        for column in self.columns:
            cells[column.area.at(-1, 0)] = column.header
            cells |= zip(column.area.cells(), column.contents, strict=True)
        for setting in self.settings:
            cells[setting.cell.at(0, -1)], cells[setting.cell] = setting.label, setting.content
        return {cell: content for cell, content in cells.items() if content is not None}


def points_table(
    corner: Area,
    run: Area,
    cells: Sequence[tuple[str, Area]],
    points: Sequence[Sequence[Content]],
    decisions: bool = False,
    rule: str | None = None,
    decimals: int = 2,
) -> PointsTable:
    """The table at `corner` of `run` with these labelled cells set. The first of them is x.

    A point has a value for each cell and then, with `decisions`, its lower and upper limits. Those
    left out are for the user to type, as is the rule; a row shows nothing until it has its x.
    The result and U have these `decimals`, or more in a row that needs them for two digits of U.
    """
    if not 1 <= len(cells) <= MOST_CELLS or not points:
        raise XlmcError(f"a table of points needs 1 to {MOST_CELLS} cells to set, and a row.")
    columns: list[Column] = []

    def reference(cell: Area) -> str:
        return f"{quoted(cell.sheet)}!" * (cell.sheet != corner.sheet) + cell.absolute

    def add(header: str, contents: Sequence[Content], typed: bool, shown: str | None) -> Column:
        area = corner.at(1, len(columns)).resized(len(points), 1)
        columns.append(Column(header, area, contents, typed, shown))
        return columns[-1]

    def computed(header: str, shown: str | None, formula: str, *own: Column) -> Column:
        """Each {} in the formula is the row's cell in one of these columns."""
        rows = ([column.area.at(i, 0).a1 for column in (x, *own)] for i in range(len(points)))
        contents = [Live(f'=IF({at}="","",{formula.format(*row)})') for at, *row in rows]
        return add(header, contents, False, shown)

    headers = [label for label, _ in cells] + ["Lower", "Upper"] * decisions
    x, *others = given = [
        add(header, [point[j] if j < len(point) else None for point in points], True, "General")
        for j, header in enumerate(headers)
    ]
    below = corner.at(len(points) + 2, 1)
    formula, a, b, rule_cell, parameter = (below.at(i, 0) for i in range(5))
    # A sheet's name may have braces in it.
    run_text, *set_texts = (
        reference(cell).replace("{", "{{").replace("}", "}}")
        for cell in (run, *(cell for _, cell in cells))
    )
    call = f"MC_AT({run_text},{','.join(f'{text},{{}}' for text in set_texts)})"
    point = computed("Run", None, call, *given[: len(cells)])
    result_formula, result_format = _result(decimals)
    computed("Result", result_format, result_formula, point, point)
    u_format = fixed_or_scientific(decimals)
    expanded = computed("U", u_format, 'MC_RESULT({},"expanded")', point)
    computed("k", "0.00", 'MC_RESULT({},"k")', point)
    line = computed("U by formula", u_format, f"SQRT({a.absolute}^2+({b.absolute}*{{}})^2)", x)
    cmc = f"MC_CMC({x.area.absolute},{expanded.area.absolute})"
    settings = [
        Setting("U over the range", formula, Live(f"=INDEX({cmc},4)")),
        Setting("a", a, Live(f"=INDEX({cmc},1)")),
        Setting("b", b, Live(f"=INDEX({cmc},2)")),
    ]
    if decisions:
        judged = f"MC_DECISION({{}},{{}},{{}},{rule_cell.absolute},{parameter.absolute})"
        computed("Decision", None, judged, point, *others[-2:])
        settings.append(Setting("Decision rule", rule_cell, rule, True, RULES))
        settings.append(Setting("Its parameter", parameter, None, True))
    area = corner.resized(len(points) + 2 + len(settings), len(columns))
    chart = ChartCells("Expanded uncertainty over the range", x, expanded, line)
    return PointsTable(area, columns, settings, chart)


def _result(decimals: int) -> tuple[str, str]:
    """Its formula and format. A format cannot read the row's U, so the formula rounds."""
    least = max(decimals, 1)  # With none, the format would leave a bare decimal point.
    needed = f'MAX({least},1-INT(LOG10(MC_RESULT({{}},"expanded"))))'
    formula = f"ROUND(MC_MEAN({{}}),IFERROR({needed},{least + _SPARE_DECIMALS}))"
    return formula, fixed(least) + "#" * _SPARE_DECIMALS
