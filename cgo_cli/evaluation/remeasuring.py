"""The second half of a run on a noisy problem: from lucky draws to one point with a mean.

Candidates race by successive halving (Karnin, Koren and Somekh, 2013). Surfaces that are fitted
around the leader add more. The winner is then measured afresh, since winning flatters a mean.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cgo_cli import feasibility
from cgo_cli.arrays import Floats, Integers
from cgo_cli.evaluation.evaluator import Evaluator
from cgo_cli.evaluation.measurements import (
    FEWEST_FINAL_CALLS,
    Candidate,
    Judge,
    Surface,
    deviation,
    final_calls,
    margin_of,
)
from cgo_cli.evaluation.monitor import Monitor
from cgo_cli.evaluation.search.box import local_width
from cgo_cli.evaluation.search.budget import TimeUp
from cgo_cli.evaluation.search.outcome import TIME_SPENT, Outcome, RunSettings, TracePoint
from cgo_cli.evaluation.search.population import MERIT, VIOLATION, Population
from cgo_cli.evaluation.search.streams import Streams
from cgo_cli.feasibility import feasible_first
from cgo_cli.problems.problem import Problem
from cgo_cli.problems.space import Space

MOST_NUMBERS = 5_000_000

FIRST_RACE, SURFACES, SECOND_RACE = 0.2, 0.4, 0.15  # shares of the evaluations
MOST_ENTRANTS, FEWEST_RACE_CALLS = 128, 4
MOST_SURFACES, POINTS_PER_VARIABLE = 8, 6
MOST_BORROWED = 200  # of the search's points, for the surfaces
MOST_SURFACE_VARIABLES = 100
FIRST_RADIUS = 0.2  # of each range
CAUTIONS = (1.0, 2.0, 4.0)  # a candidate for each: its margin, as a multiple of the least
CALL_POINTS = 1_000

SEARCH_SHARE = 0.5  # of the budget, and of a time limit
TIME_MARGIN = 0.8


class Shortlist:
    """All defined points, or the better half of them once they fill too much memory."""

    def __init__(self) -> None:
        self._numbers = 0
        self._blocks: list[Floats] = []

    def observe(self, points: Population, _: Integers) -> None:
        data = points.data[:, 0]
        self._blocks.append(data[:MERIT, data[VIOLATION] < np.inf])
        self._numbers += data.size
        if self._numbers > MOST_NUMBERS:
            kept = np.hstack(self._blocks)
            order = feasible_first(kept[-1], kept[points.variables])
            self._blocks = [kept[:, order[: (len(order) + 1) // 2]]]
            self._numbers = self._blocks[0].size

    def points(self) -> Floats:
        """The rows x, f, g..., h...."""
        return np.hstack(self._blocks or [np.empty((1, 0))])[:-1]


class Reevaluation:
    """Spends up to `evaluations`. `measure` gives the values, with f minimised, of points."""

    def __init__(
        self,
        space: Space,
        judge: Judge,
        measure: Callable[[Floats], Floats],
        evaluations: int,
        final_calls: int,
        random: np.random.Generator,
    ) -> None:
        self._space, self._judge, self._measure, self._random = space, judge, measure, random
        self._evaluations = self._left = evaluations
        self._final_calls = max(final_calls, FEWEST_FINAL_CALLS)
        self._noise = np.zeros(0)
        self.result: Candidate | None = None  # the best so far, should the work be cut short

    def violation(self, candidate: Candidate) -> float:
        margins = margin_of(candidate.calls) * candidate.standard_errors
        return float(self._judge.violation(candidate.mean[:, None], margins)[0])

    def choose(self, x: Floats, values: Floats) -> None:
        """Choose among, and near, the points `x` that a search has tried."""
        self._noise = np.zeros(len(values))
        order = self._judge.order(values, self._noise)
        self.result = leader = self._fresh(x[:, order[0]], FEWEST_FINAL_CALLS)
        self._noise = deviation([leader])
        ranked = self._race(self._entrants(x, values), FIRST_RACE)
        self.result = ranked[0] if ranked[0].calls > 1 else leader

        fitted = self._fitted(ranked[0].x, x, values)
        self._confirm(self._race(fitted + ranked[:2], SECOND_RACE) + ranked[2:])

    @property
    def _margins(self) -> Floats:
        """What a final measurement will ask of each constraint."""
        return margin_of(self._final_calls) * self._noise / math.sqrt(self._final_calls)

    def _entrants(self, x: Floats, values: Floats) -> list[Candidate]:
        """The best draws. Half are feasible by so much that luck is unlikely to be the cause."""
        count = min(max(int(FIRST_RACE * self._evaluations) // 16, 2), MOST_ENTRANTS)
        orders = (self._judge.order(values, safety * self._noise) for safety in (0.0, 2.0))
        points: dict[bytes, Floats] = {}
        for pair in zip(*orders, strict=True):
            points |= {x[:, column].tobytes(): x[:, column] for column in pair}
            if len(points) >= count:
                break
        return [self._fresh(point, 0) for point in points.values()]

    def _race(self, candidates: list[Candidate], share: float) -> list[Candidate]:
        """Measure all, drop the worse half, and repeat. Return them from best to worst."""
        allowance = min(int(share * self._evaluations), self._left - self._final_calls)
        if allowance < FEWEST_RACE_CALLS:
            return candidates[:1]
        while allowance < len(candidates) * math.ceil(math.log2(len(candidates))):
            candidates = candidates[:-1]
        rounds, dropped = max(math.ceil(math.log2(len(candidates))), 1), list[Candidate]()
        allowance //= rounds
        for _ in range(rounds):
            self._repeat(candidates, allowance // len(candidates))
            if candidates[0].calls > 1 and sum(each.calls - 1 for each in candidates) > 8:
                self._noise = deviation(candidates)
            means = np.array([each.mean for each in candidates]).T
            # A point must clear the final margin, and the error that its own mean may have.
            margins = 1.5 * self._margins + self._noise / math.sqrt(candidates[0].calls)
            candidates = [candidates[place] for place in self._judge.order(means, margins)]
            half = math.ceil(len(candidates) / 2)
            candidates, dropped = candidates[:half], candidates[half:] + dropped
        return candidates + dropped

    def _fitted(self, centre: Floats, x: Floats, values: Floats) -> list[Candidate]:
        """Move the continuous variables to the best point of a surface, several times."""
        space, allowance = self._space, int(SURFACES * self._evaluations)
        rows = np.flatnonzero((space.search_step == 0) & (space.search_lower < space.search_upper))
        rounds = min(round(allowance / (POINTS_PER_VARIABLE * (len(rows) + 1))), MOST_SURFACES)
        if not (rounds and 0 < len(rows) <= MOST_SURFACE_VARIABLES):
            return []
        lower, upper = space.search_lower[rows, None], space.search_upper[rows, None]
        share, proposals = FIRST_RADIUS, list[Floats]()
        alike = np.flatnonzero(~np.delete(x != centre[:, None], rows, axis=0).any(axis=0))
        borrowed = self._random.permutation(alike)[:MOST_BORROWED]
        tried, values = x[rows][:, borrowed], values[:, borrowed]
        for _ in range(rounds):
            middle = centre[rows, None]
            radius = share * local_width(middle, lower, upper, 1e6)
            low, high = np.maximum(middle - radius, lower), np.minimum(middle + radius, upper)
            x = centre[:, None].repeat(allowance // rounds, axis=1)
            x[rows] = self._random.uniform(low, high, (len(rows), x.shape[1]))
            tried, values = np.hstack((tried, x[rows])), np.hstack((values, self._spend(x)))
            unit = (tried - middle) / radius
            inside = (np.abs(unit) <= 1.2).all(axis=0) & np.isfinite(values).all(axis=0)
            if inside.sum() <= 2 * len(rows):
                share /= 2
                continue
            surface = Surface(unit[:, inside], values[:, inside])
            ends = (np.hstack((low, high)) - middle) / radius
            for caution in reversed(CAUTIONS):
                best = surface.best(self._judge, caution * 2 * self._margins, caution, ends)
                centre = centre.copy()
                centre[rows] = (middle + radius * best[:, None]).clip(lower, upper)[:, 0]
                proposals.append(centre)
            share = min(share * surface.resizing(self._noise), 0.5)
        latest = {point.tobytes(): point for point in proposals[: -2 * len(CAUTIONS) - 1 : -1]}
        return [self._fresh(point, 0) for point in latest.values()]

    def _confirm(self, ranked: list[Candidate]) -> None:
        """Measure the winner afresh. If it fails, try the best of those that are further inside."""
        finals: list[Candidate] = []
        while ranked and self._left >= (self._final_calls if finals else 1):
            finals.append(self._fresh(ranked[0].x, self._final_calls))
            self.result = min(finals, key=self.violation)
            if self.violation(self.result) == 0:
                return
            strict = np.array([each.mean for each in ranked]).T
            shortfall = self._judge.violation(strict, 4 * self._margins)
            safer = [each for each, by in zip(ranked, shortfall, strict=True) if by < shortfall[0]]
            ranked = safer or ranked[1:]

    def _fresh(self, x: Floats, calls: int) -> Candidate:
        candidate = Candidate(x, np.empty((len(self._noise), 0)))
        self._repeat([candidate], min(calls, self._left))
        return candidate

    def _repeat(self, candidates: list[Candidate], calls: int) -> None:
        if calls:
            x = np.array([each.x for each in candidates]).T.repeat(calls, axis=1)
            for each, new in zip(
                candidates, np.hsplit(self._spend(x), len(candidates)), strict=True
            ):
                each.values = np.hstack((each.values, new))

    def _spend(self, x: Floats) -> Floats:
        self._left -= x.shape[1]
        starts = range(0, x.shape[1], CALL_POINTS)
        return np.hstack([self._measure(x[:, first : first + CALL_POINTS]) for first in starts])


class Remeasuring:
    """Takes over from a solver's search, which ended with `draw`."""

    def __init__(
        self, problem: Problem, settings: RunSettings, monitor: Monitor, draw: Outcome
    ) -> None:
        self._problem, self._settings, self._draw = problem, settings, draw
        self._deadline, self._sign = monitor.deadline, feasibility.sign_of(problem.sense)
        rest = replace(settings, budget=settings.budget - draw.evaluations)
        self.evaluator = Evaluator(problem, rest, [draw.seed], monitor)
        self._search = self.evaluator.search().untransformed()
        self._reevaluation: Reevaluation | None = None

    def run(self, tried: Floats, seconds_so_far: float) -> None:
        """`tried` has the rows x, f, g..., h... of the search's best points."""
        problem, draw, left = self._problem, self._draw, self._search.budget
        if self._deadline < np.inf:
            pace = draw.evaluations / max(seconds_so_far, 1e-9)
            left = min(left, int(TIME_MARGIN * pace * (self._deadline - time.monotonic())))
        if left < FEWEST_FINAL_CALLS or not tried.size:
            return
        calls = final_calls(min(self._settings.budget, int(left / (1 - SEARCH_SHARE))))
        random = Streams([draw.seed]).branch("noise").generator(0)
        judge = Judge(problem.inequalities, self._settings.tolerance)
        self._reevaluation = Reevaluation(problem.space, judge, self._measure, left, calls, random)
        x, values = np.split(tried, [len(problem.space)])
        self._reevaluation.choose(problem.space.decode(x), values)

    def outcome(self, stop_reason: str | None = None, message: str = "") -> Outcome:
        """A draw says nothing of success or progress, so only the result is in the trace."""
        draw, reevaluation = self._draw, self._reevaluation
        (rest,) = self.evaluator.outcomes()
        found = replace(
            draw,
            stop_reason=stop_reason or draw.stop_reason,
            message=message or draw.message,
            evaluations=draw.evaluations + rest.evaluations,
            undefined_evaluations=draw.undefined_evaluations + rest.undefined_evaluations,
            failed_calls=draw.failed_calls + rest.failed_calls,
        )
        warnings = found.diagnostics.warnings
        found.diagnostics.multipliers = None
        if reevaluation and reevaluation.result:
            found = self._measured(
                found, reevaluation.result, reevaluation.violation(reevaluation.result)
            )
            if found.violation > 0 and self._violation_of_mean(reevaluation.result) == 0:
                warnings.append("The mean is feasible, but not by two standard errors.")
        elif found.x:
            hint = " Allow more time." if found.stop_reason == TIME_SPENT else ""
            warnings.append(f"The point was not measured again, so it may be a lucky draw.{hint}")
        success = None
        if found.success is not None:
            near = found.error is not None and found.error <= self._settings.success_tolerance
            success = found.feasible and near
        end = TracePoint(found.evaluations, found.f, found.violation, None)
        cost = found.evaluations if success else None
        trace = (end,) if found.evaluations else ()
        return replace(found, success=success, evaluations_to_success=cost, trace=trace)

    def _violation_of_mean(self, result: Candidate) -> float:
        limits = self._problem.inequalities, self._settings.tolerance
        return float(feasibility.violation(result.mean[:, None], *limits)[0])

    def _measured(self, found: Outcome, result: Candidate, violation: float) -> Outcome:
        problem, (f, *constraints) = self._problem, result.mean.tolist()
        f, known = self._sign * f + 0.0, problem.best_known
        return replace(
            found,
            x=tuple(result.x.tolist()),
            f=f,
            g=tuple(constraints[: problem.inequalities]),
            h=tuple(constraints[problem.inequalities :]),
            violation=violation,
            error=feasibility.error(f, known.f, problem.sense) if known and f == f else None,
            measurements=result.calls,
            standard_errors=tuple(result.standard_errors.tolist()),
        )

    def _measure(self, x: Floats) -> Floats:
        points = self._search.evaluate(self._problem.space.encode(x)[:, None])
        if time.monotonic() > self._deadline:
            raise TimeUp
        return points.values[:, 0]
