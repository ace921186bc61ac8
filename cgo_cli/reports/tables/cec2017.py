"""The CEC2017 competition's table and ranking (the organisers' slides of 2019)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from cgo_cli.problems.suites.cec2017 import INFEASIBLE
from cgo_cli.reports.study import ProblemResults
from cgo_cli.reports.table import (
    OURS,
    PUBLISHED,
    Cell,
    ReportTable,
    Row,
    count,
    number,
    words,
)
from cgo_cli.reports.tables.cec2006 import RunPoint, mean_and_deviation, points_at, scientific

TIE_ABSOLUTE, TIE_RELATIVE = 1e-6, 1e-4  # ours: published figures have as few as five digits

Key = tuple[float, ...]  # compared in order; less is better


@dataclass(frozen=True)
class EntryResult:
    """One algorithm on one problem. NaN stands for a figure that was not published."""

    median: float
    median_violation: float
    mean: float
    mean_violation: float
    feasible_percent: float
    impossible: bool = False

    @classmethod
    def of(cls, ordered: Sequence[RunPoint]) -> "EntryResult":
        runs, median = len(ordered), ordered[len(ordered) // 2]
        return cls(
            median.f,
            median.mean_violation,
            sum(run.f for run in ordered) / runs,
            sum(run.mean_violation for run in ordered) / runs,
            100 * sum(run.mean_violation == 0 for run in ordered) / runs,
        )

    @classmethod
    def published(cls, record: Mapping[str, str]) -> "EntryResult":
        columns = ("median", "median_violation", "mean", "mean_violation", "feasible_percent")
        median, violation, mean, mean_violation, share = (
            float(record[column] or "nan") for column in columns
        )
        return cls(median, violation, mean, mean_violation, share, bool(record["impossible"]))

    @property
    def by_means(self) -> Key:
        return self._key(-self.feasible_percent, self.mean_violation, self.mean)

    @property
    def by_median(self) -> Key:
        infeasible = self.median_violation != 0
        return self._key(infeasible, self.median_violation if infeasible else self.median)

    def _key(self, *figures: float) -> Key:
        return (self.impossible, *(math.inf if math.isnan(each) else each for each in figures))


def is_behind(key: Key, rival: Key) -> bool:
    """Whether the first figure that does not tie with the rival's is worse."""
    for own, theirs in zip(key, rival, strict=True):
        if not math.isclose(own, theirs, rel_tol=TIE_RELATIVE, abs_tol=TIE_ABSOLUTE):
            return own > theirs
    return False


def rank(key: Key, field: Iterable[Key]) -> int:
    """Those that tie share the better rank."""
    return 1 + sum(is_behind(key, rival) for rival in field)


def level_with_best(result: EntryResult, entrants: Iterable[EntryResult]) -> bool:
    """Whether its median ties with the best of the entrants', or better."""
    return not is_behind(result.by_median, min(entrant.by_median for entrant in entrants))


Entries = dict[tuple[str, Cell], EntryResult]  # by an algorithm's name and source, on one problem

_VIOLATION = (
    "Violation is the mean over the constraints; an equality outside its tolerance counts in full."
)
_RANKS = (
    "Each problem gives two ranks, and the least sum wins. By means: the higher SR, then the lower "
    "vio, then the lower mean. By medians: feasible ones by f, then the others by violation. "
    "Figures within 1e-6, or 1e-4 of their size, tie and share the better rank; that margin "
    "is cgo's. Only problems that every solver ran count."
)
_SECOND_HAND = (
    "Published figures are second-hand, most from a compilation by HECO-DE's authors. † marks one "
    "below the least objective or violation that the problem allows, which ranks last. UDE-III "
    "and RDEx published no medians, and are not ranked. Some entrants ran older code for C09, "
    "C15, C18, C24 and C27."
)


def competition_tables(problems: Sequence[ProblemResults]) -> list[ReportTable]:
    finals = _finals(problems)
    rows = [
        [problem.cell, words(solver), *_statistics(ordered)]
        for problem, by_solver in finals.items()
        for solver, ordered in by_solver.items()
    ]
    columns = ["problem", "solver", "best", "median", "c", "v̄", "mean", "worst", "std", "SR", "vio"]
    notes = [
        "All runs count: feasible ones in order of f, then the others by violation. For the median "
        "run, c counts the constraints violated by over 1, by 0.01 to 1 and by 0.0001 to 0.01, and "
        "v̄ is its violation. SR is the per cent of feasible runs, and vio the mean of v.",
        _VIOLATION,
        *_without_feasible_points(list(finals)),
    ]
    fields = {problem: _our_entries(by_solver) for problem, by_solver in finals.items()}
    return [
        ReportTable("cec2017", "Results in the form of CEC2017", columns, 2, rows, notes),
        _ranking_table("cec2017-ranking", "The CEC2017 ranking", fields),
    ]


def beside_entrants(
    problems: Sequence[ProblemResults], records: Mapping[str, Sequence[Mapping[str, str]]]
) -> list[ReportTable]:
    fields = {
        problem: _our_entries(by_solver)
        | {
            (each["entry"], PUBLISHED): EntryResult.published(each)
            for each in records[problem.name]
        }
        for problem, by_solver in _finals(problems).items()
        if problem.name in records
    }
    rows: list[Row] = []
    for problem, field in fields.items():
        for (name, source), result in field.items():
            remark = words("†") if result.impossible else None
            median = scientific(result.median, remark), scientific(result.median_violation)
            means = scientific(result.mean), scientific(result.mean_violation)
            share = None if math.isnan(result.feasible_percent) else result.feasible_percent
            rows.append([problem.cell, words(name), source, *median, *means, number(share, 4)])
    columns = ["problem", "solver", "source", "median", "v̄", "mean", "vio", "SR"]
    notes = [_SECOND_HAND, _VIOLATION, *_without_feasible_points(list(fields))]
    title = "Results beside the published CEC2017 entrants"
    return [
        _ranking_table("published-cec2017-ranking", "The CEC2017 ranking among entrants", fields),
        ReportTable("published-cec2017", title, columns, 3, rows, notes, aside="remark"),
    ]


def _finals(problems: Sequence[ProblemResults]) -> dict[ProblemResults, dict[str, list[RunPoint]]]:
    return {
        problem: {
            solver: ordered
            for solver in problem.runs
            if (ordered := points_at(problem, solver, problem.entry.budget))
        }
        for problem in problems
        if problem.cec2017
    }


def _our_entries(by_solver: Mapping[str, Sequence[RunPoint]]) -> Entries:
    return {(solver, OURS): EntryResult.of(ordered) for solver, ordered in by_solver.items()}


def _statistics(ordered: Sequence[RunPoint]) -> list[Cell]:
    median, result = ordered[len(ordered) // 2], EntryResult.of(ordered)
    large, middling, small = median.beyond
    mean, deviation = mean_and_deviation([run.f for run in ordered])
    return [
        *map(scientific, (ordered[0].f, median.f)),
        words(f"{large}, {middling - large}, {small - middling}"),
        *map(scientific, (median.mean_violation, mean, ordered[-1].f, deviation)),
        number(result.feasible_percent, 4),
        scientific(result.mean_violation),
    ]


def _ranking_table(name: str, title: str, fields: Mapping[ProblemResults, Entries]) -> ReportTable:
    """A group of rows for each dimension, best first."""
    by_dimension: dict[int, list[Entries]] = defaultdict(list)
    for problem, field in fields.items():
        ranked = {
            who: result
            for who, result in field.items()
            if who[1] == OURS or not math.isnan(result.median)
        }
        assert problem.cec2017
        by_dimension[problem.cec2017[1]].append(ranked)
    rows = [
        [count(dimension), *row] for dimension, each in by_dimension.items() for row in _sums(each)
    ]
    columns = ["variables", "solver", "source", "problems", "by means", "by medians", "total"]
    notes = [_RANKS, *_without_feasible_points(list(fields))]
    if any(source == PUBLISHED for field in fields.values() for _, source in field):
        columns.append("level with the best published median")
        notes.append(_SECOND_HAND)
    return ReportTable(name, title, columns, 3, rows, notes)


def _sums(fields: Sequence[Entries]) -> list[Row]:
    everyone = list(dict.fromkeys(who for field in fields for who in field))
    shared = [field for field in fields if len(field) == len(everyone)]
    if not shared:
        return []
    entrants = [who for who in everyone if who[1] == PUBLISHED]
    rows = []
    for who in everyone:
        means = sum(rank(f[who].by_means, (each.by_means for each in f.values())) for f in shared)
        medians = sum(rank(f[who].by_median, (e.by_median for e in f.values())) for f in shared)
        figures = [len(shared), means, medians, means + medians]
        if entrants:
            figures.append(
                sum(level_with_best(f[who], map(f.__getitem__, entrants)) for f in shared)
            )
        rows.append((means + medians, [words(who[0]), who[1], *map(count, figures)]))
    return [row for _, row in sorted(rows, key=lambda each: each[0])]


def _without_feasible_points(problems: Sequence[ProblemResults]) -> list[str]:
    names = [each.name for each in problems if each.cec2017 and each.cec2017[0] in INFEASIBLE]
    sentence = f"No point is feasible in {', '.join(names)}: there, runs rank by violation."
    return [sentence] if names else []
