"""The vehicles that a file and the options describe: one per day of a trip."""

import math
from collections.abc import Sequence
from typing import TypeVar

from ..model import Vehicle, checks
from ..model.checks import Window
from .cells import fold, quoted
from .clock import DAY, NOON, Time, show, span
from .draft import Draft, few
from .options import Options
from .text import naming

T = TypeVar("T")


def depots(draft: Draft, options: Options) -> tuple[list[int], list[int | None]]:
    """The nodes where routes start, and where they end: one for all, or one per route."""
    own = draft.vehicle
    starts = _nodes(draft, "depot", options.depot) or [own.start]
    if options.open_routes:
        return starts, [None]
    ends: Sequence[int | None] = starts if own.end == own.start else [own.end]
    return starts, [*(_nodes(draft, "end", options.end) or ends)]


def vehicles(draft: Draft, options: Options) -> list[Vehicle]:
    starts, ends = depots(draft, options)
    with naming("shift"):
        stated: list[Window | None] = [_shift(*pair, draft.clock) for pair in options.shift]
    shifts = stated or [draft.vehicle.shift]
    capacities: Sequence[float | None] = options.capacity or [draft.vehicle.capacity]
    lengths = {"depot": len(starts), "end": len(ends), "shift": len(shifts), "capacity": len(capacities)}
    count = options.days or (max(lengths.values()) if max(lengths.values()) > 1 else draft.routes)
    for name, length in lengths.items():
        if length not in (1, count):
            raise ValueError(
                f"{name} has {length} entries: give one for all, or one for each of {count} routes"
            )
    fleet = []
    for k in range(count):
        start, end = _kth(starts, k), _kth(ends, k)
        shift = _working_hours(draft, start, end, _kth(shifts, k), day=k if options.days else 0)
        fleet.append(Vehicle(start, end, shift, _kth(capacities, k)))
    draft.notes += _fleet_notes(draft, options, fleet)
    return fleet


def _kth(entries: Sequence[T], k: int) -> T:
    return entries[k % len(entries)]


def _nodes(draft: Draft, option: str, places: Sequence[int | str]) -> list[int]:
    """Text is a name, or else an id, or else a node number. A number is always a node number."""
    nodes = []
    for place in places:
        if isinstance(place, str) and (found := _named(draft, place)):
            if len(found) > 1:
                raise ValueError(
                    f"{option}: {len(found)} stops are called {quoted(place)}: give a node number"
                )
            nodes += found
        elif isinstance(place, int) or (place.strip().isdecimal() and len(place) < 20):
            nodes.append(checks.whole(option, int(place), most=len(draft.names) - 1))
        elif "," in place:
            nodes += _nodes(draft, option, place.split(","))
        else:
            raise ValueError(f"{option}: no stop is called {quoted(place)}. There are {few(draft.names)}")
    return nodes


def _named(draft: Draft, place: str) -> list[int]:
    for labels in (draft.names, draft.ids or []):
        if found := [node for node, label in enumerate(labels) if fold(label) == fold(place)]:
            return found
    return []


def _shift(opens: Time, closes: Time, clock: bool) -> Window:
    """On the clock, 9-17 is in hours and 540-1020 in minutes."""
    if clock and not (opens.clock or closes.clock) and max(opens.value, closes.value) <= 24:
        return span(Time(opens.value * 60, True), Time(closes.value * 60, True), clock=True)
    return span(opens, closes, clock=opens.clock or closes.clock)


def _working_hours(
    draft: Draft, start: int, end: int | None, shift: Window | None, day: int
) -> Window | None:
    if shift is not None:
        return (shift[0] + day * DAY, shift[1] + day * DAY) if draft.clock else shift
    last = start if end is None else end
    opens, closes = _depot_hours(draft, start, day)[0], _depot_hours(draft, last, day)[1]
    if closes < opens:
        raise ValueError(f"{draft.names[last]} closes before {draft.names[start]} opens: give a shift")
    return (opens, closes) if draft.clock else None


def _depot_hours(draft: Draft, node: int, day: int) -> Window:
    """From a depot's first opening of the day to its last closing."""
    windows, name = draft.windows[node], draft.names[node]
    first, last = (day * DAY, (day + 1) * DAY) if draft.clock else (0, math.inf)
    if windows is None:
        return first, last
    # The end of the night before is not part of the day.
    today = [(a, b) for a, b in windows if a < last and (a >= first or b > first + NOON)]
    if not today:
        raise ValueError(f"the depot, {name}, is closed on day {day + 1}: correct its hours, or give a shift")
    opens, closes = max(min(today)[0], first), max(b for _, b in today)
    if opens == closes:
        time = show(opens - first) if draft.clock else f"{opens:g}"
        raise ValueError(
            f"the depot, {name}, has the hours {time} to {time}, which leave no time for a route: "
            "write the hours that you can be out, or leave them empty and give a shift"
        )
    return opens, closes if closes <= last + NOON else last


def _fleet_notes(draft: Draft, options: Options, fleet: list[Vehicle]) -> list[str]:
    starts = list(dict.fromkeys(vehicle.start for vehicle in fleet))
    notes = [f"Routes start at {few([draft.names[node] for node in starts])}."] * (draft.ids is not None)
    last = (vehicle.start if vehicle.end is None else vehicle.end for vehicle in fleet)
    if (
        not options.shift
        and draft.vehicle.shift is None
        and any(draft.windows[node] is None for node in last)
    ):
        limit = "a route may last until midnight" if draft.clock else "a route may take any time"
        notes.append(f"The depot has no hours, so {limit}. Give a shift to limit it.")
    if (options.days or 1) > 1 and not draft.clock:
        notes.append("The windows are not clock times, so every day counts its time from 0.")
    return notes
