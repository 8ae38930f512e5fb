"""Calibration points and edits, which reuse their draws, against the peers, which draw again."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path
from unittest import mock

import numpy as np
import openpyxl

import xlmc
from benchmarks.contenders import CONTENDERS, PEERS, Figures
from benchmarks.measure import Times, interleaved, milliseconds, peak_megabytes, ratio, table
from benchmarks.workloads import WORKLOADS, Workload

MILLION = 1_000_000
_WORK = WORKLOADS["dimensional-model"]
_TABLE: list[list[object]] = [
    ["Name", "Estimate", "Distribution", "Limits", "Divisor"],
    ["rep", "=H1", "Normal", 0.3, 1],
    ["temp", 1.05, "Rectangular", 0.05],
    ["repro", 0.05005, "U-shaped", 0.04995],
    ["align", 0.05005, "Triangular", 0.04995],
    ["std", 0.0001, "Normal", 0.005, 1],
]
_seeds = count()

Calls = dict[str, Callable[[], list[Figures]]]


def _readings(points: int) -> list[float]:
    return [5 + 195 * i / (points - 1) for i in range(points)]


def _with(**inputs: xlmc.Normal | xlmc.Uniform) -> Workload:
    return replace(_WORK, inputs=_WORK.inputs | inputs)


def _figures(result: xlmc.Result) -> Figures:
    return result.mean, result.u, *result.coverage()


def _workbook(
    path: Path, points: int, cell: str = "H1", live: bool = True, following: bool = False
) -> Path:
    """The budget, its figures in C9:F9, and below them the points, which set this cell."""
    workbook = openpyxl.Workbook()
    sheet = workbook.worksheets[0]
    for row in [*_TABLE, []]:
        sheet.append(row)
    # Too slightly to change the figures, but so that no step of the model stays the same.
    for (limit,) in sheet["D2:D6"] if following else ():
        limit.value = f"={limit.value}*(1+1E-9*H1)"
    sheet["H1"], sheet["A9"], sheet["B9"] = 87.13, cell, f'=MC_PROPAGATE(A1:E6,"{_WORK.text}")'
    for i, reading in enumerate(_readings(points), 10):
        sheet[f"A{i}"], sheet[f"B{i}"] = reading, f"=MC_AT(B9,{cell},A{i})" if live else None
    for i in range(9, 10 + points * live):
        for column, item in zip("CDEF", ("mean", "u", "low", "high"), strict=True):
            sheet[f"{column}{i}"] = f'=MC_RESULT(B{i},"{item}")'
    workbook.save(path)
    return path


def _peers(works: list[Workload]) -> Calls:
    def each(peer: str) -> Callable[[], list[Figures]]:
        built = [call for work in works if (call := CONTENDERS[peer](work, MILLION))]
        return lambda: [call() for call in built]

    return {peer: each(peer) for peer in PEERS}


def _on_one_core(call: Callable[[], list[Figures]]) -> Callable[[], list[Figures]]:
    return mock.patch.dict(os.environ, XLMC_THREADS="1")(call)


def _compare(title: str, ours: Calls, peers: Calls, rounds: int) -> None:
    expected = np.array(peers[PEERS[0]]())
    for name, call in (ours | peers).items():
        if (np.abs(np.array(call()) - expected) > 0.1 * expected[:, [1]]).any():
            raise RuntimeError(f"{name} does not compute the same figures")
    alone = {f"{name}, 1": _on_one_core(call) for name, call in ours.items()}
    times = interleaved(ours | alone | peers, rounds)
    rows = [[name, *_lead(times, name), *_lead(times, f"{name}, 1")] for name in ours]
    rows += [[peer, "", "", milliseconds(times, peer), ""] for peer in peers]
    lead = "Fastest peer / this"
    table(title, ["Contender", "All cores", lead, "One core", lead], rows)


def _lead(times: Times, name: str) -> tuple[str, str]:
    return milliseconds(times, name), f"{min(ratio(times, peer, name) for peer in PEERS):.1f}"


def _forty_points(folder: Path) -> None:
    """Each round has a new seed, so its first point pays for the draws."""
    works = [_with(rep=xlmc.Normal(reading, 0.3)) for reading in _readings(40)]

    def in_python() -> list[Figures]:
        first, *others = _readings(len(works))
        model = _WORK.text.replace("rep*", "(reading+rep)*")
        inputs = _WORK.inputs | {"rep": xlmc.Normal(0, 0.3)}
        budget = xlmc.propagate(model, {"reading": first, **inputs}, seed=next(_seeds))
        return [_figures(budget), *(_figures(budget.at(reading=x)) for x in others)]

    def on_a_sheet(cell: str, following: bool = False) -> Callable[[], list[Figures]]:
        path = _workbook(folder / f"{cell}{following}.xlsx", len(works), cell, True, following)
        return lambda: list(xlmc.recalculate(path, seed=next(_seeds))["C10:F49"])

    ours = {
        "xlmc, Python": in_python,
        "xlmc, a workbook with `MC_AT`": on_a_sheet("H1"),
        "The same, where every limit follows the reading": on_a_sheet("H1", following=True),
        "The same, with an input of each point's own": on_a_sheet("B2"),
    }
    _compare("40 points of dimensional-model, 10^6 trials each", ours, _peers(works), 5)


def _one_edit(folder: Path) -> None:
    workbook = xlmc.recalculate(_workbook(folder / "edit.xlsx", 0))
    limits = (0.05 + 1e-7 * i for i in count(1))

    def in_python() -> list[Figures]:
        limit = next(limits)
        work = _with(temp=xlmc.Uniform(1.05 - limit, 1.05 + limit))
        return [_figures(xlmc.propagate(work.text, work.inputs))]

    def on_a_sheet() -> list[Figures]:
        workbook["D3"] = next(limits)
        return list(workbook["C9:F9"])

    ours = {"xlmc, Python": in_python, "xlmc, a workbook": on_a_sheet}
    _compare("A run after editing one limit", ours, _peers([_WORK]), 21)


def _many_points(folder: Path) -> None:
    rows = []
    for cell, kind in (("H1", "common inputs"), ("B2", "an input of each point's own")):
        commands: dict[str, list[object]] = {
            "recalc": ["-o", folder / "out.xlsx"],
            "run": ["--points", "A9:A509"],
        }
        for command, options in commands.items():
            path = _workbook(folder / "many.xlsx", 500, cell, live=command == "recalc")
            peak = peak_megabytes("-m", "xlmc", command, path, *options)
            rows.append([f"`{command}`, {kind}", f"{peak:,.0f} MB"])
    table("500 points, as a whole process", ["Command", "Peak"], rows)


def points() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for section in (_forty_points, _one_edit, _many_points):
            section(Path(folder))
