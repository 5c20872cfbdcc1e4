"""The rules of a working day on the command line. All stops lie on a line, at one unit a minute."""

import io
import sys

import pytest

QUICK = "--generations 3 --seed 1 --json"
JOBS = """name,x,y,prize,service,opens,closes,skills,fee,type
Yard,0,0,0,0,08:00,13:00,,,
A,10,0,8,120,,,gas,20,museum
B,10,0,4,120,,,,15,museum
C,10,0,2,30,,,,5,park
D,10,0,1,5,12:00,12:30,,0,park
"""


@pytest.mark.parametrize(
    ("options", "prize"),
    [
        ([], 15),  # 275 minutes of work and 20 of travel, in 300
        (["--break", "30 min 10:00-11:00"], 12),  # A and B then end at 12:40, too late for C and D
        (["--max-duration", "3h"], 11),  # A, C and D take 175 minutes with the drive
        (["--limit", "fee=20"], 9),
        (["--limit", "type:museum=1"], 11),
        (["--limit", "type:museum=1/day", "--days", "2"], 15),
        (["--limit", "stops=1/route", "-m", "2"], 12),
        (["--fleet", "vans.csv"], 7),  # nobody has gas
    ],
)
def test_each_rule_costs_its_prize_and_check_agrees(toptw, options, prize):
    files = {"jobs_csv": JOBS, "vans_csv": "name,skills\nAnna,\n"}
    solved = toptw(["solve", "jobs.csv", *options, *QUICK.split(), "-o", "plan.csv"], **files)
    assert solved.json["prize"] == prize
    assert (
        toptw(["check", "jobs.csv", "plan.csv", *options, "--json"]).json["routes"] == solved.json["routes"]
    )


def test_check_names_the_vehicle_and_day_that_break_a_rule(toptw):
    files = {"jobs_csv": JOBS, "vans_csv": "name,skills\nAnna,gas\nBo,\n", "plan_txt": "Bo, day 2: A, B\n"}
    run = toptw("check jobs.csv plan.txt --fleet vans.csv --days 2", **files)
    assert (run.code, "Bo, day 2" in run.out, "gas" in run.out) == (1, True, True)


def test_a_speed_per_route(toptw):
    run = toptw(
        "check jobs.csv plan.json --speed 60 --speed 120 --json", jobs_csv=JOBS, plan_json="[[1], [2]]"
    )
    assert [table["travel"] for table in run.json["timetables"]] == [20, 10]


@pytest.mark.parametrize("command", [f"solve stops.csv {QUICK}", "check stops.csv plan.json --json"])
def test_leaving_late(toptw, command):
    (early,), (late,) = (
        toptw(command + switch, plan_json="[[1, 2]]").json["timetables"] for switch in ("", " --leave-late")
    )
    assert (early["depart"], late["depart"], late["finish"]) == (540, 560, early["finish"])


def test_the_sample_brings_its_fleet(toptw):
    solved = toptw(f"solve --sample technicians {QUICK}").json
    assert [table["vehicle"] for table in solved["timetables"]] == ["Anna", "Bo"]
    assert solved["names"].index("Hill Clinic generator") in solved["routes"][1]


@pytest.mark.parametrize(
    "line",
    [
        "solve stops.csv --time 1 --time 2",
        "solve stops.csv -m 1 --vehicles=2",
        "check stops.csv p --days 1 --days 1",
        "check stops.csv p --finish-by-close --start-by-close",
        "bench stops.csv --time 1 --time 2",
    ],
)
def test_a_single_option_may_not_repeat(toptw, line):
    assert toptw(line).refused("is given 2 times")


def test_the_fleet_is_never_overwritten(toptw):
    assert toptw("solve stops.csv --fleet vans.csv -o vans.csv", vans_csv="name\nAnna\n").refused(
        "it is the input"
    )


def test_faults_have_a_line_each_and_can_be_skipped(toptw, monkeypatch):
    faulty = JOBS.replace("A,10", "A,ten").replace("C,10,0,2", "C,10,0,two")
    run = toptw("solve jobs.csv", jobs_csv=faulty)
    assert (run.code, [line[:6] for line in run.err.splitlines()]) == (2, ["error:"] * 3)
    monkeypatch.setattr(sys, "stdin", io.StringIO(faulty))
    run = toptw(f"solve - --skip-faulty-rows {QUICK}")
    assert (run.json["prize"], run.err.count("warning: Skipped row")) == (5, 2)
    assert sum(warning.startswith("Skipped row") for warning in run.json["input_warnings"]) == 2


# The Mill is 10 km out and the Inn 20, at 60 km/h.
ORDERS = """name,x,y,prize,service,opens,closes,order,type,load,group,after
Yard,0,0,0,10,08:00,13:00,,,,,
Mill,10,0,0,0,,,7,pickup,4,,
Inn,20,0,50,0,,08:15,7,delivery,4,,
Gate A,5,0,9,0,,,,,3,park,
Gate B,5,0,8,0,,,,,3,park,
Kiosk,5,0,7,0,,,,,3,,Gate A
"""


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ([], 0),
        (["--fixed-cost", "€12"], 12),
        (["--cost-per-km", "0.5"], 20),
        (["--cost-per-driving-hour", "30"], 20),
        (["--overtime", "60/h after 30 min"], 10),
        (["--cost-per-hour", "30", "--profile", "bike", "--speed", "bike=120"], 10),
    ],
)
def test_check_prices_a_route(toptw, options, cost):
    stops = ORDERS.replace("0,10,08:00", "0,0,08:00")
    line = ["check", "jobs.csv", "plan.txt", "--late", "30 min at 2/min", "--json", *options]
    plan = toptw(line, jobs_csv=stops, plan_txt="Route 1: Mill, Inn\n").json
    lateness = 0 if "bike" in options else 2 * 5
    assert (plan["prize"], plan["distance"], plan["cost"]) == (50, 40, cost + lateness)


@pytest.mark.parametrize(
    ("route", "options", "broken"),
    [
        ("Inn, Mill", "", "pickup"),
        ("Gate A, Gate B", "", "park"),
        ("Kiosk", "", "Gate A"),
        ("Gate A", "--max-km 9", "distance"),
        ("Gate A", "--max-driving 9min", "travel"),
        ("Gate A, Kiosk", "--capacity 4", "capacity"),
        ("Gate A, Yard, Kiosk", "--capacity 4 --reloads 1", None),
        ("Gate A", "--limit type:pickup>=1", "pickup"),
    ],
)
def test_check_judges_related_stops_and_limits(toptw, route, options, broken):
    stops = ORDERS.replace("08:15", "")
    run = toptw(f"check jobs.csv plan.txt --json {options}", jobs_csv=stops, plan_txt=f"Route 1: {route}\n")
    assert (run.code, (broken or "") in (run.json["broken_rule"] or "")) == (bool(broken), True)


def test_the_most_profitable_repairs_are_not_those_with_the_most_prize(toptw):
    best = toptw(f"solve --sample repairs --strict {QUICK}").json
    toptw(f"solve --sample repairs --objective prize {QUICK} -o most.json")
    most = toptw("check --sample repairs most.json --json").json
    assert (best["prize"] < most["prize"], best["profit"] > most["profit"]) == (True, True)


def test_the_city_has_one_lunch_on_each_day(toptw):
    routes = toptw(f"solve --sample city --days 2 --strict {QUICK}").json["routes"]
    assert [len({14, 21, 22, 23, 24}.intersection(route)) for route in routes] == [1, 1]


def test_the_courier_picks_up_before_delivering(toptw):
    (route,) = toptw(f"solve --sample courier --strict {QUICK}").json["routes"]
    assert len(route) > 10
    assert all(route.index(node - 1) < route.index(node) for node in route if node % 2 == 0)
