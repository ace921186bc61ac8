"""Constraint handlers: how a population method compares points that may be infeasible.

The augmented Lagrangian has a module of its own.
"""

from abc import ABC, abstractmethod

import numpy as np

from cgo_cli.arrays import Floats, Integers, Mask, ordered_sum
from cgo_cli.evaluation.search.population import Population, ranking
from cgo_cli.evaluation.search.search import Search
from cgo_cli.feasibility import beats
from cgo_cli.formulas.kernels import engine


class ConstraintHandler(ABC):
    """Gives each point a merit. The lower merit is better, and equal merits compare by f.

    One handler serves all runs of a batch, so what it adapts has a row for each run.
    """

    def __init__(self, search: Search, first: Population) -> None:
        """`first` is the first population."""
        self.search = search

    @abstractmethod
    def merit(self, points: Population) -> Floats:
        """One number for each point, (runs, members)."""

    def update(self, population: Population, progress: Floats) -> None:  # noqa: B027
        """Adapt after a generation. `progress` (runs, 1) rises from 0 to 1 over the run."""

    def score(self, points: Population) -> Population:
        """Store the merits in the points, and return those."""
        points.merit[...] = self.merit(points)
        return points

    def order(self, points: Population) -> Integers:
        """Each run's scored members from best to worst."""
        return ranking(points.merit, points.f)

    def wins(self, trials: Population, parents: Population) -> Mask:
        """Where a scored trial is at least as good as its parent."""
        return ~beats(parents.merit, parents.f, trials.merit, trials.f)

    def select(self, population: Population, trials: Population) -> None:
        """Let scored trials into the population: each replaces its parent if it wins."""
        if engine.kernels and type(self).wins is ConstraintHandler.wins:
            engine.kernels.select(population.data, trials.data, trials.variables)
        else:
            population.replace(trials, self.wins(trials, population))


class FeasibilityRules(ConstraintHandler):
    """Feasible points come first, by f, and then the others by violation (Deb, 2000)."""

    def merit(self, points: Population) -> Floats:
        return points.violation


class StaticPenalty(ConstraintHandler):
    """f plus a fixed multiple of the total violation (Homaifar, Qi and Lai, 1994)."""

    def __init__(self, search: Search, first: Population, factor: float | Floats = 1e6) -> None:
        super().__init__(search, first)
        self.factor = factor

    def merit(self, points: Population) -> Floats:
        return points.f + self.factor * points.violation


class AdaptivePenalty(StaticPenalty):
    """The factor follows the fittest member's feasibility (Hadj-Alouane and Bean, 1997).

    It grows once that member has been infeasible in `patience` updates in a row, and decays once it
    has been feasible for as many. The defaults are our choices.
    """

    LIMITS = (1e-100, 1e100)

    def __init__(
        self,
        search: Search,
        first: Population,
        factor: float = 10.0,
        growth: float = 2.0,
        decay: float = 1.5,
        patience: int = 10,
    ) -> None:
        super().__init__(search, first, np.full((search.runs, 1), factor))
        self._growth, self._decay, self._patience = growth, decay, patience
        self._streak = np.zeros((search.runs, 1), dtype=np.intp)  # negative while it is feasible

    def update(self, population: Population, progress: Floats | float) -> None:
        sign = np.where(population.fittest().violation > 0, 1, -1)
        self._streak = np.where(self._streak * sign > 0, self._streak + sign, sign)
        due = abs(self._streak) == self._patience
        changed = np.where(sign > 0, self.factor * self._growth, self.factor / self._decay)
        self.factor = np.where(due, changed.clip(*self.LIMITS), self.factor)
        self._streak[due] = 0
        self.search.record(penalty=self.factor)


class EpsilonLevels(ConstraintHandler):
    """Points within ε of feasible compare by f, and ε falls to 0 (Takahama and Sakai, 2006)."""

    admitted: float = 0.2  # θ: the share of the first population that is within the first ε
    duration: float = 0.2  # Tc, as a share of the run
    power: float | Floats = 5.0  # cp

    def __init__(self, search: Search, first: Population) -> None:
        super().__init__(search, first)
        self.level = self.first_level = self.level_for(np.sort(self.violation(first), axis=1))

    def violation(self, points: Population) -> Floats:
        return points.violation

    def level_for(self, ascending: Floats) -> Floats:
        """The first ε, (runs, 1), from the first population's violations."""
        level = ascending[:, [int(ascending.shape[1] * self.admitted)]]
        return np.where(level < np.inf, level, 0.0)

    def merit(self, points: Population) -> Floats:
        return np.maximum(self.violation(points), self.level)

    def update(self, population: Population, progress: Floats | float) -> None:
        left = np.maximum(1 - progress / self.duration, 0.0)
        self.level = np.where(left > 0, self.first_level * left**self.power, 0.0)
        if self.admitted:  # else ε is 0, or stands for no limit
            self.search.record(epsilon=self.level)


def mean_violation(search: Search, points: Population) -> Floats:
    """CEC2017's measure, in which an equality outside its tolerance counts in full."""
    if not search.equalities:
        return points.violation / max(search.inequalities, 1)
    constraints = points.constraints
    amounts = np.where(search.excess(constraints) > 0, np.abs(constraints), 0.0)
    return ordered_sum(amounts) / len(amounts)


class StochasticRanking(FeasibilityRules):
    """A bubble sort of parents and trials, whose better half survives (Runarsson and Yao, 2000).

    Two feasible neighbours compare by f. Others do so with a fixed chance, and else by violation.
    The sort takes the even pairs at once and then the odd ones, as many times as there are points.
    """

    chance = 0.45  # Pf

    def select(self, population: Population, trials: Population) -> None:
        pool = population.join(trials)
        places = np.broadcast_to(np.arange(pool.size), pool.f.shape)
        line = np.array([pool.f, pool.violation, places])  # (3, runs, points)
        draws = self.search.random.chance(self.chance, pool.size, pool.size // 2)
        for sweep, drawn in enumerate(draws):
            ahead, behind = line[:, :, sweep % 2 : -1 : 2], line[:, :, sweep % 2 + 1 :: 2]
            by_f = drawn[:, : ahead.shape[2]] | (ahead[1] + behind[1] == 0)
            later = ahead[:2] > behind[:2]
            swap = np.where(by_f, later[0], later[1])
            ahead[:], behind[:] = np.where(swap, behind, ahead), np.where(swap, ahead, behind)
        population.data[:] = pool.take(line[2, :, : population.size].astype(np.intp)).data
