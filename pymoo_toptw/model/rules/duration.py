"""The limit on a route's duration. timing.py chooses the departure."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..checks import Floats, Mask
from .base import Route, Rule, Screening, Usage, lenient
from .breaks import break_moves, earliest_departures, final_break_moves
from .timing import route_times

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance
    from ..timetable import Timetable
    from ..vehicle import Terms


class Duration(Rule):
    """For some departure within its shift, a route takes at most `max_duration` from leaving to its end."""

    name = "duration"
    always = True  # The screening also covers vehicles that have breaks and no limit on duration.

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.max_duration < math.inf for terms in fleet.kinds)

    def check_route(self, route: Route) -> None:
        if route.terms.max_duration < math.inf:
            route_times(route)

    def usage(self, fleet: Fleet, timetables: Sequence[Timetable]) -> Iterable[Usage]:
        for k, (terms, timetable) in enumerate(zip(fleet.terms, timetables, strict=True), start=1):
            yield Usage(None, timetable.finish - timetable.depart, terms.max_duration, k)

    def screen(self, fleet: Fleet) -> Screening:
        """Rule out the stops for which the trip there and back exceeds `max_working_time`."""
        instance = fleet.instance
        possible = np.ones((len(fleet.kinds), len(instance)), dtype=bool)
        for row, terms, bounds in zip(possible, fleet.kinds, fleet.time_bounds, strict=True):
            if terms.timed:
                work = bounds.legs.least_out + instance.service + bounds.legs.least_home
                row &= work <= lenient(max_working_time(instance, terms))
        unlimited = np.array([[terms.max_duration == math.inf] for terms in fleet.kinds])
        # Other stops help only as short cuts in time, and the rule for windows reports those.
        return Screening(possible, certain=unlimited, others_help=False, joint=True)

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask:
        travel = (sum(route.legs[:-1]) + legs) / fleet.instance.speed_range[1]
        return travel + sum(route.service) + fleet.instance.service <= lenient(route.terms.max_duration)

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        return "over the maximum duration"


def max_work(instance: Instance, terms: Terms) -> float:
    """Return a bound on the travel and service of one route, with travel under traffic or without."""
    time = max_working_time(instance, terms)
    return max(time, min(time * instance.speed_range[1], sys.float_info.max))


def max_working_time(instance: Instance, terms: Terms) -> float:
    """Return a bound on a route's real travel and service: its longest span, less the breaks within it."""
    table, longest = break_moves(terms.breaks), lenient(terms.max_duration)
    ends = [min(terms.last_arrival, lenient(move.latest)) for move in final_break_moves(terms)]
    return max(
        min(longest, ends[move.after] - departure.time) - move.duration
        for stage, departure in earliest_departures(instance, terms).items()
        for move in table[stage]
    )
