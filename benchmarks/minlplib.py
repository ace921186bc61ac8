"""`structured` on instances of MINLPLib, beside SCIP alone with the same time.

    MINLPLIB=folder python benchmarks/minlplib.py mid --seconds 20 --scip
    MINLPLIB=folder python benchmarks/minlplib.py mid --seconds 20 --half tuning
    MINLPLIB=folder python benchmarks/minlplib.py small

The folder has problems/NAME.yaml with index.csv, and mid/NAME.yaml with mid.csv, whose columns
include name and f_best. The tuning half is every other row, from the first. SCIP alone gets cgo's
translation and its own defaults, and its points are taken at its word.
"""

import csv
import functools
import math
import os
import time
from pathlib import Path

import click

import cgo_cli
from cgo_cli.evaluation.formula_access import formulation_of
from cgo_cli.structured.backends import Backends
from cgo_cli.structured.messages import TOLERANCE, Limits
from cgo_cli.structured.scip import Scip
from cgo_cli.structured.translation.model import Untranslatable
from cgo_cli.workers import parallel_map

SETS = {"small": ("problems", "index.csv"), "mid": ("mid", "mid.csv")}
HALVES = {"all": slice(None), "tuning": slice(0, None, 2), "held-out": slice(1, None, 2)}


def scip_alone(problem: cgo_cli.Problem, seconds: float) -> tuple[float | None, str]:
    try:
        translation = Backends(formulation_of(problem, 0.0)).translation
    except Untranslatable:
        return None, "refused"
    scip = Scip(translation, TOLERANCE, tells_bounds=False)
    scip.model.resetParam("expr/pow/expandmaxexponent")
    ending = scip.solve(Limits(1e-5, 1e-5, seconds=seconds)).ending
    if not scip.model.getNSols():
        return None, ending
    sign = -1 if problem.sense == "maximize" else 1
    return sign * translation.unit * scip.model.getPrimalbound(), ending


def run(task: tuple[Path, float], seconds: float | None, scip: bool, seed: int) -> tuple:
    path, best = task
    problem, began = cgo_cli.load_problem(path), time.monotonic()
    if scip:
        f, ending = scip_alone(problem, seconds or math.inf)
    else:
        result = cgo_cli.solve(problem, time_limit=seconds, seed=seed)
        f = result.f if result.feasible else None
        ending = " ".join([result.stop_reason, *result.warnings, *result.notes])
    sign = -1 if problem.sense == "maximize" else 1
    error = math.inf if f is None else sign * (f - best) / max(1, abs(best))
    return path.stem, error, time.monotonic() - began, ending


@click.command(help=__doc__)
@click.argument("size", type=click.Choice(list(SETS)))
@click.argument("names", nargs=-1)
@click.option("--seconds", type=float, help="A limit on each run's time.")
@click.option("--half", type=click.Choice(list(HALVES)), default="all")
@click.option("--scip", is_flag=True, help="Run SCIP alone.")
@click.option("--seed", default=1)
@click.option("--workers", type=int)
def main(
    size: str, names: tuple[str, ...], half: str, workers: int | None, **settings: object
) -> None:
    folder, index = (Path(os.environ["MINLPLIB"], name) for name in SETS[size])
    rows = list(csv.DictReader(index.read_text("utf-8").splitlines()))[HALVES[half]]
    rows = [row for row in rows if row["name"] in names or not names]
    tasks, errors = [(folder / f"{row['name']}.yaml", float(row["f_best"])) for row in rows], []
    work = functools.partial(run, **settings)
    for name, error, seconds, ending in parallel_map(work, tasks, workers):
        errors.append(error)
        click.echo(f"{name:24} error {error:9.2g} {seconds:6.1f} s  {ending}")
    solved, feasible = sum(each <= 1e-4 for each in errors), sum(each < math.inf for each in errors)
    click.echo(f"Of {len(errors)}: {solved} solved, {feasible} feasible.")


if __name__ == "__main__":
    main()
