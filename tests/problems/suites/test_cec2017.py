"""The CEC2017 formulas: against numpy on data of our own, and against the organisers' values."""

import numpy as np
import pytest
from numpy import cos, e, exp, pi, sin, sqrt

from cgo_cli.problems.catalogue import load_problem


def partial_sums(u):
    return (u.cumsum() ** 2).sum()


def rastrigin(u):
    return (u**2 - 10 * cos(2 * pi * u) + 10).sum()


def valley(u):
    return ((u[:-1] ** 2 - u[1:]) ** 2).sum()


def rosenbrock(u):
    return 100 * valley(u) + ((u[:-1] - 1) ** 2).sum()


def waves(u, height=5000, period=20, offset=4000):
    return (u**2 - height * cos(2 * pi * u / period) - offset).sum()


def expected(number, z, matrix):
    """f, then g, then h."""
    size, q, top, total = len(z), z @ z, abs(z).max(), abs(z).sum()
    steps, radii, c = (np.diff(z) ** 2).sum(), np.hypot(z, np.roll(z, -1)), cos(z.sum())
    roots, slope = z @ sin(2 * sqrt(abs(z))), (z - 100 * cos(z / 2) + 100).sum()
    t = cos(total) + sin(total)
    halves = np.where(abs(z) < 0.5, z, np.sign(z) * np.floor(abs(2 * z) + 0.5) / 2)
    return {
        1: [partial_sums(z), waves(z)],
        2: [partial_sums(z), waves(matrix("M_2") @ z)],
        3: [partial_sums(z), waves(z), -z @ sin(pi * z / 10)],
        4: [rastrigin(z), -z @ sin(2 * z), z @ sin(z)],
        5: [rosenbrock(z), *(waves(matrix(name) @ z, 50, 1, 40) for name in ("M1_5", "M2_5"))],
        6: [
            rastrigin(z),
            -z @ sin(z),
            z @ sin(pi * z),
            -z @ cos(z),
            z @ cos(pi * z),
            roots,
            -roots,
        ],
        7: [z @ sin(z), slope, -slope],
        8: [z.max(), partial_sums(z[::2]), partial_sums(z[1::2])],
        9: [z.max(), z[1::2].prod(), valley(z[::2])],
        10: [z.max(), partial_sums(z), steps],
        11: [z.sum(), z.prod(), steps],
        12: [rastrigin(z), 4 - total, q - 4],
        13: [rosenbrock(z), rastrigin(z) - 100, z.sum() - 2 * size, 5 - z.sum()],
        14: [
            20 + e - 20 * exp(-0.2 * sqrt(q / size)) - exp(cos(2 * pi * z).mean()),
            1 - abs(z[0]) + z[1:] @ z[1:],
            q - 4,
        ],
        15: [top, q - 100 * size, cos(top) + sin(top)],
        16: [total, q - 100 * size, t**2 - exp(t) - 1 + e],
        17: [
            1 + q / 4000 - cos(z / sqrt(np.arange(1, size + 1))).prod(),
            1 - np.sign(abs(z) - 1 - (q - z**2)).sum(),
            q - 4 * size,
        ],
        18: [
            rastrigin(halves),
            1 - total,
            q - 100 * size,
            100 * valley(z) + (sin(pi * (z - 1)) ** 2).prod(),
        ],
        19: [
            (sqrt(abs(z)) + 2 * sin(z**3)).sum(),
            10 * (size - 1) * e**5 - 10 * exp(-0.2 * radii[:-1]).sum(),
            (sin(2 * z) ** 2).sum() - size / 2,
        ],
        20: [
            (0.5 + (sin(radii) ** 2 - 0.5) / (1 + radii / 1000) ** 2).sum(),
            c**2 - c / 4 - 1 / 8,
            exp(c) - exp(0.25),
        ],
    }[number]


@pytest.mark.parametrize("size", [10, 30])
def test_the_formulas_on_data_of_our_own(installed, size):
    def matrix(name):
        return installed[f"{name}_D{size}.txt"]

    for number in range(1, 29):
        problem = load_problem(f"c{number}-{size}")
        x = np.random.default_rng(number).uniform(-3, 3, size)
        z = x - installed[f"shift_data_{number if 3 <= number <= 11 else 1}.txt"][:size]
        twin = (number - 9, matrix("M_2") @ z) if number > 20 else (number, z)
        assert problem.values(x[:, None])[:, 0] == pytest.approx(expected(*twin, matrix), rel=1e-9)
        assert problem.budget == 20_000 * size


def test_the_largest_size_loads(installed):
    assert len(load_problem("C21-100").space) == 100


def test_a_study_is_verified_and_reported_beside_the_entrants(cgo, installed, tmp_path):
    problems = ("--problem", "c01-10", "--problem", "c17-10", "--solver", "mal-de")
    assert cgo("bench", *problems, "--runs", 3, "--workers", 1, "--out", "out").exit_code == 0
    assert cgo("verify", "out").exit_code == 0
    assert cgo("report", "out", "--published").exit_code == 0
    page = (tmp_path / "out/report/report.html").read_text("utf-8")
    assert "No point is feasible in c17-10" in page
    assert "HECO-DE" in page and "second-hand" in page
