"""What the stops of one route need of each other: pairs, `after`, and groups that allow one visit."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..model import Instance
from ..model.checks import Mask
from .graph import END, START, Indices, Route, Words


class Relations:
    """The relations between the nodes of the graphs.

    Attributes:
        needs: If `needs[b, a]`, a route visits b only after a.
        excludes: If `excludes[a, b]`, no route visits both.
        opens_pair: 1 for a pickup, -1 for a delivery, and otherwise 0.
        cluster: Per node, the first node of its cluster. The stops of a cluster exclude each other, and each
            stop is in one cluster, perhaps alone.
    """

    def __init__(self, instance: Instance, stops: Indices) -> None:
        """`stops` must include whatever one of them needs."""
        size, place = len(stops) + 2, {stop: k for k, stop in enumerate(stops.tolist())}
        self.needs, self.excludes = np.zeros((2, size, size), dtype=bool)
        self.opens_pair, self.cluster = np.zeros(size, dtype=np.int8), np.arange(size)
        for later, earlier in instance.after.items():
            if later in place:
                self.needs[place[later], [place[stop] for stop in earlier]] = True
        self._pairs = [(place[p.pickup], place[p.delivery]) for p in instance.pairs if p.pickup in place]
        for pickup, delivery in self._pairs:
            self.needs[delivery, pickup], self.opens_pair[[pickup, delivery]] = True, (1, -1)
        is_alone = np.ones(size, dtype=bool)
        exclusive = (group.stops for group in instance.groups if group.at_most == 1)
        for group in sorted(exclusive, key=len, reverse=True):
            members = np.array([place[stop] for stop in group if stop in place], dtype=np.intp)
            self.excludes[np.ix_(members, members)] = True
            if len(free := members[is_alone[members]]) > 1:
                self.cluster[free], is_alone[free] = free.min(), False

    @classmethod
    def of(cls, instance: Instance, stops: Indices) -> Relations | None:
        """Return the relations between these stops, or None if the instance has none."""
        has_any = instance.pairs or instance.after or any(group.at_most == 1 for group in instance.groups)
        return cls(instance, stops) if has_any else None

    def consistent_part(self, path: Route) -> Route:
        """Drop stops from a path until the others keep their relations."""
        while True:
            served = np.zeros(len(self.needs), dtype=bool)
            for stop in path:
                served[stop] = not (self.needs[stop] & ~served | self.excludes[stop] & served).any()
            for pickup, delivery in self._pairs:
                served[pickup] &= served[delivery]
            if served.sum() == len(path):
                return path
            path = tuple(stop for stop in path if served[stop])

    @cached_property
    def forbidden_arcs(self) -> Mask:
        """Per tail and head, whether no route has the one right after the other."""
        forbidden = self.needs | self.excludes
        forbidden[START] |= self.needs.any(axis=1)
        forbidden[:, END] |= self.opens_pair > 0
        return forbidden

    @cached_property
    def bit_sets(self) -> tuple[Words, Words]:
        """`needs` and `excludes` with each row packed into bits, as the kernel reads them."""
        padded = np.pad([self.needs, self.excludes], ((0, 0), (0, 0), (0, -len(self.needs) % 64)))
        needs, excludes = np.packbits(padded, axis=2, bitorder="little").view("<u8").astype(np.uint64)
        return needs, excludes


def dependencies(instance: Instance) -> list[tuple[int, int]]:
    """List the pairs (b, a) of nodes in which b is served only if a is."""
    found = [(later, stop) for later, earlier in instance.after.items() for stop in earlier]
    found += [(pair.pickup, pair.delivery) for pair in instance.pairs]
    return found + [(pair.delivery, pair.pickup) for pair in instance.pairs]
