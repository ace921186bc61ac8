"""The compiled kernels of the operators that solvers share. Importing this module imports numba."""

import numpy as np

from cgo_cli.arrays import Floats, Integers, Mask
from cgo_cli.formulas.kernels.evaluation import keep_best, kernel, score_tape, unsigned

__all__ = ["keep_best", "score_tape"]  # the engine holds this module alone

LAST_KEY = 2**63 - 1  # of NaN, which sorts last


@kernel
def _sort(order: Integers, keys: Integers, work: Integers) -> None:
    """Sort `order` by its `keys`. Counting the lesser keys has no branch, so it is vectorised."""
    size, padded = unsigned(len(order)), unsigned((len(order) + 7) // 8 * 8)
    before, own, taken = work[0], work[1], work[2]
    for j in range(size):
        before[j], own[j], taken[j] = order[j], keys[unsigned(order[j])], 0
    own[size:padded] = LAST_KEY
    for i in range(0, len(order), 4):
        first, second, third, fourth = own[i], own[i + 1], own[i + 2], own[i + 3]
        a = b = c = d = 0
        for j in range(padded):
            a, b = a + (own[j] < first), b + (own[j] < second)
            c, d = c + (own[j] < third), d + (own[j] < fourth)
        for step, rank in enumerate((a, b, c, d)):
            if i + step < len(order):
                order[unsigned(rank + taken[unsigned(rank)])] = before[i + step]
                taken[unsigned(rank)] += 1


@kernel
def _keys(values: Floats) -> Integers:
    """Whole numbers in the order of the values. A negative number's bits count backwards."""
    keys = (values + 0.0).view(np.int64)
    for run in range(len(keys)):
        for j in range(keys.shape[1]):
            key = keys[run, j] ^ ((keys[run, j] >> 63) & LAST_KEY)
            keys[run, j] = LAST_KEY if np.isnan(values[run, j]) else key
    return keys


@kernel
def ranking(merit: Floats, f: Floats | None, out: Integers) -> None:
    keys, size = _keys(merit), merit.shape[1]
    work = np.empty((3, size + 8), np.intp)
    if f is None:
        for run in range(len(out)):
            for j in range(size):
                out[run, j] = j
            _sort(out[run], keys[run], work)
        return
    ties = _keys(f)
    for run in range(len(out)):
        order, own, least, start = out[run], keys[run], keys[run].min(), 0
        # Many members may share the least merit, as feasible ones do. They skip the first sort.
        for j in range(size):
            order[start] = j
            start += own[j] == least
        end = start
        for j in range(size):
            work[0, end] = j
            end += own[j] != least
        order[start:] = work[0, start:size]
        _sort(order[start:], own, work)
        start = 0
        for end in range(1, size + 1):
            if end == size or own[order[end]] != own[order[start]]:
                if end > start + 1:
                    _sort(order[start:end], ties[run], work)
                start = end


@kernel
def trial_points(
    x: Floats,
    pool: Floats,
    base: Integers,
    pair: Integers,
    weights: Floats,
    pulls: Floats | None,
    kept: Mask | None,
    out: Floats,
) -> None:
    variables, runs, size = x.shape
    starts = np.empty((runs, size), unsigned)
    for run in range(runs):
        for j in range(size):
            starts[run, j] = base[run, min(j, base.shape[1] - 1)]
    start, first, second, weight = starts.ravel(), pair[0].ravel(), pair[1].ravel(), weights.ravel()
    values, parents, trials, points = pool.ravel(), x.ravel(), out.ravel(), unsigned(runs * size)
    if pulls is not None:
        pull = pulls.ravel()
    for row in range(unsigned(variables)):
        own, source = row * points, row * unsigned(runs * pool.shape[2])
        for j in range(points):
            step = values[source + unsigned(first[j])] - values[source + unsigned(second[j])]
            centre = values[source + start[j]]
            if pulls is not None:
                share = pull[own + j if pulls.ndim > 2 else j]
                centre = (centre - parents[own + j]) * share + parents[own + j]
            trials[own + j] = step * weight[j] + centre
    if kept is not None:
        mask = kept.ravel()
        for j in range(unsigned(len(mask))):
            parent, mutant = parents[j], trials[j]
            trials[j] = parent if mask[j] else mutant


@kernel
def pull_inside(
    trial: Floats, parent: Floats, lower: Floats, upper: Floats, shares: Floats, out: Floats
) -> None:
    for row in range(len(trial)):
        for run in range(trial.shape[1]):
            own = min(run, lower.shape[1] - 1)
            low, high = lower[row, own, 0], upper[row, own, 0]
            for j in range(trial.shape[2]):
                value, share = trial[row, run, j], shares[row, run, j]
                above = value if value > low else low
                edge = above if above < high else high
                moved = (1 - share) * edge + share * parent[row, run, j]
                out[row, run, j] = edge if edge == value else moved


@kernel
def lagrangian(
    data: Floats, shifts: Floats, penalties: Floats, inequalities: int, band: float
) -> None:
    """Fill in the merits of a population's `data`."""
    merit, first = data[-1], len(data) - 2 - len(shifts)
    merit[:] = 0.0
    for run in range(len(merit)):
        for row in range(len(shifts)):
            shift, half = shifts[row, run, 0], penalties[row, run, 0] / 2
            banded = row >= inequalities
            for j in range(merit.shape[1]):
                value = data[first + row, run, j] + shift
                excess = abs(value) - band if banded else value
                excess = 0.0 if excess < 0 else excess
                merit[run, j] += excess * excess * half
        for j in range(merit.shape[1]):
            merit[run, j] += data[first - 1, run, j]


@kernel
def replace_columns(data: Floats, other: Floats, where: Mask, places: Integers | None) -> None:
    source, target = np.empty(where.size + 1, unsigned), np.empty(where.size + 1, unsigned)
    count, size = 0, where.shape[1]
    for run in range(len(where)):
        for j in range(size):
            source[count] = run * size + j
            target[count] = run * data.shape[2] + j if places is None else places[run, j]
            count += where[run, j]
    rows, others = data.reshape(len(data), -1), other.reshape(len(data), -1)
    for row in range(len(data)):
        for j in range(count):
            rows[row, target[j]] = others[row, source[j]]


@kernel
def select(parents: Floats, trials: Floats, f: int) -> None:
    """From two populations' data, whose row `f` breaks ties in the merit."""
    wins = np.empty(trials[0].shape, np.bool_)
    for run in range(len(wins)):
        for j in range(wins.shape[1]):
            new, old = trials[-1, run, j], parents[-1, run, j]
            stays = (old < new) | ((old == new) & (parents[f, run, j] < trials[f, run, j]))
            wins[run, j] = not stays
    replace_columns(parents, trials, wins, None)
