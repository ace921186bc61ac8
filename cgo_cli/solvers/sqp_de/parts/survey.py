"""Where a uniform sample of the box suggests starting a local search."""

import numpy as np

from cgo_cli.arrays import Floats, Integers
from cgo_cli.search.population import Population
from cgo_cli.solvers.sqp_de.run import NEAR, Part

FEWEST_POINTS, MOST_POINTS = 20, 2_000
SAMPLE_SHARE = 0.25  # of the evaluations that are left
STARTS = 3
MOST_VARIABLES = 50  # with more, all points are about equally far apart


class Survey(Part):
    """Descends from the telling points of a uniform sample."""

    def improve(self, allowance: int) -> None:
        run = self.run
        size = min(MOST_POINTS, int(SAMPLE_SHARE * (run.search.budget - run.used)))
        width = run.upper - run.lower
        if size < FEWEST_POINTS or len(width) > MOST_VARIABLES or not run.can_descend:
            return
        unit = run.random.random((size, len(width))) * (width > 0)
        sample = run.evaluate(run.reading.points(unit.T))
        run.allow(allowance)
        run.incumbent.offer(sample.best_member())
        for index in isolated_members(sample, unit, STARTS):
            run.start_from(sample.member(index), NEAR)


def isolated_members(sample: Population, unit: Floats, count: int) -> Integers:
    """The good members that are furthest from any better one (Preuss, 2010).

    They mark valleys that are too narrow for random starts, and too high for DE. `unit` has the
    points in the unit box, (members, variables).
    """
    order = sample.order()[0, : sample.size // 3]
    ranked = unit[order]
    squares = (ranked * ranked).sum(axis=1)
    distances = squares - 2 * ranked[1:] @ ranked.T  # squared, less the member's own square
    better = np.tri(len(order) - 1, len(order), dtype=np.bool_)
    gaps = squares[1:] + distances.min(axis=1, where=better, initial=np.inf)
    members: Integers = order[1:][np.argsort(-gaps, kind="stable")[:count]]
    return members
