"""Running a model over blocks of trials on all cores."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from xlmc import progress
from xlmc.engine.arrays import Array
from xlmc.engine.sampling import kept
from xlmc.engine.sampling.draws import Draws
from xlmc.errors import NUM, XlmcError

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")

_MAX_THREADS = 8
# In seconds. Shorter work is one step of many, whose progress it would only hide.
_PATIENCE = 0.25
# A run from kept draws takes less than this. Threads would only wait for Python's lock.
_BRIEF = 0.02
_MANY = 15


def thread_count() -> int:
    chosen = os.environ.get("XLMC_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    return min(os.cpu_count() or 1, _MAX_THREADS)


def in_parallel(work: Callable[[Job], Outcome], jobs: Sequence[Job], task: str) -> list[Outcome]:
    """The outcomes in the jobs' order, whatever the number of threads."""
    threads, start = min(thread_count(), len(jobs)), time.perf_counter()
    # Of many jobs, the first can be spared to see whether threads will pay.
    outcomes = [work(jobs[0])] if threads > 1 and len(jobs) >= _MANY else []
    if outcomes and (time.perf_counter() - start) * len(jobs) < _BRIEF:
        threads = 1
    pool = ThreadPoolExecutor(max(threads, 1))
    try:
        for outcome in (pool.map if threads > 1 else map)(work, jobs[len(outcomes) :]):
            outcomes.append(outcome)
            if time.perf_counter() > start + _PATIENCE:
                progress.report(task, len(outcomes) / len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)
    return outcomes


def simulate(draws: Draws, trials: int) -> Array:
    outputs = np.empty(trials)
    fill(draws, outputs, 0)
    refuse_failures(draws, outputs)
    return outputs


def fill(draws: Draws, outputs: Array, start: int) -> None:
    """Compute the trials from `start`, which begins a block, to the end of `outputs`."""
    inputs, subresults = int(np.count_nonzero(draws.problem.uncertainties)), draws.subresults
    room = kept.DRAWS.memory_bound // (8 * len(outputs)) - inputs - 1

    def run(block: slice) -> None:
        with kept.keeping(len(outputs) * inputs):
            subresults.evaluate(draws.fetcher(block), block, outputs[block], room)

    in_parallel(run, draws.blocks(len(outputs), start), f"{len(outputs):,} trials")


def refuse_failures(draws: Draws, outputs: Array) -> None:
    blocks = draws.blocks(len(outputs))
    failures = [x.stop - x.start - int(np.count_nonzero(np.isfinite(outputs[x]))) for x in blocks]
    if any(failures):
        first = next(block for block, count in zip(blocks, failures, strict=True) if count)
        with np.errstate(all="ignore"):
            culprit = draws.problem.model.blame(draws.fetcher(first))
        raise no_value(sum(failures), len(outputs), culprit)


def no_value(failures: int, trials: int, culprit: str) -> XlmcError:
    return XlmcError(
        f"the model has no value on {failures:,} of {trials:,} trials, in {culprit}. Trials are "
        "never dropped: keep the inputs within the model's domain, or handle the case with IF.",
        NUM,
    )
