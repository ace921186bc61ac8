"""Linear algebra that solvers share: norms and finite differences."""

from collections.abc import Callable

import numpy as np

from cgo_cli.arrays import Floats, Integers


def row_norms(matrix: Floats) -> Floats:
    """Euclidean norms that neither overflow nor underflow."""
    norms: Floats = np.hypot.reduce(matrix, axis=1, initial=0.0)
    return norms


def forward_differences(
    values_of: Callable[[Floats], Floats],
    x: Floats,
    values: Floats,
    moved: Floats,
    chosen: Integers,
) -> Floats:
    """The Jacobian's `chosen` columns, from moving each of those variables in turn to `moved`.

    `x` and `moved` are (variables,) and `values` is (functions,), or each has a last axis of runs.
    `values_of` and the result have one more axis, with an entry for each chosen variable.
    """
    points = x[..., None].repeat(len(chosen), axis=-1)
    points[chosen, ..., np.arange(len(chosen))] = moved[chosen]
    return (values_of(points) - values[..., None]) / (moved - x)[chosen].T
