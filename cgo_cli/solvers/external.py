"""Users' solvers: a function in a file or in an installed package, and its view of one run."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, ConfigDict, create_model

from cgo_cli.arrays import Floats
from cgo_cli.errors import InputError
from cgo_cli.evaluation.search.population import Population
from cgo_cli.evaluation.search.search import Search
from cgo_cli.evaluation.search.solver import Parameters, Solver
from cgo_cli.files.paths import builtin_name
from cgo_cli.files.user_code.printing import prints_to_stderr
from cgo_cli.files.user_code.source import (
    PythonObject,
    Registered,
    UserCode,
    global_generators_seeded,
    read_source,
)
from cgo_cli.files.validation import Number, to_count, to_number

MOST_REMEMBERED = 5_000  # points since a population was last shown

ENTRY_POINT_GROUP = "cgo.solvers"

Function = Callable[..., object]


class RunOver(BaseException):
    """Unwinds a solver whose run has ended. `except Exception` in the solver lets it through."""


class Values(NamedTuple):
    """f is to be minimised, and g <= 0 and h = 0 to be met. An undefined point has +inf in all."""

    f: Any
    g: Floats
    h: Floats
    violation: Any


class Run:
    """One run: a box, a budget, random numbers, and a way to evaluate points."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self.lower: Floats = search.box.lower.ravel().copy()
        self.upper: Floats = search.box.upper.ravel().copy()
        self.step = search.step
        self.start = search.start
        self.inequalities = search.inequalities
        self.equalities = search.equalities
        self.equality_tolerance = search.equality_tolerance
        self.budget = search.budget
        self.seed = search.random.seeds[0]
        self.random = search.random.generator(0)
        g, h = search.variables + 1, search.variables + 1 + search.inequalities
        self._rows = slice(g, h), slice(h, h + search.equalities)
        self._violations: dict[bytes, float] | None = {}  # of the points that `show` may be given

    @property
    def used(self) -> int:
        return int(self._search.used[0])

    def evaluate(self, x: ArrayLike) -> Values:
        """Evaluate one point (variables,) or a row of each (points, variables).

        When the run is over, the call does not return.
        """
        points, search = np.asarray(x, dtype=float), self._search
        single = points.shape == self.lower.shape
        rows = points[:, None, None] if single else self._checked(points).T[:, None]
        found = search.evaluate(rows)
        if not search.running:
            raise RunOver
        if self._violations is not None:
            self._remember(self._violations, points, found.violation)
        if single:
            values, (g, h) = found.data.ravel(), self._rows
            # A named tuple's own constructor takes a twentieth of this call.
            return tuple.__new__(
                Values, (found.f.item(), values[g], values[h], found.violation.item())
            )
        return Values(found.f[0], found.g[:, 0].T, found.h[:, 0].T, found.violation[0])

    def record(self, **values: ArrayLike) -> None:
        """Offer numbers of your own for curves. Of an array, the mean is kept."""
        for name, value in values.items():
            if (numbers := np.asarray(value)).dtype.kind not in "biuf":
                raise TypeError(f"record: {name} must be a number or an array, not {value!r:.40}")
            self._search.record(**{name: numbers.reshape(1, -1)})

    def show(self, points: ArrayLike) -> None:
        """Offer the population (points, variables) for plots. Nothing is evaluated."""
        rows, known = np.atleast_2d(self._checked(points)), self._violations or {}
        keys = [row.tobytes() for row in rows]
        self._violations = {key: known[key] for key in keys if key in known}
        data = np.full((len(self.lower) + 3, 1, len(rows)), np.nan)
        shown = Population(data, len(self.lower), 0)
        self._search.box.clip(rows.T[:, None], shown.x)
        shown.violation[0] = [known.get(key, np.nan) for key in keys]
        if keys:
            self._search.show(shown)

    def _checked(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=float)
        if points.ndim not in (1, 2) or points.shape[-1] != len(self.lower):
            expected = f"({len(self.lower)},) or (points, {len(self.lower)})"
            raise ValueError(f"x must have the shape {expected}, not {points.shape}")
        return points

    def _remember(self, known: dict[bytes, float], points: Floats, violations: Floats) -> None:
        if points.ndim == 1:
            known[points.tobytes()] = violations.item()
        else:
            known.update(zip((x.tobytes() for x in points), violations[0].tolist(), strict=True))
        if len(known) > MOST_REMEMBERED:  # it seems to show no population
            self._violations = None


@dataclass(frozen=True)
class OneRun:
    """Turns `optimize(run, parameters)` into a solver's `run`, for batches of one."""

    optimize: Callable[[Run, Any], None]

    def __call__(self, search: Search, parameters: Any) -> None:
        with prints_to_stderr(), suppress(RunOver):
            self.optimize(Run(search), parameters)


def _whole_if_possible(value: object) -> int | float:
    number = to_number(value)
    return to_count(value) if number.is_integer() and abs(number) < 2**53 else number


_TYPES: dict[str, Any] = {
    "bool": bool,
    "str": str,
    "float": Number,
    "int": Annotated[int, BeforeValidator(to_count)],
}
# The default of `weight=1` does not say that 0.5 would be wrong.
_ANY_NUMBER = Annotated[int | float, BeforeValidator(_whole_if_possible)]


class OpenParameters(Parameters):
    """For a function that takes `**options`, and for a program."""

    model_config = ConfigDict(extra="allow")


def load_file_solver(reference: str, base: Path | None = None) -> Solver:
    """Load `file.py:function`, relative to `base`. This runs the file."""
    source = read_source(reference, base)
    return _solver(f"{source.path.name}:{source.function}", source)


def solver_from_function(function: Function) -> Solver:
    """Make a solver of a function that the Python API was given."""
    name = getattr(function, "__name__", type(function).__name__)
    return _solver(name, PythonObject(function))


def entry_point_names() -> list[str]:
    """The solvers that installed packages add. Nothing is imported."""
    return sorted(_entry_points())


def load_entry_point(name: str) -> Solver:
    """Import one of `entry_point_names()`."""
    return _solver(name, Registered(name, _entry_points()[name]))


def _entry_points() -> dict[str, str]:
    from importlib import metadata

    entries = metadata.entry_points(group=ENTRY_POINT_GROUP)
    return {builtin_name(entry.name): entry.value for entry in entries}


def _solver(name: str, code: UserCode) -> Solver:
    function = code.load()
    batched = getattr(function, "batched", False) is True

    def run(search: Search, parameters: Parameters) -> None:
        optimize = code.load()  # on a worker, this runs the file
        view = search if batched else Run(search)
        with (
            prints_to_stderr(),
            global_generators_seeded(search.random.seeds),
            suppress(RunOver),
        ):
            optimize(view, **parameters.model_dump())

    return Solver(
        name=name,
        summary=(inspect.getdoc(function) or "A user's solver.").splitlines()[0],
        citation="",
        parameters=_parameters(name, function),
        run=run,
        code=[__file__],
        user_code=code,
        batched=batched,
        external=True,
    )


def _parameters(name: str, function: Function) -> type[Parameters]:
    """Make a model of the function's arguments after the first."""
    try:
        first, *rest = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        first = None
    if first is None or first.kind in (first.KEYWORD_ONLY, first.VAR_KEYWORD):
        raise InputError(f"the solver {name} must take the run first: `def optimize(run):`.")
    fields: dict[str, Any] = {}
    for argument in rest:
        if argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY):
            if argument.name.startswith("_") or hasattr(Parameters, argument.name):
                raise InputError(f"{name} cannot call a parameter '{argument.name}'. Rename it.")
            default = ... if argument.default is argument.empty else argument.default
            fields[argument.name] = (_field_type(argument), default)
    is_open = any(argument.kind == argument.VAR_KEYWORD for argument in rest)
    return create_model("Parameters", __base__=OpenParameters if is_open else Parameters, **fields)


def _field_type(argument: inspect.Parameter) -> Any:
    annotation = getattr(argument.annotation, "__name__", str(argument.annotation))
    if annotation in _TYPES and argument.default is not None:
        return _TYPES[annotation]
    if type(argument.default) is int:
        return _ANY_NUMBER
    return _TYPES.get(type(argument.default).__name__, Any)
