"""The ways in which `structured` goes on from its first answer, each a short turn at a time."""

import math
import time
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from cgo_cli.arrays import Floats
from cgo_cli.feasibility import DEFAULT_GAP, feasible_first
from cgo_cli.structured import messages
from cgo_cli.structured.backends import Backends
from cgo_cli.structured.incumbent import SAME
from cgo_cli.structured.messages import Limits, Message
from cgo_cli.structured.run import StructuredRun

GAP, LEAST_GAP = 1e-6, 1e-9  # at which a backend's search ends: of |f|, and of f's typical size
GAP_SHARE = 0.9  # of a gap that the user asks for; the rest is for making SCIP's point feasible
STRICT_TOLERANCE, EDGE = 1e-9, 1e-7  # for a second search, if the first leaves a gap
BIG_M = 1e5  # a spread of a row's numbers at which a nearly whole variable is as good as free
FIRST_BOX = 1e2  # times the relaxation's largest value
LINEAR_NODES = 20_000
FIRST_NODES = 50  # of a turn; each has twice as many as the last
SMALL_WORK, LARGE_WORK = 12_000, 200_000  # for a proof that nobody asked for, as in `Limits`
SUBPROBLEM_NODES, FIRST_POINT_NODES = 200, 2_000
FIRST_FREE, RESIZING = 0.25, 1.4  # the share of variables in a neighbourhood, and its factor
SHAKE_EXPONENTS = -2.0, -0.3  # of 10: a shake is 1% to 50% of the way to a random point
EVOLUTION_VARIABLES = 300
EVOLUTION_BUDGETS, REFUTING_BUDGET = (4_000, 20_000), 1_000
SEEDS_APART = 1_000_003  # so that no inner run repeats that of a neighbouring seed
PROBES, SMALLEST_SHARE = 2_000, 1e-15  # points, and the share of a range by which they are apart


class Method(ABC):
    """Without a time limit it has `turns` in each round, until `patience` in a row gain nothing."""

    backend: ClassVar[str]
    turns: ClassVar = 1
    patience: float = 1

    def __init__(self, run: StructuredRun) -> None:
        self.run, self.done = run, False

    @property
    def ready(self) -> bool:
        return not self.done

    @abstractmethod
    def improve(self) -> None:
        """Take one turn."""


class BranchAndBound(Method):
    """HiGHS where the translation is linear, and else SCIP, whose tree lasts from turn to turn."""

    backend, patience = "Branch and bound", math.inf  # its work is limited instead

    def __init__(self, run: StructuredRun) -> None:
        super().__init__(run)
        self.ending: str | None = None
        self._nodes, self._is_strict, self._is_trusted = FIRST_NODES, False, False
        self._linear = self._begun = False
        self._resolution = self._own_f = math.inf
        self._other_bound = -math.inf  # the best that does not rest on the backend's tolerances
        self._work = SMALL_WORK if run.is_small else LARGE_WORK
        self._most_work = math.inf if run.must_prove or run.has_time_limit else self._work

    @property
    def reached_node_limit(self) -> bool:
        return self.ending == messages.STOPPED and not self.run.has_time_limit

    def improve(self) -> None:
        run, incumbent = self.run, self.run.incumbent
        if not self._begun:
            self._begin()
        self._check_trust()
        gains = incumbent.gains
        last = self._search(run.turn_seconds(1.0 if self._linear else 0.15))
        if incumbent.gains > gains:
            self._most_work = max(self._most_work, last.work + self._work)
        elif last.work > self._most_work and not incumbent.feasible:
            self._most_work = min(2 * self._most_work, LARGE_WORK)
        self._nodes *= 2
        self._check_trust()  # again, since it depends on the best point
        self.hear(last._replace(x=None))
        self.ending = last.ending
        self.done = last.ending != messages.STOPPED or self._linear or last.work > self._most_work
        if last.ending == messages.UNBOUNDED:
            incumbent.explain_gap("the objective seems to be unbounded")
        elif last.ending == messages.SOLVED and self._is_trusted and not incumbent.is_proved:
            self._after_a_gap_is_left()

    def hear(self, latest: Message) -> None:
        if latest.x is not None:
            self._own_f = min(self._own_f, self.run.incumbent.offer(latest.x)[1])
        if self._is_trusted:
            self.run.incumbent.raise_bound(latest.bound - self._resolution)

    def _after_a_gap_is_left(self) -> None:
        """The backend has finished, so its tolerances stand between its bound and our point."""
        run, incumbent = self.run, self.run.incumbent
        if incumbent.proof.refutation:
            return
        if self._resolution > (1 - GAP_SHARE) * incumbent.wanted_gap * abs(incumbent.f):
            blur = f"{self._resolution:.1g}"
            incumbent.explain_gap(f"SCIP cannot tell values of f apart within {blur}")
        else:
            incumbent.explain_gap("SCIP's best point is feasible only within its tolerances")
        if not self._is_strict:
            self._is_strict, self.done, self._own_f = True, False, math.inf
            if run.child.call(Backends.leave_out_edges, EDGE):
                run.search.note(
                    f"The bound leaves out points within {EDGE:g} of the open side of a jump."
                )

    def _check_trust(self) -> None:
        run, incumbent = self.run, self.run.incumbent
        distrust = run.child.call(
            Backends.why_untrusted, incumbent.f, max(incumbent.wanted_gap, DEFAULT_GAP)
        )
        if distrust:
            place, _ = run.place_of(distrust.node)
            incumbent.explain_gap(f"SCIP cannot be trusted where {distrust.cause}{place}")
            if self._is_trusted:
                incumbent.lower_bound_to(self._other_bound)
        elif not self._is_trusted:
            incumbent.explain_gap("")
            self._other_bound = incumbent.proof.bound
        self._is_trusted = distrust is None

    def _begin(self) -> None:
        """A big M shrinks to fit the bounds that a first feasible point's f gives the variables."""
        run, child, incumbent = self.run, self.run.child, self.run.incumbent
        self._begun, self._linear = True, child.call(Backends.is_linear)
        if child.call(Backends.spread) > BIG_M and run.discrete.any():
            lower, upper = run.box
            if not incumbent.feasible and run.shape.linear:
                relaxed = child.call(Backends.descend, incumbent.x, np.zeros_like(run.discrete)).x
                reach = FIRST_BOX * max(np.abs(relaxed).max(), 1.0)
                child.call(Backends.confine, lower.clip(min=-reach), upper.clip(max=reach))
                self._search(run.turn_seconds(0.3), FIRST_NODES)
            cutoff = incumbent.f + SAME * abs(incumbent.f)
            child.call(Backends.confine, *child.call(Backends.box, cutoff) or (lower, upper))
        self._resolution = child.call(Backends.resolution)
        incumbent.raise_bound(child.call(Backends.plain_bound))

    def _search(self, seconds: float, nodes: int = 0) -> Message:
        run, incumbent = self.run, self.run.incumbent
        if not nodes:
            nodes = self._nodes
            if run.has_time_limit or (self._linear and run.must_prove):
                nodes = -1
            elif self._linear:
                nodes = LINEAR_NODES
        tolerance = STRICT_TOLERANCE if self._is_strict else messages.TOLERANCE
        # SCIP's heuristics need a point of its own, so a cutoff comes only from a better one.
        behind = incumbent.f < self._own_f - SAME * abs(incumbent.f) and self._nodes > FIRST_NODES
        cutoff = incumbent.f if behind else math.inf
        gap = GAP_SHARE * incumbent.wanted_gap if run.must_prove else GAP
        limits = Limits(gap, LEAST_GAP * incumbent.f_unit, tolerance, seconds, nodes, cutoff)
        limits = limits._replace(work=self._most_work)
        run.child.answer = self.hear
        # A start helps SCIP to better points, but can stall its bound, as on g21.
        start = incumbent.x if incumbent.feasible and not run.must_prove else None
        last = run.child.call(Backends.branch_and_bound, limits, start)
        run.polish(last.x)
        return last


class FirstPoint(Method):
    """SCIP with its emphasis on feasibility, for as long as a model with integers has no point."""

    backend, patience = "SCIP", 3

    @property
    def ready(self) -> bool:
        run = self.run
        return (
            not (self.done or run.incumbent.feasible or run.shape.linear)
            and run.discrete.any().item()
        )

    def improve(self) -> None:
        run = self.run
        seconds = run.turn_seconds(0.15)
        nodes = -1 if seconds < math.inf else FIRST_POINT_NODES
        run.child.answer = id
        last = run.child.call(
            Backends.any_point, Limits(GAP, LEAST_GAP, seconds=seconds, nodes=nodes)
        )
        self.done = last.x is not None or last.ending != messages.STOPPED
        run.polish(last.x)


class Restarts(Method):
    """Descents from random points, and from changed copies of the best (Wales and Doye, 1997)."""

    backend, turns, patience = "Ipopt", 4, 24

    def __init__(self, run: StructuredRun) -> None:
        super().__init__(run)
        self.starts = self.agreeing = 0  # from random points, and those that ended at the best f
        self._hops = False
        self.done = run.shape.linear or bool(run.formulas.formulation.permutations)

    @property
    def may_have_one_optimum(self) -> bool:
        return self.agreeing == self.starts

    def improve(self) -> None:
        run, incumbent, random = self.run, self.run.incumbent, self.run.random
        self._hops = incumbent.feasible and not self._hops and not self.may_have_one_optimum
        x, free = run.random_point(), np.ones_like(run.discrete)
        if self._hops and random.random() < 0.5:
            x = incumbent.x + (x - incumbent.x) * 10 ** random.uniform(*SHAKE_EXPONENTS)
            free = ~run.discrete
        elif self._hops:
            free = run.neighbourhood(
                free, math.ceil(len(x) * 10 ** random.uniform(*SHAKE_EXPONENTS))
            )
            x = np.where(free, x, incumbent.x)
        if (free & run.discrete).any():  # they are rounded after a descent in which they are real
            x = run.child.call(Backends.descend, x, run.discrete & ~free).x
        gains, (violation, f) = incumbent.gains, run.descend(run.formulas.allowed(x), run.discrete)
        if not self._hops:
            same = violation == 0 and f <= incumbent.f + SAME * max(abs(f), SAME)
            self.starts += 1
            self.agreeing = (self.agreeing if incumbent.gains == gains else 0) + same


class Neighbourhoods(Method):
    """Most variables stay at the best point, and SCIP solves for the rest (Danna et al., 2005)."""

    backend, turns, patience = "SCIP", 3, 12

    def __init__(self, run: StructuredRun) -> None:
        super().__init__(run)
        self._share = FIRST_FREE
        self.done = run.shape.linear or len(run.discrete) <= 2 / FIRST_FREE

    @property
    def ready(self) -> bool:
        return not self.done and self.run.incumbent.feasible

    def improve(self) -> None:
        run, incumbent = self.run, self.run.incumbent
        among = run.discrete if run.discrete.sum() > 2 else np.ones_like(run.discrete)
        fixed = among & ~run.neighbourhood(among, math.ceil(self._share * among.sum()))
        cutoff, gains = incumbent.f - DEFAULT_GAP / 10 * abs(incumbent.f), incumbent.gains
        seconds = run.turn_seconds(0.05)
        limits = Limits(
            DEFAULT_GAP, LEAST_GAP, seconds=seconds, nodes=SUBPROBLEM_NODES, cutoff=cutoff
        )
        run.child.answer = lambda latest: incumbent.offer(latest.x)
        last = run.child.call(Backends.search_fixed, incumbent.x, np.flatnonzero(fixed), limits)
        if incumbent.gains > gains:
            run.polish(incumbent.x)
        else:
            factor = 1 / RESIZING if last.ending == messages.STOPPED else RESIZING
            self._share = min(self._share * factor, 1 - FIRST_FREE / 2)


class Evolution(Method):
    """Runs of `sqp-de`, whose evaluations are inner work too."""

    backend = "sqp-de"
    patience: float = math.inf  # it has only a few runs

    def __init__(self, run: StructuredRun) -> None:
        super().__init__(run)
        budget = run.search.budget
        self._budgets = [budget // 10]
        if run.is_small:
            self._budgets = [min(budget, each) for each in EVOLUTION_BUDGETS]
        self._runs, self._has_taken_over = 0, False
        self.done = len(run.discrete) > EVOLUTION_VARIABLES

    def take_over(self) -> None:
        """Give it one run with the whole budget, as a backend has failed."""
        if not self._has_taken_over:
            self._budgets = [self.run.search.budget]
            self.done, self._has_taken_over = False, True

    def improve(self) -> None:
        budget = self._budgets.pop(0)
        self.done = not self._budgets
        self.search(budget)

    def refute(self) -> None:
        """Search from the best of many points of all sizes."""
        formulas, random, form = self.run.formulas, self.run.random, self.run.formulas.formulation
        spread = formulas.sample(random, PROBES)
        lower, upper = form.lower[:, None], form.upper[:, None]
        # A backend's tolerances hide most next to 0, next to a bound and far out.
        ends = np.where(random.random(spread.shape) < 0.5, lower, upper)
        at_zero = (random.random(spread.shape) < 1 / 3) | np.isinf(ends)
        anchors = np.where(at_zero, np.clip(0.0, lower, upper), ends)
        exponents = random.uniform(-1, 1, spread.shape)
        exponents = np.where(np.isinf(ends), exponents, exponents.clip(min=0))
        points = formulas.allowed(anchors + SMALLEST_SHARE**exponents * (spread - anchors))
        violations, values = formulas.judge(points)
        self.search(REFUTING_BUDGET, points[:, feasible_first(violations, values[0])[0]])

    def search(self, budget: int, start: Floats | None = None) -> None:
        from cgo_cli.solvers.sqp_de import SOLVER

        run = self.run
        seconds = run.turn_seconds(0.25 if run.is_small else 0.1)
        seed = run.search.random.seeds[0] + SEEDS_APART * self._runs
        search, best = run.formulas.inner_search(budget, seed, time.monotonic() + seconds, start)
        self._runs += 1
        try:
            SOLVER.run(search, SOLVER.parameters())
        except BaseException:
            if search.used[0]:
                run.incumbent.correct = None  # there is no time left for that
                run.incumbent.offer(best())
            raise
        run.polish(best())
