"""Replies in VROOM's layout, against its documentation, an enumeration, and VROOM itself."""

import importlib
import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from vroom_truth import best_goals, random_request

from pymoo_toptw import Vehicle, solve
from pymoo_toptw.export.vroom import check_reply, error_reply, vroom_reply
from pymoo_toptw.files import load
from pymoo_toptw.files.vroom import routes_by_ids
from pymoo_toptw.model import Fleet, Plan

ON_A_MAP = {
    "vehicles": [{"id": 1, "start": [10, 50], "end": [10, 50]}],
    "jobs": [{"id": 7, "location": [10, 50.09], "service": 60}],  # It is 10,007.6 m away.
}


@pytest.fixture(scope="module")
def script():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(Path(__file__).resolve().parents[2] / "benchmarks")
        yield importlib.import_module


def reply_to(request, **options):
    plan = solve(request, generations=3, seed=1, **options)
    return vroom_reply(plan.source, plan)


def test_a_reply_worked_out_by_hand():
    lunch = {"id": 4, "service": 100, "time_windows": [[10, 20], [1900, 2000]], "description": "Tea"}
    van = {"id": 3, "start_index": 0, "capacity": [5], "time_window": [100, 9000], "breaks": [lunch]}
    van |= {"description": "Ann", "costs": {"fixed": 7, "per_km": 10, "per_task_hour": 360}}
    job = {"id": 1, "location_index": 1, "setup": 10, "service": 30, "delivery": [1]}
    ends = {
        "pickup": {"id": 1, "location_index": 2, "time_windows": [[3000, 3000]]},
        "delivery": {"id": 1, "location_index": 0, "location": [1.5, 2.5]},
    }
    durations = [[0, 600, 5000], [5000, 0, 1800], [900, 5000, 0]]
    request = {
        "vehicles": [van],
        "jobs": [job | {"time_windows": [[0, 800]]}, job | {"id": 2, "pickup": [9], "description": "Piano"}],
        "shipments": [ends | {"amount": [2], "priority": 3}],
        "matrices": {
            "car": {"durations": durations, "distances": [[10 * d for d in row] for row in durations]}
        },
    }
    reply = reply_to(request)
    (route,) = reply["routes"]
    keys = ("type", "arrival", "waiting_time", "setup", "service", "duration", "distance", "load")
    assert [tuple(step[key] for key in keys) for step in route["steps"]] == [
        ("start", 200, 0, 0, 0, 0, 0, [1]),
        ("job", 800, 0, 10, 30, 600, 6000, [0]),
        ("break", 1900, 0, 0, 100, 1660, 16600, [0]),
        ("pickup", 2740, 260, 0, 0, 2400, 24000, [2]),
        ("delivery", 3900, 0, 0, 0, 3300, 33000, [0]),
        ("end", 3900, 0, 0, 0, 3300, 33000, [0]),
    ]
    assert (route["vehicle"], route["description"], route["steps"][2]["description"]) == (3, "Ann", "Tea")
    assert (route["steps"][-1]["location"], route["steps"][-1]["location_index"]) == ([1.5, 2.5], 0)
    assert reply["unassigned"] == [{"type": "job", "description": "Piano", "location_index": 1, "id": 2}]
    assert reply["summary"] == {
        **{"cost": 7 + 3300 + 330 + 14, "routes": 1, "unassigned": 1, "priority": 6, "violations": []},
        **{"delivery": [3], "amount": [3], "pickup": [2], "setup": 10, "service": 130, "duration": 3300},
        **{"waiting_time": 260, "distance": 33000},
        "computing_times": {"loading": 0, "solving": 0, "routing": 0},
    }


def test_straight_lines_give_whole_seconds_and_metres():
    steps = reply_to(ON_A_MAP, speed=36)["routes"][0]["steps"]
    assert [(step["arrival"], step["duration"], step["distance"]) for step in steps] == [
        (0, 0, 0),
        (1000, 1000, 10008),
        (2061, 2001, 20015),
    ]


@settings(max_examples=100)
@given(st.integers(0, 10**6))
def test_replies_keep_every_rule_and_are_optimal(script, seed):
    request, judge = random_request(seed), script("vroom_judge")
    judge.judge(request, reply := reply_to(request))
    (*counts, cost), (*best_counts, least) = judge.goals(reply), best_goals(request)
    assert counts == best_counts
    assert cost == pytest.approx(least, abs=5, rel=0.006)  # VROOM rounds seconds, costs and speed factors.


def test_vrooms_routes_get_vrooms_reply(script):
    """Where a break may lie on several legs, the two may choose differently."""
    pytest.importorskip("vroom")
    compared = 0
    for request in map(random_request, range(70)):
        theirs, source = script("vroom_requests").vrooms_reply(request), load(request)
        script("vroom_judge").judge(request, theirs)
        plan = Plan.from_routes(Fleet(source.instance), routes_by_ids(source.request, json.dumps(theirs)))
        ours = {route["vehicle"]: route for route in vroom_reply(source, plan)["routes"]}
        for route in theirs["routes"]:
            own = ours[route["vehicle"]]
            if [step["type"] for step in own["steps"]] == [step["type"] for step in route["steps"]]:
                for step in (*own["steps"], *route["steps"]):
                    if step["type"] == "break":  # Each estimates the distance within a leg in its own way.
                        del step["distance"]
                assert own == route
                compared += 1
    assert compared > 40


@pytest.mark.parametrize("family", ["shipments", "everything"])
def test_the_benchmarks_requests_get_valid_replies(script, family):
    request = script("vroom_cases").generate_request(family, 30, "short", seed=1)
    script("vroom_judge").judge(request, reply := reply_to(request))
    assert reply["summary"]["routes"] == 1
    reply["routes"][0]["steps"][2]["arrival"] -= 1
    with pytest.raises(AssertionError):
        script("vroom_judge").judge(request, reply)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ([{"x": 0, "y": 0}, {"x": 1, "y": 1}], {}, "no request to VROOM"),
        (ON_A_MAP, {"max_duration": "8h", "days": 2}, "state them in the request: max_duration, days"),
        (ON_A_MAP, {"vehicles": [Vehicle(), Vehicle()]}, "state them in the request: vehicles"),
        (ON_A_MAP | {"jobs": [{"id": "a", "location": [10, 50]}]}, {}, "ids and skills are whole numbers"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_what_has_no_reply(source, options, cause):
    with pytest.raises(ValueError, match=cause):
        reply_to(source, **options)


def test_a_reply_warns_of_a_car_that_walks():
    assert "'car' travels at 5 km/h" in check_reply(load(ON_A_MAP))[0]
    assert check_reply(load(ON_A_MAP, speed=30)) == []


def test_errors_have_vrooms_codes():
    errors = [KeyError(), ValueError(), FileNotFoundError(), ConnectionError()]
    assert [error_reply(error, "why") for error in errors] == [
        {"code": k, "error": "why"} for k in (1, 2, 2, 3)
    ]
