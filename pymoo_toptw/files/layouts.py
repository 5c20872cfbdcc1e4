"""Tell a source's layout from its content, and hand it to that layout's reader."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..model.errors import Message
from .benchmarks import read_benchmark
from .contents import Contents
from .messages import located, prefix_errors, short_list
from .options import Options
from .sources.detect import Sheets, best_grid, unpack
from .sources.grid import Grid
from .sources.json_records import from_json, is_json
from .sources.records import as_parsed_json, from_records
from .sources.text import name_of, read_bytes, read_stream
from .sources.xml_tree import is_xml
from .tables.fleet import read_fleet
from .tables.fleet_vocabulary import FLEET
from .tables.inference import meaning_of
from .tables.meanings import FLEET_MEANINGS
from .tables.stops import read_stops
from .tables.table import Table, header_score
from .tables.vocabulary import STOPS
from .vroom import request_contents


def is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def file_of(source: Any) -> str | None:
    return os.fspath(source) if is_path(source) else None


def read_contents(source: Any, options: Options) -> Contents:
    """Return the stops, and the vehicles if the same file states them."""
    notes: list[str] = []
    warnings: list[str] = []
    content = read_content(source, notes, options.encoding, options.sheet)
    is_plain = isinstance(content, str) and not (is_json(content) or is_xml(content))
    contents = read_benchmark(str(content)) if is_plain else None
    if contents is None:
        grid = (
            content if isinstance(content, Grid) else best_grid(content, header_score(STOPS, options.columns))
        )
        with prefix_errors(f"sheet {grid.sheet!r}" if grid.sheet else "", sheet=grid.sheet):
            contents = request_contents(grid.request, options) if grid.request else read_stops(grid, options)
        contents.warnings = [*located(contents.warnings, sheet=grid.sheet)]
        warnings += _unread_rules(content, grid, options)
    files = {None: file_of(source), "fleet": file_of(options.fleet)}
    contents.warnings = [
        Message(warning, file=files.get(Message(warning).where.get("option")))
        for warning in [*contents.warnings, *warnings]
    ]
    contents.notes += notes
    return contents


def _unread_rules(content: str | Sheets | Grid, grid: Grid, options: Options) -> list[str]:
    """Warn of the terms of vehicles that stand beside the stops: on another sheet, or in other JSON keys."""
    sheets = content.items() if isinstance(content, dict) and options.fleet is None else ()
    unread = [
        f"the sheet {name!r}"
        for name, other in sheets
        if name != grid.sheet and header_score(FLEET)(other.rows) >= max(2, header_score(STOPS)(other.rows))
    ]
    if grid.settings:
        table = Table(grid.settings, FLEET, ignored=options.ignore_columns)
        keys = {k for field, k in table.columns.items() if field not in ("name", "count", "position")}
        keys |= {
            k for k in table.unused() if (m := meaning_of(table, k, FLEET_MEANINGS)) and m.action != "ignore"
        }
        unread += [f"the key {table.header[k]!r}" for k in sorted(keys)]
    text = (
        f"Only the stops are read, and not {short_list(unread)}. Give such rules as options or with --fleet."
    )
    return [Message(text, "unread_column")] * bool(unread)


def with_fleet(options: Options, source: Any, notes: list[str], warnings: list[str]) -> Options:
    """Add a table of vehicles to the options. In a workbook, the sheet with the best header is read."""
    where = {"file": file_of(source), "option": "fleet"}
    with prefix_errors(f"the fleet {name_of(source)}" if is_path(source) else "fleet", "", **where):
        content = read_content(source, notes, options.encoding, None)
        grid = content if isinstance(content, Grid) else best_grid(content, header_score(FLEET))
        if grid.request:
            raise ValueError("it is a request to VROOM, which is read whole: give it in place of the stops")
        fleet_rows, own_notes, own_warnings = read_fleet(grid, options)
        speeds = [spec.speed for spec in fleet_rows if spec.speed]
        if 0 < len(speeds) < sum(not spec.profile for spec in fleet_rows) and not options.speeds:
            raise ValueError("only some vehicles have a speed: give that of the others with --speed")
    notes += [f"In the fleet: {note}" for note in own_notes]
    warnings += located(own_warnings, "In the fleet: ", "", **where)
    return replace(options, fleet_rows=tuple(fleet_rows), speed=options.speed or next(iter(speeds), None))


def read_content(
    source: Any, notes: list[str], encoding: str | None, sheet: str | None
) -> str | Sheets | Grid:
    if is_path(source):
        return unpack(read_bytes(source), notes, encoding, sheet)
    if isinstance(source, Mapping):
        return from_json(as_parsed_json(source))
    is_file = callable(getattr(type(source), "read", None)) or hasattr(source, "fileno")
    return unpack(read_stream(source), notes, encoding, sheet) if is_file else from_records(source)
