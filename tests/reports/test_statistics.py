"""Ranks and ties, against cases worked by hand."""

import math

import pytest

from cgo_cli.reports.statistics import Tolerance, default_tolerance, levels, median_key
from cgo_cli.results.records import Key


def keys(*values):
    return [Key(False, value) for value in values]


def test_infeasible_runs_rank_last_by_violation():
    runs = [
        Key(True, math.inf),
        Key(False, 1e9),
        Key(True, 0.1),
        Key(False, -1),
        Key(True, math.inf),
    ]
    assert levels(runs, Tolerance()) == [3, 1, 2, 0, 3]
    assert median_key(runs) == Key(True, 0.1)


def test_a_chain_of_small_steps_is_not_one_tie():
    assert levels(keys(0, 0.4, 0.8, 1.2, 1.6), Tolerance(0.5, 0)) == [0, 0, 1, 1, 2]


@pytest.mark.parametrize("value", [0.0, 2.7e-12, 1.0, -30665.5])
def test_rounding_is_a_tie(value):
    tolerance = default_tolerance(value, 1e-6 * abs(value))
    nudged = value + 1e-15 * max(1, abs(value))
    assert levels(keys(value, nudged), tolerance) == [0, 0]


@pytest.mark.parametrize("success_tolerance", [2.7e-18, 1e-4])
def test_the_two_best_gear_trains_do_not_tie(success_tolerance):
    assert not default_tolerance(2.7009e-12, success_tolerance).ties(2.7009e-12, 2.3078e-11)


def test_of_two_middle_runs_the_median_is_the_worse():
    assert median_key([Key(False, 1.0), Key(True, 0.1)]) == Key(True, 0.1)
