"""Tangents in all variables, and the cuts that they give on where the discrete ones can be.

A discrete variable's slope comes from its neighbours on the grid.
"""

from typing import NamedTuple

import numpy as np

from cgo_cli.arrays import Floats, Integers, Mask
from cgo_cli.evaluation.search.population import Population
from cgo_cli.solvers.linear_algebra import row_norms
from cgo_cli.solvers.nlp.probe import Probe, Spent
from cgo_cli.solvers.nlp.restoration import Constraints
from cgo_cli.solvers.sqp_de.run import FAR, PortfolioRun

LONGER_STEP = 30  # times SQP's difference step, so that rounding does not look like curvature
CURVATURE_STEP = 2e-3  # of a continuous variable's scale

SAME = 1e-5  # relatively: gradients this near are those of one linear function
INEXACT = 1e-3  # of the change that a cut predicts: what finite differences may miss
MEMORY = 30  # tangents
OPEN_REACH = 1e3  # times its size: how far an open variable may move
MOST_LEVELS = 1e6  # and an open discrete one
MOST_VARIABLES = 1_000


class Tangent(NamedTuple):
    """The rows f, g..., h... near a point. In `z`, a discrete variable is its level."""

    z: Floats
    values: Floats
    gradients: Floats  # (rows, variables)
    scale: Floats  # a unit for each variable


def tangent_at(run: PortfolioRun, point: Population) -> Tangent | None:
    """None if the point is undefined. It raises Spent if the evaluations run out."""
    values, x, rows = point.values[:, 0, 0], point.x[:, 0], run.grid.rows
    if values[0] == np.inf:
        return None
    probe, gradients = run.probe(point), np.zeros((len(values), len(x)))
    gradients[:, probe.free] = probe.jacobian(probe.start, LONGER_STEP * probe.width)
    gradients[:, rows] = grid_jacobian(run, x, values, np.arange(len(rows)))
    z, scale = x[:, 0].copy(), np.ones(len(x))
    z[rows], scale[probe.free] = run.grid.levels(x)[:, 0], probe.width
    return Tangent(z, values, gradients, scale)


def grid_jacobian(run: PortfolioRun, x: Floats, values: Floats, columns: Integers) -> Floats:
    """The mean rise per level to the neighbours of `x` in these discrete variables."""
    grid, levels = run.grid, run.grid.levels(x)
    able = np.concatenate((levels[columns, 0] < grid.last[columns, 0], levels[columns, 0] > 0))
    steps = np.eye(grid.variables)[:, columns]
    rises = np.full((len(values), len(able)), np.inf)
    if able.any():
        points = _evaluated(run, grid.points(levels + np.hstack((steps, -steps))[:, able], x))
        rises[:, able] = np.where(points.f < np.inf, points.values[:, 0] - values[:, None], np.inf)
    rises = rises.reshape(len(values), 2, -1) * [[1], [-1]]
    known = np.isfinite(rises)
    gradients: Floats = rises.sum(axis=1, where=known) / np.maximum(known.sum(axis=1), 1)
    return gradients


def hessians_at(run: PortfolioRun, centre: Tangent, bounds: Floats, columns: Integers) -> Floats:
    """Second differences (rows, columns, columns), by steps that stay within `bounds`."""
    count, z = len(columns), centre.z
    whole = np.isin(columns, run.grid.rows)
    steps = np.where(
        whole, 1.0, max(CURVATURE_STEP, run.stencil.least_step) * centre.scale[columns]
    )
    up, down = (bounds[1] - z)[columns], (z - bounds[0])[columns]
    steps *= np.where(up >= down, 1, -1)
    first, second = np.triu_indices(count)
    moves = np.zeros((len(z), count))
    moves[columns, np.arange(count)] = steps
    moves = np.hstack((moves, moves[:, first] + moves[:, second]))
    rises = _evaluated(run, point_at(run, z[:, None] + moves)).values[:, 0] - centre.values[:, None]
    hessians = (rises[:, count:] - rises[:, first] - rises[:, second]) / (
        steps[first] * steps[second]
    )
    hessians[:, (first == second) & (np.maximum(up, down) < 2 * np.abs(steps))[first]] = 0.0
    tensor = np.zeros((len(rises), count, count))
    tensor[:, first, second] = tensor[:, second, first] = np.where(
        np.isfinite(hessians), hessians, 0.0
    )
    return tensor


def point_at(run: PortfolioRun, z: Floats) -> Floats:
    """From levels to coordinates, (variables, points)."""
    x = z.copy()
    x[run.grid.rows] = run.grid.coordinates(z[run.grid.rows])
    return x


def _evaluated(run: PortfolioRun, x: Floats) -> Population:
    if not run.search.running:
        raise Spent
    points = run.evaluate(x)
    run.incumbent.offer(points.best_member())
    return points


class RelaxedProbe(Probe):
    """Discrete variables move freely: between their levels, values follow their gradients."""

    def __init__(
        self, run: PortfolioRun, start: Population, tangent: Tangent, curved: Integers
    ) -> None:
        """`curved` are the discrete variables whose gradients vary, by their place in the grid."""
        grid, half = run.grid, run.search.step / 2
        self._run, self._curved = run, curved
        self._gradients = tangent.gradients[:, grid.rows].copy()
        super().__init__(
            run.search, start, run.lower, run.upper, run.allowance_left, run.scaling.widest
        )
        self.stencil, self._continuous = run.stencil, np.arange(len(self.free))
        free = np.concatenate((self.free, grid.rows))
        self.latest = point_at(run, tangent.z[:, None])[free, 0]
        self.move_only(free, (run.lower + half)[free], (run.upper - half)[free], self.latest)
        self._values = {self.start.tobytes(): tangent.values}

    def values_of(self, x: Floats) -> Floats:
        values: Floats = super().values_of(x) + self._gradients @ self._fractions(x)
        return values

    def jacobian(self, x: Floats, scale: Floats) -> Floats:
        run, fractions, self.latest = self._run, self._fractions(x[:, None])[:, 0], x
        if self._curved.size:
            on_grid, whole = (
                self.values(x) - self._gradients @ fractions,
                self.whole_point(x[:, None]),
            )
            self._gradients[:, self._curved] = grid_jacobian(run, whole, on_grid, self._curved)
            self._values = {x.tobytes(): on_grid + self._gradients @ fractions}
        gradients = self._gradients / run.search.step[run.grid.rows]
        self._jacobians[x.tobytes()] = np.hstack(
            (self._jacobian_columns(x, scale, self._continuous), gradients)
        )
        return self._jacobians[x.tobytes()]

    def _fractions(self, x: Floats) -> Floats:
        """How far each discrete variable is above its nearest level, in levels."""
        grid, whole = self._run.grid, self.whole_point(x)
        offsets = whole[grid.rows] - grid.coordinates(grid.levels(whole))
        fractions: Floats = offsets / self._run.search.step[grid.rows, None]
        return fractions


class CutRows(NamedTuple):
    """Cut k is `excess[k] + gradients[k] @ (z - centre) <= 0`. Row 0 has f's rise."""

    rows: Integers
    gradients: Floats
    excess: Floats
    signs: Floats  # -1 for the lower side of an equality
    contradicted: Mask  # of the centre's, those that another point contradicts


class Cuts:
    """A row that has shown no curvature is one constraint. Any other gives a cut at each tangent,
    unless another point shows that cut to be false (Kravanja and Grossmann, 1994)."""

    def __init__(self, run: PortfolioRun) -> None:
        search, self._run = run.search, run
        constraints = Constraints.of(search)
        self._rows, self._signs = np.append(0, constraints.rows), np.append(1.0, constraints.signs)
        self.whole: Mask = np.isin(np.arange(search.variables), run.grid.rows)
        self.linear: Mask = np.ones(1 + search.inequalities + search.equalities, dtype=bool)
        self.curved: Mask = np.zeros(search.variables, dtype=bool)  # variables whose gradients vary
        self.convex = True  # so far as the tangents show
        self.applicable = bool(run.grid.variables and search.variables <= MOST_VARIABLES)
        self._first: Tangent | None = None
        self._tangents: list[Tangent] = []
        self._tried: list[Floats] = []

    def add(self, point: Population) -> Tangent | None:
        """Take the tangent at a point. One at a random point tells what is linear."""
        run = self._run
        self._first = first = self._first or tangent_at(run, run.evaluate_random())
        if (tangent := tangent_at(run, point)) is None:
            return None
        if first is None:
            self.linear[:], self.curved[:], self.convex, self._first = False, True, False, tangent
        else:
            scale, move = np.minimum(first.scale, tangent.scale), tangent.z - first.z
            size = np.minimum(
                row_norms(first.gradients * scale), row_norms(tangent.gradients * scale)
            )
            differs = np.abs(tangent.gradients - first.gradients) * scale > SAME * size[:, None]
            miss = first.values + tangent.gradients @ move - tangent.values  # convex rows: >= 0
            change = np.abs(tangent.gradients) @ np.abs(move) + size
            self.linear &= np.abs(miss) <= SAME * change
            above = np.where(np.arange(len(miss)) > run.search.inequalities, -np.abs(miss), miss)
            self.convex &= bool((above >= -INEXACT * change).all())
            self.linear &= ~differs.any(axis=1)
            self.curved |= differs.any(axis=0)
        self._tangents = [*self._tangents[1 - MEMORY :], tangent]
        return tangent

    def forget(self) -> None:
        self._tangents, self._tried = [], []

    def was_tried(self, z: Floats) -> bool:
        return any((each == z[self.whole]).all() for each in self._tried)

    def solve_at(self, z: Floats) -> Population:
        """Hold the discrete variables of `z`, and descend in the others."""
        run = self._run
        self._tried.append(z[self.whole])
        point = run.evaluate(point_at(run, z[:, None]))
        run.incumbent.offer(point)
        return run.descend(point, FAR).best if run.can_descend else point

    def bounds(self, centre: Tangent) -> Floats:
        """The bounds of z, (2, variables)."""
        run = self._run
        bounds = np.array([run.lower, run.upper])
        for rows in run.search.permutations:
            bounds[:, rows] = centre.z[rows]
        bounds[0, self.whole], bounds[1, self.whole] = 0, run.grid.last[:, 0]
        reach = np.where(self.whole, MOST_LEVELS, OPEN_REACH * centre.scale)
        return bounds.clip(centre.z - reach, centre.z + reach)

    def around(self, centre: Tangent) -> CutRows:
        """The centre's own cuts, and then the others that hold at every tangent's point."""
        tangents = [centre, *(each for each in self._tangents if each is not centre)]
        z, values, gradients, _ = (np.array(each) for each in zip(*tangents, strict=True))
        values = values[:, self._rows] * self._signs
        values[:, 0] -= centre.values[0]
        gradients = gradients[:, self._rows] * self._signs[:, None]  # (tangents, cuts, variables)
        moves = z.T[None] - z[:, :, None]  # (tangents, variables, points)
        predicted = values[:, :, None] + gradients @ moves
        uncertainty = INEXACT * np.abs(gradients) @ np.abs(moves)
        holds = (predicted - uncertainty <= values.T).all(axis=2)
        keep = holds & ~self.linear[self._rows]
        keep[0] = True
        excess = predicted[:, :, 0] - self._run.search.equality_tolerance * self._is_equality
        rows, signs = (
            np.broadcast_to(each, keep.shape)[keep] for each in (self._rows, self._signs)
        )
        return CutRows(
            rows, gradients[keep], excess[keep], signs, (~holds & ~self.linear[self._rows])[keep]
        )

    def exclusions(self, centre: Tangent) -> tuple[Floats, Floats]:
        """Slopes and excesses that rule out each tried corner of the grid (Balas and Jeroslow)."""
        tried = np.array(self._tried).reshape(-1, self._run.grid.variables)
        signs = (tried == self._run.grid.last.T) - (tried == 0).astype(float)
        corners = signs.all(axis=1)
        gradients = np.zeros((corners.sum(), len(self.whole)))
        gradients[:, self.whole] = signs[corners]
        return gradients, 1 + (signs * (centre.z[self.whole] - tried))[corners].sum(axis=1)

    @property
    def _is_equality(self) -> Mask:
        return self._rows > self._run.search.inequalities
