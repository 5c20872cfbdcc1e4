"""Bounds under costs, related stops and the clock, on cases that can be worked out by hand."""

import math

import mixed
import numpy as np
import pytest

from pymoo_toptw import Costs, Group, Instance, Pair, Profile, Reload, TOPTWProblem, Traffic, Vehicle
from pymoo_toptw.exact import route_model, strategy, upper_bound
from pymoo_toptw.exact.graph import padded
from pymoo_toptw.exact.objective import Coverage, Quota
from pymoo_toptw.exact.pricing import cost_function
from pymoo_toptw.exact.profit import Profit
from pymoo_toptw.exact.relaxation import relax
from pymoo_toptw.model import Fleet

pytestmark = pytest.mark.usefixtures("without_heuristic")


def star(prize, **more):
    """Return an instance in which every leg takes 1."""
    return Instance(prize=prize, travel=1 - np.eye(len(prize)), **more)


def proven(instance, *vehicles):
    bound = upper_bound(TOPTWProblem(instance, vehicles=vehicles), 600)
    assert (bound.optimal, bound.notes, bound.value) == (True, (), bound.plan.profit)
    return bound


def first_bound(instance, *vehicles):
    return upper_bound(TOPTWProblem(instance, vehicles=vehicles), 0).value


def test_every_feasible_route_is_a_path_that_costs_no_more():
    def check(_, case):
        fleet = Fleet(**mixed.arguments(case))
        profit = Profit(fleet)
        relaxation = relax(fleet, profit, Quota(Coverage(fleet), 0), math.inf)
        places = {stop: place for place, stop in enumerate(relaxation.stops.tolist())}
        for graph in relaxation.graphs:
            cost_of = cost_function(graph)
            for vehicle in graph.vehicles:
                for route, verdict in case.verdicts[vehicle].items():
                    alone = [route * (k == vehicle) for k in range(len(fleet))]
                    if route and mixed.score(case, alone):
                        path = tuple(places[stop] for stop in route if stop in case.customers)
                        assert graph.has_arc[(graph.start, *path), (*path, graph.end)].all()
                        assert cost_of(padded([path], len(graph))) / profit.cost_weight <= verdict.cost + 1e-9

    mixed.check_each(check, range(100))


def test_a_bound_is_rounded_down_only_as_far_as_the_profits_allow():
    # Two and a half legs fit, and each stop earns its prize less one leg.
    def value(rate):
        return first_bound(star([0, 60, 40, 30]), Vehicle(shift=(0, 2.5), costs=Costs(per_distance=rate)))

    assert value(1) == 112  # 59 + 39 + 29 / 2 = 112.5, and profits are whole.
    assert value(0.3) == pytest.approx(114.2)  # 114.25, and profits have one decimal.
    assert value(1 / 3) == pytest.approx(115 - 2.5 / 3)


def test_the_knapsack_knows_profiles_traffic_reloads_distance_and_groups():
    prize, quick = [0, *[10] * 9], {"bike": Profile((1 - np.eye(10)) / 2)}
    assert first_bound(star(prize, profiles=quick), Vehicle(shift=(0, 3), profile="bike")) == 60
    assert first_bound(star(prize, traffic=Traffic([0, 1], [1, 2])), Vehicle(shift=(0, 3))) == 60
    assert first_bound(star(prize, demand=[1] * 10), Vehicle(capacity=2, reload=Reload(0, times=1))) == 40
    assert first_bound(star(prize, distance=np.full((10, 10), 2)), Vehicle(max_distance=10)) == 50
    assert first_bound(star(prize, groups=[Group(range(1, 6), at_most=2)]), Vehicle()) == 60


def test_a_required_stop_is_served_at_a_loss():
    instance = star([0, 1, 0.5], required=[False, True, False])
    bound = proven(instance, Vehicle(costs=Costs(fixed=10, per_travel=1)))
    assert (bound.value, bound.plan.routes) == (-11, [[1]])


def test_staying_at_home_beats_a_plan_that_loses():
    problem = TOPTWProblem(star([0, 5, 4]), vehicles=[Vehicle(costs=Costs(fixed=10))])
    bound = upper_bound(problem, 600, problem.plan([[1, 2]]))
    assert (bound.value, bound.optimal, bound.plan.routes) == (0, True, [[]])


def test_a_stop_can_make_a_drive_cheaper():
    # The vehicle must drive from 0 to 1, which is 9 directly and 2 by the stop without a prize.
    instance = Instance(prize=[0, 0, 0], travel=[[0, 9, 1], [9, 0, 9], [9, 1, 0]])
    assert proven(instance, Vehicle(end=1, must_drive=True, costs=Costs(per_travel=1))).value == -2


def test_profits_that_differ_by_little_are_told_apart():
    distance = np.full((4, 4), 1000 / 3)
    distance[0, 2] -= 1e-5
    problem = TOPTWProblem(
        star([0, 900, 900, 900], distance=distance),
        vehicles=[Vehicle(shift=(0, 2), costs=Costs(per_distance=1))],
    )
    bound = upper_bound(problem, 600, problem.plan([[1]]))
    assert (bound.optimal, bound.plan.routes) == (True, [[2]])


def test_waiting_is_paid_for():
    # Stop 1 closes at 1 and stop 3 opens at 9, so a route with both takes 10. Without stop 1 it takes 3.
    instance = star([0, 3, 5, 5], windows=[(0, 99), (0, 1), (0, 99), (9, 99)])
    assert proven(instance, Vehicle(costs=Costs(per_duration=1))).value == 10 - 3
    assert proven(instance, Vehicle(costs=Costs(overtime=[(8, 1)]))).value == 13 - 2


def test_the_urgent_stop_comes_first():
    bound = proven(star([0, 9, 9, 2.5], due=0, late_cost=[0, 1, 2, 1]), Vehicle())
    assert (bound.value, bound.plan.routes) == (18 - 2 - 2, [[2, 1]])


def test_a_fast_hour_lets_more_stops_fit():
    instance = star(
        [0, *[1] * 9], traffic=Traffic([0, 2], [0.5, 4])
    )  # One leg fits by 2, and four more by 3.
    assert proven(instance, Vehicle(shift=(0, 3))).value == 4


def test_a_reload_bridges_a_missing_arc():
    travel = [[0, 1, 1], [1, 0, math.inf], [1, math.inf, 0]]
    bound = proven(Instance(prize=[0, 1, 1], travel=travel), Vehicle(reload=Reload(0)))
    assert bound.plan.routes in ([[1, 0, 2]], [[2, 0, 1]])


def test_stops_without_a_prize_are_served_for_the_sake_of_others():
    instance = star([0, 0, 9, 0, 8, 3], pairs=[Pair(1, 2)], after={4: [3]})
    assert proven(instance, Vehicle(shift=(0, 5))).value == 17


def test_a_visit_that_a_group_lacks_outranks_any_prize():
    problem = TOPTWProblem(star([0, 100, 1, 2], groups=[Group([2, 3], 1)]), vehicles=[Vehicle(shift=(0, 2))])
    assert upper_bound(problem, 600, problem.plan([[1]])).plan.routes == [[3]]
    assert "visits that groups ask for" in upper_bound(problem, 0, problem.plan([[1]])).notes[-1]


def test_a_group_that_no_route_can_reach():
    instance = star([0, 5], groups=[Group([1], at_least=1)])
    assert proven(instance, Vehicle(shift=(0, 1), costs=Costs(fixed=1))).value == 0


@pytest.mark.parametrize("by_arcs", [False, True])
def test_set_orienteering_is_proven_without_enumeration(monkeypatch, by_arcs):
    # Six sets of four stops lie on a line, 10 apart. A tour of 80 reaches the nearest stops of four.
    coords = [(0, 0), *((10 * k + j, 0) for k in range(1, 7) for j in range(4))]
    groups = [Group(range(k, k + 4), at_most=1) for k in range(1, 25, 4)]
    instance = Instance(prize=[0, *np.repeat([1, 2, 3, 4, 50, 60], 4)], coords=coords, groups=groups)
    monkeypatch.setattr(strategy, "_suits_arcs", lambda *_: by_arcs)
    monkeypatch.setattr(route_model.RouteModel, "_enumerate", lambda *_: ())
    assert proven(instance, Vehicle(shift=(0, 80))).value == 10
