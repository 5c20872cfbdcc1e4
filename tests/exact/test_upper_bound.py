import math
import subprocess
import sys
import time
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pymoo_toptw import TOPTWProblem
from pymoo_toptw.exact import highs, upper_bound
from pymoo_toptw.files import read_instance
from pymoo_toptw.model import Fleet, Instance, Plan, Vehicle, generate_instance
from pymoo_toptw.model.timetable import BrokenRule, schedule

INF = math.inf
IN_A_CHILD = highs.solve_integer


@pytest.fixture(autouse=True, scope="module")
def in_process():
    """Starting a process for each of hundreds of small programs would take minutes."""

    def solve(program, seconds, proving):
        return highs.branch_and_cut(program._asdict(), time.time() + seconds, proving)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(highs, "solve_integer", solve)
        yield


pytestmark = pytest.mark.filterwarnings("ignore:Unrecognized options")


def finish(fleet, terms, route):
    try:
        return schedule(fleet.instance, terms, route).finish
    except BrokenRule:
        return INF


def feasible_routes(fleet, terms):
    """One order for each set of stops that a vehicle can serve, by Held and Karp's recursion."""
    routes, beginnings, unended = {}, [[]], terms._replace(end=None)
    while beginnings:
        routes |= {frozenset(route): route for route in beginnings if finish(fleet, terms, route) < INF}
        longer = [[*route, stop] for route in beginnings for stop in fleet.customers if stop not in route]
        timed = sorted(((finish(fleet, unended, route), route) for route in longer), reverse=True)
        beginnings = list(
            {(frozenset(route), route[-1]): route for end, route in timed if end < INF}.values()
        )
    return routes


def all_plans(fleet):
    """One plan's routes for each set of stops that the fleet can serve, from worst to best."""
    options = {terms: feasible_routes(fleet, terms) for terms in set(fleet.terms)}
    plans = {frozenset(): []}
    for terms in fleet.terms:
        plans = {
            served | stops: [*routes, route]
            for served, routes in plans.items()
            for stops, route in options[terms].items()
            if not served & stops
        }
    return sorted(plans.values(), key=lambda routes: rank(fleet, routes))


def rank(fleet, routes):
    stops = [stop for route in routes for stop in route]
    units = fleet.instance.prize_units[0]
    return fleet.instance.required[stops].sum(), sum(map(Fraction, units[stops]))


def random_problem(seed):
    """Up to six customers, with any mix of the model's features at any scale."""
    rng = np.random.default_rng(seed)
    tick = rng.choice([1, 1, 0.1, 1 / 3, 1e-9, 1e12])
    origin = rng.choice([0, 0, 0, 1.7e9, 1e17]) * tick
    depots = rng.integers(1, 3)
    n = depots + rng.integers(3, 7)

    def window(longest):
        opens = rng.integers(0, 12)
        return origin + opens * tick, origin + (opens + rng.choice([*range(longest), INF])) * tick

    def vehicle():
        shift = origin + rng.integers(3) * tick, origin + rng.choice([*range(6, 20), 1e9, INF]) * tick
        capacity = rng.choice([None, None, 0, 0.3, 0.6, 0.9])
        return Vehicle(rng.integers(depots), rng.choice([*range(depots), None]), shift, capacity)

    legs = [[1, 2, 3, 4, 5, 6], [0, 0, 1, 4, 7, INF], [1, 2, 3, 1e9, INF]][rng.integers(3)]
    where = {"travel": rng.choice(legs, (n, n)) * tick}
    if rng.random() < 0.2:
        where = {"coords": rng.integers(0, 6, (n, 2)) * tick}
    prizes = [rng.integers(0, 9, n), rng.integers(0, 99, n) / 10, rng.random(n), rng.choice([1, 2, 1e12], n)]
    instance = Instance(
        prize=prizes[rng.integers(4)] * rng.choice([1, 1, 1e-30, 1e30]),
        service=rng.integers(0, rng.choice([1, 3]), n) * tick,
        windows=[[window(8) for _ in range(rng.choice(4, p=[0.03, 0.67, 0.2, 0.1]))] for _ in range(n)]
        if rng.random() < 0.7
        else None,
        required=rng.random(n) < rng.choice([0, 0.5]),
        demand=rng.integers(0, 4, n) * 0.1,
        **where,
    )
    kinds = [vehicle(), vehicle()]
    vehicles = [kinds[rng.integers(2)] for _ in range(rng.choice([1, 1, 2, 2, 3]))]
    return TOPTWProblem(instance, vehicles=vehicles)


def problems():
    return st.integers(0, 2**32).map(random_problem)


def check_against_enumeration(problem, place):
    """Start from the plan at this place between the worst (0) and the best (1)."""
    fleet = problem.fleet
    plans = all_plans(fleet)
    best, start = (Plan.from_routes(fleet, plans[k]) for k in (-1, round(place * (len(plans) - 1))))
    bound = upper_bound(problem, 600, start)
    assert bound.optimal
    assert rank(fleet, bound.plan.routes) == rank(fleet, best.routes)
    assert bound.value == bound.plan.prize


@given(problems(), st.sampled_from([0, 0.7, 0.95, 1]))
def test_the_optimum_is_that_of_enumeration(problem, place):
    check_against_enumeration(problem, place)


@settings(max_examples=25)
@given(problems(), st.sampled_from([0, 0.95]))
def test_branch_and_cut_is_exact_without_the_linear_rounds(problem, place):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(highs, "solve_linear", lambda *_: None)
        check_against_enumeration(problem, place)


@settings(max_examples=40)
@given(problems(), st.sampled_from([0, 0.7, 1]), st.sampled_from([0, 600]))
def test_a_search_that_is_cut_short_gives_a_valid_bound(problem, place, seconds):
    fleet = problem.fleet
    plans = all_plans(fleet)
    start = Plan.from_routes(fleet, plans[round(place * (len(plans) - 1))])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(highs, "solve_integer", lambda *_: None)
        bound = upper_bound(problem, seconds, start)
    rivals = [routes for routes in plans if rank(fleet, routes)[0] >= rank(fleet, start.routes)[0]]
    best = max(Plan.from_routes(fleet, routes).prize for routes in rivals)
    assert bound.value >= best * (1 - 1e-15)
    assert bound.optimal != bool(bound.notes)
    if bound.optimal:
        assert rank(fleet, bound.plan.routes) == rank(fleet, plans[-1])


@pytest.mark.parametrize(("seed", "m", "window"), [(1, 1, 60), (2, 1, INF), (3, 2, 120)])
def test_the_cutoff_spares_the_one_better_plan(seed, m, window):
    problem = TOPTWProblem(generate_instance(12, seed=seed, horizon=180, window=window), m)
    check_from_the_runner_up(problem)


def check_from_the_runner_up(problem):
    plans = all_plans(problem.fleet)
    best = rank(problem.fleet, plans[-1])
    runner_up = next(routes for routes in reversed(plans) if rank(problem.fleet, routes) < best)
    bound = upper_bound(problem, 600, Plan.from_routes(problem.fleet, runner_up))
    assert (bound.value, bound.optimal) == (best[1], True)


def star(prize, closes, **more):
    """Every leg takes 1."""
    n = len(prize)
    return Instance(prize=prize, travel=np.ones((n, n)), windows=[(0, closes)] * n, **more)


def test_no_time_gives_the_knapsack_bound_rounded_to_the_prizes():
    # 2.5 of time pays for two and a half legs: 60 + 40 + 30 / 2 = 115, and prizes come in tens.
    bound = upper_bound(TOPTWProblem(star([0, 60, 40, 30], 2.5)), 0)
    assert (bound.value, bound.optimal, bound.method) == (110, False, "knapsack")
    assert "windows are relaxed" in bound.notes[0]


def test_a_required_stop_outranks_any_prize():
    problem = TOPTWProblem(star([0, 1000, 1], 2, required=[False, False, True]))  # one stop fits
    greedy = Plan.from_routes(problem.fleet, [[1]])
    bound = upper_bound(problem, 600, greedy)
    assert (bound.value, bound.optimal, bound.plan.routes) == (1, True, [[2]])
    hasty = upper_bound(problem, 0, greedy)
    assert not hasty.optimal
    assert any("required" in note for note in hasty.notes)


def test_a_route_that_is_late_by_less_than_a_tick_is_refused():
    # Two stops take 3 and a billionth.
    problem = TOPTWProblem(star([0, 5, 4], 3, service=[0, 1e-9, 0]))
    bound = upper_bound(problem, 600)
    assert (bound.value, bound.optimal, bound.plan.routes) == (5, True, [[1]])


def test_prizes_that_differ_in_the_last_digit_are_told_apart():
    problem = TOPTWProblem(star([0, 10**15, 10**15 + 1, 10**15 - 1], 2))
    bound = upper_bound(problem, 600, Plan.from_routes(problem.fleet, [[1]]))
    assert (bound.value, bound.optimal) == (10**15 + 1, True)


def test_node_0_can_be_a_customer_of_an_open_route():
    vehicle = Vehicle(start=1, end=None, capacity=3)
    problem = TOPTWProblem(
        star([5, 0, 4, 3], 9, demand=[3, 0, 2, 2]), vehicles=[vehicle]
    )  # any one stop fits
    bound = upper_bound(problem, 600)
    assert (bound.value, bound.optimal, bound.plan.routes) == (5, True, [[0]])


def test_an_instance_without_customers_is_solved():
    bound = upper_bound(TOPTWProblem(Instance(prize=[3], travel=[[0]])))
    assert (bound.value, bound.optimal, bound.plan.routes) == (0, True, [[]])


def test_a_large_instance_falls_back_to_the_knapsack():
    instance = generate_instance(1500, seed=1)
    bound = upper_bound(TOPTWProblem(instance, 2), 600)
    assert bound.method == "knapsack"
    assert 0 < bound.value <= 2 * 48 * 50  # a shift of 480 holds 48 visits of 10, worth up to 50 each
    assert "too large" in bound.notes[1]


def needs_branching():
    return TOPTWProblem(generate_instance(8, seed=2, horizon=250))


def test_the_child_process_proves_the_same_and_prints_nothing(monkeypatch, capfd):
    expected = upper_bound(needs_branching(), 600)
    capfd.readouterr()
    monkeypatch.setattr(highs, "solve_integer", IN_A_CHILD)
    bound = upper_bound(needs_branching(), 600)
    assert (bound.value, bound.optimal) == (expected.value, True)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("trouble", "note"),
    [
        (KeyboardInterrupt(), "interrupted"),
        (subprocess.CalledProcessError(1, sys.executable, stderr=b"...\nMemoryError\n"), "MemoryError"),
        (FileNotFoundError("no interpreter"), "no interpreter"),
        (subprocess.TimeoutExpired(sys.executable, 1), "in part"),
    ],
)
def test_trouble_in_the_child_leaves_the_linear_bound(monkeypatch, trouble, note):
    def run(*_, **__):
        raise trouble

    optimum = upper_bound(needs_branching(), 600).value
    monkeypatch.setattr(highs, "solve_integer", IN_A_CHILD)
    monkeypatch.setattr(subprocess, "run", run)
    bound = upper_bound(needs_branching(), 600)
    assert (bound.optimal, bound.method) == (False, "linear relaxation")
    assert bound.value >= optimum
    assert note in bound.notes[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"seconds": -1}, "seconds must be at least 0"),
        ({"seconds": math.nan}, "seconds must be a number"),
        ({"plan": [[1]]}, "plan must be a Plan"),
        ({"problem": star([0, 1], 2)}, "problem must be a TOPTWProblem, not Instance"),
        ({"plan": Plan.from_routes(Fleet(star([0, 1, 1], 3)), [[1, 2]])}, "after its shift ends"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        upper_bound(**{"problem": TOPTWProblem(star([0, 1, 1], 2)), **arguments})


@pytest.mark.parametrize(("name", "optimum"), [("c101", 270), ("r101", 126)])
def test_optima_of_the_paper(data, referee, name, optimum):
    path = data / "toptw" / f"{name}.txt"
    bound = upper_bound(TOPTWProblem(read_instance(path, customers=50), 1), 600)
    assert (bound.value, bound.optimal) == (optimum, True)
    assert referee.score(referee.read(path, 50), 1, bound.plan.routes) == optimum
