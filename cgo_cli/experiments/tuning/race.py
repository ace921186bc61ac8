"""The keys of a tuning file, and the race in which its trials are ranked."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean, median
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator
from scipy.stats import rankdata

from cgo_cli.evaluation.search.outcome import ERROR
from cgo_cli.experiments.config_file import (
    DEFAULT_RUNS,
    OneOrMore,
    OneSolver,
    ProblemReference,
    StudyKeys,
)
from cgo_cli.files.validation import KeyedError, Number, Positive, Runs, StrictModel, find_key
from cgo_cli.problems.readers.schema import VariableType, as_variable
from cgo_cli.reports.statistics import Tolerance, levels
from cgo_cli.results.records import Key, RunRecord, rank_key

TRAINING_RUNS = 5
MOST_TRIALS = 10_000

ROUND = 5  # trials that are proposed together, however many workers there are
STAGES = 3  # of the problems; after each but the last, the worse half is dropped

Item = TypeVar("Item")
Setting = dict[str, Any]
# From pairs of a setting and a problem's position, to the runs of each.
Measure = Callable[[Sequence[tuple[Setting, int]]], list[list[RunRecord]]]


class Range(StrictModel):
    """The values that one parameter may take, written as a problem's variable is."""

    key_hints: ClassVar = {"*": "A range is written bounds: [lower, upper]."}

    bounds: tuple[Number, Number] | None = Field(None, description="[lower, upper], included.")
    type: VariableType = "continuous"
    step: Number | None = Field(None, gt=0, description="The values are lower, lower + step, ...")
    values: OneOrMore[float | int | bool | str | None] | None = Field(
        None, description="The allowed values, in place of bounds."
    )
    log: bool = Field(False, description="Spread the trials evenly over the logarithm.")

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.type == "permutation":
            raise KeyedError("a parameter cannot be a permutation.", "type")
        if (self.bounds is None) == (self.values is None) and self.type != "binary":
            raise KeyedError("give either bounds or values.", "bounds")
        low, high = self.bounds or (0.0, 1.0)
        if low > high:
            raise KeyedError("the bounds are reversed. Give the lower bound first.", "bounds")
        if self.log and (low <= 0 or self.step):
            raise KeyedError("log needs bounds above 0, and no step.", "log")
        if self.type == "integer" and any(each % 1 for each in (low, high, self.step or 1)):
            raise KeyedError("an integer needs whole bounds and steps.", "bounds")
        return self

    @property
    def extremes(self) -> list[Any]:
        """The values that the solver must accept, if it is to accept all."""
        ends = self.bounds or (0, 1)
        return self.values or [end if self.type == "continuous" else int(end) for end in ends]


class TuneFile(StudyKeys):
    """A study for `cgo tune`."""

    solver: OneSolver = Field(description="The solver, with any parameters that stay fixed.")
    tune: dict[str, Annotated[Range, BeforeValidator(as_variable)]] = Field(
        min_length=1, description="The parameters to choose."
    )
    problems: OneOrMore[ProblemReference] = Field(description="The problems to tune on.")
    test_problems: OneOrMore[ProblemReference] = Field(description="Those to judge the choice on.")
    trials: Positive = Field(40, le=MOST_TRIALS, description="Settings to try, with the default.")
    test_runs: Runs = Field(DEFAULT_RUNS, description="Runs on each test problem.")

    @model_validator(mode="after")
    def _check_solver(self) -> Self:
        for key in ("grid", "per_problem", "label"):
            if getattr(self.solver, key):
                raise KeyedError(f"`{key}` has no use in tuning. Remove it.", "solver")
        for name in self.tune:
            if find_key(self.solver.params, name) is not None:
                raise KeyedError(f"'{name}' is both tuned and set. Keep one.", "tune")
        return self


@dataclass(eq=False)
class Trial:
    """A setting and its runs, by problem. The first trial is the default, and sets nothing."""

    setting: Setting
    runs: list[list[RunRecord]] = field(default_factory=list)


@dataclass
class Race:
    """All trials so far. The same seed and runs give the same trials."""

    ranges: Mapping[str, Range]
    tolerances: Sequence[Tolerance]  # for ties, on each problem
    seed: int
    trials: list[Trial] = field(default_factory=list)

    def add_round(self, most: int, measure: Measure) -> None:
        """Try up to `most` more settings."""
        settings = self._proposals() if self.trials else [{}, *self._proposals()]
        surviving = [Trial(setting) for setting in settings[: min(ROUND, most)]]
        self.trials += surviving
        done, problems = 0, len(self.tolerances)
        for end in sorted({math.ceil(problems * (stage + 1) / STAGES) for stage in range(STAGES)}):
            pairs = [(trial, problem) for trial in surviving for problem in range(done, end)]
            found = measure([(trial.setting, problem) for trial, problem in pairs])
            for (trial, _), runs in zip(pairs, found, strict=True):
                trial.runs.append(runs)
            done = end
            scores = self.scores(end)
            middle = median(scores.values())
            surviving = [
                trial for trial in surviving if scores[trial] <= middle or not trial.setting
            ]

    def scores(self, problems: int) -> dict[Trial, float]:
        """Each trial's mean rank on the first so many problems, from 0 (best) to 1.

        On each problem the runs of all trials that got so far are ranked together.
        """
        rivals = [trial for trial in self.trials if len(trial.runs) >= problems]
        ranks = []
        for problem, tolerance in enumerate(self.tolerances[:problems]):
            runs = [run for trial in rivals for run in trial.runs[problem]]
            places = (rankdata(_levels(runs, tolerance)) - 0.5) / len(runs)
            ranks.append(places.reshape(len(rivals), -1).mean(axis=1).tolist())
        return {trial: fmean(row) for trial, *row in zip(rivals, *ranks, strict=True)}

    def standings(self) -> dict[Trial, float]:
        """The trials from best to worst, each with its score at the last stage that it reached."""
        found: dict[Trial, float] = {}
        for problems in sorted({len(trial.runs) for trial in self.trials}, reverse=True):
            scores = self.scores(problems)
            for trial in sorted(scores, key=scores.__getitem__):
                found.setdefault(trial, scores[trial])
        return found

    def _proposals(self) -> list[Setting]:
        """New trials change the ranks of the old, so each round tells a new study all of them."""
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        sampler = optuna.samplers.TPESampler(seed=(self.seed * 100_003 + len(self.trials)) % 2**32)
        study = optuna.create_study(sampler=sampler)
        space = {name: _distribution(each) for name, each in self.ranges.items()}
        study.add_trials(
            optuna.trial.create_trial(params=trial.setting, distributions=space, value=place)
            for place, trial in enumerate(self.standings())
            if trial.setting
        )
        return [study.ask(space).params for _ in range(ROUND)]


def interleaved(problems: Mapping[str, Item]) -> dict[str, Item]:
    """Order the problems so that each stage has some from every part of the user's list.

    Suites list similar problems together, and trials would be dropped for one kind alone.
    """
    names = list(problems)
    return {name: problems[name] for stage in range(STAGES) for name in names[stage::STAGES]}


def _levels(runs: Sequence[RunRecord], tolerance: Tolerance) -> list[int]:
    """Successes come first, by their evaluations; then runs as `diff` ranks them; then crashes."""
    keys = [Key(True, math.inf) if _crashed(run) else rank_key(run) for run in runs]
    costs = [None if _crashed(run) else run.evaluations_to_success for run in runs]
    after_successes = 1 + max(cost or 0 for cost in costs)
    pairs = zip(costs, levels(keys, tolerance), strict=True)
    return [cost or after_successes + level for cost, level in pairs]


def _crashed(run: RunRecord) -> bool:
    return run.stop_reason == ERROR


def _distribution(each: Range) -> Any:
    from optuna import distributions

    if each.values:
        return distributions.CategoricalDistribution(each.values)
    low, high = each.extremes
    step = int(each.step or 1) if isinstance(low, int) else each.step
    high = low + step * math.floor((high - low) / step + 1e-9) if step else high
    if isinstance(low, int):
        return distributions.IntDistribution(low, high, each.log, int(step or 1))
    return distributions.FloatDistribution(low, round(high, 12) if step else high, each.log, step)
