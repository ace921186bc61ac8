"""`cgo solve FILE` with no solver named, on the problems of tests/data/defaults.

    python benchmarks/defaults.py formulas   # beside `--solver sqp-de --budget 5000`
    python benchmarks/defaults.py functions

Each figure is the median of the seeds. A time is the CPU time of the whole command, with its child.
"""

import json
import math
import resource
import subprocess
import sys
from pathlib import Path
from statistics import median

import click

import cgo_cli

FOLDER = Path(__file__).parents[1] / "tests/data/defaults"
FORMULAS = {"jib": 124.6546, "decay": 0.5060935, "ring-down": 1.816e-8, "depots": 130.2209}
FUNCTIONS = {  # the right result, and the budgets
    "truss": (641.37, (300, 500, 600, 1000, 2000)),
    "exchanger": (49_200, (150,)),
    "blend": (1, (150,)),
    "rates": (0.1, (100,)),
}
RIGHT = 1e-3  # of the right result


def timed(name: str, *flags: object) -> tuple[float, float]:
    def seconds() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    command = [sys.executable, "-m", "cgo_cli", "solve", FOLDER / f"{name}.yaml", *flags]
    before = seconds()
    output = subprocess.run([*map(str, command), "--json"], capture_output=True, check=False).stdout
    answer = json.loads(output)
    return answer["f"] if answer["feasible"] else math.inf, seconds() - before


def formulas(seeds: range) -> None:
    for name, right in FORMULAS.items():
        found, ratios = [], []
        for seed in seeds:
            f, seconds = timed(name, "--seed", seed)
            _, yardstick = timed(name, "--seed", seed, "--solver", "sqp-de", "--budget", 5000)
            found.append(abs(f - right) <= RIGHT * right)
            ratios.append(seconds / yardstick)
        click.echo(f"{name}: right in {sum(found)} runs, in {median(ratios):.1f} times the time")


def functions(seeds: range) -> None:
    for name, (right, budgets) in FUNCTIONS.items():
        for budget in budgets:
            runs = (cgo_cli.solve(FOLDER / f"{name}.yaml", budget=budget, seed=k) for k in seeds)
            f = median(run.f if run.feasible else math.inf for run in runs)
            click.echo(f"{name}, {budget} calls: {f:.6g}, which is {f / right - 1:.2%} too high")


@click.command(help=__doc__)
@click.argument("kind", type=click.Choice(["formulas", "functions"]))
@click.option("--seeds", default=11, show_default=True)
def main(kind: str, seeds: int) -> None:
    (formulas if kind == "formulas" else functions)(range(1, seeds + 1))


if __name__ == "__main__":
    main()
