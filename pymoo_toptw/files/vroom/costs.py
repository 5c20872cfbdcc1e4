"""A request's costs, in so small a unit that no saving outweighs a task."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...model import Costs, LazyDistances, Profile, Vehicle
from ...model.checks import Floats
from .request import FleetEntry, Rates, Request
from .task_times import TaskTimes


def has_costs(request: Request) -> bool:
    """With the default rates the cost is the travel time, which breaks ties of prize anyway."""
    return any(vehicle.rates != Rates() for vehicle in request.vehicles)


def vehicle_costs(entry: FleetEntry, request: Request, times: TaskTimes) -> Costs:
    """Return the costs in the request's unit. A matrix of costs stands in the place of the distances."""
    rates, has_matrix = entry.rates, request.matrices[entry.profile].costs is not None
    per_minute, resting = rates.per_task_hour / 60, sum(rest.service for rest in entry.breaks) / 60
    return Costs(
        fixed=rates.fixed + per_minute * resting,  # VROOM counts breaks as task time.
        per_distance=1 if has_matrix else rates.per_km,
        per_travel=rates.per_hour / 60,
        per_visit={node: per_minute * minutes for node, minutes in times.always(entry.type)}
        if per_minute
        else {},
        per_setup=per_minute * bool(times.handling[entry.type].setup),
    )


def in_small_unit(fleet: Sequence[Vehicle], ways: Mapping[str | None, Profile]) -> tuple[list[Vehicle], int]:
    """Divide the costs so that every plan costs less than a prize of 1. Also return the divisor."""
    unit = 10 ** math.ceil(math.log10(_most_cost(fleet, ways) + 1))
    return [replace(vehicle, costs=_divided(vehicle.costs, unit)) for vehicle in fleet], unit


def _divided(costs: Costs, unit: float) -> Costs:
    return Costs(
        fixed=costs.fixed / unit,
        per_distance=costs.per_distance / unit,
        per_travel=costs.per_travel / unit,
        per_visit={node: cost / unit for node, cost in costs.per_visit.items()},
        per_setup=costs.per_setup / unit,
    )


def _most_cost(fleet: Sequence[Vehicle], ways: Mapping[str | None, Profile]) -> float:
    """Bound the cost of any plan: each node is reached by its dearest leg, and by the dearest vehicle."""
    paid = {vehicle.profile for vehicle in fleet if vehicle.costs.per_distance}
    times = {name: _longest_legs(way.travel) for name, way in ways.items()}
    distances = {name: _longest_legs(ways[name].distance) for name in paid}
    to_nodes, to_ends = np.zeros(1), 0.0
    for vehicle in fleet:
        costs = vehicle.costs
        dearest = costs.per_travel / vehicle.speed_factor * times[vehicle.profile]
        dearest += costs.per_distance * distances.get(vehicle.profile, 0)
        to_ends += costs.fixed + dearest.max()
        dearest += costs.of_visits(len(dearest)) + costs.per_setup * max(vehicle.handling.times, default=0)
        to_nodes = np.maximum(to_nodes, dearest)
    return to_ends + float(to_nodes.sum())


def _longest_legs(legs: Floats | LazyDistances | None) -> Floats:
    """Return the longest usable leg to each node."""
    matrix = np.asarray(legs.matrix if isinstance(legs, LazyDistances) else legs)
    return matrix.max(axis=0, where=np.isfinite(matrix), initial=0)
