"""Plans as DataFrames, and the user's ids in every output."""

import csv
import json
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pymoo_toptw import solve
from pymoo_toptw.export import read_routes, to_frame
from pymoo_toptw.files import load

QUICK = {"generations": 1, "seed": 1}


def test_a_row_per_visit(courier):
    frame = to_frame(*courier)
    assert list(frame["name"]) == ["Bakery", "Clinic", "Lab", "Ward", "Kiosk"]
    assert (list(frame["vehicle"]), list(frame["number"])) == (["Anna"] * 4 + ["Bo"], [1, 2, 3, 4, 1])
    starts = ["08:10", "09:05", "09:25", "09:45", "08:50"]
    assert list(frame["start"]) == [pd.Timestamp(f"2026-05-04 {start}") for start in starts]
    assert (list(frame["late"]), list(frame["load"])) == ([0, 5, 0, 0, 0], [0, 0, 3, 0, 0])
    assert list(frame["Order"]) == ["4", "3", "007", "007", "1"] and frame["name (input)"][0] == "=1+1"


def test_the_other_rows(courier):
    left_out = to_frame(*courier, "unvisited")
    assert (list(left_out["name"]), list(left_out["Address"])) == (["Diner"], ["7 Low St"])
    assert list(left_out["reason"]) == [courier[1].reasons[6]]
    kinds = "start visit reload visit visit visit end start visit end unvisited"
    assert list(to_frame(*courier, "all")["kind"]) == kinds.split()
    with pytest.raises(ValueError, match="rows must be one of"):
        to_frame(*courier, "some")


def test_times_without_a_date_and_without_a_clock(courier):
    source, plan = courier
    assert to_frame(replace(source, date=None), plan)["start"][0] == pd.Timedelta(hours=8, minutes=10)
    assert to_frame(source.instance, plan)["start"][0] == 490


def test_an_empty_frame_has_its_columns():
    frame = solve([{"id": 1, "x": 0, "y": 0, "hours": "9:00-17:00"}], date="2026-05-04", **QUICK).to_frame()
    assert frame.empty and (frame["start"].dtype.kind, frame["id"].dtype) == ("M", "Int64")


def test_without_pandas(courier, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"pymoo-toptw\[pandas\]"):
        to_frame(*courier)


@pytest.mark.parametrize(
    "ids",
    [
        ["HUB", "007", "1e3", "NA"],
        [0, 7, 1234567890123456, 2**63 - 1],
        [None, "7", 7, 10**30],
        ["a  b", "\u00bd", 2.5, "7.0"],
    ],
)
def test_ids_come_back_as_they_were_given(ids, tmp_path):
    stops = [
        {"id": id, "name": f"S{k}", "lat": 50, "lon": k / 1000, "prize": k + 1 if k else 0, "service": 5}
        for k, id in enumerate(ids)
    ]
    fleet = [{"id": id, "name": f"V{k}", "shift": "9:00-17:00"} for k, id in enumerate(ids[1:3])]
    out = [tmp_path / f"p.{suffix}" for suffix in ("json", "csv", "geojson")]
    plan = solve(stops, fleet=fleet, days=2, out=out, **QUICK)
    saved = json.loads(out[0].read_text())
    assert repr((saved["ids"], saved["vehicle_ids"])) == repr((ids, ids[1:3] * 2))
    expected = [(ids[node], ids[1 + k % 2]) for k, route in enumerate(plan.routes) for node in route]
    assert list(plan.to_frame()[["id", "vehicle_id"]].itertuples(index=False, name=None)) == expected
    points = (feature["properties"] for feature in json.loads(out[2].read_text())["features"])
    assert [(p["id"], p["vehicle_id"]) for p in points if p["kind"] == "visit"] == expected
    rows = csv.DictReader(out[1].read_text("utf-8-sig").splitlines())
    cells = [(row["id"], row["vehicle_id"]) for row in rows if row["kind"] == "visit"]
    assert cells == [tuple(map(str, pair)) for pair in expected] and len(cells) == 3
    assert all(read_routes(plan.source.instance, path) == plan.routes for path in out)


def test_the_ids_of_a_fleet_are_no_limit_on_the_ids_of_the_stops():
    stops = [{"id": 100 + k, "x": k, "y": 0, "prize": k} for k in range(3)]
    plan = solve(stops, fleet=[{"name": "Al", "id": 1}], **QUICK)
    assert (plan.prize, plan.labels, plan.to_dict()["vehicle_ids"]) == (3, ["Al"], [1])
    assert solve(stops, fleet=[{"Vehicle ID": "01", "max_duration": 9}], **QUICK).to_dict()[
        "vehicle_ids"
    ] == ["01"]


def test_ids_of_a_frame_a_file_and_orders(tmp_path):
    table = pd.DataFrame({"Job ID": np.array([5, 2**60 + 1]), "x": [0, 1], "y": 0, "prize": [0, 1]})
    assert solve(table, **QUICK).to_dict()["ids"] == [5, 2**60 + 1]
    assert "ids" not in solve(table.drop(columns="Job ID"), **QUICK).to_dict()
    (path := tmp_path / "t.csv").write_text(
        "id,pickup x,pickup y,delivery x,delivery y,prize\n0,,,0,0,0\n007,1,0,2,0,5\n"
    )
    assert solve(path, **QUICK).to_dict()["ids"] == ["0", "007", "007"]


@pytest.mark.parametrize("heading", ["Job ID", "Order No", "ticket_id", "externalId", "uuid", "Reference"])
def test_the_id_of_a_job_is_preferred_to_that_of_its_customer(heading):
    table = pd.DataFrame(
        {"name": [*"HAB"], heading: ["", "01", "02"], "x": [0, 1, 2], "y": 0, "prize": [0, 1, 1]}
    )
    with_customers = table.assign(**{"Customer ID": ["", "C", "C"]})
    assert load(table).stop_ids == load(with_customers).stop_ids == (None, "01", "02")
    assert load(with_customers, columns={"id": "Customer ID"}).stop_ids == (None, "C", "C")
    assert load(table, ignore_columns=heading).stop_ids == ()


def test_a_stop_may_name_its_vehicle_by_id():
    stops = [{"x": k, "y": 0, "prize": k, "technician": who} for k, who in enumerate(["", 7, "Al"])]
    fleet = [{"name": "Al", "Driver ID": 3}, {"name": "Bo", "Driver ID": 7}]
    assert solve(stops, fleet=fleet, **QUICK).routes == [[2], [1]]
