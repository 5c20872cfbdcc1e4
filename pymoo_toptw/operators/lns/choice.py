"""Which search keeps which rule, and which of those suits a problem's shape."""

import math
from collections.abc import Set
from enum import Enum
from typing import NamedTuple

import numpy as np

from ...model.checks import Floats, Mask
from ...model.rules import RULES
from ...problem import Encoding
from ...problem.arrays import Arrays
from ...problem.vehicles import PreparedVehicle
from .elastic import ElasticAnnealing
from .jobs import Annealing
from .on_time import OnTimeFirst
from .windows import WindowAnnealing


class Search(Enum):
    FEASIBLE = "the search with windows, through feasible plans only"
    TIME_WARP = "the search with windows, with time warp"
    ELASTIC = "the elastic search"


_KEPT_BY_ALL = {"windows", "skills", "load", "limits", "travel", "profiles", "distance", "costs", "groups"}
# A search is only chosen if it keeps all the rules of a problem. The first takes the exact verdict of the
# kernels' rules on every change, as ACS and the guided search do, so it keeps any rule that they have.
KEEPS = {
    Search.FEASIBLE: {rule.name for rule in RULES},
    Search.TIME_WARP: _KEPT_BY_ALL | {"returns", "reloads", "traffic"},
    Search.ELASTIC: _KEPT_BY_ALL | {"breaks", "duration"},
}

# The elastic search is tried where so many stops could fit into the only route, or into each of several.
LONG_ROUTE = 12
LONG_FLEET_ROUTE = 30
# At most this share of the stops may have narrow windows: be closed for more than a brief share of the shift.
SOME_WINDOWS = 0.15
BRIEF = 0.02
# On a single long route with at most this share of narrow windows, the search with windows is not even tried.
FEW_WINDOWS = 0.02
# Routes may be reversed if the legs between near stops differ by direction by at most this share.
MAX_ASYMMETRY = 0.15


class Shape(NamedTuple):
    """What the searches need to know of a problem's structure.

    Attributes:
        visits: An estimate of the stops of a good plan.
        windows: Whether any window can bind.
        narrow_windows: The share of the stops that are closed for more than a brief part of the shift.
        several_windows: Whether most stops have several windows within one shift.
        reversible: Whether a part of a route takes about as long backwards.
    """

    visits: int
    windows: bool
    narrow_windows: float
    several_windows: bool
    reversible: bool


def able_searches(encoding: Encoding, without: Set[str] = frozenset()) -> set[Search]:
    """The searches that keep a problem's rules in the forms that it has. Those in `without` do not count."""
    arrays = encoding.arrays
    able = {search for search, rules in KEEPS.items() if encoding.fleet.rules - without <= rules}
    # Under traffic, time warp does not tell how far a route is from its limit on travel.
    if any(vehicle.flags.needs_trial for vehicle in arrays.vehicles):
        able.discard(Search.TIME_WARP)
    # Links store no details, such as a distance of its own or a duration, and no value stands for `at_least`.
    if any(vehicle.flags.has_details for vehicle in arrays.vehicles) or arrays.relations.needed_by_groups:
        able.discard(Search.ELASTIC)
    # A stop has one value there, whichever vehicle visits it.
    if any(terms.costs.per_visit for terms in encoding.fleet.kinds):
        able.discard(Search.ELASTIC)
    return able


def suitable_searches(encoding: Encoding, shape: Shape) -> list[Search]:
    """The searches that may be the best for a problem: one, or two that the caller should race.

    The elastic search has 2-opt and edge assembly, which pay on long routes. The search with windows has
    tail swaps and set packing, which better settle which route takes which region, and is exact on windows.
    """
    able = able_searches(encoding)
    windows = Search.TIME_WARP if _suits_time_warp(encoding, shape) else Search.FEASIBLE
    m = len(encoding.fleet)
    long_routes = shape.visits >= (LONG_ROUTE if m == 1 else m * LONG_FLEET_ROUTE)
    if not (Search.ELASTIC in able and long_routes and shape.narrow_windows <= SOME_WINDOWS):
        return [windows]
    # The soft form of breaks and duration is not exact, so with those the elastic search is never alone.
    is_plain = m == 1 and shape.narrow_windows <= FEW_WINDOWS and Search.TIME_WARP in able
    return [Search.ELASTIC] if is_plain else [windows, Search.ELASTIC]


def annealing_for(encoding: Encoding, shape: Shape, search: Search) -> Annealing:
    if search is Search.ELASTIC:
        return ElasticAnnealing(encoding, shape.windows, shape.reversible)
    reversible = shape.reversible * (1 - shape.narrow_windows)
    if "lateness" in encoding.fleet.rules and _suits_time_warp(encoding, shape, without={"lateness"}):
        return OnTimeFirst(encoding, False, reversible)
    return WindowAnnealing(encoding, search is Search.TIME_WARP, reversible)


def _suits_time_warp(encoding: Encoding, shape: Shape, without: Set[str] = frozenset()) -> bool:
    """The time warp of a change is only an estimate at a stop with several windows."""
    return Search.TIME_WARP in able_searches(encoding, without) and not shape.several_windows


def shape_of(arrays: Arrays) -> Shape:
    if not len(arrays.stops):
        return Shape(0, False, 0, False, False)
    m, work = len(arrays.kind), max(vehicle.max_work for vehicle in arrays.vehicles)
    per_route = min(len(arrays.stops) / m, arrays.max_visits, work / arrays.visit_time)
    one_per_view = {vehicle.view: vehicle for vehicle in arrays.vehicles}.values()
    binds, narrow, split = np.hstack([_windows(arrays, each) for each in one_per_view]).mean(axis=1).tolist()
    return Shape(
        math.ceil(per_route * m), binds > 0, narrow, split > 0.5, _asymmetry(arrays) <= MAX_ASYMMETRY
    )


def _windows(arrays: Arrays, vehicle: PreparedVehicle) -> Mask:
    """For each stop that a vehicle may serve, whether its hours can bind, are narrow, and are split."""
    first, end = arrays.views[vehicle.view][:, arrays.stops]
    stops, first, end = arrays.stops[first < end], first[first < end], end[first < end]
    opens, closes = arrays.windows[first].T
    earliest = vehicle.departs + vehicle.time_factor * _usable(
        vehicle.travel.rows[vehicle.terms.start, stops]
    )
    way_home = vehicle.time_factor * _usable(vehicle.travel.columns[vehicle.end, stops])
    latest = min(vehicle.terms.last_arrival, 1e300) - way_home - arrays.service[stops]
    closed = np.maximum(opens - earliest, latest - closes)
    brief, split = min(BRIEF * vehicle.max_work, arrays.visit_time * len(stops)), end - first > 1
    return np.array([(closed > 0) | split, (closed > brief) | split, split])


def _usable(legs: Floats) -> Floats:
    return np.where(legs < math.inf, legs, 0)


def _asymmetry(arrays: Arrays) -> float:
    """The difference between the two directions of the legs between near stops, as a share of their sum."""
    if arrays.travel is arrays.travel_to:
        return 0.0
    near = arrays.neighbours[arrays.stops, :6]
    there, back = (
        np.minimum(matrix[arrays.stops[:, None], near], arrays.max_route_travel)
        for matrix in (arrays.travel, arrays.travel_to)
    )
    return float(np.abs(there - back).sum() / max((there + back).sum(), 1e-300))
