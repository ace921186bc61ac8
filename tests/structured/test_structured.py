"""The solver that reads formulas, and the choice of it."""

import csv
import gc
import json
from pathlib import Path

import pytest

import cgo_cli
from cgo_cli.child import Child, ChildDied, reusing_children
from cgo_cli.evaluation.formula_access import formulation_of
from cgo_cli.structured import messages, scip
from cgo_cli.structured.backends import Backends

LARGE = Path(__file__).parents[1] / "data/large"
OPTIMA = list(csv.DictReader((LARGE / "optima.csv").read_text("utf-8").splitlines()))
WAVES = """
    variables: {x: [-5, 5], y: [-5, 5]}
    minimize: x^2 + y^2 - 9 * cos(3x - 3) * cos(2y + 2)
    subject_to: [x + y >= 0.5]
    """


@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: row["file"])
def test_a_large_model_is_right_with_no_flags(row):
    result = cgo_cli.solve(LARGE / row["file"])
    assert (result.solver, result.feasible) == ("structured", True)
    assert result.f == pytest.approx(float(row["f"]), abs=float(row["within"]))
    assert result.bound is None or result.bound == pytest.approx(result.f, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(
    ("term", "reason", "f"),
    [
        ("sqrt(abs(t[p[i]] - t[p[mod(i, 9) + 1]]))", "converged", 8 + 8**0.5),
        ("t[p[i]] * i", "proved", 165),
    ],
)
def test_many_combinations_go_to_sqp_de_unless_the_model_is_linear(write, term, reason, f):
    text = f"""
        constants: {{t: [3, 7, 1, 9, 5, 2, 8, 4, 6]}}
        variables: {{p: {{type: permutation, size: 9}}, v: [0, 1]}}
        minimize: v + sum({term} for i = 1..9)
        """
    result = cgo_cli.solve(write("tour.yaml", text))
    assert (result.stop_reason, result.f) == (reason, pytest.approx(f))
    assert any("combinations" in note for note in result.notes) == (reason == "converged")


def test_it_goes_on_from_a_local_optimum_and_repeats(write):
    path = write("waves.yaml", WAVES)
    first = cgo_cli.solve(path, start=[4, 4])
    assert first.f == pytest.approx(cgo_cli.solve(path, solver="sqp-de", budget=20_000).f, 1e-6)
    assert first.stop_reason == "proved"
    with reusing_children():
        assert [cgo_cli.solve(path, start=[4, 4]).x for _ in range(2)] == [first.x] * 2


def test_an_equality_s_tolerance_is_spent_only_where_it_is_stated(write):
    path = write("line.yaml", "variables: {x: [0, 2]}\nminimize: x\nsubject_to: [x^2 == 1]")
    assert cgo_cli.solve(path).f == pytest.approx(1, abs=1e-9)
    assert cgo_cli.solve(path, equality_tolerance=0.19).f == pytest.approx(0.9, 1e-5)


def test_a_formula_without_a_translation_goes_to_sqp_de(write):
    result = cgo_cli.solve(write("g.yaml", "variables: {x: [1, 3]}\nminimize: gamma(x)"))
    assert result.x == pytest.approx([1.46163], 1e-4)
    assert "cannot take the function 'gamma', so sqp-de" in result.notes[0]


def test_an_backend_that_dies_leaves_the_work_to_sqp_de(write, monkeypatch):
    call = Child.call

    def dying(child, function, *arguments):
        if function in (Backends.descend, Backends.is_linear):
            raise ChildDied("its process died")
        return call(child, function, *arguments)

    monkeypatch.setattr(Child, "call", dying)
    result = cgo_cli.solve(write("waves.yaml", WAVES), solver="structured", budget=5000)
    assert result.f < -6
    assert "its process died" in result.notes[0]


def test_an_unbounded_linear_model_is_called_so(write):
    text = "variables: {x: [0, .inf], y: [0, .inf]}\nmaximize: x + y\nsubject_to: [x - y <= 1]"
    assert cgo_cli.solve(write("open.yaml", text)).stop_reason == "unbounded"


def test_a_beam_in_millimetres_is_proved(write):
    text = """
        variables: {width: {bounds: [50, 200], step: 25}, depth: [100, 400]}
        minimize: width * depth
        subject_to: [1.7e10 / (width * depth^3) <= 13, depth <= 4 width]
        """
    assert cgo_cli.solve(write("beam.yaml", text)).stop_reason == "proved"


def test_an_infeasible_model_ends_at_its_least_violation():
    assert cgo_cli.solve(LARGE / "conflict.yaml").violation == pytest.approx(20 / 3, 1e-4)


def test_code_is_refused(cgo, write):
    write("m.py", "def f(x): return x[0]")
    path = write("m.yaml", "variables: {x: [0, 1]}\nfunction: m.py:f")
    result = cgo("solve", path, "--solver", "structured")
    assert (result.exit_code, "needs formulas" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("problem", "flags", "solver"),
    [
        ("waves.yaml", (), "structured"),
        ("waves.yaml", ("--budget", 50), "structured"),
        ("waves.yaml", ("--set", "population=20", "--time-limit", 0.2), "sqp-de"),
        ("g06", ("--stop-at-success",), "sqp-de"),
    ],
)
def test_the_choice_is_said_in_a_line_and_named_in_the_result(cgo, write, problem, flags, solver):
    write("waves.yaml", WAVES)
    result = cgo("solve", problem, "--json", *flags)
    assert json.loads(result.stdout)["solver"] == solver
    assert result.stderr.startswith(f"Solving with {solver}, since ")


def test_the_other_flags_work(cgo, write, tmp_path):
    flags = "--runs", 2, "--log", "calls.csv", "--plot", "run.png", "--time-limit", 60, "--json"
    result = cgo("solve", write("waves.yaml", WAVES), *flags)
    runs = [json.loads(line) for line in result.stdout.splitlines()]
    assert [(run["solver"], run["seed"]) for run in runs] == [("structured", 1), ("structured", 2)]
    assert repr(runs[0]["f"]) in (tmp_path / "calls.csv").read_text("utf-8")
    assert (tmp_path / "run.png").stat().st_size


def test_a_large_answer_fits_the_terminal(cgo):
    lines = cgo("solve", LARGE / "transport20x30.yaml").stdout.splitlines()
    assert len(lines) < 70
    assert max(map(len, lines)) <= 100
    shipped = [line.split(" = ")[1] for line in lines if line.startswith("ship")]
    assert shipped
    assert all(each.isdigit() and each != "0" for each in shipped)


def test_every_comparison_marks_it_and_none_goes_by_its_evaluations(cgo, tmp_path):
    flags = "--problem", "g06", "--problem", "g24", "--runs", 1, "--budget", 300, "--workers", 1
    table = cgo(
        "bench", "--solver", "structured", "--solver", "sqp-de", *flags, "--out", "r"
    ).stdout
    summary = cgo_cli.load_results("r").summary.set_index("solver")
    assert summary["successful_runs"].all()
    assert summary["success_performance"].isna().tolist() == [True, False] * 2
    assert cgo_cli.verify("r").passed
    diff = cgo("diff", "r", "--base-solver", "sqp-de", "--new-solver", "structured").stdout
    ranking = cgo("report", "r").stdout

    def read(name):
        return (tmp_path / "r" / name).read_text("utf-8").replace("\\*", "*")

    for text in (table, diff, ranking, read("summary.md"), read("report/tables/comparison.md")):
        assert "structured*" in text
        assert "It reads the formulas" in " ".join(text.split())
    assert "structured*" in read("report/figures/spread-g06.svg")
    for name in ("ecdf", "profile", "data-profile", "convergence-g06"):
        assert "structured" not in read(f"report/figures/{name}.svg")


@pytest.mark.parametrize("name", ["pressure-vessel", "speed-reducer", "rc12"])
def test_a_tree_that_is_freed_tells_nothing_to_the_next_model(name, monkeypatch):
    told = []
    monkeypatch.setattr(scip, "ask", told.append)
    monkeypatch.setattr(messages, "SECONDS_BETWEEN_BOUNDS", 0)
    backends = Backends(formulation_of(cgo_cli.load_problem(name), 1e-9))
    backends.rewrite()
    backends.branch_and_bound(messages.Limits(1e-6, 0, 1e-6, 60.0, 1), None)
    assert told
    told.clear()
    del backends
    gc.collect()
    assert not told
