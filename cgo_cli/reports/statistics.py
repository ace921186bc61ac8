"""Whether two sets of runs faced the same task, and how runs rank, for `diff` and `report`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

from cgo_cli.feasibility import Sense, sign_of
from cgo_cli.problems.problem import same_problem
from cgo_cli.reports.significance import Moments
from cgo_cli.results.parsing import COUNTS, MEASURED, UNSTATED, Figure
from cgo_cli.results.reading import Results
from cgo_cli.results.records import Key, RunRecord, SummaryRecord, rank_key

RELATIVE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Tolerance:
    """Two values tie unless they differ by more than both of these."""

    absolute: float = 1e-12
    relative: float = RELATIVE_TOLERANCE

    def ties(self, first: float, second: float) -> bool:
        return math.isclose(first, second, rel_tol=self.relative, abs_tol=self.absolute)

    def at(self, value: float) -> float:
        return max(self.absolute, self.relative * abs(value))

    def order(self, first: Key, second: Key) -> int:
        """Return 1 if `second` is worse than `first`, -1 if it is better, 0 for a tie."""
        if first.failed == second.failed and self.ties(first.value, second.value):
            return 0
        return 1 if second > first else -1


def default_tolerance(best_known: float | None, success_tolerance: float | None) -> Tolerance:
    """A hundredth of the success tolerance, but no more than a millionth of the best known value.

    The cap keeps tiny objectives apart, such as gear-train's 2.7e-12 and 2.3e-11. The floor keeps
    rounding a tie.
    """
    if best_known is None or success_tolerance is None:
        return Tolerance()
    cap = 1e-6 * abs(best_known) or math.inf
    return Tolerance(absolute=max(1e-14, min(success_tolerance / 100, cap)))


def final_keys(runs: Sequence[RunRecord], stopped_at: float | None) -> list[Key]:
    """The runs' keys. `stopped_at` is the best known value, if runs were stopped at success.

    Those runs tie: where inside the tolerance a run happened to stop says nothing of its solver.
    """
    return [
        Key(False, sign_of(run.sense) * stopped_at)
        if run.success and stopped_at is not None
        else rank_key(run)
        for run in runs
    ]


def median_key(keys: Sequence[Key]) -> Key:
    """The median run's key; of two middle runs, the worse."""
    return sorted(keys)[len(keys) // 2]


def levels(keys: Sequence[Key], tolerance: Tolerance) -> list[int]:
    """Number the keys from 0, best first. A level holds the keys that tie with its best one."""
    found = [0] * len(keys)
    level, leader = -1, None
    for position in sorted(range(len(keys)), key=keys.__getitem__):
        if leader is None or tolerance.order(leader, keys[position]):
            level, leader = level + 1, keys[position]
        found[position] = level
    return found


def moments(figures: Mapping[str, Figure], sense: Sense) -> Moments | None:
    """What Welch's test needs of a summary's row, with the sign that makes lower better."""
    runs = figures.get("feasible_runs", figures.get("runs"))
    mean, std = figures.get("mean"), figures.get("std")
    if not (runs and mean and std) or runs.value < 2 or not math.isfinite(mean.value + std.value):
        return None
    signed = sign_of(sense) * mean.value
    return Moments(signed, abs(std.value), int(runs.value), mean.rounding, std.rounding)


def figures_of(row: SummaryRecord) -> dict[str, Figure]:
    values = {name: getattr(row, name) for name in (*COUNTS, *MEASURED)}
    return {name: Figure(value) for name, value in values.items() if value is not None}


@dataclass(frozen=True)
class Conditions:
    """The task that a problem set. None, or an empty tuple, is a fact that a table leaves out."""

    problem_definition: str | None = None  # its fingerprint
    sense: Sense | None = None
    budget: tuple[float, ...] = ()  # more than one only in a table joined from several
    equality_tolerance: tuple[float, ...] = ()
    tolerance_of_equalities_in_small_units: tuple[float | str, ...] = ()
    success_tolerance: float | None = None
    best_known_value: float | None = None
    stop_at_success: bool | None = None


def conditions(results: Results, problem: str, solver: str | None = None) -> Conditions:
    """Gather what is known of one problem's runs: those of `solver`, or of all solvers."""
    groups = results.groups
    keys = [key for key in groups if key[0] == problem] if solver is None else [(problem, solver)]
    runs = [run for key in keys for run in groups.get(key, [])]
    budgets: set[float] = {run.budget for run in runs if run.budget != UNSTATED}
    tolerances = {run.equality_tolerance for run in runs} - {UNSTATED}
    sense = runs[0].sense if runs else None
    if not runs:
        for row in results.stated or []:
            if row.problem == problem and solver in (None, row.solver):
                sense = row.sense
                budgets |= {row.figures["budget"].value} if "budget" in row.figures else set()
    entry = results.entries.get(problem)
    if entry is None or results.manifest is None:
        return Conditions(None, sense, tuple(sorted(budgets)), tuple(sorted(tolerances)))
    return Conditions(
        problem_definition=entry.fingerprint,
        sense=sense or entry.sense,
        budget=tuple(sorted(budgets or {entry.budget})),
        equality_tolerance=tuple(sorted(tolerances or {entry.equality_tolerance})),
        tolerance_of_equalities_in_small_units=entry.equality_tolerances or ("as for the others",),
        success_tolerance=entry.success_tolerance,
        best_known_value=entry.best_known,
        stop_at_success=bool(results.manifest.config.get("stop_at_success")),
    )


def differences(first: Conditions, second: Conditions) -> list[str]:
    """Name each condition that both state and that differs. No names means comparable."""
    found = []
    for name in (field.name for field in fields(Conditions)):
        ours, theirs = _values(getattr(first, name)), _values(getattr(second, name))
        if not ours or not theirs or (len(ours) == len(theirs) and all(map(_same, ours, theirs))):
            continue
        if name == "problem_definition":
            if not same_problem(str(ours[0]), str(theirs[0])):
                found.append("the problem definition differs")
        else:
            words = name if name == "stop_at_success" else name.replace("_", " ")
            found.append(f"the {words} differs ({_text(ours)} against {_text(theirs)})")
    return found


def _values(condition: object) -> tuple[object, ...]:
    return condition if isinstance(condition, tuple) else () if condition is None else (condition,)


def _same(first: object, second: object) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-12)  # a spreadsheet keeps 15 digits
    return first == second


def _text(values: tuple[object, ...]) -> str:
    return " and ".join(f"{v:.13g}" if isinstance(v, float) else str(v).lower() for v in values)
