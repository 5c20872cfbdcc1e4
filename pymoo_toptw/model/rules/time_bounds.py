"""The rule for windows on all nodes at once: bounds on when a vehicle can be at each stop."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import LARGEST, Floats, Mask, Window
from ..shortest_paths import DepotLegs, dijkstra, shortest_paths
from .base import computed_once, lenient
from .roads import Road

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance
    from ..vehicle import Terms

# A search for short cuts that respects windows reads the whole matrix for each kind of vehicle. If that
# would be more entries than this in all, the search ignores windows. Its bounds then hold, but are weaker.
MAX_ENTRIES_FOR_KINDS = 3 * 10**7


def earliest_departure(instance: Instance, terms: Terms) -> float:
    """Return when a vehicle that takes no break first can leave: after the service at its start."""
    return terms.opens + instance.service.item(terms.start)


class Openings:
    """The windows of all nodes in one array, so that a time per node can be checked in one operation.

    Attributes:
        windows: A row (opens, closes) per window. The closing time is finite and includes the tolerance.
            A node that is never open has one row, which closes at minus infinity.
        first: The index of each node's first row, followed by the number of rows.
        several: Whether some node has more than one row.
    """

    def __init__(self, windows: Sequence[Sequence[Window]]) -> None:
        per_node = [entry or ((0.0, -math.inf),) for entry in windows]
        self.windows = np.fromiter(chain.from_iterable(chain.from_iterable(per_node)), float).reshape(-1, 2)
        self.windows[:, 1] = lenient(np.minimum(self.windows[:, 1], sys.float_info.max / 2))
        self.first = np.cumsum([0, *map(len, per_node)], dtype=np.intc)
        self._nodes, self.several = np.arange(len(per_node)), len(self.windows) > len(per_node)
        owners = np.repeat(self._nodes, np.diff(self.first))
        self._opens, self._closes = (_keys(owners, times) for times in self.windows.T)

    def rows_within(self, opens: Floats, closes: Floats) -> NDArray[np.intc]:
        """Find the rows of each node that overlap each span of time.

        Span s overlaps the rows from `result[s, 0, node]` up to, but not including, `result[s, 1, node]`.
        If no node has several rows, each node keeps its row whether it overlaps or not.
        """
        rows = np.tile([self.first[:-1], self.first[1:]], (len(opens), 1, 1))
        for node in range(len(self._nodes)) if self.several else ():
            first, own = self.first[node], self.windows[self.first[node] : self.first[node + 1]]
            rows[:, 0, node] = first + own[:, 1].searchsorted(opens)
            rows[:, 1, node] = first + own[:, 0].searchsorted(closes, "right")
        return rows

    def earliest_starts(self, arrivals: Floats, nodes: Any = None) -> Floats:
        """Return when service starts after an arrival at each node, or infinity if it has closed.

        `nodes` broadcasts against `arrivals`. By default there is one arrival for every node.
        """
        opens, closes = self._next_windows(arrivals, self._nodes if nodes is None else nodes)
        return np.where(arrivals <= closes, np.maximum(arrivals, opens), math.inf)

    def latest_starts(self, limits: Floats) -> Floats:
        """Return each node's last start of service that is not after its limit, or minus infinity."""
        rows = self.first[:-1]
        if self.several:
            rows = np.maximum(self._opens.searchsorted(_keys(self._nodes, limits), "right") - 1, rows)
        opens, closes = self.windows[rows, 0], self.windows[rows, 1]
        return np.where(opens <= limits, np.minimum(limits, closes), -math.inf)

    def open_throughout(self, first: float, last: float) -> Mask:
        """Return whether each node has one window that covers all the time from `first` to `last`."""
        opens, closes = self._next_windows(np.full(len(self._nodes), first), self._nodes)
        return (opens <= first) & (closes >= min(last, LARGEST))

    def _next_windows(self, times: Floats, nodes: Any) -> tuple[Floats, Floats]:
        """Return the openings and closings of each node's first window that has not closed, or its last."""
        rows = self.first[nodes + 1] - 1
        if self.several:
            rows = np.minimum(self._closes.searchsorted(_keys(nodes, times)), rows)
        return self.windows[rows, 0], self.windows[rows, 1]

    def hull(self, nodes: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """Return the first opening and the last closing of some nodes."""
        return self.windows[self.first[nodes], 0], self.windows[self.first[nodes + 1] - 1, 1]


def _keys(nodes: NDArray[np.intp], times: Floats) -> NDArray[np.complex128]:
    """Pack (node, time) into complex numbers, which NumPy sorts and searches by node and then by time."""
    keys = np.empty(np.broadcast_shapes(np.shape(nodes), np.shape(times)), dtype=np.complex128)
    keys.real, keys.imag = nodes, times
    return keys


class Reach(NamedTuple):
    """What windows and the shift allow one kind of vehicle, with an entry per node.

    Attributes:
        leave_by: No route that leaves the node later than this can end within the shift.
        in_time: False for depots, and for the customers that no route can serve within the shift.
        direct: Whether the route that visits only this stop keeps its window and the shift.
        short_cut: Whether a path through other stops may be faster than the direct leg there or back.
        leaves: No route can leave the node earlier than this.
    """

    leave_by: Floats
    in_time: Mask
    direct: Mask
    short_cut: Mask
    leaves: Floats


class TimeBounds:
    """Bounds on the times of one kind of vehicle at each stop, which allow for short cuts through others.

    Attributes:
        top_speed: What its travel matrix is divided by when the traffic is at its fastest.
        paths: The fastest paths, counting travel and service but no waiting, in the unit of that matrix.
        legs: The times from and to its depots, at its top speed.
    """

    def __init__(self, fleet: Fleet, terms: Terms) -> None:
        self._instance = instance = fleet.instance
        self._terms, self._is_customer, self._travel = (
            terms,
            fleet.is_customer,
            instance.travel_for(terms.profile),
        )
        self._traffic = instance.traffic if instance.traffic and instance.traffic.matters else None
        self._use_windows = len(fleet.kinds) * len(instance) ** 2 <= MAX_ENTRIES_FOR_KINDS
        self._on_the_way, self._service = fleet.is_customer, instance.service
        if terms.reloads:
            self._on_the_way, self._service = fleet.is_customer.copy(), instance.service.copy()
            self._on_the_way[terms.reload.at], self._service[terms.reload.at] = True, terms.reload.duration
        self.top_speed: float = terms.speed_factor * instance.speed_range[1]
        self.paths = shortest_paths(fleet, self._travel, _slowest(fleet))

    @property
    def legs(self) -> DepotLegs:
        return self.paths.depot_legs(self._terms, self.top_speed)

    def reach(self) -> Reach:
        """Return what windows and the shift allow."""
        terms, legs, everywhere = self._terms, self.legs, slice(None)
        departs, closes = earliest_departure(self._instance, terms), terms.last_arrival
        # A detour on faster roads can beat a direct leg, whatever the matrix says.
        has_classes = self._traffic is not None and self._traffic.classes is not None
        short_cut = self._on_the_way & (legs.short_cut | has_classes)
        arrive = self.arrivals(terms.start, everywhere, departs)
        leave_by = (
            closes - legs.home if terms.end is None else self.latest_leaves(everywhere, terms.end, closes)
        )
        leave = self.departures(arrive)
        direct = self._is_customer & (leave <= leave_by)
        if short_cut.any() and self._use_windows:
            leave = self.departures(dijkstra(arrive, self.departures, self._forward))
            # The backward search runs on negated times, so that the latest time is the least label.
            leave_by = -dijkstra(-leave_by, lambda times: -self.latest_arrivals(-times), self._backward)
        elif short_cut.any():
            leave, leave_by = self.departures(departs + legs.least_out), closes - legs.least_home
        return Reach(
            leave_by, self._is_customer & (leave <= leave_by), direct, short_cut & self._is_customer, leave
        )

    def arrivals(self, origins: Any, targets: Any, departures: Any) -> Floats:
        """Return the arrivals after driving some legs. `origins` and `targets` index the travel matrix."""
        lengths = self._lengths(self._travel[origins, targets])
        if self._traffic is None:
            return departures + lengths
        return self._traffic.per_class(Road.arrivals, departures, lengths, (origins, targets))

    def latest_leaves(self, origins: Any, targets: Any, arrivals: Any) -> Floats:
        """Return when some legs must begin so as to end at these times."""
        lengths = self._lengths(self._travel[origins, targets])
        if self._traffic is None:
            return arrivals - lengths
        return self._traffic.per_class(Road.departures, arrivals, lengths, (origins, targets))

    def departures(self, arrivals: Floats) -> Floats:
        """Return the earliest departure from each stop after an arrival there, or infinity."""
        leave = self._instance.openings.earliest_starts(arrivals) + self._service
        return np.where(self._on_the_way, leave, math.inf)

    def latest_arrivals(self, departures: Floats) -> Floats:
        """Return the latest arrival at each stop that allows a departure then, or minus infinity."""
        starts = self._instance.openings.latest_starts(departures - self._service)
        return np.where(self._on_the_way, starts, -math.inf)

    def _lengths(self, entries: Floats) -> Floats:
        return entries if self._terms.speed_factor == 1 else entries / self._terms.speed_factor

    def _forward(self, nodes: NDArray[np.intp], departures: Floats) -> Floats:
        return self.arrivals(nodes, slice(None), departures)

    def _backward(self, nodes: NDArray[np.intp], negated: Floats) -> Floats:
        if self._traffic is None:
            return self._lengths(self.paths.reverse[nodes]) + negated
        return -self.latest_leaves(slice(None), nodes, -negated.T).T


@computed_once
def _slowest(fleet: Fleet) -> float:
    """Return the lowest speed of any vehicle at any time.

    All speeds share the paths, so a service counts as the length that is covered meanwhile at this speed.
    Divided by any other speed, that is no more than the service really takes.
    """
    return min(terms.speed_factor for terms in fleet.kinds) * fleet.instance.speed_range[0]
