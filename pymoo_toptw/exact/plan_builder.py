"""Turn paths in the relaxed graphs into plans that keep all the rules of the model."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..model import Fleet, Plan
from ..model.checks import Floats
from ..model.rules import RULES, BrokenRule, Rule
from .clock import Clock
from .graph import START, Indices, Route
from .orders import Orders
from .relaxation import KNOWN_RULES, Relaxation


class Undecided(Exception):
    """A rule on whole plans that the relaxation does not know has rejected a plan. The argument is its name.

    Other orders or other vehicles for the same stops might keep that rule, so nothing more can be proven.
    """


class Flows(NamedTuple):
    """How much a linear solution uses each of some arcs. `kind` is the index of the graph."""

    kind: Indices
    tail: Indices
    head: Indices
    amount: Floats


class PlanBuilder:
    """Finds the best orders and vehicles for the stops of some paths, and checks the plan that they make.

    Its methods raise LimitReached if there are too many orders to try.
    """

    def __init__(self, fleet: Fleet, relaxation: Relaxation, cost_weight: float, clock: Clock) -> None:
        self._fleet, self._graphs, self._stops = fleet, relaxation.graphs, relaxation.stops
        self._orders = Orders(fleet, relaxation, cost_weight, clock)

    def paths(self, plan: Plan) -> list[tuple[int, Route]]:
        """Return a plan's routes as pairs (graph, path), without the stops that the graphs do not have."""
        places = {stop: place for place, stop in enumerate(self._stops.tolist())}
        return [
            (kind, path)
            for kind, graph in enumerate(self._graphs)
            for vehicle in graph.vehicles
            if (path := tuple(places[stop] for stop in plan.routes[vehicle] if stop in places))
        ]

    def net_cost(self, kind: int, path: Route) -> float:
        """Return the least that these stops truly cost beyond an idle vehicle. It may be infinite."""
        graph, least = self._graphs[kind], math.inf
        for vehicle in graph.vehicles:
            if least > 0 and (order := self._orders.in_any_order(kind, vehicle, path)):
                least = min(least, order.cost)
        return least - graph.idle_cost

    def plan(self, paths: Sequence[tuple[int, Route]], reorder: bool = True) -> Plan | None:
        """Return the cheapest plan with each path's stops on one route, or None. It may raise Undecided."""
        routes: list[list[int]] = [[] for _ in range(len(self._fleet))]
        judge = self._orders.in_any_order if reorder else self._orders.in_this_order
        for kind in {kind for kind, _ in paths}:
            vehicles = self._graphs[kind].vehicles
            orders = [[judge(kind, k, path) for k in vehicles] for own, path in paths if own == kind]
            prohibitive = 2 * sum(order.cost for row in orders for order in row if order) or 1
            costs = [[order.cost if order else prohibitive for order in row] for row in orders]
            for row, column in zip(*linear_sum_assignment(costs), strict=True):
                if (order := orders[row][column]) is None:
                    return None
                routes[vehicles[column]] = order.route
        if (rule := self._broken_rule(routes)) and rule.name not in KNOWN_RULES:
            raise Undecided(rule.name)
        return None if rule else Plan.from_routes(self._fleet, routes)

    def rounded(self, flows: Flows) -> Plan:
        """Return a plan that follows the largest flows, with each route cut short until it is feasible."""
        routes: list[list[int]] = [[] for _ in range(len(self._fleet))]
        for kind, path in follow(
            flows, [len(graph.vehicles) for graph in self._graphs], len(self._graphs[0])
        ):
            vehicle = next(k for k in self._graphs[kind].vehicles if not routes[k])
            relations = self._graphs[kind].relations
            while path := relations.consistent_part(path) if relations else path:
                routes[vehicle] = self._orders.quickly(kind, vehicle, path) or []
                if routes[vehicle] and not self._broken_rule(routes):
                    break
                routes[vehicle], path = [], path[:-1]
        return Plan.from_routes(self._fleet, routes)

    def _broken_rule(self, routes: list[list[int]]) -> Rule | None:
        """Return the first rule that routes break together, given that each of them is feasible."""
        for rule in RULES:
            try:
                rule.check_plan(self._fleet, routes)
            except BrokenRule:
                return rule
        return None


def follow(flows: Flows, vehicles: Sequence[int], nodes: int) -> list[tuple[int, Route]]:
    """Return disjoint pairs (graph, path) along the largest flows, at most one per vehicle."""
    onward: dict[tuple[int, int], list[int]] = {}
    order = np.argsort(-flows.amount, kind="stable")
    arcs = list(zip(*(ends[order].tolist() for ends in flows[:3]), strict=True))
    for kind, tail, head in arcs:
        onward.setdefault((kind, tail), []).append(head)
    paths, served, free, start = [], set(), list(vehicles), nodes + START
    for kind, tail, head in arcs:
        path = []
        while tail == start and free[kind] and head < start and head not in served:
            path.append(head)
            served.add(head)
            head = next((stop for stop in onward.get((kind, head), ()) if stop not in served), start)
        if path:
            paths.append((kind, tuple(path)))
            free[kind] -= 1
    return paths
