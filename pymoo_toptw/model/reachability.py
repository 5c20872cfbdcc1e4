"""Which stops each kind of vehicle can serve on some feasible route.

The rules' screenings decide most stops. For the others, a search finds a route, proves that there is none,
or gives up. It has to be able to give up: where other stops can be short cuts, the question is NP-hard.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .checks import Floats, Mask
from .rules import Route, Rule, Screening, first_violation
from .rules.after import needed_with, predecessors
from .rules.time_bounds import earliest_departure

if TYPE_CHECKING:
    from .fleet import Fleet

# The budget of the search, in steps. One step checks or extends one route.
MAX_STEPS = 4000
MAX_STEPS_PER_STOP = 1000
ENTRIES_PER_STEP = 20_000  # A search for shortest paths costs a step for so many entries of the matrix.

PartialRoute = tuple[list[int], float]  # The stops so far, and the earliest departure from the last one.


class Reachability(NamedTuple):
    """What is known about the stops that a fleet can serve.

    Attributes:
        serves: Per kind of vehicle and node, False if no feasible route of that kind can visit the node.
        servable: Per node, True if some feasible route is known to visit it.
        screenings: The screening of each active rule, with masks of the same shape as `serves`.
    """

    serves: Mask
    servable: Mask
    screenings: dict[Rule, Screening]


def find_reachable(fleet: Fleet) -> Reachability:
    """Screen all stops by each rule, then search for routes to those that remain undecided."""
    shape, screenings = (len(fleet.kinds), len(fleet.instance)), {}
    serves, certain, others_help = np.ones(shape, bool), np.ones(shape, bool), np.zeros(shape, bool)
    for rule in fleet.active_rules:
        screenings[rule] = screening = rule.screen(fleet).broadcast(shape)
        serves &= screening.possible
        certain &= screening.certain
        others_help |= screening.others_help
    servable = np.any(serves & certain, axis=0)
    RouteSearch(fleet, serves, servable, others_help).run()
    return Reachability(serves, servable, screenings)


class RouteSearch:
    """Searches for routes that serve given stops, on one budget. It updates `serves` and `servable`."""

    def __init__(self, fleet: Fleet, serves: Mask, servable: Mask, others_help: Mask) -> None:
        self._fleet, self._others_help, self._steps = fleet, others_help, MAX_STEPS
        self.serves, self.servable = serves, servable
        self._needed_by = {node: [p.pickup + p.delivery - node] for node, p in fleet.instance.pair_of.items()}
        for later, stops in fleet.instance.after.items():
            for earlier in stops:
                self._needed_by.setdefault(earlier, []).append(later)

    def run(self) -> None:
        """Look for a route to each stop that the screenings leave open, the required stops first."""
        for stop in self._needed_by:
            self._rule_out(~self.serves[:, stop], stop)
        undecided = np.flatnonzero(self.serves.any(axis=0) & ~self.servable)
        for stop in undecided[np.argsort(~self._fleet.instance.required[undecided], kind="stable")].tolist():
            for tries, kind in enumerate(np.flatnonzero(self.serves[:, stop]).tolist()):
                if self.servable[stop]:
                    break
                if self._rules_out(kind, stop, first_try=tries == 0):
                    self._rule_out(kind, stop)

    def _rule_out(self, kinds: int | Mask, stop: int) -> None:
        """Record that some kinds cannot serve a stop, and so cannot serve those that need it either."""
        self.serves[kinds, stop], pending = False, [stop]
        while pending:
            for node in self._needed_by.get(pending.pop(), ()):
                if self.serves[kinds, node].any():
                    self.serves[kinds, node] = False
                    pending.append(node)

    def _rules_out(self, kind: int, stop: int, first_try: bool) -> bool:
        """Look for a route of one kind that serves a stop, and return whether there surely is none.

        The route with only this stop, and those that it needs, is checked first. For one kind per stop, that
        costs none of the budget.
        """
        stops = needed_with(self._fleet.instance, stop)
        if len(stops) > 1 or self._fleet.reach[kind].direct[stop]:
            self._steps -= not first_try
            if (self._steps < 0 and not first_try) or self._try_route(kind, stops):
                return False
        terms = self._fleet.kinds[kind]
        if terms.under_way and terms.reloads and self._try_route(kind, [terms.reload.at, *stops]):
            return False
        if not (self._others_help[kind, stops].any() or self._other_routes_help(kind, stops)):
            return True
        if len(stops) > 1 and self._closes_too_soon(kind, stops):
            return True
        cost = len(stops) * len(self._fleet.instance) ** 2 // ENTRIES_PER_STEP
        if self._steps <= cost:
            return False
        self._steps -= cost
        return self._all_routes_fail(kind, stops)

    def _closes_too_soon(self, kind: int, stops: list[int]) -> bool:
        """Return whether one of these stops must be reached before a predecessor of it can be left."""
        instance, reach = self._fleet.instance, self._fleet.reach[kind]
        latest = self._fleet.time_bounds[kind].latest_arrivals(reach.leave_by)
        return any(
            reach.leaves[earlier] > latest[stop] for stop in stops for earlier in predecessors(instance, stop)
        )

    def _other_routes_help(self, kind: int, stops: list[int]) -> bool:
        """Return whether stops that need each other might fit in another order, or with a detour."""
        instance, terms = self._fleet.instance, self._fleet.kinds[kind]
        if len(stops) == 1:
            return False
        one_order = all(first in predecessors(instance, second) for first, second in pairwise(stops))
        # Under traffic a detour can take faster roads, or wait out a jam and so shorten the time on the road.
        traffic = instance.traffic if "traffic" in self._fleet.rules else None
        faster = traffic is not None and (traffic.classes is not None or terms.max_travel < math.inf)
        metric = instance.metric and terms.profile is None and not faster
        own_distances = terms.max_distance < math.inf and instance.has_distance
        return not (one_order and metric) or own_distances or terms.reloads > 0

    def _try_route(self, kind: int, stops: list[int]) -> bool:
        """Return whether a route is feasible, and if so record its stops as servable."""
        route = Route(self._fleet.instance, self._fleet.alone[kind], stops)
        if feasible := not first_violation(route):
            self.servable[route.customers] = True
        return feasible

    def _all_routes_fail(self, kind: int, stops: list[int]) -> bool:
        """Search depth first, towards the stops and then towards the end. Return False if the budget ends."""
        fleet, leave_by = self._fleet, self._fleet.reach[kind].leave_by
        leave_for = self._deadlines(kind, stops)
        stack: list[Iterator[PartialRoute]] = [
            iter([([], earliest_departure(fleet.instance, fleet.kinds[kind]))])
        ]
        steps_to_keep = max(0, self._steps - MAX_STEPS_PER_STOP)
        while stack and self._steps > steps_to_keep:
            if (partial := next(stack[-1], None)) is None:
                stack.pop()
                continue
            self._steps -= 1
            missing = [leave_for[stop] for stop in stops if stop not in partial[0]]
            if not missing and self._try_route(kind, partial[0]):
                return False
            stack.append(self._extensions(kind, partial, reduce(np.minimum, missing or [leave_by])))
        return not stack

    def _deadlines(self, kind: int, stops: list[int]) -> dict[int, Floats]:
        """Return, for each stop, by when every other node must be left to serve it and its successors."""
        bounds, leave_by = self._fleet.time_bounds[kind], self._fleet.reach[kind].leave_by.copy()
        leave_for = {}
        for stop in reversed(stops):
            times = bounds.latest_arrivals(leave_by)[stop] - bounds.paths.to(stop) / bounds.top_speed
            times[stop], leave_for[stop] = math.inf, times
            for earlier in predecessors(self._fleet.instance, stop):
                leave_by[earlier] = min(leave_by[earlier], times[earlier])
        return leave_for

    def _extensions(self, kind: int, partial: PartialRoute, deadlines: Floats) -> Iterator[PartialRoute]:
        """Yield the route with each further stop that can be left by its deadline, the most slack first."""
        fleet, terms, (stops, clock) = self._fleet, self._fleet.alone[kind], partial
        bounds, last = fleet.time_bounds[kind], stops[-1] if stops else terms.start
        legs = fleet.instance.travel_for(terms.profile)[last] / terms.speed_factor
        leave = bounds.departures(bounds.arrivals(last, slice(None), clock))
        in_time = leave <= np.minimum(deadlines, fleet.reach[kind].leave_by)
        route, fits = Route(fleet.instance, terms, stops), self.serves[kind] & in_time
        for rule in fleet.active_rules:
            fits &= rule.next_stops(fleet, route, legs)
        fits[stops] = False
        if len(route.calls) < terms.reloads and (stops or terms.under_way) and last != terms.reload.at:
            fits[terms.reload.at] = in_time[terms.reload.at]
        nodes = np.flatnonzero(fits)
        for node in nodes[np.argsort(leave[nodes] - deadlines[nodes], kind="stable")].tolist():
            yield [*stops, node], leave[node]
