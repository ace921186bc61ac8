"""Turn the rows of a table into runs or summaries, with the precision of their figures."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, TypeVar

from cgo_cli.errors import InputError
from cgo_cli.feasibility import Sense
from cgo_cli.files.scalars import half_unit, significant_digits, typed_rounding
from cgo_cli.files.sheet import Record, Records
from cgo_cli.files.text import quoted
from cgo_cli.files.validation import fold_key
from cgo_cli.results.headings import OBJECTIVES as OBJECTIVES, RUN_COUNTS
from cgo_cli.results.records import RunRecord
from cgo_cli.results.writing import COLUMNS, RUNS_FILE, SUMMARY_FILE

T = TypeVar("T")

COUNTS = ("budget", "runs", "feasible_runs", "successful_runs", "crashed_runs")
LATER_COLUMNS = ("crashed_runs",)  # a summary from release 1.0.0 lacks them
MEASURED = (*OBJECTIVES, "std", "best_known", "success_performance")
_OPTIONAL_IN_RUNS = ("error", "success", "evaluations_to_success", "stop_reason", "x")
UNSTATED = -1  # a run's budget, evaluations or tolerance, in a table without that column
FULL_DIGITS = 16  # no spreadsheet keeps so many
MACHINE_DIGITS = 6  # the fewest that programs keep unless told otherwise
_OUT_OF = re.compile(r"([0-9]{1,9}) ?(?:/|of) ?([0-9]{1,9})")
_SENSES: dict[str, Sense] = {
    **dict.fromkeys(["minimize", "min"], "minimize"),
    **dict.fromkeys(["maximize", "max"], "maximize"),
}


class Figure(NamedTuple):
    """A number in a table, and how far the value behind it may be: half its last digit."""

    value: float
    rounding: float = 0.0


class Rate(NamedTuple):
    """A share of the runs, from 0 to 1."""

    share: float
    # The largest number in its column, if they are bare whole numbers and so could be counts.
    largest_bare: float | None = None


@dataclass(frozen=True)
class StatedRow:
    """A row of a summary table as it is written. One typed from a paper has only some figures."""

    problem: str
    solver: str  # empty in a table without that column
    sense: Sense | None
    figures: dict[str, Figure]  # by column, without the empty cells
    ours: bool = False  # it has the columns that cgo writes
    rates: dict[str, Rate] = field(default_factory=dict)  # by column, until the runs are known


def parse_runs(table: Records, ours: bool) -> list[RunRecord]:
    """Read a table of runs. Unless it is `ours`, from a result folder, few columns are needed."""
    full = [name for name in COLUMNS[RUNS_FILE] if name not in _OPTIONAL_IN_RUNS]
    needed = full if ours else ["error" if "error" in table.columns else "f"]
    if missing := [name for name in needed if name not in table.columns]:
        raise InputError(f"a table of runs needs the column(s) {', '.join(missing)}.", table.path)
    return [_run(row, number) for number, row in enumerate(table.rows, start=1)]


def _problem(row: Record, above: str | None = None) -> str:
    """Papers name a problem once, beside the first of its solvers. C01 at D = 30 is C01-30."""
    name = row.text("problem")
    if name and re.fullmatch(r"[cC] ?\d+", name) and (size := row.text("dimension")):
        name += f"-{size}"
    return filled(row, "problem", name or above)


def _run(row: Record, number: int) -> RunRecord:
    violation = defined(row.number("violation"))
    ended = any(defined(row.number(name)) is not None for name in ("f", "error"))
    feasible = _stated(row, "feasible", row.boolean("feasible"), ended and not violation)
    return RunRecord(
        problem=_problem(row),
        solver=_stated(row, "solver", row.text("solver"), ""),
        seed=_stated(row, "seed", row.count("seed"), number),
        f=defined(row.number("f")),
        feasible=feasible,
        violation=violation if violation is not None else 0.0 if feasible else math.inf,
        error=defined(row.number("error")),
        success=row.boolean("success"),
        evaluations=_stated(row, "evaluations", row.count("evaluations"), UNSTATED),
        evaluations_to_success=row.count("evaluations_to_success"),
        stop_reason=(row.text("stop_reason") or "").lower(),
        sense=_stated(row, "sense", _sense(row), _SENSES["min"]),
        budget=_stated(row, "budget", row.count("budget"), UNSTATED),
        equality_tolerance=_stated(
            row, "equality_tolerance", row.number("equality_tolerance"), UNSTATED
        ),
        x=row.numbers("x") or (),
    )


def run_roundings(table: Records, runs: list[RunRecord]) -> dict[tuple[str, str], float]:
    """How far each problem and solver's results may be off, if a program has cut their digits."""
    cells = [
        ((run.problem, run.solver), cell)
        for run, row in zip(runs, table.rows, strict=True)
        if (cell := row.digits("f" if run.feasible else "violation"))
    ]
    precision = Precision(cell for _, cell in cells)
    found: dict[tuple[str, str], float] = {}
    if precision.digits >= MACHINE_DIGITS:
        for key, cell in cells:
            found[key] = max(found.get(key, 0.0), precision.rounding(cell))
    return found


def parse_summary(table: Records) -> list[StatedRow]:
    """Read a summary table: cgo's own, that saved again, or one typed from a paper."""
    rounding, ours = _summary_rounding(table), _has_our_columns(table)
    rates = {name: _rates(table, name) for name in RUN_COUNTS if name in table.columns}
    rows: dict[tuple[str, str], StatedRow] = {}
    above = None
    for position, row in enumerate(table.rows):
        problem = above = _problem(row, above)
        solver = filled(row, "solver", row.text("solver")) if "solver" in table.columns else ""
        if (problem, solver) in rows:
            raise row.error(f"{f'{problem} {solver}'.strip()} is given twice. Keep one row.")
        own_rates = {name: rate for name, column in rates.items() if (rate := column[position])}
        figures = {name: Figure(count) for name, count in _counts(row, own_rates).items()}
        for name in MEASURED:
            if (digits := row.digits(name)) is not None and not math.isnan(value := float(digits)):
                figures[name] = Figure(value, rounding(digits))
        rows[problem, solver] = StatedRow(problem, solver, _sense(row), figures, ours, own_rates)
    return list(rows.values())


def unread_columns(table: Records) -> list[str]:
    """The columns of a summary table that nothing is taken from."""
    read = {"dimension", *COLUMNS[SUMMARY_FILE], *RUN_COUNTS}
    return [name for name in table.columns if name not in read]


def _rates(table: Records, column: str) -> list[Rate | None]:
    """A column's shares, written as `80%`, `0.8` or `80`. None where a cell is a count or a gap."""
    cells = {
        position: (text, number)
        for position, row in enumerate(table.rows)
        if not _OUT_OF.fullmatch(text := row.text(column) or "")
        and (number := row.read(column, row.sheet.number)) is not None
    }
    bare = [number for text, number in cells.values() if not text.endswith("%")]
    are_whole = all(number.is_integer() for number in bare)
    are_counts = are_whole and not column.endswith(("rate", "sr"))
    largest = max(bare, default=0.0)
    rates: list[Rate | None] = [None] * len(table.rows)
    for position, (text, number) in cells.items():
        if text.endswith("%"):
            rate = Rate(number)
        elif are_counts:
            continue
        elif largest > 1:  # so that 1 beside 100 is one per cent
            rate = Rate(number / 100, largest if are_whole else None)
        else:
            rate = Rate(number)
        if not 0 <= rate.share <= 1:
            cause = f"expected a share such as 80%, but found {quoted(text)}."
            raise table.rows[position].error(f"column '{column}': {cause}")
        rates[position] = rate
    return rates


def _counts(row: Record, rates: dict[str, Rate]) -> dict[str, int]:
    """Read each count from `20` or `20/25`."""
    plain = ("budget", "runs", "crashed_runs")
    counts = {name: count for name in plain if (count := row.count(name)) is not None}
    for column in RUN_COUNTS:
        if out_of := _OUT_OF.fullmatch(row.text(column) or ""):
            counts[counted_as(column)], counts["runs"] = int(out_of[1]), int(out_of[2])
        elif column not in rates and (count := row.count(column)) is not None:
            counts[counted_as(column)] = count
    return counts


def counted_as(column: str) -> str:
    """The count that a column gives, directly or as a rate."""
    if "feasible" not in column:
        return "successful_runs"
    return "infeasible_runs" if column.startswith("in") else "feasible_runs"


def _has_our_columns(table: Records) -> bool:
    return set(COLUMNS[SUMMARY_FILE]) <= {*table.columns, *LATER_COLUMNS}


def _summary_rounding(table: Records) -> Callable[[str], float]:
    """The rounding of a figure, which depends on whether cgo or a person wrote the table."""
    if _has_our_columns(table):
        cells = (row.digits(name) for row in table.rows for name in MEASURED)
        precision = Precision(filter(None, cells))
        # cgo's own figures are all short only where the runs agree on a round value.
        short = precision.digits < MACHINE_DIGITS and precision.as_python_writes
        exact = short and not any(row.number("std") for row in table.rows)
        return (lambda cell: 0.0) if exact else precision.rounding
    cells = (row.digits(name) for row in table.rows for name in OBJECTIVES)
    if any(significant_digits(cell) >= 10 for cell in cells if cell):
        # Beside figures in full, -15 stands for -15.0.
        return lambda cell: 0.0 if float(cell).is_integer() else typed_rounding(cell)
    return typed_rounding


def _sense(row: Record) -> Sense | None:
    text = row.text("sense")
    if text is not None and fold_key(text) not in _SENSES:
        raise row.error(f"column 'sense': expected minimize or maximize, but found {quoted(text)}.")
    return None if text is None else _SENSES[fold_key(text)]


def filled(row: Record, column: str, value: T | None) -> T:
    """Return the value of a cell that may not be empty."""
    if value is None:
        raise row.error(f"column '{column}' is empty. Every row needs a value there.")
    return value


def _stated(row: Record, column: str, value: T | None, default: T) -> T:
    return filled(row, column, value) if column in row.cells else default


def defined(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else value


class Precision:
    """The precision of numbers that one program wrote together.

    A program drops trailing zeros, so `0.5` is as precise as the longest numbers beside it. It may
    keep a count of digits or of decimals, and fewer in scientific notation.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        numbers = {cell for cell in cells if math.isfinite(float(cell))}
        plain = {cell for cell in numbers if not _is_scientific(cell)}
        self.digits = max(map(significant_digits, numbers), default=0)
        self.as_python_writes = all(cell == repr(float(cell)) for cell in numbers)
        self._scientific_digits = max(map(significant_digits, numbers - plain), default=0)
        self._last_place = min((int(Decimal(c).as_tuple().exponent) for c in plain), default=0)

    def rounding(self, cell: str) -> float:
        if self.digits >= FULL_DIGITS or not typed_rounding(cell):
            return 0.0
        first_place = Decimal(cell).adjusted()
        if _is_scientific(cell):
            return half_unit(first_place + 1 - self._scientific_digits)
        return half_unit(max(first_place + 1 - self.digits, self._last_place))


def _is_scientific(cell: str) -> bool:
    return "e" in cell.lower()
