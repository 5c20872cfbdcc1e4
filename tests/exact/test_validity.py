"""No bound is ever below enumeration, and only an optimal plan is called so, whichever method the proof uses.

`TOPTW_CASES=1000 pytest tests/exact/test_validity.py` runs that many cases with the rules of a working day,
and the other kinds in proportion.
"""

import itertools
import math
import os
import random
from dataclasses import replace
from fractions import Fraction

import extra_rule
import mixed
import mixed_cases
import numpy as np
import pytest
import truth
import workday

from pymoo_toptw import Costs, Group, Instance, TOPTWProblem, Vehicle, generate_instance
from pymoo_toptw.exact import pricing, route_model, strategy, upper_bound
from pymoo_toptw.exact.clock import Clock

pytestmark = pytest.mark.usefixtures("without_heuristic")

CASES = int(os.environ.get("TOPTW_CASES", 210))
NO_ENUMERATION = (route_model.RouteModel, "_enumerate", lambda *_: ())
SETTINGS = {
    "as shipped": [],
    "with cycles": [(route_model, "NEIGHBOURS", 0), (route_model, "ARCS", 1)],
    "by cuts and branching": [NO_ENUMERATION, (route_model, "NEIGHBOURS", 2)],
    "by enumeration": [(route_model, "NEAR", math.inf), (route_model, "NEIGHBOURS", 1)],
    "with priced loads": [(route_model, "STEPS_FOR_EXACT_PRICING", math.inf)],
    "by arcs": [(strategy, "_suits_arcs", lambda *_: True)],
    "out of memory": [(pricing, "MAX_BYTES", 30_000)],
    "cut short": [],
}


def check(problem, plans, start, setting, rng):
    """`plans` maps every set of stops that can be served to routes. `start` picks the plan to begin with."""
    instance = problem.instance
    prizes = [Fraction(prize) for prize in instance.prize_units[0]]

    def rank(stops):
        return sum(int(instance.required[stop]) for stop in stops), sum(prizes[stop] for stop in stops)

    ranks = {stops: rank(stops) for stops in plans}
    ranked, best = sorted(ranks, key=ranks.get), max(ranks.values())
    runner_up = next((stops for stops in reversed(ranked) if ranks[stops] < best), ranked[-1])
    given = {"empty": frozenset(), "any": rng.choice(ranked), "runner-up": runner_up, "best": ranked[-1]}[
        start
    ]

    def assert_valid(bound):
        served = frozenset(itertools.chain(*bound.plan.routes))
        best_comparable = max(
            (stops for stops in ranks if ranks[stops][0] >= ranks[served][0]), key=lambda s: ranks[s][1]
        )
        assert ranks[served] >= ranks[given]
        assert bound.value >= instance.total_prize(best_comparable) * (1 - 1e-15)
        assert bound.optimal != bool(bound.notes)
        assert not bound.optimal or (ranks[served], bound.value) == (best, bound.plan.prize)

    prove(problem, plans[given], setting, rng, assert_valid)


def check_profit(problem, scores, start, setting, rng):
    """`scores` maps routes to their `mixed.Score`. It has the cheapest routes for every set of stops."""
    ranked = sorted(scores, key=lambda routes: scores[routes].rank())
    best = scores[ranked[-1]]
    runner_up = next((routes for routes in reversed(ranked) if not scores[routes].matches(best)), ranked[-1])
    empty = ((),) * problem.m
    given = {"empty": empty, "any": rng.choice(ranked), "runner-up": runner_up, "best": ranked[-1]}[start]
    unavoidable = scores[empty].missed - missed(problem.plan(empty))

    def assert_valid(bound):
        own = mixed.Score(missed(bound.plan) + unavoidable, bound.plan.profit)
        assert own.rank() >= scores[given].rank() or own.matches(scores[given])
        assert bound.value >= max(s.profit for s in scores.values() if s.missed <= own.missed) - 1e-8
        assert bound.optimal != bool(bound.notes)
        assert not bound.optimal or (own.matches(best) and bound.value == bound.plan.profit)

    prove(problem, given, setting, rng, assert_valid)


def missed(plan):
    return len(plan.missed_required) + sum(shortfall.count for shortfall in plan.shortfalls)


def prove(problem, routes, setting, rng, assert_valid):
    with pytest.MonkeyPatch.context() as patch:
        for change in SETTINGS[setting]:
            patch.setattr(*change)
        if setting == "cut short":  # The time limit passes after some number of readings of the clock.
            patch.setattr(Clock, "_now", itertools.count(0, 600 / rng.choice([3, 10, 30, 60, 100])).__next__)
        bound = upper_bound(problem, 600, problem.plan(routes), callback=assert_valid)
    assert_valid(bound)
    assert bound.optimal or setting in ("cut short", "out of memory")


def check_seeds(make, seeds, check=check):
    for seed in seeds:
        rng, setting = random.Random(seed), list(SETTINGS)[seed % len(SETTINGS)]
        start = rng.choice(["empty", "empty", "any", "runner-up", "runner-up", "best"])
        try:
            check(*make(seed, rng), start, setting, rng)
        except Exception as error:
            raise AssertionError(f"seed {seed}, {setting}, from the {start} plan") from error


def all_plans(case, keeps=lambda route: True):
    """Map every set of stops that can be served to its routes. Only routes that `keeps` accepts count."""
    options = [
        {frozenset(route): route for route, fine in each.items() if fine and keeps(route)}
        for each in case.verdicts
    ]
    plans = [()]
    for routes in options:
        plans = [
            (*plan, r) for plan in plans for stops, r in routes.items() if stops.isdisjoint(sum(plan, ()))
        ]
    return {frozenset(sum(plan, ())): plan for plan in plans if workday.shares(case, plan)}


def working_day(seed, _):
    case = workday.solved(seed)
    return TOPTWProblem(**workday.arguments(case)), all_plans(case)


def any_scale(_, rng):
    """Restate a case in whole numbers in awkward units. The model's tolerance keeps its plans the same."""
    whole = truth.random_problem(rng, rng.randint(4, 8))
    tick, origin = rng.choice([1, 0.1, 1 / 3, 1e-9, 1e12]), rng.choice([0, 0, 1.7e9])
    instance, worth = whole.instance, rng.choice([1, 1, 1e-30, 1e30])
    prizes = rng.choice(
        [int, lambda p: p * rng.randint(1, 11) / 10, lambda _: rng.random(), lambda p: 1e12 if p > 5 else p]
    )

    def span(times):
        return tuple((origin + time) * tick for time in times)

    restated = Instance(
        prize=[prizes(prize) * worth for prize in instance.prize],
        travel=instance.travel * tick,
        service=instance.service * tick,
        windows=[list(map(span, windows)) for windows in instance.windows],
        required=instance.required,
        demand=instance.demand * 0.1,
    )
    vehicles = [
        replace(v, shift=span(v.shift), capacity=v.capacity and v.capacity / 10) for v in whole.vehicles
    ]
    return TOPTWProblem(restated, vehicles=vehicles), truth.plans_by_stops(whole)


def dozen(seed, rng):
    """Return a case of twelve stops, which is large enough to need cycles, cuts and branching."""
    m, horizon = rng.choice([(1, 170), (2, 110), (3, 85)])
    drawn = generate_instance(12, seed=seed, horizon=horizon, window=rng.choice([40, math.inf]))
    fields = {name: getattr(drawn, name) for name in ("prize", "travel", "service", "windows")}
    instance = Instance(**fields, demand=[0, *(rng.randint(1, 40) for _ in range(12))])
    problem = TOPTWProblem(instance, vehicles=[Vehicle(capacity=rng.choice([None, 110 // m + 20]))] * m)
    return problem, truth.plans_by_stops(problem)


def any_rules(seed, rng, allowed=mixed_cases.RULES):
    """Return a case with costs, related stops and the clock. In awkward units, its profits have no tick."""
    case, (unit, length) = mixed.solved(seed, allowed), rng.choice([(1, 1), (1, 1), (0.1, 7), (1 / 3, 0.3)])
    return TOPTWProblem(**mixed.arguments(case, unit, length)), mixed.plans(case, cheapest=True)


def dozen_with_costs(seed, rng):
    """Return twelve stops with distances, lateness and groups, and the scores of all sets of them."""
    m, horizon = rng.choice([(1, 150), (2, 110), (3, 85)])
    drawn = generate_instance(12, seed=seed, horizon=horizon, window=rng.choice([40, math.inf]))
    travel, stops = rng.choice([drawn.travel, np.ceil(drawn.travel)]), rng.sample(range(1, 13), 12)
    due, rate = [rng.randint(0, horizon) for _ in range(13)], rng.choice([0, 0.2])
    costs = Costs(rng.choice([0, 6]), per_distance=rng.choice([0, 0.1, 0.4]), per_travel=rng.choice([0, 0.1]))
    groups = [Group(stops[k : k + 3], rng.choice([0, 0, 1]), rng.choice([1, 1, 2, None])) for k in (0, 3, 5)]
    fields = {name: getattr(drawn, name) for name in ("prize", "service", "windows")}
    instance = Instance(**fields, travel=travel, due=due, late_cost=rate, groups=groups)
    cheapest = {}

    def extend(route, clock, cost):
        for stop in {0, *stops} - set(route) if route else stops:
            leg, (opens, closes) = travel[route[-1] if route else 0, stop], drawn.windows[stop][0]
            start, total = max(clock + leg, opens), cost + leg * (costs.per_distance + costs.per_travel)
            if start <= closes and stop:
                extend((*route, stop), start + drawn.service[stop], total + rate * max(start - due[stop], 0))
            elif start <= closes:
                cheapest[frozenset(route)] = min(cheapest.get(frozenset(route), (math.inf,)), (total, route))

    extend((), 0, costs.fixed)
    plans = {frozenset(): (0, ((),) * m)}
    for _ in range(m):
        for (seen, (cost, routes)), (more, (added, route)) in itertools.product(
            plans.items(), cheapest.items()
        ):
            if not seen & more and cost + added < plans.get(seen | more, (math.inf,))[0]:
                plans[seen | more] = cost + added, (route, *routes[:-1])
    scores = {}
    for seen, (cost, routes) in plans.items():
        counts = [(len(seen.intersection(group.stops)), group) for group in groups]
        if all(count <= (group.at_most or 3) for count, group in counts):
            lacking = sum(max(group.at_least - count, 0) for count, group in counts)
            scores[routes] = mixed.Score(lacking, drawn.prize[list(seen)].sum() - cost)
    return TOPTWProblem(instance, vehicles=[Vehicle(costs=costs)] * m), scores


def test_with_the_rules_of_a_working_day():
    check_seeds(working_day, range(CASES))


def test_with_a_rule_that_the_bound_does_not_know(monkeypatch):
    def with_precedence(seed, rng):
        case = workday.solved(seed)
        rule.first, rule.second = rng.sample(case.customers, 2)
        return TOPTWProblem(**workday.arguments(case)), all_plans(case, rule.holds)

    rule = extra_rule.Precedence(0, 0)
    extra_rule.install(monkeypatch, rule)
    check_seeds(with_precedence, range(CASES // 2))


def test_at_any_scale():
    check_seeds(any_scale, range(CASES // 2))


def test_with_costs_related_stops_and_the_clock():
    check_seeds(any_rules, range(CASES // 2), check_profit)


def test_on_a_dozen_stops_with_costs_and_groups():
    check_seeds(dozen_with_costs, range(CASES // 13), check_profit)


def test_on_a_dozen_stops():
    check_seeds(dozen, range(CASES // 15))
