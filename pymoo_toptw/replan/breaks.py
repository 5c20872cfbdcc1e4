"""The breaks that a vehicle under way still has to take."""

import math
from collections.abc import Sequence

from ..model import Break, Rest
from ..model.rules import lenient
from ..model.rules.breaks import checked_breaks
from .past import Past


def remaining_breaks(
    breaks: Sequence[Break], past: Past, now: float, ready: float, tolerance: float
) -> tuple[list[Rest], list[Break]]:
    """Return the breaks that are overdue, as they are taken from `ready` on, and those that remain.

    A break that the old plan did not have, and whose time has passed, is neither.
    """
    planned = sorted(past.old.breaks, key=lambda rest: rest.start)[len(past.rests) :]
    owners = _owners(breaks, [*past.rests, *planned], tolerance)
    due = [
        rest
        for k, rest in enumerate(breaks)
        if k not in owners[: len(past.rests)] and (k in owners or lenient(rest.span[1]) >= now)
    ]
    due.sort(key=lambda rest: rest.span[1])
    overdue = []
    while (remaining := _from(due, ready)) is None:
        overdue.append(Rest(ready, ready := ready + due.pop(0).duration, len(past.visits)))
    return overdue, remaining


def misfit(planned: Break, rest: Rest) -> float:
    """Return by how much a rest misses the window and the duration of a break."""
    outside = min(max(opens - rest.start, rest.start - closes, 0) for opens, closes in planned.windows)
    return outside + abs(planned.duration - (rest.finish - rest.start))


def _owners(breaks: Sequence[Break], rests: list[Rest], tolerance: float) -> list[int | None]:
    """Return the index of the break that each rest is. Exact matches come first, and then the nearest."""
    owners: list[int | None] = [None] * len(rests)
    for most in (2 * tolerance, math.inf):
        for j, rest in enumerate(rests):
            fits = ((max(misfit(own, rest), 2 * tolerance), own.span[1], k) for k, own in enumerate(breaks))
            best = min((fit for fit in fits if fit[0] <= most and fit[2] not in owners), default=None)
            if owners[j] is None and best:
                owners[j] = best[2]
    return owners


def _from(breaks: list[Break], time: float) -> list[Break] | None:
    """Return the breaks as they can be taken from a time on, or None if they cannot all be."""
    if any(lenient(rest.span[1]) < time for rest in breaks):
        return None
    cut = [
        Break([(max(a, time), max(b, time)) for a, b in rest.windows if lenient(b) >= time], rest.duration)
        for rest in breaks
    ]
    try:
        return list(checked_breaks("breaks", cut))
    except ValueError:
        return None
