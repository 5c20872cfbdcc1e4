"""Any text gives a value or a ValueError. benchmarks/long_cells.py times the regular expressions."""

import datetime
import io
import itertools
import json
import random
import re
import sys
from contextlib import suppress

import pytest

from pymoo_toptw import Instance, Vehicle
from pymoo_toptw.export import read_routes
from pymoo_toptw.files import load
from pymoo_toptw.files.sources.grid import Row
from pymoo_toptw.files.tables.headings import find_header
from pymoo_toptw.files.tables.vocabulary import STOPS
from pymoo_toptw.files.values import (
    amounts,
    cells,
    clock,
    days,
    durations,
    hours,
    periods,
    positions,
    ranges,
    rates,
    terms,
)
from pymoo_toptw.files.values.dates import Dates
from pymoo_toptw.files.values.numbers import Numbers

DATES = Dates(near=datetime.date(2026, 5, 4))
PARSERS = {
    "number": Numbers(None).signed,
    "amount": lambda text: amounts.parse_amount(text, Numbers()),
    "list": cells.listed,
    "flag": cells.flag,
    "time": lambda text: clock.parse_time(text, Numbers(), DATES),
    "windows": lambda text: ranges.parse_windows(text, Numbers(), DATES),
    "duration": lambda text: durations.parse_duration(text, Numbers()),
    "day": lambda text: days.parse_day_set(text, DATES),
    "hours": lambda text: hours.open_windows(
        hours.parse_hours(text, []), hours.TripCalendar(DATES.near, 2), None, []
    ),
    "days off": lambda text: hours.parse_day_rules(text, [], closed=True),
    "periods": periods.periods_as_text,
    "speed": lambda text: terms.parse_speed(text, Numbers()),
    "angle": lambda text: positions.degrees(text, "ns"),
    "position": positions.parse_position,
    "break": terms.parse_breaks,
    "limit": terms.parse_limit,
    "reloads": terms.parse_reloads,
    "distance": rates.parse_distance,
    "rate": lambda text: rates.parse_rate(text, "km"),
    "overtime": rates.parse_overtime,
    "lateness": rates.parse_lateness,
    "heading": lambda text: find_header([Row(1, [text])], STOPS, {}),
}
PIECES = re.split(
    " ",
    "0 1 9 12 24 30 99 0930 2026 9:00 17:30 9.30 9-17 9:00-12:00 1e999 inf nan 2026-05-04 04/05/2026 4.5. "
    "9999-12-31 am pm h min s kg € PT T Z +02:00 ½ ° N e Mo Su Mo-Fr mar Apr Dec PH SH week [1] off closed "
    "open daily except from to and a lunch break noon 24/7 sunset day route = POINT lat: http @ \u0301 "
    "\u0663 ²",
)
PIECES += " \n\t,;:.-+/|()[]{}\"'\\<>#*" + " " * 12 + "-,;"


def texts(seed, count):
    rng = random.Random(seed)
    return [rng.choice(["", " "]).join(rng.choices(PIECES, k=rng.randint(0, 7))) for _ in range(count)]


@pytest.mark.parametrize("name", PARSERS)
def test_any_cell(name):
    for text in texts(name, 1500):
        with suppress(ValueError):
            PARSERS[name](text)


def calls(parse, text):
    """Count the calls of Python and C functions that parsing a text makes."""
    count, before = itertools.count(), sys.getprofile()
    sys.setprofile(lambda *_: next(count))
    try:
        with suppress(ValueError):
            parse(text)
    finally:
        sys.setprofile(before)
    return next(count)


@pytest.mark.parametrize("name", PARSERS)
def test_the_work_on_a_cell_grows_no_faster_than_its_length(name):
    for piece in ("1", "1,", "1 ", "(", "['", "9-17 ", "a", "\u0301\u0316"):
        short, long = (calls(PARSERS[name], piece * (length // len(piece)) + "?") for length in (400, 1600))
        assert long <= 5 * short, piece


HEADINGS = "name|lat|lon|x|y|position|prize|service|opens|closes|window|hours|Mon|date|skills|vehicle|kg"
HEADINGS += "|Weekly Off|open days|deadline|not before|status|is depot|visit hrs|after|other"
TERMS = (
    "day off|status|name|depot|end|shift|start|break|days|speed|count|skills|limits|kg|capacity|max duration"
)
CELLS = "|||0|1|9|9:00|17:00|9-17|0930|2026-05-04|2026-05-05 10:00|Mo|1,2|30 min"


def records(rng, headings, junk, fixed):
    chosen = rng.sample(headings.split("|"), rng.randint(1, 3))
    return [
        fixed | {key: rng.choice(junk if rng.random() < 0.1 else CELLS.split("|")) for key in chosen}
        for _ in range(3)
    ]


def test_any_table_and_fleet():
    rng, junk = random.Random(1), texts(1, 300)
    for _ in range(400):
        options = rng.choice(
            [
                {},
                {"days": 2, "date": "2026-05-04"},
                {"fleet": records(rng, TERMS, junk, {})},
                {"time_unit": "clock"},
            ]
        )
        with suppress(ValueError):
            stops = records(rng, HEADINGS, junk, rng.choice([{"x": 1, "y": 2}, {"lat": 1, "lon": 2}]))
            assert len(load(stops, skip_faulty_rows=True, **options).instance) > 0


KEYS = "type features geometry coordinates properties elements tags center jobs vehicles id location start "
KEYS += "name lat lon routes names stops node route day vehicle timetables columns data depot"


def tree(rng, depth=0):
    kind = rng.random() + depth * 0.15
    if kind < 0.45:
        return {rng.choice(KEYS.split()): tree(rng, depth + 1) for _ in range(rng.randint(0, 4))}
    if kind < 0.85:
        return [tree(rng, depth + 1) for _ in range(rng.randint(0, 3))]
    return rng.choice(
        [
            None,
            True,
            0,
            1,
            1.5,
            10**400,
            float("inf"),
            "",
            "A",
            "\ud800",
            "Feature",
            "FeatureCollection",
            "Point",
            "Polygon",
        ]
    )


FILES = [
    '<gpx><wpt lat="1" lon="2"><name>A</name></wpt>'
    "<rte><number>1</number><rtept><name>A</name></rtept></rte></gpx>",
    "<kml><Placemark><name>A</name><Polygon><coordinates>1,2 3,4</coordinates></Polygon></Placemark></kml>",
    '{"type": "Feature", "properties": {"route": 1, "node": 1}, '
    '"geometry": {"type": "Polygon", "coordinates": [[[1, 2], [3, 4]]]}}',
    '{"vehicles": [{"id": 1, "start": [1, 2], "time_window": [0, 90]}], '
    '"jobs": [{"id": 1, "location": [1, 2]}]}',
    "route,vehicle,day,order,name\n1,Bo,1,1,A\n2,Bo,2,1,B\n",
    "Bo, day 1: A -> B\nRoute #2: 1 2\n",
]


def test_any_file_as_stops_and_as_a_plan(tmp_path):
    rng, path = random.Random(2), tmp_path / "plan"
    fleet = [Vehicle(name="Bo", day=day) for day in (1, 2)]
    instance = Instance(prize=[0, 1, 1], coords=[(0, 0)] * 3, names=["D", "A", "B"], vehicles=fleet)
    for patch in texts(2, 600):
        text, start = rng.choice(FILES), rng.randrange(110)
        text = (
            json.dumps(tree(rng))
            if rng.random() < 0.4
            else text[:start] + patch[:3] + text[start + rng.randrange(4) :]
        )
        path.write_text(text, encoding="utf-8")
        with suppress(ValueError):
            assert len(load(io.StringIO(text)).instance) > 0
        with suppress(ValueError):
            assert all(0 <= node < 3 for route in read_routes(instance, path) for node in route)


@pytest.mark.parametrize("piece", ["1,", '["', "a:", "#\n", "<gpx>", "Route #1: 1 "])
def test_long_files(tmp_path, piece):
    (path := tmp_path / "long").write_text(piece * (30_000 // len(piece)) + "?")
    with pytest.raises(ValueError, match="long"):
        load(path)
    with suppress(ValueError):
        assert not any(read_routes(Instance(prize=[0, 1], coords=[(0, 0)] * 2), path))
