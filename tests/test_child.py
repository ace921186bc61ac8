"""Compiled code in a second process can be stopped, and its crash is survived."""

import math
import os
import time
from functools import partial

import psutil
import pytest

import cgo_cli
from cgo_cli.child import Child, ChildDied, apart
from cgo_cli.solvers.nlp import quadratic_program
from cgo_cli.workers import parallel_map


def children():
    return [each for each in psutil.Process().children() if "cgo_cli.child" in str(each.cmdline())]


def test_results_errors_and_a_crash_come_back():
    with Child(-1) as child:
        assert child.call(abs) == 1
        with pytest.raises(ValueError, match=r"domain|nonnegative"):
            child.call(math.sqrt)
        with pytest.raises(ChildDied):
            child.call(os._exit)


def test_a_time_limit_ends_a_call_that_cannot_be_interrupted():
    def solver(run):
        run.evaluate([0.25])
        apart(time.sleep, 3600)

    result = cgo_cli.solve(cgo_cli.Problem(sum, [(0, 1)]), solver=solver, time_limit=0.3)
    assert (result.stop_reason, result.x, children()) == ("time", (0.25,), [])


def test_large_quadratic_programs_are_solved_apart_with_the_same_result(monkeypatch):
    here, calls = cgo_cli.solve("g07", budget=60), []
    monkeypatch.setattr(quadratic_program, "LONG_WORK", 0)
    monkeypatch.setattr(
        quadratic_program, "apart", lambda *a, **k: calls.append(1) or apart(*a, **k)
    )
    assert cgo_cli.solve("g07", budget=60).x == here.x
    assert calls
    assert not children()


def test_a_parallel_map_keeps_the_order_and_names_a_dead_worker():
    assert list(parallel_map(lambda k: k or None, range(5), workers=2)) == [None, 1, 2, 3, 4]
    with pytest.raises(ChildDied):
        list(parallel_map(os._exit, [1, 1], workers=2))
    assert not children()


def test_a_worker_can_start_a_child_and_ignores_modules_in_the_working_folder(cgo, write):
    write("queue.py", "raise SystemExit")
    assert list(parallel_map(partial(apart, abs), [-1, -2], workers=2)) == [1, 2]
