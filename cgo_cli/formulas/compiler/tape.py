"""A program as a tape: a table of operations that the compiled engine runs on tiles of points.

Memory is (tiles, rows, columns), with a row for each value that is still needed. Only operations
that round alike everywhere are on the tape. Others, such as exp, are left to numpy, so the tape is
cut into segments with numpy's calls between them.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from cgo_cli.arrays import Floats, Integers
from cgo_cli.formulas.compiler.program import KernelCall, StraightLineProgram, allocate
from cgo_cli.formulas.kernels import LOADS, OPERATIONS, STORES
from cgo_cli.formulas.operations import KERNELS, Kernel

_CODES = {KERNELS.get(name, np.positive): code for code, name in enumerate(OPERATIONS)}
_COPY = OPERATIONS.index("copy")
_MOST_COLUMNS = 128  # a tile of most programs then stays in the first cache
_MOST_FLOATS = 2**22


class _NumpySteps(NamedTuple):
    """Steps of one kind for numpy. Their rows hold every first operand, ..., and the results."""

    kernel: Kernel
    first_row: int
    steps: int
    arity: int

    def call(self, memory: Floats) -> KernelCall:
        starts = [self.first_row + part * self.steps for part in range(self.arity + 1)]
        arrays = (memory[:, row : row + self.steps].reshape(len(memory), -1) for row in starts)
        return self.kernel, tuple(arrays)


class Bound(NamedTuple):
    """A tape with memory for some number of points."""

    memory: Floats
    segments: list[tuple[list[KernelCall], Integers]]  # numpy's calls, and the segment after them

    def run(self, kernel: Any, x: Floats, data: Floats, rules: Floats) -> Any:
        for calls, segment in self.segments:
            for function, arguments in calls:
                function(*arguments)
            result = kernel(segment, self.memory, x, data, rules)
        return result


class Tape:
    """A line is an operation's code, the row of its result, and the rows of up to three operands.

    Each segment has a line of flags, then its steps, then a line with the row of each output.
    """

    def __init__(self, program: StraightLineProgram) -> None:
        self._program = program
        self._size = leaves = program.variables + len(program.constants)  # rows of memory
        self._rows = {value: value for value in range(leaves)}
        on_tape, for_numpy = _by_segment(program)
        last_reader = _last_readers(program, on_tape)
        free: list[int] = []
        segments = []
        self._before: list[list[_NumpySteps]] = [[]]  # what numpy does before each segment
        for index, values in enumerate(on_tape):
            flags = (LOADS if index == 0 else 0) | (STORES if index == len(on_tape) - 1 else 0)
            lines = [_line(flags, 0)]
            for value in values:
                kernel, operands = program.steps[value]
                # The result never takes an operand's row, or the loop would not be vectorised.
                self._rows[value] = free.pop() if free else self._new_rows(1)
                rows = [self._rows[each] for each in (value, *operands)]
                lines.append(_line(_CODES[kernel], *rows))
                for operand in set(operands):
                    if operand >= leaves and last_reader.get(operand) == value:
                        free.append(self._rows[operand])
            groups = for_numpy[index].items()
            self._before.append([self._gathered(*group, lines) for group in groups])
            segments.append(lines)
        outputs = [_line(_COPY, 0, self._rows[value]) for value in program.outputs]
        self._segments = [np.array(lines + outputs, dtype=np.intp) for lines in segments]

    def bind(self, points: int) -> Bound | None:
        """None if the memory would be too large."""
        tiles = -(-points // _MOST_COLUMNS)
        columns = points if points < 8 else -(-points // (8 * tiles)) * 8
        if len(self._segments) == 1:
            tiles = 1  # without numpy's calls, one tile serves all points in turn
        if tiles * self._size * columns > _MOST_FLOATS:
            return None
        memory = allocate(tiles * self._size, columns).reshape(tiles, self._size, columns)
        first, constants = self._program.variables, list(self._program.constants.values())
        memory[:, first : first + len(constants)] = np.array(constants)[:, None]
        calls = [[steps.call(memory) for steps in before] for before in self._before[:-1]]
        return Bound(memory, list(zip(calls, self._segments, strict=True)))

    def _gathered(self, kernel: Kernel, values: list[int], lines: list[list[int]]) -> _NumpySteps:
        """Add lines that copy the operands of `values` side by side, for one call of numpy."""
        columns = list(zip(*(self._program.steps[value].operands for value in values), strict=True))
        first = self._new_rows((len(columns) + 1) * len(values))
        sources = [self._rows[operand] for column in columns for operand in column]
        lines += [_line(_COPY, row, source) for row, source in enumerate(sources, start=first)]
        self._rows |= {value: row for row, value in enumerate(values, start=first + len(sources))}
        return _NumpySteps(kernel, first, len(values), len(columns))

    def _new_rows(self, count: int) -> int:
        self._size += count
        return self._size - count


def _line(code: int, *rows: int) -> list[int]:
    return [code, *rows, 0, 0, 0][:5]


def _by_segment(
    program: StraightLineProgram,
) -> tuple[list[list[int]], dict[int, dict[Kernel, list[int]]]]:
    """The values that each segment computes, and those that numpy computes after it, by kernel."""
    ready: dict[int, int] = defaultdict(int)  # the first segment that can read each value
    on_tape: dict[int, list[int]] = defaultdict(list)
    for_numpy: dict[int, dict[Kernel, list[int]]] = defaultdict(lambda: defaultdict(list))
    for value, (kernel, operands) in program.steps.items():
        segment = max(ready[operand] for operand in operands)
        if kernel in _CODES:
            on_tape[segment].append(value)
            ready[value] = segment
        else:
            for_numpy[segment][kernel].append(value)
            ready[value] = segment + 1
    count = max(ready.values(), default=0) + 1
    return [on_tape[segment] for segment in range(count)], for_numpy


def _last_readers(program: StraightLineProgram, on_tape: list[list[int]]) -> dict[int, int]:
    """The step after which each value's row is free. Outputs and numpy's operands have none."""
    kept = set(program.outputs)
    for kernel, operands in program.steps.values():
        if kernel not in _CODES:
            kept.update(operands)
    readers = {}
    for values in on_tape:
        for value in values:
            for operand in program.steps[value].operands:
                if operand not in kept:
                    readers[operand] = value
    return readers
