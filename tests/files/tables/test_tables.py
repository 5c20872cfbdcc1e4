"""Tables of stops, as people save them."""

import datetime
import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pymoo_toptw.files import load, read_instance
from pymoo_toptw.files.sources import text
from pymoo_toptw.model import Fleet, Plan
from pymoo_toptw.samples import SAMPLES, sample_path

CLEAN = """name,x,y,prize,service,opens,closes,required
Hôtel,0,0,0,0,08:00,18:00,
Café,3,-4,4.7,30,09:30,21:30,yes
Park,1.5,2,1204.6,15,,,no
"""
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def assert_clean(instance):
    assert instance.names == ("Hôtel", "Café", "Park")
    assert instance.prize.tolist() == [0, 4.7, 1204.6]
    assert instance.travel[0].tolist() == [0, 5, 2.5]
    assert instance.windows == (((480, 1080),), ((570, 1260),), ((0, np.inf),))  # 21:30 less the visit
    assert instance.required.tolist() == [False, True, False]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings(write, encoding, newline):
    assert_clean(read_instance(write(CLEAN.replace("\n", newline), encoding=encoding)))


def test_a_code_page_is_said_and_can_be_chosen(write):
    path = write("name,x,y\nŁódź,0,0\n", encoding="cp1250")
    assert any("Windows-1252" in note for note in load(path).notes)
    assert read_instance(path, encoding="cp1250").names == ("Łódź",)


@pytest.mark.parametrize(
    "content",
    [
        GERMAN,
        "sep=;\n" + GERMAN.replace("1204,6", "1.204,6"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("1204.6", '"$1,204.60"').replace("-4", "\u22124"),
        "Our trip: name and prize, by day\n\n" + CLEAN.replace("\nPark", "\n,,,\n\n# later\nPark"),
        CLEAN + "Total,4.5,-2,1209.3,45,,,\n",
        CLEAN.replace("09:30,21:30", "9:30 a.m.,9:30\u202fPM").replace("08:00,18:00", "8,6pm"),
        CLEAN.replace(CLEAN.split()[0], "PLACE,X,Y,Rating,Duration (min),Opening Time,closing_time,Must see"),
        "```csv\n" + CLEAN + "```\n",
        "".join(f"| {line.replace(',', ' | ')} |\n" for line in CLEAN.replace("\nH", "\n---,---\nH").split()),
    ],
)
def test_saved_forms_give_the_clean_result(write, content):
    assert_clean(read_instance(write(content)))


def test_frames_and_records():
    frame = pd.read_csv(io.StringIO(CLEAN))
    for source in (frame, frame.set_index("name"), frame.convert_dtypes(), frame.to_dict("records")):
        assert_clean(read_instance(source))
    records = [{"x": 0, "y": 0}, {"x": 1, "y": 0, "prize": np.float32(4.7), "windows": [(1, 2), (5, 6.5)]}]
    instance = read_instance(records)
    assert (instance.prize[1], instance.windows[1]) == (4.7, ((1, 2), (5, 6.5)))


def test_a_workbook_with_a_cover_and_typed_times(write):
    time = datetime.time
    stops = [
        ["Trip"],
        [],
        [None, *CLEAN.split()[0].split(",")],
        [None, "Hôtel", 0, 0, 0, 0, time(8), datetime.timedelta(hours=18)],
        [None, "Café", 3, -4, "4.7", time(0, 30), time(9, 30), time(21, 30), True],
        [None, "Park", 1.5, 2, 1204.6, 15],
    ]
    path = write(saved(workbook(Cover=[["Name"]], Stops=stops)))
    assert_clean(read_instance(path))
    with pytest.raises(ValueError, match="sheet 'Cover'"):
        read_instance(path, sheet="cover")


def test_merged_cells_and_uncomputed_formulas_are_not_empty(write):
    book = workbook(S=[["name", "x", "y", "service"], ["=SUM(A1)", 0, 0, 5], ["B", 1, 1]])
    book["S"].merge_cells("D2:D3")
    instance = load(write(saved(book))).instance
    assert (instance.names[0], instance.service.tolist()) == ("=SUM(A1)", [5, 5])
    book["S"]["D2"] = "=2+3"
    with pytest.raises(ValueError, match=r"row 2 .*service: '=2\+3'"):
        read_instance(write(saved(book)))


def test_a_missing_extra_is_named(write, monkeypatch):
    path = write(saved(workbook()))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match="xlsx extra"):
        read_instance(path)


def test_notes_say_what_was_used(write):
    path = write("Sight,Lat,Lng,Stars,Fun,Phone\nA,0,0,0,0,1\nTotal,0,1,4.7,2,1\n")
    assert load(path).notes[:2] == (
        "Columns used: Sight as name, lat, Lng as lon, Stars as prize.",
        "Columns ignored: Fun, Phone.",
    )
    assert read_instance(path, columns={"prize": "fun"}).prize.tolist() == [0, 2]


def test_ratings_sum_exactly(write):
    instance = read_instance(write("x,y,rating\n0,0,\n0,1,4.7\n0,2,4.6\n0,3,0.1\n"))
    assert Plan.from_routes(Fleet(instance), [[1, 2, 3]]).prize == 9.4


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("service", "90"), ("service", "1:30"), ("stay", "1h30"), ("visit (h)", "1.5"), ("duration_s", "5400")],
)
def test_durations(heading, cell):
    assert read_instance([{"lat": 0, "lon": 0, heading: cell}]).service[0] == 90


def test_angles():
    instance = read_instance(
        [{"lat": "43°30'36\"S", "lon": "12,500 W"}, {"lat": "43.500°", "lon": "E 1.250"}]
    )
    assert instance.coords.tolist() == [[-12.5, -43.51], [1.25, 43.5]]


def test_an_ambiguous_number_is_settled_by_the_table_or_the_option(write):
    unclear = "x;y;prize\n0;0;0\n1;1;1.234\n"
    with pytest.raises(ValueError, match=r"row 3, prize: '1\.234' is 1234 or 1\.2340"):
        read_instance(write(unclear))
    assert read_instance(write(unclear), decimal=".").prize[1] == 1.234
    assert read_instance(write(unclear + "2;2,5;1\n")).prize[1] == 1234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("4.7", "good"), r"row 3 \(Café\), prize: 'good' is not a number"),
        (CLEAN.replace("1204.6", ""), "row 4 .*prize: the cell has no value"),
        (CLEAN.replace(",15,", ",NaN,"), "row 4 .*service: 'NaN'"),
        (CLEAN.replace(",30,", ",-30,"), "row 3 .*negative"),
        (CLEAN.replace("4.7", "4,7"), "row 3 has more cells than the header"),
        (CLEAN.replace("Hôtel,0", "Hôtel,0,5"), "row 2 has more cells than the header"),
        (CLEAN.replace("yes", "maybe"), "row 3 .*neither yes nor no"),
        (CLEAN.replace("Café", '"Café'), "row 3: a quote is never closed"),
        (CLEAN.replace("Café", '"Café').replace("Park", 'Park"'), "row 3: a stray quote"),
        (CLEAN.replace("21:30", "5:00"), "row 3 .*closes at 05:00, before it opens at 09:30"),
        (CLEAN.replace("21:30", "1020"), "row 3 .*1020 stands among clock times"),
        (CLEAN.replace("21:30", "21:75"), "row 3 .*'21:75' is not a time"),
        (CLEAN[:-9], "row 4 has 4 of 8 cells"),
        (CLEAN.split()[0], "no rows under the header"),
        ("x,y,score,rating\n0,0,1,2\n", "'score' and 'rating' could each be the prize"),
        ("name,prize\nA,1\n", "lat and lon, or x and y, or a matrix"),
        ("lat,lon\n139.7,35.6\n", "row 2, lat: '139.7' is not within ±90"),
        ("lat,lon\n1..2,3\n", "row 2, lat: '1..2' is not a number"),
        ("Dear Sir\n", "layout is unknown"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected Excel"),
        (b"PK\x03\x04junk", "cannot read it as an xlsx workbook"),
        (" \n", "empty"),
        pytest.param("x,y\n" + "1,1\n" * 13_000, "limit of 12,000", id="too many rows"),
    ],
)
def test_faults_name_the_row_and_the_cause(write, content, message):
    with pytest.raises(ValueError, match=rf"input\.dat: .*{message}"):
        read_instance(write(content))


def test_the_size_limit(write, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 10)
    with pytest.raises(ValueError, match="larger than the limit"):
        text.read_text(write(CLEAN))


@pytest.mark.parametrize("name", ["city", "deliveries", "technicians", "benchmark"])
def test_samples_need_no_extra_and_hold_more_than_fits(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "opening_hours", None)
    crew = sample_path("technicians-fleet") if name == "technicians" else None
    fleet = Fleet(read_instance(sample_path(name), fleet=crew))
    instance, terms = fleet.instance, fleet.terms[0]
    too_long = instance.service[fleet.reachable].sum() > sum(own.closes - own.opens for own in fleet.terms)
    assert too_long or instance.demand[fleet.reachable].sum() > terms.capacity


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60)
@given(
    st.sampled_from(sorted(SAMPLES)),
    st.integers(0, 400),
    st.integers(0, 9),
    st.text(',;:."-\n 019ehx°\0', max_size=5),
)
def test_a_damaged_sample_is_read_or_refused_by_name(write, name, start, length, patch):
    content = sample_path(name).read_text("utf-8")
    try:
        assert len(read_instance(write(content[:start] + patch + content[start + length :]))) > 0
    except ValueError as error:
        assert "input.dat: " in str(error)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("-4", "(4)"),
        CLEAN.replace("-4", "4-"),
        CLEAN.replace("yes", "Yes."),
        CLEAN.replace("\nHôtel", "\n,-,-,-,-,,,\nHôtel"),
        CLEAN.replace("\nHôtel", "\n,km,km,€,[h],hh:mm,hh:mm,\nHôtel").replace(",30,", ",0.5,"),
    ],
)
def test_accountants_negatives_and_a_row_of_units(write, content):
    assert_clean(instance := read_instance(write(content)))
    assert (instance.coords[1].tolist(), instance.service[1]) == ([3, -4], 30)
