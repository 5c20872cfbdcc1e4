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
from mixed_times import ALWAYS, arrival, start_within

import pymoo_toptw as package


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


def arguments(case, unit=1, length=1):
    """Return the arguments of `TOPTWProblem` or `Fleet`.

    Times are multiplied by `unit` and distances by `length`, and their prices divided. That changes no
    verdict and no cost, but tight fits then have rounding errors.
    """
    vehicles = [_vehicle(case, van, unit, length) for van in case.vehicles]
    instance = _instance(case, unit, length)
    return {"instance": instance, "vehicles": vehicles, "limits": case.limits, "day_limits": case.day_limits}


def _scaled(values, factor):
    return None if values is None else np.multiply(values, factor).tolist()


def _instance(case, unit, length):
    same = ("prize", "demand", "required", "skills", "uses", "only_vehicles", "only_days")
    further = {
        "distance": _scaled(case.distance, length),
        "profiles": {
            name: package.Profile(_scaled(travel, unit), _scaled(distance, length))
            for name, (travel, distance) in case.profiles.items()
        },
        "groups": [package.Group(*group) for group in case.groups],
        "pairs": [package.Pair(*pair) for pair in case.pairs],
        "after": case.after,
        "returns": any(case.returns) and case.returns,
    }
    if any(time is not None for time in case.due):
        further["due"] = [_scaled(time, unit) for time in case.due]
        rates = {rate / unit for rate, time in zip(case.late_cost, case.due, strict=True) if time is not None}
        further["late_cost"] = rates.pop() if len(rates) == 1 else _scaled(case.late_cost, 1 / unit)
    if case.traffic:
        times, speeds, classes = case.traffic
        further["traffic"] = package.Traffic(_scaled(times, unit), speeds if classes else speeds[0], classes)
    return package.Instance(
        travel=_scaled(case.travel, unit),
        service=_scaled(case.service, unit),
        windows=[None if windows == ALWAYS else _scaled(windows, unit) for windows in case.windows],
        **{name: getattr(case, name) for name in same},
        **{name: value for name, value in further.items() if value},
    )


def _vehicle(case, van, unit, length):
    if not (case.distance or case.profiles.get(van.profile, (None, None))[1]):
        length = unit  # Its distances are its travel times.
    same = ("start", "end", "capacity", "skills", "speed_factor", "name", "day", "must_drive")
    further = {"profile": van.profile, "max_distance": _scaled(van.max_distance, length)}
    if van.fixed or van.per_distance or van.per_travel or van.per_duration or van.overtime:
        overtime = [(after * unit, rate / unit) for after, rate in van.overtime]
        rates = van.per_distance / length, van.per_travel / unit, van.per_duration / unit
        further["costs"] = package.Costs(van.fixed, *rates, overtime)
    if van.reload:
        further["reload"] = package.Reload(van.reload[0], van.reload[1] * unit, van.reload[2])
    return package.Vehicle(
        breaks=[package.Break((a * unit, b * unit), duration * unit) for a, b, duration in van.breaks],
        limits=dict(van.limits),
        **{name: _scaled(getattr(van, name), unit) for name in ("shift", "max_duration", "max_travel")},
        **{name: getattr(van, name) for name in same},
        **{name: value for name, value in further.items() if value is not None},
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
