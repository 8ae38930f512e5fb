"""The steps of a model that a point or an edit leaves alone, whose values are kept and reused.

A step's label stands for all that decides its values: its operation, its arguments' labels and, for
an input, its draws. The other steps are computed as ever, so the outputs are the same to the bit.
"""

from collections import ChainMap, deque
from collections.abc import Callable, Hashable
from itertools import count

from xlmc.engine.arrays import Array
from xlmc.engine.problem import Fetch, Problem, Step, Stepwise
from xlmc.engine.sampling import kept

Labels = dict[Hashable, int]

# Each row of a certificate may have a point of several budgets.
_LATEST_RUNS = 4
_latest: deque[Labels] = deque(maxlen=_LATEST_RUNS)
_unused = count()


class Subresults:
    """Of one run. `identity` gives all that decides an input's draws."""

    def __init__(self, problem: Problem, seed: int, identity: Callable[[int], Hashable]) -> None:
        self._problem, self._seed = problem, seed
        steps = problem.model.outline() if isinstance(problem.model, Stepwise) else []
        own: Labels = {}
        earlier = ChainMap(*_latest.copy())
        labels: list[int] = []
        repeated: list[bool] = []
        for operation, arguments in steps:
            key = (
                identity(*arguments)
                if operation is None
                else (operation, *(labels[i] for i in arguments))
            )
            label = earlier.get(key)
            repeated.append(label is not None)
            labels.append(own.setdefault(key, next(_unused) if label is None else label))
        _latest.appendleft(own)
        self._labels = [(i, labels[i]) for i in _worth_keeping(problem, steps, repeated)]

    def evaluate(self, fetch: Fetch, block: slice, out: Array, room: int) -> None:
        """Put this block's outputs in `out`, with no more than `room` steps kept."""
        model = self._problem.model
        if not (self._labels and room > 0 and isinstance(model, Stepwise)):
            out[:] = self._problem.evaluate(fetch, len(out))
            return
        keys = {
            step: kept.Key(self._seed, (label, block.start, block.stop))
            for step, label in self._labels[:room]
        }

        def keep(step: int, values: Array) -> None:
            if step in keys and values.dtype == float:
                kept.DRAWS.offer(keys[step], values)

        with kept.DRAWS.lent(keys.values()) as found:
            known = {step: found[key] for step, key in keys.items() if key in found}
            model.resume(fetch, known, keep, out)


def _worth_keeping(problem: Problem, steps: list[Step], repeated: list[bool]) -> list[int]:
    """The repeated steps that a new one reads, those that save the most work first."""
    work: list[int] = []
    wanted: set[int] = set()
    for (operation, arguments), old in zip(steps, repeated, strict=True):
        if operation is None:
            # Constants are made faster than they are read.
            work.append(int(bool(problem.uncertainties[arguments[0]])))
            continue
        before = max((work[i] for i in arguments), default=0)
        work.append(before and before + 1)
        if not old:
            wanted.update(i for i in arguments if repeated[i] and work[i])
    return sorted(wanted, key=lambda i: (-work[i], i))
