"""Running a solver on a batch of seeds."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cgo_cli.child import reusing_children
from cgo_cli.errors import InputError, describe
from cgo_cli.evaluation import checks
from cgo_cli.evaluation.caller import caller_for
from cgo_cli.evaluation.earlier import with_known
from cgo_cli.evaluation.evaluator import Evaluator, Observer
from cgo_cli.evaluation.gradients import Gradients
from cgo_cli.evaluation.monitor import Monitor
from cgo_cli.evaluation.remeasuring import SEARCH_SHARE, Remeasuring, Shortlist
from cgo_cli.evaluation.search.budget import TimeUp, enforced
from cgo_cli.evaluation.search.outcome import (
    BUDGET_SPENT,
    ERROR,
    INTERRUPTED,
    TIME_SPENT,
    Outcome,
    RunSettings,
)
from cgo_cli.evaluation.search.solver import Parameters, Solver, SolverFailure
from cgo_cli.problems.problem import Problem, formulas_of

# Both count the numbers in one population array: members × (variables + constraints + 3).
BATCH_NUMBERS = 200_000  # beyond this the arrays leave the cache, and a batch gains nothing
MAX_RUN_NUMBERS = 10_000_000
MAX_BATCH_RUNS = 100
BUDGET_TO_REPEAT_A_CALL = 200  # of which one evaluation is worth spending on a check for noise
_BUFFER = 1024  # with a larger buffer, numpy copies a bound out over the whole population
# Once it has freed so large a block, glibc keeps the memory of a generation's arrays for the next.
# Otherwise it hands their pages back each time, and the faults take up to a tenth of a run.
_HEAP_BYTES = 2**23


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a batch, with each run's best point so far."""

    def __init__(self, outcomes: Sequence[Outcome] = (), result: Any = None) -> None:
        super().__init__()
        self.outcomes = list(outcomes)
        self.result = result  # what `solve`, `sweep` or `prove` would have returned


def batch_size(problem: Problem, solver: Solver, parameters: Parameters) -> int:
    """The most runs to advance together. It raises InputError if the two do not go together."""
    if solver.reads_formulas:
        formulas_of(problem, solver.name)
        if problem.variation:
            raise InputError(
                f"{solver.name} reads the formulas, so it would not see the variation of "
                f"{problem.name}. Use a black-box solver, or the plain {problem.plain_name}."
            )
    numbers = parameters.width * (
        len(problem.space) + problem.inequalities + problem.equalities + 3
    )
    if numbers > MAX_RUN_NUMBERS:
        raise InputError(
            f"{solver.name} on {problem.name} would hold {parameters.width:,} points at once, which"
            f" is {numbers:,} numbers. The limit is {MAX_RUN_NUMBERS:,}: use a smaller population."
        )
    # A user's function may round differently at another array width, or crash one run.
    if not solver.batched or not problem.formulas:
        return 1
    return min(max(BATCH_NUMBERS // numbers, 1), MAX_BATCH_RUNS)


def run_batch(
    problem: Problem,
    solver: Solver,
    parameters: Parameters,
    settings: RunSettings,
    seeds: Sequence[int],
    monitor: Monitor | None = None,
) -> list[Outcome]:
    """Make a run for each seed."""
    monitor = monitor or Monitor()
    with np.errstate(all="ignore"), reusing_children():
        np.setbufsize(_BUFFER)  # errstate puts it back
        np.empty(_HEAP_BYTES, dtype=np.uint8)
        if problem.noisy:
            return [_noisy_run(problem, solver, parameters, settings, s, monitor) for s in seeds]
        outcomes = _searched(problem, solver, parameters, settings, seeds, monitor)
    if len(seeds) > 1 and any(outcome.message for outcome in outcomes):
        # Runs do not depend on their batch, so alone only the faulty ones crash again.
        alone = (run_batch(problem, solver, parameters, settings, [s], monitor) for s in seeds)
        return [outcome for batch in alone for outcome in batch]
    return outcomes


def _searched(
    problem: Problem,
    solver: Solver,
    parameters: Parameters,
    settings: RunSettings,
    seeds: Sequence[int],
    monitor: Monitor,
    *observers: Observer,
) -> list[Outcome]:
    # Every evaluation of a user's own solver is at a point of its choice.
    repeats_call = not (problem.formulas or problem.noisy or solver.external)
    repeats_call &= settings.budget >= BUDGET_TO_REPEAT_A_CALL
    evaluator = Evaluator(problem, settings, seeds, monitor, held_back=int(repeats_call))
    evaluator.observers += observers
    unboundedness = None
    if problem.space.open_rows.size:
        unboundedness = checks.Unboundedness(problem, evaluator)
        evaluator.observers.append(unboundedness.observe)
    monitor.follow(evaluator.progress)
    try:
        # Do not interrupt while the user's function runs, or before the first evaluation.
        with enforced(
            monitor.deadline, lambda: evaluator.calling or not evaluator.budget.used.any()
        ):
            _run_solver(problem, solver, parameters, settings, evaluator, monitor.deadline)
        outcomes = evaluator.outcomes()
        if repeats_call:
            outcomes = [_with_call_repeated(problem, evaluator, outcomes[0])]
    except InputError:
        raise
    except TimeUp:
        evaluator.stop(TIME_SPENT)
        outcomes = evaluator.outcomes()
    except KeyboardInterrupt:
        evaluator.stop(INTERRUPTED)
        raise Interrupted(evaluator.outcomes()) from None
    except (Exception, SystemExit) as error:
        evaluator.stop(ERROR)
        is_explained = isinstance(error, SolverFailure)
        return evaluator.outcomes(str(error) if is_explained else describe(error))
    if unboundedness:
        outcomes = [unboundedness.with_verdict(each, run) for run, each in enumerate(outcomes)]
    return [checks.with_checked_bound(problem, settings, each) for each in outcomes]


def _run_solver(
    problem: Problem,
    solver: Solver,
    parameters: Parameters,
    settings: RunSettings,
    evaluator: Evaluator,
    deadline: float,
) -> None:
    search, diagnostics = evaluator.search(), evaluator.budget.diagnostics
    if settings.known:
        search = with_known(search, problem, settings, settings.known, diagnostics)
    if problem.gradients and evaluator.caller:
        jacobians, warnings = evaluator.caller.jacobians, diagnostics[0].warnings
        gradients = Gradients(problem, search.untransformed(), jacobians, warnings, settings.scales)
        search = replace(search, gradients=gradients)
    if not search.running:
        return
    if solver.reads_formulas:
        from cgo_cli.evaluation.formula_access import formulas_for

        solver.run(search, parameters, formulas=formulas_for(problem, settings, deadline))
    elif problem.variation:
        from cgo_cli.evaluation.variations import varied_search

        with varied_search(search, problem, diagnostics) as seen:
            solver.run(seen, parameters)
    else:
        solver.run(search, parameters)


def _with_call_repeated(problem: Problem, evaluator: Evaluator, outcome: Outcome) -> Outcome:
    caller, sizes = evaluator.caller, evaluator.usual_sizes
    if caller is None or outcome.stop_reason != BUDGET_SPENT:
        return outcome
    return checks.with_repeated_call(problem, caller, outcome, 0.0 if sizes is None else sizes)


def _noisy_run(
    problem: Problem,
    solver: Solver,
    parameters: Parameters,
    settings: RunSettings,
    seed: int,
    monitor: Monitor,
) -> Outcome:
    """The solver searches with a share of the budget, and the rest measures its best points."""
    began, shortlist = time.monotonic(), Shortlist()
    monitor.caller = monitor.caller or caller_for(problem)
    first = replace(monitor, deadline=began + SEARCH_SHARE * (monitor.deadline - began))
    shorter = replace(settings, budget=math.ceil(SEARCH_SHARE * settings.budget))
    monitor.progress = lambda: first.progress()
    try:
        (draw,) = _searched(problem, solver, parameters, shorter, [seed], first, shortlist.observe)
    except Interrupted as interrupt:
        outcome = Remeasuring(problem, settings, monitor, interrupt.outcomes[0]).outcome()
        raise Interrupted([outcome]) from None
    rest = Remeasuring(problem, settings, monitor, draw)
    monitor.follow(rest.evaluator.progress)
    try:
        if draw.stop_reason != ERROR:
            rest.run(shortlist.points(), time.monotonic() - began)
    except InputError:
        raise
    except TimeUp:
        return rest.outcome(TIME_SPENT)
    except KeyboardInterrupt:
        raise Interrupted([rest.outcome(INTERRUPTED)]) from None
    except (Exception, SystemExit) as error:
        return rest.outcome(ERROR, describe(error))
    return rest.outcome()
