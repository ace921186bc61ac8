"""A matrix times many points, such that a point's bits do not depend on the others."""

import numpy as np

from cgo_cli.arrays import Floats

BLOCK = 16  # columns; BLAS chooses its method by shape, so it always gets the same one


class MatrixProduct:
    def __init__(self, matrix: Floats) -> None:
        self._matrix = np.ascontiguousarray(matrix)
        self._in_blocks = _treats_columns_alike(*matrix.shape)

    def run(self, vectors: Floats, out: Floats) -> None:
        """`vectors` is (columns of the matrix, points), and `out` is (rows, points)."""
        if not self._in_blocks:
            out[...] = self._matrix[:, :1] * vectors[0]
            for column, values in zip(self._matrix.T[1:], vectors[1:], strict=True):
                out += column[:, None] * values
            return
        whole = (points := vectors.shape[1]) - points % BLOCK
        if whole:
            np.matmul(self._matrix, _blocks(vectors[:, :whole]), out=_blocks(out[:, :whole]))
        if whole < points:
            padded = np.zeros((len(vectors), BLOCK))
            padded[:, : points - whole] = vectors[:, whole:]
            out[:, whole:] = (self._matrix @ padded)[:, : points - whole]


def _blocks(values: Floats) -> Floats:
    """A view, (blocks, rows, BLOCK)."""
    return values.reshape(len(values), -1, BLOCK).swapaxes(0, 1)


def _treats_columns_alike(rows: int, columns: int) -> bool:
    """No BLAS promises this, so it is tried for each shape."""
    random = np.random.default_rng(0)
    matrix, vector = random.random((rows, columns)), random.random((columns, 1))
    alone = matrix @ vector.repeat(BLOCK, axis=1)
    together = matrix @ _blocks(vector.repeat(3 * BLOCK + 1, axis=1)[:, 1:])
    return bool((alone == alone[:, :1]).all() and (together == alone).all())
