"""What an experiment is, once checked, and how its runs are cut into batches."""

import math
import platform
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from cgo_cli.evaluation.search.outcome import Point, RunSettings
from cgo_cli.evaluation.search.solver import Parameters, Solver
from cgo_cli.experiments.config_file import RunKeys
from cgo_cli.feasibility import EXACT_TOLERANCE
from cgo_cli.problems.problem import Problem
from cgo_cli.results.manifest import Manifest
from cgo_cli.version import __version__

# Each is built into a Python package. Asking the library itself would mean loading it.
_BUILT_INTO = {"HiGHS": "highspy", "Ipopt": "casadi", "SCIP": "pyscipopt"}

CODE_COST = 1000  # a guess: a call of the user's code, in the time of one formula row


@cache
def versions() -> dict[str, str]:
    """The versions of cgo, Python and the libraries that compute."""
    from importlib.metadata import version

    return {
        "cgo": __version__,
        "python": ".".join(platform.python_version_tuple()[:2]),
        **{name: version(name) for name in ("numpy", "scipy", "daqp")},
        **{name: f"{package} {version(package)}" for name, package in _BUILT_INTO.items()},
    }


def platform_name() -> str:
    """The operating system and the kind of processor."""
    return f"{platform.system()} {platform.machine()}"


@dataclass(frozen=True)
class Case:
    """One labelled solver on one problem: everything but the seed on which a run depends."""

    problem: Problem
    label: str
    solver: Solver
    parameters: Parameters
    settings: RunSettings
    batch_size: int
    choice: str | None = None  # why cgo chose the solver, if it did
    measures_equalities: bool = False  # those of a function or program, to meet them exactly

    @property
    def key(self) -> tuple[str, str]:
        return self.problem.name, self.label


@dataclass(frozen=True)
class Experiment:
    """A run for every case and seed, in that order."""

    name: str
    cases: tuple[Case, ...]
    manifest: Manifest
    problem_copies: dict[str, str]  # the text of each file under problems/

    @property
    def seeds(self) -> list[int]:
        return self.manifest.seeds


@dataclass(frozen=True)
class Batch:
    """Runs of one case that advance together."""

    case: Case
    seeds: tuple[int, ...]
    log: Path | None = None  # of a single run

    @property
    def cost(self) -> int:
        """A guess at the time that the batch takes, in no particular unit."""
        problem = self.case.problem
        rows = len(problem.space) + 1 + problem.inequalities + problem.equalities
        if not problem.formulas or not self.case.solver.batched:
            rows += CODE_COST
        return len(self.seeds) * self.case.settings.budget * rows

    def split(self, parts: int) -> list["Batch"]:
        """Cut into `parts` batches of nearly equal size, or into single runs if there are fewer."""
        runs = len(self.seeds)
        parts = min(parts, runs)
        return [
            replace(self, seeds=self.seeds[runs * part // parts : runs * (part + 1) // parts])
            for part in range(parts)
        ]


def run_settings(
    problem: Problem, keys: RunKeys, start: Point | None = None, exact: bool = False
) -> RunSettings:
    """Fill in what the user has left to the problem.

    If nobody states a tolerance, equalities get a benchmark's, unless they are to be `exact`.
    """
    equality, success = keys.equality_tolerance, keys.success_tolerance
    stated = problem.tolerance_stated or equality is not None
    if equality is None:
        exact = exact and problem.equalities > 0 and not stated
        equality = EXACT_TOLERANCE if exact else problem.equality_tolerance
    return RunSettings(
        budget=keys.budget_for(problem) or problem.budget,
        equality_tolerance=equality,
        success_tolerance=problem.success_tolerance if success is None else success,
        stop_at_success=keys.stop_at_success,
        start=problem.start if start is None else start,
        equality_tolerances=None if stated else problem.tolerances(equality),
        tolerance_stated=stated,
    )


def plan_batches(wanted: Sequence[Batch], workers: int) -> list[Batch]:
    """Cut each case's runs into batches, longest first.

    Large batches are faster, so they are cut only to fit the case's batch size, and so that none
    is more than one worker's share of the whole.
    """
    total = sum(whole.cost for whole in wanted)
    batches = []
    for whole in wanted:
        case = whole.case
        # A batch has one start, and a variation may show it to each run in another place.
        size = 1 if case.problem.variation and case.settings.start else case.batch_size
        to_fit = math.ceil(len(whole.seeds) / size)
        to_share = math.ceil(whole.cost * workers / total)
        batches += whole.split(max(to_fit, to_share))
    return sorted(batches, key=lambda batch: batch.cost, reverse=True)
