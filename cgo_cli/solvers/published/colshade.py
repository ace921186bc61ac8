"""COLSHADE: L-SHADE with Lévy flights, and a tolerance for each equality that shrinks.

It follows the authors' code. docs/solvers/colshade.md lists where that and we depart.
"""

import math

import numpy as np
from scipy.special import ndtri

from cgo_cli.arrays import ONE, TINY, ZERO, Floats, Integers, Mask, ordered_sum, positive_part
from cgo_cli.evaluation.search.population import Population, columns, gather, replace_columns
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Share, Solver, parameter
from cgo_cli.files.validation import Count, Number
from cgo_cli.references import Reference
from cgo_cli.solvers.operators.differential import (
    SPREAD,
    cauchy_between,
    kept_coordinates,
    lehmer_mean,
    pull_inside,
    trial_points,
)
from cgo_cli.solvers.operators.generations import (
    SearchSpace,
    ShrinkingParameters,
    generations,
    initial_points,
)

CITATION = Reference(
    "Gurrola-Ramos, J. and Hernández-Aguirre, A. and Dalmau-Cedeño, O.",
    "COLSHADE for real-world single-objective constrained optimization problems",
    2020,
    "IEEE Congress on Evolutionary Computation",
    kind="inproceedings",
)

MEMBERS_PER_VARIABLE = 18
CELLS = 6  # in each operator's memory
# Lévy's distribution with the scale 0.01, at so many quantiles: a look-up is quicker than a draw.
FLIGHTS = 0.01 / ndtri((np.arange(2**15) + 0.5) / 2**16) ** 2
LEVY_INERTIA, LEAST_CHANCE = 0.25, 0.001
REBOUND = 0.1  # the most that a coordinate comes back from a bound, as a share of the way
LARGEST_GAIN = 1e300  # the gain over an undefined point


class ColshadeParameters(ShrinkingParameters):
    population: Count | None = parameter(None, "The first size; null is 18 per variable.", ge=4)
    archive_rate: Number = parameter(2.6, "The archive's size, in populations.", gt=0, le=10)
    elite_share: Number = parameter(0.11, "p: the share of members that pbest is from.", gt=0, le=1)
    relaxed_share: Share = parameter(0.6, "The share of the run in which equalities are relaxed.")


def run(search: Search, parameters: ColshadeParameters) -> None:
    first_size = parameters.first_size(search, MEMBERS_PER_VARIABLE * search.variables)
    size = spent = first_size
    population = search.evaluate(initial_points(search, search.box, size))
    population = population.take(population.order())
    tolerances, operators = Tolerances(search, population), Operators(search.runs)
    archive = ParentArchive(search, size, round(parameters.archive_rate * size))
    planned = parameters.planned_generations(search.budget, size)
    space = SearchSpace(search.box, parameters, planned, lambda same: same, Population.best_member)
    for generation in generations(search, parameters.generations):
        tolerances.shrink(population, size, parameters.relaxed_share * search.budget - spent)
        x = population.x
        uniform = search.random.uniform(7, size)  # a row for each random choice of a member
        levy, settings = operators.draw(uniform[:3], search.random.normal(size))
        weight, rate = settings
        partners = archive.partners(x, math.ceil(parameters.elite_share * size), uniform[3:6])

        # pbest is x + F (p - x) + F (a - b), and a Lévy flight is x + F λ (p - x).
        flights = FLIGHTS.take(search.random.shorts(search.variables, size), mode="wrap")
        flying = weight * levy
        weight_of_pair = weight - flying
        flights *= flying
        flights += weight_of_pair
        kept = kept_coordinates(search, rate)
        y = trial_points(x, archive.pool, partners[2], partners, weight_of_pair, flights, kept)
        rebounds = search.random.bytes(search.variables, size).astype(np.float64)
        rebounds *= REBOUND / 255
        trials = search.evaluate(pull_inside(y, x, space.box, rebounds))

        wins, gains = tolerances.compare(trials, population)
        archive.add(x, wins, uniform[6])
        population.replace(trials, wins)
        operators.learn(levy, settings, gains)
        search.record(F=weight, CR=rate, population=size, levy=operators.levy_chance)
        space.reduce_after(generation, search, population)
        spent += size
        size = round(parameters.size_at(search, first_size, spent, generation))
        population = population.take(population.order()[:, :size])
        archive.shrink(max(round(parameters.archive_rate * size), 1))
        search.show(population)


class Tolerances:
    """Each equality's own tolerance τ, (equalities, runs, 1), and selection under them."""

    def __init__(self, search: Search, first: Population) -> None:
        self._search, self._final = search, search.equality_tolerance
        sizes = np.where(np.isfinite(first.h), np.abs(first.h), 0.0)
        self._levels = np.maximum(sizes.max(axis=2, keepdims=True), self._final)
        self._relaxed = search.equalities > 0

    def shrink(self, population: Population, size: int, left: float) -> None:
        """`left` is how many evaluations remain until every τ is the true tolerance."""
        self._relaxed &= left > 0
        if self._relaxed:
            levels = self._levels
            met = np.abs(population.h).min(axis=2, keepdims=True) <= levels
            shrunk = levels * ((self._final + TINY) / levels) ** (size / left)
            np.copyto(levels, np.fmax(shrunk, self._final), where=met)
            self._search.record(tolerance=levels)

    def compare(self, trials: Population, parents: Population) -> tuple[Mask, Floats]:
        """Which trials win, and their gains, each over the largest of its kind."""
        new, old = self._violation(trials), self._violation(parents)
        gains = np.empty((2, *new.shape))  # in the violation, and in f
        np.subtract(old, new, gains[0])
        np.multiply(parents.f - trials.f, old + new == ZERO, gains[1])
        if self._relaxed:  # a trial that gains nothing else may win by its true violation
            loose = (self._levels > self._final).any(axis=0) & ~(gains > 0).any(axis=0)
            np.copyto(gains[0], parents.violation - trials.violation, where=loose)
        np.fmin(np.fmax(gains, ZERO, gains), LARGEST_GAIN, gains)  # NaN becomes 0
        wins = gains[0] + gains[1] > ZERO
        gains /= gains.max(axis=2, keepdims=True) + TINY
        return wins, gains[0] + gains[1]

    def _violation(self, points: Population) -> Floats:
        if not self._relaxed:
            return points.violation
        excess = np.concatenate((points.g, np.abs(points.h) - self._levels))
        violation = ordered_sum(positive_part(excess, excess))
        violation[:, 0] = points.violation[:, 0]  # the first member is judged by the true one
        return violation


class Operators:
    """The chance of a Lévy flight, and the memories of F and CR: first pbest's, then Lévy's."""

    def __init__(self, runs: int) -> None:
        self.levy_chance = np.full((runs, 1), 0.5)
        self._memory = np.full((2, runs, 2 * CELLS), 0.5)  # a cell with a CR of -inf always gives 0
        self._written = np.zeros((2, runs), dtype=np.intp)

    def draw(self, uniform: Floats, normal: Floats) -> tuple[Mask, Floats]:
        """Which members fly, and their F and CR, (2, runs, members)."""
        levy = uniform[0] < self.levy_chance
        settings = gather(self._memory, ((uniform[1] + levy) * CELLS).astype(np.intp))
        weight, rate = settings
        rate += SPREAD * normal
        np.putmask(rate, rate == -np.inf, 0.0)
        critical = np.sqrt((1 - rate / 2) / rate.shape[1])  # the least F
        weight[:] = cauchy_between(weight, critical, np.inf, uniform[2])
        return levy, np.fmin(np.fmax(settings, ZERO, settings), ONE, settings)

    def learn(self, levy: Mask, settings: Floats, gains: Floats) -> None:
        weights = np.empty((2, *gains.shape))
        np.subtract(gains, np.multiply(gains, levy, weights[1]), weights[0])
        totals = np.add.reduce(weights, axis=2)  # (operators, runs)
        succeeded = totals > 0
        operator, run = succeeded.nonzero()
        if not run.size:
            return
        cell = operator * CELLS + self._written[succeeded] % CELLS
        means = lehmer_mean(settings[:, None], weights)[:, succeeded]
        np.putmask(means[1], np.isnan(means[1]) | (self._memory[1, run, cell] < 0), -np.inf)
        self._memory[:, run, cell] = means
        self._written += succeeded
        share = totals[1] / (totals[0] + totals[1])
        chance = LEVY_INERTIA * self.levy_chance[:, 0] + (1 - LEVY_INERTIA) * share
        chance = np.minimum(np.maximum(chance, LEAST_CHANCE), 1 - LEAST_CHANCE)
        np.copyto(self.levy_chance[:, 0], chance, where=~np.isnan(share))


class ParentArchive:
    """Parents that were replaced. In `pool`, they follow the population without a gap."""

    def __init__(self, search: Search, members: int, limit: int) -> None:
        self._limit, self._start = max(limit, 1), members
        self.pool = np.zeros((search.variables, search.runs, members + self._limit))
        self._count = np.zeros((search.runs, 1), dtype=np.intp)
        self._full = False  # in every run; it then stays so, since the limit only falls

    def shrink(self, limit: int) -> None:
        if limit < self._limit:
            self._limit, self._count = limit, np.minimum(self._count, limit)

    def partners(self, x: Floats, elite: int, uniform: Floats) -> Integers:
        """Each member's partners: another member, a third member or archived point, and pbest."""
        size, own = x.shape[2], np.arange(x.shape[2])
        self.pool[:, :, self._start - size : self._start] = x
        uniform[0] *= size - 1
        uniform[1] *= (self._limit if self._full else self._count) + (size - 2.0)
        uniform[2] *= elite
        a, b, _ = partners = uniform.astype(np.intp)
        a += a >= own  # each draw skips the members that are taken
        b += b >= np.minimum(own, a)
        b += b >= np.maximum(own, a)
        return columns(partners + (self._start - size), *self.pool.shape[1:])

    def add(self, x: Floats, wins: Mask, uniform: Floats) -> None:
        """Once the archive is full, each newcomer takes a random place."""
        places = (uniform * self._limit).astype(np.intp)
        if not self._full:
            counts = self._count + wins.cumsum(axis=1)
            places = np.where(counts > self._limit, places, counts - 1)
            self._count = np.minimum(counts[:, -1:], self._limit)
            self._full = self._count.min() == self._limit
        replace_columns(self.pool, x, wins, columns(places + self._start, *self.pool.shape[1:]))


SOLVER = Solver(
    "colshade",
    "L-SHADE with Lévy flights and shrinking tolerances, from the CEC2020 competition.",
    CITATION,
    ColshadeParameters,
    run,
    [__file__],
)
