"""Set the stored runs of colshade, rdex and sqp-de on CEC2020's last 21 beside published results.

python benchmarks/winners.py [FOLDER]    # which holds colshade/, rdex/ and cec2020-rest/
"""

import csv
import sys
from pathlib import Path

from cgo_cli.files.scalars import typed_rounding
from cgo_cli.problems.catalogue import outline
from cgo_cli.reports.significance import Moments, holm, welch_test
from cgo_cli.reports.tables.published import published_records
from cgo_cli.results.reading import read_results
from cgo_cli.results.records import rank_key

HERE = Path(__file__).parent
LEVEL, NEAR_ZERO = 0.01, 1e-8  # of the published median, and where that is 0


def medians_behind(folder: Path, entry: str | None) -> list[str]:
    """The problems whose median run is behind that of an entry, or the best of all entries'."""
    behind = []
    for (name, _), runs in read_results(folder).groups.items():
        rivals = [
            row for row in published_records("realworld")[name] if entry in (None, row["entry"])
        ]
        violation, f = min((float(row["median_violation"]), float(row["median"])) for row in rivals)
        ours, sizes = sorted(runs, key=rank_key)[len(runs) // 2], outline(name)
        if violation:
            level = ours.violation / (sizes.inequalities + sizes.equalities) <= violation * (
                1 + LEVEL
            )
        else:
            level = ours.feasible and ours.f <= f + LEVEL * abs(f) + NEAR_ZERO
        behind += [name] * (not level)
    return behind


def means_behind(folder: Path) -> list[str]:
    """The problems on which Welch's test finds the feasible runs worse than RDEx's, at 5%."""
    lines = (HERE / "rdex-published.csv").read_text("utf-8").splitlines()
    published = {row["problem"]: row for row in csv.DictReader(lines[1:])}
    tests = {}
    for row in read_results(folder).summary:
        printed = [published[row.problem][name] for name in ("mean", "std")]
        theirs = Moments(*map(float, printed), 25, *map(typed_rounding, printed))
        tests[row.problem] = welch_test(theirs, Moments(row.mean, row.std, row.feasible_runs), 0)
    adjusted = holm([test.p for test in tests.values()])
    return [
        name for name, p in zip(tests, adjusted, strict=True) if p < 0.05 and tests[name][1] > 0
    ]


if __name__ == "__main__":
    root = Path(sys.argv[1]) if sys.argv[1:] else HERE.parent / "results/reference"
    print("colshade is behind on", *medians_behind(root / "colshade", "COLSHADE"))
    print("rdex is behind on", *means_behind(root / "rdex"))
    print("sqp-de is behind on", *medians_behind(root / "cec2020-rest", None))
