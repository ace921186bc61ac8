"""εMAg-ES: matrix adaptation, with an ε-level order and gradient-based repair.

solvers/operators/matrix_adaptation.py has the strategy. docs/solvers/mag-es.md lists our choices.
"""

import math

import numpy as np

from cgo_cli.arrays import Floats, Mask, ordered_sum
from cgo_cli.errors import InputError
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.population import Population
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Share, Solver, parameter
from cgo_cli.files.validation import Count, Number
from cgo_cli.references import Reference
from cgo_cli.solvers.operators.generations import (
    GENERATIONS,
    ReductionParameters,
    SearchSpace,
    generations,
    initial_points,
)
from cgo_cli.solvers.operators.handler import EpsilonLevels, mean_violation
from cgo_cli.solvers.operators.matrix_adaptation import MatrixAdaptation
from cgo_cli.solvers.operators.repair import NewtonRepair

CITATION = Reference(
    "Hellwig, M. and Beyer, H.-G.",
    "A matrix adaptation evolution strategy for constrained real-parameter optimization",
    2018,
    "IEEE Congress on Evolutionary Computation",
    kind="inproceedings",
)

MOST_VARIABLES = 1_000
RELAXED_GENERATIONS = 1_000
LEAST_POWER = 3.0  # γ_min


class MagEsParameters(ReductionParameters):
    population: Count | None = parameter(None, "Offspring, λ; null is 4 per variable.", ge=4)
    generations: Count | None = parameter(None, GENERATIONS, ge=1)
    first_step: Number = parameter(0.005, "The first σ, as a share of each range.", gt=0, le=0.5)
    relaxed_generations: Count | None = parameter(
        None, "T: the generations in which ε falls to 0; null is 1000, or half of a shorter run."
    )
    admitted_share: Number = parameter(
        0.9, "θ_t: the share of the first points whose mean violation is the first ε.", gt=0, le=1
    )
    repair_chance: Share = parameter(0.2, "θ_p: the chance that an offspring is repaired.")
    repair_steps: Count = parameter(3, "θ_r: the most Newton steps of one repair.")

    @property
    def width(self) -> int:
        return self.population or 400  # as for 100 variables


def run(search: Search, parameters: MagEsParameters) -> None:
    if search.variables > MOST_VARIABLES:
        raise InputError(
            f"mag-es adapts a full matrix, and takes at most {MOST_VARIABLES:,} variables. "
            f"This problem has {search.variables:,}: use another solver."
        )
    size = parameters.population or 4 * search.variables
    parents = size // 3
    offspring = search.evaluate(initial_points(search, search.box, size))
    levels = MeanViolationLevels(search, offspring, parameters.admitted_share)
    chosen = offspring.take(levels.order(levels.score(offspring))[:, :parents])
    mean = ordered_sum(np.moveaxis(chosen.x, 2, 0))[:, :, None] / parents
    strategy = MatrixAdaptation(search.box, mean, parameters.first_step, parents)
    planned = min(parameters.generations or search.budget, search.budget // size)
    space = SearchSpace(search.box, parameters, planned, levels.score, Population.best_member)
    relaxed = parameters.relaxed_generations
    if relaxed is None:
        relaxed = min(RELAXED_GENERATIONS, planned // 2)
    for generation in generations(search, parameters.generations):
        past = generation - 1  # the authors count from 0
        offspring = search.evaluate(strategy.sample(search.random, size))
        repaired = None
        if past % search.variables == 0:
            repaired = search.random.chance(parameters.repair_chance, size) & repairable(offspring)
            repair(search, space.box, offspring, repaired, parameters.repair_steps)
        levels.update(offspring, past / relaxed if relaxed else 1.0)
        strategy.learn(offspring, levels.order(levels.score(offspring)), repaired)
        search.show(offspring)
        if space.reduce_after(generation, search, offspring):
            strategy.confine(space.box)


class MeanViolationLevels(EpsilonLevels):
    """ε levels on CEC2017's mean violation, with the power γ that gives e^-5 after 95% of T."""

    duration = 1.0

    def __init__(self, search: Search, first: Population, admitted: float) -> None:
        self.admitted = admitted
        super().__init__(search, first)
        self.power = np.maximum((-5 - np.log(self.first_level)) / math.log(0.05), LEAST_POWER)

    def violation(self, points: Population) -> Floats:
        return mean_violation(self.search, points)

    def level_for(self, ascending: Floats) -> Floats:
        least = ascending[:, : math.ceil(self.admitted * ascending.shape[1])].T
        defined = least < np.inf
        total = ordered_sum(np.where(defined, least, 0.0))
        level: Floats = total / np.maximum(defined.sum(axis=0), 1)
        return level[:, None]


def repairable(points: Population) -> Mask:
    """Which points are infeasible, but defined."""
    return (points.violation > 0) & (points.violation < np.inf)


def repair(search: Search, box: Box, offspring: Population, chosen: Mask, steps: int) -> None:
    """Move the `chosen` offspring in place, one of each run at a time."""
    places = np.argsort(~chosen, axis=1, kind="stable")  # the chosen ones first
    counts = chosen.sum(axis=1, keepdims=True)
    for turn in range(counts.max()):
        point, due = offspring.take(places[:, [turn]]), turn < counts
        for _ in range(steps):
            if (going := due & repairable(point)).any():
                x = NewtonRepair(search, box, point, shared=False, due=going)(point)
                point.replace(search.evaluate(box.reflect(x), going), going)
        offspring.replace(point, due, places[:, [turn]])


SOLVER = Solver(
    "mag-es",
    "εMAg-ES: an evolution strategy that adapts a matrix, with ε levels and Newton repair.",
    CITATION,
    MagEsParameters,
    run,
    [__file__],
)
