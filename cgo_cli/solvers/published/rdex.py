"""RDEx for constrained problems: DE on a front of recent successes, steered by its success rate.

It follows the authors' code. docs/solvers/rdex.md lists our departures.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from cgo_cli.arrays import Floats, Integers, Mask
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.population import Population, columns, gather, pick, ranking
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Share, Solver, parameter
from cgo_cli.files.validation import Count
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
from cgo_cli.solvers.operators.genetic import rank_weights
from cgo_cli.solvers.operators.handler import mean_violation

CITATION = Reference(
    "Tao, S. and Yang, Y. and Zhao, R. and Wang, K. and Liu, S. and Gao, S.",
    "RDEx-CSOP: feasibility-aware reconstructed differential evolution with adaptive "
    "epsilon-constraint ranking",
    2026,
    "arXiv:2603.27090",
    kind="misc",
)

MEMBERS_PER_VARIABLE = 10
# Our choice. The authors ran only 30 variables, and so 300 members. Far fewer often gather at one
# infeasible point while ε is large. A small budget lowers this floor, to leave enough generations.
FEWEST_MEMBERS, EVALUATIONS_PER_MEMBER = 300, 50
MEMORY_CELLS = 5
FIRST_CELL, FIXED_CELL = (0.3, 1.0), (0.4, 0.9)  # F and CR
WEIGHT_DEVIATION = 0.05  # of F
ELITE_SHARE, ORDERED_ELITE_SHARE = 0.3, 0.17
RANK_PRESSURE = 7.0
ADMITTED_SHARE = 0.8  # of the front is within ε at first
RELAXED_SHARE = 0.8  # of the run has an ε above 0
ORDERED_FROM = 0.9  # the share of the run after which the ordered operator is used
ORDERED_CHANCE = 0.7
JUMP_SCALE = 0.1  # in the variables' own units
LARGEST_GAIN = 1e290  # the gain over an undefined point


class RdexParameters(ShrinkingParameters):
    population: Count | None = parameter(
        None,
        "The first size; null is 10 per variable, but at least 300 if the budget allows.",
        ge=4,
    )
    at_once: Count | None = parameter(
        64, "Trials made from one state of the front; null is all, and the authors make 1.", ge=1
    )
    jump_chance: Share = parameter(0.2, "The chance that a trial's other coordinates jump.")


def run(search: Search, parameters: RdexParameters) -> None:
    floor = min(FEWEST_MEMBERS, search.budget // EVALUATIONS_PER_MEMBER)
    first_size = parameters.first_size(search, max(MEMBERS_PER_VARIABLE * search.variables, floor))
    size = spent = first_size
    state = Rdex(search, search.evaluate(initial_points(search, search.box, size)), parameters)
    planned = parameters.planned_generations(search.budget, size)
    space = SearchSpace(search.box, parameters, planned, state.score, Population.best_member)
    for generation in generations(search, parameters.generations):
        state.advance(space.box, parameters.progress(search, spent, generation - 1))
        spent += size
        size = math.floor(parameters.size_at(search, first_size, spent, generation))
        state.shrink(size)
        search.show(state.front)
        if space.reduce_after(generation, search, state.front):
            state.elite = state.front.like(state.front.data.copy())


class Rdex:
    """The front of the latest successes, and the elite. A point's merit is its mean violation."""

    def __init__(self, search: Search, first: Population, parameters: RdexParameters) -> None:
        self._search, self._parameters = search, parameters
        self.front = self.score(first)
        self.elite = first.like(first.data.copy())  # followed by the generation's trials
        cells = np.array([*[FIRST_CELL] * MEMORY_CELLS, FIXED_CELL])
        self._memory = cells.T[:, None].repeat(search.runs, 1)  # (F and CR, runs, cells)
        self._memory_updates = np.zeros(search.runs, dtype=np.intp)
        self._pointer = np.zeros((search.runs, 1), dtype=np.intp)  # where the next success goes
        self._level = np.zeros((search.runs, 1))  # ε
        self._success_rate = np.full((search.runs, 1), 0.5)
        self._ordered_chance = np.full((search.runs, 1), ORDERED_CHANCE)

    def score(self, points: Population) -> Population:
        points.merit[:] = mean_violation(self._search, points)
        return points

    def order(self, points: Population) -> Integers:
        """Points within ε come first, by f, and then the others by violation."""
        return ranking(np.maximum(points.merit, self._level), points.f)

    def advance(self, box: Box, t: float) -> None:
        """Make a generation. `t` is the share of the run that is over."""
        size = self.front.size
        self._level = np.zeros_like(self._level)
        if t <= RELAXED_SHARE:
            rank = int(ADMITTED_SHARE * size * (1 - t) ** 2)
            level = np.sort(self.front.merit)[:, rank, None]
            self._level = np.where(level < np.inf, level, 0.0)
        self.elite = self.elite.take(self.order(self.elite)[:, :size])
        step = self._parameters.at_once or size
        groups = [self._try(box, t, min(step, size - first)) for first in range(0, size, step)]
        trials, history = groups[0] if step >= size else map(np.dstack, zip(*groups, strict=True))
        self.elite = self.elite.join(self.elite.like(trials))
        self._learn(history, t)
        self._search.record(epsilon=self._level, F=history[0], CR=history[1], population=size)

    def shrink(self, size: int) -> None:
        """Drop the front's worst members, and keep the order of the others."""
        if size < self.front.size:
            self.front = self.front.take(np.sort(self.order(self.front)[:, :size]))

    def _try(self, box: Box, t: float, count: int) -> tuple[Floats, Floats]:
        """Make trials. Return their data, in which failures rank last, and rows for `_learn`."""
        front, search = self.front, self._search
        uniform = search.random.uniform(8, count)  # a row for each random choice of a trial
        parents = front.take((uniform[0] * front.size).astype(np.intp))
        ordered = (uniform[1] < self._ordered_chance) & (t >= ORDERED_FROM)

        x_and_f = slice(search.variables + 1)
        pool = np.concatenate((self.elite.data[x_and_f], front.data[x_and_f]), axis=2)
        partners = self._partners(uniform[2:5], ordered, t, pool[-1])
        weight, rate = self._settings(uniform[5:7], ordered, t)
        kept = kept_coordinates(search, rate)
        y = trial_points(parents.x, pool[:-1], partners[0], partners[1:], weight, weight, kept)
        self._jump(y, kept, uniform[7] < self._parameters.jump_chance)
        trials = self.score(search.evaluate(pull_inside(y, parents.x, box, np.full(y.shape, 0.5))))

        wins, gains, fall_in_f = self._compare(trials, parents)
        # A success overwrites the front at the pointer, and not its parent.
        pointers = self._pointer + wins.cumsum(axis=1)
        front.replace(trials, wins, (pointers - 1) % front.size)
        self._pointer = pointers[:, -1:] % front.size
        np.putmask(trials.merit, ~wins, np.inf)
        mutant_share = 1 - np.add.reduce(kept, axis=0, dtype=np.intp) / search.variables
        return trials.data, np.array((weight, mutant_share, gains, wins, fall_in_f, ordered))

    def _partners(self, uniform: Floats, ordered: Mask, t: float, f: Floats) -> Integers:
        """P and C of the elite and A of the front, as columns (P, A, C) of the two joined."""
        runs, size = self.front.f.shape
        p = uniform[0] * max(2, int(ELITE_SHARE * size))
        # The rank r of A has the weight exp(-7 r / N).
        a = np.log1p(uniform[1] * math.expm1(-RANK_PRESSURE)) / -RANK_PRESSURE * size
        c = uniform[2] * (size - 1)
        ranks = np.array((p, a, c)).astype(np.intp)
        if t >= ORDERED_FROM:
            best = max(2, int(ORDERED_ELITE_SHARE * size * (1 - t / 2)))
            for row, among in enumerate((best, size, size - 1)):
                np.copyto(ranks[row], rank_weights(among).ranks(uniform[row]), where=ordered)
        ranks[2] += ranks[2] >= ranks[0]  # C is never P
        ranks[1] = size + gather(self.order(self.front), ranks[1])
        partners = columns(ranks, runs, 2 * size)
        if t >= ORDERED_FROM:
            by_f = np.take_along_axis(partners, pick(f, partners).argsort(0, "stable"), 0)
            np.copyto(partners, by_f, where=ordered)
        return partners

    def _settings(self, uniform: Floats, ordered: Mask, t: float) -> tuple[Floats, Floats]:
        """F and CR. Only the ordered operator uses the memory's F, and its fixed cell."""
        means = gather(self._memory, (uniform[0] * (MEMORY_CELLS + ordered)).astype(np.intp))
        # F is normal, as if redrawn until it lies between 0 and 1.
        centre = np.cbrt(self._success_rate)
        low, high = ndtr(-centre / WEIGHT_DEVIATION), ndtr((1 - centre) / WEIGHT_DEVIATION)
        weight = (centre + WEIGHT_DEVIATION * ndtri(low + uniform[1] * (high - low))).clip(0, 1)
        if t >= ORDERED_FROM:
            np.copyto(weight, cauchy_between(means[0], 0.0, 1.0, uniform[1]), where=ordered)
        return weight, means[1] + SPREAD * self._search.random.normal(weight.shape[1])

    def _jump(self, y: Floats, kept: Mask, chosen: Mask) -> None:
        """In the `chosen` trials, add a Cauchy step to the coordinates `kept` from the parent."""
        if len(y) == 1:  # our choice: crossover never keeps the only coordinate, so it jumps too
            kept = np.ones_like(kept)
        places = (kept & chosen).ravel().nonzero()[0]
        angles = np.pi * (self._search.random.uniform(len(y), y.shape[2]).take(places) - 0.5)
        y.reshape(-1, copy=False)[places] += JUMP_SCALE * np.tan(angles)

    def _compare(self, trials: Population, parents: Population) -> tuple[Mask, Floats, Floats]:
        """Which trials succeed, what they gain, and how far f falls."""
        new = trials.merit * (trials.merit > self._level)
        old = parents.merit * (parents.merit > self._level)
        wins_by_f = (trials.f <= parents.f) & ((new == 0) | (new == old)) & (new < np.inf)
        fall_in_f = np.fmin(np.fmax(parents.f - trials.f, 0.0), LARGEST_GAIN)
        fall_in_violation = np.fmin(np.fmax(old - new, 0.0), LARGEST_GAIN)
        gains = np.where(wins_by_f, fall_in_f, fall_in_violation)
        return wins_by_f | (new < old), gains, fall_in_f

    def _learn(self, history: Floats, t: float) -> None:
        """Update the success rate, the memory and the chance of the ordered operator."""
        settings, (gains, wins, fall_in_f, ordered) = history[:2], history[2:]
        self._success_rate = np.add.reduce(wins, axis=1, keepdims=True) / wins.shape[1]
        runs = self._success_rate.nonzero()[0]
        cells = self._memory_updates[runs] % MEMORY_CELLS
        means = np.fmin(lehmer_mean(settings, gains)[:, runs], 1.0)
        self._memory[:, runs, cells] = (self._memory[:, runs, cells] + means) / 2
        self._memory_updates[runs] += 1
        if t >= ORDERED_FROM:
            by_ordered = (fall_in_f * ordered).sum(1, keepdims=True)
            by_standard = (fall_in_f * (1 - ordered)).sum(1, keepdims=True)
            share = by_ordered / (by_ordered + by_standard)
            both_gained = (by_ordered > 0) & (by_standard > 0)
            self._ordered_chance = np.where(both_gained, share, ORDERED_CHANCE)


SOLVER = Solver(
    "rdex",
    "DE on a front of recent successes with ε levels, the winner of CEC2025.",
    CITATION,
    RdexParameters,
    run,
    [__file__],
)
