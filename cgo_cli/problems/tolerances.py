"""How closely the constraints of a formula problem must hold, given the size of their terms.

Any constraint is met if it holds to the rounding of its terms: 0.1 + 0.2 is at most 0.3. An
equality without a stated tolerance may also be off by a share of its size.
"""

import sys
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cgo_cli import feasibility
from cgo_cli.arrays import Floats, Integers, Mask, any_of
from cgo_cli.formulas.formulation import Term, terms_of
from cgo_cli.formulas.graph import Node
from cgo_cli.formulas.model import FormulaModel
from cgo_cli.problems.space import Space

MOST_TERMS = 100_000  # of one constraint; beyond that, its inner sums are not split
SAMPLE_POINTS = 256
CLOSEST = 1e-4  # the least factor on a seeded point's distance
ROUNDINGS_IN_A_TERM = 1
_KEEPS_WHOLE = ("add", "subtract", "multiply", "negate")
_PICKS_AN_OPERAND = ("abs", "min", "max")
BESIDE = 1e-13  # of an operand: so near to a jump, rounding decides the side
_DISTANCE_TO_JUMP: dict[str, Callable[[Floats, Floats], Floats]] = {
    **dict.fromkeys(("floor", "ceil"), lambda a, _: a - np.rint(a)),
    **dict.fromkeys(("<", "<=", "==", "!="), np.subtract),
    "round": lambda a, _: a - np.floor(a) - 0.5,
    "sign": lambda a, _: a,
    "mod": lambda a, b: a - b * np.rint(a / b),
}


def equality_sizes(model: FormulaModel, space: Space) -> Floats:
    """The size of each equality.

    It is the constant term if that is at least 1. Otherwise it is the largest size, up to 1, that
    both sides reach at seeded points.
    """
    sums = [
        terms_of(model.graph, node, lambda each: each not in model.graph.weights, MOST_TERMS)
        for node in model.outputs[1 + len(model.inequality_names) :]
    ]
    constants = model.graph.constants
    sizes = np.abs([sum(by * constants.get(node, 0.0) for by, node in each) for each in sums])
    small = np.flatnonzero(sizes < 1).tolist()
    nodes = list(dict.fromkeys(node for row in small for _, node in sums[row]))
    if nodes:
        x = _seeded_points(space)
        sampled = np.empty((len(nodes), x.shape[1]))
        with np.errstate(all="ignore"):
            FormulaModel(model.graph, tuple(nodes), (), (), ()).evaluate(x, sampled)
        values = dict(zip(nodes, sampled, strict=True))
        for row in small:
            sizes[row] = min(_sampled_size(sums[row], values, sizes[row]), 1.0)
    return np.where((sizes > 0) & (sizes < np.inf), sizes, 1.0)


def _seeded_points(space: Space) -> Floats:
    """Unbounded variables are also tried near 0 or their bound, where exp(-500 x) is not 0."""
    random = np.random.default_rng(0)
    x, rows = space.sample(random, SAMPLE_POINTS), space.open_rows
    if not rows.size:
        return x
    closer, centre = x.copy(), np.clip(0.0, space.search_lower, space.search_upper)[rows, None]
    closer[rows] = centre + (x[rows] - centre) * CLOSEST ** random.random(x[rows].shape)
    return np.hstack((x, closer))


def _sampled_size(terms: list[Term], values: dict[Node, Floats], constant: float) -> float:
    with np.errstate(all="ignore"):
        table = np.array([by * values[node] for by, node in terms])  # (terms, points)
    table = table[:, (np.abs(table) < 1e300).all(axis=0)]
    # Where an equality holds its two sides are equal, so the smaller side limits both.
    smaller_side = np.minimum(table.clip(min=0).sum(axis=0), -table.clip(max=0).sum(axis=0))
    return float(max(smaller_side.max(initial=0.0), constant) or np.abs(table).max(initial=0.0))


class _Terms(NamedTuple):
    """The terms of all constraints, in the order of their rows."""

    rows: Integers  # (terms,)
    weights: Floats  # (terms,): each one's factor, times the rounding that its row may gather
    places: Integers  # (terms,): of its value among the variables, and then the outputs of `others`
    others: FormulaModel | None


class Rounding:
    """Finds the constraints that only rounding keeps from holding."""

    def __init__(self, model: FormulaModel, space: Space) -> None:
        self._model, self._space = model, space
        bounds = [end for each in space.variables for end in (each.lower, each.upper)]
        numbers = np.abs([*model.graph.constants.values(), *bounds])
        # Measuring terms takes time, so a miss above this is taken as real. To round by so much,
        # terms must be about a million times the largest number in the model.
        self.largest = 1e-9 * float(numbers.max(where=numbers < np.inf, initial=1e3))

    def forgive(self, x: Floats, constraints: Floats, tolerance: feasibility.Tolerance) -> None:
        """Set such entries of `constraints` (constraints, points) to 0."""
        reach = self.largest + np.max(tolerance, initial=0.0)
        if not any_of((constraints <= reach) & (constraints >= -reach)):  # the usual case
            return
        excess = feasibility.excesses(constraints, len(self._model.inequality_names), tolerance)
        close = (excess > 0) & (excess <= self.largest)
        if not any_of(close):
            return
        terms, values = self._terms, x
        if terms.others:
            values = np.empty((len(x) + len(terms.others.outputs), x.shape[1]))
            values[: len(x)] = x
            terms.others.evaluate(np.ascontiguousarray(x), values[len(x) :])
        is_close = np.asarray(close.any(axis=1))
        rows, chosen = np.flatnonzero(is_close), is_close[terms.rows]
        sizes = np.abs(terms.weights[chosen, None] * values[terms.places[chosen]])
        rounding = np.zeros_like(constraints)
        rounding[rows] = np.add.reduceat(sizes, terms.rows[chosen].searchsorted(rows))
        close &= (np.abs(constraints) <= rounding) & (rounding < np.inf)
        constraints[close & ~self._is_beside_a_jump(x)] = 0.0

    def _is_beside_a_jump(self, x: Floats) -> Mask:
        """At such points a last digit is worth a whole step, as in floor(x) where x >= 2."""
        beside, graph = np.zeros(x.shape[1], dtype=bool), self._model.graph
        if self._jumps:
            nodes, operands = self._jumps
            values = np.empty((len(operands.outputs), x.shape[1]))
            operands.evaluate(np.ascontiguousarray(x), values)
            for node, a, b in zip(nodes, values[0::2], values[1::2], strict=True):
                distance = np.abs(_DISTANCE_TO_JUMP[graph.operations[node]](a, b))
                beside |= (distance > 0) & (distance <= BESIDE * np.maximum(np.abs(a), 1.0))
        return beside

    @cached_property
    def _jumps(self) -> tuple[list[Node], FormulaModel] | None:
        """Those that a continuous variable moves, and a model of their first and last operands."""
        graph = self._model.graph
        if _DISTANCE_TO_JUMP.keys().isdisjoint(graph.operations):
            return None
        pairs = zip(graph.variables, self._space.variables, strict=True)
        moved = {node for node, variable in pairs if variable.levels is None}
        for node in graph.needed(self._model.outputs):
            if not moved.isdisjoint(graph.operands[node]):
                moved.add(node)
        nodes = [node for node in sorted(moved) if graph.operations[node] in _DISTANCE_TO_JUMP]
        operands = tuple(graph.operands[node][end] for node in nodes for end in (0, -1))
        return (nodes, FormulaModel(graph, operands, (), (), ())) if nodes else None

    @cached_property
    def _terms(self) -> _Terms:
        model, graph = self._model, self._model.graph
        weights, nodes = zip(*map(self._terms_of, model.outputs[1:]), strict=True)
        counts = np.array([len(each) for each in nodes])
        shares = sys.float_info.epsilon * (counts / 2 + ROUNDINGS_IN_A_TERM)
        shares[list(map(self._is_a_bound, model.outputs[1:]))] = 0.0
        all_nodes = np.concatenate(nodes)
        others = np.setdiff1d(all_nodes, graph.variables)
        places = np.zeros(len(graph.operations), dtype=np.intp)
        places[np.append(graph.variables, others)] = np.arange(len(graph.variables) + len(others))
        return _Terms(
            np.repeat(np.arange(len(counts)), counts),
            np.concatenate(weights) * np.repeat(shares, counts),
            places[all_nodes],
            FormulaModel(graph, tuple(others.tolist()), (), (), ()) if others.size else None,
        )

    def _is_a_bound(self, node: Node) -> bool:
        """Comparing a variable with a number as it was written, as in x >= 5, rounds nothing."""
        graph = self._model.graph
        kinds = {graph.operations[each] for each in graph.operands[node]}
        return graph.operations[node] == "subtract" and kinds == {"variable", "number"}

    def _terms_of(self, root: Node) -> tuple[Floats, Integers]:
        graph, exact = self._model.graph, self._whole_nodes

        def is_split(node: Node) -> bool:
            return not (node in exact or node in graph.weights)

        weights: list[float] = []
        nodes: list[Node] = []
        waiting = [(1.0, root)]
        while waiting:
            factor, start = waiting.pop()
            for weight, node in terms_of(graph, start, is_split, MOST_TERMS):
                operands = graph.operands[node]
                if node in graph.weights:
                    weights += (factor * weight * graph.weights[node]).tolist()
                    nodes += graph.operands[operands[0]]
                elif graph.operations[node] in _PICKS_AN_OPERAND and len(nodes) < MOST_TERMS:
                    waiting += [(factor * weight, each) for each in operands]
                else:
                    weights.append(factor * weight)
                    nodes.append(node)
        return np.array(weights), np.array(nodes, dtype=np.intp)

    @cached_property
    def _whole_nodes(self) -> set[Node]:
        """Arithmetic on whole numbers does not round, as in the big M of `1e9 * (1 - chosen)`."""
        graph = self._model.graph
        pairs = zip(graph.variables, self._space.variables, strict=True)
        whole = {node for node, each in pairs if each.step == 1 and each.lower % 1 == 0}
        if whole:
            whole |= {node for node, value in graph.constants.items() if value % 1 == 0}
            for node, operation in enumerate(graph.operations):
                if operation in _KEEPS_WHOLE and whole.issuperset(graph.operands[node]):
                    whole.add(node)
        return whole
