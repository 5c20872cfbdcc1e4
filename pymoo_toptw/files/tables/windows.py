"""Compute each stop's windows on the days of the trip, from the parsed cells of its row."""

import datetime
import math
from collections.abc import Callable, Hashable
from functools import partial, reduce
from typing import Any

from ...model.checks import Floats, Window
from ...model.rules.windows import merge_windows
from ..messages import WarningText, about, short_list
from ..options import Options
from ..values.clock import DAWN, DAY, NOON, Time, span
from ..values.hours import Rule, TripCalendar, every_day, intersect_windows, open_windows
from ..values.ranges import resolve_am_pm
from .dates import first_day
from .table import T, Table
from .time_cells import Range, TimeCells
from .time_scale import TimeScale


class Windows:
    """The windows of all nodes.

    Attributes:
        windows: With clock times, they are minutes since the midnight that begins `date`.
        only_days: Per node, the days (from 1) on which it may be served, if its windows cannot say so.
        due: Per node, its due time. With a date it counts from the first midnight, like the windows.
    """

    def __init__(self, table: Table, options: Options, lon_lat: Floats | None, depots: set[int]) -> None:
        self.table, self.options, self.lon_lat, self.depots = table, options, lon_lat, depots
        self.cells = TimeCells(table, options)
        self.scale = TimeScale(table, options, self.cells, lon_lat is not None)
        self._rescale()
        self.date = first_day(
            table, [self.cells.dates_of(node) for node in range(len(table))], depots, options
        )
        self.calendar = TripCalendar(self.date, options.days or 1, options.holidays)
        self._zones: dict[datetime.date | None, int] = {}
        self._outside_trip: list[str] = []
        self._known: dict[Hashable, tuple[Any, list[str]]] = {}
        self.due = [self._due(node) for node in range(len(table))]
        self.only_days: list[frozenset[int] | None] = [None] * len(table)
        self.windows: list[list[Window] | None] = [None] * len(table)
        for node in range(len(table)):
            self.windows[node] = self._on_allowed_days(node, self._node_windows(node))
        if self._outside_trip:
            message = f"On days outside the trip: {short_list(self._outside_trip)}."
            if (options.date or options.days) and len(self._outside_trip) < len(table) - len(depots):
                table.notes.append(message)
            else:
                table.warnings.append(
                    about(self._outside_trip, f"{message} See --date and --days.", "stop_excluded")
                )

    def _rescale(self) -> None:
        for node, own in enumerate(self.cells.ranges):
            for ranges in own.values():
                for k, (opens, closes, fields) in enumerate(ranges):
                    ends: list[Time | None] = [None, None]
                    for side, time in enumerate((opens, closes)):
                        with self.table.at(node, fields[side]):
                            ends[side] = time and self.scale.time(time, fields[side])
                    ranges[k] = Range(ends[0], ends[1], fields)

    def _due(self, node: int) -> Time | None:
        """Take the due time out of a row's windows, since it is none."""
        for stated in self.cells.ranges[node].pop("due", []):
            with self.table.at(node, "due") as remarks:
                if stated.closes is None or stated.closes.value == math.inf:
                    return None
                if not self.scale.clock:
                    return stated.closes
                time = self._local(stated.closes, remarks).on_clock()
                if time.date and self.date:
                    days = (time.date - self.date).days + time.whole_day
                    return time._replace(value=time.value + DAY * days)
                if time.may_be_pm and time.value <= DAWN + 60:
                    if self.options.twelve_hour:
                        return time._replace(value=time.value + NOON)
                    remarks.append(WarningText("this is read as the morning: see --twelve-hour"))
                return time
        return None

    def _node_windows(self, node: int) -> list[Window] | None:
        """Intersect the hours, windows and deadline of a row. An appointment replaces them all."""
        rules, ranges = self.cells.rules[node], self.cells.ranges[node]
        has_appointment = "appointment" in rules or "appointment" in ranges
        found: dict[str, list[Window]] = {}
        for field, own in rules.items():
            lenient = has_appointment and field != "appointment"
            with self.table.at(node, field if field in self.table else None, lenient=lenient) as remarks:
                found[field] = self._from_rules(node, own, remarks)
        found |= {field: self._from_ranges(node, own) for field, own in ranges.items()}
        if not found:
            return None
        windows = reduce(intersect_windows, found.values())
        if has_appointment and found.get("appointment") and not windows:
            self.table.remark(
                node, "appointment", WarningText("the appointment is kept, outside the row's hours")
            )
        return found.get("appointment", windows)

    def _from_rules(self, node: int, rules: list[Rule], remarks: list[str]) -> list[Window]:
        place = self._place(node) if any(rule.needs_place for rule in rules) else None
        return self._cached((*rules, place), partial(open_windows, rules, self.calendar, place), remarks)

    def _from_ranges(self, node: int, ranges: list[Range]) -> list[Window]:
        windows: list[Window] = []
        closes = 0.0
        for stated in ranges:
            with self.table.at(node, next(filter(self.table.__contains__, stated.fields))) as own:
                if not self.scale.clock:
                    windows.append(
                        span(stated.opens or Time(0), stated.closes or Time(math.inf), clock=False)
                    )
                    continue
                (opens, closes), day = self._cached(
                    (stated, closes), partial(self._on_its_day, stated, closes), own
                )
                if day is None or (node in self.depots and opens >= 0 and closes - opens <= DAY):
                    # Undated hours hold every day, and so do those of a depot.
                    windows += every_day([(opens, closes)], self.calendar.days)
                else:
                    windows.append((day * DAY + opens, day * DAY + closes))
        return merge_windows(windows) if self.scale.clock else windows

    def _cached(self, key: Hashable, work: Callable[[list[str]], T], remarks: list[str]) -> T:
        """Compute each distinct window once, since most tables repeat a few."""
        if key not in self._known:
            own: list[str] = []
            self._known[key] = work(own), own
        result, own = self._known[key]
        remarks += own
        return result

    def _place(self, node: int) -> tuple[float, float] | None:
        lon, lat = (math.nan, math.nan) if self.lon_lat is None else self.lon_lat[node].tolist()
        return None if math.isnan(lon + lat) else (lat, lon)

    def _on_its_day(self, stated: Range, after: float, remarks: list[str]) -> tuple[Window, int | None]:
        """Return a window in minutes from its day's midnight, and that day of the trip if it is dated."""
        opens, closes = (time and self._local(time, remarks) for time in (stated.opens, stated.closes))
        if any(time and time.is_hour and time.value for time in (opens, closes)):
            remarks.append("a bare number is read as an hour of the day")
        first = (opens and opens.date) or (closes and closes.date) or None
        day = None if first is None or self.date is None else (first - self.date).days
        open_ended = bool(opens and opens.date and (opens.whole_day or stated.fields[0] == "earliest"))
        closes = self._closing(
            closes, first, max(self.calendar.days + 1 - (day or 0), 1) if open_ended else 1
        )
        if day is not None and opens is None:  # A dated closing time alone is a deadline.
            return (-DAY * (abs(day) + 1), closes.value), day
        pair = (opens or Time(0, True, True)).on_clock(), closes.on_clock()
        if pair[0] != pair[1]:
            apart = stated.fields[0] != stated.fields[1]
            pair = resolve_am_pm(
                *pair, remarks, after=after, twelve_hour=self.options.twelve_hour, apart=apart
            )
        window = span(*pair, clock=True)
        if window[1] > DAY and day is None:
            remarks.append("the closing time is after midnight")
        if window == (0, 0) and day is None:
            remarks.append(
                WarningText("this is read as the instant of midnight: leave it empty for no limit")
            )
        return window, day

    def _closing(self, closes: Time | None, first: datetime.date | None, days: int) -> Time:
        """Count the closing time from the midnight that begins `first`. Without one, `days` are open."""
        if closes is None or closes.value == math.inf:
            return Time(float(days * DAY), True, True)
        if closes.date is None or first is None:
            return closes
        if closes.date < first:
            raise ValueError(f"it closes on {closes.date}, before it opens on {first}")
        end = closes.value + DAY * ((closes.date - first).days + closes.whole_day)
        return closes._replace(value=end, unambiguous=closes.unambiguous or end >= DAY)

    def _local(self, time: Time, remarks: list[str]) -> Time:
        """Convert a time to the zone of its date's first time. So summer time may begin within a trip."""
        if time.zone is None:
            return time
        ahead = self._zones.setdefault(time.date, time.zone) - time.zone
        if ahead:
            remarks.append(
                WarningText("the time zone differs from that of the day's first time, and is converted to it")
            )
        elif not time.zone:
            remarks.append("times in UTC stay in UTC")
        days, minutes = divmod(time.value + ahead, DAY)
        if time.date is None or not 1 < time.date.year < 9999:
            return time._replace(value=minutes)
        return time._replace(value=minutes, date=time.date + datetime.timedelta(days))

    def _on_allowed_days(self, node: int, windows: list[Window] | None) -> list[Window] | None:
        """Keep the windows of the days on which a stop may be served, each with the night that follows it."""
        allowed, count = self.cells.allowed_days[node], self.calendar.days
        if node in self.depots:
            return windows
        days = None
        with self.table.at(node, "date" if "date" in self.table else "day" if allowed else None):
            days = allowed.days(self.date, count) if allowed else None
        if (
            days is None
            and self.cells.dates_of(node)
            and not any(a < count * DAY and b >= 0 for a, b in windows or [])
        ):
            self._outside_trip.append(self.table.place(node))
        if days is not None and min(days, default=count) >= count:
            self._outside_trip.append(self.table.place(node))
            self.only_days[node] = frozenset(day + 1 for day in days)
            return None if days else []

        for field, rules in self.cells.day_rules[node].items():
            with self.table.at(node, field if field in self.table else None) as remarks:
                hours = self._from_rules(node, rules, remarks)
                shut = set(range(-1, count + 1)).difference(
                    *(range(int(a // DAY), math.ceil(b / DAY)) for a, b in hours)
                )
                if any(rule.spans for rule in rules):
                    hours = merge_windows([*hours, *((day * DAY, (day + 1) * DAY) for day in shut)])
                    windows = hours if windows is None else intersect_windows(windows, hours)
                if shut.intersection(range(count)):
                    days = frozenset(range(count) if days is None else days) - shut
        if days is None or not days:
            return windows if days is None else []
        if not self.scale.clock:
            self.only_days[node] = frozenset(day + 1 for day in days) if count > 1 else None
            return windows
        return merge_windows(
            (max(a, start), b if b <= start + DAY + NOON else start + DAY)
            for a, b in ([(0.0, math.inf)] if windows is None else windows)
            for day in range(max(int(a // DAY), 0), int(min(b / DAY, count - 1)) + 1)
            for start in [day * DAY]
            if day in days and (start < b or start == a)
        )
