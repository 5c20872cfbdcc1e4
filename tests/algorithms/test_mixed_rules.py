"""Decoding, the moves and every algorithm against the enumeration of `mixed.py`."""

import random
from functools import lru_cache

import mixed
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from pymoo_toptw import (
    ACS,
    ILS,
    LNS,
    AntSampling,
    Break,
    Costs,
    CrossExchange,
    HTOPTWProblem,
    Instance,
    Pair,
    PlanEditor,
    Reload,
    RouteCrossover,
    RuinRecreate,
    TOPTWProblem,
    Vehicle,
    memetic_ga,
    permutation_ga,
)

pytestmark = pytest.mark.filterwarnings("ignore::pymoo_toptw.MissedStopWarning", "ignore:.*costs")
GENERATIONS = 4
ALGORITHMS = {
    "acs": lambda: ACS(n_ants=3),
    "paper": lambda: ACS(preset="paper"),
    "ils": ILS,
    "memetic": lambda: memetic_ga(pop_size=4),
    "permutation": lambda: permutation_ga(pop_size=6),
    "route crossover": lambda: memetic_ga(pop_size=4, crossover=RouteCrossover()),
}


def close(value):
    return pytest.approx(value, rel=1e-7, abs=1e-7)


@lru_cache(maxsize=1)
def _g_of_no_visits(problem):
    return np.sum(problem.evaluate(problem.encode([]), return_as_dictionary=True).get("G", 0))


def out_of_reach(case, problem):
    """Return the number of missed visits that `G` leaves out. Every plan must miss that many."""
    count = mixed.score(case, [[]] * problem.m).missed - _g_of_no_visits(problem)
    assert 0 <= count <= mixed.optimum(case).missed
    return count


def score_of(case, problem, x):
    """Return a vector's true score. Assert that it is feasible, and has the `F` and `G` of its plan."""
    plan, values = problem.decode(x), problem.evaluate(x, return_as_dictionary=True)
    score = mixed.score(case, plan.routes)
    assert score, plan.routes
    assert values["F"][0] == -plan.profit == close(-score.profit), plan.routes
    assert np.sum(values.get("G", 0)) == score.missed - out_of_reach(case, problem), plan.routes
    return score


def run(problem, algorithm, generations, seed, **options):
    return minimize(
        problem, algorithm, ("n_gen", generations), seed=seed, return_least_infeasible=True, **options
    )


def check_round_trips(seed, case, most=4):
    problem, plans = TOPTWProblem(**mixed.arguments(case)), list(mixed.plans(case, cheapest=True))
    several = [list(map(list, plan)) for plan in random.Random(seed).sample(plans, min(most, len(plans)))]
    for routes in [mixed.best_plan(case), *several, *mixed.single_routes(case, most)]:
        if score := mixed.score(case, routes):
            x = problem.encode(routes)
            assert problem.decode(x).routes == routes
            assert score_of(case, problem, x) == score


def check_permutations(seed, case, most=8):
    problem, rng = TOPTWProblem(**mixed.arguments(case)), np.random.default_rng(seed)
    for _ in range(most):
        score_of(case, problem, rng.permutation(problem.n_var))


def check_other_units(seed, case):
    problem = TOPTWProblem(**mixed.in_other_units(case, seed))
    assert score_of(case, problem, problem.encode(mixed.best_plan(case))) == mixed.optimum(case)
    assert score_of(case, problem, run(problem, LNS(), GENERATIONS, seed).X).matches(mixed.optimum(case))


def check_lns(seed, case):
    problem = TOPTWProblem(**mixed.arguments(case))
    result = run(problem, LNS(), GENERATIONS, seed)
    assert result.F[0] == -problem.decode(result.X).profit
    assert score_of(case, problem, result.X).matches(mixed.optimum(case))


def check_editor(seed, case, moves=12):
    problem, rng = TOPTWProblem(**mixed.arguments(case)), random.Random(seed)
    editor = PlanEditor(problem, np.random.default_rng(seed).permutation(problem.n_var))
    for stop in rng.choices(case.customers, k=moves):
        before = editor.routes
        if stop not in editor.visited:
            offered = {place[:2] for place in editor.places(stop)}
            for k, route in enumerate(before):
                for at in range(len(route) + 1):
                    longer = [*before[:k], [*route[:at], stop, *route[at:]], *before[k + 1 :]]
                    assert ((k, at) in offered) == bool(mixed.score(case, longer)), longer
            made = editor.insert(stop)
        else:
            made = (
                editor.remove(stop)
                if rng.random() < 0.5
                else editor.exchange(stop, rng.choice(case.customers))
            )
        assert made or editor.routes == before
        score_of(case, problem, editor.x)
        plan = problem.decode(editor.x)
        assert (editor.routes, editor.unvisited, editor.prize) == (plan.routes, plan.unvisited, plan.prize)
        assert editor.travel == close(plan.travel)
        starts = [visit.start for timetable in plan.timetables for visit in timetable.visits]
        assert editor.times.start.tolist() == close(starts)


@pytest.mark.parametrize(
    ("check", "cases"),
    [
        (check_round_trips, 40),
        (check_permutations, 60),
        (check_other_units, 40),
        (check_lns, 120),
        (check_editor, 40),
    ],
)
def test_the_kernels_agree_with_the_enumeration(check, cases):
    mixed.check_each(check, range(cases))


def check_algorithm(make):
    def check(seed, case):
        problem, seen = TOPTWProblem(**mixed.arguments(case)), []
        result = run(problem, make(), 2, seed, callback=lambda state: seen.extend(state.pop.get("X")))
        best = score_of(case, problem, result.X)
        assert result.F[0] == close(-best.profit)
        for x in seen[::2]:
            other = score_of(case, problem, x)
            assert other.matches(best) or other.rank() < best.rank()

    return check


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_keeps_the_rules_and_ranks_by_profit(name):
    mixed.check_each(check_algorithm(ALGORITHMS[name]), range(20))


def check_front(seed, case):
    problem = TOPTWProblem(**mixed.arguments(case), objectives=("prize", "travel"))
    mutation = RuinRecreate() if seed % 2 else CrossExchange()
    result = run(problem, NSGA2(6, AntSampling(), crossover=RouteCrossover(), mutation=mutation), 2, seed)
    for x, values in zip(np.atleast_2d(result.X), np.atleast_2d(result.F), strict=True):
        routes = problem.decode(x).routes
        travel = sum(known[tuple(route)].travel for known, route in zip(case.verdicts, routes, strict=True))
        assert values.tolist() == close([-score_of(case, problem, x).profit, travel])


def check_hierarchy(seed, case):
    plain, problem = TOPTWProblem(**mixed.arguments(case)), HTOPTWProblem(**mixed.arguments(case))
    result = run(problem, ACS(n_ants=3), 2, seed)
    # The reserve adds less than the least difference between two prizes.
    assert -1e-7 <= -result.F[0] - score_of(case, plain, result.X).profit < max(case.prize) + 1e-7
    assert score_of(case, plain, run(problem, LNS(), GENERATIONS, seed).X).matches(mixed.optimum(case))


class Doubled(TOPTWProblem):
    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out, *args, **kwargs)
        out["F"] = 2 * out["F"]


def check_guided(seed, case):
    plain, problem = TOPTWProblem(**mixed.arguments(case)), Doubled(**mixed.arguments(case))
    result = run(problem, ACS(n_ants=1, mutation=[], fill=False, guided=True), 1, seed)
    assert result.F[0] == close(-2 * score_of(case, plain, result.X).profit)
    assert score_of(case, plain, run(problem, LNS(), 2, seed).X).matches(mixed.optimum(case))


@pytest.mark.parametrize("check", [check_front, check_hierarchy, check_guided])
def test_other_objectives_keep_the_rules(check):
    mixed.check_each(check, range(8))


def check_balance(seed, case):
    problem = TOPTWProblem(**mixed.arguments(case), balance=True)
    assert score_of(case, problem, run(problem, LNS(), GENERATIONS, seed).X).matches(mixed.optimum(case))


@pytest.mark.parametrize("price", [1e-6, 5.0])
def test_each_stop_goes_to_the_vehicle_that_visits_it_for_free(price):
    rng, n = np.random.default_rng(1), 81
    instance = Instance(prize=[0] + [10] * (n - 1), coords=rng.uniform(0, 30, (n, 2)))
    own = [list(range(first, n, 4)) for first in range(1, 5)]
    prices = [{node: price for node in range(1, n) if node not in stops} for stops in own]
    problem = TOPTWProblem(instance, vehicles=[Vehicle(costs=Costs(per_visit=each)) for each in prices])
    assert list(map(sorted, problem.decode(run(problem, LNS(), GENERATIONS, 1).X).routes)) == own


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.booleans(), st.booleans(), st.sampled_from([LNS, ALGORITHMS["acs"], ILS]))
def test_long_routes_keep_three_dimensions_and_the_windows_of_breaks(seed, reloads, rests, algorithm):
    rng, n = np.random.default_rng(seed), 41
    demand, returns = rng.integers(0, 4, (2, n, 3))
    pairs = [Pair(k, k + 1, rng.integers(0, 5, 3)) for k in range(1, 13, 2)]
    coords, windows = rng.uniform(0, 20, (n, 2)), [(20, 21), (60, 61), (95, 96)]
    instance = Instance(
        prize=[9] * n, coords=coords, service=[4] * n, demand=demand, returns=returns, pairs=pairs
    )
    vehicles = [
        Vehicle(
            shift=(0, 150),
            capacity=rng.integers(8, 25, 3),
            reload=Reload(0, 2) if reloads else None,
            breaks=[Break(windows, 10)] * rests * count,
            costs=Costs(per_visit=dict(enumerate(rng.uniform(0, 10, n - 1), start=1))),
        )
        for count in (1, 2)
    ]
    problem = TOPTWProblem(instance, vehicles=vehicles)
    result = run(problem, algorithm(), 2, seed)
    plan = problem.decode(result.X)
    assert -result.F[0] == close(plan.profit)
    assert all(plan.routes)
    for vehicle, timetable in zip(vehicles, plan.timetables, strict=True):
        assert (np.max([visit.load for visit in timetable.visits], axis=0) <= vehicle.capacity).all()
        assert all(any(a <= rest.start <= b + 1e-7 for a, b in windows) for rest in timetable.breaks)


def test_balance_costs_no_profit():
    mixed.check_each(check_balance, range(40))


@pytest.mark.parametrize("days", [1, 3])
@pytest.mark.parametrize("costs", [None, Costs(fixed=0, overtime=[(470, 1)])])
def test_balance_evens_out_the_work_of_each_person(days, costs):
    rng, n = random.Random(days), 1 + 16 * days
    instance = Instance(
        prize=[0] + [10] * (n - 1),
        coords=[(rng.uniform(0, 30), rng.uniform(0, 30)) for _ in range(n)],
        service=[0] + [rng.randint(20, 60) for _ in range(n - 1)],
    )
    fleet = [
        Vehicle(shift=(0, 480), name=name, day=day + 1, costs=costs) for name in "ABC" for day in range(days)
    ]

    def work_and_profit(balance):
        problem = TOPTWProblem(instance, vehicles=fleet, balance=balance)
        plan = problem.decode(run(problem, LNS(), 6, 1).X)
        work = [sum(t.finish - t.depart for t in plan.timetables if t.vehicle == name) for name in "ABC"]
        return min(work) / max(work), plan.profit

    (uneven, profit), (even, balanced_profit) = work_and_profit(False), work_and_profit(True)
    assert balanced_profit == profit == 10 * (n - 1)
    assert uneven < 0.9 <= even
