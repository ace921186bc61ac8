"""Starting a run from earlier designs, once the best of them has been called again."""

from dataclasses import replace

import numpy as np

from cgo_cli import feasibility
from cgo_cli.arrays import Floats, Integers, Mask
from cgo_cli.evaluation.search.outcome import Diagnostics, KnownDesigns, RunSettings
from cgo_cli.evaluation.search.population import Population
from cgo_cli.evaluation.search.search import Evaluate, Search
from cgo_cli.problems.problem import Problem


def with_known(
    search: Search,
    problem: Problem,
    settings: RunSettings,
    known: KnownDesigns,
    diagnostics: list[Diagnostics],
) -> Search:
    """If the problem no longer gives the table's values, only its best point is of use."""
    x, sign = problem.space.encode(known.x)[:, None], feasibility.sign_of(problem.sense)
    fresh = search.untransformed().evaluate(x[:, :, :1].repeat(search.runs, axis=1))
    values = known.values * np.append(sign, np.ones(len(known.values) - 1))[:, None]
    scales = np.ones(len(values))
    if settings.scales is not None:
        scales[1 + problem.inequalities :] = settings.scales
    now, unused = fresh.values[:, 0, 0] / scales, [fresh]
    wrong = np.flatnonzero(~(np.abs(now - values[:, 0]) <= known.slack))
    found = fresh.data[:, :1]
    if wrong.size and not problem.noisy:
        row, model = wrong[0], problem.model
        name, by = ("f", *model.inequality_names, *model.equality_names)[row], 1 if row else sign
        today = f"{by * now[row]:.7g}" if np.isfinite(now[row]) else "undefined"
        for each in diagnostics:
            each.warnings.append(
                f"The problem no longer agrees with the earlier designs: at their best point, "
                f"{name} was {known.values[row, 0]:.7g} and is now {today}. "
                "Their values were not used."
            )
    else:
        values *= scales[:, None]
        violation = feasibility.violation(values, problem.inequalities, settings.equality_tolerance)
        earlier = np.concatenate((x[:, 0], values, [violation, violation]))[:, None, 1:]
        found = np.concatenate((found, earlier), axis=2)

    def recall(evaluate: Evaluate, x: Floats, counted: Mask | None, runs: Integers) -> Population:
        """A solver that begins with its start does not pay for it again."""
        if unused and np.array_equal(x, (first := unused.pop()).x):
            return first
        return evaluate(x, counted, runs)

    return replace(search.wrapped(recall), known=fresh.like(found.copy()))
