"""Models with dense matrices: their time over hand-written numpy, and the time to load a large one.

python benchmarks/dense.py
"""

import tempfile
import time
import timeit
from collections.abc import Callable
from pathlib import Path

import click
import numpy as np
from threadpoolctl import threadpool_limits

from cgo_cli import load_problem
from cgo_cli.arrays import Floats

POINTS = 2000
HEAD = """
constants: {{n: {n}, A: {{file: matrix.csv}}}}
variables: {{x: {{bounds: [-1, 1], size: n}}}}
"""
MODELS: dict[str, tuple[str, Callable[[Floats, Floats], object]]] = {
    "quadratic form": (
        "minimize: sum(A[i, j]*x[i]*x[j] for i = 1..n, j = 1..n)",
        lambda matrix, x: (x * (matrix @ x)).sum(axis=0),
    ),
    "least squares": (
        "minimize: sum((sum(A[i, j]*x[j] for j = 1..n) - 1)^2 for i = 1..n)",
        lambda matrix, x: ((matrix @ x - 1) ** 2).sum(axis=0),
    ),
    "linear constraints": (
        "minimize: sum(x)\nsubject_to:\n- sum(A[i, j]*x[j] for j = 1..n) <= 1 for i = 1..n",
        lambda matrix, x: (x.sum(axis=0), matrix @ x - 1),
    ),
}


def written(folder: Path, size: int, formulas: str) -> tuple[Path, Floats]:
    matrix = np.random.default_rng(1).normal(size=(size, size))
    np.savetxt(folder / "matrix.csv", matrix, "%.17g", delimiter=",")
    (folder / "model.yaml").write_text(HEAD.format(n=size) + formulas, encoding="utf-8")
    return folder / "model.yaml", matrix


def compare(path: Path, matrix: Floats, by_hand: Callable[[Floats, Floats], object]) -> str:
    x = np.random.default_rng(2).uniform(-1, 1, (len(matrix), POINTS))
    began = time.perf_counter()
    problem = load_problem(path)
    problem.values(x[:, :1])
    loading = time.perf_counter() - began
    contenders = (lambda: problem.values(x), lambda: by_hand(matrix, x))
    turns = [
        [timeit.timeit(each, number=1) for each in contenders] for _ in range(3000 // len(matrix))
    ]
    ours, theirs = np.min(turns, axis=0)
    return f"{ours / theirs:.1f} times numpy's time; {loading:.1f} s to load and evaluate a point"


@click.command(help=__doc__)
def main() -> None:
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for size in (100, 1000):
            for name, (formulas, by_hand) in MODELS.items():
                figures = compare(*written(Path(folder), size, formulas), by_hand)
                click.echo(f"{name}, {size} × {size}: {figures}")


if __name__ == "__main__":
    main()
