"""Rows of cells from JSON: records, lines of them, pandas' layouts, or a reply that holds a list of them."""

import json
import re
from dataclasses import replace
from typing import Any

from ...model.errors import Message
from ..messages import short_list
from .geojson import from_features, is_geojson
from .grid import Grid
from .overpass import from_overpass, is_overpass
from .records import from_dicts, from_lists
from .text import MAX_TREE, check_length
from .vroom import from_vroom, is_vroom

READERS = ((is_geojson, from_features), (is_overpass, from_overpass), (is_vroom, from_vroom))
DEPOT_KEYS = ("depot", "depots", "hotel", "start", "origin")
_SPACE = re.compile(r"[\s\x1e]*")


def is_json(text: str) -> bool:
    """Tell JSON from a table whose first heading is in brackets. JSON with comments counts, to be refused."""
    start = r'(?:\{\s*["}\']|\[\s*(?:[\[{"\]]|-?\d+\s*[,\]]|$))'
    return re.match(r"(?:(?://|#)[^\n]*\n){0,20}[\s\x1e]*" + start, text) is not None


def parse_json(text: str, most: int = MAX_TREE) -> Any:
    """Parse one value, or a list of several that follow each other, as in JSON Lines."""
    check_length(len(text), most, "the JSON")
    decoder, values, position = json.JSONDecoder(object_pairs_hook=_unique, strict=False), [], 0
    try:
        while (position := _SPACE.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except RecursionError:
        raise ValueError("this JSON is nested too deeply") from None
    except ValueError as error:
        line = getattr(error, "lineno", None)
        raise ValueError(Message(f"this is not valid JSON: {error}", row=line)) from None
    return values[0] if len(values) == 1 else values


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise ValueError(f"an object has the key {key[:40]!r} twice")
        result[key] = value
    return result


def from_json(data: Any) -> Grid:
    for recognises, read in READERS:
        if recognises(data):
            return read(data)
    if _is_list_of(dict, data):
        return replace(from_dicts(data), free_keys=True)
    if _is_list_of(list, data):
        return from_lists(data[0], data[1:])
    if not isinstance(data, dict) or not data:
        raise ValueError('the JSON holds no records, such as [{"name": "Hotel", "lat": 48.1, "lon": 11.5}]')
    if isinstance(data.get("columns"), list) and _is_list_of(list, data.get("data")):
        return from_lists(data["columns"], data["data"])
    if lists := {key: value for key, value in data.items() if _is_list_of(dict, value)}:
        return _longest_list(data, lists)
    if _is_list_of(list, list(data.values())):
        if len(set(map(len, data.values()))) > 1:
            raise ValueError("the JSON's columns differ in length")
        return from_lists(data, zip(*data.values(), strict=True))
    return _keyed(data) if _is_list_of(dict, list(data.values())) else from_json([data])


def _is_list_of(kind: type, value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(entry, kind) for entry in value)


def _longest_list(data: dict[str, Any], lists: dict[str, list[Any]]) -> Grid:
    """Read the longest list of records, with the depot in front if that has a key of its own."""
    name = max(lists, key=lambda key: (key not in (*DEPOT_KEYS, "vehicles", "fleet"), len(lists[key])))
    depot_keys = {
        key: data[key]
        for key in DEPOT_KEYS
        if key != name and (key in lists or isinstance(data.get(key), dict))
    }
    depots = [
        depot for value in depot_keys.values() for depot in (value if isinstance(value, list) else [value])
    ]
    grid = from_json(depots + lists[name])
    others = [repr(key) for key in lists if key != name and key not in depot_keys]
    unread = Message(
        f"Of the JSON's lists, {name!r} was read, but not {short_list(others)}.", "unread_column"
    )
    settings = {key: value for key, value in data.items() if key not in lists and key not in depot_keys}
    return replace(
        grid,
        warnings=grid.warnings + (unread,) * bool(others),
        settings=replace(from_dicts([settings]), free_keys=True),
    )


def _keyed(data: dict[str, dict[str, Any]]) -> Grid:
    """Read a dict of records by name, or of columns by row label, as pandas writes it."""
    inner = next(iter(data.values()))
    headings = {"lat", "latitude", "x", "name", "prize"}
    if all(key.isdecimal() for key in inner) or headings & {key.lower() for key in data}:
        records: dict[str, dict[str, Any]] = {}
        for heading, column in data.items():
            for label, value in column.items():
                records.setdefault(label, {})[heading] = value
        data = records
    return from_json([{"id": label} | record for label, record in data.items()])
