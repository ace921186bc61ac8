"""Intervals that hold every value of each node over a box, narrowed by the constraints."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from cgo_cli.arrays import Floats
from cgo_cli.formulas.formulation import Formulation, Sum
from cgo_cli.formulas.graph import Node
from cgo_cli.formulas.operations import KERNELS, compute


class Interval(NamedTuple):
    low: float = -math.inf
    high: float = math.inf

    @property
    def magnitude(self) -> float:
        return max(-self.low, self.high)

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def plus(self, other: "Interval") -> "Interval":
        return hull([self.low + other.low, self.high + other.high])

    def times(self, other: "Interval") -> "Interval":
        return hull(one * two if one and two else 0.0 for one in self for two in other)

    def scaled(self, factor: float) -> "Interval":
        low, high = self if factor > 0 else self[::-1]
        return Interval(low * factor, high * factor) if factor else Interval(0.0, 0.0)

    def widened(self, share: float) -> "Interval":
        """Each end moves outwards by this share of its size."""
        low, high = self
        return Interval(
            low * (1 - math.copysign(share, low)), high * (1 + math.copysign(share, high))
        )

    def within(self, other: "Interval") -> "Interval":
        """The common part, or the nearest end of `other` if there is none."""
        return hull(min(max(end, other.low), other.high) for end in self)

    def mapped(
        self, function: Callable[[float], float], turning_at: float = math.nan
    ) -> "Interval":
        """The image under a function that is monotone on each side of `turning_at`."""
        places = [*self, turning_at] if self.holds(turning_at) else self
        with np.errstate(all="ignore"):
            return hull(float(function(place)) for place in places)

    def power(self, exponent: float) -> "Interval":
        if exponent == 2:  # the commonest, without numpy's overhead
            least = 0.0 if self.holds(0) else min(self.low * self.low, self.high * self.high)
            return Interval(least, self.magnitude * self.magnitude)
        if exponent < 0 and self.holds(0):
            size = Interval(self.magnitude, self.magnitude)
            least = size.power(exponent).low if 0 < size.low < math.inf else 0.0
            if self.low == 0 or exponent % 2 == 0:
                return Interval(least)
            return Interval(high=-least) if self.high == 0 else Interval()
        return self.mapped(lambda base: float(np.float_power(base, exponent)), turning_at=0.0)

    def wave(self, crest: float) -> "Interval":
        """The image under cos(x - crest)."""
        if not self.high - self.low < 2 * math.pi:
            return UNIT
        first = math.ceil((self.low - crest) / math.pi)
        turns = (crest + math.pi * turn for turn in range(first, first + 2))
        return hull(math.cos(at - crest) for at in (*self, *filter(self.holds, turns)))


POSITIVE, UNIT = Interval(0.0), Interval(-1.0, 1.0)


def hull(values: Iterable[float]) -> Interval:
    listed = list(values)
    return Interval() if any(map(math.isnan, listed)) else Interval(min(listed), max(listed))


ROUNDING = 1e-12  # of its size, by which an end that a constraint implies is moved outwards
PROGRESS = 0.9  # sweeps go on while some range shrinks to this share of its width
MOST_SWEEPS = 8

_ALL = Interval()
# Monotone functions, with their domains.
_MONOTONE = {
    **dict.fromkeys(("exp", "expm1", "cbrt", "atan", "sinh", "tanh", "asinh"), _ALL),
    **dict.fromkeys(("erf", "erfc", "normal_cdf", "sign", "floor", "ceil", "round"), _ALL),
    **dict.fromkeys(("log", "log2", "log10"), POSITIVE),
    **dict.fromkeys(("asin", "acos", "atanh"), UNIT),
    "acosh": Interval(1.0),
    "log1p": Interval(-1.0),
}
_INVERSES: dict[str, Callable[[float], float]] = {
    "exp": np.log,
    "log": np.exp,
    "log2": np.exp2,
    "log10": lambda value: np.power(10.0, value),
}


class Empty(Exception):
    """No point is left."""


class Ranges:
    """Each range holds the node's value at every point that is left and at which it is defined."""

    def __init__(self, formulation: Formulation) -> None:
        self._formulation, self._flat = formulation, formulation.flat
        self._graph = graph = formulation.graph
        self._of = {node: hull([value]) for node, value in graph.constants.items()}
        ends = map(Interval, formulation.lower.tolist(), formulation.upper.tolist())
        self._of.update(zip(graph.variables, ends, strict=True))
        whole = (formulation.step == 1) & (np.floor(formulation.lower) == formulation.lower)
        self._whole = {graph.variables[row] for row in np.flatnonzero(whole)}
        self._shrunk = False
        for node in self._flat.nodes:
            self._of[node] = self._forward(node)

    def __getitem__(self, node: Node) -> Interval:
        return self._of[node]

    @property
    def box(self) -> tuple[Floats, Floats]:
        lower, upper = np.array([self._of[node] for node in self._graph.variables]).T
        return lower, upper

    @property
    def objective(self) -> Interval:
        """Of the minimised f."""
        return self._of[self._formulation.outputs[0]].scaled(self._formulation.sign)

    def feasible(self, cutoff: float = math.inf) -> "Ranges":
        """Of the feasible points whose minimised f is at most `cutoff`. It may raise Empty."""
        form = self._formulation
        bands = map(Interval, form.low.tolist(), form.high.tolist())
        wanted = Interval(high=cutoff).scaled(form.sign), *bands
        return self.given(*zip(form.outputs, wanted, strict=True))

    def given(self, *facts: tuple[Node, Interval]) -> "Ranges":
        """Of the points at which these nodes are in these ranges. It may raise Empty."""
        other = copy.copy(self)
        other._of = dict(self._of)
        for node, span in facts:
            other._narrow(node, span)
        for _ in range(MOST_SWEEPS):
            other._shrunk = False
            other._sweep()
            if not other._shrunk:
                break
        return other

    def _sweep(self) -> None:
        # A node in a branch that is not taken may be undefined, so it limits no operand.
        defined = set(self._formulation.outputs)
        for node in reversed(self._flat.nodes):
            if node in defined:
                for operand, span in self._backward(node):
                    defined.add(operand)
                    self._narrow(operand, span)
        for node in self._flat.nodes:
            self._narrow(node, self._forward(node))

    def _narrow(self, node: Node, span: Interval) -> None:
        old = self._of[node]
        if not (span.low > old.low or span.high < old.high):
            return
        span = span.widened(ROUNDING)
        low, high = max(old.low, span.low), min(old.high, span.high)
        if node in self._whole:
            low, high = float(np.ceil(low - 1e-9)), float(np.floor(high + 1e-9))
        if low > high:
            raise Empty
        new = self._of[node] = Interval(low, high)
        closed = sum(map(math.isinf, new)) < sum(map(math.isinf, old))
        self._shrunk |= closed or high - low < PROGRESS * (old.high - old.low) or low > 0 >= old.low

    def _forward(self, node: Node) -> Interval:
        if total := self._flat.sums.get(node):
            lows, highs = self._ends(total)
            return hull([sum(lows, total.constant), sum(highs, total.constant)])
        if power := self._flat.power_of(node):
            base, exponent = self._of[power[0]], power[1]
            return (base if exponent.is_integer() else base.within(POSITIVE)).power(exponent)
        operation = self._graph.operations[node]
        first, *others = (self._of[each] for each in self._graph.operands[node])
        if operation in _MONOTONE:
            return first.within(_MONOTONE[operation]).mapped(partial(compute, KERNELS[operation]))
        if operation in ("abs", "cosh"):
            return first.mapped(partial(compute, KERNELS[operation]), turning_at=0.0)
        if operation in ("sin", "cos"):
            return first.wave(math.pi / 2 * (operation == "sin"))
        if operation in ("multiply", "divide"):
            return first.times(others[0] if operation == "multiply" else others[0].power(-1.0))
        if operation in ("min", "max"):
            return Interval(*map(min if operation == "min" else max, first, others[0]))
        if operation in ("if", "pick"):
            return hull(end for entry in others for end in entry)
        if operation == "pow" and first.low > 0:
            return first.mapped(np.log).times(others[0]).mapped(np.exp)
        if operation == "mod":
            return hull([0.0, *others[0]])
        if operation == "atan2":
            return Interval(-math.pi, math.pi)
        return Interval(0.0, 1.0) if operation in ("<", "<=", "==", "!=") else _ALL

    def _backward(self, node: Node) -> Iterator[tuple[Node, Interval]]:
        """What the node's range says of its operands."""
        span, operation = self._of[node].widened(ROUNDING), self._graph.operations[node]
        operands = self._graph.operands[node]
        if total := self._flat.sums.get(node):
            yield from self._terms_within(total, span)
        elif (power := self._flat.power_of(node)) and power[1]:
            yield power[0], _root(span, power[1], self._of[power[0]])
        elif operation == "abs":
            yield operands[0], _signed(span, self._of[operands[0]])
        elif operation in _INVERSES:
            # exp gives 0 for all that is far enough below.
            near = Interval(0.0, max(span.high, 1e-300)) if span.low < 1e-300 else span
            yield operands[0], (near if operation == "exp" else span).mapped(_INVERSES[operation])
        elif operation == "multiply":
            for one, other in (operands, operands[::-1]):
                yield one, _quotient(span, self._of[other])
        elif operation == "divide":
            yield operands[0], span.times(self._of[operands[1]])
            yield operands[1], _quotient(self._of[operands[0]], span)
        elif operation in ("min", "max"):
            side = Interval(span.low) if operation == "min" else Interval(high=span.high)
            yield from ((operand, side) for operand in operands)

    def _ends(self, total: Sum) -> tuple[list[float], list[float]]:
        """The least and the greatest value of each term."""
        pairs = [(weight, self._of[part]) for part, weight in total.weights.items()]
        return (
            [weight * span[weight < 0] if weight else 0.0 for weight, span in pairs],
            [weight * span[weight > 0] if weight else 0.0 for weight, span in pairs],
        )

    def _terms_within(self, total: Sum, span: Interval) -> Iterator[tuple[Node, Interval]]:
        lows, highs = self._ends(total)
        most = _left_over(span.high, total.constant, lows, 1.0)
        least = _left_over(span.low, total.constant, highs, -1.0)
        for (part, weight), low, high in zip(total.weights.items(), least, most, strict=True):
            yield part, Interval(low, high).scaled(1 / weight) if weight else _ALL


def _left_over(limit: float, constant: float, ends: list[float], outwards: float) -> list[float]:
    """For each term, the limit less all the other terms' ends."""
    finite = [constant, -limit, *filter(math.isfinite, ends)]
    open_ends, none = len(ends) + 2 - len(finite), outwards * math.inf
    rest = outwards * ROUNDING * sum(map(abs, finite)) - sum(finite)
    if open_ends > 1 or not math.isfinite(rest):
        return [none] * len(ends)
    return [rest if not math.isfinite(end) else none if open_ends else rest + end for end in ends]


def _quotient(product: Interval, factor: Interval) -> Interval:
    return _ALL if product.holds(0) and factor.holds(0) else product.times(factor.power(-1.0))


def _signed(size: Interval, known: Interval) -> Interval:
    """The values in `known` whose magnitude may be in `size`."""
    near = size.low * (1 - ROUNDING)
    return Interval(
        size.low if known.low > -near else -size.high, -size.low if known.high < near else size.high
    )


def _root(span: Interval, exponent: float, base: Interval) -> Interval:
    if exponent % 2 == 1 and base.low < 0:
        span = span if exponent > 0 else span.power(-1.0)
        return span.mapped(lambda value: math.copysign(abs(value) ** (1 / abs(exponent)), value))
    size = span.within(POSITIVE).power(1 / exponent)
    return _signed(size, base) if exponent % 2 == 0 else size
