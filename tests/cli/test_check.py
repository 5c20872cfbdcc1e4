import io
from pathlib import Path

import pytest

from pymoo_toptw import Plan


@pytest.mark.parametrize("plan", ["[[1, 2]]", "[[0, 1, 2, 0]]", '[["Museum", "Park"]]', "Route #1: 1 2"])
def test_a_feasible_plan_gets_its_timetable(toptw, plan):
    run = toptw("check stops.csv plan.txt", plan_txt=plan)
    assert run.code == 0
    assert [line for line in run.lines if line.strip("─-")] == [
        "Route 1: prize 9.3, travel 40 min",
        "stop arrive wait start leave prize",
        "Hotel 09:00",
        "Museum 09:10 20 min 09:30 10:30 4.7",
        "Park 10:40 10:40 11:10 4.6",
        "Hotel 11:30",
        "Left out",
        "closed: Bar",
        "unreachable: Island",
        "Prize 9.3 of 21.3, 2 of 4 stops, travel 40 min",
        "Feasible: no rule is broken",
    ]


@pytest.mark.parametrize(
    ("plan", "options", "rule"),
    [
        # Park 09:20-09:50, then 10 minutes; a visit of an hour must start by 09:45.
        ("[[2, 1]]", "", "route 1 reaches Museum (stop 1) at 10:00:00, after its latest start at 09:45:00"),
        ("[[1, 2]]", "--shift 9:00-11:29", "route 1 ends at 11:30:00, after its shift ends at 11:29:00"),
        ("[[1], [1]]", "", "Museum (stop 1) is visited twice"),
        ("[[1], [2]]", "-m 1", "there are 2 routes, but the number of vehicles is 1"),
        ("[[1, 0, 2]]", "", "holds the depot"),
    ],
)
def test_the_first_broken_rule_is_named(toptw, plan, options, rule):
    run = toptw(f"check stops.csv plan.json {options} --out saved.csv", plan_json=plan)
    assert (run.code, rule in run.out, Path("saved.csv").exists()) == (1, True, False)
    verdict = toptw(f"check stops.csv plan.json {options} --json").json
    assert (verdict["feasible"], rule in verdict["broken_rule"]) == (False, True)


def test_start_by_close_allows_the_late_visit(toptw):
    assert toptw("check stops.csv plan.json --start-by-close", plan_json="[[2, 1]]").code == 0


def test_without_m_each_route_gets_a_vehicle(toptw):
    run = toptw("check stops.csv plan.json --json", plan_json="[[1], [2]]")
    assert (run.code, Plan.from_json(run.out).prize, run.json["feasible"]) == (0, 9.3, True)
    assert "Judged with 2 vehicles" in run.err


def test_a_missed_required_stop_fails(toptw):
    table = "name,x,y,prize,required\nDepot,0,0,0,\nClinic,1,0,0,yes\nShop,2,0,5,\n"
    run = toptw("check day.csv plan.json", day_csv=table, plan_json="[[2]]")
    assert run.code == 1
    assert run.lines[-1].startswith("Not feasible: required Clinic")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("stops.csv none.json", "none.json"),
        ("stops.csv stops.csv", "found no routes"),
        ("stops.csv plan.json", "not valid JSON"),
        ("stops.csv", "FILE PLAN"),
    ],
)
def test_unreadable_input(toptw, line, cause):
    assert toptw(f"check {line}", plan_json="[[1").refused(cause)


def test_a_lacking_visit_fails(toptw):
    table = "name,x,y,prize,type\nInn,0,0,0,\nDiner,1,0,1,lunch\nShop,2,0,5,shop\n"
    run = toptw("check day.csv plan.json --limit type:lunch==1", day_csv=table, plan_json="[[2]]")
    assert run.code == 1 and run.lines[-1].startswith("Not feasible") and "lunch" in run.lines[-1]
    assert any(line.startswith("Lacking: 1 visit of") for line in run.lines)


@pytest.mark.parametrize("plan", ["[[1, 0, 2]]", "[[0, 1, 0, 2, 0]]", "Route 1: Hub, A, Hub, B, Hub"])
def test_a_depot_within_a_route_is_a_reload(toptw, plan):
    table = "name,x,y,prize,demand\nHub,0,0,0,0\nA,1,0,1,4\nB,2,0,5,3\n"
    run = toptw("check day.csv plan.txt --capacity 5 --reloads 1", day_csv=table, plan_txt=plan)
    assert run.code == 0 and "Reload at Hub 2 2 2 3" in run.lines


def test_a_plan_that_traffic_breaks(toptw):
    # At a fifth of the speed, each 10 minutes take 50: Museum 09:50-10:50, Park 11:40-12:10, Hotel 13:50.
    files = {"plan_json": "[[1, 2]]", "jam_csv": "from,speed\n09:00,0.2\n15:00,1\n"}
    delays = toptw("check stops.csv plan.json --traffic jam.csv --json", **files).json["delays"]
    assert [delay["late"] for delay in delays] == pytest.approx([5, 10, 110])


def test_balance_shows_the_working_times(toptw):
    run = toptw("check stops.csv plan.json --balance", plan_json="[[1], [2]]")
    assert "Working time: 1 h 20 min for Route 1, 1 h 10 min for Route 2" in run.lines


@pytest.mark.parametrize("line", ["check stops.csv -", "solve stops.csv --generations 1 --initial -"])
def test_a_plan_from_standard_input(toptw, monkeypatch, line):
    monkeypatch.setattr("sys.stdin", io.StringIO("[[1, 2]]"))
    assert toptw(f"{line} --json").json["routes"] == [[1, 2]]
