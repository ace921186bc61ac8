"""`cgo sweep`: one problem at many values of its constants."""

import sys
from collections.abc import Sequence
from contextlib import closing, redirect_stdout
from pathlib import Path
from typing import Any

import click

from cgo_cli.cli import options
from cgo_cli.cli.progress import ProgressBar
from cgo_cli.experiments.solving.sweep import Row, Sweep, SweepDisplay, run_sweep
from cgo_cli.files.escaping import json_line
from cgo_cli.files.layout import format_number, text_table

MOST_VARIABLES, MOST_NAMES = 5, 4  # in a row of the table


@click.command("sweep")
@click.argument("problem")
@click.option(
    "--constant",
    "constants",
    metavar="NAME=VALUES",
    multiple=True,
    help="A constant and its values: 1,2,5, or 1:9:5 for five from 1 to 9. Two make a grid.",
)
@options.workers_option
@options.solve_options
def command(plot: Path | None, out: Path | None, as_json: bool, **flags: Any) -> None:
    """Solve PROBLEM at each value of one or two constants.

    Each value is solved afresh, and again from its neighbours' answers. The budget and the time
    limit are for each of these solves. Exits with 0 if any value has a feasible point.

    \b
    Examples:
      cgo sweep my-problem.yaml --constant load=5000:9000:9 --plot load.svg
      cgo sweep my-problem.yaml --constant load=5000,7000 --constant span=3,4,5 --out grid.csv
    """
    with closing(ProgressBar()) as bar:
        display = _Terminal(bar, as_json)
        with redirect_stdout(sys.stderr):  # what the user's code prints is not a result
            run_sweep(display, **flags, plot=plot, out=out)
    for path in filter(None, (out, plot)):
        click.echo(f"Wrote {path}", err=True)
    click.get_current_context().exit(0 if display.any_feasible else 1)


class _Terminal(SweepDisplay):
    def __init__(self, bar: ProgressBar, as_json: bool) -> None:
        self._bar, self._stdout = bar, sys.stdout
        self._as_json = self.needs_slopes = as_json
        self.any_feasible = False

    def starting(self, work: Sweep) -> None:
        if work.case.choice:
            self._bar.note(str(work.case.choice))

    def progress(self, done: int, due: int) -> None:
        self._bar.show(done, due, f"{done}/{due} solves", now=done == 1)

    def finished(self, work: Sweep) -> None:
        self._bar.close()
        rows = work.rows
        self.any_feasible = any(row.answer["feasible"] for row in rows)
        lines = (json_line(row.answer) for row in rows)
        click.echo("\n".join(lines) if self._as_json else _table(work.swept, rows), self._stdout)
        for row in rows:
            for warning in row.warnings:
                click.echo(f"Warning: {warning}", err=True)


def _table(swept: Sequence[str], rows: Sequence[Row]) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row.answer["variables"]))
    names = names if len(names) <= MOST_VARIABLES else []
    lines = []
    for row in rows:
        answer = row.answer
        found = [answer["f"], *map(answer["variables"].get, names)]
        cells = [each if isinstance(each, str) else format_number(each, 7) for each in found]
        active = ", ".join(" ".join(name.split()) for name in row.active)
        if len(row.active) > MOST_NAMES:
            active = f"{len(row.active):,} constraints"
        if not answer["feasible"]:
            cells, active = ["infeasible" if answer["x"] else "no answer", *[""] * len(names)], ""
        lines.append([*(f"{answer['constants'][name]:.10g}" for name in swept), *cells, active])
    headers = [*swept, "f", *names, "active"]
    return text_table(headers, lines, keys=len(swept), left=[len(headers) - 1])
