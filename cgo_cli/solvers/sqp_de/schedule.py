"""Which part goes next, with how many evaluations, and when a run stops.

Nothing depends on the budget until it runs short, so a longer run begins as a shorter one does.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

from cgo_cli.evaluation.search.outcome import CONVERGED
from cgo_cli.evaluation.search.search import Search
from cgo_cli.solvers.sqp_de.branching import Branching
from cgo_cli.solvers.sqp_de.covariance import CovarianceAdaptation, Refine
from cgo_cli.solvers.sqp_de.discrete import Enumeration, Reorder
from cgo_cli.solvers.sqp_de.local import FirstDescent, Multistart, Polish, Sharpen
from cgo_cli.solvers.sqp_de.lshade import BlindLShade, LenientLShade, LShade
from cgo_cli.solvers.sqp_de.outer import OuterApproximation
from cgo_cli.solvers.sqp_de.parameters import SqpDeParameters
from cgo_cli.solvers.sqp_de.run import Epoch, Part, PortfolioRun
from cgo_cli.solvers.sqp_de.variables import in_natural_units, scalings

EPOCHS: tuple[type[Epoch], ...] = (LShade, CovarianceAdaptation, BlindLShade, LenientLShade)
FIRST_EPOCH, GROWTH = 120, 5  # evaluations per variable, and the factor after each set of epochs
LEAST_LOCAL_ALLOWANCE = 150  # per variable
POLISH_GRADIENTS, POLISH_SHARE = 40, 0.25  # the less of these is held back from the last epoch
LENGTHS = 32  # that the last epoch may have, so that many runs of a batch have the same
LONG_TURN = 3  # local allowances, for the parts that need many Jacobians
ENUMERATION_SHARES = 4  # times the evaluations so far: what trying every point may cost


def schedule(run: PortfolioRun) -> Iterator[tuple[type[Part], int]]:
    """The method. Each turn is a part and its allowance of evaluations."""
    search, incumbent = run.search, run.incumbent
    yield FirstDescent, search.budget  # a small budget is best spent on this alone
    for epoch, length in epochs(run):
        local = LEAST_LOCAL_ALLOWANCE * (search.variables + 2)
        local = math.ceil(max(local, run.parameters.local_share * run.used))
        yield Enumeration, max(local, ENUMERATION_SHARES * run.used)
        if run.exhausted:
            break
        yield Branching, LONG_TURN * local
        yield OuterApproximation, LONG_TURN * local
        yield Reorder, local
        yield Multistart, local if incumbent.epoch_agreed else 2 * local
        yield Sharpen, LONG_TURN * local
        if not search.running:
            break
        incumbent.begin_epoch()
        yield epoch, affordable(run, length)
        yield Polish, local
        yield Sharpen, LONG_TURN * local
        incumbent.end_round(run.latest)
        if incumbent.rounds >= 2 * len(EPOCHS):
            yield Refine, FIRST_EPOCH * (search.variables + 2) * GROWTH**2
        if run.parameters.stop_early and incumbent.settled:
            break
    search.stop(CONVERGED)
    if incumbent.multipliers is not None:
        search.report_multipliers(incumbent.multipliers[:, None])


def epochs(run: PortfolioRun) -> Iterator[tuple[type[Epoch], int]]:
    """Each kind in turn, with ever more evaluations. Of long ones, the most promising go first."""
    kinds = [kind if kind.suits(run) else LShade for kind in EPOCHS]
    for cycle in itertools.count():
        results = []
        for kind in kinds:
            yield kind, FIRST_EPOCH * (run.search.variables + 2) * GROWTH**cycle
            results.append(run.latest.best_member().key)
        if cycle:
            kinds = [kinds[place] for place in sorted(range(len(kinds)), key=results.__getitem__)]


def affordable(run: PortfolioRun, length: int) -> int:
    left, unit = run.search.budget - run.used, math.ceil(run.search.budget / LENGTHS)
    left -= min(int(POLISH_SHARE * left), POLISH_GRADIENTS * run.search.variables)
    return min(length, max(left // unit, 1) * unit)


def run_portfolio(search: Search, parameters: SqpDeParameters) -> None:
    """Follow each run's schedule. Runs that reach the same batched turn take it in one array."""
    scaled = scalings(in_natural_units(search))
    runs = [PortfolioRun(scaled, number, parameters) for number in range(search.runs)]
    going = {run: schedule(run) for run in runs}
    while going:
        waiting = defaultdict(list)
        for run, turns in list(going.items()):
            for kind, allowance in turns:
                if kind.batched:
                    # Random numbers go by the round, which must therefore be the same.
                    waiting[kind, allowance, run.incumbent.rounds].append(run.own(kind))
                    break
                run.give_turn(kind, allowance)
            else:
                del going[run]
        for (kind, allowance, _), parts in waiting.items():
            kind.improve_together(parts, allowance)
