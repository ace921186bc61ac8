"""Branch and bound on a translation, by SCIP. It belongs in a child process."""

import math
import time
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from cgo_cli.arrays import Floats
from cgo_cli.child import ask
from cgo_cli.structured import messages
from cgo_cli.structured.messages import Limits, Message
from cgo_cli.structured.translation.model import HUGE_BOUND
from cgo_cli.structured.translation.problem import Translation

_EVENTS = ("BESTSOLFOUND", "DUALBOUNDIMPROVED")
# Each of these can take many seconds at the root, without a count that would stop it.
_WITHOUT_LONG_STEPS = {
    "propagating/obbt/freq": -1,
    "propagating/probing/maxprerounds": 0,
    "heuristics/alns/freq": -1,
    "heuristics/mpec/freq": -1,
    "heuristics/multistart/freq": -1,
}
_ENDINGS = {
    "optimal": messages.SOLVED,
    "gaplimit": messages.SOLVED,
    "infeasible": messages.INFEASIBLE,
    "unbounded": messages.UNBOUNDED,
}


class Scip:
    """A search that may go on where it stopped. It passes better points and bounds to `ask`."""

    def __init__(self, translation: Translation, tolerance: float, tells_bounds: bool) -> None:
        from pyscipopt import SCIP_EVENTTYPE, Model, quicksum

        self._unit, self._told, self._quiet = translation.unit, 0.0, False
        self._most_work, self._is_solving = math.inf, False
        self.model = model = Model()
        model.hideOutput()
        with TemporaryDirectory(prefix="cgo-") as folder:
            (file := Path(folder, "model.cip")).write_text(translation.text, encoding="ascii")
            model.readProblem(str(file))
        model.setParam("misc/catchctrlc", False)
        model.setParam("numerics/feastol", tolerance)
        # Multiplied out, a square near 0 is a difference of large terms, and its bound is false.
        model.setParam("expr/pow/expandmaxexponent", 1)
        names = _EVENTS if tells_bounds else _EVENTS[:1]
        events = [getattr(SCIP_EVENTTYPE, name) for name in names]
        model.attachEventHandlerCallback(
            lambda _, event: self._tell(event.getType() == events[0]), events
        )
        by_name = {f"<{variable.name}>": variable for variable in model.getVars()}
        self._terms = translation.variables
        self._values = [
            quicksum(weight * by_name[name] for name, weight in term.parts.items()) + term.constant
            for term in self._terms
        ]

    def solve_fixed(self, x: Floats, rows: Iterable[int], limits: Limits) -> Message:
        """Solve with these variables at their values in `x`. SCIP keeps what it finds."""
        model = self.model
        units = {row: max(map(abs, self._terms[row].parts.values()), default=0.0) for row in rows}
        fixings = [
            model.addCons(self._values[row] / unit == x.item(row) / unit)
            for row, unit in units.items()
            if unit
        ]
        self._quiet = True
        self._optimize(limits)
        found = Message(x=self._point(), ending=_ENDINGS.get(model.getStatus(), messages.STOPPED))
        model.freeTransform()
        for fixing in fixings:
            model.delCons(fixing)
        self._quiet = False
        return found

    def limit_work(self) -> None:
        """From now on, stop at `Limits.work`. Nodes alone say too little of the time taken."""
        from pyscipopt import SCIP_EVENTTYPE

        def check(*_: object) -> None:
            if self._work() > self._most_work:
                self.model.interruptSolve()

        self.model.setParams(_WITHOUT_LONG_STEPS)
        events = [SCIP_EVENTTYPE.ROWADDEDLP, SCIP_EVENTTYPE.NODEFOCUSED]
        self.model.attachEventHandlerCallback(check, events)

    def _work(self) -> int:
        has_begun = self.model.getStageName() in ("SOLVING", "SOLVED")
        return self.model.getNLPIterations() + self.model.getNTotalNodes() if has_begun else 0

    def seek_any_point(self) -> None:
        """From now on, aim at feasibility, and stop at the first point."""
        from pyscipopt import SCIP_PARAMEMPHASIS

        self.model.setEmphasis(SCIP_PARAMEMPHASIS.FEASIBILITY)
        self.model.setParam("limits/solutions", 1)

    def solve(self, limits: Limits) -> Message:
        model = self.model
        self._optimize(limits)
        if model.getStatus() != "inforunbd":
            bound = min(self._bound(), limits.cutoff)
            ending = _ENDINGS.get(model.getStatus(), messages.STOPPED)
            return Message(bound, self._point(), ending, self._work())
        # Presolving cannot tell infeasible from unbounded, but without an objective it can.
        model.freeTransform()
        model.setObjective(0.0)
        self._quiet = True
        self._optimize(limits._replace(cutoff=math.inf))
        if model.getStatus() == "infeasible":
            return Message(math.inf, None, messages.INFEASIBLE)
        return Message(
            x=self._point(), ending=messages.UNBOUNDED if model.getNSols() else messages.STOPPED
        )

    def _optimize(self, limits: Limits) -> None:
        model, resumed = self.model, self.model.getStageName() != "PROBLEM"
        seconds = min(max(limits.seconds, 0.01), 1e9)
        if resumed:
            seconds += model.getSolvingTime()
        nodes = model.getNTotalNodes() if model.getStageName() == "SOLVING" else 0
        model.setParams({"limits/gap": limits.gap, "limits/absgap": limits.least_gap / self._unit})
        model.setParam("limits/time", seconds)
        model.setParam("limits/totalnodes", nodes + limits.nodes if limits.nodes > 0 else -1)
        self._most_work = limits.work
        cutoff = min(limits.cutoff / self._unit, model.infinity())
        if not resumed or cutoff < model.getObjlimit():
            model.setObjlimit(cutoff)
        self._is_solving = True
        try:
            model.optimizeNogil()
        finally:
            self._is_solving = False

    def _bound(self) -> float:
        found: float = self.model.getDualbound()
        if self.model.getStatus() == "infeasible":
            return math.inf
        # Before the end, a bound near SCIP's infinity says nothing.
        return found * self._unit if abs(found) < HUGE_BOUND else -math.inf

    def _point(self) -> Floats | None:
        if not self.model.getNSols():
            return None
        best = self.model.getBestSol()
        return np.array([self.model.getSolVal(best, each) for each in self._values])

    def _tell(self, has_point: bool) -> None:
        # SCIP also has events when it is freed, by which time the process may serve another model.
        if not self._is_solving:
            return
        if has_point:
            ask(Message(x=self._point()))
        elif not self._quiet and time.monotonic() > self._told + messages.SECONDS_BETWEEN_BOUNDS:
            self._told = time.monotonic()
            ask(Message(self._bound()))
