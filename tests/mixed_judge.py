"""The judge of routes and plans for `mixed.py`, on plain data. It shares no code with the package."""

import itertools
import math
from typing import NamedTuple

from mixed_times import Hours, Step, times_of


class Van(NamedTuple):
    """A vehicle. `volume` is its capacity for the case's `volumes`, a second dimension of the loads.

    `limits` and the amounts by node hold pairs, and `reload` is (at, duration, times).
    """

    start: int = 0
    end: int | None = 0
    shift: tuple = (0, 45)
    capacity: int | None = None
    volume: int | None = None
    breaks: tuple = ()
    max_duration: int | None = None
    max_travel: int | None = None
    skills: tuple | None = None
    speed_factor: float = 1
    limits: tuple = ()
    name: str | None = None
    day: int | None = None
    must_drive: bool = False
    profile: str | None = None
    max_distance: int | None = None
    fixed: float = 0
    per_distance: float = 0
    per_travel: float = 0
    per_duration: float = 0
    overtime: tuple = ()
    per_visit: tuple = ()
    reload: tuple | None = None
    extra: tuple = ()
    setup: tuple = ()
    site: tuple = ()  # The nodes that share one location.
    per_setup: float = 0


class Verdict(NamedTuple):
    """A feasible route. `costs` has the kinds that are not 0, and `loads` begins with that on leaving."""

    prize: float
    costs: dict
    distance: float
    travel: float
    depart: float | None
    finish: float | None
    loads: tuple

    @property
    def cost(self):
        return sum(self.costs.values())

    @property
    def profit(self):
        return self.prize - self.cost


IDLE = Verdict(0, {}, 0, 0, None, None, (0,))


def judge(case, van, route):
    """Return the `Verdict` of one route, or None if it breaks a rule that concerns it alone."""
    if not route and not van.must_drive:
        return IDLE._replace(loads=_amounts(case, route))
    stops = stops_of(case, route)
    if not (may_begin(case, van, route) and _is_complete(case, route)):
        return None
    distance = sum(_matrices(case, van)[1][a][b] for a, b in _arcs(van, route) if b is not None)
    times = _at_most(distance, van.max_distance) and times_of(hours_of(case, van), steps_of(case, van, route))
    if not times or not _at_most(times.travel, van.max_travel):
        return None
    duration = times.finish - times.depart
    costs = {
        "fixed": van.fixed,
        "distance": van.per_distance * distance,
        "travel": van.per_travel * times.travel,
        "duration": van.per_duration * duration,
        "overtime": sum(rate * max(0, duration - after) for after, rate in van.overtime),
        "visits": sum(amount for node, amount in van.per_visit if node in stops)
        + van.per_setup * sum(_setup(van, a, b) for a, b in _arcs(van, route)),
        "lateness": times.lateness,
    }
    prize, paid = sum(case.prize[node] for node in stops), {kind: c for kind, c in costs.items() if c}
    return Verdict(prize, paid, distance, times.travel, times.depart, times.finish, _amounts(case, route))


def stops_of(case, route):
    return [node for node in route if node in case.customers]


def may_begin(case, van, route):
    """Whether a route keeps those rules, apart from time and distance, that no later stop can mend."""
    stops = stops_of(case, route)
    needs = [(a, b) for a, b, _ in case.pairs] + [
        (a, b) for b, earlier in case.after.items() for a in earlier
    ]
    return (
        all(_may_serve(case, van, node) for node in stops)
        and all(a in route[: route.index(b)] for a, b in needs if b in route)
        and _may_call(case, van, route)
        and _at_most(max(_loads(case, route)), van.capacity)
        and (case.volumes is None or _at_most(max(_loads(case.volumes, route)), van.volume))
        and _within(case, dict(van.limits), stops, "route")
    )


def _is_complete(case, route):
    ends_with_a_stop = not route or route[-1] in case.customers
    return ends_with_a_stop and all((a in route) == (b in route) for a, b, _ in case.pairs)


def _may_serve(case, van, node):
    return (
        (van.skills is None or set(case.skills[node] or ()) <= set(van.skills))
        and van.name in (case.only_vehicles[node] or [van.name])
        and van.day in (case.only_days[node] or [van.day])
    )


def _may_call(case, van, route):
    calls = [k for k, node in enumerate(route) if node not in case.customers]
    return not calls or (
        van.reload is not None
        and _at_most(len(calls), van.reload[2])
        and all(route[k] == van.reload[0] and k > 0 and k - 1 not in calls for k in calls)
    )


def _amounts(case, route):
    loads = _loads(case, route)
    return loads if case.volumes is None else tuple(zip(loads, _loads(case.volumes, route), strict=True))


def _loads(case, route):
    """What is aboard on leaving the start and each place of the route, summed afresh at each."""
    loads = []
    for k in range(len(route) + 1):
        ahead = itertools.takewhile(case.customers.__contains__, route[k:])
        behind = itertools.takewhile(case.customers.__contains__, reversed(route[:k]))
        loads.append(
            sum(case.demand[node] for node in ahead)
            + sum(case.returns[node] for node in behind)
            + sum(load for a, b, load in case.pairs if a in route[:k] and b not in route[:k])
        )
    return tuple(loads)


def _at_most(amount, limit):
    return limit is None or amount <= limit


def _within(case, limits, stops, scope):
    """Whether the stops of one route, day or plan keep these limits, and the groups of that scope."""
    return all(sum(case.uses[name][node] for node in stops) <= most for name, most in limits.items()) and all(
        _at_most(len(set(members) & set(stops)), most)
        for members, _, most, per in case.groups
        if per == scope
    )


def _matrices(case, van):
    travel, distance = case.profiles.get(van.profile, (case.travel, None))
    return travel, distance or case.distance or travel


def _arcs(van, route):
    return itertools.pairwise([van.start, *route, van.end])


def hours_of(case, van):
    limit = math.inf if van.max_duration is None else van.max_duration
    pays = bool(van.per_duration or van.overtime)
    return Hours(*van.shift, case.service[van.start], tuple(sorted(van.breaks)), limit, pays)


def step_of(case, van, origin, target):
    """The leg to a customer or to a reload with its visit. A target of None ends an open route."""
    road = None
    if case.traffic:
        times, speeds, classes = case.traffic
        road = times, speeds[classes[origin][target] if classes and target is not None else 0]
    if target is None:
        return Step(0, road)
    leg = _matrices(case, van)[0][origin][target] / van.speed_factor
    if target not in case.customers:
        return Step(leg, road, case.windows[target], van.reload[1] if van.reload else 0)
    late = () if case.due[target] is None else (case.due[target], case.late_cost[target])
    service = case.service[target] + dict(van.extra).get(target, 0) + _setup(van, origin, target)
    return Step(leg, road, case.windows[target], service, *late)


def _setup(van, origin, target):
    return 0 if origin in van.site and target in van.site else dict(van.setup).get(target, 0)


def steps_of(case, van, route):
    *visits, home = (step_of(case, van, a, b) for a, b in _arcs(van, route))
    return [*visits, Step(home.leg, home.road)]


def _scopes(case, routes):
    """The stops of each route, of each day and of the plan."""
    stops, days = [stops_of(case, route) for route in routes], {}
    for van, own in zip(case.vehicles, stops, strict=True):
        days.setdefault(van.day, []).extend(own)
    return {"route": stops, "day": list(days.values()), "plan": [list(itertools.chain(*stops))]}


def shares(case, routes):
    """Whether routes visit no stop twice, and keep the limits and groups of the plan and of each day."""
    scopes = _scopes(case, routes)
    (visited,) = scopes["plan"]
    return (
        len(set(visited)) == len(visited)
        and _within(case, case.limits, visited, "plan")
        and all(_within(case, case.day_limits, stops, "day") for stops in scopes["day"])
    )


def missed(case, routes):
    """The number of required stops that routes leave out, plus the visits that their groups lack."""
    scopes = _scopes(case, routes)
    lacking = sum(
        max(0, least - len(set(members) & set(stops)))
        for members, least, _, per in case.groups
        for stops in scopes[per]
    )
    return lacking + sum(case.required[node] for node in set(case.customers) - set(scopes["plan"][0]))
