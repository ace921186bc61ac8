"""Branch and bound on a quadratic model (Exler and Schittkowski, 2007).

The model is taken at the optimum of the continuous relaxation, and later at the incumbent. Each
leaf is solved by SQP, and its cuts join the same tree (Quesada and Grossmann, 1992).
"""

import contextlib
import heapq
import itertools
from typing import NamedTuple

import numpy as np

from cgo_cli.arrays import Floats, Integers
from cgo_cli.solvers.linear_algebra import row_norms
from cgo_cli.solvers.nlp import sqp
from cgo_cli.solvers.nlp.probe import Spent
from cgo_cli.solvers.nlp.quadratic_program import QuadraticProgram
from cgo_cli.solvers.sqp_de.cuts import Cuts, RelaxedProbe, Tangent, hessians_at
from cgo_cli.solvers.sqp_de.run import FAR, Part, PortfolioRun

RIDGE, SLACK = 1e-6, 1e-8  # in scaled units

MOST_VARIABLES = 120
RELAXED_ITERATIONS = 30
STEPS = 5  # in a turn
TURN_NODES = 400  # of one tree
LEAVES = 12  # in a row without a gain
NODE_SHARE = 0.25  # of the effort of a step of SQP
WHOLE = 1e-4  # of a level
PRIOR, LEAST_RATE = 0.1, 1e-3  # the weight of the mean pseudo-cost, and its floor on either side
FLIPS = 2  # binary variables, in a search nearby (Fischetti and Lodi, 2003)


class ConvexModel:
    """The Lagrangian's convex curvature at the centre, and all the cuts of the constraints."""

    def __init__(self, run: PortfolioRun, cuts: Cuts, centre: Tangent, flips: int) -> None:
        """At most `flips` binary variables may differ from the centre's, unless that is 0."""
        self._cuts, self._centre, self.bounds = cuts, centre, cuts.bounds(centre)
        binary = cuts.whole & (self.bounds[1] == 1)
        count = 1 if flips else 0  # of the rows that keep a point near the centre
        self._nearby = np.tile(binary * (1 - 2 * centre.z), (count, 1)), np.full(count, -flips)
        self._unit = float(row_norms(centre.gradients[:1] * centre.scale)[0]) or 1.0
        self._gradient = centre.gradients[0] * centre.scale / self._unit
        columns = np.flatnonzero(cuts.curved & (self.bounds[0] < self.bounds[1]))
        hessians = (
            hessians_at(run, centre, self.bounds, columns)
            if columns.size
            else np.zeros((len(centre.values), 0, 0))
        )
        hessians *= np.outer(centre.scale[columns], centre.scale[columns])
        self._hessian = np.zeros((len(centre.z),) * 2)
        self._weights = weights = np.eye(1, len(hessians))[0] / self._unit
        self._equalities = 1 + run.search.inequalities
        for relaxed in (False, True):  # the first program gives the multipliers for the second
            sizes, axes = np.linalg.eigh(np.tensordot(weights, hessians, 1))
            self._hessian[np.ix_(columns, columns)] = (axes * np.maximum(sizes, 0.0)) @ axes.T
            self.renew(relaxed)
            if not relaxed and (root := self._program.solve(self._slack, self._box(self.bounds))):
                shares = root.multipliers[: len(self._rows)] * self._factors
                weights[1:] = np.bincount(self._rows, shares, len(weights))[1:]

    def renew(self, relaxed: bool = True) -> None:
        """Take in new cuts. A curved equality is `relaxed` to the side that f presses against
        (Kocis and Grossmann, 1987)."""
        centre = self._centre
        rows, gradients, excess, signs, contradicted = self._cuts.around(centre)
        norms = row_norms(gradients * centre.scale)
        idle = contradicted & (rows >= self._equalities) & (signs * self._weights[rows] <= 0)
        kept = (rows > 0) & (norms > 0) & ~(idle & relaxed)
        others, others_excess = self._cuts.exclusions(centre)
        self._rows, gradients, norms = rows[kept], gradients[kept], norms[kept]
        self._factors = signs[kept] / norms
        self._slack = SLACK - np.concatenate((excess[kept] / norms, others_excess, self._nearby[1]))
        normals = np.vstack((gradients * centre.scale / norms[:, None], others, self._nearby[0]))
        self.rows = len(normals)
        self._program = QuadraticProgram(self._hessian, self._gradient, normals, RIDGE)

    def solve(self, bounds: Floats) -> tuple[Floats, float]:
        """The best point within `bounds`, and its objective: inf if there is none."""
        centre = self._centre
        if not (found := self._program.solve(self._slack, self._box(bounds))):
            return centre.z, np.inf
        rise = (self._gradient + self._hessian @ found.step / 2) @ found.step
        z = (centre.z + centre.scale * found.step).clip(*bounds)
        return z, float(centre.values[0] + self._unit * rise)

    def _box(self, bounds: Floats) -> Floats:
        lower, upper = (bounds - self._centre.z) / self._centre.scale
        box: Floats = np.array((upper, -lower)) + SLACK
        return box


class Branching(Part):
    def __init__(self, run: PortfolioRun) -> None:
        super().__init__(run)
        self._cuts, self._starts, self._modelled = run.own(Cuts), 0, -1
        self._tree: _Tree | None = None

    def improve(self, allowance: int) -> None:
        run, cuts = self.run, self._cuts
        if cuts.applicable and run.search.variables <= MOST_VARIABLES:
            with contextlib.suppress(Spent):
                # The first tree, which often settles the matter, is not cut short for time.
                for _ in range(STEPS):
                    if run.has_time or not self._starts:
                        self._take_step()
            self.may_rest = not (cuts.convex and self._tree and self._tree.nodes)

    def _take_step(self) -> None:
        """A convex problem has one relaxed optimum. Any other is relaxed from several starts."""
        run, cuts, incumbent = self.run, self._cuts, self.run.incumbent
        unfinished = self._tree if self._tree and self._tree.nodes else None
        if self._starts and self._modelled < incumbent.gains and incumbent.feasible:
            # A model at the incumbent may see more. Beside an unfinished tree, it looks nearby.
            self._modelled, centre = incumbent.gains, cuts.add(incumbent.best)
            if centre and unfinished:
                _Tree(run, cuts, centre, FLIPS).search(hurried=False)
            else:
                self._new_tree(centre)
        elif not (self._starts and cuts.convex):
            self._new_tree(self._relaxed(), hurried=self._tree is not None)
        elif unfinished:
            unfinished.search()

    def _new_tree(self, centre: Tangent | None, hurried: bool = True) -> None:
        if centre and not self._cuts.linear.all():
            self._tree = _Tree(self.run, self._cuts, centre)
            self._tree.search(hurried)

    def _relaxed(self) -> Tangent | None:
        run, cuts, start = self.run, self._cuts, self.run.incumbent.best
        if self._starts:
            cuts.forget()
            run.use_scaling(self._starts)
            start = run.evaluate_random()
        self._starts += 1
        if not (tangent := cuts.add(start)) or cuts.linear.all():
            return None
        probe = RelaxedProbe(run, start, tangent, np.flatnonzero(cuts.curved[cuts.whole]))
        sqp.descend(probe, np.inf, FAR, RELAXED_ITERATIONS)
        run.incumbent.offer(probe.best)
        run.count_effort(probe.gradients, len(probe.free), len(tangent.values))
        return cuts.add(run.evaluate(probe.whole_point(probe.latest[:, None])))


class _Node(NamedTuple):
    bound: float  # its parent's
    number: int
    bounds: Floats
    column: int = 0  # in which it was split off,
    move: float = 0.0  # and how far that has to go


class _Tree:
    """Takes the node of least bound, and dives from it."""

    def __init__(self, run: PortfolioRun, cuts: Cuts, centre: Tangent, flips: int = 0) -> None:
        self._run, self._cuts, self._model = run, cuts, ConvexModel(run, cuts, centre, flips)
        self._numbers = itertools.count()
        self.nodes = [_Node(-np.inf, next(self._numbers), self._model.bounds)]
        self._rises = np.zeros((2, len(centre.z)))  # in the bound per level, down and up, summed
        self._counts = np.zeros((2, len(centre.z)))

    def search(self, hurried: bool = True) -> None:
        run, cuts, idle = self._run, self._cuts, 0
        node = None
        for _ in range(TURN_NODES):
            node = node or heapq.heappop(self.nodes)
            if node.bound >= run.incumbent.bar:
                self.nodes.clear()
                return
            run.count_effort(NODE_SHARE, node.bounds.shape[1], self._model.rows)
            z, bound = self._model.solve(node.bounds)
            self._learn(node, bound)
            bounds, node = node.bounds, None
            offsets = np.where(cuts.whole, z - np.rint(z), 0.0)
            if bound >= run.incumbent.bar:
                pass
            elif np.abs(offsets).max() > WHOLE:
                node, other = self._split(bounds, z, bound, np.flatnonzero(np.abs(offsets) > WHOLE))
                heapq.heappush(self.nodes, other)
            elif not cuts.was_tried(z - offsets):
                heapq.heappush(self.nodes, _Node(bound, next(self._numbers), bounds))
                idle = 0 if self._gains_at(z - offsets) else idle + 1
            going = run.has_time if hurried else run.search.running and run.allowance_left > 0
            if not (going and idle < LEAVES and (node or self.nodes)):
                break
        if node:
            heapq.heappush(self.nodes, node)

    def _gains_at(self, z: Floats) -> bool:
        gains, point = self._run.incumbent.gains, self._cuts.solve_at(z)
        if not self._cuts.linear[1:].all():
            self._cuts.add(point)
        self._model.renew()
        return self._run.incumbent.gains > gains

    def _learn(self, node: _Node, bound: float) -> None:
        if node.move and (bound := min(bound, self._run.incumbent.bar)) < np.inf:
            place = int(node.move > 0), node.column
            self._rises[place] += max(bound - node.bound, 0.0) / abs(node.move)
            self._counts[place] += 1

    def _split(self, bounds: Floats, z: Floats, bound: float, columns: Integers) -> list[_Node]:
        """Branch by pseudo-costs (Bénichou et al., 1971). The side to dive into comes first."""
        usual = (self._rises.sum(axis=1) / self._counts.sum(axis=1).clip(1))[:, None]
        usual = np.maximum(usual, LEAST_RATE * usual.max()) if usual.any() else np.ones((2, 1))
        rates = ((self._rises + PRIOR * usual) / (self._counts + PRIOR))[:, columns]
        targets = np.array([np.floor(z[columns]), np.ceil(z[columns])])
        costs = rates * np.abs(targets - z[columns])
        best = int(costs.prod(axis=0).argmax())
        column, sides = int(columns[best]), []
        for side in (0, 1):
            part, target = bounds.copy(), targets[side, best]
            part[1 - side, column] = target
            sides.append(_Node(bound, next(self._numbers), part, column, target - z[column]))
        return sides[::-1] if z[column] - targets[0, best] > 0.5 else sides
