"""Read long rows of plain numbers with NumPy. Any other row is left to be read cell by cell."""

import csv
import json
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...model import MAX_NODES
from ...model.checks import LARGEST, Floats
from ..messages import row_place
from ..sources.delimited import from_text
from ..sources.grid import HEAD
from ..sources.records import as_cell
from ..values.cells import Cell, fold
from .cells import NO_ROUTE, find_decimal_mark

LONG = 100  # A row with at least this many cells is read in bulk.
SAMPLE = 3  # The first long rows stay text, since they may hold labels, and they show the decimal mark.
_PLACEHOLDER = "\ufeff"  # It marks where numbers were cut out of a text. Decoding has removed any others.


class Line(NamedTuple):
    """A row of cells. `place` names it in messages, as in "row 3"."""

    place: str
    cells: Sequence[Cell]


class LongRow(Sequence[Cell]):
    """A row whose middle is an array, with NaN for an empty cell. Its ends may be labels, and stay cells."""

    def __init__(self, head: list[Cell], numbers: Floats, tail: list[Cell]) -> None:
        self.head, self.numbers, self.tail = head, numbers, tail

    def __len__(self) -> int:
        return len(self.head) + len(self.numbers) + len(self.tail)

    def __getitem__(self, index: Any) -> Any:
        chosen, first, last = range(len(self))[index], len(self.head), len(self) - len(self.tail)
        if isinstance(chosen, range):
            parts = (
                slice(max(chosen.start - skip, 0), max(chosen.stop - skip, 0)) for skip in (0, first, last)
            )
            return LongRow(self.head[next(parts)], self.numbers[next(parts)], self.tail[next(parts)])
        if first <= chosen < last:
            return as_cell(float(self.numbers[chosen - first]))
        return self.head[chosen] if chosen < first else self.tail[chosen - last]

    def with_first(self, cell: Cell) -> "LongRow":
        return LongRow([cell, *self.head], self.numbers, self.tail)


def unparsed_cells(cells: Sequence[Cell]) -> Sequence[Cell]:
    """Return the cells of a row that have not been read in bulk."""
    return [*cells.head, *cells.tail] if isinstance(cells, LongRow) else cells


class RowParser:
    """Parses rows of plain numbers that are not negative, among which some arcs may be empty or unusable."""

    # NumPy reads only numbers, so an empty cell and an unusable arc are first replaced by these.
    _EMPTY, _UNUSABLE = "1.1e308", "1.2e308"

    def __init__(self, delimiter: str, mark: str | None) -> None:
        self._delimiter, self._mark = delimiter, mark
        self._replacements: dict[str, str] = {}  # The spellings that earlier rows have used.

    def parse(self, text: str) -> Floats | None:
        """Return the numbers, with NaN for an empty cell. Return None if any cell needs a closer look."""
        delimiter = self._delimiter
        if '"' in text or delimiter in (" ", self._mark):
            cells = _split(text, delimiter)
            text, delimiter = "\t".join(cells), "\t"
            if text.count("\t") != len(cells) - 1:
                return None
        if not text or any(mark in text for mark in ".," if mark not in (self._mark, delimiter)):
            return None
        text = text.replace(",", ".") if self._mark == "," else text
        numbers = self._load(text, delimiter)
        if numbers is None and self._learn_spellings(text, delimiter):
            numbers = self._load(text, delimiter)
        return numbers

    def _load(self, text: str, delimiter: str) -> Floats | None:
        padded = f"{delimiter}{text}{delimiter}"
        for spelling, number in self._replacements.items():
            old, new = (f"{delimiter}{cell}{delimiter}" for cell in (spelling, number))
            padded = padded.replace(old, new).replace(old, new)  # Neighbouring cells share a delimiter.
        try:
            numbers = np.loadtxt([padded[1:-1]], delimiter=delimiter, comments=None, ndmin=1)
        except ValueError:
            return None
        empty, unusable = numbers == float(self._EMPTY), numbers == float(self._UNUSABLE)
        if not (empty | unusable | ((numbers >= 0) & (numbers <= LARGEST))).all():
            return None
        numbers[empty], numbers[unusable] = math.nan, math.inf
        return numbers

    def _learn_spellings(self, text: str, delimiter: str) -> bool:
        """Record how this row spells empty cells and unusable arcs. Return whether any spelling is new."""
        new = {
            cell for cell in set(text.split(delimiter)) - self._replacements.keys() if fold(cell) in NO_ROUTE
        }
        if not new or len(self._replacements) + len(new) > 10:
            return False
        self._replacements |= {cell: self._UNUSABLE if cell.strip() else self._EMPTY for cell in new}
        return True


def read_lines(lines: list[str], delimiter: str, mark: str | None) -> tuple[list[Line], str | None]:
    """Split lines of text into cells, and return them with their decimal mark. `lines` is used up."""
    long = [k for k, line in enumerate(lines) if line.strip(delimiter).count(delimiter) >= LONG]
    if len(long) > MAX_NODES + HEAD:
        raise ValueError(f"there are more rows than the limit of {MAX_NODES:,} nodes")
    default_mark, parsed = None if delimiter == ";" else ".", {}
    sample = [cell for k in long[:SAMPLE] for cell in _split(lines[k], delimiter)]
    parser = RowParser(delimiter, mark or find_decimal_mark(sample, default_mark))
    # This matches up to the delimiter after the first filled cell. On a reversed line it finds the last one.
    edge = re.compile(rf'[ {delimiter}]*(?![ {delimiter}])(?:"(?:[^"]|"")*"|[^"{delimiter}]*)[{delimiter}]')
    for k in long[SAMPLE:]:
        line = lines[k]
        if (head := edge.match(line)) and (tail := edge.match(line[: head.end() - 1 : -1])):
            start, stop = head.end(), len(line) - tail.end()
            if (numbers := parser.parse(line[start:stop].rstrip(" "))) is not None:
                parsed[f"{_PLACEHOLDER}{k}"] = numbers
                lines[k] = f"{line[:start]}{_PLACEHOLDER}{k}{line[stop:]}"
    rows = from_text("\n".join(lines), delimiter).rows
    mark = mark or find_decimal_mark((cell for row in rows for cell in row.cells), default_mark)
    return [Line(row_place(row.number), _with_numbers(row.cells, parsed)) for row in rows], mark


def _with_numbers(cells: list[Cell], parsed: dict[str, Floats]) -> Sequence[Cell]:
    """Put the numbers that were read in bulk back in the place of their placeholder."""
    for k, cell in enumerate(cells):
        if cell in parsed:
            return LongRow(cells[:k], parsed[str(cell)], cells[k + 1 :])
    return cells


def _split(line: str, delimiter: str) -> list[str]:
    """Split one line into cells. A line with a stray quote gives none."""
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return []


def python_cells(row: Sequence[Any]) -> Sequence[Cell]:
    """Convert a row of Python values, in which None is an unusable arc."""
    if len(row) > LONG and set(map(type, row[1:-1])) <= {int, float, np.float64, type(None)}:
        with suppress(OverflowError):
            numbers = np.array(row[1:-1], dtype=np.float64)
            if not ((numbers < 0) | ((numbers > LARGEST) & (numbers < math.inf))).any():
                return LongRow(list(python_cells(row[:1])), numbers, list(python_cells(row[-1:])))
    return ["null" if value is None else as_cell(value) for value in row]


def parse_json(text: str) -> Any:
    """Parse JSON as `json.loads` does, but give a routing reply's tables as arrays, with inf for null."""
    tables: dict[str, Floats] = {}
    rest, done = [], 0
    for start in re.finditer(r'"(?:durations|distances|times|weights)"\s*:\s*(\[\s*\[)', text):
        end = re.compile(r"\]\s*\]").search(text, start.end())
        table = None if end is None else _json_table(text, start.end(), end.start())
        if end is None or table is None:
            return json.loads(text)
        tables[placeholder := f"{_PLACEHOLDER}{len(tables)}"] = table
        rest += [text[done : start.start(1)], f'"{placeholder}"']
        done = end.end()

    def with_tables(record: dict[str, Any]) -> dict[str, Any]:
        return {
            key: tables.get(value, value) if isinstance(value, str) else value
            for key, value in record.items()
        }

    try:
        return json.loads("".join([*rest, text[done:]]), object_hook=with_tables if tables else None)
    except ValueError:
        return json.loads(text)  # This raises the error with its position in the original text.


def _json_table(text: str, start: int, stop: int) -> Floats | None:
    """Return None if the rows differ in length, or hold anything but numbers and null."""
    parser = RowParser(",", ".")
    rows: list[Floats] = []
    gaps = [gap.span() for gap in re.compile(r"\]\s*,\s*\[").finditer(text, start, stop)]
    for end, next_start in [*gaps, (stop, stop)]:
        row = parser.parse(text[start:end].replace("\n", "").strip())
        if row is None or np.isnan(row).any() or (rows and len(row) != len(rows[0])):
            return None
        rows.append(row)
        start = next_start
    return np.array(rows)
