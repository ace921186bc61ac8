"""How a solver fares on other people's problems. A third of each set is kept out of development.

    MINLPLIB=folder python benchmarks/unseen.py minlplib bbob-odd cec2017-10
    python benchmarks/unseen.py bbob-odd --solver nomad --runs 1 --seconds 20
    python benchmarks/unseen.py cases --without Reorder

Runs stop at their first success. They replace those of the same set and solver in
results/reference/unseen.csv, from which benchmarks/tables.py writes the docs' tables.
"""

import csv
import functools
import math
import time
from pathlib import Path

import click
from unseen_sets import ROOT, SETS

from cgo_cli.evaluation.monitor import Monitor
from cgo_cli.evaluation.run import run_batch
from cgo_cli.evaluation.search.outcome import RunSettings
from cgo_cli.files.saving import holding_lock
from cgo_cli.solvers.registry import DEFAULT_SOLVER, load_solver
from cgo_cli.solvers.sqp_de import schedule
from cgo_cli.workers import parallel_map

COLUMNS = ("set", "solver", "problem", "set_aside", "seed", "solved", "f", "feasible")
COLUMNS += ("evaluations", "stop_reason")


def leave_out(part: str) -> None:
    """An epoch gives way to the plain one, and any other part does nothing."""
    kind = getattr(schedule, part)
    if kind in schedule.EPOCHS:
        schedule.EPOCHS = tuple(schedule.LShade if e is kind else e for e in schedule.EPOCHS)
    else:
        kind.improve, kind.batched = lambda *_: None, False


def run(task: tuple[str, int, int], name: str, seconds: float, without: str) -> list[object]:
    label, place, seed = task
    problems, solver = SETS[label], load_solver(name)
    problem = problems.load(problems.names()[place])
    tolerances = problem.equality_tolerance, problem.success_tolerance
    settings = RunSettings(problem.budget, *tolerances, True, problem.start)
    if without:
        leave_out(without)
    limit = Monitor(deadline=time.monotonic() + (seconds or math.inf))
    (found,) = run_batch(problem, solver, solver.parameters(), settings, [seed], limit)
    if found.message:
        raise RuntimeError(f"{problem.name}, seed {seed}: {found.message}")
    solved, aside = problems.solved(problem, found), problems.set_aside(place)
    figures = int(solved), f"{found.f:.10g}", int(found.feasible), found.evaluations
    shown = f"{name} without {without}" if without else name
    return [label, shown, problem.name, int(aside), seed, *figures, found.stop_reason]


def store(rows: list[list[object]], path: Path) -> None:
    with holding_lock(path.with_name(f".{path.stem}.lock"), lambda: time.sleep(0.1)):
        lines = path.read_text("utf-8").splitlines()[1:] if path.exists() else []
        kept = [row for row in csv.reader(lines) if row[:2] != rows[0][:2]]
        with path.open("w", encoding="utf-8", newline="") as file:
            ordered = sorted(kept + rows, key=lambda row: row[:2])
            csv.writer(file, lineterminator="\n").writerows([COLUMNS, *ordered])


@click.command(help=__doc__)
@click.argument("labels", nargs=-1, type=click.Choice(list(SETS)))
@click.option("--solver", default=DEFAULT_SOLVER, show_default=True)
@click.option("--runs", default=5, show_default=True)
@click.option("--seed", "first", default=1, show_default=True, help="The first run's.")
@click.option("--seconds", type=float, help="A limit on each run's time.")
@click.option("--without", default="", metavar="PART", help="Leave out a part of sqp-de.")
@click.option("--workers", type=int)
@click.option("--out", type=Path, default=ROOT / "results/reference/unseen.csv")
def main(
    labels: list[str],
    solver: str,
    runs: int,
    first: int,
    seconds: float,
    without: str,
    workers: int | None,
    out: Path,
) -> None:
    work = functools.partial(run, name=solver, seconds=seconds, without=without)
    for label in labels:
        places = range(len(SETS[label].names()))
        tasks = [(label, place, seed) for place in places for seed in range(first, first + runs)]
        rows = list(parallel_map(work, tasks, workers))
        store(rows, out)
        click.echo(f"{label}: {sum(row[5] for row in rows)} of {len(rows)} runs solved")


if __name__ == "__main__":
    main()
