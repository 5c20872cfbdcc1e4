"""Moments of a plan, as its outputs write them and as a dispatcher types them."""

import datetime
import re
from typing import NamedTuple

from .cells import Cell, plain, quoted
from .clock import Time, parse_time
from .dates import Dates
from .numbers import Numbers

_DAY = re.compile(r"day ?(\d{1,3})[ ,]+(?:at )?")


class Moment(NamedTuple):
    """A time, and the day of the plan from 1 if that was given in place of a date."""

    time: Time
    day: int | None = None


def parse_moment(cell: Cell, numbers: Numbers, first: datetime.date | None) -> Moment:
    """Read 660, 11:00, day 2 11:00 or 2026-05-04 11:00. 04/05/2026 is the date that is nearer `first`."""
    day = _DAY.match(plain(cell))
    rest = plain(cell)[day.end() :] if day else cell
    readings = []
    for month_first in (False, True):
        try:
            readings.append(parse_time(rest, numbers, Dates(month_first, first)))
        except ValueError:
            continue
    if not readings or readings[0].whole_day:
        raise ValueError(f"{quoted(cell)} is not a time such as 11:00, 2026-05-04 11:00 or day 2 11:00")
    time = min(readings, key=lambda time: abs((time.date - first).days) if time.date and first else 0)
    return Moment(time, int(day[1]) if day else None)
