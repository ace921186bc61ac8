"""Small dense quadratic programs, solved by DAQP (Arnström, Bemporad and Axehill, 2022).

Each has the constraints `normals @ d <= slack` and a box. The box is (2, variables): how far each
variable may rise, and how far it may fall.
"""

from typing import Any, NamedTuple

import daqp
import numpy as np

from cgo_cli.arrays import TINY, ZERO, Floats, least, most
from cgo_cli.child import apart

ROUNDING = 1e-14
LEAST_PIVOT = 3e-15  # for each variable, on a diagonal of ones: DAQP refuses a smaller one
ELASTIC = 1e-4  # the weight of a step's length against the violation that it leaves
MOST_ELASTIC, ELASTIC_PER_VARIABLE = 100, 4  # the larger counts; time grows as its cube
# The constraints conflict if a step must leave these shares of the worst violation and of the box.
CONFLICT, LEAST_CONFLICT = 1e-3, 1e-9
LONG_WORK = 1e9  # variables² × rows: a program then takes a second, and cannot be interrupted

_SIGNS = np.array([[1.0], [-1.0]])
_NOT_CONVEX, _FAILED = -5, -1  # DAQP's codes


class Solution(NamedTuple):
    step: Floats
    multipliers: Floats  # one for each constraint


class QuadraticProgram:
    """Minimises g·d + d·B d / 2, for any slack and box."""

    def __init__(
        self,
        hessian: Floats,
        gradient: Floats,
        normals: Floats,
        ridge: float,
        guess: Floats | None = None,
    ) -> None:
        """B is the `hessian` plus `ridge` on its diagonal. `guess` is an earlier program's."""
        self.guess = guess  # the latest multipliers, from whose active set the next solve starts
        # Each variable is scaled to a curvature of 1, so that its unit cannot make B look singular.
        roots = np.sqrt(np.abs(hessian.diagonal()) + ridge)
        self._units = units = np.reciprocal(roots)
        self._hessian = hessian * units * units[:, None]
        self._hessian.reshape(-1)[:: len(units) + 1] = 1 + LEAST_PIVOT * len(units)
        self._gradient, self._normals = gradient * units, normals * units
        self._box_factors = _SIGNS * roots

    def solve(self, slack: Floats, box: Floats) -> Solution | None:
        """None if no step meets the constraints."""
        count, ends = len(self._units), box * self._box_factors
        step, multipliers, status = _solve(
            self._normals, slack, ends, most(box), self._hessian, self._gradient, self.guess
        )
        if status == _NOT_CONVEX:  # by rounding in the updates of B
            self._hessian = np.eye(count)
            return self.solve(slack, box)
        if status < 0:
            return None
        self.guess = multipliers
        return Solution(step * self._units, multipliers[count:])


def shortest_step(normals: Floats, slack: Floats, box: Floats) -> Floats | None:
    """The shortest step that meets the constraints, if there is one."""
    step, _, status = _solve(normals, slack, box * _SIGNS, -least(slack))
    return step if status > 0 else None


def least_violation_step(normals: Floats, slack: Floats, box: Floats) -> tuple[Floats, bool]:
    """The step that leaves the least sum of squared violations, and whether it leaves any.

    The constraints that are met stay so, unless rounding makes that look impossible. Each of the
    others gets an elastic variable, or shares one with its neighbours if there are very many, as in
    a fit. DAQP's own soft constraints would do the same, but in its release 0.11 they can overrun
    its memory.
    """
    count, size = box.shape[1], most(box)
    near = (slack < size * np.add.reduce(np.abs(normals), 1)).nonzero()[0]  # the rest cannot bind
    normals, slack = normals.take(near, 0), slack.take(near)
    for elastic in ((slack < ZERO).nonzero()[0], np.arange(len(slack))):
        added = min(len(elastic), max(MOST_ELASTIC, ELASTIC_PER_VARIABLE * count))
        widened = np.zeros((len(slack), count + added))
        widened[:, :count] = normals
        widened[elastic, count + np.arange(len(elastic)) * added // max(len(elastic), 1)] = -ELASTIC
        step, _, status = _solve(widened, slack, box * _SIGNS, size)
        if status > 0:
            left = ELASTIC * most(step[count:]) if len(elastic) else 0.0
            return step[:count], left > LEAST_CONFLICT * size and left > -CONFLICT * least(slack)
    return np.zeros(count), True


def _solve_apart(*arguments: object, **settings: object) -> Any:
    return apart(daqp.solve, *arguments, **settings)


def _solve(
    normals: Floats,
    slack: Floats,
    ends: Floats,
    size: float,
    hessian: Floats | None = None,
    gradient: Floats | None = None,
    guess: Floats | None = None,
) -> tuple[Floats, Floats, int]:
    """The step, the multipliers of the box and then of the constraints, and DAQP's status.

    `ends` has the upper and the lower bounds of the first variables, and `size` is about the length
    of the step. Without a `hessian`, it is that length which is minimised.
    """
    count = ends.shape[1]
    limits = np.empty((2, count + len(slack)))
    limits[:, :count], limits[0, count:], limits[1, count:] = ends, slack, -np.inf
    is_long = normals.shape[1] ** 2 * limits.shape[1] > LONG_WORK
    solve = _solve_apart if is_long else daqp.solve
    # DAQP's tolerances are absolute, and steps near an optimum are far below their defaults.
    step, _, status, details = solve(
        hessian,
        gradient,
        normals,
        limits[0],
        limits[1],
        primal_tol=ROUNDING * size,
        dual_tol=0.0,
        zero_tol=1e-60,
        progress_tol=TINY,
        sing_tol=ROUNDING,
        eps_prox=0.0,
        eq_reduction=-1,
        dual_start=guess,
    )
    if status > 0 and not step.dot(step) < np.inf:
        status = _FAILED
    return step, details["lam"], status
