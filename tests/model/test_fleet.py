import gc
import math
import pickle
import weakref
from pathlib import Path

import pytest

from pymoo_toptw import Break, Instance, Plan, Vehicle
from pymoo_toptw.model import Fleet
from pymoo_toptw.model.refusals import REFUSED


def fleet_of(data, terms, **limits):
    instance = Instance(prize=[0, 1], travel=[[0, 20], [20, 0]], uses={"fee": [0, 1]}, **data)
    return Fleet(instance, vehicles=[Vehicle(**{"shift": (10, 100), **terms})], **limits)


@pytest.mark.parametrize(
    ("data", "terms", "rules"),
    [
        ({}, {"speed_factor": 2, "name": "Ann", "day": 1, "skills": ()}, set()),
        ({"windows": [(50, 60), (10, 100)]}, {}, set()),
        ({"windows": [None, (11, 100)]}, {}, {"windows"}),
        ({"windows": [None, (10, 99)]}, {}, {"windows"}),
        ({"windows": [None, [(0, 40), (50, 200)]]}, {}, {"windows"}),
        ({"windows": [None, []]}, {}, {"windows"}),
        ({}, {"shift": None}, set()),
        ({}, {"breaks": [Break((30, 40), 5)]}, {"breaks"}),
        ({}, {"max_duration": 50}, {"duration"}),
        ({}, {"max_duration": math.inf, "limits": {"fee": math.inf}}, set()),
        ({"demand": [0, 1]}, {}, set()),
        ({}, {"capacity": 3}, set()),
        ({"demand": [0, 1]}, {"capacity": 3}, {"load"}),
        ({}, {"limits": {"fee": 3}}, {"limits"}),
        ({"limits": {"fee": 3}}, {}, {"limits"}),
        ({"day_limits": {"fee": 3}}, {}, {"limits"}),
        ({"skills": ["", "gas"]}, {"skills": {"gas"}}, set()),
        ({"skills": ["", "gas"]}, {"skills": ()}, {"skills"}),
        ({"only_days": [None, 2]}, {}, {"skills"}),
    ],
)
def test_the_rules_that_a_problem_has(data, terms, rules):
    assert fleet_of(data, terms).rules == rules


def test_a_vehicle_that_must_drive_but_cannot_is_refused():
    with pytest.raises(ValueError, match="even without stops it ends at 30, after its shift ends at 29"):
        fleet_of({}, {"end": 1, "shift": (10, 29), "must_drive": True})


def test_a_used_fleet_can_be_pickled():
    fleet = fleet_of({}, {"max_travel": 30, "breaks": [Break((30, 40), 5)]})
    plan = Plan.from_routes(fleet, [])
    assert Plan.from_routes(pickle.loads(pickle.dumps(fleet)), []) == plan


def test_a_fleet_frees_its_matrix_without_waiting_for_the_garbage_collector():
    gc.disable()
    try:
        fleet = fleet_of({}, {"max_travel": 50, "max_duration": 30})
        assert Plan.from_routes(fleet, []).reasons == {1: "over the maximum duration"}
        instance = weakref.ref(fleet.instance)
        del fleet
        assert instance() is None
    finally:
        gc.enable()


def test_the_docs_show_each_refused_combination():
    page = (Path(__file__).parents[2] / "docs/rules.md").read_text(encoding="utf-8")
    for refusal in REFUSED:
        assert f"| {refusal.rule} | {refusal.together_with} | {refusal.reason} |" in page
