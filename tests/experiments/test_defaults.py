"""`solve` with no flags ends with the right answer, and gains from every extra call."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cgo_cli

DATA = Path(__file__).parents[1] / "data/defaults"


@pytest.mark.parametrize(
    ("name", "f", "stop_reasons"),
    [
        ("jib", 124.6546, ("proved", "node_limit")),
        ("decay", 0.5060935, ("proved", "node_limit")),
        ("ring-down", 1.816e-8, ("node_limit",)),
        ("depots", 130.2209, ("proved", "converged", "node_limit")),
    ],
)
def test_formulas_end_with_the_right_answer(name, f, stop_reasons):
    result = cgo_cli.solve(DATA / f"{name}.yaml")
    assert (result.solver, result.feasible) == ("structured", True)
    assert result.f == pytest.approx(f, rel=3e-4)
    assert result.stop_reason in stop_reasons


@pytest.mark.parametrize(("name", "f"), [("blend", 1.0), ("rates", 0.1)])
def test_code_that_is_undefined_outside_a_constraint_or_spans_decades(name, f):
    result = cgo_cli.solve(DATA / f"{name}.yaml")
    assert (result.solver, result.feasible) == ("auto", True)
    assert result.f == pytest.approx(f, rel=0.01)


def test_a_range_that_only_keeps_clear_of_zero_is_searched_as_it_stands():
    problem = cgo_cli.Problem(lambda x: ((x - [3, 7, 9]) ** 2).sum(), [(1e-9, 10)] * 3)
    assert cgo_cli.solve(problem, budget=80).f < 1e-4


def test_a_constraint_that_is_the_largest_of_many():
    """All six pieces bind at the optimum, x = 1, ..., 6."""
    loads = np.arange(1.0, 7)
    problem = cgo_cli.Problem(
        lambda x: (x.sum(), [(loads / x).max() - 1]), [(0.5, 20)] * 6, inequalities=1
    )
    assert cgo_cli.solve(problem, budget=400).f == pytest.approx(21, rel=2e-3)


def test_real_variables_adapt_to_a_discrete_change():
    """A step in n alone breaks the constraint, and the optimum is at n = 1."""

    def design(v):
        x, y, n = v
        return n + 0.1 * x + (y - 0.5) ** 2, [abs(x - 9 / n) ** 2 - 0.04]

    variables = {"x": (0, 10), "y": (0, 1), "n": {"bounds": (1, 3), "type": "integer"}}
    problem = cgo_cli.Problem(design, variables, inequalities=1)
    found = [cgo_cli.solve(problem, budget=100, seed=seed).f for seed in (1, 3, 5)]
    assert found == pytest.approx([1.88] * 3, rel=0.01)


def calls_of(budget, **keys):
    calls = []

    def rosenbrock(x):
        calls.append(x.tolist())
        return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2

    result = cgo_cli.solve(cgo_cli.Problem(rosenbrock, [(-2, 2)] * 2, **keys), budget=budget)
    return calls, result


def test_a_longer_run_begins_as_a_shorter_one_does():
    longest, result = calls_of(1200)
    assert result.f < 1e-9
    for budget in (60, 499, 520):
        assert calls_of(budget)[0][: budget - 10] == longest[: budget - 10]


def test_a_good_start_is_used_first():
    calls, result = calls_of(40, start=[0.95, 0.9])
    assert np.abs(np.array(calls[:5]) - [0.95, 0.9]).max() < 1e-3
    assert result.f < 1e-4


def test_a_varied_problem_is_never_read_as_formulas(write):
    problem = cgo_cli.load_problem(write("p.yaml", "variables: {x: [0, 1]}\nminimize: x"))
    assert cgo_cli.solve(problem).solver == "structured"
    varied = replace(problem, variation="off-centre")
    assert cgo_cli.solve(varied, budget="20*n").solver == "auto"


def test_constraints_are_shown_as_they_were_written(cgo, write):
    text = """
        variables: {a: [0, 9], b: [0, 9]}
        minimize: a
        subject_to:
          stress: 50 * a <= 150
          supply: a + b >= 2 * b
          span: 1 <= b <= 2.5
          sum: a + b == 5
    """
    lines = cgo("eval", write("p.yaml", text), "--x", "3,2").stdout.splitlines()
    rows = [line.split() for line in lines if line.endswith("active")]
    assert rows == [
        ["stress", "150", "<=", "150", "0", "active"],
        ["supply", "5", ">=", "4", "1", "inactive"],
        ["span.1", "2", ">=", "1", "1", "inactive"],
        ["span.2", "2", "<=", "2.5", "0.5", "inactive"],
        ["sum", "5", "==", "5", "+/-", "0.0001", "0.0001", "active"],
    ]


def test_an_equality_that_is_tiny_far_from_a_bound_is_not_held_to_that_size(write):
    """The drag is 310 where the height is 1, and under 1e-200 from a height of 1.1."""
    text = """
        variables: {height: [1, .inf], drag: [0, .inf]}
        minimize: (drag - 3)^2
        subject_to: [drag == 310 * exp(5000 - 5000 * height)]
    """
    result = cgo_cli.solve(write("rocket.yaml", text))
    assert result.answer.settings.tolerance == pytest.approx(1e-9)
    assert result.feasible
    assert result.variables["height"] == pytest.approx(1 + np.log(310 / 3) / 5000)
