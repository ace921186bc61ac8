"""The constraints as inequalities, and Newton steps that restore a point's feasibility."""

from dataclasses import dataclass

import numpy as np

from cgo_cli.arrays import ZERO, Floats, Integers, most
from cgo_cli.evaluation.search.search import Search
from cgo_cli.solvers.linear_algebra import row_norms
from cgo_cli.solvers.nlp.probe import Probe
from cgo_cli.solvers.nlp.quadratic_program import shortest_step

NEWTON_STEPS = 6
NUDGES = 20
MARGIN_GROWTH, MARGIN_SHARE = 4.0, 1e-3  # with each step, and of the violation: aiming inside
# As shares of the variables' ranges:
ROUNDING = 1e-9  # a violation that rounding may have left
STALLED = 1e-10  # a violation above this must shrink with each step
LEAST_INFLUENCE = 1e-4  # of a gradient's norm: a variable with less cannot mend the constraint


@dataclass(frozen=True)
class Constraints:
    """Each constraint is `sign * (values[row] - limit) <= 0`. An equality's band makes two."""

    rows: Integers
    signs: Floats
    limits: Floats

    @classmethod
    def of(cls, search: Search, share: float = 1.0) -> "Constraints":
        """Equalities get this share of their tolerance."""
        banded = 1 + search.inequalities + np.arange(search.equalities)
        rows = np.concatenate((np.arange(1, 1 + search.inequalities), banded, banded))
        signs, widths = np.ones(len(rows)), np.zeros(len(rows))
        signs[len(rows) - len(banded) :] = -1.0
        widths[search.inequalities :] = share * search.equality_tolerance
        return cls(rows, signs, signs * widths)

    def excess(self, values: Floats) -> Floats:
        return self.signs * (values.take(self.rows) - self.limits)

    def gradients(self, jacobian: Floats) -> Floats:
        return self.signs[:, None] * jacobian.take(self.rows, 0)


class Restoration:
    """Steps to feasible points. SQP nears a constraint from outside, and stops short of it."""

    def __init__(self, probe: Probe) -> None:
        self._probe, self._constraints = probe, Constraints.of(probe.search)
        widths = np.abs(self._constraints.limits)
        self._most_margins = np.where(widths > 0, widths / 2, np.inf)

    def restore(self, x: Floats, jacobian: Floats) -> None:
        """Take Newton steps from `x` until it is feasible."""
        probe, constraints = self._probe, self._constraints
        excess = constraints.excess(probe.values(x))
        if not (len(excess) and most(excess) > 0):
            return
        gradients, norms = self._linearised(jacobian)
        normals = gradients * probe.width / norms[:, None]
        rounding = np.abs(gradients).dot(np.spacing(np.abs(x)))
        if probe.stencil.least_step:
            rounding += np.take(probe.stencil.noise, constraints.rows)
        rounding, ceiling, earlier = rounding / norms, self._most_margins / norms, np.inf
        for attempt in range(NEWTON_STEPS):
            distances = excess / norms
            if not 0 < (worst := most(distances)) < max(earlier, STALLED):
                return
            earlier, room = worst, probe.room(x)
            margin = np.minimum(MARGIN_GROWTH**attempt * (rounding + MARGIN_SHARE * worst), ceiling)
            step = shortest_step(normals, -distances - margin, room)
            # Constraints that leave no interior, such as x <= 0 on [0, 1], can take no margin.
            if step is None:
                step = shortest_step(normals, -distances - margin * (distances > 0), room)
            if step is None and (step := shortest_step(normals, -distances, room)) is None:
                return
            x, values = probe.settle(probe.snap(x + probe.width * step))
            if values.item(0) == np.inf:
                return
            excess = constraints.excess(values)

    def nudge(self, jacobian: Floats) -> None:
        """Mend what rounding leaves of the best point's violation, by one variable at a time.

        Two constraints may leave no room between them, and a step in several variables then rounds
        past it.
        """
        probe, (gradients, norms) = self._probe, self._linearised(jacobian)
        for _ in range(NUDGES):
            if not 0 < (before := probe.best.key[0]) < np.inf:
                return
            x = probe.best.x[probe.free, 0, 0]
            excess = self._constraints.excess(probe.best.values[:, 0, 0])
            if not 0 < most(excess / norms) < ROUNDING:
                return
            gradient = gradients[worst := excess.argmax()]
            chosen = np.flatnonzero(np.abs(gradient) * probe.width > LEAST_INFLUENCE * norms[worst])
            points = x[:, None].repeat(len(chosen), axis=1)
            moved = (x - excess[worst] / gradient).clip(probe.lower, probe.upper)
            points[chosen, np.arange(len(chosen))] = probe.snap(moved)[chosen]
            if chosen.size:
                probe.values_of(points)
            if not probe.best.key[0] < before:
                return

    def _linearised(self, jacobian: Floats) -> tuple[Floats, Floats]:
        """The gradients, and the norms that turn each excess into a share of the ranges."""
        gradients = self._constraints.gradients(jacobian)
        norms = row_norms(gradients * self._probe.width)
        norms[norms == ZERO] = 1.0
        return gradients, norms
