"""Format numbers, times and names, in the same way for the terminal, files and plots."""

import datetime
import math
import re
from dataclasses import dataclass

from ..model.rules.goods import Amount, parts_of

DAY = 1440  # In minutes.

# This matches control codes, line separators, direction overrides, and what UTF-8 or XML cannot encode.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Put text on one line, and escape the control codes that a terminal would act on."""
    return _UNPRINTABLE.sub(lambda code: " " if code[0] in "\t\r\n" else ascii(code[0])[1:-1], text)


def spreadsheet_text(text: str) -> str:
    """Prefix an apostrophe to text that a spreadsheet would take for a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def name_cell(name: str) -> str:
    """Format a name for a CSV cell."""
    return spreadsheet_text(printable(name))


def exact(value: float) -> str:
    """Format a number without floating-point noise: 0.1 + 0.2 gives 0.3."""
    return f"{value:.15g}" if float(value).is_integer() else f"{value:.13g}"


def brief(value: float) -> str:
    """Format a number to two decimals, or to three significant digits if it is below 1."""
    return exact(round(value, 2)) if abs(value) >= 1 else f"{value:.3g}"


def brief_load(load: Amount) -> str:
    """Format a load as `brief` does. One in several dimensions reads 40/1.5."""
    return "/".join(map(brief, parts_of(load)))


def money(value: float) -> str:
    """Format a cost or a profit: whole, with two decimals, or with three significant digits if tiny."""
    return f"{value:.3g}" if 0 < abs(value) < 0.1 else f"{value:.2f}".removesuffix(".00")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@dataclass(frozen=True)
class TimeFormat:
    """Formats times as plain numbers or, with `clock`, as the minutes since the midnight of `date`."""

    clock: bool = False
    date: datetime.date | None = None

    def day(self, time: float) -> int:
        """Return the day that a time falls on, counted from 0."""
        return int(time // DAY) if self.clock else 0

    def day_name(self, day: int, *, year: bool = True) -> str:
        if self.date is None:
            return f"day {day + 1}"
        return self._date(day).strftime("%a %d %b" + " %Y" * year)

    def short(self, time: float, day: int = 0) -> str:
        """Format a time to the minute, for a timetable of `day`. A time on the next day reads 01:30+1."""
        if not self.clock:
            return brief(time)
        days, minutes = divmod(round(time) - day * DAY, DAY)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f"{days:+}" if days else "")

    def with_day(self, time: float) -> str:
        """Format a clock time to the minute, with its day: 11:00 on Mon 04 May."""
        return f"{self.short(time, self.day(time))} on {self.day_name(self.day(time), year=False)}"

    def full(self, time: float) -> str:
        """Format a time to the second, with its day or date."""
        if not self.clock:
            return exact(time)
        day, seconds = divmod(round(time * 60), DAY * 60)
        hour = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        if self.date is not None:
            return f"{self._date(day)} {hour}"
        return f"day {day + 1} {hour}" if day else hour

    def moment(self, time: float) -> datetime.datetime:
        """Return a clock time with its date, to the second."""
        day, seconds = divmod(round(time * 60), DAY * 60)
        return datetime.datetime.combine(self._date(day), datetime.time()) + datetime.timedelta(
            seconds=seconds
        )

    def span(self, length: float) -> str:
        """Format a duration."""
        if not self.clock:
            return brief(length)
        hours, minutes = divmod(round(length), 60)
        return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"

    def delay(self, late: float) -> str:
        """Format how late something is. Less than a minute is given in seconds, so that it is never 0."""
        return f"{math.ceil(late * 60)} s" if self.clock and late < 1 else self.span(late)

    def _date(self, day: int) -> datetime.date:
        assert self.date is not None
        if day > (datetime.date.max - self.date).days:
            raise ValueError(f"a time lies {day:,} days after {self.date}: are all times in minutes?")
        return self.date + datetime.timedelta(days=day)
