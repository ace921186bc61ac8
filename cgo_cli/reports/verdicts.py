"""How solvers compare on one problem: their ranks, and tests against the chosen solver."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from cgo_cli.feasibility import sign_of
from cgo_cli.reports.significance import (
    Evidence,
    Proportion,
    effect_size,
    holm,
    rank_sum_test,
    rate_test,
    shared_ranks,
    welch_test,
)
from cgo_cli.reports.statistics import (
    Tolerance,
    default_tolerance,
    figures_of,
    final_keys,
    levels,
    median_key,
    moments,
)
from cgo_cli.reports.study import ProblemResults, Study
from cgo_cli.results.records import Key

OUTCOMES = {-1: "win", 0: "tie", 1: "loss"}
NOT_COMPARED = "not compared"
# Values of `Key.failed`, after the shares of infeasible runs, which go up to 1.
_NOT_GIVEN, _NEVER_FEASIBLE, _IMPOSSIBLE = 2, 3, 4


class Verdict(NamedTuple):
    """How a solver fared against the chosen one on one problem."""

    outcome: str
    p: float | None = None  # after any correction; None if it needed no test
    effect: float | None = None  # Vargha and Delaney's A, where there are runs


Verdicts = dict[str, dict[str, Verdict]]  # by solver, then by problem


def tolerance_of(problem: ProblemResults) -> Tolerance:
    if (chosen := problem.options.tie_tolerance) is not None:
        return Tolerance(chosen, 0.0)
    return default_tolerance(problem.entry.best_known, problem.entry.success_tolerance)


def corrected(study: Study, p_values: Sequence[float]) -> list[float]:
    return holm(p_values) if study.options.correction == "holm" else list(p_values)


def correction_in_words(study: Study) -> str:
    is_holm = study.options.correction == "holm"
    return "Holm's correction over its problems" if is_holm else "no correction"


def statistic_keys(problem: ProblemResults, name: str) -> dict[str, Key]:
    """Order the solvers by their share of feasible runs, and then by one statistic of those runs.

    A mean over fewer feasible runs is not a better mean: it leaves the failures out.
    """
    without = [solver for solver, row in problem.summary.items() if not row.feasible_runs]
    violations_known = all(solver in problem.runs for solver in without)
    keys = {}
    for solver, row in problem.summary.items():
        if solver in problem.impossible:
            keys[solver] = Key(_IMPOSSIBLE, 0.0)
        elif not row.feasible_runs:
            violation = median_key(_keys(problem, solver)).value if violations_known else 0.0
            keys[solver] = Key(_NEVER_FEASIBLE, violation)
        elif getattr(row, name) is None:
            keys[solver] = Key(_NOT_GIVEN, 0.0)
        else:
            infeasible = 0.0 if name == "best" else 1 - row.feasible_runs / row.runs
            keys[solver] = Key(infeasible, sign_of(row.sense) * _compared(problem, solver, name))
    return keys


def _compared(problem: ProblemResults, solver: str, name: str) -> float:
    """A statistic, without the differences that mean nothing."""
    entry = problem.entry
    value: float = getattr(problem.summary[solver], name)
    target = entry.best_known if problem.stop_at_success else None
    if target is not None and sign_of(entry.sense) * (value - target) <= entry.success_tolerance:
        return target
    if printed := problem.stated.get(solver, {}).get(name):
        # A quoted figure whose printed digits cover another solver's is taken to equal that.
        exact = [getattr(problem.summary[each], name) for each in problem.runs]
        covered = [x for x in exact if x is not None and abs(x - value) <= printed.rounding]
        return min(covered, key=lambda each: abs(each - value), default=value)
    return value


def ranks_on(problem: ProblemResults) -> dict[str, float]:
    """Rank from 1 by the median run, or by the mean if a solver has no runs. Ties share a rank."""
    keys = statistic_keys(problem, problem.ranked_by or "mean")
    for solver in problem.runs:
        if not problem.stated and keys[solver].failed < _NEVER_FEASIBLE:
            keys[solver] = median_key(_keys(problem, solver))
    ranks = shared_ranks(levels(list(keys.values()), tolerance_of(problem)))
    return dict(zip(keys, ranks, strict=True))


def mean_ranks(ranks: Sequence[dict[str, float]]) -> dict[str, float]:
    """From the ranks on problems that the same solvers ran."""
    return {solver: fmean(row[solver] for row in ranks) for solver in (ranks[0] if ranks else ())}


def gain(problem: ProblemResults, solver: str, against: str) -> float:
    """How much better the solver's mean is. A larger share of feasible runs gains without limit."""
    pair = problem.of({against: against, solver: solver})
    keys = statistic_keys(pair, pair.ranked_by or "mean")
    theirs, own = keys[against], keys[solver]
    order = tolerance_of(problem).order(theirs, own)
    if order == 0 or {theirs.failed, own.failed} & {_IMPOSSIBLE, _NOT_GIVEN}:
        return 0.0
    return -order * (abs(own.value - theirs.value) if own.failed == theirs.failed else math.inf)


def verdicts(study: Study, against: str) -> Verdicts:
    """Judge each other solver on the problems that both ran. Its tests are one family for Holm."""
    found: Verdicts = {}
    for solver in study.solvers:
        pair = against, solver
        problems = [each for each in study.problems if set(pair) <= each.summary.keys()]
        if solver == against or not problems:
            continue
        comparable = [each for each in problems if not each.impossible & set(pair)]
        tests = {each.name: test for each in comparable if (test := _test(each, pair))}
        adjusted = corrected(study, [evidence.p for evidence, _ in tests.values()])
        own = {}
        for (name, (evidence, effect)), p in zip(tests.items(), adjusted, strict=True):
            outcome = OUTCOMES[evidence.direction if p < study.options.alpha else 0]
            own[name] = Verdict(outcome, p, effect)
        for problem in problems:
            certain = _certain_outcome(problem, pair)
            if certain and (problem.name not in own or own[problem.name].outcome != certain):
                own[problem.name] = Verdict(certain)
        if own:
            found[solver] = own
    return found


def tally(tested: Verdicts, solver: str) -> Counter[str]:
    """How often the solver had each outcome. Empty if it was not tested."""
    return Counter(verdict.outcome for verdict in tested.get(solver, {}).values())


def _certain_outcome(problem: ProblemResults, pair: tuple[str, str]) -> str | None:
    """A solver with no feasible run has no result, so it loses to one that has."""
    if problem.impossible & set(pair):
        return NOT_COMPARED
    theirs, own = (problem.summary[solver].feasible_runs > 0 for solver in pair)
    if theirs != own:
        return "win" if own else "loss"
    if not own and problem.stated.keys() & set(pair):  # there are no violations to compare
        return "tie"
    return None


def _test(problem: ProblemResults, pair: tuple[str, str]) -> tuple[Evidence, float | None] | None:
    """The test of the second solver against the first, and its effect size. None if none fits."""
    tolerance = tolerance_of(problem)
    if all(solver in problem.runs for solver in pair):
        pooled = levels([key for solver in pair for key in _keys(problem, solver)], tolerance)
        samples = pooled[: len(problem.runs[pair[0]])], pooled[len(problem.runs[pair[0]]) :]
        return rank_sum_test(*samples), effect_size(*samples)
    if not all(map(problem.tells_runs, pair)):
        return None
    rows = [problem.summary[solver] for solver in pair]
    shares = rate_test(*(Proportion(row.feasible_runs, row.runs) for row in rows))
    tests = [shares] if shares.direction else []
    theirs, own = (
        moments(figures_of(row) | problem.stated.get(row.solver, {}), row.sense) for row in rows
    )
    if theirs and own:
        # Means of runs that were stopped at success tie.
        alike = problem.stop_at_success and not shares.direction and not gain(problem, *pair)
        means = Evidence(1.0, 0) if alike else welch_test(theirs, own, tolerance.at(theirs.mean))
        # A better mean over fewer feasible runs leaves the failures out, and is no win.
        tests.append(Evidence(1.0, 0) if means.direction * shares.direction < 0 else means)
    if not tests:
        return None
    strongest = min(tests, key=lambda evidence: evidence.p)
    return strongest._replace(p=min(1.0, len(tests) * strongest.p)), None


def _keys(problem: ProblemResults, solver: str) -> list[Key]:
    stopped_at = problem.entry.best_known if problem.stop_at_success else None
    return final_keys(problem.runs[solver], stopped_at)
