"""The bounds within which a solver searches."""

from dataclasses import dataclass

import numpy as np

from cgo_cli.arrays import Floats, spread_out
from cgo_cli.search.streams import Streams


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
        inside = np.where(x < self.lower, self.lower + (self.lower - x) % self.width, x)
        return self.clip(
            np.where(x > self.upper, self.upper - (x - self.upper) % self.width, inside)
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
