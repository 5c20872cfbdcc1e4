"""Rows of cells from delimited text."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

from ...model.errors import InputError
from ..messages import row_place
from .grid import HEAD, Grid, Row, is_filled

DELIMITERS = ",;\t| "


_END = "\uffff"  # This is appended as a last line. If it ends up within a cell, a quote was never closed.


def split_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    raise csv.Error("a quote is never closed")
                return
            yield Row(number, [cell.strip() for cell in cells])
            number = reader.line_num + 1
    except csv.Error as error:
        cause = f"{error}. Is there a stray quote, or is the file cut off?"
        raise InputError(row_place(number).saying(cause, "invalid_row")) from None


def from_best_delimiter(text: str, score: Callable[[Iterable[Row]], int]) -> Grid:
    """Split text at the delimiter whose first rows score best as a header."""

    def fields(delimiter: str) -> int:
        rows: list[Row] = []
        with suppress(ValueError):  # A wrong delimiter can leave a quote open.
            rows.extend(islice(filter(is_filled, split_rows(text[:200_000], delimiter)), HEAD))
        return score(rows)

    counts = {delimiter: fields(delimiter) for delimiter in DELIMITERS}
    if max(counts[delimiter] for delimiter in DELIMITERS.strip(" ")) > 1:
        del counts[" "]  # The words of a title must not pass for a header.
    lines = {d: sum(d in line for line in text[:200_000].split("\n")[:HEAD]) for d in "\t;|,"}
    if max(counts.values()) <= 1 and any(lines.values()):  # Too few headings are known to show the delimiter.
        counts = lines
    return from_text(text, max(counts, key=counts.__getitem__))


def from_text(text: str, delimiter: str) -> Grid:
    return Grid.of(split_rows(text, delimiter), delimiter, ends_midline=not text.endswith("\n"))
