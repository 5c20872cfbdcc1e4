"""Each search of LNS under each rule that the table says it keeps.

In a debug build these runs also reach the kernels' assertions that every step's score is the recomputed one.
"""

import math
import random
from collections import Counter
from dataclasses import replace

import mixed
import numpy as np
import pytest
import workday
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from mixed_cases import WORKDAY
from pymoo.optimize import minimize

from pymoo_toptw import (
    LNS,
    Break,
    Costs,
    Group,
    Instance,
    Pair,
    Profile,
    Reload,
    TOPTWProblem,
    Traffic,
    Vehicle,
)
from pymoo_toptw._core.core.deadline import Deadline
from pymoo_toptw._core.search.elastic.anneal import ElasticAnnealer
from pymoo_toptw.operators.lns.choice import KEEPS, Search, able_searches, annealing_for, shape_of
from pymoo_toptw.operators.lns.elastic import NO_FOCUS, ElasticAnnealing
from pymoo_toptw.operators.lns.jobs import Job, Regions
from pymoo_toptw.operators.lns.merging import merge_changes
from pymoo_toptw.operators.lns.objective import Goal, Objectives
from pymoo_toptw.problem import encoding_of

pytestmark = pytest.mark.filterwarnings("ignore::pymoo_toptw.MissedStopWarning", "ignore:.*costs")
EVERY_SEARCH = pytest.mark.parametrize("search", Search, ids=lambda search: search.name)


def town(rng, rules, all_forms=True):
    """About 40 stops under these rules. Each is tight enough to bind.

    Without `all_forms` there is no matrix of distances, no cost of duration and no `at_least`.
    """
    n, points = 41, [(rng.uniform(0, 40), rng.uniform(0, 40)) for _ in range(41)]
    travel = np.hypot(*(np.array(points)[:, None] - points).T)
    if rng.random() < 0.4:  # One-way streets, short cuts and missing arcs.
        travel = travel * [[rng.choice([1, 1, 1, 0.5, 1.5]) for _ in range(n)] for _ in range(n)]
        travel[rng.sample(range(2, n), 12), rng.sample(range(2, n), 12)] = math.inf

    def hours():
        opens = rng.uniform(0, 150)
        return rng.choice([[(opens, opens + 40)], [(opens / 2, opens / 2 + 15), (opens + 30, opens + 60)]])

    def vehicle():
        terms = {
            "load": {"capacity": rng.randint(8, 15) if "reloads" in rules else rng.randint(15, 40)},
            "limits": {"limits": {"fee": rng.randint(10, 25)}},
            "skills": {"skills": rng.choice([(), ("gas",)])},
            "breaks": {"breaks": [Break((60, 90), 15), Break((120, 125), 8)][: rng.randint(1, 2)]},
            "duration": {"max_duration": rng.uniform(90, 170)},
            "travel": {"max_travel": rng.uniform(60, 110)},
            "profiles": {"profile": rng.choice([None, "bike", "bike"])},
            "distance": {"max_distance": rng.uniform(50, 110)},
            "costs": {"costs": some_costs(rng, all_forms)},
            "reloads": {"reload": Reload(0, rng.uniform(0, 6), rng.choice([None, 1, 2]))},
        }
        stated = {name: value for rule in sorted(rules) for name, value in terms.get(rule, {}).items()}
        return Vehicle(
            0, rng.choice([0, 0, 1, None]), (0, 200), speed_factor=rng.choice([1, 1, 0.8]), **stated
        )

    share = rng.choice([0.1, 0.6]) * ("windows" in rules)
    instance = Instance(
        prize=[rng.choice([0, 1, 2, 3, 5, 8, 8, 500]) for _ in range(n)],
        travel=travel,
        service=[0, 0, *(rng.uniform(0, 8) for _ in range(2, n))],
        windows=[
            hours() if node == 2 * bool(share) > 0 or rng.random() < share else None for node in range(n)
        ],
        demand=[rng.randint(1, 5) for _ in range(n)],
        required=[rng.random() < rng.choice([0, 0.1]) for _ in range(n)],
        skills=[("gas",) if node % 4 == 0 else () for node in range(n)],
        uses={"fee": [rng.randint(0, 3) for _ in range(n)]},
        **further_arguments(rng, rules, travel, all_forms),
    )
    vehicles = [replace(vehicle(), day=rng.randint(1, 2)) for _ in range(rng.randint(1, 3))]
    shared = {rng.choice(["limits", "day_limits"]): {"fee": 25}} if "limits" in rules else {}
    return TOPTWProblem(instance, vehicles=vehicles, **shared)


def some_costs(rng, all_forms):
    rates = {"fixed": 9, "per_distance": 0.2, "per_travel": 0.3, "per_duration": 0.1, "overtime": [(90, 0.5)]}
    return Costs(**dict(rng.sample(list(rates.items())[: 5 if all_forms else 3], rng.randint(1, 3))))


def further_arguments(rng, rules, travel, all_forms):
    """The arguments of `Instance` for distances, related stops and the clock."""
    n = len(travel)
    order = rng.sample(range(2, n), n - 2)

    def like_travel():
        return travel * [[rng.uniform(0.7, 1.4) for _ in range(n)] for _ in range(n)]

    def group():
        least, most = rng.choice([(0, 1), (0, 3), (1, 1), (1, None)][: 4 if all_forms else 2])
        return Group(rng.sample(order, rng.randint(3, 8)), least, most, rng.choice(["plan", "day", "route"]))

    distance, own_distance = (like_travel(), rng.choice([None, like_travel()])) if all_forms else (None, None)
    classes = rng.choice([None, [[rng.randrange(2) for _ in range(n)] for _ in range(n)]])
    speeds = [[rng.uniform(0.4, 1.5) for _ in range(5)] for _ in range(2)]
    arguments = {
        "profiles": {"profiles": {"bike": Profile(like_travel(), own_distance)}},
        "distance": {"distance": distance},
        "groups": {"groups": [group() for _ in range(4)]},
        "pairs": {
            "pairs": [Pair(*order[k : k + 2], rng.randint(0, 6)) for k in range(0, rng.choice([8, 36]), 2)]
        },
        "after": {"after": {order[k]: rng.sample(order[:k], rng.randint(1, 2)) for k in range(4, n - 2, 4)}},
        "returns": {"returns": [rng.randint(0, 6) for _ in range(n)]},
        "lateness": {"due": [rng.choice([None, 0, 50, 120]) for _ in range(n)], "late_cost": 0.07},
        "traffic": {"traffic": Traffic([0, 30, 75, 110, 160], speeds if classes else speeds[0], classes)},
    }
    return {name: value for rule in sorted(rules) for name, value in arguments.get(rule, {}).items()}


def towns(search):
    rules = st.sets(st.sampled_from(sorted(KEEPS[search])))
    problems = st.builds(town, st.randoms(use_true_random=True), rules, st.just(search is not Search.ELASTIC))
    return problems.filter(lambda problem: search in able_searches(encoding_of(problem)))


def lacking(plan):
    return len(plan.missed_required) + sum(shortfall.count for shortfall in plan.shortfalls)


@EVERY_SEARCH
def test_the_optimum_of_enumeration_is_found(search, force_search):
    force_search(search)
    reached, short = Counter(), []
    for seed, case in enumerate(map(workday.solved, range(320))):
        problem = TOPTWProblem(**workday.arguments(case))
        if search in able_searches(encoding_of(problem)):
            reached.update(problem.fleet.rules)
            routes = problem.decode(minimize(problem, LNS(), ("n_gen", 8), seed=seed).X).routes
            if workday.worth(case.instance, set().union(*routes)) != workday.optimum(case):
                short.append(problem.fleet.rules)
    # The elastic search lets a break fall into a service. A plan that only fits so can lead it astray.
    assert len(short) <= (5 if search is Search.ELASTIC else 0)
    assert all("breaks" in rules for rules in short)
    assert {rule for rule, cases in reached.items() if cases >= 3} == KEEPS[search] & WORKDAY


@EVERY_SEARCH
def test_so_it_is_with_costs_related_stops_and_the_clock(search, force_search):
    force_search(search)
    reached = Counter()

    def check(seed, case):
        problem = TOPTWProblem(**mixed.arguments(case))
        if search in able_searches(encoding_of(problem)):
            reached.update(problem.fleet.rules)
            routes = problem.decode(minimize(problem, LNS(), ("n_gen", 4), seed=seed).X).routes
            assert mixed.score(case, routes).matches(mixed.optimum(case))

    allowed = KEEPS[search]
    if search is Search.ELASTIC:  # It keeps only some forms of these rules, so few mixes would suit it.
        allowed = allowed - {"breaks"}
        for rule in sorted(allowed - WORKDAY):
            mixed.check_each(check, range(20), allowed & WORKDAY | {rule})
    else:
        mixed.check_each(check, range(60), allowed)
    assert {rule for rule, cases in reached.items() if cases >= 2} == allowed


@EVERY_SEARCH
def test_the_kernels_score_is_that_of_the_independent_check(search, force_search):
    force_search(search)

    @settings(max_examples=40, suppress_health_check=list(HealthCheck))
    @given(towns(search))
    def check(problem):
        result = minimize(problem, LNS(), ("n_gen", 2), seed=1)
        plan, (served, _, minus_travel) = (
            problem.decode(result.X),
            encoding_of(problem).rank(result.X.astype(np.intc)),
        )
        empty = problem.encode([]).astype(np.intc)
        assert served - encoding_of(problem).rank(empty)[0] == lacking(problem.plan([])) - lacking(plan)
        # Under traffic the kernels and the model can round a cost's last digit differently.
        assert plan.profit == pytest.approx(-result.F[0], rel=0, abs=1e-8 * bool(problem.instance.traffic))
        assert plan.travel == pytest.approx(-minus_travel)

    check()


@pytest.mark.parametrize("search", [Search.FEASIBLE, Search.TIME_WARP], ids=lambda search: search.name)
def test_regions_and_their_merging_keep_every_rule(search):
    improved = Counter()

    @settings(max_examples=20, suppress_health_check=list(HealthCheck))
    @given(towns(search), st.sampled_from([Goal.TRAVEL, Goal.COST]))
    def check(problem, goal):
        encoding = encoding_of(problem)
        start = encoding.filled(encoding.join([[]] * problem.m))
        annealing = annealing_for(encoding, shape_of(encoding.arrays), search)
        annealing.objectives = Objectives(encoding, start)
        job = Job(start, 200, 2, 0.05, goal=goal, regions=Regions(visits=6, sweeps=10, discount=0.5))
        results = [annealing.run(job, seed, 0, Deadline()).genes for seed in range(3)]
        results += merge_changes(encoding, start, results)
        problem.plan(encoding.split(results[-1]))  # The independent check raises an error at a broken rule.
        for genes in results:
            assert encoding.rank(genes)[:2] >= encoding.rank(start)[:2]
            improved[goal] += encoding.rank(genes) > encoding.rank(start)

    check()
    assert min(improved[Goal.TRAVEL], improved[Goal.COST]) > 2


def elastic_anneal(problem, seed, steps=1500):
    """The rank that the elastic kernel claims for its best plan, and that plan."""
    encoding = encoding_of(problem)
    shape, genes = shape_of(encoding.arrays), encoding.join([[]] * problem.m)
    annealing = ElasticAnnealing(encoding, shape.windows, shape.reversible)
    search = ElasticAnnealer(encoding.compiled, vars(annealing.elastic), shape.windows, seed, Deadline())
    search.read(genes)
    search.prices = annealing.prices
    search.anneal(annealing.objectives.prize, steps, 3, 0.02, NO_FOCUS, 0)
    search.write(genes)
    return search.best_rank, genes


@settings(max_examples=100, suppress_health_check=list(HealthCheck))
@given(towns(Search.ELASTIC))
def test_the_elastic_search_claims_no_more_than_its_plan_decodes_to(problem):
    claimed, genes = elastic_anneal(problem, 1)
    assert claimed == pytest.approx(encoding_of(problem).rank(genes))


@pytest.mark.parametrize("breaks", [(), (Break((150, 250), 20),)])
def test_the_elastic_search_counts_waiting_towards_the_duration(breaks, force_search):
    # Two rich stops are 400 apart in time, so a route of at most 250 can have only one of them.
    rng = random.Random(1)
    instance = Instance(
        prize=[0, 60, 60] + [rng.randint(1, 9) for _ in range(80)],
        coords=[(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(83)],
        windows=[None, (80, 100), (500, 520)] + [None] * 80,
    )
    problem = TOPTWProblem(instance, vehicles=[Vehicle(shift=(0, 600), max_duration=250, breaks=breaks)])
    force_search(Search.FEASIBLE)
    best = -minimize(problem, LNS(), ("n_gen", 8), seed=1).F[0]
    assert (
        max(problem.decode(elastic_anneal(problem, seed, 6000)[1]).prize for seed in range(4)) >= 0.95 * best
    )
