"""A driver's breaks.

A stage is a set of breaks that have been taken. Stage 0 is the empty set, and the last stage has them all.
If their windows fix their order, n breaks have n + 1 stages. A break move takes some breaks on one leg, and
so leads from one stage to another. A route is feasible if some move on each leg leads to the last stage.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, total_ordering
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import checks
from ..checks import Window
from .base import lenient
from .windows import merge_windows

if TYPE_CHECKING:
    from ..instance import Instance
    from ..vehicle import Terms

# The kernels store a time per stage, in arrays of this size. They have the same constant.
MAX_STAGES = 64


@total_ordering
@dataclass(frozen=True)
class Break:
    """An unbroken rest, which may be taken anywhere.

    It may interrupt a drive or fill a wait, but never a service. It may fall before the vehicle leaves or
    after it is back, and then takes no time from the route.

    Attributes:
        window: The earliest and the latest start, or a list of such pairs, in any one of which it may start.
        duration: How long it lasts.
    """

    window: Window | Sequence[Window]
    duration: float

    def __post_init__(self) -> None:
        duration = checks.number("the duration of a break", self.duration, most=checks.LARGEST)
        object.__setattr__(self, "window", _checked_window("the window of a break", self.window))
        object.__setattr__(self, "duration", duration)

    def __lt__(self, other: Break) -> bool:
        return (self.windows, self.duration) < (other.windows, other.duration)

    @property
    def windows(self) -> tuple[Window, ...]:
        """Its windows in order of time, also if there is only one."""
        stored: Any = self.window
        return stored if isinstance(stored[0], tuple) else (stored,)

    @property
    def span(self) -> Window:
        """Its earliest and its latest start in any window."""
        return self.windows[0][0], self.windows[-1][1]


def _checked_window(name: str, window: Any) -> Window | tuple[Window, ...]:
    """Return one pair, or several that are apart and in order."""
    if not (checks.length(name, window) and np.iterable(next(iter(window)))):
        return checks.window(name, window)
    merged = tuple(
        merge_windows(checks.window(f"window {k} of a break", pair) for k, pair in enumerate(window, 1))
    )
    return merged if len(merged) > 1 else merged[0]


@dataclass(frozen=True)
class Rest:
    """A break as it is taken in a timetable.

    Attributes:
        start: When it begins.
        finish: When it ends.
        after: How many visits come before it. It is None before the vehicle leaves or after it is back.
    """

    start: float
    finish: float
    after: int | None


def checked_breaks(name: str, values: Any) -> tuple[Break, ...]:
    """Check a vehicle's breaks, which must be possible to take together."""
    breaks = checks.listed(name, values, Break, "Break((690, 810), 30)")
    break_moves(tuple(sorted(breaks)))
    return breaks


# Stages and moves


class BreakMove(NamedTuple):
    """The breaks, perhaps none, that are taken on one leg.

    Attributes:
        before: The stage when the leg begins.
        after: The stage when the leg ends.
        latest: The latest time at which the leg can begin.
        duration: The total duration of the breaks.
        ends: The earliest time at which the last of them can end.
        breaks: The breaks, in the order in which they are taken, each with the one window in which it starts.
    """

    before: int
    after: int
    latest: float = math.inf
    duration: float = 0.0
    ends: float = -math.inf
    breaks: tuple[Break, ...] = ()

    def ready(self, clock: float, leg: float) -> float:
        """Return when a leg that begins at `clock` and its breaks are over, or infinity if one is missed."""
        return max(clock + leg + self.duration, self.ends) if clock <= lenient(self.latest) else math.inf


class Departure(NamedTuple):
    """The earliest departure in one stage, and the breaks before and after the service at the start depot."""

    time: float
    before_service: BreakMove
    after_service: BreakMove


@lru_cache(maxsize=1024)
def break_moves(breaks: tuple[Break, ...]) -> tuple[tuple[BreakMove, ...], ...]:
    """Return the undominated moves from each stage, the one without breaks first. `breaks` is sorted."""
    checks.whole("the number of breaks", len(breaks), most=MAX_STAGES - 1)
    earlier = [sum(1 << i for i in range(len(breaks)) if _precedes(breaks, i, j)) for j in range(len(breaks))]
    onward = {taken: _moves_from(taken, breaks, earlier) for taken in _moves_from(0, breaks, earlier)}
    everything = (1 << len(breaks)) - 1
    if everything not in onward:
        listed = " and ".join(
            f"{b.duration:g} starting "
            + " or ".join(f"from {first:g} to {last:g}" for first, last in b.windows)
            for b in breaks
        )
        raise ValueError(f"the breaks cannot all be taken, since they would overlap: {listed}")
    stage = {taken: k for k, taken in enumerate(sorted(s for s in onward if everything in onward[s]))}
    return tuple(
        tuple(
            move._replace(before=stage[taken], after=stage[after])
            for after, moves in onward[taken].items()
            if after in stage
            for move in moves
        )
        for taken in stage
    )


def earliest_departures(instance: Instance, terms: Terms) -> dict[int, Departure]:
    """Return the earliest departure in each stage in which the vehicle can leave."""
    return _departures(terms.breaks, terms.opens, instance.service.item(terms.start))


def final_break_moves(terms: Terms) -> tuple[BreakMove, ...]:
    """Return, per stage, the move that takes all remaining breaks and can begin the latest."""
    return _final_moves(terms.breaks)


@lru_cache(maxsize=1024)
def _departures(breaks: tuple[Break, ...], opens: float, service: float) -> dict[int, Departure]:
    table, found = break_moves(breaks), dict[int, Departure]()
    for first in table[0]:
        loaded = max(opens, first.ends) + service
        for second in table[first.after]:
            time = second.ready(loaded, 0)
            if time < (found[second.after].time if second.after in found else math.inf):
                found[second.after] = Departure(time, first, second)
    return found


@lru_cache(maxsize=1024)
def _final_moves(breaks: tuple[Break, ...]) -> tuple[BreakMove, ...]:
    table, latest = break_moves(breaks), attrgetter("latest")
    return tuple(max((move for move in moves if move.after == len(table) - 1), key=latest) for moves in table)


def _precedes(breaks: tuple[Break, ...], i: int, j: int) -> bool:
    """Return whether break i must come before break j, or may as well because they can trade places."""
    a, b = breaks[i], breaks[j]
    has_gaps = len(a.windows) > 1 or len(b.windows) > 1
    if i < j and a.duration == b.duration and (a == b if has_gaps else a.span[1] <= b.span[1]):
        return True
    return i != j and b.span[0] + b.duration > lenient(a.span[1])


def _moves_from(taken: int, breaks: tuple[Break, ...], earlier: list[int]) -> dict[int, list[BreakMove]]:
    """Return the moves from a set of breaks, by the set that they lead to.

    Sets are bit masks. `earlier[k]` is the set of breaks that precede break k.
    """
    found, level = {}, {taken: [BreakMove(taken, taken)]}
    choices = [[Break(window, rest.duration) for window in rest.windows] for rest in breaks]
    while level:
        found.update(level)
        if len(found) > MAX_STAGES:
            raise ValueError("the breaks can be taken in too many orders: let their windows overlap less")
        longer = defaultdict[int, list[BreakMove]](list)
        for done, moves in level.items():
            for k, options in enumerate(choices):
                if not done >> k & 1 and earlier[k] & done == earlier[k]:
                    longer[done | 1 << k] += [
                        _appended(move, rest)
                        for move in moves
                        for rest in options
                        if move.ends <= lenient(rest.span[1])
                    ]
        level = {done: _undominated(moves) for done, moves in longer.items() if moves}
    return found


def _appended(move: BreakMove, rest: Break) -> BreakMove:
    return move._replace(
        latest=min(move.latest, rest.span[1] - move.duration),
        duration=move.duration + rest.duration,
        ends=max(move.ends, rest.span[0]) + rest.duration,
        breaks=(*move.breaks, rest),
    )


def _undominated(moves: list[BreakMove]) -> list[BreakMove]:
    """Drop each move for which another ends as early and can begin as late."""
    kept: list[BreakMove] = []
    for move in sorted(moves, key=lambda move: (move.ends, -move.latest)):
        if not kept or move.latest > kept[-1].latest:
            kept.append(move)
    return kept
