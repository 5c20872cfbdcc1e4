"""A vehicle's capacity."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import accumulate, pairwise
from operator import add, and_, attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Floats, Mask
from .base import BrokenRule, Route, Rule, Screening, Usage, computed_once, lenient
from .goods import Amount, amount_of, dimensions, parts_of
from .under_way import has_goods

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..timetable import Timetable
    from ..vehicle import Terms, Vehicle

DEMAND = "demand"  # Limits and `Plan.usage` refer to `Instance.demand` by this name.


class Load(Rule):
    """What is aboard never exceeds the vehicle's capacity, in any dimension.

    A trip begins, at the start or at a reload, with the demand of its stops and the loads of open pairs. A
    visit takes off its demand, adds its returns, and adds or takes off the load of its pair. The first
    trip of a vehicle that is under way begins with what it has aboard, whichever stops it serves.
    """

    name = "load"
    checks_visits = True

    def applies(self, fleet: Fleet) -> bool:
        instance, limited = fleet.instance, any(terms.has_capacity for terms in fleet.kinds)
        if any(terms.under_way for terms in fleet.kinds):
            limited |= bool(instance.demand.any())
        return limited and any(
            amounts[fleet.is_customer].any() for goods in instance.goods for amounts in goods
        )

    def resolve(self, fleet: Fleet, vehicle: Vehicle, label: str) -> dict[str, Any]:
        count = fleet.instance.n_dimensions
        if vehicle.capacity in (None, math.inf):
            return {"capacity": amount_of([math.inf] * count)}
        if (own := len(parts_of(vehicle.capacity))) != count:
            raise ValueError(
                f"{label}: capacity has {dimensions(own)}, but the instance's loads have {count}"
            )
        return {}

    def check_route(self, route: Route) -> None:
        if state := route.terms.under_way:
            for k, node in enumerate(route.stops[: (*route.calls, None)[0]]):
                if node not in state.loaded and any(goods.demand[node] for goods in route.instance.goods):
                    subject = f"{route.name} has no goods aboard for {route.instance.label(node)}"
                    raise BrokenRule(subject, position=k)
        errors = [
            _overload(route, dimension)
            for dimension, capacity in enumerate(route.terms.capacities)
            if capacity < math.inf and not _fits(max(loads_by_dimension(route)[dimension]), capacity)
        ]
        if errors:
            raise min(errors, key=attrgetter("position"))

    def timetable_fields(self, route: Route) -> dict[str, Any]:
        total = amount_of([sum(route.per_stop(goods.demand), 0.0) for goods in route.instance.goods])
        return {"load": total, "start_load": loads_aboard(route)[0]}

    def visit_fields(self, route: Route) -> dict[str, list[Any]]:
        return {"load": loads_aboard(route)[1:]}

    def usage(self, fleet: Fleet, timetables: Sequence[Timetable]) -> Iterable[Usage]:
        for k, (terms, timetable) in enumerate(zip(fleet.terms, timetables, strict=True), start=1):
            loads = [timetable.start_load, *(visit.load for visit in timetable.visits)]
            if fleet.instance.n_dimensions > 1:
                for dimension, (most, *own) in enumerate(zip(terms.capacities, *loads, strict=True)):
                    yield Usage(f"{DEMAND}[{dimension}]", max(own), most, k)
            elif not limits_total_demand(fleet, terms):
                rule = self.name if DEMAND in terms.limits else None
                yield Usage(DEMAND, max(loads), terms.capacity, k, rule=rule)
            elif DEMAND not in terms.limits:  # Otherwise limits.py reports the lower of the two limits.
                yield Usage(DEMAND, timetable.load, terms.capacity, k)

    def screen(self, fleet: Fleet) -> Screening:
        instance = fleet.instance
        demand, returns, pair_load = map(np.array, zip(*instance.goods, strict=True))
        before, after = demand - np.minimum(pair_load, 0), returns + np.maximum(pair_load, 0)
        capacities = np.array([terms.capacities for terms in fleet.kinds])
        possible = _fits(np.maximum(before, after), capacities[:, :, None]).all(axis=1)
        certain = possible.copy()
        for kind, terms in enumerate(fleet.kinds):
            if state := terms.under_way:
                # Deliveries or a reload may have to make room first.
                aboard = np.add(*state.amounts(len(demand)))[:, None] + after - demand
                certain[kind] &= has_goods(instance, terms) & _fits(aboard, capacities[kind, :, None]).all(
                    axis=0
                )
                possible[kind] &= has_goods(instance, terms) | (terms.reloads > 0)
        return Screening(possible, certain, others_help=possible & ~certain)

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask:
        if route.terms.under_way and not route.calls:
            return has_goods(fleet.instance, route.terms)
        begins = route.calls[-1] + 1 if route.calls else 0
        holds = zip(loads_by_dimension(route), fleet.instance.goods, route.terms.capacities, strict=True)
        return reduce(and_, (_fits(loads[begins] + goods.demand, most) for loads, goods, most in holds))

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        demand = fleet.instance.demand[node]
        fitting = (_fits(demand, np.array(fleet.kinds[kind].capacities)).all() for kind in kinds)
        lacking = (not has_goods(fleet.instance, fleet.kinds[kind])[node] for kind in kinds)
        if all(lacking) and any(fitting):
            return "needs goods from the depot"
        return "too heavy"


def _overload(route: Route, dimension: int) -> BrokenRule:
    """Return the error for the first place at which a route carries too much in one dimension."""
    goods, capacity = route.instance.goods[dimension], route.terms.capacities[dimension]
    loads, over = loads_by_dimension(route)[dimension], f"over its capacity of {capacity:.12g}"
    over += f" in dimension {dimension}" * (route.instance.n_dimensions > 1)
    k = next(k for k, load in enumerate(loads) if not _fits(load, capacity)) - 1
    load, where = loads[k + 1], "after"
    if k < 0 and route.terms.under_way:
        return BrokenRule(f"{route.name} has {load:.12g} aboard, {over}")
    if k < 0 or k in route.calls:
        # A trip begins with too much. Name the first of its stops whose demand does not fit.
        end = next((call for call in route.calls if call > k), len(route.stops))
        demands = route.per_stop(goods.demand)[k + 1 : end]
        served = list(accumulate(demands, initial=_of_open_pairs(route, dimension)[k + 1]))
        count = next((j for j, load in enumerate(served) if not _fits(load, capacity)), len(demands))
        k, load, where = k + count, served[count], "at"
    subject = f"{route.name} carries {load:.12g} {where} {route.instance.label(route.stops[k])}"
    return BrokenRule(f"{subject}, {over}", position=k)


def limits_total_demand(fleet: Fleet, terms: Terms) -> bool:
    """Return whether a vehicle's capacity is simply a limit on the total demand of its stops."""
    return fleet.instance.n_dimensions == 1 and not (terms.reloads or fleet.rules & {"pairs", "returns"})


@computed_once
def loads_aboard(route: Route) -> list[Amount]:
    """Return what is aboard on each leg: on leaving the start, and after each stop."""
    first, *others = loads_by_dimension(route)
    return list(zip(first, *others, strict=True)) if others else first


@computed_once
def loads_by_dimension(route: Route) -> list[list[float]]:
    """Return the same as a list for each dimension."""
    return [_loads(route, dimension) for dimension in range(len(route.instance.goods))]


def _loads(route: Route, dimension: int) -> list[float]:
    goods = route.instance.goods[dimension]
    demands, returns = route.per_stop(goods.demand), route.per_stop(goods.returns)
    loads: list[float] = []
    for call, end in pairwise([-1, *route.calls, len(route.stops)]):
        to_deliver = list(accumulate(reversed(demands[call + 1 : end]), initial=0.0))
        if call < 0 and (state := route.terms.under_way):
            undelivered = max(
                0.0, state.amounts(len(route.instance.goods))[0].item(dimension) - to_deliver[-1]
            )
            to_deliver = [undelivered + ahead for ahead in to_deliver]
        loads += map(add, reversed(to_deliver), accumulate(returns[call + 1 : end], initial=0.0))
    if route.instance.pairs or route.terms.under_way:
        return list(map(add, loads, _of_open_pairs(route, dimension)))
    return loads


def _of_open_pairs(route: Route, dimension: int) -> list[float]:
    """Return the load of the open pairs on each leg."""
    goods, carried = (
        route.instance.goods[dimension],
        route.terms.under_way.carried if route.terms.under_way else {},
    )
    aboard = {node: parts_of(load)[dimension] for node, load in carried.items()}
    loads = [math.fsum(aboard.values())]
    for node in route.stops:
        if (pair := route.instance.pair_of.get(node)) and node == pair.pickup:
            aboard[pair.delivery] = goods.pair_load.item(node)
        is_delivered = aboard.pop(node, None) is not None
        loads.append(math.fsum(aboard.values()) if pair or is_delivered else loads[-1])
    return loads


def _fits(load: Any, capacity: Any) -> Any:
    return load <= lenient(capacity)
