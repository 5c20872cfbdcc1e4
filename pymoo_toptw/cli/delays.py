"""How late routes are, also where they break their windows, so that `check` can list every late visit."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..model import Fleet, Instance, Timetable, Traffic, Vehicle
from ..model.checks import Window
from ..model.rules import lenient
from ..model.rules.costs import rounded
from ..model.timetable import BrokenRule, schedule
from ..model.vehicle import Terms


@dataclass(frozen=True)
class Delay:
    """One time that a route misses.

    Attributes:
        route: The number of the route, counted from 1.
        node: The stop, or the last place of a route that ends late.
        missed: "due" for a due time, "window" for the latest start, or "shift" for the end of the shift.
        time: When the visit starts, or the route ends.
        limit: The time that is missed.
        late: By how much.
        cost: What that costs. Only a due time has a price.
    """

    route: int
    node: int
    missed: str
    time: float
    limit: float
    late: float
    cost: float = 0.0


def find_delays(fleet: Fleet, routes: list[list[int]]) -> list[Delay]:
    """Return the delays of all routes. A vehicle that is late still makes the visit, and carries on."""
    delays: list[Delay] = []
    for number, (terms, route) in enumerate(zip(fleet.terms, routes, strict=False), start=1):
        if route and (terms.reload or fleet.is_customer[route].all()):
            with suppress(BrokenRule):  # A route with an unusable arc has no times.
                delays += _route_delays(fleet, terms, route, number)
    return delays


def _route_delays(fleet: Fleet, terms: Terms, route: list[int], number: int) -> list[Delay]:
    instance = fleet.instance
    windows = [_windows_before(instance.windows[node], terms.closes) for node in route]
    try:
        timetable = schedule(instance, terms, route)
    except ValueError:
        timetable = _with_soft_windows(fleet, terms, route, windows)
    delays = []
    for node, own, visit in zip(route, windows, timetable.visits, strict=True):
        if fleet.is_customer[node] and (late := visit.start - (due := instance.due.item(node))) > 0:
            cost = rounded(late * instance.late_cost.item(node))
            delays.append(Delay(number, node, "due", visit.start, due, late, cost))
        if visit.start > lenient(latest := own[-1][1]):
            delays.append(Delay(number, node, "window", visit.start, latest, visit.start - latest))
    if (finish := timetable.finish) > terms.last_arrival:
        last = route[-1] if terms.end is None else terms.end
        delays.append(Delay(number, last, "shift", finish, terms.closes, finish - terms.closes))
    return delays


def _windows_before(windows: Sequence[Window], closes: float) -> list[Window]:
    """Drop the windows that open after the shift, so that a late vehicle does not wait for the next day."""
    return [window for window in windows if window[0] <= lenient(closes)] or [(0.0, math.inf)]


def _with_soft_windows(
    fleet: Fleet, terms: Terms, route: list[int], windows: list[list[Window]]
) -> Timetable:
    """Schedule a route as an instance of its own, in which the end of each stop's last window is a due time.

    That instance has only the rules that decide times, and places the breaks for the least lateness.
    """
    instance, traffic = fleet.instance, fleet.instance.traffic
    nodes = [terms.start, *route, terms.start if terms.end is None else terms.end]
    arcs, service = np.ix_(nodes, nodes), instance.service[nodes]
    service[1:-1] += terms.handling.along(nodes[:-1])
    if terms.reload:
        service[1:-1][~fleet.is_customer[route]] = terms.reload.duration
    if traffic is not None and traffic.classes is not None:
        traffic = Traffic(traffic.times, traffic.speeds, traffic.classes[arcs])
    vehicle = Vehicle(
        end=None if terms.end is None else len(nodes) - 1,
        shift=(terms.opens, math.inf),
        breaks=terms.breaks,
        speed_factor=terms.speed_factor,
    )
    alone = Instance(
        prize=np.zeros(len(nodes)),
        travel=instance.travel_for(terms.profile)[arcs],
        service=service,
        windows=[None, *([*own[:-1], (own[-1][0], math.inf)] for own in windows), None],
        due=[math.inf, *(own[-1][1] for own in windows), math.inf],
        late_cost=1,
        traffic=traffic,
        vehicles=[vehicle],
    )
    return schedule(alone, Fleet(alone).terms[0], list(range(1, len(route) + 1)))
