"""The interface of a rule, and what all rules share."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import wraps
from itertools import islice, pairwise
from operator import add
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats, Mask, T
from ..errors import NodeError

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance
    from ..timetable import Timetable
    from ..vehicle import Terms, Vehicle
    from .roads import Road

# Every limit is widened by this fraction, so that 0.1 + 0.2 fits a limit of 0.3.
# That is enough for about 10,000 rounding errors of a float64.
TOLERANCE = 1e-12
# Times and costs that differ by less than this fraction count as equal when the best of several is chosen.
CLOSE = 1e-9

Limit = TypeVar("Limit", float, Floats)
Owner = TypeVar("Owner")


def lenient(limit: Limit) -> Limit:
    """Widen a limit, such as a closing time or a capacity, by the tolerance."""
    return limit * (1 + TOLERANCE)


def shown_above(amount: float, limit: float) -> str:
    """Format an amount with two decimals, or with as many as show that it exceeds its limit."""
    rounded = (round(amount, places) for places in range(2, 12))
    return f"{next((shown for shown in rounded if shown > limit), amount):.12g}"


class BrokenRule(ValueError):
    """A route or a plan is infeasible.

    The message is `subject` followed by `template`, which has a `{}` for each of `times`. The times are kept
    apart so that a caller can show them as clock times.

    Attributes:
        position: The index of the visit that breaks the rule. It is infinite if the whole route does.
    """

    def __init__(
        self, subject: str, template: str = "", times: tuple[float, ...] = (), position: float = math.inf
    ) -> None:
        super().__init__(subject, template, times)
        self.subject, self.template, self.times, self.position = subject, template, times, position

    def describe(self, show: Callable[[float], str]) -> str:
        """Return the message, with each time formatted by `show`."""
        return self.subject + self.template.format(*map(show, self.times))

    def __str__(self) -> str:
        return self.describe("{:.12g}".format)


@dataclass(frozen=True)
class Usage:
    """How much of one limit a plan uses.

    Attributes:
        resource: The name of the resource. It is "demand" for a capacity, and None for a route's duration.
        used: The amount used.
        limit: The most that may be used.
        route: The route that has the limit, counted from 1.
        day: The day that has the limit. A limit with neither a route nor a day is on the whole plan.
        rule: The name of the rule, if the limit is on neither a resource nor the duration. It tells such a
            limit from one on a resource of the same name.
    """

    resource: str | None
    used: float
    limit: float
    route: int | None = None
    day: int | None = None
    rule: str | None = None


class Route:
    """One vehicle's stops in order, as the rules see them. It need not be feasible.

    Attributes:
        stops: The nodes between its start and its end: customers, and its depot for each call to reload.
        name: What error messages call the route.
        leave_late: Whether its timetable should leave as late as possible without ending later.
        drives: False if the vehicle stays at its start, in which case no rule applies to it.
        path: Its start, its stops, and its end if it drives to one.
        legs: The travel time to each stop, and then to the end, without traffic. An unusable arc takes
            infinitely long. The last leg is 0 if the route is open or the vehicle does not drive.
        roads: The speeds on each leg. The list is empty without traffic.
        calls: The positions in `stops` of the calls to reload.
        customers: The other stops.
        service: How long each of `stops` takes, with the vehicle's handling.
        windows: The windows of each of `stops`.
    """

    def __init__(
        self,
        instance: Instance,
        terms: Terms,
        stops: list[int],
        name: str = "the route",
        leave_late: bool = False,
    ) -> None:
        self.instance, self.terms, self.stops = instance, terms, stops
        self.name, self.leave_late = name, leave_late
        self.drives: bool = bool(stops) or terms.must_drive
        self.path: list[int] = [terms.start, *stops]
        if self.drives and terms.end is not None:
            self.path.append(terms.end)
        travel, speed, traffic = instance.travel_for(terms.profile).item, terms.speed_factor, instance.traffic
        self.legs: list[float] = [travel(a, b) / speed for a, b in pairwise(self.path)]
        self.legs += [0.0] * (len(self.legs) == len(stops))
        self.roads: list[Road] = []
        if traffic is not None and traffic.matters:
            arcs = pairwise([*self.path, self.path[-1]])
            self.roads = [traffic.road(a, b) for a, b in islice(arcs, len(self.legs))]
        self.service: list[float] = list(map(instance.service.item, stops))
        if terms.handling:
            self.service = list(map(add, self.service, terms.handling.along(self.path)))
        self.windows = [instance.windows[node] for node in stops]
        self.calls, self.customers = list[int](), stops
        if terms.reload:
            self.calls = [k for k, node in enumerate(stops) if node == terms.reload.at]
            self.customers = [node for node in stops if node != terms.reload.at]
            for k in self.calls:
                self.service[k] = terms.reload.duration

    def per_stop(self, amounts: Floats) -> list[float]:
        """Return the entry of an array over the nodes for each of `stops`, with 0 for a call to reload."""
        entries = list(map(amounts.item, self.stops))
        for k in self.calls:
            entries[k] = 0.0
        return entries

    def late(self, k: int, start: float) -> float:
        """Return how long after its due time the k-th stop is served if that starts then, or 0."""
        due = self.instance.due.item(self.stops[k])
        return start - due if start > lenient(due) and k not in self.calls else 0.0

    def late_cost(self, k: int, start: float) -> float:
        """Return what that lateness costs."""
        return self.instance.late_cost.item(self.stops[k]) * self.late(k, start)


class Screening(NamedTuple):
    """What a rule can tell about each stop without trying any route.

    Each mask has a row per kind of vehicle and a column per node, or is a column or a bool that broadcasts
    to that shape. The defaults claim nothing, so they are right for any rule.

    Attributes:
        possible: False where no route that visits the stop can keep the rule.
        certain: True where the route that visits only this stop is known to keep the rule.
        others_help: False where a route with more stops keeps the rule only if that single-stop route does.
        joint: Whether `possible` rests on other rules as well, so that it cannot tell which is the reason.
    """

    possible: Any = True
    certain: Any = False
    others_help: Any = True
    joint: bool = False

    @classmethod
    def exact(cls, possible: Mask | bool) -> Screening:
        """Return the screening for a rule that each further stop can only make harder to keep."""
        return cls(possible, certain=possible, others_help=False)

    def broadcast(self, shape: tuple[int, int]) -> Screening:
        """Return the same screening with masks of the full shape."""
        possible, certain, others_help = (np.broadcast_to(mask, shape) for mask in self[:3])
        return Screening(possible, certain, others_help, self.joint)


class Rule(ABC):
    """One rule that plans must keep. An instance has no state, and serves all problems.

    A new rule needs `name` and `applies`, and `check_route` and `reason` if it forbids routes. The defaults
    of the other methods are always safe.
    `upper_bound` stays valid for a new rule that only forbids plans. A rule that allows more, such as faster
    travel, or that changes what a plan is worth, needs a change in exact/relaxation.py.

    Attributes:
        name: The rule's entry in `Fleet.rules`.
        always: Whether to call `screen` and `next_stops` even in problems for which `applies` is False.
        forbids: False if it has no verdict of its own, but changes travel, loads or costs for other rules.
        checks_visits: Whether its errors can have a `position`. Of several errors, the earliest is reported.
    """

    name: str
    always = False
    forbids = True
    checks_visits = False

    # Setting up a problem

    @abstractmethod
    def applies(self, fleet: Fleet) -> bool:
        """Return whether the problem has this rule."""

    def resolve(self, fleet: Fleet, vehicle: Vehicle, label: str) -> dict[str, Any]:
        """Return those of a vehicle's `Terms` that depend on the problem. Errors call it `label`."""
        return {}

    def check_fleet(self, fleet: Fleet) -> None:  # noqa: B027
        """Raise ValueError if the instance states this rule in a way that makes no sense for the fleet."""

    # Checking routes and reporting on them

    def check_route(self, route: Route) -> None:  # noqa: B027
        """Raise BrokenRule if the route breaks this rule.

        Unless `checks_visits` is set, this is called only for routes that keep all earlier rules.
        """

    def check_plan(self, fleet: Fleet, routes: list[list[int]]) -> None:  # noqa: B027
        """Raise BrokenRule if routes that are each feasible break this rule together."""

    def timetable_fields(self, route: Route) -> dict[str, Any]:
        """Return fields of a feasible route's `Timetable`."""
        return {}

    def visit_fields(self, route: Route) -> dict[str, list[Any]]:
        """Return fields of a feasible route's `Visit`s, each with a value per stop."""
        return {}

    def usage(self, fleet: Fleet, timetables: Sequence[Timetable]) -> Iterable[Usage]:
        """Return this rule's entries in `Plan.usage`. Those with an infinite limit are dropped."""
        return ()

    def warnings(self, fleet: Fleet, routes: list[list[int]]) -> Iterable[str]:
        """Return this rule's entries in `Plan.warnings`."""
        return ()

    # Finding the stops that cannot be served, and saying why

    def screen(self, fleet: Fleet) -> Screening:
        """Return what the rule can tell about each stop without trying any route."""
        return Screening()

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask | bool:
        """Return False for the nodes that cannot follow the route's last stop, whatever comes after them.

        `legs` has the travel time from that stop to each node. This prunes the search in reachability.py.
        """
        return True

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        """Return the entry in `Plan.reasons` for a stop that this rule keeps these kinds of vehicle from."""
        return "unreachable"

    def conflicts(self, fleet: Fleet, routes: list[list[int]]) -> Iterable[tuple[str, Any]]:
        """Return reasons, each with a mask or a list of the nodes that this rule keeps from these routes."""
        return ()

    def can_join(self, fleet: Fleet, routes: list[list[int]], bundles: NDArray[np.intp]) -> Mask | bool:
        """Return, per route and row of `bundles`, False if the route cannot take these stops in any order."""
        return True


def check_customers(fleet: Fleet, argument: str, nodes: Iterable[int], what: str) -> None:
    """Refuse a depot among nodes that must be customers. The message says that it cannot do `what`."""
    for node in nodes:
        if not fleet.is_customer[node]:
            raise NodeError.about(argument, fleet.instance.label, node, f" is a depot, and so cannot {what}")


def computed_once(function: Callable[[Owner], T]) -> Callable[[Owner], T]:
    """Store a function's result on its only argument, such as a `Route` or a `Fleet`, and reuse it."""
    key = f"{function.__module__}.{function.__name__}"

    @wraps(function)
    def cached(owner: Owner) -> T:
        known = owner.__dict__
        if key not in known:
            known[key] = function(owner)
        return known[key]

    return cached
