"""What the docs and the papers' configs claim is so."""

import csv
import json
from pathlib import Path

import pytest
import yaml

from cgo_cli.experiments.config import load_experiment
from cgo_cli.solvers.registry import DEFAULT_SOLVER
from cgo_cli.version import __version__

ROOT = Path(__file__).parents[2]
# A name that shows whether the official data or the extra of a folder is there.
NEEDS = {
    "cec2010-10": "cec2010-c01-10",
    "cec2017-10": "c01-10",
    "cec2020-rest": "rc34",
    "cutest": "cutest-hs71",
    "peers": "pycma",
    "rdex": "c01-30",
}
MANIFESTS = list((ROOT / "results/reference").glob("*/manifest.json"))


def words(page):
    return " ".join((ROOT / page).read_text(encoding="utf-8").split())


def labels(config):
    return {solver.label: solver for solver in load_experiment(config, {}).manifest.solvers}


def test_the_first_experiment_has_the_default_solver():
    assert DEFAULT_SOLVER in labels("quick")


@pytest.mark.parametrize("config", ["papers/ssr-ga", "papers/ssr-ga-crescent"])
def test_the_reduction_has_a_control_that_differs_in_it_alone(config):
    reduced, control = labels(config)["ssr-ga"], labels(config)["rate-only"]
    assert control.params == reduced.params | {"red_factor": 1}
    assert control.per_problem == reduced.per_problem


def test_two_pop_ga_makes_the_papers_generations_with_default_operators():
    with (ROOT / "results/reference/two-pop-ga/runs.csv").open(encoding="utf-8") as file:
        assert {run["stop_reason"] for run in csv.DictReader(file)} == {"generations"}
    assert labels("papers/two-pop-ga")["two-pop-ga"].per_problem == {"g11": {"population": 50}}


@pytest.mark.parametrize("name", sorted(path.parent.name for path in MANIFESTS))
def test_each_reference_folder_holds_the_experiment_of_its_config(cgo, name):
    if name in NEEDS and cgo("show", NEEDS[name]).exit_code:
        pytest.skip("needs the official data, or an extra")
    path = ROOT / "results/reference" / name / "manifest.json"
    stored = json.loads(path.read_text(encoding="utf-8"))["config"]
    elsewhere = {
        "cec2020-rest": "benchmarks/cec2020-rest.yaml",
        "peers": "benchmarks/peers.yaml",
        "off-centre": "benchmarks/off-centre/experiment.yaml",
    }
    config = (
        ROOT / elsewhere[name] if name in elsewhere else next(ROOT.glob(f"configs/**/{name}.yaml"))
    )
    planned = load_experiment(config, {}).manifest.model_dump(mode="json")["config"]
    if stored["runs"] < planned["runs"]:
        assert f"cgo bench {name} --runs {stored['runs']}" in words("docs/results.md")
        planned["runs"] = stored["runs"]
    assert stored == planned


def test_the_citation_file_has_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == __version__
