"""Calls a problem for the points whose values are not known yet, and keeps each answer."""

import time
from collections import OrderedDict, defaultdict, deque
from collections.abc import Iterator, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal

import numpy as np

from cgo_cli.arrays import Floats, Integers, Mask
from cgo_cli.evaluation.log import Call, Log
from cgo_cli.evaluation.search.budget import TimeUp
from cgo_cli.problems.code.function import CodeModel
from cgo_cli.problems.problem import Problem

SPREADSHEET_DIGITS = 15

MOST_GRADIENT_NUMBERS, FEWEST_JACOBIANS = 10_000_000, 20


def spreadsheet_digits(values: Floats) -> Floats:
    """A solver sees only these digits, since a finite difference magnifies the last ones."""
    shown = [float(f"{each:.{SPREADSHEET_DIGITS}g}") for each in values.ravel().tolist()]
    return np.reshape(shown, values.shape)


class Caller:
    """Serves the runs of one problem, one after the other.

    Where a point may be called again, its k-th call gets the k-th answer in the log.
    """

    def __init__(self, problem: Problem, log: Log | None = None) -> None:
        self.log, self._problem = log, problem
        self.deadline = np.inf  # by time.monotonic
        keeps = problem.is_program or bool(log and log.keeps_all)
        self.reuses_answers = keeps and not problem.noisy
        self._known: dict[bytes, deque[Sequence[float]]] = defaultdict(deque)
        if log:
            for call in log.earlier:
                self._known[(np.array(call.x) + 0.0).tobytes()].append(call.values)
        self._logged, self._recalled = set(self._known), set[bytes]()
        self.jacobians = OrderedDict[bytes, Floats]()  # of the latest points, by their bytes
        self.reused = self.reused_from_log = 0
        self.failed_calls, self.first_failure = 0, ""
        # The values of the latest points, and which of them are in.
        self.latest: tuple[Floats, Mask] = np.empty((0, 0)), np.empty(0, dtype=bool)

    def evaluate(self, x: Floats, out: Floats) -> None:
        """As a model does. It raises TimeUp once the deadline has passed."""
        if not self._problem.gradients:
            self._answer(x, out)
            return
        tall = np.full((len(out) * (1 + len(x)), x.shape[1]), np.nan)
        try:
            self._answer(x, tall)
        finally:
            out[:] = tall[: len(out)]
            self.latest = out, self.latest[1]
        for point, column in zip(x.T + 0.0, tall[len(out) :].T, strict=True):
            self.jacobians[point.tobytes()] = column.reshape(len(out), -1).copy()
        while len(self.jacobians) > max(MOST_GRADIENT_NUMBERS // len(tall), FEWEST_JACOBIANS):
            self.jacobians.popitem(last=False)

    def _answer(self, x: Floats, out: Floats) -> None:
        done = np.zeros(x.shape[1], dtype=bool)
        self.latest = out, done
        if not (self._known or self.reuses_answers):
            self._call(x, np.arange(len(done)), [])
            return
        keys = [point.tobytes() for point in x.T + 0.0]  # -0.0 is 0.0
        missing = [column for column, key in enumerate(keys) if not self._recall(key, column)]
        first = {keys[column]: column for column in reversed(missing)}
        if called := sorted(first.values()) if self.reuses_answers else missing:
            self._call(x, np.array(called), keys)
        for column in np.flatnonzero(~done).tolist():
            self._recall(keys[column], column)

    def _recall(self, key: bytes, column: int) -> bool:
        out, done = self.latest
        if self._logged and key not in self._known:
            key = next((each for each in _as_resaved(key) if each in self._logged), key)
        if answers := self._known.get(key):
            if key in self._logged and key not in self._recalled:
                self.reused_from_log += len(answers) if self.reuses_answers else 1
                self._recalled.update([key] * self.reuses_answers)
            out[:, column] = answers[0] if self.reuses_answers else answers.popleft()
            done[column] = True
            self.reused += 1
        return bool(done[column])

    def _call(self, x: Floats, columns: Integers, keys: list[bytes]) -> None:
        (out, done), log, began = self.latest, self.log, time.monotonic()
        whole = len(columns) == len(done)
        x = x if whole else x.take(columns, axis=1)
        values = out if whole else np.full((len(out), len(columns)), np.nan)

        def finished(some: range, seconds: float | None = None, failure: str = "") -> None:
            nonlocal began
            if failure:
                self.failed_calls += 1
                self.first_failure = self.first_failure or failure
            now = time.monotonic()
            if some:
                seconds, began = seconds or now - began, now
                if log and log.wants(len(some), seconds):
                    each = seconds / len(some)
                    log.add([Call(x[:, k].tolist(), values[:, k].tolist(), each) for k in some])
                if whole and not self.reuses_answers:
                    done[some.start : some.stop] = True
                else:
                    for at, column in zip(some, columns[some.start :].tolist(), strict=False):
                        out[:, column], done[column] = values[:, at], True
                        if self.reuses_answers:
                            self._known[keys[column]].append(values[:, at].tolist())
            if now > self.deadline:
                raise TimeUp

        if isinstance(model := self._problem.model, CodeModel):
            model.evaluate(x, values, finished)
        else:
            model.evaluate(x, values)
            finished(range(len(columns)))


def _as_resaved(key: bytes) -> Iterator[bytes]:
    """A point as a spreadsheet would save it: some round the digits beyond theirs, and some cut."""
    for rounding in (ROUND_HALF_EVEN, ROUND_DOWN):
        context, x = Context(SPREADSHEET_DIGITS, rounding), np.frombuffer(key).tolist()
        for exact in (Decimal, repr):  # of the number itself, or of its text in the log
            yield np.array([float(context.create_decimal(exact(each))) for each in x]).tobytes()


def caller_for(problem: Problem, log: Log | None = None) -> Caller | None:
    """Formulas without a log need none."""
    return Caller(problem, log) if log or not problem.formulas else None
