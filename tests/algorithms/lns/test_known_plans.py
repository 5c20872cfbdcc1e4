"""LNS under costs, related stops and the clock, on problems whose best plan can be worked out by hand."""

import math

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_toptw import LNS, Costs, Group, Instance, Pair, Reload, TOPTWProblem, Traffic, Vehicle


def best_plan(instance, vehicles, generations=6):
    problem = TOPTWProblem(instance, vehicles=vehicles)
    result = minimize(problem, LNS(), ("n_gen", generations), seed=1)
    plan = problem.decode(result.X)
    assert -result.F[0] == pytest.approx(plan.profit)
    return plan


def test_a_far_cluster_is_served_although_none_of_its_stops_pays_for_the_trip():
    instance = Instance(prize=[0] + [10] * 30, coords=[(0, 0)] + [(100, 0)] * 30)
    plan = best_plan(instance, [Vehicle(costs=Costs(fixed=40, per_distance=1))] * 3)
    assert (plan.profit, sum(map(bool, plan.routes))) == (300 - 200 - 40, 1)


def test_no_vehicle_is_used_if_none_pays():
    instance = Instance(prize=[0] + [7] * 30, coords=[(0, 0)] + [(100, 0)] * 30)
    assert best_plan(instance, [Vehicle(costs=Costs(fixed=40, per_distance=1))] * 3).routes == [[]] * 3


def test_the_fewest_and_cheapest_vehicles_carry_the_load():
    rng = np.random.default_rng(1)
    instance = Instance(prize=[0] + [50] * 40, coords=rng.random((41, 2)), demand=[0] + [1] * 40)
    vans = [Vehicle(capacity=10, costs=Costs(fixed=fixed)) for fixed in (90, 30, 70, 20, 80, 10, 40)]
    assert best_plan(instance, vans).cost == 10 + 20 + 30 + 40


def test_each_group_is_visited_at_its_stop_on_the_inner_circle():
    angles = np.repeat(np.arange(24), 3) * 2 * math.pi / 24
    radii = np.tile([12, 10, 14], 24)
    coords = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
    groups = [Group(range(first, first + 3), at_most=1) for first in range(1, 73, 3)]
    instance = Instance(prize=[0] + [1] * 72, coords=[(10, 0), *coords], groups=groups)
    plan = best_plan(instance, [Vehicle(shift=(0, 2 * math.pi * 10))], 10)
    assert sorted(plan.routes[0]) == list(range(2, 73, 3))


def test_pairs_along_a_line_are_carried_in_one_pass():
    pairs = [Pair(k, k + 2, load=1) for first in range(1, 41, 4) for k in (first, first + 1)]
    instance = Instance(prize=[0] + [1] * 40, coords=[(x, 0) for x in range(41)], pairs=pairs)
    assert best_plan(instance, [Vehicle(end=None, capacity=2)]).routes == [list(range(1, 41))]


def test_a_van_reloads_as_often_as_it_must_and_no_more():
    instance = Instance(prize=[0] + [1] * 12, coords=[(0, 0)] + [(5, 0)] * 12, demand=[0] + [1] * 12)
    plan = best_plan(instance, [Vehicle(capacity=4, reload=Reload(0, duration=3))])
    assert (plan.prize, plan.routes[0].count(0), plan.travel) == (12, 2, 30)


def test_prizes_that_fall_are_served_in_the_order_of_smiths_rule():
    rates = [0, *np.random.default_rng(2).permutation(np.arange(1, 21))]
    instance = Instance(
        prize=[0] + [1000] * 20, coords=[(0, 0)] * 21, service=[0] + [1] * 20, due=0, late_cost=rates
    )
    assert [rates[stop] for stop in best_plan(instance, [Vehicle()]).routes[0]] == list(range(20, 0, -1))


@pytest.mark.parametrize("limit", [None, 0, 5])
def test_a_route_that_takes_no_time_under_traffic_has_a_timetable(limit):
    instance = Instance(prize=[0, 3], travel=np.zeros((2, 2)), traffic=Traffic([0, 10], [0.5, 1]))
    van = Vehicle(max_duration=limit, costs=Costs(fixed=1, per_duration=1))
    assert best_plan(instance, [van], 2).profit == 2
