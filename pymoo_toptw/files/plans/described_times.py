"""Turn the descriptions in our own GPX and calendars back into the rows of a plan's CSV."""

import datetime
import re
from typing import Any
from xml.etree.ElementTree import Element

from ..values.dates import Dates
from .calendars import NODE, ROUTE, own_events, stop_name
from .timed_rows import NO_TIMES, TimedRow

# A route's title is such as "Anna, day 2, Tue 05 May 2026" or "Route 3". Each of its parts may be missing.
_TITLE = re.compile(
    r"(?:Route \d+|Vehicle \d+|(?P<vehicle>.*?))(?:(?:^Day|, day) (?P<day>\d{1,3}))?"
    r"(?:, day (?P<shown_day>\d{1,3})|, \w+ (?P<date>\d\d \w+ \d{4}))?",
    re.DOTALL,
)
# The times in a description are such as "arrive 23:50, start 00:10+1".
_TIME = re.compile(r"(?:^|, )(arrive|start|leave) ([\d:.]+(?:e[+-]\d+)?)([+-]\d+)?(?=,|$)")


def rows_of_gpx(root: Element, first: datetime.date | None) -> list[TimedRow]:
    if root.tag != "gpx" or not root.get("creator", "").startswith("pymoo-toptw"):
        raise ValueError(NO_TIMES)
    rows: list[TimedRow] = []
    for route in root.iterfind("rte"):
        title, number = route.findtext("name", ""), route.findtext("number", "")
        for point in route.iterfind("rtept"):
            stop = point.find("extensions/stop")
            row = _row(number, title, point.findtext("desc", "").partition(";")[0], first)
            rows.append(row | {"kind": point.findtext("type"), **({} if stop is None else stop.attrib)})
        for point in root.iterfind("wpt"):  # Only the waypoints have the breaks.
            if point.findtext("type") == title and point.findtext("name", "").startswith("Break "):
                times = point.findtext("desc", "").removeprefix(f"{title}: ").partition(";")[0]
                rows.append(_row(number, title, times, first) | {"kind": "break"})
    return rows


def rows_of_calendar(text: str, first: datetime.date | None) -> list[TimedRow]:
    rows = []
    for event in own_events(text, ROUTE):
        title, times, *_ = [*str(event.get("DESCRIPTION", "")).split("\n"), ""]
        row = _row(str(event[ROUTE]), title, times, first)
        row |= {"kind": _kind(event, row), "node": str(event.get(NODE, ""))}
        rows.append(row | {"name": stop_name(event)})
    return sorted(rows, key=lambda row: {"start": 0, "end": 2}.get(row["kind"], 1))


def _kind(event: Any, row: TimedRow) -> str:
    if NODE in event:
        return "visit" if "prize" in row else "reload"
    return "break" if "start" in row else "start" if "leave" in row else "end"


def _row(route: str, title: str, sentence: str, first: datetime.date | None) -> TimedRow:
    parts = _TITLE.fullmatch(title[:1000])
    assert parts is not None
    row: TimedRow = {"route": route, "name": "", "vehicle": parts["vehicle"], "day": parts["day"]}
    for field, time, days in _TIME.findall(sentence):
        if ":" not in time:
            row[field] = time
        elif parts["date"]:
            date = Dates(near=first).parse(parts["date"]) + datetime.timedelta(int(days[:4] or 0))
            row[field] = f"{date} {time}"
        else:
            row[field] = f"day {int(parts['shown_day'] or parts['day'] or 1) + int(days[:4] or 0)} {time}"
    prize = re.search(r", prize ([^,]+)$", sentence)
    return row | ({"prize": prize[1]} if prize else {})
