"""Where people wait: the start of a command, and a whole suite. Use one core of an idle machine.

    taskset -c 1 python benchmarks/waiting.py

docs/performance.md has the figures.
"""

import compileall
import statistics
import sys
import tempfile
from pathlib import Path

import click
import pandas as pd
from scaling import CGO, measure

import cgo_cli

TURNS = 21
STARTS = {
    "--help": "import numpy, click",
    "solve welded-beam": "import numpy, scipy.optimize",
}
SOLVERS = ("mal-de", "decomp-ga", "sqp-de")


def start_up() -> None:
    compileall.compile_dir(Path(cgo_cli.__file__).parent, quiet=1)  # as pip does on installing
    for arguments, imports in STARTS.items():
        commands = (*CGO, *arguments.split()), (sys.executable, "-c", imports)
        turns = [[measure(*command).seconds for command in commands] for _ in range(TURNS)]
        seconds = statistics.median(ours for ours, _ in turns)
        ratio = statistics.median(ours / theirs for ours, theirs in turns)
        click.echo(f"cgo {arguments}: {seconds:.2f} s, {ratio:.2f} times `{imports}`")


def whole_suite() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cgo_cli.bench("cec2006", solver=SOLVERS, workers=1, out=Path(folder, "out"))
        timings = pd.read_csv(Path(folder, "out", "timings.csv"))
    totals = timings.groupby("solver")["seconds"].sum()
    for name in SOLVERS:
        ratio = totals[name] / totals[SOLVERS[0]]
        click.echo(f"{name} on cec2006: {totals[name]:.0f} s, {ratio:.2f} times {SOLVERS[0]}")


@click.command(help=__doc__)
@click.option("--suite/--no-suite", default=True, help="The suite takes about seven minutes.")
def main(suite: bool) -> None:
    start_up()
    if suite:
        whole_suite()


if __name__ == "__main__":
    main()
