"""Groups of stops, of which a plan, a day or a route visits at least or at most so many."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import Floats, Mask
from ..errors import NodeError
from .base import BrokenRule, Route, Rule, Screening, check_customers
from .under_way import past_visits

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance
    from ..vehicle import Vehicle

SCOPES = ("plan", "day", "route")
MAX_NAMED = 3  # A message names at most so many stops of a group.


@dataclass(frozen=True)
class Group:
    """Stops of which a number between two bounds is visited. Groups may overlap.

    Attributes:
        stops: The nodes of the group.
        at_least: The fewest to visit. Each visit that is lacking ranks, and warns, like a missed required
            stop.
        at_most: The most that may be visited. None is no limit.
        per: "plan", "day" or "route". The bounds hold for every day or route, idle ones too.
        name: What messages call the group.
    """

    stops: Collection[int]
    at_least: int = 0
    at_most: int | None = None
    per: str = "plan"
    name: str | None = None

    def __post_init__(self) -> None:
        name = None if self.name is None else checks.text("the name of a group", self.name)
        title = "a group" if name is None else f"the group {name!r}"
        if isinstance(self.stops, str | bytes | dict) or not np.iterable(self.stops):
            raise ValueError(f"the stops of {title} must be a list of nodes, not {self.stops!r}")
        stops = [checks.whole(f"a stop of {title}", stop) for stop in self.stops]
        if twice := [stop for stop, count in Counter(stops).items() if count > 1]:
            raise NodeError.about("groups", "stop {}".format, f"{title} lists ", twice[0], " twice")
        least = checks.whole(f"at_least of {title}", self.at_least)
        most = None if self.at_most is None else checks.whole(f"at_most of {title}", self.at_most)
        if not isinstance(self.per, str) or self.per not in SCOPES:
            raise ValueError(f"per of {title} must be 'plan', 'day' or 'route', not {self.per!r}")
        if most is not None and least > most:
            raise ValueError(f"{title} has at_least {least}, which is above its at_most of {most}")
        if least > len(stops):
            cause = f"{title} has {_stops(len(stops))}, too few for its at_least of {least}"
            raise NodeError.about("groups", str, cause, nodes=stops)
        ordered = sorted(stops) if isinstance(self.stops, set | frozenset) else stops
        self.__dict__.update(stops=tuple(ordered), at_least=least, at_most=most, name=name)


@dataclass(frozen=True)
class Shortfall:
    """The visits that a group's `at_least` lacks in one part of a plan.

    Attributes:
        group: The index of the group in `Instance.groups`.
        count: How many visits are lacking.
        day: The day that lacks them, if the group is counted per day and the routes have days.
        route: The route that lacks them, counted from 1, if the group is counted per route.
    """

    group: int
    count: int
    day: int | None = None
    route: int | None = None


def checked_groups(groups: Any, n: int) -> tuple[Group, ...]:
    """Check the argument `groups` of an `Instance` with n nodes."""
    checked = checks.listed("groups", groups, Group, "Group([3, 4], at_most=1)")
    for k, group in enumerate(checked):
        checks.whole(f"a stop of groups[{k}]", max(group.stops, default=0), most=n - 1)
    return checked


def scopes(fleet: Fleet, per: str) -> list[tuple[int | None, int | None, list[int]]]:
    """List the parts of a plan that a group is counted in: the day, the route from 1, and their routes."""
    if per == "route":
        return [(None, k + 1, [k]) for k in range(len(fleet))]
    days: dict[int | None, list[int]] = {}
    for k, vehicle in enumerate(fleet.vehicles):
        days.setdefault(vehicle.day if per == "day" else None, []).append(k)
    return [(day, None, routes) for day, routes in days.items()]


def title(group: Group, index: int) -> str:
    """Return what messages call a group."""
    return f"group {index}" if group.name is None else f"the group {group.name!r}"


def _stops(count: int) -> str:
    return f"{count} stop{'s' * (count != 1)}"


def _can_bind(group: Group) -> bool:
    return group.at_least > 0 or (group.at_most is not None and group.at_most < len(group.stops))


class Groups(Rule):
    """No plan, day or route visits more of a group than `at_most`. What `at_least` lacks is a shortfall."""

    name = "groups"

    def applies(self, fleet: Fleet) -> bool:
        return any(map(_can_bind, fleet.instance.groups))

    def resolve(self, fleet: Fleet, vehicle: Vehicle, label: str) -> dict[str, Any]:
        per_day = any(group.per == "day" and _can_bind(group) for group in fleet.instance.groups)
        return {"day": vehicle.day or 1} if per_day else {}

    def check_fleet(self, fleet: Fleet) -> None:
        for index, group in enumerate(fleet.instance.groups):
            check_customers(fleet, "groups", group.stops, f"be in {title(group, index)}")
            parts = len(scopes(fleet, group.per)) if group.at_least else 0
            if group.at_least * parts > len(group.stops):
                cause = (
                    f"{title(group, index)} has {_stops(len(group.stops))}, too few for its at_least of "
                    f"{group.at_least} on each of {parts} {group.per}s"
                )
                raise NodeError.about("groups", str, cause, nodes=group.stops)

    def check_route(self, route: Route) -> None:
        _check(route.instance, route.name, route.stops, SCOPES)

    def check_plan(self, fleet: Fleet, routes: list[list[int]]) -> None:
        has_past = any(terms.under_way for terms in fleet.kinds)
        for per in ("route",) * has_past + ("day", "plan") if fleet.instance.groups else ():
            for day, route, members in scopes(fleet, per):
                who = fleet.labels[route - 1] if route else "the plan" if day is None else f"day {day}"
                stops = [node for k in members for node in routes[k]]
                _check(fleet.instance, who, stops, (per,), past_visits(fleet, members))

    def warnings(self, fleet: Fleet, routes: list[list[int]]) -> Iterable[str]:
        for lack in shortfalls(fleet, routes):
            group = fleet.instance.groups[lack.group]
            who = (
                fleet.labels[lack.route - 1] if lack.route else f"day {lack.day}" if lack.day else "the plan"
            )
            visited = _stops(group.at_least - lack.count)
            yield f"{who} visits {visited} of {title(group, lack.group)}, but needs at least {group.at_least}"

    def screen(self, fleet: Fleet) -> Screening:
        return Screening.exact(self.next_stops(fleet, Route(fleet.instance, fleet.kinds[0], []), np.empty(0)))

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask:
        room, visited = np.ones(len(fleet.instance), dtype=bool), set(route.stops)
        for group in fleet.instance.groups:
            if len(visited.intersection(group.stops)) == group.at_most:
                room[list(group.stops)] = False
        return room

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        return "its group allows no visit"

    def conflicts(self, fleet: Fleet, routes: list[list[int]]) -> Iterable[tuple[str, Any]]:
        """Find the stops for which one of their groups is full on every route that could serve them."""
        instance, visited = fleet.instance, _visited(fleet, routes)
        served = {node for route in routes for node in route}
        nodes = [node for node in instance.capped_groups if node not in served and fleet.reachable[node]]
        serves = fleet.serves[:, nodes][fleet.kind]
        has_room = np.any(
            serves & self.can_join(fleet, routes, np.array(nodes, dtype=np.intp)[:, None]), axis=0
        )
        for column in np.flatnonzero(~has_room).tolist():
            rivals = {
                rival
                for index in instance.capped_groups[nodes[column]]
                for members, stops in visited[index]
                if len(stops) >= (instance.groups[index].at_most or 0) and serves[members, column].any()
                for rival in stops
            }
            yield _instead(instance, sorted(rivals)), [nodes[column]]

    def can_join(self, fleet: Fleet, routes: list[list[int]], bundles: NDArray[np.intp]) -> Mask:
        instance, visited = fleet.instance, _visited(fleet, routes)
        fits = np.ones((len(fleet), len(bundles)), dtype=bool)
        for column, bundle in enumerate(bundles.tolist()):
            counts = Counter(index for node in bundle for index in instance.capped_groups.get(node, ()))
            for index, count in counts.items():
                for members, stops in visited[index]:
                    if len(stops) + count > (instance.groups[index].at_most or 0):
                        fits[members, column] = False
        return fits


def shortfalls(fleet: Fleet, routes: list[list[int]]) -> list[Shortfall]:
    """List the visits that the groups' `at_least` lacks in a plan."""
    groups = fleet.instance.groups
    if not any(group.at_least for group in groups):
        return []
    parts = {per: scopes(fleet, per) for per in SCOPES}
    return [
        Shortfall(index, group.at_least - len(stops), day, route)
        for index, (group, visited) in enumerate(zip(groups, _visited(fleet, routes), strict=True))
        for (day, route, _), (_, stops) in zip(parts[group.per], visited, strict=True)
        if len(stops) < group.at_least
    ]


def _visited(fleet: Fleet, routes: list[list[int]]) -> list[list[tuple[list[int], set[int]]]]:
    """Return, per group and part of the plan that it is counted in, the routes and its visited stops."""
    parts = {
        per: [
            (members, {node for k in members for node in routes[k]}.union(past_visits(fleet, members)))
            for _, _, members in scopes(fleet, per)
        ]
        for per in {group.per for group in fleet.instance.groups}
    }
    return [
        [(members, visited.intersection(group.stops)) for members, visited in parts[group.per]]
        for group in fleet.instance.groups
    ]


def _check(
    instance: Instance, who: str, stops: list[int], counted_per: Collection[str], past: Collection[int] = ()
) -> None:
    """Raise BrokenRule if these stops are too many of a group that is counted per one of these scopes."""
    if not (capped := instance.capped_groups):
        return
    for index, count in Counter(index for node in stops for index in capped.get(node, ())).items():
        group = instance.groups[index]
        count += sum(node in group.stops for node in past)
        if group.per in counted_per and count > (group.at_most or 0):
            visited = [instance.label(node) for node in (*past, *stops) if node in group.stops]
            listed = ", ".join(visited[:MAX_NAMED] + ["..."] * (count > MAX_NAMED))
            subject = f"{who} visits {_stops(count)} of {title(group, index)}"
            raise BrokenRule(f"{subject}, which allows at most {group.at_most}: {listed}")


def _instead(instance: Instance, rivals: list[int]) -> str:
    if len(rivals) > MAX_NAMED:
        return f"{len(rivals)} others of its group were visited instead"
    *others, last = map(instance.called, rivals)
    return f"{', '.join(others)} and {last} were visited instead" if others else f"{last} was visited instead"
