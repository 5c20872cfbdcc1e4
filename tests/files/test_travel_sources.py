"""Travel from positions and from matrices."""

import json
from math import inf, pi

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pymoo_toptw.files import load, read_instance

STOPS = [{"name": name, "id": 10 * k + 10, "prize": k} for k, name in enumerate(["Inn", "Old Mill", "Zoo"])]
TRAVEL = [[0, 1.5, inf], [2, 0, 3], [4, 0, 0]]


def test_great_circle_at_a_speed():
    # A degree of the equator, across the date line, and a quarter of a meridian.
    rows = [{"lat": 0, "lon": 179.5}, {"lat": 0, "lon": -179.5}, {"lat": 90, "lon": 0}]
    source = load(rows, speed=30)
    assert source.instance.travel[0] == pytest.approx(np.array([0, 1, 90]) * 6371.0088 * pi / 180 * 2)
    assert source.geographic and source.instance.coords[0].tolist() == [179.5, 0]
    assert any("5 km/h" in note for note in load(rows).notes)


def test_speed_on_a_plane_is_per_hour_on_the_clock():
    rows = [{"x": 0, "y": 0}, {"x": 3, "y": 4}]
    assert read_instance(rows, speed=10).travel[0, 1] == 0.5
    assert read_instance(rows, speed=10, shift="9:00-17:00").travel[0, 1] == 30


@pytest.mark.parametrize(
    "content",
    [
        "0,1.5,inf\n2,0,3\n4,0,0\n",
        ",1.5,\n2,,3\n4,0,\n",
        "0 1.5 -\n2   0 3 \n4 0 0",
        "Minutes\n\n0;1,5;\n2;0;3\n4;0;0\n",
        "Inn,Old Mill,Zoo\n0,1.5,\n2,0,3\n4,0,0\n",
        "Inn,0,1.5,\nOld Mill,2,0,3\nZoo,4,0,0\n",
        "from,zoo,INN,Old Mill\nOld Mill,3,2,0\nZoo,0,4,0\nInn,,0,1.5\n",
        ",Inn,Bar,Old Mill,Zoo\nInn,0,9,1.5,\nBar,9,0,9,9\nOld Mill,2,9,0,3\nZoo,4,9,0,0\n",
        ",0,1,2\n0,0,1.5,\n1,2,0,3\n2,4,0,0\n",
        ",1,2,3\n1,0,1.5,\n2,2,0,3\n3,4,0,0\n",
        "id,30,20,10\n30,0,0,4\n20,3,0,2\n10,,1.5,0\n",
        json.dumps({"code": "Ok", "durations": [[0, 90, None], [120, 0, 180], [240, 0, 0]]}),
    ],
)
def test_matrix_files(write, content):
    assert read_instance(STOPS, matrix=write(content)).travel.tolist() == TRAVEL


def test_matrices_in_python_and_in_a_workbook(tmp_path):
    names = [stop["name"] for stop in STOPS]
    book = openpyxl.Workbook()
    for row in TRAVEL:
        book.active.append([None if time == inf else time for time in row])
    book.save(tmp_path / "m.xlsx")
    labelled = pd.DataFrame(TRAVEL, names, names).iloc[::-1]
    for matrix in (TRAVEL, np.array(TRAVEL), pd.DataFrame(TRAVEL), labelled, tmp_path / "m.xlsx"):
        assert read_instance(STOPS, matrix=matrix).travel.tolist() == TRAVEL


def test_a_matrix_is_cut_with_the_table_and_can_hold_distances():
    instance = read_instance(STOPS, matrix=TRAVEL, customers=1, speed=30, shift="9:00-17:00")
    assert instance.travel.tolist() == [[0, 3], [4, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,1\n1,0\n", "2 by 2, but there are 3 stops"),
        ("0,5,5,5\n5,0,5,5\n5,5,0,5\n5,5,5,0\n", "wrong size or labels"),
        (",20,30\n20,0,3\n30,3,0\n", "wrong size or labels"),
        ("0,1,2\n1,0,2\n1,2", "row 3 has 2 entries"),
        ("0,1,2\n1,0,-2\n1,2,0\n", "row 2: '-2' is negative"),
        ("0,,\n1,0,\n1,2,0\n", "only one triangle"),
        ("Inn,Mill,Zoo\n0,1,2\n1,0,2\n1,2,0\n", "no label 'Old Mill'"),
        ('{"code": "NoTable", "message": "No route"}', "NoTable.*No route"),
        ('{"code": "Ok", "distances": []}', "no durations"),
        ('{"durations": [[0, 1, 2]]}', "must be 3 by 3"),
        ('{"durations": [[0,', "not valid JSON"),
        ("", "no numbers"),
    ],
)
def test_refusals(write, content, message):
    with pytest.raises(ValueError, match=rf"input\.dat: .*{message}"):
        read_instance(STOPS, matrix=write(content))
