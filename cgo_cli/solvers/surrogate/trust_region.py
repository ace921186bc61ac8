"""A local search on a model that is fitted anew for each step (Wild and others, 2008)."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from cgo_cli.arrays import TINY, Floats
from cgo_cli.solvers.nlp.sqp import usable_share
from cgo_cli.solvers.surrogate.archive import Archive
from cgo_cli.solvers.surrogate.rbf import LOCAL, RbfModel

FIRST_RADIUS, LARGEST_RADIUS, LEAST_RADIUS = 0.2, 0.5, 1e-6
SHRINKAGE, STANDSTILL = 0.7, 0.3  # factors on the radius: after a loss, and if there is no step
POOR, GOOD = 0.1, 0.5  # shares of the promised gain
SHORTEST_STEP = 1e-3  # of the radius
MARGIN = 0.5  # of its last error, by which a step keeps inside each constraint
NEARBY, POISED = 3.0, 0.02  # radii, and the least eigenvalue at which calls so near span the space
RETREATS = 3  # halvings of a step that ends next to a failed call

PENALTY = 1e3  # on the worst violation, where f and each constraint vary by 1 within the box
BAND = 1 - 1e-3  # of an equality's tolerance
ITERATIONS = 60
LEAST_WEIGHT = 0.3  # in the same units


class ModelOptimum(NamedTuple):
    point: Floats
    weights: Floats  # of each constraint's excess in a merit function, from its multiplier


class _Trial(NamedTuple):
    step: ModelOptimum
    model: RbfModel


class TrustRegion:
    """Its centre is one of the archive's calls. The radius is half the side of a box."""

    holds = False  # whether the discrete variables keep their values

    def __init__(
        self, archive: Archive, centre: int, random: np.random.Generator, radius: float
    ) -> None:
        self._archive, self._random = archive, random
        self.centre, self.radius = centre, min(max(radius, FIRST_RADIUS / 20), FIRST_RADIUS)
        self.calls, self.promised = 0, np.inf
        self._trusted, self._steps = True, 0
        self._errors = np.zeros(archive.values.shape[1])
        self._trial: _Trial | None = None

    @property
    def point(self) -> Floats:
        point: Floats = self._archive.points[self.centre]
        return point

    @property
    def ended(self) -> bool:
        return self.radius <= LEAST_RADIUS

    def propose(self) -> Floats | None:
        """The model's best point, or one that makes the model better. None once it has ended."""
        archive, self._trial = self._archive, None
        while not self.ended:
            if not self._trusted and (spreading := self.spreading_point(POISED)) is not None:
                self._trusted = True
                return spreading
            model = RbfModel(archive, self.point, self.radius, LOCAL)
            reach = np.maximum(self.radius, archive.steps)
            self._steps += 1
            if (self.holds or self._steps % 2 == 0) and not archive.discrete.all():
                reach[archive.discrete] = 0.0
            point, weights = best_on_model(
                archive, model, self.point, reach, MARGIN * self._errors[1:]
            )
            for _ in range(RETREATS):
                (distance,), (fails,) = archive.distances(point[None])
                point = archive.snapped((point + self.point)[None] / 2)[0] if fails else point
            if distance > (
                1e-12 if archive.violations[self.centre] else SHORTEST_STEP * self.radius
            ):
                self._trial = _Trial(ModelOptimum(point, weights), model)
                return point
            self._errors *= STANDSTILL**2
            self._trusted, self.radius = False, self.radius * STANDSTILL
        return None

    def learn(self, call: int | None) -> float:
        """Return the proposed point's gain. `call` is its place, or None if it failed."""
        self.calls += 1
        if self._trial is None:
            self.radius *= SHRINKAGE if call is None else 1.0
            return 0.0
        archive, ((point, weights), model) = self._archive, self._trial
        length = min(float(np.abs(point - self.point).max()), self.radius)
        if call is None:
            self._trusted, self.radius = False, max(length, self.radius / 4) / 2
            return 0.0

        def merit(warped: Floats) -> float:
            first = 1 + archive.search.inequalities
            bands = model.warped(np.full(len(warped), archive.search.equality_tolerance))[first:]
            excess = np.append(warped[1:first], np.abs(warped[first:]) - bands)
            return float(warped[0] + weights @ excess.clip(min=0))

        before, after = (merit(model.warped(archive.values[each])) for each in (self.centre, call))
        predicted, gain = model.predict(point[None])[0], before - after
        self._errors = np.abs(model.unwarped(predicted) - archive.values[call])
        self.promised = before - merit(predicted)
        self._trusted = gain > max(POOR * self.promised, 0.0)
        if not gain > 0:
            self.radius = SHRINKAGE * max(length, self.radius / 2)
            return 0.0
        self.centre = call
        if gain > GOOD * self.promised > 0:
            self.radius = min(max(SHRINKAGE * self.radius, 2 * length), LARGEST_RADIUS)
        return gain

    def spreading_point(self, enough: float = np.inf) -> Floats | None:
        """A point in a direction about which the calls nearby say less than `enough`, if any."""
        archive, smooth = self._archive, ~self._archive.discrete
        offsets = (np.vstack((archive.points, *archive.pending)) - self.point) / self.radius
        lengths = np.linalg.norm(offsets, axis=1, keepdims=True)
        offsets = offsets[:, smooth] / (lengths / NEARBY).clip(1) ** 3 / lengths.clip(STANDSTILL)
        sizes, directions = np.linalg.eigh(offsets.T @ offsets)
        if not (weak := directions[:, sizes <= enough]).size:
            return None
        direction = weak @ self._random.standard_normal(weak.shape[1])
        direction *= SHRINKAGE * self.radius / np.linalg.norm(direction)
        points = np.array([self.point, self.point])
        points[:, smooth] = (points[:, smooth] + [direction, -direction]).clip(0, 1)
        distances, fails = archive.distances(points)
        kept = np.abs((points - self.point)[:, smooth] @ direction) * ~fails * (distances > 0)
        return points[kept.argmax()] if kept.any() else None


class Neighbour(TrustRegion):
    """Gives a discrete variable of the best call another value, and lets the real ones adapt.

    The change alone usually breaks a constraint, so no step of the usual kind would keep it.
    """

    holds = True

    def __init__(self, archive: Archive, changed: Floats, random: np.random.Generator) -> None:
        super().__init__(archive, archive.best, random, FIRST_RADIUS)
        self._changed = changed

    def propose(self) -> Floats | None:
        if self.calls:
            return super().propose()
        archive = self._archive
        model = RbfModel(archive, self._changed, self.radius, LOCAL)
        reach = np.where(archive.discrete, 0.0, self.radius)
        return best_on_model(archive, model, self._changed, reach, self._errors[1:]).point

    def learn(self, call: int | None) -> float:
        if not self.calls:
            self.centre, self.radius = (self.centre, 0.0) if call is None else (call, self.radius)
        return super().learn(call)


def best_on_model(
    archive: Archive, model: RbfModel, start: Floats, reach: Floats, margins: Floats
) -> ModelOptimum:
    """Search within `reach` of `start`, and keep inside each constraint by its margin.

    Discrete variables that may move are rounded, and the others then follow them.
    """
    step = _relaxed(archive, model, start, reach, margins)
    point = archive.snapped(step.point[None])[0]
    if (reach[archive.discrete] > 0).any() and (reach[~archive.discrete] > 0).any():
        return _relaxed(archive, model, point, np.where(archive.discrete, 0.0, reach), margins)
    return step._replace(point=point)


def _relaxed(
    archive: Archive, model: RbfModel, start: Floats, reach: Floats, margins: Floats
) -> ModelOptimum:
    search, free = archive.search, np.flatnonzero(reach > 0)
    by, functions, first = reach[free], 1 + len(margins), 1 + search.inequalities
    limits = np.append(0.0, -margins)
    limits[first:] = (
        limits[first:] + min(BAND, usable_share(search)) * search.equality_tolerance
    ).clip(min=0)
    # Each equality is two rows. The last unknown is the worst violation.
    rows = np.append(np.arange(1, functions), np.arange(first, functions))
    signs, limits = np.where(np.arange(len(rows)) < functions - 1, 1.0, -1.0), model.warped(limits)

    def moved(z: Floats) -> Floats:
        point = start.copy()
        point[free] += by * z[:-1]
        return point

    here = model.predict(start[None])[0]
    corners = np.abs(model.predict(np.array([start - reach, start + reach]).clip(0, 1)) - here)
    scales = np.linalg.norm(model.jacobian(start)[:, free] * by, axis=1)
    scales = np.maximum(scales, 0.1 * corners.max(axis=0)) + 1e-12 * np.abs(here) + TINY

    @lru_cache(maxsize=1)
    def values(key: bytes) -> Floats:
        predicted = model.predict(moved(z := np.frombuffer(key))[None])[0]
        slack = z[-1] / PENALTY - (signs * predicted[rows] - limits[rows]) / scales[rows]
        return np.append((predicted[0] - here[0]) / scales[0] + z[-1], slack)

    @lru_cache(maxsize=1)
    def slopes(key: bytes) -> Floats:
        jacobian = model.jacobian(moved(np.frombuffer(key)))[:, free] * by / scales[:, None]
        last = np.append(1.0, np.full(len(rows), 1 / PENALTY))
        return np.column_stack((np.vstack((jacobian[:1], -signs[:, None] * jacobian[rows])), last))

    z = np.zeros(len(free) + 1)
    z[-1] = -PENALTY * values(z.tobytes())[1:].min(initial=0.0)
    ends = np.maximum(-1, -start[free] / by), np.minimum(1, (1 - start[free]) / by)
    constraints: Any = {
        "type": "ineq",
        "fun": lambda z: values(z.tobytes())[1:],
        "jac": lambda z: slopes(z.tobytes())[1:],
    }
    found = minimize(
        lambda z: values(z.tobytes())[0],
        z,
        jac=lambda z: slopes(z.tobytes())[0].copy(),
        method="SLSQP",
        bounds=[*zip(*ends, strict=True), (0, None)],
        constraints=[constraints] if len(rows) else [],
        options={"maxiter": ITERATIONS, "ftol": 1e-11},
    )
    multipliers = np.bincount(
        rows - 1, np.abs(getattr(found, "multipliers", 0 * signs)), functions - 1
    )
    weights = (2 * np.nan_to_num(multipliers) + LEAST_WEIGHT) * scales[0] / scales[1:]
    return ModelOptimum(moved(np.nan_to_num(found.x)).clip(0, 1), weights)
