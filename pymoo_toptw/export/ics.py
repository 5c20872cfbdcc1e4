"""Write a plan as a calendar in the iCalendar format of RFC 5545."""

import datetime
import re
import uuid
from collections import Counter
from collections.abc import Iterator
from typing import Any

from .._version import __version__
from ..files.plans.calendars import NODE, ROUTE, STOP
from . import summaries, wording
from .geometry import navigation_link, place_text, wrapped
from .labels import DAY, printable
from .plan_view import PlanView
from .rows import Row

_POSTAL = re.compile("add?res|anschrift|direcci|indirizzo")


def as_calendar(view: PlanView, title: str) -> str:
    """Write an event for each row of the timetables. Times have no zone, so they are local wherever read."""
    from icalendar import Calendar, Event  # It is slow to import, and most runs do not need it.

    calendar = Calendar()
    calendar.add("prodid", f"-//pymoo-toptw//{__version__}//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", printable(title))
    now, seen = datetime.datetime.now(datetime.timezone.utc), Counter[str]()
    for identity, properties in _events(view):
        # A visit keeps its UID in a later plan for the same dates, so that an import moves its event.
        seen[identity] += 1
        uid = uuid.uuid5(
            uuid.NAMESPACE_URL, ascii(("pymoo-toptw", str(view.source.date), identity, seen[identity]))
        )
        event = Event()
        for name, value in {"uid": str(uid), "dtstamp": now, **properties}.items():
            event.add(name, value)
        calendar.add_component(event)
    return calendar.to_ical().decode()


def _events(view: PlanView) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield what identifies each event across plans, and its properties."""
    shared = len({view.people[k] for k in view.covered}) > 1
    for k, rows in view.routes.items():
        for row in rows:
            label = wording.label(view, row)
            summary = {"start": f"Leave {label}", "end": f"Arrive at {label}"}.get(row.kind)
            summary = summary or wording.numbered_label(view, row)
            properties = {"summary": f"{printable(view.people[k])}: " * shared + summary}
            identity = label if row.kind == "visit" else f"{view.titles[k]}: {row.kind}"
            yield identity, properties | _times(view, row) | _place(view, k, row)
    if not view.routes:  # A calendar must not be empty.
        for k in view.covered:
            day, title = view.times.moment(view.days[k] * DAY).date(), view.titles[k]
            yield title, {"summary": f"{title}: no stops", "dtstart": day, "transp": "TRANSPARENT"}


def _times(view: PlanView, row: Row) -> dict[str, Any]:
    """Return an event's start, and its end if that is later, as RFC 5545 demands."""
    moments = [view.times.moment(time) for time in (row.start, row.leave) if time is not None]
    if not moments:
        assert row.arrive is not None
        moments = [view.times.moment(row.arrive)]
    return {"dtstart": moments[0]} | ({"dtend": moments[-1]} if moments[-1] > moments[0] else {})


def _place(view: PlanView, k: int, row: Row) -> dict[str, Any]:
    lines = [view.titles[k], *wording.description(view, k, row)]
    lines += [summaries.route_summary(view, k)] * (row.kind == "start")
    properties: dict[str, Any] = {ROUTE: str(k + 1)}
    if row.node is not None and row.kind != "break":
        if row.kind in ("visit", "reload"):
            properties |= {NODE: str(row.node), STOP: wording.name(view, row.node).encode().hex()}
        if view.source.geographic and view.instance.coords is not None:
            point = view.instance.coords[row.node]
            properties |= {
                "geo": tuple(wrapped(point)[::-1].round(6).tolist()),
                "location": place_text(point),
            }
            lines.append(navigation_link(point))
        properties |= {"location": address} if (address := _address(view, row)) else {}
    return properties | {"description": "\n".join(lines)}


def _address(view: PlanView, row: Row) -> str:
    """Return the first kept cell whose heading names a postal address, or an empty text."""
    cells = ((heading.casefold(), text) for heading, text in view.kept_cells(row).items())
    postal = (text for heading, text in cells if _POSTAL.search(heading) and "mail" not in heading)
    return printable(next(postal, ""))
