"""Where a vehicle is, and how far it has from there to every stop.

The matrices know only nodes. So a vehicle that is between two, or at a former stop, either follows its old
route to the next node of today's table or turns back to the last, and goes on from there.
"""

import math
from itertools import pairwise
from typing import NamedTuple

from ..model import Rest
from ..model.vehicle import Terms
from .old_plan import OldPlan
from .past import Past


class Way(NamedTuple):
    """A way to a node. Its length is in the unit of the travel matrix."""

    node: int
    length: float = 0.0
    distance: float = 0.0


class Position(NamedTuple):
    """Where a vehicle can next be given orders.

    Attributes:
        ready: When it is there, and free.
        ways: The ways on from there. If it is on a leg, the first is along that leg.
        travel: Its time on the road since its last place.
        distance: What it has covered since then.
        has_arrived: Whether it is at the end of that leg.
    """

    ready: float
    ways: list[Way]
    travel: float = 0.0
    distance: float = 0.0
    has_arrived: bool = False


def position_of(plan: OldPlan, past: Past, terms: Terms, now: float) -> Position:
    """Place a vehicle that has left, by the times of its timetable."""
    origin = past.last_place
    ready = max(now, past.last_leave, *(rest.finish for rest in past.rests))
    if not past.legs:
        return Position(ready, _ways_back(plan, past, terms, Way(origin)) or [Way(origin)])
    leg = past.legs[0]
    rests = [rest for rest in past.leg_rests if rest.start < leg.arrive]
    left = leg.arrive - ready - sum(rest.finish - rest.start for rest in rests)
    if not (past.has_moved_on or plan.is_former(origin)):
        return Position(ready, [Way(origin)])
    is_on_leg = past.has_moved_on and (left < leg.travel - plan.tolerance(leg.arrive) or not leg.travel)
    left = max(0.0, min(left, leg.travel)) if is_on_leg else leg.travel
    length = _length(plan, terms, origin, leg.node, left, leg.arrive, rests)
    taken = [rest for rest in past.rests if past.last_leave <= rest.start < leg.arrive]
    whole = _length(plan, terms, origin, leg.node, leg.travel, leg.arrive, [*taken, *rests])
    share = max(0.0, 1 - length / whole) if whole else 1.0
    back = Way(origin, share * whole, share * leg.distance)
    if not (plan.is_former(origin) or plan.is_former(leg.node)):
        matrices = plan.instance.travel_for(terms.profile), plan.instance.distance_for(terms.profile)
        back = Way(origin, *(share and share * matrix.item(leg.node, origin) for matrix in matrices))
    ways = _ways_on(plan, past, terms, Way(leg.node, length, (1 - share) * leg.distance))
    ways += _ways_back(plan, past, terms, back)
    driven = (leg.travel - left, share * leg.distance, not left) if is_on_leg else (0.0, 0.0, False)
    return Position(ready, ways or [Way(origin)], *driven)


def way_along_route(plan: OldPlan, past: Past, terms: Terms, first: Way) -> Way:
    """Return the way to the route's end that passes all the old stops from `first` on, and serves none."""
    path = [leg.node for leg in past.legs if not plan.is_former(leg.node)]
    path = path[path.index(first.node) + 1 :] if first.node in path else path
    arcs = list(pairwise([first.node, *path[:-1], terms.end]))
    matrices = plan.instance.travel_for(terms.profile), plan.instance.distance_for(terms.profile)
    length, distance = (math.fsum(matrix.item(arc) for arc in arcs) for matrix in matrices)
    return Way(terms.end, first.length + length, first.distance + distance)


def _ways_on(plan: OldPlan, past: Past, terms: Terms, way: Way) -> list[Way]:
    """Extend a way along the old route until it reaches a node of today's table."""
    for leg in past.legs[1:]:
        if not plan.is_former(way.node):
            break
        rests = [rest for rest in past.old.breaks if leg.arrive - leg.travel <= rest.finish <= leg.arrive]
        length = _length(plan, terms, way.node, leg.node, leg.travel, leg.arrive, rests)
        way = Way(leg.node, way.length + length, way.distance + leg.distance)
    return [] if plan.is_former(way.node) else [way]


def _ways_back(plan: OldPlan, past: Past, terms: Terms, way: Way) -> list[Way]:
    """Extend a way back along the legs so far, which are taken to be as long in either direction."""
    origins = [past.old.start, *(visit.node for visit in past.visits)]
    for origin, leg in reversed(list(zip(origins, past.visits, strict=False))):
        if not plan.is_former(way.node):
            break
        way = Way(origin, way.length + leg.travel * terms.speed_factor, way.distance + leg.distance)
    return [] if plan.is_former(way.node) or way.length == math.inf else [way]


def _length(
    plan: OldPlan, terms: Terms, origin: int, target: int, travel: float, arrive: float, rests: list[Rest]
) -> float:
    """Return the length that takes so much time on the road before an arrival, with breaks in between."""
    if plan.instance.traffic is None or not travel:
        return travel * terms.speed_factor
    road = plan.instance.traffic.road(target if plan.is_former(origin) else origin, target)
    begin = arrive - travel - sum(rest.finish - rest.start for rest in rests)
    length = road.covered(begin, arrive) - sum(road.covered(rest.start, rest.finish) for rest in rests)
    return max(0.0, length) * terms.speed_factor
