"""The table in docs/variations.md: the share of targets that each solver reaches, in percent.

python benchmarks/variations.py results/variations
"""

from pathlib import Path

import click
import numpy as np
import pandas as pd

import cgo_cli

CONFIG = Path(__file__).with_suffix(".yaml")
TARGETS = 10.0 ** -np.arange(7)  # errors, as shares of the best known |f|, or of 1 if that is more
SURROGATE = {"solver": "surrogate", "budget": 100, "runs": 2}  # it is made for few calls


def scores(result: cgo_cli.BenchResult) -> pd.DataFrame:
    if result.crashes:
        raise click.ClickException(f"some runs crashed: {result.crashes}")
    entries = {entry.name: entry for entry in result.experiment.manifest.problems}
    rows = []
    for run in result.runs:
        entry = entries[run.problem]
        error = run.error / max(abs(entry.best_known), 1) if run.feasible else np.inf
        share = 100 * np.mean(error <= TARGETS)
        rows.append((run.solver, entry.variation or "plain", entry.plain_name, share))
    return pd.DataFrame(rows, columns=["solver", "variation", "problem", "score"])


@click.command(help=__doc__)
@click.argument("out", type=click.Path(path_type=Path))
def main(out: Path) -> None:
    results = (
        cgo_cli.bench(CONFIG, out=out / "main"),
        cgo_cli.bench(CONFIG, out=out / "auto", solver="auto", runs=2),
        cgo_cli.bench(CONFIG, out=out / "surrogate", **SURROGATE),
    )
    cases = pd.concat(map(scores, results)).groupby(["solver", "variation", "problem"], sort=False)
    table = cases["score"].mean().groupby(["solver", "variation"], sort=False).mean()
    click.echo(table.unstack(sort=False).to_markdown(floatfmt=".0f"))
    variances = (cases["score"].sem() ** 2).groupby(["solver", "variation"])
    errors = variances.sum() ** 0.5 / variances.size()
    click.echo(f"Standard errors: median {errors.median():.1f}, largest {errors.max():.1f}")


if __name__ == "__main__":
    main()
