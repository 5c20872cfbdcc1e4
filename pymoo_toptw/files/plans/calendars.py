"""Read the routes of a calendar that `write_plan` saved."""

from typing import Any

from .listed_routes import ListedRoute, Stop, whole

# The properties with which an event names its route's number, and its stop's node and name.
# The name is UTF-8 in hex, since programs disagree on how to escape the text of an unknown property.
ROUTE, NODE, STOP = "X-TOPTW-ROUTE", "X-TOPTW-NODE", "X-TOPTW-STOP"


def is_calendar(text: str) -> bool:
    return text.lstrip()[:15].upper() == "BEGIN:VCALENDAR"


def own_events(text: str, mark: str) -> list[Any]:
    """Return the events that have one of our properties, in order of time."""
    from icalendar import Calendar  # It is slow to import, and most runs do not need it.

    try:
        calendar = Calendar.from_ical(text.encode())
        events = sorted((e for e in calendar.walk("VEVENT") if mark in e), key=lambda e: e.decoded("DTSTART"))
        for event in events:
            stop_name(event)
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise ValueError(f"it is not a valid calendar: {str(error)[:100]}") from None
    if not events and "pymoo-toptw" not in calendar.get("PRODID", ""):
        raise ValueError("found no routes: of calendars, only our own hold a plan")
    return events


def stop_name(event: Any) -> str:
    return bytes.fromhex(str(event.get(STOP, ""))).decode()


def from_calendar(text: str) -> list[ListedRoute]:
    """Return a listing for each visit, in order of time."""
    return [
        ListedRoute(
            [Stop(whole(str(visit[NODE]), "a stop's node"), stop_name(visit) or None)],
            whole(str(visit.get(ROUTE, "")), "a route's number"),
        )
        for visit in own_events(text, NODE)
    ]
