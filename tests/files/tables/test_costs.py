"""Costs, longest distances, profiles and reloads, as options and as columns of the fleet."""

import pytest

from pymoo_toptw import Costs, Reload
from pymoo_toptw.files import load

MILE = 1.609344
# 0.1 degrees of latitude are 11.1195 km.
TOWN = ("name|lat|lon|prize|service|demand", "Yard|50|8|0|12|", "A|50.1|8|40|10|3", "Hub|50.2|8|0|20|0")


def van(table, heading, cell, rows=TOWN, **options):
    fleet = [{"name": "Anna", **dict(zip(heading.split("|"), cell.split("|"), strict=True))}]
    source = table(*rows, fleet=fleet, capacity=5, **options)
    return source.instance.vehicles[0], source.warnings


def rates(costs):
    return [costs.fixed, costs.per_distance, costs.per_travel, costs.per_duration, *sum(costs.overtime, ())]


@pytest.mark.parametrize(
    ("heading", "cell", "costs"),
    [
        ("fixed cost", "80", Costs(fixed=80)),
        ("Day rate (£)", "£1,200.50", Costs(fixed=1200.5)),
        ("Fixkosten", "80,50 €", Costs(fixed=80.5)),
        ("cost per day", "80/day", Costs(fixed=80)),
        ("cost per km", "0.4", Costs(per_distance=0.4)),
        ("costPerKm", "0,40 €/km", Costs(per_distance=0.4)),
        ("€/km", "0.4", Costs(per_distance=0.4)),
        ("per_km", "0.4", Costs(per_distance=0.4)),
        ("Kosten pro km", "40 ct", Costs(per_distance=0.4)),
        ("Fuel cost per 100 km", "12", Costs(per_distance=0.12)),
        ("Cost per mile (USD)", "0.65", Costs(per_distance=0.65 / MILE)),
        ("mileage rate", "45p a mile", Costs(per_distance=0.45 / MILE)),
        ("mileage rate", "0.45", Costs(per_distance=0.45 / MILE)),
        ("cost per hour", "30", Costs(per_duration=0.5)),
        ("Hourly wage", "$30", Costs(per_duration=0.5)),
        ("Driver cost per hour", "30", Costs(per_duration=0.5)),
        ("Stundensatz", "30", Costs(per_duration=0.5)),
        ("cost/min", "0.5", Costs(per_duration=0.5)),
        ("cost per hour", "0.5 a minute", Costs(per_duration=0.5)),
        ("cost per driving hour", "30", Costs(per_travel=0.5)),
        ("overtime", "15/h after 8h", Costs(overtime=[(480, 0.25)])),
        ("overtime", "after 7:30, €15 an hour; after 10 h at 30", Costs(overtime=[(450, 0.25), (600, 0.5)])),
        ("overtime after (h)|overtime cost per hour", "8|15", Costs(overtime=[(480, 0.25)])),
        ("overtime", "none", Costs()),
    ],
)
def test_costs_are_per_km_and_per_minute(table, heading, cell, costs):
    vehicle, warnings = van(table, heading, cell)
    assert (rates(vehicle.costs), warnings) == (pytest.approx(rates(costs)), ())


@pytest.mark.parametrize(
    ("heading", "cell", "term", "value"),
    [
        ("max km", "60", "max_distance", 60),
        ("Max. distance", "40 miles", "max_distance", 40 * MILE),
        ("max miles", "40", "max_distance", 40 * MILE),
        ("max distance (m)", "2500", "max_distance", 2.5),
        ("Range (km)", "150", "max_distance", 150),
        ("max driving time", "4h30", "max_travel", 270),
        ("max drive (h)", "4", "max_travel", 240),
        ("max driving hours", "4", "max_travel", 240),
        ("max duration", "4h", "max_duration", 240),
        ("reloads", "yes", "reload", Reload(0, 12)),
        ("reloads", "2", "reload", Reload(0, 12, 2)),
        ("reloads", "no", "reload", None),
        ("reload", "15 min", "reload", Reload(0, 15)),
        ("reload", "2 times, 15 min at Hub", "reload", Reload(2, 15, 2)),
        ("reload", "at hub, once", "reload", Reload(2, 20, 1)),
        ("reload", "3 x 10min", "reload", Reload(0, 10, 3)),
        ("max trips", "3", "reload", Reload(0, 12, 2)),
        ("max reloads|reload time (min)|reload depot", "1|25|Hub", "reload", Reload(2, 25, 1)),
    ],
)
def test_other_terms(table, heading, cell, term, value):
    vehicle, warnings = van(table, heading, cell)
    assert (getattr(vehicle, term), warnings) == (value, ())


def test_options_fill_the_empty_cells_and_a_plan_pays_them(table):
    fleet = [{"name": "Anna", "fixed cost": 5}, {"name": "Bo"}]
    options = {"fixed_cost": 9, "cost_per_km": "€0.5", "cost_per_hour": 6, "overtime": "60/h after 40 min"}
    source = table(*TOWN[:3], fleet=fleet, speed=2 * 11.1195 * 2, **options)  # The drive takes 30 minutes.
    anna, bo = (source.instance.vehicles[k].costs for k in (0, 1))
    assert (rates(anna), bo.fixed) == ([5, 0.5, 0, 0.1, 40, 1], 9)
    assert source.instance.distance[0, 1] == pytest.approx(11.1195, abs=1e-4)


def test_an_option_per_route(table):
    vans = table(
        *TOWN, fixed_cost=[10, 20], max_distance="30 km", reloads=[True, 0], capacity=5
    ).instance.vehicles
    assert [(v.costs.fixed, v.max_distance, v.reload) for v in vans] == [
        (10, 30, Reload(0, 12)),
        (20, 30, None),
    ]


def test_the_objective_prize_leaves_the_costs_out(table):
    assert not table(*TOWN, fixed_cost=10, objective="prize").instance.vehicles[0].costs


def test_a_place_to_reload_is_kept_as_a_depot(table):
    instance = table(*TOWN, reloads="at Hub", capacity=5, customers=0).instance
    assert (instance.names, instance.vehicles[0].reload.at) == (("Yard", "Hub"), 1)


@pytest.mark.parametrize(
    ("service", "options", "per_unit", "warned"),
    [
        ("service (h)", {}, 30, False),
        ("service (s)", {}, 30 / 3600, False),
        ("service (h)", {"shift": "8:00-16:00"}, 0.5, False),
        ("service", {"time_unit": "s"}, 0.5, False),  # The table is converted to minutes.
        ("service", {}, 0.5, True),
    ],
)
def test_an_hour_is_converted_to_the_unit_of_the_table(table, service, options, per_unit, warned):
    source = table(f"name|{service}", "Yard|0", "A|20", cost_per_hour=30, max_travel="2h", **options)
    vehicle = source.instance.vehicles[0]
    assert (vehicle.costs.per_duration, vehicle.max_travel) == pytest.approx((per_unit, 60 / per_unit))
    assert any("no unit" in warning for warning in source.warnings) == warned


def test_max_km_still_limits_a_column_of_the_stops(table):
    rows = ("name|km|demand", "Yard|0|0", "A|3|1")
    vehicle, warnings = van(table, "max km", "5", rows)
    assert (vehicle.max_distance, dict(vehicle.limits), "--ignore-column 'km'" in warnings[0]) == (
        None,
        {"km": 5},
        True,
    )
    vehicle, warnings = van(table, "max km", "5", rows, ignore_columns="km")
    assert (vehicle.max_distance, dict(vehicle.limits), warnings) == (5, {}, ())


def test_a_profile_does_not_take_the_speed_of_the_others(table):
    fleet = [{"name": "Van", "speed": 30}, {"name": "Bike", "profile": "Bike"}]
    instance = table(*TOWN, fleet=fleet, profiles={"bike": {"speed": 15}}).instance
    assert [(v.profile, v.speed_factor) for v in instance.vehicles] == [(None, 1), ("bike", 1)]
    assert instance.travel_for("bike")[0, 1] == pytest.approx(2 * instance.travel[0, 1])


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (("name|prize (€)", "Yard|0", "A|9"), {"fixed_cost": "$3"}, "in eur and in $"),
        (("name", "Yard", "A"), {"max_distance": "9 miles"}, "Miles are converted to km"),
        (TOWN, {"max_travel": 4}, "read as hours"),
        (TOWN, {"reloads": True}, "without a capacity"),
        (TOWN, {"reloads": 15, "capacity": 5}, "read as a count"),
        (TOWN, {"speed": 30, "profile": "bike", "profiles": {"bike": {"speed": 9}}}, "speed has no effect"),
        (TOWN, {"fleet": [{"overtime after": "8h", "overtime rate": 1.5}]}, "not as a factor"),
        (TOWN, {"fleet": [{"name": "Anna", "overtime": "yes"}]}, "overtime looks like a rule"),
    ],
)
def test_warnings(table, rows, options, cause):
    assert cause in " ".join(table(*rows, **options).warnings)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fixed_cost": -3}, "fixed_cost: '-3' is negative"),
        ({"cost_per_km": "30/h"}, "is not a cost such as 0.40/km"),
        ({"cost_per_hour": "30 kg"}, "is not a cost such as 30/h"),
        ({"cost_per_km": "1,500"}, "two ways"),
        ({"max_distance": "3 h"}, "is not a distance"),
        ({"overtime": "15/h"}, "and from when on"),
        ({"overtime": "-15/h after 8h"}, "negative"),
        ({"overtime": "1.5x after 8h"}, "is not overtime"),
        ({"reloads": "often"}, "is not a rule"),
        ({"reloads": "at Mill"}, "no stop is called 'Mill'"),
        ({"objective": "literature"}, "a table has no objective"),
        ({"limits": "km=60/route"}, "--max-distance"),
        ({"profile": "bike"}, "unknown profile 'bike'"),
        ({"fleet": [{"name": "Anna", "cost per km": -1}]}, r"row 0 \(Anna\), cost per km: '-1' is negative"),
        ({"fleet": [{"name": "Anna", "overtime after": "8h"}]}, "both its start"),
        ({"fleet": [{"name": "Anna", "profile": "bike", "speed": 9}]}, "speed factor"),
        ({"fleet": [{"fuel cost/km": 1, "tyre cost/km": 2}]}, "could each be the cost_per_km"),
    ],
)
def test_errors(table, options, cause):
    with pytest.raises(ValueError, match=cause):
        table(*TOWN, **options)


def test_a_distance_that_cannot_be_known():
    with pytest.raises(ValueError, match="--distances"):
        load([{"name": "Yard"}, {"name": "A"}], matrix=[[0, 9], [9, 0]], shift="8:00-9:00", cost_per_km=1)
