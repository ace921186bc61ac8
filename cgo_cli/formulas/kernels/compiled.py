"""The compiled kernels: the evaluator's inner loop, and the operators that solvers share.

Each keeps the order of operations of the numpy code that it replaces, and so gives the same bits.
They fill arrays that they are given, since returning an array takes longer than making it.
`formulas/compiler/tape.py` describes a tape. Importing this module imports numba.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from cgo_cli.arrays import Floats, Integers, Mask

# These repeat `OPERATIONS`, `LOADS` and `STORES` of the package, because numba renews its cache
# only when this file changes.
ADD, SUBTRACT, MULTIPLY, DIVIDE, NEGATE, ABS, SQRT, FLOOR, CEIL = range(9)
MIN, MAX, LESS, AT_MOST, EQUAL, UNEQUAL, IF, COPY = range(9, 17)
LOADS, STORES = 1, 2

LAST_KEY = 2**63 - 1  # of NaN, which sorts last

_index = np.uint64  # an index without a sign needs no check, so its loop can be vectorised


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, without fast-math, which would change bits.

    Numba writes its cache atomically, so several workers may start at once.
    """
    try:
        return numba.njit(cache=True, error_model="numpy")(function)
    except RuntimeError:  # it found no folder that it can write
        return numba.njit(error_model="numpy")(function)


@kernel
def _compare(code: int, left: float, right: float) -> float:
    if left != left or right != right:
        return np.nan
    if code < EQUAL:
        return 1.0 if left < right or (code == AT_MOST and left == right) else 0.0
    return 1.0 if (left == right) == (code == EQUAL) else 0.0


@kernel
def run_tape(tape: Integers, memory: Floats, x: Floats, out: Floats) -> None:
    """Run one segment on `x` (variables, points). The last fills `out` (values, points).

    In the flat memory `m`, a step's result starts at `d`, and its operands at `a`, `b` and `c`.
    """
    tiles, rows, columns = memory.shape
    flags, m, steps = tape[0, 0], memory.reshape(-1), len(tape) - len(out)
    for start in range(0, x.shape[1], columns):
        n, first = _index(min(columns, x.shape[1] - start)), _index(start)
        base = start // columns % tiles * rows
        for row in range(len(x) if flags & LOADS else 0):
            d = _index((base + row) * columns)
            for j in range(n):
                m[d + j] = x[row, first + j]
        for step in range(1, steps):
            code, d = tape[step, 0], _index((base + tape[step, 1]) * columns)
            a = _index((base + tape[step, 2]) * columns)
            b = _index((base + tape[step, 3]) * columns)
            if code == MULTIPLY:
                for j in range(n):
                    m[d + j] = m[a + j] * m[b + j]
            elif code == ADD:
                for j in range(n):
                    m[d + j] = m[a + j] + m[b + j]
            elif code == SUBTRACT:
                for j in range(n):
                    m[d + j] = m[a + j] - m[b + j]
            elif code == DIVIDE:
                for j in range(n):
                    m[d + j] = m[a + j] / m[b + j]
            elif code == COPY:
                for j in range(n):
                    m[d + j] = m[a + j]
            elif code == NEGATE:
                for j in range(n):
                    m[d + j] = -m[a + j]
            elif code == ABS:
                for j in range(n):
                    m[d + j] = abs(m[a + j])
            elif code == SQRT:
                for j in range(n):
                    m[d + j] = np.sqrt(m[a + j])
            elif code in (FLOOR, CEIL):
                for j in range(n):
                    m[d + j] = np.floor(m[a + j]) if code == FLOOR else np.ceil(m[a + j])
            elif code == MIN:
                for j in range(n):
                    left, right = m[a + j], m[b + j]
                    m[d + j] = left if (left < right) | (left != left) else right
            elif code == MAX:
                for j in range(n):
                    left, right = m[a + j], m[b + j]
                    m[d + j] = left if (left > right) | (left != left) else right
            elif code == IF:
                c = _index((base + tape[step, 4]) * columns)
                for j in range(n):
                    left, then, otherwise = m[a + j], m[b + j], m[c + j]
                    m[d + j] = np.nan if left != left else then if left != 0 else otherwise
            else:
                for j in range(n):
                    m[d + j] = _compare(code, m[a + j], m[b + j])
        for row in range(len(out) if flags & STORES else 0):
            a = _index((base + tape[steps + row, 2]) * columns)
            for j in range(n):
                out[row, first + j] = m[a + j]


@kernel
def score_tape(tape: Integers, memory: Floats, x: Floats, data: Floats, rules: Floats) -> bool:
    """The same for a population's `data`: clip first, and derive the violations last.

    `rules` has the lower and the upper bounds, the sign of f, the number of inequalities, and each
    equality's tolerance. The result is whether any point is undefined.
    """
    count, points = len(x), x.shape[1] * x.shape[2]
    given, rows = x.reshape(count, points), data.reshape(len(data), points)
    for row in range(count if tape[0, 0] & LOADS else 0):
        lower, upper = rules[row], rules[count + row]
        for j in range(points):
            above = given[row, j] if given[row, j] > lower else lower
            rows[row, j] = above if above < upper else upper
    run_tape(tape, memory, rows[:count], rows[count:-2])
    if not tape[0, 0] & STORES:
        return False
    sign, equalities = rules[2 * count], count + 1 + int(rules[2 * count + 1])
    total, not_finite = rows[-2], rows[-1]  # 0 times a value is NaN unless that is finite
    for j in range(points):
        rows[count, j] *= sign
        total[j], not_finite[j] = 0.0, 0.0 * rows[count, j]
    for row in range(count + 1, len(rows) - 2):
        banded = row >= equalities
        band = rules[2 * count + 2 + row - equalities] if banded else 0.0
        for j in range(points):
            value = rows[row, j]
            excess = abs(value) - band if banded else value
            total[j] += excess if excess > 0 else 0.0
            not_finite[j] += 0.0 * value
    undefined = False
    for j in range(points):
        total[j] = total[j] if not_finite[j] == 0 else np.inf
        undefined |= total[j] == np.inf
    return undefined


@kernel
def keep_best(data: Floats, best: Floats, runs: Integers, f: int) -> bool:
    """Copy each run's best point of `data` to `best` if it is better. Say whether any was."""
    improved = False
    for run in range(data.shape[1]):
        own, winner = runs[run], -1
        violation, value = best[-2, own, 0], best[f, own, 0]
        better = 0  # counting is vectorised, and most runs have no better point to look for
        for j in range(data.shape[2]):
            other = data[-2, run, j]
            better += (other < violation) | ((other == violation) & (data[f, run, j] < value))
        for j in range(data.shape[2] if better else 0):
            other = data[-2, run, j]
            if (other < violation) | ((other == violation) & (data[f, run, j] < value)):
                violation, value, winner = other, data[f, run, j], j
        if winner >= 0:
            improved = True
            for row in range(len(data)):
                best[row, own, 0] = data[row, run, winner]
    return improved


@kernel
def _sort(order: Integers, keys: Integers, work: Integers) -> None:
    """Sort `order` by its `keys`. Counting the lesser keys has no branch, so it is vectorised."""
    size, padded = _index(len(order)), _index((len(order) + 7) // 8 * 8)
    before, own, taken = work[0], work[1], work[2]
    for j in range(size):
        before[j], own[j], taken[j] = order[j], keys[_index(order[j])], 0
    own[size:padded] = LAST_KEY
    for i in range(0, len(order), 4):
        first, second, third, fourth = own[i], own[i + 1], own[i + 2], own[i + 3]
        a = b = c = d = 0
        for j in range(padded):
            a, b = a + (own[j] < first), b + (own[j] < second)
            c, d = c + (own[j] < third), d + (own[j] < fourth)
        for step, rank in enumerate((a, b, c, d)):
            if i + step < len(order):
                order[_index(rank + taken[_index(rank)])] = before[i + step]
                taken[_index(rank)] += 1


@kernel
def _keys(values: Floats) -> Integers:
    """Whole numbers in the order of the values. A negative number's bits count backwards."""
    keys = (values + 0.0).view(np.intp)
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
    starts = np.empty((runs, size), _index)
    for run in range(runs):
        for j in range(size):
            starts[run, j] = base[run, min(j, base.shape[1] - 1)]
    start, first, second, weight = starts.ravel(), pair[0].ravel(), pair[1].ravel(), weights.ravel()
    values, parents, trials, points = pool.ravel(), x.ravel(), out.ravel(), _index(runs * size)
    if pulls is not None:
        pull = pulls.ravel()
    for row in range(_index(variables)):
        own, source = row * points, row * _index(runs * pool.shape[2])
        for j in range(points):
            step = values[source + _index(first[j])] - values[source + _index(second[j])]
            centre = values[source + start[j]]
            if pulls is not None:
                share = pull[own + j if pulls.ndim > 2 else j]
                centre = (centre - parents[own + j]) * share + parents[own + j]
            trials[own + j] = step * weight[j] + centre
    if kept is not None:
        mask = kept.ravel()
        for j in range(_index(len(mask))):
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
    source, target = np.empty(where.size + 1, _index), np.empty(where.size + 1, _index)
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
