"""A vehicle's capacity."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from operator import add
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Floats, Mask
from .base import BrokenRule, Route, Rule, Screening, Usage, computed_once, lenient
from .under_way import has_goods

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..timetable import Timetable
    from ..vehicle import Terms

DEMAND = "demand"  # Limits and `Plan.usage` refer to `Instance.demand` by this name.


class Load(Rule):
    """What is aboard never exceeds the vehicle's capacity.

    A trip begins, at the start or at a reload, with the demand of its stops and the loads of open pairs. A
    visit takes off its demand, adds its returns, and adds or takes off the load of its pair. The first
    trip of a vehicle that is under way begins with what it has aboard, whichever stops it serves.
    """

    name = "load"
    checks_visits = True

    def applies(self, fleet: Fleet) -> bool:
        instance, limited = fleet.instance, any(terms.capacity < math.inf for terms in fleet.kinds)
        if any(terms.under_way for terms in fleet.kinds):
            limited |= bool(instance.demand.any())
        goods = (instance.demand + instance.returns)[fleet.is_customer].any()
        return limited and bool(goods or any(pair.load for pair in instance.pairs))

    def check_route(self, route: Route) -> None:
        if state := route.terms.under_way:
            for k, node in enumerate(route.stops[: (*route.calls, None)[0]]):
                if route.instance.demand[node] and node not in state.loaded:
                    subject = f"{route.name} has no goods aboard for {route.instance.label(node)}"
                    raise BrokenRule(subject, position=k)
        if (capacity := route.terms.capacity) == math.inf or _fits(
            max(loads := loads_aboard(route)), capacity
        ):
            return
        k = next(k for k, load in enumerate(loads) if not _fits(load, capacity)) - 1
        load, where = loads[k + 1], "after"
        if k < 0 and state:
            raise BrokenRule(f"{route.name} has {load:.12g} aboard, over its capacity of {capacity:.12g}")
        if k < 0 or k in route.calls:
            # A trip begins with too much. Name the first of its stops whose demand does not fit.
            end = next((call for call in route.calls if call > k), len(route.stops))
            demands = route.per_stop(route.instance.demand)[k + 1 : end]
            served = list(accumulate(demands, initial=_of_open_pairs(route)[k + 1]))
            count = next((j for j, load in enumerate(served) if not _fits(load, capacity)), len(demands))
            k, load, where = k + count, served[count], "at"
        subject = f"{route.name} carries {load:.12g} {where} {route.instance.label(route.stops[k])}"
        raise BrokenRule(f"{subject}, over its capacity of {capacity:.12g}", position=k)

    def timetable_fields(self, route: Route) -> dict[str, Any]:
        return {"load": sum(route.per_stop(route.instance.demand), 0.0), "start_load": loads_aboard(route)[0]}

    def visit_fields(self, route: Route) -> dict[str, list[Any]]:
        return {"load": loads_aboard(route)[1:]}

    def usage(self, fleet: Fleet, timetables: Sequence[Timetable]) -> Iterable[Usage]:
        for k, (terms, timetable) in enumerate(zip(fleet.terms, timetables, strict=True), start=1):
            if not limits_total_demand(fleet, terms):
                peak = max([timetable.start_load, *(visit.load for visit in timetable.visits)])
                yield Usage(
                    DEMAND, peak, terms.capacity, k, rule=self.name if DEMAND in terms.limits else None
                )
            elif DEMAND not in terms.limits:  # Otherwise limits.py reports the lower of the two limits.
                yield Usage(DEMAND, timetable.load, terms.capacity, k)

    def screen(self, fleet: Fleet) -> Screening:
        instance = fleet.instance
        before, after = instance.demand.copy(), instance.returns.copy()
        for pair in instance.pairs:
            before[pair.delivery] += pair.load
            after[pair.pickup] += pair.load
        capacities = np.array([[terms.capacity] for terms in fleet.kinds])
        possible = _fits(np.maximum(before, after), capacities)
        certain = possible.copy()
        for kind, terms in enumerate(fleet.kinds):
            if state := terms.under_way:
                # Deliveries or a reload may have to make room first.
                aboard = state.load + math.fsum(state.carried.values()) + after - instance.demand
                certain[kind] &= has_goods(instance, terms) & _fits(aboard, terms.capacity)
                possible[kind] &= has_goods(instance, terms) | (terms.reloads > 0)
        return Screening(possible, certain, others_help=possible & ~certain)

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask:
        if route.terms.under_way and not route.calls:
            return has_goods(fleet.instance, route.terms)
        begins = route.calls[-1] + 1 if route.calls else 0
        return _fits(loads_aboard(route)[begins] + fleet.instance.demand, route.terms.capacity)

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        fitting = (_fits(fleet.instance.demand[node], fleet.kinds[kind].capacity) for kind in kinds)
        lacking = (not has_goods(fleet.instance, fleet.kinds[kind])[node] for kind in kinds)
        if all(lacking) and any(fitting):
            return "its goods are on no vehicle, and none can fetch them"
        return "too heavy"


def limits_total_demand(fleet: Fleet, terms: Terms) -> bool:
    """Return whether a vehicle is at its fullest when it leaves, with the demand of all its stops."""
    return not (terms.reloads or fleet.rules & {"pairs", "returns"})


@computed_once
def loads_aboard(route: Route) -> list[float]:
    """Return what is aboard on each leg: on leaving the start, and after each stop."""
    demands, returns = route.per_stop(route.instance.demand), route.per_stop(route.instance.returns)
    loads: list[float] = []
    for call, end in pairwise([-1, *route.calls, len(route.stops)]):
        to_deliver = list(accumulate(reversed(demands[call + 1 : end]), initial=0.0))
        if call < 0 and (state := route.terms.under_way):
            to_deliver = [max(0.0, state.load - to_deliver[-1]) + ahead for ahead in to_deliver]
        loads += map(add, reversed(to_deliver), accumulate(returns[call + 1 : end], initial=0.0))
    return (
        list(map(add, loads, _of_open_pairs(route)))
        if route.instance.pairs or route.terms.under_way
        else loads
    )


def _of_open_pairs(route: Route) -> list[float]:
    """Return the load of the open pairs on each leg."""
    pair_of, aboard = (
        route.instance.pair_of,
        dict(route.terms.under_way.carried if route.terms.under_way else ()),
    )
    loads = [math.fsum(aboard.values())]
    for node in route.stops:
        if (pair := pair_of.get(node)) and node == pair.pickup:
            aboard[pair.delivery] = pair.load
        is_delivered = aboard.pop(node, None) is not None
        loads.append(math.fsum(aboard.values()) if pair or is_delivered else loads[-1])
    return loads


def _fits(load: Any, capacity: Any) -> Any:
    return load <= lenient(capacity)
