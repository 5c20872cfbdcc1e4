"""Join the rows of a place that has a row for each of its openings into one stop."""

import re
from collections import defaultdict
from collections.abc import Collection

from ...model.rules.windows import merge_windows
from ..contents import Contents
from ..messages import short_list
from ..values.cells import fold, is_missing
from .headings import phrase
from .inference import has
from .meanings import REMARK
from .table import Table

_HOURS = "opens|closes|hours|windows"
_ABOUT_AN_OPENING = has(f"{REMARK} session period slot opening part_of_day")
_DAYS = "day|date|open_days|closed|status|skip"


def find_openings(table: Table, contents: Contents, apart: Collection[int]) -> dict[int, int]:
    """Map each further row of a place to its first. The rows in `apart` are depots or halves of pairs.

    Such rows have the same name and position, and differ only in their hours, days and remarks.
    """
    times = {table.columns[field] for field in table.fields(f"{_HOURS}|{_DAYS}")}
    unread = {k for k in table.unused() if not re.match(_ABOUT_AN_OPENING, phrase(table.header[k]))}
    others = {*table.columns.values(), *unread} - times
    others -= {table.columns.get(field) for field in ("name", "lat", "lon", "x", "y")}
    merged: dict[int, int] = {}
    for first, *further in _repeated(contents, apart) if table.fields(_HOURS) else ():
        rows = [table.rows[k] for k in (first, *further)]
        distinct = len({tuple(map(row.cell, times)) for row in rows}) == len(rows)
        cells = ((rows[0].cell(k), row.cell(k)) for row in rows[1:] for k in others)
        if distinct and all(is_missing(cell) or fold(cell) == fold(own) for own, cell in cells):
            merged |= dict.fromkeys(further, first)
    return merged


def join_openings(table: Table, contents: Contents, merged: dict[int, int], days: int) -> None:
    """Give each place the windows of all its rows, and leave the further rows out."""
    windows = contents.windows = list(contents.windows)
    only_days = list(contents.only_days or [None] * len(table))

    def is_shut(k: int) -> bool:
        return windows[k] == [] or min(only_days[k] or [1]) > days

    for k, first in merged.items():
        if k in table.faults or first in table.faults or is_shut(k):
            continue
        own, more = windows[first], windows[k]
        if is_shut(first):
            windows[first], only_days[first] = more, only_days[k]
        elif only_days[first] == only_days[k]:
            windows[first] = None if own is None or more is None else merge_windows([*own, *more])
        elif own == more:
            both = only_days[first], only_days[k]
            only_days[first] = both[0] and both[1] and {*both[0], *both[1]}
        else:
            cause = f"its hours and days differ from those in {table.place(first)}: write them as clock times"
            table.fault(k, None, cause)
    contents.only_days = only_days if any(only_days) else None
    if places := list(dict.fromkeys(merged.values())):
        # Rows with a load, or with dates of their own, may well be orders that are all wanted.
        doubtful = "date" in table or any(
            (contents.demand or ())[k] or (contents.required or ())[k] for k in places
        )
        (table.warnings if doubtful else table.notes).append(
            "Rows with the same name and position that differ only in their hours are one stop, which is "
            f"visited once: {short_list([contents.names[k] for k in places])}. "
            "For a visit per row, give each an id."
        )


def warn_of_repeated_places(table: Table, contents: Contents, apart: Collection[int]) -> None:
    if repeated := _repeated(contents, apart):
        names = short_list([contents.names[rows[0]] for rows in repeated])
        table.warn(
            "Several rows have the same name and position, and each is a visit with a prize of its own: "
            f"{names}. For one visit, give them the same label in a column group.",
            "repeated_row",
            rows=[k for rows in repeated for k in rows],
        )


def _repeated(contents: Contents, apart: Collection[int]) -> list[list[int]]:
    rows: dict[tuple[str, str], list[int]] = defaultdict(list)
    for k, name in enumerate(contents.names):
        if k not in apart:
            position = "" if contents.coords is None else str(contents.coords[k].round(4).tolist())
            rows[fold(name), position].append(k)
    return [own for own in rows.values() if len(own) > 1]
