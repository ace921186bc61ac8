"""Solving one problem."""

import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any

from cgo_cli.evaluation.audit import UNBOUNDED_WARNING, beaten_record, run_notes
from cgo_cli.evaluation.monitor import Monitor
from cgo_cli.evaluation.run import Interrupted
from cgo_cli.evaluation.search.outcome import ERROR, UNBOUNDED, Outcome
from cgo_cli.experiments.plan import Batch, Case
from cgo_cli.experiments.runs import run_record
from cgo_cli.experiments.solving.answer import Answer
from cgo_cli.experiments.solving.answer_file import save_answers
from cgo_cli.experiments.solving.evaluate import point_html
from cgo_cli.experiments.solving.request import (
    check_files,
    checked_seconds,
    monitored,
    requested_runs,
    run_here,
)
from cgo_cli.files.layout import html_lines
from cgo_cli.files.paths import PathName, optional_path
from cgo_cli.files.user_code.source import forget_loaded_files
from cgo_cli.problems.catalogue import ProblemLike
from cgo_cli.results.records import RunRecord, SummaryRecord, rank_key, summarise
from cgo_cli.results.writing import summary_html


@dataclass(frozen=True)
class SolveResult(RunRecord):
    """The best run, with the columns of runs.csv as attributes, and all the runs in `runs`."""

    variables: dict[str, Any]  # x by name; a named choice is its name
    g: tuple[float, ...]
    h: tuple[float, ...]
    multipliers: tuple[float, ...] | None  # one per g, then one per h; also read by name
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    measurements: int  # of a noisy problem: the calls whose mean f, g and h are
    standard_errors: tuple[float, ...] | None  # of that mean: f, each g, each h
    bound: float | None  # no feasible point is better than this, if the solver can tell
    gap: float | None  # between f and the bound, as a share of f
    choice: str | None  # which solver cgo chose and why, if none was named
    runs: tuple[RunRecord, ...] = field(repr=False)
    summary: SummaryRecord = field(repr=False)
    answers: tuple[Answer, ...] = field(repr=False, compare=False)  # one for each run

    @property
    def answer(self) -> Answer:
        """That of the best run."""
        return next(each for each in self.answers if each.is_best_run)

    @property
    def constraints(self) -> dict[str, float]:
        """g and h by name."""
        return self.answer.constraints

    @property
    def defined(self) -> dict[str, float]:
        """The values under `define`, by name."""
        return self.answer.defined

    @property
    def sensitivity(self) -> dict[str, float | None]:
        """The slope of the optimal f in each scalar constant, or None where it has none."""
        return self.answer.sensitivity

    @property
    def conflict(self) -> list[str] | None:
        """If no point is feasible: constraints that clash, none of which can be left out."""
        return self.answer.conflict

    def _repr_html_(self) -> str:
        table = point_html(self.f, self.feasible, self.variables)
        run = (
            f"{self.solver} on {self.problem}, seed {self.seed}: {self.evaluations:,} evaluations, "
            f"stop reason {self.stop_reason}."
        )
        summary = summary_html([self.summary] if len(self.runs) > 1 else [])
        return table + summary + html_lines([run, *self.warnings, *self.notes])


class Display:
    """What a command shows of a solve. This one shows nothing."""

    def running(self, wanted: Batch, monitor: Monitor) -> AbstractContextManager[object]:
        """It lasts while the runs are made."""
        return nullcontext()

    def finished(self, result: SolveResult) -> None:
        """It is called before any file is written, so that a full disk does not lose the result."""


def solve(
    problem: ProblemLike,
    *,
    solver: str | Callable[..., object] | None = None,
    seed: int = 1,
    runs: int = 1,
    budget: float | str | None = None,
    set: Mapping[str, Any] | Sequence[str] | None = None,
    start: Iterable[Any] | Mapping[str, Any] | None = None,
    equality_tolerance: float | None = None,
    success_tolerance: float | None = None,
    stop_at_success: bool = False,
    time_limit: float | None = None,
    log: PathName | None = None,
    known: Any = None,
    constants: Mapping[str, float] | None = None,
    out: PathName | None = None,
    plot: PathName | None = None,
    display: Display | None = None,
) -> SolveResult:
    """Solve one problem, as `cgo solve` does. `set` holds the solver's parameters.

    `known` is a CSV file or a data frame of earlier designs.
    Bad input raises InputError. Finding no feasible point does not: look at `feasible`.
    The KeyboardInterrupt of Ctrl-C has the best so far as `result`, or None.
    """
    forget_loaded_files()
    deadline, display = time.monotonic() + checked_seconds(time_limit), display or Display()
    wanted = requested_runs(
        {
            "problem": problem,
            "solver": solver,
            "seed": seed,
            "runs": runs,
            "budget": budget,
            "set": set,
            "start": start,
            "equality_tolerance": equality_tolerance,
            "success_tolerance": success_tolerance,
            "stop_at_success": stop_at_success,
            "constants": constants,
            "known": known,
        }
    )
    case = wanted.case
    log, out = optional_path(log, "log"), optional_path(out, "out")
    plot = optional_path(plot, "plot")
    check_files(case, known, {"--log": log, "--out": out, "--plot": plot})

    def finish(result: SolveResult) -> SolveResult:
        try:
            display.finished(result)
        finally:
            if out:
                save_answers(out, result.answer.as_object())
        return result

    try:
        with (
            monitored(case.problem, deadline, log, watch=plot is not None) as monitor,
            display.running(wanted, monitor),
        ):
            outcomes = run_here(wanted, monitor)
    except Interrupted as interrupt:
        if interrupt.outcomes:
            interrupt.result = finish(solve_result(case, interrupt.outcomes, -math.inf))
        raise
    result = finish(solve_result(case, outcomes, deadline))
    if plot:
        from cgo_cli.reports.figures.run_figure import plot_run

        plot_run(case.problem, result.answer.run, case.settings, plot, solver=case.label)
    for answer in result.answers:  # what is asked for later is not part of the timed solve
        answer.deadline = math.inf
    return result


def solve_result(case: Case, outcomes: Sequence[Outcome], deadline: float) -> SolveResult:
    """Gather the runs of `solve`. Slopes and conflicts are sought until the `deadline`."""
    problem, records = case.problem, tuple(run_record(case, outcome) for outcome in outcomes)
    # Feasible before infeasible, then by objective or by violation. The first of equals.
    place = min(range(len(records)), key=lambda at: (rank_key(records[at]), not records[at].x))
    answers = tuple(
        Answer(problem, case.settings, run, record, deadline, is_best_run=at == place)
        for at, (run, record) in enumerate(zip(outcomes, records, strict=True))
    )
    best, answer = outcomes[place], answers[place]
    known = problem.best_known.f if problem.best_known else None
    (summary,) = summarise(records, {problem.name: known})
    return SolveResult(
        **vars(records[place]),
        variables=problem.space.by_name(best.x),
        g=best.g,
        h=best.h,
        multipliers=answer.multipliers,
        warnings=tuple(_warnings(case, outcomes, best, summary)),
        notes=tuple(run_notes(problem, case.settings, best)),
        measurements=best.measurements,
        standard_errors=best.standard_errors,
        bound=answer.bound,
        gap=best.diagnostics.proof.gap,
        choice=case.choice,
        runs=records,
        summary=summary,
        answers=answers,
    )


def _warnings(
    case: Case, outcomes: Sequence[Outcome], best: Outcome, summary: SummaryRecord
) -> Iterable[str]:
    for run in outcomes:
        if run.stop_reason == ERROR:
            yield f"The run with seed {run.seed} ended in an error: {run.message}"
    if failed := sum(run.failed_calls for run in outcomes):
        yield f"{failed:,} of {sum(run.evaluations for run in outcomes):,} calls failed."
    yield from case.problem.warnings
    yield from best.diagnostics.warnings
    if refutation := best.diagnostics.proof.refutation:
        yield refutation
    if best.stop_reason == UNBOUNDED:
        yield UNBOUNDED_WARNING
    if beaten := beaten_record(case.problem, case.settings, summary.best):
        yield beaten
