"""The small GA of Aryanezhad and Hemati (2008), then SQP. On the whole box it is their baseline.

docs/solvers/decomp-ga.md lists our choices.
"""

from typing import Literal

import numpy as np

from cgo_cli.arrays import Floats, Integers
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.population import Population, gather, ranking
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Share, Solver, parameter
from cgo_cli.evaluation.search.streams import Streams
from cgo_cli.files.validation import Count, Number
from cgo_cli.references import Reference
from cgo_cli.solvers.nlp.probe import Probe
from cgo_cli.solvers.nlp.sqp import default_iterations, descend
from cgo_cli.solvers.operators.generations import (
    GENERATIONS,
    POPULATION,
    PopulationParameters,
    SearchSpace,
    initial_points,
)
from cgo_cli.solvers.operators.genetic import along_line, gaussian_mutation, rank_scaling
from cgo_cli.solvers.operators.handler import AdaptivePenalty

CITATION = Reference(
    "Aryanezhad, M. B. and Hemati, M.",
    "A new genetic algorithm for solving nonconvex nonlinear programming problems",
    2008,
    "Applied Mathematics and Computation",
    "199",
    "186-194",
    "10.1016/j.amc.2007.09.047",
)

GA_SHARE = 0.7  # of a tight budget; SQP gets the rest
PENALTY_STAGES = 5  # the penalty is reviewed this often in a GA's life


class GaParameters(PopulationParameters):
    population: Count = parameter(20, POPULATION, ge=4)
    generations: Count | None = parameter(100, GENERATIONS, ge=1)
    elites: Count = parameter(2, "The best members, kept as they are; at most half.", ge=1)
    crossover_fraction: Share = parameter(0.2, "The share of children made by crossover.")
    crossover_ratio: Number = parameter(
        1.2, "How far a child lies from its worse parent to its better.", gt=0
    )
    mutation_scale: Number = parameter(
        0.5, "The first standard deviation, as a share of the box.", ge=0
    )
    mutation_shrink: Share = parameter(0.75, "The share of that deviation lost by the end.")
    stall_generations: Count = parameter(
        50, "End a GA after this many generations without a gain.", ge=1
    )
    initial_penalty: Number = parameter(
        10.0,
        "The first penalty on each unit of violation. It is linear, where the paper"
        " has MATLAB's augmented Lagrangian.",
        gt=0,
    )
    penalty_factor: Number = parameter(
        100.0, "The factor on the penalty while the best is infeasible.", ge=1
    )
    sqp: Literal["whole", "subproblem", "none"] = parameter(
        "whole", "Where SQP may go: the whole box, the GA's box, or nowhere."
    )

    sqp_iterations: Count = parameter(100, "The most SQP steps in a box.", ge=1)

    @property
    def kept(self) -> int:
        return min(self.elites, self.population // 2)


def run(search: Search, parameters: GaParameters) -> None:
    solve_boxes(search, search.box, 1, 0, search.budget, parameters)


def solve_boxes(
    search: Search, boxes: Box, count: int, sweep: int, allowance: int, parameters: GaParameters
) -> Population:
    """Run the GA and then SQP in each run's `count` boxes. Return each run's best point."""
    share = 1.0 if parameters.sqp == "none" else GA_SHARE
    cost = count * (parameters.population - parameters.kept)
    planned = parameters.planned_generations(int(share * allowance), cost)
    winners = evolve(search.branch("sweep", sweep, islands=count), boxes, planned, parameters)
    winners = winners.like(winners.data.reshape(-1, search.runs, count))
    if parameters.sqp != "none":
        limits = boxes if parameters.sqp == "subproblem" else search.box
        shape = (search.variables, search.runs * count, 1)
        winners.x[:] = search.outward(winners.x)  # SQP works in the true coordinates
        lower, upper = (
            np.broadcast_to(search.outward(bound), shape).reshape(winners.x.shape)
            for bound in (limits.lower, limits.upper)
        )
        for run in range(search.runs):
            own = winners.like(winners.data[:, run : run + 1])
            polish(
                search.untransformed().subset([run]),
                own,
                Box(lower[:, run], upper[:, run]),
                parameters,
            )
    return winners.best_member()


def polish(search: Search, winners: Population, limits: Box, parameters: GaParameters) -> None:
    """Replace each box's winner in one run by where SQP takes it, best boxes first."""
    cutoff = np.inf  # SQP gives up once it is plainly settling above an earlier box's result
    iterations = min(parameters.sqp_iterations, default_iterations(search.variables))
    for box in winners.order()[0]:
        if not search.running:
            return
        bounds = limits.lower[:, box], limits.upper[:, box]
        probe = Probe(search, winners.member(box), *bounds, search.budget)
        found = descend(probe, cutoff, 1.0, iterations).best
        winners.data[:, :, box] = found.data[:, :, 0]
        if found.violation.item() == 0:
            cutoff = min(cutoff, found.f.item())


def evolve(search: Search, box: Box, planned: int, parameters: GaParameters) -> Population:
    """Run a GA in each row of `search`, and return each one's fittest point."""
    population = search.evaluate(initial_points(search, box, parameters.population))
    penalty = AdaptivePenalty(
        search, population, parameters.initial_penalty, parameters.penalty_factor, 1.0, patience=1
    )
    score = penalty.score
    space = SearchSpace(box, parameters, planned, score)
    score(population)
    stalled_for = np.zeros((search.runs, 1), dtype=np.intp)
    for generation in range(1, planned + 1):
        if not search.running:
            break
        going = stalled_for < parameters.stall_generations
        order = ranking(population.merit)
        scale = parameters.mutation_scale * (1 - parameters.mutation_shrink * generation / planned)
        x = space.box.clip(breed(population.x, order, space.box, scale, search.random, parameters))
        counted = None if going.all() else going.repeat(x.shape[2], axis=1)
        children = score(search.evaluate(x, counted))
        elites = population.take(order[:, : parameters.kept])
        gained = children.merit.min(axis=1, keepdims=True) < elites.merit[:, :1]
        stalled_for = np.where(gained, 0, stalled_for + 1)
        population = elites.join(children)
        space.reduce_after(generation, search, population)
        if generation % max(planned // PENALTY_STAGES, 1) == 0:
            penalty.update(population, generation / planned)
            score(population)
        search.show(population)
    return population.fittest()


def breed(
    x: Floats, order: Integers, box: Box, scale: float, random: Streams, parameters: GaParameters
) -> Floats:
    """Heuristic crossover and Gaussian mutation, of parents chosen by rank."""
    children = parameters.population - parameters.kept
    crossed = round(parameters.crossover_fraction * children)
    picks = children + crossed
    ranks = rank_scaling(parameters.population).spaced_ranks(random.uniform(1), picks)
    ranks = np.take_along_axis(ranks, random.uniform(picks).argsort(axis=1), axis=1)  # shuffled
    first, second = ranks[:, :crossed], ranks[:, crossed : 2 * crossed]
    first[:], second[:] = np.minimum(first, second), np.maximum(first, second)
    parents = gather(x, np.take_along_axis(order, ranks, axis=1))
    better, worse, lone = np.split(parents, [crossed, 2 * crossed], axis=2)
    mutants = gaussian_mutation(lone, box, scale, random.normal(len(x), children - crossed))
    return np.concatenate((along_line(worse, better, parameters.crossover_ratio), mutants), axis=2)


SOLVER = Solver(
    "ga",
    "A plain GA followed by SQP: the baseline of decomp-ga.",
    CITATION,
    GaParameters,
    run,
    [__file__],
)
