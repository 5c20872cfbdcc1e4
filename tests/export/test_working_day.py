"""Vehicles, days, breaks and limits in every output."""

import csv
import datetime
import io
import json
from dataclasses import replace
from itertools import pairwise

import pytest
import workday
from matplotlib.figure import Figure
from rich.console import Console

from pymoo_toptw import Break, Instance, Plan, Vehicle
from pymoo_toptw.cli.report import _timetable, print_plan
from pymoo_toptw.export import read_routes, summaries, wording, write_plan
from pymoo_toptw.export.plan_view import PlanView
from pymoo_toptw.export.writing import SUFFIXES
from pymoo_toptw.files import Source
from pymoo_toptw.model import Fleet
from pymoo_toptw.plots import plot_routes, plot_timetable

MINUTES = [0, 30, 60, 120, 10]  # The stops lie along one road.
TERMS = {"skills": (), "limits": {"kg": 40}}
ROAD = Instance(
    names=["Home", "Museum", "Shop", "Inn", "Boiler"],
    coords=[(8 + minutes / 100, 47) for minutes in MINUTES],
    travel=[[abs(a - b) for b in MINUTES] for a in MINUTES],
    prize=[0, 5, 3, 0, 9],
    service=[0, 60, 20, 0, 0],
    windows=[None, (600, 610), None, None, None],
    skills=[(), (), (), (), ("gas",)],
    uses={"kg": [0, 0, 37, 0, 0], "fee": [0, 12, 0, 0, 0]},
    limits={"fee": 30},
    day_limits={"fee": 20},
    vehicles=[
        Vehicle(
            shift=(480, 1080), name="Anna", day=1, max_duration=300, breaks=[Break((675, 675), 30)], **TERMS
        ),
        Vehicle(shift=(480, 1080), name="=Route 66", day=1, **TERMS),
        Vehicle(end=3, shift=(1920, 2520), name="Anna", day=2, must_drive=True, **TERMS),
    ],
)
SOURCE = Source(ROAD, clock=True, geographic=True)
# Anna leaves at 09:30 to reach the Museum as it opens. Her break falls half way to the Shop.
PLAN = Plan.from_routes(Fleet(ROAD), [[1, 2]])
FIRST = "prize 8, travel 2 h 00 min, duration 3 h 50 min of 5 h 00 min, kg 37 of 40, fee 12"
SHARED = ["In all: fee 12 of 30", "On day 1: fee 12 of 20", "On day 2: fee 0 of 20"]


@pytest.fixture
def saved(tmp_path):
    def save(suffix):
        write_plan(SOURCE, PLAN, tmp_path / f"plan{suffix}")
        return (tmp_path / f"plan{suffix}").read_text(encoding="utf-8-sig")

    return save


def test_terminal(capsys):
    print_plan(PlanView(SOURCE, PLAN))
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert [line for line in lines if line.strip("─") and not line.startswith("stop ")] == [
        f"Anna, day 1: {FIRST}",
        "Home 09:30",
        "Museum 10:00 10:00 11:00 5",
        "Break on the way 11:15 11:45",
        "Shop 12:00 12:00 12:20 3",
        "Home 13:20",
        "Anna, day 2: no stops, travel 2 h 00 min, kg 0 of 40",
        "Home 08:00",
        "Inn 10:00",
        "=Route 66, day 1: no stops",
        "Left out",
        "needs skill gas: Boiler",
        *SHARED,
        "Prize 8 of 17, 2 of 3 stops, travel 4 h 00 min",
    ]


def test_a_timetable_looks_the_same_whether_or_not_rich_lays_it_out():
    wide = Instance(
        prize=[0, 1.5], coords=[(0, 0), (3, 4)], names=["[red]", "\u6771\u4eac\u30bf\u30ef\u30fc"]
    )
    for view in (PlanView(SOURCE, PLAN), PlanView.of(wide, Plan.from_routes(Fleet(wide), [[1]]))):
        texts = []
        for encoding in ("utf-8", "ascii"):
            out = Console(file=io.StringIO(), width=200)
            out.print(_timetable(view, 0, replace(out.options, encoding=encoding)))
            texts.append(out.file.getvalue())
        assert texts[0] == texts[1]


def test_a_date_joins_the_title():
    view = PlanView.of(SOURCE, PLAN, date=datetime.date(2026, 5, 4))
    assert view.titles[2] == "Anna, day 2, Tue 05 May 2026"


def test_json(saved):
    text = saved(".json")
    assert (Plan.from_json(text), Plan.from_json(text).usage) == (PLAN, PLAN.usage)
    assert json.loads(text)["labels"] == ["Anna, day 1", "=Route 66, day 1", "Anna, day 2"]
    assert {"resource": "fee", "used": 12, "limit": 20, "route": None, "day": 1} in json.loads(text)["usage"]


def test_csv(saved):
    assert saved(".csv").splitlines() == [
        "route,kind,node,name,arrive,wait,start,leave,prize,reason,format,vehicle,day,scope,used,limit",
        "1,start,0,Home,,,,09:30:00,,,1,Anna,1,,,",
        "1,visit,1,Museum,10:00:00,0,10:00:00,11:00:00,5,,1,Anna,1,,,",
        "1,break,,,,,11:15:00,11:45:00,,,1,Anna,1,,,",
        "1,visit,2,Shop,12:00:00,0,12:00:00,12:20:00,3,,1,Anna,1,,,",
        "1,end,0,Home,13:20:00,,,,,,1,Anna,1,,,",
        "3,start,0,Home,,,,day 2 08:00:00,,,1,Anna,2,,,",
        "3,end,3,Inn,day 2 10:00:00,,,,,,1,Anna,2,,,",
        ",unvisited,4,Boiler,,,,,9,needs skill gas,1,,,,,",
        ',limit,,duration,,,,,,,1,,,"Anna, day 1",230,300',
        ',limit,,kg,,,,,,,1,,,"Anna, day 1",37,40',
        ',limit,,kg,,,,,,,1,,,"\'=Route 66, day 1",0,40',
        ',limit,,kg,,,,,,,1,,,"Anna, day 2",0,40',
        ",limit,,fee,,,,,,,1,,,plan,12,30",
        ",limit,,fee,,,,,,,1,,,day 1,12,20",
        ",limit,,fee,,,,,,,1,,,day 2,0,20",
    ]


def test_geojson(saved):
    data = json.loads(saved(".geojson"))
    _, drive, _, _, rest, *_ = data["features"]
    assert drive["geometry"]["coordinates"] == [[8, 47], [9.2, 47]]
    assert drive["properties"].items() >= {"name": "Anna, day 2", "vehicle": "Anna", "day": 2}.items()
    assert rest["geometry"]["coordinates"] == pytest.approx([8.45, 47])
    assert rest["properties"].items() >= {"kind": "break", "start": "11:15:00", "leave": "11:45:00"}.items()
    assert len(data["usage"]) == 7


def test_solution(saved, tmp_path):
    saved(".sol")
    solution = pytest.importorskip("vrplib").read_solution(tmp_path / "plan.sol")
    assert solution["routes"] == [[1, 2], [], []]
    assert [solution[f"{key} 1"] for key in ("vehicle", "hours", "breaks", "totals")] == [
        "Anna, day 1",
        "09:30:00 to 13:20:00",
        "11:15:00 to 11:45:00",
        FIRST,
    ]
    assert solution["in all"] == "fee 12 of 30"


def test_gpx(saved):
    gpx = pytest.importorskip("gpxpy").parse(saved(".gpx"))
    assert [(track.name, track.get_points_no()) for track in gpx.tracks] == [
        ("Anna, day 1", 4),
        ("Anna, day 2", 2),
    ]
    rest = gpx.waypoints[3]
    assert (rest.name, rest.longitude) == ("Break on the way", 8.45)
    assert rest.description == "Anna, day 1: start 11:15, leave 11:45"
    assert gpx.routes[0].description == FIRST and SHARED[0] in gpx.description


def test_page(saved):
    shown = saved(".html").partition("<main>")[2].partition("</main>")[0]
    for text in ("Anna, day 2", FIRST, "Break on the way", "11:45", "needs skill gas", *SHARED):
        assert text in shown


def test_pictures():
    routes, timetable = Figure().subplots(2)
    plot_timetable(SOURCE, PLAN, timetable)
    rows = [label.get_text() for label in timetable.get_yticklabels()]
    assert rows == ["Anna, day 1", "1. Museum", "2. Shop", "Anna, day 2"]
    assert timetable.collections[-1].get_paths()[0].get_extents().intervalx.tolist() == [675, 705]
    assert timetable.lines[1].get_xydata().tolist() == [[480, 4], [600, 5]]
    key = plot_routes(SOURCE, PLAN, routes).get_legend().get_texts()
    assert [text.get_text() for text in key[:2]] == ["Anna, day 1", "Anna, day 2"]


def test_breaks_at_places_and_a_wait_that_one_fills():
    breaks = [Break((470, 470), 10), Break((540, 540), 45), Break((660, 660), 5), Break((900, 900), 5)]
    plan = Plan.from_routes(Fleet(ROAD, vehicles=[Vehicle(shift=(480, 1080), breaks=breaks)]), [[1]])
    view = PlanView(SOURCE, plan)
    assert [f"{wording.label(view, row)}: {wording.sentence(view, 0, row)}" for row in view.routes[0]] == [
        "Break at Home: start 07:50, leave 08:00",
        "Home: leave 08:00",
        "Break at Museum: start 09:00, leave 09:45",
        "Museum: arrive 08:30, wait 45 min, start 10:00, leave 11:00, prize 5",
        "Break at Museum: start 11:00, leave 11:05",
        "Home: arrive 11:35",
        "Break at Home: start 15:00, leave 15:05",
    ]


@pytest.mark.parametrize("suffix", [suffix for suffix in SUFFIXES if suffix != ".ics"])
def test_reading_back(saved, tmp_path, suffix):
    saved(suffix)
    assert Plan.from_routes(Fleet(ROAD), read_routes(ROAD, tmp_path / f"plan{suffix}")) == PLAN


def test_any_plan_lists_all_its_breaks_in_order():
    seen = 0
    for case in map(workday.solved, range(25)):
        for vehicle, verdicts in zip(case.vehicles, case.verdicts, strict=True):
            for route in [route for route, fine in verdicts.items() if fine][-5:]:
                plan = Plan.from_routes(Fleet(case.instance, vehicles=[vehicle]), [route])
                rows = PlanView.of(case.instance, plan).routes.get(0, [])
                rests = [(row.start, row.leave) for row in rows if row.kind == "break"]
                assert rests == [(rest.start, rest.finish) for rest in plan.timetables[0].breaks if rows]
                ends = [(row.legs_driven, row.arrive if row.leave is None else row.leave) for row in rows]
                assert all(a[0] <= b[0] and a[1] <= b[1] for a, b in pairwise(ends))
                seen += len(rests)
    assert seen > 50


@pytest.mark.parametrize(("clock", "travel"), [(True, "1 h 00 min of 1 h 30 min"), (False, "60 of 90")])
def test_a_limit_on_travel_is_told_once_and_as_a_time(tmp_path, clock, travel):
    uses = {"travel": [0, 2, 0, 0, 0]}  # A resource may have the same name.
    road = Instance(prize=ROAD.prize, travel=ROAD.travel, uses=uses, vehicles=[Vehicle(max_travel=90)])
    view = PlanView.of(road, Plan.from_routes(Fleet(road), [[1]]), clock=clock)
    assert summaries.route_summary(view, 0) == f"prize 5, travel {travel}, travel 2"
    write_plan(view.source, view.plan, tmp_path / "p.csv")
    limit = list(csv.DictReader((tmp_path / "p.csv").read_text("utf-8-sig").splitlines()))[-1]
    assert [limit[key] for key in ("kind", "name", "used", "limit")] == ["limit", "travel", "60", "90"]
