"""The line of text that stands for a run in a cell, and the runs held in memory."""

import hashlib
import re
import time
from weakref import WeakSet

from xlmc.engine.fitting.fit import Fit
from xlmc.engine.problem import Problem
from xlmc.engine.run import Run
from xlmc.engine.sampling.settings import Settings
from xlmc.engine.summary.intervals import covers, percent
from xlmc.engine.summary.rounding import beside

_IDENTIFIER = re.compile(r"^y = .* trials.*, run ([0-9a-f]{12})$")
# With the kept draws and Python itself, that makes about 1 GiB.
MEMORY_BOUND = 512 << 20
_MOST_RUNS = 1000
# Fresh memory costs about as much as a run from kept draws. So of the runs that took fewer
# processor seconds a trial than this, only the latest hold their outputs; the next reuses the room.
_QUICK, _MOST_QUICK = 40e-9, 3


def identifier_in(value: object) -> str | None:
    match = _IDENTIFIER.match(value) if isinstance(value, str) else None
    return match[1] if match else None


def without_identifier(text: str) -> str:
    return re.sub(r"(?<=, (?:run|fit) )[0-9a-f]{12}$", "", text)


class Runs:
    """Runs by a hash of all that decides them, so an edited input never finds an old one."""

    def __init__(self, memory_bound: int = MEMORY_BOUND) -> None:
        self._runs: dict[str, Run] = {}
        self._memory_bound = memory_bound
        self._quick: WeakSet[Run] = WeakSet()
        # Fits are known in the same way; calling/fits.py keeps them.
        self.fits: dict[str, Fit] = {}

    def get(self, identifier: str) -> Run | None:
        if run := self._runs.pop(identifier, None):
            if not run.held_bytes:
                self._make_room(8 * run.trials)
            self._runs[identifier] = run
        return run

    def run(self, problem: Problem, settings: Settings) -> tuple[Run, str]:
        """The run and its line of text."""
        model = problem.model.fingerprint
        remarks = problem.warnings, problem.sheet, problem.doubts
        facts = repr((problem.inputs, model, problem.correlation, remarks, settings))
        identifier = hashlib.sha256(facts.encode()).hexdigest()[:12]
        if (run := self.get(identifier)) is None:
            self._make_room(
                self._memory_bound if settings.trials == "auto" else 8 * settings.trials
            )
            start = time.process_time()
            run = self._runs[identifier] = Run(problem, settings)
            if time.process_time() - start < _QUICK * run.trials:
                self._quick.add(run)
        return run, f"{_describe(run)}, run {identifier}"

    def _make_room(self, wanted: int) -> None:
        holding = [run for run in self._runs.values() if run.held_bytes]
        for run in [run for run in holding if run in self._quick][:-_MOST_QUICK]:
            run.release()
        held = sum(run.held_bytes for run in holding)
        for run in holding:  # The least recently used first.
            if held + wanted <= self._memory_bound:
                break
            held -= run.held_bytes
            run.release()
        while len(self._runs) >= _MOST_RUNS:
            del self._runs[next(iter(self._runs))]


def _describe(run: Run) -> str:
    p, digits = run.settings.p, run.settings.digits

    def shown(value: float) -> str:
        return beside(value, run.scale(p), digits)

    parts = [f"y = {shown(run.mean)}", "u unstable" if run.instability else f"u = {shown(run.u)}"]
    if covers(run.trials, p):
        parts.append(f"{percent(p)} [{'; '.join(map(shown, run.interval(p)))}]")
    parts.append(f"{run.trials:,} trials")
    if run.problem.sheet and run.problem.dispute:
        parts.append(f"differs from the sheet's u = {run.problem.sheet.u:.4g}")
    if count := len(run.warnings(p)):
        parts.append(f"{count} warning{'s' * (count > 1)} (MC_WHY)")
    return ", ".join(parts)
