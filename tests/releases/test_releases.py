"""What a release wrote, and what was written for it, keeps working."""

import csv
import json
import re
import runpy
import shlex
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

pytestmark = pytest.mark.lowest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/program.py"))
CODE_PROBLEMS = {
    "1.0.0": ("can-function.yaml", "can-program.yaml"),
    "1.1.0": ("can-program.yaml",),
    "1.2.0": ("bowl.yaml",),
    "1.3.0": ("root.yaml",),
}
RUNS = {
    "1.0.0": {"study": 48, "own": 12, "program": 12},
    "1.1.0": {"study": 16, "own": 2, "program": 2},
    "1.2.0": {"study": 20, "own": 8, "program": 6},
    "1.3.0": {"study": 36, "own": 4, "program": 16},
}
ROWS = {
    "1.0.0": {"study": 16, "own": 6},
    "1.1.0": {"study": 8, "own": 1},
    "1.2.0": {"study": 10, "own": 4},
    "1.3.0": {"study": 18, "own": 2},
}


@pytest.fixture(params=[path.name for path in RELEASES])
def version(request):
    return request.param


@pytest.fixture(autouse=True)
def release(version, tmp_path, cgo):
    """The test's folder, which is the current one, holds a copy of the release's files."""
    return shutil.copytree(Path(__file__).with_name(version), tmp_path, dirs_exist_ok=True)


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines()))


def manifest(folder):
    return json.loads(Path(folder, "manifest.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", ["study", "own"])
def test_its_results_verify(cgo, version, name):
    files = CODE_PROBLEMS[version] if name == "own" else ()
    result = cgo("verify", f"results/{name}", *(f"--problem={file}" for file in files))
    assert result.exit_code == 0, result.output
    assert f"Verified {RUNS[version][name]} run(s)" in result.stdout


@pytest.mark.parametrize("name", ["study", "own"])
def test_its_results_are_reported_whole(cgo, name):
    result = cgo("report", f"results/{name}", "--out", "report")
    assert result.exit_code == 0, result.output
    table = rows("report/tables/summary.csv")
    medians = {row["problem"]: row for row in table if row["statistic"] == "median"}
    for row in rows(f"results/{name}/summary.csv"):
        assert medians[row["problem"]][row["solver"]] == row["median"]


def test_its_config_runs_and_compares_with_its_results(cgo, version):
    assert cgo("bench", "study.yaml", "--out", "new", "--workers", 1).exit_code == 0
    before, after = (
        [problem["fingerprint"] for problem in manifest(folder)["problems"]]
        for folder in ("results/study", "new")
    )
    assert before == after
    lines = cgo("diff", "results/study", "new", "--format", "json").stdout.splitlines()
    compared = [json.loads(line) for line in lines]
    assert len(compared) == ROWS[version]["study"]
    # Our solvers may change, so a row may be better or worse. It must still be compared.
    statuses = {row["status"] for row in compared if row["problem"] != "tank"}
    assert statuses <= {"same", "better", "worse"}
    # The stored runs keep a tolerance that admitted the tank's whole box. New ones do not get it.
    assert all("small units" in row["reasons"][0] for row in compared if row["problem"] == "tank")


def test_its_users_solvers_make_the_same_runs(cgo, version):
    assert cgo("bench", "own.yaml", "--out", "new", "--workers", 1).exit_code == 0
    result = cgo("diff", "results/own", "new")
    verdict = f"Passed: {ROWS[version]['own']} same."
    assert (result.exit_code, verdict in result.stdout) == (0, True), result.output


@pytest.mark.parametrize("name", ["study", "own"])
def test_an_update_keeps_each_of_its_runs_or_makes_it_as_a_fresh_run_would(cgo, name):
    """A kept run has the last bits of another machine, so it need not equal a fresh one."""
    stored = rows(f"results/{name}/runs.csv")
    for out in (f"results/{name}", "fresh"):
        result = cgo("bench", f"{name}.yaml", "--out", out, "--update", "--workers", 1)
        assert result.exit_code == 0, result.output
    updated, fresh = rows(f"results/{name}/runs.csv"), rows("fresh/runs.csv")
    assert len(updated) == len(fresh) == len(stored)
    assert all(run in (new, old) for run, new, old in zip(updated, fresh, stored, strict=True))
    now, wanted = (manifest(each) | {"checksums": None} for each in (f"results/{name}", "fresh"))
    assert now == wanted
    if updated == fresh:
        for file in ("summary.csv", "trace.csv", "manifest.json"):
            assert Path("results", name, file).read_bytes() == Path("fresh", file).read_bytes()


def test_its_program_runs(release, version):
    study = runpy.run_path(str(release / "program.py"))["study"]
    assert study.computed == RUNS[version]["program"]


def test_its_commands_give_the_same_exit_codes(cgo):
    for line in Path("commands.txt").read_text(encoding="utf-8").splitlines():
        extra = line.partition("# needs ")[2]
        if (words := shlex.split(line, comments=True)) and (not extra or find_spec(extra)):
            result = cgo(*words[1:])
            assert result.exit_code == int(words[0]), f"{line}\n{result.output}"
            # A flag or command that was lost gives exit code 2 as well.
            assert not re.search("No such (option|command)", result.output), line
