"""The default for black boxes on CUTEst, beside other solvers. It needs the extra `cutest`.

    python benchmarks/black_box.py tuning
    python benchmarks/black_box.py held-out --seeds 11

The problems are those with an objective, at most 12 variables and at most 100 constraints. The
tuning half is every other one, from the first. Each run starts at the problem's own start, and has
100 calls for each variable. It solves a problem at its first call with a violation of at most 1e-6
and an f within 1e-4 max(1, |f|) of the best that any run found. A solver with a seed counts by its
median run. The peers are called directly, with scipy's defaults. Runs are kept in --cache, so
delete a solver's there after changing it.
"""

import json
import math
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path

import click
import numpy as np
from scipy.optimize import NonlinearConstraint, minimize

import cgo_cli
from cgo_cli.problems import catalogue
from cgo_cli.workers import parallel_map

HALVES = {"tuning": slice(0, None, 2), "held-out": slice(1, None, 2)}
PEERS = ("COBYQA", "COBYLA", "SLSQP")
SOLVERS = ("auto", "sqp-de", *PEERS)
MOST_CONSTRAINTS, MET, CLOSE = 100, 1e-6, 1e-4


class Spent(Exception):
    pass


def run_peer(method: str, black_box, problem, budget: int) -> None:
    """scipy's own call, in the problem's units. A point that it asks for twice counts once."""
    known, start = {}, np.array(problem.start)
    bounds = np.array([(each.lower, each.upper) for each in problem.space.variables])
    free = bounds[:, 0] < bounds[:, 1]  # COBYQA mishandles a fixed variable in a constraint

    def values(x):
        if (key := x.tobytes()) not in known:
            if len(known) == budget:
                raise Spent
            whole = start.copy()
            whole[free] = x
            known[key] = black_box(whole)
        return known[key]

    constraints = [NonlinearConstraint(lambda x: values(x)[1], -np.inf, 0)]
    constraints = constraints if problem.inequalities else []
    if problem.equalities:
        constraints.append(NonlinearConstraint(lambda x: values(x)[2], 0, 0))
    with suppress(Spent), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        minimize(
            lambda x: values(x)[0],
            start[free],
            method=method,
            bounds=bounds[free],
            constraints=constraints,
            options={"maxiter": budget},
        )


def problem_names() -> list[str]:
    outlines = {name: catalogue.outline(name) for name in catalogue.suite_problems("cutest", 12)}
    return [
        name
        for name, each in outlines.items()
        if each.best_known is None and each.inequalities + each.equalities <= MOST_CONSTRAINTS
    ]


def improvements(task: tuple[str, str, int], calls: int) -> list[tuple[float, float]]:
    """The calls for each variable, and f, at each call that is the best nearly feasible one yet."""
    name, solver, seed = task
    problem, found, count = cgo_cli.load_problem(name), [], 0
    size, first = len(problem.space), 1 + problem.inequalities

    lower, upper = np.array([(each.lower, each.upper) for each in problem.space.variables]).T

    def black_box(x):
        nonlocal count
        count += 1
        values = problem.values(x[:, None])[:, 0]
        f, g, h = values[0], values[1:first], values[first:]
        outside = np.append(lower - x, x - upper)  # COBYLA does not keep to the bounds
        met = np.isfinite(values).all() and np.concatenate((g, np.abs(h), outside)).max() <= MET
        if met and (not found or f < found[-1][1]):
            found.append((count / size, float(f)))
        return f, g, h

    if solver in PEERS:
        run_peer(solver, black_box, problem, calls * size)
        return found
    wrapped = cgo_cli.Problem(
        black_box,
        list(zip(lower.tolist(), upper.tolist(), strict=True)),
        inequalities=problem.inequalities,
        equalities=problem.equalities,
        start=problem.start,
        equality_tolerance=MET,
    )
    result = cgo_cli.solve(wrapped, solver=solver, seed=seed, budget=calls * size)
    if result.stop_reason == "error":
        click.echo(f"{task}: {result.warnings}", err=True)
    return found


@click.command(help=__doc__)
@click.argument("half", type=click.Choice(list(HALVES)))
@click.option("--solver", "solvers", multiple=True, default=SOLVERS)
@click.option("--seeds", default=1)
@click.option("--calls", default=100, help="For each variable.")
@click.option("--every", default=1, help="Take only every so many problems.")
@click.option("--cache", type=Path, default="results/black-box")
@click.option("--workers", type=int)
@click.option("--misses", help="List the problems that this solver misses.")
def main(half, solvers, seeds, calls, every, cache, workers, misses) -> None:
    names = problem_names()[HALVES[half]][::every]
    cache.mkdir(parents=True, exist_ok=True)
    for solver in solvers:
        path = cache / f"{solver}.json"
        runs = json.loads(path.read_text()) if path.exists() else {}
        own_seeds = range(1, 1 + (1 if solver in PEERS else seeds))
        tasks = [
            (n, solver, seed) for n in names for seed in own_seeds if f"{n} {seed}" not in runs
        ]
        results = parallel_map(partial(improvements, calls=calls), tasks, workers)
        runs |= {f"{task[0]} {task[2]}": each for task, each in zip(tasks, results, strict=True)}
        path.write_text(json.dumps(runs))

    stored = {path.stem: json.loads(path.read_text()) for path in sorted(cache.glob("*.json"))}
    best = dict.fromkeys(names, math.inf)
    for runs in stored.values():
        for key, found in runs.items():
            if (name := key.split()[0]) in best and found:
                best[name] = min(best[name], found[-1][1])
    solvable = [name for name in names if best[name] < math.inf]

    def cost(solver: str, name: str) -> float:
        target = best[name] + CLOSE * max(1, abs(best[name]))
        keys = (f"{name} {seed}" for seed in range(1, seeds + 1))
        runs = [stored[solver][key] for key in keys if key in stored[solver]]
        costs = sorted(next((at for at, f in run if f <= target), math.inf) for run in runs)
        return costs[len(costs) // 2] if costs else math.inf

    click.echo(f"Of {len(solvable)} problems, solved within 10, 30 and 100 calls a variable:")
    for solver in stored:
        costs = np.array([cost(solver, name) for name in solvable])
        click.echo(f"{solver:12}" + "".join(f"{(costs <= at).sum():6}" for at in (10, 30, 100)))
    if misses:
        click.echo(" ".join(name for name in solvable if cost(misses, name) == math.inf))


if __name__ == "__main__":
    main()
