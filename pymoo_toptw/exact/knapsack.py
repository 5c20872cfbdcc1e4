"""A bound that takes one pass over each matrix, whatever the size of the instance."""

import math

import numpy as np

from ..model import Fleet
from ..model.checks import Floats
from ..model.rules.groups import scopes
from ..model.vehicle import Terms
from .working_time import HUGE, with_slack, work_limit


def knapsack_bound(fleet: Fleet, weights: Floats) -> float:
    """Return the most weight that fits the fleet's total time and each total limit, if stops can be split."""
    instance = fleet.instance
    work = [work_limit(instance, terms) for terms in fleet.kinds]
    time = sum(work[kind] for kind in fleet.kind)
    charges = _charges(*_quickest_legs(fleet))
    limits = [(instance.service + legs, time) for legs in charges]
    if "travel" in fleet.rules:
        limits += [(legs, sum(terms.max_travel for terms in fleet.terms)) for legs in charges]
    if (distance := sum(terms.max_distance for terms in fleet.terms)) < math.inf:
        limits += [(legs, distance) for legs in _charges(*_shortest_legs(fleet))]
    for goods, *rooms in zip(instance.goods, *map(capacities_of_all_trips, fleet.terms), strict=True):
        limits += [(goods.demand, sum(rooms)), *[(goods.returns, sum(rooms))] * ("returns" in fleet.rules)]
    limits += [(instance.amounts(resource), _pooled_limit(fleet, resource)) for resource in fleet.resources]
    groups = _disjoint_groups(fleet)
    return min(
        _dantzig_bound(_best_of_groups(groups, weights, sizes), with_slack(min(room, HUGE)))
        for sizes, room in limits
    )


def least_visit_costs(fleet: Fleet) -> Floats:
    """Return, per node, a finite lower bound on the cost of its visit and of the leg to it."""
    instance, fleet_costs = fleet.instance, [terms.costs for terms in fleet.kinds]
    earliest = np.array([windows[0][0] if windows else 0.0 for windows in instance.windows])
    earliest = np.maximum(earliest, min(terms.opens for terms in fleet.kinds))
    costs = instance.late_cost * np.maximum(earliest - instance.due, 0)
    costs += min(own.per_duration for own in fleet_costs) * instance.service
    costs += np.min([own.of_visits(len(instance)) for own in fleet_costs], axis=0)
    if rate := min(own.per_travel + own.per_duration for own in fleet_costs):
        costs += rate * _quickest_legs(fleet)[0]
    if rate := min(own.per_distance for own in fleet_costs):
        costs += rate * _shortest_legs(fleet)[0]
    return np.where(costs < math.inf, costs, 0)


def capacities_of_all_trips(terms: Terms) -> list[float]:
    return [capacity and capacity * (1 + terms.reloads) for capacity in terms.capacities]


def _charges(into: Floats, out_of: Floats) -> list[Floats]:
    """Return three ways to charge legs to stops, none of which overcharges a route.

    A route's legs take at least the sum of the least legs into its stops. The same holds for the legs out of
    them, and so for the mean of the two.
    """
    return [into, out_of, (into + out_of) / 2]


def _pooled_limit(fleet: Fleet, resource: str) -> float:
    days = len({vehicle.day for vehicle in fleet.vehicles})
    return min(
        sum(terms.limits.get(resource, math.inf) for terms in fleet.terms),
        days * fleet.day_limits.get(resource, math.inf),
        fleet.limits.get(resource, math.inf),
    )


def _quickest_legs(fleet: Fleet) -> Floats:
    """Return the least time on the road into each node, and out of it, on any route."""
    instance, fastest = fleet.instance, dict[str | None, float]()
    for terms in fleet.kinds:
        fastest[terms.profile] = max(fastest.get(terms.profile, 0), terms.speed_factor)
    legs = [_least_legs(fleet, instance.travel_for(profile)) / speed for profile, speed in fastest.items()]
    return np.min(legs, axis=0) / (1 if instance.traffic is None else instance.traffic.speeds.max())


def _shortest_legs(fleet: Fleet) -> Floats:
    """Return the least distance into each node, and out of it. All vehicles must have a use for distances."""
    profiles = {terms.profile for terms in fleet.kinds}
    return np.min([_least_legs(fleet, fleet.instance.distance_for(name)) for name in profiles], axis=0)


def _least_legs(fleet: Fleet, matrix: Floats) -> Floats:
    """Return two rows: the least entry of a matrix into each node, and the least out of it."""
    into = np.full(len(matrix), math.inf)
    out_of = np.zeros(len(matrix))
    is_open = any(terms.end is None for terms in fleet.kinds)
    for node in np.flatnonzero(fleet.reachable | ~fleet.is_customer):
        legs = matrix[node].copy()
        legs[node] = math.inf
        np.minimum(into, legs, out=into)
        out_of[node] = 0 if is_open else legs.min()
    return np.array([into, out_of])


def _disjoint_groups(fleet: Fleet) -> list[tuple[list[int], int]]:
    """Return disjoint sets of stops, each with the most of them that a plan visits."""
    found, taken = [], set[int]()
    for group in fleet.instance.groups:
        if group.at_most is not None:
            free = [stop for stop in group.stops if stop not in taken and fleet.reachable[stop]]
            if (most := group.at_most * len(scopes(fleet, group.per))) < len(free):
                found.append((free, most))
                taken.update(free)
    return found


def _best_of_groups(groups: list[tuple[list[int], int]], weights: Floats, sizes: Floats) -> Floats:
    """Replace each group by as many stops as it allows, with its highest weights and its least sizes.

    The result has a row of weights and a row of sizes.
    """
    items = np.array([weights, sizes])
    for stops, most in groups:
        items[:, stops] = np.sort(weights[stops])[::-1], np.sort(sizes[stops])
        items[0, stops[most:]] = 0
    return items


def _dantzig_bound(items: Floats, room: float) -> float:
    """Take the items with the most weight per size first, and a part of the first that does not fit."""
    weights, sizes = items[:, (items[0] > 0) & (items[1] <= room)]
    order = np.lexsort((sizes, sizes / weights))
    weights, sizes = weights[order], sizes[order]
    whole = int(np.searchsorted(np.cumsum(sizes), room, side="right"))
    if whole == len(sizes):
        return float(weights.sum())
    return float(weights[:whole].sum() + weights[whole] * ((room - sizes[:whole].sum()) / sizes[whole]))
