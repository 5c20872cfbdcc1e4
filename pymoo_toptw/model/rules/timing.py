"""The one timetable of a feasible route: when it leaves, and where it takes its breaks.

Let end(t) be the earliest end of the route if it leaves at t. Under lateness or traffic, or if the vehicle
pays for its duration, it leaves at the earliest t

- with the least end(t) - t, if it pays for its duration;
- otherwise with end(t) - t within `max_duration`.

From then on it leaves each place as early as it can. Of the placements of its breaks that end in time, it
takes that with the least cost of lateness, then the earliest end, then the least travel.

In all other problems the departure costs nothing. The route ends as early as it can, and with `max_duration`
it leaves as late as that end allows.

A vehicle that is under way has no departure to choose, and goes on at once.
"""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from .base import CLOSE, BrokenRule, Route, computed_once, lenient, shown_above
from .break_placement import (
    Label,
    cheapest,
    earliest_labels,
    propagate,
    times_with_breaks,
    undominated_labels,
)
from .breaks import earliest_departures
from .curves import Curve, end_curves
from .segments import route_segments
from .windows import Times, earliest_times

# A best departure often meets a window at its last moment. If rounding makes it miss that, it is moved
# earlier by these shares in turn.
NUDGES = (0.0, 1e-13, 1e-11, 1e-9)


@computed_once
def route_times(route: Route) -> Times:
    """Return the times that limits and costs count, for a route that keeps its windows and its breaks.

    Raises BrokenRule if every departure makes the route take too long.
    """
    terms = route.terms
    if not (route.drives and (terms.timed or terms.costs.pays_for_duration)):
        return earliest_times(route)
    if _clock_matters(route):
        return _cheapest_times(route, *_departure_and_deadline(route))
    if terms.max_duration < math.inf:
        return _latest_for_soonest_end(route)
    return times_with_breaks(route, min(earliest_labels(route)[-1], key=_end_then_stage))


@computed_once
def shown_times(route: Route) -> Times:
    """Return the times of a feasible route's timetable. `leave_late` moves them, but never changes a cost."""
    if (
        not (route.leave_late and route.drives)
        or route.terms.costs.pays_for_duration
        or route.terms.under_way
    ):
        return route_times(route)
    return _left_late(route) if _clock_matters(route) else _latest_for_soonest_end(route)


def _clock_matters(route: Route) -> bool:
    return bool(route.roads) or route.instance.has_lateness or route.terms.costs.pays_for_duration


def _end_then_stage(label: Label) -> tuple[float, int]:
    return label.time, label.first_stage


def _too_long(route: Route, least: float) -> BrokenRule:
    limit = route.terms.max_duration
    subject = f"{route.name} takes {shown_above(least, limit)} at the least"
    return BrokenRule(f"{subject}, over its maximum duration of {limit:.12g}")


@computed_once
def _latest_for_soonest_end(route: Route) -> Times:
    """Return the times for the latest of the departures that end the route soonest within its limit."""
    limit, segments = route.terms.max_duration, route_segments(route)
    short = [
        (stage, s)
        for stage, s in segments
        if s.busy <= lenient(limit) and s.earliest_end <= lenient(s.latest + limit)
    ]
    if not short:
        raise _too_long(route, min(max(s.busy, s.earliest_end - s.latest) for _, s in segments))
    soonest = lenient(min(s.earliest_end for _, s in short))
    time, stage = max(
        (min(s.latest, s.earliest_end - s.busy), stage) for stage, s in short if s.earliest_end <= soonest
    )
    start = Label(max(time, earliest_departures(route.instance, route.terms)[stage].time), stage, stage)
    return times_with_breaks(route, min(propagate(route, [start])[-1], key=_end_then_stage))


def _ends(route: Route) -> list[Curve]:
    """Return curves whose lower envelope is end(t), wherever a later departure can shorten the route."""
    first = earliest_departures(route.instance, route.terms)[0].time
    if route.roads:
        soonest = min(label.time for label in earliest_labels(route)[-1])
        return [Curve(np.array([first]), np.array([soonest])), *end_curves(route, route.roads)]
    return [
        Curve(
            np.array([first, max(first, min(s.latest, s.earliest_end - s.busy))]), np.full(2, s.earliest_end)
        )
        for _, s in route_segments(route)
    ]


def _departure_and_deadline(route: Route) -> tuple[float, float]:
    """Return when the vehicle leaves, and by when it must then end."""
    terms, first = route.terms, earliest_departures(route.instance, route.terms)[0].time
    limit, pays = terms.max_duration, terms.costs.pays_for_duration
    if pays and terms.under_way:
        return first, min(label.time for label in earliest_labels(route)[-1])
    if not pays and min(label.time for label in earliest_labels(route)[-1]) <= lenient(first + limit):
        return first, first + limit
    curves = _ends(route)
    departures, ends = (np.concatenate(corners) for corners in zip(*curves, strict=True))
    least = float((ends - departures).min())
    if not (ends <= lenient(departures + limit)).any():
        raise _too_long(route, least)
    if not pays:
        departure = min(_first_within(curve, limit) for curve in curves)
        return departure, departure + limit
    shortest = ends <= lenient(departures + least * (1 + CLOSE))
    return min(zip(departures[shortest].tolist(), ends[shortest].tolist(), strict=True))


def _first_within(curve: Curve, limit: float) -> float:
    """Return the earliest departure on a curve with a duration within the limit, or infinity."""
    departures, ends = curve
    within = ends <= lenient(departures + limit)
    if (k := int(within.argmax())) == 0:
        return departures.item(0) if within[0] else math.inf
    before, after = (ends - departures - limit)[k - 1 : k + 1]
    share = before / (before - after) if after < 0 else 1.0
    return float(departures[k - 1] + share * (departures[k] - departures[k - 1]))


def _cheapest_times(route: Route, departure: float, deadline: float) -> Times:
    """Return the times with the best placement of the breaks between a departure and a deadline."""
    stages = sorted(earliest_departures(route.instance, route.terms).items())
    for nudge in NUDGES:
        starts = [Label(max(departure * (1 - nudge), first.time), stage, stage) for stage, first in stages]
        with suppress(BrokenRule):
            ends = propagate(route, starts, undominated_labels)[-1]
            if in_time := [label for label in ends if label.time <= lenient(deadline) * (1 + 10 * nudge)]:
                return times_with_breaks(route, cheapest(in_time))
    template = " cannot leave at {} and end by {}, as its duration asks: its times are too far apart in size"
    raise BrokenRule(route.name, template, (departure, deadline))


def _left_late(route: Route) -> Times:
    """Return the times for the latest departure that makes neither the end nor any late visit later.

    Under traffic that can change the time on the road. If a cost or a limit would notice, the times stay.
    """
    times, terms = route_times(route), route.terms
    strict = Route(route.instance, terms, route.stops, route.name)
    for k, (node, start) in enumerate(zip(route.stops, times.starts, strict=True)):
        last = math.inf if k in route.calls else max(start, route.instance.due.item(node))
        strict.windows[k] = tuple(
            (opens, min(closes, last)) for opens, closes in route.windows[k] if opens <= last
        )
    with suppress(BrokenRule):
        parts = (curve.until(times.finish) for curve in _ends(strict))
        departure = max((part.departures.item(-1) for part in parts if part), default=times.depart)
        later = _cheapest_times(strict, departure, times.finish)
        travel = sum(later.travel)
        same_travel = math.isclose(travel, sum(times.travel), rel_tol=CLOSE)
        keeps_travel = same_travel or (not terms.costs.per_travel and travel <= lenient(terms.max_travel))
        same_lateness = math.isclose(lateness_cost(route, later), lateness_cost(route, times), rel_tol=CLOSE)
        if later.depart > times.depart and keeps_travel and same_lateness:
            return later
    return times


def lateness_cost(route: Route, times: Times) -> float:
    """Return what the late visits of a route cost at these times."""
    return math.fsum(route.late_cost(k, start) for k, start in enumerate(times.starts))
