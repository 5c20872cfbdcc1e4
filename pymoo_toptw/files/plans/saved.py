"""Read a plan with its times, from any of our own formats that has them."""

import datetime
import json
from itertools import pairwise
from typing import Any

from ...model import Plan, Timetable, checks
from ...model.rules.goods import parts_of
from ..sources.detect import best_grid, unpack
from ..sources.geojson import is_geojson
from ..sources.json_records import is_json, parse_json
from ..sources.records import from_dicts
from ..sources.text import MAX_BYTES, FilePath, read_bytes
from ..sources.xml_tree import is_xml, parse_xml
from ..tables.table import header_score
from .calendars import is_calendar
from .described_times import rows_of_calendar, rows_of_gpx
from .formats import feature_rows, without_page
from .timed_rows import NO_TIMES, SavedPlan, from_timed_rows
from .timetables import PLAN


def read_saved(given: Plan | FilePath, first: datetime.date | None, encoding: str | None = None) -> SavedPlan:
    """Read a plan or its file. `first` is the first day of today's tables, if they have a date."""
    if isinstance(given, Plan):
        source = getattr(given, "source", None)  # The result of `solve` has one.
        saved = _of_plan(given, source and source.clock, source and source.date)
    else:
        saved = _of_file(given, first, encoding)
    for number, timetable in saved.timetables.items():
        _check(f"route {number + 1}", timetable, saved)
    return saved


def _of_file(path: FilePath, first: datetime.date | None, encoding: str | None) -> SavedPlan:
    content = unpack(read_bytes(path), [], encoding)
    if isinstance(content, str):
        content = without_page(content)
        if is_json(content):
            return _of_json(parse_json(content, MAX_BYTES), first)
        if is_xml(content):
            rows = rows_of_gpx(parse_xml(content, MAX_BYTES), first)
            return from_timed_rows(from_dicts(rows), first, is_brief=True)
        if is_calendar(content):
            return from_timed_rows(from_dicts(rows_of_calendar(content, first)), first, is_brief=True)
    return from_timed_rows(best_grid(content, header_score(PLAN)), first)


def _of_json(data: Any, first: datetime.date | None) -> SavedPlan:
    if is_geojson(data):
        return from_timed_rows(from_dicts(feature_rows(data)), first)
    if not isinstance(data, dict) or "timetables" not in data:
        raise ValueError(NO_TIMES)
    date = datetime.date.fromisoformat(str(data["date"])) if data.get("date") else None
    return _of_plan(Plan.from_json(json.dumps(data)), data.get("clock"), date)


def _of_plan(plan: Plan, clock: bool | None, date: datetime.date | None) -> SavedPlan:
    checks.length("its names", plan.names)
    return SavedPlan(
        dict(enumerate(plan.timetables)),
        [str(name) for name in plan.names],
        clock,
        date,
        now=None if plan.now is None else checks.number("its now", plan.now),
        whole=plan,
    )


def _check(name: str, timetable: Timetable, saved: SavedPlan) -> None:
    """Refuse a timetable that has been edited into one that no vehicle could follow."""
    visits, last = timetable.visits, len(saved.names) - 1
    for node in (
        timetable.start,
        0 if timetable.end is None else timetable.end,
        *(visit.node for visit in visits),
    ):
        checks.whole(f"a node of {name}", node, most=last)
    times = [
        timetable.depart,
        *(time for v in visits for time in (v.arrive, v.start, v.leave)),
        timetable.finish,
    ]
    rests = [time for rest in timetable.breaks for time in (rest.start, rest.finish)]
    for value in (*times, *rests, timetable.travel, *(visit.travel for visit in visits)):
        checks.number(f"a time of {name}", value, most=checks.LARGEST)
    amounts = [timetable.distance, *timetable.used.values(), *timetable.costs.values()]
    amounts += [part for load in (timetable.start_load, *(v.load for v in visits)) for part in parts_of(load)]
    amounts += [amount for v in visits for amount in (v.distance, v.prize, v.late, v.late_cost)]
    for amount in (amount for amount in amounts if amount == amount):  # NaN is one that the format lacks.
        checks.number(f"an amount of {name}", amount, most=checks.LARGEST)
    for number in (*(visit.partner for visit in visits), *(rest.after for rest in timetable.breaks)):
        checks.whole(f"a partner or the place of a break on {name}", 0 if number is None else number)
    if timetable.profile is not None:
        checks.text(f"the profile of {name}", timetable.profile)
    if timetable.day is not None:
        checks.whole(f"the day of {name}", timetable.day, 1)
    if timetable.vehicle is not None:
        checks.text(f"the vehicle of {name}", timetable.vehicle)
    if any(later < earlier * (1 - 1e-9) - saved.resolution for earlier, later in pairwise(times)):
        raise ValueError(f"the times of {name} are out of order. `toptw check` gives edited routes new times")
