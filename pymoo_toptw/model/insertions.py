"""Where stops may fit into a route, and the least that it would then cost, for many stops at once.

These are filters: a feasible insertion is never excluded, and no cost is overstated. Where breaks or a later
departure matter, they count each leg at the top speed of the traffic, and each visit at its earliest.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .checks import Floats, Mask
from .fleet import Fleet
from .insertion_durations import DurationsWithStop
from .rules import Route, lenient
from .rules.goods import Goods
from .rules.handling import Handling
from .rules.load import loads_by_dimension
from .rules.time_bounds import earliest_departure
from .rules.timing import lateness_cost, route_times
from .rules.windows import earliest_start, latest_start

Nodes = NDArray[np.intp]
# With other rules than these, a filter cannot be known to be exact.
KNOWN_RULES = frozenset(
    {"windows", "skills", "load", "limits", "breaks", "duration", "travel", "profiles", "distance", "costs"}
    | {"groups", "pairs", "after", "returns", "reloads", "lateness", "traffic"}
)


class Legs(NamedTuple):
    """The legs to and from each of some stops at each position, and the leg that they would replace."""

    to: Floats
    onward: Floats
    direct: Floats

    @property
    def detour(self) -> Floats:
        return self.to + self.onward - self.direct


class Options(NamedTuple):
    """The insertions of single stops, with a row per stop and a column per position.

    Attributes:
        in_time: False if the route would miss a window or take too long.
        has_room: False if it would exceed its capacity, or if a predecessor would be missing.
        travel: The legs in time, without traffic.
        distance: The legs in distance. They are 0 if no limit and no cost counts them.
        next_arrival: The earliest arrival at the place after the stop.
        driven: The time on the road until then, if the route leaves each place as early as it can.
        lateness: The cost of lateness until then, under the same condition.
        later_lateness: A lower bound on the cost of lateness from there on.
        duration_cost: A lower bound on what the route pays for its duration.
        visit_cost: What it pays for the visit itself, as one column.
    """

    in_time: Mask
    has_room: Mask
    travel: Legs
    distance: Legs
    next_arrival: Floats
    driven: Floats
    lateness: Floats
    later_lateness: Floats
    duration_cost: Floats
    visit_cost: Floats


class Insertions:
    """The filters for one route. Position p is the leg to `stops[p]`, and the last is the leg to its end.

    Args:
        fleet: The problem.
        kind: The kind of the route's vehicle.
        planned: A feasible route.
        new_trip: Whether to offer only the position after one more call to reload, which follows its stops.

    Attributes:
        stops: The stops between which the positions lie.
        exact: Whether the filters for single stops give the true verdict and, after `walk`, the true cost.
        walks: Whether `walk` can raise a bound.
    """

    def __init__(self, fleet: Fleet, kind: int, planned: Route, new_trip: bool = False) -> None:
        self.stops = stops = [*planned.stops, planned.terms.reload.at] if new_trip else planned.stops
        self._instance, self._terms = instance, terms = fleet.instance, fleet.kinds[kind]
        # A new stop may spare the next one its set-up, so the filters count none.
        lower = terms._replace(handling=Handling(terms.handling.extra)) if terms.handling.setup else terms
        self._route = route = Route(instance, lower, stops)
        self._bounds = fleet.time_bounds[kind]
        self._top_speed = instance.speed_range[1]
        self._first = len(stops) if new_trip else 0
        self._origins = np.array([terms.start, *stops])
        self._targets = np.array([*stops, terms.start if terms.end is None else terms.end])
        self._travel = instance.travel_for(terms.profile)
        counts_distance = terms.costs.per_distance or terms.max_distance < math.inf
        self._distance = instance.distance_for(terms.profile) if counts_distance else None
        self._legs = self._own_legs(self._travel) / terms.speed_factor
        self._lengths = self._own_legs(self._distance)
        self._visit_costs = terms.costs.of_visits(len(instance))
        self._walk_forward()
        self._latest_arrival = self._latest_arrivals()

        free_departure = terms.max_duration < math.inf or terms.costs.pays_for_duration
        self._durations = None
        if terms.breaks or free_departure:
            self._durations = DurationsWithStop(route, (self._legs / self._top_speed).tolist())
        self._counts_traffic = bool(route.roads) and not self._durations and terms.costs.per_travel > 0
        self.walks = instance.has_lateness or self._counts_traffic
        # A route with a further stop that is no short cut is no shorter, and its other visits no less late.
        self._duration = self._other_lateness = 0.0
        if not (new_trip or terms.handling.setup):
            times = route_times(planned)
            self._duration = times.finish - times.depart if terms.costs.pays_for_duration else 0.0
            self._other_lateness = 0.0 if free_departure else lateness_cost(planned, times)
        times_vary = instance.has_lateness or bool(route.roads) or instance.openings.several
        self.exact = (
            fleet.rules <= KNOWN_RULES
            and not terms.under_way
            and not (route.roads and terms.max_travel < math.inf)
            and (self._durations is None or (self._durations.complete and not times_vary))
        )

    def _own_legs(self, matrix: Floats | None) -> Floats:
        """Return the route's legs in a matrix, with 0 for a last leg that it does not drive."""
        legs = np.zeros(len(self._origins)) if matrix is None else matrix[self._origins, self._targets]
        if self._first or len(self._route.path) == len(legs):
            legs[-1] = 0.0
        return legs

    def _walk_forward(self) -> None:
        """Work out, per position, the route's times if it leaves as early as it can and takes no break."""
        route, clock = self._route, earliest_departure(self._instance, self._terms)
        rows, late_rates, driven, lateness, waited = [], [], 0.0, 0.0, 0.0
        for k, leg in enumerate(self._legs.tolist()):
            arrive = route.roads[k].arrival(clock, leg) if route.roads else clock + leg
            rows.append((clock, arrive, driven, lateness, waited))
            if k < len(route.stops):
                start = earliest_start(route.windows[k], arrive)
                cost = route.late_cost(k, start)
                late_rates.append(self._instance.late_cost.item(route.stops[k]) if cost else 0.0)
                driven, lateness, waited = driven + arrive - clock, lateness + cost, waited + start - arrive
                clock = start + route.service[k]
        self._leave, self._arrive, self._driven, self._lateness, waits = np.array(rows).T
        self._waits_after = waits[-1] - waits
        self._late_rate_after = np.cumsum([0.0, *reversed(late_rates)])[::-1]

    def _latest_arrivals(self) -> Floats:
        """Return, per position, the latest arrival at the place after it, if no break is taken."""
        route, latest = self._route, [self._terms.last_arrival]
        for k in reversed(range(len(route.stops))):
            leg = self._legs.item(k + 1)
            leave_by = (
                float(route.roads[k + 1].departures(latest[-1], leg)) if route.roads else latest[-1] - leg
            )
            latest.append(latest_start(route.windows[k], leave_by - route.service[k]))
        return np.array(latest[::-1])

    # One stop

    def options(self, nodes: Nodes) -> Options:
        """Apply the filters to each of these stops by itself."""
        instance, terms, column = self._instance, self._terms, nodes[:, None]
        travel = self._legs_around(column, self._travel, self._legs, terms.speed_factor)
        distance = self._legs_around(column, self._distance, self._lengths, 1.0)
        arrive = self._bounds.arrivals(self._origins, column, self._leave)
        start = instance.openings.earliest_starts(arrive, column)
        leave = start + instance.service[column]
        next_arrival = self._bounds.arrivals(column, self._targets, leave)
        if terms.end is None:
            next_arrival[:, -1] = leave[:, -1]
        in_time = next_arrival <= self._latest_arrival
        in_time[:, : self._first] = False
        lateness = later = driven = duration_cost = np.zeros(in_time.shape)
        service = instance.service[column]
        no_short_cut = ~self._short_cut(travel.detour, service)
        if self._durations:
            legs = travel.to / self._top_speed, travel.onward / self._top_speed
            duration = self._durations.least(*legs, instance.openings.hull(column), service)
            in_time &= duration <= min(lenient(terms.max_duration), sys.float_info.max)
            duration = np.maximum(duration, self._duration * no_short_cut)
            duration_cost = terms.costs.per_duration * duration + terms.costs.of_overtime(duration)
        if self._counts_traffic:
            driven = self._driven + (arrive - self._leave) + (next_arrival - leave)
        if instance.has_lateness:
            lateness = self._lateness + instance.late_cost[column] * np.maximum(
                0, start - instance.due[column]
            )
            later = np.maximum(
                self._later_lateness(next_arrival), self._other_lateness * no_short_cut - self._lateness
            )
        costs = lateness, later, duration_cost, self._visit_costs[column]
        return Options(in_time, self._has_room(nodes), travel, distance, next_arrival, driven, *costs)

    def single_costs(self, options: Options) -> Floats:
        """Return the least cost of the route after each insertion, or infinity if that cannot be feasible."""
        cost = self._leg_costs(options.travel.detour, options.distance.detour)
        cost += options.duration_cost + options.lateness + options.later_lateness + options.visit_cost
        return np.where(options.in_time & options.has_room, cost, math.inf)

    def walk(self, options: Options, chosen: Mask) -> Floats:
        """Return what driving on to the end adds to `single_costs`, for some of its finite entries."""
        instance, route, added = self._instance, self._route, np.zeros(chosen.shape)
        positions, rows = np.nonzero(chosen.T)
        clock, lateness = options.next_arrival[rows, positions], np.zeros(len(rows))
        driven, rates = options.driven[rows, positions], route.per_stop(instance.late_cost)
        for k in range(positions.min(initial=len(route.stops)), len(route.stops)):
            count, node = positions.searchsorted(k, "right"), route.stops[k]
            start = instance.openings.earliest_starts(clock[:count], node)
            if rates[k]:
                lateness[:count] += rates[k] * np.maximum(0, start - instance.due[node])
            if k + 2 < len(route.path):
                leave = start + route.service[k]
                clock[:count] = self._bounds.arrivals(node, route.path[k + 2], leave)
                driven[:count] += clock[:count] - leave
        added[rows, positions] = np.maximum(0, lateness - options.later_lateness[rows, positions])
        if self._counts_traffic:
            least = (self._legs.sum() + options.travel.detour[rows, positions]) / self._top_speed
            added[rows, positions] += self._terms.costs.per_travel * (driven - least)
        return added

    def _legs_around(self, column: Nodes, matrix: Floats | None, direct: Floats, speed: float) -> Legs:
        if matrix is None:
            zeros = np.zeros((len(column), len(direct)))
            return Legs(zeros, zeros, direct)
        onward = matrix[column, self._targets] / speed
        if self._terms.end is None:
            onward[:, -1] = 0.0
        return Legs(matrix[self._origins, column] / speed, onward, direct)

    def _leg_costs(self, travel: Floats, distance: Floats) -> Floats:
        """Return the cost of the legs after such detours, plus the fixed cost and that of the present visits.

        It is infinite beyond a limit.
        """
        terms, costs = self._terms, self._terms.costs
        travel, distance = (self._legs.sum() + travel) / self._top_speed, self._lengths.sum() + distance
        within = (travel <= lenient(terms.max_travel)) & (distance <= lenient(terms.max_distance))
        cost = costs.fixed + costs.per_travel * travel + costs.per_distance * distance
        cost += self._visit_costs[self.stops].sum()
        return np.where(within & (travel < math.inf), cost, math.inf)

    def _short_cut(self, detour: Floats, service: Floats) -> Mask:
        """Return whether a detour with a visit can bring the vehicle anywhere sooner."""
        traffic = self._instance.traffic
        has_classes = bool(self._route.roads) and traffic is not None and traffic.classes is not None
        return ~(detour + service * self._instance.speed_range[0] >= 0) | has_classes

    def _later_lateness(self, next_arrival: Floats) -> Floats:
        """Return a bound on the lateness after each insertion: a delay that outlasts all waits adds to it."""
        delay = next_arrival - self._arrive
        lasting = 0.0 if self._route.roads else np.maximum(0, delay - self._waits_after)
        return np.where(
            delay >= 0, self._lateness[-1] - self._lateness + lasting * self._late_rate_after, 0.0
        )

    def _has_room(self, nodes: Nodes) -> Mask:
        instance, route = self._instance, self._route
        room = np.ones((len(nodes), len(self._origins)), dtype=bool)
        # A delivery lightens a vehicle that is under way, so only the rules can tell what fits on it.
        for loads, goods, capacity in () if self._terms.under_way else self._limited_loads():
            trips = np.split(loads, np.array(route.calls, dtype=int) + 1)
            before = np.concatenate([np.maximum.accumulate(trip) for trip in trips])
            after = np.concatenate([np.maximum.accumulate(trip[::-1])[::-1] for trip in trips])
            room &= before + goods.demand[nodes, None] <= capacity
            room &= after + goods.returns[nodes, None] <= capacity
        position = {node: k for k, node in enumerate(route.stops)}
        for row, node in enumerate(nodes.tolist() if instance.after else ()):
            pickup = instance.pair_of[node].pickup if node in instance.pair_of else None
            for earlier in instance.after.get(node, ()):
                if earlier != pickup:
                    room[row, : position.get(earlier, len(route.stops)) + 1] = False
        return room

    def _limited_loads(self) -> Iterator[tuple[Floats, Goods, float]]:
        """Yield the route's loads, the stops' goods and the capacity in each dimension that has one."""
        for dimension, capacity in enumerate(self._terms.capacities):
            if capacity < math.inf:
                loads = np.array(loads_by_dimension(self._route)[dimension])
                yield loads, self._instance.goods[dimension], lenient(capacity)

    # A pair

    def pair_costs(self, pickups: Nodes, deliveries: Nodes) -> Floats:
        """Return the least cost of the route, per pair, position of its pickup and position of its delivery.

        It is infinite where the insertion cannot be feasible.
        """
        instance, first, second = self._instance, self.options(pickups), self.options(deliveries)
        positions = np.arange(len(self._origins))
        between = self._travel[pickups, deliveries][:, None] / self._terms.speed_factor
        apart: Any = 0.0 if self._distance is None else self._distance[pickups, deliveries][:, None]

        def per_pair(combine: Any, pickup: Any, delivery: Any, adjacent: Any = None) -> Any:
            table = combine(pickup[:, :, None], delivery[:, None, :])
            if adjacent is not None:
                table[:, positions, positions] = adjacent
            return table

        def detours(pickup: Legs, delivery: Legs, leg: Floats) -> Floats:
            adjacent = pickup.to + leg + delivery.onward - pickup.direct
            return per_pair(np.add, pickup.detour, delivery.detour, adjacent)

        cost = self._leg_costs(
            detours(first.travel, second.travel, between), detours(first.distance, second.distance, apart)
        )
        # Unless one of the stops is a short cut for the other, the route is no faster than with either alone.
        loading, unloading = instance.service[pickups, None], instance.service[deliveries, None]
        short_cut = per_pair(
            np.logical_or,
            self._short_cut(first.travel.detour, loading),
            self._short_cut(second.travel.detour, unloading),
            self._short_cut(first.travel.to + between - second.travel.to, loading)
            | self._short_cut(between + second.travel.onward - first.travel.onward, unloading),
        )
        alone = (
            np.where(o.in_time, o.duration_cost + o.lateness + o.later_lateness, math.inf)
            for o in (first, second)
        )
        cost += np.where(short_cut, 0.0, per_pair(np.maximum, *alone))
        cost += (first.visit_cost + second.visit_cost)[:, :, None]
        in_order = (positions[:, None] <= positions) & (positions[:, None] >= self._first)
        has_room = per_pair(np.logical_and, first.has_room, second.has_room)
        for loads, goods, capacity in self._limited_loads():
            fullest = np.maximum.accumulate(np.where(in_order, loads, 0.0), axis=1)
            has_room &= fullest + goods.pair_load[pickups, None, None] <= capacity
        return np.where(in_order & has_room, cost, math.inf)
