"""All calls so far, with the variables that can move scaled to the unit cube."""

import numpy as np
from scipy.spatial.distance import cdist

from cgo_cli.arrays import Floats, Integers, Mask
from cgo_cli.evaluation.search.population import Population
from cgo_cli.evaluation.search.search import Evaluate, Search

HUGE = 1e100  # so that sums of values stay finite
DECADES = 1e3  # the ratio of two positive bounds, from which small values get their own room


class Archive:
    """`points` is (calls, variables), and `values` is (calls, functions): f, g..., h...."""

    def __init__(self, search: Search) -> None:
        lower, upper = search.box.lower[:, 0, 0], search.box.upper[:, 0, 0]
        self._rows = rows = np.flatnonzero(lower < upper)
        # A range from 1e-5 to 10 may be meant by its decades, or only as "above 0". So half of its
        # side of the cube is logarithmic, up to the knee, and half is linear.
        self._wide = wide = np.flatnonzero(
            (lower > 0) & (upper >= DECADES * lower) & (search.step == 0)
        )
        self._knees = (upper[wide] / np.log(upper[wide] / lower[wide]))[:, None]
        self._corner, far = self._stretched(np.column_stack((lower, upper))).T
        self._width = (far - self._corner)[rows]
        self.search, self.variables = search.wrapped(self._record), len(rows)
        self._true = search.untransformed()
        ranked = np.zeros(search.variables, dtype=bool)
        for span in search.permutations:
            ranked[span] = True
        self.discrete: Mask = (ranked | (self._true.step > 0))[rows]
        self.steps = search.step[rows] / self._width  # 0 if continuous, or if its range is open
        self.points = np.empty((0, len(rows)))
        self.values = np.empty((0, 1 + search.inequalities + search.equalities))
        self.violations = np.empty(0)
        self._failures = np.empty((0, len(rows)))
        self.guide: Floats | None = None  # a call without f, whose constraints are known and unmet
        self.pending: list[Floats] = []  # points that are about to be called
        if search.known is not None:
            self._add(search.known)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def order(self) -> Integers:
        """From the best call to the worst, by the feasibility rules."""
        return np.lexsort((self.values[:, 0], self.violations))

    @property
    def best(self) -> int:
        return int(self.order[0])

    @property
    def best_point(self) -> Floats | None:
        """In the untransformed search. Its start, if no call has succeeded."""
        return self.member(self.best).x[:, 0, 0] if len(self) else self._true.start

    def evaluate(self, points: Floats) -> list[int | None]:
        """Call (points, variables), and return each one's place, or None if it failed."""
        first, self.pending = len(self), []
        defined = self.search.evaluate(self.placed(points)).violation[0] < np.inf
        places = (first + defined.cumsum() - 1).tolist()
        return [place if kept else None for place, kept in zip(places, defined, strict=True)]

    def member(self, call: int) -> Population:
        """A call as a point of the untransformed search."""
        x = self.search.outward(self.placed(self.points[call][None])).ravel()
        data = np.concatenate((x, self.values[call], [self.violations[call], 0.0]))
        return Population(data[:, None, None], len(x), self.search.inequalities)

    def placed(self, points: Floats) -> Floats:
        """From (points, variables) in the unit cube to (variables, 1, points) in the box."""
        x = self._corner[:, None].repeat(len(points), axis=1)
        x[self._rows] += (points * self._width).T
        x[self._wide] = self._knees * np.logaddexp(0.0, x[self._wide])
        return self.search.box.clip(x[:, None])

    def scaled(self, x: Floats) -> Floats:
        """The reverse of `placed`."""
        points: Floats = (self._stretched(x[:, 0]).T - self._corner)[:, self._rows] / self._width
        return points

    def _stretched(self, x: Floats) -> Floats:
        """The inverse of softplus in the wide rows of (variables, points)."""
        x = x.copy()
        size = x[self._wide] / self._knees
        x[self._wide] = size + np.log(-np.expm1(-size))
        return x

    def snapped(self, points: Floats) -> Floats:
        """The points as the problem will see them."""
        points = points.clip(0.0, 1.0)
        if not self.discrete.any():
            return points
        x, box, step = self.search.outward(self.placed(points)), self._true.box, self._true.step
        rows, by = step > 0, step[step > 0, None, None]
        first = box.lower[rows] + by / 2
        last = np.floor((box.upper[rows] - first) / by)
        x[rows] = first + by * np.rint((x[rows] - first) / by).clip(0, last)
        for span in self.search.permutations:
            ranks = x[span].argsort(axis=0, kind="stable").argsort(axis=0)
            x[span] = box.lower[span] + box.width[span] * (ranks + 0.5) / len(ranks)
        return np.where(self.discrete, self.scaled(self.search.inward(x)), points)

    def distances(self, points: Floats) -> tuple[Floats, Mask]:
        """From each point to the nearest call, and whether that call failed."""
        calls = np.vstack((self.points, *self.pending)), self._failures
        good, bad = (cdist(points, each).min(axis=1, initial=np.inf) for each in calls)
        return np.minimum(good, bad), bad < good

    def _add(self, found: Population) -> None:
        points = self.snapped(self.scaled(self.search.inward(found.x)))
        defined = found.violation[0] < np.inf
        self._failures = np.vstack((self._failures, points[~defined]))
        constraints = found.values[1:, 0]
        excess = self.search.excess(np.where(np.isfinite(constraints), constraints, 0.0)).sum(
            axis=0
        )
        if (guides := np.flatnonzero(~defined & (excess > 0))).size:
            self.guide = found.x[:, 0, guides[excess[guides].argmin()]].copy()
        self.points = np.vstack((self.points, points[defined]))
        self.values = np.vstack((self.values, found.values[:, 0].T[defined].clip(-HUGE, HUGE)))
        self.violations = np.append(self.violations, found.violation[0, defined])

    def _record(
        self, evaluate: Evaluate, x: Floats, counted: Mask | None, runs: Integers
    ) -> Population:
        self._add(found := evaluate(x, counted, runs))
        return found
