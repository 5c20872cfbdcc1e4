"""Build the graph of some interchangeable vehicles, with its loads and its costs."""

import math
from dataclasses import replace

import numpy as np

from ..model import Fleet
from ..model.checks import Floats
from ..model.vehicle import Terms
from .graph import END, FULL, LANES, START, Graph, Indices
from .legs import Legs, least, ways
from .objective import Objective
from .relations import Relations
from .reload_calls import ReloadCalls
from .route_costs import RouteCosts
from .working_time import SLACK, WorkingTime, with_slack


class GraphBuilder:
    """The times of the vehicles that share a graph. They have the same terms, but for their days.

    Attributes:
        free_lanes: How many lanes of the loads are left for limits on what the stops use.
    """

    def __init__(
        self, fleet: Fleet, objective: Objective, vehicles: list[int], stops: Indices, hours: WorkingTime
    ) -> None:
        self._instance, self._objective, self._hours = fleet.instance, objective, hours
        self._vehicles, self._terms = vehicles, (terms := fleet.terms[vehicles[0]])
        self._nodes = np.r_[stops, terms.start, terms.start if terms.end is None else terms.end]
        self._service = np.r_[fleet.instance.service[self._nodes[:END]], 0]
        per_node = [*hours.windows, ((0.0, 0.0),), ((0.0, hours.closes),)]
        self._ways = ways(fleet, terms, self._nodes, np.array([bool(windows) for windows in per_node]))
        per_node = [windows or ((0.0, 0.0),) for windows in per_node]
        self._windows = windows = np.array([window for own in per_node for window in own])
        self._owner = np.repeat(np.arange(len(self._nodes)), [len(own) for own in per_node])

        # A route that serves each stop as early as it can ends by this horizon. No window need close later.
        longest = np.max([_finite(legs.time).max(axis=1) for legs in self._ways], axis=0)
        self._horizon = horizon = min(windows[:, 0].max() + (longest + self._service).sum(), hours.closes)
        offset = max(fleet.terms[k].opens + sum(b.duration for b in fleet.terms[k].breaks) for k in vehicles)
        self._slack = SLACK * (offset + max(horizon, 0.0))
        windows[:, 1] = np.maximum(np.minimum(windows[:, 1], horizon), windows[:, 0]) + self._slack
        self._opens = np.array([own[0][0] for own in per_node])
        self._closes = windows[np.searchsorted(self._owner, np.arange(len(self._nodes)), "right") - 1, 1]

        steps = terms.costs.overtime if objective.cost_weight else ()
        self._overtime = [(after, rate) for after, rate in steps if rate and after < min(horizon, hours.work)]
        self._work_limit = with_slack(min(hours.work, horizon)) + self._slack
        has_work = hours.work < math.inf or bool(self._overtime)
        self.free_lanes = LANES - has_work - (terms.max_travel < math.inf) - (terms.max_distance < math.inf)

    def graph(self, limits: list[tuple[Floats, float]], relations: Relations | None) -> Graph:
        """Return the graph, whose paths keep these limits on the stops' amounts."""
        legs, service = least(self._ways), self._service
        leaves = self._opens + service - self._slack
        is_arc = leaves[:, None] + legs.time <= self._closes
        tail, head = np.nonzero(is_arc & ~relations.forbidden_arcs if relations else is_arc)
        shares = [np.r_[amounts, 0, 0][head] / with_slack(most) for amounts, most in limits]
        shares += self._shares_of_legs(legs, tail, head)
        load, fits = np.zeros(len(tail), dtype=np.uint64), np.ones(len(tail), dtype=bool)
        for lane, share in enumerate(shares):
            load |= _in_load_units(share).astype(np.uint64) << np.uint64(16 * lane)
            fits &= share <= 1
        arcs = tail, head, legs.time[tail, head], leaves[tail], self._closes[head], load
        graph = Graph(tuple(self._vehicles), self._windows, self._owner, service, *arcs, relations)
        order = np.argsort(graph.cost, kind="stable")
        return self._with_costs_and_reloads(graph.keep(order[fits[order]]), legs, len(limits))

    def _shares_of_legs(self, legs: Legs, tail: Indices, head: Indices) -> list[Floats]:
        """Return what share each arc takes of the limits on work, on travel and on distance."""
        terms, shares = self._terms, []
        if self._overtime:
            shares.append(self._durations(legs)[tail, head] / self._work_limit)
        elif self._hours.work < self._horizon:
            shares.append((legs.time[tail, head] + self._service[head]) / self._work_limit)
        if terms.max_travel < self._horizon:
            shares.append(legs.travel[tail, head] / (with_slack(terms.max_travel) + self._slack))
        if terms.max_distance < math.inf:
            with np.errstate(over="ignore"):
                shares.append(legs.distance[tail, head] / max(with_slack(terms.max_distance), math.ulp(0)))
        return shares

    def _durations(self, legs: Legs) -> Floats:
        """Return each arc's least time from leaving its tail to leaving its head, with forced waiting."""
        waits = self._opens - (self._closes + self._service)[:, None]
        waits[START] = 0  # The vehicle may leave later.
        return np.maximum(legs.time, waits) + self._service

    def _prices(self, legs: Legs) -> Floats:
        """Return what each leg costs, in the unit of the weights. A missing leg has an infinite price."""
        costs, exists = self._terms.costs, legs.time < math.inf
        prices = costs.per_distance * _finite(legs.distance) + costs.per_travel * _finite(legs.travel)
        prices += costs.per_duration * _finite(self._durations(legs))
        prices[START] += costs.fixed
        return np.where(exists, prices * self._objective.cost_weight, math.inf)

    def _with_costs_and_reloads(self, graph: Graph, legs: Legs, work_lane: int) -> Graph:
        instance, terms, weight = self._instance, self._terms, self._objective.cost_weight
        late_cost = np.r_[instance.late_cost[self._nodes[:START]], 0, 0] * weight
        has_costs = weight and (terms.costs or late_cost.any())
        if not (has_costs or terms.reloads):
            return graph
        prices = [self._prices(way) for way in self._ways]
        price = _finite(np.min(prices, axis=0))
        if has_costs:
            unit = self._work_limit / FULL
            work = _finite(self._durations(legs)) / self._work_limit if self._overtime else 0 * price
            steps = [((after + self._slack) / unit, rate * weight * unit) for after, rate in self._overtime]
            costs = RouteCosts(
                price=np.ascontiguousarray(price),
                leg=_finite(legs.time),
                work=_in_load_units(work),
                work_lane=work_lane,
                overtime=np.reshape(steps, (-1, 2)).astype(float),
                due=np.r_[self._hours.due, 0, 0] + self._slack,
                late_cost=late_cost,
                idle=self._objective.idle_weight(self._vehicles[0]),
            )
            graph = replace(graph, costs=costs)
        if terms.reloads:
            times, extra = [way.time for way in self._ways], [own - price for own in prices]
            calls = ReloadCalls(terms.reloads, with_slack(terms.capacity), times, extra, self._goods())
            graph = replace(graph, reloads=calls)
        return graph

    def _goods(self) -> Floats:
        """Return each node's demand, its returns, and what it adds to the loads of open pairs."""
        instance, picked_up = self._instance, np.zeros(len(self._instance))
        for pair in instance.pairs:
            picked_up[[pair.pickup, pair.delivery]] = pair.load, -pair.load
        goods = np.c_[instance.demand, instance.returns, picked_up][self._nodes]
        goods[START:] = 0
        return goods


def graph_key(objective: Objective, terms: Terms, vehicle: int) -> tuple[object, ...]:
    """Return the terms that vehicles must have in common to share a graph, apart from hours and limits."""
    key = terms.start, terms.end, terms.speed_factor, terms.profile, terms.max_travel, terms.max_distance
    reloads = (terms.reload, terms.capacity) if terms.reloads else None
    return *key, reloads, (terms.costs, objective.idle_weight(vehicle)) if objective.cost_weight else None


def _in_load_units(shares: Floats) -> Floats:
    """Round shares of a limit down to whole units, of which the limit has FULL."""
    return np.floor(np.minimum(shares, 1) * FULL)


def _finite(matrix: Floats) -> Floats:
    return np.where(matrix < math.inf, matrix, 0)
