"""A claim of `prove` is true in any units. Where SCIP cannot be trusted, it is `open`."""

import json
import math
import random
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import cgo_cli
from cgo_cli.evaluation.formula_access import formulation_of
from cgo_cli.structured import methods
from cgo_cli.structured.backends import Backends
from cgo_cli.structured.methods import Evolution

CASES = Path(__file__).parents[1] / "data/cases"
ANSWERS = CASES.with_name("answers")
WHOLE = {"bounds": [12, 24], "type": "integer"}
GEAR_RATIOS = np.array([a * b / (c * d) for a, b, c, d in product(range(12, 25), repeat=4)])
GEARS = float(((1 / 2.931 - GEAR_RATIOS) ** 2).min())
# Variables, objective, pairs (left, right) for left <= right, and the optimum by hand.
MODELS = [
    ({"x": [-2, 2], "y": [-2, 2]}, "-x - y", [("x^2 + y^2", "1")], -math.sqrt(2)),
    ({"x": [0.1, 9], "y": [0.1, 9]}, "x + 4*y", [("4", "x*y")], 8),
    ({"x": [0, 9], "y": [0, 9]}, "-3*x - 2*y", [("x + y", "4"), ("x - y", "1")], -10.5),
    ({"x": [-3, 4]}, "x^4 - 8*x^2", [("0.5", "abs(x + 2)"), ("x", "1")], -12.9375),
    ({"x": [0.01, 5], "y": [0, 5]}, "y - log(x)", [("exp(x)", "y + 2")], -math.log(math.log(2))),
    ({"x": [0, None], "y": [0, None]}, "x + y", [("9", "x*y"), ("x", "2")], 6.5),
    ({"x": [0, 5], "a": WHOLE}, "(a - 17.4)^2 + x", [("a", "16.5 + x^2")], 0.16 + 0.5**0.5),
    (dict.fromkeys("abcd", WHOLE), "(1/2.931 - a*b/(c*d))^2", [], GEARS),
    ({"x": [0, 1], "y": [0, 1]}, "x", [("x^2 + y^2", "1"), ("1.5", "x + y")], math.inf),
]


@pytest.fixture
def no_search(monkeypatch):
    """Our own search would find these optima, and hide a false bound."""
    monkeypatch.setattr(Evolution, "search", lambda *_: None)


def assert_true(proof, optimum):
    if proof.status == "infeasible":
        assert optimum == math.inf
    elif optimum < math.inf:
        assert not proof.warnings
        assert proof.bound is None or proof.bound <= optimum + 1e-6 * abs(optimum)
        assert proof.status == "open" or proof.f == pytest.approx(optimum, rel=1e-4, abs=0)


def rescaled(model, seed):
    """The model with its objective, a constraint or a variable in other units, and its optimum."""
    variables, objective, pairs, optimum = model
    draw = random.Random(f"{objective} {seed}")
    factor = 10.0 ** draw.choice([-12, -9, -6, -3, 3, 6, 7, 9, 12])
    real = [name for name, bounds in variables.items() if isinstance(bounds, list)]
    part = draw.choice(["objective", *range(len(pairs)), *real])
    rows = [
        f"{factor}*({left}) <= {factor}*({right})" if row == part else f"{left} <= {right}"
        for row, (left, right) in enumerate(pairs)
    ]
    if part == "objective":
        objective, optimum = f"{factor}*({objective})", factor * optimum
    elif part in real:
        variables = variables | {part: [end and end * factor for end in variables[part]]}
        objective, *rows = (
            re.sub(rf"\b{part}\b", f"({part}/{factor})", text) for text in (objective, *rows)
        )
    return {"variables": variables, "minimize": objective, "subject_to": rows}, optimum


@pytest.mark.parametrize("model", MODELS, ids=[model[1] for model in MODELS])
def test_other_units_never_make_a_claim_false(model, write, no_search, seeds=range(3)):
    for seed in seeds:
        data, optimum = rescaled(model, seed)
        print(data)
        assert_true(cgo_cli.prove(write("p.json", json.dumps(data)), time_limit=10), optimum)


@pytest.mark.parametrize("ratio", [1.113, 1.579, 1.931, 3.117])
def test_a_square_near_zero_has_a_true_bound(ratio, write, no_search):
    data = {"variables": dict.fromkeys("abcd", WHOLE)}
    data["minimize"] = f"0.001*(1/{ratio} - a*b/(c*d))^2"
    optimum = 0.001 * ((1 / ratio - GEAR_RATIOS) ** 2).min()
    assert_true(cgo_cli.prove(write("p.json", json.dumps(data)), time_limit=10), optimum)


@pytest.mark.parametrize(
    ("name", "optimum", "reason"),
    [
        ("gear-train-scaled", 0.00270086, "values of f differ by less than"),
        ("far-well", -1.9287, "'exp' may pass 1e+19, in the objective"),
        ("ph", 1e-3, "the operand of 'log10' may be within 1e-09 of 0, in constraint 1"),
    ],
)
def test_beyond_scips_range_it_is_open_and_says_why(name, optimum, reason, no_search):
    proof = cgo_cli.prove(CASES / f"{name}.yaml", time_limit=20)
    assert proof.status == "open"
    assert reason in proof.reason
    assert_true(proof, optimum)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("variables: {x: [0, 100]}\nminimize: exp(x) - 2*x", 2 - 2 * math.log(2)),
        ("variables: {x: [0, 9]}\nminimize: x + 1/x", 2),
        ("variables: {x: [0, 1]}\nminimize: x*log(x)", -1 / math.e),
        ("variables: {x: [1e11, 9e11]}\nminimize: (x/1e11 - 3)^2 + 1", 1),
    ],
)
def test_an_extreme_that_cannot_matter_does_not_cost_the_proof(write, text, optimum):
    proof = cgo_cli.prove(write("p.yaml", text))
    assert (proof.status, proof.f) == ("proved", pytest.approx(optimum))


@pytest.mark.parametrize("function", [cgo_cli.prove, cgo_cli.solve])
def test_a_convex_optimum_that_is_far_out_is_found(function):
    assert function(ANSWERS / "far-convex.yaml").f == pytest.approx(0.5, abs=1e-6)


def test_a_convex_bound_does_not_stop_short_of_an_optimum_that_is_far_out(no_search):
    result = cgo_cli.solve(ANSWERS / "far-convex.yaml")
    assert result.bound is None or result.bound <= 0.5


def test_a_convex_bound_allows_for_a_descent_that_stopped_short(write):
    problem = cgo_cli.load_problem(write("p.yaml", "variables: {x: [0, 4]}\nminimize: (x - 1)^2"))
    backends = Backends(formulation_of(problem, 0.0))
    backends.rewrite()
    # The tangent at 2 has the value 1 and the slope 2, so it falls to -3 at 0.
    assert backends.convex_bound(np.array([2.0]), np.zeros(0)) == pytest.approx(-3)


def test_a_gap_is_judged_at_the_size_of_the_objective(write, no_search):
    # The start is in a valley at 1e-9 times 0.305, and the deepest is at 1e-9 times -0.305.
    text = "variables: {x: [-2, 2]}\nminimize: 1e-9*((x^2 - 1)^2 + 0.3*x)\nstart: [1]"
    result = cgo_cli.solve(write("p.yaml", text))
    assert (result.stop_reason, result.f) == ("proved", pytest.approx(-3.05428e-10, 1e-4, 0))


def test_a_node_limit_is_named_with_the_bound_and_the_gap(cgo, monkeypatch):
    monkeypatch.setattr(methods, "LINEAR_NODES", 20)
    result = cgo("solve", ANSWERS / "split.lp", "--json")
    run = json.loads(result.stdout)
    assert (run["stop_reason"], run["bound"], run["gap"]) == ("node_limit", 0, 1)
    assert "cgo prove" in result.stderr


def test_ipopts_own_file_of_options_is_not_read(cgo, write):
    path = write("p.yaml", "variables: {x: [0, 4]}\nminimize: exp(x) - 3*x")
    before = cgo("solve", path, "--json").stdout
    write("ipopt.opt", "max_iter 0\noutput_file ipopt.out")
    assert cgo("solve", path, "--json").stdout == before
    assert not Path("ipopt.out").exists()


def test_infeasible_is_told_from_unbounded():
    assert cgo_cli.prove(CASES / "infeasible-open.yaml").status == "infeasible"


def test_a_side_of_1e20_is_no_limit():
    proof = cgo_cli.prove(CASES / "bound-1e20.nl")
    assert (proof.status, proof.f) == ("proved", pytest.approx(17.014, abs=1e-3))


def test_overflow_gives_no_warning_of_numpy(cgo, write):
    text = "variables: {x: [0, .inf], y: [0, 900]}\nminimize: x - y\nsubject_to: [exp(y) <= x^3]"
    result = cgo("prove", write("p.yaml", text), "--time-limit", 5)
    assert result.exit_code in (0, 1)
    assert not isinstance(result.exception, Warning)
