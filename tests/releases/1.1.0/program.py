"""A program that uses what 1.1.0 added to the public API. It writes in the current folder."""

import importlib.util
import random
from pathlib import Path

import cgo_cli
from cgo_cli import Problem

HERE = Path(__file__).parent

plant = cgo_cli.load_problem(HERE / "plant.yaml")
result = cgo_cli.solve(plant, budget=500, time_limit=600)
assert result.feasible and result.variables["choice"] == "steel"
assert all(isinstance(note, str) for note in result.notes)

settings = {"population": 8, "generations": 5, "first_step": 0.1, "relaxed_generations": 3}
settings |= {"admitted_share": 0.5, "repair_chance": 0.1, "repair_steps": 2}
settings |= {"red_gen": 2, "red_factor": 0.5}
assert cgo_cli.solve("g24", solver="mag-es", set=settings).stop_reason == "generations"

logged = cgo_cli.solve(HERE / "can-program.yaml", log="program-calls.csv")
assert logged.evaluations == 6 and Path("program-calls.csv").exists()

noisy = Problem(lambda x: x[0] ** 2 + random.gauss(0, 0.01), [(-1, 1)], noisy=True, start=[0.5])
measured = cgo_cli.solve(noisy, budget=60)
assert measured.measurements > 1 and measured.standard_errors[0] > 0

anywhere = Problem(None, [(0, None)], inequalities=[lambda x: 3 - x[0]])
assert cgo_cli.solve(anywhere, budget=500).x[0] >= 3

point = cgo_cli.evaluate(HERE / "disc.nl", [2, 0], equality_tolerance=1e-3)
assert isinstance(point, cgo_cli.Evaluation)
assert (point.f, point.feasible, point.violation, len(point.violated)) == (2, False, 2, 1)
assert (list(point.x), list(point.g), list(point.h)) == ([2, 0], [2], [])
assert not point.faults and not point.warnings and point.error is None
assert list(point.variables.values()) == [2, 0] and not point.smallest_equality_tolerance

if importlib.util.find_spec("pyscipopt"):
    proof = cgo_cli.prove(HERE / "disc.nl", time_limit=60, gap=1e-4, equality_tolerance=1e-4)
    assert isinstance(proof, cgo_cli.Proof) and (proof.status, proof.feasible) == ("proved", True)
    assert abs(proof.f + 2) < 1e-3 and abs(proof.bound + 2) < 1e-3 and proof.gap < 1e-3
    assert proof.problem == "disc" and list(proof.variables.values()) == list(proof.x)
    assert not proof.warnings and not proof.reason and proof.notes is not None

config = {"solvers": ["ga", "mag-es"], "problems": ["g24", "g06"], "runs": 2, "budget": 200}
options = {"out": "from-python", "workers": 1, "update": True}
cgo_cli.bench(config, **options)
study = cgo_cli.bench(
    config, solver=["ga", "mag-es"], problem=["g24"], runs=3, seed=1, budget=200, **options
)
assert (study.computed, study.reused, study.dropped) == (2, 4, 4)
assert not study.warnings and study.changes is not None and study.summary[0].crashed_runs == 0
cgo_cli.bench(config, out="planned", dry_run=True)
assert not Path("planned").exists()

checked = cgo_cli.verify(HERE / "results/own", problem=[HERE / "can-program.yaml"], slack=1e-9)
assert isinstance(checked, cgo_cli.Verification) and checked.passed and not checked.failures
assert (checked.verified, checked.failed, checked.unchecked) == (2, 0, 0)
assert checked.in_high_precision == 0 and checked.notes is not None

same = cgo_cli.diff(study, study, exact=True)
assert isinstance(same, cgo_cli.DiffResult) and same.passed and len(same.rows) == 2
assert same.verdict.startswith("Passed") and same.notes is not None
tolerances = {"absolute_tolerance": 1e-6, "relative_tolerance": 1e-6, "evaluations_tolerance": 0.1}
allowed = {f"allow_{kind}": True for kind in ("worse", "missing", "not_comparable", "incomplete")}
labels = {"base_solver": "ga", "new_solver": "mag-es"}
assert cgo_cli.diff(study, alpha=0.05, **labels, **tolerances, **allowed).passed

frames = cgo_cli.load_results(study)
assert isinstance(frames, cgo_cli.ResultFrames) and not frames.incomplete
assert (len(frames.runs), len(frames.summary)) == (6, 2) and len(frames.trace)

paper = cgo_cli.report(study, out="written", against="ga", published=True, targets=[1e-2])
assert isinstance(paper, cgo_cli.Report) and paper.page.parent == paper.folder
assert paper.tables and paper.figures and paper.notes is not None
assert any(cgo_cli.export(study, out="exported", format="ioh").iterdir())
