"""Limits on the resources that visits use: per route, per day and for the whole plan."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import checks
from ..checks import Floats, Frozen, Mask
from .base import BrokenRule, Route, Rule, Screening, Usage, lenient
from .load import DEMAND, limits_total_demand
from .under_way import past_visits

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance
    from ..timetable import Timetable
    from ..vehicle import Terms, Vehicle

checked_amounts = partial(checks.named, check=checks.number)


def checked_uses(uses: Any, n: int, has_demand: bool) -> Mapping[str, Floats]:
    """Check the argument `uses` of an `Instance` with n nodes."""
    checked = checks.named("uses", uses, lambda name, amounts: checks.array(name, amounts, (n,)))
    if DEMAND in checked and has_demand:
        raise ValueError(f"uses has a resource {DEMAND!r}, and so has the argument of that name: give one")
    return checked


def checked_limits(instance: Instance, name: str, limits: Any) -> Mapping[str, float]:
    """Check limits by resource, which must be resources that the instance has."""
    checked, uses = checked_amounts(name, limits), instance.uses
    if unknown := checked.keys() - {DEMAND, *uses}:
        known = f"the stops use {', '.join(map(repr, uses))}" if uses else "the stops use none"
        raise ValueError(f"{name} names the unknown resource {min(unknown)!r}: {known}")
    if DEMAND in checked.keys() - uses.keys() and instance.n_dimensions > 1:
        raise ValueError(
            f"{name} limits {DEMAND!r}, which has several dimensions: list the one meant in uses"
        )
    return checked


class SharedLimit(NamedTuple):
    """The most of a resource that some routes may use together. `day` is None for the whole plan."""

    resource: str
    amount: float
    routes: list[int]
    day: int | None

    def used(self, instance: Instance, routes: Sequence[Sequence[int]]) -> float:
        """Return how much of the resource a plan uses on the routes that share this limit."""
        return _used(instance, self.resource, [node for k in self.routes for node in routes[k]])


def shared_limits(fleet: Fleet) -> list[SharedLimit]:
    """List the limits on the whole plan, then those on each day. Routes without a day count as one day."""
    days: dict[int | None, list[int]] = {}
    for k, vehicle in enumerate(fleet.vehicles):
        days.setdefault(vehicle.day, []).append(k)
    scopes: list[tuple[Mapping[str, float], list[int], int | None]]
    scopes = [(fleet.limits, list(range(len(fleet))), None)]
    scopes += [(fleet.day_limits, routes, day) for day, routes in days.items()]
    return [
        SharedLimit(
            resource, left_of(fleet.instance, resource, amount, past_visits(fleet, routes)), routes, day
        )
        for limits, routes, day in scopes
        for resource, amount in limits.items()
        if amount < math.inf
    ]


def left_of(instance: Instance, resource: str, limit: float, visited: list[int]) -> float:
    """Return what some visits leave of a limit, with half its tolerance for the rounding of their sum."""
    used = _used(instance, resource, visited)
    return max(0.0, (limit + lenient(limit)) / 2 - used) if used else limit


def with_shared_limits(fleet: Fleet, terms: Terms) -> Terms:
    """Return the terms of a route that is the only one in its plan, so that all limits are its own."""
    scopes = terms.limits, fleet.limits, fleet.day_limits
    lowest = Frozen((name, min(limits.get(name, math.inf) for limits in scopes)) for name in fleet.resources)
    return terms._replace(limits=lowest)


class Limits(Rule):
    """The visits of a route, of a day or of the plan use no more of a resource than its limit."""

    name = "limits"

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.limits for terms in fleet.kinds) or bool(fleet.shared_limits)

    def resolve(self, fleet: Fleet, vehicle: Vehicle, label: str) -> dict[str, Any]:
        stated = checked_limits(fleet.instance, f"{label}: limits", vehicle.limits)
        finite = Frozen((resource, most) for resource, most in stated.items() if most < math.inf)
        return {"limits": finite, "day": vehicle.day or 1} if fleet.day_limits else {"limits": finite}

    def check_route(self, route: Route) -> None:
        for resource, most in route.terms.limits.items():
            _check(route.name, resource, _used(route.instance, resource, route.customers), most)

    def check_plan(self, fleet: Fleet, routes: list[list[int]]) -> None:
        routes = _customers(fleet, routes) if fleet.shared_limits else routes
        for limit in fleet.shared_limits:
            who = "the plan" if limit.day is None else f"day {limit.day}"
            _check(who, limit.resource, limit.used(fleet.instance, routes), limit.amount)

    def timetable_fields(self, route: Route) -> dict[str, Any]:
        instance = route.instance
        return {"used": Frozen((name, _used(instance, name, route.customers)) for name in instance.uses)}

    def usage(self, fleet: Fleet, timetables: Sequence[Timetable]) -> Iterable[Usage]:
        for k, (terms, timetable) in enumerate(zip(fleet.terms, timetables, strict=True), start=1):
            for resource, most in terms.limits.items():
                lowest = (
                    min(most, terms.capacity)
                    if resource == DEMAND and limits_total_demand(fleet, terms)
                    else most
                )
                yield Usage(resource, timetable.used.get(resource, timetable.load), lowest, k)
        routes = [
            [v.node for v in table.visits if not v.reload] for table in timetables if fleet.shared_limits
        ]
        for limit in fleet.shared_limits:
            yield Usage(limit.resource, limit.used(fleet.instance, routes), limit.amount, day=limit.day)

    def screen(self, fleet: Fleet) -> Screening:
        possible = np.ones((len(fleet.kinds), len(fleet.instance)), dtype=bool)
        for row, terms in zip(possible, fleet.alone, strict=True):
            for resource, most in terms.limits.items():
                row &= _fits(fleet.instance.amounts(resource), most)
        return Screening.exact(possible)

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask | bool:
        instance, fits = fleet.instance, True
        for resource, most in route.terms.limits.items():
            fits &= _fits(_used(instance, resource, route.customers) + instance.amounts(resource), most)
        return fits

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        exceeded = {
            resource
            for kind in kinds
            for resource, most in fleet.alone[kind].limits.items()
            if not _fits(fleet.instance.amounts(resource)[node], most)
        }
        return f"over the {' or '.join(sorted(exceeded))} limit"

    def conflicts(self, fleet: Fleet, routes: list[list[int]]) -> Iterable[tuple[str, Mask]]:
        """Find, per resource, the stops for which no route that could serve them has enough of it left."""
        instance, left = fleet.instance, _left(fleet, routes)
        serves = fleet.serves[fleet.kind]
        for resource, per_route in left.items():
            fits = serves & (instance.amounts(resource) <= per_route[:, None])
            yield f"no room in the {resource} limit", np.all(~fits, axis=0)

    def can_join(self, fleet: Fleet, routes: list[list[int]], bundles: NDArray[np.intp]) -> Mask | bool:
        fits: Any = True
        for resource, left in _left(fleet, routes).items():
            fits &= fleet.instance.amounts(resource)[bundles].sum(axis=1) <= left[:, None]
        return fits


def _left(fleet: Fleet, routes: list[list[int]]) -> dict[str, Floats]:
    """Return, per resource, how much more of it each route may use."""
    instance, routes = fleet.instance, _customers(fleet, routes)
    left = {name: np.full(len(fleet), math.inf) for name in fleet.resources}
    for k, terms in enumerate(fleet.terms):
        for resource, most in terms.limits.items():
            left[resource][k] = lenient(most) - _used(instance, resource, routes[k])
    for limit in fleet.shared_limits:
        spare = lenient(limit.amount) - limit.used(instance, routes)
        np.minimum.at(left[limit.resource], limit.routes, spare)
    return left


def _customers(fleet: Fleet, routes: list[list[int]]) -> list[list[int]]:
    """Return routes without their calls to reload, which use nothing."""
    reloads = "reloads" in fleet.rules
    return [[node for node in route if fleet.is_customer[node]] for route in routes] if reloads else routes


def _used(instance: Instance, resource: str, stops: list[int]) -> float:
    return math.fsum(instance.amounts(resource)[stops])


def _fits(used: Any, most: float) -> Any:
    return used <= lenient(most)


def _check(who: str, resource: str, used: float, most: float) -> None:
    if not _fits(used, most):
        raise BrokenRule(f"{who} uses {used:.12g} of {resource}, over its limit of {most:.12g}")
