"""The graph that one kind of vehicle travels on, with its windows tightened and its dead arcs removed."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..model import Fleet
from ..model.checks import Floats
from ..model.fleet import Terms
from ..model.rules import TOLERANCE, Limit

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

SOURCE, SINK = 0, 1
# HiGHS sees times and loads from 0 to SPAN in whole TICKs, whatever their scale in the instance.
SPAN, TICK = 2.0**7, 2.0**-13
HUGE = 1e200  # beyond any sum of an instance's times, and safe from overflow


def stretched(limit: Limit) -> Limit:
    """A limit with room for the model's tolerance, and for sums that are taken in another order."""
    return limit * (1 + 10 * TOLERANCE)


def on_grid(values: Floats, span: float) -> Floats:
    """Rescale so that `span` becomes SPAN, and round down to a tick. What fitted before still fits."""
    return np.floor(values / (span or 1.0) * (SPAN / TICK)) * TICK


class Cut(NamedTuple):
    """An inequality over the arcs and nodes with these keys: their weighted use is at most `limit`."""

    keys: Indices
    weights: Floats
    limit: float = 0


@dataclass(frozen=True)
class Network:
    """A node for the start, one for the end, and one for each window of each customer.

    Attributes:
        vehicles: The alike vehicles that share the network, by their place in the fleet.
        stop: Per node, its number in the instance.
        early, late: Per node, the bounds on the start of service.
        load: Per node, its demand out of a capacity of SPAN. All are 0 where capacity cannot bind.
        tail, head: Per arc, its nodes.
        time: Per arc, the least time between the starts of the two services.
        cuts: What is known to hold for the routes that are sought.
    """

    vehicles: list[int]
    stop: Indices
    early: Floats
    late: Floats
    load: Floats
    tail: Indices
    head: Indices
    time: Floats
    cuts: tuple[Cut, ...] = ()

    def __len__(self) -> int:
        return len(self.stop)

    @cached_property
    def keys(self) -> Indices:
        """A number for each arc and then each node, which outlasts the removal of arcs."""
        return np.r_[self.tail * len(self) + self.head, len(self) ** 2 + np.arange(len(self))]

    @cached_property
    def arrival(self) -> Floats:
        """Per arc, the earliest start at its head."""
        return np.maximum(self.early[self.tail] + self.time, self.early[self.head])

    @cached_property
    def departure(self) -> Floats:
        """Per arc, the latest start at its tail."""
        return np.minimum(self.late[self.head] - self.time, self.late[self.tail])

    def before(self, node: int) -> Mask:
        """The arcs that a route can take on its way to `node`."""
        gap = dijkstra(self._backwards, indices=node)
        return (self.arrival + gap[self.head] <= self.late[node]) & (self.tail != node)

    def after(self, node: int) -> Mask:
        """The arcs that a route can take once it has served `node`."""
        gap = dijkstra(self._forwards, indices=node)
        return (self.early[node] + gap[self.tail] <= self.departure) & (self.head != node)

    def keep(self, arcs: Mask) -> "Network":
        return replace(self, tail=self.tail[arcs], head=self.head[arcs], time=self.time[arcs])

    @cached_property
    def _forwards(self) -> csr_matrix:
        return csr_matrix((self.time, (self.tail, self.head)), shape=(len(self), len(self)))

    @cached_property
    def _backwards(self) -> csr_matrix:
        return self._forwards.T.tocsr()


def usable_windows(fleet: Fleet, terms: Terms) -> list[tuple[int, float, float]]:
    """(customer, opens, closes) for each window that a vehicle might use."""
    instance = fleet.instance
    usable = fleet.in_time[terms] & (instance.demand <= stretched(terms.capacity))
    return [
        (stop, max(opens, terms.opens), min(closes, terms.closes))
        for stop in np.flatnonzero(usable).tolist()
        for opens, closes in instance.windows[stop]
        if opens <= stretched(terms.closes) and stretched(closes) >= terms.opens
    ]


def build_network(fleet: Fleet, terms: Terms) -> Network:
    """Every feasible route of a vehicle on these terms is a path from SOURCE to SINK."""
    instance = fleet.instance
    end = terms.start if terms.end is None else terms.end
    depots = [(terms.start, terms.opens, terms.opens), (end, terms.opens, terms.closes)]
    stops, opens, closes = zip(*depots, *usable_windows(fleet, terms), strict=True)
    stop, early, late = np.array(stops), np.array(opens), np.array(closes)

    time = instance.travel[np.ix_(stop, stop)]
    time[2:, 2:][stop[2:, None] == stop[2:]] = math.inf
    if terms.end is None:
        time[:, SINK] = 0
    time[SINK] = time[:, SOURCE] = time[SOURCE, SINK] = math.inf
    time += instance.service[stop, None]
    demand = np.where(fleet.is_customer[stop], instance.demand[stop], 0.0)
    capacity = stretched(terms.capacity)
    late = stretched(np.minimum(late, HUGE))
    time[(early[:, None] + time > late) | (demand[:, None] + demand > capacity)] = math.inf

    # A route that is served as early as it can be is over by then, which makes every window finite.
    horizon = stretched(early.max() + np.where(time < math.inf, time, 0).max(axis=1).sum())
    late = np.minimum(late, horizon)
    span = late.max() - terms.opens
    tail, head = np.nonzero(time < math.inf)
    binds = demand.sum() > capacity
    network = Network(
        vehicles=[k for k, other in enumerate(fleet.terms) if other == terms],
        stop=stop,
        early=on_grid(early - terms.opens, span),
        late=on_grid(late - terms.opens, span) + TICK,
        load=on_grid(demand, capacity) if binds else np.zeros(len(stop)),
        tail=tail,
        head=head,
        time=on_grid(time[tail, head], span),
    )
    return tightened(network)


def tightened(network: Network) -> Network:
    """Shrink each window to what paths from the start and to the end allow, and drop what no longer fits."""
    early = _earliest(SOURCE, network.tail, network.head, network.time, network.early, network.late)
    late = -_earliest(SINK, network.head, network.tail, network.time, -network.late, -early)
    network = replace(network, early=early, late=late)
    network = network.keep(network.arrival <= late[network.head])
    live = early <= late
    early, late = np.where(live, early, 0.0), np.where(live, late, 0.0)
    # Waiting that no timetable avoids counts as part of the arc.
    time = np.maximum(network.time, early[network.head] - late[network.tail])
    return replace(network, early=early, late=late, time=time).keep(live[network.tail] & live[network.head])


def _earliest(root: int, tail: Indices, head: Indices, time: Floats, opens: Floats, closes: Floats) -> Floats:
    """Bellman and Ford's algorithm under windows. A node that no path reaches in time gets infinity."""
    labels = np.full(len(opens), math.inf)
    labels[root] = opens[root]
    changed = np.arange(len(opens)) == root
    while changed.any():
        arcs = np.flatnonzero(changed[tail])
        starts = np.maximum(labels[tail[arcs]] + time[arcs], opens[head[arcs]])
        fits, previous = starts <= closes[head[arcs]], labels.copy()
        np.minimum.at(labels, head[arcs[fits]], starts[fits])
        changed = labels < previous
    return labels
