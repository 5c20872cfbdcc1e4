"""LNS under costs, related stops and the clock, on problems whose best plan can be worked out by hand."""

import math

import numpy as np
import pytest
from pymoo.optimize import minimize

from pymoo_toptw import LNS, Costs, Group, Instance, Pair, Reload, TOPTWProblem, Traffic, Vehicle
from pymoo_toptw.algorithms.lns.epochs import RegionEpoch
from pymoo_toptw.operators.lns.objective import Objectives
from pymoo_toptw.operators.lns.on_time import OnTimeFirst
from pymoo_toptw.problem import encoding_of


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


def spokes(count, length):
    """Stops one apart on rays from the depot, which are too far from one another to share a route."""
    angles = 2 * np.pi * np.arange(count) / count
    radii = 100 + np.arange(length)
    return [(0, 0), *((r * np.cos(angle), r * np.sin(angle)) for angle in angles for r in radii)]


@pytest.mark.parametrize("costs", [None, Costs(per_travel=1)])
def test_a_large_plan_is_annealed_by_regions_and_does_not_depend_on_the_workers(costs):
    instance = Instance(prize=[0] + [30] * 240, coords=spokes(8, 30), demand=[0] + [1] * 240)
    problem, epochs, plans = (
        TOPTWProblem(instance, vehicles=[Vehicle(capacity=30, costs=costs)] * 9),
        set(),
        [],
    )
    for workers in (1, 2):
        result = minimize(
            problem,
            LNS(workers=workers),
            ("n_gen", 14),
            seed=1,
            callback=lambda run: epochs.add(type(run.epoch)),
        )
        plans.append(problem.decode(result.X))
    assert RegionEpoch in epochs
    assert plans[0].routes == plans[1].routes
    assert (plans[0].prize, plans[0].travel) == (7200, pytest.approx(8 * 2 * 129))


@pytest.mark.parametrize("costs", [None, Costs(per_travel=1e-4)])
def test_among_stops_of_equal_prize_the_nearest_are_served(costs):
    # Any 20 of the 120 stops fit. The shortest routes take the first 20 of the line.
    coords = [(0, 0), *((x, 0) for x in np.random.default_rng(1).permutation(120) + 1)]
    instance = Instance(prize=[0] + [1] * 120, coords=coords, demand=[0] + [1] * 120)
    problem = TOPTWProblem(instance, vehicles=[Vehicle(capacity=10, costs=costs)] * 2)
    plan = problem.decode(minimize(problem, LNS(), ("n_gen", 25), seed=1).X)
    assert (plan.prize, plan.travel) == (20, 2 * 10 + 2 * 20)


def test_anneals_that_begin_on_time_still_find_the_visit_that_pays_only_if_it_is_late():
    # Stop k is at x = k, and is due on the way out. The last cannot be reached until 2 after it is due.
    due = [None, *range(1, 30), 28]
    instance = Instance(prize=[0] + [10] * 30, coords=[(x, 0) for x in range(31)], due=due, late_cost=3)
    problem, kinds = TOPTWProblem(instance, vehicles=[Vehicle(end=None, shift=(0, 30))]), set()
    result = minimize(
        problem, LNS(), ("n_gen", 4), seed=1, callback=lambda run: kinds.add(type(run.epoch.annealing))
    )
    plan = problem.decode(result.X)
    assert kinds == {OnTimeFirst}
    assert (plan.prize, plan.cost) == (300, 6)


@pytest.mark.parametrize(("prizes", "expected"), [((30, 1), True), ((34, 1), False), ((30, 0), False)])
def test_a_plan_barely_pays_if_its_profit_is_small_and_it_leaves_out_some_prize(prizes, expected):
    instance = Instance(prize=[0, *prizes], coords=[(0, 0), (10, 0), (-10, 0)])
    vehicles = [Vehicle(costs=Costs(per_travel=1))]
    encoding = encoding_of(TOPTWProblem(instance, vehicles=vehicles))
    assert Objectives(encoding, encoding.join([[1]])).barely_pays is expected
    assert best_plan(instance, vehicles).profit == prizes[0] - 20
