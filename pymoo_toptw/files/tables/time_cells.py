"""Parse a table's columns of time cell by cell, before their unit and the days of the trip apply."""

import datetime
import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ..messages import WarningText
from ..options import Options
from ..values.cells import Cell, is_missing, plain, quoted, shown
from ..values.clock import DAY, Time, parse_time
from ..values.dates import Dates
from ..values.durations import is_span_of_durations, parse_duration
from ..values.hours import ALWAYS, NEVER, Rule, parse_day_rules, parse_hours
from ..values.numbers import Numbers
from ..values.ranges import parse_windows
from .cell_tests import are_hours, is_date, share_accepted
from .dates import date_reader, read_allowed_days
from .headings import key, unit
from .table import Table
from .weekday_columns import read_weekday_columns

LONE = {"opens2", "open2", "from2", "start2", "closes2", "close2", "to2", "end2"}  # These need no partner.


class Range(NamedTuple):
    """A window as it is written. An end of None means no limit."""

    opens: Time | None
    closes: Time | None
    fields: tuple[str, str]  # These are the columns of the two ends.


def read_durations(table: Table, field: str) -> list[Time | None]:
    """Read lengths of time. A bare number is in the unit that ends the heading, if there is one."""
    numbers, size = table.numbers(field), unit(table.heading(field))
    times = table.read(field, lambda cell: parse_duration(cell, numbers))
    return [Time(time.value * size, True) if time and size and not time.clock else time for time in times]


class TimeCells:
    """The parsed cells of every column of time, per row. A visit must keep all that its row states.

    Attributes:
        allowed_days: The days on which the stop may be served, or None for any day.
        day_rules: By field, the days on which it is open or closed, as rules.
        rules: By field, its opening hours.
        ranges: By field, its windows. An empty list means closed. Its due time is the end of a window "due".
        visits: Its service time.
    """

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self._arrange_columns()
        dated = table.fields("opens|closes|windows|appointment|date|day|earliest|deadline|due")
        self.dates = date_reader(table, dated, options)
        self.allowed_days = read_allowed_days(table, self.dates)
        self.day_rules: list[dict[str, list[Rule]]] = [{} for _ in table.rows]
        self.rules: list[dict[str, list[Rule]]] = [{} for _ in table.rows]
        self.ranges: list[dict[str, list[Range]]] = [{} for _ in table.rows]
        self._read_rules(self.rules, "hours", self._parse_hours)
        for field in table.fields("open_days|closed"):
            self._read_rules(self.day_rules, field, partial(parse_day_rules, closed=field != "open_days"))
        for field in table.fields("windows|appointment"):
            self._read_ranges(field)
        for number in sorted(
            {f.lstrip("opencls") for f in table.fields("opens|closes")}, key=lambda n: int(n or 1)
        ):
            self._read_pair((f"opens{number}", f"closes{number}"), "opens")
        self._read_pair(("earliest", "deadline"), "deadline")
        self._read_pair(("", "due"), "due")
        self._read_week()
        self.visits = self._visits()

    def ends(self, side: int) -> list[Time]:
        """List all opening times, or with `side` 1 all closing times."""
        pairs = (pair for own in self.ranges for ranges in own.values() for pair in ranges)
        return [time for pair in pairs if (time := pair.closes if side else pair.opens)]

    def dates_of(self, row: int) -> set[datetime.date]:
        days = self.allowed_days[row]
        times = (
            time
            for ranges in self.ranges[row].values()
            for pair in ranges
            for time in (pair.opens, pair.closes)
        )
        return {time.date for time in times if time and time.date} | (days.dates if days else set())

    def _arrange_columns(self) -> None:
        """Tell a deadline from a closing time, and drop half a pair whose heading was only a guess."""
        table = self.table
        if "deadline" in table and "earliest" not in table and "start" in key(table.heading("date")):
            table.columns["earliest"] = table.columns.pop("date")  # "Start date" and "End date" are a range.
        is_due = re.search("due|deadline", key(table.heading("closes"))) and "opens" in table
        if is_due and share_accepted(table.cells("closes"), is_date) >= 0.5 > self._share_dated("opens"):
            closes = table.columns.pop("deadline", None)
            table.columns["deadline"] = table.columns.pop("closes")
            table.columns |= {} if closes is None else {"closes": closes}
        for field in table.fields("opens|closes"):
            side, other = ("opens", "closes") if "opens" in field else ("closes", "opens")
            if field.replace(side, other) in table or (field == "opens" and "due" in table):
                continue
            if field != side and key(table.heading(field)) == key(table.heading(side)):
                raise ValueError(f"two columns are headed {quoted(table.heading(field))}: rename one of them")
            has_clock_times = any(":" in shown(cell) for cell in table.cells(field))
            if (
                field in table.guessed
                and key(table.heading(field)) not in LONE
                and (field != side or not has_clock_times)
            ):
                del table.columns[field]

    def _share_dated(self, field: str) -> float:
        return share_accepted(self.table.cells(field), lambda cell: Dates().at(plain(cell), 0) is not None)

    def _read_rules(
        self, target: list[dict[str, list[Rule]]], field: str, parse: Callable[[Cell, list[str]], list[Rule]]
    ) -> None:
        column = self.table.read_with_remarks(field, lambda cell, own: cell != "[]" and parse(cell, own))
        for own, rules in zip(target, column, strict=True):
            own |= {field: rules} if rules else {}

    def _read_week(self) -> None:
        """Let columns per weekday replace the usual hours. Without those, other days are closed."""
        week, ticked = read_weekday_columns(self.table, self.options.twelve_hour)
        for row, rules in enumerate(week):
            if rules and ticked:
                self.day_rules[row]["week"] = rules
            elif rules:
                usual = self.rules[row].pop("hours", [Rule()] if self.ranges[row] else [])
                self.rules[row]["week"] = [rule for rule in usual if not rule.verbatim] + rules

    def _parse_hours(self, cell: Cell, remarks: list[str]) -> list[Rule]:
        if re.fullmatch(r"\d\d?(?::\d\d(?: ?[ap]m)?| ?[ap]m)", plain(cell)):
            time = parse_time(cell, Numbers()).value
            remarks.append(
                WarningText("one time is read as an appointment: for opening hours write both ends")
            )
            return [Rule(spans=((time, time),))]
        return parse_hours(shown(cell), remarks, twelve_hour=self.options.twelve_hour)

    def _read_ranges(self, field: str) -> None:
        """Read a column of windows or appointments. A cell there may also hold whole opening hours."""
        numbers = self.table.numbers(field)
        for row, cell in enumerate(self.table.cells(field) if field in self.table else ()):
            if is_missing(cell) or plain(cell) in ALWAYS:
                continue
            with self.table.at(row, field) as remarks:
                try:
                    pairs = [] if plain(cell) in NEVER else parse_windows(cell, numbers, self.dates)
                except ValueError:
                    if not share_accepted([cell], are_hours):
                        raise
                    self.rules[row][field] = self._parse_hours(cell, remarks)
                else:
                    own = self.ranges[row].setdefault(field.rstrip("0123456789"), [])
                    own += [Range(*pair, (field, field)) for pair in pairs]

    def _read_pair(self, fields: tuple[str, str], name: str) -> None:
        """Add the window that two columns give to each row's windows called `name`."""
        if not any(field in self.table for field in fields):
            return
        texts = zip(*([plain(c) for c in self.table.cells(field)] for field in fields), strict=True)
        for row, (opens, closes, words) in enumerate(zip(*map(self._times, fields), texts, strict=True)):
            if NEVER.intersection(words) and (opens or closes):
                self.table.fault(row, None, "it is closed, and yet has a time: keep one of the two")
            elif name == "deadline" and opens and closes and bool(opens.date) != bool(closes.date):
                self.ranges[row]["earliest"] = [Range(opens, None, fields)]
                self.ranges[row]["deadline"] = [Range(None, closes, fields)]
            elif NEVER.intersection(words) or opens or closes:
                self.ranges[row].setdefault(name, []).extend(
                    [Range(opens, closes, fields)] * bool(opens or closes)
                )

    def _times(self, field: str) -> list[Time | None]:
        numbers = self.table.numbers(field)
        times = self.table.read(
            field, lambda c: None if plain(c) in NEVER | ALWAYS else parse_time(c, numbers, self.dates)
        )
        # A workbook stores a date as its midnight.
        if all(time.date and not time.value for time in times if time):
            return [time and time._replace(whole_day=True) for time in times]
        return times

    def _visits(self) -> list[Time | None]:
        table = self.table
        numbers, heading = table.numbers("service"), key(table.heading("service"))
        minutes_first = bool(re.search(r"(?<!h)(?<!hm)(?:mm?ss|minsec|minsek)", heading))

        def parse(cell: Cell, remarks: list[str]) -> Time:
            time = parse_duration(cell, numbers, minutes_first=minutes_first)
            if time.clock and time.value >= DAY / 2 and ":" not in shown(cell) and "da" in plain(cell):
                remarks.append(WarningText("a day is read as 24 hours"))
            if ":" in shown(cell) and time.value >= 9 * 60 and "hh" not in heading:
                remarks.append(
                    WarningText("this is read as hours and minutes: if it is not, end the heading in (mm:ss)")
                )
            if is_span_of_durations(cell):
                remarks.append("the visit takes the longer of its two times")
            return time

        return table.read_with_remarks("service", parse)
