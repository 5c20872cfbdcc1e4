"""The time from which a plan is planned again, and the length of a promise."""

import datetime
import math
from itertools import pairwise
from typing import Any, NamedTuple

from ..export.labels import TimeFormat
from ..files.sources.records import as_cell
from ..files.tables.time_units import converted
from ..files.values.cells import quoted
from ..files.values.clock import DAY, NOON, Time
from ..files.values.durations import parse_duration
from ..files.values.moments import Moment, parse_moment
from ..files.values.numbers import Numbers, is_number
from ..model import Fleet, checks
from .old_plan import OldPlan

LEAST_TIMESTAMP, LAST_TIMESTAMP = 1e9, 1e10  # For a plan with a date, such a number is a Unix time.


class Now(NamedTuple):
    """A time. It has a day only if all days have the same times, so that the time alone does not tell."""

    time: float
    day: int | None = None

    def on(self, day: int | None) -> float:
        """Return the time for a route of a day. It is after all of an earlier day, and before a later one."""
        if self.day is None or self.day == (day or 1):
            return self.time
        return math.inf if (day or 1) < self.day else -math.inf


def read_now(given: Any, old: OldPlan) -> Now:
    """Read a number, a datetime, a time or their text, and check that it lies within the plan."""
    if isinstance(given, str | datetime.date | datetime.time):
        now = _placed(parse_moment(as_cell(given), Numbers(), old.times.date), old)
    else:
        now = Now(checks.number("it", given, most=checks.LARGEST))
    if old.times.date and LEAST_TIMESTAMP <= now.time <= LAST_TIMESTAMP:
        now = _placed(Moment(converted(Time(now.time), "unix")), old)
    if now.day is None and days_share_times(old.fleet):
        raise ValueError(f"all days have the same times, so give the day too, as in 'day 1 {now.time:g}'")
    _check_within(now, old)
    return now


def read_promise(given: Any) -> float:
    """Read a number, a timedelta, or text such as 30min. A length with a unit is returned in minutes."""
    if isinstance(given, datetime.timedelta):
        given = given.total_seconds() / 60
    elif isinstance(given, str):
        given = Numbers().signed(given) if is_number(given) else parse_duration(given, Numbers()).value
    return checks.number("it", given)


def days_share_times(fleet: Fleet) -> bool:
    """Tell whether the days' shifts are at the same times, and do not follow each other."""
    days: dict[int, tuple[float, float]] = {}
    for vehicle, terms in zip(fleet.vehicles, fleet.terms, strict=True):
        days[vehicle.day or 1] = min(days.get(vehicle.day or 1, (math.inf, 0.0)), (terms.opens, terms.closes))
    shifts = (days[day] for day in sorted(days))
    return any(
        later[0] <= earlier[0] or later[0] < min(earlier[1], earlier[0] + NOON)
        for earlier, later in pairwise(shifts)
    )


def _placed(moment: Moment, old: OldPlan) -> Now:
    """Put a moment on the plan's axis of time."""
    time, first = moment.time, old.times.date
    if old.times.clock and time.is_hour:
        time = time.on_clock()
    if moment.day is not None and days_share_times(old.fleet):
        return Now(time.value, moment.day)
    if time.date and first:
        return Now(time.value + DAY * (time.date - first).days)
    if moment.day is not None:
        if not time.clock:
            raise ValueError("the days follow each other on one axis of time, so give the number alone")
        return Now(time.value + DAY * (moment.day - 1))
    opens = [terms.opens for terms in old.fleet.terms]
    if time.clock and max(opens) >= DAY:
        example = f"{first} 11:00" if first else "day 2 11:00"
        lacks = "no date (see --date)" if time.date else "several days"
        raise ValueError(f"the plan has {lacks}, so say which day it is, as in {quoted(example)}")
    after_midnight = time.clock and time.value < min(opens) and time.value + DAY <= old.last_time
    return Now(time.value + DAY * after_midnight)


def _check_within(now: Now, old: OldPlan) -> None:
    times, fleet = old.times, old.fleet
    last = max(old.last_time, *(terms.closes for terms in fleet.terms))
    if last == math.inf and times.clock:
        last = DAY * (times.day(max(old.last_time, *(terms.opens for terms in fleet.terms))) + 1)
    if now.time < 0:
        raise ValueError(f"it is before the plan's first day, {times.day_name(0)}")
    if now.time > last:
        raise ValueError(
            f"{_shown(times, now.time)} is after the plan's last shift ends, at {times.full(last)}"
        )
    if now.day is not None and not 1 <= now.day <= max(vehicle.day or 1 for vehicle in fleet.vehicles):
        raise ValueError(f"the plan has no day {now.day}")
    if now.day is None and old.saved.now is not None and now.time < old.saved.now:
        raise ValueError(
            f"{times.full(now.time)} is before {times.full(old.saved.now)}, when the plan was made"
        )


def _shown(times: TimeFormat, time: float) -> str:
    return times.full(time) if time < 1e6 * DAY else f"{time:g}"
