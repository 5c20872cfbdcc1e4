"""Find the columns of a table of traffic, and read its rows into schedules."""

from contextlib import suppress
from typing import NamedTuple

from ...messages import short_list
from ...options import Options
from ...sources.grid import Grid
from ...tables.cell_tests import NUMBERS
from ...tables.dates import date_reader
from ...tables.headings import Field, Vocabulary
from ...tables.table import Table
from ...tables.time_units import MINUTES
from ...values.cells import Cell, is_missing, plain, quoted, shown
from ...values.clock import Time, parse_time
from ...values.days import DaySet, parse_day_set
from ...values.numbers import is_number
from ..labels import loose_key
from .cells import (
    ALL_ZONES,
    Zones,
    holds_percentages,
    on_clock,
    parse_factor,
    parse_period,
    parse_zones,
    unit_of_bare_times,
    without_speed_words,
)
from .schedules import Period, Schedule

_ZONE = "zone zones area class district region gebiet secteur zona"
TRAFFIC: Vocabulary = (
    Field(
        "start",
        "from start starts von ab debut desde inicio",
        "from start begin time period hour hours when since uhrzeit zeit zeitraum heure horaire hora",
        "day local",
        lambda cell: parse_period(cell, NUMBERS),
    ),
    Field("end", "to end ends until till bis fin hasta endtime totime timeto timeend"),
    Field(
        "speed",
        "speed speeds speedfactor factor geschwindigkeit faktor tempo vitesse facteur velocidad",
        "speed percent percentage pct kmh kph mph",
        "factor relative average avg mean traffic usual normal free flow h",
    ),
    Field("day", "day days weekday weekdays dayofweek date tag tage wochentag datum jour jours dia dias"),
    Field("zone", _ZONE),
    Field("from_zone", "fromzone zonefrom originzone origin fromarea"),
    Field("to_zone", "tozone zoneto destinationzone destination toarea"),
)
_EVERY_DAY = {"daily", "every day", "everyday", "other", "others", "other days", "default", "*", "taglich"}


class SpeedColumn(NamedTuple):
    """A column of speeds. Its heading may name the days or the zones of all its cells."""

    field: str
    days: DaySet | None = None
    zones: Zones | None = None


class TrafficTable:
    """A table of traffic.

    Attributes:
        clock: Whether its times are times of day, which repeat, and not numbers on the plan's time axis.
    """

    def __init__(self, grid: Grid, options: Options, zones: set[str], *, clock: bool) -> None:
        self.table = table = Table(grid, TRAFFIC, decimal=options.decimal, ignored=options.ignore_columns)
        self.options, self.zones = options, zones
        table.check()
        self.dates = date_reader(table, ["day"], options)
        self.speed_columns = self._speed_columns()
        if "start" not in table or not self.speed_columns:
            raise ValueError(
                "it needs a column from, with times such as 7:00, and a column speed, with factors such as "
                "0.6. Columns of speeds may also be headed by weekdays, or by the zones of the stops. "
                f"It has: {short_list([quoted(heading) for heading in table.header], 12)}"
            )
        self.spans = self._spans()
        times = [time for span in self.spans if span for time in span if time]
        self.clock = clock or any(time.clock for time in times)
        self.bare_unit = unit_of_bare_times(times, table.heading("start"), options, clock=self.clock)

    def schedules(self, usual_speed: float | None, *, in_minutes: bool) -> list[Schedule]:
        """Read the rows, or raise an error that lists the faulty ones."""
        table, schedules = self.table, dict[tuple[DaySet, Zones], Schedule]()
        days, zones = table.read("day", self._days), self._row_zones()
        speeds = {column: self._speeds(column.field, usual_speed) for column in self.speed_columns}
        for k, span in enumerate(self.spans):
            if span is None or k in table.faults:
                continue
            with table.at(k):
                start, end = (
                    on_clock(*span, self.bare_unit) if self.clock else self._on_axis(*span, in_minutes)
                )
                for column, factors in speeds.items():
                    if (speed := factors[k]) is not None:
                        scope = column.days or days[k] or DaySet(), column.zones or zones[k]
                        period = Period(table.rows[k].place, start, end, speed)
                        schedules.setdefault(scope, Schedule(*scope)).add(period, clock=self.clock)
        table.refuse_faults()
        if not schedules:
            raise ValueError("it has no speeds")
        return list(schedules.values())

    def _speed_columns(self) -> list[SpeedColumn]:
        table = self.table
        if "day" in table and all(self._is_speed(cell) for cell in table.cells("day")):
            with suppress(ValueError):  # "Weekdays" may head the speeds of Monday to Friday.
                self._days(table.heading("day"))
                del table.columns["day"]
        has_zones = bool(table.fields("zone|from_zone|to_zone"))
        columns, unread = [SpeedColumn("speed")] * ("speed" in table), []
        for position in table.unused():
            heading, field = table.header[position], f"speed:{position}"
            label = heading if loose_key(heading) in self.zones else without_speed_words(heading)
            zones = parse_zones(label, self.zones)
            days = None if "day" in table or set(zones) <= self.zones else self._days_or_none(label)
            if days or (label and not has_zones and (zones == ALL_ZONES or set(zones) <= self.zones)):
                columns.append(SpeedColumn(field, days, None if days else zones))
                table.columns[field] = position
            elif any(self._is_speed(cell) for cell in table.column(position) if not is_missing(cell)):
                unread.append(heading)
        if listed := short_list([*map(quoted, unread)]):
            table.warn(
                f"Columns that name no days and no stop's zone are not read: {listed}.",
                "unread_column",
                *map(str, unread),
            )
        return columns

    def _spans(self) -> list[tuple[Time, Time | None] | None]:
        table = self.table
        start_numbers, end_numbers = table.numbers("start"), table.numbers("end")
        spans = table.read("start", lambda cell: parse_period(cell, start_numbers), needed=True)
        ends = table.read("end", lambda cell: parse_time(cell, end_numbers))
        for k, (span, end) in enumerate(zip(spans, ends, strict=True)):
            if span and span[1] and end:
                table.fault(k, "end", "the period has an end already")
        return [span and (span[0], span[1] or end) for span, end in zip(spans, ends, strict=True)]

    def _on_axis(self, start: Time, end: Time | None, in_minutes: bool) -> tuple[float, float | None]:
        scale = MINUTES.get(self.bare_unit, 1.0) if in_minutes else 1.0
        return start.value * scale, None if end is None else end.value * scale

    def _speeds(self, field: str, usual_speed: float | None) -> list[float | None]:
        heading, numbers = self.table.heading(field), self.table.numbers(field)
        percentages = holds_percentages(heading, self.table.cells(field), numbers)
        return self.table.read(
            field,
            lambda cell: parse_factor(cell, heading, numbers, usual_speed, percentages=percentages),
            needed=len(self.speed_columns) == 1,
        )

    def _row_zones(self) -> list[Zones]:
        table = self.table
        zones = [each or ALL_ZONES for each in table.read("zone", lambda cell: parse_zones(cell, self.zones))]
        for k, ends in enumerate(
            zip(table.read("from_zone", loose_key), table.read("to_zone", loose_key), strict=True)
        ):
            if ends[0] and ends[1] and zones[k] == ALL_ZONES:
                zones[k] = ends[0], ends[1]
            elif any(ends):
                table.fault(k, None, "give either a zone, or both a from zone and a to zone")
        return zones

    def _days(self, cell: Cell) -> DaySet:
        if plain(cell) in _EVERY_DAY:
            return DaySet()
        if is_number(cell) and shown(cell).isdecimal() and len(shown(cell)) < 4:
            raise ValueError(f"{quoted(cell)} may be a weekday or a day of the trip: write Mon, or day 1")
        return parse_day_set(cell, self.dates)

    def _days_or_none(self, heading: Cell) -> DaySet | None:
        try:
            return self._days(heading)
        except ValueError:
            return None

    @staticmethod
    def _is_speed(cell: Cell) -> bool:
        return is_missing(cell) or is_number(shown(cell).rstrip("% "))
