"""The model for VROOM, through pyvroom. It serves as many tasks as it can, and then travels least."""

import datetime
from typing import Any

import numpy as np
from peer_model import Model, Routes

EXPLORATION_LEVEL = 5  # This is its deepest search.
LARGEST = 2**32 - 1  # VROOM's times, and its bound on a plan's cost, must not exceed this.


def solve_vroom(model: Model, seconds: float, seed: int) -> Routes:
    """VROOM's deepest search on one thread. It is deterministic, and often ends before the time limit."""
    import vroom

    model.check_rules("VROOM", "pairs")
    if 2 * len(model.pairs) != len(model.customers) or len(set(model.prize[model.customers])) > 1:
        raise ValueError("the model for VROOM has only pairs, all of one prize")
    model = _coarser(model)

    def step(node: int) -> Any:
        hours = [vroom.TimeWindow(int(model.opens[node]), int(model.closes[node]))]
        return vroom.ShipmentStep(node, node, default_service=int(model.service[node]), time_windows=hours)

    problem = vroom.Input()
    problem.set_durations_matrix("car", model.travel)
    shift = vroom.TimeWindow(model.shift[0] + int(model.service[model.start]), model.shift[1])
    for vehicle in range(model.m):
        capacity = [model.capacity or 0]
        problem.add_vehicle(
            vroom.Vehicle(vehicle, model.start, model.end, capacity=capacity, time_window=shift)
        )
    for pickup, delivery, load in model.pairs:
        problem.add_shipment(step(pickup), step(delivery), vroom.Amount([load]))
    steps = problem.solve(EXPLORATION_LEVEL, nb_threads=1, timeout=datetime.timedelta(seconds=seconds)).routes
    routes: Routes = [[] for _ in range(model.m)]
    for task in steps[steps["type"].isin(["pickup", "delivery"])].itertuples():
        routes[task.vehicle_id].append(int(task.id))
    return routes


def _coarser(model: Model) -> Model:
    """Divide the times by the least power of ten that VROOM can hold, and round so that no route is late."""
    longest = max((len(model.travel) + 2 * model.m) * model.travel.max(), model.shift[1])
    factor = 10 ** max(0, int(np.ceil(np.log10(longest / LARGEST))))

    def up(ticks: Any) -> Any:
        return -(-ticks // factor)

    return model._replace(
        shift=(up(model.shift[0]), model.shift[1] // factor),
        travel=up(model.travel),
        service=up(model.service),
        opens=up(model.opens),
        closes=model.closes // factor,
    )
