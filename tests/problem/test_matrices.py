import numpy as np
import pytest

from pymoo_toptw import Costs, Instance, TOPTWProblem, Traffic, Vehicle
from pymoo_toptw.model import LazyDistances
from pymoo_toptw.problem import encoding_of

TRAVEL = np.array([[0, 2, 4], [2, 0, np.inf], [4, 6, 0]])


def prepared(van, **arguments):
    problem = TOPTWProblem(Instance(prize=[0, 50, 50], travel=TRAVEL, **arguments), vehicles=[van])
    arrays = encoding_of(problem).arrays
    return arrays.vehicles[0], arrays.ticks_per_unit


def test_a_distance_in_proportion_to_travel_needs_no_second_matrix():
    van = Vehicle(speed_factor=2, max_distance=30, costs=Costs(per_distance=0.5, per_travel=1))
    vehicle, ticks = prepared(van, distance=3 * TRAVEL)
    assert vehicle.distances is None
    assert (vehicle.terms.max_travel, vehicle.rates.per_travel) == (5, 4 * ticks)


@pytest.mark.parametrize(
    "arguments",
    [{"distance": np.ones((3, 3))}, {"traffic": Traffic([0, 5], [1, 0.5])}],
    ids=["own", "traffic"],
)
def test_any_other_distance_is_looked_up(arguments):
    vehicle, ticks = prepared(Vehicle(costs=Costs(per_distance=0.5)), **arguments)
    assert vehicle.distances is not None
    assert (vehicle.rates.per_distance, vehicle.rates.per_travel) == (0.5 * ticks, 0)


def test_distances_that_nothing_counts_are_never_built():
    asked = []

    def between(origins, targets):
        asked.append(np.broadcast(origins, targets).size)
        return np.ones(np.broadcast(origins, targets).shape)

    prepared(Vehicle(costs=Costs(fixed=1)), distance=LazyDistances(3, between))
    assert max(asked, default=0) < 9
