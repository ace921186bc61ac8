"""All that a solver sees of a problem: a box, random numbers, and a way to evaluate points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from cgo_cli import feasibility
from cgo_cli.arrays import TINY, Floats, Integers, Mask
from cgo_cli.evaluation.search.box import Box, Transform
from cgo_cli.evaluation.search.budget import FEASIBLE_SHARE, SPREAD, Budget
from cgo_cli.evaluation.search.outcome import ProofState
from cgo_cli.evaluation.search.population import Population
from cgo_cli.evaluation.search.streams import Streams

# From points, which of them count, and their runs' numbers in the batch.
Evaluate = Callable[[Floats, Mask | None, Integers], Population]


@dataclass(frozen=True)
class Search:
    """Runs on one problem. Points are (variables, runs, members), in `box`.

    The evaluator snaps discrete variables to their grids, so a solver may treat them as real.
    """

    box: Box
    step: Floats  # (variables,): 0 if continuous, else the grid is lower + (k + 1/2) * step
    start: Floats | None  # (variables,): the user's guess
    inequalities: int
    equalities: int
    equality_tolerance: float
    random: Streams
    _budget: Budget
    _evaluate: Evaluate
    _numbers: Integers  # of each row's run in the whole batch, rising; a run's islands share one
    permutations: tuple[slice, ...] = ()  # rows whose values are the ranks of their coordinates
    parallel: int = 1  # so many points in one call take no longer than one
    # The Jacobian of f, g..., h... at a point of the untransformed search, if the problem has it.
    gradients: Callable[[Floats], Floats | None] | None = None
    known: Population | None = None  # earlier designs, as points of the untransformed search
    _islands: int = 1
    _units: Floats | float = 1.0
    _transform: Transform | None = None
    _true: "Search | None" = None  # what `_transform` was applied to

    @property
    def variables(self) -> int:
        return len(self.step)

    @property
    def runs(self) -> int:
        return len(self._numbers)

    @property
    def budget(self) -> int:
        return self._budget.limit

    @property
    def used(self) -> Integers:
        """Evaluations so far, (runs,)."""
        return self._budget.used[self._numbers]

    @property
    def active(self) -> Mask:
        """Which runs may still evaluate, (runs,)."""
        return self._budget.going[self._numbers]

    @property
    def running(self) -> bool:
        """Whether any run may still evaluate."""
        return self._budget.least_allowance > 0 or any(self.active.tolist())

    def evaluate(self, x: Floats, counted: Mask | None = None) -> Population:
        """Evaluate the points at `counted` (runs, members), or all, as far as budgets allow.

        Points are clipped to the box first. Those left out come back with values of +inf.
        """
        if self._transform is None:
            if self._islands == 1:
                return self._evaluate(x, counted, self._numbers)
            return self._evaluate_islands(x, counted)
        inside = self.box.clip(x)
        points = self._evaluate_islands(self._transform.outward(inside), counted)
        points.x[:] = inside
        return points

    def show_constraints_where_undefined(self) -> None:
        """From now on, an undefined point keeps the constraints that are finite there."""
        self._budget.shows_constraints = True

    def transformed(self, rows: Integers) -> "Search":
        """Search these variables by their size, in a box within ±1. Their grids do not show."""
        if not rows.size:
            return self
        transform, step = Transform(self.box, rows, self.start), self.step.copy()
        step[rows] = 0.0
        start = None if self.start is None else transform.inward(self.start[:, None, None])[:, 0, 0]
        return replace(
            self, box=transform.box, step=step, start=start, _transform=transform, _true=self
        )

    def scaled(self, units: Floats) -> "Search":
        """This untransformed search, with its continuous variables in these powers of two."""
        by, reach = units[:, None, None], np.abs([self.box.lower, self.box.upper]).max()

        def rescale(
            evaluate: Evaluate, x: Floats, counted: Mask | None, runs: Integers
        ) -> Population:
            points = evaluate(x * by, counted, runs)
            points.x[:] /= by
            return points

        box = Box(*((end / by).clip(-reach, reach) for end in (self.box.lower, self.box.upper)))
        given = self.gradients

        def gradients(x: Floats) -> Floats | None:
            return None if not given or (found := given(x * units)) is None else found * units

        return replace(self.wrapped(rescale), box=box, gradients=given and gradients, _units=by)

    def untransformed(self) -> "Search":
        """The true coordinates, in which linear constraints are linear and the box may be vast."""
        true = self._true or self
        return replace(
            self, box=true.box, step=true.step, start=true.start, _transform=None, _true=None
        )

    def outward(self, x: Floats) -> Floats:
        """Turn points of this search into those of the untransformed one."""
        return x if self._transform is None else self._transform.outward(x)

    def inward(self, x: Floats) -> Floats:
        """The reverse of `outward`."""
        return x if self._transform is None else self._transform.inward(x)

    def wrapped(
        self, wrapper: Callable[[Evaluate, Floats, Mask | None, Integers], Population]
    ) -> "Search":
        """This search with its points going to `wrapper`, which is also given the old way."""
        return replace(self, _evaluate=partial(wrapper, self._evaluate))

    def filled(self, members: int) -> int:
        """So many members, or the few more that take no longer."""
        return -(-members // self.parallel) * self.parallel

    def _evaluate_islands(self, x: Floats, counted: Mask | None) -> Population:
        """The evaluator sees the members of a run's islands in one row."""
        runs = self._numbers[:: self._islands].copy()
        shape = (len(runs), self._islands * x.shape[2])
        if counted is not None:
            counted = np.broadcast_to(counted, x.shape[1:]).reshape(shape)
        points = self._evaluate(x.reshape(len(x), *shape), counted, runs)
        return points.like(points.data.reshape(len(points.data), *x.shape[1:]))

    def excess(self, constraints: Floats) -> Floats:
        """How far each of the rows g..., h... is from being met."""
        return feasibility.excesses(constraints, self.inequalities, self.equality_tolerance)

    def subset(self, runs: Sequence[int] | Integers) -> "Search":
        """Some of the runs, in rising order. A run's random numbers start again from its seed."""
        random = Streams([self.random.seeds[run] for run in runs])
        return replace(self, random=random, _numbers=self._numbers[runs])

    def branch(self, purpose: str, *counters: int, islands: int = 1) -> "Search":
        """The same runs with other random numbers. Each may be split into rows on one budget."""
        random = self.random.branch(purpose, *counters, islands=islands)
        numbers = self._numbers.repeat(islands)
        return replace(self, random=random, _numbers=numbers, _islands=self._islands * islands)

    def stop(self, reason: str, runs: Mask | None = None) -> None:
        """End the chosen runs, or all, before their budget is spent."""
        self._budget.stop(reason, self._chosen(True if runs is None else runs))

    def note(self, text: str, runs: Mask | None = None) -> None:
        """Tell the user something about the chosen runs, or all, once."""
        for run in self._chosen(True if runs is None else runs):
            if text not in (notes := self._budget.diagnostics[run].notes):
                notes.append(text)

    def report_multipliers(self, multipliers: Floats | None, runs: Mask | bool = True) -> None:
        """Show (inequalities + equalities, runs) estimates, for L = f + λ·g + μ·h."""
        for row in np.ravel(runs).nonzero()[0].tolist():
            diagnostics = self._budget.diagnostics[self._numbers.item(row)]
            diagnostics.multipliers = (
                None if multipliers is None else tuple(multipliers[:, row].tolist())
            )

    def report_proof(self, proof: ProofState) -> None:
        """Show how far the optimum of these runs has been bounded."""
        for run in self._chosen(True):
            self._budget.diagnostics[run].proof = proof

    def record(self, **values: ArrayLike) -> None:
        """Offer numbers for curves: one for all runs, or (runs,), or (runs, members) to average."""
        budget = self._budget
        for name, value in values.items():
            if budget.charged >= budget.recorder.asleep.get(name, 0) and any(
                due := self._due(name)
            ):
                budget.recorder.add(name, self._numbers[:: self._islands], due, budget.used, value)

    def show(self, population: Population, share_of: int | None = None) -> None:
        """Offer the current population for plots. Most calls cost next to nothing.

        The feasible share is that of the first `share_of` members, or of all.
        """
        budget = self._budget
        if budget.charged >= budget.recorder.asleep.get(SPREAD, 0) and any(self._due(SPREAD)):
            widths = np.maximum(self.box.width, TINY)
            deviations = (population.x / widths).std(axis=2, keepdims=True)
            violation = population.violation[:, :share_of]
            known = ~np.isnan(violation)  # a user's solver may show points that it never evaluated
            feasible = (violation == 0).sum(axis=1) / known.sum(axis=1)
            self.record(**{SPREAD: deviations}, **{FEASIBLE_SHARE: feasible} if known.any() else {})
        if not budget.watched:
            return
        for run in np.unique(self._numbers):
            rows, diagnostics = self._numbers == run, budget.diagnostics[run]
            if budget.going[run] or diagnostics.population is None:
                x = self._units * self.outward(population.x[:, rows])
                diagnostics.population = x.reshape(self.variables, -1)

    def _due(self, name: str) -> Mask:
        budget, runs = self._budget, self._numbers[:: self._islands]
        return budget.recorder.due(name, runs, budget.used, budget.going, budget.charged)

    def _chosen(self, runs: Mask | bool) -> Integers:
        return self._numbers.compress(np.broadcast_to(runs, self.runs))
