import math

import pandas as pd
import pytest

from pymoo_toptw import Instance, Pair, Plan, Reload, Vehicle
from pymoo_toptw.model import Fleet

DEMAND = [(0, 0), (4, 1), (1, 3), (0, 0), (0, 0)]
RETURNS = [(0, 0), (0, 2), (1, 0), (0, 0), (0, 0)]


def plan(routes, capacity, reload=None, limits=None, **data):
    data = {"demand": DEMAND, "returns": RETURNS, "pairs": [Pair(3, 4, load=(2, 2))]} | data
    instance = Instance(prize=[0, 1, 1, 1, 1], coords=[(k, 0) for k in range(5)], **data)
    fleet = Fleet(instance, vehicles=[Vehicle(capacity=capacity, reload=reload)], limits=limits)
    return Plan.from_routes(fleet, routes)


def test_the_loads_in_two_dimensions_worked_out_by_hand():
    made = plan([[1, 3, 0, 2, 4]], (4, 5), Reload(0))
    (day,) = made.timetables
    assert (day.load, day.start_load) == ((5, 4), (4, 1))
    assert [visit.load for visit in day.visits] == [(0, 2), (2, 4), (3, 5), (3, 2), (1, 0)]
    assert [(entry.resource, entry.used, entry.limit) for entry in made.usage] == [
        ("demand[0]", 4, 4),
        ("demand[1]", 5, 5),
    ]
    again = Plan.from_json(made.to_json())
    assert again == made
    assert again.timetables[0].visits[0].load == (0, 2)


def test_one_dimension_alone_can_be_overloaded():
    with pytest.raises(ValueError, match="carries 5 after stop 1, over its capacity of 4 in dimension 1"):
        plan([[1, 2]], (math.inf, 4))
    assert plan([[]], (9, 2)).reasons[2] == "too heavy"


def test_rows_of_one_are_plain_numbers_and_a_data_frame_is_rows():
    made = plan([[1]], [9], demand=[[0], [4], [1], [0], [0]], returns=None, pairs=[Pair(3, 4, [2])])
    assert made.timetables[0].start_load == 4
    frame = pd.DataFrame(DEMAND, columns=["kg", "litres"])
    assert plan([[1]], None, demand=frame, returns=None, pairs=[Pair(3, 4)]).timetables[0].load == (4, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"capacity": 9}, "route 1: capacity has 1 dimension, but the instance's loads have 2"),
        ({"capacity": ()}, "capacity is empty"),
        ({"capacity": (1, -1)}, r"capacity\[1\] must be at least 0"),
        ({"capacity": (9, 1)}, r"is \(2, 2\), above every capacity"),
        ({"returns": [0] * 5}, "returns has 1 dimension, but demand has 2"),
        ({"pairs": [Pair(3, 4, (1, 1, 1))]}, r"pairs\[0\].load has 3 dimensions, but demand has 2"),
        ({"demand": [*DEMAND[:4], (1,)]}, r"demand must hold numbers in the shape \(5, 2\)"),
        ({"demand": [()] * 5}, r"demand must have the shape \(5, 1\)"),
        ({"limits": {"demand": 5}}, "limits 'demand', which has several dimensions"),
    ],
)
def test_amounts_that_do_not_match_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        plan([[]], **{"capacity": (9, 9)} | change)
