"""How time and memory grow with workers, runs, variables and budget. Use an idle machine.

    python benchmarks/scaling.py

It needs Linux or macOS. docs/performance.md has the figures.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import click

CGO = (sys.executable, "-m", "cgo_cli")
VECTORISED = ("mal-de", "lude", "ssr-ga", "two-pop-ga")
MAXRSS_PER_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024
WIDE_PROBLEM = """
constants: {{n: {variables}}}
variables:
  x: {{bounds: [-5, 5], size: n}}
minimize: sum(i * (x[i] - 1)^2 for i = 1..n)
subject_to:
  - sum(x[i] for i = 1..n) <= 0
"""


class Usage(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the largest process


def measure(*command: object) -> Usage:
    began = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([str(word) for word in command], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"{command} failed")
    return Usage(time.perf_counter() - began, usage.ru_maxrss / MAXRSS_PER_MEGABYTE)


def bench(*arguments: object) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        return measure(*CGO, "bench", *arguments, "--out", Path(folder, "out"))


def show(title: str, first: float, second: float, unit: str) -> None:
    click.echo(f"{title}: {first:.3g} and {second:.3g} {unit}, a ratio of {second / first:.2f}")


def workers(options: tuple[str, ...]) -> None:
    two, one = (bench("cec2006", *options, "--workers", count) for count in (2, 1))
    show("two workers and one", two.seconds, one.seconds, "s")
    show("their peak memory", two.megabytes, one.megabytes, "MB")


def budgets() -> None:
    case = ("--problem", "g07", "--solver", "mal-de", "--runs", 5, "--workers", 1)
    peaks = [bench(*case, "--budget", budget).megabytes for budget in ("1e5", "1e7")]
    show("budgets of 1e5 and 1e7", *peaks, "MB")


def runs() -> None:
    case = ("--problem", "g07", "--solver", "mal-de", "--budget", "2e5", "--workers", 1)
    show("25 and 250 runs", *(bench(*case, "--runs", count).seconds for count in (25, 250)), "s")


def variables() -> None:
    solvers = [word for name in VECTORISED for word in ("--solver", name)]
    times = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (100, 1000):
            problem = Path(folder, f"wide-{count}.yaml")
            problem.write_text(WIDE_PROBLEM.format(variables=count), encoding="utf-8")
            options = ("--runs", 5, "--budget", "4e4", "--workers", 1)
            times.append(bench("--problem", problem, *solvers, *options).seconds)
    show("100 and 1,000 variables", *times, "s")


@click.command(help=__doc__, context_settings={"ignore_unknown_options": True})
@click.argument("options", nargs=-1, metavar="[OPTIONS OF cgo bench cec2006]")
def main(options: tuple[str, ...]) -> None:
    workers(options)
    budgets()
    runs()
    variables()


if __name__ == "__main__":
    main()
