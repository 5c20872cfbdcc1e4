"""What a vehicle costs, in the unit of the prizes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks
from ..checks import Floats, Frozen
from .base import Limit, Route, Rule, check_customers, computed_once, lenient
from .distance import leg_distances
from .timing import lateness_cost, route_times

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..vehicle import Terms

KINDS = ("fixed", "distance", "travel", "duration", "overtime", "visits", "lateness")
DWARFS = 10  # A cost dwarfs a prize if it is so many times as large.
SAMPLE = 200  # So many stops are enough to find the typical leg to a stop's nearest neighbour.


@dataclass(frozen=True, repr=False)
class Costs:
    """What a route costs, in the unit of the prizes. Only a route that drives pays.

    The duration runs from leaving to being back, and is the shortest over all departures within the shift.
    `Costs()` is free, and false in a condition.

    Attributes:
        fixed: The cost of using the vehicle at all.
        per_distance: The cost per unit of distance.
        per_travel: The cost per unit of time on the road.
        per_duration: The cost per unit of duration.
        overtime: Pairs (after, rate). Each adds `rate` per unit of duration beyond `after`.
        per_visit: `{node: amount}`, what this vehicle pays for visiting that stop. Other stops are free.
        per_setup: The cost per unit of the set-up times that its `Handling` takes.
    """

    fixed: float = 0.0
    per_distance: float = 0.0
    per_travel: float = 0.0
    per_duration: float = 0.0
    overtime: Sequence[tuple[float, float]] = ()
    per_visit: Mapping[int, float] = Frozen()
    per_setup: float = 0.0

    def __post_init__(self) -> None:
        for name in ("fixed", "per_distance", "per_travel", "per_duration", "per_setup"):
            rate = checks.number(f"the cost {name}", getattr(self, name), most=checks.LARGEST)
            object.__setattr__(self, name, rate)
        object.__setattr__(self, "overtime", _checked_overtime(self.overtime))
        object.__setattr__(self, "per_visit", checks.by_node("per_visit", self.per_visit))

    def __bool__(self) -> bool:
        return (
            bool(self.fixed or self.per_distance or self.per_travel or self.per_visit or self.per_setup)
            or self.pays_for_duration
        )

    def __repr__(self) -> str:
        stated = (field.name for field in fields(self) if getattr(self, field.name))
        return f"Costs({', '.join(f'{name}={getattr(self, name)!r}' for name in stated)})"

    @property
    def pays_for_duration(self) -> bool:
        """Whether the duration has a price, so that the vehicle leaves when its route is shortest."""
        return bool(self.per_duration) or any(rate for _, rate in self.overtime)

    def of_overtime(self, duration: Limit) -> Limit:
        """Return what the overtime of a route costs, for one duration or for an array of them."""
        steps = (rate * (duration - after) * (duration > lenient(after)) for after, rate in self.overtime)
        return sum(steps, 0.0 * duration)

    def of_visits(self, n: int) -> Floats:
        """Return what a visit costs at each of n nodes."""
        amounts = np.zeros(n)
        amounts[np.fromiter(self.per_visit, np.intp)] = np.fromiter(self.per_visit.values(), float)
        return amounts


def _checked_overtime(overtime: Any) -> tuple[tuple[float, float], ...]:
    steps = []
    checks.length("overtime", overtime := () if overtime is None else overtime)
    for k, step in enumerate(overtime):
        if not np.iterable(step) or checks.length(f"overtime[{k}]", step) != 2:
            raise ValueError(f"overtime must list pairs (after, rate), such as [(480, 0.25)], not {step!r}")
        after, rate = step
        after = checks.number(f"the start of overtime[{k}]", after, most=checks.LARGEST)
        steps.append((after, checks.number(f"the rate of overtime[{k}]", rate, most=checks.LARGEST)))
    return tuple(steps)


def checked_costs(name: str, costs: Any) -> Costs:
    """Check a vehicle's costs. None is free."""
    if costs is not None and not isinstance(costs, Costs):
        raise ValueError(f"{name} must be a Costs, such as Costs(fixed=80, per_distance=0.4), not {costs!r}")
    return Costs() if costs is None else costs


def rounded(amount: float) -> float:
    """Keep 12 significant digits of an amount of money, so that the order of its sum does not show."""
    return float(f"{amount:.12g}")


@computed_once
def route_costs(route: Route) -> dict[str, float]:
    """Return what a feasible route costs by kind, not rounded."""
    costs, has_lateness = route.terms.costs, route.instance.has_lateness
    if not (route.drives and (costs or has_lateness)):
        return {}
    times = route_times(route)
    began = route.terms.opens if route.terms.under_way else times.depart
    distance = costs.per_distance and math.fsum(leg_distances(route))
    lateness = lateness_cost(route, times) if has_lateness else 0.0
    setups = costs.per_setup and math.fsum(route.terms.handling.setups_along(route.path))
    travel, duration = math.fsum(times.travel), times.finish - began
    return costs_of(costs, distance, travel, duration, route.customers, lateness, setups)


def costs_of(
    costs: Costs,
    distance: float,
    travel: float,
    duration: float,
    stops: Iterable[int],
    lateness: float,
    setups: float = 0.0,
) -> dict[str, float]:
    """Return the costs by kind of a route with these totals."""
    return {
        "fixed": costs.fixed,
        "distance": costs.per_distance * distance,
        "travel": costs.per_travel * travel,
        "duration": costs.per_duration * duration,
        "overtime": costs.of_overtime(duration),
        "visits": math.fsum(costs.per_visit.get(node, 0.0) for node in stops) + costs.per_setup * setups,
        "lateness": lateness,
    }


def total_costs(routes: Iterable[Route]) -> tuple[float, Mapping[str, float]]:
    """Return what feasible routes cost in all, and by kind for the kinds that are not 0. All are rounded."""
    return summed_costs(map(route_costs, routes))


def summed_costs(by_route: Iterable[Mapping[str, float]]) -> tuple[float, Mapping[str, float]]:
    """Return the same for the costs by kind of some routes."""
    if not (parts := [costs for costs in by_route if costs]):
        return 0.0, Frozen()
    sums = {kind: math.fsum(costs.get(kind, 0.0) for costs in parts) for kind in KINDS}
    return rounded(math.fsum(sums.values())), Frozen(
        (kind, rounded(cost)) for kind, cost in sums.items() if cost
    )


class VehicleCosts(Rule):
    """A route that drives pays its vehicle's costs. They forbid nothing."""

    name = "costs"
    forbids = False

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.costs for terms in fleet.kinds)

    def check_fleet(self, fleet: Fleet) -> None:
        depots = np.flatnonzero(~fleet.is_customer).tolist()
        for terms in fleet.kinds:
            if priced := terms.costs.per_visit:
                check_customers(fleet, "per_visit", filter(priced.get, depots), "have a cost per visit")

    def timetable_fields(self, route: Route) -> dict[str, Any]:
        (units, per_prize), (cost, costs) = route.instance.prize_units, total_costs([route])
        prize = math.fsum(map(units.item, route.customers)) / per_prize
        return {"prize": prize, "cost": cost, "costs": costs, "profit": prize - cost}

    def warnings(self, fleet: Fleet, routes: list[list[int]]) -> Iterable[str]:
        return _unit_hints(fleet) if self.name in fleet.rules else ()


@computed_once
def _unit_hints(fleet: Fleet) -> list[str]:
    """Warn if the costs dwarf all prizes, since their units then probably differ.

    A costly trip is not enough for that, as many stops can share it. Either no trip could pay even with all
    the prizes, or the typical leg between neighbouring stops costs more than any prize as well.
    """
    instance = fleet.instance
    stops = np.flatnonzero(fleet.reachable)
    prizes = instance.prize[stops]
    if not prizes[~instance.required[stops]].any():
        return []
    trips = np.min([_trip_costs(fleet, terms, stops) for terms in fleet.kinds], axis=0)
    if not DWARFS * prizes.max() < (typical := np.median(trips)) < math.inf:
        return []
    if trips.min() <= prizes.sum():
        sample = stops[:: 1 + len(stops) // SAMPLE, None]
        legs = (_leg_costs(fleet, terms, sample, stops) for terms in fleet.kinds)
        nearest = np.min([np.where(sample == stops, math.inf, costs).min(axis=1) for costs in legs], axis=0)
        if np.median(nearest) <= prizes.max():
            return []
    return [
        f"the costs dwarf all prizes: a trip to a typical stop costs {typical:.6g}, and the largest prize "
        f"is {prizes.max():.6g}. Are the costs in the unit of the prizes, and per unit of distance and time?"
    ]


def _trip_costs(fleet: Fleet, terms: Terms, stops: Any) -> Floats:
    """Estimate what a route to each stop alone costs, without waiting, overtime and traffic."""
    home = 0.0 if terms.end is None else _leg_costs(fleet, terms, stops, terms.end)
    service = terms.costs.per_duration * fleet.instance.service[stops]
    return terms.costs.fixed + _leg_costs(fleet, terms, terms.start, stops) + service + home


def _leg_costs(fleet: Fleet, terms: Terms, origins: Any, targets: Any) -> Floats:
    instance, costs = fleet.instance, terms.costs
    total = np.zeros(np.broadcast_shapes(np.shape(origins), np.shape(targets)))
    if per_time := (costs.per_travel + costs.per_duration) / terms.speed_factor:
        total += per_time * instance.travel_for(terms.profile)[origins, targets]
    if costs.per_distance:
        total += costs.per_distance * instance.distance_for(terms.profile)[origins, targets]
    return total
