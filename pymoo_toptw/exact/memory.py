"""The memory of ng-routes (Baldacci, Mingozzi and Roberti 2011).

A path remembers a stop while it stays among the nodes that have the stop in their neighbourhood. It may not
return to a stop that it remembers. These routes include all feasible ones, and are far easier to search.
Neighbourhoods grow where the linear program uses a cycle.

The stops of a cluster, of which a route visits at most one, are remembered as one stop: the cluster's first.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..model.checks import Mask
from .graph import START, Graph, Indices, Words

BITS = 64
SHORT = 5  # Cycles of up to so many stops are forbidden first.


class Memory:
    """Immutable ng-neighbourhoods. Stops that are in no common one share a bit, so a memory is one word.

    Attributes:
        bits: The bit of each node.
        shared: For each pair of nodes, the bits of the stops that are in both neighbourhoods.
    """

    def __init__(self, neighbourhoods: Mask, cluster: Indices | None = None) -> None:
        """If `neighbourhoods[j, k]`, a path at j still remembers k, unless no bit is left for k."""
        self._neighbourhoods = neighbourhoods
        self._cluster = np.arange(len(neighbourhoods)) if cluster is None else cluster
        self.bits = _colours(neighbourhoods)[self._cluster]
        self.shared: Words = np.zeros(neighbourhoods.shape, dtype=np.uint64)
        for stop in np.flatnonzero(self.bits):
            nodes = np.flatnonzero(neighbourhoods[:, stop])
            self.shared[nodes[:, None], nodes] |= self.bits[stop]

    @classmethod
    def none(cls, nodes: int) -> "Memory":
        return cls(np.zeros((nodes, nodes), dtype=bool))

    @classmethod
    def of_neighbours(cls, graphs: Sequence[Graph], count: int) -> "Memory":
        """Give each stop a neighbourhood of itself and the `count` stops with the shortest round trips."""
        size = len(graphs[0])
        cost = np.full((size, size), math.inf)
        for graph in graphs:
            cost[graph.tail, graph.head] = np.minimum(cost[graph.tail, graph.head], graph.cost)
        cycle = cost + cost.T + graphs[0].service
        cluster = graphs[0].relations.cluster if graphs[0].relations else np.arange(size)
        for stop in np.flatnonzero(cluster != np.arange(size)):
            cycle[:, cluster[stop]] = np.minimum(cycle[:, cluster[stop]], cycle[:, stop])
            cycle[:, stop] = math.inf
        nearest = np.argsort(cycle, axis=1, kind="stable")[:, :count]
        neighbourhoods = np.zeros((size, size), dtype=bool)
        np.put_along_axis(
            neighbourhoods, nearest, np.take_along_axis(cycle, nearest, axis=1) < math.inf, axis=1
        )
        neighbourhoods[np.arange(size + START), cluster[:START]] = True
        return cls(neighbourhoods, cluster)

    def grown(self, routes: Iterable[Sequence[int]]) -> "Memory | None":
        """Return a memory that forbids the shortest cycles of these routes, or None if they have none."""
        cycles = [
            (k, cycle)
            for route in routes
            for k, cycle in _cycles(route, self._cluster)
            if not self._neighbourhoods[cycle, k].all()
        ]
        if not cycles:
            return None
        longest = max(SHORT, 2 * min(len(cycle) for _, cycle in cycles))
        neighbourhoods = self._neighbourhoods.copy()
        for stop, cycle in cycles:
            neighbourhoods[cycle, stop] |= len(cycle) <= longest
        return Memory(neighbourhoods, self._cluster)

    def allows(self, routes: NDArray[np.int16]) -> Mask:
        """Return, per padded route, whether it never returns to a stop that it remembers."""
        known, clashes = np.zeros((2, len(routes)), dtype=np.uint64)
        for before, node in zip(routes.T, routes.T[1:], strict=False):
            known = (known | self.bits[before]) & self.shared[before, node]
            clashes |= known & self.bits[node]
        return clashes == 0


def _cycles(route: Sequence[int], cluster: Indices) -> Iterator[tuple[int, list[int]]]:
    """Yield each stop that a route returns to, with the stops between the two visits."""
    last: dict[int, int] = {}
    for place, stop in enumerate(cluster[list(route)].tolist()):
        if stop in last:
            yield stop, list(route[last[stop] + 1 : place])
        last[stop] = place


def _colours(neighbourhoods: Mask) -> Words:
    """Colour the stops greedily, so that those of one neighbourhood differ. A stop without a bit gets 0."""
    taken = [0] * len(neighbourhoods)  # These are the bits in use in each node's neighbourhood.
    bits = [0] * len(neighbourhoods)
    for stop in np.argsort(-neighbourhoods.sum(axis=0), kind="stable").tolist():
        nodes, used = np.flatnonzero(neighbourhoods[:, stop]).tolist(), 0
        for node in nodes:
            used |= taken[node]
        bits[stop] = ~used & (used + 1) & (2**BITS - 1) if nodes else 0
        for node in nodes:
            taken[node] |= bits[stop]
    return np.array(bits, dtype=np.uint64)
