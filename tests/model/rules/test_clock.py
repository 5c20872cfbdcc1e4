"""Lateness and traffic."""

import numpy as np
import pytest

from pymoo_toptw import Break, Costs, Instance, Plan, Traffic, Vehicle
from pymoo_toptw.model import Fleet

RUSH = Traffic([0, 100, 160], [1, 0.5, 2])


def day(van, routes=((1,),), leave_late=False, **data):
    instance = Instance(**{"prize": [0, 50], "travel": [[0, 40], [40, 0]]} | data)
    return Plan.from_routes(Fleet(instance, vehicles=[van]), routes, leave_late).timetables[0]


def test_the_speed_changes_in_the_middle_of_a_leg():
    # It covers 20 until 100, and 20 more by 140. On the way back it covers 10 until 160, and 30 by 175.
    table = day(Vehicle(shift=(80, 999), costs=Costs(per_travel=1)), traffic=RUSH)
    assert (table.visits[0].arrive, table.visits[0].travel, table.finish) == (140, 60, 175)
    assert (table.travel, table.cost, table.distance) == (95, 95, 80)


def test_a_class_of_legs_has_its_own_speeds():
    table = day(Vehicle(), traffic=Traffic([0], [[1], [0.25]], classes=[[0, 1], [0, 0]]))
    assert (table.visits[0].arrive, table.finish) == (160, 200)


def test_a_break_is_taken_in_the_jam():
    table = day(Vehicle(shift=(80, 999), breaks=[Break((85, 110), 60)]), traffic=RUSH)
    assert (table.breaks[0].start, table.visits[0].arrive, table.travel) == (100, 170, 50)


def test_a_rule_on_duration_moves_the_departure_past_the_rush():
    paid = day(Vehicle(shift=(80, 999), costs=Costs(per_duration=1)), traffic=RUSH)
    assert (paid.depart, paid.finish) == (160, 200)
    # Leaving at t in the jam, it takes (160 - t) * 3 / 4 + 40.
    limited = day(Vehicle(shift=(80, 999), max_duration=55), traffic=RUSH)
    assert (limited.depart, limited.finish) == pytest.approx((140, 195))
    with pytest.raises(ValueError, match="takes 40 at the least, over its maximum duration of 39"):
        day(Vehicle(shift=(80, 999), max_duration=39), traffic=RUSH)


def test_a_speed_above_1_brings_a_stop_within_reach():
    instance = Instance(prize=[0, 1], travel=[[0, 40], [40, 0]], traffic=RUSH)
    for opens, reason in ((160, "no room"), (159, "unreachable")):
        fleet = Fleet(instance, vehicles=[Vehicle(shift=(opens, opens + 40), max_travel=45)])
        assert Plan.from_routes(fleet, []).reasons == {1: reason}


@pytest.mark.parametrize("seed", range(12))
def test_no_departure_is_shorter_than_the_one_that_is_paid_for(seed):
    rng, n = np.random.default_rng(seed), 13
    speeds, opens = rng.uniform(0.4, 1.6, (2, 9)), np.linspace(100, 500, n) + rng.uniform(-30, 30, n)
    instance = Instance(
        prize=np.ones(n),
        coords=rng.random((n, 2)) * 40,
        service=[0, *rng.uniform(0, 12, n - 1)],
        windows=[None, *([(a, a + 90), (a + 120, a + 900)] for a in opens[1:])],
        traffic=Traffic(np.sort(rng.uniform(0, 900, 9)), speeds, rng.integers(0, 2, (n, n))),
    )
    breaks = [Break((300, 380), 25), Break((410, 520), 35)][: seed % 3]

    def timetable(opens, costs=None):
        fleet = Fleet(instance, vehicles=[Vehicle(shift=(opens, 1400), breaks=breaks, costs=costs)])
        return Plan.from_routes(fleet, [range(1, n)]).timetables[0]

    paid = timetable(0, Costs(per_duration=1))
    assert timetable(paid.depart).finish == pytest.approx(paid.finish, rel=1e-11)
    for depart in (*np.linspace(0, 650, 27), max(0, paid.depart - 0.01), paid.depart + 0.01):
        assert timetable(depart).finish - depart >= paid.cost * (1 - 1e-9)


def test_lateness_is_shown_per_visit():
    (visit,) = (table := day(Vehicle(), due=[None, 25], late_cost=2)).visits
    assert (visit.late, visit.late_cost, table.costs, table.profit) == (15, 30, {"lateness": 30}, 20)
    assert day(Vehicle(), due=25).visits[0].late == 15


def test_a_break_waits_for_a_late_visit_even_if_the_route_then_ends_later():
    van, data = Vehicle(shift=(10, 999), breaks=[Break((0, 70), 15)]), {"service": [0, 10]}
    assert (day(van, **data).finish, day(van, **data, due=50, late_cost=1).finish) == (105, 115)


def test_leaving_late_makes_no_visit_late():
    data = {"prize": [0, 1, 1], "travel": np.full((3, 3), 10), "windows": [None, None, (100, 200)]}
    table = day(Vehicle(), [[1, 2]], True, **data, due=[None, 30, None], late_cost=1)
    assert (table.depart, table.finish, table.cost) == (20, 110, 0)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Traffic([0, 60], [1, 0]), r"traffic: speeds\[1\] must be above 0, not 0"),
        (lambda: Traffic([0, 60, 60], [1, 2, 1]), r"out of order: times\[2\] is 60"),
        (lambda: Traffic([0, 60], [1]), "speeds has 1 entries, but times has 2"),
        (lambda: Traffic([], []), "at least one period"),
        (lambda: Traffic([0], [[1], [2]]), "speeds has 2 rows, so give classes"),
        (lambda: Traffic([0], [[1], [2]], [[0, 2], [0, 0]]), r"classes\[0\]\[1\] must be a row of speeds"),
        (lambda: day(Vehicle(), traffic=Traffic([0], [1], [[0]])), "classes has 1 rows, but travel has 2"),
        (lambda: day(Vehicle(), late_cost=2), "late_cost is given, but no stop has a due time"),
        (lambda: day(Vehicle(), due=5, late_cost=-2), "late_cost must be at least 0"),
        (
            lambda: day(Vehicle(breaks=[Break((0, 50), 20), Break((60, 90), 5)]), traffic=RUSH),
            "route 1: traffic cannot be combined with breaks of one vehicle that could touch",
        ),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()
