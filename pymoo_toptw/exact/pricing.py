"""Pricing with the labelling kernel: the best routes of a graph at given duals, and the arcs they use."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core.core.deadline import Deadline
from .._core.exact.labelling import Labeller
from ..model.checks import Floats
from .graph import START, Graph, Route
from .memory import Memory
from .subset_rows import Cuts, as_words

MAX_BYTES = 400 * 2**20  # Labels may take this much memory.
LOAD_PRICES = 3  # `profit_bound` tries this many prices.
FORWARD, BACKWARD = 0, 1
ARC = np.dtype(  # This is the struct `Arc` of cython_core/exact/labels.pxd.
    [
        *((name, np.intc) for name in ("tail", "cursor")),
        *((name, float) for name in ("next_arrival", "leg", "earliest", "latest", "price")),
        *((name, np.uint64) for name in ("shared", "load")),
    ]
)


class Prices(NamedTuple):
    """A route earns the profit of each node, and pays a cut's dual for each pair of that cut's stops."""

    profit: Floats
    cuts: Cuts
    cut_duals: Floats

    @classmethod
    def plain(cls, profit: Floats) -> "Prices":
        return cls(profit, Cuts.none(len(profit)), np.zeros(0))


class Layout:
    """One direction of a graph, as the kernel reads it."""

    def __init__(self, graph: Graph, memory: Memory, prices: Floats | None) -> None:
        order, nodes = graph.by_head, np.arange(len(graph) + 1)
        tail, head = graph.tail[order], graph.head[order]
        self.head, self.windows, self.service = head, graph.windows.ravel(), graph.service
        self.first_window = graph.first_window.astype(np.intc)
        self.first_arc = np.searchsorted(head, nodes).astype(np.intc)
        self.arcs = np.zeros(len(order), dtype=ARC)
        for name in ("tail", "leg", "earliest", "latest", "load"):
            self.arcs[name] = getattr(graph, name)[order]
        if prices is not None:
            self.arcs["price"] = prices[order]
        self.arcs["shared"] = memory.shared[tail, head]
        legs = np.r_[np.where(tail < len(graph) + START, self.arcs["leg"], math.inf), math.inf]
        # A node without arcs may get any value.
        self.nearest = np.minimum.reduceat(legs, self.first_arc[:-1])


class Pricer:
    """Searches the ng-routes of one graph. Its methods raise LimitReached if time or memory runs out."""

    def __init__(self, graph: Graph, memory: Memory, halfway: float = 0.5) -> None:
        self.graph, self.memory = graph, memory
        self.halfway = halfway  # Forward and backward labels meet at this share of the horizon.
        costs = graph.costs
        self._layouts = (
            Layout(graph, memory, costs.price[graph.tail, graph.head] if costs else None),
            Layout(graph.mirrored, memory, graph.least_prices if costs else None),
        )

    def best_routes(
        self, prices: Prices, min_profit: float, count: int, deadline: Deadline, margin: float = 0
    ) -> list[tuple[float, Route]]:
        """Return up to `count` routes that earn `min_profit`. With no `margin`, the best of all is first."""
        labeller, halfway = self.labeller(prices), self.halfway * self.graph.horizon
        if self.graph.needs_the_clock:
            halfway = math.inf
        forward = labeller.label(FORWARD, halfway, deadline, margin=margin)
        backward = labeller.label(BACKWARD, -halfway, deadline, margin=margin)
        self.halfway += 0.2 * self.halfway * (1 - self.halfway) * (backward - forward) / (backward + forward)
        return labeller.best_routes(min_profit, count, deadline)

    def profit_bound(self, prices: Prices, known: float, deadline: Deadline) -> float:
        """Bound the profit of the best route, with a Lagrangian price on its load in place of the limit.

        That needs far fewer labels, and so does leaving out the cost of waiting. Any price gives a bound.
        Each route found gives a line over the prices, and the next price is where the lines of a light and
        an overloaded route cross.
        """
        graph, shares = self.graph, np.zeros((len(self.graph),) * 2)
        shares[graph.tail, graph.head] = max(graph.shares, key=np.sum)
        costs = graph.costs and replace(graph.costs, wait_lane=None)
        without_loads = Pricer(
            replace(graph, load=np.zeros_like(graph.load), costs=costs), self.memory, self.halfway
        )
        own_prices = [layout.arcs["price"].copy() for layout in without_loads._layouts]
        # `lines` has the last line of an overloaded route under True, and that of a light one under False.
        lines, price, most = {False: (0.0, 1.0)}, 0.7 * known, math.inf
        for _ in range(LOAD_PRICES if shares.any() else 1):
            for own, layout, matrix in zip(
                own_prices, without_loads._layouts, (shares, shares.T), strict=True
            ):
                layout.arcs["price"] = own + price * matrix[layout.arcs["tail"], layout.head]
            profit, route = max(without_loads.best_routes(prices, 0, 1, deadline), default=(0.0, ()))
            most = min(most, profit + price * bool(shares.any()))
            load = shares[(graph.start, *route), (*route, graph.end)].sum()
            lines[bool(load > 1)] = profit + price * load, 1 - load
            (light, rise), (heavy, fall) = lines[False], lines.get(True, (0, 0))
            price = max((heavy - light) / (rise - fall), 0) if fall else price / 2
        return most

    def completion_bounds(self, prices: Prices, deadline: Deadline, share: float = 1) -> Labeller:
        """Return a kernel with all backward labels, which bound what the rest of any path can earn."""
        labeller = self.labeller(prices, share)
        labeller.label(BACKWARD, math.inf, deadline)
        return labeller

    def without_useless_arcs(self, prices: Prices, min_profit: float, deadline: Deadline) -> Graph:
        """Keep only the arcs, and the times on them, that routes with at least `min_profit` use."""
        graph, labeller, times = self.graph, self.completion_bounds(prices, deadline), []
        for side, order in ((FORWARD, graph.by_head), (BACKWARD, graph.mirrored.by_head)):
            labeller.label(side, math.inf, deadline, min_profit)
            first = np.empty(len(order))
            first[order] = labeller.first_departures(side, min_profit, deadline)
            times.append(first)
        earliest, latest = np.maximum(graph.earliest, times[0]), np.minimum(graph.latest, -times[1])
        return replace(graph, earliest=earliest, latest=latest).keep(
            np.isfinite(earliest) & np.isfinite(latest)
        )

    def labeller(self, prices: Prices, share: float = 1) -> Labeller:
        """Return a kernel without labels, which may use this share of the memory."""
        labeller = Labeller(*self._layouts, self.memory.bits, int(share * MAX_BYTES))
        charged = prices.cut_duals > 0
        cuts = prices.cuts.only(charged)
        profit = prices.profit
        if self.graph.roads:
            labeller.set_traffic(self.graph.roads)
        if costs := self.graph.costs:
            labeller.set_costs(costs)
            profit = np.r_[profit[:START], costs.idle, 0]
        labeller.set_duals(profit, prices.cut_duals[charged], as_words(cuts.member), as_words(cuts.scope))
        return labeller


def cost_function(graph: Graph) -> Callable[[NDArray[np.int16]], Floats]:
    """Return the function that gives what pricing charges for each row of a table of padded routes."""
    if not graph.costs:
        return lambda routes: np.zeros(len(routes))
    pricer = Pricer(graph.keep(np.arange(0)), Memory.none(len(graph)))
    labeller = pricer.labeller(Prices.plain(np.zeros(len(graph))))
    return lambda routes: labeller.costs_of(np.ascontiguousarray(routes))


def tightened(graph: Graph, deadline: Deadline) -> Graph:
    """Return the graph without the arcs that no path can use in time."""
    pricer = Pricer(replace(graph, costs=None), Memory.none(len(graph)))
    useful = pricer.without_useless_arcs(Prices.plain(np.zeros(len(graph))), 0, deadline)
    return replace(useful, costs=graph.costs)
