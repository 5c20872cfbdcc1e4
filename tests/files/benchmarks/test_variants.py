"""Set orienteering, pickup and delivery, falling prizes and prize collecting: by hand and by the referee."""

import random

import pytest

from pymoo_toptw import Pair, Vehicle, read_instance
from pymoo_toptw.files import load
from pymoo_toptw.model import Fleet, Plan

# The depot is 2.83 from node 2, 5 from node 3 and 10 from node 4. Nodes 3 and 4 are 5 apart.
SETS = """NAME: four
COMMENT: made up  GTSP::[by hand]
TYPE: TSP
DIMENSION: 4
TMAX: 20
SETS: 3
EDGE_WEIGHT_TYPE: CEIL_2D
NODE_COORD_SECTION
1 0 0
2 2 2
3 3 4
4 6 8
GTSP_SET_SECTION: set_id set_profit id-vertex-list
0 0 1
1 7 2 3
2 5 4
"""
# The stops lie on a line, 10 apart. The van carries 9.
PAIRS = """2\t9\t1
0\t0\t0\t0\t0\t200\t0\t0\t0
1\t10\t0\t6\t0\t100\t5\t0\t3
2\t20\t0\t4\t0\t100\t5\t0\t4
3\t30\t0\t-6\t50\t60\t5\t1\t0
4\t40\t0\t-4\t0\t100\t5\t2\t0
"""
# The legs along the file are 1.41, 5 and 2.83 long.
FALLING = "3 2 \n0 0 0 \n1 1 10 \n4 5 20 \n6 7 30 \n"
COLLECTING = """TYPE : PCVRP
DIMENSION : 2
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
PRIZE_SECTION
1 0
2 14
EOF
"""


def judged(instance, routes):
    return Plan.from_routes(Fleet(instance), routes)


def test_a_set_pays_once(write):
    instance = read_instance(write(SETS))
    assert (instance.travel[0].tolist(), instance.vehicles) == ([0, 3, 5, 10], (Vehicle(shift=(0, 20)),))
    assert judged(instance, [[2, 3]]).prize == 12
    with pytest.raises(ValueError, match="set 1"):
        judged(instance, [[1, 2]])
    with pytest.raises(ValueError, match="route"):
        judged(instance, [[1, 3]])  # It is 3 + 8 + 10 long.


def test_the_depot_is_the_first_set(write):
    instance = read_instance(write(SETS.replace("0 0 1\n", "0 0 4\n").replace("2 5 4", "2 5 1")))
    assert (instance.vehicles[0].start, instance.prize.tolist()) == (3, [5, 7, 7, 0])


def test_each_stop_of_a_pair_is_worth_one(write):
    instance = read_instance(write(PAIRS))
    assert instance.pairs == (Pair(1, 3, 6), Pair(2, 4, 4))
    assert instance.vehicles == (Vehicle(capacity=9),) * 2
    plan = judged(instance, [[1, 3, 2, 4]])
    assert (plan.prize, plan.distance) == (4, 100)
    assert [visit.start for visit in plan.timetables[0].visits] == [10, 50, 65, 90]
    for broken in ([[1, 2, 3, 4]], [[1], [3]], [[4, 2]]):
        with pytest.raises(ValueError):
            judged(instance, broken)


def test_a_visit_earns_its_prize_less_its_arrival_time(write):
    source = load(write(FALLING))
    assert source.instance.vehicles == (Vehicle(end=None),) * 2
    assert judged(source.instance, [[1, 2, 3]]).profit == 60 - (1 + 6 + 9)
    assert not source.warnings


def test_prize_collecting_pays_for_distance_only_on_request(write):
    plain = load(write(COLLECTING))
    assert judged(plain.instance, [[1]]).profit == 14
    assert any("--objective literature" in note for note in plain.notes)
    assert judged(read_instance(write(COLLECTING), objective="literature"), [[1]]).profit == 4
    assert not any("--objective" in note for note in load(write(COLLECTING.replace("PCVRP", "TOP"))).notes)


def test_the_first_customers_keep_their_rules(write):
    assert [group.stops for group in read_instance(write(SETS), customers=2).groups] == [(1, 2)]
    assert judged(read_instance(write(FALLING), customers=1), [[1]]).profit == 9
    instance = load(write(PAIRS), customers=3).instance
    assert [[instance.names[node] for node in (p.pickup, p.delivery)] for p in instance.pairs] == [["1", "3"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FALLING + "9 9 9\n", "not read from line 6 on"),
        (PAIRS.replace("2\t9\t1", "2\t9\t2"), "speed of 2 is not used"),
    ],
)
def test_what_is_not_used_gets_a_warning(write, text, message):
    with pytest.warns(UserWarning, match=message):
        read_instance(write(text))


@pytest.mark.parametrize("text", [SETS, PAIRS, FALLING[:-3] + "\n"], ids=["sets", "pairs", "falling"])
def test_a_file_cut_anywhere_is_refused(write, text):
    for length in range(len(text) - 1):
        with pytest.raises(ValueError, match=r"input\.dat"):
            read_instance(write(text[:length]))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SETS, "TMAX: 20\n", "", "TMAX is missing"),
        (SETS, "SETS: 3", "SETS: 4", "has 3 rows, but SETS is 4"),
        (SETS, "SETS: 3", "CAPACITY: 4", "line 6: 'CAPACITY' is not supported"),
        (SETS, "2 5 4", "2 5 4 3", "line 16: node 3 is already in the set on line 15"),
        (SETS, "2 5 4", "2 5 9", "line 16: there is no node 9"),
        (SETS, "2 5 4", "2 -5 4", "line 16: '-5' is negative"),
        (SETS, "1 7 2 3", "1 7 2", "node 3 is in no set"),
        (SETS, "0 0 1\n1 7 2 3", "0 0 1 2\n1 7 3", "line 14: the first set must be the depot alone"),
        (PAIRS, "2\t9\t1", "0\t9\t1", "number of vehicles must be at least 1"),
        (PAIRS, "5\t0\t3", "5\t0\t4", "line 3: its delivery, on line 6, does not name it as pickup"),
        (PAIRS, "5\t0\t3", "5\t0\t7", "line 3: its delivery, 7, has no row"),
        (PAIRS, "5\t0\t3", "5\t0\t0", "line 3: .* names neither"),
        (PAIRS, "5\t0\t3", "5\t2\t3", "line 3: .* names both"),
        (PAIRS, "-6", "-5", "line 3: .* has 6, and line 5 has -5"),
        (PAIRS, "50\t60", "60\t50", "line 5: it closes at 50"),
        (PAIRS, "0\t0\t0\t0\t0\t200", "5\t0\t0\t0\t0\t200", "expected the depot"),
        (FALLING, "3 2", "4 2", "cut off"),
        (FALLING, "3 2", "3 0", "number of routes must be at least 1"),
        (FALLING, "3 2", "99999 2", "limit of 12,000"),
        (FALLING, "4 5 20", "4 20", "line 4: expected 3 numbers"),
    ],
)
def test_faults_are_named(write, text, old, new, message):
    with pytest.raises(ValueError, match=message):
        read_instance(write(text.replace(old, new)))


IN_THE_LITERATURES_TERMS = {
    "sop/46pr226_T40_p2.sop": lambda plan, instance: plan.prize,
    "sop/40kroa200_RND_T40_p1.sop": lambda plan, instance: plan.prize,
    "lilim/lc103.txt": lambda plan, instance: (plan.prize / 2, plan.distance),
    "lilim/lr2_2_3.txt": lambda plan, instance: (plan.prize / 2, plan.distance),
    "mtrpp/100_25_3.txt": lambda plan, instance: plan.profit,
    "pcvrptw/R1_10_3.vrp": lambda plan, instance: 10 * (instance.prize.sum() - plan.profit),
}


@pytest.mark.parametrize("name", IN_THE_LITERATURES_TERMS)
def test_plans_are_judged_as_the_referee_does(data, referee_variants, name):
    case, rng = referee_variants.read(data / name), random.Random(1)
    instance = read_instance(data / name, **{"objective": "literature"} if case.kind == "pcvrptw" else {})
    fleet = Fleet(instance)
    assert len(fleet) == case.m
    # The referee lets a second stop of a set be visited for nothing, so only one of each is offered.
    offers = case.pairs or [[rng.choice(nodes)] for nodes in case.sets] or [[k] for k in fleet.customers]
    routes = [[] for _ in range(min(2, case.m))]
    for offer in rng.sample(offers, 25):
        longer = [route[:] for route in routes]
        route = rng.choice(longer)
        places = sorted(rng.choices(range(len(route) + 1), k=len(offer)))
        for place, node in reversed(list(zip(places, offer, strict=True))):
            route.insert(place, node)
        try:
            value = referee_variants.score(case, longer)
        except ValueError:
            with pytest.raises(ValueError):
                Plan.from_routes(fleet, longer)
        else:
            plan, routes = Plan.from_routes(fleet, longer), longer
            assert IN_THE_LITERATURES_TERMS[name](plan, instance) == pytest.approx(value, rel=1e-11)
    assert all(routes)
