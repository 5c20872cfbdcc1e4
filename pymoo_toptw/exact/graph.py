"""The graph of some interchangeable vehicles. Each of their feasible routes is a path through it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..model.checks import Floats, Mask

if TYPE_CHECKING:
    from .legs import Roads
    from .relations import Relations
    from .reload_calls import ReloadCalls
    from .route_costs import RouteCosts

Indices = NDArray[np.intp]
Words = NDArray[np.uint64]
Route = tuple[int, ...]

START, END = -2, -1  # The depots are the last two nodes.
# A load packs LANES amounts into one 64-bit word. Each is scaled so that its limit is FULL.
LANES, FULL = 4, 0x7FFF
ARC_FIELDS = ("tail", "head", "leg", "earliest", "latest", "load")


class TooLarge(Exception):
    """The graphs or the rows would take too much time or memory."""


@dataclass(frozen=True, eq=False)
class Graph:
    """All graphs of a problem have the same nodes: its stops, then the start and the end.

    Attributes:
        vehicles: The routes of the fleet that use this graph.
        windows: A row per window, sorted by node and then by time.
        owner: The node of each window. Every node has at least one window.
        service: The service time of each node.
        tail, head, leg, load: An entry per arc, sorted by `cost`. The load includes what the head uses.
        earliest, latest: Per arc, the earliest departure from its tail and the latest arrival at its head.
        relations, roads, costs, reloads: Each is None if the problem or the vehicles have none. With `roads`,
            `leg` is only a lower bound.
    """

    vehicles: tuple[int, ...]
    windows: Floats
    owner: Indices
    service: Floats
    tail: Indices
    head: Indices
    leg: Floats
    earliest: Floats
    latest: Floats
    load: Words
    relations: Relations | None = None
    roads: Roads | None = None
    costs: RouteCosts | None = None
    reloads: ReloadCalls | None = None

    def __len__(self) -> int:
        return len(self.service)

    @property
    def start(self) -> int:
        return len(self) + START

    @property
    def end(self) -> int:
        return len(self) + END

    @property
    def horizon(self) -> float:
        return float(self.windows[END, 1])

    @cached_property
    def served(self) -> Mask:
        """Whether each stop has both an incoming and an outgoing arc."""
        degrees = [np.bincount(ends, minlength=len(self)) for ends in (self.head, self.tail)]
        return np.all(degrees, axis=0)[:START]

    @cached_property
    def has_arc(self) -> Mask:
        matrix = np.zeros((len(self), len(self)), dtype=bool)
        matrix[self.tail, self.head] = True
        return matrix

    @cached_property
    def cost(self) -> Floats:
        """Per arc, the least time from leaving its tail to starting at its head, with unavoidable waiting."""
        opens = self.windows[np.searchsorted(self.owner, self.head), 0]
        closes = self.windows[np.searchsorted(self.owner, self.tail, "right") - 1, 1]
        return np.maximum(self.leg, opens - closes - self.service[self.tail])

    @property
    def shares(self) -> Floats:
        """Per lane of the loads and per arc, the share of the limit that the arc uses."""
        return np.array([self.load >> np.uint64(16 * lane) & np.uint64(FULL) for lane in range(LANES)]) / FULL

    @cached_property
    def mirrored(self) -> Graph:
        """The graph with arcs reversed and times negated, on which forward labelling runs backwards."""
        order = np.lexsort((-np.arange(len(self.owner)), self.owner))
        windows = -self.windows[order, ::-1] - self.service[self.owner, None]
        return replace(
            self,
            windows=windows,
            tail=self.head,
            head=self.tail,
            earliest=-self.latest,
            latest=-self.earliest,
        )

    @cached_property
    def by_head(self) -> Indices:
        """The indices of the arcs, sorted by their heads."""
        return np.argsort(self.head.astype(np.int16), kind="stable")

    @cached_property
    def first_window(self) -> Indices:
        """The first row of `windows` for each node, and then the number of rows."""
        return np.searchsorted(self.owner, np.arange(len(self) + 1))

    @property
    def least_prices(self) -> Floats:
        """Per arc, the least that a route pays for it."""
        return self.costs.of_arcs(self) if self.costs else np.zeros(len(self.tail))

    @property
    def counts_waits(self) -> bool:
        return self.costs is not None and self.costs.wait_lane is not None

    @property
    def needs_the_clock(self) -> bool:
        """Whether legs or costs depend on the clock, so that only forward labels are exact."""
        return bool(self.roads or self.counts_waits or (self.costs and self.costs.late_cost.any()))

    @property
    def idle_cost(self) -> float:
        """What a vehicle pays without stops, and so saves on a route with stops."""
        return self.costs.idle if self.costs else 0.0

    def start_of(self, node: int, arrival: float) -> float:
        """Return when one visit starts, or infinity if the arrival misses the last window."""
        own = self.windows[self.first_window[node] : self.first_window[node + 1]].tolist()
        return next((max(arrival, opens) for opens, closes in own if arrival <= closes), math.inf)

    def keep(self, arcs: Mask | Indices) -> Graph:
        """Return the graph with only these arcs."""
        return replace(self, **{name: getattr(self, name)[arcs] for name in ARC_FIELDS})

    def among(self, stops: Mask) -> Graph:
        """Return the graph with only the arcs between these stops and the depots."""
        nodes = np.r_[stops, True, True]
        return self.keep(nodes[self.tail] & nodes[self.head])

    def cheapest(self, count: int) -> Mask:
        """Mark the depots' arcs, and the `count` cheapest arcs into and out of each stop."""
        chosen = (self.tail == self.start) | (self.head == self.end)
        for ends in (self.head, self.tail):
            order = np.argsort(ends.astype(np.int16), kind="stable")
            rank = np.arange(len(order)) - np.searchsorted(ends[order], ends[order])
            chosen[order[rank < count]] = True
        return chosen


def padded(routes: list[Route], nodes: int, width: int = 0) -> NDArray[np.int16]:
    """Return a table with a row per route: its stops, followed by the end node at least once."""
    table = np.full((len(routes), max(width, 1 + max(map(len, routes), default=0))), nodes + END, np.int16)
    for row, route in zip(table, routes, strict=True):
        row[: len(route)] = route
    return table


def predecessors(routes: NDArray[np.int16], nodes: int) -> NDArray[np.int16]:
    """Return the node before each entry of a table of padded routes."""
    return np.c_[np.full(len(routes), nodes + START, np.int16), routes[:, :-1]]


def all_arcs(graphs: list[Graph]) -> tuple[Indices, Indices, Indices]:
    """Return, for the arcs of all graphs, the index of the graph, the tail and the head."""
    kind = np.repeat(np.arange(len(graphs)), [len(graph.tail) for graph in graphs])
    return kind, np.concatenate([g.tail for g in graphs]), np.concatenate([g.head for g in graphs])
