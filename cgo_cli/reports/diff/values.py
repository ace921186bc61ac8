"""Comparing two sides by value, without a test: their figures, or each of their runs."""

from typing import NamedTuple

from cgo_cli.feasibility import Sense, sign_of
from cgo_cli.files.layout import format_together
from cgo_cli.reports.diff.rows import Side
from cgo_cli.reports.significance import Proportion, sign
from cgo_cli.reports.statistics import Tolerance
from cgo_cli.results.parsing import OBJECTIVES, Figure
from cgo_cli.results.records import RunRecord, rank_key
from cgo_cli.results.writing import COLUMNS, RUNS_FILE

WORSE, BETTER = 1, -1
FEASIBLE, SUCCESSFUL, CRASHED = "feasible_runs", "successful_runs", "crashed_runs"
EXACTLY = Tolerance(0.0, 0.0)
_RESULT_COLUMNS = [name for name in COLUMNS[RUNS_FILE] if name not in ("problem", "solver")]


class Change(NamedTuple):
    """How one measure moved. A direction of 0 is a tie."""

    direction: int
    text: str
    p: float | None = None  # of its test, if it had one

    def corrected(self, factor: float) -> "Change":
        return self if self.p is None else self._replace(p=min(1.0, factor * self.p))


class Criteria(NamedTuple):
    """How to judge one problem's numbers."""

    sense: Sense
    objective: Tolerance
    evaluations: Tolerance


def arrow(before: float, after: float) -> str:
    """Write a change with the digits that show it."""
    texts = format_together([before, after])
    if texts[0] == texts[1] and before != after:
        texts = [repr(before), repr(after)]
    return " -> ".join(texts)


def rates(column: str, base: Side, new: Side) -> tuple[Proportion, Proportion]:
    """A table that gives a count but no total is taken to have as many runs as the other."""
    return (
        Proportion(int(base.value(column) or 0), base.run_count or new.run_count),
        Proportion(int(new.value(column) or 0), new.run_count or base.run_count),
    )


def rate_change(column: str, before: Proportion, after: Proportion) -> Change:
    """Compare the shares of feasible, successful or crashed runs."""
    fall = before.good * max(after.runs, 1) - after.good * max(before.runs, 1)
    shown = (f"{count}/{runs}" if runs else str(count) for count, runs in (before, after))
    direction = -sign(fall) if column == CRASHED else sign(fall)
    return Change(direction, f"{column.replace('_', ' ')} {' -> '.join(shown)}")


def shared_counts(base: Side, new: Side) -> list[str]:
    return [name for name in (FEASIBLE, SUCCESSFUL) if name in base.figures and name in new.figures]


def crash_changes(base: Side, new: Side) -> list[Change]:
    """A table that does not mention crashes has none."""
    before, after = rates(CRASHED, base, new)
    if CRASHED not in new.figures or not (before.good or after.good):
        return []
    return [rate_change(CRASHED, before, after)]


def figure_changes(base: Side, new: Side, criteria: Criteria) -> list[Change]:
    """Compare each figure that both sides give, by tolerance and by the digits given."""
    counts = {name: rate_change(name, *rates(name, base, new)) for name in shared_counts(base, new)}
    changes = list(counts.values())
    if FEASIBLE not in counts:
        changes += _feasibility_by_figures(base, new)
    # Runs that have become feasible may well drag the median, the mean and the worst down.
    more_feasible = FEASIBLE in counts and counts[FEASIBLE].direction == BETTER
    objectives = ["best"] if more_feasible else OBJECTIVES
    figures = [(name, sign_of(criteria.sense), criteria.objective) for name in objectives]
    figures += [
        ("violation", 1, criteria.objective),
        ("success_performance", 1, criteria.evaluations),
    ]
    for name, factor, tolerance in figures:
        if name in base.figures and name in new.figures:
            before, after = base.figures[name], new.figures[name]
            direction = WORSE if factor * after.value > factor * before.value else BETTER
            text = f"{name.replace('_', ' ')} {arrow(before.value, after.value)}"
            changes.append(Change(0 if _ties(before, after, tolerance) else direction, text))
    return changes


def _feasibility_by_figures(base: Side, new: Side) -> list[Change]:
    """A table without counts still shows a feasible run by giving an objective."""
    for direction, found, lost in ((WORSE, base, new), (BETTER, new, base)):
        if lost.value(FEASIBLE) == 0 and found.figures.keys() & set(OBJECTIVES):
            return [Change(direction, f"no feasible run in {'NEW' if lost is new else 'BASE'}")]
    return []


def _ties(before: Figure, after: Figure, tolerance: Tolerance) -> bool:
    rounding = max(before.rounding, after.rounding)
    return tolerance.ties(before.value, after.value) or abs(after.value - before.value) <= rounding


def exact_changes(base: Side, new: Side) -> list[Change]:
    """Compare runs of the same seed in every column. A change that is no gain counts as worse."""
    after = {run.seed: run for run in new.runs}
    pairs = [(run, after[run.seed]) for run in base.runs if run.seed in after]
    changed = [(run, other, names) for run, other in pairs if (names := _differing(run, other))]
    if not changed:
        return []
    losses = [each for each in changed if rank_key(each[1]) >= rank_key(each[0])]
    run, other, names = (losses or changed)[0]
    detail = ", ".join(names)
    if "f" in names and run.f is not None and other.f is not None:
        detail += f" (f {arrow(run.f, other.f)})"
    text = f"{len(changed)} of {len(pairs)} runs changed; seed {run.seed} differs in {detail}"
    return [Change(WORSE if losses else BETTER, text)]


def _differing(run: RunRecord, other: RunRecord) -> list[str]:
    return [name for name in _RESULT_COLUMNS if getattr(run, name) != getattr(other, name)]
