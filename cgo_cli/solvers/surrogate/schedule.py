"""Which kind of point is called next.

Nothing depends on the budget, so a longer run begins as a shorter one does, and can use its log.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cgo_cli.arrays import TINY, Floats
from cgo_cli.evaluation.search.outcome import CONVERGED
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Parameters
from cgo_cli.solvers.nlp import sqp
from cgo_cli.solvers.nlp.bundle import descend_over_kinks
from cgo_cli.solvers.nlp.probe import Probe, Spent
from cgo_cli.solvers.sqp_de.incumbent import LESS_VIOLATION
from cgo_cli.solvers.sqp_de.local import FirstDescent
from cgo_cli.solvers.sqp_de.parameters import SqpDeParameters
from cgo_cli.solvers.sqp_de.run import PortfolioRun
from cgo_cli.solvers.sqp_de.schedule import run_portfolio
from cgo_cli.solvers.sqp_de.variables import scalings
from cgo_cli.solvers.surrogate import exploration
from cgo_cli.solvers.surrogate.archive import Archive
from cgo_cli.solvers.surrogate.rbf import LOCAL, RbfModel
from cgo_cli.solvers.surrogate.trust_region import FIRST_RADIUS, Neighbour, TrustRegion

MOST_VARIABLES, MOST_CALLS = 100, 1000  # beyond either, sqp-de takes over
MOST_SPARE = 8  # points of the first design, beyond those that a linear model needs
SMALL, SLOW = 3e-3, 0.01  # a gain for each call: of f, and of such a small gain
LOCAL_SHARES = 0.2, 0.9  # of the calls, at least and at most
SQP_SHARE, SQP_FAVOUR = 0.4, 10  # its least share, and a factor on its gains
LOCAL_MEMORY, OTHER_MEMORY = 4, 10  # calls, over which gains are averaged
HOME_CALLS, RIVAL_CALLS = 5, 4  # for each variable, after which a trust region ends
RIVAL_TURN, NEIGHBOUR_TURN = (0.3, 0.3), (0.8, 0.7)  # a chance, while the local share is below this
TREND_CHANCE = 0.4
KINK_CALLS = 10  # for each variable, between two looks for a kink
HOPELESS_LEVEL = 0.2  # of the way to go, for a rival that only adapts to a discrete change
MET, SETTLING, HOPELESS = 0.03, 0.05, 0.01  # a distance, a radius, and a share of the way to go


def run_surrogate(search: Search, _: Parameters) -> None:
    archive = Archive(search)
    search_on_models(archive, MOST_CALLS)
    if search.running:
        why = f"After {MOST_CALLS:,} calls, models cost more than they gain"
        if not 0 < archive.variables <= MOST_VARIABLES:
            why = f"Models need 1 to {MOST_VARIABLES} free variables"
        search.note(f"{why}, so sqp-de takes over.")
        hand_over(search, archive)


def hand_over(search: Search, archive: Archive) -> None:
    """Let sqp-de go on from the best call."""
    # A start would set the units of unbounded variables, which sqp-de is better at measuring.
    is_bounded = search.untransformed().box is search.box
    if is_bounded or search.start is not None:
        search = replace(search.untransformed(), start=archive.best_point)
    run_portfolio(search, SqpDeParameters())


def search_on_models(archive: Archive, patience: int) -> None:
    """Go on until so many calls in a row have gained little."""
    search, variables = archive.search, archive.variables
    random = search.random.generator(0)
    if not 0 < variables <= MOST_VARIABLES:
        return
    search.show_constraints_where_undefined()
    given = np.empty((0, variables))
    if search.start is not None:
        given = archive.snapped(archive.scaled(search.start[:, None, None]))
        given = given[archive.distances(given)[0] > 1e-12]
    wanted = variables + 2 + min(variables, MOST_SPARE)
    # The calls of a descent lie too close together to stand in for the first design.
    before = len(archive) if search.known is None else 0
    while _goes_on(search) and (len(given) or len(archive) - before < variables + 2):
        count = search.filled(max(wanted - len(archive) + before, 1)) - len(given)
        design = np.vstack((given, exploration.latin_hypercube(archive, random, count)))
        archive.evaluate(design)
        given = given[:0]
        if len(archive) < variables + 2 and archive.guide is not None and search.running:
            descend(archive, archive.guide)
    if _goes_on(search):
        SurrogateRun(archive, random).search(patience)


def descend(archive: Archive, start: Floats | None) -> None:
    """Make the first descent of sqp-de. Where f is undefined, the constraints lead the way."""
    search = replace(archive.search.untransformed(), start=start)
    run = PortfolioRun(scalings(search), 0, SqpDeParameters())
    run.give_turn(FirstDescent, search.budget)


def _goes_on(search: Search) -> bool:
    return search.running and search.used.item() < MOST_CALLS


class SurrogateRun:
    """`home` is the local search at the best call, and `rival` one elsewhere.

    Calls are shared between `home` and all else by what each has gained lately.
    """

    def __init__(self, archive: Archive, random: np.random.Generator) -> None:
        self._archive, self._random = archive, random
        self._home: TrustRegion | None = TrustRegion(archive, archive.best, random, FIRST_RADIUS)
        self._rival: TrustRegion | None = None
        self._polished: TrustRegion | None = None
        self._tried: list[Floats] = []  # where rivals began and ended
        # The discrete values that local searches have had.
        self._held = {self._levels(archive.points[archive.best])}
        self._crossed: set[int] = set()  # calls at which kinks have been looked for
        self._spread = float(np.ptp(np.quantile(archive.values[:, 0], [0.0, 0.5])))
        self._local_gain, self._other_gain = self._spread / 10, self._spread / 50

    def search(self, patience: int) -> None:
        archive, search = self._archive, self._archive.search
        bar, end = (np.inf, np.inf), np.inf
        next_look = interval = KINK_CALLS * (archive.variables + 2)
        while _goes_on(search) and search.used.item() < end:
            if (violation := archive.violations.item(archive.best), self._f) < bar:
                bar = (LESS_VIOLATION * violation, self._f - self._small)
                end = search.used.item() + patience
            if search.used.item() > next_look and search.inequalities and not search.equalities:
                self._cross_kinks()
                next_look = search.used.item() + interval
                continue
            home, most = self._home, HOME_CALLS * (self._archive.variables + 2)
            slow = home and (home.calls > most or self._local_gain < SLOW * self._small)
            if home and (home.ended or (slow and not self._levels_left)):
                self._polish(home)
            else:
                self._call(home)

    @property
    def _f(self) -> float:
        return self._archive.values.item(self._archive.best, 0)

    @property
    def _small(self) -> float:
        return SMALL * min(self._spread, max(abs(self._f), 1e-3 * self._spread))

    @property
    def _local_share(self) -> float:
        share = self._local_gain / (self._local_gain + self._other_gain + self._small + TINY)
        return min(max(share, LOCAL_SHARES[0]), LOCAL_SHARES[1])

    @property
    def _levels_left(self) -> bool:
        """Whether a discrete variable's next value is being tried, or is still to be."""
        return bool(self._rival and self._rival.holds) or len(self._neighbours()) > 0

    def _call(self, home: TrustRegion | None) -> None:
        """Call as many points as the problem takes at once."""
        archive, best, f = self._archive, self._archive.best, self._f
        regions: list[TrustRegion | None] = []
        for _ in range(archive.search.parallel):
            region, point = self._proposal(home, regions)
            if point is not None:
                regions.append(region)
                archive.pending.append(point)
            elif region is None:
                break
        if not regions:
            if region is None:
                archive.search.stop(CONVERGED)
            return
        for region, call in zip(regions, archive.evaluate(np.array(archive.pending)), strict=True):
            gain = region.learn(call) if region else 0.0
            if region and region is home:
                self._local_gain += (gain - self._local_gain) / LOCAL_MEMORY
                continue
            gain = max(f - self._f, 0.0) if call == archive.best else 0.0
            self._other_gain += (gain - self._other_gain) / OTHER_MEMORY
            if call == archive.best:
                self._move_home(region, archive.points[best])
                self._local_gain = max(self._local_gain, gain, self._small)

    def _proposal(
        self, home: TrustRegion | None, busy: list[TrustRegion | None]
    ) -> tuple[TrustRegion | None, Floats | None]:
        archive, random, share = self._archive, self._random, self._local_share
        if home and home not in busy and (random.random() < share or archive.search.parallel > 1):
            return home, home.propose()
        point = home.spreading_point() if home and busy and random.random() < share / 2 else None
        chance, below = NEIGHBOUR_TURN if self._levels_left else RIVAL_TURN
        waiting = share < below and not (self._rival and self._rival in busy)
        if point is None and waiting and random.random() < chance:
            rival = self._next_rival()
            if (point := rival.propose()) is not None:
                return rival, point
        moves = [exploration.trend_point] if random.random() < TREND_CHANCE else []
        for move in (*moves, exploration.hop, exploration.hop, exploration.remote_point):
            point = move(archive, random) if point is None else point
        return None, point

    def _move_home(self, finder: TrustRegion | None, before: Floats) -> None:
        archive = self._archive
        far = float(np.abs(archive.points[archive.best] - before).max())
        if finder:
            self._home, self._rival, finder.holds = finder, None, False
        elif not self._home or far > self._home.radius:
            self._home = TrustRegion(archive, archive.best, self._random, far / 2)
        self._home.centre = archive.best
        self._held.add(self._levels(archive.points[archive.best]))
        archive.search.report_multipliers(None)

    def _next_rival(self) -> TrustRegion:
        """The same as before, until it meets another search or cannot hope to win."""
        archive, rival, best = self._archive, self._rival, self._archive.points[self._archive.best]
        neighbours = self._neighbours()
        if rival and (rival.holds or not len(neighbours)):
            way = archive.values[rival.centre, 0] - self._f
            met = np.abs(rival.point - [best, *self._tried[:-1]]).max(axis=1).min() < MET
            hopeless = rival.radius < SETTLING and 0 < rival.promised < HOPELESS * way
            hopeless |= rival.holds and abs(rival.promised) < HOPELESS_LEVEL * way
            spent = rival.radius < MET / 10 or rival.calls > RIVAL_CALLS * (archive.variables + 2)
            if not (met or spent or (hopeless and rival.calls > 3)):
                return rival
            self._tried.append(rival.point)
        if len(neighbours):
            model = RbfModel(archive, best, FIRST_RADIUS, LOCAL)
            changed = neighbours[model.predict(neighbours)[:, 0].argmin()]
            self._held.add(self._levels(changed))
            self._tried.append(changed)
            self._rival = Neighbour(archive, changed, self._random)
            return self._rival
        start = exploration.other_start(archive, self._random, self._tried)
        self._tried.append(archive.points[start])
        far = float(np.abs(archive.points[start] - best).max())
        self._rival = TrustRegion(archive, start, self._random, 0.3 * far)
        return self._rival

    def _neighbours(self) -> Floats:
        """The best call with one discrete variable a step away, where no rival has held it yet."""
        archive, best = self._archive, self._archive.points[self._archive.best]
        if archive.discrete.all() or not archive.steps.any():
            return np.empty((0, len(best)))
        steps = np.diag(archive.steps)[archive.steps > 0]
        points = archive.snapped(best + np.vstack((steps, -steps)))
        return points[[self._levels(point) not in self._held for point in points]]

    def _levels(self, point: Floats) -> bytes:
        return point[self._archive.discrete].round(9).tobytes()

    def _cross_kinks(self) -> None:
        """Smooth models creep where a constraint is the largest of many."""
        archive, first = self._archive, self._archive.best
        if first in self._crossed:
            return
        search = archive.search.untransformed()
        ends = search.box.lower[:, 0, 0], search.box.upper[:, 0, 0]
        descend_over_kinks(Probe(search, archive.member(first), *ends, search.budget), self._random)
        self._crossed |= {first, archive.best}
        if archive.best != first:
            self._move_home(None, archive.points[first])

    def _polish(self, home: TrustRegion) -> None:
        """SQP finishes the trust region's work. Once it gains little, other calls go in between."""
        archive, self._home, first = self._archive, None, self._archive.best
        search, last = archive.search.untransformed(), self._f

        def between_steps() -> None:
            nonlocal last
            calls = 1 if search.gradients else len(probe.free) + 1
            if probe.gradients and not archive.violations[archive.best]:
                gain, last = max(last - self._f, 0.0) / calls, self._f
                self._local_gain = (self._local_gain + gain) / 2
                rest = self._other_gain + self._small + TINY
                share = max(SQP_FAVOUR * self._local_gain / rest, SQP_SHARE)
                for _ in range(round(calls * (1 / share - 1) / search.parallel)):
                    if search.running and not self._home:
                        self._call(None)
            if self._home:
                raise Spent

        if home is not self._polished:
            ends = search.box.lower[:, 0, 0], search.box.upper[:, 0, 0]
            probe = _Pausing(search, archive.member(home.centre), *ends, search.budget)
            probe.pause, reach = between_steps, min(max(3 * home.radius, 0.01), SETTLING)
            found = sqp.descend(probe, np.inf, reach, sqp.ITERATIONS)
            if found.multipliers is not None and found.best.key[1] <= self._f + SLOW * self._small:
                search.report_multipliers(found.multipliers[:, None])
            # Differences fail on rounded or noisy values, where the models can still go on.
            moved = np.abs(archive.points[archive.best] - archive.points[first]).max() > 1e-5
            if not (self._home or moved or home.ended):
                self._home = self._polished = home
                home.calls = 0
        self._local_gain = max(self._local_gain, self._small) if self._home else 0.0


class _Pausing(Probe):
    """Gives others a turn before each Jacobian."""

    pause: Callable[[], None]

    def jacobian(self, x: Floats, scale: Floats) -> Floats:
        self.pause()
        return super().jacobian(x, scale)
