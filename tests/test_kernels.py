"""Each kernel gives the bits of numpy, and the engine is chosen as documented."""

import os
import subprocess
import sys

import numpy as np
import pytest

import cgo_cli
from cgo_cli.evaluation.evaluator import Evaluator
from cgo_cli.evaluation.run import run_batch
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.outcome import RunSettings
from cgo_cli.evaluation.search.population import columns, ranking
from cgo_cli.formulas import kernels
from cgo_cli.formulas.operations import BINARY, SPECIAL, UNARY
from cgo_cli.solvers.operators.differential import pull_inside, trial_points
from cgo_cli.solvers.operators.handler import FeasibilityRules
from cgo_cli.solvers.operators.lagrangian import AugmentedLagrangian
from cgo_cli.solvers.registry import OWN_SOLVERS, load_solver

pytest.importorskip("numba")
pytestmark = pytest.mark.lowest

SEEDS = range(5)
FORMULAS = [f"{name}(x)" for name in (*UNARY, *SPECIAL)] + [f"{name}(x, y)" for name in BINARY]
FORMULAS += [f"if(x {sign} y, x, -y)" for sign in ("<", "<=", ">", ">=", "==", "!=")]
FORMULAS += ["x/y - 3*x^3", "min(x, sqrt(y))", "max(log(x), y)", "if(sqrt(x) < 1, 2, y)", "t[x]"]
FORMULAS += ["exp(sin(x)*y) + cos(exp(x) + y)*x", "x", "7"]


@pytest.fixture
def alike(monkeypatch):
    """Check that a function gives the same array, or the same text, with either engine."""

    def check(work):
        found = []
        for name in ("numpy", "compiled"):
            monkeypatch.setenv("CGO_ENGINE", name)
            kernels.engine.begin()
            assert bool(kernels.engine.kernels) == (name == "compiled")
            with np.errstate(all="ignore"):
                result = work()
            found.append(repr(result.tolist() if isinstance(result, np.ndarray) else result))
        assert found[0] == found[1]

    monkeypatch.setattr(kernels.engine, "kernels", None)
    return check


def awkward(random, *shape):
    """Numbers with many ties, and some that are not finite."""
    special = random.choice([np.nan, np.inf, -np.inf, 0, 1, 2, -1, 0.5, 1e308], shape)
    return np.where(random.random(shape) < 0.5, special, random.normal(size=shape))


def evaluator(problem):
    return Evaluator(cgo_cli.load_problem(problem), RunSettings(10**4, 1e-4, 0.5), [1, 2, 3])


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_evaluator(alike, write, formula):
    text = f"""
        variables: {{x: [-2, 3], y: [-1, 2]}}
        constants: {{t: [5, 6]}}
        define:
          value: {formula}
        maximize: value
        subject_to: [value <= y, x - y <= 1.5, x == round(x)]
        best_known: {{f: 1}}
    """
    path = write("p.yaml", text)

    def work():
        random, referee = np.random.default_rng(1), evaluator(path)
        search = referee.search()
        found = [search.evaluate(awkward(random, 2, 3, n)).data[:-1].tolist() for n in (1, 5, 99)]
        return found, referee.outcomes()

    alike(work)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("pulls", [None, (3, 7), (4, 3, 7)])
def test_trial_points_and_pull_inside(alike, seed, pulls):
    random = np.random.default_rng(seed)
    pool, weights, x = (
        awkward(random, 4, 3, 9),
        awkward(random, 3, 7),
        random.normal(size=(4, 3, 7)),
    )
    pair = columns(random.integers(9, size=(2, 3, 7)), 3, 9)
    base = columns(random.integers(9, size=(3, 7 if seed % 2 else 1)), 3, 9)
    pulls, kept = pulls and awkward(random, *pulls), random.random(x.shape) < 0.3 if seed else None
    alike(lambda: trial_points(x, pool, base, pair, weights, pulls, kept))
    box = Box(-np.ones((4, 1 + seed % 2 * 2, 1)), random.random((4, 1 + seed % 2 * 2, 1)))
    trial, shares = awkward(random, *x.shape), None if pulls is None else random.random(x.shape)
    alike(lambda: pull_inside(trial, x, box, shares))


@pytest.mark.parametrize("share", [0.5, np.arange(3.0)[:, None], np.arange(7.0)])
def test_trial_points_broadcasts_a_users_weights(alike, share):
    random = np.random.default_rng(1)
    x, three = random.random((4, 3, 7)), columns(random.integers(7, size=(3, 3, 7)), 3, 7)
    alike(lambda: trial_points(x, x, three[2], three[:2], share))
    alike(lambda: trial_points(x, x, three[2], three[:2], x[0], share))


@pytest.mark.parametrize("seed", SEEDS)
def test_merits_and_selection(alike, seed):
    def work():
        random, search = np.random.default_rng(seed), evaluator("g05").search()
        first = search.evaluate(search.box.sample(search.random, 9))
        lagrangian = AugmentedLagrangian(search, first)
        lagrangian.step(random.normal(size=(5, 3, 1)), np.ones((3, 1), dtype=bool), 10)
        parents, trials = (first.like(awkward(random, *first.data.shape).round()) for _ in range(2))
        FeasibilityRules(search, first).select(parents, trials)
        fewer = trials.take(np.tile([0, 4], (3, 1)))
        parents.replace(fewer, random.random((3, 2)) < 0.5)
        parents.replace(trials, random.random((3, 9)) < 0.5, random.integers(9, size=(3, 9)))
        return parents.merit.tolist(), lagrangian.score(parents).data.tolist()

    alike(work)


@pytest.mark.parametrize("size", [0, 1, 2, 5, 8, 9, 70, 601])
def test_ranking(alike, size):
    merit, f = awkward(np.random.default_rng(size), 2, 6, size)
    merit[0], merit[1], merit[2], merit[3] = 0.0, np.nan, -merit[2].round(), merit[3].clip(0)
    alike(lambda: ranking(merit))
    alike(lambda: ranking(merit, -f))
    alike(lambda: ranking(merit[:, ::-1], f[:, ::-1]))


@pytest.mark.parametrize("share", [0.1, 0.9])
def test_some_points_of_some_runs(alike, share):
    def work():
        random, referee = np.random.default_rng(1), evaluator("g08")
        search = referee.search().subset([0, 2])
        found = search.evaluate(awkward(random, 2, 2, 30), random.random((2, 30)) < share)
        assert referee.budget.used[1] == 0
        return found.data[:-1].tolist(), referee.outcomes()

    alike(work)


@pytest.mark.parametrize("name", OWN_SOLVERS)
@pytest.mark.parametrize("problem", ["g05", "g14", "pressure-vessel"])
def test_whole_runs(alike, name, problem):
    solver, settings = load_solver(name), RunSettings(2500, 1e-4, 5.0, problem == "g14")
    problem = cgo_cli.load_problem(problem)
    alike(lambda: run_batch(problem, solver, solver.parameters(), settings, [1, 2]))


def test_a_log_of_formulas(alike, tmp_path):
    def work():
        log = tmp_path / f"{os.environ['CGO_ENGINE']}.csv"
        cgo_cli.solve("g08", solver="mal-de", budget=200, log=log)
        rows = log.read_text().splitlines()
        assert len(rows) > 190
        return [row.split(",")[:5] for row in rows]

    alike(work)


def test_a_switch_within_a_run_changes_nothing(monkeypatch):
    monkeypatch.setenv("CGO_ENGINE", "numpy")
    plain = cgo_cli.solve("g07", solver="mal-de", budget=1e5)
    monkeypatch.delenv("CGO_ENGINE")
    monkeypatch.setattr(kernels.engine, "_worked", kernels.WORTH_LOADING - 0.015)
    assert cgo_cli.solve("g07", solver="mal-de", budget=1e5).x == plain.x
    assert kernels.engine.kernels


def test_a_short_command_does_not_import_numba(cgo, monkeypatch):
    code = "import sys, cgo_cli; cgo_cli.solve('welded-beam'); sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"CGO_ENGINE": ""}, check=True)
    monkeypatch.setenv("CGO_ENGINE", "fast")
    assert "CGO_ENGINE must be numpy or compiled" in cgo("solve", "g06").stderr


def test_a_kernel_works_where_it_cannot_be_cached():
    from cgo_cli.formulas.kernels.evaluation import kernel

    assert kernel(eval("lambda x: x + 1"))(1) == 2  # it has no file, and so no folder for a cache
