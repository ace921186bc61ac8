"""The problem near one point, and the steps that it suggests within a trust region."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cgo_cli.arrays import TINY, ZERO, Floats, least, most
from cgo_cli.solvers.linear_algebra import row_norms
from cgo_cli.solvers.nlp.probe import Probe
from cgo_cli.solvers.nlp.quadratic_program import QuadraticProgram, Solution, least_violation_step
from cgo_cli.solvers.nlp.restoration import Constraints

# In scaled units: a variable's is its range, and a function's is the norm of its gradient.
INTERIOR = 1e-11  # of the radius, added to each constraint, so that a narrow band is not empty
# What is added to the curvature, over the radius, and to each slack, times the radius. The first
# keeps a program strictly convex. The others are tried in turn if it seems to have no solution
# although the constraints can be met, as happens where they are nearly dependent.
EASINGS = (1e-9, 0.0), (1e-4, 0.0), (1e-4, 1e-7), (1e-4, 1e-5)
PENALTY = 2.0  # ρ of the augmented Lagrangian, times the multipliers' norm if that is larger
SHORT = 0.2  # of the violation: a step that leaves more may be doubled
VANISHING = 1e3  # a distance from the constraints at which a gradient must be next to 0
TO_BOUNDARY = 0.99  # of a step that ignores f, and ends where f is undefined
CORRECTIONS = 3  # of second order, for one step
ULPS = 4  # the rounding of f
NOTICEABLE = 0.25  # of the noise: a smaller change is not worth an evaluation
WORTH_CORRECTING = 0.1  # of the promised gain

DAMPING = 0.2  # the least share of the expected curvature that an update keeps
EARLY_UPDATES = 3
EARLY_SCALING, LATER_SCALING = 0.1, 0.5  # the least factors on the whole matrix
AS_PROMISED = 0.9  # of a step's promised gain


@dataclass(slots=True)
class Step:
    """A step that was tried. Gains are falls in the merit function."""

    x: Floats
    multipliers: Floats | None  # of the constraints, scaled; None if no step can meet them
    length: float
    change: float  # about how far the scaled objective is from where it will settle
    promised: float
    gain: float = -np.inf

    @property
    def relaxed(self) -> bool:
        """Whether it only comes as near to the linearised constraints as the region allows."""
        return self.multipliers is None


def length_of(vector: Floats) -> float:
    return math.sqrt(vector.dot(vector))


class QuadraticModel:
    """A quadratic Lagrangian and linear constraints at `x`."""

    def __init__(
        self,
        probe: Probe,
        constraints: Constraints,
        x: Floats,
        jacobian: Floats,
        hessian: Floats,
        earlier: "QuadraticModel | None",
    ) -> None:
        self.guess: Floats | None = earlier.guess if earlier else None  # for the next program
        self.in_conflict: bool = earlier.in_conflict if earlier else False  # at the last step
        self._probe, self._constraints, self._x = probe, constraints, x
        scale, values = probe.width, probe.values(x)
        scaled = jacobian * scale
        norms, self.flat = row_norms(scaled), False
        if least(norms) == 0:
            self.flat = most(norms) == 0
            np.copyto(norms, np.maximum(np.abs(values), 1.0), where=norms == ZERO)
        self._f, self.unit = values.item(0), norms.item(0)
        self._gradient = scaled[0] / self.unit
        self._hessian = hessian * (scale[:, None] * (scale / self.unit))
        self._divisors = constraints.signs * norms.take(constraints.rows)
        self._gradients = scaled.take(constraints.rows, 0) / self._divisors[:, None]
        self._excess = self._excess_of(values)
        self._room = probe.room(x)
        self.distance = length_of(np.maximum(self._excess, ZERO))
        self.noise = ULPS * math.ulp(self._f) / self.unit
        if probe.stencil.least_step:
            self.noise += most(probe.stencil.noise / norms)

    def weights(self, multipliers: Floats) -> Floats:
        """The factor on each of f, g..., h... in the Lagrangian, in the problem's units."""
        factors = multipliers * self.unit / self._divisors
        weights: Floats = np.bincount(self._constraints.rows, factors, 1).astype(float, copy=False)
        weights[0] = 1.0
        return weights

    def attempt(self, radius: float) -> Step:
        """Evaluate the best step in the region, and then variants of it while they gain.

        Each costs one evaluation, where new gradients cost one for each variable.
        """
        box = np.minimum(self._room, radius)
        program, (step, multipliers) = self._solve(INTERIOR * radius - self._excess, box, radius)
        merit = _Merit(multipliers if program else None, self._excess)
        rise = 0.0
        if program:
            rise = float(self._gradient.dot(step) + step.dot(self._hessian).dot(step) / 2)
        promised = merit.here - merit(self._excess + self._gradients.dot(step)) - rise
        change, length = abs(rise) + abs(promised), most(np.abs(step))
        best = Step(self._x, multipliers if program else None, length, change, promised)
        if not change > NOTICEABLE * self.noise:
            return best
        _, excess = self._try(best, step, merit)
        # Where a steep constraint flattens out, as an exponential does, Newton's steps fall short.
        while (
            best.gain > 0
            and 2 * best.length < radius
            and 0 < SHORT * self.distance < length_of(np.maximum(excess, ZERO))
        ):
            is_better, further = self._try(best, step := 2 * step, merit)
            if not is_better:
                break
            best.length, excess = 2 * best.length, further
        if not program:
            return best
        # Second-order corrections bend the step back onto curved constraints.
        for _ in range(CORRECTIONS):
            lost = merit(np.maximum(excess, -excess * (multipliers > ZERO)))
            if not (lost >= WORTH_CORRECTING * promised and best.gain + lost >= 0):
                break
            taken = self._gradients.dot((best.x - self._x) / self._probe.width)
            if not (found := program.solve(taken - excess + INTERIOR * radius, box)):
                break
            is_better, excess = self._try(best, found.step, merit)
            if not is_better:
                break
        return best

    def _solve(
        self, slack: Floats, box: Floats, radius: float
    ) -> tuple[QuadraticProgram | None, Solution]:
        """The program and its solution, or else None and the step of least violation."""
        easings: Sequence[tuple[float, float]] = EASINGS
        if not self.in_conflict:
            if found := self._solve_eased(slack, box, radius, easings[:1]):
                return found
            easings = easings[1:]
        step, self.in_conflict = least_violation_step(self._gradients, slack, box)
        if not self.in_conflict and (found := self._solve_eased(slack, box, radius, easings)):
            return found
        # Two circles on one spot would move as one for ever, so each variable goes its own share.
        if self.distance > VANISHING:
            step *= np.linspace(1.0, 0.5, len(step))
        return None, Solution(step, np.zeros(len(slack)))

    def _solve_eased(
        self, slack: Floats, box: Floats, radius: float, easings: Sequence[tuple[float, float]]
    ) -> tuple[QuadraticProgram, Solution] | None:
        for curvature, margin in easings:
            program = QuadraticProgram(
                self._hessian, self._gradient, self._gradients, curvature / radius, self.guess
            )
            if found := program.solve(slack + margin * radius if margin else slack, box):
                self.guess = program.guess
                return program, found
        return None

    def _try(self, best: Step, step: Floats, merit: "_Merit") -> tuple[bool, Floats]:
        """Move `best` to the step's end if that gains more. Also return the excess there."""
        probe = self._probe
        x = probe.snap(self._x + probe.width * step)
        if best.relaxed and probe.values(x).item(0) == np.inf:
            x = self._x + TO_BOUNDARY * (x - self._x)
        x, values = probe.settle(x)
        excess = self._excess_of(values)
        gain = merit.here - merit(excess)
        if not best.relaxed or values.item(0) == np.inf:
            gain += (self._f - values.item(0)) / self.unit
        if is_better := gain > best.gain:
            best.x, best.gain = x, gain
        return is_better, excess

    def _excess_of(self, values: Floats) -> Floats:
        constraints = self._constraints
        return (values.take(constraints.rows) - constraints.limits) / self._divisors


class _Merit:
    """The constraints' share of the merit function: an augmented Lagrangian's, or their violation.

    The first is smooth, so it takes good steps along a curved constraint (Schittkowski, 1983).
    """

    def __init__(self, multipliers: Floats | None, excess: Floats) -> None:
        self._shifts: Floats | None = None
        if multipliers is not None:
            self._penalty = PENALTY * max(length_of(multipliers), 1.0)
            self._shifts = shifts = multipliers / self._penalty
            self._at_zero = float(shifts.dot(shifts))
        self.here = self(excess)

    def __call__(self, excess: Floats) -> float:
        if self._shifts is None:
            return length_of(np.maximum(excess, ZERO))
        terms = np.maximum(excess + self._shifts, ZERO)
        return (float(terms.dot(terms)) - self._at_zero) * self._penalty / 2


class DampedBfgs:
    """It starts as the multiple of the identity whose Newton step has the length `reach`."""

    def __init__(self, reach: float) -> None:
        self._reach, self._updates, self._as_promised = reach, 0, False
        self._hessian = self._x = self._jacobian = np.empty(0)
        self._weights: Floats | None = None

    def note(self, step: Step, weights: Floats | None) -> None:
        """Keep the factors on f, g..., h... in the Lagrangian, as of the latest step."""
        self._weights = weights
        self._as_promised = step.gain > AS_PROMISED * step.promised

    def at(self, x: Floats, jacobian: Floats, width: Floats) -> Floats:
        if not self._updates:
            norm = max(length_of(jacobian[0] * width), TINY)
            self._hessian = np.diag(norm / self._reach / width / width)
        if self._weights is not None:
            self._update(x - self._x, self._weights.dot(jacobian - self._jacobian))
        self._x, self._jacobian = x, jacobian
        return self._hessian

    def _update(self, step: Floats, change: Floats) -> None:
        image = self._hessian.dot(step)
        expected, found = float(step.dot(image)), float(step.dot(change))
        if not (0 < expected < np.inf and abs(found) < np.inf):
            return
        # Too much curvature is slow to unlearn, so all of it is scaled down (Al-Baali, 1998).
        early = self._updates < EARLY_UPDATES
        if early or (found < DAMPING * expected and self._as_promised):
            factor = min(max(found / expected, EARLY_SCALING if early else LATER_SCALING), 1.0)
            self._hessian *= factor
            image, expected = factor * image, factor * expected
        if found < DAMPING * expected:
            share = (1 - DAMPING) * expected / (expected - found)
            change, found = share * change + (1 - share) * image, DAMPING * expected
        vectors = np.array((change, image))
        self._hessian += (vectors.T / (found, -expected)).dot(vectors)
        self._updates += 1
