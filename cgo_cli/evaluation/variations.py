"""Variations: a layer above the evaluator, which still counts and scores the original problem."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from cgo_cli import feasibility
from cgo_cli.arrays import TINY, Floats, Integers, Mask
from cgo_cli.evaluation.search.box import VAST, Box, local_width
from cgo_cli.evaluation.search.outcome import Diagnostics
from cgo_cli.evaluation.search.population import Population
from cgo_cli.evaluation.search.search import Evaluate, Search
from cgo_cli.evaluation.search.streams import Streams
from cgo_cli.problems.problem import Problem

RELATIVE_NOISE, FAILING_SHARE = 1e-3, 0.05
LARGEST_POWER = 9  # units are powers of two within 1e-3 and 1e3, so that rescaling rounds nothing

Random = np.random.Generator


class Variation:
    """Converts between true points x and the points y that the solver sees. This one does nothing.

    The runs of a batch have one box and one tolerance, so those are drawn from `shared`, which
    depends only on the problem. All else is drawn from each run's `own` generator.
    """

    def __init__(self, true: Search, problem: Problem) -> None:
        self.true = true
        self.box, self.step, self.tolerance = true.box, true.step, true.equality_tolerance
        self.open_rows: Integers = problem.space.open_rows
        streams = true.random.branch(problem.name)
        self.every_run = np.arange(true.runs)
        self.own = [streams.generator(run) for run in range(true.runs)]
        self.shared = Streams([0]).branch(problem.name, 0).generator(0)
        # The entries of a permutation have a common range, and stay next to each other.
        self.ranked = np.zeros(true.variables, dtype=int)  # the permutation's number, or 0
        for number, rows in enumerate(true.permutations, start=1):
            self.ranked[rows] = number
        self.draw()

    def draw(self) -> None:
        """Make the random choices that last for a whole run."""

    def outward(self, y: Floats, runs: Integers) -> Floats:
        """The true points. Both are (variables, runs, members)."""
        return y

    def inward(self, x: Floats) -> Floats:
        return x

    def converted(self, values: Floats, runs: Integers) -> Floats:
        """The rows f, g..., h... in the order and units that the solver sees."""
        return values

    def by_seen_variables(self, jacobian: Floats, y: Floats) -> Floats:
        """The chain rule at the point y (variables, 1, 1) of a single run."""
        return jacobian

    def evaluate(
        self, evaluate: Evaluate, y: Floats, counted: Mask | None, runs: Integers
    ) -> Population:
        y = self.box.clip(y)
        return self.seen(evaluate(self.outward(y, runs), counted, runs), y, runs)

    def seen(self, true: Population, y: Floats, runs: Integers) -> Population:
        points = true.like(np.empty_like(true.data))
        points.x[:], points.values[:] = y, self.converted(true.values, runs)
        violation = feasibility.violation(points.values, true.inequalities, self.tolerance)
        points.violation[:] = np.where(true.violation > 0, np.fmax(violation, TINY), 0.0)
        return points

    def gradients(self, y: Floats) -> Floats | None:
        assert self.true.gradients
        point = self.box.clip(y[:, None, None])
        if (jacobian := self.true.gradients(self.outward(point, self.every_run)[:, 0, 0])) is None:
            return None
        return self.by_seen_variables(
            self.converted(jacobian[:, None], self.every_run)[:, 0], point
        )


class OffCentre(Variation):
    """The box moves by one to two widths. Within it, a point at the share t of a continuous range
    stands for the share t / (t + ratio * (1 - t)), so the centre is seen at 2/3 to 4/5 of the way.
    """

    def draw(self) -> None:
        true, step = self.true.box, self.step[:, None, None]
        start = 0.0 if self.true.start is None else self.true.start[:, None, None]
        width = local_width(true.clip(start + np.zeros_like(step)), true.lower, true.upper)
        width = np.where(self.ranked[:, None, None], 0.0, width)

        def shift(random: Random) -> Floats:
            distance = width * self._either_way(random)
            return np.where(step > 0, np.rint(distance / step) * step, distance)

        moved = shift(self.shared)
        self.box = Box(true.lower + moved, true.upper + moved)
        # A range that is open at both ends looks the same wherever a run moves it.
        is_free = (true.lower <= -VAST) & (true.upper >= VAST)
        self._shift = np.where(is_free, np.hstack([shift(each) for each in self.own]), moved)
        self._ratio = 2 ** np.hstack([self._either_way(each) for each in self.own])
        self._stretched = (step == 0) & (true.width > 0) & (true.width < VAST)
        # The bounds and the start are given back exactly, whatever the rounding.
        self._exact = [(self.box.lower, true.lower), (self.box.upper, true.upper)]
        if isinstance(start, np.ndarray):
            self._exact.append((self.inward(start), start))

    def _either_way(self, random: Random) -> Floats:
        shape = len(self.step), 1, 1
        distances: Floats = random.uniform(1, 2, shape) * random.choice([-1.0, 1.0], shape)
        return distances

    def outward(self, y: Floats, runs: Integers) -> Floats:
        t, true = (y - self.box.lower) / self.box.width, self.true.box
        stretched = true.place(t / (t + self._ratio[:, runs] * (1 - t)))
        x: Floats = np.where(self._stretched, stretched, y - self._shift[:, runs])
        for seen, exact in self._exact:
            np.copyto(x, exact, where=y == seen)
        return x

    def inward(self, x: Floats) -> Floats:
        share = (x - self.true.box.lower) / self.true.box.width
        stretched = self.box.place(share / (share + (1 - share) / self._ratio))
        return self.box.clip(np.where(self._stretched, stretched, x + self._shift))

    def by_seen_variables(self, jacobian: Floats, y: Floats) -> Floats:
        t = (y - self.box.lower) / self.box.width
        slope: Floats = np.where(self._stretched, self._ratio / (t + self._ratio * (1 - t)) ** 2, 1)
        return jacobian * slope[:, 0, 0]


class Permuted(Variation):
    """The seen variable i is `sign[i]` times the true variable `order[i]`."""

    def draw(self) -> None:
        true, (movable,) = self.true, np.nonzero(self.ranked == 0)
        order, sign = np.arange(true.variables), np.ones((true.variables, 1, 1))
        order[movable] = _reordered(self.shared, movable)
        sign[self.shared.permutation(movable)[: (len(movable) + 1) // 2]] = -1.0
        ends = sign * true.box.lower[order], sign * true.box.upper[order]
        self.box, self.step = Box(np.minimum(*ends), np.maximum(*ends)), true.step[order]
        self.open_rows = np.flatnonzero(np.isin(order, self.open_rows))
        # Variables with the same range and grid can also change places from run to run.
        kinds = np.array([true.box.lower.ravel(), true.box.upper.ravel(), true.step, self.ranked])
        kind = np.unique(kinds[:, order], axis=1, return_inverse=True)[1].ravel()
        orders, rows = [], []
        for random in self.own:
            own = np.empty_like(order)
            own[kind.argsort(kind="stable")] = order[np.lexsort((random.random(len(kind)), kind))]
            orders.append(order if (own == np.arange(len(own))).all() else own)
            g = _reordered(random, 1 + np.arange(true.inequalities))
            h = _reordered(random, 1 + true.inequalities + np.arange(true.equalities))
            rows.append([0, *g, *h])
        self._order, self._rows, self._sign = np.array(orders).T, np.array(rows).T, sign
        self._places = self._order.argsort(axis=0)

    def outward(self, y: Floats, runs: Integers) -> Floats:
        return _rows_by_run(self._sign * y + 0.0, self._places[:, runs])

    def inward(self, x: Floats) -> Floats:
        return self._sign * _rows_by_run(x, self._order)

    def converted(self, values: Floats, runs: Integers) -> Floats:
        return _rows_by_run(values, self._rows[:, runs])

    def by_seen_variables(self, jacobian: Floats, y: Floats) -> Floats:
        return jacobian[:, self._order[:, 0]] * self._sign[:, 0, 0]


def _reordered(random: Random, rows: Integers) -> Integers:
    """Any order but the given one, if there is another."""
    shuffled = random.permutation(rows)
    return rows[::-1] if (shuffled == rows).all() else shuffled


def _rows_by_run(array: Floats, rows: Integers) -> Floats:
    return array[rows, np.arange(rows.shape[1])]


class Rescaled(Variation):
    """A solver knows one tolerance, so the equalities and that tolerance have one factor."""

    def draw(self) -> None:
        true = self.true
        units = np.where(self.ranked, 1.0, _factors(self.shared, true.variables))
        self._units: Floats = units[:, None, None]
        self.box = Box(true.box.lower * self._units, true.box.upper * self._units)
        self.step = true.step * units
        equalities = _factors(self.shared, 1).repeat(true.equalities)
        self.tolerance *= float(equalities[0]) if true.equalities else 1.0
        factors = [[*_factors(each, 1 + true.inequalities), *equalities] for each in self.own]
        self._factors: Floats = np.array(factors).T[..., None]

    def outward(self, y: Floats, runs: Integers) -> Floats:
        return y / self._units

    def inward(self, x: Floats) -> Floats:
        return x * self._units

    def converted(self, values: Floats, runs: Integers) -> Floats:
        return values * self._factors[:, runs]

    def by_seen_variables(self, jacobian: Floats, y: Floats) -> Floats:
        return jacobian / self._units[:, 0, 0]


def _factors(random: Random, count: int) -> Floats:
    """Powers of two other than 1, spread over their whole range even if there are few."""
    powers = np.delete(np.arange(-LARGEST_POWER, LARGEST_POWER + 1), LARGEST_POWER)
    shares = (random.permutation(count) + random.random(count)) / count
    factors: Floats = np.ldexp(1.0, powers[(shares * len(powers)).astype(int)])
    return factors


class Noisy(Variation):
    """A run's k-th point gets the same errors, however the solver groups its points in calls."""

    def evaluate(
        self, evaluate: Evaluate, y: Floats, counted: Mask | None, runs: Integers
    ) -> Population:
        points = evaluate(y, counted, runs)
        points = points.like(points.data.copy())
        counted = np.broadcast_to(True if counted is None else counted, points.f.shape)
        counts = zip(runs.tolist(), counted.sum(axis=1).tolist(), strict=True)
        errors = [self.errors(self.own[run], count, len(points.values)) for run, count in counts]
        values = points.values[:, counted] * (1 + np.concatenate(errors).T)
        points.values[:, counted] = np.where(np.isnan(values), np.inf, values)
        points.violation[:] = feasibility.violation(
            points.values, points.inequalities, self.tolerance
        )
        return points

    def errors(self, random: Random, points: int, values: int) -> Floats:
        """Relative errors (points, values or 1). NaN leaves a value undefined."""
        return RELATIVE_NOISE * random.standard_normal((points, values))


class Failing(Noisy):
    def errors(self, random: Random, points: int, values: int) -> Floats:
        return np.where(random.random((points, 1)) < FAILING_SHARE, np.nan, 0.0)


_VARIATIONS: dict[str, type[Variation]] = {
    "off-centre": OffCentre,
    "permuted": Permuted,
    "rescaled": Rescaled,
    "noisy": Noisy,
    "failing": Failing,
}


@contextmanager
def varied_search(
    search: Search, problem: Problem, diagnostics: list[Diagnostics]
) -> Iterator[Search]:
    """What a black-box solver gets in place of `search`."""
    true = search.untransformed()
    variation = _VARIATIONS[problem.variation](true, problem)
    start, known = true.start, true.known
    assert start is None or true.runs == 1, "each run may see the start in another place"
    try:
        yield replace(
            true.wrapped(variation.evaluate),
            box=Box(variation.box.lower.copy(), variation.box.upper.copy()),
            step=variation.step.copy(),
            equality_tolerance=variation.tolerance,
            start=None if start is None else variation.inward(start[:, None, None])[:, 0, 0],
            known=known and variation.seen(known, variation.inward(known.x), variation.every_run),
            gradients=true.gradients and variation.gradients,
        ).transformed(variation.open_rows)
    finally:
        for run, each in enumerate(diagnostics):
            each.multipliers = None  # they are not those of the original problem
            if each.population is not None:
                points = variation.outward(each.population[:, None], np.array([run]))
                each.population = points[:, 0]
