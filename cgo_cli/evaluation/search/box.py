"""The bounds within which a solver searches, and a finite box that stands for open ranges."""

from dataclasses import dataclass

import numpy as np

from cgo_cli.arrays import Floats, Integers, all_of, spread_out
from cgo_cli.evaluation.search.streams import Streams

VAST = 1e14  # a range this wide stands for no bound
# Half of the box is then within 3 units of the centre, a tenth beyond 250, a hundredth beyond 7e8.
SPREAD = 3.0
_OVERLAP = 1e-15  # the box reaches this far past a bound, so that clipping lands exactly on it


def local_width(x: Floats, lower: Floats, upper: Floats, vast: float = VAST) -> Floats:
    """Each variable's range. One that is vast says nothing, so the size of `x` stands in."""
    width = upper - lower
    usable = width < vast
    return width if all_of(usable) else np.where(usable, width, np.maximum(np.abs(x), 1.0))


@dataclass(frozen=True)
class Box:
    """`lower` and `upper` are (variables, 1, 1), or (variables, runs, 1) if they differ by run."""

    lower: Floats
    upper: Floats

    @property
    def width(self) -> Floats:
        return self.upper - self.lower

    def sample(self, random: Streams, members: int) -> Floats:
        """Uniform points, (variables, runs, members)."""
        return self.place(random.uniform(len(self.lower), members))

    def place(self, shares: Floats) -> Floats:
        """Turn shares of each range into points, in the same array."""
        shares *= self.width
        shares += self.lower
        return shares

    def clip(self, x: Floats, out: Floats | None = None) -> Floats:
        """Move each coordinate to the nearest place inside. NaN goes to the lower bound."""
        inside: Floats = np.fmax(x, self.lower, out)
        np.fmin(inside, self.upper, inside)
        return inside

    def reflect(self, x: Floats) -> Floats:
        """Bring each coordinate as far inside as it was outside, less any whole widths."""
        below, above = x < self.lower, x > self.upper
        beyond = np.where(below, self.lower - x, x - self.upper)
        np.remainder(beyond, self.width, out=beyond, where=beyond >= self.width)  # it is slow
        return self.clip(
            np.where(below, self.lower + beyond, np.where(above, self.upper - beyond, x))
        )

    def spread_out(self, runs: int, members: int) -> "Box":
        """The same box, quicker for many calls with so many points."""
        shape = (len(self.lower), runs, members)
        return Box(spread_out(self.lower, shape), spread_out(self.upper, shape))

    def repeat(self, islands: int) -> "Box":
        """The same box for each island of each run."""
        if self.lower.shape[1] == 1:
            return self
        return Box(self.lower.repeat(islands, axis=1), self.upper.repeat(islands, axis=1))

    def around(self, centre: Floats, factor: float | Floats) -> "Box":
        """The part of this box within `factor` times its width of `centre`."""
        reach = factor * self.width
        return Box(np.maximum(centre - reach, self.lower), np.minimum(centre + reach, self.upper))


class Transform:
    """x = centre + unit · sinh(SPREAD · u / sqrt(1 - u²)) in the chosen rows, and x = u elsewhere.

    The centre is the allowed value nearest to 0. A guess, if there is one, sets the unit.
    """

    def __init__(self, true_box: Box, rows: Integers, guess: Floats | None) -> None:
        self.true_box, self.rows = true_box, rows
        self._centre = np.clip(0.0, true_box.lower[rows], true_box.upper[rows])
        self._unit = np.maximum(np.abs(self._centre), 1.0)
        self._guess: tuple[Floats, Floats] | None = None
        if guess is not None:
            distance = np.abs(guess[rows, None, None] - self._centre)
            # Next to a bound, a guess says little of how far the optimum is.
            self._unit = np.where(distance > 1e-3 * np.abs(self._centre), distance, self._unit)
            self._guess = self.inward(guess[:, None, None])[rows], guess[rows, None, None]
        self.box = Box(self.inward(true_box.lower), self.inward(true_box.upper))
        self.box.lower[rows] -= _OVERLAP * np.abs(self.box.lower[rows])
        self.box.upper[rows] += _OVERLAP * np.abs(self.box.upper[rows])

    def outward(self, u: Floats) -> Floats:
        """From points (variables, runs, members) in the finite box to true coordinates."""
        x, near = u.copy(), u[self.rows]
        far = self._centre + self._unit * np.sinh(SPREAD * near / np.sqrt(1 - near * near))
        x[self.rows] = np.where(near == self._guess[0], self._guess[1], far) if self._guess else far
        return self.true_box.clip(x, out=x)

    def inward(self, x: Floats) -> Floats:
        u = x.copy()
        with np.errstate(over="ignore"):
            size = np.arcsinh(((x[self.rows] - self._centre) / self._unit).clip(-1e300, 1e300))
        u[self.rows] = size / np.hypot(size, SPREAD)
        return u
