"""What each run has spent of its evaluations and its time, and the curves that it has recorded."""

import ctypes
import math
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cgo_cli.arrays import Floats, Integers, Mask
from cgo_cli.evaluation.search.outcome import Curves, Diagnostics

MOST_NAMES, LONGEST_NAME = 20, 60
SAMPLES, WATCHED_SAMPLES = 20, 400  # evenly over the budget; before the first, at each doubling
FEASIBLE_SHARE, SPREAD = "feasible share", "spread"  # of a population that is shown


GRACE = 0.3  # seconds, in which a solver that evaluates learns of the limit by itself


class _Sample(NamedTuple):
    runs: Integers
    evaluations: Integers
    values: Floats


class Recorder:
    """Keeps the first value of each name that comes at or after each sampling point."""

    def __init__(self, runs: int, budget: int, watched: bool) -> None:
        self._step = -(-budget // (WATCHED_SAMPLES if watched else SAMPLES))
        self._due: dict[str, Integers] = defaultdict(lambda: np.zeros(runs, dtype=np.intp))
        self._samples: dict[str, list[_Sample]] = defaultdict(list)
        # By name: until the budget's `charged` reaches this, no run can be due.
        self.asleep: dict[str, int] = {}

    def due(self, name: str, runs: Integers, used: Integers, going: Mask, charged: int) -> Mask:
        """Which of these `runs` are due. `used` and `going` are of every run."""
        if name not in self._due and len(self._due) == MOST_NAMES:
            return np.zeros(len(runs), dtype=bool)
        left = np.where(going, self._due[name] - used, self._step)
        self.asleep[name] = charged + min(left.tolist())
        return left[runs] <= 0

    def add(self, name: str, runs: Integers, due: Mask, used: Integers, value: ArrayLike) -> None:
        """Keep a number, or each run's mean of (runs,) or (..., runs, members), where it is due."""
        numbers = np.asarray(value, dtype=float)
        if not numbers.size:
            return
        numbers = np.moveaxis(numbers, -2, 0) if numbers.ndim > 1 else numbers
        means = (
            np.ascontiguousarray(numbers).reshape(len(runs) if numbers.ndim else 1, -1).mean(axis=1)
        )
        runs = runs[due]
        counts = used[runs]
        self._samples[name].append(_Sample(runs, counts, (means * np.ones(len(due)))[due]))
        even = (counts // self._step + 1) * self._step
        self._due[name][runs] = np.minimum(np.maximum(2 * counts, 1), even)

    def curves(self) -> dict[int, Curves]:
        """By run, with the names in alphabetical order, since a batch decides which came first."""
        found: dict[int, Curves] = defaultdict(dict)
        for name, samples in sorted(self._samples.items()):
            shown = " ".join(name.split())[:LONGEST_NAME]
            columns = (np.concatenate(each).tolist() for each in zip(*samples, strict=True))
            for run, count, value in zip(*columns, strict=True):
                found[run].setdefault(shown, []).append((count, value))
        return found


class Budget:
    """The part of the evaluator's books that reveals nothing about the problem."""

    def __init__(self, runs: int, limit: int, watched: bool, held_back: int = 0) -> None:
        self.limit = limit
        self.usable = limit - held_back  # the rest is for a check of the answer
        self.watched = watched
        self.shows_constraints = False  # of a point that is undefined, those that are finite
        self.used: Integers = np.zeros(runs, dtype=np.intp)
        self.going: Mask = np.ones(runs, dtype=bool)
        # No run has fewer evaluations left. It spares most calls a look at each run's.
        self.least_allowance = self.usable
        self.stop_reasons: list[str | None] = [None] * runs
        self.diagnostics = [Diagnostics() for _ in range(runs)]
        self.recorder = Recorder(runs, limit, watched)
        self.charged = 0  # no run has made more evaluations

    def allowance(self, runs: Integers) -> Integers:
        """The evaluations that each run has left: none once it has stopped."""
        allowance = (self.usable - self.used) * self.going
        self.least_allowance = min(allowance.tolist())
        return allowance[runs]

    def affords(self, runs: Integers, members: int) -> bool:
        """Whether each of the runs may evaluate so many points."""
        if len(runs) == 1:
            run = runs.item()
            return self.going.item(run) and self.used.item(run) + members <= self.usable
        return bool(min(self.allowance(runs).tolist()) >= members)

    def charge(self, runs: Integers, members: int, counted: Mask | None) -> None:
        counts = members if counted is None else counted.sum(axis=1)
        if counted is None and len(runs) == 1:
            run = runs.item()
            self.used[run] = self.used.item(run) + members
        elif len(runs) == len(self.used):
            self.used += counts
        else:
            self.used[runs] += counts
        self.least_allowance -= members
        self.charged += members

    def stop(self, reason: str, runs: Integers) -> None:
        """End these runs. A run keeps the first reason that it is given."""
        for run in runs[self.going[runs]]:
            self.stop_reasons[run], self.going[run] = reason, False
            self.least_allowance = 0


class TimeUp(BaseException):
    """Unwinds a solver, or the calls that are under way."""


@contextmanager
def enforced(deadline: float, exempt: Callable[[], bool]) -> Iterator[None]:
    """Raise TimeUp in this thread soon after `deadline` (by time.monotonic), unless `exempt`."""
    if deadline == math.inf:
        yield
        return
    done, lock = threading.Event(), threading.Lock()
    thread = ctypes.c_ulong(threading.get_ident())

    def watch() -> None:
        wait = min(max(deadline - time.monotonic(), 0.0), threading.TIMEOUT_MAX - 1)
        while not done.wait(wait + GRACE):
            with lock:
                if not (done.is_set() or exempt()):
                    # Unlike an alarm signal, this reaches any thread, works on Windows, and leaves
                    # SIGALRM to the user's function.
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(TimeUp))
                    return
            wait = 0.0

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with lock:
            done.set()
