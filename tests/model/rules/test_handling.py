"""Extra time and set-up times, by hand. tests/mixed.py mixes them with all other rules."""

import pytest

from pymoo_toptw import Break, Costs, Instance, Vehicle
from pymoo_toptw.model import Fleet, Handling, Plan

# Stops 1 and 2 are flats in one house, and stop 3 is at the depot.
FLATS = {"prize": [0, 1, 1, 1], "coords": [(0, 0), (5, 0), (5, 0), (0, 0)], "service": [0, 2, 2, 2]}
PARKING = Handling(extra={2: 1}, setup={1: 10, 2: 10, 3: 10}, sites=[[1, 2], [0, 3]])


def plan_of(route, windows=None, **terms):
    fleet = Fleet(Instance(**FLATS, windows=windows), vehicles=[Vehicle(handling=PARKING, **terms)])
    return Plan.from_routes(fleet, [route])


@pytest.mark.parametrize(
    ("route", "lengths"), [([3, 1, 2], [2, 12, 3]), ([2, 1, 3], [13, 2, 12]), ([1, 3, 2], [12, 12, 13])]
)
def test_a_set_up_is_spared_after_a_node_at_the_same_site(route, lengths):
    plan = plan_of(route, costs=Costs(per_setup=0.5))
    assert [visit.leave - visit.start for visit in plan.timetables[0].visits] == lengths
    assert plan.costs == {"visits": (sum(lengths) - 7) / 2}


def test_a_window_bounds_the_start_of_the_set_up_and_no_break_interrupts_it():
    assert plan_of([1], [None, (5, 5), None, None], max_travel=10).timetables[0].finish == 22
    with pytest.raises(ValueError, match="break"):
        plan_of([1], [None, (5, 5), None, None], breaks=[Break((10, 12), 1)])


def test_a_stop_that_fits_only_after_another_at_its_site_is_reachable():
    handling = Handling(setup={2: 10, 3: 50}, sites=[[1, 2]])
    fleet = Fleet(Instance(**FLATS), vehicles=[Vehicle(shift=(0, 14), handling=handling)])
    assert fleet.reachable.tolist() == [False, True, True, False]


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"extra": {1: -1}}, r"extra\[1\] must be at least 0"),
        ({"setup": [1, 2]}, "setup must be a dict"),
        ({"sites": [1, 2]}, r"sites\[0\]"),
        ({"sites": [[1, 2], [2, 3]]}, "in two of them"),
        ({"setup": {9: 1}}, r"a node of vehicles\[0\].handling must be at most 3"),
        ({"extra": {0: 1}}, "is a depot"),
    ],
)
def test_errors(terms, cause):
    with pytest.raises(ValueError, match=cause):
        Fleet(Instance(**FLATS), vehicles=[Vehicle(handling=Handling(**terms))])
