"""The model's verdict on the stops of a path: their cheapest feasible order, with its reloads."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import Fleet
from ..model.rules import BrokenRule, first_violation
from ..model.rules import Route as ModelRoute
from ..model.timetable import schedule
from .clock import Clock
from .graph import START, Graph, Route, padded
from .memory import Memory
from .pricing import Pricer, Prices, cost_function
from .relaxation import Relaxation

# These limit the search for an order of some stops: its paths, and the size of its ng-neighbourhoods.
MAX_PATHS, NEIGHBOURS = 200_000, 8
FEW = 12  # With at most so many stops, the completion bounds remember all of them.
CHEAPER = 1 - 1e-10  # A cost is lower than another if it is below this share of it.
STEPS_PER_STOP = 20  # A quick search for reloads gives up after so many steps per stop.


class Order(NamedTuple):
    """A feasible route as `Plan.routes` has it, with its true cost in the unit of the weights."""

    route: list[int]
    cost: float


class Orders:
    """Judges paths by the model's own rules and costs, and caches the results.

    Its methods raise LimitReached if there are too many orders to try, and TimeoutError at the time limit.
    """

    def __init__(self, fleet: Fleet, relaxation: Relaxation, cost_weight: float, clock: Clock) -> None:
        self._fleet, self._cost_weight, self._clock = fleet, cost_weight, clock
        self._graphs, self._stops = relaxation.graphs, relaxation.stops
        self._cost_of = [cost_function(graph) for graph in self._graphs]
        self._of_sets: dict[tuple[int, frozenset[int]], Order | None] = {}
        self._of_paths: dict[tuple[int, Route], Order | None] = {}

    def in_this_order(self, kind: int, vehicle: int, path: Route) -> Order | None:
        """Return the cheapest route of a vehicle that visits these stops in this order, or None."""
        key, graph = (self._fleet.kind[vehicle], path), self._graphs[kind]
        if key not in self._of_paths:
            self._of_paths[key] = self._improved(None, graph, vehicle, path, self._relaxed_cost(kind, path))
        return self._of_paths[key]

    def in_any_order(self, kind: int, vehicle: int, path: Route) -> Order | None:
        """Return the cheapest route of a vehicle that visits these stops, or None.

        Of the orders that matter, `path` must be the one that is cheapest in the graph. So if its true cost
        is no higher, no other is tried.
        """
        key, graph = (self._fleet.kind[vehicle], frozenset(path)), self._graphs[kind]
        if key not in self._of_sets:
            best = self.in_this_order(kind, vehicle, path)
            if not _can_beat(self._relaxed_cost(kind, path), best):
                return best
            for cost, order in self._orders(kind, path, best):
                if not _can_beat(cost, best):
                    break
                best = self._improved(best, graph, vehicle, order, cost)
            self._of_sets[key] = best
        return self._of_sets[key]

    def quickly(self, kind: int, vehicle: int, path: Route) -> list[int] | None:
        """Return a feasible route with these stops in this order, or None if a short search finds none."""
        graph, steps = self._graphs[kind], count()
        calls: tuple[int, ...] | None = ()
        if graph.reloads:
            most = STEPS_PER_STOP * len(path)
            calls = next(graph.reloads.placements(graph, path, lambda _: next(steps) < most), None)
        order = None if calls is None else self._judged(vehicle, path, calls, with_cost=False)
        return order.route if order else None

    def _improved(
        self, best: Order | None, graph: Graph, vehicle: int, path: Route, relaxed_cost: float
    ) -> Order | None:
        """Return the cheapest of `best` and the routes that a path gives with any placement of reloads."""

        def goes_on(extra: float) -> bool:
            if self._clock.deadline(math.inf).passed():
                raise TimeoutError
            return _can_beat(relaxed_cost + extra, best)

        if not goes_on(0):
            return best
        for calls in graph.reloads.placements(graph, path, goes_on) if graph.reloads else [()]:
            order = self._judged(vehicle, path, calls, with_cost=graph.costs is not None)
            if order and (best is None or order.cost < best.cost):
                best = order
        return best

    def _judged(self, vehicle: int, path: Route, calls: tuple[int, ...], with_cost: bool) -> Order | None:
        instance, terms = self._fleet.instance, self._fleet.alone[self._fleet.kind[vehicle]]
        route = self._stops[list(path)].tolist()
        for position in reversed(calls):
            route.insert(position, terms.reload.at)
        if not with_cost:
            return None if first_violation(ModelRoute(instance, terms, route)) else Order(route, 0.0)
        try:
            return Order(route, schedule(instance, terms, route).cost * self._cost_weight)
        except BrokenRule:
            return None

    def _orders(self, kind: int, path: Route, best: Order | None) -> Iterator[tuple[float, Route]]:
        """Yield the orders of these stops that could beat `best`, cheapest first, with their costs."""
        graph = self._graphs[kind]
        chosen = np.isin(np.arange(len(graph)), path)
        routes = self._listed(graph.among(chosen[:START]), chosen, best)
        costs = self._cost_of[kind](routes)
        for row in np.argsort(costs, kind="stable").tolist():
            if (order := tuple(routes[row, :-1].tolist())) != path:
                yield costs[row], order

    def _listed(self, graph: Graph, chosen: NDArray[np.bool_], best: Order | None) -> NDArray[np.int16]:
        """List the paths through all chosen stops. Each stop earns so much that no path can leave one out."""
        size, deadline = int(chosen.sum()), self._clock.deadline(math.inf)
        if best and graph.costs:
            graph, most = replace(graph, costs=replace(graph.costs, idle=0.0)), best.cost
        else:
            graph, most = replace(graph, costs=None), 0.0
        memory = (
            Memory(np.outer(chosen, chosen)) if size <= FEW else Memory.of_neighbours([graph], NEIGHBOURS)
        )
        reward = 2 * most or 1.0
        labeller = Pricer(graph, memory).completion_bounds(
            Prices.plain(np.where(chosen, reward, 0)), deadline
        )
        least = size * reward - most
        return labeller.enumerate(least, MAX_PATHS, deadline, graph.relations, every_order=True)[1]

    def _relaxed_cost(self, kind: int, path: Route) -> float:
        return self._cost_of[kind](padded([path], len(self._graphs[kind]))).item()


def _can_beat(cost: float, best: Order | None) -> bool:
    return best is None or cost < CHEAPER * best.cost
