"""Check a reply against its request, by VROOM's documentation. It shares no code with the package.

The request must have its own matrices. A broken rule, or a number that does not add up, fails an assertion.
"""

import math
from collections import Counter
from typing import Any

Json = dict[str, Any]
TASKS = ("job", "pickup", "delivery")
ALWAYS = [[0, math.inf]]


def goals(reply: Json) -> tuple[int, int, int]:
    """Return VROOM's goals in their order, such that lower is better."""
    summary = reply["summary"]
    return -summary["priority"], summary["unassigned"], summary["cost"]


def judge(request: Json, reply: Json) -> None:
    tasks, vehicles = _tasks(request), {vehicle["id"]: vehicle for vehicle in request["vehicles"]}
    routes, summary = reply["routes"], reply["summary"]
    steps = [step for route in routes for step in route["steps"] if step["type"] in TASKS]
    assert reply["code"] == 0
    assert Counter(map(_key, [*steps, *reply["unassigned"]])) == Counter(tasks.keys())
    assert len({route["vehicle"] for route in routes}) == len(routes) == summary["routes"]
    assert (summary["unassigned"], summary["violations"]) == (len(reply["unassigned"]), [])
    for key in ("cost", "setup", "service", "duration", "waiting_time", "priority", "distance"):
        assert summary.get(key, 0) == sum(route.get(key, 0) for route in routes), key
    for route in routes:
        vehicle = vehicles[route["vehicle"]]
        matrices = request.get("matrices", {"car": {"durations": request.get("matrix")}})
        _check_tasks(route, vehicle, tasks)
        _check_loads(route, vehicle, tasks)
        _check_times(route, vehicle, tasks)
        _check_legs(route, vehicle, matrices[vehicle.get("profile", "car")])


def _key(step: Json) -> tuple[str, int]:
    return step["type"], step["id"]


def _tasks(request: Json) -> dict[tuple[str, int], Json]:
    tasks = {("job", job["id"]): {"delivery": job.get("amount", [])} | job for job in request.get("jobs", ())}
    for shipment in request.get("shipments", ()):
        shared = {"skills": shipment.get("skills", []), "priority": shipment.get("priority", 0)}
        for side in ("pickup", "delivery"):
            own = {side: shipment.get("amount", []), "shipment": shipment["pickup"]["id"]}
            tasks[side, shipment[side]["id"]] = shipment[side] | shared | own
    return tasks


def _check_tasks(route: Json, vehicle: Json, tasks: dict[tuple[str, int], Json]) -> None:
    steps, aboard = route["steps"], set()
    visits = [step for step in steps if step["type"] in TASKS]
    assert (steps[0]["type"], steps[-1]["type"]) == ("start", "end")
    assert 0 < len(visits) <= vehicle.get("max_tasks", math.inf)
    assert steps[0]["location_index"] == vehicle.get("start_index", visits[0]["location_index"])
    assert steps[-1]["location_index"] == vehicle.get("end_index", visits[-1]["location_index"])
    assert route["priority"] == sum(tasks[_key(step)].get("priority", 0) for step in visits)
    place, kind = vehicle.get("start_index"), vehicle.get("type")
    for step in visits:
        task = tasks[_key(step)]
        setup, service = (
            task.get(f"{k}_per_type", {}).get(kind, task.get(k, 0)) for k in ("setup", "service")
        )
        assert (step["setup"], step["service"]) == (setup * (place != task["location_index"]), service), step
        assert set(task.get("skills", ())) <= set(vehicle.get("skills", ())), step
        assert step["location_index"] == (place := task["location_index"])
        if step["type"] != "job":
            assert (task["shipment"] in aboard) == (step["type"] == "delivery"), step
            aboard ^= {task["shipment"]}
    assert not aboard


def _check_loads(route: Json, vehicle: Json, tasks: dict[tuple[str, int], Json]) -> None:
    for k, capacity in enumerate(vehicle.get("capacity", ())):

        def amount(step: Json, side: str, k: int = k) -> int:
            amounts = tasks[_key(step)].get(side) if step["type"] in TASKS else None
            return amounts[k] if amounts else 0

        load = sum(amount(step, "delivery") for step in route["steps"] if step["type"] == "job")
        for step in route["steps"]:
            load += amount(step, "pickup") - amount(step, "delivery")
            assert step["load"][k] == load <= capacity, step
        for side in ("pickup", "delivery"):
            assert route[side][k] == sum(amount(step, side) for step in route["steps"])


def _check_times(route: Json, vehicle: Json, tasks: dict[tuple[str, int], Json]) -> None:
    steps, breaks = route["steps"], {("break", rest["id"]): rest for rest in vehicle.get("breaks", ())}
    assert Counter(_key(step) for step in steps if step["type"] == "break") == Counter(breaks.keys())
    opens, closes = vehicle.get("time_window", ALWAYS[0])
    assert opens <= steps[0]["arrival"] <= steps[-1]["arrival"] <= closes
    clock, driven = steps[0]["arrival"], 0
    for step in steps:
        numbers = [step[key] for key in ("arrival", "duration", "waiting_time", "setup", "service")]
        assert all(type(number) is int and number >= 0 for number in numbers), step
        assert step["arrival"] - clock == step["duration"] - driven >= 0, step
        start, stated = step["arrival"] + step["waiting_time"], {}
        if "id" in step:
            stated = breaks[_key(step)] if step["type"] == "break" else tasks[_key(step)]
        assert any(a <= start <= b for a, b in stated.get("time_windows", ALWAYS)), step
        assert step["type"] != "break" or step["service"] == stated.get("service", 0), step
        clock, driven = start + step["setup"] + step["service"], step["duration"]
    assert route["duration"] == driven
    for key in ("setup", "service", "waiting_time"):
        assert route[key] == sum(step[key] for step in steps), key


def _check_legs(route: Json, vehicle: Json, matrices: Json) -> None:
    """With a speed factor, each leg may be off by the second that is cut from its times."""
    steps = [step for step in route["steps"] if step["type"] != "break"]
    ends = range("start_index" not in vehicle, len(steps) - 1 - ("end_index" not in vehicle))
    factor = math.floor(100 / vehicle.get("speed_factor", 1) + 0.5)  # In hundredths.
    sums = Counter[str]()
    for k in range(len(steps) - 1):
        here, there = steps[k]["location_index"], steps[k + 1]["location_index"]
        leg = {name: matrix[here][there] * (k in ends) for name, matrix in matrices.items()}
        assert abs(100 * (steps[k + 1]["duration"] - steps[k]["duration"]) - factor * leg["durations"]) < 100
        sums.update(leg)
        if "distances" in leg and "distance" in route:
            assert steps[k + 1]["distance"] == sums["distances"]
    assert factor * sums["durations"] <= 100 * vehicle.get("max_travel_time", math.inf)
    assert sums["distances"] <= vehicle.get("max_distance", math.inf)
    rates = {"fixed": 0, "per_hour": 3600, "per_km": 0, "per_task_hour": 0} | vehicle.get("costs", {})
    travel = rates["per_hour"] * route["duration"] / 3600 + rates["per_km"] * sums["distances"] / 1000
    cost = rates["fixed"] + rates["per_task_hour"] * (route["setup"] + route["service"]) / 3600
    assert abs(route["cost"] - cost - (sums["costs"] if "costs" in matrices else travel)) < 3
