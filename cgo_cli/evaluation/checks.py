"""Checks of a run's answer: whether it runs to infinity, beats its bound, or does not repeat."""

import math
from dataclasses import replace

import numpy as np

from cgo_cli.arrays import Floats, Integers
from cgo_cli.evaluation.caller import Caller
from cgo_cli.evaluation.evaluator import Evaluator
from cgo_cli.evaluation.scoreboard import POINT_CHECKPOINTS, checkpoints
from cgo_cli.evaluation.search.outcome import CONVERGED, UNBOUNDED, Outcome, RunSettings
from cgo_cli.evaluation.search.population import Population
from cgo_cli.problems.problem import Problem

FAR = 1e10  # a variable without a bound that has passed this may be on its way to infinity
FURTHER = 1e3  # times the size at the last test, after which a run is tested again
ASTRONOMICAL = 1e100
LEAST_GAIN = 1e-6  # in f, from doubling such variables; 1/x gains less
MOST_RAYS = 20  # that move one variable each
CANCELLATION = 1e-30, 1e-9  # a violation of this share of the variables comes from their rounding
NOISE = 1e-5  # a value that changes by this share of its usual size does not repeat


class Unboundedness:
    """Tells whether the objective improves without limit as variables without a bound grow.

    A best point that has run far is followed to the edge of the box, with counted evaluations.
    A user's code gets no such calls, and is judged by the size of its result alone.
    """

    def __init__(self, problem: Problem, evaluator: Evaluator) -> None:
        self._problem, self._evaluator, self._rows = problem, evaluator, problem.space.open_rows
        self._due = np.full(evaluator.best.f.shape, FAR)  # the size at which each run is tested
        self._unbounded: set[int] = set()

    def observe(self, _: Population, runs: Integers) -> None:
        best = self._evaluator.best
        sizes = np.abs(best.x[self._rows][:, runs]).max(axis=0)
        for row in ((sizes >= self._due[runs]) & (best.violation[runs] == 0)).nonzero()[0]:
            run = runs.item(row)
            self._due[run] = FURTHER * sizes[row]
            if self._problem.formulas and run not in self._unbounded and self._runs_away(run):
                self._unbounded.add(run)

    def with_verdict(self, outcome: Outcome, run: int) -> Outcome:
        if not outcome.feasible:
            return outcome
        best = self._evaluator.best
        f, size = best.f[run, 0], np.abs(best.x[self._rows, run]).max()
        unbounded = run in self._unbounded or f <= -ASTRONOMICAL
        if not self._problem.formulas:
            unbounded |= size >= ASTRONOMICAL and f <= -FAR
        return replace(outcome, stop_reason=UNBOUNDED) if unbounded else outcome

    def _runs_away(self, run: int) -> bool:
        best, space = self._evaluator.best, self._problem.space
        x, f = best.x[:, run].copy(), best.f[run, 0]
        far = self._rows[np.abs(x[self._rows, 0]) >= FAR]
        # Some of them may have drifted there without mattering, so each is also tried alone.
        for moved in [far, *far[:MOST_RAYS, None]] if len(far) > 1 else [far]:
            edges = np.where(x[moved, 0] > 0, space.search_upper[moved], space.search_lower[moved])
            ray = x.repeat(2, axis=1)
            # A power of 2 keeps the variables' ratios exact.
            ray[moved] *= 2 ** np.floor(np.log2((edges / x[moved, 0]).min())) * np.array([0.5, 1])
            points = self._evaluator.evaluate(ray[:, None], None, np.array([run]))
            (inner, outer), share = points.f[0], points.violation[0, 1] / np.abs(ray[moved]).min()
            met = share == 0 or (len(moved) > 1 and CANCELLATION[0] < share < CANCELLATION[1])
            if met and outer <= f and inner - outer > max(LEAST_GAIN, 1e-12 * abs(outer)):
                return True
        return False


def with_checked_bound(problem: Problem, settings: RunSettings, outcome: Outcome) -> Outcome:
    """Drop a bound that the problem's best known point beats. The solver never saw that point."""
    known, proof = problem.best_known, outcome.diagnostics.proof
    if proof.bound == -math.inf or not (known and known.x) or problem.space.faults(known.x):
        return outcome
    violations, values = problem.judge(np.array([known.x]).T, settings.tolerance)
    if violations[0] > 0 or not proof.is_beaten_by(values[0, 0]):
        return outcome
    outcome.diagnostics.proof = proof.refuted_by(values[0, 0])
    return replace(outcome, stop_reason=CONVERGED)


def with_repeated_call(
    problem: Problem, caller: Caller, outcome: Outcome, usual_sizes: Floats | float
) -> Outcome:
    """Call a function or program at the answer again, and warn if a value does not repeat.

    The call counts. `usual_sizes` are those of f, g..., h... at the run's first points.
    """
    space, x = problem.space, np.array(outcome.x)
    if caller.reuses_answers:  # the very same point would not be sent, so it moves by one bit
        rows = np.flatnonzero((space.search_step == 0) & (space.search_lower < space.search_upper))
        inward = np.where(x < space.search_upper, space.search_upper, space.search_lower)
        x[rows[:1]] = np.nextafter(x, inward)[rows[:1]]
    before = np.array([outcome.f, *outcome.g, *outcome.h])
    again = np.full((len(before), 1), np.nan)
    caller.evaluate(x[:, None], again)
    changes = np.abs(again[:, 0] - before)
    names = "f", *problem.model.inequality_names, *problem.model.equality_names
    for row in np.flatnonzero(changes > NOISE * np.maximum(usual_sizes, np.abs(before)))[:1]:
        outcome.diagnostics.warnings.append(
            f"The values do not repeat: a second call at the answer changes {names[row]} by "
            f"{changes[row]:.2g}, so the result may be a lucky draw. If that is noise, give the "
            "problem `noisy: true`."
        )
    count = outcome.evaluations + 1
    last = outcome.trace[-1]
    # The trace ends at the last evaluation. The point before stays only if it is a checkpoint.
    kept = outcome.trace if last.evaluations in checkpoints(count) else outcome.trace[:-1]
    with_x = outcome.x if count in POINT_CHECKPOINTS else None
    end = last._replace(evaluations=count, x=with_x)
    return replace(outcome, evaluations=count, trace=(*kept, end))
