"""Where a route could call at its depot to reload.

The graphs have no node for a call. An arc stands for the direct leg and for the one with a call, and takes
the least time and cost of the two. So a path becomes a route only once its calls are placed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.checks import Floats
from .graph import Graph, Route


class Progress(NamedTuple):
    """The beginning of a route, up to and with one stop.

    Attributes:
        visits: The number of its stops.
        calls: The positions of the stops that follow a call.
        start: When the last visit starts.
        extra: What it costs beyond the same part of the path.
        peak: The most that was aboard on the last trip, if that ends here.
        returns: The returns that are aboard.
        carried: The loads of the open pairs.
    """

    visits: int = 0
    calls: tuple[int, ...] = ()
    start: float = 0.0
    extra: float = 0.0
    peak: float = 0.0
    returns: float = 0.0
    carried: float = 0.0


@dataclass(frozen=True, eq=False)
class ReloadCalls:
    """The reloads of the vehicles of one graph.

    Attributes:
        times: The most calls on a route.
        capacity: The most that may be aboard, with slack.
        legs: Two matrices of times, for the direct leg and for that with a call.
        extra_prices: The same for what each costs in distance and travel beyond the cheaper one.
        goods: A row per node with its demand, its returns, and what it adds to the loads of open pairs.
    """

    times: float
    capacity: float
    legs: list[Floats]
    extra_prices: list[Floats]
    goods: Floats

    def placements(
        self, graph: Graph, path: Route, goes_on: Callable[[float], bool]
    ) -> Iterator[tuple[int, ...]]:
        """Yield every placement of calls that the relaxed times and the loads allow, the latest calls first.

        A placement lists the positions of the stops that follow a call. `goes_on` gets a lower bound on what
        a partial placement costs beyond the path, and returns whether to complete it.
        """
        nodes = (graph.start, *path, graph.end)
        soonest = [0.0]
        for tail, head in pairwise(nodes):
            arrival = soonest[-1] + graph.service[tail] + min(legs[tail, head] for legs in self.legs)
            soonest.append(graph.start_of(head, arrival))
        stack = [Progress()]
        while stack:
            if not goes_on((progress := stack.pop()).extra):
                continue
            if (k := progress.visits) > len(path):
                yield progress.calls
                continue
            for calls in (True, False) if len(progress.calls) < self.times else (False,):
                if extended := self._extended(graph, progress, nodes[k], nodes[k + 1], soonest[k + 1], calls):
                    stack.append(extended)

    def _extended(
        self, graph: Graph, so_far: Progress, tail: int, head: int, soonest: float, calls: bool
    ) -> Progress | None:
        """Add a node, after a call or without one. Return None if it is too late or overloads the vehicle."""
        start = graph.start_of(head, so_far.start + graph.service[tail] + self.legs[calls][tail, head])
        demand, returned, picked_up = self.goods[head].tolist()
        peak, returns = (so_far.carried, 0.0) if calls else (so_far.peak, so_far.returns)
        returns, carried = returns + returned, so_far.carried + picked_up
        peak = max(peak + demand, returns + carried)  # The demand is aboard from the trip's beginning.
        if start == np.inf or peak > self.capacity:
            return None
        extra = so_far.extra + self.extra_prices[calls][tail, head]
        if graph.costs:
            extra += graph.costs.late_cost[head] * max(start - max(soonest, graph.costs.due[head]), 0)
        positions = (*so_far.calls, so_far.visits) if calls else so_far.calls
        return Progress(so_far.visits + 1, positions, start, extra, peak, returns, carried)
