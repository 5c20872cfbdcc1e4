"""Walk routes in plain Python: their times, or the first rule that they break."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import checks
from .fleet import Fleet, Terms
from .instance import Instance
from .rules import earliest_start, lenient


@dataclass(frozen=True)
class Visit:
    """One stop of a route, served as early as it can be."""

    node: int
    arrive: float
    wait: float
    start: float
    leave: float
    prize: float


@dataclass(frozen=True)
class Timetable:
    """One route. A vehicle with no visits stays where it is: it has no travel, and `finish` is `depart`."""

    start: int
    end: int | None
    depart: float
    visits: tuple[Visit, ...]
    finish: float
    travel: float
    load: float


def checked_routes(fleet: Fleet, routes: Any) -> list[list[int]]:
    """One list of distinct customers per vehicle. Vehicles that `routes` leaves out get an empty one."""
    checks.length("routes", routes)
    result = [_checked_route(fleet, f"routes[{k}]", route) for k, route in enumerate(routes)]
    if any(result[len(fleet) :]):
        raise ValueError(f"there are {len(result)} routes, but the number of vehicles is {len(fleet)}")
    seen: set[int] = set()
    for node in (node for route in result for node in route):
        if node in seen:
            raise ValueError(f"{fleet.instance.label(node)} is visited twice")
        seen.add(node)
    return result[: len(fleet)] + [[] for _ in range(len(fleet) - len(result))]


def _checked_route(fleet: Fleet, name: str, route: Any) -> list[int]:
    checks.length(name, route)
    last = len(fleet.instance) - 1
    nodes = [checks.whole(f"{name}[{k}]", node, most=last) for k, node in enumerate(route)]
    for node in nodes:
        if not fleet.is_customer[node]:
            raise ValueError(f"{name} holds the depot, {fleet.instance.label(node)}: list customers only")
    return nodes


class BrokenRule(ValueError):
    """A route is infeasible. `template` has a `{}` for each of `times`, so a caller can show a clock."""

    def __init__(self, subject: str, template: str = "", times: tuple[float, ...] = ()) -> None:
        super().__init__(subject, template, times)
        self.subject, self.template, self.times = subject, template, times

    def describe(self, show: Callable[[float], str]) -> str:
        return self.subject + self.template.format(*map(show, self.times))

    def __str__(self) -> str:
        return self.describe("{:.12g}".format)


def schedule(instance: Instance, terms: Terms, route: list[int], name: str = "the route") -> Timetable:
    """The timetable of one route. Raises BrokenRule, with `name` in its message, if there is none."""
    depart = terms.opens + float(instance.service[terms.start])
    here, clock, travel, load = terms.start, depart, 0.0, 0.0
    visits = []
    for node in route:
        leg = _leg(instance, here, node, name)
        visits.append(_visit(instance, node, clock + leg, name))
        here, clock, travel, load = node, visits[-1].leave, travel + leg, load + float(instance.demand[node])
        if load > lenient(terms.capacity):
            limit = f"over its capacity of {terms.capacity:.12g}"
            raise BrokenRule(f"{name} carries {load:.12g} at {instance.label(node)}, {limit}")
    if route:
        leg = 0.0 if terms.end is None else _leg(instance, here, terms.end, name)
        clock, travel = clock + leg, travel + leg
        if clock > terms.last_arrival:
            raise BrokenRule(name, " ends at {}, after its shift ends at {}", (clock, terms.closes))
    return Timetable(terms.start, terms.end, depart, tuple(visits), clock, travel, load)


def _leg(instance: Instance, origin: int, target: int, name: str) -> float:
    leg = float(instance.travel[origin, target])
    if leg == math.inf:
        raise BrokenRule(f"{name} has no way from {instance.label(origin)} to {instance.label(target)}")
    return leg


def _visit(instance: Instance, node: int, arrive: float, name: str) -> Visit:
    windows = instance.windows[node]
    start = earliest_start(windows, arrive)
    if start == math.inf:
        subject = f"{name} reaches {instance.label(node)}"
        if not windows:
            raise BrokenRule(subject, ", which is never open")
        raise BrokenRule(subject, " at {}, after its latest start at {}", (arrive, windows[-1][1]))
    leave = start + float(instance.service[node])
    return Visit(node, arrive, start - arrive, start, leave, float(instance.prize[node]))
