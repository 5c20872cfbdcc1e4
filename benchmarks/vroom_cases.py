"""Generated requests to VROOM, with their own matrices: a town of 30 by 30 km, and a day of nine hours."""

import math
from typing import Any

import numpy as np

Json = dict[str, Any]
FAMILIES = {
    "jobs": set(),
    "jobs-windows": {"windows"},
    "jobs-priorities": {"priorities", "returns"},
    "shipments": {"shipments"},
    "shipments-windows": {"shipments", "windows"},
    "technicians": {"windows", "skills", "priorities", "breaks", "homes"},
    "costs": {"windows", "costs", "limits"},
    "everything": {
        *("windows", "skills", "priorities", "breaks", "homes", "costs", "limits"),
        *("some shipments", "returns", "dimensions", "profiles", "setups"),
    },
    "capacity-only": {"no shifts"},
    "shared-locations": {"windows", "some shipments", "setups", "sites"},
}
TASKS_PER_VEHICLE = {"ample": 11, "short": 36}  # A vehicle can serve about 20.
OPENS, CLOSES = 1_780_041_600, 1_780_074_000  # 29 May 2026, from 8:00 to 17:00 in UTC.
HOUR = 3600


def generate_request(family: str, tasks: int, fleet: str, seed: int) -> Json:
    """Return a request with so many tasks. `fleet` is a key of `TASKS_PER_VEHICLE`."""
    features = FAMILIES[family]
    rng = np.random.default_rng([seed, tasks, list(FAMILIES).index(family)])
    count = math.ceil(tasks / TASKS_PER_VEHICLE[fleet])
    depots = count if "homes" in features else 1
    shipments = tasks // 2 if "shipments" in features else tasks // 6 * ("some shipments" in features)
    rows = rng.integers(tasks // 3, size=tasks).tolist() if "sites" in features else range(tasks)
    steps = [_step(rng, k + 1, depots + row, features) for k, row in enumerate(rows)]
    return {
        "vehicles": [_vehicle(rng, k, k % depots, features) for k in range(count)],
        "jobs": [_job(rng, step, features) for step in steps[2 * shipments :]],
        "shipments": [_shipment(rng, *steps[2 * k : 2 * k + 2], features) for k in range(shipments)],
        "matrices": _matrices(rng, depots, tasks, features),
    }


def _matrices(rng: np.random.Generator, depots: int, tasks: int, features: set[str]) -> Json:
    """Half of the tasks lie in clusters. Each place adds a detour that differs by direction."""
    centres = rng.uniform(3, 27, (6, 2))
    clustered = centres[rng.integers(6, size=tasks)] + rng.normal(0, 1.5, (tasks, 2))
    points = np.where(rng.random((tasks, 1)) < 0.5, clustered, rng.uniform(0, 30, (tasks, 2)))
    points = np.vstack([rng.uniform(8, 22, (depots, 2)), points])
    leaving, arriving = rng.uniform(0, 0.3, (2, len(points)))
    km = 1.3 * np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1, 1.05, (len(points),) * 2)
    km += leaving[:, None] + arriving
    np.fill_diagonal(km, 0)
    hours = {"car": km**0.85 / 25} | ({"truck": km**0.9 / 22} if "profiles" in features else {})
    return {
        name: {"durations": _whole(HOUR * times), "distances": _whole(1000 * km)}
        for name, times in hours.items()
    }


def _whole(values: np.ndarray) -> Any:
    return np.rint(values).astype(int).tolist()


def _step(rng: np.random.Generator, number: int, row: int, features: set[str]) -> Json:
    step: Json = {"id": number, "location_index": row, "service": 60 * int(rng.integers(5, 21))}
    if "windows" in features and rng.random() < 0.8:
        width = HOUR * int(rng.integers(1, 4))
        opens = OPENS + 900 * int(rng.integers((CLOSES - OPENS - width) // 900))
        step["time_windows"] = [[opens, opens + width]]
    if "setups" in features:
        step["setup"] = 60 * int(rng.integers(4))
    return step


def _amounts(rng: np.random.Generator, most: int, features: set[str]) -> list[int]:
    return rng.integers(1, most + 1, 1 + ("dimensions" in features)).tolist()


def _order(rng: np.random.Generator, features: set[str]) -> Json:
    """Return the keys that jobs and shipments share."""
    keys: Json = {}
    if "skills" in features and rng.random() < 0.6:
        keys["skills"] = [int(rng.integers(1, 5))]
    if "priorities" in features:
        keys["priority"] = int(rng.choice([0, 0, 0, 1, 2, 5, 10, 50, 100]))
    return keys


def _job(rng: np.random.Generator, step: Json, features: set[str]) -> Json:
    side = "pickup" if "returns" in features and rng.random() < 0.3 else "delivery"
    return step | {side: _amounts(rng, 9, features)} | _order(rng, features)


def _shipment(rng: np.random.Generator, first: Json, second: Json, features: set[str]) -> Json:
    pickup, delivery = sorted((first, second), key=lambda step: step.get("time_windows", [[0]])[0])
    ends = {"pickup": pickup, "delivery": delivery}
    return ends | {"amount": _amounts(rng, 45, features)} | _order(rng, features)


def _vehicle(rng: np.random.Generator, k: int, depot: int, features: set[str]) -> Json:
    is_large = "costs" in features and k % 2 == 1
    vehicle: Json = {
        "id": k + 1,
        "start_index": depot,
        "end_index": depot,
        "capacity": [150 if is_large else 100] * (1 + ("dimensions" in features)),
        "time_window": [OPENS, CLOSES],
    }
    if "no shifts" in features:
        del vehicle["time_window"]
    if "skills" in features:
        vehicle["skills"] = sorted({k % 4 + 1, *rng.integers(1, 5, 2).tolist()})
    if "breaks" in features:
        lunch = [[OPENS + 3 * HOUR, OPENS + 4 * HOUR], [OPENS + 5 * HOUR, OPENS + 11 * HOUR // 2]]
        vehicle["breaks"] = [{"id": 1, "service": 1800, "time_windows": lunch[: 1 + ("setups" in features)]}]
    if "costs" in features:
        vehicle["costs"] = (
            {"fixed": 9000, "per_hour": 3000, "per_km": 55, "per_task_hour": 3000}
            if is_large
            else {"fixed": 6000, "per_hour": 2400, "per_km": 30, "per_task_hour": 2400}
        )
    if "limits" in features:
        vehicle |= {"max_tasks": 24, "max_travel_time": 5 * HOUR} if is_large else {"max_distance": 160_000}
    if "profiles" in features:
        vehicle |= {"profile": "truck"} if is_large else {"speed_factor": 1.1}
    return vehicle
