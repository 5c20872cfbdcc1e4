"""The limit on the distance that a route covers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Floats, Mask
from ..distances import LazyDistances
from ..shortest_paths import DepotLegs, shortest_paths
from .base import BrokenRule, Route, Rule, Screening, Usage, computed_once, lenient, shown_above
from .profiles import unknown_distance

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..timetable import Timetable
    from ..vehicle import Terms


@computed_once
def leg_distances(route: Route) -> list[float]:
    """Return the distance of each leg of a route that uses only usable arcs. No matrix is built for it."""
    instance, profile, path = route.instance, route.terms.profile, route.path
    given = instance.given_distance_for(profile)
    if isinstance(given, LazyDistances) and len(path) > 1:
        lengths: list[float] = given.legs(np.array(path[:-1]), np.array(path[1:])).tolist()
        if math.inf in lengths:
            raise unknown_distance(instance, profile, *path[lengths.index(math.inf) :][:2])
    else:
        matrix = given if isinstance(given, np.ndarray) else instance.travel_for(profile)
        lengths = [matrix.item(a, b) for a, b in pairwise(path)]
    return lengths + [0.0] * (len(route.legs) - len(lengths))


class Distance(Rule):
    """The legs of a route are at most `max_distance` long in all."""

    name = "distance"

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.max_distance < math.inf for terms in fleet.kinds)

    def check_route(self, route: Route) -> None:
        limit = route.terms.max_distance
        if limit < math.inf and (distance := sum(leg_distances(route))) > lenient(limit):
            subject = f"{route.name} covers a distance of {shown_above(distance, limit)}"
            raise BrokenRule(f"{subject}, over its maximum distance of {limit:.12g}")

    def timetable_fields(self, route: Route) -> dict[str, Any]:
        return {"distance": sum(leg_distances(route))}

    def visit_fields(self, route: Route) -> dict[str, list[Any]]:
        return {"distance": leg_distances(route)[:-1]}

    def usage(self, fleet: Fleet, timetables: Sequence[Timetable]) -> Iterable[Usage]:
        for k, (terms, timetable) in enumerate(zip(fleet.terms, timetables, strict=True), start=1):
            yield Usage("distance", timetable.distance, terms.max_distance, k, rule=self.name)

    def screen(self, fleet: Fleet) -> Screening:
        possible, certain, short_cut = np.ones((3, len(fleet.kinds), len(fleet.instance)), dtype=bool)
        for kind, terms in enumerate(fleet.kinds):
            if terms.max_distance < math.inf:
                legs, limit = _depot_legs(fleet, terms), lenient(terms.max_distance)
                possible[kind] = legs.least_out + legs.least_home <= limit
                certain[kind], short_cut[kind] = legs.out + legs.home <= limit, legs.short_cut
        return Screening(possible, certain, others_help=short_cut & ~certain)

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask | bool:
        if (terms := route.terms).max_distance == math.inf:
            return True
        matrix, path = fleet.instance.distance_for(terms.profile), [terms.start, *route.stops]
        least = matrix[path[:-1], path[1:]].sum() + matrix[path[-1]] + _depot_legs(fleet, terms).least_home
        return least <= lenient(terms.max_distance)

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        return "over the maximum distance"


def _depot_legs(fleet: Fleet, terms: Terms) -> DepotLegs:
    return shortest_paths(fleet, fleet.instance.distance_for(terms.profile)).depot_legs(terms)
