"""Solving one problem at many values of one or two constants."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cgo_cli.errors import InputError
from cgo_cli.evaluation.run import Interrupted
from cgo_cli.evaluation.search.outcome import ERROR, PROVED, Outcome
from cgo_cli.experiments.plan import Batch, Case
from cgo_cli.experiments.runs import run_record
from cgo_cli.experiments.solving.answer import Answer
from cgo_cli.experiments.solving.answer_file import answer_table, save_answers
from cgo_cli.experiments.solving.request import (
    check_files,
    checked_seconds,
    monitored,
    requested_runs,
    run_here,
)
from cgo_cli.experiments.solving.solve import solve_result
from cgo_cli.feasibility import sign_of
from cgo_cli.files.paths import PathName, optional_path
from cgo_cli.files.user_code.source import forget_loaded_files
from cgo_cli.files.validation import Positive, StrictModel, validate
from cgo_cli.problems.catalogue import ProblemLike, problem_of
from cgo_cli.problems.constants import assignments, swept_values
from cgo_cli.problems.points import middle, read_value
from cgo_cli.workers import Workers, usable_cores

if TYPE_CHECKING:
    import pandas as pd

GAIN = 1e-6  # of |f|: a start that gains less has found the same optimum
Place = tuple[int, ...]  # of a value in each constant's list


@dataclass(frozen=True)
class Row:
    """The best answer at one value. `answer` is as `solve --json` prints it."""

    answer: dict[str, Any]
    active: tuple[str, ...] = ()  # the inequalities at their limits
    warnings: tuple[str, ...] = ()
    settled: bool = True  # no other start can gain
    refusal: InputError | None = None  # of a value that the problem cannot take


class _Machines(StrictModel):
    workers: Positive | None


class Sweep:
    """Each value is solved afresh, and then from each answer of its neighbours until none gains.

    Rounds end together, so the result does not depend on the number of workers. `options` are
    those of `solve`. Unless it is `thorough`, no slopes or conflicts are sought.
    """

    def __init__(self, options: Mapping[str, Any], workers: object, thorough: bool = True) -> None:
        self._options = options = dict(options)
        self._problem = options["problem"] = problem_of(options["problem"])
        self.values = swept_values(self._problem, options.pop("constants"))
        self._seconds = checked_seconds(options.pop("time_limit", None))
        self._log = optional_path(options.pop("log", None), "log")
        self.case = requested_runs(options | {"start": None}).case
        self.places = list(product(*(range(len(each)) for each in self.values.values())))
        count = validate(_Machines, {"workers": workers}).workers or usable_cores()
        self._workers, self._thorough = min(count, len(self.places)), thorough
        self._rows: dict[Place, Row] = {}

    def check_files(self, out: Path | None, plot: Path | None) -> None:
        paths = filter(None, (self._task(place).log for place in self.places))
        logs: dict[str, Path | None] = {f"--log ({path.name})": path for path in paths}
        check_files(self.case, self._options.get("known"), logs | {"--out": out, "--plot": plot})

    @property
    def swept(self) -> list[str]:
        """The constants that have several values, or else the first."""
        return [name for name, each in self.values.items() if len(each) > 1] or [*self.values][:1]

    @property
    def rows(self) -> list[Row]:
        """Those so far, in the order of the values."""
        return [self._rows[place] for place in sorted(self._rows)]

    def run(self, show: Callable[[int, int], object]) -> None:
        """`show` is told how many solves are done, and how many are known to be needed."""
        tasks = [(place, self._task(place)) for place in self.places]
        done, due = 0, len(tasks)
        with Workers(self._workers) as pool:
            while tasks:
                found: dict[int, Row | None] = {}
                for number, row in pool.run([task for _, task in tasks]):
                    place = tasks[number][0]
                    found[number] = row
                    if place not in self._rows:
                        self._rows[place] = row or self._task(place).failed("its worker died")
                    show(done := done + 1, due)
                changed = dict.fromkeys(
                    place
                    for number, (place, _) in enumerate(tasks)
                    if (row := found[number]) and self._keep(place, row)
                )
                tasks = [task for place in changed for task in self._starts_from(place)]
                due += len(tasks)
        refusals = [row.refusal for row in self.rows if row.refusal]
        if len(refusals) == len(self.places):
            raise refusals[0]

    def _keep(self, place: Place, row: Row) -> bool:
        if kept := row is self._rows[place] or _gains(row.answer, self._rows[place].answer):
            self._rows[place] = row
        return kept

    def _starts_from(self, place: Place) -> Iterator[tuple[Place, "_Solve"]]:
        for axis, step in product(range(len(place)), (-1, 1)):
            beside = (*place[:axis], place[axis] + step, *place[axis + 1 :])
            rival, answer = self._rows.get(beside), self._rows[place].answer
            if rival and not rival.settled and answer["feasible"]:
                yield beside, replace(self._task(beside), start=answer, rival=rival.answer)

    def _task(self, place: Place) -> "_Solve":
        pairs = zip(self.values.items(), place, strict=True)
        constants = {name: values[at] for (name, values), at in pairs}
        log = self._log
        if log:  # a log belongs to one problem
            log = log.with_stem(f"{log.stem}-{assignments(constants).replace(' ', '')}")
        options = self._options | {"constants": constants}
        return _Solve(options, self.case, self._seconds, log, self._thorough)


@dataclass(frozen=True)
class _Solve:
    """One solve of a sweep. From a `start`, it gives a row only if that gains on its `rival`."""

    options: Mapping[str, Any]
    case: Case  # of the problem as it is written
    seconds: float
    log: Path | None
    thorough: bool
    start: Mapping[str, Any] | None = None
    rival: Mapping[str, Any] | None = None

    def __call__(self) -> Row | None:
        deadline, constants = time.monotonic() + self.seconds, self.options["constants"]
        try:
            wanted = requested_runs(self.options)
        except InputError as error:
            return replace(self.failed(str(error)), refusal=error)
        if self.start:
            wanted = _started_at(wanted, self.start["variables"])
        with monitored(wanted.case.problem, deadline, self.log) as monitor:
            outcomes = run_here(wanted, monitor)
        result = solve_result(wanted.case, outcomes, deadline if self.thorough else -math.inf)
        if self.rival and not _gains(vars(result), self.rival):
            return None
        answer = result.answer
        limits = answer.audit.constraints if result.feasible else ()
        return Row(
            answer.as_object(),
            tuple(each.name for each in limits if each.active and not each.equality),
            tuple(f"With {assignments(constants)}: {each}" for each in result.warnings),
            result.stop_reason == PROVED or answer.run.diagnostics.proof.bound == math.inf,
        )

    def failed(self, cause: str) -> Row:
        case, constants = self.case, self.options["constants"]
        run = Outcome(self.options.get("seed", 1), ERROR)
        answer = Answer(case.problem, case.settings, run, run_record(case, run))
        found = answer.as_object() | {"constants": constants}
        return Row(found, warnings=(f"No answer with {assignments(constants)}: {cause}",))


def _gains(answer: Mapping[str, Any], rival: Mapping[str, Any]) -> bool:
    if not (answer["feasible"] and rival["feasible"]):
        return bool(answer["feasible"])
    return bool(sign_of(answer["sense"]) * (rival["f"] - answer["f"]) > GAIN * abs(rival["f"]))


def _started_at(wanted: Batch, variables: Mapping[str, Any]) -> Batch:
    """The bounds and the number of variables may have changed with the constants."""
    case, space = wanted.case, wanted.case.problem.space
    x = [
        read_value(variables.get(each.name, usual), each.labels)
        for each, usual in zip(space.variables, middle(space), strict=True)
    ]
    inside = space.encode(x).clip(space.search_lower, space.search_upper)
    start = tuple(space.decode(inside[:, None])[:, 0].tolist())
    case = replace(case, settings=replace(case.settings, start=start))
    return replace(wanted, case=case, seeds=wanted.seeds[:1])


class SweepDisplay:
    """What a command shows of a sweep. This one shows nothing."""

    needs_slopes = True  # and conflicts, which take time

    def starting(self, work: Sweep) -> None:
        """It is called once the arguments have been checked."""

    def progress(self, done: int, due: int) -> None:
        """So many solves are done, of those that are known to be needed."""

    def finished(self, work: Sweep) -> None:
        """It is called before any file is written, also after Ctrl-C."""


def sweep(
    problem: ProblemLike,
    *,
    constants: Mapping[str, Iterable[float] | float | str],
    workers: int | None = None,
    out: PathName | None = None,
    plot: PathName | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Solve at each value of one or two constants, as `cgo sweep` does, with `solve`'s options.

    The columns are those of `--out`. After Ctrl-C, KeyboardInterrupt has the rows as `result`.
    """
    options |= {"problem": problem, "constants": constants}
    try:
        return _frame(run_sweep(SweepDisplay(), workers=workers, out=out, plot=plot, **options))
    except Interrupted as interrupt:
        interrupt.result = _frame(interrupt.result)
        raise


def run_sweep(
    display: SweepDisplay,
    workers: int | None,
    out: PathName | None,
    plot: PathName | None,
    **options: Any,
) -> list[Row]:
    """All of `sweep` but its data frame, for which the command would wait a quarter of a second."""
    forget_loaded_files()
    out, plot = optional_path(out, "out"), optional_path(plot, "plot")
    work = Sweep(options, workers, thorough=display.needs_slopes or out is not None)
    work.check_files(out, plot)
    display.starting(work)

    def finish() -> list[Row]:
        if rows := work.rows:
            display.finished(work)
            if out:
                save_answers(out, [row.answer for row in rows])
        return rows

    try:
        work.run(display.progress)
    except KeyboardInterrupt as interrupt:
        raise Interrupted(result=finish()) from interrupt
    rows = finish()
    if plot:
        from cgo_cli.reports.figures.run_figure import plot_sweep

        plot_sweep(work.swept, [row.answer for row in rows], [row.active for row in rows], plot)
    return rows


def _frame(rows: list[Row]) -> "pd.DataFrame":
    import pandas as pd

    titles, cells = answer_table([row.answer for row in rows])
    frame = pd.DataFrame(cells, columns=titles)
    return frame if "run f" in titles else frame.astype({"f": float})
