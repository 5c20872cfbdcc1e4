"""Read times or distances: a matrix with or without labels, a list of legs, or a routing engine's reply."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from ...model import checks
from ...model.checks import Floats
from ..contents import Contents
from ..messages import located, prefix_errors, row_place
from ..options import Options
from ..sources.delimited import split_rows
from ..sources.grid import Row
from ..sources.records import as_cell, is_polars
from ..sources.text import FilePath, decode, read_bytes
from ..sources.workbook import is_workbook, read_sheets
from ..values.durations import MINUTES_PER
from .bulk import Line, LongRow, parse_json, python_cells, read_lines, unparsed_cells
from .cells import CellReader, find_decimal_mark, length_unit, stated_unit
from .labels import StopLabels
from .layout import find_layout
from .legs import find_legs, is_distance, is_time, read_legs
from .request import Matrices, Matrix, Request
from .saved_replies import read_reply

MAX_BYTES = 1_000_000_000  # This is enough for a matrix with the largest number of nodes.
ONE_TRIANGLE = "only one triangle is filled: fill in both directions, with inf where there is no way"
DELIMITERS = "\t;|,"  # In order of precedence. A text with none of them is split at spaces.


def read_matrices(contents: Contents, request: Request) -> Matrices:
    """Read the source that the option `matrix` or `distances` names."""
    source, earlier = getattr(request.options, request.option), len(contents.warnings)
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    where = {"file": file, "option": request.option}
    with prefix_errors(request.option if file is None else f"the {request.option} {file}", "", **where):
        matrices = (_from_python if file is None else _from_file)(source, contents, request)
    contents.warnings[earlier:] = located(contents.warnings[earlier:], "", "", **where)
    return matrices


def _from_file(path: FilePath, contents: Contents, request: Request) -> Matrices:
    data = read_bytes(path, MAX_BYTES)
    if is_workbook(data):
        return Matrices(_from_workbook(data, contents, request))
    text = decode(data, request.options.encoding, contents.notes)
    del data
    return _from_json(text, contents, request) or Matrices(_from_text(text, contents, request))


def submatrix(values: Floats, rows: list[int], columns: list[int]) -> Floats:
    """Return those rows and columns as a writable array. A matrix may be large, so a copy is avoided."""
    whole = [list(range(size)) for size in values.shape] == [rows, columns]
    return values if whole and values.flags.writeable else values[np.ix_(rows, columns)]


def times_are_minutes(contents: Contents, options: Options) -> bool:
    """Whether the problem's unit of time is known to be the minute, and not an abstract unit."""
    return contents.clock or contents.geographic or options.shift_on_clock


def _from_workbook(data: bytes, contents: Contents, request: Request) -> Matrix:
    """Read the only sheet. Of several sheets, read the one with travel between the stops.

    If several hold such travel, their names may tell the times from the distances.
    """
    sheets, found, errors = read_sheets(data), {}, []
    for name, sheet in sheets.items():
        trial = replace(contents, notes=[], warnings=[])
        try:
            found[name] = _from_rows(sheet.rows, trial, request), trial
        except ValueError as error:
            if len(sheets) == 1:
                raise
            errors.append(f"sheet {name!r}: {error}")
    named = [name for name in found if (is_distance if request.prefers_distances else is_time)(name)]
    if len(named) == 1 < len(found):
        matrix, trial = found[named[0]]
        found = {named[0]: (_in_unit_of_sheet(matrix, named[0], contents, request), trial)}
    if len(found) != 1:
        causes = f" ({'; '.join(errors[:3])})" if errors and not found else ""
        raise ValueError(f"it has {len(sheets)} sheets with data: save the matrix by itself{causes}")
    name, (matrix, trial) = found.popitem()
    if len(sheets) > 1:
        contents.notes.append(f"Of the matrix's {len(sheets)} sheets, {name!r} was read.")
    contents.notes += trial.notes
    contents.warnings += trial.warnings
    return matrix


def _in_unit_of_sheet(matrix: Matrix, name: str, contents: Contents, request: Request) -> Matrix:
    """Convert bare numbers from the unit in a sheet's name, such as "Seconds"."""
    unit = "" if matrix.unit or matrix.title_unit else stated_unit([name])
    scale = length_unit(unit) if request.prefers_distances else _minutes_per(unit, contents, request.options)
    if scale is None:
        return matrix
    return matrix._replace(
        values=matrix.values * scale, unit="km" if request.prefers_distances else "minutes"
    )


def _from_rows(rows: list[Row], contents: Contents, request: Request) -> Matrix:
    if legs := find_legs(rows, contents.names):
        return read_legs(legs, ".", contents, request)
    return _from_cells([Line(row_place(row.number), row.cells) for row in rows], contents, request)


def _from_json(text: str, contents: Contents, request: Request) -> Matrices | None:
    """Return None if the text is not JSON."""
    if not re.match(r"\s*(//.*\s*)?(\{|\[\s*[\[{])", text):
        return None
    try:
        data = parse_json(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON: {error}") from None
    return _from_python(data, contents, request)


def _from_text(text: str, contents: Contents, request: Request) -> Matrix:
    for delimiter in DELIMITERS + " ":
        is_list = find_legs(_first_rows(text, delimiter), contents.names)
        if is_list and (legs := find_legs(split_rows(text, delimiter), contents.names)):
            default_mark = None if delimiter == ";" else "."
            return read_legs(legs, default_mark, contents, request)
    lines = text.split("\n")
    delimiter = _find_delimiter(lines)
    if delimiter == " ":
        lines = [line.rstrip(" ") for line in lines]
    return _from_lines(*read_lines(lines, delimiter, request.options.decimal), contents, request)


def _first_rows(text: str, delimiter: str) -> Iterator[Row]:
    """Yield the first rows, and stop at one that cannot be split at this delimiter."""
    with suppress(ValueError):
        yield from split_rows(text[:10_000], delimiter)


def _find_delimiter(lines: list[str]) -> str:
    """Choose the delimiter that most of the last lines have, or else the one in the very last line."""
    last = [re.sub(r'"[^"]*"', "", line) for line in [line for line in lines if line.strip()][-9:]]
    usual = (mark for mark in DELIMITERS if 2 * sum(mark in line for line in last) > len(last))
    return next(chain(usual, (mark for mark in DELIMITERS if last and mark in last[-1])), " ")


def _from_python(source: Any, contents: Contents, request: Request) -> Matrices:
    if isinstance(source, Mapping):
        return read_reply(source, contents, request)
    return Matrices(_from_values(source, contents, request))


def _from_values(source: Any, contents: Contents, request: Request) -> Matrix:
    if isinstance(source, np.ndarray) and source.shape == (len(contents.names),) * 2:
        values = checks.array(request.option, source, source.shape, infinite=True)
        _refuse_zero_triangle(values)
        scale = request.km_per_unit if request.prefers_distances else None
        return Matrix(values * scale, "km") if scale else Matrix(values)
    rows = _python_rows(source)
    if legs := find_legs((Row(k, list(map(as_cell, row))) for k, row in enumerate(rows)), contents.names):
        return read_legs(legs, ".", contents, request)
    return _from_cells(
        [Line(row_place(k), python_cells(row)) for k, row in enumerate(rows)], contents, request
    )


def _python_rows(source: Any) -> Sequence[Sequence[Any]]:
    """Turn a DataFrame, an array, or a list of rows or of dicts into rows, with any headings first."""
    if hasattr(source, "itertuples"):
        rows = [["", *source.columns], *source.itertuples(name=None)]
        if list(source.index) == list(range(len(source))):  # The default index of pandas is not a label.
            return [row[1:] for row in rows[list(source.columns) == list(source.index) :]]
        return rows
    if is_polars(source):
        unnamed = source.columns == [f"column_{k}" for k in range(len(source.columns))]
        return [*[source.columns] * (not unnamed), *source.rows()]
    rows = source.tolist() if isinstance(source, np.ndarray) else source
    if isinstance(rows, list | tuple) and all(isinstance(row, list | tuple | np.ndarray) for row in rows):
        return rows
    if isinstance(rows, list | tuple) and all(isinstance(row, Mapping) for row in rows):
        headings = list(dict.fromkeys(chain.from_iterable(rows)))
        return [headings, *([row.get(heading) for heading in headings] for row in rows)]
    raise ValueError("it must be a path, a DataFrame, a routing reply, a list of legs or rows of numbers")


def _from_cells(lines: list[Line], contents: Contents, request: Request) -> Matrix:
    texts = chain.from_iterable(unparsed_cells(line.cells) for line in lines)
    return _from_lines(lines, request.options.decimal or find_decimal_mark(texts, "."), contents, request)


def _from_lines(lines: list[Line], mark: str | None, contents: Contents, request: Request) -> Matrix:
    stops = StopLabels(contents)
    rows, row_labels, column_labels, captions = find_layout(lines, stops)
    _refuse_empty_triangle(rows)
    title = stated_unit(captions)
    if request.only_distances:
        scale, unit, expects = _kilometres_per(title, request), "km", "only distance"
    elif request.prefers_distances:
        scale, unit, expects = request.km_per_unit and _kilometres_per(title, request), "km", "distance"
    else:
        scale, unit, expects = _minutes_per(title, contents, request.options), "minutes", None
    reader = CellReader(mark, scale or 1, expects)
    values = _values(rows, reader, scale or 1)
    _refuse_zero_triangle(values)
    down, across = stops.positions(row_labels or column_labels), stops.positions(column_labels or row_labels)
    if not (row_labels and column_labels) and len(values) == stops.count and values[down, across].any():
        # The side without labels may keep the table's order. It does if that puts the zeros on the diagonal.
        in_order = list(range(stops.count))
        other = (down, in_order) if row_labels else (in_order, across)
        down, across = (down, across) if values[other].any() else other
    values = submatrix(values, down, across)
    _check_diagonal(values, contents)
    return Matrix(values, unit) if scale else Matrix(values, reader.unit, title_unit=title)


def _kilometres_per(unit: str, request: Request) -> float | None:
    """Return the factor for the unit in a title, or else for the one that the options give."""
    if unit and length_unit(unit) is None:
        raise ValueError(f"it is headed {unit!r}, so it holds times, and not distances")
    return length_unit(unit) or request.km_per_unit


def _minutes_per(unit: str, contents: Contents, options: Options) -> float | None:
    """Return the factor for the unit in a title. It applies only if the problem's times are minutes."""
    if not unit or not times_are_minutes(contents, options):
        return None
    if unit not in MINUTES_PER:
        contents.warn(
            f"The matrix is headed {unit!r}, but is read as minutes: give a speed.", "doubtful_units"
        )
    return MINUTES_PER.get(unit)


def _refuse_empty_triangle(rows: list[Line]) -> None:
    empty_above = all(cell == "" for k, row in enumerate(rows) for cell in row.cells[k + 1 :])
    empty_below = all(cell == "" for k, row in enumerate(rows) for cell in row.cells[:k])
    if len(rows) > 2 and (empty_above or empty_below):
        raise ValueError(ONE_TRIANGLE)


def _refuse_zero_triangle(values: Floats) -> None:
    """Refuse a matrix with only zeros on one side of the diagonal, and mostly times on the other."""
    n = len(values)
    for side in (values, values.T) if n > 2 else ():
        if (
            not any(row[:k].any() for k, row in enumerate(side))
            and np.count_nonzero(side) > 3 * n * (n - 1) / 8
        ):
            raise ValueError(ONE_TRIANGLE)


def _values(rows: list[Line], reader: CellReader, scale: float) -> Floats:
    values = np.empty((len(rows), len(rows)))
    for row, (place, cells) in zip(values, rows, strict=True):
        with prefix_errors(place, "invalid_cell"):
            if isinstance(cells, LongRow):
                head, tail = (list(map(reader.read, part)) for part in (cells.head, cells.tail))
                np.concatenate([head, cells.numbers * scale, tail], out=row)
            else:
                row[:] = list(map(reader.read, cells))
    return values


def _check_diagonal(values: Floats, contents: Contents) -> None:
    """Point out a diagonal that is not zero. If the zeros stand elsewhere, the columns are out of order."""
    nonzero = np.flatnonzero((values.diagonal() > 0) & np.isfinite(values.diagonal()))
    if len(nonzero) > 1 and all((values[node] == 0).any() for node in nonzero):
        contents.warnings.append(
            "The matrix has its zeros off the diagonal, so its rows and columns seem to be in different "
            "orders. Label both with the stops' names."
        )
    elif len(nonzero):
        contents.notes.append(
            "The matrix's diagonal is not 0, and is ignored. Do its rows and columns line up?"
        )
