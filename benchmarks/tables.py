"""Rewrite the docs' tables of results, from results/reference and the published figures.

    python benchmarks/tables.py

Each table stands between `<!-- NAME -->` and `<!-- end -->`. A test checks that they are current.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache
from itertools import starmap
from pathlib import Path
from statistics import geometric_mean
from textwrap import fill

import unseen_tables
from tabulate import tabulate
from unseen_sets import entrants, showing

import cgo_cli
from cgo_cli.errors import InputError
from cgo_cli.files.layout import format_number
from cgo_cli.problems.catalogue import load_problem, suite_problems
from cgo_cli.problems.problem import Problem
from cgo_cli.reports.tables.cec2017 import EntryResult, is_behind, level_with_best
from cgo_cli.reports.tables.published import published_records
from cgo_cli.results.reading import read_results
from cgo_cli.results.records import RunRecord, SummaryRecord, rank_key

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "docs" / name for name in ("results.md", "reproduction.md", "solvers/sqp-de.md")]
PAGES.append(ROOT / "README.md")
SOLVABLE = [name for name in suite_problems("cec2006") if name != "g20"]
SOLVED_IN_2006 = [name for name in SOLVABLE if name != "g22"]

Runs = list[RunRecord]


@cache
def by_solver(folder: str) -> dict[str, dict[str, Runs]]:
    """Each solver's runs on each problem, best first."""
    solvers: dict[str, dict[str, Runs]] = defaultdict(dict)
    for (problem, solver), runs in read_results(ROOT / "results/reference" / folder).groups.items():
        solvers[solver][problem] = sorted(runs, key=rank_key)
    return solvers


def table(headers: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    cells = [[str(cell) for cell in row] for row in rows]
    return tabulate(cells, list(headers), tablefmt="github", disable_numparse=True)


def successes(runs: Runs) -> int:
    return sum(bool(run.success) for run in runs)


def median_run(runs: Runs) -> RunRecord:
    return runs[len(runs) // 2]


def performance(runs: Runs) -> float:
    costs = [run.evaluations_to_success for run in runs if run.evaluations_to_success]
    return sum(costs) * len(runs) / len(costs) ** 2 if costs else math.inf


def mean_cost(costs: Iterable[float]) -> str:
    """The geometric mean, which exists only if every problem was solved."""
    costs = list(costs)
    return f"{geometric_mean(costs):,.0f}" if all(map(math.isfinite, costs)) else "-"


def counts(groups: Iterable[Runs]) -> list[int]:
    groups = list(groups)
    return [
        sum(all(run.feasible for run in runs) for runs in groups),
        sum(successes(runs) == len(runs) for runs in groups),
        sum(bool(median_run(runs).success) for runs in groups),
    ]


COUNTS = ["Every run feasible", "Every run succeeds", "Median run succeeds"]


def cec2006() -> str:
    rows = [
        [
            f"`{solver}`",
            *counts(runs[name] for name in SOLVABLE),
            mean_cost(performance(runs[name]) for name in SOLVED_IN_2006),
        ]
        for solver, runs in by_solver("cec2006").items()
    ]
    entries = defaultdict(dict)
    for name in SOLVABLE:
        for entry in published_records("cec2006_entries")[name]:
            entries[entry["entry"]][name] = entry
    for entry in ("eps-DE", "DMS-PSO", "SaDE", "MDE"):
        feasible, success = (
            [float(record[column] or 0) for record in entries[entry].values()]
            for column in ("feasible_percent", "success_percent")
        )
        costs = (entries[entry][name]["success_performance"] or "inf" for name in SOLVED_IN_2006)
        tallies = feasible.count(100), success.count(100), sum(rate > 50 for rate in success)
        rows.append([f"{entry} (published)", *tallies, mean_cost(map(float, costs))])
    records = [published_records("cec2006_records")[name][0] for name in SOLVED_IN_2006]
    for title, column in (
        ("The best of 2006 on each problem", "best_success_performance"),
        ("MCEA", "mcea_mean_evaluations"),
    ):
        cost = mean_cost(float(record[column]) for record in records)
        rows.append([f"{title} (published)", "", "", "", cost])
    return table(["Solver", *COUNTS, "Success performance"], rows)


def engineering() -> str:
    rows = (
        [f"`{solver}`", *counts(runs.values()), mean_cost(map(performance, runs.values()))]
        for solver, runs in by_solver("engineering").items()
    )
    return table(["Solver", *COUNTS, "Success performance"], rows)


def cec2017() -> str:
    """The competition's violation needs the constraints' values, and so the official data."""
    level = defaultdict(list)
    for name in suite_problems("cec2017-10"):
        problem, field = load_problem(name), entrants(name)
        for solver, runs in by_solver("cec2017-10").items():
            finals = [final_showing(problem, run) for run in runs[name]]
            median = sorted(finals, key=lambda each: each.by_median)[len(finals) // 2]
            level[f"`{solver}`"].append((median, field))
        for record, published in zip(published_records("cec2017")[name], field, strict=True):
            level[f"{record['entry']} (published)"].append((published, field))
    rows = [
        [
            name,
            sum(own.median_violation == 0 for own, _ in found),
            sum(starmap(level_with_best, found)),
        ]
        for name, found in level.items()
    ]
    best = sorted(rows[len(by_solver("cec2017-10")) :], key=lambda row: -row[2])
    shown = [row for row in rows if row not in best] + best[:2]
    shown += [row for row in best[2:] if "MAg" in row[0]]
    return table(["Solver", "Median run feasible", "Level with the best"], shown)


def cec2010() -> str:
    winner = {name: published_records("cec2010")[name][0] for name in suite_problems("cec2010-10")}
    rows = []
    for solver, runs in by_solver("cec2010-10").items():
        medians = [(median_run(runs[name]), float(row["median"])) for name, row in winner.items()]
        feasible = [((0.0, run.f), (0.0, theirs)) for run, theirs in medians if run.feasible]
        level = sum(not is_behind(ours, theirs) for ours, theirs in feasible)
        better = sum(is_behind(theirs, ours) for ours, theirs in feasible)
        rows.append([f"`{solver}`", counts(runs.values())[0], len(feasible), level, better])
    always = sum(float(row["feasible_percent"]) == 100 for row in winner.values())
    by_median = sum(float(row["median_violation"]) == 0 for row in winner.values())
    rows.append(["eps-DEag (published)", always, by_median, "", ""])
    headers = ["Median run feasible", "Level with the winner, or better", "Better"]
    return table(["Solver", COUNTS[0], *headers], rows)


def cutest() -> str:
    """Only the problems without an objective have a best known value."""
    solvers, least = by_solver("cutest"), defaultdict(lambda: math.inf)
    for (name, _), row in summary("cutest").items():
        least[name] = min(least[name], math.inf if row.best is None else row.best)
    rows, minimised, others = [], set(), set()
    for solver, by_name in solvers.items():
        medians = [median_run(runs) for runs in by_name.values()]
        for run in medians:
            (minimised if run.success is None else others).add(run.problem)
        feasible = [run for run in medians if run.feasible and run.problem in minimised]
        near = sum(
            run.f - least[run.problem] <= 1e-4 * max(1, abs(least[run.problem])) for run in feasible
        )
        rows.append([f"`{solver}`", len(feasible), near, successes(medians)])
    headers = [f"Feasible, of {len(minimised)} with an objective", "Solved"]
    return table(["Solver", *headers, f"Feasible, of {len(others)} without"], rows)


def final_showing(problem: Problem, run: RunRecord) -> EntryResult:
    point = cgo_cli.evaluate(problem, run.x)
    return showing(math.inf if point.f is None else point.f, point.g, point.h)


def overview(folder: str) -> list[list[object]]:
    return [[f"`{solver}`", *counts(runs.values())] for solver, runs in by_solver(folder).items()]


def realworld() -> str:
    """A published median succeeds by our best known values and tolerances."""
    entries = defaultdict(list)
    for name in suite_problems("realworld"):
        problem = load_problem(name)
        assert problem.best_known is not None
        for entry in published_records("realworld")[name]:
            error = float(entry["median"]) - problem.best_known.f
            success = float(entry["median_violation"]) == 0 and error <= problem.success_tolerance
            entries[entry["entry"]].append((float(entry["feasible_percent"]) == 100, success))
    rows = overview("realworld")
    for entry, marks in entries.items():
        feasible, success = map(sum, zip(*marks, strict=True))
        rows.append([f"{entry} (published, on {len(marks)})", feasible, "", success])
    return table(["Solver", *COUNTS], rows)


def peers() -> str:
    rows = []
    for solver, by_name in by_solver("peers").items():
        runs = [median_run(by_name[name]) for name in SOLVABLE]
        errors = [abs(run.error / (run.f - run.error)) for run in runs if run.feasible]
        rows.append([f"`{solver}`", len(errors), sum(e <= 0.01 for e in errors), successes(runs)])
    return table(["Solver", "Feasible", "Within 1%", "Succeeds"], rows)


@cache
def summary(folder: str) -> dict[tuple[str, str], SummaryRecord]:
    rows = read_results(ROOT / "results/reference" / folder).summary
    return {(row.problem, row.solver): row for row in rows}


def statistics(
    folder: str,
    columns: str,
    digits: int = 7,
    published: Mapping[str, Iterable[object]] = {},
    problems: Collection[str] = (),
) -> str:
    """A paper's table: `columns` of each row of a folder, after any `published` rows."""

    def cell(row: SummaryRecord, column: str) -> str:
        return format_number(getattr(row, column), digits) or "-"

    ours = [row for row in summary(folder).values() if not problems or row.problem in problems]
    keys = [key for key in ("problem", "solver") if len({getattr(row, key) for row in ours}) > 1]
    rows = [[f"{name} (published)", *values] for name, values in published.items()]
    for row in ours:
        names = [f"`{getattr(row, key)}`" for key in keys]
        rows.append([*names, *(cell(row, column) for column in columns.split())])
    return table([name.replace("_", " ").capitalize() for name in keys + columns.split()], rows)


def decomp_ga() -> str:
    # Runs of 10 at the optimum in the paper's tables 1, 2, 3 and 5: decomp-ga, then its plain GA.
    published = [(10, 0), (10, 0), (10, 4), (10, 0)]
    rows = []
    for name, (decomposed, plain) in zip(by_solver("decomp-ga")["ga"], published, strict=True):
        whole, inside, ga = (successes(runs[name]) for runs in by_solver("decomp-ga").values())
        rows.append([f"`{name}`", decomposed, whole, inside, plain, ga])
    headers = ["`decomp-ga`, published", "Ours", "Ours, `sqp-inside`", "`ga`, published", "Ours"]
    return table(["Problem", *headers], rows)


def two_pop_ga() -> str:
    published = (-0.803612, -1.00501, -0.09583, 7049.281, 0.75, 0.053874, -47.7756)
    ours = [(row.problem, row) for row in summary("two-pop-ga").values()]
    values = list(published)
    ours.insert(1, ("g02, with settings of its own", *summary("two-pop-ga-g02").values()))
    values.insert(1, published[0])
    rows = (
        [name, value, *map(format_number, (row.best, row.median, row.best_known))]
        for (name, row), value in zip(ours, values, strict=True)
    )
    return table(["Problem", "Published", "Our best", "Our median", "Best known at 1e-4"], rows)


DEB = {"Deb, 2000": (13.59085, 13.61673, 117.02971)}
GENOCOP = {
    "GENOCOP III": (-160.163, -48.975, 7.513),
    "Revised GENOCOP III": (-216.602, -124.312, -13.531),
    "`decomp-ga`": (-216.6565,) * 3,
}

PAPERS = {
    "lude": "Line-up evolution (Sarimveis and Nikolakopoulos, 2005)",
    "mal-de": "DE in an augmented Lagrangian (Long et al., 2013)",
    "ssr-ga": "A GA with search-space reduction (Rowhanimanesh and Efati, 2012)",
    "decomp-ga": "A GA and SQP in nested boxes (Aryanezhad and Hemati, 2008)",
    "two-pop-ga": "A GA with a feasible second population (Tenenev and Shaura, 2019)",
    "sqp-de": "SQP and DE in turns (our own, and tuned on this suite)",
}


def readme_table() -> str:
    runs = by_solver("cec2006")
    rows = (
        [
            f"[`{solver}`](docs/solvers/{solver}.md)",
            method,
            *counts(map(runs[solver].get, SOLVABLE))[:2],
        ]
        for solver, method in PAPERS.items()
    )
    return table(["Solver", "Method", *COUNTS[:2]], rows)


def cell(page: str, first_cell: str, column: int) -> str:
    """A figure that another script has measured, from the first row of a page that starts so."""
    lines = (ROOT / "docs" / page).read_text(encoding="utf-8").splitlines()
    rows = ([each.strip() for each in line.split("|")[1:]] for line in lines if line[:1] == "|")
    return next(row[column] for row in rows if row[0] == first_cell)


def readme_figures() -> str:
    batch = float(cell("performance.md", "`mal-de`", 1))
    scipy, pymoo = (float(cell("performance.md", f"{name}'s DE", 4)) for name in ("scipy", "pymoo"))
    cost = mean_cost(performance(by_solver("cec2006")["sqp-de"][name]) for name in SOLVED_IN_2006)
    bbob = cell("results.md", "bbob-constrained, even", 6)
    minlplib = " of ".join(cell("results.md", "MINLPLib", at) for at in (2, 1))
    models, solved, _, by_scip = (
        cell("results.md", "Mid-size, 20 s each", at) for at in range(1, 5)
    )
    points = [
        f"**Speed.** Over 25 runs with the extra `fast`, `mal-de` makes {batch:g} times as many "
        f"evaluations a second as pygmo's C++ DE, {batch / scipy:.0f} times scipy's and "
        f"{batch / pymoo:.0f} times pymoo's.",
        f"**Few evaluations.** On CEC2006, `sqp-de` needs {cost} to succeed, as a geometric mean. "
        "The best published figure that we know is 2,183.",
        f"**New problems.** It solves {bbob} bbob-constrained functions on which it was not tuned, "
        f"and {minlplib} small MINLPLib instances, on most of which it was.",
        f"**Formulas.** In 20 s each, `structured` solves {solved} of {models} mid-size MINLPLib "
        f"models, where SCIP alone solves {by_scip}.",
    ]
    return "\n".join(
        fill(each, 110, initial_indent="- ", subsequent_indent="  ") for each in points
    )


TABLES: dict[str, Callable[[], str]] = {
    "readme table": readme_table,
    "readme figures": readme_figures,
    "cec2006": cec2006,
    "engineering": engineering,
    "cec2010": cec2010,
    "cec2017": cec2017,
    "cutest": cutest,
    "unseen": lambda: table(*unseen_tables.by_set()),
    "parts": lambda: table(*unseen_tables.by_part()),
    "realworld": realworld,
    "peers": peers,
    "lude unconstrained": lambda: statistics(
        "lude-unconstrained", "best_known best median successful_runs"
    ),
    "crescent": lambda: statistics("ssr-ga-crescent", "best median worst", published=DEB),
    "decomp ga": decomp_ga,
    "genocop": lambda: statistics("decomp-ga", "best mean worst", 7, GENOCOP, ["sakawa-yauchi"]),
    "off centre": lambda: statistics("off-centre", "successful_runs median"),
    "two pop ga": two_pop_ga,
}


def has_cec2017_data() -> bool:
    try:
        load_problem("c01-10")
    except InputError:
        return False
    return True


def with_current_tables(page: str) -> str:
    def current(found: re.Match[str]) -> str:
        if found[2] == "cec2017" and not has_cec2017_data():
            return found[0]
        return f"{found[1]}\n{TABLES[found[2]]()}\n\n{found[3]}"

    return re.sub(r"(<!-- ([\w ]+) -->\n).*?(<!-- end -->)", current, page, flags=re.DOTALL)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(with_current_tables(page.read_text(encoding="utf-8")), encoding="utf-8")
