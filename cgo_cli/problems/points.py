"""Read points: one as text, as a list or by name, or a table with a point in each row."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from os import PathLike
from typing import NamedTuple

import numpy as np

from cgo_cli.errors import InputError, suggestion
from cgo_cli.files.csv_reader import Expected, read_sheet
from cgo_cli.files.escaping import from_csv_text
from cgo_cli.files.scalars import is_number, plain_digits, split_numbers
from cgo_cli.files.sheet import Sheet, first_repeat
from cgo_cli.files.text import quoted
from cgo_cli.files.totals import without_total, without_units
from cgo_cli.problems.space import Space

_IN_BRACKETS = re.compile(r"\[[-+−\d., eE]+\]?|[-+−\d., eE]+\]")  # all or part of a list
_ASSIGNED_NAME = re.compile(r"(?<![^\s,;])([^\s,;=]+)\s*=")

Point = tuple[float, ...]
Choices = Mapping[int, Sequence[str]]  # the labels of named choices, by their position


class ListedPoint(NamedTuple):
    line: int
    x: Point


def read_point(space: Space, given: object, where: str, whole: bool = True) -> Point:
    """`where` names the option or key. Unless `whole`, a variable left out is at its middle."""
    try:
        if isinstance(given, str) and "=" in given:
            given = _assignments(given, [*space.names, *(array.name for array in space.arrays)])
        if isinstance(given, Mapping):
            return _by_name(space, given, whole)
        return _values(space, range(len(space)), _cells(given, bool(space.choices)))
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None


def read_start(space: Space, given: object, where: str) -> Point:
    """Read a guess, which must be an allowed point."""
    start = read_point(space, given, where, whole=False)
    if faults := space.faults(start):
        raise InputError(f"{where}: {faults[0]}.")
    return start


def middle(space: Space) -> Point:
    """The allowed point in the middle. An unbounded variable is at 0, or inside its one bound."""
    lower, upper, rows = space.search_lower, space.search_upper, space.open_rows
    x = (lower + upper) / 2
    nearest = np.clip(0.0, lower[rows], upper[rows])
    inwards = (lower[rows] > -1).astype(float) - (upper[rows] < 1)
    x[rows] = nearest + inwards * np.maximum(np.abs(nearest), 1.0)
    return tuple(space.decode(x[:, None])[:, 0].tolist())


def _by_name(space: Space, given: Mapping[object, object], whole: bool) -> Point:
    rows = {array.name: range(len(space))[array.rows] for array in space.arrays}
    rows |= {name: range(row, row + 1) for row, name in enumerate(space.names)}
    found: dict[int, float] = {}
    for name, value in given.items():
        if (span := rows.get(str(name))) is None:
            raise ValueError(f"{quoted(name)} is not a variable.{suggestion(str(name), rows)}")
        named = bool(space.variables[span.start].labels)
        cells: list[object] = (
            [value] if isinstance(value, str) and len(span) == 1 else _cells(value, named)
        )
        if cells != [""]:  # one value stands for a whole vector
            values = _values(space, span, cells * len(span) if len(cells) == 1 else cells)
            found.update(zip(span, values, strict=True))
    if whole and (lacking := [name for row, name in enumerate(space.names) if row not in found]):
        raise ValueError(f"there is no value for {lacking[0]}.")
    return tuple(found.get(row, usual) for row, usual in enumerate(middle(space)))


def _values(space: Space, rows: range, cells: list[object]) -> Point:
    _check_count(len(cells), space.names[rows.start : rows.stop])
    pairs = zip(rows, cells, strict=True)
    return tuple(read_value(cell, space.variables[row].labels) for row, cell in pairs)


def _cells(value: object, named: bool) -> list[object]:
    return list(_split_values(value, named) if isinstance(value, str) else _flattened(value))


def _flattened(value: object) -> Iterator[object]:
    if (
        isinstance(value, Iterable)
        and not isinstance(value, str)
        and getattr(value, "shape", None) != ()
    ):
        for item in value:
            yield from _flattened(item)
    else:
        yield value


def _assignments(text: str, names: Sequence[str]) -> dict[str, str]:
    """Split `x=1.5, Y=2`, spelling each name as `names` does if it is there. Raises ValueError."""
    before, *pieces = _ASSIGNED_NAME.split(text)
    if before.strip():
        raise ValueError(f"expected NAME=VALUE for every variable, but found {quoted(before)}.")
    known = dict(zip(_spellings(names, names), names, strict=True))
    values: dict[str, str] = {}
    written = pieces[::2]
    for name, key, value in zip(written, _spellings(written, names), pieces[1::2], strict=True):
        if known.get(key, name) in values:
            raise ValueError(f"{quoted(name)} is given twice. Keep one.")
        values[known.get(key, name)] = value.strip().rstrip(",;")
    return values


def _split_values(text: str, named: bool) -> Sequence[object]:
    """Split a list of numbers, among which may be `named` choices. Raises ValueError."""
    if not named:
        return split_numbers(text)
    inner = text.strip().removeprefix("[").removesuffix("]")
    separator = next((mark for mark in ";," if mark in inner), None)
    return [cell.strip().strip("'\"") for cell in inner.split(separator)]


def read_value(
    cell: object, labels: Sequence[str] | None, digits: Callable[[str], str] = plain_digits
) -> float:
    """A number, or the position from 1 of one of `labels`. Raises ValueError."""
    text = str(cell).strip()
    if labels:
        for spelling in (str, str.casefold):
            if spelling(text) in (spelt := [*map(spelling, labels)]):
                return spelt.index(spelling(text)) + 1.0
    try:
        return float(digits(text))
    except ValueError:
        if labels is None:
            raise
        raise ValueError(f"{quoted(text)} is not one of {', '.join(labels)}.") from None


def read_points(
    path: str | PathLike[str], names: Sequence[str], choices: Choices | None = None
) -> list[ListedPoint]:
    """Read a table of points. A header that names the variables may give them in any order."""
    choices = choices or {}
    labels = {label for each in choices.values() for label in each}
    expected = Expected(
        rate_header=lambda cells: _wanted(cells, names) is not None,
        is_value=lambda cell: cell in labels or is_number(cell) or bool(_IN_BRACKETS.match(cell)),
        is_label=labels.__contains__,
    )
    sheet = read_sheet(path, expected)
    columns = _columns(sheet, names)
    points = []
    for row in without_total(sheet, without_units(sheet, labels), labels):
        if columns is None:
            cells = sheet.cells(row, row.width)
        else:
            all_cells = sheet.cells(row, len(sheet.titles))
            cells = [all_cells[column] for column in columns]
        try:
            points.append(ListedPoint(row.number, _read_cells(sheet, cells, names, choices)))
        except ValueError as error:
            raise sheet.error(str(error), row) from None
    if not points:
        raise InputError(f"found no points. Give a row of {_listing(names)} for each.", path)
    return points


def _read_cells(
    sheet: Sheet, cells: list[str], names: Sequence[str], choices: Choices
) -> tuple[float, ...]:
    if cells[0].startswith("["):  # as in runs.csv, where a choice is its position
        _check_count(len(x := split_numbers(", ".join(cells))), names)
        return x
    _check_count(len(cells), names)
    if "" in cells:
        raise ValueError(f"there is no value for {names[cells.index('')]}.")
    return tuple(
        read_value(from_csv_text(cell), choices.get(at), sheet.digits)
        for at, cell in enumerate(cells)
    )


def _wanted(cells: Sequence[str], names: Sequence[str]) -> list[str] | None:
    """The titles to read, if a header has every variable, or the list column `x` of runs.csv."""
    titles = {*_titles(cells, names)}
    if {*(wanted := _spellings(names, names))} <= titles:
        return wanted
    return ["x"] if {"x", "seed"} <= titles else None


def _columns(sheet: Sheet, names: Sequence[str]) -> list[int] | None:
    """The column of each variable. None if the header does not name them, so they are in order."""
    if sheet.header is None:
        return None
    titles, wanted = _titles(sheet.titles, names), _wanted(sheet.titles, names)
    if wanted is None:
        _check_header(sheet, names)
        return None
    needed = set(wanted)
    if twice := first_repeat([title for title in titles if title in needed]):
        raise sheet.error(f"the column '{twice}' is given twice. Keep one.", sheet.header)
    columns = {title: column for column, title in enumerate(titles)}
    return [columns[name] for name in wanted]


def exact_or_loose(titles: Sequence[str], names: Sequence[str]) -> list[int | None]:
    """Each name's column: the first with that title, or else with it in another letter case."""
    exact = {title: column for column, title in reversed(list(enumerate(titles)))}
    taken = {exact.get(name) for name in names}
    spelt = reversed(list(enumerate(_titles(titles, names))))
    loose = {title: column for column, title in spelt if column not in taken}
    pairs = zip(names, _spellings(names, names), strict=True)
    return [exact.get(name, loose.get(spelling)) for name, spelling in pairs]


def _titles(cells: Sequence[str], names: Sequence[str]) -> list[str]:
    return _spellings([cells[0].lstrip("# "), *cells[1:]], names)  # numpy.savetxt adds the #


def _spellings(words: Iterable[str], names: Sequence[str]) -> list[str]:
    """Spell `X_1` and `x[1]` alike, unless that would merge two of the variables."""
    if len(set(map(_loose, names))) < len(names):
        return list(words)
    return [_loose(word) for word in words]


def _loose(word: str) -> str:
    return re.sub(r"[\s_\-\[\]()]", "", word).casefold()


def _check_header(sheet: Sheet, names: Sequence[str]) -> None:
    """Columns may have other names, but not a variable's name in another variable's place."""
    titles = [title for title in _titles(sheet.titles, names) if title]
    wanted = _spellings(names, names)
    known = set(wanted)
    if len(titles) == len(names) and any(
        title in known and title != name for title, name in zip(titles, wanted, strict=True)
    ):
        unknown = next((title for title in titles if title not in known), titles[0])
        cause = f"the column {quoted(unknown)} is not a variable.{suggestion(unknown, names)}"
        raise sheet.error(f"{cause} Name all of {_listing(names)}.", sheet.header)


def _check_count(count: int, names: Sequence[str]) -> None:
    if count != len(names):
        may_be_decimals = len(names) < count <= 2 * len(names)
        hint = " Write any decimal commas as points." if may_be_decimals else ""
        raise ValueError(f"expected {_listing(names)}, but found {count}.{hint}")


def _listing(names: Sequence[str]) -> str:
    shown = names if len(names) <= 8 else [*names[:2], "...", names[-1]]
    return f"{len(names)} {'value' if len(names) == 1 else 'values'} ({', '.join(shown)})"
