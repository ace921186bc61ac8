"""One run's functions and their finite differences, as a local search sees them.

The noise in the values decides how long a difference step must be (Moré and Wild, 2011).
"""

import contextlib
from dataclasses import dataclass

import numpy as np

from cgo_cli.arrays import Floats, Integers, all_of, any_of
from cgo_cli.evaluation.search.box import VAST, local_width
from cgo_cli.evaluation.search.population import Population
from cgo_cli.evaluation.search.search import Search
from cgo_cli.solvers.linear_algebra import forward_differences

DIFFERENCE_STEP = 3e-8  # of a variable's scale
LEAST_SIZE = 1e-2  # of its range: a variable's size, by which its difference step is chosen
ON_BOUND = 1e-14  # of a variable's range
LEAST_ULPS = 64  # in a step, so that rounding x changes it little
INSET = 1e-10  # of a variable's range: how far to keep from a bound where values are undefined

CHECKS = DIFFERENCE_STEP * np.array([1.0, 2.3])
STRAIGHT = 1e-2  # the most by which two gradients along one line may differ, relatively
# Unevenly spaced, so that the errors of rounding do not repeat.
PLACES = np.array([0.0, 0.13, 0.35, 0.47, 0.71, 0.83, 1.0])
NARROW_SPAN, WIDE_SPAN = 1e-4, 2.5e-2  # of each range: for values that jitter, and that stand still
DEGREE = 3  # of the polynomial that stands for the smooth part
LONGEST_STEP = 0.05  # of each range


@dataclass(frozen=True)
class Stencil:
    """How gradients are estimated."""

    noise: Floats | float = 0.0  # the standard deviation of each of f, g..., h...
    least_step: float = 0.0  # of each variable's range
    central: bool = False  # twice the cost, and exact for a quadratic


class Spent(Exception):
    """The run has stopped, or the local search has used its allowance."""


class Probe:
    """Evaluates points that differ from `start` in its free variables, each point once.

    `search` has one run. A variable is free if it is continuous and can move. Every `x`
    here holds those alone.
    """

    def __init__(
        self,
        search: Search,
        start: Population,
        lower: Floats,
        upper: Floats,
        allowance: int,
        vast: float = VAST,
    ) -> None:
        self.search = search
        self._allowance = allowance
        self._whole = start.x[:, 0].copy()  # (variables, 1)
        self.vast = vast
        free = np.flatnonzero((search.step == 0) & (lower < upper))
        self.move_only(free, lower[free], upper[free], self._whole[free, 0])
        self.best = start
        self.stencil = Stencil()
        self._values = {self.start.tobytes(): start.values[:, 0, 0]}
        self._jacobians: dict[bytes, Floats] = {}
        self._keeps_inside = False

    def move_only(self, free: Integers, lower: Floats, upper: Floats, start: Floats) -> None:
        """Choose the free variables, in the order of `x`."""
        self.free, self.lower, self.upper, self.start = free, lower, upper, start
        self._ends, self._is_vast = np.array((upper, lower)), upper - lower >= self.vast
        self._is_whole = free.tolist() == list(range(len(self._whole)))
        self._measure_ranges(start)

    def centre_on(self, x: Floats) -> Floats:
        """Let vast ranges follow `x`. Return each variable's size, for its difference step."""
        if any_of(self._is_vast):
            self._measure_ranges(x)
        return np.minimum(np.maximum(np.abs(x), self._least_sizes), self.width)

    def _measure_ranges(self, x: Floats) -> None:
        self.width = width = local_width(x, self.lower, self.upper, self.vast)
        self._least_sizes = np.where(self._is_vast, width, LEAST_SIZE * width)
        self._signed_width = np.array((width, -width))
        self._near_upper, self._near_lower = self._ends - ON_BOUND * self._signed_width

    def room(self, x: Floats) -> Floats:
        """How far each variable may rise, and how far fall, as shares of `width`."""
        return (self._ends - x) / self._signed_width

    def snap(self, x: Floats) -> Floats:
        """Put coordinates that are outside a bound, or off it by rounding alone, exactly on it."""
        x = np.where(x > self._near_lower, x, self.lower)
        np.putmask(x, x >= self._near_upper, self.upper)
        return x

    @property
    def gradients(self) -> int:
        """How many Jacobians have been estimated."""
        return len(self._jacobians)

    @property
    def left(self) -> int:
        """The evaluations that remain."""
        return min(self._allowance, self.search.budget - self.search.used.item())

    def settle(self, x: Floats) -> tuple[Floats, Floats]:
        """`x` and its values, or a point just inside if it is undefined on a bound, like log(0)."""
        if not self._keeps_inside and (values := self.values(x)).item(0) < np.inf:
            return x, values
        inset = INSET * self.width
        inside: Floats = np.minimum(np.maximum(x, self.lower + inset), self.upper - inset)
        values = self.values(inside)
        self._keeps_inside |= values.item(0) < np.inf
        return inside, values

    def values(self, x: Floats) -> Floats:
        """The rows f, g..., h... at `x`: f is +inf where the point is undefined."""
        if (values := self._values.get(key := x.tobytes())) is None:
            values = self._values[key] = self.values_of(x[:, None])[:, 0]
        return values

    def jacobian(self, x: Floats, scale: Floats) -> Floats:
        """The problem's own or else differences, (values, free variables), at a defined point."""
        key = x.tobytes()
        if key not in self._jacobians:
            self._jacobians[key] = self._jacobian_columns(x, scale, np.arange(len(x)))
        return self._jacobians[key]

    def _jacobian_columns(self, x: Floats, scale: Floats, variables: Integers) -> Floats:
        given = self.search.gradients
        own = given(self.whole_point(x[:, None])[:, 0]) if given else None
        if own is not None and all_of(np.isfinite(own := own[:, self.free[variables]])):
            return own
        size = np.maximum(DIFFERENCE_STEP * scale, LEAST_ULPS * np.spacing(np.abs(x)))
        if self.stencil.least_step:
            size = np.maximum(size, self.stencil.least_step * self.width)
        steps = np.where(self.upper - x >= np.minimum(size, x - self.lower), size, -size)
        gradients = self._differences(x, steps, variables)
        if self.stencil.central:
            inner = (np.minimum(self.upper - x, x - self.lower) >= size)[variables]
            both = (gradients[:, inner] + self._differences(x, -steps, variables[inner])) / 2
            gradients[:, inner] = np.where(np.isfinite(both), both, gradients[:, inner])
        if not all_of(finite := np.isfinite(gradients)):
            undefined = ~finite.all(axis=0)
            gradients[:, undefined] = self._differences(x, -steps, variables[undefined])
            gradients[:, ~np.isfinite(gradients).all(axis=0)] = 0.0
        return gradients

    def _differences(self, x: Floats, steps: Floats, variables: Integers) -> Floats:
        moved, values = np.minimum(np.maximum(x + steps, self.lower), self.upper), self.values(x)
        movable = (moved != x).take(variables)
        if len(variables) and all_of(movable):
            return forward_differences(self.values_of, x, values, moved, variables)
        gradients = np.zeros((len(values), len(variables)))
        chosen = variables[movable]
        if chosen.size:
            gradients[:, movable] = forward_differences(self.values_of, x, values, moved, chosen)
        return gradients

    def whole_point(self, x: Floats) -> Floats:
        """From (free variables, points) to (variables, points)."""
        if self._is_whole:
            return x
        whole = self._whole.repeat(x.shape[1], 1)
        whole[self.free] = x
        return whole

    def values_of(self, x: Floats) -> Floats:
        """The values at points (free variables, points), which are not remembered."""
        if self._allowance <= 0 or not self.search.running:
            raise Spent
        points = self.search.evaluate(self.whole_point(x)[:, None])
        self._allowance -= points.size
        if points.key_at(best := points.best_of_all()) < self.best.key:
            self.best = points if points.size == 1 else points.member(best)
        return points.values[:, 0]


def measure_noise(probe: Probe, random: np.random.Generator) -> Stencil | None:
    """The differences that suit the probe's start. None says that the usual ones do."""
    x = probe.start
    direction = probe.width * random.uniform(0.5, 1, len(x)) * random.choice([-1, 1], len(x))
    end = x + WIDE_SPAN * direction
    direction[(end < probe.lower) | (end > probe.upper)] *= -1

    def rises(distances: Floats) -> Floats:
        return (
            probe.values_of(x[:, None] + direction[:, None] * distances) - probe.values(x)[:, None]
        )

    with contextlib.suppress(Spent):
        near, far = (rises(CHECKS) / CHECKS).T
        if not np.isfinite(near + far).all():
            return None
        still, jitters = far == 0, np.abs(near - far) > STRAIGHT * np.abs(far)
        if not (still | jitters).any():
            return None
        span = WIDE_SPAN if still.any() else NARROW_SPAN
        table = np.hstack((np.zeros((len(far), 1)), rises(span * PLACES[1:])))
        if np.isfinite(table).all():
            noise = np.where(still | jitters, _scatter(table), 0.0)
            # Steps balance the noise against curvature, for which the slope over a range stands in.
            ratios = noise / np.maximum(np.ptp(table, axis=1) / span, np.finfo(float).tiny)
            if not (ratios > 0).any():
                return Stencil() if still[0] else None
            return Stencil(noise, min(float(np.sqrt(np.median(ratios[ratios > 0]))), LONGEST_STEP))
    return None


def _scatter(table: Floats) -> Floats:
    """The standard deviation of each row about a polynomial through it."""
    powers = np.vander(PLACES, DEGREE + 1)
    misses = table - table @ np.linalg.pinv(powers).T @ powers.T
    scatter: Floats = np.sqrt((misses**2).sum(axis=1) / (len(PLACES) - DEGREE - 1))
    return scatter
