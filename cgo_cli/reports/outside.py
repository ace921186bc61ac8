"""Convert a table from elsewhere to our problems' names, objective values and counts of runs."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace

from cgo_cli import feasibility
from cgo_cli.errors import InputError
from cgo_cli.files.paths import builtin_name
from cgo_cli.files.text import quoted
from cgo_cli.problems.catalogue import proper_name
from cgo_cli.problems.suites.cec2017 import DIMENSIONS
from cgo_cli.results.manifest import ProblemEntry
from cgo_cli.results.parsing import OBJECTIVES, Figure, StatedRow, counted_as
from cgo_cli.results.reading import Results
from cgo_cli.results.records import RunRecord

NEAR = 0.1  # a figure within this share of the best known value is near it, or near 0
_SUMMING_UP = re.compile(r"total|sum|mean|average|avg\.?|overall", re.IGNORECASE)
Entries = Mapping[str, ProblemEntry]


def loose(name: str) -> str:
    """A spelling in which `G1` is `g01`."""
    name = "-".join(builtin_name(unicodedata.normalize("NFKC", name)).split())
    return proper_name(name) or name


def meant(name: str, names: Collection[str]) -> list[str]:
    """The names that a person may mean. `C01` is that of CEC2010 or CEC2017, in any size."""
    if name in names:
        return [name]
    plain, sizes = loose(name), ["", *(f"-{size}" for size in DIMENSIONS)]
    forms = {
        plain,
        *(proper_name(suite + plain + end) for suite in ("", "cec2010-") for end in sizes),
    }
    return [each for each in names if loose(each) in forms]


def aligned(table: Results, entries: Entries, runs: int | None, errors: bool) -> Results:
    """Respell the problems, turn errors into values, and fill in the sense and the runs."""
    table = without_average(table, entries)
    names = {}
    for name in dict.fromkeys(row.problem for row in table.runs or table.stated or []):
        found = meant(name, entries)
        if len(found) > 1:
            cause = f"{quoted(name)} is ambiguous: write {' or '.join(found)}."
            raise InputError(cause, table.path)
        names[name] = found[0] if found else name
        if list(names.values()).count(names[name]) > 1:
            raise InputError(f"{quoted(name)} is a second spelling of {found[0]}.", table.path)
    errors |= table.holds_errors
    table.warnings += _check_kind(table, names, entries, errors)
    for name in names.values():
        if errors and name in entries and entries[name].best_known is None:
            cause = f"{name} has no best known value, so its error gives no objective."
            raise InputError(f"{cause} Leave it out.", table.path)
    if table.runs is not None:
        table.runs = [
            _run(run, entries.get(names[run.problem]), table, errors) for run in table.runs
        ]
        table.roundings = {(names[key[0]], key[1]): each for key, each in table.roundings.items()}
    else:
        rows = table.stated or []
        rows = [_row(row, entries.get(names[row.problem]), errors) for row in rows]
        table.stated = [_with_counts(row, runs, entries.get(row.problem), table) for row in rows]
        unused = [column for row in table.stated for column in row.rates]
        table.unread = list(dict.fromkeys([*table.unread, *unused]))
    return table


def without_average(table: Results, entries: Entries) -> Results:
    """A copy without a paper's last rows, such as "Average", unless a problem has that name."""
    rows, warnings = list(table.stated or []), list(table.warnings)
    while len(rows) > 1 and table.runs is None and _SUMMING_UP.fullmatch(name := rows[-1].problem):
        if rows[-1].sense or meant(name, entries):
            break
        rows = [row for row in rows if row.problem != name]
        warnings.append(f"{table.path}: {quoted(name)} is no problem here, and is left out.")
    return replace(table, stated=rows or table.stated, warnings=warnings)


def _value(error: float, entry: ProblemEntry) -> float:
    return (entry.best_known or 0.0) + feasibility.sign_of(entry.sense) * error


def _run(run: RunRecord, entry: ProblemEntry | None, table: Results, errors: bool) -> RunRecord:
    if entry is None:
        return run
    given = run.error if table.holds_errors else run.f
    f = _value(given, entry) if errors and given is not None else given
    sense = entry.sense if "sense" in table.unstated else run.sense
    return replace(run, problem=entry.name, f=f, sense=sense)


def _row(row: StatedRow, entry: ProblemEntry | None, errors: bool) -> StatedRow:
    figures = dict(row.figures)
    for name in OBJECTIVES:
        if entry and errors and name in figures:
            figures[name] = figures[name]._replace(value=_value(figures[name].value, entry))
    return replace(row, problem=entry.name if entry else row.problem, figures=figures)


def _with_counts(
    row: StatedRow, runs: int | None, entry: ProblemEntry | None, table: Results
) -> StatedRow:
    """Turn a row's rates into counts of runs. `runs` stands in where the table has none."""
    figures = ({"runs": Figure(runs)} if runs else {}) | row.figures
    rates, where = dict(row.rates), " on ".join(filter(None, [row.solver, row.problem]))
    gives_feasibility = any("feasible" in name for name in (*figures, *rates))
    if "sr" in rates and not gives_feasibility and _is_cec2017(row.problem, entry):
        rates["feasible_rate"] = rates.pop("sr")  # as that competition defines SR
    if "runs" not in figures:
        all_feasible = all(
            rate.share == (counted_as(name) == "feasible_runs")
            for name, rate in rates.items()
            if "feasible" in name
        )
        if not all_feasible or "infeasible_runs" in figures or "feasible_runs" in figures:
            cause = f"the table does not say how many runs are behind the feasible ones of {where}."
            raise InputError(f"{cause} Give --runs, as in --runs 25.", table.path)
        return row
    total = figures["runs"].value
    for name, rate in rates.items():
        if rate.largest_bare is not None and rate.largest_bare <= total < 100:
            cause = f"the column '{name}' may hold per cents or counts of runs."
            raise InputError(f"{cause} Write 8% or 8/{total}.", table.path)
        count = round(rate.share * total)
        if 0 < rate.share < 1 < total:  # rounding must not make it all or none
            count = min(max(count, 1), int(total) - 1)
        figures.setdefault(counted_as(name), Figure(count))
    if infeasible := figures.pop("infeasible_runs", None):
        figures.setdefault("feasible_runs", Figure(total - infeasible.value))
    for name in figures.keys() & {"feasible_runs", "successful_runs"}:
        if not 0 <= figures[name].value <= total:
            cause = f"{where} has {figures[name].value} {name.replace('_', ' ')} of {total}."
            raise InputError(f"{cause} Write a rate as 80%.", table.path)
    return replace(row, figures=figures, rates={})


def _is_cec2017(name: str, entry: ProblemEntry | None) -> bool:
    is_users_own = entry and entry.fingerprint and not entry.builtin
    return bool(re.fullmatch(r"c ?\d+(-\d+)?", name, re.IGNORECASE)) and not is_users_own


def _check_kind(
    table: Results, names: Mapping[str, str], entries: Entries, errors: bool
) -> list[str]:
    """Refuse errors that would be taken for objective values. If the user said which, only warn.

    An error is near 0 where an objective value is near the best known one.
    """
    figures = [
        (run.problem, run.error if table.holds_errors else run.f) for run in table.runs or []
    ]
    if table.runs is None:
        for row in table.stated or []:
            figures += [(row.problem, row.figures[n].value) for n in OBJECTIVES if n in row.figures]
    right, wrong = [], []
    for name, figure in figures:
        entry = entries.get(names[name])
        best = entry.best_known if entry else None
        if figure is None or not entry or not best or abs(best) <= entry.success_tolerance:
            continue
        expected, other = (0.0, best) if errors else (best, 0.0)
        if abs(figure - expected) < NEAR * abs(best):
            right.append(name)
        if abs(figure - other) < NEAR * abs(best):
            wrong.append(f"{name} has {figure:g}, and its best known value is {best:g}")
    if len(wrong) <= len(right):
        return []
    if errors:
        hint = "Name the column f or mean, and leave out --errors."
        return [f"{table.path} seems to hold objective values, not errors: {wrong[0]}. {hint}"]
    cause = f"seems to hold errors, not objective values: {wrong[0]}. If so, give --errors."
    if table.holds_objectives:
        return [f"{table.path} {cause}"]
    heading = "f" if table.runs else "mean objective"
    raise InputError(f"the table {cause} If not, use the heading `{heading}`.", table.path)
