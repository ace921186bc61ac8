"""The rows of runs.csv and summary.csv, and the statistics that lead from one to the other.

Fields are in column order, and None is an empty cell.
"""

import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cgo_cli.evaluation.search.outcome import ERROR
from cgo_cli.feasibility import Sense, sign_of


def finite(value: float | None) -> float | None:
    """Return `value`, or None if it is NaN or infinite."""
    return value if value is not None and math.isfinite(value) else None


@dataclass(frozen=True)
class RunRecord:
    """One run."""

    problem: str
    solver: str  # the label
    seed: int
    f: float | None  # None where undefined
    feasible: bool
    violation: float
    error: float | None
    success: bool | None
    evaluations: int
    evaluations_to_success: int | None
    stop_reason: str
    sense: Sense
    budget: int
    equality_tolerance: float
    x: tuple[float, ...]


@dataclass(frozen=True)
class SummaryRecord:
    """All runs of one solver on one problem. Best to std cover the feasible runs."""

    problem: str
    solver: str
    sense: Sense
    budget: int
    runs: int
    feasible_runs: int
    successful_runs: int | None
    best_known: float | None
    best: float | None
    median: float | None
    mean: float | None
    worst: float | None
    std: float | None
    success_performance: float | None
    crashed_runs: int = 0


class Key(NamedTuple):
    """A run's place in a ranking: lower is better, and every failure comes last."""

    failed: float  # true or false; for a mean, how badly
    value: float


def rank_key(run: RunRecord) -> Key:
    """Feasible runs come first, by objective; then infeasible ones, by violation."""
    if run.feasible and run.f is not None:
        return Key(False, sign_of(run.sense) * run.f)
    return Key(True, run.violation)


def summarise(
    runs: Sequence[RunRecord], best_known: Mapping[str, float | None]
) -> list[SummaryRecord]:
    """Give a row per problem and solver, in the order in which they first appear."""
    return [_row(group, best_known.get(name)) for (name, _), group in grouped(runs).items()]


def grouped(runs: Sequence[RunRecord]) -> dict[tuple[str, str], list[RunRecord]]:
    groups: dict[tuple[str, str], list[RunRecord]] = {}
    for run in runs:
        groups.setdefault((run.problem, run.solver), []).append(run)
    return groups


def _row(runs: Sequence[RunRecord], best_known: float | None) -> SummaryRecord:
    first = runs[0]
    values = sorted(  # best first
        (run.f for run in runs if run.feasible and run.f is not None and math.isfinite(run.f)),
        reverse=first.sense == "maximize",
    )
    middle = values[(len(values) - 1) // 2 : len(values) // 2 + 1]
    judged = best_known is not None or any(run.success is not None for run in runs)
    # `statistics` works in exact fractions, so a mean neither overflows nor leaves [best, worst].
    return SummaryRecord(
        problem=first.problem,
        solver=first.solver,
        sense=first.sense,
        budget=first.budget,
        runs=len(runs),
        feasible_runs=sum(run.feasible for run in runs),
        successful_runs=sum(bool(run.success) for run in runs) if judged else None,
        best_known=best_known,
        best=values[0] if values else None,
        median=statistics.mean(middle) if values else None,
        mean=statistics.mean(values) if values else None,
        worst=values[-1] if values else None,
        std=_sample_deviation(values),
        success_performance=_success_performance(runs),
        crashed_runs=sum(run.stop_reason == ERROR for run in runs),
    )


def _sample_deviation(values: Sequence[float]) -> float | None:
    if len(values) < 2:
        return None
    try:
        return statistics.stdev(values)
    except OverflowError:  # the true value is beyond the largest float
        return math.inf


def _success_performance(runs: Sequence[RunRecord]) -> float | None:
    """The mean evaluations to success, times runs over successful runs."""
    costs = [
        run.evaluations_to_success
        for run in runs
        if run.success and run.evaluations_to_success is not None
    ]
    return sum(costs) * len(runs) / len(costs) ** 2 if costs else None
