"""The files in format-1/ were saved in format 1 by release 0.1.0, from stops.csv and with OPTIONS."""

import csv
import json
from pathlib import Path

import pytest

from pymoo_toptw import Plan
from pymoo_toptw.export import read_routes, write_plan
from pymoo_toptw.files import load
from pymoo_toptw.model import Fleet

FOLDER = Path(__file__).with_name("format-1")
OPTIONS = {"days": 3, "date": "2026-05-04", "capacity": 3}
ROUTES = [[2, 3], [1], []]
JSON_KEYS = ("format", "prize", "routes", "unvisited", "travel", "reasons", "warnings", "timetables", "names")


@pytest.fixture(scope="module")
def source():
    return load(FOLDER / "stops.csv", **OPTIONS)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".geojson", ".sol"])
def test_routes_are_read(source, suffix):
    routes = read_routes(source.instance, FOLDER / f"plan{suffix}")
    assert Plan.from_routes(Fleet(source.instance), routes).routes == ROUTES


def test_the_json_opens_whole():
    text = (FOLDER / "plan.json").read_text(encoding="utf-8")
    old = {key: value for key, value in json.loads(text).items() if key in Plan.__dataclass_fields__}
    assert holds(Plan.from_json(text).to_dict(), old) and len(old) == 9


def holds(new, old):
    """Whether all of `old` is in `new`, in the same place. Keys and further items may have been added."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) >= len(old) and all(map(holds, new, old))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


@pytest.mark.parametrize(
    ("suffix", "parse"),
    [
        (".json", lambda text: {key: json.loads(text)[key] for key in JSON_KEYS}),
        (".geojson", json.loads),
        (".csv", lambda text: list(csv.reader(text.splitlines()))),
        (".sol", str.splitlines),
    ],
)
def test_the_same_plan_is_saved_with_the_same_meaning(source, tmp_path, suffix, parse):
    write_plan(source, Plan.from_routes(Fleet(source.instance), ROUTES), tmp_path / f"plan{suffix}")
    new, old = (
        parse((folder / f"plan{suffix}").read_text(encoding="utf-8")) for folder in (tmp_path, FOLDER)
    )
    assert holds(new, old)
