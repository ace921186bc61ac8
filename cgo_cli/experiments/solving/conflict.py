"""An irreducible infeasible set: constraints that clash, none of which can be left out.

QuickXplain (Junker, 2004) narrows the set. A deletion filter then asks of each member how far it
must move for the others to hold, and drops it if they clash without it.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cgo_cli.arrays import Mask
from cgo_cli.child import reusing_children
from cgo_cli.evaluation.formula_access import formulation_of
from cgo_cli.evaluation.monitor import Monitor
from cgo_cli.evaluation.run import run_batch
from cgo_cli.evaluation.search.outcome import Outcome, RunSettings
from cgo_cli.formulas.model import FormulaModel
from cgo_cli.problems.problem import ANY_FEASIBLE_POINT, Problem, formulas_of
from cgo_cli.solvers.registry import STRUCTURED, load_solver
from cgo_cli.structured.backends import Backends
from cgo_cli.structured.highs import SwitchedRows
from cgo_cli.structured.local import Simplex
from cgo_cli.workers import one_blas_thread

SECONDS, SECONDS_A_SEARCH = 60.0, 4.0
BUDGET = 20_000  # evaluations of one search


class Conflict(NamedTuple):
    """`moves` has each constraint's name, and how far it alone must move for the set to hold."""

    moves: dict[str, float]
    proved: bool = False
    why_none: str = ""


def find_conflict(problem: Problem, settings: RunSettings, deadline: float) -> Conflict:
    """For a formula problem on which a run found no feasible point."""
    names = (*problem.model.inequality_names, *problem.model.equality_names)
    deadline = min(deadline, time.monotonic() + SECONDS)
    if time.monotonic() > deadline:
        return Conflict({}, why_none="the time is up")
    linear, searches = _Linear(problem, settings), _Searches(problem, settings, deadline)
    try:
        with reusing_children(), one_blas_thread(), np.errstate(all="ignore"):
            rows = linear.clashing()
            judge = linear if rows and not problem.space.search_step.any() else searches
            if judge is searches:
                if not searches.clash(rows := rows or list(range(len(names)))):
                    return Conflict({}, why_none="a point meets all the constraints")
                rows = _narrowed(searches, [], rows)
            moves = _filtered(judge, rows, deadline)
            proved = judge is linear or searches.is_proved(list(moves))
    except TimeoutError:
        return Conflict({}, why_none="the time is up")
    return Conflict({names[row]: move for row, move in moves.items()}, proved)


def _narrowed(judge: "_Searches", kept: list[int], rows: list[int]) -> list[int]:
    """Those of `rows` that are needed to clash with `kept`, which do not clash alone."""
    if len(rows) == 1:
        return rows
    first, second = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    second = [] if judge.clash(kept + first) else _narrowed(judge, kept + first, second)
    first = [] if second and judge.clash(kept + second) else _narrowed(judge, kept + second, first)
    return first + second


def _filtered(judge: "_Linear | _Searches", rows: list[int], deadline: float) -> dict[int, float]:
    """Once a member has gone, those before it may have less far to move."""
    moves: dict[int, float] = {}
    rows, stale = sorted(rows), []
    for row in list(rows):
        if time.monotonic() > deadline:
            raise TimeoutError
        others = [each for each in rows if each != row]
        if (move := judge.move(row, others)) is None:
            rows, stale = others, list(moves)
        else:
            moves[row] = move
    for row in stale:
        moves[row] = judge.move(row, [each for each in rows if each != row]) or moves[row]
    return moves


class _Linear:
    """The linear constraints alone, with all variables continuous."""

    def __init__(self, problem: Problem, settings: RunSettings) -> None:
        form = formulation_of(problem, settings.tolerance if settings.tolerance_stated else 0.0)
        flat, curved = form.flat, set(form.flat.nonlinear)
        for node in flat.sums:
            if not curved.isdisjoint(flat.operands(node)):
                curved.add(node)
        self._rows = [row for row, node in enumerate(form.outputs[1:]) if node not in curved]
        self._places = {row: place for place, row in enumerate(self._rows)}
        outputs = (form.graph.variables[0], *(form.outputs[1 + row] for row in self._rows))
        form = replace(form, outputs=outputs, low=form.low[self._rows], high=form.high[self._rows])
        simplex = Simplex(form, Backends(form).variable_units)
        self._program, self._scales = simplex.program(form.lower, form.upper)
        self._backend = SwitchedRows(self._program)

    def clashing(self) -> list[int]:
        found = self._backend.clashing(self._on(self._rows)) if self._rows else None
        if found is None:
            return []
        found = found if self._backend.clashing(found) is not None else self._on(self._rows)
        return [self._rows[place] for place in np.flatnonzero(found)]

    def move(self, row: int, others: Sequence[int]) -> float | None:
        """None if the `others` clash."""
        program, place, on = self._program, self._places[row], self._on(others)
        entries = program.matrix.where(program.matrix.rows == place)
        cost = np.bincount(entries.columns, entries.entries, len(program.cost)).astype(float)
        move = self._backend.least(cost, on) - program.high[place]
        if move <= 0 and math.isfinite(program.low[place]):
            move = self._backend.least(-cost, on) + program.low[place]
        return None if move == math.inf else float(max(move, 0.0) * self._scales[1 + place])

    def _on(self, rows: Sequence[int]) -> Mask:
        on = np.zeros(len(self._rows), dtype=bool)
        on[[self._places[row] for row in rows]] = True
        return on


class _Searches:
    """Runs of `structured` on some of the constraints. If one finds no point, they clash."""

    def __init__(self, problem: Problem, settings: RunSettings, deadline: float) -> None:
        self._problem, self._settings, self._deadline = problem, settings, deadline
        self._runs: dict[tuple[object, ...], Outcome] = {}

    def clash(self, rows: Sequence[int]) -> bool:
        return not self._search(rows).feasible

    def is_proved(self, rows: Sequence[int]) -> bool:
        return self._search(rows).diagnostics.proof.bound == math.inf

    def move(self, row: int, others: Sequence[int]) -> float | None:
        """None if the `others` clash, and inf if the row is undefined wherever they hold."""
        found = self._search(others, row)
        return found.f if found.feasible else None if self.clash(others) else math.inf

    def _search(self, rows: Sequence[int], minimised: int | None = None) -> Outcome:
        key = (minimised, *(rows := sorted(rows)))
        if key not in self._runs:
            if (now := time.monotonic()) > self._deadline:
                raise TimeoutError
            solver, problem = load_solver(STRUCTURED), self._part(rows, minimised)
            tolerances = np.broadcast_to(self._settings.tolerance, self._problem.equalities)
            own = tolerances[
                [row - self._problem.inequalities for row in rows[problem.inequalities :]]
            ]
            settings = replace(
                self._settings,
                budget=BUDGET,
                stop_at_success=False,
                equality_tolerances=self._settings.equality_tolerances and tuple(own.tolist()),
            )
            limit = Monitor(deadline=min(now + SECONDS_A_SEARCH, self._deadline))
            (self._runs[key],) = run_batch(
                problem, solver, solver.parameters(), settings, [1], limit
            )
        return self._runs[key]

    def _part(self, rows: Sequence[int], minimised: int | None) -> Problem:
        """The problem with these constraints alone. Its objective is another's value, or none."""
        whole, model = self._problem, formulas_of(self._problem, "a conflict")
        graph, names = model.graph, (*model.inequality_names, *model.equality_names)
        f = graph.number(0.0) if minimised is None else model.outputs[1 + minimised]
        if minimised is not None and minimised >= whole.inequalities:
            f = graph.apply("abs", f)
        g = tuple(names[row] for row in rows if row < whole.inequalities)
        h = tuple(names[row] for row in rows[len(g) :])
        part = FormulaModel(graph, (f, *(model.outputs[1 + row] for row in rows)), g, h, ())
        best_known = ANY_FEASIBLE_POINT if minimised is None else None
        return replace(whole, model=part, sense="minimize", best_known=best_known)
