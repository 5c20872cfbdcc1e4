"""The dates of a table: the order of day and month, each stop's days, and the first day of the trip."""

import datetime
from collections.abc import Iterable
from contextlib import suppress

from ..messages import WarningText
from ..options import Options
from ..values.cells import Cell, plain, quoted
from ..values.dates import Dates, ambiguous_day_and_month
from ..values.days import DaySet, parse_day_set
from .table import Table


def date_reader(table: Table, fields: Iterable[str], options: Options) -> Dates:
    """In 04/05/2026 the day is first, unless the option, another cell or the trip's date says otherwise."""
    fields = list(fields)
    cells = {
        cell: pair
        for field in fields
        for cell in dict.fromkeys(table.cells(field))
        if (pair := ambiguous_day_and_month(cell))
    }
    unsettled = [cell for cell, (first, second) in cells.items() if first != second]
    if options.month_first is not None or not unsettled:
        return Dates(bool(options.month_first), options.date)
    day_first, month_first = (any(pair[k] > 12 for pair in cells.values()) for k in (0, 1))
    if not (day_first or month_first):
        day_first, month_first = (_in_trip(unsettled, Dates(order), options) for order in (False, True))
    dates = Dates(month_first and not day_first, options.date)
    leading = "month" if dates.month_first else "day"
    read = f"In dates such as {quoted(unsettled[0])}, the {leading} is read first."
    if day_first == month_first or (dates.month_first and all(max(pair) <= 12 for pair in cells.values())):
        headings = [
            table.heading(field) for field in fields if not set(unsettled).isdisjoint(table.cells(field))
        ]
        table.warn(f"{read} Say which with --day-first or --month-first.", "doubtful_column", *headings)
    else:
        table.notes.append(read)
    return dates


def _in_trip(cells: list[Cell], dates: Dates, options: Options) -> bool:
    for cell in cells:
        with suppress(ValueError):
            found = dates.at(plain(cell), 0)
            if found and options.date and 0 <= (found[0] - options.date).days < (options.days or 1):
                return True
    return False


def read_allowed_days(table: Table, dates: Dates) -> list[DaySet | None]:
    """Read the days on which each stop may be served. A row's date outranks its day, which should agree."""
    if table.grid.free_keys and table.heading("date") == "start_date" and "date" not in table.chosen:
        table.ignored.add(table.columns.pop("date"))  # In OpenStreetMap, this is when a place was built.
    if "date" in table:
        table.lenient.add("day")
    allowed_days = []
    columns = (table.read(field, lambda cell: parse_day_set(cell, dates)) for field in ("date", "day"))
    for k, (date, day) in enumerate(zip(*columns, strict=True)):
        allowed_days.append(days := date or day)
        if days and days.time is not None:
            advice = "only the day is read: for its time, give --column appointment=HEADING"
            table.remark(k, "date" if date else "day", WarningText(advice))
        if date and day and day.weekdays and any(each.weekday() not in day.weekdays for each in date.dates):
            table.remark(k, "day", WarningText("the row's date falls on another day, and the date is used"))
    return allowed_days


def first_day(
    table: Table, dates: list[set[datetime.date]], depots: set[int], options: Options
) -> datetime.date | None:
    """Take the first day from the option, or else the depots' earliest date, or else any row's."""
    first = options.date or min(set().union(*(dates[k] for k in depots)) or set().union(*dates), default=None)
    if first and not options.date:
        if not 1901 <= first.year <= 9000:
            raise ValueError(f"the table's first date is {first}: give the date of the trip (--date)")
        table.notes.append(
            f"The trip begins on {first}, as the table's dates do. --date chooses another day."
        )
    return first
