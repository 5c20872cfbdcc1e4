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
