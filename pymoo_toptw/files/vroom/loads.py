"""A request's amounts as the model's loads and resources."""

from dataclasses import replace
from typing import Any

from ...model import Pair, Vehicle
from ..contents import Contents
from .request import Amounts, FleetEntry, Request

TASKS = "stops"  # The resource that `max_tasks` limits.


def add_loads(contents: Contents, request: Request) -> None:
    """Give the stops their loads and pairs, and the vehicles their capacities."""
    n, uses = len(contents.names), dict[str, list[float]]()
    demand, returns, pairs = [request.padded(())] * n, [request.padded(())] * n, []
    for node, task in request.task_nodes():
        # The model refuses a pair that no vehicle can carry. As two jobs, it is left out as too heavy.
        if task.type == "job" or not _fits_a_vehicle(task.pickup or task.delivery, request):
            demand[node], returns[node] = request.padded(task.delivery), request.padded(task.pickup)
        elif task.type == "pickup":
            pairs.append((node, request.padded(task.pickup)))
    if any(vehicle.max_tasks is not None for vehicle in request.vehicles):
        uses[TASKS] = [1.0] * n
    # Without pickups a vehicle is fullest when it leaves, so each dimension is a resource with a limit.
    only_deliveries = not any(any(task.pickup) for task in request.tasks)
    if only_deliveries:
        uses |= {_resource(k): list(amounts) for k, amounts in enumerate(zip(*demand, strict=True))}
        contents.pairs = [Pair(node, node + 1) for node, _ in pairs]
    else:
        contents.demand, contents.returns = list(map(_load, demand)), list(map(_load, returns))
        contents.pairs = [Pair(node, node + 1, _load(load)) for node, load in pairs]
    contents.uses = uses
    contents.vehicles = [
        _with_limits(vehicle, entry, only_deliveries)
        for vehicle, entry in zip(contents.vehicles, request.vehicles, strict=True)
    ]


def _with_limits(vehicle: Vehicle, entry: FleetEntry, only_deliveries: bool) -> Vehicle:
    limits = {} if entry.max_tasks is None else {TASKS: entry.max_tasks}
    if only_deliveries:
        return replace(vehicle, limits=limits | {_resource(k): most for k, most in enumerate(entry.capacity)})
    return replace(vehicle, limits=limits, capacity=_load(entry.capacity) if entry.capacity else None)


def _fits_a_vehicle(amounts: Amounts, request: Request) -> bool:
    return any(
        all(amount <= most for amount, most in zip(amounts, vehicle.capacity, strict=False))
        for vehicle in request.vehicles
    )


def _resource(dimension: int) -> str:
    return f"amount {dimension + 1}"


def _load(amounts: Amounts) -> Any:
    return amounts[0] if len(amounts) == 1 else amounts
