"""The audit of one point, and what a user should be told about it beyond its numbers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from cgo_cli import feasibility
from cgo_cli.arrays import Floats
from cgo_cli.errors import InputError, place_of
from cgo_cli.evaluation.search.outcome import Outcome, RunSettings
from cgo_cli.feasibility import EXACT_TOLERANCE
from cgo_cli.files.layout import text_table
from cgo_cli.formulas.model import FormulaModel
from cgo_cli.problems.problem import Problem

ACTIVE_WITHIN = 1e-6  # of the size of a constraint's terms
MOST_NUDGED = 500  # variables; the work grows as their square
_NUDGE = 1e-7
_NUDGED_AT_ONCE = 128

MOST_NAMED = 5
UNBOUNDED_WARNING = (
    "The objective is apparently unbounded: it keeps improving as a variable goes to infinity. "
    "Check for a missing bound or constraint."
)


@dataclass(frozen=True)
class ConstraintValue:
    """One constraint at one point. An equality that is met is active."""

    name: str
    equality: bool
    value: float
    violated: bool
    active: bool
    tolerance: float  # 0 for an inequality


@dataclass(frozen=True)
class Audit:
    """One point. The objective has the user's sign."""

    x: tuple[float, ...]
    f: float
    constraints: tuple[ConstraintValue, ...]
    faults: tuple[str, ...]  # variables outside their bounds or off their grid
    violation: float
    equality_tolerance: float
    gap: float | None  # from the best known value, positive when worse
    formulas: FormulaModel | None = field(default=None, compare=False, repr=False)

    @property
    def feasible(self) -> bool:
        return self.violation == 0 and not self.faults

    @property
    def g(self) -> list[float]:
        return [constraint.value for constraint in self.constraints if not constraint.equality]

    @property
    def h(self) -> list[float]:
        return [constraint.value for constraint in self.constraints if constraint.equality]

    @property
    def admitting_tolerance(self) -> float | None:
        """The smallest equality tolerance at which the point is feasible; None if none is."""
        broken = any(each.violated and not each.equality for each in self.constraints)
        if broken or self.faults or math.isinf(self.violation):
            return None
        return max(map(abs, self.h), default=0.0)


def values_at(problem: Problem, points: Sequence[Sequence[float]]) -> Floats:
    """Evaluate points as they are, giving the rows f, g..., h... and a column per point.

    A user's code is never called outside its bounds: such a point gets NaN.
    """
    x = np.array(points, dtype=float).reshape(len(points), len(problem.space)).T
    if problem.formulas:
        return problem.values(x)
    bounds = np.array([(variable.lower, variable.upper) for variable in problem.space.variables])
    inside = ((bounds[:, :1] <= x) & (x <= bounds[:, 1:])).all(axis=0)
    values = np.full((1 + problem.inequalities + problem.equalities, len(points)), np.nan)
    try:
        if inside.any():
            values[:, inside] = problem.values(x[:, inside])
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        cause = f"the code of {problem.name} raised {type(error).__name__}: {error}"
        raise InputError(cause, *place_of(error)) from None
    return values


def audit(
    problem: Problem,
    x: Sequence[float],
    values: Sequence[float],
    equality_tolerance: feasibility.Tolerance,
    scaled: bool = True,
) -> Audit:
    """Audit the point `x`, whose `values` are f, g..., h....

    Judging what is active by the size of its terms takes extra evaluations, unless not `scaled`.
    """
    column = np.array(values, dtype=float)[:, np.newaxis]
    excesses = feasibility.excesses(column[1:], problem.inequalities, equality_tolerance)[:, 0]
    scaled = scaled and problem.inequalities > 0 and len(x) <= MOST_NUDGED
    sizes = term_sizes(problem, x) if scaled else np.ones(len(values))
    each = np.broadcast_to(equality_tolerance, problem.equalities).tolist()
    limits = [0.0] * problem.inequalities + each
    constraints = []
    for row, name in enumerate((*problem.model.inequality_names, *problem.model.equality_names)):
        value, equality = float(values[1 + row]), row >= problem.inequalities
        met = math.isfinite(value) and bool(excesses[row] == 0)
        near = equality or bool(-value <= ACTIVE_WITHIN * max(sizes[1 + row], 1))
        constraints.append(
            ConstraintValue(name, equality, value, not met, met and near, limits[row])
        )
    f, gap = float(values[0]), None
    if problem.best_known is not None and math.isfinite(f):
        gap = feasibility.error(f, problem.best_known.f, problem.sense)
    return Audit(
        x=tuple(map(float, x)),
        f=f,
        constraints=tuple(constraints),
        faults=tuple(problem.space.faults(x)),
        violation=float(feasibility.violation(column, problem.inequalities, equality_tolerance)[0]),
        equality_tolerance=float(np.max(equality_tolerance)),
        gap=gap,
        formulas=problem.formulas,
    )


def term_sizes(problem: Problem, x: Sequence[float]) -> Floats:
    """Estimate the size of the terms in f and each constraint: the sum of |x_i d/dx_i|.

    `stress - 13600` at -0.001 is as near its limit as `ratio - 1` at -1e-7. A user's code gets no
    extra calls, so its sizes are all 1.
    """
    total = np.zeros(1 + problem.inequalities + problem.equalities)
    if not problem.formulas:
        return total + 1
    point = np.array(x, dtype=float)[:, np.newaxis]
    for first in range(0, len(point), _NUDGED_AT_ONCE):
        width = min(_NUDGED_AT_ONCE, len(point) - first)
        with np.errstate(all="ignore"):
            nudges = _NUDGE * point * np.eye(len(point), width, -first)
            values = problem.values(np.hstack([point, point + nudges, point - nudges]))
            moves = np.abs(values[:, 1:] - values[:, :1])
            # The smaller side, so that a jump in a stepped formula is not taken for a slope.
            slopes = np.fmin(moves[:, :width], moves[:, width:]) / _NUDGE
            total += np.where(np.isfinite(slopes), slopes, 0.0).sum(axis=1)
    return total


def constraint_table(
    point: Audit, standard_errors: Sequence[float] | None = None, style: str = "simple"
) -> str:
    """Lay out each constraint as it was written; "" for a problem without any.

    The margin is how far the left side may move before it is violated. Code gives only g or h.
    """
    if not point.constraints:
        return ""
    sides = [(each.value, 0.0, False) for each in point.constraints]
    if point.formulas:
        sides = point.formulas.sides([each.name for each in point.constraints], point.x)

    def number(value: float, digits: int = 7) -> str:
        return f"{value + 0.0:.{digits}g}" if math.isfinite(value) else "undefined"

    rows = []
    for each, (left, limit, is_lower) in zip(point.constraints, sides, strict=True):
        relation = "==" if each.equality else ">=" if is_lower else "<="
        band = f" +/- {each.tolerance:.3g}" if each.equality else ""
        margin = each.tolerance - abs(each.value) if each.equality else -each.value
        state = "VIOLATED" if each.violated else "active" if each.active else "inactive"
        name, limit_text = " ".join(each.name.split()), f"{relation} {number(limit)}{band}"
        rows.append([name, number(left), limit_text, number(margin, 4), state])
    headers = ["constraint", "left side", "limit", "margin", "state"]
    if standard_errors:
        headers.append("standard error")
        for row, error in zip(rows, standard_errors[1:], strict=True):
            row.append(f"{error:.2g}")
    return text_table(headers, rows, left=(2, 4), style=style)


def record_warning(problem: Problem, point: Audit, success_tolerance: float) -> str | None:
    """Flag a feasible point that is clearly better than the best known value."""
    if not point.feasible or point.gap is None or point.gap >= -success_tolerance:
        return None
    warning = f"This point beats the best known value by {-point.gap:.3g}."
    if problem.equalities and point.equality_tolerance > problem.equality_tolerance:
        return (
            f"{warning} The equality tolerance, {point.equality_tolerance:g}, is wider than the "
            f"problem's own, {problem.equality_tolerance:g}, so the two are not comparable."
        )
    return f"{warning} Check that the problem and its best known value are stated correctly."


def small_units_note(problem: Problem, tolerances: tuple[float, ...] | None) -> str | None:
    """Name the equalities that a benchmark holds closer than its usual tolerance."""
    usual = problem.equality_tolerance
    pairs = zip(problem.model.equality_names, tolerances or (), strict=False)
    if not (held := [f"{name} to {each:.3g}" for name, each in pairs if each < usual]):
        return None
    more = f" and {len(held) - MOST_NAMED} more" if len(held) > MOST_NAMED else ""
    return (
        f"An equality whose terms are small is held to {usual:g} of their size: "
        f"{', '.join(held[:MOST_NAMED])}{more}. An equality_tolerance of your own applies as it is."
    )


def run_notes(problem: Problem, settings: RunSettings, run: Outcome) -> Iterator[str]:
    if settings.known:
        yield settings.known.account
    yield from run.diagnostics.notes
    if np.isinf(run.violation) and (cause := problem.why_undefined(run.x)):
        yield cause
    if settings.tolerance_stated or settings.equality_tolerance == EXACT_TOLERANCE:
        return
    if note := small_units_note(problem, settings.equality_tolerances):
        yield note
    if problem.equalities and not problem.noisy:
        yield (
            f"Equalities have a benchmark's tolerance of {settings.equality_tolerance:g}. "
            "With no --solver they are met exactly."
        )


def beaten_record(problem: Problem, settings: RunSettings, best: float | None) -> str | None:
    """A warning if the `best` feasible value is clearly better than the best known one."""
    if best is None or problem.best_known is None:
        return None
    gap = feasibility.error(best, problem.best_known.f, problem.sense)
    point = Audit((), best, (), (), 0.0, settings.equality_tolerance, gap)
    return record_warning(problem, point, problem.success_tolerance)
