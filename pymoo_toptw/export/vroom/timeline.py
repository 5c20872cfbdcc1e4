"""The times of a route as VROOM reports them: it ends as early as it can, and then leaves as late as it can.

They differ from those of a `Timetable` in that every break lies between the start and the end of the route.
All times here are whole hundredths of a second, as VROOM's are, so their sums are exact.
"""

from collections.abc import Sequence
from typing import NamedTuple

TICKS = 100  # Per second.


class Event(NamedTuple):
    """A task, a break, or the end of the route.

    Attributes:
        leg: The travel that begins after the event before. A leg with breaks belongs to the first of them.
        windows: When it may start, in order.
        duration: How long it takes.
        is_break: Whether it may interrupt the leg.
    """

    leg: int
    windows: Sequence[tuple[float, float]]
    duration: int
    is_break: bool = False


class Timing(NamedTuple):
    arrival: float
    start: float


def timeline(events: Sequence[Event], opens: float) -> tuple[float, list[Timing]]:
    """Return the departure and the timing of each event, for a vehicle that may leave from `opens` on."""
    departure = _latest_departure(events, _forward(events, opens)[-1].start)
    return departure, _forward(events, departure)


def _forward(events: Sequence[Event], clock: float) -> list[Timing]:
    """Start everything as early as possible. The vehicle drives on until a break's window opens."""
    timings, ahead = [], 0.0
    for event in events:
        ahead += event.leg
        ready = clock if event.is_break else clock + ahead
        start = next(max(ready, opens) for opens, closes in event.windows if ready <= closes)
        driven = min(ahead, start - clock)
        timings.append(Timing(clock + driven, start))
        clock, ahead = start + event.duration, ahead - driven
    return timings


def _latest_departure(events: Sequence[Event], finish: float) -> float:
    """Walk back from the end, and start everything as late as possible."""
    legs, ahead = [], 0
    for event in events:  # Here a leg with breaks belongs to the task after them.
        ahead += event.leg
        legs.append(0 if event.is_break else ahead)
        ahead -= legs[-1]
    clock, behind = finish, 0.0
    for event, leg in zip(reversed(events), reversed(legs), strict=True):
        ends = clock if event.is_break else clock - behind
        latest = ends - event.duration
        start = next(min(latest, closes) for opens, closes in reversed(event.windows) if opens <= latest)
        behind = max(0, behind - (latest - start)) if event.is_break else leg
        clock = start
    return clock - behind
