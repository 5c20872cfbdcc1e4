"""Shortest paths from and to the depots. Unless travel is metric, they may lead through other stops."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .checks import Floats, Mask
from .distances import is_symmetric

if TYPE_CHECKING:
    from .fleet import Fleet
    from .vehicle import Terms

# One search reads the whole matrix. If a search per depot would read more entries than this in all, the
# depots share one search from the nearest of them. That still gives lower bounds, but weaker ones.
MAX_ENTRIES_FOR_DEPOTS = 5 * 10**8
BATCH = 32  # Dijkstra's algorithm scans this many nodes in one array operation.


class DepotLegs(NamedTuple):
    """The times or the distances between each node and one vehicle's depots.

    Attributes:
        out: The direct leg from the start.
        home: The direct leg to the end, which is 0 on an open route.
        least_out: A lower bound on any path from the start.
        least_home: A lower bound on any path to the end.
    """

    out: Floats
    home: Floats
    least_out: Floats
    least_home: Floats

    @property
    def short_cut(self) -> Mask:
        """Whether a path through other stops may be shorter than one of the direct legs."""
        return (self.least_out < self.out) | (self.least_home < self.home)


class ShortestPaths:
    """Shortest paths through a fleet's customers and the depots at which it reloads, on one matrix.

    Args:
        fleet: The depots and the customers.
        matrix: The travel times or the distances.
        pace: A visit on the way adds its service times this to a path.

    Attributes:
        reverse: The matrix for searching backwards, from the end of a path.
    """

    def __init__(self, fleet: Fleet, matrix: Floats, pace: float = 0.0) -> None:
        instance, own = fleet.instance, matrix is fleet.instance.travel
        self.matrix, self.pace, self._metric = matrix, pace, own and instance.metric
        symmetric = not self._metric and (instance.symmetric if own else is_symmetric(matrix))
        self.reverse = matrix if symmetric else matrix.T
        self._stop_cost = np.where(fleet.is_customer, instance.service * pace, math.inf)
        for reload in (terms.reload for terms in fleet.kinds if terms.reloads):
            self._stop_cost[reload.at] = min(self._stop_cost[reload.at], reload.duration * pace)
        self._from = self._per_depot({terms.start for terms in fleet.kinds}, matrix, matrix)
        ends = {terms.end for terms in fleet.kinds if terms.end is not None}
        reuse = symmetric and ends <= self._from.keys()
        self._to = self._from if reuse else self._per_depot(ends, matrix.T, self.reverse)

    def to(self, node: int) -> Floats:
        """Return the length of the shortest path from each node to this one."""
        return self._search(self.matrix[:, node], self.reverse)

    def depot_legs(self, terms: Terms, speed: float = 1.0) -> DepotLegs:
        """Return the legs between each node and the depots of a vehicle, divided by a speed."""
        matrix = self.matrix
        out, least_out = matrix[terms.start] / speed, self._from[terms.start] / speed
        if terms.end is None:
            return DepotLegs(out, np.zeros(len(out)), least_out, np.zeros(len(out)))
        return DepotLegs(out, matrix[:, terms.end] / speed, least_out, self._to[terms.end] / speed)

    def _per_depot(self, depots: set[int], direct: Floats, matrix: Floats) -> dict[int, Floats]:
        if self._metric or not depots:
            return {depot: direct[depot] for depot in depots}
        if len(depots) * len(direct) ** 2 > MAX_ENTRIES_FOR_DEPOTS:
            return dict.fromkeys(depots, self._search(direct[list(depots)].min(axis=0), matrix))
        return {depot: self._search(direct[depot], matrix) for depot in depots}

    def _search(self, labels: Floats, matrix: Floats) -> Floats:
        def onward(nodes: NDArray[np.intp], lengths: Floats) -> Floats:
            rows = matrix[nodes]
            rows += lengths
            return rows

        return labels if self._metric else dijkstra(labels, self._stop_cost.__add__, onward)


def shortest_paths(fleet: Fleet, matrix: Floats, pace: float = 0.0) -> ShortestPaths:
    """Return a fleet's paths on one of its instance's matrices. They are searched only once."""
    for paths in fleet.searched_paths:
        if paths.matrix is matrix and paths.pace == pace:
            return paths
    fleet.searched_paths.append(ShortestPaths(fleet, matrix, pace))
    return fleet.searched_paths[-1]


def dijkstra(
    labels: Floats,
    after_visit: Callable[[Floats], Floats],
    onward: Callable[[NDArray[np.intp], Floats], Floats],
) -> Floats:
    """Return the least label with which each node can be reached, given the labels of the direct legs.

    `after_visit` maps the labels on arriving at the nodes to those on leaving them. `onward` maps some nodes
    and a column of their labels to a row each, with the labels on arriving at all nodes from there. Nodes are
    scanned in batches, and again if their label falls.
    """
    scanned = np.full(len(labels), math.inf)
    while len(pending := np.flatnonzero((after := after_visit(labels)) < scanned)):
        if len(pending) > BATCH:
            pending = pending[np.argpartition(after[pending], BATCH)[:BATCH]]
        scanned[pending] = after[pending]
        labels = np.minimum(labels, onward(pending, after[pending, None]).min(axis=0))
    return labels
