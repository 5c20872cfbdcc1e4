"""Read the routes of a calendar that `write_plan` saved."""

from .listed_routes import ListedRoute, Stop, whole

# The properties with which an event names its route's number, and its stop's node and name.
# The name is UTF-8 in hex, since programs disagree on how to escape the text of an unknown property.
ROUTE, NODE, STOP = "X-TOPTW-ROUTE", "X-TOPTW-NODE", "X-TOPTW-STOP"


def is_calendar(text: str) -> bool:
    return text.lstrip()[:15].upper() == "BEGIN:VCALENDAR"


def from_calendar(text: str) -> list[ListedRoute]:
    """Return a listing for each visit, in order of time."""
    from icalendar import Calendar  # It is slow to import, and most runs do not need it.

    try:
        calendar = Calendar.from_ical(text.encode())
        visits = sorted((e for e in calendar.walk("VEVENT") if NODE in e), key=lambda e: e.decoded("DTSTART"))
        names = [bytes.fromhex(str(visit.get(STOP, ""))).decode() for visit in visits]
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise ValueError(f"it is not a valid calendar: {str(error)[:100]}") from None
    if not visits and "pymoo-toptw" not in calendar.get("PRODID", ""):
        raise ValueError("found no routes: of calendars, only our own hold a plan")
    return [
        ListedRoute(
            [Stop(whole(str(visit[NODE]), "a stop's node"), name or None)],
            whole(str(visit.get(ROUTE, "")), "a route's number"),
        )
        for visit, name in zip(visits, names, strict=True)
    ]
