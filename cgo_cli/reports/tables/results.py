"""The tables that any paper has: statistics, every run, and the best solutions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from cgo_cli.evaluation.audit import Audit, ConstraintValue, audit, record_warning, values_at
from cgo_cli.feasibility import sign_of
from cgo_cli.files.layout import counted, digits_needed
from cgo_cli.problems.problem import Problem
from cgo_cli.reports.statistics import Tolerance, levels
from cgo_cli.reports.study import ProblemResults, Study
from cgo_cli.reports.table import EMPTY, Cell, ReportTable, Row, count, number, words
from cgo_cli.reports.tables.ranking import (
    IMPOSSIBLE_MARK,
    impossible_notes,
    ties_in_words,
    verdict_notes,
)
from cgo_cli.reports.verdicts import Verdicts, statistic_keys, tally, tolerance_of
from cgo_cli.results.reading import run_name
from cgo_cli.results.records import Key, RunRecord, rank_key

STATISTICS = ("best", "median", "mean", "worst")
MOST_DIGITS = 10  # values that differ only beyond this tie anyway
VARIABLE_DIGITS = 10
ERROR_DIGITS = 3
MEAN_DIGITS = 7  # with more, few solvers fit across a page
SIGNS = {"win": "+", "loss": "−", "tie": "≈"}

Line = tuple[str, Mapping[str, Cell]]  # a row's name, and its cells by solver


def summary_table(study: Study) -> ReportTable:
    rows = [row for each in study.problems for row in _rows(study, each, _summary_lines(each))]
    notes = [
        "Best to std cover the feasible runs. Bold is the best of a row and what ties with it, "
        "unless all solvers tie. For median, mean and worst, only the solvers with the largest "
        "feasible share compete.",
        ties_in_words(study),
        *_error_notes(study),
        *impossible_notes(study),
    ]
    columns = ["problem", "statistic", *study.solvers]
    return ReportTable("summary", f"Final {_quantity(study)}s", columns, 2, rows, notes)


def comparison_table(study: Study, against: str, tested: Verdicts) -> ReportTable:
    """A row per problem with "mean (std)", and how each solver fares against the chosen one."""
    rows = []
    for problem in study.problems:
        means = _figures(problem, "mean", MEAN_DIGITS, ["mean"])
        cells = {}
        for solver, row in problem.summary.items():
            share = f"[{row.feasible_runs}/{row.runs}]" if row.feasible_runs < row.runs else ""
            marks = [("feasible runs", Cell(share, row.feasible_runs))]
            if verdict := tested.get(solver, {}).get(problem.name):
                marks.append(("test", Cell(SIGNS.get(verdict.outcome, ""), verdict.outcome)))
            cells[solver] = replace(
                means[solver],
                text=means[solver].text if row.feasible_runs else "infeasible",
                aside=None if row.std is None else _deviation(problem, row.std),
                marks=(*means[solver].marks, *marks),
            )
        rows.append([problem.cell, *(cells.get(solver, EMPTY) for solver in study.solvers)])
    notes = [
        f"Mean and standard deviation of the final {_quantity(study)} over the feasible runs, "
        "whose count is in square brackets where some are not. Bold is the best mean of the "
        "solvers with the largest feasible share, and what ties with it or prints alike, "
        "unless all do.",
        *_error_notes(study),
        *impossible_notes(study),
    ]
    title, foot = "Mean (std) by problem", []
    if tested:
        notes += verdict_notes(study, against, tested, win="The sign + marks")
        # Papers use the signs both ways round, so the title and the totals say whose gain each is.
        title += f": + is better than {against}, − worse and ≈ tied"
        totals = {against: words("reference")}
        for solver in tested:
            totals[solver] = words("/".join(str(tally(tested, solver)[each]) for each in SIGNS))
        foot.append([words("better/worse/tied"), *(totals.get(s, EMPTY) for s in study.solvers)])
    columns = ["problem", *study.solvers]
    return ReportTable("comparison", title, columns, 1, rows, notes, "std", foot)


def _quantity(study: Study) -> str:
    return "error" if study.options.value == "error" else "objective value"


def _error_notes(study: Study) -> list[str]:
    names = [problem.title for problem in study.problems if problem.entry.best_known is None]
    if not names or study.options.value != "error":
        return []
    return [f"Without a best known value, the objective is shown: {', '.join(names)}."]


def runs_table(study: Study) -> ReportTable:
    rows = []
    for problem in study.problems:
        digits = _digits([run.f for runs in problem.runs.values() for run in runs])
        rows += [
            [
                *(problem.cell, words(solver), count(run.seed), number(run.f, digits)),
                *(number(run.violation), count(run.evaluations)),
                number(problem.seconds.get((solver, run.seed))),
            ]
            for solver, runs in problem.runs.items()
            for run in runs
        ]
    columns = ["problem", "solver", "seed", "f", "violation", "evaluations", "time (s)"]
    notes = ["Runs are computed in batches, whose time is shared out by evaluations."]
    return ReportTable("runs", "Every run", columns, 3, rows, notes)


def time_table(study: Study) -> ReportTable:
    """The time of each solver that has one for all its runs, on the problems that they share."""
    untimed = {
        solver
        for problem in study.problems
        for solver, runs in problem.runs.items()
        if any((solver, run.seed) not in problem.seconds for run in runs)
    }
    timed = study.without({*untimed, *study.quoted})
    problems, rows = timed.shared, []
    if problems:
        for solver in timed.solvers:
            runs = [(problem, run) for problem in problems for run in problem.runs[solver]]
            seconds = sum(problem.seconds[solver, run.seed] for problem, run in runs)
            spent = (
                0 if solver in study.formula_readers else sum(run.evaluations for _, run in runs)
            )
            microseconds = 1e6 * seconds / spent if spent else None
            rows.append([words(solver), _time(seconds), _time(microseconds)])
    notes = [
        f"The time of all a solver's runs on {counted(len(problems), 'problem')}, with that of the "
        "evaluations and of any start-up. It depends on the machine, on its load and on how many "
        "runs shared a batch."
    ]
    if left_out := [solver for solver in study.solvers if solver not in timed.solvers]:
        notes.append(f"Times are missing for {', '.join(left_out)}.")
    columns = ["solver", "seconds", "microseconds_per_evaluation"]
    titles = {"microseconds_per_evaluation": "microseconds per evaluation"}
    return ReportTable("time", "Time", columns, 1, rows, notes, titles=titles)


def _time(value: float | None) -> Cell:
    return count(value) if value and value >= 100 else number(value)


def solutions_table(study: Study) -> ReportTable:
    rows = [row for each in study.problems for row in _rows(study, each, _solution_lines(each))]
    notes = [
        "Each solver's best run. An inequality is met at or below 0, and an equality within the "
        "tolerance of 0. Rounding can make a point infeasible: the CSV file has every digit."
    ]
    if any(problem.definition is None for problem in study.problems):
        notes.append("Constraints are listed only where the folder has the problem's formulas.")
    columns = ["problem", "quantity", *study.solvers]
    return ReportTable("solutions", "Best solutions", columns, 2, rows, notes, aside="state")


def record_notes(study: Study) -> Iterator[str]:
    """Point out results below the best known value, which the figures show only as a floor."""
    yield from impossible_notes(study)
    for problem in study.problems:
        for solver in problem.summary:
            possible = solver in study.quoted and solver not in problem.impossible
            if possible and problem.beats(solver, problem.entry.best_known):
                yield f"{solver} is quoted as beating the best known value of {problem.title}."
    for problem in study.without(study.quoted).problems:
        best = min((run for runs in problem.runs.values() for run in runs), key=rank_key)
        definition, tolerance = problem.definition, problem.entry.success_tolerance
        if definition is None or len(best.x) != len(definition.space):
            continue
        if warning := record_warning(definition, _audit(definition, problem, best), tolerance):
            yield f"{run_name(problem.title, best.solver, best.seed)}: {warning}"


def _rows(study: Study, problem: ProblemResults, lines: Iterator[Line]) -> Iterator[Row]:
    for name, cells in lines:
        yield [problem.cell, words(name), *(cells.get(s, EMPTY) for s in study.solvers)]


def _figures(
    problem: ProblemResults, name: str, most: int, beside: Sequence[str]
) -> dict[str, Cell]:
    """One statistic of each solver, to the digits that tell those `beside` it apart."""
    summary, sign = problem.summary, sign_of(problem.entry.sense)
    known = problem.entry.best_known if problem.options.value == "error" else None
    values = {solver: getattr(row, name) for solver, row in summary.items()}
    digits = min(most, _digits([getattr(row, each) for row in summary.values() for each in beside]))
    if known is not None:
        digits = ERROR_DIGITS
        for solver, value in values.items():
            printed = problem.stated.get(solver, {}).get(name)
            if value is not None:  # an error within a quoted value's last digit is not known
                is_known = abs(value - known) > (printed.rounding if printed else 0.0)
                values[solver] = sign * (value - known) if is_known else 0.0
    cells = {
        each: number(value, problem.options.digits or digits) for each, value in values.items()
    }
    for solver in problem.impossible:
        remark = Cell(IMPOSSIBLE_MARK, "beats a proved bound")
        if values[solver] is not None:
            cells[solver] = replace(cells[solver], marks=(("remark", remark),))
    return _best_in_bold(cells, statistic_keys(problem, name), tolerance_of(problem))


def _deviation(problem: ProblemResults, std: float | None) -> Cell:
    return number(std, min(problem.options.digits or ERROR_DIGITS, ERROR_DIGITS))


def _summary_lines(problem: ProblemResults) -> Iterator[Line]:
    summary = problem.summary
    for name in STATISTICS:
        yield name, _figures(problem, name, MOST_DIGITS, STATISTICS)
    yield "std", {solver: _deviation(problem, row.std) for solver, row in summary.items()}
    yield "runs", {each: count(summary[each].runs) for each in summary if problem.tells_runs(each)}
    stating = [each for each in summary if problem.tells_feasibility(each)]
    yield "feasible", {solver: count(summary[solver].feasible_runs) for solver in stating}
    if problem.entry.best_known is not None:
        yield "successful", {solver: count(row.successful_runs) for solver, row in summary.items()}


def _solution_lines(problem: ProblemResults) -> Iterator[Line]:
    best = {solver: min(runs, key=rank_key) for solver, runs in problem.runs.items()}
    digits = _digits([run.f for run in best.values()])
    cells = {solver: number(run.f, digits) for solver, run in best.items()}
    keys = {solver: rank_key(run) if run.feasible else Key(True, 0) for solver, run in best.items()}
    yield "objective", _best_in_bold(cells, keys, tolerance_of(problem))
    yield "violation", {solver: number(run.violation) for solver, run in best.items()}
    yield "seed", {solver: count(run.seed) for solver, run in best.items()}
    definition = problem.definition
    variables = range(max(len(run.x) for run in best.values()))
    names = definition.space.names if definition else [f"x{i + 1}" for i in variables]
    best = {solver: run for solver, run in best.items() if len(run.x) == len(names)}
    for row, name in enumerate(names):
        shown = definition.space.variables[row].shown if definition else float
        yield name, {solver: _variable(shown(run.x[row])) for solver, run in best.items()}
    audits = [_audit(definition, problem, run).constraints for run in best.values() if definition]
    for constraints in zip(*audits, strict=True):
        yield constraints[0].name, dict(zip(best, map(_constraint, constraints), strict=True))


def _variable(value: float | str) -> Cell:
    return words(value) if isinstance(value, str) else number(value, VARIABLE_DIGITS)


def _audit(definition: Problem, problem: ProblemResults, run: RunRecord) -> Audit:
    values = values_at(definition, [run.x])[:, 0].tolist()
    return audit(definition, run.x, values, problem.entry.tolerance)


def _constraint(constraint: ConstraintValue) -> Cell:
    cell = number(None if math.isnan(constraint.value) else constraint.value, 4)
    state = "violated" if constraint.violated else "active" if constraint.active else None
    return replace(cell, aside=words(state) if state else None)


def _digits(values: Sequence[float | None]) -> int:
    return min(MOST_DIGITS, digits_needed(values))


def _best_in_bold(
    cells: Mapping[str, Cell], keys: Mapping[str, Key], tolerance: Tolerance
) -> dict[str, Cell]:
    found = dict(zip(keys, levels(list(keys.values()), tolerance), strict=True))
    best = {(keys[name].failed, cells[name].text) for name in cells if found[name] == 0}
    bold = {name for name, cell in cells.items() if (keys[name].failed, cell.text) in best}
    if len(bold) == len(cells):
        return dict(cells)
    bold = {name for name in bold if cells[name].value is not None}
    return {name: replace(cell, bold=name in bold) for name, cell in cells.items()}
