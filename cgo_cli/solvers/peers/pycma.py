"""pycma's CMA-ES inside its augmented Lagrangian, restarted with a growing population."""

import math
import warnings
from typing import Any

import numpy as np

from cgo_cli.arrays import Floats
from cgo_cli.evaluation.search.solver import Parameters, parameter
from cgo_cli.files.validation import Count, Number
from cgo_cli.references import Reference
from cgo_cli.solvers.external import Run
from cgo_cli.solvers.peers.adapter import UnitBox, as_bands, check_population, peer_solver


class PycmaParameters(Parameters):
    """As pycma's documents advise."""

    population: Count | None = parameter(
        None, "Points per generation at first; null is 4 + 3 ln(variables).", ge=4
    )
    growth: Number = parameter(2.0, "The factor on the population at each restart.", ge=1, le=10)
    first_step: Number = parameter(0.25, "`sigma0`, as a share of each range.", gt=0, le=1)


def optimize(run: Run, parameters: PycmaParameters) -> None:
    box = UnitBox(run)
    size = float(parameters.population or 4 + int(3 * math.log(max(len(box.free), 2))))
    check_population(int(size), run)
    with warnings.catch_warnings(action="ignore"):
        for start in box.starts():
            _search(run, box, start, int(size), parameters.first_step)
            size = min(size * parameters.growth, max(run.budget - run.used, 4))


def _search(run: Run, box: UnitBox, start: Floats, size: int, first_step: float) -> None:
    import cma

    # pycma takes at least two variables, and its integers are whole numbers.
    padding = max(2 - len(start), 0)
    discrete = box.step > 0
    span = np.append(1 / np.where(discrete, box.step, 1.0), [1.0] * padding)
    low = np.append(np.where(discrete, -0.5, 0.0), [0.0] * padding)
    options = {
        "bounds": [low.tolist(), (low + span).tolist()],
        "CMA_stds": span,
        "integer_variables": np.flatnonzero(discrete).tolist(),
        "popsize": size,
        "tolstagnation": 0,  # the Lagrangian changes as it goes, so its values need not fall
        "seed": np.nan,  # leaves numpy's global generator alone
        "randn": lambda *shape: run.random.standard_normal(shape),
        "signals_filename": "",
        "verbose": -9,
    }
    first = low + span * np.append(start, [0.5] * padding)
    strategy = cma.CMAEvolutionStrategy(first, first_step, options)
    known: dict[int, tuple[float, Any]] = {}
    merit = cma.ConstrainedFitnessAL(
        lambda x: known[id(x)][0], lambda x: known[id(x)][1], archives=False, logging=0
    )
    while True:
        points = strategy.ask()
        values = box.evaluate(((np.array(points) - low) / span)[:, : len(start)])
        limits = as_bands(values, run).tolist()  # pycma's sign is ours: at most 0 is feasible
        known = {id(x): (f, g) for x, f, g in zip(points, values.f.tolist(), limits, strict=True)}
        constrained = bool(limits[0])
        merits = [
            merit(x) if constrained and f < np.inf else f
            for x, f in zip(points, values.f, strict=True)
        ]
        strategy.tell(points, merits)
        if constrained:
            merit.update(strategy)
        if strategy.stop():
            return


SOLVER = peer_solver(
    "pycma",
    "cma",
    "pycma's CMA-ES with its augmented Lagrangian and growing restarts.",
    Reference(
        "Dufossé, P. and Hansen, N.",
        "Augmented Lagrangian, penalty techniques and surrogate modeling for constrained "
        "optimization with CMA-ES",
        2021,
        "Genetic and Evolutionary Computation Conference",
        pages="519-527",
        kind="inproceedings",
    ),
    PycmaParameters,
    optimize,
)
