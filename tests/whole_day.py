"""The judge of a plan that was planned again, for `mixed.py`. It shares no code with the package.

It takes the timetables as they are given, and checks that the past and the future together could be driven.
"""

import math
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from mixed_judge import _matrices, _may_serve, _scopes, _setup, step_of
from mixed_times import covered, windows_of

TINY = 1e-5


def close(value):
    return pytest.approx(value, rel=TINY, abs=TINY)


def stops_by_route(plan):
    return {v.node: (k, v) for k, t in enumerate(plan.timetables) for v in t.visits if not v.reload}


def assert_day_is_sound(case, old, new, now, promise=None, failed=(), as_planned=True):
    """`now` has a time per route. Without `as_planned`, reports may have changed the times of the past."""
    begun, overruns = set(), {w.where["route"] - 1 for w in new.warnings if w.code == "limit_overrun"}
    for k, (van, was, timetable) in enumerate(
        zip(case.vehicles, old.timetables, new.timetables, strict=True)
    ):
        count = sum(visit.start < now[k] or visit.node in failed for visit in timetable.visits)
        begun |= {visit.node for visit in timetable.visits[:count] if not visit.reload}
        if as_planned:
            _assert_past_stays(was, timetable, now[k])
        if timetable.drives:
            _assert_times(case, van, was, timetable, now[k], count, k in overruns, as_planned)
            _assert_stops(case, van, timetable, count, failed)
            _assert_costs(case, van, timetable, failed)
            for dimension in range(1 + bool(case.volumes)):
                _assert_loads(case, dimension, old, k, timetable, now, count, failed, as_planned)
    routes = [[node for node in route if node not in failed] for route in new.routes]
    _assert_shared_limits(case, routes, begun)
    assert sorted([*stops_by_route(new), *new.unvisited]) == case.customers
    assert new.profit == close(sum(t.profit for t in new.timetables)) == new.prize - new.cost
    _assert_report(case, old, new, promise, begun)


def _assert_past_stays(was, timetable, now):
    def past(t):
        visits = [(v.node, v.arrive, v.start, v.leave, v.travel, v.load) for v in t.visits if v.start < now]
        rests = [(r.start, r.finish) for r in t.breaks if t.depart <= r.start < min(now, was.finish)]
        return t.drives and t.depart < now and (t.depart, t.start_load, visits, rests)

    # A route that has lost all its stops before it covered any way has not driven at all.
    assert past(timetable) == past(was) or not (timetable.drives or past(was)[2] or timetable.travel)


def _length(road, leave, arrive, rests):
    """What a vehicle can cover between two times, if it stops for its breaks."""
    road = road or ((0,), (1,))
    pauses = [(max(leave, r.start), min(arrive, r.finish)) for r in rests]
    return covered(road, leave, arrive) - sum(covered(road, a, b) for a, b in pauses if a < b)


def _assert_times(case, van, was, timetable, now, count, overruns, as_planned):
    visits, rests = timetable.visits, timetable.breaks
    path = [timetable.start, *(visit.node for visit in visits), timetable.end]
    leaves = [timetable.depart, *(visit.leave for visit in visits)]
    arrivals = [*(visit.arrive for visit in visits), timetable.finish]
    has_left = timetable.depart < now
    for j in range(count, len(visits) + 1):
        step, (leave, arrive) = step_of(case, van, *path[j : j + 2]), (leaves[j], arrivals[j])
        if j > count or not has_left:
            assert _length(step.road, leave, arrive, rests) >= step.leg - TINY
        elif as_planned and path[j + 1] is not None:
            _assert_first_leg(case, van, was, path[j + 1], count, max(now, leave), arrive, rests)
        if j < len(visits):
            visit = visits[j]
            assert max(now, arrive) <= visit.start + TINY and visit.leave == close(visit.start + step.service)
            assert any(opens - TINY <= visit.start <= closes + TINY for opens, closes in step.windows)
    assert all(v.leave <= r.start + TINY or r.finish <= v.start + TINY for v in visits[count:] for r in rests)
    assert len(rests) == len(van.breaks)
    assert van.shift[0] + case.service[van.start] <= timetable.depart + TINY or not as_planned
    if overruns or timetable.finish <= now:
        return
    for rest in van.breaks if as_planned else ():
        starts = [r.start for r in rests if r.finish == close(r.start + rest[2])]
        assert any(
            first - TINY <= start <= last + TINY for start in starts for first, last in windows_of(rest)
        )
    assert timetable.finish <= van.shift[1] + TINY
    used = timetable.finish - timetable.depart, timetable.travel, timetable.distance
    for amount, limit in zip(used, (van.max_duration, van.max_travel, van.max_distance), strict=True):
        assert limit is None or amount <= limit + TINY


def _assert_first_leg(case, van, was, target, count, ready, arrive, rests):
    """From the middle of a leg, a vehicle must reach one of its ends before it can go anywhere else."""
    if case.traffic:
        return
    travel = [[leg / van.speed_factor for leg in row] for row in _matrices(case, van)[0]]
    for via in range(len(travel)):
        travel = [[min(leg, row[via] + travel[via][b]) for b, leg in enumerate(row)] for row in travel]
    path = [was.start, *(visit.node for visit in was.visits), was.end]
    origin, ahead = path[count], path[count] if path[count + 1] is None else path[count + 1]
    leave = [was.depart, *(visit.leave for visit in was.visits)][count]
    whole = _matrices(case, van)[0][origin][ahead] / van.speed_factor
    share = min(1, _length(None, leave, ready, was.breaks) / whole) if whole else float(leave < ready)
    back = share and share * travel[ahead][origin]
    least = min((1 - share) * whole + travel[ahead][target], back + travel[origin][target])
    assert _length(None, ready, max(ready, arrive), rests) >= least - TINY


def _assert_stops(case, van, timetable, count, failed):
    route = [visit.node for visit in timetable.visits]
    for j, visit in enumerate(timetable.visits[count:], start=count):
        served = [node for node in route[:j] if node not in failed]
        assert visit.reload or _may_serve(case, van, visit.node)
        assert set(case.after.get(visit.node, ())) <= set(served)
        for pickup, delivery, _ in case.pairs:
            assert visit.node != delivery or pickup in served
            assert visit.node != pickup or delivery in route[j:]
    calls = sum(visit.reload for visit in timetable.visits)
    assert not calls or van.reload[2] is None or calls <= van.reload[2]


def _trip(timetable, first):
    """The stops from a position up to the next reload."""
    ahead = [*timetable.visits[first:]]
    return {v.node for v in ahead[: next((j for j, v in enumerate(ahead) if v.reload), len(ahead))]}


def _assert_loads(case, dimension, old, k, timetable, now, count, failed, as_planned):
    """Follow each parcel. A trip that has begun has those of the old plan, and no others."""
    goods, van, elsewhere = (case, case.volumes)[dimension], case.vehicles[k], set()
    capacity = (van.capacity, van.volume)[dimension]
    for j, was in enumerate(old.timetables):
        if j != k and was.depart < now[j] and as_planned:
            elsewhere |= _trip(was, sum(visit.start < now[j] for visit in was.visits))
    was, aboard = old.timetables[k], {}
    for j, visit in enumerate([None, *timetable.visits]):
        if visit is None or visit.reload:
            is_past = 0 < j <= count or (j == 0 and timetable.depart < now[k] and timetable.drives)
            aboard = {key: amount for key, amount in aboard.items() if key[0] == "pair"}
            aboard |= {
                ("goods", node): goods.demand[node] for node in _trip(was if is_past else timetable, j)
            }
        elif visit.node not in failed:
            assert aboard.pop(("goods", visit.node), 0) == goods.demand[visit.node]
            assert j <= count or not goods.demand[visit.node] or visit.node not in elsewhere
            aboard["returns", visit.node] = goods.returns[visit.node]
            aboard |= {("pair", b): load for a, b, load in goods.pairs if a == visit.node}
            aboard.pop(("pair", visit.node), None)
        if not failed or j >= count:
            assert np.ravel(visit.load if visit else timetable.start_load)[dimension] == close(
                sum(aboard.values())
            )
        assert j <= count or capacity is None or sum(aboard.values()) <= capacity


def _assert_costs(case, van, timetable, failed):
    duration, visits = timetable.finish - timetable.depart, [v for v in timetable.visits if not v.reload]
    late = sum(case.late_cost[v.node] * max(0, v.start - (case.due[v.node] or 0)) for v in visits)
    cost = van.fixed + van.per_distance * timetable.distance + van.per_travel * timetable.travel + late
    cost += van.per_duration * duration + sum(rate * max(0, duration - after) for after, rate in van.overtime)
    cost += sum(dict(van.per_visit).get(v.node, 0) for v in visits if v.node not in failed)
    path = [timetable.start, *(visit.node for visit in timetable.visits)]
    cost += van.per_setup * sum(_setup(van, a, b) for a, b in pairwise(path))
    assert timetable.cost == close(cost)
    assert timetable.prize == close(sum(case.prize[v.node] for v in visits if v.node not in failed))


def _assert_shared_limits(case, routes, begun):
    """No limit is passed, except by the past alone."""
    scopes = _scopes(case, routes)
    limits = {"route": [dict(van.limits) for van in case.vehicles], "plan": [case.limits]}
    limits["day"] = [case.day_limits] * len(scopes["day"])
    for per, parts in scopes.items():
        for stops, own in zip(parts, limits[per], strict=True):
            bounds = [(case.uses[name], most) for name, most in own.items()]
            bounds += [(Counter(group), most) for group, _, most, scope in case.groups if scope == per]
            for amounts, most in bounds:
                past = sum(amounts[node] for node in stops if node in begun)
                assert sum(amounts[node] for node in stops) <= max(past, math.inf if most is None else most)


def _assert_report(case, old, new, promise, begun):
    was, now = stops_by_route(old), stops_by_route(new)
    changes, broken = {}, set()
    for node in set(case.customers) - begun:
        (home, before), (k, visit) = was.get(node, (None, None)), now.get(node, (None, None))
        if k != home:
            changes[node] = "added" if home is None else "dropped" if k is None else "moved"
        elif visit and visit.start != close(before.start):
            changes[node] = "retimed"
        if before and promise is not None and new.reasons.get(node) != "cancelled":
            same_day = visit and case.vehicles[k].day == case.vehicles[home].day
            if not (same_day and abs(visit.start - before.start) <= promise + TINY):
                broken.add(node)
    assert {change.node: change.kind for change in new.changes} == changes
    assert {each.node for each in new.broken_promises} == broken
    assert all(each.reason for each in new.broken_promises)
