"""Solvers on a few hundred calls. Each figure is that of the median run.

python benchmarks/expensive.py first tuning held-out --solver surrogate --solver cobyqa
python benchmarks/expensive.py cec2006  # the error after 500 calls
python benchmarks/expensive.py bbob-5 bbob-10  # COCO's targets, in 30 calls a variable
python benchmarks/expensive.py known gradient time
"""

import functools
import re
import time
from pathlib import Path

import click
import expensive_peers
import expensive_problems
import numpy as np

import cgo_cli
from cgo_cli.problems.suites.coco import TARGETS
from cgo_cli.workers import parallel_map

FOLDER = Path(__file__).parents[1] / "tests/data/expensive"
SETS = {
    "first": ["ackley10", "ripple8", "tang5", "hartmann6", "beam14"],
    "tuning": [each[0].__name__ for each in expensive_problems.TUNING],
    "held-out": [each[0].__name__ for each in expensive_problems.HELD_OUT],
    "cec2006": [f"g{number:02}" for number in (1, *range(3, 14))],
    **{f"bbob-{n}": [f"bbob-constrained-f{f:02}-i1-d{n}" for f in range(1, 55)] for n in (5, 10)},
    "known": ["ripple8"],
    "gradient": ["heat200-gradient"],
    "time": ["ellipsoid20", "rastrigin30"],
}
CALLS = {"cec2006": 500, "bbob-5": 150, "bbob-10": 300, "known": 50, "gradient": 5000, "time": 500}


def load(name: str) -> cgo_cli.Problem:
    for function, bounds, whole in (
        expensive_problems.TUNING + expensive_problems.HELD_OUT + expensive_problems.LARGE
    ):
        if function.__name__ == name:
            size = int(re.search(r"\d+$", name)[0])
            variables = {
                f"x{row}": {"bounds": bounds, "type": "integer" if row < whole else "continuous"}
                for row in range(size)
            }
            _, g, h = (*function(np.ones(size)), [])[:3]
            return cgo_cli.Problem(function, variables, inequalities=len(g), equalities=len(h))
    return cgo_cli.load_problem(path if (path := FOLDER / f"{name}.yaml").exists() else name)


def figure(
    task: tuple[str, int], label: str, solver: str, calls: int, seconds: float | None
) -> float:
    options = {"seed": task[1], "budget": calls, "time_limit": seconds}
    options |= {"stop_at_success": label in ("cec2006", "gradient")}
    options |= {"known": FOLDER / "ripple8-earlier.csv"} if label == "known" else {}
    chosen = None if solver == "default" else getattr(expensive_peers, solver, solver)
    problem, began = load(task[0]), time.perf_counter()
    result = cgo_cli.solve(problem, solver=chosen, **options)
    if result.stop_reason == "error":
        click.echo(f"{task}: {result.warnings}", err=True)
    if label == "time":
        return (time.perf_counter() - began) / result.evaluations
    if label == "gradient":
        return result.evaluations_to_success or np.inf
    if label.startswith("bbob"):
        return np.mean(result.feasible and result.error <= np.array(TARGETS))
    return (result.error if label == "cec2006" else result.f) if result.feasible else np.inf


@click.command(help=__doc__)
@click.argument("labels", nargs=-1, type=click.Choice(list(SETS)))
@click.option("--solver", "solvers", multiple=True, default=["surrogate"], help="Or: default.")
@click.option("--runs", default=11, show_default=True)
@click.option("--seed", default=1, help="The first run's.")
@click.option("--calls", type=int, help="[default: 200, or the set's own]")
@click.option("--seconds", type=float, help="A limit on each run's time.")
@click.option("--every", default=1, help="Take only every so many problems.")
@click.option("--workers", type=int)
def main(labels, solvers, runs, seed, calls, seconds, every, workers) -> None:
    click.echo(" " * 30 + "".join(f"{solver:>14}" for solver in solvers))
    for label in labels:
        names, columns = SETS[label][::every], []
        tasks = [(name, each) for name in names for each in range(seed, seed + runs)]
        for solver in solvers:
            budget = calls or CALLS.get(label, 200)
            work = functools.partial(
                figure, label=label, solver=solver, calls=budget, seconds=seconds
            )
            columns.append(np.reshape(list(parallel_map(work, tasks, workers)), (len(names), runs)))
        medians = np.sort(columns, axis=2)[:, :, runs // 2].T
        rows = (
            [(label, medians.mean(axis=0))]
            if label.startswith("bbob")
            else zip(names, medians, strict=True)
        )
        for name, row in rows:
            click.echo(f"{name:30}" + "".join(f"{each:14.7g}" for each in row))


if __name__ == "__main__":
    main()
