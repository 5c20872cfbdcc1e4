"""Against a real OSRM with walking times for central Helsinki, as .ci/osrm starts one."""

import json
import os
import re
from itertools import pairwise
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest

from pymoo_toptw import Plan
from pymoo_toptw.files import fetch_streets, load
from pymoo_toptw.files.travel import roads
from pymoo_toptw.files.travel.straight import kilometres
from pymoo_toptw.model import Fleet

URL = os.environ.get("TOPTW_OSRM")
pytestmark = pytest.mark.skipif(not URL, reason="TOPTW_OSRM does not name a server: see .ci/osrm")

POINTS = np.random.default_rng(1).uniform((24.937, 60.165), (24.951, 60.172), (201, 2)).round(6)
STOPS = [{"lon": lon, "lat": lat} for lon, lat in POINTS]


def ask(service, points, query=""):
    places = ";".join(f"{lon},{lat}" for lon, lat in points)
    with build_opener(ProxyHandler({})).open(f"{URL}/{service}/v1/foot/{places}{query}", timeout=60) as reply:
        return json.load(reply)


@pytest.fixture(scope="module")
def source():
    return load(STOPS, osrm=URL)


def test_tiles_agree_with_a_table_that_is_asked_for_whole(source):
    nodes = np.arange(0, 201, 4)  # from all nine tiles, the last of which is a single cell
    whole = np.array(ask("table", POINTS[nodes])["durations"]) / 60
    assert np.array_equal(source.instance.travel[np.ix_(nodes, nodes)], whole)
    assert source.warnings == ()


def test_distances_are_the_servers_own(source):
    nodes = np.arange(0, 201, 4)
    metres = np.array(ask("table", POINTS[nodes], "?annotations=distance")["distances"])
    assert source.instance.distance[np.ix_(nodes, nodes)] == pytest.approx(metres / 1000, abs=1e-3)


def test_too_big(source, monkeypatch):
    monkeypatch.setattr(roads, "TILE", 150)
    assert np.array_equal(load(STOPS[:110], osrm=URL).instance.travel, source.instance.travel[:110, :110])


def test_its_own_reply_in_another_order(source):
    shuffled = POINTS[np.random.default_rng(2).permutation(100)]
    again = load(STOPS[:100], matrix=ask("table", shuffled))
    assert np.array_equal(again.instance.travel, source.instance.travel[:100, :100])
    assert again.warnings == ()


def test_stops_off_the_map():
    stops = [
        {"name": name, "lon": lon, "lat": lat}
        for name, lon, lat in [
            ("Here", 24.941, 60.17),
            ("Swapped", 60.17, 24.941),
            ("Tallinn", 24.745, 59.437),
        ]
    ]
    reply = ask("table", [(stop["lon"], stop["lat"]) for stop in stops[::-1]])
    for source in (load(stops, osrm=URL), load(stops, matrix=reply)):
        swapped, warning = source.warnings
        assert "latitude and longitude were swapped" in swapped
        assert re.search(r"near Swapped \(4,\d+ km\), Tallinn \(8\d km\), and", warning)


def test_streets_take_as_long_as_the_table_says(source):
    plan = Plan.from_routes(Fleet(source.instance), [range(1, 61)])
    streets, legs = fetch_streets(source, plan), list(pairwise([0, *range(1, 61), 0]))
    assert set(streets) == set(legs)
    assert all((kilometres(streets[leg][[0, -1]], POINTS[list(leg)]) < 0.25).all() for leg in legs)
    length = sum(kilometres(line[:-1], line[1:]).sum() for line in streets.values())
    assert length / (plan.travel / 60) == pytest.approx(5, rel=0.1)  # the profile walks at 5 km/h


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sights.csv").write_text("lon,lat\n" + "".join(f"{lon},{lat}\n" for lon, lat in POINTS[:5]))
    page = (Path(__file__).parents[3] / "docs/streets.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"^```py\n(.*?)^```", page, flags=re.DOTALL | re.MULTILINE)
    exec(code.replace("http://localhost:5000", URL), {})
    assert "Streets from OSRM" in Path("plan.html").read_text(encoding="utf-8")
