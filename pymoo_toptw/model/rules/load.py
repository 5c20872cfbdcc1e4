"""A vehicle's capacity."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Floats, Mask
from .base import BrokenRule, Route, Rule, Screening, Usage, lenient

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..timetable import Timetable

DEMAND = "demand"  # Limits and `Plan.usage` refer to `Instance.demand` by this name.


class Load(Rule):
    """The demand of a route's stops does not exceed the vehicle's capacity."""

    name = "load"
    checks_visits = True

    def applies(self, fleet: Fleet) -> bool:
        limited = any(terms.capacity < math.inf for terms in fleet.kinds)
        instance = fleet.instance
        goods = (instance.demand + instance.returns)[fleet.is_customer].any()
        return limited and bool(goods or any(pair.load for pair in instance.pairs))

    def check_route(self, route: Route) -> None:
        capacity = route.terms.capacity
        for k, load in enumerate(_loads(route)[1:] if capacity < math.inf else ()):
            if not _fits(load, capacity):
                subject = f"{route.name} carries {load:.12g} at {route.instance.label(route.stops[k])}"
                raise BrokenRule(f"{subject}, over its capacity of {capacity:.12g}", position=k)

    def timetable_fields(self, route: Route) -> dict[str, Any]:
        return {"load": _loads(route)[-1]}

    def usage(self, fleet: Fleet, timetables: Sequence[Timetable]) -> Iterable[Usage]:
        for k, (terms, timetable) in enumerate(zip(fleet.terms, timetables, strict=True), start=1):
            if DEMAND not in terms.limits:  # Otherwise limits.py reports the lower of the two limits.
                yield Usage(DEMAND, timetable.load, terms.capacity, k)

    def screen(self, fleet: Fleet) -> Screening:
        return Screening.exact(_fits(fleet.instance.demand, np.array([[t.capacity] for t in fleet.kinds])))

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask:
        return _fits(_loads(route)[-1] + fleet.instance.demand, route.terms.capacity)

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        return "too heavy"


def _fits(load: Any, capacity: Any) -> Any:
    return load <= lenient(capacity)


def _loads(route: Route) -> list[float]:
    """Return the demand served so far, before the first stop and after each stop."""
    return list(accumulate(map(route.instance.demand.item, route.stops), initial=0.0))
