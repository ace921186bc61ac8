"""A solver in the one-run form, which uses every documented member of `run`."""

import numpy as np


def optimize(run, step: float = 0.2):
    """A (1+3) evolution strategy."""
    assert run.seed >= 0 and run.equality_tolerance >= 0 and len(run.step) == len(run.lower)
    x = run.random.uniform(run.lower, run.upper) if run.start is None else run.start
    first = run.evaluate(x)
    assert (len(first.g), len(first.h)) == (run.inequalities, run.equalities)
    best = first.violation, first.f
    while True:
        assert run.used <= run.budget
        moves = step * (run.upper - run.lower) * run.random.normal(size=(3, len(x)))
        trials = np.clip(x + moves, run.lower, run.upper)
        values = run.evaluate(trials)
        winner = np.lexsort((values.f, values.violation))[0]
        if (values.violation[winner], values.f[winner]) <= best:
            x, best = trials[winner], (values.violation[winner], values.f[winner])
        else:
            step *= 0.95
