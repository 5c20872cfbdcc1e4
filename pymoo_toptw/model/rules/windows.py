"""Time windows and shifts: when the service at a stop can start, and when a route must end."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import checks
from ..checks import Mask, Window
from .base import BrokenRule, Route, Rule, Screening, computed_once, lenient
from .goods import Amount
from .time_bounds import earliest_departure

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance
    from ..vehicle import Vehicle
    from .breaks import Rest

ALWAYS: tuple[Window, ...] = ((0.0, math.inf),)
MANY_WINDOWS = 8  # A node with more windows than this, as on a long trip, has them checked as one array.


@dataclass(frozen=True)
class Visit:
    """One stop of a route, or one call to reload, served as early as it can be.

    Plans saved by earlier releases lack `travel`, `distance` and `load`, so `==` ignores them.

    Attributes:
        node: The stop, or the depot of a reload.
        arrive: When the vehicle gets there.
        wait: The time from then to `start`. A break may fill some of it.
        start: When the service starts.
        leave: When it ends.
        prize: What the visit earns.
        travel: The time on the road of the leg to it.
        distance: The length of that leg.
        load: What is aboard after the visit: a number, or a tuple with one per dimension.
        late: How long after its due time it starts, or 0.
        late_cost: What that costs.
        reload: Whether it is a call to reload.
        partner: The other stop of its pair, if it is in one.
    """

    node: int
    arrive: float
    wait: float
    start: float
    leave: float
    prize: float
    travel: float = field(default=0.0, compare=False)
    distance: float = field(default=0.0, compare=False)
    load: Amount = field(default=0.0, compare=False)
    late: float = 0.0
    late_cost: float = 0.0
    reload: bool = False
    partner: int | None = None


class Times(NamedTuple):
    """The times of one route.

    Attributes:
        depart: When it leaves.
        arrivals: When it reaches each stop.
        starts: When each service starts.
        finish: When it ends.
        travel: Its time on the road on each leg.
        rests: Its breaks in order of time.
    """

    depart: float
    arrivals: list[float]
    starts: list[float]
    finish: float
    travel: list[float]
    rests: tuple[Rest, ...] = ()


def merge_windows(windows: Iterable[Window]) -> list[Window]:
    """Sort windows by time, and join those that overlap or touch into one."""
    merged: list[Window] = []
    for opens, closes in sorted(windows):
        if merged and opens <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(closes, merged[-1][1]))
        else:
            merged.append((opens, closes))
    return merged


def checked_windows(windows: Any, n: int) -> tuple[tuple[Window, ...], ...]:
    """Check the argument `windows` of an `Instance` with n nodes, and return each node's, merged."""
    if windows is None:
        return (ALWAYS,) * n
    entries, checked = checks.per_node("windows", windows, n), dict[int, tuple[Window, ...]]()
    for node, entry in enumerate(entries):
        if id(entry) not in checked:  # Nodes with the same hours often share one list.
            checked[id(entry)] = _node_windows(f"windows[{node}]", entry)
    return tuple(checked[id(entry)] for entry in entries)


def _node_windows(name: str, entry: Any) -> tuple[Window, ...]:
    if entry is None:
        return ALWAYS
    if checks.length(name, entry) and not np.iterable(next(iter(entry))):
        return (checks.window(name, entry),)
    if len(entry) > MANY_WINDOWS and (merged := _if_already_merged(entry)):
        return merged
    return tuple(merge_windows(checks.window(f"{name}[{k}]", pair) for k, pair in enumerate(entry)))


def _if_already_merged(entry: Any) -> tuple[Window, ...] | None:
    """Return the windows if they are valid, disjoint and in order, or None if each needs its own check."""
    try:
        times = np.asarray(entry)
    except ValueError:
        return None
    if times.shape != (len(entry), 2) or times.dtype.kind not in "iuf" or np.ma.is_masked(entry):
        return None
    opens, closes = times.astype(np.float64).T
    in_order = (opens <= closes).all() and (closes[:-1] < opens[1:]).all()
    if not (in_order and opens[0] >= 0 and opens[-1] <= checks.LARGEST):
        return None
    return tuple(zip(opens.tolist(), closes.tolist(), strict=True))


def first_usable(windows: Sequence[Window], arrival: float) -> int:
    """Return the index of the first window that has not closed on arrival, or the number of windows."""
    return bisect_left(windows, arrival, key=_lenient_close)


def _lenient_close(window: Window) -> float:
    return lenient(window[1])


def earliest_start(windows: Sequence[Window], arrival: float) -> float:
    """Return when service starts after an arrival, or infinity if every window has closed."""
    if windows and arrival <= windows[0][1]:  # The usual case needs no search.
        return max(arrival, windows[0][0])
    k = first_usable(windows, arrival)
    return max(arrival, windows[k][0]) if k < len(windows) else math.inf


def latest_start(windows: Sequence[Window], limit: float) -> float:
    """Return the last start of service that is not after a limit, or minus infinity."""
    k = bisect_right(windows, limit, key=itemgetter(0))
    return min(limit, lenient(windows[k - 1][1])) if k else -math.inf


class Windows(Rule):
    """Each service starts within a window of its stop, and each route stays within its shift."""

    name = "windows"
    always = True  # Shifts and unusable arcs constrain a problem that has no windows.
    checks_visits = True

    def applies(self, fleet: Fleet) -> bool:
        """Return whether some customer is closed at some time between the first shift and the last."""
        opens, closes = min(t.opens for t in fleet.kinds), max(t.closes for t in fleet.kinds)
        return not fleet.instance.openings.open_throughout(opens, closes)[fleet.is_customer].all()

    def resolve(self, fleet: Fleet, vehicle: Vehicle, label: str) -> dict[str, Any]:
        opens, closes = vehicle.shift or _depot_hours(fleet.instance, vehicle)
        return {"opens": opens, "closes": closes}

    def check_route(self, route: Route) -> None:
        if (finish := earliest_times(route).finish) > route.terms.last_arrival:
            raise BrokenRule(
                route.name, " ends at {}, after its shift ends at {}", (finish, route.terms.closes)
            )

    def warnings(self, fleet: Fleet, routes: list[list[int]]) -> Iterable[str]:
        return _unit_hints(fleet)

    def screen(self, fleet: Fleet) -> Screening:
        return Screening(
            possible=np.array([reach.in_time for reach in fleet.reach]),
            certain=np.array([reach.direct for reach in fleet.reach]),
            others_help=np.array([reach.short_cut for reach in fleet.reach]),
        )

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        return "unreachable" if _open_in_shift(fleet)[kinds, node].any() else "closed"


@computed_once
def earliest_times(route: Route) -> Times:
    """Return the times of a route that leaves as early as it can and takes no breaks.

    Raises BrokenRule at the first unusable arc or missed window.
    """
    legs, roads, arrivals, starts = route.legs, route.roads, [], []
    travel = legs.copy()
    depart = clock = earliest_departure(route.instance, route.terms)
    for k, leg in enumerate(legs):
        if leg == math.inf:
            raise _no_way(route, k)
        arrive = roads[k].arrival(clock, leg) if roads else clock + leg
        if roads:
            travel[k] = arrive - clock
        if k < len(route.stops):
            if (start := earliest_start(route.windows[k], arrive)) == math.inf:
                raise _missed(route, k, arrive)
            arrivals.append(arrive)
            starts.append(start)
            clock = start + route.service[k]
    return Times(depart, arrivals, starts, arrive, travel)


def _no_way(route: Route, k: int) -> BrokenRule:
    origin, target = map(route.instance.label, [route.terms.start, *route.stops, route.terms.end][k : k + 2])
    return BrokenRule(f"{route.name} has no way from {origin} to {target}", position=k)


def _missed(route: Route, k: int, arrive: float) -> BrokenRule:
    node = route.stops[k]
    subject = f"{route.name} reaches {route.instance.label(node)}"
    if not (windows := route.instance.windows[node]):
        return BrokenRule(subject, ", which is never open", position=k)
    return BrokenRule(subject, " at {}, after its latest start at {}", (arrive, windows[-1][1]), position=k)


def _depot_hours(instance: Instance, vehicle: Vehicle) -> Window:
    """Return the default shift: from the first opening of the start to the last closing of the end."""
    start, end = vehicle.start, vehicle.start if vehicle.end is None else vehicle.end
    for depot in (start, end):
        if not instance.windows[depot]:
            raise ValueError(f"the depot, {instance.label(depot)}, is never open: give the vehicle a shift")
    opens, closes = instance.windows[start][0][0], instance.windows[end][-1][1]
    if closes < opens:
        raise ValueError(
            f"a route's end, {instance.label(end)}, closes at {closes:g}, "
            f"before its start, {instance.label(start)}, opens at {opens:g}"
        )
    return opens, closes


@computed_once
def _open_in_shift(fleet: Fleet) -> Mask:
    """Return, per kind of vehicle and node, whether some window overlaps the shift."""
    starts, n = fleet.instance.openings.earliest_starts, len(fleet.instance)
    return np.array([starts(np.full(n, terms.opens)) <= terms.last_arrival for terms in fleet.kinds])


def _unit_hints(fleet: Fleet) -> list[str]:
    """If no stop at all can be served in time, point to the likely mistake in the input."""
    if not fleet.customers or any(reach.in_time.any() for reach in fleet.reach):
        return []
    instance, longest = fleet.instance, max(terms.closes - terms.opens for terms in fleet.terms)
    if longest == 0:
        depot = instance.label(fleet.terms[0].start)
        return [f"no route has any time: check the hours of the depot, {depot}, and the shifts"]
    legs = (instance.travel_for(t.profile)[t.start, fleet.customers] / t.speed_factor for t in fleet.kinds)
    nearest = min(map(np.min, legs))
    last = max((windows[-1][1] for node in fleet.customers if (windows := instance.windows[node])), default=0)
    if nearest == math.inf or not last:
        return []
    return [
        f"no stop can be served in time: the nearest is {nearest:g} away, the longest shift is {longest:g} "
        f"and the last window closes at {last:g}. Are travel, service and windows in the same units?"
    ]
