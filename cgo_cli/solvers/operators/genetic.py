"""The operators of genetic algorithms: selection, crossover and mutation.

Points are (variables, runs, members). Selection gives positions, (runs, picks).
"""

import math
from functools import lru_cache

import numpy as np

from cgo_cli.arrays import ONE, ZERO, Floats, Integers, Mask
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.population import columns, gather
from cgo_cli.evaluation.search.streams import Streams

MOST_CELLS, FEWEST_SPINS = 2**14, 200  # beyond these, searching a wheel is quicker


class Wheel:
    """A roulette wheel, on which each rank's slice is as wide as its weight."""

    def __init__(self, weights: Floats) -> None:
        edges = np.cumsum(weights)
        self._edges = edges / edges[-1]
        # No cell holds two edges, so a look-up and one comparison stand in for a search.
        self._cells = 2 ** math.ceil(math.log2(2 * edges[-1] / weights.min()))
        starts = np.arange(min(self._cells, MOST_CELLS) + 1) / self._cells
        self._first_ranks = self._searched(starts)

    def ranks(self, spins: Floats) -> Integers:
        """Where `spins` in [0, 1) land."""
        if self._cells > MOST_CELLS or spins.size < FEWEST_SPINS:
            return self._searched(spins)
        ranks: Integers = self._first_ranks.take((spins * self._cells).astype(np.intp))
        ranks += spins >= self._edges.take(ranks)
        return ranks

    def spaced_ranks(self, offset: Floats, picks: int) -> Integers:
        """Equally spaced spins, the first at `offset` (runs, 1) of a space (Baker, 1987)."""
        return self.ranks((offset + np.arange(picks)) / picks)

    def _searched(self, spins: Floats) -> Integers:
        return np.searchsorted(self._edges[:-1], spins, side="right")


@lru_cache(maxsize=8)
def rank_weights(size: int) -> Wheel:
    """Haupt and Haupt's weights: `size` for the best, down to 1 for the worst."""
    return Wheel(np.arange(size, 0, -1, dtype=np.float64))


@lru_cache(maxsize=8)
def rank_scaling(size: int) -> Wheel:
    """Weights of 1/sqrt(rank)."""
    return Wheel(1 / np.sqrt(np.arange(1, size + 1, dtype=np.float64)))


def precedes(keys: Floats, rivals: Floats) -> Mask:
    """Where `keys` come strictly before `rivals`, comparing their rows in order."""
    less, same = keys < rivals, keys == rivals
    wins: Mask = less[-1]
    for row in range(len(keys) - 2, -1, -1):
        wins &= same[row]
        wins |= less[row]
    return wins


def tournament(keys: Floats, entrants: Integers) -> Integers:
    """The winner of each pair of `entrants` (2, runs, picks), by `keys` (rows, runs, members)."""
    first, second = gather(keys, entrants).swapaxes(0, 1)
    winners: Integers = entrants[0] + precedes(second, first) * (entrants[1] - entrants[0])
    return winners


def along_line(start: Floats, towards: Floats, weight: Floats | float) -> Floats:
    """The point `weight` of the way from `start` to `towards`; beyond 1 it passes it."""
    x = towards - start
    x *= weight
    x += start
    return x


def single_point_crossover(mother: Floats, father: Floats, cut: Integers, blend: Floats) -> Floats:
    """Two children per pair, which swap tails after `cut` and blend the variable at it.

    This is Haupt and Haupt's operator. `cut` and `blend` are (runs, pairs).
    """
    variable = np.arange(len(mother), dtype=np.float64)[:, None, None]
    share = variable + (blend - cut)
    share.clip(ZERO, ONE, share)  # 0, then `blend`, then 1
    share *= father - mother
    return np.concatenate((mother + share, father - share), axis=2)


def redraw_genes(x: Floats, box: Box, genes: int, random: Streams) -> None:
    """Uniform mutation: in each run, redraw this many randomly chosen genes, in place."""
    variables, runs, size = x.shape
    rows = random.integers(variables, genes)
    bounds = rows if box.lower.shape[1] == 1 else rows * runs + np.arange(runs)[:, None]
    values = random.uniform(genes)
    values *= box.width.take(bounds)
    values += box.lower.take(bounds)
    places = rows * (runs * size)
    places += columns(random.integers(size, genes), runs, size)
    x.put(places, values)


def gaussian_mutation(x: Floats, box: Box, scale: float, normal: Floats) -> Floats:
    """Add noise whose standard deviation is `scale` times each variable's range."""
    return x + normal * (scale * box.width)


def non_uniform_mutation(x: Floats, box: Box, reach: Floats) -> Floats:
    """Move each coordinate a share `reach` of the way to its upper bound, or lower if negative."""
    # |reach|·(centre - x) + reach·width/2 is both cases, without a branch.
    moved = (box.lower + box.upper) / 2 - x
    moved *= np.abs(reach)
    moved += reach * (box.width / 2)
    moved += x
    return moved
