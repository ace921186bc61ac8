"""A penalty GA whose search space is reduced once, around its best point.

Equation numbers are the paper's. docs/solvers/ssr-ga.md lists our choices.
"""

import math

import numpy as np

from cgo_cli.arrays import Floats
from cgo_cli.evaluation.search.population import gather, ranking
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Share, Solver, parameter
from cgo_cli.evaluation.search.streams import Streams
from cgo_cli.files.validation import Count, Number
from cgo_cli.references import Reference
from cgo_cli.solvers.operators.generations import (
    POPULATION,
    RED_GEN,
    PopulationParameters,
    SearchSpace,
    generations,
    initial_points,
)
from cgo_cli.solvers.operators.genetic import (
    rank_weights,
    redraw_genes,
    single_point_crossover,
)
from cgo_cli.solvers.operators.handler import StaticPenalty

CITATION = Reference(
    "Rowhanimanesh, A. and Efati, S.",
    "A novel approach to improve the performance of evolutionary methods for nonlinear "
    "constrained optimization",
    2012,
    "Advances in Artificial Intelligence",
    "2012",
    "540861",
    "10.1155/2012/540861",
)


class SsrParameters(PopulationParameters):
    red_gen: Count | None = parameter(None, RED_GEN)
    population: Count = parameter(70, POPULATION, ge=4)
    penalty: Number = parameter(1e6, "The static penalty on each unit of violation.", gt=0)
    selection_rate: Number = parameter(
        0.5, "The share of the population that survives and mates.", gt=0, lt=1
    )
    elite_rate: Number = parameter(
        0.05, "The share of the population that is never mutated.", ge=0, lt=1
    )
    mutation_rate: Share = parameter(0.2, "The share of genes redrawn before the reduction.")
    red_mutation_rate: Share = parameter(0.05, "The share of genes redrawn after the reduction.")

    @property
    def survivors(self) -> int:
        return max(int(self.selection_rate * self.population), 1)

    @property
    def elites(self) -> int:
        return min(math.ceil(self.elite_rate * self.population), self.survivors)


def run(search: Search, parameters: SsrParameters) -> None:
    mutation_rate, elites = parameters.mutation_rate, parameters.elites
    population = search.evaluate(initial_points(search, search.box, parameters.population))
    score = StaticPenalty(search, population, parameters.penalty).score  # equation 3
    planned = parameters.planned_generations(search.budget, parameters.population - elites)
    space = SearchSpace(search.box, parameters, planned, score)
    score(population)
    for generation in generations(search, parameters.generations):
        order = ranking(population.merit)
        survivors = gather(population.x, order[:, : parameters.survivors])
        children = mate(survivors, parameters.population - parameters.survivors, search.random)
        x = np.concatenate((survivors[:, :, elites:], children), axis=2)
        redraw_genes(x, space.box, math.ceil(mutation_rate * x[:, 0].size), search.random)
        population = score(population.take(order[:, :elites]).join(search.evaluate(x)))
        if space.reduce_after(generation, search, population):  # equation 5
            mutation_rate = parameters.red_mutation_rate
        search.show(population)


def mate(survivors: Floats, count: int, random: Streams) -> Floats:
    """Breed `count` children from `survivors`, best first, paired by rank weight."""
    pairs = math.ceil(count / 2)
    parents = rank_weights(survivors.shape[2]).ranks(random.uniform(2, pairs))
    mother, father = (gather(survivors, each) for each in parents)
    cut = random.integers(len(survivors), pairs)
    return single_point_crossover(mother, father, cut, random.uniform(pairs))[:, :, :count]


SOLVER = Solver(
    "ssr-ga",
    "A static-penalty GA whose search space is reduced once, around its best point.",
    CITATION,
    SsrParameters,
    run,
    [__file__],
)
