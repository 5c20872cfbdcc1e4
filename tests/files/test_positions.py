"""The readers' warnings, and their errors about options and requests, have a code and a position."""

import io

import pytest

from pymoo_toptw import InputError
from pymoo_toptw.files import load

PLAIN = "name,x,y,prize\nHub,0,0,0\nA,1,0,1\nB,2,0,1\n"
VAN = {"id": 1, "start_index": 0}
JOB = {"id": 7, "location_index": 1}


def with_column(heading, *cells, table=PLAIN):
    return "".join(f"{row},{cell}\n" for row, cell in zip(table.splitlines(), [heading, *cells], strict=True))


def request(*jobs, **keys):
    return {"vehicles": [VAN], "jobs": [JOB, *jobs], "matrix": [[0, 1], [1, 0]]} | keys


def read(source, **options):
    return load(io.StringIO(source) if isinstance(source, str) else source, **options)


def position(message):
    cells = message.where.get("cells") or [message.where]
    return message.code, [(cell.get("row"), cell.get("column")) for cell in cells]


NOWHERE = [(None, None)]
GAS = [{"name": "Al", "skills": "gas"}]
WARNINGS = [
    (PLAIN + "A,1,0,1\n", {}, "repeated_row", [(3, None), (5, None)]),
    (PLAIN, {"fleet": [{"name": name} for name in "ABA"]}, "repeated_row", [(0, "name"), (2, "name")]),
    (with_column("Skills", "", "gas", "oil"), {"fleet": GAS}, "stop_excluded", [(4, "Skills")]),
    (with_column("required", "", "", "yes"), {"customers": 1}, "stop_excluded", [(4, None)]),
    (with_column("Service", 0, 600, 900), {"shift": "8:00-17:00"}, "doubtful_units", [(None, "Service")]),
    (with_column("Date", "", "04/05/2026", "04/05/2026"), {}, "doubtful_column", [(None, "Date")]),
    (
        "name,X,Y,prize\nHub,24.941,60.171,0\nA,24.952,60.183,1\n",
        {},
        "doubtful_column",
        [(None, "X"), (None, "Y")],
    ),
    (PLAIN, {"capacity": 3}, "no_effect", NOWHERE),
    (PLAIN, {"matrix": [{"from": "Hub", "to": to, "minutes": 1} for to in "AB"]}, "doubtful_travel", NOWHERE),
    (request(JOB | {"id": "a"}), {}, "nonstandard_request", [(None, "jobs[1].id")]),
    (request(JOB | {"id": 8, "foo": 1}, bar=2), {}, "unread_column", [(None, "bar"), (None, "jobs[1].foo")]),
    (request(options={"x": 5}), {}, "no_effect", [(None, "options")]),
    (request({"id": 8}), {"skip_faulty_rows": True}, "skipped_row", [(None, "jobs[1].location_index")]),
]


@pytest.mark.parametrize(("source", "options", "code", "cells"), WARNINGS)
def test_a_warning(source, options, code, cells):
    assert list(map(position, read(source, **options).warnings)) == [(code, cells)]


def test_a_column_of_the_fleet_that_limits_nothing_names_the_fleets_file(tmp_path):
    (fleet := tmp_path / "team.csv").write_text("name,fee\nAl,3\n")
    (warning,) = read(PLAIN, fleet=fleet).warnings
    assert (warning.code, warning.where) == (
        "unread_column",
        {"file": str(fleet), "column": "fee", "option": "fleet"},
    )


@pytest.mark.parametrize(
    ("source", "row", "column"),
    [
        (request(JOB), None, "jobs[1]"),
        (request(3), None, "jobs[1]"),
        (request({"id": 8, "location_index": 9}), None, "jobs[1]"),
        (request(vehicles=[], matrices={}), None, "vehicles"),
        ('{"jobs": [\n{"id": 1,}]}', 2, None),
        ("name,lat,lon,prize\nHub,120,10,0\nA,121,10,1\n", 2, "lat"),
    ],
)
def test_an_error(source, row, column):
    with pytest.raises(InputError) as caught:
        read(source)
    assert [position(error)[1] for error in caught.value.errors] == [[(row, column)]]


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"prize": "Stars"}},
        {"columns": {"stars": "prize"}},
        {"keep_columns": "phone"},
        {"limits": "fee=3"},
        {"customers": 9},
        {"capacity": [1, 2, 3], "m": 2},
        {"m": 2, "fleet": GAS},
        {"fleet": [{"name": "Al", "max fee": 3}]},
        {"objective": "literature"},
        {"late": "30 min at 2/min"},
        {"holidays": "zz"},
        {"osrm": "nowhere"},
    ],
    ids=lambda options: next(iter(options)),
)
def test_an_option_that_does_not_fit_the_stops_is_named(options):
    with pytest.raises(InputError) as caught:
        read(PLAIN, **options)
    (error,) = caught.value.errors
    assert (error.code, error.where["option"]) == ("invalid_option", next(iter(options)))
