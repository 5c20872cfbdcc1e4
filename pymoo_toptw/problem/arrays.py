"""A fleet and its instance as the flat arrays that cython_core/core/problem.pyx reads."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model import Fleet, Instance
from ..model.checks import Floats, largest_finite
from ..model.rules.under_way import has_goods
from ..model.vehicle import people_of
from .matrices import Matrices
from .relations import Relations
from .ticks import to_ticks
from .vehicles import PreparedVehicle, limits_row, most_reloads, prepare_vehicle

NEIGHBOURS = 128
SAMPLING = 12  # `_smallest` looks at one value in so many first.
WAIT_WEIGHT = 0.2  # A wait that cannot be avoided between two stops adds this share of it to their distance.
# The kernels have a short cut for problems that have no other rules than these.
BASIC_RULES = {"windows", "skills", "load", "profiles"}


class Arrays:
    """The data of a problem in the kernels' terms.

    A gene is a node's number. The genes of the depots, and those past the last node, are the depot copies.
    Those from `first_reload` on stand for reloads instead.

    Attributes:
        stops: The customers that some route can serve.
        required: True for those of them that are required.
        ticks: The prize of each node in ticks, of which `ticks_per_unit` make one unit of prize.
        views: The tables of the stops as different vehicles see them. A view gives each node's first row of
            `windows` that counts, and each node's row after the last. View 0 has all windows.
        uses: A row per node and a column per limited resource.
        shared_limits: A row for the plan, then one per day.
        dues: A row per node with its due time and its cost of lateness in ticks, or no rows.
        people: Per route, the index of the working time that it adds to.
    """

    def __init__(self, fleet: Fleet, balance: bool = False) -> None:
        instance, n = fleet.instance, len(fleet.instance)
        self.reachable, self.required = fleet.reachable, instance.required & fleet.reachable
        self.service, self.demand = instance.service, instance.goods[0].demand * fleet.is_customer
        self.windows, self.relations = instance.openings.windows, Relations(fleet)
        self.people = _people(fleet)
        self.n_people = max(self.people) + 1 if balance and len(fleet) > 1 else 0
        calls = [most_reloads(fleet, kind) for kind in range(len(fleet.kinds))]
        self.views, view = _views(fleet, calls)

        day = [terms.day if fleet.day_limits else None for terms in fleet.kinds]
        days = list(dict.fromkeys(day))
        uses = np.reshape([instance.amounts(r) for r in fleet.resources], (-1, n)) * fleet.is_customer
        self.uses = np.ascontiguousarray(uses.T)
        self.shared_limits = _shared_limits(fleet, days)
        self.kind, matrices = fleet.kind, Matrices(fleet)
        self.traffic, (self.travel, self.travel_to) = matrices.traffic, matrices.travel(None)
        shape = {"has_cargo": len(self.relations.cargo) > 0, "balance": self.n_people > 0}
        vehicles = [
            prepare_vehicle(
                fleet, k, matrices, view=view[k], day=1 + days.index(day[k]), reloads=calls[k], **shape
            )
            for k in range(len(fleet.kinds))
        ]
        plain = not self.relations.groups and not any(v.flags.has_details or v.flags.pays for v in vehicles)
        self.is_additive, self.basic_rules_only = plain, plain and fleet.rules <= BASIC_RULES

        stops = np.flatnonzero(self.reachable)
        self.stops, self.first_reload = stops.astype(np.intc), n + len(fleet) - 1
        under_way = any(terms.under_way for terms in fleet.kinds)
        reloads = min(
            sum(vehicles[kind].max_reloads for kind in self.kind), max(len(stops) - (not under_way), 0)
        )
        self.is_customer = np.append(fleet.is_customer, np.zeros(len(fleet) - 1 + reloads, dtype=bool))
        self.neighbours, nearest = _neighbours(self.travel, self.travel_to, stops, n)
        self.neighbours[stops] = _in_order_of_time(self, stops)
        self._set_scales(instance, vehicles, _shortest_legs(self, vehicles, nearest))
        self._set_ticks(fleet)

    def _set_scales(self, instance: Instance, vehicles: list[PreparedVehicle], nearest: Floats) -> None:
        stops = self.stops
        self.visit_time = _typical(self.service[stops] + nearest)
        self.max_visits = _max_visits(instance, vehicles, stops, nearest)
        slowest = self.traffic.speeds.min() if self.traffic else 1
        self.max_route_travel = _max_route_travel(vehicles, self.max_visits, slowest)
        self.epsilon = 1e-10 * self.max_route_travel
        # The kernels need a finite bound on a route's work even where its shift has no end.
        reloading = max(v.max_reloads and v.max_reloads * v.terms.reload.duration for v in vehicles)
        handling = max(sum(v.terms.handling.times) for v in vehicles)
        ample = (
            2 * (self.max_route_travel + self.service[stops].sum() + handling + reloading) + self.visit_time
        )
        self.vehicles = [vehicle._replace(max_work=min(vehicle.max_work, ample)) for vehicle in vehicles]
        self.unusable = 2 * max(0, *(vehicle.max_work for vehicle in self.vehicles)) + self.visit_time

    def _set_ticks(self, fleet: Fleet) -> None:
        instance = fleet.instance
        late_cost = instance.late_cost * self.reachable
        max_cost = sum(_max_cost(self, self.vehicles[kind]) for kind in self.kind)
        if per_visit := [v.rates.per_visit for v in self.vehicles if len(v.rates.per_visit)]:
            max_cost += np.max(per_visit, axis=0)[self.stops].sum()
        if "lateness" in fleet.rules:
            max_cost += late_cost.sum() * max(_last_time(self, vehicle) for vehicle in self.vehicles)
        self.ticks, self.ticks_per_unit = to_ticks(instance, self.reachable, max_cost)
        self.vehicles = [v._replace(rates=v.rates.scaled(self.ticks_per_unit)) for v in self.vehicles]
        self.max_cost = max_cost * self.ticks_per_unit
        self.has_costs = any(vehicle.flags.pays for vehicle in self.vehicles)
        self.dues = np.zeros((0, 2))
        if "lateness" in fleet.rules:
            due = np.where(late_cost > 0, instance.due, math.inf)
            self.dues = np.column_stack([due, late_cost * self.ticks_per_unit])


def _people(fleet: Fleet) -> list[int]:
    """Number the people who drive the routes. If there is only one, its days are balanced instead."""
    people = people_of([(vehicle.name, vehicle.day) for vehicle in fleet.vehicles])
    numbers = {person: k for k, person in enumerate(dict.fromkeys(people))}
    return [numbers[person] for person in people] if len(numbers) > 1 else list(range(len(fleet)))


def _shared_limits(fleet: Fleet, days: list[int | None]) -> Floats:
    """Return a row of limits for the plan, and one for each of these days."""
    rows: list[dict[str, float]] = [{} for _ in range(1 + len(days))]
    n_plan = sum(amount < math.inf for amount in fleet.limits.values())  # Those of the plan come first.
    for k, limit in enumerate(fleet.shared_limits):
        rows[0 if k < n_plan else 1 + days.index(fleet.terms[limit.routes[0]].day)][limit.resource] = (
            limit.amount
        )
    return np.array([limits_row(fleet, row) for row in rows])


def _views(fleet: Fleet, reloads: list[int]) -> tuple[NDArray[np.intc], list[int]]:
    """Return the distinct views, and each kind's. A vehicle sees only the windows that meet its shift."""
    openings = fleet.instance.openings
    whole = np.array([openings.first[:-1], openings.first[1:]])
    shifts = np.array([(terms.opens, terms.last_arrival) for terms in fleet.kinds])
    views: dict[tuple[bytes, Any], int] = {(whole.tobytes(), None): 0}
    chosen = []
    for kind, rows in enumerate(openings.rows_within(*shifts.T)):
        allowed = fleet.allowed[kind].copy()
        if reload := fleet.kinds[kind].reload if reloads[kind] else None:
            allowed[reload.at] = True
        else:
            allowed &= has_goods(fleet.instance, fleet.kinds[kind])
        extra = fleet.kinds[kind].handling.extra
        times = (reload, extra) if reload or extra else None  # These change the service in its table.
        chosen.append(views.setdefault(((rows * allowed).astype(np.intc).tobytes(), times), len(views)))
    tables = np.frombuffer(b"".join(table for table, _ in views), dtype=np.intc)
    return tables.reshape(len(views), 2, -1), chosen


def _neighbours(
    travel: Floats, travel_to: Floats, stops: NDArray[np.intp], n: int
) -> tuple[NDArray[np.intc], Floats]:
    """For each stop, list itself and its nearest others in either direction, and the leg to the nearest."""
    count = min(NEIGHBOURS, len(stops))
    neighbours, nearest = np.zeros((n, count), dtype=np.intc), np.zeros(len(stops))
    others = np.setdiff1d(np.arange(len(travel)), stops)
    for k, stop in enumerate(stops.tolist()):
        apart = travel[stop].copy() if travel_to is travel else np.minimum(travel[stop], travel_to[stop])
        apart[others], apart[stop] = math.nan, -1  # NaN sorts last.
        neighbours[stop] = near = _smallest(apart, count)
        nearest[k] = apart[near[1]] if count > 1 else math.inf
    return neighbours, nearest


def _smallest(values: Floats, count: int) -> NDArray[np.intp]:
    """The indices of the smallest values, in order. Only those below a sampled threshold are sorted."""
    sample, rank = values[::SAMPLING], 2 * count // SAMPLING
    few = (
        np.flatnonzero(values <= np.partition(sample, rank)[rank]) if len(sample) > 2 * rank else np.arange(0)
    )
    if len(few) < count:
        return np.argsort(values, kind="stable")[:count]
    return few[np.argsort(values[few], kind="stable")[:count]]


def _in_order_of_time(arrays: Arrays, stops: NDArray[np.intp]) -> NDArray[np.intc]:
    """Sort the neighbours by travel plus the wait or time warp that windows force (Vidal et al. 2013)."""
    first, end = arrays.views[0]
    opens, closes = arrays.windows[first, 0], arrays.windows[end - 1, 1]
    rows, near = stops[:, None], arrays.neighbours[stops]
    if not len(stops) or np.ptp(opens[stops]) == np.ptp(closes[stops]) == 0:
        return near

    def apart(a: NDArray[Any], b: NDArray[Any], way: Floats) -> Floats:
        busy = np.minimum(way, 1e300) + arrays.service[a]
        return (
            way
            + WAIT_WEIGHT * np.maximum(opens[b] - closes[a] - busy, 0)
            + np.maximum(opens[a] + busy - closes[b], 0)
        )

    remoteness = np.minimum(
        apart(rows, near, arrays.travel[rows, near]), apart(near, rows, arrays.travel_to[rows, near])
    )
    remoteness[:, 0] = -1
    return np.take_along_axis(near, remoteness.argsort(kind="stable"), axis=1)


def _shortest_legs(arrays: Arrays, vehicles: list[PreparedVehicle], nearest: Floats) -> Floats:
    """Bound the leg from each stop to the next entry of a route. `nearest` is by the instance's matrix."""
    stops, least = arrays.stops, np.full(len(arrays.stops), math.inf)
    by_matrix = {id(arrays.travel): nearest}
    for vehicle in vehicles:
        matrix = vehicle.travel.rows
        if id(matrix) not in by_matrix:
            others = (np.delete(matrix[stop, stops], k) for k, stop in enumerate(stops))
            by_matrix[id(matrix)] = np.array([legs.min(initial=math.inf) for legs in others])
        legs = by_matrix[id(matrix)]
        if vehicle.max_reloads:
            legs = np.minimum(legs, matrix[stops, vehicle.terms.reload.at])
        least = np.minimum(least, legs * vehicle.time_factor)
    return least


def _max_visits(
    instance: Instance, vehicles: list[PreparedVehicle], stops: NDArray[np.intc], nearest: Floats
) -> int:
    """Bound the stops and reloads of one route. Each stop but the last takes its service and shortest leg."""
    time = max(vehicle.max_work for vehicle in vehicles)
    load = max(vehicle.max_load for vehicle in vehicles)
    by_time = np.sum(np.cumsum(np.sort(instance.service[stops] + nearest)) <= time)
    by_load = np.sum(np.cumsum(np.sort(instance.goods[0].demand[stops])) <= load)
    visits = min(len(stops), int(by_time) + 2, int(by_load) + 1)
    return visits + min(max(vehicle.max_reloads for vehicle in vehicles), visits)


def _max_route_travel(vehicles: list[PreparedVehicle], max_visits: int, slowest: float) -> float:
    """Bound the travel of one feasible route. Traffic leaves it at least the share `slowest` of its speed."""
    matrices = {id(vehicle.travel.rows): vehicle.travel.rows for vehicle in vehicles}
    longest = {key: largest_finite(matrix) * (max_visits + 1) / slowest for key, matrix in matrices.items()}
    return max(min(longest[id(v.travel.rows)] * v.time_factor, max(v.max_work, 0)) for v in vehicles)


def _last_time(arrays: Arrays, vehicle: PreparedVehicle) -> float:
    """Bound the end of a route that leaves as early as it can."""
    times = [vehicle.departs, arrays.windows[:, 0].max(), *vehicle.breaks.reshape(-1, 3)[:, 0]]
    return min(vehicle.terms.closes, max(times) + vehicle.max_work + vehicle.stages[-1, 2])


def _max_cost(arrays: Arrays, vehicle: PreparedVehicle) -> float:
    """Bound the cost of one route, without its visits and their lateness."""
    rates = vehicle.rates
    cost = rates.fixed + rates.idle_cost + rates.per_travel * arrays.max_route_travel
    cost += rates.per_setup * sum(vehicle.terms.handling.setup.values())
    if vehicle.distances is not None and rates.per_distance:
        longest = largest_finite(vehicle.distances.rows) * (arrays.max_visits + 1)
        cost += rates.per_distance * min(longest, vehicle.terms.max_distance)
    if per_duration := rates.per_duration + rates.overtime[:, 1].sum():
        cost += per_duration * min(_last_time(arrays, vehicle) - vehicle.departs, vehicle.terms.max_duration)
    return max(cost, 0)


def _typical(times: Floats) -> float:
    """The median of the positive and finite times, or 1 if there are none."""
    usable = times[(times > 0) & (times < math.inf)]
    return float(np.median(usable)) if len(usable) else 1.0
