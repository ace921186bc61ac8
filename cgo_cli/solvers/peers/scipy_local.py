"""scipy's local methods COBYQA, COBYLA and SLSQP, restarted from random points."""

import logging
import warnings
from functools import lru_cache
from typing import Any

import numpy as np

from cgo_cli.arrays import Floats
from cgo_cli.evaluation.search.box import VAST
from cgo_cli.evaluation.search.solver import Parameters, parameter
from cgo_cli.files.validation import Number
from cgo_cli.references import Reference
from cgo_cli.solvers.external import Run, Values
from cgo_cli.solvers.peers.adapter import UnitBox, as_bands, check_population, peer_solver

# These methods take about this much violation as none. We take none, so they keep so far inside.
FEASIBILITY_TOLERANCE = 1e-8
MOST_PROMPT = 500  # variables; with more, one factorisation takes over a second


class TrustRegionParameters(Parameters):
    """As scipy's documents advise, in a box scaled to 1."""

    first_radius: Number = parameter(
        0.1, "The trust region's first radius, as a share of each range.", ge=1e-3, le=0.5
    )
    last_radius: Number = parameter(1e-8, "Its last radius, likewise.", gt=0, le=1e-3)


class SlsqpParameters(Parameters):
    """Named as in scipy, in a box scaled to 1."""

    ftol: Number = parameter(1e-8, "The precision at which a search ends.", gt=0)
    eps: Number = parameter(2**-26, "The step of its forward differences.", gt=0, le=0.1)


def cobyqa(run: Run, parameters: TrustRegionParameters) -> None:
    first, last = parameters.first_radius, parameters.last_radius
    _restart(run, "COBYQA", {"initial_tr_radius": first, "final_tr_radius": last})


def cobyla(run: Run, parameters: TrustRegionParameters) -> None:
    first, last = parameters.first_radius, parameters.last_radius
    calls = 500 * len(run.lower)  # COBYQA's limit for one search; scipy's 1,000 ignores the size
    options = {"rhobeg": first, "tol": last, "catol": FEASIBILITY_TOLERANCE, "maxiter": calls}
    _restart(run, "COBYLA", options)


def slsqp(run: Run, parameters: SlsqpParameters) -> None:
    _restart(run, "SLSQP", parameters.model_dump())


def _restart(run: Run, method: str, options: dict[str, Any]) -> None:
    box = UnitBox(run, VAST)
    check_population(2 * len(box.free) + 1, run)
    if len(box.free) > MOST_PROMPT:
        logging.getLogger(__name__).warning(
            "With so many variables, %s may run on for minutes after a time limit or Ctrl-C.",
            method.lower(),
        )
    with warnings.catch_warnings(action="ignore"):
        for start in box.starts():
            _search(run, box, start, method, options)


def _search(run: Run, box: UnitBox, start: Floats, method: str, options: dict[str, Any]) -> None:
    from scipy.optimize import Bounds, NonlinearConstraint, minimize

    # scipy asks for f and for the constraints at each point: one evaluation.
    @lru_cache(maxsize=4 * len(start) + 4)
    def values(point: bytes) -> Values:
        return box.evaluate(np.frombuffer(point))

    def limits(x: Floats) -> Floats:
        return as_bands(values(x.tobytes()), run)

    constraint: Any = NonlinearConstraint(limits, -np.inf, -FEASIBILITY_TOLERANCE)
    if method == "SLSQP":  # only in this form are constraints differenced at the points of f
        constraint = {"type": "ineq", "fun": lambda x: -FEASIBILITY_TOLERANCE - limits(x)}
    minimize(
        lambda x: values(x.tobytes()).f,
        start,
        method=method,
        bounds=Bounds(box.lower, box.upper),
        constraints=[constraint] if run.inequalities or run.equalities else [],
        options=options,
    )


COBYQA = peer_solver(
    "cobyqa",
    "scipy",
    "scipy's derivative-free trust-region SQP method, with random restarts.",
    Reference(
        "Ragonneau, T. M.",
        "Model-based derivative-free optimization methods and software",
        2022,
        "The Hong Kong Polytechnic University",
        kind="phdthesis",
    ),
    TrustRegionParameters,
    cobyqa,
    open_ranges=True,
)
COBYLA = peer_solver(
    "cobyla",
    "scipy",
    "scipy's trust-region method on linear models, with random restarts.",
    Reference(
        "Powell, M. J. D.",
        "A direct search optimization method that models the objective and constraint functions "
        "by linear interpolation",
        1994,
        "Advances in Optimization and Numerical Analysis",
        pages="51-67",
        kind="inproceedings",
    ),
    TrustRegionParameters,
    cobyla,
    open_ranges=True,
)
SLSQP = peer_solver(
    "slsqp",
    "scipy",
    "scipy's SQP method on finite differences, with random restarts.",
    Reference(
        "Kraft, D.",
        "A software package for sequential quadratic programming",
        1988,
        "DFVLR, report FB 88-28",
        kind="techreport",
    ),
    SlsqpParameters,
    slsqp,
    open_ranges=True,
)
