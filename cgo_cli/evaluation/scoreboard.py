"""Each run's best point, its trace, and the moment of its first success."""

from typing import NamedTuple

import numpy as np

from cgo_cli.arrays import INFINITY, Integers, Mask, any_of
from cgo_cli.evaluation.search.outcome import Point, RunSettings, TracePoint
from cgo_cli.evaluation.search.population import VIOLATION, Population
from cgo_cli.feasibility import beats, best_position, sign_of
from cgo_cli.formulas.kernels import engine
from cgo_cli.problems.problem import Problem

POINT_CHECKPOINTS = (5_000, 50_000, 500_000)  # the CEC2006 tables need x here
_DECADE = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)


def checkpoints(budget: int) -> list[int]:
    """Ten round counts per decade, up to the first one beyond the budget."""
    counts = {step * 10**power // 10 for power in range(len(str(budget))) for step in _DECADE}
    return [*sorted(count for count in counts if count <= budget), budget + 1]


class Counts(NamedTuple):
    """The runs' evaluation counts during one call."""

    after: Integers  # (runs,)
    members: int
    counted: Mask | None

    def each(self) -> Integers:
        """The count after each point, (runs, members)."""
        order = np.arange(1, self.members + 1) if self.counted is None else self.counted.cumsum(1)
        each: Integers = self.after[:, None] + (order - order[..., -1:])
        return each


class Scoreboard:
    """Takes note of evaluated points. Counts are exact even when they fall inside one call."""

    def __init__(self, problem: Problem, settings: RunSettings, runs: int, watched: bool) -> None:
        self._space = problem.space
        self._sign = sign_of(problem.sense)
        known = problem.best_known
        self._target = self._sign * known.f if known else 0.0
        self._success_tolerance = settings.success_tolerance
        self._watched = watched
        variables = len(problem.space)
        rows = variables + problem.inequalities + problem.equalities + 3
        self.best = Population(np.full((rows, runs, 1), np.inf), variables, problem.inequalities)
        self.first_success: Integers = np.zeros(runs, dtype=np.intp)  # 0 until there is one
        self.traces: list[list[TracePoint]] = [[] for _ in range(runs)]
        self.paths: list[list[TracePoint]] = [[] for _ in range(runs)]
        self._budget, self._checkpoints = settings.budget, checkpoints(settings.budget)
        self._due: Integers = np.full(runs, self._checkpoints[0], dtype=np.intp)
        self._numbers = np.arange(runs)
        self._until_due = 0  # no run is nearer to its next checkpoint
        self._all_feasible, self._unsuccessful = False, runs if known else 0
        self._ceiling = np.full((runs, 1), np.inf)  # the f that a better point must be under

    def record(
        self, points: Population, used: Integers, counted: Mask | None, runs: Integers
    ) -> None:
        """Score the points of one call. `used` has every run's count after it."""
        self._until_due -= points.size
        if self._until_due <= 0 and (
            len(runs) > 1 or used.item(run := runs.item()) >= self._due.item(run)
        ):
            self._trace(points, Counts(used[runs], points.size, counted), runs)
        if engine.kernels and not self._watched:
            improved = engine.kernels.keep_best(points.data, self.best.data, runs, points.variables)
            if improved and self._unsuccessful:
                self._note_successes(points, Counts(used[runs], points.size, counted), runs)
            return
        # Most calls bring no run anything better, and this finds that out cheaply.
        if len(runs) == 1:
            hopeful = points.key_at(points.best_of_all()) < self.best.key_at(runs.item())
        else:
            chances = points.f < self._ceiling[runs]
            chances &= points.violation <= self.best.violation[runs]
            hopeful = any_of(chances)
        if hopeful:
            self._offer(points, Counts(used[runs], points.size, counted), runs, None)

    def _trace(self, points: Population, counts: Counts, runs: Integers) -> None:
        """Note the best point as of each checkpoint that this call has passed."""
        while np.count_nonzero(reached := counts.after >= (due := self._due[runs])):
            self._offer(points, counts, runs, counts.each() <= due[:, None])
            for run in runs[reached]:
                count, trace = int(self._due[run]), self.traces[run]
                trace.append(self.snapshot(run, count, self._keeps_x(count)))
                self._due[run] = self._checkpoints[len(trace)]
        if len(due) == len(self._due):
            self._until_due = int((due - counts.after).min())

    def _keeps_x(self, count: int) -> bool:
        """The CEC2010 table also needs x at a tenth and at half of the budget."""
        is_share = count > POINT_CHECKPOINTS[0] and self._budget in (10 * count, 2 * count)
        return is_share or count in POINT_CHECKPOINTS

    def snapshot(self, run: int, count: int, with_x: bool) -> TracePoint:
        """A run's best point as it stands, with the user's sign."""
        f, violation = float(self.best.f[run, 0]), float(self.best.violation[run, 0])
        shown = self._sign * f + 0.0 if np.isfinite(f) else np.nan
        return TracePoint(count, shown, violation, self.x(run) if with_x else None)

    def x(self, run: int) -> Point:
        return tuple(self._space.decode(self.best.x[:, run])[:, 0].tolist())

    def _offer(
        self, points: Population, counts: Counts, runs: Integers, eligible: Mask | None
    ) -> None:
        violation, f, best = points.violation, points.f, self.best.data[:, runs, 0]
        if eligible is not None:
            violation, f = np.where(eligible, violation, np.inf), np.where(eligible, f, np.inf)
        numbers = self._numbers[: len(f)]
        if self._all_feasible:  # the usual case, in which only f is left to compare
            f = np.where(violation, INFINITY, f)
            winners = f.argmin(axis=1)
            improved = f[numbers, winners] < best[points.variables]
        else:
            winners = best_position(violation, f)
            found = violation[numbers, winners], f[numbers, winners]
            improved = beats(*found, best[VIOLATION], best[points.variables])
        if not (rows := improved.nonzero()[0]).size:
            return
        self.best.data[:, runs[rows], 0] = points.data[:, rows, winners[rows]]
        if not self._all_feasible:
            self._all_feasible = not self.best.violation.any()
            feasible_f = np.where(self.best.violation > 0, np.inf, self.best.f)
            self._ceiling = self.best.f if self._all_feasible else feasible_f
        if self._unsuccessful:
            self._note_successes(points, counts, runs)
        if not self._watched:
            return
        for row in rows:
            run, count = runs.item(row), int(counts.each()[row, winners[row]])
            self.paths[run].append(self.snapshot(run, count, with_x=True))

    def _note_successes(self, points: Population, counts: Counts, runs: Integers) -> None:
        first, tolerance, target = self.first_success[runs], self._success_tolerance, self._target
        if not any_of(near := self.best.f[runs, 0] - target <= tolerance):
            return
        for row in (near & (self.best.violation[runs, 0] == 0) & (first == 0)).nonzero()[0]:
            succeeds = (points.violation[row] == 0) & (points.f[row] - target <= tolerance)
            self.first_success[runs[row]] = counts.each()[row, succeeds.argmax()]
            self._unsuccessful -= 1
