"""Rows of cells from a DataFrame or a list of dicts."""

import dataclasses
import datetime
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...model import Break, check_size
from ..messages import row_place
from ..values.cells import Cell
from ..values.clock import show
from .grid import MAX_CELLS, Grid, Row

Id = str | int | float  # What a user calls a stop or a vehicle in their own system.
MAX_DEPTH = 8  # Dicts and lists within a record are followed to this depth.


class LongInteger(str):
    """The digits of a whole number that a float, or its text of 15 digits, would round."""


def as_id(cell: Cell) -> Id | None:
    """Return a cell in the type that it was given in: text as text, and a whole number as an int."""
    if isinstance(cell, LongInteger) or (isinstance(cell, float) and cell.is_integer()):
        return int(cell)
    return str(cell) or None if isinstance(cell, str) or math.isinf(cell) else cell


def is_polars(source: Any) -> bool:
    """Tell whether this is a DataFrame of polars, without importing that package."""
    return hasattr(type(source), "to_dicts")


def from_records(source: Any) -> Grid:
    """Read a DataFrame or a list of dicts. Rows count from 0, as in Python."""
    if isinstance(source, list | tuple):
        for k, record in enumerate(source):
            if not isinstance(record, Mapping):
                cause = f"a list's rows must be dicts, not {type(record).__name__}"
                raise ValueError(row_place(k).saying(cause, "invalid_row"))
        return from_dicts(source, first=0)
    if is_polars(source):
        return from_dicts(source.to_dicts(), first=0) if len(source) else from_lists(source.columns, [], 0)
    if not hasattr(source, "itertuples"):
        raise ValueError(
            f"source must be a path, a DataFrame, a list of dicts or a dict, not {type(source).__name__}"
        )
    labelled = any(source.index.names) or source.index.inferred_type == "string"
    headings = [name or "id" for name in source.index.names] * labelled + list(source.columns)
    if labelled and (source.index.nlevels > 1 or headings[0] in headings[1:]):
        return from_records(source.reset_index(drop=source.index.nlevels == 1))
    return from_lists(headings, source.itertuples(index=labelled, name=None), first=0)


def as_parsed_json(value: Any, depth: int = 0) -> Any:
    """Give a dict the shape of parsed JSON, with text for keys, and lists for tuples and arrays."""
    if isinstance(value, np.ndarray | np.number | np.bool_) and value.dtype.kind in "biuf":
        return value.tolist()
    if depth > MAX_DEPTH or isinstance(value, str | bytes | int | float) or not np.iterable(value):
        return value
    if isinstance(value, Mapping):
        return {str(key): as_parsed_json(part, depth + 1) for key, part in value.items()}
    return [as_parsed_json(part, depth + 1) for part in value]


def from_dicts(records: Sequence[Mapping[Any, Any]], first: int = 1) -> Grid:
    """Read records. A dict within a record gives columns such as tags.name."""
    check_size(len(records))
    flat = [dict(_flattened(record, "", 0)) for record in records]
    headings = list(dict.fromkeys(key for record in flat for key in record))
    if len(flat) * len(headings) > MAX_CELLS:
        raise ValueError(f"its records and their keys span more than the limit of {MAX_CELLS:,} cells")
    return from_lists(headings, (map(record.get, headings) for record in flat), first)


def from_lists(headings: Iterable[Any], records: Iterable[Iterable[Any]], first: int = 1) -> Grid:
    rows = (Row(number, [as_cell(value) for value in record]) for number, record in enumerate(records, first))
    return Grid([Row(first - 1, [str(heading) for heading in headings]), *Grid.of(rows).rows])


def _flattened(record: Mapping[Any, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        heading = f"{prefix}{str(key)[:200]}"
        if isinstance(value, Mapping) and depth < MAX_DEPTH:
            yield from _flattened(value, f"{heading}.", depth + 1)
        else:
            yield heading, value


def as_cell(value: Any) -> Cell:
    """Convert a value to a number, or to the text that a person would write. A list becomes JSON."""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, str):
        return value.strip() if value.isascii() else value.strip().encode(errors="replace").decode()
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, np.timedelta64):
        return "" if np.isnat(value) else _time(datetime.timedelta(seconds=value / np.timedelta64(1, "s")))
    if isinstance(value, np.floating | Decimal):
        value = float(str(value))  # A float32 of 4.7 stays 4.7.
    if isinstance(value, Real):
        is_long = isinstance(value, Integral) and abs(int(value)) >= 10**15
        return LongInteger(value) if is_long else _number(float(value))
    if isinstance(value, list | tuple | set | frozenset | np.ndarray | Mapping | Break):
        return json.dumps(_in_plain_types(value, 0), ensure_ascii=False)
    return _time(value) if isinstance(value, datetime.datetime | datetime.timedelta) else str(value).strip()


def _number(value: float) -> Cell:
    return "" if math.isnan(value) else value


def _in_plain_types(value: Any, depth: int) -> Any:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    value = dataclasses.asdict(value) if isinstance(value, Break) else value
    if not isinstance(value, list | tuple | set | frozenset | Mapping):
        cell = as_cell(value)
        return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
    if depth > MAX_DEPTH:
        return "..."
    if isinstance(value, Mapping):
        return {str(key): _in_plain_types(part, depth + 1) for key, part in value.items()}
    parts = [_in_plain_types(part, depth + 1) for part in value]
    return sorted(parts, key=str) if isinstance(value, set | frozenset) else parts


def _time(value: datetime.datetime | datetime.timedelta) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{show(minutes)}:{seconds:02}"
    if value.year > 1900:
        return str(value)
    # strptime puts a bare time on the first day of 1900, and Excel a time from 24:00 on.
    return str(value.time())
