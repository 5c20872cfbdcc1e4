"""When a part of a route ends, as a function of when it begins, without traffic.

Parts are concatenated as in Vidal et al. (2013). With several windows per stop, or with breaks, a part has
many segments: one for each undominated choice of a window at each stop and of a leg for each break.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .base import Route, lenient
from .break_placement import earliest_labels
from .breaks import break_moves, earliest_departures, final_break_moves
from .windows import first_usable


class Segment(NamedTuple):
    """A part of a route that, if begun at a time t <= latest, ends at max(t + busy, earliest_end).

    Attributes:
        earliest_end: It cannot end before this time, however early it begins.
        deadline: `latest` with the tolerance of the window that sets it. Feasibility is decided by this.
        latest: The latest time at which it can begin.
        busy: Its travel, service and breaks, without waiting.
    """

    earliest_end: float
    deadline: float
    latest: float
    busy: float


# The segments of one part of a route, by the stages of the breaks at its beginning and at its end. The
# segments of one list are equally busy, and ascend in both `earliest_end` and `deadline`.
Part = dict[tuple[int, int], list[Segment]]


def concatenate_all(parts: Sequence[Part]) -> Part:
    """Concatenate consecutive parts of a route.

    A part of n legs usually has a few segments, so the work is linear. It can have about n if stops have
    several windows, or if a break's window is shorter than a visit. Joining halves then takes n log n steps,
    where adding one leg at a time would take n * n.
    """
    if len(parts) == 1:
        return parts[0]
    half = len(parts) // 2
    return concatenate(concatenate_all(parts[:half]), concatenate_all(parts[half:]))


def concatenate(first: Part, second: Part) -> Part:
    """Return the part that consists of `first` followed by `second`."""
    onward = defaultdict(list)
    joined: Part = defaultdict(list)
    for (middle, last), tails in second.items():
        onward[middle].append((last, tails))
    for (stage, middle), heads in first.items():
        for last, tails in onward[middle]:
            joined[stage, last] += _join_lists(heads, tails)
    return {stages: undominated(segments) for stages, segments in joined.items() if segments}


def _join_lists(heads: list[Segment], tails: list[Segment]) -> list[Segment]:
    """Join each head to the tails that can follow it, in one sweep over both lists."""
    joined, first = [], 0
    for head in heads:
        while first < len(tails) and tails[first].deadline < head.earliest_end:
            first += 1
        for k in range(first, len(tails)):
            joined.append(_join(head, tails[k]))
            if joined[-1].deadline == head.deadline:  # Later tails would only end later.
                break
    return joined


def _join(head: Segment, tail: Segment) -> Segment:
    return Segment(
        max(head.earliest_end + tail.busy, tail.earliest_end),
        min(head.deadline, tail.deadline - head.busy),
        min(head.latest, tail.latest - head.busy),
        head.busy + tail.busy,
    )


def undominated(segments: list[Segment]) -> list[Segment]:
    """Sort equally busy segments, and drop each for which another ends as early and can begin as late.

    Two segments become one if the ranges of times at which they can begin without waiting overlap.
    """
    if len(segments) < 2:
        return segments
    kept: list[Segment] = []
    for segment in sorted(segments, key=lambda segment: (segment.earliest_end, -segment.deadline)):
        if kept and segment.deadline <= kept[-1].deadline:
            continue
        if kept and segment.earliest_end - segment.busy <= kept[-1].deadline:
            kept[-1] = segment._replace(earliest_end=kept[-1].earliest_end)
        else:
            kept.append(segment)
    return kept


def route_segments(route: Route) -> list[tuple[int, Segment]]:
    """Return the segments of a whole route that keeps its windows and breaks, each with its first stage."""
    parts = []
    for k, labels in enumerate(earliest_labels(route)[:-1]):
        earliest = {label.stage: label.time for label in reversed(labels)}
        parts.append(_leg_part(route, route.legs[k], earliest))
        parts.append(_stop_part(route, k, parts[-1]) if k < len(route.stops) else _end_part(route))
    return [(stage, s) for (stage, _), segments in concatenate_all(parts).items() for s in segments]


def _leg_part(route: Route, leg: float, earliest: dict[int, float]) -> Part:
    """Return the segments of one leg, given the earliest time at which it can begin in each stage."""
    table, part = break_moves(route.terms.breaks), defaultdict(list)
    for stage, time in earliest.items():
        for move in table[stage]:
            if (end := move.ready(time, leg)) < math.inf:
                part[stage, move.after].append(
                    Segment(end, lenient(move.latest), move.latest, leg + move.duration)
                )
    return {stages: undominated(segments) for stages, segments in part.items()}


def _stop_part(route: Route, k: int, leg: Part) -> Part:
    """Return a segment for each window of stop k that can be met after this leg and within the shift."""
    windows, service = route.windows[k], route.service[k]
    arrival = min(segments[0].earliest_end for segments in leg.values())
    usable = windows[first_usable(windows, arrival) : first_usable(windows, route.terms.last_arrival) + 1]
    segments = [Segment(opens + service, lenient(closes), closes, service) for opens, closes in usable]
    return {(stage, stage): segments for _, stage in leg}


def _end_part(route: Route) -> Part:
    """Return the segments of a route's end, which must be in the shift and before any remaining break."""
    terms = route.terms
    return {
        (stage, stage): [
            Segment(
                -math.inf, min(terms.last_arrival, lenient(move.latest)), min(terms.closes, move.latest), 0.0
            )
        ]
        for stage, move in enumerate(final_break_moves(terms))
    }


def parts_around(route: Route, legs: Sequence[float]) -> Iterator[tuple[Part, Part]]:
    """Yield, for each leg of a route with these travel times, all that comes before it and all after it."""
    departures = earliest_departures(route.instance, route.terms)
    any_stage = dict.fromkeys(range(len(break_moves(route.terms.breaks))), departures[0].time)
    drives = [_leg_part(route, leg, any_stage) for leg in legs]
    no_leg = _leg_part(route, 0.0, any_stage)
    visits = [_stop_part(route, k, no_leg) for k in range(len(route.stops))]
    after = [_end_part(route)]
    for visit, drive in zip(reversed(visits), reversed(drives), strict=False):
        after.append(concatenate(visit, concatenate(drive, after[-1])))
    before: Part = {(k, k): [Segment(first.time, math.inf, math.inf, 0.0)] for k, first in departures.items()}
    for drive, visit in zip(drives, visits, strict=False):
        yield before, after.pop()
        before = concatenate(concatenate(before, drive), visit)
    yield before, after.pop()
