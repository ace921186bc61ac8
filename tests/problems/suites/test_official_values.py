"""The suites that need official data, against the values that the organisers' code gives."""

import json
from pathlib import Path

import numpy as np
import pytest

from cgo_cli.problems.catalogue import load_problem
from cgo_cli.problems.suites.cec2010 import CEC2010_DATA
from cgo_cli.problems.suites.cec2017 import CEC2017_DATA
from cgo_cli.problems.suites.official_data import missing_files

DATA = Path(__file__).parents[2] / "data"


@pytest.mark.parametrize(
    ("suite", "official_data", "count"),
    [("cec2010", CEC2010_DATA, 144), ("cec2017", CEC2017_DATA, 112)],
    ids=["cec2010", "cec2017"],
)
def test_the_values_are_those_of_the_official_code(suite, official_data, count):
    if missing_files(official_data):
        pytest.skip(f"needs `cgo data get {suite}`")
    records = [json.loads(line) for line in (DATA / f"{suite}.jsonl").read_text().splitlines()]
    assert len(records) == count
    for record in records:
        problem = load_problem(f"{record['problem']}-{record['dimension']}")
        assert (problem.inequalities, problem.equalities) == (len(record["g"]), len(record["h"]))
        values = problem.values(np.array(record["x"])[:, None])[:, 0]
        official = [record["f"], *record["g"], *record["h"]]
        assert values == pytest.approx(official, rel=1e-9, abs=1e-9)
