"""One epoch of adaptive differential evolution, from a fresh population, for several runs.

It follows L-SHADE (Tanabe and Fukunaga, 2014): current-to-pbest/1/bin with an archive, and a
population that shrinks. Points compare at an ε level (Takahama and Sakai, 2006).
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cgo_cli.arrays import Floats, Integers, Mask, most, ordered_sum
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.population import Population, columns, gather, replace_columns
from cgo_cli.evaluation.search.search import Search
from cgo_cli.solvers.operators.differential import (
    SuccessHistory,
    crossover_draws,
    pull_inside,
    trial_points,
)
from cgo_cli.solvers.operators.generations import SearchSpace, initial_points
from cgo_cli.solvers.operators.handler import EpsilonLevels
from cgo_cli.solvers.operators.repair import NewtonRepair
from cgo_cli.solvers.sqp_de.incumbent import Incumbent
from cgo_cli.solvers.sqp_de.parameters import SqpDeParameters
from cgo_cli.solvers.sqp_de.run import OVERTIME, Epoch, PortfolioRun

COARSE_RESOLUTION, FINE_RESOLUTION = (1e-4, 1e3), (1e-10, 1e-2)  # of ranges, and of tolerances
NEARLY_FEASIBLE = 1e-3  # of the constraints' typical sizes
SAME_VIOLATION = 1e-7  # relatively
STAGE = 20  # generations with one population size, one ε and one Jacobian
SORTING = 4  # generations between rankings
FIRST_SIZE = 0.4  # times the square root of the epoch's evaluations
FINAL_SHARE = 0.15  # of the first population
LEAST_FIRST_SIZE, LEAST_LAST_SIZE = 12, 10
ELITE_SHARE = 0.15
UNDEFINED = 1e100  # the least violation of an undefined point
BLIND = UNDEFINED / 2  # the ε that admits all other points
MOST_EXCESS = 1e6  # of one constraint, in the rank of an undefined point
WITHOUT_EQUALITIES = 0.25  # of the duration: inequalities need less relaxing
TRUSTED_FINDS = 2  # of the best value, after which SQP is trusted to finish DE's work
REPAIR_VARIABLES = 500  # with more, the Jacobians would cost as much as the generations


class Relaxation(NamedTuple):
    """How ε, the violation that counts as none, falls to 0 in an epoch."""

    admitted: float | None  # the share of the first population within ε; None for no limit
    duration: float  # a share of the epoch
    power: int


class _Levels(EpsilonLevels):
    """Constraints count by their typical size, so that their units do not matter."""

    def __init__(self, search: Search, first: Population, relaxation: Relaxation) -> None:
        self._blind = relaxation.admitted is None
        self.admitted, self.power = relaxation.admitted or 0.0, relaxation.power
        brief = not (search.equalities or self._blind)
        self.duration = relaxation.duration * (WITHOUT_EQUALITIES if brief else 1)
        quartile = np.sort(np.abs(first.constraints), axis=2)[:, :, first.size // 4, None]
        self._weights = np.where((quartile > 0) & (quartile < np.inf), 1 / quartile, 1.0)
        super().__init__(search, first)

    def violation(self, points: Population) -> Floats:
        excess = self.search.excess(points.constraints)
        excess *= self._weights
        total = ordered_sum(excess)
        if most(points.f) == np.inf:  # such points rank by the constraints that are finite there
            ranks = UNDEFINED * (1 + ordered_sum(np.minimum(excess, MOST_EXCESS)))
            np.copyto(total, ranks, where=points.f == np.inf)
        return total

    def level_for(self, ascending: Floats) -> Floats:
        level = super().level_for(ascending)
        return np.full_like(level, BLIND) if self._blind else np.where(level < UNDEFINED, level, 0)

    def keep(self, rows: Mask) -> None:
        self._weights = self._weights[:, rows]
        self.first_level, self.level = self.first_level[rows], self.level[rows]


class _Draws(NamedTuple):
    """One generation's. Each ends in the axes (runs, members)."""

    jitter: Floats
    partners: Integers  # one of the elite, another member, and a member or archived point
    crossover: NDArray[np.int16]


class LShade(Epoch):
    """A strict epoch, which searches the feasible set."""

    relaxation: ClassVar = Relaxation(0.2, 0.4, 5)

    @classmethod
    def improve_together(cls, parts: Sequence[Self], allowance: int) -> None:
        runs = cls.begin(parts)
        search, parameters = cls.search_of(runs), runs[0].parameters
        first_size = max(round(FIRST_SIZE * math.sqrt(allowance)), LEAST_FIRST_SIZE)
        first_size = search.filled(min(first_size, parameters.population))
        last_size = min(max(round(FINAL_SHARE * first_size), LEAST_LAST_SIZE), first_size)
        x = initial_points(search, search.box, first_size + 1)
        # Later epochs leave out the user's guess, to be independent of each other.
        population = search.evaluate(x[:, :, 1:] if runs[0].incumbent.rounds else x[:, :, :-1])
        planned = 2 * allowance // (first_size + last_size)
        epoch = _Populations(search, population, cls.relaxation, parameters, planned)
        spent = first_size
        for stage in itertools.count(1):
            progress = min(spent / allowance, 1.0)
            size = search.filled(round(first_size + (last_size - first_size) * progress))
            cost = size + (size // 2 if epoch.repairs else 0)
            steps = min(STAGE, max((allowance - spent) // cost, 1)) if progress < 1 else STAGE
            epoch.run_stage(search, progress, size, steps)
            spent += steps * cost + (search.variables if epoch.repairs else 0)
            best = epoch.population.best_member()
            leading = cls.leading(runs, best) & (
                epoch.levels.violation(best)[:, 0] < NEARLY_FEASIBLE
            )
            resolutions = np.array([*map(_resolution, (run.incumbent for run in runs), leading)]).T
            done = epoch.collapsed(search, *resolutions) | ~search.active
            done |= spent + cost > np.where(leading, OVERTIME, 1) * allowance
            if not (runs := cls.hand_on(runs, epoch.population, done)):
                return
            epoch.keep(~done)
            search = cls.search_of(runs, stage)


class LenientLShade(LShade):
    """It first finds where f is low, which is easier on a rugged one, and then moves over."""

    relaxation: ClassVar = Relaxation(0.5, 0.7, 1)


class BlindLShade(LShade):
    """It ignores the constraints until it has settled, so it passes any that form a maze."""

    relaxation: ClassVar = Relaxation(None, 0.8, 0)

    @staticmethod
    def suits(run: PortfolioRun) -> bool:
        return run.continuous > 0


def _resolution(incumbent: Incumbent, leading: bool) -> tuple[float, float]:
    """An epoch ends once its members are this close: as a share of each range, or in f."""
    width, tolerances = (
        COARSE_RESOLUTION if incumbent.finds >= TRUSTED_FINDS and not leading else FINE_RESOLUTION
    )
    return width, tolerances * incumbent.tolerance


class _Populations:
    """The populations of the runs that go on."""

    def __init__(
        self,
        search: Search,
        population: Population,
        relaxation: Relaxation,
        parameters: SqpDeParameters,
        planned: int,
    ) -> None:
        self.levels = _Levels(search, population, relaxation)
        self._generation = 0
        shape = (search.variables, search.runs, 1)
        box = search.box
        own = Box(np.broadcast_to(box.lower, shape), np.broadcast_to(box.upper, shape))
        self._space = SearchSpace(
            own, parameters, planned, self.levels.score, lambda ranked: ranked.member(0)
        )
        movable = (search.step == 0) & (box.width[:, 0, 0] > 0)
        self.repairs = bool(
            search.equalities and relaxation.admitted and 0 < movable.sum() <= REPAIR_VARIABLES
        )
        self.population, self._archive = population, population.x.copy()
        self._history = SuccessHistory(search.runs)
        self._was_flat = np.zeros(search.runs, dtype=bool)

    def keep(self, rows: Mask) -> None:
        """Drop the other runs."""
        if rows.all():
            return
        self.population = self.population.like(self.population.data.compress(rows, axis=1))
        self._archive = self._archive.compress(rows, axis=1)
        box = self._space.box
        self._space.box = Box(box.lower[:, rows], box.upper[:, rows])
        self._was_flat = self._was_flat[rows]
        self.levels.keep(rows)
        self._history.keep(rows)

    def run_stage(self, search: Search, progress: float, size: int, steps: int) -> None:
        """Make `steps` generations of `size` members, with ε set for this share of the epoch."""
        self.levels.search = search  # some runs may have left
        self.levels.update(self.population, progress)
        self.levels.score(self.population)
        self._rank(size)
        best = self.population.member(0)
        repair = NewtonRepair(search, search.box, best, shared=True) if self.repairs else None
        for step, draws in enumerate(self._draw(search, steps, size)):
            if step and step % SORTING == 0:
                self._rank(size)
            self._advance(search, draws, repair)
            search.show(self.population)
            self._generation += 1
            if self._space.is_due(self._generation):
                self._rank(size)
                self._space.reduce_after(self._generation, search, self.population)

    def _rank(self, size: int) -> None:
        """Sort the members from best to worst, and keep `size` of them."""
        order = self.levels.order(self.population)[:, :size]
        self.population = self.population.take(order)
        self._archive = gather(self._archive, order)

    def _draw(self, search: Search, steps: int, size: int) -> Iterator[_Draws]:
        """A whole stage's random numbers at once, which spares numpy calls."""
        random = search.random
        limits = np.array([max(round(ELITE_SHARE * size), 2), size - 1, 2 * size] * steps)
        partners = random.integers(limits[:, None, None], 3 * steps, size)
        partners[1::3] += partners[1::3] >= np.arange(size)
        return map(
            _Draws,
            self._history.jitters(random, steps, size),
            partners.reshape(steps, 3, -1, size),
            crossover_draws(random, search.variables, steps, size),
        )

    def _advance(self, search: Search, draws: _Draws, repair: NewtonRepair | None) -> None:
        """One generation."""
        population, settings = self.population, self._history.settings(draws.jitter)
        trials = search.evaluate(self._trial_points(draws, settings[0], settings[1]))
        self.levels.score(trials)
        search.record(F=settings[0], CR=settings[1], population=trials.size)
        if repair:
            half = trials.like(trials.data[:, :, 1::2])
            astray = (half.merit > self.levels.level) & (half.merit < UNDEFINED)
            repaired = search.evaluate(self._space.box.clip(repair(half)), astray)
            np.copyto(half.data, self.levels.score(repaired).data, where=astray)
        old, new, wins = population.merit, trials.merit, self.levels.wins(trials, population)
        gains = np.where(old == new, population.f - trials.f, old - new)
        self._history.learn(settings, np.where(wins & (gains < np.inf), gains, 0.0))
        replace_columns(self._archive, population.x, wins, None)
        population.replace(trials, wins)

    def collapsed(self, search: Search, widths: Floats, values: Floats) -> Mask:
        """Which runs have nothing left to choose between, in space or in value."""
        population, level = self.population, self.levels.level[:, 0]
        relaxed, blind, violation = level > 0, level == BLIND, self.levels.violation(population)
        narrow = np.maximum(widths * search.box.width[:, 0], search.step[:, None] / 2)
        gathered = (np.ptp(population.x, axis=2) <= narrow).all(axis=0)
        least, worst = violation.min(axis=1), violation.max(axis=1)
        settled = blind & (gathered | (np.ptp(population.f, axis=1) <= values))
        self.levels.first_level[settled] = 0.0
        # Members whose violations still differ much are closing in on a very thin set.
        gathered &= ~blind & ~((least > 0) & (least < worst / 2))
        spread = np.where(least > 0, worst - least, np.ptp(population.f, axis=1))
        flat = ~relaxed & (spread <= np.where(least > 0, SAME_VIOLATION * least, values))
        # Equal values may be a plateau, which the members get one more stage to cross.
        stayed, self._was_flat = flat & (self._was_flat | (spread > 0)), flat
        collapsed: Mask = gathered | stayed
        return collapsed

    def _trial_points(self, draws: _Draws, weight: Floats, rate: Floats) -> Floats:
        x = self.population.x
        pool = np.concatenate((x, self._archive), axis=2)
        partners = columns(draws.partners, *pool.shape[1:])
        kept = draws.crossover >= (256 * rate).astype(np.int16)
        trial = trial_points(x, pool, partners[0], partners[1:], weight, weight, kept)
        return pull_inside(trial, x, self._space.box)
