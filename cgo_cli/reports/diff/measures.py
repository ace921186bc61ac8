"""The measures by which one problem's runs are compared, and the test of each."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cgo_cli.evaluation.search.outcome import ERROR
from cgo_cli.feasibility import sign_of
from cgo_cli.reports.diff.rows import Side
from cgo_cli.reports.diff.values import (
    BETTER,
    CRASHED,
    EXACTLY,
    FEASIBLE,
    SUCCESSFUL,
    WORSE,
    Change,
    Criteria,
    arrow,
    rate_change,
    rates,
    shared_counts,
)
from cgo_cli.reports.significance import (
    Proportion,
    fall_and_gain_p,
    rank_sum_test,
    rate_test,
    sign,
    welch_test,
)
from cgo_cli.reports.statistics import Tolerance, final_keys, levels, median_key, moments
from cgo_cli.results.records import Key, RunRecord

OBJECTIVE, EVALUATIONS = "objective", "evaluations to success"
RATES = (FEASIBLE, SUCCESSFUL, CRASHED)
MOST_TESTS = 6  # of one row


@dataclass(frozen=True)
class Measure:
    """One quantity of each run of a problem, by seed. For a rate, only `Key.failed` counts."""

    name: str
    base: dict[int, Key]
    new: dict[int, Key]
    tolerance: Tolerance = EXACTLY
    factor: float = 1.0  # turns a key's value into the user's

    @property
    def samples(self) -> tuple[list[Key], list[Key]]:
        return list(self.base.values()), list(self.new.values())

    @cached_property
    def levels(self) -> tuple[list[int], list[int]]:
        pooled = levels([*self.base.values(), *self.new.values()], self.tolerance)
        return pooled[: len(self.base)], pooled[len(self.base) :]

    @property
    def varies(self) -> bool:
        """If all runs tie, there is nothing to test.

        This looks only at the pooled runs, never at their sides, so the other tests stay valid.
        """
        return any(map(any, self.levels))

    @property
    def has_spread(self) -> bool:
        """Whether the runs of one side differ among themselves."""
        return any(self.tolerance.order(min(keys), max(keys)) for keys in self.samples)

    @property
    def wholly_worse(self) -> bool:
        """Whether every run of NEW is worse than every run of BASE."""
        before, after = self.levels
        return min(after) > max(before)

    @property
    def rates(self) -> tuple[Proportion, Proportion]:
        counted_if_failed = self.name == CRASHED
        before, after = (
            Proportion(sum(key.failed == counted_if_failed for key in keys), len(keys))
            for keys in self.samples
        )
        return before, after

    def order_by_seed(self) -> dict[int, int]:
        """For each seed of both sides: 1 if its run got worse, -1 if better, 0 for a tie."""
        shared = (seed for seed in self.base if seed in self.new)
        return {seed: self.tolerance.order(self.base[seed], self.new[seed]) for seed in shared}

    def shift(self, direction: int) -> str | None:
        """Describe a figure that moved that way. None if all stayed within the tolerance."""
        before, after = self.samples
        failures = [sum(key.failed for key in keys) / len(keys) for keys in (before, after)]
        failures_moved = sign(failures[1] - failures[0]) == direction

        def moved(average: Callable[[Sequence[Key]], Key]) -> bool:
            return self.tolerance.order(average(before), average(after)) == direction

        if not direction or not (failures_moved or moved(median_key) or moved(_mean_key)):
            return None
        if self.name in RATES:
            return " -> ".join(f"{count}/{runs}" for count, runs in self.rates)
        for average, label in ((_summary_median, "median"), (_mean_key, "mean")):
            if moved(average) and average(before).failed == average(after).failed:
                return f"{label} {self.arrow(average(before), average(after))}"
        if failures_moved:
            failed = "unsuccessful" if self.name == EVALUATIONS else "infeasible"
            return f"{failed} runs {failures[0]:.0%} -> {failures[1]:.0%}"
        return f"middle run {self.arrow(median_key(before), median_key(after))}"

    def change(self, direction: int) -> Change:
        """A change that stays within the tolerance is a tie, whatever the ranks say."""
        shift = self.shift(direction)
        name = self.name.replace("_", " ") if self.name in RATES else f"{self.name}:"
        return Change(direction, f"{name} {shift}") if shift else Change(0, "")

    def change_of_value(self) -> Change:
        """A change counts if it parts every run of one side from every run of the other."""
        before, after = self.samples
        order = self.tolerance.order
        ends = order(max(before), min(after)), order(min(before), max(after))
        return self.change(ends[0] if ends[0] == ends[1] else 0)

    def arrow(self, first: Key, second: Key) -> str:
        if first.failed and second.failed:
            return f"violation {arrow(first.value, second.value)}"
        if not first.failed and not second.failed:
            return arrow(self.factor * first.value, self.factor * second.value)
        failed = "no success" if self.name == EVALUATIONS else "infeasible"
        return " -> ".join(
            failed if key.failed else f"{self.factor * key.value:.7g}" for key in (first, second)
        )


def measures_of(base: Side, new: Side, criteria: Criteria) -> dict[str, Measure]:
    """Each measure that both sides' runs give."""

    def by_seed(key: Callable[[RunRecord], Key]) -> tuple[dict[int, Key], dict[int, Key]]:
        return {run.seed: key(run) for run in base.runs}, {run.seed: key(run) for run in new.runs}

    def objectives(side: Side) -> dict[int, Key]:
        keys = final_keys(side.runs, side.conditions.best_known_value if stopped else None)
        return {run.seed: key for run, key in zip(side.runs, keys, strict=True)}

    stopped = base.conditions.stop_at_success and new.conditions.stop_at_success
    found = [
        Measure(FEASIBLE, *by_seed(lambda run: Key(not run.feasible, 0))),
        Measure(
            OBJECTIVE,
            objectives(base),
            objectives(new),
            criteria.objective,
            sign_of(criteria.sense),
        ),
        Measure(CRASHED, *by_seed(lambda run: Key(run.stop_reason == ERROR, 0))),
    ]
    if SUCCESSFUL in shared_counts(base, new):
        found.append(Measure(SUCCESSFUL, *by_seed(lambda run: Key(not run.success, 0))))
    if _counts_evaluations(base) and _counts_evaluations(new):
        found.append(Measure(EVALUATIONS, *by_seed(_evaluations_key), criteria.evaluations))
    return {measure.name: measure for measure in found}


def _counts_evaluations(side: Side) -> bool:
    counted = (run.evaluations_to_success is not None for run in side.runs if run.success)
    return SUCCESSFUL in side.figures and all(counted)


def _evaluations_key(run: RunRecord) -> Key:
    """Runs without success come last: leaving them out would favour a solver that gives up."""
    if run.success and run.evaluations_to_success is not None:
        return Key(False, run.evaluations_to_success)
    return Key(True, 0)


def tested_changes(measures: dict[str, Measure]) -> list[Change]:
    """Test each measure that varies. The p-values are not yet corrected for their number."""
    changes = [_rank_test(measure) for measure in measures.values() if measure.varies]
    # Infeasible runs at the bottom can cancel a change at the top, so test the top alone too.
    feasible_only = _of_feasible_runs(measures)
    if feasible_only and feasible_only.varies:
        change = _rank_test(feasible_only)
        more_feasible = measures[FEASIBLE].shift(BETTER) is not None
        # The runs that used to fail now count, and may well be the worst.
        excused = change.direction == WORSE and more_feasible
        changes.append(change._replace(direction=0) if excused else change)
    return changes


def _rank_test(measure: Measure) -> Change:
    p, direction, _ = rank_sum_test(*measure.levels)
    return measure.change(direction)._replace(p=p)


def _of_feasible_runs(measures: dict[str, Measure]) -> Measure | None:
    """The objective without the infeasible runs, if there are any and each side has others."""
    objective = measures[OBJECTIVE]
    base, new = (
        {seed: key for seed, key in keys.items() if not key.failed}
        for keys in (objective.base, objective.new)
    )
    if not (measures[FEASIBLE].varies and base and new):
        return None
    return replace(objective, name="objective of feasible runs", base=base, new=new)


def traded_feasibility(measures: dict[str, Measure]) -> list[Change]:
    """Test for fewer feasible runs with a better mean among them. The p-value is one-sided.

    Each half may be within chance when both together are not.
    """
    feasible = measures[FEASIBLE]
    if not feasible.varies:
        return []
    fall, objective = rate_change(FEASIBLE, *feasible.rates), _of_feasible_runs(measures)
    if fall.direction == WORSE and objective:
        gain = rank_sum_test(*objective.levels)
        before, after = map(_mean_key, objective.samples)
        if gain.direction == objective.tolerance.order(before, after) == BETTER:
            text = f"{fall.text}, despite a better mean {objective.arrow(before, after)}"
            return [Change(WORSE, text, fall_and_gain_p(*feasible.rates, gain.one_sided_p))]
    return [Change(0, "", 1.0)]


def summary_is_testable(base: Side, new: Side, criteria: Criteria) -> bool:
    """A paper's row needs a mean, a std and its runs. One of cgo's has all that there is."""
    return all(
        moments(side.figures, criteria.sense) or (not side.quoted and side.run_count > 1)
        for side in (base, new)
    )


def summary_changes(base: Side, new: Side, criteria: Criteria) -> list[Change]:
    """Test the rates by Fisher's test and the means by Welch's, where a side has no runs."""
    changes = {}
    for name in shared_counts(base, new):
        before, after = rates(name, base, new)
        if 0 < before.good + after.good < before.runs + after.runs:
            changes[name] = rate_change(name, before, after)._replace(p=rate_test(before, after).p)
    first, second = (moments(side.figures, criteria.sense) for side in (base, new))
    if first and second:
        p, direction, _ = welch_test(first, second, criteria.objective.at(first.mean))
        factor = sign_of(criteria.sense)
        text = f"mean {arrow(factor * first.mean, factor * second.mean)}"
        feasible = changes.get(FEASIBLE, Change(0, ""))
        if (feasible.direction, direction) == (WORSE, BETTER):
            direction, text = WORSE, f"{feasible.text}, despite a better {text}"
        elif (feasible.direction, direction) == (BETTER, WORSE):
            direction = 0  # the runs that used to fail now count
        changes[OBJECTIVE] = Change(direction, text, p)
    return list(changes.values())


def _summary_median(keys: Sequence[Key]) -> Key:
    """The median of the runs that did not fail. If all did, the median run's violation."""
    values = sorted(key.value for key in keys if not key.failed)
    middle = values[(len(values) - 1) // 2 : len(values) // 2 + 1]
    return _mean_key([Key(False, value) for value in middle]) if values else median_key(keys)


def _mean_key(keys: Sequence[Key]) -> Key:
    """The mean of the runs that did not fail, or of all if all did."""
    failed = min(keys).failed
    values = [key.value for key in keys if key.failed == failed]
    return Key(failed, statistics.mean(values) if all(map(math.isfinite, values)) else math.inf)
