"""An instance's vehicles with their defaults filled in, and the stops that each can reach."""

import math
import sys
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import checks
from .checks import Floats
from .instance import MAX_NODES, Instance, checked_vehicles
from .rules import earliest_start, latest_start, lenient
from .vehicle import Vehicle


class Terms(NamedTuple):
    """A vehicle with nothing left to default. No limit is `inf`."""

    start: int
    end: int | None
    opens: float
    closes: float
    capacity: float

    @property
    def last_arrival(self) -> float:
        """What the end of a route is compared with. It is finite, so that an unusable arc is always late."""
        return min(lenient(self.closes), sys.float_info.max)


class Fleet:
    """The routes to be planned on an instance: `m` of its own vehicle, or `vehicles`, or its own fleet.

    Every node that no vehicle starts or ends at is a customer.
    """

    def __init__(
        self, instance: Instance, m: int | None = None, vehicles: Sequence[Vehicle] | None = None
    ) -> None:
        if not isinstance(instance, Instance):
            raise ValueError(f"instance must be an Instance, not {type(instance).__name__}")
        self.instance = instance
        self.vehicles = _choose(instance, m, vehicles)
        self.terms = tuple(_terms(instance, vehicle) for vehicle in self.vehicles)
        self.is_customer = np.ones(len(instance), dtype=bool)
        self.is_customer[[node for t in self.terms for node in (t.start, t.end) if node is not None]] = False
        self.customers: list[int] = np.flatnonzero(self.is_customer).tolist()

    def __len__(self) -> int:
        return len(self.terms)

    @cached_property
    def leave_by(self) -> dict[Terms, Floats]:
        """Per kind of vehicle and node, the last departure from which some path ends the route in time."""
        return {terms: self._latest_departures(terms) for terms in dict.fromkeys(self.terms)}

    @cached_property
    def in_time(self) -> dict[Terms, NDArray[np.bool_]]:
        """Per kind of vehicle, the customers that time allows, if need be by way of other stops."""
        return {
            terms: self.is_customer & (self._earliest_departures(terms) <= leave_by)
            for terms, leave_by in self.leave_by.items()
        }

    @cached_property
    def reachable(self) -> NDArray[np.bool_]:
        """False for the nodes that no feasible route can hold."""
        demand = self.instance.demand
        masks = [in_time & (demand <= lenient(terms.capacity)) for terms, in_time in self.in_time.items()]
        return np.any(masks, axis=0)

    def why_left_out(self, node: int) -> str:
        """One of "closed", "too heavy", "unreachable", "no prize" and "no room"."""
        instance = self.instance
        if self.reachable[node]:
            return "no room" if instance.prize[node] or instance.required[node] else "no prize"
        if all(earliest_start(instance.windows[node], t.opens) > t.last_arrival for t in self.in_time):
            return "closed"
        return "too heavy" if any(in_time[node] for in_time in self.in_time.values()) else "unreachable"

    def _earliest_departures(self, terms: Terms) -> Floats:
        instance = self.instance

        def leave(node: int, arrival: float) -> float:
            return earliest_start(instance.windows[node], arrival) + instance.service[node]

        arrivals = terms.opens + instance.service[terms.start] + instance.travel[terms.start]
        arrivals = self._shortest(arrivals, instance.travel, leave)
        return np.array([leave(node, arrival) for node, arrival in enumerate(arrivals.tolist())])

    def _latest_departures(self, terms: Terms) -> Floats:
        """The same search backwards: times are negated, so that the latest is the least."""
        instance = self.instance

        def arrive(node: int, departure: float) -> float:
            return -latest_start(instance.windows[node], -departure - instance.service[node])

        home = np.zeros(len(instance)) if terms.end is None else instance.travel[:, terms.end]
        return -self._shortest(home - terms.last_arrival, instance.travel.T, arrive)

    def _shortest(self, labels: Floats, travel: Floats, through: Callable[[int, float], float]) -> Floats:
        """Dijkstra's algorithm over the customers; `through` is the time after a visit to one."""
        if self.instance.euclidean:
            return labels
        settled = np.where(self.is_customer, 0.0, math.inf)
        for _ in self.customers:
            node = int((labels + settled).argmin())
            if labels[node] + settled[node] == math.inf:
                break
            settled[node] = math.inf
            np.minimum(labels, through(node, labels[node]) + travel[node], out=labels)
        return labels


def _choose(instance: Instance, m: int | None, vehicles: Sequence[Vehicle] | None) -> tuple[Vehicle, ...]:
    if vehicles is not None:
        chosen = checked_vehicles(vehicles, len(instance))
        if m not in (None, len(chosen)):
            raise ValueError(f"m is {m}, but vehicles has {len(chosen)} entries: give one of the two")
        return chosen
    own = instance.vehicles
    if m is None or checks.whole("m", m, 1, MAX_NODES) == len(own):
        return own
    if len(set(own)) > 1:
        raise ValueError(f"m is {m}, but the instance has {len(own)} unlike vehicles: give vehicles instead")
    return own[:1] * int(m)


def _terms(instance: Instance, vehicle: Vehicle) -> Terms:
    opens, closes = vehicle.shift or _depot_hours(instance, vehicle)
    capacity = math.inf if vehicle.capacity is None else vehicle.capacity
    return Terms(vehicle.start, vehicle.end, opens, closes, capacity)


def _depot_hours(instance: Instance, vehicle: Vehicle) -> checks.Window:
    start, end = vehicle.start, vehicle.start if vehicle.end is None else vehicle.end
    for depot in (start, end):
        if not instance.windows[depot]:
            raise ValueError(f"the depot, {instance.label(depot)}, is never open: give the vehicle a shift")
    opens, closes = instance.windows[start][0][0], instance.windows[end][-1][1]
    if closes < opens:
        raise ValueError(
            f"a route's end, {instance.label(end)}, closes at {closes:g}, "
            f"before its start, {instance.label(start)}, opens at {opens:g}"
        )
    return opens, closes
