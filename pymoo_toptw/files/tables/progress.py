"""Read how the day has gone so far: which visits are locked, done or failed, and when they ended."""

from functools import partial

from ..contents import Progress
from ..values.cells import flag
from ..values.clock import DAY, Time, parse_time
from ..values.status import Outcome
from .table import Table
from .windows import Windows


def read_progress(table: Table, windows: Windows, outcomes: dict[int, Outcome]) -> list[Progress] | None:
    """Return an entry per row, or None if no column tells. `outcomes` has those of the status columns."""
    if fields := table.fields("locked|ended"):
        table.lenient |= table.guessed.intersection(fields)
        headings = " and ".join(map(table.heading, fields))
        table.notes.append(f"Only planning again (--replan) looks at {headings}.")
    elif not outcomes:
        return None
    locks = table.read("locked", flag)
    times = table.read(
        "ended", partial(parse_time, numbers=table.numbers("ended"), dates=windows.cells.dates)
    )
    progress = []
    for row, (locked, time) in enumerate(zip(locks, times, strict=True)):
        ended = None
        if time is not None:
            with table.at(row, "ended"):
                ended = _on_axis(time, windows)
        progress.append(Progress(bool(locked), outcomes.get(row), ended))
    return progress


def _on_axis(time: Time, windows: Windows) -> Time:
    """Convert a time to the table's unit. With a date, its value counts from the first midnight."""
    if time.whole_day:
        raise ValueError("the end of a visit needs a time of day")
    time = windows.scale.time(time, "ended")
    if time.date and windows.date:
        return time._replace(value=time.value + DAY * (time.date - windows.date).days)
    return time._replace(date=None)
