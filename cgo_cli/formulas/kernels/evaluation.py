"""The compiled kernels of the evaluator's inner loop. `formulas/compiler/tape.py` describes a tape.

A kernel keeps the order of operations of the numpy code that it replaces, and so gives the same
bits. It fills arrays that it is given, since returning an array takes longer than making it.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from cgo_cli.arrays import Floats, Integers

# These repeat `OPERATIONS`, `LOADS` and `STORES` of the package, because numba renews its cache
# only when this file changes.
ADD, SUBTRACT, MULTIPLY, DIVIDE, NEGATE, ABS, SQRT, FLOOR, CEIL = range(9)
MIN, MAX, LESS, AT_MOST, EQUAL, UNEQUAL, IF, COPY = range(9, 17)
LOADS, STORES = 1, 2


unsigned = np.uint64  # an index without a sign needs no check, so its loop can be vectorised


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
        n, first = unsigned(min(columns, x.shape[1] - start)), unsigned(start)
        base = start // columns % tiles * rows
        for row in range(len(x) if flags & LOADS else 0):
            d = unsigned((base + row) * columns)
            for j in range(n):
                m[d + j] = x[row, first + j]
        for step in range(1, steps):
            code, d = tape[step, 0], unsigned((base + tape[step, 1]) * columns)
            a = unsigned((base + tape[step, 2]) * columns)
            b = unsigned((base + tape[step, 3]) * columns)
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
                c = unsigned((base + tape[step, 4]) * columns)
                for j in range(n):
                    left, then, otherwise = m[a + j], m[b + j], m[c + j]
                    m[d + j] = np.nan if left != left else then if left != 0 else otherwise
            else:
                for j in range(n):
                    m[d + j] = _compare(code, m[a + j], m[b + j])
        for row in range(len(out) if flags & STORES else 0):
            a = unsigned((base + tape[steps + row, 2]) * columns)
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
