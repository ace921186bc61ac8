"""One run of the portfolio: what its parts share, and what a part is."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import ClassVar, Self, TypeVar, cast

import numpy as np

from cgo_cli.arrays import Floats, Mask
from cgo_cli.evaluation.search.population import Population
from cgo_cli.evaluation.search.search import Search
from cgo_cli.solvers.lockstep import Lockstep
from cgo_cli.solvers.nlp import sqp
from cgo_cli.solvers.nlp.probe import Probe, Stencil, measure_noise
from cgo_cli.solvers.nlp.sqp import enter
from cgo_cli.solvers.sqp_de.incumbent import Incumbent
from cgo_cli.solvers.sqp_de.parameters import SqpDeParameters
from cgo_cli.solvers.sqp_de.variables import Grid, Scaling

# The first step of a descent, as a share of the box: to stay in its valley, or to go anywhere.
NEAR, FAR = 0.05, 1.0
SHARP_PATIENCE = 6  # more iterations for each variable
# Effort is a count that stands for the time that models take, where a step of SQP has about 1. That
# takes as long as dozens of DE's evaluations of a formula, so a run gets a limited number.
FREE_EFFORT, EVALUATIONS_PER_EFFORT = 1_000, 500
PROGRAM_EFFORT, ENTRIES_PER_EFFORT = 0.8, 2_000  # of a quadratic program, and of its matrices

Owned = TypeVar("Owned")

STREAM = "epoch"
KINDS = 4
OVERTIME = 2  # times its allowance: how long an epoch may last while it leads


class PortfolioRun:
    """A search of one run, its incumbent, and SQP descents that report to it."""

    def __init__(
        self, scalings: Sequence[Scaling], number: int, parameters: SqpDeParameters
    ) -> None:
        self.scalings, self.number, self.parameters = scalings, number, parameters
        self.scaling = scalings[0]
        self.search = search = self.scaling.batch.untransformed().subset([number])
        search.show_constraints_where_undefined()
        self.random = search.random.generator(0)
        self.lower, self.upper = search.box.lower[:, 0, 0], search.box.upper[:, 0, 0]
        self.grid = Grid(search)
        self.continuous = int(((self.lower < self.upper) & (search.step == 0)).sum())
        self.iterations = 0  # of SQP, so far
        self.effort = 0.0
        self._most_iterations = int(2 * sqp.CUBIC_WORK / max(self.continuous, 1) ** 3)
        self._limit = 0
        self.stencil = Stencil()
        self._exact = search.gradients is not None  # or the values have all their digits
        self._owned: dict[object, object] = {}
        first = self.random_point() if search.start is None else search.start
        self.latest = self.evaluate(first[:, None])  # the points that one part hands to the next
        self.incumbent = Incumbent(self.latest)
        self.exhausted = bool((self.lower == self.upper).all())  # no point is left to try

    def own(self, kind: "Callable[[PortfolioRun], Owned]") -> Owned:
        """This run's one part, or other state, of a kind."""
        if kind not in self._owned:
            self._owned[kind] = kind(self)
        return cast(Owned, self._owned[kind])

    def give_turn(self, kind: "type[Part]", allowance: int) -> None:
        part = self.own(kind)
        if part.rest:
            part.rest -= 1
            return
        gains, used = self.incumbent.gains, self.used
        self.allow(allowance)
        part.improve(allowance)
        if part.may_rest and self.used > used:
            part.failures = 0 if self.incumbent.gains > gains else part.failures + 1
            part.rest = 2**part.failures - 1

    def in_lockstep(self, work: Callable[[], None]) -> None:
        """Do the work once for each point that the problem can evaluate at a time."""
        search = self.search
        if search.parallel == 1:
            work()
            return
        lockstep = Lockstep(search)
        self.search = lockstep.search
        try:
            lockstep.run(work, search.parallel)
        finally:
            self.search = search

    def allow(self, evaluations: int) -> None:
        self._limit = self.used + evaluations

    @property
    def used(self) -> int:
        return int(self.search.used[0])

    @property
    def allowance_left(self) -> int:
        return self._limit - self.used

    @property
    def can_descend(self) -> bool:
        """Whether there is anything for SQP to move, and evaluations and time to do it with."""
        quick = self.continuous <= sqp.MAX_VARIABLES and self.iterations < self._most_iterations
        return bool(self.continuous and quick and self.search.running and self.allowance_left > 0)

    @property
    def has_time(self) -> bool:
        """Whether the parts that build models may go on."""
        due = FREE_EFFORT + self.used / EVALUATIONS_PER_EFFORT
        return self.search.running and self.allowance_left > 0 and self.effort < due

    def count_effort(self, programs: float, variables: int, rows: int) -> None:
        """Note that some quadratic programs of this size were set up and solved."""
        self.effort += programs * (
            PROGRAM_EFFORT + variables * (variables + rows) / ENTRIES_PER_EFFORT
        )

    def random_point(self) -> Floats:
        return self.scaling.points(self.random.random((len(self.lower), 1)))[:, 0]

    def evaluate_random(self) -> Population:
        return self.evaluate(self.random_point()[:, None])

    def use_scaling(self, turn: int) -> None:
        self.scaling = self.scalings[turn % len(self.scalings)]

    def probe(self, point: Population) -> Probe:
        ends = self.lower, self.upper
        probe = Probe(self.search, point, *ends, self.allowance_left, self.scaling.widest)
        probe.stencil = self.stencil
        return probe

    def evaluate(self, x: Floats) -> Population:
        """`x` is (variables, points)."""
        return self.search.evaluate(x[:, None])

    def descend(self, point: Population, reach: float, sharp: bool = False) -> sqp.Descent:
        """Run SQP, which gives up once it cannot beat the incumbent.

        A `sharp` descent takes central differences, and persists in a narrow valley.
        """
        incumbent, left = self.incumbent, self._most_iterations - self.iterations
        if point.f.item() == np.inf:
            point = enter(self.search, point, self.lower, self.upper, self.allowance_left)
        probe = self.probe(point)
        if not self._exact and point.f.item() < np.inf:
            stencil = measure_noise(probe, self.random)
            self.stencil, self._exact = stencil or Stencil(), stencil is None
        probe.stencil = replace(self.stencil, central=sharp)
        descent = sqp.descend(
            probe,
            np.inf if sharp else incumbent.cutoff,
            reach,
            min(sqp.default_iterations(self.continuous), left),
            sqp.PATIENCE + sharp * SHARP_PATIENCE * self.continuous,
        )
        self.iterations += probe.gradients
        self.count_effort(probe.gradients, self.continuous, len(point.values))
        incumbent.offer(descent.best)
        if descent.multipliers is not None and incumbent.matches(descent.best):
            incumbent.multipliers = descent.multipliers
        return descent

    def start_from(self, point: Population, reach: float) -> None:
        """Descend from a point that owes nothing to the incumbent, so that its end is evidence."""
        self.incumbent.offer(point)
        if self.can_descend:
            self.incumbent.count_start(point.f.item(), self.descend(point, reach).value)


class Part(ABC):
    """A way to improve a run's incumbent. It keeps its own state from one turn to the next."""

    batched: ClassVar = False  # whether it is quicker for many runs in one array

    def __init__(self, run: PortfolioRun) -> None:
        self.run = run
        self.may_rest = False  # whether it sits out more turns after each that gains nothing
        self.failures = self.rest = 0

    @abstractmethod
    def improve(self, allowance: int) -> None:
        """Spend about `allowance` evaluations, or fewer, and offer what is found."""

    @classmethod
    def improve_together(cls, parts: Sequence[Self], allowance: int) -> None:
        for part in parts:
            part.improve(allowance)


class Epoch(Part):
    """Each turn is a search from a fresh population, which it hands on as the latest points."""

    batched: ClassVar = True

    def improve(self, allowance: int) -> None:
        self.improve_together([self], allowance)

    @staticmethod
    def suits(run: PortfolioRun) -> bool:
        return True

    @classmethod
    def begin(cls, parts: Sequence[Self]) -> list[PortfolioRun]:
        for part in parts:
            rounds = part.run.incumbent.rounds
            part.run.use_scaling(rounds + rounds // KINDS)  # each kind of epoch gets each scaling
        return [part.run for part in parts]

    @staticmethod
    def search_of(runs: Sequence[PortfolioRun], stage: int = 0) -> Search:
        """With random numbers that do not depend on which other runs are left."""
        search = runs[0].scaling.batch.subset([run.number for run in runs])
        return search.branch(STREAM, runs[0].incumbent.rounds, stage)

    @staticmethod
    def leading(runs: Sequence[PortfolioRun], best: Population) -> Mask:
        """Whose `best` point is below its incumbent's value, and so worth following to the end."""
        bars = [run.incumbent.bar if run.incumbent.feasible else -np.inf for run in runs]
        return best.f[:, 0] < bars

    @staticmethod
    def hand_on(
        runs: Sequence[PortfolioRun], population: Population, done: Mask
    ) -> list[PortfolioRun]:
        """Give the runs that are done their members, and return the others."""
        for row in np.flatnonzero(done).tolist():
            run = runs[row]
            run.latest = population.like(population.data[:, [row]])
            run.latest.x[:] = run.scaling.batch.outward(run.latest.x)
            run.incumbent.offer(run.latest.best_member())
        return list(itertools.compress(runs, ~done))
