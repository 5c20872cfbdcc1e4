"""Costs, distances, loads, reloads, pairs and lateness in each format. `courier` has the times by hand."""

import csv
import datetime
import json
import math
from pathlib import Path

import gpxpy
import pytest
import vrplib
from matplotlib.figure import Figure

from pymoo_toptw import Costs, Instance, Pair, Plan, Traffic, Vehicle
from pymoo_toptw.cli.report import print_plan
from pymoo_toptw.export import read_routes, to_frame, write_plan
from pymoo_toptw.export.plan_view import PlanView
from pymoo_toptw.export.writing import SUFFIXES
from pymoo_toptw.files import Source, load
from pymoo_toptw.model import Fleet
from pymoo_toptw.plots import plot_timetable


@pytest.fixture
def saved(courier, tmp_path):
    def save(suffix, **options):
        write_plan(*courier, tmp_path / f"plan{suffix}", **options)
        return (tmp_path / f"plan{suffix}").read_text(encoding="utf-8-sig")

    return save


def printed(capsys, *given, **options):
    print_plan(PlanView.of(*given, **options))
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines() if line.strip("─ ")]


def test_the_terminal(courier, capsys):
    lines = printed(capsys, *courier)
    assert lines[0].startswith(
        "Anna, Mon 04 May 2026: prize 120, cost 50 (fixed 20, distance 20, lateness 10), profit 70, "
        "travel 1 h 40 min, distance 50 km, load 6 of 8"
    )
    assert lines[1:9] == [
        "stop arrive wait start leave prize km load late cost pair",
        "Depot 08:00 6",
        "Bakery 08:10 08:10 08:20 30 5.00 0",
        "Reload at Depot 08:30 08:30 08:45 5.00 5",
        "Clinic 09:05 09:05 09:15 30 10.00 0 5 min 10",
        "Lab 09:25 09:25 09:35 30 5.00 3 P1",
        "Ward 09:45 09:45 09:55 30 5.00 0 D1",
        "Depot 10:35 20.00",
    ]
    assert lines[-4:] == [
        "Lacking: 1 visit of lunch",
        "Late: 1 visit, by 5 min",
        "Prize 165.5 of 166.5, 5 of 6 stops, travel 3 h 20 min, distance 100 km",
        "Profit 75.50: prize 165.5 less cost 90 (fixed 40, distance 40, lateness 10)",
    ]


def test_a_narrow_terminal_has_the_further_columns_in_words(courier, capsys, monkeypatch):
    monkeypatch.setattr("pymoo_toptw.cli.terminal.UNWRAPPED_WIDTH", 80)
    lines = printed(capsys, *courier)
    k = lines.index("Clinic 09:05 09:05 09:15 30")
    assert lines[k + 1] == "5 min late, costs 10, travel 20 min, distance 10 km, leaves with 0"


def test_under_traffic_each_leg_has_its_real_time(capsys):
    # The first 10 minutes cover 10 of the leg, and the other 10 take 20 minutes. The way back takes 40.
    road = {"travel": [[0, 20], [20, 0]], "traffic": Traffic([0, 490], [1, 0.5])}
    instance = Instance(prize=[0, 1], vehicles=[Vehicle(shift=(480, 600))], **road)
    lines = printed(capsys, instance, Plan.from_routes(Fleet(instance), [[1]]), clock=True)
    assert lines[3:5] == ["1 08:30 08:30 08:30 1 30 min", "0 09:10 40 min"]


def test_csv(saved):
    rows = list(csv.DictReader(saved(".csv").splitlines()))
    columns = ("kind", "distance", "load", "late", "late_cost", "pair", "role", "partner")
    assert [",".join(row[column] for column in columns) for row in rows[:7]] == [
        "start,,6,,,,,",
        "visit,5,0,0,0,,,",
        "reload,5,5,,,,,",
        "visit,10,0,5,10,,,",
        "visit,5,3,0,0,1,pickup,4",
        "visit,5,0,0,0,1,delivery,3",
        "end,20,,,,,,",
    ]
    sums = {
        "route_distance": 100,
        "route_cost": 90,
        "route_profit": 75.5,
        "cost_fixed": 40,
        "cost_lateness": 10,
    }
    assert {column: sum(float(row[column] or 0) for row in rows) for column in sums} == sums
    assert [rows[-1][key] for key in ("kind", "name", "scope", "lacking")] == [
        "shortfall",
        "lunch",
        "plan",
        "1",
    ]


def test_kept_columns_stay_text(saved):
    rows = {row["name"]: row for row in csv.DictReader(saved(".csv").splitlines())}
    assert (rows["Lab"]["Order"], rows["Bakery"]["name (input)"], rows["Diner"]["Address"]) == (
        "007",
        "'=1+1",
        "7 Low St",
    )
    assert json.loads(saved(".json"))["columns"]["name"][1:3] == ["=1+1", "<b>Ring</b>\ntwice, then; wait"]


def test_geojson(saved):
    data = json.loads(saved(".geojson"))
    route, *points = (feature["properties"] for feature in data["features"])
    assert (data["profit"], data["distance"], data["shortfalls"][0]["count"]) == (75.5, 100, 1)
    assert (route["prize"], route["profit"], route["costs"]) == (
        120,
        70,
        {"fixed": 20, "distance": 20, "lateness": 10},
    )
    lab = next(point for point in points if point["name"] == "Lab")
    assert (lab["number"], lab["partner"], lab["load"], lab["columns"]) == (3, 4, 3, {"Order": "007"})


def test_gpx(saved):
    points = gpxpy.parse(saved(".gpx")).routes[0].points
    assert [point.name for point in points[1:4]] == ["1. Bakery", "Reload at Depot", "2. Clinic"]
    assert "5 min late, costs 10" in points[3].description and "pickup of 3 for Ward" in points[4].description


def test_a_vrplib_solution(saved, tmp_path):
    saved(".sol")
    solution = vrplib.read_solution(tmp_path / "plan.sol")
    assert solution["routes"] == [[1, 0, 2, 3, 4], [5]]
    assert [solution[key] for key in ("cost", "distance", "expenses", "profit")] == [200, 100, 90, 75.5]
    assert [solution[key] for key in ("load 1", "pairs 1", "late 1")] == [
        "6 0 5 0 3 0",
        "3 to 4",
        "2 is 5 min late, costs 10",
    ]


def test_working_time(saved):
    assert json.loads(saved(".json", working_time=True))["working_time"] == {"Anna": 155, "Bo": 110}
    assert "Working time: 2 h 35 min for Anna, 1 h 50 min for Bo" in saved(".html", working_time=True)
    assert "orking" not in saved(".json")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_reloads_are_read_back_and_kept_columns_are_not(saved, courier, tmp_path, suffix):
    saved(suffix)
    assert read_routes(courier[0].instance, tmp_path / f"plan{suffix}", strict=True) == [[1, 0, 2, 3, 4], [5]]


@pytest.mark.parametrize(
    "text",
    [
        "route,kind,name\n1,depot,\n1,visit,Bakery\n1,depot,\n1,visit,Clinic\n1,depot,\n2,depot,\n2,visit,Lab\n2,depot,\n2,visit,Ward",
        '[[{"type": "depot"}, 1, {"type": "depot"}, 2, {"type": "depot"}], [3, {"type": "depot"}, 4]]',
        "Anna: Bakery, Depot, Clinic\nBo: Lab, Ward",
    ],
)
def test_a_depot_between_stops_is_a_reload_for_a_vehicle_that_has_them(courier, tmp_path, text):
    (tmp_path / "plan").write_text(text)
    assert read_routes(courier[0].instance, tmp_path / "plan") == [[1, 0, 2], [3, 4]]


def test_a_plan_of_an_earlier_release_shows_no_legs_or_loads_that_it_lacks(capsys):
    folder = Path(__file__).with_name("format-1")
    source = load(folder / "stops.csv", days=3, date="2026-05-04", capacity=3)
    lines = printed(capsys, source, Plan.from_json((folder / "plan.json").read_bytes()))
    assert lines[1] == "stop arrive wait start leave prize" and "distance" not in lines[-1]
    old = Plan.from_json((folder / "plan.json").read_bytes())
    new = Plan.from_routes(Fleet(source.instance), old.routes)
    assert [PlanView.of(source, plan).measures for plan in (old, new)] == [[], ["distance", "load"]]


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".json", '"visits": 1.5'),
        (".geojson", '"visits": 1.5'),
        (".html", "1.50 (visits)"),
        (".sol", "visits"),
    ],
)
def test_what_a_vehicle_pays_per_visit(town, tmp_path, suffix, text):
    plan = Plan.from_routes(Fleet(town, vehicles=[Vehicle(costs=Costs(per_visit={1: 1.5, 3: 9}))]), [[1, 2]])
    for path in (tmp_path / f"plan{suffix}", tmp_path / "plan.csv"):
        write_plan(town, plan, path, geographic=True)
    assert text in (tmp_path / f"plan{suffix}").read_text(encoding="utf-8")
    assert next(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))["cost_visits"] == "1.5"


@pytest.fixture
def parcels():
    """The van has 40 kg and 1.5 m3 for A, and takes 5 kg and 3 m3 from B to C. Only kg are limited."""
    instance = Instance(
        names=["Hub", "A", "B", "C"],
        prize=[0, 1, 1, 1],
        coords=[(8 + k / 100, 47) for k in range(4)],
        demand=[(0, 0), (40, 1.5), (0, 0), (0, 0)],
        pairs=[Pair(2, 3, load=(5, 3))],
        vehicles=[Vehicle(capacity=(100, math.inf)), Vehicle(capacity=(1, 1))],
    )
    source = Source(instance, clock=True, geographic=True, date=datetime.date(2026, 5, 4))
    return source, Plan.from_routes(Fleet(instance), [[2, 1, 3], []])


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".json", '"load": [45.0, 4.5]'),
        (".geojson", '"load": [45.0, 4.5]'),
        (".csv", ",45,4.5,"),
        (".sol", "Load 1: 40/1.5 45/4.5 5/3 0/0"),
        (".html", "pickup of 5/3 for C"),
        (".gpx", "leaves with 45/4.5"),
        (".ics", "45/4.5"),
    ],
)
def test_loads_in_several_dimensions(parcels, tmp_path, suffix, text):
    write_plan(*parcels, path := tmp_path / f"plan{suffix}")
    assert text in path.read_text(encoding="utf-8").replace("\n ", "")
    assert read_routes(parcels[0].instance, path)[0] == [2, 1, 3]


def test_loads_in_several_dimensions_on_the_terminal_in_a_frame_and_in_a_picture(parcels, capsys):
    print_plan(PlanView(*parcels))
    printed = capsys.readouterr().out
    assert "load[0] 45 of 100, load[1] 1.5" in printed and "45/4.5" in printed
    assert to_frame(*parcels)[["load[0]", "load[1]"]].to_numpy().tolist() == [[45, 4.5], [5, 3], [0, 0]]
    ax = plot_timetable(*parcels, Figure().subplots())
    assert any("load 45/4.5" in label.get_text() for label in ax.get_yticklabels())
