"""The shortest duration of a route with one stop more, for many stops and all positions at once."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from .checks import Floats, blocks
from .rules import Route, lenient
from .rules.breaks import break_moves
from .rules.segments import Part, parts_around

# A route with more ways than this to place its breaks and meet its windows around an insertion gets no bound.
MAX_WAYS = 20_000
# Nor does one whose segments take more joins than this. A leg takes up to the cube of the number of stages.
MAX_JOINS = 100_000


class DurationsWithStop:
    """Joins the segments before a position, two legs with their breaks, a visit, and the segments after it.

    Args:
        route: The route without the stop.
        legs: Its travel times, which must not change with the time of day.

    Attributes:
        complete: False if there are too many ways to join them. Every duration is then given as 0.
    """

    def __init__(self, route: Route, legs: Sequence[float]) -> None:
        ways: list[tuple[float, ...]] = []
        affordable = len(legs) * len(break_moves(route.terms.breaks)) ** 3 <= MAX_JOINS
        for position, (before, after) in enumerate(parts_around(route, legs) if affordable else ()):
            ways += ((position, *way) for way in islice(_ways(route, before, after), MAX_WAYS + 1))
            if len(ways) > MAX_WAYS:
                break
        self.complete = affordable and len(ways) <= MAX_WAYS
        table = np.array(ways).reshape(-1, 13).T
        self._position = table[0].astype(np.intp)
        self._head, self._first_move, self._second_move, self._tail = table[1:].reshape(4, 3, -1)

    def least(self, to: Floats, onward: Floats, hours: tuple[Floats, Floats], service: Floats) -> Floats:
        """Return the shortest duration per stop and position, or infinity if a window or a break is missed.

        `to` and `onward` are the legs, with a row per stop. `hours` and `service` are columns with the one
        window of each stop, tolerance included, and with its service.
        """
        durations = np.full(to.shape, math.inf if self.complete else 0.0)
        positions, first = np.unique(self._position, return_index=True)
        for rows in blocks(len(to), len(self._position)) if self.complete and len(first) else ():
            (end, latest, busy), feasible = self._head, np.True_
            for (earliest_end, deadline, takes), leg in (
                (self._first_move, to[rows][:, self._position]),
                ((hours[0][rows] + service[rows], hours[1][rows], service[rows]), 0.0),
                (self._second_move, onward[rows][:, self._position]),
                (self._tail, 0.0),
            ):
                feasible, latest = feasible & (end <= deadline), np.minimum(latest, deadline - busy)
                end, busy = np.maximum(end + takes + leg, earliest_end), busy + takes + leg
            per_way = np.where(feasible, np.maximum(busy, end - latest), math.inf)
            durations[rows, positions] = np.minimum.reduceat(per_way, first, axis=1)
        return durations


def _ways(route: Route, before: Part, after: Part) -> Iterator[tuple[float, ...]]:
    """Yield the earliest end, the deadline and the busy time of a head, two break moves and a tail."""
    table, tails = break_moves(route.terms.breaks), defaultdict[int, list[tuple[float, ...]]](list)
    for (stage, _), segments in after.items():
        tails[stage] += [(tail.earliest_end, tail.deadline, tail.busy) for tail in segments]
    for (_, stage), heads in before.items():
        moves = ((first, second) for first in table[stage] for second in table[first.after])
        for (first, second), head in product(moves, heads):
            if head.earliest_end <= lenient(first.latest):
                start: tuple[float, ...] = head.earliest_end, head.deadline, head.busy
                start += first.ends, lenient(first.latest), first.duration
                start += second.ends, lenient(second.latest), second.duration
                leaves = max(head.earliest_end + first.duration, first.ends) + second.duration
                yield from (
                    start + tail for tail in tails[second.after] if max(leaves, second.ends) <= tail[1]
                )
