"""The rows of a comparison: which two results each one pairs, and its verdict."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Literal

from cgo_cli.errors import InputError, suggestion
from cgo_cli.files.text import quoted
from cgo_cli.reports.outside import loose
from cgo_cli.reports.statistics import (
    RELATIVE_TOLERANCE,
    Conditions,
    conditions,
    figures_of,
    median_key,
)
from cgo_cli.results.parsing import Figure
from cgo_cli.results.reading import Results
from cgo_cli.results.records import RunRecord, SummaryRecord, rank_key
from cgo_cli.results.writing import FORMULAS_MARK
from cgo_cli.solvers.registry import BUILTIN_SOLVERS

ALPHA = 0.02
EVALUATIONS_TOLERANCE = 0.05


@dataclass(frozen=True)
class Side:
    """One solver on one problem, in one of the two results."""

    problem: str
    solver: str
    conditions: Conditions
    figures: dict[str, Figure]  # the summary's columns; with no feasible run, also "violation"
    runs: list[RunRecord]  # empty for a summary alone
    rounding: float = 0.0  # of the runs' values, in a table that was saved with fewer digits
    reads_formulas: bool = False
    quoted: bool = False  # a summary that cgo did not write
    has_seeds: bool = True  # or else its runs are only numbered
    known_random: bool = False  # a built-in solver that draws random numbers

    @property
    def label(self) -> str:
        return self.solver + FORMULAS_MARK if self.reads_formulas else self.solver

    def value(self, name: str) -> float | None:
        return self.figures[name].value if name in self.figures else None

    @property
    def run_count(self) -> int:
        """0 if a table does not say."""
        return int(self.value("runs") or 0)


Pair = tuple[Side | None, Side | None]
Status = Literal["worse", "missing", "not comparable", "better", "new", "same"]
Method = Literal["test", "value", "welch", "too few runs", "summary", "exact"]


@dataclass(frozen=True)
class Rules:
    """How to compare."""

    exact: bool = False
    alpha: float = ALPHA
    absolute_tolerance: float | None = None  # None: each problem's own
    relative_tolerance: float = RELATIVE_TOLERANCE
    evaluations_tolerance: float = EVALUATIONS_TOLERANCE
    solvers: tuple[str, str] | None = None  # one label of BASE against one of NEW
    allowed: Collection[str] = ()  # statuses, and "incomplete", that do not fail the gate


@dataclass
class DiffRow:
    """One problem and solver."""

    base: Side | None
    new: Side | None
    status: Status = "same"
    method: Method | None = None
    reasons: list[str] = field(default_factory=list)
    p: float | None = None  # the smallest of its tests, corrected

    @property
    def problem(self) -> str:
        return next(side.problem for side in (self.new, self.base) if side)

    @property
    def solver(self) -> str:
        return next((side.solver for side in (self.new, self.base) if side and side.solver), "")


@dataclass
class Overall:
    """One solver over all its problems."""

    rows: list[DiffRow]
    status: Status | Literal["too few runs"] = "same"
    reasons: list[str] = field(default_factory=list)
    p: float | None = None  # the smallest of its tests, corrected; None if it had none


@dataclass
class Findings:
    """All rows, in the order of BASE."""

    rules: Rules
    rows: list[DiffRow]
    overall: dict[str, Overall]  # by `Row.solver`
    incomplete: list[str]
    unread: list[str]  # columns of summary tables
    warnings: list[str]
    tests: int = 0  # of single rows
    runs_needed: int = 0  # a side, if some rows have too few to be judged

    def fails(self, verdict: DiffRow | Overall) -> bool:
        failing = {"worse", "missing", "not comparable", *(["better"] if self.rules.exact else [])}
        return verdict.status in failing and verdict.status not in self.rules.allowed

    @property
    def exit_code(self) -> int:
        unfinished = self.incomplete and "incomplete" not in self.rules.allowed
        verdicts: list[DiffRow | Overall] = [*self.rows, *self.overall.values()]
        if unfinished or any(map(self.fails, verdicts)):
            return 1
        return 2 if self.runs_needed and "worse" not in self.rules.allowed else 0


def pair_rows(base: Results, new: Results, solvers: tuple[str, str] | None = None) -> list[Pair]:
    """Pair rows by problem and label, or one solver of `base` with another of `new`."""
    ours, theirs = _sides(base), _sides(new)
    if solvers is not None:
        ours, theirs = _only(base, ours, solvers[0]), _only(new, theirs, solvers[1])
    by_problem: dict[str, list[Side]] = {}
    for side in theirs:
        by_problem.setdefault(side.problem, []).append(side)
    spellings = _spellings([side.problem for side in ours], list(by_problem))
    pairs: list[Pair] = []
    for side in ours:
        rivals = by_problem.get(spellings.get(side.problem, side.problem), [])
        if solvers is None and side.solver:  # a table without that column stands for any solver
            labels = [other.solver for other in ours if other.problem == side.problem]
            label = _spellings(labels, [rival.solver for rival in rivals]).get(side.solver)
            rivals = [rival for rival in rivals if rival.solver in (side.solver, label, "")]
        pairs += [(side, rival) for rival in rivals] or [(side, None)]
    paired = {id(rival) for _, rival in pairs}
    return pairs + [(None, side) for side in theirs if id(side) not in paired]


def _sides(results: Results) -> list[Side]:
    if results.runs is None:
        rows = [(row.problem, row.solver, row.figures) for row in results.stated or []]
    else:
        rows = [(row.problem, row.solver, _figures(row, results)) for row in results.summary]
    solvers = results.manifest.solvers if results.manifest else []
    builtin = {solver.label for solver in solvers if solver.name in BUILTIN_SOLVERS}
    return [
        Side(
            problem,
            solver,
            conditions(results, problem, solver),
            figures,
            results.groups.get((problem, solver), []),
            results.roundings.get((problem, solver), 0.0),
            solver in results.formula_readers,
            results.runs is None and not any(row.ours for row in results.stated or []),
            "seed" not in results.unstated,
            solver in builtin - results.formula_readers,
        )
        for problem, solver, figures in rows
    ]


def _figures(row: SummaryRecord, results: Results) -> dict[str, Figure]:
    if row.feasible_runs:
        return figures_of(row)
    keys = [rank_key(run) for run in results.groups[row.problem, row.solver]]
    return figures_of(row) | {"violation": Figure(median_key(keys).value)}


def _only(results: Results, sides: list[Side], solver: str) -> list[Side]:
    labels = list(dict.fromkeys(side.solver for side in sides))
    if labels in ([], [""]):
        return [replace(side, solver=solver) for side in sides]
    label = solver if solver in labels else _spellings([solver], labels).get(solver)
    if label is None:
        hint = suggestion(solver, labels) or f" The solvers are {', '.join(labels)}."
        raise InputError(f"there is no solver {quoted(solver)} here.{hint}", results.path)
    return [side for side in sides if side.solver == label]


def _spellings(ours: list[str], theirs: list[str]) -> dict[str, str]:
    """Match the names that have no exact partner by a looser spelling, as `G1` is `g01`."""
    shared = set(ours) & set(theirs)
    spare = {loose(name): name for name in theirs if name not in shared}
    unmatched = [name for name in ours if name not in shared] if spare else []
    return {name: spare[loose(name)] for name in unmatched if loose(name) in spare}
