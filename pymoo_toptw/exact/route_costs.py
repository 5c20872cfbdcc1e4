"""The data from which the labelling kernel bounds what a path costs, in the unit of the weights."""

from dataclasses import dataclass

import numpy as np

from ..model.checks import Floats
from .graph import Graph


@dataclass(frozen=True, eq=False)
class RouteCosts:
    """The costs of the vehicles of one graph. A matrix has an entry per tail and head, which is finite.

    Attributes:
        price: The matrix of what an arc costs in distance, travel, service and the visit at its head. An
            arc from the start includes the fixed cost.
        leg: The matrix of the arcs' times.
        due, late_cost: Per node, when a visit begins to be late, and what that costs per unit of time.
        wait_cost: The cost per unit of waiting.
        wait_lane: The lane of the loads in which a path keeps what tells its waits, or None if it has none.
        overtime: A row (after, rate) for each step, in the units of the lane that counts the duration.
        work_lane, work_unit: That lane, and the time that one of its units stands for.
        most_work: A duration in that unit beyond which paths need not be told apart.
        idle: What a vehicle pays that must drive and has no stops. A route with stops saves this.
    """

    price: Floats
    leg: Floats
    due: Floats
    late_cost: Floats
    wait_cost: float
    wait_lane: int | None
    overtime: Floats
    work_lane: int
    work_unit: float
    most_work: int
    idle: float

    def of_arcs(self, graph: Graph) -> Floats:
        """Return each arc's price, plus the lateness and the waiting that no route over it can avoid."""
        starts = np.maximum(graph.earliest + graph.leg, graph.windows[graph.first_window[graph.head], 0])
        lateness = self.late_cost[graph.head] * np.maximum(starts - self.due[graph.head], 0)
        waits = (graph.cost - graph.leg) * (graph.tail != graph.start) * (self.wait_lane is not None)
        return self.price[graph.tail, graph.head] + lateness + self.wait_cost * waits
