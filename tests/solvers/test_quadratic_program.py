"""The quadratic programs of the trust-region search, against their optimality conditions."""

import numpy as np
import pytest

from cgo_cli.solvers.nlp.quadratic_program import (
    QuadraticProgram,
    least_violation_step,
    shortest_step,
)


@pytest.mark.parametrize("seed", range(20))
def test_a_solution_meets_the_conditions_with_and_without_a_guess(seed):
    random = np.random.default_rng(seed)
    root, gradients = random.normal(size=(6, 6)), random.normal(size=(9, 6))
    hessian, gradient = root @ root.T + np.eye(6), 5 * random.normal(size=6)
    slack = gradients @ random.normal(size=6) + random.random(9)
    for guess in (None, np.eye(15)[6] + np.eye(15)[9]):
        program = QuadraticProgram(hessian, gradient, gradients, 0.0, guess)
        step, multipliers = program.solve(slack, np.full((2, 6), 1e3))
        left = slack - gradients @ step
        assert min(left.min(), multipliers.min()) > -1e-8
        assert left @ multipliers == pytest.approx(0, abs=1e-6)
        assert hessian @ step + gradient + multipliers @ gradients == pytest.approx(0, abs=1e-6)


def test_conflicting_limits_have_no_step():
    normals, slack, box = np.array([[1.0], [-1.0]]), np.array([-1.0, -3.0]), np.full((2, 1), 9.0)
    assert shortest_step(normals, slack, box) is None
    assert QuadraticProgram(np.eye(1), np.ones(1), normals, 0.0).solve(slack, box) is None
    # d <= -1 and d >= 3 are missed equally at 1.
    step, in_conflict = least_violation_step(normals, slack, box)
    assert (step.item(), in_conflict) == (pytest.approx(1), True)


def test_the_box_can_be_the_only_conflict():
    normals, slack = np.array([[1.0, 0.0]]), np.array([-2.0])
    for fall, wanted in ((0.5, (-0.5, True)), (5.0, (-2.0, False))):
        step, in_conflict = least_violation_step(normals, slack, np.array([[1, 1], [fall, 1]]))
        assert (step[0], in_conflict) == (pytest.approx(wanted[0]), wanted[1])


@pytest.mark.parametrize("reach", [0.1, 9.0])
def test_thousands_of_violated_constraints(reach):
    # The tangents of a disc of radius 1 around (3, 0).
    angles = np.linspace(0, 2 * np.pi, 5001)
    normals = np.column_stack((np.cos(angles), np.sin(angles)))
    step, in_conflict = least_violation_step(normals, 1 + 3 * normals[:, 0], np.full((2, 2), reach))
    assert in_conflict == (reach < 2)
    assert step == pytest.approx([min(reach, 2), 0], abs=0.01)


@pytest.mark.parametrize("size", [1.0, 1e-8, 1e-16])
def test_a_step_of_any_length_is_exact(size):
    step = shortest_step(np.array([[0.6, 0.8]]), np.array([-size]), np.ones((2, 2)))
    assert step / size == pytest.approx([-0.6, -0.8], rel=1e-12)


def test_curvatures_may_differ_by_thirty_decades():
    hessian = np.array([[2e20, 1e5], [1e5, 2e-10]])
    program = QuadraticProgram(hessian, -hessian @ [1e-15, 1.0], np.zeros((0, 2)), 0.0)
    step, _ = program.solve(np.zeros(0), np.full((2, 2), 9.0))
    assert step / [1e-15, 1.0] == pytest.approx(1)


def test_a_matrix_that_is_not_convex_gives_way_to_its_diagonal():
    hessian = np.array([[1.0, 3.0], [3.0, 4.0]])
    program = QuadraticProgram(hessian, np.array([1.0, 2.0]), np.zeros((0, 2)), 0.0)
    assert program.solve(np.zeros(0), np.full((2, 2), 9.0)).step == pytest.approx([-1, -0.5])
