"""Rebuild timetables from the rows of our own CSV or GeoJSON."""

import datetime
import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

from ...model import Plan, Rest, Timetable, Visit
from ..sources.grid import Grid
from ..tables.headings import key
from ..tables.table import Table
from ..tables.time_units import converted
from ..values.cells import Cell, plain, shown
from ..values.clock import DAY
from ..values.dates import EXCEL_EPOCH
from ..values.days import MAX_DAYS
from ..values.moments import Moment, parse_moment
from ..values.numbers import Numbers
from .listed_routes import check_format, whole
from .timetables import PLAN, without_kept_columns

NO_TIMES = (
    "it holds no timetables. Plan again from a plan that was saved as .json, .csv, .geojson, .html, .gpx or "
    ".ics, or first give these routes their times with `toptw check`"
)
_TIMES = ("arrive", "start", "leave")
_AMOUNTS = ("prize", "travel", "distance", "load")
_NEEDS = {"start": ("leave",), "visit": _TIMES, "reload": _TIMES, "break": _TIMES[1:], "end": ("arrive",)}
TimedRow = dict[str, Any]


@dataclass(frozen=True)
class SavedPlan:
    """A plan as a file holds it. An amount that its format lacks is NaN.

    Attributes:
        timetables: By the index of the route. Some formats leave out the routes that do not drive.
        names: The name of each node of the timetables. It is empty for a depot that the format does not name.
        clock: Whether its times are clock times, or None if it does not say.
        date: Its first day, if it says so.
        now: The time from which it was planned again, if it says so.
        resolution: The unit to which its times are rounded, or 0.
        whole: The plan itself, if the format holds all of it.
    """

    timetables: dict[int, Timetable]
    names: list[str]
    clock: bool | None = None
    date: datetime.date | None = None
    now: float | None = None
    resolution: float = 0.0
    whole: Plan | None = None


def from_timed_rows(grid: Grid, first: datetime.date | None, is_brief: bool = False) -> SavedPlan:
    """Read a plan whose times count from the midnight that begins `first`, or else its own first day.

    With `is_brief`, its times are as a person reads them: to the minute, or to two decimals.
    """
    if len(grid.rows) < 2 and grid.delimiter is None:
        return SavedPlan({}, [])
    rows = _rows(grid, first)
    moments = [row[field] for row in rows for field in _TIMES if row[field]]
    dated = ((row[field].time.date, row["day"] or 1) for row in rows for field in _TIMES if row[field])
    starts = (date.toordinal() + 1 - day for date, day in dated if date)
    if (earliest := min(starts, default=0)) > 0 and (first is None or earliest < first.toordinal()):
        first = datetime.date.fromordinal(earliest)
    names, routes = dict[tuple[str, str], int](), defaultdict[int, list[TimedRow]](list)
    for row in rows:
        row |= {field: _on_axis(row[field], first) for field in _TIMES if row[field]}
        if row["kind"] != "break":  # Two stops of one name stay apart by their nodes.
            row["node"] = names.setdefault((row["node"], row["name"]), len(names))
        routes[row["route"]].append(row)
    clock = any(moment.time.clock for moment in moments)
    is_brief |= clock and not any(row["has_seconds"] for row in rows)  # A spreadsheet may have cut them off.
    return SavedPlan(
        {route - 1: _timetable(route, own) for route, own in sorted(routes.items())},
        [name for _, name in names],
        clock if moments else None,
        first if earliest > 0 else None,
        resolution=_resolution([moment.time.value for moment in moments], clock, is_brief),
    )


def _rows(grid: Grid, first: datetime.date | None) -> list[TimedRow]:
    """Read the rows that belong to a route."""
    table = Table(without_kept_columns(grid), PLAN)
    own = ("route", "kind", "node", "name", "vehicle", "day", "format", *_TIMES, *_AMOUNTS)
    table.columns = {key(heading): k for k, heading in enumerate(table.header) if key(heading) in own}
    if not {"route", "kind", "name", "leave"} <= table.columns.keys():
        if grid.delimiter is None and {"kind", "name", "prize"} <= table.columns.keys() - {"route"}:
            return []  # It is the GeoJSON of a plan without visits.
        raise ValueError(NO_TIMES)
    if len(table):
        table.check()
    if any(shown(cell).startswith("[") for cell in table.cells("load")):
        del table.columns["load"]  # Loads in several dimensions are derived from today's table.
    table.read("format", lambda cell: check_format(shown(cell)))
    columns: dict[str, list[Any]] = {
        **{field: list(map(shown, table.cells(field))) for field in ("node", "name", "vehicle")},
        **{field: table.read(field, partial(whole, where="the cell")) for field in ("route", "day")},
        **{field: table.read(field, table.numbers(field).amount) for field in _AMOUNTS},
        **{f: table.read(f, partial(_moment, numbers=table.numbers(f), first=first)) for f in _TIMES},
        "has_seconds": [shown(cell).count(":") > 1 for cell in table.cells("leave")],
        "kind": list(map(plain, table.cells("kind"))),
    }
    rows = []
    for k, cells in enumerate(zip(*columns.values(), strict=True)):
        row = dict(zip(columns, cells, strict=True))
        if row["route"] and k not in table.faults:
            if row["kind"] in _NEEDS and all(row[field] for field in _NEEDS[row["kind"]]):
                rows.append(row)
            else:
                table.fault(
                    k, None, "it is on a route, but has no times. `toptw check` gives routes their times"
                )
    table.refuse_faults()
    return rows


def _moment(cell: Cell, numbers: Numbers, first: datetime.date | None) -> Moment:
    """Read a time. A spreadsheet may have saved one with a date as its count of days."""
    moment = parse_moment(cell, numbers, first)
    if first and not moment.time.clock and 0 <= moment.time.value - (first - EXCEL_EPOCH).days < MAX_DAYS:
        return Moment(converted(moment.time, "excel"))
    return moment


def _on_axis(moment: Moment, first: datetime.date | None) -> float:
    time = moment.time
    days = (time.date - first).days if time.date and first else (moment.day or 1) - 1
    return time.value + DAY * days


def _resolution(times: list[float], clock: bool, is_brief: bool) -> float:
    """Return the unit to which times are rounded."""
    if clock:
        return 1.0 if is_brief else 1 / 60
    return 0.01 if is_brief else 1e-12 * max(times, default=0)


def _timetable(route: int, rows: list[TimedRow]) -> Timetable:
    places = [row for row in rows if row["kind"] != "break"]
    kinds = [row["kind"] for row in places]
    if kinds[:1] != ["start"] or "start" in kinds[1:] or "end" in kinds[:-1]:
        raise ValueError(f"route {route} must have its start in its first row, and any end in its last")
    start, last = places[0], places[-1]
    finish = last["arrive"] if last["kind"] == "end" else last["leave"]
    leaves = [row["leave"] for row in places if row["kind"] != "end"]
    rests = [_rest(row, leaves, finish) for row in rows if row["kind"] == "break"]
    legs = [_leg(origin, target, rests) for origin, target in pairwise(places)]
    visits = tuple(leg for leg, row in zip(legs, places[1:], strict=True) if row["kind"] != "end")
    return Timetable(
        start["node"],
        last["node"] if last["kind"] == "end" else None,
        start["leave"],
        visits,
        finish,
        math.fsum(leg.travel for leg in legs),
        load=math.nan,
        breaks=tuple(rests),
        vehicle=start["vehicle"] or None,
        day=start["day"],
        distance=math.fsum(leg.distance for leg in legs),
        start_load=_amount(start, "load"),
    )


def _rest(row: TimedRow, leaves: list[float], finish: float) -> Rest:
    on_the_route = leaves[0] <= row["start"] < finish
    return Rest(
        row["start"], row["leave"], sum(t <= row["start"] for t in leaves) - 1 if on_the_route else None
    )


def _leg(origin: TimedRow, row: TimedRow, rests: list[Rest]) -> Visit:
    """Return the visit at the end of a leg. A route's end counts as one."""
    arrive = row["arrive"]
    rested = sum(rest.finish - rest.start for rest in rests if origin["leave"] <= rest.start < arrive)
    travel = max(0.0, arrive - origin["leave"] - rested) if row["travel"] is None else row["travel"]
    visit = Visit(row["node"], arrive, 0.0, arrive, arrive, 0.0, travel, _amount(row, "distance"))
    if row["kind"] == "end":
        return visit
    visit = replace(visit, wait=row["start"] - arrive, start=row["start"], leave=row["leave"])
    is_reload = row["kind"] == "reload"
    return replace(
        visit, prize=0.0 if is_reload else _amount(row, "prize"), load=_amount(row, "load"), reload=is_reload
    )


def _amount(row: TimedRow, field: str) -> float:
    return math.nan if row[field] is None else float(row[field])
