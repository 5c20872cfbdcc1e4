"""Seasons, public holidays, sunrise and sunset on the days of a trip."""

import datetime
import importlib.resources
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from ....model.checks import Window
from ...messages import MissingOptionError, WarningText, option_error, short_list
from ..cells import quoted
from ..clock import DAY
from ..words import MONTH_NAMES

Place = tuple[float, float]  # lat, lon
EXTRA = 'the hours extra: pip install ".[hours]" or pip install opening-hours-py holidays tzdata'


_ASK = "give the country or region with --holidays, as in VN or GB-ENG"
_BORDER = 0.02  # A country within so many degrees (about 2 km) may be the stop's own, as the maps are coarse.


def is_openstreetmap(text: str) -> bool:
    try:
        return bool(_library(text).validate(text))
    except (MissingOptionError, UnicodeError):
        return False


class TripCalendar:
    """The days of a trip, counted from 0. `holidays` are dates, or codes of a country or region."""

    def __init__(
        self, first: datetime.date | None, days: int, holidays: tuple[datetime.date | str, ...] = ()
    ) -> None:
        self.first, self.days = first, days
        self.extra_holidays = {entry for entry in holidays if isinstance(entry, datetime.date)}
        self.regions = [_region(entry) for entry in holidays if isinstance(entry, str)]

    def date(self, day: int) -> datetime.date:
        if self.first is None:
            raise MissingOptionError("it depends on the day: give the date of the trip (--date)")
        return self.first + datetime.timedelta(days=day)

    def holds(self, selector: str, day: int, place: Place | None, remarks: list[str]) -> bool:
        """Tell whether a selector in OpenStreetMap's syntax, such as PH, Apr-Oct or Su[1], includes a day."""
        if selector == "PH":
            return self._is_holiday(self.date(day), place, remarks if 0 <= day < self.days else [])
        if "SH" in selector:
            remarks.append(WarningText("school holidays are not known, and so not applied"))
        return _selects(selector, self.date(day), None)

    def sun_windows(self, span: str, day: int, place: Place | None) -> list[Window]:
        if place is None:
            raise ValueError(f"the time of {span} needs the columns lat and lon")
        date = self.date(day)
        dated = f"{date.year} {MONTH_NAMES[date.month]} {date.day}"
        return [window for window, _ in _open(f"{dated} {span}", date, 2, place)]

    def verbatim(self, text: str, place: Place | None, remarks: list[str]) -> list[Window]:
        """Let the library read the whole text, and return the windows of the trip."""
        needs_place = any(word in text.lower() for word in ("ph", "sunrise", "sunset", "dawn", "dusk"))
        if needs_place and (place is None or "ph" in text.lower()):
            remarks.append(
                WarningText("here only nationwide holidays apply, and they and the sun need lat and lon")
            )
        windows = []
        for (opens, closes), comment in _open(
            text, self.date(-1), self.days + 2, place if needs_place else None
        ):
            windows.append((opens - DAY, closes - DAY))
            if comment and closes > DAY and opens < (self.days + 1) * DAY:
                remarks.append(WarningText(f"hours marked {quoted(comment)} are taken as open"))
        return windows

    def _is_holiday(self, date: datetime.date, place: Place | None, remarks: list[str]) -> bool:
        if date in self.extra_holidays or self.regions:
            return date in self.extra_holidays or any(date in region for region in self.regions)
        near = place and (round(place[0], 2), round(place[1], 2))
        country = near and _country(near)
        if place and near and len({_is_holiday_in(c, date) for c in _countries_around(near)}) > 1:
            remarks.append(WarningText(f"{date} is a public holiday on one side of a border nearby: {_ASK}"))
            return _selects("PH", date, place)
        shares = _regions_on_holiday(country, date) if country else None
        if near and _selects("PH", date, near):
            return True
        if shares is None:
            if not self.extra_holidays:
                remarks.append(WarningText(f"the position does not settle the public holidays: {_ASK}"))
            return False
        keep, count = shares
        if 0 < len(keep) < count:
            taken = "taken" if 2 * len(keep) > count else "not taken"
            remarks.append(
                WarningText(
                    f"{date} is a public holiday in {short_list(keep, 4)} only, and is {taken} as one: "
                    "give the region with --holidays"
                )
            )
        return 2 * len(keep) > count


def _library(text: str) -> Any:
    try:
        import opening_hours
    except ImportError:
        raise MissingOptionError(f"{quoted(text)} needs {EXTRA}") from None
    return opening_hours


def _intervals(text: str, date: datetime.date, days: int, place: Place | None) -> Iterator[Any]:
    library, midnight = _library(text), datetime.datetime.combine(date, datetime.time())
    if not library.validate(text):
        raise ValueError(f"{quoted(text)} is no range of dates or times")
    return iter(
        library.OpeningHours(text, coords=place).intervals(midnight, midnight + datetime.timedelta(days))
    )


def _open(text: str, date: datetime.date, days: int, place: Place | None) -> Iterator[tuple[Window, str]]:
    """Yield the open times in minutes since the date's midnight, each with its comment."""
    midnight, states = datetime.datetime.combine(date, datetime.time()), _library(text).State
    for start, end, state, comment in _intervals(text, date, days, place):
        if state != states.CLOSED:
            opens, closes = (
                (time.replace(tzinfo=None) - midnight).total_seconds() / 60 for time in (start, end)
            )
            yield (opens, closes), comment or "unknown" * (state == states.UNKNOWN)


@lru_cache(maxsize=10_000)
def _selects(selector: str, date: datetime.date, place: Place | None) -> bool:
    return any(_open(selector, date, 1, place))


@lru_cache(maxsize=10_000)
def _country(place: Place) -> str | None:
    """Find the country by its time zone. None if that is unknown, or belongs to a neighbour.

    The library does not tell which country it finds on its own map of borders, but it does tell that
    country's holidays. If they are not those of the time zone's country, as in Hanoi (Asia/Bangkok) or
    Pristina (Europe/Belgrade), the zone is shared.
    """
    country = _country_of_zone(place)
    return (
        country if country and _holidays_in_2025(coords=place) == _holidays_in_2025(country=country) else None
    )


@lru_cache(maxsize=10_000)
def _holidays_in_2025(**where: Any) -> list[datetime.date]:
    library = _library("PH")
    try:
        hours = library.OpeningHours("PH", **where)
    except library.UnknownCountryError:
        return []
    intervals = hours.intervals(datetime.datetime(2025, 1, 1), datetime.datetime(2026, 1, 1))
    return [start.date() for start, _, state, _ in intervals if state == library.State.OPEN]


def _countries_around(place: Place) -> set[str]:
    lat, lon = place
    steps = [(0, 0), (_BORDER, 0), (-_BORDER, 0), (0, _BORDER), (0, -_BORDER)]
    points = [(round(lat + north, 2), round(lon + east, 2)) for north, east in steps]
    found = (_country_of_zone(point) for point in points if abs(point[0]) <= 90 and abs(point[1]) <= 180)
    return set(filter(None, found))


def _is_holiday_in(country: str, date: datetime.date) -> bool:
    regions, count = _regions_on_holiday(country, date) or ([], 1)
    return 2 * len(regions) > count


@lru_cache(maxsize=10_000)
def _country_of_zone(place: Place) -> str | None:
    start, *_ = next(_intervals("24/7", datetime.date(2000, 1, 1), 1, place))
    return _countries().get(str(start.tzinfo))


@cache
def _countries() -> dict[str, str]:
    try:
        table = importlib.resources.files("tzdata").joinpath("zoneinfo/zone.tab").read_text("utf-8")
    except ImportError:
        return {}
    return {row[2]: row[0] for line in table.splitlines() if line[0] != "#" and (row := line.split("\t"))}


@lru_cache(maxsize=10_000)
def _regions_on_holiday(country: str, date: datetime.date) -> tuple[list[str], int] | None:
    """Return a country's regions that have a holiday on a date, and the number of all. None if unknown."""
    try:
        codes = [f"{country}-{region}" for region in _region(country).subdivisions] or [country]
    except ValueError:
        return None
    return [code for code in codes if date in _region(code)], len(codes)


@cache
def _region(code: str) -> Any:
    try:
        import holidays
    except ImportError:
        raise MissingOptionError(f"the holidays of {quoted(code)} need {EXTRA}") from None
    country, _, region = code.partition("-")
    country, region = country.upper(), region.upper() if len(region) <= 3 else region
    try:
        if re.fullmatch("[A-Z]{2,3}", country):
            return holidays.country_holidays(country, subdiv=region or None)
    except NotImplementedError:
        pass
    raise option_error(
        "holidays", f"holidays: {quoted(code)} is neither a date nor a known ISO code such as FI or GB-ENG"
    )
