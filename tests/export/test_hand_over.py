"""Calendars, and a file per person or day."""

import datetime
import json
from dataclasses import replace

import pytest
from icalendar import Calendar

from pymoo_toptw import Instance, Plan, Vehicle
from pymoo_toptw.export import read_routes, write_plan
from pymoo_toptw.export.writing import SUFFIXES
from pymoo_toptw.model import Fleet

MONDAY = datetime.date(2026, 5, 4)


def events(path):
    return Calendar.from_ical(path.read_bytes()).walk("VEVENT")


def test_a_calendar_has_the_timetable_in_local_time(courier, tmp_path):
    write_plan(*courier, tmp_path / "plan.ics")
    leave, bakery, reload, clinic, *rest = events(tmp_path / "plan.ics")
    assert [event["SUMMARY"] for event in (leave, bakery, reload, rest[-1])] == [
        *("Anna: Leave Depot", "Anna: 1. Bakery", "Anna: Reload at Depot", "Bo: Arrive at Depot")
    ]
    assert [bakery.decoded(key) for key in ("DTSTART", "DTEND")] == [
        datetime.datetime(2026, 5, 4, 8, minute) for minute in (10, 20)
    ]
    assert "DTEND" not in leave
    assert (bakery["LOCATION"], clinic["LOCATION"]) == ("1 High St, Town", "47.000000,8.020000")
    assert {"5 min late, costs 10", "name: <b>Ring</b> twice, then; wait"} < set(
        clinic["DESCRIPTION"].split("\n")
    )


def test_a_visit_keeps_its_uid_in_another_plan(courier, tmp_path):
    source, plan = courier
    write_plan(source, plan, tmp_path / "old.ics")
    write_plan(source, Plan.from_routes(Fleet(source.instance), [[5], [1]]), tmp_path / "new.ics")
    old, new = (events(tmp_path / name) for name in ("old.ics", "new.ics"))
    assert len({event["UID"] for event in old}) == len(old)
    assert (old[1]["SUMMARY"], new[4]["SUMMARY"]) == ("Anna: 1. Bakery", "Bo: 1. Bakery")
    assert old[1]["UID"] == new[4]["UID"]


def test_a_name_cannot_add_to_a_calendar(tmp_path):
    names = ["Inn", "A\r\nEND:VEVENT\r\nBEGIN:VEVENT", "b;c,d\\n 100%41"]
    instance = Instance(prize=[1] * 3, coords=[(0, 0), (1, 0), (2, 0)], names=names)
    write_plan(
        instance, Plan.from_routes(Fleet(instance), [[2, 1]]), tmp_path / "a.ics", clock=True, date=MONDAY
    )
    assert len(events(tmp_path / "a.ics")) == 4
    assert read_routes(instance, tmp_path / "a.ics") == [[2, 1]]


@pytest.mark.parametrize(
    ("lacking", "cause"), [({"date": None}, "--date"), ({"clock": False}, "times of day")]
)
def test_a_calendar_needs_a_date_and_a_clock(courier, tmp_path, lacking, cause):
    with pytest.raises(ValueError, match=cause):
        write_plan(replace(courier[0], **lacking), courier[1], tmp_path / "plan.ics")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("BEGIN:VCALENDAR\nPRODID:other\nEND:VCALENDAR\n", "only our own"),
        ("BEGIN:VCALENDAR\nBEGIN:VEVENT\n", "not a valid calendar"),
        ("BEGIN:VCALENDAR\nBEGIN:VEVENT\nX-TOPTW-NODE:1\nEND:VEVENT\nEND:VCALENDAR", "not a valid calendar"),
    ],
)
def test_other_calendars_hold_no_plan(town, tmp_path, text, cause):
    (tmp_path / "plan.ics").write_text(text)
    with pytest.raises(ValueError, match=cause):
        read_routes(town, tmp_path / "plan.ics")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_persons_file_tells_nothing_of_other_stops(courier, tmp_path, suffix):
    write_plan(*courier, tmp_path / f"{{vehicle}}{suffix}")
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["Anna", "Bo"]
    text = (tmp_path / f"Bo{suffix}").read_text(encoding="utf-8")
    assert not any(secret in text for secret in ("Bakery", "7946", "Diner", "Low St", "lunch"))
    assert read_routes(courier[0].instance, tmp_path / f"Bo{suffix}") == [[], [5]]


def test_a_persons_totals_are_their_own(courier, tmp_path):
    write_plan(*courier, tmp_path / "{vehicle}.json")
    bo = json.loads((tmp_path / "Bo.json").read_text())
    assert [bo[key] for key in ("prize", "distance", "costs", "profit")] == [
        45.5,
        50,
        {"fixed": 20, "distance": 20},
        5.5,
    ]


@pytest.mark.parametrize(
    ("names", "pattern", "date", "files"),
    [
        (["../a b", "A/B", "..", "Zoë"], "{vehicle}", None, ["a-b", "A-B-2", "vehicle", "Zoë"]),
        (["Van", "Van"], "{person}", None, ["Van-1", "Van-2"]),
        ([None, None], "p-{vehicle}", None, ["p-Vehicle-1", "p-Vehicle-2"]),
        (["Bo", "Al"], "{day}", None, ["day-1", "day-2"]),
        (["Bo"], "{vehicle} {day}", MONDAY, ["Bo 2026-05-04", "Bo 2026-05-05"]),
    ],
)
def test_the_names_of_the_files(town, tmp_path, names, pattern, date, files):
    vehicles = [Vehicle(name=name, day=day) for day in (1, 2) for name in names]
    write_plan(
        town, Plan.from_routes(Fleet(town, vehicles=vehicles), [[1]]), tmp_path / f"{pattern}.html", date=date
    )
    assert sorted(path.stem for path in tmp_path.iterdir()) == sorted(files)


def test_a_person_without_stops_gets_a_calendar_that_says_so(courier, tmp_path):
    write_plan(courier[0], Plan.from_routes(Fleet(courier[0].instance), [[1]]), tmp_path / "{vehicle}.ics")
    (event,) = events(tmp_path / "Bo.ics")
    assert (event["SUMMARY"], event.decoded("DTSTART")) == ("Bo, Mon 04 May 2026: no stops", MONDAY)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_plan_without_visits_is_read_back(courier, tmp_path, suffix):
    source = courier[0]
    for name in ("plan", "{vehicle}"):
        write_plan(source, Plan.from_routes(Fleet(source.instance), []), tmp_path / f"{name}{suffix}")
    assert not any(any(read_routes(source.instance, path)) for path in tmp_path.iterdir())
