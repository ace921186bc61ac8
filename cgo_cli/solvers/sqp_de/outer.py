"""Outer approximation (Duran and Grossmann, 1986).

An integer program on linear cuts chooses the discrete variables, and SQP the others. It crosses
assignment and big-M constraints, which no step in one or two variables can.
"""

import contextlib
import operator
import warnings
from typing import Any, NamedTuple

import numpy as np

from cgo_cli.arrays import Floats
from cgo_cli.child import apart
from cgo_cli.files.user_code.printing import prints_dropped
from cgo_cli.solvers.nlp.probe import Spent
from cgo_cli.solvers.sqp_de.cuts import Cuts, Tangent
from cgo_cli.solvers.sqp_de.run import Part, PortfolioRun

PATIENCE, DEAD_END = 4, 3  # programs without a gain; one that promises none counts as several
MILP_EFFORT, VARIABLES_PER_EFFORT = 5, 3  # besides one for each node

PENALTY = 1e3  # on a cut's slack, where the objective's steepest slope is 1
NODES, LINEAR_NODES = 200, 5_000  # never a time, so that runs repeat
GAP = 1e-7
LEAST_SLOPE = 1e-3  # of the steepest of f's cuts: its unit, where the centre is nearly stationary
MANY_COLUMNS = 150  # with more, HiGHS may take seconds, in which it cannot be interrupted
# HiGHS's own options, which halve its time on programs as small as these.
TUNING = {
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 10,
    "mip_pscost_minreliable": 0,
}


class OuterApproximation(Part):
    """Turns begin at the incumbent and at a random point, one after the other."""

    def __init__(self, run: PortfolioRun) -> None:
        super().__init__(run)
        self._cuts, self._turns = run.own(Cuts), 0
        self.may_rest = True

    def improve(self, allowance: int) -> None:
        if self._cuts.applicable and self.run.has_time:
            self._turns += 1
            with contextlib.suppress(Spent):
                self._approximate()

    def _approximate(self) -> None:
        run, cuts, point = self.run, self._cuts, self.run.incumbent.best
        if self._turns % 2 == 0 and not cuts.linear.all():
            cuts.forget()
            point = run.evaluate_random()
        best, idle, solved = point, 0.0, False
        while run.has_time and idle < PATIENCE and (centre := cuts.add(point)):
            if solved and cuts.linear.all():
                cuts.applicable = False  # the program was the problem itself
                return
            if not (proposal := propose(cuts, centre, cuts.bounds(centre))):
                return
            run.effort += MILP_EFFORT + proposal.nodes + len(centre.z) / VARIABLES_PER_EFFORT
            repeated, point = cuts.was_tried(proposal.z), cuts.solve_at(proposal.z)
            solved, (violation, f) = bool(cuts.linear.all()) and point.key[0] == 0, best.key
            if point.key < best.key and not repeated:
                best, idle = point, 0.0
            else:
                idle += DEAD_END if repeated or (violation == 0 and proposal.f >= f) else 1


class Proposal(NamedTuple):
    z: Floats
    f: float  # as the cuts predict it
    nodes: int


def propose(cuts: Cuts, centre: Tangent, bounds: Floats) -> Proposal | None:
    """Curved rows may be missed at a price, and linear ones too if nothing else will do."""
    whole, scale, (rows, gradients, excess, *_) = cuts.whole, centre.scale, cuts.around(centre)
    origin = np.where(whole, 0.0, centre.z)
    norms, is_f = np.abs(gradients * scale).max(axis=1), rows == 0
    norms[is_f] = unit = max(norms[0], LEAST_SLOPE * norms[is_f].max()) or 1.0
    others, others_excess = cuts.exclusions(centre)
    useful = np.append(norms > 0, np.full(len(others), not cuts.linear.all()))
    rows, norms = np.append(rows, [-1] * len(others))[useful], np.append(norms, [1] * len(others))
    gradients = np.vstack((gradients, others))[useful] / norms[useful, None]
    slack = gradients @ (centre.z - origin) - (np.append(excess, others_excess) / norms)[useful]
    rows = rows.astype(np.intp)
    if not (np.isfinite(gradients).all() and np.isfinite(slack).all()):
        return None
    lower, upper = (bounds - origin) / scale
    solve: Any = apart if len(scale) > MANY_COLUMNS else operator.call
    for soft in ((rows > 0) & ~cuts.linear[rows], rows > 0):
        groups, group = np.unique(rows[soft], return_inverse=True)
        extra = np.zeros((len(rows), 1 + len(groups)))  # f's rise, then a slack for each soft row
        extra[rows == 0, 0] = extra[np.flatnonzero(soft), 1 + group] = -1.0
        found = solve(
            _solve,
            np.concatenate((0 * scale, [1.0], np.full(len(groups), PENALTY))),
            LINEAR_NODES if cuts.linear.all() else NODES,
            integrality=np.pad(whole, (0, extra.shape[1])),
            bounds=(
                np.concatenate((lower, [-np.inf], np.zeros(len(groups)))),
                np.pad(upper, (0, extra.shape[1]), constant_values=np.inf),
            ),
            constraints=(np.hstack((gradients * scale, extra)), -np.inf, slack),
        )
        if found.x is not None:
            z, f = origin + scale * found.x[: len(scale)], centre.values[0] + unit * found.fun
            return Proposal(np.where(whole, np.rint(z), z), f, found.mip_node_count)
    return None


def _solve(costs: Floats, nodes: int, **program: Any) -> Any:
    from scipy.optimize import milp

    options: Any = {"node_limit": nodes, "mip_rel_gap": GAP}
    # scipy warns that it passes options on, and HiGHS prints a line of its own now and then.
    with warnings.catch_warnings(action="ignore"), prints_dropped():
        try:
            return milp(costs, options=options | TUNING, **program)
        except AttributeError:  # a scipy that lacks one of them
            return milp(costs, options=options, **program)
