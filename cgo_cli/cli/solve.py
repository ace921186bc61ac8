"""`cgo solve`: one solver on one problem."""

import math
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import click

from cgo_cli.cli import options
from cgo_cli.cli.progress import ProgressBar, SolveProgress
from cgo_cli.cli.solution import conflict_text, sensitivity_text, solution_text, why_infeasible
from cgo_cli.evaluation.monitor import Monitor
from cgo_cli.evaluation.search.outcome import BUDGET_SPENT, NODE_LIMIT
from cgo_cli.experiments.plan import Batch
from cgo_cli.experiments.solving.solve import Display, SolveResult, solve
from cgo_cli.files.escaping import json_line
from cgo_cli.files.layout import counted


@click.command("solve")
@click.argument("problem")
@options.constant_option
@options.solve_options
def command(plot: Path | None, out: Path | None, as_json: bool, **flags: Any) -> None:
    """Solve PROBLEM, a built-in name or a problem file.

    Exits with 0 if a run found a feasible point, and with 1 if none did.

    \b
    Examples:
      cgo solve welded-beam
      cgo solve g06 --solver mal-de --set population=30 --runs 10 --budget 5e4
      cgo solve my-problem.yaml --constant load=7200 --out design.csv
      cgo solve simulator.yaml --budget 200 --time-limit 3600 --log calls.csv
    """
    display = _Terminal(as_json)
    with redirect_stdout(sys.stderr):  # what the user's code prints is not a result
        result = solve(**flags, plot=plot, out=out, display=display)
    for path in filter(None, (out, plot)):
        click.echo(f"Wrote {path}", err=True)
    answer, again = result.answer, shlex.quote(flags["problem"])
    provable = answer.problem.formulas and not answer.problem.variation
    if result.stop_reason == NODE_LIMIT:
        click.echo(f"`cgo prove {again}` will go on with the proof.", err=True)
    elif result.stop_reason == BUDGET_SPENT and provable and not as_json:
        click.echo(f"`cgo prove {again}` can say how far this is from the optimum.", err=True)
    if not result.feasible:
        click.echo(why_infeasible(answer), err=True)
        click.get_current_context().exit(1)


class _Terminal(Display):
    def __init__(self, as_json: bool) -> None:
        self._as_json, self._stdout = as_json, sys.stdout
        self._reads_formulas = False

    @contextmanager
    def running(self, wanted: Batch, monitor: Monitor) -> Iterator[None]:
        self._reads_formulas = wanted.case.solver.reads_formulas
        if wanted.case.choice:
            click.echo(wanted.case.choice, err=True)
        caller = monitor.caller
        log = caller.log if caller else None
        if log and log.earlier:
            click.echo(f"{log.path} holds {counted(len(log.earlier), 'evaluation')}.", err=True)
        with SolveProgress(wanted, monitor):
            yield
        if caller and log and log.earlier:
            click.echo(f"Reused {caller.reused_from_log:,} of them.", err=True)

    def finished(self, result: SolveResult) -> None:
        if not self._as_json:
            click.echo(solution_text(result, self._reads_formulas), self._stdout)
        try:
            doing = "finding slopes" if result.feasible else "looking for a conflict"
            with ProgressBar(lambda _: doing):
                lines, remarks = self._slow_parts(result)
        except KeyboardInterrupt:  # the answer itself is not lost
            for answer in result.answers:
                answer.deadline = -math.inf
            self._print(result, *self._slow_parts(result))
            raise
        self._print(result, lines, remarks)

    def _slow_parts(self, result: SolveResult) -> tuple[str, str]:
        """What goes to standard output, and what goes beside it."""
        if self._as_json:
            objects = (json_line(answer.as_object()) for answer in result.answers)
            return "\n".join(objects), conflict_text(result.answer)
        text = sensitivity_text(result.answer) + conflict_text(result.answer)
        return text and f"\n{text}", ""

    def _print(self, result: SolveResult, lines: str, remarks: str) -> None:
        if lines:
            click.echo(lines, self._stdout)
        if self._as_json:
            for note in result.notes:
                click.echo(f"Note: {note}", err=True)
        if remarks:
            click.echo(remarks, err=True)
        for warning in result.warnings:
            click.echo(f"Warning: {warning}", err=True)
