"""The limit on a route's time on the road."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Floats, Mask
from ..shortest_paths import DepotLegs, shortest_paths
from .base import BrokenRule, Route, Rule, Screening, Usage, lenient, shown_above
from .timing import route_times

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..timetable import Timetable
    from ..vehicle import Terms


class Travel(Rule):
    """The legs of a route take at most `max_travel` in all, at the vehicle's speed and under traffic."""

    name = "travel"

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.max_travel < math.inf for terms in fleet.kinds)

    def check_route(self, route: Route) -> None:
        if (limit := route.terms.max_travel) == math.inf:
            return
        if not _fits(travel := sum(route_times(route).travel if route.roads else route.legs), limit):
            subject = f"{route.name} travels for {shown_above(travel, limit)}"
            raise BrokenRule(f"{subject}, over its maximum travel of {limit:.12g}")

    def usage(self, fleet: Fleet, timetables: Sequence[Timetable]) -> Iterable[Usage]:
        for k, (terms, timetable) in enumerate(zip(fleet.terms, timetables, strict=True), start=1):
            yield Usage("travel", timetable.travel, terms.max_travel, k, rule=self.name)

    def screen(self, fleet: Fleet) -> Screening:
        slowest, fastest = fleet.instance.speed_range
        possible, certain, others_help = np.ones((3, len(fleet.kinds), len(fleet.instance)), dtype=bool)
        for kind, terms in enumerate(fleet.kinds):
            legs = _depot_legs(fleet, terms)
            possible[kind] = _fits((legs.least_out + legs.least_home) / fastest, terms.max_travel)
            certain[kind] = _fits((legs.out + legs.home) / slowest, terms.max_travel)
            # Under traffic, any other stop can move a leg to a faster time of the day.
            others_help[kind] = (legs.short_cut | (slowest < fastest)) & ~certain[kind]
        return Screening(possible, certain, others_help)

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask:
        travel = sum(route.legs[:-1]) + legs + _depot_legs(fleet, route.terms).least_home
        return _fits(travel / fleet.instance.speed_range[1], route.terms.max_travel)

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        return "over the maximum travel"


def _fits(travel: Any, limit: float) -> Any:
    return travel <= lenient(limit)


def _depot_legs(fleet: Fleet, terms: Terms) -> DepotLegs:
    """Return the legs of least travel. A stop on the way is a short cut however long its service takes."""
    paths = shortest_paths(fleet, fleet.instance.travel_for(terms.profile))
    return paths.depot_legs(terms, terms.speed_factor)
