"""Sequential quadratic programming in a trust region, with every evaluation charged to the run.

A Jacobian costs far more than a value, so it tries several steps on each, and it keeps its last
evaluations for feasibility. The thresholds follow Nocedal and Wright (2006, chapters 4 and 18).
"""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from cgo_cli.arrays import Floats, any_of
from cgo_cli.evaluation.search.population import Population
from cgo_cli.evaluation.search.search import Search
from cgo_cli.feasibility import EXACT_TOLERANCE
from cgo_cli.solvers.nlp.probe import Probe, Spent
from cgo_cli.solvers.nlp.quadratic_model import NOTICEABLE, DampedBfgs, QuadraticModel, Step
from cgo_cli.solvers.nlp.restoration import Constraints, Restoration

MAX_VARIABLES = 2_000  # the matrices are dense
CUBIC_WORK = 6e10  # iterations × variables³ in one search
ITERATIONS, ITERATIONS_PER_VARIABLE = 300, 10
FIRST_RADIUS = 0.3  # of the reach
LEAST_RADIUS, LARGEST_RADIUS = 1e-13, 1e3  # an open variable's unit is its own size
GROWTH, SHRINKAGE, MOST_SHRINKAGE = 2.5, 0.7, 0.1  # factors on the radius
AT_EDGE = 0.89  # of the radius: a step this long was held back by it
RETREATS = 8
ACCEPTED, POOR, FAIR, GOOD = 1e-3, 0.25, 0.5, 0.75  # shares of the promised gain
NEARLY_FEASIBLE, NOISES = 1e-6, 10  # a distance from the constraints, or so many times the noise
SHORT_STEP = 1e-2  # after which the point is worth making feasible
HOPELESS = 1e-3  # of the distance to the cutoff: steps this small will not get there
SETTLED_CHANGE, SETTLED_STEP = 1e-12, 1e-11  # of f, and of the ranges
LESS_VIOLATION, LESS_DISTANCE = 0.8, 0.95  # factors that count as progress
PATIENCE = 12  # iterations without progress
BAND = 1 - 1e-5  # of an equality's tolerance: at its very edge, rounding would decide
EXACT_BAND = 1e-2  # of a tolerance that stands for none, and so is not there to be spent
RESERVE = 4  # evaluations

DEPTH = 1e-3  # how far to aim into the region where f is defined: of each range and violation
ENTRY_ITERATIONS = 30


@dataclass(frozen=True)
class Descent:
    """What a local search found."""

    best: Population  # one run, one member
    value: float  # the objective at which it ended, or inf if that was not nearly feasible
    multipliers: Floats | None  # for L = f + λ·g + μ·h, if it converged


def default_iterations(variables: int) -> int:
    """The most iterations of one search. Each takes cubic time, so large problems get few."""
    usual = ITERATIONS + ITERATIONS_PER_VARIABLE * variables
    return int(min(usual, CUBIC_WORK / max(variables, 1) ** 3 + 1))


def usable_share(search: Search) -> float:
    """Of the equalities' tolerance."""
    return EXACT_BAND if search.equality_tolerance <= EXACT_TOLERANCE else BAND


def descend(
    probe: Probe, cutoff: float, reach: float, iterations: int, patience: int = PATIENCE
) -> Descent:
    """Search from the probe's start, until it settles or is plainly settling above `cutoff`.

    `reach` is the length of the first step, as a share of the box.
    """
    constraints = Constraints.of(probe.search, usable_share(probe.search))
    x, radius = probe.start, FIRST_RADIUS * reach
    bfgs, progress = DampedBfgs(reach), _Progress(cutoff, patience)
    restoration, needed = Restoration(probe), RESERVE + len(x) * (probe.search.gradients is None)
    value, multipliers, model = np.inf, None, None
    with contextlib.suppress(Spent):
        while 0 < len(x) <= MAX_VARIABLES and probe.values(x).item(0) < np.inf:
            jacobian = probe.jacobian(x, probe.centre_on(x))
            hessian = bfgs.at(x, jacobian, probe.width)
            model = QuadraticModel(probe, constraints, x, jacobian, hessian, model)
            if model.flat:
                break
            step, radius = _best_step(model, radius)
            weights = None if step.multipliers is None else model.weights(step.multipliers)
            bfgs.note(step, weights)
            moved = step.gain > -model.noise and any_of(step.x != x)
            x = step.x if moved else x
            f = probe.values(x).item(0)
            near = model.distance < max(NEARLY_FEASIBLE, NOISES * model.noise)
            over = progress.is_over(model, step, f, probe.best.key[0]) or not moved
            value = f if near or progress.hopeless else np.inf
            if near and (progress.settled or not moved) and weights is not None:
                multipliers = weights[1:]
            over |= probe.left < needed or probe.gradients >= iterations
            if over:
                if f <= cutoff:
                    restoration.restore(x, jacobian)
                    restoration.nudge(jacobian)
                break
            # A point that is below the cutoff only by its violation is not worth making feasible.
            is_gain = f + step.change * model.unit <= cutoff
            if is_gain and step.length < SHORT_STEP and not step.relaxed:
                restoration.restore(x, jacobian)
    violation, f = probe.best.key
    return Descent(probe.best, min(value, f) if violation == 0 else value, multipliers)


def _best_step(model: QuadraticModel, radius: float) -> tuple[Step, float]:
    """Widen the region while that pays, or narrow it until a step does. Return the next radius."""
    step = model.attempt(radius)
    while step.gain > GOOD * step.promised > 0 and AT_EDGE * radius < step.length < LARGEST_RADIUS:
        longer = model.attempt(GROWTH * radius)
        if not longer.gain > step.gain:
            break
        step, radius = longer, GROWTH * radius
    for _ in range(RETREATS):
        accepted = step.gain > ACCEPTED * step.promised - model.noise
        if accepted or step.change <= NOTICEABLE * model.noise or radius < LEAST_RADIUS:
            break
        share = min(step.gain / step.promised, 0.0) if step.promised > 0 else -np.inf
        # The minimum of a parabola through what was promised and what was found.
        radius = min(radius, step.length) * max(0.5 / (1 - share), MOST_SHRINKAGE)
        step = model.attempt(radius := max(radius, LEAST_RADIUS / 2))
    if step.gain < POOR * step.promised:
        radius = max(SHRINKAGE * min(radius, step.length), MOST_SHRINKAGE * radius)
    elif step.gain > FAIR * step.promised:
        radius = max(radius, 2 * step.length)
    return step, radius


class _Progress:
    """Tells when further iterations would be wasted."""

    def __init__(self, cutoff: float, patience: int) -> None:
        self.hopeless = self.settled = False
        self._cutoff, self._patience = cutoff, patience
        self._change, self._idle, self._was_small = 0.0, 0, False
        self._least_violation = self._least_distance = self._least_f = self._least_change = np.inf

    def is_over(self, model: QuadraticModel, step: Step, f: float, violation: float) -> bool:
        change = step.change * model.unit
        shrinking, self._change = change < self._change and not step.relaxed, change
        hopeless = shrinking and change < HOPELESS * (f - self._cutoff)
        settled = change < SETTLED_CHANGE * abs(f) or step.change < model.noise
        settled |= step.length < SETTLED_STEP
        if self._was_small and (hopeless or settled):
            self.hopeless, self.settled = hopeless, settled
            return True
        self._was_small = hopeless or settled
        self._idle += 2 if step.relaxed else 1
        if violation < LESS_VIOLATION * self._least_violation:
            self._least_violation, self._idle = violation, 0
        if step.relaxed:
            if model.distance < LESS_DISTANCE * self._least_distance:
                self._least_distance, self._idle = model.distance, 0
            self._least_f = np.inf if not self._idle else self._least_f
        elif f < self._least_f or change < self._least_change:
            self._idle = 0
            self._least_f = min(f, self._least_f)
            self._least_change = min(change, self._least_change)
        return self._idle >= self._patience


class _ConstraintsAlone(Probe):
    """Its objective is 0, and it is spent as soon as a point is defined."""

    def __init__(
        self, search: Search, start: Population, lower: Floats, upper: Floats, allowance: int
    ) -> None:
        super().__init__(replace(search, gradients=None), start, lower, upper, allowance)
        first = start.values[:, 0]
        self._known = np.isfinite(first)
        self._depths = np.where(self._known, DEPTH * np.maximum(first, 0.0), 0.0)
        self._depths[1 + search.inequalities :] = 0.0
        self.unmet = bool((search.excess(np.where(self._known, first, 0.0)[1:]) > 0).any())
        slack = DEPTH * np.minimum(
            self.width, np.minimum(self.start - self.lower, self.upper - self.start)
        )
        self.lower, self.upper = self.lower + slack, self.upper - slack
        self._values = {self.start.tobytes(): self._shown(first)[:, 0]}

    def values_of(self, x: Floats) -> Floats:
        values = super().values_of(x)
        if self.best.key[0] < np.inf:
            raise Spent
        return self._shown(values)

    def _shown(self, values: Floats) -> Floats:
        shown = np.where(self._known, values + self._depths, 0.0)
        shown[:, ~np.isfinite(shown).all(axis=0)] = np.inf
        return shown


def enter(
    search: Search, start: Population, lower: Floats, upper: Floats, allowance: int
) -> Population:
    """A point that is defined, if meeting the constraints leads to one, or else `start`."""
    probe = _ConstraintsAlone(search, start, lower, upper, allowance)
    if probe.unmet:
        descend(probe, np.inf, 1.0, ENTRY_ITERATIONS)
    return probe.best
