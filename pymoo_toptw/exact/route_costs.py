"""A lower bound on what a path of a graph costs, in the unit of the weights."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..model.checks import Floats
from .graph import Graph, Indices, predecessors


@dataclass(frozen=True, eq=False)
class RouteCosts:
    """The costs of the vehicles of one graph. A matrix has an entry per tail and head, which is finite.

    The labelling kernel charges the same costs, one arc at a time.

    Attributes:
        price: The matrix of what an arc costs in distance, travel and duration. An arc from the start
            includes the fixed cost.
        leg: The matrix of the arcs' times.
        work: The matrix of what an arc adds to the duration, in the units of a load.
        work_lane: The lane of the loads that counts the duration.
        overtime: A row (after, rate) for each step, in the units of `work`.
        due, late_cost: Per node, when a visit begins to be late, and what that costs per unit of time.
        idle: What a vehicle pays that must drive and has no stops. A route with stops saves this.
    """

    price: Floats
    leg: Floats
    work: Floats
    work_lane: int
    overtime: Floats
    due: Floats
    late_cost: Floats
    idle: float

    def of_routes(self, graph: Graph, routes: NDArray[np.int16]) -> Floats:
        """Return the cost of each padded route."""
        costs, work, clock = np.zeros((3, len(routes)))
        has_lateness = self.late_cost.any()
        for tails, heads in zip(predecessors(routes, len(graph)).T, routes.T, strict=True):
            costs += self.price[tails, heads]
            work += self.work[tails, heads]
            if has_lateness:
                clock = graph.starts(heads, clock + graph.service[tails] + self.leg[tails, heads])
                costs += self.lateness(heads, clock)
        for after, rate in self.overtime:
            costs += rate * np.maximum(work - after, 0)
        return costs

    def of_arcs(self, graph: Graph) -> Floats:
        """Return each arc's price, plus the lateness at its head that no route over it can avoid."""
        starts = graph.starts(graph.head, graph.earliest + graph.leg)
        return self.price[graph.tail, graph.head] + self.lateness(graph.head, starts)

    def lateness(self, nodes: Indices | NDArray[np.int16], starts: Floats) -> Floats:
        """Return what it costs to start visits to these nodes at these times."""
        return self.late_cost[nodes] * np.maximum(starts - self.due[nodes], 0)
