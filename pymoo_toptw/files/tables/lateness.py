"""Read when each stop is due, how late it may be, and what that costs."""

import re
from functools import partial

from ..contents import Contents
from ..options import Options
from ..values.cells import shown
from ..values.durations import MINUTES_PER
from ..values.rates import TimedRate, parse_rate, stated_unit
from .cell_tests import is_time, share_accepted
from .headings import key, phrase
from .inference import has, only
from .table import Table
from .time_cells import read_durations

_QUALIFIERS = "time at by date datetime delivery arrival visit start in min minutes h hours s zeit"
# Of several columns, the first kind here is the due time, and the others stay hard.
_DUE = (
    only("due fallig faellig echeance", _QUALIFIERS.replace(" date ", " ")),
    only("due promised target sla fallig faellig echeance", _QUALIFIERS),
    only("deadline frist", _QUALIFIERS),
)


def due_heading(table: Table, options: Options) -> str | None:
    """Find the column of due times. Unless lateness is allowed, such a column holds closing times."""
    if "due" in table.chosen or not (options.late or "late_cost" in table or "max_late" in table):
        return None
    if (key(table.heading("opens")), key(table.heading("closes"))) == ("readytime", "duedate"):
        return None  # Solomon's windows are known by these two.
    taken = {*table.ignored, *(table.columns[field] for field in table.chosen if field in table)}
    for pattern in _DUE:
        for k, heading in enumerate(table.header):
            if (
                k not in taken
                and re.match(pattern, phrase(heading))
                and share_accepted(table.column(k), is_time) >= 0.5
            ):
                return shown(heading)
    return None


def read_lateness(table: Table, contents: Contents, options: Options, depots: set[int]) -> None:
    """Read each row's own rule. A cost needs a due time, or else a closing time and how late it may be."""
    if "late_cost" not in table and "max_late" not in table:
        return
    heading, usual = table.heading("late_cost"), options.late or TimedRate(None, None)
    rates = table.read(
        "late_cost", partial(parse_rate, per="min", numbers=table.numbers("late_cost"), heading=heading)
    )
    rules = contents.late_rules = list(map(TimedRate, read_durations(table, "max_late"), rates))
    for k, (length, rate) in enumerate(rules):
        is_due = contents.due_times and contents.due_times[k]
        if rate and rate.value and not (is_due or k in depots or k in table.faults):
            if contents.windows[k] is None:
                table.fault(k, "late_cost", "lateness has a cost, but the stop has no due time")
            elif not (length or usual.length):
                cause = (
                    "lateness has a cost, but the stop has no due time. Give it one in a column due, or say "
                    "how long after closing it may be, as in --late 30min"
                )
                table.fault(k, "late_cost", cause)
    bare = any(
        rate and rate.value and not re.search("[a-z]", shown(cell))
        for rate, cell in zip(rates, table.cells("late_cost"), strict=True)
    )
    if bare and not stated_unit(heading, MINUTES_PER):
        if contents.minutes_per_unit is None:  # Plain numbers stay as they are, like the times beside them.
            contents.late_rules = [
                TimedRate(length, rate and rate._replace(size=0)) for length, rate in rules
            ]
            return
        may_be_flat = re.match(has("fee charge penalty strafe"), phrase(heading))
        (table.warnings if may_be_flat else table.notes).append(
            f"{heading} is read as a cost for each minute late. End its heading in /min or /h to say which."
        )
