"""A matrix or a speed per profile, and the flags that name them."""

from pathlib import Path

import numpy as np
import pytest

from pymoo_toptw.files import load
from pymoo_toptw.files.travel import split_profiles

NAMES = [{"name": "A"}, {"name": "B"}]
PLACES = [{"name": "A", "lon": 10, "lat": 50}, {"name": "B", "lon": 10, "lat": 50.01}]  # 1.11195 km apart
CAR, BIKE, KM = [[0, 3], [4, 0]], [[0, 7], [8, 0]], [[0, 1.5], [2, 0]]
FLEET = [{"name": "Van", "profile": None}, {"name": "Ben", "profile": "BIKE"}]


@pytest.mark.parametrize("bike", [BIKE, {"matrix": np.array(BIKE)}, {"durations": [[0, 420], [480, 0]]}])
def test_each_vehicle_has_its_own_times_and_the_shared_distances(bike):
    instance = load(NAMES, matrix=CAR, distances=KM, profiles={"bike": bike}, fleet=FLEET).instance
    assert [instance.travel_for(vehicle.profile).tolist() for vehicle in instance.vehicles] == [CAR, BIKE]
    assert instance.distance_for("bike") is instance.distance and instance.distance.tolist() == KM


def test_a_profile_may_be_just_a_speed():
    profiles = {"bike": {"speed": 15}}
    straight = load(PLACES, speed=30, profiles=profiles, fleet=FLEET).instance
    assert (straight.travel[0, 1], straight.travel_for("bike")[0, 1]) == pytest.approx((2.2239, 4.4478), 1e-4)
    by_road = load(PLACES, matrix=CAR, distances=KM, profiles=profiles, fleet=FLEET).instance
    assert (by_road.travel.tolist(), by_road.travel_for("bike").tolist()) == (CAR, [[0, 6], [8, 0]])


def test_a_fleet_that_all_has_profiles_needs_no_further_matrix():
    instance = load(NAMES, profiles={"bike": BIKE}, fleet=FLEET[1:]).instance
    assert instance.travel is instance.travel_for("bike")
    with pytest.raises(ValueError, match="the travel times need a matrix"):
        load(NAMES, profiles={"bike": BIKE}, fleet=FLEET)


def test_minutes_are_never_counted_as_kilometres():
    profiles = {"bike": {"matrix": BIKE, "distances": KM}}
    source = load(NAMES, matrix=CAR, profiles=profiles, fleet=FLEET)
    assert source.instance.distance.tolist() == KM and "come without distances" in " ".join(source.notes)
    with pytest.raises(ValueError, match=r"Van has a cost per distance, but .* cannot be known"):
        load(NAMES, matrix=CAR, profiles=profiles, fleet=[FLEET[0] | {"cost per km": 1}, FLEET[1]])


def test_a_profile_that_no_vehicle_has():
    assert "No vehicle has the profile bike" in load(NAMES, matrix=CAR, profiles={"bike": BIKE}).warnings[0]


@pytest.mark.parametrize(
    ("profiles", "cause"),
    [
        ({"cycle": BIKE}, "Ben has the unknown profile 'BIKE'. The profiles are 'cycle'"),
        ({"bike": np.zeros((3, 3))}, "the profile 'bike': matrix: .*size"),
        ({"bike": {"matrix": BIKE, "distances": [[0]]}}, "the profile 'bike': distances: it is 1 by 1"),
        ({"bike": {"distances": KM}}, "the profile 'bike': it needs a matrix, an OSRM server or a speed"),
        ({"bike": {"travel": BIKE}}, "the profile 'bike': there is no option 'travel'"),
        ({"bike": {"speed": 0}}, "the profile 'bike': speed must be above 0"),
        ({"bike": BIKE, "Bike": BIKE}, "have the same name"),
        (["bike"], "profiles must be a dict"),
    ],
)
def test_refusals(profiles, cause):
    with pytest.raises(ValueError, match=cause):
        load(NAMES, matrix=CAR, profiles=profiles, fleet=FLEET)


def test_flags(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("n=5.csv").touch()
    flags = {
        "matrix": ["n=5.csv", "van=runs/k=3.csv"],
        "osrm": ["localhost/?key=1", "bike=http://localhost:5001?key=2"],
        "distances": ["Van=km.csv"],
        "speed": ["20", "on foot=4.5", "30"],
    }
    arguments = split_profiles(flags)
    assert arguments == {
        "matrix": Path("n=5.csv"),
        "osrm": "localhost/?key=1",
        "distances": None,
        "speed": ["20", "30"],
        "profiles": {
            "van": {"matrix": Path("runs/k=3.csv"), "distances": Path("km.csv")},
            "bike": {"osrm": "http://localhost:5001?key=2"},
            "on foot": {"speed": "4.5"},
        },
    }
    for faulty in (["a.csv", "b.csv"], ["van=a.csv", "van=b.csv"], ["van="]):
        with pytest.raises(ValueError, match="--matrix"):
            split_profiles({"matrix": faulty})
