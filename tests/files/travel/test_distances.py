"""Distances from positions, files and replies, against values that are worked out by hand."""

import pickle
import tracemalloc
from math import inf

import numpy as np
import openpyxl
import pytest

from pymoo_toptw.files import load
from pymoo_toptw.files.travel import network

NAMES = [{"name": name} for name in "ABC"]
# A hundredth of a degree along a meridian is 1.11195 km.
PLACES = [{"name": name, "lon": 10, "lat": 50 + k / 100} for name, k in zip("ABC", (0, 1, 3), strict=True)]
STRAIGHT = 1.11195 * np.array([[0, 1, 3], [1, 0, 2], [3, 2, 0]])
MINUTES = [[0, 5, 12], [6, 0, 9], [13, 8, 0]]
KM = [[0, 1.5, 4], [1.6, 0, 3], [4.2, 2.9, 0]]
PAID = [{"name": "Van", "cost per km": 0.5}]


def scaled(matrix, factor):
    return (np.array(matrix) * factor).round(6).tolist()


def as_csv(matrix, corner="", suffix=""):
    rows = [",".join([name, *(f"{x}{suffix}" for x in row)]) for name, row in zip("ABC", matrix, strict=True)]
    return "\n".join([f"{corner},A,B,C", *rows])


def as_legs(**columns):
    ends = [(i, j) for i in range(3) for j in range(3) if i != j]
    return [{"from": "ABC"[i], "to": "ABC"[j]} | {h: m[i][j] for h, m in columns.items()} for i, j in ends]


def distances(source):
    return pytest.approx(source.instance.distance, rel=1e-5), source.distance_unit


def test_positions_give_the_kilometres_that_the_times_come_from():
    source = load(PLACES, speed=30)
    assert distances(source) == (STRAIGHT, "km")
    assert source.instance.travel == pytest.approx(2 * source.instance.distance, rel=1e-12)
    assert pickle.loads(pickle.dumps(source.instance)).distance.tolist() == source.instance.distance.tolist()


def test_x_and_y_have_distances_of_their_own_only_beside_a_speed():
    stops = [{"x": 0, "y": 0}, {"x": 3, "y": 4}]
    assert not load(stops).instance.has_distance
    assert distances(load(stops, speed=2)) == (np.array([[0, 5], [5, 0]]), "")


@pytest.mark.parametrize("with_reply", [False, True])
def test_distances_that_nothing_needs_take_no_memory(monkeypatch, with_reply):
    monkeypatch.setattr(network, "ALWAYS_KEPT", 10)
    n = 400
    stops = [{"lon": 10 + k / 1e4, "lat": 50} for k in range(n)]
    reply = {"durations": 1 - np.eye(n), "distances": 1 - np.eye(n)}
    tracemalloc.start()
    source = load(stops, matrix=reply if with_reply else None)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert source.instance.has_distance and held < 1.6 * 8 * n * n


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (as_csv(KM, "km"), None),
        (as_csv(KM, "km"), "m"),
        (as_csv(scaled(KM, 1000), "Distance (m)"), None),
        (as_csv(scaled(KM, 1000), suffix=" m"), None),
        (as_csv(scaled(KM, 1000)), "metres"),
        ("Distances in miles\n" + as_csv(scaled(KM, 1 / 1.609344)), None),
    ],
)
@pytest.mark.parametrize("stops", [NAMES, PLACES])
def test_a_file_of_distances_with_its_unit(write, stops, text, unit):
    source = load(stops, matrix=MINUTES, distances=write(text), distance_unit=unit)
    assert (distances(source), source.warnings) == ((np.array(KM), "km"), ())
    assert source.instance.travel.tolist() == MINUTES


def test_bare_distances_are_kilometres_if_the_positions_agree():
    assert distances(load(PLACES, distances=np.array(KM))) == (np.array(KM), "km")
    assert distances(load(NAMES, matrix=MINUTES, distances=KM)) == (np.array(KM), "")
    with pytest.raises(ValueError, match=r"1,3\d\d.* times the straight lines: give their unit"):
        load(PLACES, distances=scaled(KM, 1000))
    assert "Is their unit right?" in load(PLACES, distances=KM, distance_unit="m").warnings[0]


@pytest.mark.parametrize("option", ["matrix", "distances"])
def test_distances_and_a_speed_give_the_times(option):
    source = load(PLACES, speed=30, distance_unit="m", **{option: np.array(scaled(KM, 1000))})
    assert (distances(source), source.instance.travel.tolist()) == ((np.array(KM), "km"), scaled(KM, 2))


def test_a_speed_that_converts_seconds_gives_no_distances():
    assert not load(NAMES, matrix=scaled(MINUTES, 60), speed=3600, shift="8:00-9:00").instance.has_distance


def valhalla(field):
    cells = [[{"time": 60 * MINUTES[i][j], "distance": field[i][j]} for j in range(3)] for i in range(3)]
    return {"sources_to_targets": cells}


@pytest.mark.parametrize(
    "matrix",
    [
        as_legs(minutes=MINUTES, km=KM),
        as_legs(distance_m=scaled(KM, 1000), duration_s=scaled(MINUTES, 60)),
        {"code": "Ok", "durations": scaled(MINUTES, 60), "distances": scaled(KM, 1000)},
        {"times": scaled(MINUTES, 60), "distances": scaled(KM, 1000)},
        {"durations": scaled(MINUTES, 60), "distances": KM, "metadata": {"query": {"units": "km"}}},
        {"sources_to_targets": {"durations": scaled(MINUTES, 60), "distances": KM}},
        valhalla(KM),
        valhalla(scaled(KM, 1 / 1.609344)) | {"units": "miles"},
    ],
)
def test_distances_beside_the_times(matrix):
    source = load(PLACES, matrix=matrix, fleet=PAID)
    assert (distances(source), source.warnings) == ((np.array(KM), "km"), ())
    assert source.instance.travel == pytest.approx(np.array(MINUTES))
    assert distances(load(PLACES, distances=matrix)) == (np.array(KM), "km")


def test_distances_follow_the_stops_that_are_kept():
    source = load(NAMES, matrix=as_legs(minutes=MINUTES, km=KM), depot="C", customers=1)
    assert source.instance.distance.tolist() == [[0, 4], [4.2, 0]]


def test_faulty_distances_beside_the_times_matter_only_if_they_are_needed():
    for cell, cause in [("far", "row 2: 'far' is not a number"), (None, "no distance from 'A' to 'C'")]:
        legs = as_legs(minutes=MINUTES, km=[[0, 1, cell], *KM[1:]])
        assert not load(NAMES, matrix=legs).instance.has_distance
        with pytest.raises(ValueError, match=cause):
            load(NAMES, matrix=legs, fleet=PAID)


def test_a_leg_that_cannot_be_driven_needs_no_distance():
    source = load(NAMES, matrix=[[0, 5, inf], *MINUTES[1:]], distances=[[0, 1, None], *KM[1:]])
    assert source.instance.distance[0].tolist() == [0, 1, inf]


@pytest.mark.parametrize("fleet", [PAID, [{"name": "Van", "max km": 60}]])
def test_times_alone(fleet):
    with pytest.raises(ValueError, match=r"Van has a .* cannot be known.* --distances"):
        load(NAMES, matrix=MINUTES, fleet=fleet)
    source = load(PLACES, matrix=MINUTES, fleet=fleet)
    assert distances(source) == (STRAIGHT, "km") and "straight lines" in source.warnings[0]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([[0, 1], [1, 0]], "distances: it is 2 by 2, but there are 3 stops"),
        ([[0, 1, -2], *KM[1:]], "distances: row 0: '-2' is negative"),
        ([[0, 1, None], *KM[1:]], "no distance from 'A' to 'C'"),
        ([[0, 1, 0], *KM[1:]], "no distance from 'A' to 'C'"),
        ([[0, 1, "5 min"], *KM[1:]], "'5 min' is a time, and not a distance"),
        ([["minutes", *"ABC"], *([n, *row] for n, row in zip("ABC", KM, strict=True))], "holds times"),
        (as_legs(minutes=MINUTES), "the legs have no distances"),
        ({"code": "Ok", "durations": MINUTES}, "no distances: ask OSRM's table service for annotations"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(ValueError, match=cause):
        load(PLACES, distances=given)


def test_an_unknown_unit():
    with pytest.raises(ValueError, match="distance_unit must be km, m or mi, not 'yards'"):
        load(PLACES, distances=KM, distance_unit="yards")


def test_a_workbook_with_a_sheet_of_each(tmp_path):
    book = openpyxl.Workbook()
    for name, rows in (("Seconds", scaled(MINUTES, 60)), ("Metres", scaled(KM, 1000))):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "travel.xlsx")
    source = load(PLACES, matrix=path, distances=path)
    assert (distances(source), source.instance.travel.tolist()) == ((np.array(KM), "km"), MINUTES)
