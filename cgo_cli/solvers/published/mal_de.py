"""MAL-DE: differential evolution inside a modified augmented Lagrangian.

`AugmentedLagrangian` has the paper's function. docs/solvers/mal-de.md lists our choices.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cgo_cli.arrays import Floats, Integers, Mask
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.population import Population, ranking
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Share, Solver, parameter
from cgo_cli.evaluation.search.streams import endless
from cgo_cli.files.validation import Count, Number
from cgo_cli.references import Reference
from cgo_cli.solvers.operators.differential import (
    binomial_draws,
    partner_draws,
    pull_inside,
    rounds_ahead,
    trial_points,
)
from cgo_cli.solvers.operators.generations import (
    POPULATION,
    SearchSpace,
    generations,
    initial_points,
)
from cgo_cli.solvers.operators.lagrangian import AugmentedLagrangian, LagrangianParameters

CITATION = Reference(
    "Long, W. and Liang, X. and Huang, Y. and Chen, Y.",
    "A hybrid differential evolution augmented Lagrangian method for constrained "
    "numerical and engineering optimization",
    2013,
    "Computer-Aided Design",
    "45",
    "1562-1574",
    "10.1016/j.cad.2013.07.007",
)

STRATEGIES = ("current-to-rand/1", "rand/1/bin", "best/1/bin")  # a generation each, in turn
COLLAPSED_WIDTH = 1e-9  # of each variable's range
COLLAPSED_MERIT = 1e-13  # of the merit
SETTLED_GAIN = 1e-9  # of the merit


class MalDeParameters(LagrangianParameters):
    population: Count = parameter(50, POPULATION, ge=4)
    min_weight: Number = parameter(0.5, "The least weight F of a difference.", gt=0, le=2)
    weight_range: Number = parameter(
        0.4, "Each trial draws F up to this far above the least.", ge=0, le=2
    )
    crossover_rate: Share = parameter(0.9, "The chance that a variable comes from the mutant.")
    penalty_growth: Number = parameter(
        10.0, "The factor on a penalty whose residual falls too slowly.", ge=1
    )
    inner_generations: Count = parameter(5, "Generations between checks for an outer step.", ge=1)


class Draws(NamedTuple):
    """Endless supplies of random choices. Each item ends in the axes (runs, members)."""

    partners: Iterator[Integers]  # three per member, as columns
    weights: Iterator[Floats]  # F
    pulls: Iterator[Floats]  # how far current-to-rand/1 moves towards its third partner
    kept: Iterator[Mask]  # per variable: whether the crossover keeps the parent's value


def run(search: Search, parameters: MalDeParameters) -> None:
    population = search.evaluate(initial_points(search, search.box, parameters.population))
    lagrangian = AugmentedLagrangian(search, population, parameters)
    lagrangian.score(population)
    origin = population.like(population.data.copy())  # where each search began
    planned = parameters.planned_generations(search.budget, parameters.population)
    space = SearchSpace(search.box, parameters, planned, lagrangian.score)
    draws, box = draw_ahead(search, parameters), space.box.spread_out(*population.f.shape)
    for generation in generations(search, parameters.generations):
        strategy = STRATEGIES[generation % len(STRATEGIES)]
        x = pull_inside(offspring(population, strategy, draws), population.x, box)
        collapsed = None
        if generation % parameters.inner_generations == 0:
            collapsed = outer_step(population, origin, lagrangian, space.box, parameters)
            shares = search.random.uniform(search.variables, population.size)
            if collapsed is not None:  # these runs get fresh points, which always win
                np.copyto(x, space.box.place(shares), where=collapsed)
                np.copyto(population.merit, np.inf, where=collapsed)
        trials = lagrangian.score(search.evaluate(x))
        if collapsed is not None:
            np.copyto(origin.data, trials.data, where=collapsed)
        population.replace(trials, trials.merit <= population.merit)
        search.show(population)
        if space.reduce_after(generation, search, population):
            origin.data[:] = population.data
            box = space.box


def draw_ahead(search: Search, parameters: MalDeParameters) -> Draws:
    size, random = parameters.population, search.random
    rounds, least = rounds_ahead(search, size), parameters.min_weight
    return Draws(
        partner_draws(search, size),
        endless(lambda: least + parameters.weight_range * random.uniform(rounds, size)),
        endless(lambda: random.uniform(rounds, size)),
        binomial_draws(search, size, parameters.crossover_rate),
    )


def offspring(population: Population, strategy: str, draws: Draws) -> Floats:
    """Add a weighted difference of two partners to a base point, which the strategy chooses."""
    x, partners, weights = population.x, next(draws.partners), next(draws.weights)
    if strategy == "current-to-rand/1":
        return trial_points(x, x, partners[2], partners, weights, next(draws.pulls))
    base = partners[2] if strategy == "rand/1/bin" else population.fittest_columns()
    return trial_points(x, x, base, partners, weights, kept=next(draws.kept))


def outer_step(
    population: Population,
    origin: Population,
    lagrangian: AugmentedLagrangian,
    box: Box,
    parameters: MalDeParameters,
) -> Mask | None:
    """Update the multipliers of the runs that are ready. Return any that collapsed, (runs, 1)."""
    order = ranking(population.merit)
    best = population.take(order[:, :1])
    middle = population.take(order[:, population.size // 2, None])
    spread, level = middle.merit - best.merit, np.abs(best.merit)
    multipliers = lagrangian.next_multipliers(best)
    gain = lagrangian.expected_gain(multipliers)
    # Solving the subproblem more exactly than the update will move it would be wasted.
    ready = spread <= gain
    if any_ready := np.count_nonzero(ready):
        lagrangian.step(multipliers, ready, parameters.penalty_growth)
    lagrangian.report(population)
    narrow = np.abs(middle.x - best.x) <= COLLAPSED_WIDTH * box.width
    collapsed: Mask = np.logical_and.reduce(narrow) | (spread <= COLLAPSED_MERIT * level)
    if any_collapsed := np.count_nonzero(collapsed):
        # Multipliers that have settled, or penalties at their cap, start again. Others are kept.
        lagrangian.restart(collapsed & ((gain <= SETTLED_GAIN * level) | lagrangian.at_cap()))
    if any_ready or any_collapsed:
        # Members that gathered where f plunges outside the feasible set cannot get back alone.
        merits = lagrangian.score(origin).merit, lagrangian.score(population).merit
        population.replace(origin, np.less(*merits))
    return collapsed if any_collapsed else None


SOLVER = Solver(
    "mal-de",
    "Differential evolution inside a modified augmented Lagrangian.",
    CITATION,
    MalDeParameters,
    run,
    [__file__],
)
