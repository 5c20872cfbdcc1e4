"""Random cases of up to seven nodes for `mixed.py`, as plain data. All times are whole minutes."""

import math
import random
from types import SimpleNamespace

from mixed_judge import Van, judge
from mixed_times import ALWAYS, break_schedules

# These are the names of `Fleet.rules`.
WORKDAY = frozenset({"windows", "skills", "load", "limits", "breaks", "duration", "travel"})
PROFIT = frozenset({"profiles", "distance", "costs"})
TOGETHER = frozenset({"groups", "pairs", "after", "returns", "reloads"})
CLOCK = frozenset({"lateness", "traffic"})
RULES = WORKDAY | PROFIT | TOGETHER | CLOCK | {"handling"}


def random_case(rng, allowed=RULES):
    """Return a case with some of the allowed rules. Its `rules` are those that were drawn."""
    on = _some_rules(rng, allowed - {"handling"})
    n, days = rng.choice([4, 5, 6, 6, 7, 7, 7, 7]), rng.random() < 0.4
    case = SimpleNamespace(rules=on, **_nodes(rng, n, on, days), **_roads(rng, n, on))
    vans = [_van(rng, case, on, days) for _ in range(rng.choice([1, 1, 2, 2, 3]))]
    case.vehicles = vans[:1] * len(vans) if rng.random() < 0.25 else vans
    depots = {node for van in case.vehicles for node in (van.start, van.end, van.reload and van.reload[0])}
    case.customers = [node for node in range(n) if node not in depots]
    shared = "limits" in on
    case.limits = {"fee": rng.randint(6, 13)} if shared and rng.random() < 0.5 else {}
    case.day_limits = {rng.choice(["fee", "kg"]): rng.randint(4, 11)} if shared and rng.random() < 0.4 else {}
    case.groups = [_group(rng, case) for _ in range(rng.randint(1, 3))] if "groups" in on else []
    case.pairs, case.after = _order(rng, case, on)
    for node in set(range(n)) - set(case.customers):
        case.service[node] = rng.choice([0, 0, 2])
        case.windows[node] = rng.choice([ALWAYS, ALWAYS, case.windows[node]])
    _add_visit_costs(random.Random(repr(case.prize)), case)
    case.volumes = None
    if allowed != WORKDAY:  # The simulation of `workday.py` does not know these two.
        _add_break_windows(random.Random(repr(case.service)), case)
        _add_volumes(random.Random(repr(case.demand)), case)
    if "handling" in allowed:
        _add_handling(random.Random(repr(case.travel)), case)
    stuck = any(judge(case, van, ()) is None for van in case.vehicles)
    return random_case(rng, allowed) if stuck else case


def _some_rules(rng, allowed):
    further = sorted(allowed - WORKDAY)
    count = min(len(further), rng.choice([1, 2, 2, 3, 3, 4, 5, 7]))
    on = set(rng.sample(further, count))
    chances = {"windows": 0.7, "breaks": 0.5, "duration": 0.4}
    on |= {rule for rule in sorted(allowed & WORKDAY) if rng.random() < chances.get(rule, 0.3)}
    if on & {"returns", "reloads"} or ("pairs" in on and rng.random() < 0.7):
        on |= allowed & {"load"}
    return frozenset(on)


def _nodes(rng, n, on, days):
    def hours():
        starts = [rng.randint(0, 35) for _ in range(rng.choice([0, 0, 1, 1, 2]) * ("windows" in on))]
        return tuple((opens, opens + rng.choice([0, 3, 8, 15, 25, 40])) for opens in starts) or ALWAYS

    def some(values, chance):
        return [rng.choice(values) if rng.random() < chance else None for _ in range(n)]

    tied, falling = 0.2 * ("skills" in on), rng.random() < 0.25
    due = some([0] if falling else range(30), 0.75 * ("lateness" in on))
    rates = [0.1, 0.25] if falling else [0, 0.1, 0.25, 0.5, 1, 3]
    rates = [rng.choice(rates[1:])] if rng.random() < 0.3 else rates
    return {
        "prize": [rng.choice([0, 2, 3, 5, 8, 8, 12.5, 14, 20]) for _ in range(n)],
        "service": [rng.randint(0, 5) for _ in range(n)],
        "windows": [hours() for _ in range(n)],
        "demand": [rng.choice([0, 1, 2, 3, 4, 4]) for _ in range(n)],
        "returns": [rng.choice([0, 1, 2, 3, 4, 5]) * ("returns" in on) for _ in range(n)],
        "required": [rng.random() < 0.07 for _ in range(n)],
        "skills": some([("gas",), ("water",), ("gas", "water")], tied),
        "only_vehicles": some([("Ann",), ("Bo",), ("Ann", "Bo")], tied / 2),
        "only_days": some([(1,), (2,)], tied * days),
        "uses": {name: [rng.randint(0, 4) for _ in range(n)] for name in ("fee", "kg")},
        "due": due,
        "late_cost": [0 if time is None else rng.choice(rates) for time in due],
    }


def _roads(rng, n, on):
    metric = rng.random() < 0.5

    def matrix(step, gaps):
        if metric:
            spots = [(rng.randint(0, 3), rng.randint(0, 2)) for _ in range(n)]
            return [[step * (abs(x - u) + abs(y - v)) for u, v in spots] for x, y in spots]
        legs = [0, 1, 1, 1, 2, 2, 3, 5] + [10, math.inf if gaps else 7] * rng.randint(0, 1)
        return [[step * rng.choice(legs) if a != b else 0 for b in range(n)] for a in range(n)]

    def distance(chance):
        return matrix(rng.choice([1, 1.5, 3]), gaps=False) if rng.random() < chance else None

    names = ["bike", "lorry"][: rng.randint(1, 2)] if "profiles" in on else []
    # Legs of travel are even, so that they are still whole at twice the speed.
    return {
        "travel": matrix(2, gaps=True),
        "distance": distance(0.6),
        "profiles": {name: (matrix(2, gaps=True), distance(0.5)) for name in names},
        "traffic": _traffic(rng, n) if "traffic" in on else None,
    }


def _traffic(rng, n):
    """Return the times, the speeds of each class, and the classes of the legs or None."""
    times, count = (
        tuple(sorted(rng.sample(range(40), rng.choice([1, 2, 3, 3, 4, 5])))),
        rng.choice([1, 1, 2, 3]),
    )
    speeds = [tuple(rng.choice([0.25, 0.5, 0.5, 1.0, 1.0, 2.0]) for _ in times) for _ in range(count)]
    return times, speeds, [[rng.randrange(count) for _ in range(n)] for _ in range(n)] if count > 1 else None


def _van(rng, case, on, days):
    def some(rule, values):
        return rng.choice(values) if rule in on and rng.random() < 0.85 else None

    start, end = rng.choice([(0, 0), (0, 0), (0, 0), (0, None), (0, 1), (1, 0)])
    reload = (rng.choice([start, start, 0, 1]), rng.choice([0, 1, 3]), rng.choice([None, 1, 1, 2]))
    return Van(
        start,
        end,
        shift=rng.choice([(0, 35), (0, 50), (0, 60), (0, 60), (10, 60)]),
        capacity=some("load", [4, 5, 6] if "reloads" in on else [6, 7, 8, 10]),
        breaks=_breaks(rng, apart="traffic" in on) if "breaks" in on else (),
        max_duration=some("duration", range(15, 45)),
        max_travel=some("travel", range(8, 26)),
        skills=some("skills", [(), ("gas",), ("water",), ("gas", "water")]),
        speed_factor=rng.choice([0.5, 1, 1, 1, 1, 2]),
        limits=some("limits", [(), *(((name, rng.randint(5, 11)),) for name in ("fee", "kg"))]) or (),
        name=rng.choice(["Ann", "Bo", None]),
        day=rng.randint(1, 2) if days else None,
        must_drive=end not in (None, start) and rng.random() < 0.5,
        profile=some("profiles", list(case.profiles)),
        max_distance=some("distance", range(7, 22)),
        reload=some("reloads", [reload]),
        **(some("costs", [_costs(rng)]) or {}),
    )


def _breaks(rng, apart):
    starts = [rng.randint(0, 40) for _ in range(rng.choice([0, 1, 1, 1, 2, 2]))]
    breaks = sorted((first, first + rng.choice([0, 1, 3, 6, 10]), rng.randint(1, 6)) for first in starts)
    if len(breaks) == 2 and not apart and rng.random() < 0.4:  # Their windows overlap: either may come first.
        breaks[1] = (breaks[0][0], breaks[0][0] + 7, rng.randint(1, 3))
    touch = len(breaks) == 2 and breaks[0][1] + breaks[0][2] > breaks[1][0]
    possible = any(True for _ in break_schedules(breaks)) and not (apart and touch)
    return tuple(breaks) if possible else _breaks(rng, apart)


def _costs(rng):
    tiers = sorted(rng.sample(range(25), rng.randint(1, 2)))
    costs = {
        "fixed": rng.choice([1, 4, 7.5, 12]),
        "per_distance": rng.choice([0.1, 0.3, 0.5, 1]),
        "per_travel": rng.choice([0.1, 0.25, 0.7, 1]),
        "per_duration": rng.choice([0.05, 0.2, 0.5]),
        "overtime": tuple((after, rng.choice([0.2, 0.5, 2])) for after in tiers),
    }
    return {kind: costs[kind] for kind in rng.sample(list(costs), rng.choice([1, 1, 2, 2, 3, 5]))}


def _add_visit_costs(rng, case):
    if "costs" in case.rules and rng.random() < 0.4:
        for k, van in enumerate(case.vehicles):
            nodes = rng.sample(case.customers, rng.randint(0, len(case.customers)))
            case.vehicles[k] = van._replace(per_visit=tuple((n, rng.choice([0.5, 2, 6, 15])) for n in nodes))


def _add_break_windows(rng, case):
    def split(first, last, duration):
        starts = [rng.randint(0, 45) for _ in range(rng.choice([0, 1, 1, 2]))]
        return first, last, duration, *((start, start + rng.choice([0, 0, 2, 4])) for start in starts)

    if "traffic" not in case.rules and rng.random() < 0.4:
        changed = {van: tuple(split(*rest) for rest in van.breaks) for van in case.vehicles}
        case.vehicles = [van._replace(breaks=changed[van]) for van in case.vehicles]


def _add_volumes(rng, case):
    """Give some cases a second dimension of the loads. Any vehicle has room for any pair in it."""
    if "load" in case.rules and rng.random() < 0.35:
        demand, returns = ([rng.randint(0, 4) * some for _ in case.demand] for some in (1, any(case.returns)))
        pairs = [(a, b, rng.randint(0, 4)) for a, b, _ in case.pairs]
        case.volumes = SimpleNamespace(customers=case.customers, demand=demand, returns=returns, pairs=pairs)
        volumes = {van: rng.choice([4, 5, 6, 8, None]) for van in case.vehicles}
        case.vehicles = [van._replace(volume=volumes[van]) for van in case.vehicles]


def _add_handling(rng, case):
    def times():
        return tuple((n, rng.randint(2, 12)) for n in case.customers if rng.random() < 0.5)

    if rng.random() < 0.2:
        case.rules |= {"handling"}
        site = tuple(node for node in range(len(case.prize)) if rng.random() < 0.6)
        for k, van in enumerate(case.vehicles):
            extra, setup = rng.choice([(times(), ()), ((), times()), (times(), times())])
            per_setup = rng.choice([0, 0.5]) * ("costs" in case.rules)
            case.vehicles[k] = van._replace(extra=extra, setup=setup, site=site, per_setup=per_setup)


def _group(rng, case):
    """Return (stops, at least, at most, per). It has enough stops for what it asks."""
    stops = tuple(rng.sample(case.customers, rng.randint(2, min(4, len(case.customers)))))
    per = rng.choice(["plan", "plan", "day", "route"])
    scopes = {"plan": 1, "day": len({van.day for van in case.vehicles}), "route": len(case.vehicles)}[per]
    least, most = rng.choice([(0, 1), (0, 1), (1, 1), (1, 1), (1, None), (0, 2), (1, 2), (2, None), (2, 2)])
    return (stops, least, most, per) if least * scopes <= len(stops) else (stops, 0, 1, per)


def _order(rng, case, on):
    """Return the pairs as (pickup, delivery, load), and `after`. One order of the stops keeps them all."""
    order = rng.sample(case.customers, len(case.customers))
    free, pairs, after = rng.sample(order, len(order)), [], {}
    heaviest = max(van.capacity or 5 for van in case.vehicles)
    for _ in range(min(rng.choice([1, 1, 2, 3]), len(order) // 2) if "pairs" in on else 0):
        ends = sorted((free.pop(), free.pop()), key=order.index)
        pairs.append((*ends, min(heaviest, rng.choice([0, 1, 2, 3, 4, 5]))))
        for node in ends:
            case.demand[node] *= rng.random() < 0.3
    for _ in range(rng.randint(1, 3) if "after" in on else 0):
        a, b = sorted(rng.sample(order, 2), key=order.index)
        after[b] = sorted({a, *after.get(b, ())})
    return pairs, after
