"""Evaluated points, for all runs of a batch in one array."""

from functools import lru_cache
from typing import Final, TypeVar

import numpy as np
from numpy.typing import NDArray

from cgo_cli.arrays import Floats, Integers, Mask
from cgo_cli.feasibility import beats, best_position, feasible_first
from cgo_cli.formulas.kernels import engine

VIOLATION, MERIT = -2, -1  # the last rows of a population's data
MOST_TO_COUNT = 600  # members; the kernel that ranks them takes a time of their square

Value = TypeVar("Value", bound=np.generic)


@lru_cache(maxsize=64)
def _run_starts(runs: int, size: int, picks: int) -> Integers:
    return np.arange(0, runs * size, size).repeat(picks).reshape(runs, picks)


def columns(members: Integers, runs: int, size: int) -> Integers:
    """Where `members` (..., runs, picks) are, when the runs' members lie end to end."""
    if runs == 1 and members.ndim > 1:
        return members
    return members + _run_starts(runs, size, members.shape[-1])


def pick(array: NDArray[Value], chosen: Integers) -> NDArray[Value]:
    """The `chosen` columns of `array`, which is (runs, members) or (rows, runs, members)."""
    # The indices are in range, and "wrap" spares numpy its check.
    if array.ndim == 2:
        return array.take(chosen, None, None, "wrap")
    rows, runs, size = array.shape
    return array.reshape(rows, runs * size).take(chosen, 1, None, "wrap")


def gather(array: NDArray[Value], members: Integers) -> NDArray[Value]:
    """Pick `members` (..., runs, picks) from each run of `array`."""
    return pick(array, columns(members, *array.shape[-2:]))


def replace_columns(data: Floats, other: Floats, where: Mask, places: Integers | None) -> None:
    """Copy the members of `other` at `where` into the columns `places`, or into their own."""
    if engine.kernels and where.shape == other.shape[1:] and other.flags.c_contiguous:
        engine.kernels.replace_columns(data, other, where, places)
        return
    source = target = where.ravel().nonzero()[0]
    if not source.size:
        return
    if places is not None:
        target = places.take(source)
    elif (size := other.shape[2]) != data.shape[2]:
        target = source + source // size * (data.shape[2] - size)
    data.reshape(len(data), -1, copy=False)[:, target] = pick(other, source)


def ranking(merit: Floats, f: Floats | None = None) -> Integers:
    """Each run's members from best to worst. Equal merits compare by f, or keep their order."""
    if engine.kernels and 0 < merit.shape[1] <= MOST_TO_COUNT:
        order = np.empty(merit.shape, np.intp)
        engine.kernels.ranking(merit, f, order)
        return order
    return merit.argsort(-1, "stable") if f is None else feasible_first(merit, f)


class Population:
    """Points with their values. `data` is (rows, runs, members).

    The rows are x, f, g, h, the violation and the merit. f is always to be minimised. Every value
    of a point that is undefined, or was not evaluated, is +inf. The merit is the solver's own
    score: it starts unset, and moves with its point.
    """

    __slots__ = ("data", "f", "inequalities", "merit", "size", "variables", "violation", "x")

    def __init__(self, data: Floats, variables: int, inequalities: int) -> None:
        self.data: Final = data
        self.variables: Final = variables
        self.inequalities: Final = inequalities
        self.size: Final[int] = data.shape[2]
        self.x: Final[Floats] = data[:variables]
        self.f: Final[Floats] = data[variables]
        self.violation: Final[Floats] = data[VIOLATION]
        self.merit: Final[Floats] = data[MERIT]

    def __reduce__(self) -> tuple[type["Population"], tuple[Floats, int, int]]:
        """A copy's views must be of its own data."""
        return Population, (self.data, self.variables, self.inequalities)

    @property
    def g(self) -> Floats:
        return self.data[self.variables + 1 : self.variables + 1 + self.inequalities]

    @property
    def h(self) -> Floats:
        return self.data[self.variables + 1 + self.inequalities : VIOLATION]

    @property
    def constraints(self) -> Floats:
        """g, then h."""
        return self.data[self.variables + 1 : VIOLATION]

    @property
    def values(self) -> Floats:
        """f, then g, then h."""
        return self.data[self.variables : VIOLATION]

    def like(self, data: Floats) -> "Population":
        """Wrap another array that has the same rows."""
        return Population(data, self.variables, self.inequalities)

    def take(self, members: Integers) -> "Population":
        """Copy the `members` (runs, picks) of each run."""
        return self.like(gather(self.data, members))

    def member(self, index: int) -> "Population":
        """Copy the member at one position of each run."""
        return self.like(self.data[:, :, index : index + 1].copy())

    def join(self, other: "Population") -> "Population":
        return self.like(np.concatenate((self.data, other.data), axis=2))

    def replace(self, other: "Population", where: Mask, places: Integers | None = None) -> None:
        """Copy in the members of `other` at `where` (runs, members), each to its place.

        A member's place is its own position, unless `places` (runs, members) names another.
        """
        chosen = None if places is None else columns(places, *self.f.shape)
        replace_columns(self.data, other.data, where, chosen)

    def fittest(self) -> "Population":
        """A copy of each run's member of least merit."""
        return self.like(pick(self.data, self.fittest_columns()))

    def fittest_columns(self) -> Integers:
        return columns(self.merit.argmin(1)[:, None], len(self.merit), self.size)

    # The methods below put feasible points first: least violation, then least f.

    @property
    def key(self) -> tuple[float, float]:
        """Of a single point. The lesser key is the better point."""
        return self.key_at(0)

    def key_at(self, column: int) -> tuple[float, float]:
        return self.violation.item(column), self.f.item(column)

    def best_of_all(self) -> int:
        """The position of the best member of a single run."""
        return best_position(self.violation, self.f).item() if self.size > 1 else 0

    def order(self) -> Integers:
        """Each run's members from best to worst."""
        return ranking(self.violation, self.f)

    def best_member(self) -> "Population":
        """A copy of each run's best member."""
        return self.take(self.best())

    def best(self) -> Integers:
        """The position of each run's best member, (runs, 1)."""
        return best_position(self.violation, self.f)[:, None]

    def beats(self, other: "Population") -> Mask:
        """Where a member is strictly better than its opposite."""
        return beats(self.violation, self.f, other.violation, other.f)
