"""`toptw solve --replan`: the columns that report on the day, saved plans, and the outputs."""

import json
import re
import shutil
from pathlib import Path

import pytest

from pymoo_toptw import Plan

HEADER = "name,lat,lon,prize,service,opens,closes,load,status,ended,locked\n"
# On one meridian, and about 6.7 minutes apart at 10 km/h. The hours leave only the order A, B, C.
ROWS = {
    "Depot": "Depot,47.00,8,0,0,08:00,16:00,0",
    "A": "A,47.01,8,5,30,09:00,09:40,1",
    "B": "B,47.02,8,5,30,09:40,11:30,1",
    "C": "C,47.03,8,5,30,11:00,13:00,1",
}
SOLVE = "solve jobs.csv --speed 10 --date 2026-05-04 --generations 2 --seed 1"


def jobs(*names, **reports):
    rows = ROWS | {"N": "N,47.015,8,5,10,08:00,16:00,0"}
    return HEADER + "".join(f"{rows[name]},{reports.get(name, ',,')}\n" for name in names or ROWS)


def visits(plan):
    return [
        (plan["names"][v["node"]], round(v["start"]), round(v["leave"]))
        for v in plan["timetables"][0]["visits"]
    ]


@pytest.fixture
def again(toptw):
    assert toptw(f"{SOLVE} -o old.json", jobs_csv=jobs()).code == 0
    return lambda flags, table: toptw(f"{SOLVE} --replan old.json {flags}", jobs_csv=table)


def test_the_changes_are_listed_for_a_person(again):
    lines = again("--now 9:10", jobs("Depot", "N", "C", "A")).lines
    first = lines.index("Planned again at 09:10: 1 added, 1 dropped")
    assert lines[first + 1 : first + 3] == [
        "added N: Route 1 at 11:40",
        "dropped B: was Route 1 at 09:40 (cancelled)",
    ]


def test_a_visit_that_ran_late_breaks_a_promise(again):
    run = again("--now 10:35 --promise 30min --json", jobs(A="done,10:30,"))
    assert visits(run.json) == [("A", 540, 630), ("B", 637, 667), ("C", 673, 703)]
    (broken,) = run.json["broken_promises"]
    assert (broken["name"], broken["reason"]) == (
        "B",
        "Route 1 runs 1 h 00 min late",
    )
    assert "the promise to B for 09:40 is not kept" in run.err


def test_now_may_be_a_unix_time(again):
    assert again("--now 1777885800 --json", jobs()).json["now"] == 550


def test_a_failed_visit_earns_nothing_and_its_goods_stay_aboard(again):
    plan = again("--now 9:20 --json", jobs(A="no show,,")).json
    assert (visits(plan)[0], plan["prize"], plan["changes"]) == (("A", 540, 560), 10, [])
    assert [visit["load"] for visit in plan["timetables"][0]["visits"]] == [3, 2, 1]


def test_a_visit_that_is_done_early_is_not_made_again(again):
    plan = again("--now 9:38 --json", jobs(C="done,,")).json
    assert [name for name, _, _ in visits(plan)] == ["A", "C", "B"] and visits(plan)[1][2] == 578


@pytest.mark.parametrize(
    ("report", "now", "expected"),
    [
        ("failed,", 15, [(10, 15, 0)]),
        ("failed,", 45, [(10, 20, 0), (30, 40, 0)]),
        ("done,50", 55, [(10, 20, 0), (30, 50, 9)]),
    ],
)
def test_a_row_reports_on_a_whole_order(toptw, report, now, expected):
    def orders(cells):
        header = "name,pickup x,pickup y,delivery x,delivery y,prize,service,status,ended\n"
        return f"{header}Depot,0,0,,,0,0,open,\nParcel,10,0,20,0,9,10,{cells}\nFar,900,0,999,0,1,10,open,\n"

    command = "solve jobs.csv --shift 0-100 --generations 1 --json"
    toptw(f"{command} -o old.json", jobs_csv=orders("open,"))
    (route,) = toptw(f"{command} --replan old.json --now {now}", jobs_csv=orders(report)).json["timetables"]
    assert [(visit["start"], visit["leave"]) for visit in route["visits"]] == [
        times[:2] for times in expected
    ]
    assert route["prize"] == sum(prize for _, _, prize in expected)


def test_a_locked_visit_does_not_yield_to_a_better_one(again):
    rival = "R,47.03,8,50,200,10:30,13:50,0,,,\n"
    assert again("--now 9:10 --json", jobs() + rival).json["unvisited"] == [3]
    assert again("--now 9:10 --json", jobs(C=",,yes") + rival).json["changes"] == []


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson", "html", "gpx", "ics"])
@pytest.mark.parametrize("more", ["", "--leave-late --days 2 -m 2 --break 20min@09:00-10:30"])
def test_every_format_with_times_gives_the_same_plan(toptw, suffix, more):
    flags = [word.replace("@", " ") for word in f"{SOLVE} --json {more}".split()]
    old = toptw([*flags, "-o", f"old.{suffix}"], jobs_csv=jobs()).json
    now = [
        "--replan",
        f"old.{suffix}",
        "--now",
        "2026-05-05 09:35" if more else "2026-05-04 09:35",
        "--promise",
        "0",
    ]
    new = toptw([*flags, *now], jobs_csv=jobs() if more else jobs(A="done,,")).json
    assert (new["changes"], new["broken_promises"]) == ([], [])
    assert Plan.from_json(json.dumps(new)).timetables == Plan.from_json(json.dumps(old)).timetables


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_plans_of_the_first_release_work(toptw, suffix):
    folder = Path(__file__).parents[1] / "export" / "format-1"
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    flags = ["--date", "2026-05-04", "--days", "3", "--generations", "2", "--json"]
    new = toptw(["solve", "stops.csv", *flags, "--replan", f"plan.{suffix}", "--now", "day 1 9:42"]).json
    assert (new["changes"], new["routes"]) == ([], [[2, 3], [1], []])
    assert new["timetables"][0]["finish"] == pytest.approx(640.2515818546395)


def test_all_outputs_and_check_work_when_a_past_row_is_gone(again, toptw):
    files = [f"new.{suffix}" for suffix in ("json", "csv", "geojson", "html", "gpx", "ics", "sol")]
    outputs = "".join(f" -o {file}" for file in [*files, "{vehicle}.html"])
    run = again(f"--now 9:50 --plot new.svg {outputs}", jobs("Depot", "C", "B"))
    assert (
        run.code == 0 and "The table no longer has A" in run.err and all(map(Path.exists, map(Path, files)))
    )
    check = "check jobs.csv --speed 10 --date 2026-05-04"
    assert toptw(f"{check} new.json").code == toptw(f"{check} new.csv --now 9:50").code == 0
    assert "which is ruled out: cancelled" in toptw(f"{check} new.json", jobs_csv=jobs("Depot", "B")).out
    assert toptw(f"{SOLVE} --initial new.json").code == 0


@pytest.mark.parametrize(
    ("flags", "table", "cause"),
    [
        ("--now 17:00", jobs(), "--now: 2026-05-04 17:00:00 is after the plan's last shift ends"),
        ("--now 2026-05-03T11:00", jobs(), "--now: it is before the plan's first day, Mon 04 May 2026"),
        ("--now 2026-05-04", jobs(), "is not a time such as 11:00"),
        ("--now 11:00 --days 2", jobs(), "the plan has several days, so say which day it is"),
        ("--now 11:00", jobs(A="done,01:30,"), "A cannot have ended at 01:30, before"),
        ("--now 11:00", jobs("Depot", "N"), "cannot use old.json: it does not belong to these tables"),
    ],
)
def test_bad_input_is_refused(again, flags, table, cause):
    run = again(f"{flags} --json", table)
    assert run.code == 2 and cause in run.json["errors"][0]["message"]


def test_a_spreadsheet_may_have_saved_the_times_as_numbers(toptw):
    def serial(time):
        return f"{46146 + (int(time[1]) * 3600 + int(time[2]) * 60 + int(time[3])) / 86400:.8f}"

    toptw(f"{SOLVE} -o old.csv", jobs_csv=jobs())
    saved = re.sub(r"2026-05-04 (..):(..):(..)", serial, Path("old.csv").read_text(encoding="utf-8"))
    assert toptw(f"{SOLVE} --replan new.csv --now 9:10 --json", new_csv=saved).json["changes"] == []
    assert toptw("solve jobs.csv --replan new.csv --now 9:10").refused("its times are plain numbers")


def test_routes_without_times_and_edited_times_are_refused(toptw):
    toptw(f"{SOLVE} -o old.sol -o old.csv", jobs_csv=jobs())
    assert toptw(f"{SOLVE} --replan old.sol --now 9:00").refused("it holds no timetables")
    edited = Path("old.csv").read_text(encoding="utf-8").replace("09:40:00", "07:40:00")
    assert toptw(f"{SOLVE} --replan new.csv --now 9:00", new_csv=edited).refused("route 1 are out of order")
