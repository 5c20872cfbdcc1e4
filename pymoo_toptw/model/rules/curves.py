"""When a route ends under traffic, as an exact piecewise linear function of its departure."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..checks import Floats, Window
from .base import Route, lenient
from .breaks import Break, break_moves, earliest_departures, final_break_moves
from .roads import Road
from .windows import first_usable

# Where two curves differ by less than this share of their times, the difference is taken for rounding.
NOISE = 1e-14


class Curve(NamedTuple):
    """A function of a route's departure that never falls, as the corners of its graph.

    Two corners with one departure are a jump, such as to a stop's next window, and the lower value holds at
    it. All curves of a route begin at its earliest departure. A curve ends at the last feasible one.
    """

    departures: Floats
    values: Floats

    def plus(self, amount: float) -> Curve:
        return Curve(self.departures, self.values + amount)

    def mapped(self, function: Callable[[Floats], Floats], corners: Floats) -> Curve:
        """Apply a rising piecewise linear function that has its corners at these values."""
        departures, values = self
        corners = corners[corners.searchsorted(values[0], "right") : corners.searchsorted(values[-1])]
        if len(corners):
            k = values.searchsorted(corners)
            departures, values = (
                np.insert(departures, k, self._crossing(k, corners)),
                np.insert(values, k, corners),
            )
        return Curve(departures, np.maximum.accumulate(function(values)))

    def at_least(self, floor: float) -> Curve:
        """Raise the values to a floor, as waiting does."""
        departures, values = self
        if (k := values.searchsorted(floor, "right")) == 0:
            return self
        last = departures[-1] if k == len(values) else self._crossing(k, floor)
        flat = [departures[0], last]
        return Curve(np.concatenate([flat, departures[k:]]), np.concatenate([[floor, floor], values[k:]]))

    def until(self, limit: float) -> Curve | None:
        """Keep the departures whose value is within a limit. Return None if there are none."""
        departures, values = self
        if (k := values.searchsorted(lenient(limit), "right")) in (0, len(values)):
            return self if k else None
        if values[k - 1] >= limit:
            return Curve(departures[:k], values[:k])
        return Curve(np.append(departures[:k], self._crossing(k, limit)), np.append(values[:k], limit))

    def _crossing(self, k: Any, value: Any) -> Floats:
        """Return the departure between corners k - 1 and k at which the curve has a value."""
        departures, values = self
        share = (value - values[k - 1]) / (values[k] - values[k - 1])
        return np.minimum(departures[k - 1] + share * (departures[k] - departures[k - 1]), departures[k])


def lowest(curves: Iterable[Curve | None]) -> Curve | None:
    """Return the lower envelope of curves, or None if there is no curve."""
    present = [curve for curve in curves if curve is not None]
    return reduce(_lower, present) if present else None


def _lower(first: Curve, second: Curve) -> Curve:
    """Return the lower envelope of two curves.

    Along the diagonal u = departure + value both graphs are continuous, jumps included. At each u the lower
    one is that with the later departure.
    """
    own, other = first.departures + first.values, second.departures + second.values
    diagonal = np.concatenate([own, other])
    departures = np.concatenate([first.departures, second.departures])
    values = np.concatenate([first.values, second.values])
    order = np.argsort(diagonal, kind="stable")
    diagonal, departures, values, of_second = (
        diagonal[order],
        departures[order],
        values[order],
        order >= len(own),
    )
    of_first = np.interp(diagonal, own, first.departures)
    lead = np.interp(diagonal, other, second.departures) - of_first
    # Below the first corner of a curve, only the other curve exists.
    wins = ((lead > NOISE * diagonal) | (diagonal < own[0])) & (diagonal >= other[0])
    k = np.flatnonzero(wins[1:] != wins[:-1])
    gap = lead[k] - lead[k + 1]
    share = np.clip(np.divide(lead[k], gap, out=np.ones(len(k)), where=gap != 0), 0, 1)
    across = diagonal[k] + share * (diagonal[k + 1] - diagonal[k])
    crossings = of_first[k] + share * (of_first[k + 1] - of_first[k])
    kept = np.insert(wins == of_second, k + 1, True)
    departures, values = np.insert(departures, k + 1, crossings), np.insert(values, k + 1, across - crossings)
    return Curve(np.maximum.accumulate(departures[kept]), np.maximum.accumulate(values[kept]))


def end_curves(route: Route, roads: Sequence[Road]) -> list[Curve]:
    """Return a curve of the route's end for each stage of its breaks in which it can end."""
    terms, departures = route.terms, earliest_departures(route.instance, route.terms)
    table, final = break_moves(terms.breaks), final_break_moves(terms)
    span = np.array([departures[0].time, max(departures[0].time, min(_horizon(route, roads), terms.closes))])
    curves = {stage: Curve(span, span).at_least(departure.time) for stage, departure in departures.items()}
    for k, (road, length) in enumerate(zip(roads, route.legs, strict=True)):
        options = defaultdict[int, list[Curve | None]](list)
        for stage, curve in curves.items():
            for move in table[stage]:
                options[move.after] += _ready(curve, road, length, move.breaks)
        curves = {}
        for stage, choices in options.items():
            ready = lowest(choices)
            if ready and k < len(route.stops):
                ready = _served(ready, route.windows[k], route.service[k])
            if ready := ready and ready.until(min(terms.closes, final[stage].latest)):
                curves[stage] = ready
    return list(curves.values())


def _horizon(route: Route, roads: Sequence[Road]) -> float:
    """Return a departure from which on no speed changes and nothing opens, so that none later is shorter."""
    events = [departure.time for departure in earliest_departures(route.instance, route.terms).values()]
    return max(*events, *(road.starts[-1] for road in roads), *(windows[-1][0] for windows in route.windows))


def _served(ready: Curve, windows: Sequence[Window], service: float) -> Curve | None:
    """Return when a stop is left, given when the vehicle is ready there."""
    usable = windows[first_usable(windows, ready.values[0]) : first_usable(windows, ready.values[-1]) + 1]
    starts = lowest(_within(ready, window) for window in usable)
    return starts and starts.plus(service)


def _within(curve: Curve, window: Window) -> Curve | None:
    in_time = curve.until(window[1])
    return in_time and in_time.at_least(window[0])


def _ready(leave: Curve, road: Road, length: float, breaks: Sequence[Break]) -> Iterator[Curve | None]:
    """Yield when a leg and its breaks are over, for each way to time the breaks that can be the best.

    A goal is the odometer's reading at which the vehicle arrives. A break on the way adds to it the length
    that the vehicle would have covered meanwhile.
    """
    if not breaks:
        yield _arrival(_goal(leave, road, length), road)
        return
    if leave.values[0] > lenient(breaks[0].span[1]):
        return
    *earlier, last = breaks
    goal = _goal(leave, road, length)
    if earlier:
        goal = reduce(_lower, (g for g, _ in _goals_after(leave, road, length, breaks[0], breaks[0].span[1])))
    for rest in earlier[1:]:
        starts = road.break_starts(*rest.span, rest.duration)
        goal = goal.plus(min(_loss(road, start, rest) for start in starts))
    arrival = _arrival(goal, road)
    if on_arrival := _within(arrival, last.span):
        yield on_arrival.plus(last.duration)
    latest = min(last.span[1], arrival.values[-1])
    starts = road.break_starts(last.span[0], latest, last.duration)
    paused = ((goal.plus(_loss(road, start, last)), start + last.duration) for start in starts)
    for delayed, resumes in paused if earlier else _goals_after(leave, road, length, last, latest):
        yield _arrival(delayed, road).at_least(resumes)


def _goals_after(
    leave: Curve, road: Road, length: float, rest: Break, latest: float
) -> Iterator[tuple[Curve, float]]:
    """Yield the goals after a leg's first break, each with a time before which that break does not end."""
    if at_once := _within(leave, rest.span):
        yield _goal(at_once.plus(rest.duration), road, length), -math.inf
    for start in road.break_starts(max(rest.span[0], leave.values[0]), latest, rest.duration):
        if before := leave.until(start):
            yield _goal(before, road, length + _loss(road, start, rest)), start + rest.duration


def _goal(leave: Curve, road: Road, length: float) -> Curve:
    return leave.mapped(road.odometer, road.starts).plus(length)


def _arrival(goal: Curve, road: Road) -> Curve:
    return goal.mapped(road.time_at, road.readings)


def _loss(road: Road, start: float, rest: Break) -> float:
    return road.covered(start, start + rest.duration)
