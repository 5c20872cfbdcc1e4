"""Group the periods of a table of traffic by their days and zones, and unroll them onto the time axis."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....model.checks import Floats
from ...values.clock import DAY, show
from ...values.days import DaySet
from .cells import Zones


class Period(NamedTuple):
    """One speed of a table. Without an `end` it holds until the next period starts."""

    place: str  # What messages call its row.
    start: float
    end: float | None
    speed: float


@dataclass
class Schedule:
    """The periods that have the same days and zones, in the order of their rows."""

    days: DaySet
    zones: Zones
    periods: list[Period] = field(default_factory=list)

    def add(self, period: Period, *, clock: bool) -> None:
        """Append a period, which must come after the others."""
        text = show if clock else "{:g}".format
        if period.end is not None and period.end <= period.start:
            raise ValueError(
                f"it ends at {text(period.end)}, which is not after its start, {text(period.start)}"
            )
        if self.periods:
            first, last = self.periods[0], self.periods[-1]
            # A table may begin with the night, as in 22:00-6:00 and then 6:00-9:00.
            night_first = clock and first.end is not None and first.end > DAY
            shift = DAY if night_first and last is first else 0
            if period.start <= last.start - shift:
                raise ValueError(
                    f"the periods are out of order: this starts at {text(period.start)}, and that of "
                    f"{last.place} at {text(last.start)}"
                )
            if last.end is not None and period.start < last.end - shift:
                raise ValueError(
                    f"it starts at {text(period.start)}, before {last.place} ends at {text(last.end - shift)}"
                )
            if clock and (period.end or 0) > first.start + DAY * (not night_first):
                raise ValueError(f"it lasts until after {first.place} starts at {text(first.start)}")
        self.periods.append(period)

    @property
    def breadth(self) -> int:
        """Rank how general its days are. Where schedules overlap, the narrower one holds."""
        return 0 if self.days.dates or self.days.numbers else len(self.days.weekdays) or 8

    def holds_on(self, day: int, date: datetime.date | None) -> bool:
        """Whether it applies on a day of the plan. The first day is 0, and the one before it -1."""
        if self.days.weekdays and date is not None:
            return (date.weekday() + day) % 7 in self.days.weekdays
        days = self.days.days(date, 0)
        return days is None or day in days

    def unrolled(self, days: int | None, date: datetime.date | None) -> Iterator[Period]:
        """Yield its periods with their ends, on each of so many days. With None the times do not repeat."""
        starts = [period.start for period in self.periods[1:]]
        for day in [0] if days is None else range(-1, days):
            if not self.holds_on(day, date):
                continue
            # The day's last speed lasts until the first period of the next, if that day is alike.
            next_morning = self.periods[0].start if self.holds_on(day + 1, date) else 0
            last = math.inf if days is None else DAY + next_morning
            for period, following in zip(self.periods, [*starts, last], strict=True):
                end = following if period.end is None else period.end
                yield period._replace(start=period.start + day * DAY, end=end + day * DAY)


def unroll(
    schedules: Sequence[Schedule], days: int | None, date: datetime.date | None
) -> tuple[Floats, dict[Zones, Floats]]:
    """Return the times at which a speed may change, and each zone's speeds, with NaN for none."""
    unrolled = [(schedule, list(schedule.unrolled(days, date))) for schedule in schedules]
    horizon = math.inf if days is None else days * DAY
    edges = {
        time or 0 for _, periods in unrolled for period in periods for time in (period.start, period.end)
    }
    times = np.array(sorted({0.0, *(time for time in edges if 0 < time < horizon)}))
    speeds = {schedule.zones: np.full(len(times), math.nan) for schedule in schedules}
    holder: dict[tuple[Zones, int, int], Period] = {}  # The period in force, by zone, breadth and time.
    for schedule, periods in sorted(unrolled, key=lambda pair: -pair[0].breadth):
        for period in periods:
            first, last = np.searchsorted(times, [period.start, period.end or 0])
            speeds[schedule.zones][first:last] = period.speed
            for k in range(first, last):
                other = holder.setdefault((schedule.zones, schedule.breadth, k), period)
                if other.speed != period.speed:
                    raise ValueError(f"{other.place} and {period.place} give two speeds for the same time")
    return times, speeds
