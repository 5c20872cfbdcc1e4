"""How late routes are that break their windows. All times are worked out by hand."""

import math

import pytest

from pymoo_toptw import Break, Instance, Profile, Reload, Traffic, Vehicle
from pymoo_toptw.cli.delays import find_delays
from pymoo_toptw.model import Fleet

TRAVEL = [[10 * abs(a - b) for b in range(4)] for a in range(4)]


def delays(routes, vehicle=None, **rules):
    rules = {"windows": [None, (0, 15), (0, 35), (0, 70)], "travel": TRAVEL} | rules
    van = Vehicle(**{"shift": (0, 100)} | (vehicle or {}))
    instance = Instance(prize=[1] * 4, service=[0, 10, 10, 10], vehicles=[van], **rules)
    return [(d.node, d.missed, d.late, d.cost) for d in find_delays(Fleet(instance), routes)]


def test_traffic_makes_one_visit_after_another_late():
    # At half the speed, the visits start at 20, 50 and 80, and the route ends at 150.
    slow = {"traffic": Traffic([0], [0.5]), "due": [None, None, 30, None], "late_cost": 2}
    assert delays([[1, 2, 3]]) == []
    assert delays([[1, 2, 3]], **slow) == [
        *((1, "window", 5, 0), (2, "due", 20, 40), (2, "window", 15, 0)),
        *((3, "window", 10, 0), (0, "shift", 50, 0)),
    ]


def test_each_leg_keeps_its_class_and_its_profile():
    classes = [[int((a, b) == (3, 1)) for b in range(4)] for a in range(4)]
    rules = {
        "traffic": Traffic([0], [[1], [0.5]], classes),
        "profiles": {"fast": Profile([[t / 2 for t in row] for row in TRAVEL])},
    }
    assert delays([[3, 1]], {"profile": "fast", "end": None}, **rules) == [(1, "window", 30, 0)]


@pytest.mark.parametrize(
    ("route", "vehicle", "late"),
    [
        ([1, 0, 2], {"reload": Reload(0, 7)}, 22),
        ([2], {"breaks": [Break((0, 5), 30)]}, 15),
        ([2], {"speed_factor": 0.5, "capacity": 0, "max_duration": 1}, 5),
    ],
)
def test_reloads_breaks_and_speeds_count(route, vehicle, late):
    assert delays([route], vehicle) == [(2, "window", late, 0)]


def test_a_late_vehicle_does_not_wait_for_the_next_day():
    assert delays([[2]], windows=[None, None, [(0, 5), (8, 12), (1440, 1500)], None]) == [(2, "window", 8, 0)]


def test_a_route_without_a_way_has_no_times():
    assert delays([[1]], travel=[[0, math.inf, 1, 1]] * 4) == []


def test_check_lists_every_late_visit(toptw):
    line = "check stops.csv plan.json --shift 10:30-12:00"
    run = toptw(line, plan_json="[[1, 2]]")
    assert run.code == 1 and run.lines[0].startswith("Not feasible: route 1 reaches Museum")
    assert [line for line in run.lines[1:] if line.strip("─-")] == [
        "Route 1",
        "stop time misses at by",
        "Museum 10:40 latest start 09:45 55 min",
        "Park 11:50 latest start 11:30 20 min",
        "Hotel 12:40 end of shift 12:00 40 min",
        "After the latest start: 2 visits, by 1 h 15 min in all and 55 min at most",
        "After the end of shift: 1 route, by 40 min",
    ]
    entries = toptw(f"{line} --json").json["delays"]
    assert [(entry["name"], entry["late"]) for entry in entries] == [
        ("Museum", 55),
        ("Park", 20),
        ("Hotel", 40),
    ]
