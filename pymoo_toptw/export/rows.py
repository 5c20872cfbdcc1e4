"""Flatten a route's timetable into the rows that every output shows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from ..model import Timetable
from ..model.rules.goods import Amount
from ..model.timetable import Rest

_OF_VISITS = (
    *("node", "arrive", "wait", "start", "leave"),
    *("travel", "distance", "load", "late", "late_cost", "partner"),
)


@dataclass(frozen=True)
class Row:
    """One row of a timetable: a depot, a visit, a reload, a break, or a stop that is left out.

    Attributes:
        route: The number of the route, counted from 1.
        kind: "start", "visit", "reload", "break", "end" or "unvisited".
        node: The place. It is None for a break in the middle of a leg.
        number: The position of a visit on its route, counted from 1. Reloads are not counted.
        legs_driven: The number of legs driven so far. It is 2.5 for a break half way along the third leg.
        break_time: The part of `wait` that is spent on breaks.
        travel: The time on the road of the leg that leads here.
        distance: The length of that leg.
        load: What is aboard on leaving.
        late: How long after its due time a visit starts.
        late_cost: What that costs.
        partner: The other stop of a pair.
    """

    route: int | None
    kind: str
    node: int | None
    arrive: float | None = None
    wait: float | None = None
    start: float | None = None
    leave: float | None = None
    prize: float | None = None
    reason: str | None = None
    number: int | None = None
    legs_driven: float = 0
    break_time: float = 0
    travel: float | None = None
    distance: float | None = None
    load: Amount | None = None
    late: float = 0
    late_cost: float = 0
    partner: int | None = None


def route_rows(route: int, timetable: Timetable) -> Iterator[Row]:
    """Yield the rows in order of time. A break taken while waiting at a stop comes before that visit."""
    if not timetable.drives:
        return
    places = list(_places(route, timetable))
    on_legs = [[rest for rest in timetable.breaks if rest.after == k] for k in range(len(places) - 1)]
    outside = [rest for rest in timetable.breaks if rest.after in (None, len(places) - 1)]
    before = [rest for rest in outside if rest.after is None and rest.start < timetable.depart]
    yield from (_break(places[0], rest) for rest in before)
    yield places[0]
    for origin, target, breaks in zip(places, places[1:], on_legs, strict=False):
        yield from _leg(origin, target, breaks)
    yield from (_break(places[-1], rest) for rest in outside[len(before) :])


def _places(route: int, timetable: Timetable) -> Iterator[Row]:
    yield Row(route, "start", timetable.start, leave=timetable.depart, load=timetable.start_load)
    visits, numbers = timetable.visits, count(1)
    for k, visit in enumerate(visits, start=1):
        shared = {name: getattr(visit, name) for name in _OF_VISITS}
        if visit.reload:
            yield Row(route, "reload", **shared, legs_driven=k)
        else:
            yield Row(route, "visit", **shared, prize=visit.prize, number=next(numbers), legs_driven=k)
    if timetable.end is not None:
        travel = _last_leg(timetable.travel, [visit.travel for visit in visits])
        distance = _last_leg(timetable.distance, [visit.distance for visit in visits])
        end = Row(route, "end", timetable.end, timetable.finish, legs_driven=len(visits) + 1)
        yield replace(end, travel=travel, distance=distance)


def _last_leg(total: float, legs: list[float]) -> float:
    """Return what the other legs leave of a route's total, without floating-point noise."""
    return max(0.0, round(total - math.fsum(legs), 9))


def _break(place: Row, rest: Rest) -> Row:
    return Row(
        place.route, "break", place.node, start=rest.start, leave=rest.finish, legs_driven=place.legs_driven
    )


def _leg(origin: Row, target: Row, breaks: list[Rest]) -> Iterator[Row]:
    """Yield the breaks between two places, and then the row of the second place."""
    assert origin.leave is not None and target.arrive is not None
    on_the_way = [rest for rest in breaks if rest.start < target.arrive]
    drive = target.arrive - origin.leave - sum(rest.finish - rest.start for rest in on_the_way)
    clock, driven = origin.leave, 0.0
    for rest in on_the_way:
        clock, driven = rest.finish, driven + rest.start - clock
        row = _break(origin, rest)
        yield (
            replace(row, node=None, legs_driven=origin.legs_driven + driven / drive)
            if 0 < driven < drive
            else row
        )
    at_target = breaks[len(on_the_way) :]
    yield from (_break(target, rest) for rest in at_target)
    yield replace(target, break_time=sum(rest.finish - rest.start for rest in at_target))
