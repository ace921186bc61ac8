"""The referee: the only code that calls a problem during a run, and the only counter."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from cgo_cli import feasibility
from cgo_cli.arrays import INFINITY, TINY, Floats, Integers, Mask, any_of, most
from cgo_cli.evaluation.caller import Caller, caller_for, spreadsheet_digits
from cgo_cli.evaluation.monitor import Monitor, Progress
from cgo_cli.evaluation.scoreboard import Scoreboard
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.budget import Budget, TimeUp
from cgo_cli.evaluation.search.outcome import (
    BUDGET_SPENT,
    ERROR,
    FINISHED,
    INTERRUPTED,
    SUCCESS,
    TIME_SPENT,
    Outcome,
    RunSettings,
)
from cgo_cli.evaluation.search.population import VIOLATION, Population
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.streams import Streams
from cgo_cli.formulas.compiler.tape import Bound
from cgo_cli.formulas.kernels import engine
from cgo_cli.problems.code.function import CodeModel
from cgo_cli.problems.problem import Problem
from cgo_cli.problems.tolerances import Rounding

LEAST_ON_TAPE = 0.3  # of a call's points: if fewer count, it is quicker to pick them out for numpy

Observer = Callable[[Population, Integers], None]


class Evaluator:
    """Clips and snaps points, counts them against each run's budget, and scores them."""

    def __init__(
        self,
        problem: Problem,
        settings: RunSettings,
        seeds: Sequence[int],
        monitor: Monitor | None = None,
        held_back: int = 0,
    ) -> None:
        """The solver cannot spend the last `held_back` evaluations of the budget."""
        monitor = monitor or Monitor()
        self._problem, self._settings, self._seeds = problem, settings, seeds
        self._variables = len(problem.space)
        self._inequalities = problem.inequalities
        self._values = 1 + problem.inequalities + problem.equalities
        self._sign = feasibility.sign_of(problem.sense)
        self._tolerance = settings.tolerance
        self.budget = Budget(len(seeds), settings.budget, monitor.watch, held_back)
        self._scoreboard = Scoreboard(problem, settings, len(seeds), monitor.watch)
        self.best = self._scoreboard.best  # of each run, in the search's true coordinates
        self._undefined: Integers = np.zeros(len(seeds), dtype=np.intp)
        self._first_values: dict[int, Floats] = {}
        self._deadline = monitor.deadline
        self.caller = monitor.caller or caller_for(problem)
        self._earlier_failures = self.caller.failed_calls if self.caller else 0
        self.calling = False  # whether a user's code is at work
        stops = settings.stop_at_success or not problem.has_objective
        self._stops_at_success = stops and not problem.noisy
        space = problem.space
        self._box = Box(space.search_lower[:, None, None], space.search_upper[:, None, None])
        self._box_for = lru_cache(maxsize=8)(self._box.spread_out)
        self._tape_for = lru_cache(maxsize=8)(self._bind_tape)
        bands = np.broadcast_to(self._tolerance, problem.equalities)
        counts = self._sign, problem.inequalities
        self._tape_rules = np.concatenate((space.search_lower, space.search_upper, counts, bands))
        self._rounding = problem.rounding
        self._equality_scales = settings.scales
        model = problem.model
        self._is_logged = isinstance(model, CodeModel) and not getattr(model, "vectorized", False)
        self.usual_sizes: Floats | None = None  # of f, g..., h..., at the first defined points
        self.observers: list[Observer] = []  # they see the points of each call of the solver
        self._next_review = engine.begin()

    def search(self) -> Search:
        """The solver's view."""
        space, start = self._problem.space, self._settings.start
        return Search(
            Box(self._box.lower.copy(), self._box.upper.copy()),
            space.search_step.copy(),
            None if start is None else space.encode(start),
            self._inequalities,
            self._problem.equalities,
            self._settings.equality_tolerance,
            Streams(self._seeds),
            self.budget,
            self._evaluate_for_solver if self.observers or self._changes_values else self.evaluate,
            np.arange(len(self._seeds)),
            space.permutations,
            self._problem.parallel,
        ).transformed(space.open_rows)

    def stop(self, reason: str) -> None:
        self.budget.stop(reason, np.arange(len(self._seeds)))

    def progress(self) -> Progress:
        """Progress so far, including finished points of the current batch."""
        best = self._scoreboard.best
        key = min(zip(best.violation[:, 0].tolist(), best.f[:, 0].tolist(), strict=True))
        counts = int(self.budget.used.sum()), int(self._undefined.sum())
        recorded = Progress(*counts, *key, self.budget.diagnostics[0].proof.bound)
        if not (self.caller and self.calling):
            return recorded
        out, done = self.caller.latest
        if not (values := out[: self._values, done.nonzero()[0]]).size:
            return recorded
        with np.errstate(all="ignore"):
            violation = feasibility.violation(values, self._inequalities, self._tolerance)
        key = min(zip(violation.tolist(), (self._sign * values[0]).tolist(), strict=True))
        return recorded.plus(Progress(len(violation), int((violation == np.inf).sum()), *key))

    def outcomes(self, message: str = "") -> list[Outcome]:
        """What each run has achieved. `message` is the cause of a crash."""
        for run, curves in self.budget.recorder.curves().items():
            self.budget.diagnostics[run].curves = curves
        return [self._outcome(run, message) for run in range(len(self._seeds))]

    @property
    def _changes_values(self) -> bool:
        return self._is_logged or self._equality_scales is not None

    def _evaluate_for_solver(self, x: Floats, counted: Mask | None, runs: Integers) -> Population:
        """The points have been scored before their values are changed for the solver."""
        points = self.evaluate(x, counted, runs)
        for observer in self.observers:
            observer(points, runs)
        if not self._changes_values:
            return points
        if self._is_logged:
            points.values[...] = spreadsheet_digits(points.values)
        if self._equality_scales is not None:
            points.h[:] *= self._equality_scales[:, None, None]
        tolerance = self._settings.equality_tolerance
        shown = feasibility.violation(points.values, self._inequalities, tolerance)
        # The change must not move a point across the boundary.
        points.violation[:] = np.where(points.violation > 0, np.fmax(shown, TINY), 0.0)
        return points

    def _bind_tape(self, points: int) -> Bound | None:
        """The compiled engine clips, evaluates and scores in one kernel, if nothing is discrete."""
        model, space = self._problem.formulas, self._problem.space
        if not points or space.search_step.any() or space.permutations:
            return None
        return model.tape.bind(points) if model and model.tape else None

    def evaluate(self, x: Floats, counted: Mask | None, runs: Integers) -> Population:
        shape, count = x.shape, len(runs)
        if shape != (self._variables, count, members := shape[-1]):
            expected = f"({self._variables}, {count}, members)"
            raise ValueError(f"points must have the shape {expected}, not {x.shape}")
        data = np.empty((self._variables + self._values + 2, count, members))
        points = Population(data, self._variables, self._inequalities)
        if counted is not None and np.shape(counted) != (count, members):
            counted = np.broadcast_to(counted, (count, members))
        if self.budget.least_allowance < members and not self.budget.affords(runs, members):
            counted = np.ones((count, members), dtype=bool) if counted is None else counted
            counted = counted & (counted.cumsum(axis=1) <= self.budget.allowance(runs)[:, None])
        if (
            engine.kernels
            and self.caller is None  # which must see every point, to log it
            and (counted is None or np.count_nonzero(counted) > LEAST_ON_TAPE * counted.size)
            and (tape := self._tape_for(count * members))
        ):
            x = np.ascontiguousarray(x, float)
            any_undefined = tape.run(engine.kernels.score_tape, x, data, self._tape_rules)
            if counted is not None:
                np.copyto(data[self._variables :], INFINITY, where=~counted)
            if any_undefined:
                self._rank_undefined_last(points, counted, runs)
            self._record(points, counted, runs)
            return points
        self._box_for(count, members).clip(x, points.x)
        if self.caller and members:
            self._call_with_care(self.caller, points, counted, runs)
        elif members:
            self._call(self._problem.model.evaluate, points, counted)
            self._judge(points, counted, runs)
        return points

    def _call(
        self, evaluate: Callable[[Floats, Floats], None], points: Population, counted: Mask | None
    ) -> None:
        """Fill in the raw values of the counted points, and NaN for the others."""
        flat = points.data.reshape(len(points.data), -1)
        x, values = flat[: self._variables], flat[self._variables : VIOLATION]
        decode = self._problem.space.decode
        if counted is None:
            evaluate(decode(x), values)
            return
        chosen = counted.ravel().nonzero()[0]
        values.fill(np.nan)
        if chosen.size:
            compact = np.full((self._values, chosen.size), np.nan)
            try:
                evaluate(decode(x.take(chosen, axis=1)), compact)
            finally:
                values[:, chosen] = compact

    def _call_with_care(
        self, caller: Caller, points: Population, counted: Mask | None, runs: Integers
    ) -> None:
        """Such calls may be expensive, so the points finished before a crash or Ctrl-C are kept."""
        counted = np.ones(points.f.shape, dtype=bool) if counted is None else counted.copy()
        caller.deadline, caller.latest = self._deadline, (points.f[:0], np.zeros(0, dtype=bool))
        self.calling = True
        try:
            self._call(caller.evaluate, points, counted)
        except BaseException as error:
            counted[counted] = caller.latest[1] if caller.latest[1].size else False
            points.values[:, ~counted] = np.nan
            if not isinstance(error, TimeUp):
                raise
        finally:
            self.calling = False
            self._judge(points, counted, runs)
        if self.usual_sizes is None and any_of(defined := points.violation < np.inf):
            self.usual_sizes = np.median(np.abs(points.values[:, defined]), axis=1)

    def _judge(self, points: Population, counted: Mask | None, runs: Integers) -> None:
        """Derive the violations from the raw values."""
        if self._sign < 0:
            np.negative(points.f, points.f)
        violation = feasibility.violation(points.values, self._inequalities, self._tolerance)
        points.violation[...] = violation
        if counted is not None or most(points.violation) == np.inf:
            self._rank_undefined_last(points, counted, runs)
        self._record(points, counted, runs)

    def _record(self, points: Population, counted: Mask | None, runs: Integers) -> None:
        """Charge the runs and score the points."""
        if self._rounding:
            self._allow_for_rounding(self._rounding, points)
        budget = self.budget
        budget.charge(runs, points.size, counted)
        self._scoreboard.record(points, budget.used, counted, runs)
        if self._stops_at_success and self._scoreboard.first_success[runs].any():
            budget.stop(SUCCESS, self._scoreboard.first_success.nonzero()[0])
        if budget.least_allowance <= 0 and budget.usable in budget.used[runs].tolist():
            budget.stop(BUDGET_SPENT, np.flatnonzero(budget.used == budget.usable))
        if (now := time.monotonic()) > self._deadline:
            self.stop(TIME_SPENT)
        elif now > self._next_review and self._problem.formulas:
            self._next_review = engine.review(self._deadline)

    def _allow_for_rounding(self, rounding: Rounding, points: Population) -> None:
        near = (points.violation > 0) & (points.violation <= rounding.largest)
        if any_of(near):
            x, values = self._problem.space.decode(points.x[:, near]), points.values[:, near]
            rounding.forgive(x, values[1:], self._tolerance)
            points.values[:, near] = values
            limits = self._inequalities, self._tolerance
            points.violation[near] = feasibility.violation(values, *limits)

    def _rank_undefined_last(
        self, points: Population, counted: Mask | None, runs: Integers
    ) -> None:
        blank = points.violation == np.inf
        undefined = blank if counted is None else blank & counted
        self._undefined[runs] += undefined.sum(axis=1)
        if not self.budget.used[runs].all():
            # If a run never finds a defined point, its result is the first that it tried.
            for row in np.flatnonzero(undefined.any(axis=1) & (self.budget.used[runs] == 0)):
                run = runs.item(row)
                first = points.data[:, row, undefined[row].argmax()]
                self._scoreboard.best.x[:, run, 0] = first[: self._variables]
                self._first_values[run] = first[self._variables : VIOLATION].copy()
        flat, columns = points.data.reshape(len(points.data), -1), blank.ravel().nonzero()[0]
        if self.budget.shows_constraints:
            values = flat[self._variables :, columns]
            values[~np.isfinite(values)] = values[0] = values[VIOLATION:] = np.inf
            flat[self._variables :, columns] = values
        else:
            flat[self._variables :, columns] = np.inf

    def _outcome(self, run: int, message: str) -> Outcome:
        problem, board, used = self._problem, self._scoreboard, int(self.budget.used[run])
        violation = float(board.best.violation[run, 0])
        values = board.best.values[:, run, 0]
        if violation == np.inf:
            values = self._first_values.get(run, np.full(self._values, np.nan))
        f = self._sign * float(values[0]) + 0.0 if np.isfinite(values[0]) else np.nan
        error = success = None
        if problem.best_known is not None:
            if not np.isnan(f):
                error = feasibility.error(f, problem.best_known.f, problem.sense)
            success = bool(board.first_success[run])
        trace = board.traces[run]
        if used and (not trace or trace[-1].evaluations < used):
            trace = [*trace, board.snapshot(run, used, with_x=False)]
        diagnostics = replace(self.budget.diagnostics[run], path=board.paths[run])
        if diagnostics.population is not None:
            diagnostics.population = problem.space.decode(diagnostics.population)
        stop_reason = self.budget.stop_reasons[run] or FINISHED
        failed_calls = self.caller.failed_calls - self._earlier_failures if self.caller else 0
        if self.caller and failed_calls and violation == np.inf and stop_reason != INTERRUPTED:
            stop_reason = ERROR
            first = self.caller.first_failure
            message = message or f"no call gave a value. The first failure was {first}"
        if diagnostics.multipliers and self._equality_scales is not None:
            factors = np.append(np.ones(self._inequalities), self._equality_scales)
            diagnostics.multipliers = tuple((factors * diagnostics.multipliers).tolist())
        return Outcome(
            seed=self._seeds[run],
            x=board.x(run) if used else (),
            f=f,
            g=tuple(values[1 : 1 + self._inequalities].tolist()),
            h=tuple(values[1 + self._inequalities :].tolist()),
            violation=violation,
            error=error,
            success=success,
            evaluations=used,
            evaluations_to_success=int(board.first_success[run]) or None,
            undefined_evaluations=int(self._undefined[run]),
            failed_calls=failed_calls,
            stop_reason=stop_reason,
            message=message,
            trace=tuple(trace),
            diagnostics=diagnostics,
        )
