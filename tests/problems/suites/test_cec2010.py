"""The CEC2010 formulas, on data of our own and against the organisers' values, and its tables."""

import csv

import numpy as np
import pytest
from numpy import cos, e, exp, pi, sin, sqrt
from scipy.io import savemat

from cgo_cli.problems.catalogue import load_problem
from cgo_cli.problems.suites.cec2010 import CEC2010_DATA
from cgo_cli.problems.suites.official_data import digest, missing_files
from cgo_cli.reports.tables import cec2010
from cgo_cli.reports.tables.cec2006 import RunPoint


@pytest.fixture
def cells(cgo, tmp_path, monkeypatch):
    """Each problem's shift and matrices, of our own making, installed from a MATLAB file."""
    random, own = np.random.default_rng(1), {}
    for number in range(1, 19):
        matrices = {size: random.uniform(-1, 1, (size, size)) for size in (10, 30)}
        own[number] = random.uniform(-1, 1, 30), matrices
    own |= {8: (own[7][0], own[8][1]), 10: (own[9][0], own[10][1]), 15: (own[14][0], own[8][1])}
    data = np.empty((1, 18), dtype=object)
    for number, (shift, matrices) in own.items():
        record = {"O": shift, "M_10": matrices[10], "M_30": matrices[30]}
        data[0, number - 1] = record if number in (6, 8, 10, 11, 15) else shift
    savemat(tmp_path / "CEC2010.mat", {"Data": data})
    for file in CEC2010_DATA.digests:
        _, number, *size = file.removesuffix(".txt").split("_")
        shift, matrices = own[int(number)]
        numbers = matrices[int(size[0][1:])] if size else shift
        monkeypatch.setitem(CEC2010_DATA.digests, file, digest(numbers.ravel().tolist()))
    monkeypatch.setenv("CGO_DATA", str(tmp_path / "cache"))
    assert "23 of 23" in cgo("data", "get", "cec2010", "--from", "CEC2010.mat").stdout
    return own


def expected(number, z, matrix):
    """f, then g, then h."""

    def rastrigin(u):
        return (u**2 - 10 * cos(2 * pi * u) + 10).mean()

    def valley(u):
        return ((u[:-1] ** 2 - u[1:]) ** 2).sum()

    def rosenbrock(u):
        return 100 * valley(u) + ((u[:-1] - 1) ** 2).sum()

    def steps(u):
        return (np.diff(u) ** 2).sum()

    def waves(u, wave=sin, factor=1):
        return u @ wave(factor * sqrt(abs(u)))

    def ackley(u):
        return 0.5 + e - exp(-0.1 * sqrt((u**2).mean())) - 3 * exp(cos(u / 10).mean())

    def three(u):
        return -waves(u, cos) - size, waves(u, cos) - size, waves(u) - 10 * size

    size, top, y, moved = len(z), z.max(), z @ matrix, rosenbrock(z + 1)
    index, (left, right) = np.arange(1, size + 1), np.split(z, 2)
    w = (z + 483.6106156535) @ matrix - 483.6106156535
    griewank = 1 + z @ z / 4000 - cos(z / sqrt(index)).prod()
    bump = -abs((cos(z) ** 4).sum() - 2 * (cos(z) ** 2).prod()) / sqrt(index @ z**2)
    return {
        1: [bump, 0.75 - z.prod(), z.sum() - 7.5 * size],
        2: [top, 10 - rastrigin(z), rastrigin(z) - 15, rastrigin(z - 0.5) - 20],
        3: [rosenbrock(z), steps(z)],
        4: [top, waves(z, cos) / size, steps(left), valley(right), z.sum()],
        5: [top, -waves(z) / size, -waves(z, cos, 0.5) / size],
        6: [top, -waves(w) / size, -waves(w, cos, 0.5) / size],
        7: [moved, ackley(z)],
        8: [moved, ackley(y)],
        9: [moved, waves(z)],
        10: [moved, waves(y)],
        11: [-waves(y, cos, 2) / size, moved],
        12: [waves(z), (z - 100 * cos(z / 10) + 10).sum(), valley(z)],
        13: [
            -waves(z) / size,
            (z**2).mean() / 100 - 50,
            50 * sin(pi * z / 50).mean(),
            75 - 50 * griewank,
        ],
        14: [moved, *three(z)],
        15: [moved, *three(y)],
        16: [griewank, (z**2 - 100 * cos(pi * z) + 10).sum(), z.prod(), -waves(z), waves(z)],
        17: [steps(z), z.prod(), z.sum(), waves(z, sin, 4)],
        18: [steps(z), -waves(z) / size, waves(z) / size],
    }[number]


@pytest.mark.parametrize("size", [10, 30])
def test_the_formulas_on_data_of_our_own(cells, size):
    for number, (shift, matrices) in cells.items():
        problem = load_problem(f"CEC2010_C{number}_{size}")
        x = np.random.default_rng(number).uniform(0, 5, size)
        right = expected(number, x - shift[:size], matrices[size])
        assert problem.values(x[:, None])[:, 0] == pytest.approx(right, rel=1e-9)
        assert (problem.name, problem.budget) == (f"cec2010-c{number:02}-{size}", 20_000 * size)


def test_a_file_that_is_cut_short_or_has_other_numbers_is_refused(cgo, cells, tmp_path):
    (tmp_path / "cut.mat").write_bytes((tmp_path / "CEC2010.mat").read_bytes()[:3000])
    savemat(tmp_path / "other.mat", {"Data": np.ones((18, 30))})
    for file, cause in (("cut.mat", "damaged"), ("other.mat", "not the official numbers")):
        result = cgo("data", "get", "cec2010", "--from", file)
        assert result.exit_code == 2 and cause in result.stderr
    assert not missing_files(CEC2010_DATA)


def test_the_ranking_goes_by_mean_f_then_by_feasible_rate_then_by_violation():
    def key(*runs):
        return cec2010._key([RunPoint(f, f, (violation,)) for f, violation in runs])

    keys = [
        key((5, 0), (7, 0), (9, 0)),
        key((1, 0), (1, 0), (90, 0)),
        key((0, 0), (0, 0), (0, 9)),
        key((8, 0), (8, 0), (8, 1)),
        key((0, 0), (0, 1), (0, 1)),
        key((9, 1), (9, 1), (9, 1)),
        key((0, 2), (0, 2), (0, 2)),
    ]
    assert [cec2010.rank(each, keys) for each in keys] == [1, 2, 3, 3, 5, 6, 7]


def test_a_study_is_reported_at_three_checkpoints_and_beside_the_winner(cgo, cells, tmp_path):
    def table(name):
        text = (tmp_path / f"out/report/tables/{name}.csv").read_text("utf-8-sig")
        return list(csv.DictReader(text.splitlines()))

    study = ("--problem", "cec2010-c13-10", "--solver", "mal-de", "--runs", 3, "--workers", 1)
    assert cgo("bench", *study, "--out", "out").exit_code == 0
    assert cgo("verify", "out").exit_code == 0
    assert cgo("report", "out", "--published", "--no-figures").exit_code == 0
    runs = csv.DictReader((tmp_path / "out/runs.csv").read_text().splitlines())
    finals = sorted(float(run["f"]) for run in runs)
    rows = table("cec2010")
    assert [int(row["evaluations"]) for row in rows] == [20_000, 100_000, 200_000]
    assert [float(rows[-1][key]) for key in ("best", "median", "worst")] == pytest.approx(finals)
    ours, winner = table("published-cec2010")
    assert (ours["median"], float(winner["median"])) == (rows[-1]["median"], -68.429365)
    assert [row["solver"] for row in table("cec2010-ranking")] == ["mal-de"]
