"""The SQP local search. Expected values come from algebra or from the CEC2006 report."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from cgo_cli import Problem, load_problem, solve
from cgo_cli.evaluation.evaluator import Evaluator
from cgo_cli.evaluation.search.outcome import RunSettings
from cgo_cli.solvers.nlp.bundle import descend_over_kinks
from cgo_cli.solvers.nlp.probe import Probe
from cgo_cli.solvers.nlp.quadratic_model import QuadraticModel
from cgo_cli.solvers.nlp.restoration import Constraints
from cgo_cli.solvers.nlp.sqp import descend


def search_from(problem, start, budget=10_000, box=None, tolerance=1e-4, **options):
    """Return the descent and the run's outcome."""
    evaluator = Evaluator(problem, RunSettings(budget, tolerance, 1e-4), [1])
    search = evaluator.search()
    lower, upper = box or (search.box.lower[:, 0, 0], search.box.upper[:, 0, 0])
    with np.errstate(all="ignore"):
        point = search.evaluate(np.array(start, dtype=float)[:, None, None])
    probe = Probe(search, point, np.array(lower), np.array(upper), budget)
    options = {"cutoff": np.inf, "reach": 1.0, "iterations": 300} | options
    with np.errstate(all="ignore"):
        return descend(probe, **options), evaluator.outcomes()[0]


def rosenbrock(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


@pytest.mark.parametrize("name", ["g04", "g05", "g06", "g07", "g10", "g14", "g23"])
def test_it_ends_feasible_at_the_published_value(name):
    problem = load_problem(name)
    space = problem.space
    start = 0.7 * np.array(problem.best_known.x) + 0.15 * (space.search_lower + space.search_upper)
    descent, run = search_from(problem, start)
    assert run.success
    assert descent.best.f.item() == run.f
    assert run.evaluations < 1_000


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_units_do_not_matter(unit):
    problem = Problem(
        lambda x: unit * (x[0] * unit + x[1] / unit),
        [(0, 10 / unit), (0, 10 * unit)],
        inequalities=[lambda x: (4 - x[0] * x[1]) / unit],
    )
    _, run = search_from(problem, [9 / unit, 3 * unit])
    assert run.feasible
    assert run.f == pytest.approx(4 * unit, rel=1e-8)


def test_multipliers_are_in_the_problems_units():
    # At (1, 2, 0): 100 * 2 * (1 - 3) + 5λ = 0 and 2 * 2 + 10μ = 0.
    problem = Problem(
        lambda x: 100 * (x[0] - 3) ** 2 + x[1] ** 2 + x[2] ** 2,
        [(-50, 50), (-5, 5), (-1, 2)],
        inequalities=[lambda x: 5 * (x[0] - 1), lambda x: x[2] - 1],
        equalities=[lambda x: 10 * (x[1] - 2)],
    )
    descent, _ = search_from(problem, [20, -3, 1.5])
    assert descent.multipliers == pytest.approx([80, 0, -0.4], rel=1e-3, abs=1e-6)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-8])
def test_an_equality_uses_its_tolerance(tolerance):
    problem = Problem(lambda x: x[0] + x[1], [(-2, 2)] * 2, equalities=[lambda x: x @ x - 2])
    _, run = search_from(problem, [0.5, -1.5], tolerance=tolerance)
    assert run.feasible
    assert run.f == pytest.approx(-np.sqrt(2 * (2 + tolerance)), abs=1e-7)


def test_equalities_may_repeat_and_outnumber_the_variables():
    lines = [lambda x, k=k: k * (x[0] + x[1] - 1) for k in (1, 2, 3)]
    _, run = search_from(Problem(lambda x: x @ x, [(-2, 2)] * 2, equalities=lines), [2, 1])
    assert run.feasible
    assert run.f == pytest.approx(0.5, abs=1e-4)


def test_a_constraint_that_pins_a_variable_to_its_bound_is_met_exactly():
    problem = Problem(
        lambda x: (x[0] - 1) ** 2 + (x[1] - 1) ** 2, [(0, 3)] * 2, inequalities=[lambda x: x[0]]
    )
    _, run = search_from(problem, [2, 2])
    assert run.x == (0, pytest.approx(1, abs=1e-5))


def test_no_point_leaves_the_given_bounds_or_comes_twice():
    seen = []
    problem = Problem(lambda x: seen.append(tuple(x)) or rosenbrock(x), [(-2, 2)] * 2)
    seen.clear()
    _, run = search_from(problem, [-0.5, 1], box=([-1.0, 0.0], [0.5, 1.0]))
    assert run.x == (0.5, pytest.approx(0.25, abs=1e-6))
    assert all(-1 <= a <= 0.5 and 0 <= b <= 1 for a, b in seen)
    assert len(set(seen)) == len(seen) == run.evaluations


def test_fixed_and_discrete_variables_are_held():
    bounds = [(-9, 9), (2, 2), {"bounds": (0, 9), "type": "integer"}]
    _, run = search_from(Problem(lambda x: (x[0] - x[1] - x[2]) ** 2 + x[2], bounds), [0, 2, 4])
    assert run.x == (pytest.approx(6, abs=1e-5), 2, 4)


def test_it_steps_back_from_undefined_ground():
    _, run = search_from(Problem(lambda x: x[0] - 2 * np.sqrt(x[0]), [(-100, 10)]), [9])
    assert run.undefined_evaluations > 0
    assert run.f == pytest.approx(-1, abs=1e-9)


def test_the_way_to_the_constraints_stops_short_of_a_pole():
    """On its way to these equalities, an area that f divides by is pushed to its bound of 0."""
    runs = solve("rc02", solver="sqp-de", runs=9, stop_at_success=True).runs
    assert np.median([run.evaluations for run in runs]) <= 150


def test_two_circles_on_one_spot_come_apart():
    def apart(x):
        return 1 - (x[0] - x[2]) ** 2 - (x[1] - x[3]) ** 2

    _, run = search_from(Problem(sum, [(0, 4)] * 4, inequalities=[apart]), [4] * 4)
    assert run.feasible


def test_an_undefined_start_costs_one_evaluation():
    descent, run = search_from(Problem(lambda x: np.sqrt(x[0]), [(-1, 1)]), [-0.5])
    assert (run.evaluations, descent.value) == (1, np.inf)


@pytest.mark.parametrize("budget", [1, 2, 3, 4])
def test_it_ends_with_the_budget(budget):
    descent, run = search_from(Problem(rosenbrock, [(-2, 2)] * 2), [-1, 1.5], budget)
    assert run.evaluations == budget
    assert descent.best.f.item() == run.f


def test_a_search_that_cannot_beat_its_rival_is_given_up():
    problem = Problem(lambda x: (x**4).sum(), [(-2, 3)] * 3)
    _, whole = search_from(problem, [2, 1, -1])
    _, given_up = search_from(problem, [2, 1, -1], cutoff=-1.0)
    assert given_up.evaluations < whole.evaluations / 2


def test_the_number_of_blas_threads_does_not_matter():
    weights = np.arange(1, 151)
    problem = Problem(
        lambda x: (weights * (x - 0.1) ** 2).sum(),
        [(-1, 2)] * 150,
        inequalities=[lambda x: 30 - x.sum()],
    )
    ends = []
    for threads in (1, 4):
        with threadpool_limits(threads):
            ends.append(solve(problem, solver="sqp-de", start=np.ones(150), budget=1000).x)
    assert ends[0] == ends[1]


def test_a_probe_follows_the_order_of_its_free_variables():
    problem = Problem(lambda x: x[0] + 10 * x[1], [(0, 5), (0, 5)])
    search = Evaluator(problem, RunSettings(9, 1e-4, 1e-4), [1]).search()
    probe = Probe(search, search.evaluate(np.zeros((2, 1, 1))), np.zeros(2), np.full(2, 5.0), 9)
    # As when discrete variables are relaxed, and come last.
    probe.move_only(np.array([1, 0]), probe.lower, probe.upper, probe.start)
    assert probe.values(np.array([1.0, 2.0]))[0] == 12


@pytest.mark.parametrize(("name", "most"), [("g04", 36), ("g05", 32), ("g11", 24)])
def test_steps_along_curved_constraints_waste_few_evaluations(name, most):
    runs = solve(name, runs=9, stop_at_success=True).runs
    assert np.median([run.evaluations for run in runs]) <= most


def test_a_step_along_a_circle_is_bent_back_onto_it():
    """The example of Maratos (Nocedal and Wright, 2006, 15.4): the plain step misses by 0.087."""
    circle = Problem(
        lambda x: (2 * (x @ x - 1) - x[0], [], [x @ x - 1]), [(-2, 2)] * 2, equalities=1
    )
    search = Evaluator(circle, RunSettings(99, 1e-9, 1e-4), [1]).search()
    x, ends = np.array([np.cos(0.3), np.sin(0.3)]), np.full(2, 2.0)
    with np.errstate(all="ignore"):
        probe = Probe(search, search.evaluate(x[:, None, None]), -ends, ends, 99)
        jacobian = probe.jacobian(x, ends)
        trial = QuadraticModel(probe, Constraints.of(search), x, jacobian, np.eye(2), None).attempt(
            1
        )
    assert trial.gain > 0
    assert abs(trial.x @ trial.x - 1) < 0.02


@pytest.mark.parametrize(
    ("function", "descends"),
    [
        (lambda x: (-np.cos(250 * x).sum(), [x[0] - 2]), False),  # a small smooth ripple in f
        (lambda x: (-x.sum(), [max(x)]), True),
    ],
)
def test_only_a_kink_of_a_constraint_starts_a_descent_over_kinks(function, descends):
    problem = Problem(function, [(-0.5, 0.5)] * 2, inequalities=1)
    search = Evaluator(problem, RunSettings(99, 1e-4, 1e-4), [1]).search()
    ends = np.full(2, 0.5)
    probe = Probe(search, search.evaluate(np.zeros((2, 1, 1))), -ends, ends, 99)
    descend_over_kinks(probe, np.random.default_rng(0))
    assert (probe.gradients > 0) == descends
