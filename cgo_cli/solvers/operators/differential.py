"""The operators of differential evolution (Storn and Price, 1997), and adaptive F and CR."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cgo_cli.arrays import Floats, Integers, Mask
from cgo_cli.evaluation.search.box import Box
from cgo_cli.evaluation.search.population import columns, pick
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.streams import Streams, endless
from cgo_cli.formulas.kernels import engine
from cgo_cli.solvers.operators.genetic import along_line

CLIPPED_EVERY = 8  # one member in so many stops on a bound that it crosses
DRAWN_AHEAD = 8000  # coordinates per run

# A slot's F and crossover rate. The first slots learn. The last two stay as they are, so that
# steps along one variable and steps along all of them never die out.
SLOTS = (
    (0.5, 0.2),
    (0.5, 0.5),
    (0.5, 0.5),
    (0.5, 0.8),
    (0.5, 0.9),
    (0.5, 0.2),
    (0.5, 0.0),
    (0.8, 0.95),
)
LEARNING_SLOTS = 6
SPREAD = 0.1  # of F and of the rate around the means in a slot


def rounds_ahead(search: Search, size: int) -> int:
    """Random choices are drawn for so many generations at a time, which spares numpy calls."""
    return min(max(DRAWN_AHEAD // (search.variables * size), 1), 16)


def partner_draws(search: Search, size: int) -> Iterator[Integers]:
    """For each generation, three different partners of each member, as columns (3, runs, size)."""
    rounds = rounds_ahead(search, size)
    return endless(lambda: columns(three_others(search.random, size, rounds), search.runs, size))


def binomial_draws(search: Search, size: int, rate: float) -> Iterator[Mask]:
    """For each generation, which coordinates keep the parent's value, (variables, runs, size)."""
    shape, limit = (search.variables, rounds_ahead(search, size), size), round(256 * rate)
    return endless(lambda: np.ascontiguousarray(crossover_draws(search.random, *shape) >= limit))


def kept_coordinates(search: Search, rates: Floats) -> Mask:
    """The same for one generation, whose members each have their own rate, (runs, size)."""
    draws = crossover_draws(search.random, search.variables, 1, rates.shape[1])[0]
    kept: Mask = draws >= (256 * rates + 0.5).astype(np.int16)
    return kept


def exponential_draws(search: Search, size: int, rate: float) -> Iterator[Mask]:
    """As `binomial_draws`, where the mutant gives one stretch that goes on with this chance."""
    variables, rounds = search.variables, rounds_ahead(search, size)
    reached = rate ** np.arange(variables)  # the chance of each place in the stretch

    def kept() -> Mask:
        starts = search.random.integers(variables, rounds, 1, size)
        places = (np.arange(variables)[:, None, None] - starts) % variables
        found: Mask = search.random.uniform(rounds, 1, size) >= reached[places]
        return found

    return endless(kept)


def trial_points(
    x: Floats,
    pool: Floats,
    base: Integers,
    pair: Integers,
    weights: Floats | float,
    pulls: Floats | float | None = None,
    kept: Mask | None = None,
) -> Floats:
    """Mutate and cross over: base + F (first - second), but the parent's x where it is `kept`.

    `base` and `pair` (2, runs, members) are columns of `pool`. With `pulls`, a mutant starts only
    that share of the way from x to its base. `base` may be one column for each run, (runs, 1).
    `weights` and `pulls` may be numbers, or anything else that broadcasts to the shape of x.
    """
    if (
        engine.kernels  # whose loops do not broadcast
        and getattr(weights, "shape", ()) == (members := x.shape[1:])
        and (pulls is None or getattr(pulls, "shape", ()) in (members, x.shape))
    ):
        out = np.empty(x.shape)
        engine.kernels.trial_points(x, pool, base, pair, weights, pulls, kept, out)
        return out
    trial = pick(pool, pair[0])
    trial -= pick(pool, pair[1])
    trial *= weights
    trial += pick(pool, base) if pulls is None else along_line(x, pick(pool, base), pulls)
    if kept is not None:
        np.putmask(trial, kept, x)
    return trial


def three_others(random: Streams, size: int, rounds: int) -> Integers:
    """For each round, each member's three partners, which all differ: (rounds, 3, runs, size).

    The partners are three rotations of the population, which is far cheaper than a draw each.
    """
    offsets = random.integers(np.array([size - 1, size - 2, size - 3])[:, None, None], 3, rounds)
    first, second, third = offsets
    # Each draw skips the offsets that are already taken.
    second += second >= first
    third += third >= np.minimum(first, second)
    third += third >= np.maximum(first, second)
    return _rotations(size)[offsets.transpose(2, 0, 1)]


@lru_cache(maxsize=8)
def _rotations(size: int) -> Integers:
    """Row k holds each member's neighbour k + 1 places on."""
    return sliding_window_view(np.tile(np.arange(size), 2)[1:], size)


def crossover_draws(random: Streams, variables: int, rounds: int, size: int) -> NDArray[np.int16]:
    """A coordinate comes from the mutant where its draw is below 256 times the crossover rate.

    The draws are (rounds, variables, runs, size). One of each member's is negative.
    """
    draws = random.bytes(variables, rounds * size).astype(np.int16)
    forced = random.integers(variables, rounds * size).ravel()
    draws.reshape(-1, copy=False)[forced * forced.size + np.arange(forced.size)] = -1
    return draws.reshape(variables, -1, rounds, size).transpose(2, 0, 1, 3)


def pull_inside(trial: Floats, parent: Floats, box: Box, shares: Floats | None = None) -> Floats:
    """Put each coordinate that left the box its share of the way from the bound to its parent.

    By default that is halfway, as clipping them all piles the members up on the bounds. A few
    members do stop there, as many optima do. `shares` has the shape of `trial`.
    """
    shares = _halfway(trial.shape) if shares is None else shares
    if engine.kernels:
        out = np.empty(trial.shape)
        engine.kernels.pull_inside(trial, parent, box.lower, box.upper, shares, out)
        return out
    inside = box.clip(trial)
    if (places := (inside != trial).ravel().nonzero()[0]).size:
        share = shares.take(places)
        moved = (1 - share) * inside.take(places) + share * parent.take(places)
        inside.reshape(-1, copy=False)[places] = moved
    return inside


@lru_cache(maxsize=8)
def _halfway(shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(0.5 * (np.arange(shape[2]) % CLIPPED_EVERY > 0), shape).copy()


class SuccessHistory:
    """The recent means of the settings that made better points (Tanabe and Fukunaga, 2013)."""

    def __init__(self, runs: int) -> None:
        self._means = np.array(SLOTS).T[:, None, :].repeat(runs, axis=1)  # (2, runs, slots)
        self._generation = 0

    def keep(self, rows: Mask) -> None:
        self._means = self._means[:, rows]

    def jitters(self, random: Streams, generations: int, size: int) -> Floats:
        """Cauchy deviations for F and normal ones for the rate, (generations, 2, runs, size)."""
        cauchy = np.tan(np.pi * (random.uniform(generations, size) - 0.5))
        return SPREAD * np.stack((cauchy, random.normal(generations, size)), axis=1)

    def settings(self, jitter: Floats) -> Floats:
        """F and the rate for each member, (2, runs, size). Members take the slots in turn."""
        first = self._generation % len(SLOTS)
        slots = np.arange(first, first + jitter.shape[2])
        settings: Floats = self._means.take(slots, axis=2, mode="wrap")
        settings += jitter
        np.abs(settings[0], out=settings[0])
        np.minimum(np.maximum(settings, 0.0, out=settings), 1.0, out=settings)
        return settings

    def learn(self, settings: Floats, gains: Floats) -> None:
        """Overwrite the oldest slot with means weighted by each trial's gain, (runs, size)."""
        terms = np.empty((2, *settings.shape))  # (numerator or denominator, F or rate, ...)
        np.multiply(settings[0], gains, out=terms[1, 0])
        terms[1, 1] = gains
        np.multiply(terms[1], settings, out=terms[0])
        sums = np.add.reduce(terms, axis=3)
        means = sums[0] / sums[1]  # F's is a Lehmer mean
        slot = self._means[:, :, self._generation % LEARNING_SLOTS]
        np.copyto(slot, means, where=np.isfinite(means))
        self._generation += 1


def cauchy_between(centres: Floats, low: Floats | float, high: float, uniform: Floats) -> Floats:
    """Cauchy numbers of the scale SPREAD, as if redrawn until they lie between `low` and `high`."""
    first = np.arctan((low - centres) / SPREAD)
    last = np.pi / 2 if high == np.inf else np.arctan((high - centres) / SPREAD)
    drawn: Floats = centres + SPREAD * np.tan(first + uniform * (last - first))
    return drawn


def lehmer_mean(settings: Floats, weights: Floats) -> Floats:
    """Σ w s² / Σ w s over the last axis; NaN where that has no value."""
    weighted = weights * settings
    means: Floats = np.add.reduce(weighted * settings, axis=-1) / np.add.reduce(weighted, axis=-1)
    return means
