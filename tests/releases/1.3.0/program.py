"""A program that uses what 1.3.0 added to the public API. It writes in the current folder."""

from importlib.util import find_spec
from pathlib import Path

import cgo_cli

HERE = Path(__file__).parent

result = cgo_cli.solve(HERE / "market.yaml", plot="market.svg")
assert abs(result.f - 243.20508) < 1e-4 and result.gap <= 1e-4 and Path("market.svg").is_file()
assert cgo_cli.solve(HERE / "root.yaml", budget="50*n").solver == "auto"
cgo_cli.sweep(HERE / "market.yaml", constants={"truck": [40, 60]}, workers=1, plot="trucks.svg")

config = {"solvers": ["de", "slsqp"], "problems": "nonconvex", "runs": 2, "budget": "50*n"}
study = cgo_cli.bench(
    config, out="from-python", workers=1, max_variables=2, variation=["plain", "permuted"]
)
assert cgo_cli.diff(study, study).rows[0]["overall"]["status"] == "same"

paper = cgo_cli.report(study, out="written", at="50%", no_figures=True)
variations = (paper.folder / "tables/variations.csv").read_text()
assert variations.startswith("solver,variation,better,same,worse")
whole = cgo_cli.report(study, out="whole", no_figures=True)
assert (whole.folder / "tables/u-score.csv").read_text().startswith("solver,accuracy,speed,score")

if find_spec("optuna"):
    tuned = cgo_cli.tune(HERE / "tune.yaml", out="tuned", workers=1)
    assert (tuned.folder / "best.yaml").is_file()
