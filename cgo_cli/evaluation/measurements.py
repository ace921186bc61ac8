"""Repeated calls of a noisy problem, and what their means show.

A quadratic response surface (Box and Wilson, 1951) averages the noise over nearby points.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cgo_cli import feasibility
from cgo_cli.arrays import Floats

MARGIN = 2.0  # standard errors, by which the mean of each constraint must be feasible
FINAL_SHARE = 0.06  # of the budget, for one fresh measurement of a result
FEWEST_FINAL_CALLS = 4

POINTS_PER_TERM = 3
MOST_TERMS = 500
MISFIT, STRONG = 1.2, 20.0  # in standard deviations of the noise
RESIZE = 1.6


def final_calls(budget: int) -> int:
    return max(int(FINAL_SHARE * budget), FEWEST_FINAL_CALLS)


def margin_of(calls: int) -> float:
    """In standard errors. It is wider where these rest on few calls (Student's t)."""
    from scipy.special import ndtr, stdtrit

    return float(stdtrit(max(calls - 1, 1), ndtr(MARGIN)))


@dataclass
class Candidate:
    """A point, and the rows f, g..., h... of its calls, with f to be minimised."""

    x: Floats
    values: Floats

    @property
    def calls(self) -> int:
        return int(self.values.shape[1])

    @property
    def defined(self) -> Floats:
        """The calls that did not fail."""
        return self.values[:, np.isfinite(self.values).all(axis=0)]

    @property
    def mean(self) -> Floats:
        """Undefined if most calls fail. A value that never varies keeps its bits."""
        defined = self.defined
        if not defined.size or 2 * defined.shape[1] < self.calls:
            return np.full(len(defined), np.nan)
        mean: Floats = defined[:, 0] + (defined - defined[:, :1]).mean(axis=1)
        return mean

    @property
    def standard_errors(self) -> Floats:
        return deviation([self]) / math.sqrt(max(self.defined.shape[1], 1))


def deviation(candidates: Sequence[Candidate]) -> Floats:
    """The standard deviation of one call in each row, pooled over the candidates."""
    squares, freedom = np.zeros(len(candidates[0].values)), 0
    for each in candidates:
        if np.isfinite(mean := each.mean).all():
            squares += ((each.defined - mean[:, None]) ** 2).sum(axis=1)
            freedom += each.defined.shape[1] - 1
    pooled: Floats = np.sqrt(squares / max(freedom, 1))
    return pooled


@dataclass(frozen=True)
class Judge:
    """Feasibility, where each constraint must hold by a margin."""

    inequalities: int
    tolerance: feasibility.Tolerance

    def violation(self, values: Floats, margins: Floats) -> Floats:
        """`values` is (rows, points), and `margins` (rows,)."""
        cautious = values.copy()
        np.abs(cautious[1 + self.inequalities :], out=cautious[1 + self.inequalities :])
        cautious[1:] += margins[1:, None]
        return feasibility.violation(cautious, self.inequalities, self.tolerance)

    def order(self, values: Floats, margins: Floats) -> list[int]:
        order: list[int] = feasibility.feasible_first(
            self.violation(values, margins), values[0]
        ).tolist()
        return order


class Surface:
    """f, g..., h... fitted to `values` (rows, points) at `unit` (variables, points), within ±1.

    With few points it leaves out the products of two variables, and then the squares.
    """

    def __init__(self, unit: Floats, values: Floats) -> None:
        variables, points = unit.shape
        most = min(points // POINTS_PER_TERM, MOST_TERMS) - 1 - variables
        squares = np.arange(variables if variables <= most else 0)
        full = variables * (variables + 1) // 2 <= most
        self._first, self._second = np.triu_indices(variables) if full else (squares, squares)
        terms = self._terms(unit)
        self._weights = np.linalg.lstsq(terms.T, values.T, rcond=None)[0].T
        self._leverage = np.linalg.pinv(terms @ terms.T, hermitian=True)
        fitted = self._weights @ terms
        self._signal = fitted.std(axis=1)
        self._misfit = np.sqrt(((values - fitted) ** 2).sum(axis=1) / max(points - len(terms), 1))
        self._variables, self._points = variables, points

    def resizing(self, noise: Floats) -> float:
        """The factor on the region: it must be large against the noise, and yet be fitted well."""
        noisy = noise > 0
        misfit = (self._misfit > (MISFIT + 2 / self._points**0.5) * noise)[noisy].any()
        misfit |= (self._misfit > self._signal / STRONG)[~noisy].any()
        if misfit or not noisy.any():
            return 1 / RESIZE
        return RESIZE if (self._signal < STRONG * noise)[noisy].any() else 1.0

    def best(self, judge: Judge, margins: Floats, caution: float, ends: Floats) -> Floats:
        """The least f within `ends` (variables, 2) whose constraints hold by `margins`, and by
        `caution` times the error of the fit."""
        from scipy.optimize import Bounds, NonlinearConstraint, minimize

        scale, count = np.where(self._signal > 0, self._signal, 1.0), judge.inequalities
        bands = np.broadcast_to(judge.tolerance, len(scale) - 1 - count)

        def values(unit: Floats) -> Floats:
            fitted: Floats = self._weights @ self._terms(unit[:, None])[:, 0]
            return fitted

        def room(unit: Floats) -> Floats:
            terms, fitted = self._terms(unit[:, None])[:, 0], values(unit)
            extra = margins + caution * self._misfit * np.sqrt(terms @ self._leverage @ terms)
            g, h = np.split(fitted[1:], [count])
            band = np.maximum(bands - extra[1 + count :], 0.0)
            rooms = -g - extra[1 : 1 + count], band - h, band + h
            scales = scale[1 : 1 + count], scale[1 + count :], scale[1 + count :]
            scaled: Floats = np.concatenate(rooms) / np.concatenate(scales)
            return scaled

        def objective(unit: Floats) -> float:
            return float((values(unit)[0] - self._weights[0, 0]) / scale[0])

        found = minimize(  # type: ignore[call-overload,unused-ignore]  # its stubs vary
            objective,
            np.zeros(self._variables).clip(*ends.T),
            method="SLSQP",
            bounds=Bounds(ends[:, 0], ends[:, 1]),
            constraints=[NonlinearConstraint(room, 0.0, np.inf)] * (len(scale) > 1),
        )
        best: Floats = np.nan_to_num(found.x).clip(*ends.T)
        return best

    def _terms(self, unit: Floats) -> Floats:
        return np.vstack((np.ones(unit.shape[1]), unit, unit[self._first] * unit[self._second]))
