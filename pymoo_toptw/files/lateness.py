"""Apply the rules for lateness: give each stop its due time and its cost, and move the end of its windows."""

import math
from collections import defaultdict
from collections.abc import Sequence

from ..model.checks import Window
from .contents import Contents
from .messages import option_error, short_list
from .options import Options
from .tables.costs import check_currencies, per_time, short_time
from .values.clock import DAY, NOON, Time
from .values.rates import TimedRate

_NO_RULE = TimedRate(None, None)
# Each message lists the stops that it holds for. The first two are notes, and the others warnings.
_HARD = "Without a cost of lateness, these must start by their due time: {}."
_OVERDUE = "These were due before the trip, and their lateness counts from its first midnight: {}."
_FREE = "These may be late at no cost: {}. Give one, as in --late 'up to 30 min at 2/min'."
_SEVERAL = (
    "A stop has one due time, so only the last of several windows may be overrun: {}. In a plan of several "
    "days, give each stop its day."
)
_FIRST_DAY = "These may be visited on several days, and are due on the first: {}. Give the due time a date."


def apply_lateness(
    contents: Contents, windows: list[list[Window] | None], customers: Sequence[int], options: Options
) -> None:
    """Fill in `contents.due` and `contents.late_cost`, and change `windows`, which bound a visit's start.

    A stop with a due time keeps its windows, up to the most that it may be late. A stop without one is due
    at the end of its last window, which grows by so much. The option does so only if no stop has one.
    """
    if not (options.late or contents.late_rules or contents.due_times):
        return
    if contents.due is not None:
        raise option_error("late", "late: the file states its own costs of lateness")
    n, usual = len(windows), options.late or _NO_RULE
    times, rules = contents.due_times or [None] * n, contents.late_rules or [_NO_RULE] * n
    check_currencies([usual.rate, *(rule.rate for rule in rules)], contents)
    due: list[float | None] = [None] * n
    costs = [0.0] * n
    stops: dict[str, list[str]] = defaultdict(list)
    for node in customers:
        own, time = windows[node], times[node]
        length, rate = rules[node].length or usual.length, rules[node].rate or usual.rate
        if own == [] or not (length or rate or time):
            continue
        most = short_time(length, contents) if length else math.inf if rate else 0.0
        if time:
            start, cases = _due_time(time, own or [(0.0, (options.days or 1) * DAY)], contents.clock)
            latest = start + most
            cases += [_HARD] * (not (length or rate)) + [_OVERDUE] * (start < 0 <= latest)
            windows[node] = [(a, min(b, latest)) for a, b in own or [(0.0, math.inf)] if a <= latest]
        elif own and own[-1][1] < math.inf and (not contents.due_times or rules[node] != _NO_RULE):
            (opens, start), cases = own[-1], [_SEVERAL] * (len(own) > 1)
            midnight = (start // DAY + 1) * DAY
            windows[node] = [*own[:-1], (opens, midnight if contents.clock and not length else start + most)]
        else:
            continue
        due[node], costs[node] = max(start, 0.0), per_time(rate, contents) if rate else 0.0
        for case in [*cases, *[_FREE] * bool(most and not rate)]:
            stops[case].append(contents.names[node])
    if options.late and not (any(times) or any(time is not None for time in due)):
        raise option_error("late", "late: no stop has a due time or a closing time, so none can be late")
    contents.due, contents.late_cost = due, costs
    _add_messages(contents, stops)


def _add_messages(contents: Contents, stops: dict[str, list[str]]) -> None:
    if any(contents.late_cost or ()):
        since = "its due time" if contents.due_times else "the last start that its closing time allows"
        contents.notes.append(f"A visit is late, at a cost, if it starts after {since}.")
    for message, names in stops.items():
        messages = contents.notes if message in (_HARD, _OVERDUE) else contents.warnings
        messages.append(message.format(short_list(names)))


def _due_time(time: Time, windows: list[Window], clock: bool) -> tuple[float, list[str]]:
    """Place a due time without a date on the stop's first day, or in the night that follows it."""
    if time.date or not clock:
        return time.value, []
    opens, closes = windows[0]
    due = opens // DAY * DAY + time.value
    due += DAY * (due < opens and due + DAY <= closes < opens + DAY)
    return due, [_FIRST_DAY] * (
        windows[-1][1] > opens // DAY * DAY + DAY + NOON or windows[-1][0] // DAY > opens // DAY
    )
