"""`cgo prove` as people use it."""

import json
import math
import signal
import time
from pathlib import Path

import psutil
import pytest

import cgo_cli
from cgo_cli.child import Child, ChildDied
from cgo_cli.structured.backends import Backends
from cgo_cli.structured.messages import INFEASIBLE, SOLVED, Message
from cgo_cli.structured.methods import Evolution, Restarts

CASES = Path(__file__).parents[1] / "data/cases"
DISC = "variables: {x: [-2, 2], y: [-2, 2]}\nmaximize: x + y\nsubject_to: [x^2 + y^2 <= 1]\n"
# The same optimum, but no rule shows it to be convex, so its bound must come from SCIP.
RING = DISC.replace("[x^2", "[x*y >= -9, x^2")


def proved(cgo, *arguments):
    result = cgo("prove", *arguments, "--json")
    return result.exit_code, json.loads(result.stdout)


@pytest.fixture
def in_place_of_scip(monkeypatch):
    """Have a function of the child process answer for branch and bound."""
    call = Child.call

    def replace(fake):
        def calling(child, function, *arguments):
            faked = function is Backends.branch_and_bound
            return fake(child) if faked else call(child, function, *arguments)

        monkeypatch.setattr(Child, "call", calling)

    return replace


@pytest.mark.lowest
def test_a_maximum_is_bounded_from_above(cgo, write):
    code, proof = proved(cgo, write("disc.yaml", DISC))
    assert (code, proof["status"], proof["feasible"]) == (0, "proved", True)
    assert proof["f"] <= math.sqrt(2) + 1e-12 <= proof["bound"] + 1e-9
    assert proof["gap"] == pytest.approx((proof["bound"] - proof["f"]) / proof["f"])
    assert proof["gap"] <= 1e-4
    assert cgo_cli.evaluate("disc.yaml", proof["x"]).f == proof["f"]


def test_the_text_says_whose_proof_it_is(cgo):
    result = cgo("prove", CASES / "named-choice-rod.yaml")
    for part in ("proved (optimal", "no feasible point is below it", "in floating point"):
        assert part in result.stdout


def test_scips_point_is_repaired_and_judged_by_our_evaluator(monkeypatch):
    monkeypatch.setattr(Evolution, "search", lambda *_: None)
    proof = cgo_cli.prove("pressure-vessel")
    assert proof.status == "proved"
    assert proof.f == pytest.approx(6059.714335, rel=1e-6)
    assert cgo_cli.evaluate("pressure-vessel", proof.x).feasible


@pytest.mark.parametrize(("tolerance", "optimum"), [(None, 0.7499), (1e-2, 0.74)])
def test_equalities_are_bands(tolerance, optimum):
    proof = cgo_cli.prove("g11", equality_tolerance=tolerance, gap=1e-5)
    assert proof.status == "proved"
    assert optimum - 2e-5 <= proof.bound <= optimum + 1e-9


def test_an_optimum_where_a_slope_is_infinite_is_proved():
    proof = cgo_cli.prove("g21")
    assert proof.status == "proved"
    assert proof.f == pytest.approx(193.72451, rel=1e-6)


def test_a_gap_at_the_edge_of_a_jump_is_closed_and_said(write):
    text = "variables: {x: [0, 5]}\nminimize: floor(x) + x/10\nsubject_to: [x^2 >= 4]"
    proof = cgo_cli.prove(write("jump.yaml", text))
    assert (proof.status, proof.f) == ("proved", pytest.approx(2.2))
    assert "open side of a jump" in proof.notes[0]


def test_an_infeasible_problem(cgo, write):
    code, proof = proved(cgo, write("none.yaml", DISC.replace("<= 1]", "<= 1, x + y >= 1.5]")))
    assert (code, proof["status"], proof["feasible"]) == (1, "infeasible", False)
    assert (proof["bound"], proof["gap"]) == (None, None)


def test_an_unbounded_problem_is_open(cgo, write):
    code, proof = proved(cgo, write("open.yaml", "variables: {x: [0, .inf]}\nminimize: -x"))
    assert (code, proof["status"], proof["bound"]) == (1, "open", None)
    assert "unbounded" in proof["reason"]


def test_the_time_limit_ends_with_what_is_known(cgo):
    code, proof = proved(cgo, "rc45", "--time-limit", 2)
    assert (code, proof["status"], proof["reason"]) == (1, "open", "the time is up")
    assert not [
        each for each in psutil.Process().children() if "cgo_cli.child" in str(each.cmdline())
    ]


@pytest.mark.parametrize(
    ("news", "why"),
    [
        (Message(-1.0, ending=SOLVED), "beats by 0.414"),
        (Message(math.inf, ending=INFEASIBLE), "that no point is feasible"),
    ],
)
def test_a_beaten_bound_is_a_failure(cgo, write, in_place_of_scip, news, why):
    in_place_of_scip(lambda _: news)
    result = cgo("prove", write("disc.yaml", RING), "--json")
    proof = json.loads(result.stdout)
    assert (result.exit_code, proof["status"], proof["bound"]) == (1, "open", None)
    assert why in result.stderr


@pytest.mark.parametrize("function", [cgo_cli.prove, cgo_cli.solve])
def test_a_claim_is_tried_by_a_second_search(write, monkeypatch, in_place_of_scip, function):
    # The first descent stays at the start, where f is 0, and a false bound confirms that.
    monkeypatch.setattr(Evolution, "improve", lambda self: setattr(self, "done", True))
    in_place_of_scip(lambda _: Message(0.0, ending=SOLVED))
    text = "variables: {x: [-2, 2], y: [-2, 2]}\nminimize: x*y*(x - y)*(x + y)"
    result = function(write("saddle.yaml", text))
    assert (result.f < -1, result.bound) == (True, None)
    assert "The proof failed" in result.warnings[0]


def test_the_best_known_point_may_refute_a_claim(write, monkeypatch, in_place_of_scip):
    monkeypatch.setattr(Evolution, "search", lambda *_: None)
    in_place_of_scip(lambda _: Message(0.0, ending=SOLVED))
    text = "variables: {x: [-2, 2], y: [-2, 2]}\nminimize: x*y*(x - y)*(x + y)\n"
    monkeypatch.setattr(Restarts, "improve", lambda self: setattr(self, "done", True))
    assert cgo_cli.prove(write("saddle.yaml", text)).status == "proved"
    proof = cgo_cli.prove(write("saddle.yaml", text + "best_known: {f: -6, x: [1, 2]}"))
    assert (proof.status, proof.reason, proof.bound) == ("open", "the proof failed", None)


def test_a_crash_of_scip_keeps_the_point(write, in_place_of_scip):
    def died(_):
        raise ChildDied("its process died")

    in_place_of_scip(died)
    proof = cgo_cli.prove(write("disc.yaml", RING))
    assert (proof.status, proof.feasible) == ("open", True)
    assert proof.reason == "Branch and bound failed (its process died)"


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_scip_ends_with_the_command(study, number, code):
    process = study.start("cgo_cli", "prove", "g02", "--time-limit", 300)
    study.wait_for(lambda: psutil.Process(process.pid).children())
    time.sleep(1)
    children = psutil.Process(process.pid).children()
    process.send_signal(number)
    assert process.wait(60) == code
    study.processes.remove(process)
    process.stderr.close()
    study.wait_for(lambda: all(map(study.has_ended, children)))


def test_an_interrupt_prints_what_is_known(cgo, write, in_place_of_scip):
    def interrupted(child):
        child.answer(Message(-3.0))
        raise KeyboardInterrupt

    in_place_of_scip(interrupted)
    code, proof = proved(cgo, write("disc.yaml", RING))
    assert (code, proof["bound"], proof["reason"]) == (130, pytest.approx(3), "it was interrupted")
    with pytest.raises(KeyboardInterrupt) as caught:
        cgo_cli.prove("disc.yaml")
    assert caught.value.result.f == pytest.approx(math.sqrt(2))


@pytest.mark.parametrize(
    ("formula", "named"),
    [
        ("atan2(x, y)", "atan2"),
        ("x^y", "a power whose exponent varies"),
        ("min(1/(floor(x) - y), 3)", "'min' of what may be infinite"),
    ],
)
def test_a_refusal_has_the_name_and_the_place(cgo, write, formula, named):
    text = f"variables: {{x: [-2, 2], y: [-2, 2]}}\ndefine:\n  odd: {formula}\nminimize: odd + x"
    write("odd.yaml", text)
    result = cgo("prove", "odd.yaml")
    assert result.exit_code == 2
    assert f"odd.yaml, line 3: cannot bound {named}" in result.stderr
    assert "in the definition of 'odd'" in result.stderr


def test_a_function_is_refused_without_being_called(study):
    result = study.cgo("prove", "bowl.yaml")
    assert (result.exit_code, study.take_calls()) == (2, 0)
    assert "a bound needs formulas" in result.stderr
