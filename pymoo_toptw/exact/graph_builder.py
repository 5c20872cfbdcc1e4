"""Build the graph of some interchangeable vehicles, with its loads and its costs."""

import math
from dataclasses import replace

import numpy as np

from ..model import Fleet
from ..model.checks import Floats
from ..model.vehicle import Terms
from .graph import END, FULL, LANES, START, Graph, Indices
from .legs import Legs, least, roads, ways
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
        self._roads = roads(fleet, terms, self._nodes)
        times = [self._roads.longest] if self._roads else [legs.time for legs in self._ways]
        longest = np.max([_finite(time).max(axis=1) for time in times], axis=0)
        self._horizon = horizon = min(windows[:, 0].max() + (longest + self._service).sum(), hours.closes)
        offset = max(fleet.terms[k].opens + sum(b.duration for b in fleet.terms[k].breaks) for k in vehicles)
        self._slack = SLACK * (offset + max(horizon, 0.0))
        windows[:, 1] = np.maximum(np.minimum(windows[:, 1], horizon), windows[:, 0]) + self._slack
        self._opens = np.array([own[0][0] for own in per_node])
        self._closes = windows[np.searchsorted(self._owner, np.arange(len(self._nodes)), "right") - 1, 1]

        steps = terms.costs.overtime if objective.cost_weight else ()
        self._overtime = [(after, rate) for after, rate in steps if rate and after < min(horizon, hours.work)]
        self._work_limit = with_slack(min(hours.work, horizon)) + self._slack
        self._wage = terms.costs.per_duration * objective.cost_weight
        can_wait = horizon > 0 and (self._roads or windows[:, 0].max() > 0)
        self._counts_waits = bool(can_wait and (self._wage or self._overtime))
        has_work = hours.work < math.inf or bool(self._overtime)
        taken = has_work, terms.max_travel < math.inf, terms.max_distance < math.inf, self._counts_waits
        self.free_lanes = LANES - sum(taken)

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
            # The cast rounds down.
            load |= (np.minimum(share, 1) * FULL).astype(np.uint64) << np.uint64(16 * lane)
            fits &= share <= 1
        arcs = tail, head, legs.time[tail, head], leaves[tail], self._closes[head], load
        graph = Graph(
            tuple(self._vehicles), self._windows, self._owner, service, *arcs, relations, self._roads
        )
        order = np.argsort(graph.cost, kind="stable")
        costs = self._costs(legs, work_lane=len(limits), wait_lane=len(shares))
        return replace(graph.keep(order[fits[order]]), costs=costs, reloads=self._reload_calls())

    def _shares_of_legs(self, legs: Legs, tail: Indices, head: Indices) -> list[Floats]:
        """Return what share each arc takes of the limits on work, on travel and on distance."""
        terms, shares = self._terms, []
        if self._overtime or self._hours.work < self._horizon:
            shares.append((legs.time[tail, head] + self._service[head]) / self._work_limit)
        if terms.max_travel < self._horizon:
            shares.append(legs.travel[tail, head] / (with_slack(terms.max_travel) + self._slack))
        if terms.max_distance < math.inf:
            with np.errstate(over="ignore"):
                shares.append(legs.distance[tail, head] / max(with_slack(terms.max_distance), math.ulp(0)))
        return shares

    def _costs(self, legs: Legs, work_lane: int, wait_lane: int) -> RouteCosts | None:
        weight, unit = self._objective.cost_weight, self._work_limit / FULL
        late_cost = np.r_[self._instance.late_cost[self._nodes[:START]], 0, 0] * weight
        if not (weight and (self._terms.costs or late_cost.any())):
            return None
        price = np.min(self._road_prices(), axis=0) + self._wage * (_finite(legs.time) + self._service)
        price[START] += self._terms.costs.fixed * weight
        price += self._terms.costs.of_visits(len(self._instance))[self._nodes] * weight
        steps = [((after + self._slack) / unit, rate * weight * unit) for after, rate in self._overtime]
        return RouteCosts(
            price=np.ascontiguousarray(_finite(price)),
            leg=np.ascontiguousarray(_finite(legs.time)),
            due=np.r_[self._hours.due, 0, 0] + self._slack,
            late_cost=late_cost,
            wait_cost=self._wage,
            wait_lane=wait_lane if self._counts_waits else None,
            overtime=np.reshape(steps, (-1, 2)).astype(float),
            work_lane=work_lane,
            work_unit=unit,
            most_work=FULL if self._hours.work < self._horizon else math.ceil(max(steps, default=[0])[0]),
            idle=self._objective.idle_weight(self._vehicles[0]),
        )

    def _road_prices(self) -> list[Floats]:
        """Return, for each way, what its legs cost in distance and travel. A missing leg costs infinity."""
        costs, prices = self._terms.costs, []
        for time, travel, distance in self._ways:
            price = costs.per_distance * _finite(distance) + costs.per_travel * _finite(travel)
            prices.append(np.where(time < math.inf, price * self._objective.cost_weight, math.inf))
        return prices

    def _reload_calls(self) -> ReloadCalls | None:
        """Return what tells where a path must reload. It counts only the first dimension of the loads."""
        if not (terms := self._terms).reloads:
            return None
        goods = np.column_stack(self._instance.goods[0])[self._nodes]
        goods[START:] = 0
        prices = self._road_prices()
        extra = [own - _finite(np.min(prices, axis=0)) for own in prices]
        times = [way.time for way in self._ways]
        return ReloadCalls(terms.reloads, with_slack(terms.capacities[0]), times, extra, goods)


def graph_key(objective: Objective, terms: Terms, vehicle: int) -> tuple[object, ...]:
    """Return the terms that vehicles must have in common to share a graph, apart from hours and limits."""
    key = terms.start, terms.end, terms.speed_factor, terms.profile, terms.max_travel, terms.max_distance
    reloads = (terms.reload, terms.capacity) if terms.reloads else None
    return *key, reloads, (terms.costs, objective.idle_weight(vehicle)) if objective.cost_weight else None


def _finite(matrix: Floats) -> Floats:
    return np.where(matrix < math.inf, matrix, 0)
