"""Published results beside ours, where ours were made under the competition's rules."""

import csv
import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files

from cgo_cli.reports.study import ProblemResults, Study
from cgo_cli.reports.table import (
    EMPTY,
    OURS,
    PUBLISHED,
    Cell,
    ReportTable,
    Row,
    count,
    number,
    words,
)
from cgo_cli.reports.tables import cec2010, cec2017
from cgo_cli.reports.tables.cec2006 import rates, success_costs
from cgo_cli.results.records import rank_key

WINNER = "eps-DE"
PUBLISHED_DIGITS = 8  # of the real-world entries' files

_MISPRINT = (
    "† marks a printed figure that is not the mean over the success rate, as the rules define it."
)
_G17 = "The CEC2006 report and its code differ slightly in g17's objective; cgo follows the code."

Record = dict[str, str]


def published_tables(study: Study) -> tuple[list[ReportTable], list[str]]:
    """The tables that apply, and notes on the problems that have to go without."""
    entries, records, winners, of_2010, of_2017 = map(
        published_records, ("cec2006_entries", "cec2006_records", "realworld", "cec2010", "cec2017")
    )
    names = {*entries, *winners, *of_2010}
    covered = [
        problem
        for problem in study.problems
        if problem.cec2017 or (problem.builtin and problem.name in names)
    ]
    comparable = [each for each in covered if _under_the_rules(each, each.name in entries)]
    tables = [
        _records_table(study, [c for c in comparable if c.name in records], records, entries),
        _entries_table([c for c in comparable if c.name in entries], entries),
        _realworld_table([c for c in comparable if c.name in winners], winners),
        cec2010.beside_winner(comparable, of_2010),
        *cec2017.beside_entrants(comparable, of_2017),
    ]
    notes = []
    if not covered:
        notes.append("Published results exist only for the built-in CEC suites.")
    elif others := [each.name for each in covered if each not in comparable]:
        notes.append(
            f"Published results are not shown for {', '.join(others)}: the budget, a tolerance or "
            "stop_at_success is not as in the competition."
        )
    return tables, notes


def published_records(name: str) -> dict[str, list[Record]]:
    """The rows of one file of `data`, by problem."""
    lines = (files("cgo_cli.reports") / "data" / f"{name}.csv").read_text("utf-8").splitlines()
    by_problem: dict[str, list[Record]] = {}
    for record in csv.DictReader(line for line in lines if not line.startswith("#")):
        by_problem.setdefault(record["problem"], []).append(record)
    return by_problem


def _under_the_rules(problem: ProblemResults, by_success: bool) -> bool:
    """A built-in problem's own settings are those of its competition."""
    own, used = problem.definition, problem.entry
    if own is None or used.budget != own.budget:
        return False
    if own.equalities and not math.isclose(used.equality_tolerance, own.equality_tolerance):
        return False
    if by_success:
        return math.isclose(used.success_tolerance, own.success_tolerance)
    return not problem.stop_at_success  # final values are compared, and stopping changes them


def _value(record: Record, column: str) -> float | None:
    return float(record[column]) if record[column] else None


def _performance(entry: Record) -> Cell:
    cell = count(_value(entry, "success_performance"))
    return replace(cell, aside=words("†")) if entry["follows_formula"] == "no" else cell


def _records_table(
    study: Study,
    problems: Sequence[ProblemResults],
    records: dict[str, list[Record]],
    entries: dict[str, list[Record]],
) -> ReportTable:
    rows = []
    for problem in problems:
        (record,) = records[problem.name]
        printed = {entry["entry"]: _performance(entry) for entry in entries[problem.name]}
        best = count(_value(record, "best_success_performance"))
        ours = {solver: count(row.success_performance) for solver, row in problem.summary.items()}
        rows.append(
            [
                *(words(problem.title), *(ours.get(solver, EMPTY) for solver in study.solvers)),
                *(printed[WINNER], replace(best, aside=printed[record["best_entry"]].aside)),
                count(_value(record, "mcea_mean_evaluations")),
            ]
        )
    theirs = [f"{name} (published)" for name in (WINNER, "best of 2006", "MCEA")]
    notes = [
        "Mean evaluations to success, times runs over successful runs. Published: eps-DE, the "
        "winner (Takahama and Sakai, 2006); the best entry on each problem, from the organisers' "
        "comparison; MCEA's mean evaluations to success, read from a scan of Sun et al. "
        "(Information Sciences, 2016, doi 10.1016/j.ins.2016.01.003).",
        _MISPRINT,
        *(_G17 for problem in problems if problem.name == "g17"),
    ]
    title = "Success performance beside published results"
    columns = ["problem", *study.solvers, *theirs]
    return ReportTable("published-cec2006", title, columns, 1, rows, notes, aside="remark")


def _entries_table(
    problems: Sequence[ProblemResults], entries: dict[str, list[Record]]
) -> ReportTable:
    rows: list[Row] = []
    for problem in problems:
        name = words(problem.title)
        for solver, runs in problem.runs.items():
            costs = success_costs(runs)
            mean = count(statistics.fmean(costs) if costs else None)
            performance = count(problem.summary[solver].success_performance)
            rows.append([name, words(solver), OURS, *rates(problem, solver), mean, performance])
        for entry in entries[problem.name]:
            shares = [number(_value(entry, f"{kind}_percent")) for kind in ("feasible", "success")]
            mean = count(_value(entry, "mean_evaluations"))
            rows.append(
                [name, words(entry["entry"]), PUBLISHED, *shares, mean, _performance(entry)]
            )
    columns = ["problem", "solver", "source", "feasible %", "success %", "mean evaluations", "SP"]
    notes = [
        "Published rows are the ten CEC2006 entries and the unranked SRES, as printed "
        "in their papers (Proceedings of the 2006 IEEE Congress on Evolutionary Computation). "
        "SP is the success performance.",
        _MISPRINT,
        *(_G17 for problem in problems if problem.name == "g17"),
    ]
    title = "Results beside the published CEC2006 entries"
    return ReportTable("published-cec2006-entries", title, columns, 3, rows, notes, aside="remark")


def _realworld_table(
    problems: Sequence[ProblemResults], winners: dict[str, list[Record]]
) -> ReportTable:
    rows: list[Row] = []
    for problem in problems:
        name = words(problem.title)
        for solver, runs in problem.runs.items():
            ordered = sorted(runs, key=rank_key)
            ends = [_final(run.f, run.feasible) for run in (ordered[0], ordered[len(runs) // 2])]
            mean = number(problem.summary[solver].mean, PUBLISHED_DIGITS)
            rows.append([name, words(solver), OURS, rates(problem, solver)[0], *ends, mean])
        for entry in winners[problem.name]:
            ends = [
                _final(_value(entry, run), _value(entry, f"{run}_violation") == 0)
                for run in ("best", "median")
            ]
            share = number(_value(entry, "feasible_percent"))
            mean = number(_value(entry, "mean_feasible"), PUBLISHED_DIGITS)
            rows.append([name, words(entry["entry"]), PUBLISHED, share, *ends, mean])
    columns = ["problem", "solver", "source", "feasible %", "best", "median", "mean"]
    notes = [
        "Published rows summarise the 25 runs submitted by the first three of the CEC2020 "
        "real-world competition (Kumar et al., 2020). Best and median are taken over all runs, "
        "infeasible ones last; the mean covers the feasible runs. Objectives are compared, not "
        "errors, as cgo's best known values differ from the organisers' on some problems.",
        "SASS is not a black-box method: it uses Jacobians written by hand for each problem.",
        *(
            "SASS and sCMAgES ran an earlier rc28 that is not comparable, and are left out there."
            for problem in problems
            if problem.name == "rc28"
        ),
    ]
    title = "Results beside the published CEC2020 real-world winners"
    return ReportTable("published-realworld", title, columns, 3, rows, notes, aside="remark")


def _final(f: float | None, feasible: bool) -> Cell:
    return number(f, PUBLISHED_DIGITS) if feasible else words("infeasible")
