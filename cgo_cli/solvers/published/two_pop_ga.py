"""A GA with a second population that holds only feasible points.

Rule numbers are the paper's. docs/solvers/two-pop-ga.md lists our choices.
"""

import math
from functools import partial
from typing import Literal

import numpy as np

from cgo_cli.arrays import ZERO, Floats, Mask
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.population import MERIT, VIOLATION, Population, gather, ranking
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Share, Solver, parameter
from cgo_cli.files.validation import Count, Number
from cgo_cli.references import Reference
from cgo_cli.solvers.operators.generations import (
    POPULATION,
    PopulationParameters,
    SearchSpace,
    generations,
    initial_points,
)
from cgo_cli.solvers.operators.genetic import (
    along_line,
    precedes,
    redraw_genes,
    tournament,
)

CITATION = Reference(
    "Tenenev, V. A. and Shaura, A. S.",
    "Solving general nonlinear programming problems with a genetic algorithm (in Russian)",
    2019,
    "Intellektual'nyye sistemy v proizvodstve",
    pages="137-142",
    doi="10.22213/2410-9304-2019-4-137-142",
)

# How far beyond either parent a child may lie, as a share of the distance between them.
LINE_REACH, BLEND_REACH = 1.25, 0.7
# δ, as a share of each variable's range: it grows after a success and shrinks after a failure.
LARGEST_REACH, SMALLEST_REACH = 0.1, 1e-9
REACH_GROWTH, REACH_DECAY = 1.5, 0.9
STALL_GENERATIONS = 30
UNFILLED = (
    "The second population could not be filled with feasible points, so it holds the least"
    " violating ones."
)

Rule = Literal["violation", "count"]


class TwoPopParameters(PopulationParameters):
    population: Count = parameter(300, POPULATION, ge=4)
    feasible_share: Number = parameter(
        0.3, "The share of the population in the second part.", gt=0, le=0.5
    )
    infeasible_rule: Rule = parameter(
        "violation",
        "Two infeasible points compare by total violation (rule 4) or by the count of"
        " constraints met (rule 5). The other rule breaks ties.",
    )
    line_share: Share = parameter(0.7, "The share of children that lie on their parents' line.")
    mutation_rate: Share = parameter(0.05, "The genes redrawn, per child.")
    fill_share: Number = parameter(
        0.1, "The share of the remaining budget that one filling of that part may use.", gt=0, le=1
    )
    stagnation: Count = parameter(
        500, "Renew the second part when this many generations bring no better point.", ge=1
    )
    local_population: Count = parameter(20, "Members of the small GA around the best point.", ge=2)
    local_generations: Count = parameter(
        1, "Generations of that GA, in each main one; 0 turns it off."
    )

    @property
    def second_size(self) -> int:
        return max(round(self.feasible_share * self.population), 1)

    @property
    def first_size(self) -> int:
        return self.population - self.second_size

    @property
    def width(self) -> int:
        return max(self.population, self.local_population)


def run(search: Search, parameters: TwoPopParameters) -> None:
    box, size = search.box, parameters.first_size
    first = evaluate(search, initial_points(search, box, size))
    population = first.join(find_feasible(search, box, search.active, 0, parameters))
    reach = np.full((search.runs, 1), LARGEST_REACH)
    earlier_best = population.best_member()
    local_cost = parameters.local_population * (parameters.local_generations + 1)
    planned = parameters.planned_generations(search.budget, size + local_cost)
    score = partial(count_broken, search)
    space = SearchSpace(box, parameters, planned, score, Population.best_member)
    for generation in generations(search, parameters.generations):
        box = space.box
        # Parents come from both parts, but children replace only members of the first.
        children = evaluate(search, offspring(search, population, size, box, parameters))
        admit(population, children, parameters.infeasible_rule)
        if parameters.local_generations:
            reach = improve_best(search, population, box, reach, parameters)
        space.reduce_after(generation, search, population)
        if generation % parameters.stagnation == 0:
            best = population.best_member()
            stagnant = ~best.beats(earlier_best) & search.active[:, None]
            earlier_best = best
            if stagnant.any():
                renewed = find_feasible(search, space.box, stagnant[:, 0], generation, parameters)
                places = np.broadcast_to(np.arange(size, population.size), renewed.f.shape)
                population.replace(renewed, stagnant & (renewed.violation == 0), places)
        search.show(population, share_of=size)
    note_second_part(search, population, size)


def note_second_part(search: Search, population: Population, first_size: int) -> None:
    """Tell how good the second part's best point is, as the paper does for g14."""
    f = np.where(population.violation == 0, population.f, np.inf)[:, first_size:].min(axis=1)
    for run in np.flatnonzero(f < np.inf).tolist():
        text = f"The second population's best point has a minimised objective of {f[run]:.7g}."
        search.subset([run]).note(text)


def improve_best(
    search: Search, population: Population, box: Box, reach: Floats, parameters: TwoPopParameters
) -> Floats:
    """Run a small GA within best ± δ, put any gain in the first part, and return the next δ."""
    place = population.best()
    best = population.take(place)
    near = box.around(best.x, reach)
    size = parameters.local_population
    local = evaluate(search, near.sample(search.random, size - 1)).join(best)
    for _ in range(parameters.local_generations):
        children = evaluate(search, offspring(search, local, size, near, parameters))
        admit(local, children, parameters.infeasible_rule)
    found = local.best_member()
    gained = found.beats(best)
    in_second_part = place >= parameters.first_size
    worst = population.violation[:, : parameters.first_size].argmax(axis=1, keepdims=True)
    population.replace(found, gained, np.where(in_second_part, worst, place))
    reach = np.minimum(reach * np.where(gained, REACH_GROWTH, REACH_DECAY), LARGEST_REACH)
    return np.where(reach < SMALLEST_REACH, LARGEST_REACH, reach)


def find_feasible(
    search: Search, box: Box, runs: Mask, generation: int, parameters: TwoPopParameters
) -> Population:
    """A new second part for the chosen runs. Places left over get the least violating points.

    A few samples evolve side by side. One that holds a feasible point, or has stalled, gives up its
    best point and is redrawn.
    """
    size = parameters.second_size
    count = math.ceil(parameters.first_size / size)
    islands, boxes = search.branch("fill", generation, islands=count), box.repeat(count)
    limit = search.used + parameters.fill_share * (search.budget - search.used)
    working = runs.repeat(count)[:, None].repeat(size, axis=1)
    samples = evaluate(islands, boxes.sample(islands.random, size), working)
    part = samples.like(np.full((len(samples.data), search.runs, size), np.inf))
    least, stalled_for = np.full(islands.runs, np.inf), np.zeros(islands.runs, dtype=np.intp)
    while True:
        violation = samples.violation.min(axis=1)
        stalled_for = np.where(violation < least, 0, stalled_for + 1)
        ended = working[:, 0] & ((violation == 0) | (stalled_for >= STALL_GENERATIONS))
        least = np.where(ended, np.inf, violation)
        if ended.any():
            best = samples.best_member()
            best.violation[~ended] = np.inf
            part = least_violating(part, best)
        unfilled = part.violation[:, -1] > 0
        working &= (unfilled & search.active & (search.used < limit)).repeat(count)[:, None]
        if not working.any():
            break
        x = offspring(islands, samples, size, boxes, parameters)
        x[:, ended] = boxes.sample(islands.random, size)[:, ended]
        children = evaluate(islands, x, None if working.all() else working)
        samples.replace(children, working & ended[:, None])
        admit(samples, children, parameters.infeasible_rule)
    search.note(UNFILLED, runs & unfilled)
    return least_violating(part, samples)


def least_violating(part: Population, newcomers: Population) -> Population:
    """Let the points of each run's islands into `part`, which keeps its size and is sorted."""
    pool = part.join(newcomers.like(newcomers.data.reshape(*part.data.shape[:2], -1)))
    return pool.take(ranking(pool.violation)[:, : part.size])


def offspring(
    search: Search, population: Population, count: int, box: Box, parameters: TwoPopParameters
) -> Floats:
    """Cross each of the first `count` members with a tournament's winner from all members."""
    random, keys = search.random, tournament_keys(population, parameters.infeasible_rule)
    mates = tournament(keys, random.integers(population.size, 2, count))
    # Children on their parents' line can follow a narrow feasible set. The others blend each
    # variable apart, which explores.
    on_line = round(parameters.line_share * count)
    weights = np.empty((search.variables, *mates.shape))
    weights[:, :, :on_line] = random.uniform(on_line) * (1 + 2 * LINE_REACH) - LINE_REACH
    blends = random.uniform(search.variables, count - on_line)
    weights[:, :, on_line:] = blends * (1 + 2 * BLEND_REACH) - BLEND_REACH
    x = along_line(population.x[:, :, :count], gather(population.x, mates), weights)
    if box is not search.box:  # the evaluator clips to the whole box
        box.clip(x, out=x)
    redraw_genes(x, box, math.ceil(parameters.mutation_rate * count), random)
    return x


def admit(population: Population, children: Population, rule: Rule) -> None:
    """Each child takes the place of the member in its own position, if it wins their tournament."""
    holders = tournament_keys(population, rule)[:, :, : children.size].copy()
    wins = precedes(tournament_keys(children, rule), holders)
    population.replace(children, wins)


def tournament_keys(points: Population, rule: Rule) -> Floats:
    """Rows to compare in order. Feasible points have two zeros, so rules 1 to 3 follow."""
    rows = [VIOLATION, MERIT] if rule == "violation" else [MERIT, VIOLATION]
    return points.data.take([*rows, points.variables], axis=0)  # then f


def evaluate(search: Search, x: Floats, counted: Mask | None = None) -> Population:
    return count_broken(search, search.evaluate(x, counted))


def count_broken(search: Search, points: Population) -> Population:
    """Keep the number of constraints that each point breaks as its merit."""
    excess = search.excess(points.constraints) if search.equalities else points.g
    broken = (excess > ZERO).view(np.uint8)
    points.merit[...] = np.add.reduce(broken, 0, np.min_scalar_type(len(broken)))
    return points


SOLVER = Solver(
    "two-pop-ga",
    "A GA with feasibility tournaments and a second, feasible-only population.",
    CITATION,
    TwoPopParameters,
    run,
    [__file__],
)
