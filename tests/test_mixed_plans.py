"""`Plan` against the enumeration of `mixed.py`, on cases that mix every rule."""

import random
import re

import mixed
import pytest
from mixed_judge import missed, steps_of, stops_of
from mixed_times import covered, windows_of

from pymoo_toptw import Plan
from pymoo_toptw.model import Fleet

SEEDS = range(120)
COULD_BE_SERVED = "would fit|no room|no prize|does not pay|instead|left out|different routes"


def plan_or_none(fleet, routes, leave_late=False):
    try:
        return Plan.from_routes(fleet, routes, leave_late)
    except ValueError:
        return None


def close(value):
    return pytest.approx(value, rel=1e-7, abs=1e-7)


def assert_is_judged_alike(case, plan):
    assert plan.profit == close(mixed.score(case, plan.routes).profit) == plan.prize - plan.cost
    for verdicts, route, timetable in zip(case.verdicts, plan.routes, plan.timetables, strict=True):
        verdict = verdicts[tuple(route)]
        assert dict(timetable.costs) == close(verdict.costs), route
        assert (timetable.prize, timetable.cost) == close((verdict.prize, verdict.cost)), route
        assert (timetable.distance, timetable.travel) == close((verdict.distance, verdict.travel)), route
        assert (timetable.start_load, *(visit.load for visit in timetable.visits)) == verdict.loads, route
    assert plan.distance == close(sum(timetable.distance for timetable in plan.timetables))
    lacking = sum(shortfall.count for shortfall in plan.shortfalls)
    assert len(plan.missed_required) + lacking == missed(case, plan.routes)


def assert_can_be_driven(case, van, timetable):
    """Assert that the times of a timetable agree with each other, and keep every rule."""
    rests, visits, tiny = timetable.breaks, timetable.visits, 1e-7
    assert len(rests) == len(van.breaks)
    for rest in van.breaks:
        starts = [r.start for r in rests if r.finish == close(r.start + rest[2])]
        assert any(first <= start <= last + tiny for start in starts for first, last in windows_of(rest))
    assert (
        van.shift[0] + case.service[van.start] <= timetable.depart <= timetable.finish <= van.shift[1] + tiny
    )
    assert timetable.finish - timetable.depart <= (van.max_duration or 99) + tiny
    if van.per_duration:
        assert timetable.costs.get("duration", 0) == close(
            van.per_duration * (timetable.finish - timetable.depart)
        )
    steps = steps_of(case, van, [visit.node for visit in visits])
    leaves = [timetable.depart, *(visit.leave for visit in visits)]
    arrivals = [*(visit.arrive for visit in visits), timetable.finish]
    for step, leave, arrive in zip(steps, leaves, arrivals, strict=True):
        road = step.road or ((0,), (1,))
        lost = sum(
            covered(road, max(leave, rest.start), min(arrive, rest.finish))
            for rest in rests
            if rest.start < arrive and leave < rest.finish
        )
        assert covered(road, leave, arrive) - lost == close(step.leg)
    for step, visit in zip(steps, visits, strict=False):
        assert visit.arrive <= visit.start == close(visit.leave - step.service)
        assert any(opens <= visit.start <= closes + tiny for opens, closes in step.windows)
        assert not any(rest.start + tiny < visit.leave and visit.start + tiny < rest.finish for rest in rests)
        assert visit.late_cost == close(step.late_cost * max(0, visit.start - step.due))
        assert visit.reload == (visit.node not in case.customers)


def check_routes(seed, case, most=15):
    fleet = Fleet(**mixed.arguments(case))
    for routes in mixed.single_routes(case, most):
        plan = plan_or_none(fleet, routes)
        assert (plan is None) == (mixed.score(case, routes) is None), routes
        if plan:
            assert_is_judged_alike(case, plan)


def check_plans(seed, case, most=4):
    fleet, rng = Fleet(**mixed.arguments(case)), random.Random(seed)
    feasible = [list(filter(verdicts.get, verdicts)) for verdicts in case.verdicts]
    for routes in [
        mixed.best_plan(case),
        *([list(rng.choice(own)) for own in feasible] for _ in range(most)),
    ]:
        plan = plan_or_none(fleet, routes)
        assert (plan is None) == (mixed.score(case, routes) is None), routes
        for version in (plan, Plan.from_routes(fleet, routes, leave_late=True)) if plan else ():
            assert version.costs == close(plan.costs), routes
            assert Plan.from_json(version.to_json()) == version
            for van, timetable in zip(case.vehicles, version.timetables, strict=True):
                if timetable.visits:
                    assert_can_be_driven(case, van, timetable)
        if plan:
            assert_is_judged_alike(case, plan)


def check_other_units(seed, case, most=5):
    fleet = Fleet(**mixed.in_other_units(case, seed))
    for routes in mixed.single_routes(case, most):
        plan, score = plan_or_none(fleet, routes), mixed.score(case, routes)
        assert (plan and plan.profit) == (score and close(score.profit)), routes


def check_reasons(seed, case):
    fleet = Fleet(**mixed.arguments(case))
    served = {
        stop
        for routes in mixed.single_routes(case)
        if mixed.score(case, routes)
        for route in routes
        for stop in stops_of(case, route)
    }
    assert {stop for stop in case.customers if fleet.reachable[stop]} == served
    for routes in ([[]] * len(fleet), mixed.best_plan(case)):
        plan = Plan.from_routes(fleet, routes)
        assert set(plan.reasons) == set(case.customers).difference(*routes)
        for stop, reason in plan.reasons.items():
            assert (stop in served) == bool(re.search(COULD_BE_SERVED, reason)), (stop, reason)


@pytest.mark.parametrize("check", [check_routes, check_plans, check_other_units, check_reasons])
def test_the_model_agrees_with_the_enumeration(check):
    mixed.check_each(check, SEEDS)
