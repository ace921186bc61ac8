"""A local search for functions with kinks, such as the largest of many stresses.

A gradient tells of one smooth piece only, so SQP stalls where pieces meet. This keeps the tangents
of earlier points too, and steps to the best point that all of them allow within a box: the boxstep
method (Marsten, Hogan and Blankenship, 1975). Lengths are shares of each range.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from cgo_cli.arrays import TINY, Floats
from cgo_cli.solvers.nlp.probe import Probe, Spent

SPANS = np.array([5e-3, -5e-3, 2e-2, -2e-2])  # of the two second differences that look for a kink
KINKED = 0.14, 0.4  # their ratio is 1/16 on a smooth curve, 1/4 at a kink, and about 1 in noise
LEAST_BEND = 0.02  # of the first difference

FIRST_RADIUS, LEAST_RADIUS = 0.05, 1e-5
GROWTH, SHRINKAGE, GOOD = 1.5, 0.85, 0.5  # factors on the radius, and a share of the promised gain
PENALTY, LEAST_WEIGHT = 1e2, 1e-2  # on a violation, where each function's slope is 1
KEPT = 4  # tangents for each variable
SAG = 0.1  # times its squared distance: how far a tangent is lowered, at least
MARGIN, MOST_MARGIN = 0.5, 0.2  # inside each constraint: of its last error, and of the radius
SETTLED, PATIENCE = 1e-5, 3  # a promised gain as a share of f, and so many steps in a row below it


class _Step(NamedTuple):
    x: Floats
    predicted: Floats  # f, g...
    weights: Floats  # of each violation in a merit function
    norms: Floats  # of each function's gradient


def descend_over_kinks(probe: Probe, random: np.random.Generator) -> None:
    """Search from the probe's start, if that lies on a kink. There must be no equalities."""
    centre, radius, idle = probe.start, FIRST_RADIUS, 0
    points, (margins, weights) = [centre], np.zeros((2, len(probe.values(centre))))

    def merit(values: Floats) -> float:
        return float(values[0] + weights[1:] @ values[1:].clip(min=0))

    with suppress(Spent):
        if not _has_kink(probe, random):
            return
        while radius > LEAST_RADIUS and idle < PATIENCE:
            step = _best_step(
                probe, [centre, *points[-KEPT * (len(centre) + 1) :]], radius, margins
            )
            if step is None:
                return
            here, there = probe.values(centre), probe.values(step.x)
            if there[0] == np.inf:
                radius /= 2
                continue
            weights = np.maximum(weights / 2, step.weights)
            promised, gain = merit(here) - merit(step.predicted), merit(here) - merit(there)
            idle = idle + 1 if promised <= SETTLED * abs(here[0]) else 0
            margins = (MARGIN * (there - step.predicted)).clip(0, MOST_MARGIN * radius * step.norms)
            points.append(step.x)
            if gain <= 0:
                radius *= SHRINKAGE
                continue
            centre = step.x
            if gain > GOOD * promised > 0:
                radius = min(GROWTH * radius, 1.0)


def _has_kink(probe: Probe, random: np.random.Generator) -> bool:
    """Whether a constraint that binds bends sharply at the start.

    f is not asked: at the bottom of a small smooth ripple, it would pass for a kink.
    """
    x, here = probe.start, probe.values(probe.start)
    direction = probe.width * random.uniform(0.5, 1, len(x)) * random.choice([-1, 1], len(x))
    direction[np.minimum(x - probe.lower, probe.upper - x) < SPANS.max() * probe.width] = 0.0
    if not direction.any():
        return False
    rises = probe.values_of(x[:, None] + direction[:, None] * SPANS) - here[:, None]
    near, far = np.abs(rises[:, ::2] + rises[:, 1::2]).T
    sharp = (KINKED[0] * far < near) & (near < KINKED[1] * far)
    sharp &= near > LEAST_BEND * np.abs(rises[:, 0] - rises[:, 1])
    binds = here + rises.max(axis=1) > 0
    return bool((sharp & binds)[1:].any())


def _best_step(probe: Probe, known: list[Floats], radius: float, margins: Floats) -> _Step | None:
    """By the tangents at the `known` points, of which the first is the centre."""
    centre, width, here = known[0], probe.width, probe.values(known[0])
    size, functions, offsets = len(centre), len(here), (centre - np.array(known)) / width
    slopes = np.array([probe.jacobian(x, width) * width for x in known])  # (tangents, functions, n)
    norms = np.linalg.norm(slopes[0], axis=1) + 1e-12 * np.abs(here) + TINY
    heights = [probe.values(x) for x in known] + np.einsum("tfv,tv->tf", slopes, offsets)
    # The tangent of a piece that is not convex could bar the way, so none passes above the centre.
    sags = SAG * np.outer((offsets**2).sum(axis=1), norms)
    heights = here - np.maximum(np.abs(heights - here), sags)

    # The unknowns are the step, the change in f, and each constraint's violation.
    rows = (slopes / norms[:, None]).reshape(-1, size), -np.tile(np.eye(functions), (len(known), 1))
    ends = (np.array([probe.lower, probe.upper]) - centre) / width
    found = linprog(
        np.concatenate((np.zeros(size), [1.0], np.full(functions - 1, PENALTY))),
        np.hstack(rows),
        ((np.append(here[0], -margins[1:]) - heights) / norms).ravel(),
        bounds=[*ends.clip(-radius, radius).T, (None, None), *[(0, None)] * (functions - 1)],
    )
    if found.x is None:
        return None
    step, multipliers = found.x[:size], -found.ineqlin.marginals.reshape(-1, functions).sum(axis=0)
    x = (centre + step * width).clip(probe.lower, probe.upper)
    weights = (1.5 * multipliers + LEAST_WEIGHT) * norms[0] / norms
    return _Step(x, (heights + slopes @ step).max(axis=0), weights, norms)
