"""LUDE: line-up differential evolution, in an augmented Lagrangian.

Step and equation numbers are the paper's. docs/solvers/lude.md lists our choices.
"""

import math

import numpy as np

from cgo_cli.arrays import HALF, Floats, Integers
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.population import Population, columns, pick, ranking, replace_columns
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Share, Solver, parameter
from cgo_cli.files.validation import Count, Number
from cgo_cli.references import Reference
from cgo_cli.solvers.operators.generations import SearchSpace, generations
from cgo_cli.solvers.operators.genetic import (
    along_line,
    gaussian_mutation,
    non_uniform_mutation,
)
from cgo_cli.solvers.operators.lagrangian import (
    PENALTY_CAP,
    AugmentedLagrangian,
    LagrangianParameters,
)

CITATION = Reference(
    "Sarimveis, H. and Nikolakopoulos, A.",
    "A line up evolutionary algorithm for solving nonlinear constrained optimization problems",
    2005,
    "Computers & Operations Research",
    "32",
    "1499-1514",
    "10.1016/j.cor.2003.11.015",
)

FEWEST_ITERATIONS = 5


class LudeParameters(LagrangianParameters):
    penalty_cap: Number = parameter(1e5, PENALTY_CAP, gt=0, le=1e100)
    outer_steps: Count = parameter(250, "Updates of the multipliers and penalties in a run.", ge=1)
    final_scale: Number = parameter(
        1e-6, "The least mutation scale d, reached at the end.", gt=0, le=1
    )
    start_deviation: Share = parameter(
        0.1, "The standard deviation around a starting guess, as a share of each range."
    )


def run(search: Search, parameters: LudeParameters) -> None:
    population = search.evaluate(starting_points(search, parameters))  # step 1
    lagrangian = AugmentedLagrangian(search, population, parameters)
    lagrangian.score(population)
    planned = parameters.planned_generations(search.budget, 2 * parameters.population - 1)
    space = SearchSpace(search.box, parameters, planned, lagrangian.score)
    constrained = search.inequalities + search.equalities > 0
    # Each outer step is a whole LUDE of `iterations` (the paper's mxiter), from the last line.
    iterations = planned
    if constrained:
        iterations = max(planned // parameters.outer_steps, FEWEST_ITERATIONS)
    # High penalties make valleys too narrow for these operators, so they rise over the whole run.
    total_growth = max(parameters.penalty_cap / parameters.initial_penalty, 1)
    growth = total_growth ** min(iterations / planned, 1)
    for generation in generations(search, parameters.generations):
        elapsed = ((generation - 1) % iterations + 1) / iterations
        progress = min(generation / planned, 1)
        d = parameters.final_scale ** (elapsed * progress) if constrained else 1.0
        line_up_crossover(search, population, lagrangian)
        line_up_mutation(search, population, lagrangian, space.box, d * math.exp(-2 * elapsed))
        replace_worst(population)
        best = population.fittest() if generation % iterations == 0 else None
        search.show(population)
        space.reduce_after(generation, search, population)
        if best is not None:
            lagrangian.step(lagrangian.next_multipliers(best), search.active[:, None], growth)
            lagrangian.report(lagrangian.score(population))


def starting_points(search: Search, parameters: LudeParameters) -> Floats:
    """Uniform points, or the user's guess and normal deviations from it."""
    if search.start is None:
        return search.box.sample(search.random, parameters.population)
    deviations = search.random.normal(search.variables, parameters.population)
    deviations[:, :, 0] = 0
    guess = search.start[:, None, None]
    return gaussian_mutation(guess, search.box, parameters.start_deviation, deviations)


def line_up_crossover(
    search: Search, population: Population, lagrangian: AugmentedLagrangian
) -> None:
    """Move each point towards its better neighbour in the line (steps 4 and 5)."""
    line = line_up(population)
    worse, better = line[:, :-1].copy(), line[:, 1:].copy()
    weight = search.random.uniform(population.size - 1)
    x = along_line(pick(population.x, worse), pick(population.x, better), weight)
    children = lagrangian.score(search.evaluate(x))
    # The paper compares the child with the better parent, not with the one that it replaces.
    wins = children.merit < pick(population.merit, better)
    replace_columns(population.data, children.data, wins, worse)


def line_up_mutation(
    search: Search, population: Population, lagrangian: AugmentedLagrangian, box: Box, scale: float
) -> None:
    """Mutate the worse points in more variables (steps 6 and 7). `scale` is d·exp(-2t/T)."""
    size, random = population.size, search.random
    line = line_up(population)
    reach = random.uniform(search.variables, size)
    reach -= HALF  # its sign is the paper's b, and its size r
    reach *= 2 * scale
    reach *= random.chance(np.arange(size, 0.0, -1) / size, search.variables, size)  # equation 3
    x = non_uniform_mutation(pick(population.x, line), box, reach)  # equations 4 and 5
    mutants = lagrangian.score(search.evaluate(x))
    wins = mutants.merit < pick(population.merit, line)
    replace_columns(population.data, mutants.data, wins, line)


def line_up(population: Population) -> Integers:
    """The columns of each run's members, from worst to best."""
    return columns(ranking(population.merit)[:, ::-1].copy(), *population.f.shape)


def replace_worst(population: Population) -> None:
    """Copy the best point over the worst (step 8)."""
    merit, flat = population.merit, population.data.reshape(len(population.data), -1, copy=False)
    starts = np.arange(0, merit.size, population.size)
    flat[:, starts + merit.argmax(1)] = flat.take(starts + merit.argmin(1), 1)


SOLVER = Solver(
    "lude",
    "Line-up differential evolution in an augmented Lagrangian.",
    CITATION,
    LudeParameters,
    run,
    [__file__],
)
