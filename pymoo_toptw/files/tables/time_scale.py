"""Decide whether a table's times are clock times or plain numbers. One clock time decides for all."""

import math
import re
from statistics import median

from ..options import Options
from ..values.cells import plain
from ..values.clock import DAY, Time
from .headings import key, unit, unit_anywhere
from .table import Table
from .time_cells import TimeCells
from .time_units import MINUTES, UnitGuess, converted, guess_unit

_UNIT_OF = {size: name for name, size in MINUTES.items()}


class TimeScale:
    """The unit of a table's times, as its cells, its headings and the options give it.

    Attributes:
        unit: The unit of bare numbers in windows whose heading gives none. None means plain numbers.
        clock: Times are minutes since midnight.
        minutes_per_unit: The size of the unit in which times are returned, if it is known.
    """

    def __init__(self, table: Table, options: Options, cells: TimeCells, geographic: bool) -> None:
        self.table, self.options, self.cells, self.geographic = table, options, cells, geographic
        self.times = cells.ends(0) + cells.ends(1)
        self.headed = {
            f: size
            for f in table.fields("opens|closes|windows|earliest|deadline|due")
            if (size := _stated(table.heading(f)))
        }
        self.has_clock_times = (
            any(cells.rules)
            or any(time.clock for time in self.times)
            or any(rule.spans for own in cells.day_rules for rules in own.values() for rule in rules)
        )
        self.beside_clock = bool(
            options.shift_on_clock or options.date or any(w and w.dates for w in cells.allowed_days)
        )
        # Travel is known to be in minutes.
        self.real_minutes = geographic or self.has_clock_times or self.beside_clock
        self.unit = options.time_unit or self._guessed_unit()
        self.real_minutes |= self.unit is not None and not options.time_unit and bool(options.speed)
        self.clock = self._on_clock()
        units = {*self.headed.values(), unit_anywhere(table.heading("service"))} - {None}
        self.in_minutes = self.clock or self.real_minutes or len(units) > 1 or bool(options.time_unit)
        self.minutes_per_unit = 1.0 if self.in_minutes else next(iter(units), None)

    @property
    def counts_seconds(self) -> bool:
        return self.unit in ("s", "unix")

    def time(self, time: Time, field: str) -> Time:
        """Convert a time in a field to the table's scale."""
        own = "clock" if self.unit == "clock" else _UNIT_OF.get(self.headed.get(field, 0), self.unit)
        if own is None or not self.in_minutes:
            return time
        return converted(time, own) if self.clock else Time(time.value * MINUTES[own])

    def service(self) -> list[float]:
        table, heading, visits = self.table, self.table.heading("service"), self.cells.visits
        bare = [time.value for time in visits if time and time.value and not time.clock]
        stated = unit_anywhere(heading) or MINUTES.get(self.options.time_unit or "")
        size = (stated or 1) if self.in_minutes else 1
        if bare and not stated and self.unit == "unix ms" and min(bare) >= 60_000:
            size = 1 / 60_000
            table.warn(f"{heading} is read as milliseconds too.", "doubtful_units", heading)
        elif bare and not stated and self.counts_seconds and min(bare) >= 60:
            size = 1 / 60
            table.warn(
                f"{heading} is read as seconds too. If it is not, end its heading in (min).",
                "doubtful_units",
                heading,
            )
        elif (
            bare
            and not stated
            and self.real_minutes
            and (min(bare) >= 300 or (median(bare) <= 4 and max(bare) <= 12))
        ):
            table.warn(
                f"{heading} is read as minutes. If it is seconds or hours, end its heading in (s) or (h); "
                "(min) confirms minutes.",
                "doubtful_units",
                heading,
            )
        elif bare and size != 1:
            table.notes.append(f"{heading} is converted to minutes.")
        return [0.0 if time is None else time.value * (1 if time.clock else size) for time in visits]

    def _guessed_unit(self) -> str | None:
        ends = [[time for time in self.cells.ends(side) if not time.clock] for side in (0, 1)]
        bare = ends[0] + ends[1]
        whole_hours = all(time.is_hour and not re.fullmatch(r"\d{4}", time.digits) for time in bare)
        if set(self.headed.values()) - {60.0} or (
            whole_hours and (self.has_clock_times or self.beside_clock)
        ):
            return None
        in_minutes = unit_anywhere(self.table.heading("service")) in (None, 1)
        visits = [time.value for time in self.cells.visits if time and (time.clock or in_minutes)]
        guess = guess_unit(
            ends[0], ends[1], visits, real_minutes=self.real_minutes, has_speed=bool(self.options.speed)
        )
        if (
            guess is None
            or (self.headed and guess.unit != "clock")
            or (self.has_clock_times and guess.is_warning)
        ):
            return None
        if guess.unit == "s" and self.options.matrix is not None:  # The matrix may be in seconds too.
            guess = UnitGuess("s", taken=False)
        if guess.is_warning:
            headings = map(self.table.heading, self.table.fields("opens|closes|hours|windows"))
            self.table.warn(guess.message(bare), "doubtful_units", *headings)
        else:
            self.table.notes.append(guess.message(bare))
        return guess.unit if guess.taken else None

    def _on_clock(self) -> bool:
        if self.has_clock_times or (self.unit is not None and self.unit not in ("s", "min", "h")):
            return True
        if self.unit and self.times:  # Numbers that all fit into one day are times of that day.
            return self.real_minutes and all(
                t.value * MINUTES[self.unit] <= DAY or t.value == math.inf for t in self.times
            )
        if self.beside_clock:
            return all(time.is_hour for time in self.times)
        shifts = self.options.shifts
        in_hours = all(opens.value >= 4 and closes.value <= 24 for opens, closes in shifts)
        return self.geographic and not self.times and in_hours and bool(shifts or self.options.days)


def _stated(heading: str) -> float | None:
    """Return the unit that a heading states, in minutes. "Opening hour" states none."""
    worded = re.fullmatch(r"[^(\[]*(?:hours?|heures?|horas?)", plain(heading[:200])) and "inhours" not in key(
        heading
    )
    return None if worded else unit(heading)
