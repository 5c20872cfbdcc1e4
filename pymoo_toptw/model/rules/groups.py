"""Groups of stops, of which a plan, a day or a route visits at least or at most so many."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks
from ..errors import NodeError
from .base import Rule, check_customers

if TYPE_CHECKING:
    from ..fleet import Fleet

SCOPES = ("plan", "day", "route")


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

    def resolve(self, fleet: Fleet, vehicle: Any, label: str) -> dict[str, Any]:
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
