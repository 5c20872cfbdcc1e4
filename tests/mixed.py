"""Small cases that mix every rule, with all their plans. Only `arguments` uses the package.

    case = mixed.solved(seed)
    problem = TOPTWProblem(**mixed.arguments(case))
    assert mixed.score(case, routes) == mixed.optimum(case)

`mixed_cases.py` draws the cases, `mixed_judge.py` judges routes, and `mixed_times.py` times them.
"""

import random
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from mixed_cases import RULES, random_case
from mixed_judge import judge, may_begin, missed, shares, step_of, stops_of
from mixed_times import ALWAYS, arrival, start_within, windows_of

import pymoo_toptw as package
from pymoo_toptw.model import Handling


class Score(NamedTuple):
    """The required visits that a plan lacks, and its profit."""

    missed: int
    profit: float

    def rank(self):
        return -self.missed, self.profit

    def matches(self, other):
        return self.missed == other.missed and abs(self.profit - other.profit) < 1e-6


def solved(seed, allowed=RULES):
    """Return a random case with some of the allowed rules, and its `verdicts`."""
    return _solved(seed, frozenset(allowed))


@lru_cache(maxsize=1000)
def _solved(seed, allowed):
    return with_verdicts(random_case(random.Random(seed), allowed))


def with_verdicts(case):
    """Give a case its `verdicts`: per vehicle, a `Verdict` or None for each of its candidate routes."""
    verdicts_of = cache(lambda van: {route: judge(case, van, route) for route in candidates(case, van)})
    case.verdicts = [verdicts_of(van) for van in case.vehicles]
    return case


def candidates(case, van):
    """Yield every route, except those that extend a beginning that has already broken a rule."""
    calls = [van.reload[0]] if van.reload else []

    def grow(route, clock):
        yield route
        if clock <= van.shift[1] and may_begin(case, van, route):
            for node in [node for node in case.customers if node not in route] + calls:
                step = step_of(case, van, route[-1] if route else van.start, node)
                there = arrival(step.road, clock, step.leg) if step.road else clock + step.leg
                yield from grow((*route, node), start_within(step.windows, there) + step.service)

    return grow((), van.shift[0])


def score(case, routes):
    """Return the `Score` of one route per vehicle, or None if they break a rule."""
    verdicts = [known.get(tuple(route)) for known, route in zip(case.verdicts, routes, strict=True)]
    if None in verdicts or not shares(case, routes):
        return None
    return Score(missed(case, routes), sum(verdict.profit for verdict in verdicts))


def plans(case, cheapest=False):
    """Return the `Score` of each feasible plan, or only of the cheapest order of each route's stops."""
    found = [((), frozenset())]
    for verdicts in case.verdicts:
        routes = sorted((route for route in verdicts if verdicts[route]), key=lambda r: -verdicts[r].cost)
        options = [(route, frozenset(stops_of(case, route))) for route in routes]
        if cheapest:
            options = list({stops: (route, stops) for route, stops in options}.values())
        found = [
            ((*plan, route), seen | stops)
            for plan, seen in found
            for route, stops in options
            if not seen & stops
        ]
    return {plan: value for plan, _ in found if (value := score(case, plan))}


def best_plan(case):
    if not hasattr(case, "best"):
        scores = plans(case, cheapest=True)
        case.best = max(scores, key=lambda plan: scores[plan].rank())
    return [list(route) for route in case.best]


def optimum(case):
    """Return the `Score` of the best plan: the fewest missed visits, and then the most profit."""
    return score(case, best_plan(case))


def arguments(case, unit=1, length=1, origin=0, pace=1):
    """Return the arguments of `TOPTWProblem` or `Fleet`, if asked in other units.

    Times are multiplied by `unit` and distances by `length`, and their prices divided. The clock starts at
    `origin`. Traffic is faster by the factor `pace`, and its vehicles slower. None of that changes a verdict
    or a cost, but tight fits then have rounding errors.
    """
    units = Units(unit, length, origin, pace if case.traffic else 1)
    vehicles, instance = [_vehicle(case, van, units) for van in case.vehicles], _instance(case, units)
    return {"instance": instance, "vehicles": vehicles, "limits": case.limits, "day_limits": case.day_limits}


def in_other_units(case, seed):
    unit, origin = [(0.1, 0), (1 / 60, 8), (60.6, 0), (1, 10_080.1)][seed % 4]
    return arguments(case, unit, length=0.7, origin=origin, pace=0.6)


class Units(NamedTuple):
    time: float
    length: float
    origin: float
    pace: float

    def clock(self, times):
        return None if times is None else (self.origin + np.multiply(times, self.time)).tolist()


def _scaled(values, factor):
    return None if values is None else np.multiply(values, factor).tolist()


def _instance(case, units):
    same = ("prize", "required", "skills", "uses", "only_vehicles", "only_days")
    further = {
        "distance": _scaled(case.distance, units.length),
        "profiles": {
            name: package.Profile(_scaled(travel, units.time), _scaled(distance, units.length))
            for name, (travel, distance) in case.profiles.items()
        },
        "groups": [package.Group(*group) for group in case.groups],
        "after": case.after,
        **_goods(case),
    }
    if rates := {rate for rate, time in zip(case.late_cost, case.due, strict=True) if time is not None}:
        further["due"] = [units.clock(time) for time in case.due]
        further["late_cost"] = _scaled(rates.pop() if len(rates) == 1 else case.late_cost, 1 / units.time)
    if case.traffic:
        times, speeds, classes = case.traffic
        speeds = _scaled(speeds if classes else speeds[0], units.pace)
        further["traffic"] = package.Traffic(units.clock(times), speeds, classes)
    return package.Instance(
        travel=_scaled(case.travel, units.time),
        service=_scaled(case.service, units.time),
        windows=[None if windows == ALWAYS else units.clock(windows) for windows in case.windows],
        **{name: getattr(case, name) for name in same},
        **{name: value for name, value in further.items() if value},
    )


def _goods(case):
    demand, returns, pairs = case.demand, case.returns, case.pairs
    if other := case.volumes:
        demand, returns = np.c_[demand, other.demand].tolist(), np.c_[returns, other.returns].tolist()
        pairs = [(a, b, (load, own[2])) for (a, b, load), own in zip(pairs, other.pairs, strict=True)]
    return {
        "demand": demand,
        "returns": np.any(returns) and returns,
        "pairs": [package.Pair(*p) for p in pairs],
    }


def _vehicle(case, van, units):
    has_distance = case.distance or case.profiles.get(van.profile, (None, None))[1]
    unit, length = units.time, units.length if has_distance else units.time
    overtime = [(after * unit, rate / unit) for after, rate in van.overtime]
    rates = van.per_distance / length, van.per_travel / unit, van.per_duration / unit
    same = ("start", "end", "skills", "name", "day", "must_drive", "profile")
    capacities = [np.inf if most is None else most for most in (van.capacity, van.volume)]
    times = ({node: time * unit for node, time in pairs} for pairs in (van.extra, van.setup))
    return package.Vehicle(
        capacity=capacities if case.volumes else van.capacity,
        shift=units.clock(van.shift),
        breaks=[package.Break(units.clock(windows_of(rest)), rest[2] * unit) for rest in van.breaks],
        max_duration=_scaled(van.max_duration, unit),
        max_travel=_scaled(van.max_travel, unit),
        max_distance=_scaled(van.max_distance, length),
        speed_factor=van.speed_factor / units.pace,
        limits=dict(van.limits),
        costs=package.Costs(van.fixed, *rates, overtime, dict(van.per_visit), van.per_setup / unit),
        handling=Handling(*times, [van.site]),
        reload=van.reload and package.Reload(van.reload[0], van.reload[1] * unit, van.reload[2]),
        **{name: getattr(van, name) for name in same},
    )


def describe(case):
    """Return the data of a case as text, for the message of a failed test."""
    data = {name: value for name, value in vars(case).items() if name not in ("verdicts", "vehicles", "best")}
    lines = [f"{name} = {value}" for name, value in data.items() if value]
    for van in case.vehicles:
        stated = {name: value for name, value in van._asdict().items() if value != van._field_defaults[name]}
        lines.append(f"vehicle {stated | {'shift': van.shift}}")
    return "\n".join(lines)


def single_routes(case, most=None):
    """Yield plans with one candidate route. With `most`, so many feasible and infeasible ones per vehicle."""
    for k, verdicts in enumerate(case.verdicts):
        for feasible in (True, False):
            routes = [route for route, verdict in verdicts.items() if bool(verdict) == feasible]
            for route in random.Random(k).sample(routes, min(most or len(routes), len(routes))):
                yield [list(route) if other == k else [] for other in range(len(case.vehicles))]


def check_each(check, seeds, allowed=RULES):
    """Call `check(seed, case)` for each seed, and print the case on which it fails."""
    for seed in seeds:
        case = solved(seed, allowed)
        try:
            check(seed, case)
        except Exception:
            print(f"seed {seed}\n{describe(case)}")
            raise
