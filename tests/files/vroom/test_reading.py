"""A request to VROOM as the model has it, against values that were worked out by hand."""

import datetime
import json
import math
from functools import reduce
from operator import getitem

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from vroom_truth import random_request

from pymoo_toptw import Break, Pair, solve
from pymoo_toptw.files import load
from pymoo_toptw.files.vroom import initial_routes
from pymoo_toptw.model import Fleet
from pymoo_toptw.model.errors import InputError

HOME, SHOP = [10, 50], [10, 50.09]  # They are 10.0076 km apart.
SECONDS = [[0, 600, 2400], [660, 0, 1800], [2460, 1860, 0]]
METRES = [[0, 5000, 30000], [5500, 0, 26000], [31000, 27000, 0]]
NOON = 1_600_430_400  # On 18 September 2020, in UTC.


def on_a_map(vehicle=(), job=(), **more):
    vehicles = [{"id": 1, "start": HOME, "end": HOME, **dict(vehicle)}]
    return {"vehicles": vehicles, "jobs": [{"id": 7, "location": SHOP, **dict(job)}]} | more


def by_matrix(vehicle=(), job=(), **more):
    return {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, **dict(vehicle)}],
        "jobs": [{"id": 7, "location_index": 1, **dict(job)}, {"id": 8, "location_index": 2}],
        "matrices": {"car": {"durations": SECONDS, "distances": METRES}},
    } | more


def with_second(request, **vehicle):
    return request | {"vehicles": [*request["vehicles"], request["vehicles"][0] | {"id": 2} | vehicle]}


def routes(request, **options):
    return solve(request, generations=2, seed=1, **options).routes


def test_a_request_that_release_0_2_read_gives_the_same_instance(write):
    lunch = {"id": 1, "time_windows": [[43200, 46800]], "service": 1800}
    van = {"time_window": [28800, 61200], "capacity": [4], "skills": [1], "breaks": [lunch]}
    job = {"service": 300, "time_windows": [[32400, 36000]], "delivery": [3], "skills": [1], "priority": 2}
    request = on_a_map(van, job)
    request["vehicles"].append({"id": 2.0, "start": [10.1, 50], "capacity": [2], "description": "Bo"})
    source = load(write(json.dumps(request)))
    stops, (first, second) = source.instance, source.instance.vehicles
    assert (stops.names, stops.prize[2], stops.service[2]) == (("Depot 1", "Depot 2", "7"), 3, 5)
    assert (stops.windows[2], stops.skills[2], stops.uses["amount 1"][2]) == (((540, 600),), {"1"}, 3)
    assert (first.shift, first.breaks, first.limits) == (
        (480, 1020),
        (Break((720, 780), 30),),
        {"amount 1": 4},
    )
    assert (second.name, second.start, second.end, second.skills) == ("Bo", 1, None, set())
    assert (source.warnings, source.stop_ids, source.vehicle_ids) == ((), (None, None, 7), (1, 2))


def test_matrices_are_cut_to_the_nodes_and_converted():
    request = by_matrix({"start_index": 2, "end_index": 2}, {"location_index": 0})
    source = load(request)
    assert source.instance.travel.tolist() == [[0, 41, 0], [40, 0, 40], [0, 41, 0]]
    assert (source.instance.distance[0, 1], source.distance_unit) == (31, "km")
    assert load(with_second(request), speed=[30, 60]).instance.vehicles[1].speed_factor == 1
    del request["matrices"]
    assert load(request | {"matrix": np.array(SECONDS)}).instance.travel[0, 1] == 41


def test_loads_that_rise_are_held_at_every_step():
    ends = {"pickup": {"id": 7, "location_index": 2}, "delivery": {"id": 7, "location_index": 1}}
    request = by_matrix(
        {"capacity": [5]}, {"pickup": [2], "delivery": [1]}, shipments=[ends | {"amount": [4]}]
    )
    stops = load(request).instance
    assert (stops.names[1:], stops.pairs) == (("7", "8", "pickup 7", "delivery 7"), (Pair(3, 4, 4),))
    assert (stops.demand[1], stops.returns[1], stops.vehicles[0].capacity) == (1, 2, 5)
    request["shipments"][0]["amount"] = [6]
    assert solve(request, generations=2).reasons == {3: "too heavy", 4: "too heavy"}


@pytest.mark.parametrize(
    ("vehicle", "served"),
    [
        *[({limit: 0}, []) for limit in ("max_tasks", "max_travel_time", "max_distance")],
        ({"max_tasks": 1}, [1]),
        ({"max_travel_time": 1260}, [1]),
        ({"max_travel_time": 1259}, []),
        ({"max_travel_time": 630, "speed_factor": 2}, [1]),
        ({"max_travel_time": 843, "speed_factor": 1.5}, []),  # VROOM makes it 0.67 times 1,260 s.
        ({"max_distance": 10500}, [1]),
        ({"max_distance": 10499}, []),
        ({"time_window": [0, 600], "end_index": None}, [1]),
        ({"time_window": [0, 660], "start_index": None}, [1]),
        ({"time_window": [0, 1400], "breaks": [{"id": 1, "service": 140, "time_windows": [[0, 9999]]}]}, [1]),
        ({"time_window": [0, 1400], "breaks": [{"id": 1, "service": 141, "time_windows": [[0, 9999]]}]}, []),
    ],
)
def test_limits_hold_to_the_second_and_the_metre(vehicle, served):
    assert routes(by_matrix(vehicle)) == [[node + ("start_index" in vehicle) for node in served]]


def test_priority_comes_before_the_number_of_tasks_and_that_before_any_cost():
    request = by_matrix({"time_window": [0, 4860], "costs": {"fixed": 4_000_000_000}})
    request["jobs"] = [{"id": k, "location_index": 1, "service": 1} for k in range(5)]
    assert len(routes(request)[0]) == 5
    request["jobs"].append({"id": 9, "location_index": 2, "priority": 1})
    assert routes(request) == [[6]]


def test_costs_choose_the_vehicle():
    request = with_second(by_matrix({"costs": {"per_km": 100}}), costs={"fixed": 6000})
    assert [bool(route) for route in routes(request)] == [False, True]  # The round is 62 km long.
    request["vehicles"][1]["costs"]["fixed"] = 6300
    plan = solve(request, generations=2, seed=1)
    assert ([bool(route) for route in plan.routes], plan.prize) == ([True, False], 2)
    assert plan.source.cost_unit == 100_000 and plan.cost == pytest.approx(0.1106)
    assert solve(request, generations=1, objective="prize").cost == 0


def test_a_matrix_of_costs_chooses_the_way_round():
    for cheap, route in (
        ([[0, 1, 9], [9, 0, 1], [1, 9, 0]], [1, 2]),
        ([[0, 9, 1], [1, 0, 9], [9, 1, 0]], [2, 1]),
    ):
        assert routes(by_matrix(matrices={"car": {"durations": SECONDS, "costs": cheap}})) == [route]


def test_timestamps_become_a_date_and_times_of_day():
    source = load(by_matrix({"time_window": [NOON, NOON + 3600]}, {"time_windows": [[0, NOON + 600]]}))
    assert (source.date, source.clock) == (datetime.date(2020, 9, 18), True)
    assert (source.instance.vehicles[0].shift, source.instance.windows[1]) == ((720, 780), ((0, 730),))
    at_midnight = [[NOON + 43200, NOON + 43200]]
    assert sorted(routes(by_matrix(job={"time_windows": at_midnight}))[0]) == [1, 2]


def test_a_vehicle_without_hours_works_past_midnight():
    assert load(on_a_map(job={"time_windows": [[90000, 2**32 - 1]]})).instance.windows[1] == (
        (1500, math.inf),
    )
    assert routes(on_a_map(job={"time_windows": [[90000, 90000]]})) == [[1]]


def test_each_profile_travels_by_its_own_source():
    request = with_second(on_a_map(), profile="bike")
    stops = load(request, speed=60, profiles={"Bike": {"speed": 15}}).instance
    minutes = [stops.travel_for(vehicle.profile)[0, 1] for vehicle in stops.vehicles]
    assert minutes == pytest.approx([10.0076, 40.0302], 1e-5)
    mixed = with_second(by_matrix({"start": HOME, "end": HOME}, {"location": SHOP}), profile="bike")
    mixed["jobs"].pop()
    source = load(mixed, profiles={"bike": {"speed": 15}})
    minutes = [source.instance.travel_for(vehicle.profile)[0, 1] for vehicle in source.instance.vehicles]
    assert (minutes, source.warnings) == (pytest.approx([10, 40.0302], 1e-5), ())


@pytest.mark.parametrize(
    ("request_", "options", "warning"),
    [
        (on_a_map({"profile": "driving-car"}), {}, "'driving-car' travels at 5 km/h"),
        (with_second(on_a_map(), profile="bike"), {"speed": 30}, "'car', 'bike' all travel alike"),
        (by_matrix(), {"speed": 30}, "have no effect: speed"),
        (on_a_map(), {"open_routes": True}, "no option changes that"),
        (on_a_map(job={"frobnicate": 1}), {}, "ignored: 'frobnicate' in jobs[0] (id 7)"),
        (on_a_map(options={"x": 5}), {}, "options are ignored: x"),
        (on_a_map(job={"id": "A-7"}), {}, "jobs[0] (id 'A-7'), id: VROOM's ids"),
        (on_a_map(job={"service": 0.5}), {}, "service: VROOM takes only whole numbers"),
        (on_a_map(job={"priority": 101}), {}, "priorities end at 100"),
        (on_a_map(job={"delivery": [1]}), {}, "Without one the load has no limit"),
        (on_a_map({"time_window": [0, 9], "breaks": [{"id": 1, "time_windows": [[20, 30]]}]}), {}, "outside"),
        (by_matrix(matrix=SECONDS), {}, "'matrix' is ignored"),
    ],
)
def test_warnings(request_, options, warning):
    (only,) = load(request_, **options).warnings
    assert warning in only


@pytest.mark.parametrize(
    ("request_", "error"),
    [
        (
            on_a_map(job={"time_window": [0, 9]}),
            r"jobs\[0\] \(id 7\), time_window: .* Is it 'time_windows'\?",
        ),
        (on_a_map({"maxTasks": 3}), r"vehicles\[0\] \(id 1\), maxTasks: .* Is it 'max_tasks'\?"),
        (on_a_map(job={"service_time": 3}), r"Is it 'service'\?"),
        (on_a_map(job={"capacity": [3]}), "It belongs to a vehicle"),
        (on_a_map(job={"vehicle_id": 1}), "vehicle_id: .* looks like a rule"),
        (on_a_map({"max_working_hours": 8}), "max_working_hours: .* looks like a rule"),
        (on_a_map({"costs": {"toll": 1}}), r"vehicles\[0\].costs, toll: .* The keys are fixed"),
        (on_a_map(shipment=[]), r"^shipment: .* Is it 'shipments'\?"),
        (on_a_map(options={"c": True}), "plan mode"),
        (
            on_a_map({"capacity": [4], "breaks": [{"id": 1, "max_load": [0]}]}),
            r"breaks\[0\] \(id 1\), max_load",
        ),
        (on_a_map({"time_window": [0, 9], "breaks": [{"id": 1, "service": 10}]}), "does not fit"),
        (
            on_a_map({"capacity": [4]}, {"delivery": [1, 2]}),
            r"delivery: its length is 2, but .* capacity is 1",
        ),
        (on_a_map(job={"amount": [1], "pickup": [1]}), "old name of delivery"),
        (on_a_map(job={"service": "5 min"}), "service: it must be a whole number .* not '5 min'"),
        (on_a_map(job={"service": -1}), "service: it must be a whole number from 0"),
        (on_a_map(job={"priority": True}), "not true"),
        (on_a_map(job={"id": None}), r"jobs\[0\], id: it is missing"),
        (on_a_map(job={"time_windows": [0, 9]}), "must be a list of windows"),
        (on_a_map({"time_window": [[0, 9]]}), r"must be \[start, end\]"),
        (on_a_map({"time_window": [9, 0]}), "ends before it starts"),
        (on_a_map({"time_window": [0, 1000 * NOON]}), "Timestamps count seconds"),
        (on_a_map({"speed_factor": 0}), "above 0"),
        (on_a_map({"start": None, "end": None}), "needs a start or an end"),
        (on_a_map(job={"location": [50, 100]}), r"is no \[longitude, latitude\]"),
        (on_a_map(job={"location": None, "location_index": 1}), "the request has no matrices"),
        (on_a_map(jobs=[]), "no jobs and no shipments"),
        (
            on_a_map(shipments=[{"pickup": {"id": 1, "location": SHOP}}]),
            r"shipments\[0\], delivery: it is missing",
        ),
        (with_second(on_a_map(), id=1), r"vehicles\[1\] \(id 1\): vehicles\[0\] \(id 1\) has the same id"),
        (by_matrix(vehicles=[]), "no vehicles"),
        (by_matrix(job={"id": 8}), "has the same id"),
        (by_matrix(job={"location_index": 3}), r"jobs\[0\] \(id 7\): its index is 3, but .* have 3 rows"),
        (by_matrix(job={"location_index": None, "location": SHOP}), "location_index: it is missing"),
        (by_matrix({"profile": "bike"}), "no durations for the profile 'bike'"),
        (by_matrix(matrices={"car": {"durations": [[0, 1], [1]]}}), r"durations\[1\]: each row"),
        (
            by_matrix(matrices={"car": {"durations": [[0, None], [1, 0]]}}),
            r"durations\[0\]\[1\]: .* not null",
        ),
        (by_matrix({"max_distance": 9}, matrices={"car": {"durations": SECONDS}}), "give distances"),
        (by_matrix({"costs": {"per_hour": 1}}, matrices={"car": {"costs": SECONDS}}), "per_hour: it cannot"),
        (by_matrix({"max_distance": 9}, matrices={"car": {"costs": SECONDS}}), "max_distance: it cannot"),
        (
            by_matrix({"steps": [{"type": "job", "id": 9}]}),
            r"steps\[0\]: the request has no job with the id 9",
        ),
    ],
)
def test_errors_name_the_place_and_the_cause(request_, error):
    with pytest.raises(ValueError, match=error):
        solve(request_, generations=1)


def test_other_keys_may_be_labels_or_be_kept_or_ignored():
    request = on_a_map(job={"address": "1 Quay St", "customerId": 5, "deadline": "soon"})
    source = load(request, ignore_columns="deadline", keep_columns="address")
    assert (source.columns, source.warnings) == ({"address": ("", "1 Quay St")}, ())
    assert "Keys ignored: customerId." in source.notes


def test_options_fill_in_what_a_vehicle_does_not_state():
    request = with_second(on_a_map(), time_window=[3600, 9000])
    shifts = [vehicle.shift for vehicle in load(request, shift="9:00-10:00", days=2).instance.vehicles]
    assert shifts == [(540, 600), (60, 150), (1980, 2040), (1500, 1590)]
    faulty = by_matrix(job={"service": "long"})
    assert load(faulty, skip_faulty_rows=True).instance.names == ("Depot", "8")


def test_steps_start_the_search_unless_they_break_a_rule():
    def steps(*ids):
        return [{"type": "start"}, *({"type": "job", "id": each} for each in ids)]

    request = with_second(by_matrix({"steps": steps(8), "max_travel_time": 2000}), steps=steps(7))
    source, warnings = load(request), []
    assert initial_routes(source.request, Fleet(source.instance), warnings) == [[], [1]]
    assert "without the steps of vehicles[0] (id 1)" in warnings[0]
    source = load(by_matrix({"steps": steps(8, 7)}))
    assert initial_routes(source.request, Fleet(source.instance), warnings) == [[2, 1]]


def test_other_json_with_vehicles_stays_a_table():
    stops = [{"name": "Base", "lat": 50, "lon": 10}, {"name": "Shop", "lat": 50.1, "lon": 10}]
    assert load({"vehicles": [{"id": 1}], "jobs": stops}).request is None
    with pytest.raises(ValueError, match="it is a request to VROOM"):
        load(stops, fleet=on_a_map())


def places_in(data, path=()):
    parts = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    for key, part in parts:
        yield (*path, key)
        yield from places_in(part, (*path, key))


ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1,
    0.5,
    2**32 - 1,
    10**400,
    math.nan,
    "",
    "x",
    [],
    [[]],
    [1],
    [0, 0],
    {},
    {"a": 1},
]


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.randoms(use_true_random=True))
@pytest.mark.filterwarnings("ignore")
def test_any_odd_value_gives_a_reply_or_a_clear_error(seed, rng):
    request = random_request(seed)
    *path, key = rng.choice(
        [place for place in places_in(request) if len(place) < 5 or place[0] != "matrices"]
    )
    reduce(getitem, path, request)[key] = rng.choice(ODD_VALUES)
    try:
        assert json.dumps(solve(request, generations=1, reply="vroom"), allow_nan=False)
    except ValueError as error:
        assert isinstance(error, InputError)
