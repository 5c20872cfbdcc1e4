"""Placing a driver's breaks on a route, by dynamic programming over its legs. breaks.py has the stages."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .base import CLOSE, BrokenRule, Route, Rule, Screening, computed_once, lenient
from .breaks import Break, BreakMove, Rest, break_moves, earliest_departures, final_break_moves
from .windows import Times, earliest_start

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..vehicle import Vehicle


class Breaks(Rule):
    """Each of a vehicle's breaks starts within a window, and overlaps no service and no other break."""

    name = "breaks"

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.breaks for terms in fleet.kinds)

    def resolve(self, fleet: Fleet, vehicle: Vehicle, label: str) -> dict[str, Any]:
        return {"breaks": tuple(sorted(vehicle.breaks))}

    def check_route(self, route: Route) -> None:
        if route.terms.breaks:
            earliest_labels(route)

    def screen(self, fleet: Fleet) -> Screening:
        """Claim nothing for vehicles with breaks. The bound `max_work` in duration.py counts their time."""
        return Screening(certain=np.array([[not terms.breaks] for terms in fleet.kinds]), others_help=False)

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        return "clashes with a break"


class Label(NamedTuple):
    """One choice of break moves for the legs of a route so far.

    Attributes:
        time: When the vehicle leaves the current place, or when it ends the route.
        first_stage: The stage in which it left its start.
        stage: Its stage now.
        previous: The label at the place before, and the move on the leg from there.
        lateness: The cost of lateness so far.
        travel: The time on the road so far.
    """

    time: float
    first_stage: int
    stage: int
    previous: tuple[Label, BreakMove] | None = None
    lateness: float = 0.0
    travel: float = 0.0


@computed_once
def earliest_labels(route: Route) -> list[list[Label]]:
    """Return the result of `propagate` for a vehicle that leaves as early as it can in each stage."""
    departures = sorted(earliest_departures(route.instance, route.terms).items())
    return propagate(route, [Label(departure.time, stage, stage) for stage, departure in departures])


def _earliest_per_stages(labels: list[Label]) -> list[Label]:
    """Keep the earliest label per pair of stages, so that the work is linear in a route's length."""
    earliest: dict[tuple[int, int], Label] = {}
    for label in sorted(labels, key=attrgetter("time")):
        earliest.setdefault((label.first_stage, label.stage), label)
    return list(earliest.values())


def undominated_labels(labels: list[Label]) -> list[Label]:
    """Drop each label for which another in its stage is no later and no more costly.

    Of two that are equal in both, the one with more travel is dropped.
    """
    if len(labels) < 2:
        return labels
    kept: list[Label] = []
    for label in sorted(labels, key=attrgetter("stage", "time", "lateness", "travel")):
        if not kept or kept[-1].stage != label.stage:
            kept.append(label)
        elif _less(label.lateness, kept[-1].lateness):
            if not _less(kept[-1].time, label.time):
                kept.pop()
            kept.append(label)
        elif cheapest([kept[-1], label]) is label:
            kept[-1] = label
    return kept


def cheapest(labels: list[Label]) -> Label:
    """Return the label with the least cost of lateness, then the earliest time, then the least travel."""
    for measure in map(attrgetter, ("lateness", "time", "travel")):
        least = min(map(measure, labels))
        labels = [label for label in labels if not _less(least, measure(label))]
    return min(labels, key=attrgetter("first_stage"))


def _less(first: float, second: float) -> bool:
    return first < second - CLOSE * max(1.0, second)


def propagate(
    route: Route, labels: list[Label], prune: Callable[[list[Label]], list[Label]] = _earliest_per_stages
) -> list[list[Label]]:
    """Extend labels from a route's start to its end, and return those at the start, each stop and the end.

    Each stop keeps the labels that `prune` returns. Raises BrokenRule if no label reaches the end within the
    shift.
    """
    terms, per_place = route.terms, [labels]
    table, deadlines = break_moves(terms.breaks), [lenient(move.latest) for move in final_break_moves(terms)]
    for k, node in enumerate(route.stops):
        per_place.append(prune(_extended(route, k, per_place[-1], table, deadlines)))
        if not per_place[-1]:
            raise _clash(route, node)
    ends = _extended(route, len(route.stops), per_place[-1], table, deadlines)
    if (soonest := min((label.time for label in ends), default=math.inf)) > terms.last_arrival:
        template = " ends at {} with its breaks, after its shift ends at {}"
        raise BrokenRule(route.name, template, (soonest, terms.closes))
    return [*per_place, [label for label in ends if label.time <= terms.last_arrival]]


def _extended(
    route: Route, k: int, labels: list[Label], table: Sequence[Sequence[BreakMove]], deadlines: list[float]
) -> list[Label]:
    """Extend labels over leg k by each move of the table, and keep those that meet their stage's deadline."""
    found, leg, roads, at_stop = [], route.legs[k], route.roads, k < len(route.stops)
    priced = at_stop and route.instance.has_lateness
    for label in labels:
        for move in table[label.stage]:
            time, travel = move.ready(label.time, leg), leg
            if roads and time < math.inf:
                _, time, travel, _ = roads[k].drive(label.time, leg, move.breaks)
            if at_stop:
                start = earliest_start(route.windows[k], time)
                time = start + route.service[k]
            if time < math.inf and time <= deadlines[move.after]:
                lateness = label.lateness + (route.late_cost(k, start) if priced else 0.0)
                step = label, move
                found.append(
                    Label(time, label.first_stage, move.after, step, lateness, label.travel + travel)
                )
    return found


def _clash(route: Route, node: int) -> BrokenRule:
    breaks = route.terms.breaks
    subject = f"{route.name} cannot both serve {route.instance.label(node)} in time and take its break"
    listed = " and ".join(
        f"of {rest.duration:.12g}, starting " + " or ".join(["from {} to {}"] * len(rest.windows))
        for rest in breaks
    )
    times = tuple(time for rest in breaks for window in rest.windows for time in window)
    return BrokenRule(subject, f"{'s' * (len(breaks) > 1)} {listed}", times)


def times_with_breaks(route: Route, label: Label) -> Times:
    """Return the times that lead to a label at the route's end."""
    instance, terms, rests, travel = route.instance, route.terms, list[Rest](), route.legs.copy()
    final, moves = _move_after_return(route, label), []
    while label.previous:
        label, move = label.previous
        moves.append(move)
    moves.reverse()

    def rest_in_place(clock: float, move: BreakMove) -> float:
        """Record breaks that are taken before leaving or after being back, and return when they are over."""
        rests.extend(taken := _place_breaks(clock, 0.0, move.breaks, None)[1])
        return taken[-1].finish if taken else clock

    def drive(clock: float, k: int) -> tuple[float, float]:
        """Record a leg's breaks. Return the arrival, and when both the leg and the breaks are over."""
        if route.roads:
            arrive, _, travel[k], begins = route.roads[k].drive(clock, route.legs[k], moves[k].breaks)
            taken = [
                Rest(at, at + rest.duration, k) for at, rest in zip(begins, moves[k].breaks, strict=True)
            ]
        else:
            arrive, taken = _place_breaks(clock, route.legs[k], moves[k].breaks, k)
        rests.extend(taken)
        return arrive, max(arrive, taken[-1].finish) if taken else arrive

    departure = earliest_departures(instance, terms)[label.stage]
    clock = rest_in_place(0.0, departure.before_service)
    rest_in_place(max(clock, terms.opens) + instance.service.item(terms.start), departure.after_service)
    clock, arrivals, starts = label.time, [], []
    for k, windows in enumerate(route.windows):
        arrive, ready = drive(clock, k)
        arrivals.append(arrive)
        starts.append(earliest_start(windows, ready))
        clock = starts[-1] + route.service[k]
    _, finish = drive(clock, len(route.stops))
    rest_in_place(finish, final)
    return Times(label.time, arrivals, starts, finish, travel, tuple(rests))


def _move_after_return(route: Route, end: Label) -> BreakMove:
    """Return the breaks that are left when a route ends, each in its first window that is still possible."""
    latest = final_break_moves(route.terms)[end.stage]
    if all(len(rest.windows) == 1 for rest in route.terms.breaks):
        return latest
    moves = (move for move in break_moves(route.terms.breaks)[end.stage] if move.after == latest.after)
    return min(moves, key=lambda move: move.ready(end.time, 0.0))


def _place_breaks(
    clock: float, leg: float, breaks: Sequence[Break], after: int | None
) -> tuple[float, list[Rest]]:
    """Return the arrival and the rests of one leg. A break comes before the arrival only if it has to."""
    for on_the_way in range(len(breaks) + 1):
        free, arrive, rests = clock, clock + leg, []
        for k, rest in enumerate(breaks):
            start = max(free, rest.span[0], clock if k < on_the_way else arrive)
            arrive += rest.duration if start < arrive else 0
            free = start + rest.duration
            rests.append(Rest(start, free, after))
        if all(taken.start <= lenient(rest.span[1]) for taken, rest in zip(rests, breaks, strict=True)):
            break
    return arrive, rests
