"""A request as the stops and the vehicles of a file. travel.py adds what depends on the matrices."""

import json
import math
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np

from ...model import Break, Costs, Vehicle
from ...model.checks import Floats
from ..contents import Contents
from ..messages import option_error, prefix_errors, short_list
from ..options import Options
from ..tables.vehicle_specs import PER_ROUTE
from ..tables.vehicles import vehicles
from ..values.clock import DAY
from ..values.terms import VehicleSpec
from .costs import has_costs, vehicle_costs
from .keys import KEYS
from .loads import add_loads
from .parsing import is_on_earth, parse_request
from .request import FleetEntry, Request, Task
from .task_times import TaskTimes
from .time_axis import TimeAxis, time_axis

NO_START = "Anywhere"
_COST_OPTIONS = ("fixed_cost", "cost_per_km", "cost_per_hour", "cost_per_driving_hour", "overtime")
# These options of `load` change the tasks, the vehicles or the rules of a request.
_RULE_OPTIONS = (
    *PER_ROUTE,
    *("fleet", "days", "breaks", "limits", "overtime", "reloads", "late", "traffic", "finish_by_close"),
    *("customers", "skip_faulty_rows"),
)


def request_contents(data: Any, options: Options) -> Contents:
    """Read the JSON of a request. As in VROOM, priority counts first, and then the number of tasks."""
    notes: list[str] = []
    warnings: list[str] = []
    request = parse_request(data, options, notes, warnings)
    request.own_rules.extend(_own_rules(options))
    tasks, depots, axis = request.tasks, _depot_names(request), time_axis(request)
    # One more point of priority outweighs all tasks but one, and a plan that gains it has at least one.
    notes.append(f"VROOM's request: a task is worth 1, and {len(tasks):,} more per point of priority.")
    notes += ["Its times are seconds since 1970, and are shown in UTC."] * bool(axis.date)

    def per_node(at_depots: Any, values: list[Any]) -> list[Any]:
        return [at_depots] * len(depots) + values

    (coords, geographic), times = _coords(request), TaskTimes(request)
    contents = Contents(
        names=depots + [_task_name(task) for task in tasks],
        ids=[str(node) for node in range(len(depots))] + [str(task.id) for task in tasks],
        stop_ids=per_node(None, [task.id for task in tasks]),
        rows=depots + [task.place for task in tasks],
        prize=per_node(0, [1 + len(tasks) * task.priority for task in tasks]),
        service=per_node(0, list(times.service.values())),
        windows=per_node(None, [task.windows and axis.windows(task.windows) for task in tasks]),
        skills=per_node((), [task.skills for task in tasks]),
        columns={key: per_node("", [_text(task, key) for task in tasks]) for key in _kept(request, options)},
        vehicles=[_vehicle(entry, request, axis, times, options) for entry in request.vehicles],
        coords=coords,
        geographic=geographic,
        clock=axis.clock,
        date=axis.date,
        minutes_per_unit=1,
        start_by_close=True,
        notes=notes,
        warnings=warnings,
        request=request,
    )
    add_loads(contents, request)
    return contents


def request_fleet(contents: Contents, options: Options) -> list[Vehicle]:
    """Build the vehicles. The options fill in what the request does not state, and `fleet` replaces them."""
    assert contents.request is not None
    if options.fleet_rows:
        if any(vehicle.handling for vehicle in contents.vehicles):
            raise option_error(
                "fleet", "fleet: the request's set-up times and times per type need its own vehicles"
            )
        contents.vehicles = [Vehicle()]
        return vehicles(contents, options)
    if has_costs(contents.request) and (given := [name for name in _COST_OPTIONS if getattr(options, name)]):
        raise option_error(given[0], f"{given[0]}: the request states its own costs")
    if options.depot or options.end or options.open_routes:
        contents.warn(
            "The request says where its routes start and end, so no option changes that.", "no_effect"
        )
    stated = list(zip(contents.request.vehicles, contents.vehicles, strict=True))
    rows = tuple(VehicleSpec(name=own.name, id=entry.id) for entry, own in stated)
    filled = vehicles(contents, replace(options, fleet_rows=rows))
    return [_with_stated(vehicle, *own, contents, options) for vehicle, own in zip(filled, cycle(stated))]


def _with_stated(
    vehicle: Vehicle, entry: FleetEntry, own: Vehicle, contents: Contents, options: Options
) -> Vehicle:
    """Put back the request's own terms where an option has replaced them, moved to the vehicle's day."""
    assert contents.request is not None
    midnight = DAY * ((vehicle.day or 1) - 1) * contents.clock
    terms: dict[str, Any] = {"start": own.start, "end": own.end, "limits": {**vehicle.limits, **own.limits}}
    for name in ("capacity", "max_travel", "max_distance"):
        if getattr(own, name) is not None:
            terms[name] = getattr(own, name)
    if own.costs and options.objective != "prize":
        terms["costs"] = own.costs
    if contents.request.matrices[entry.profile].durations is not None:
        terms["speed_factor"] = own.speed_factor
    if entry.stated_profile:
        terms["profile"] = entry.stated_profile
    if entry.window:
        terms["shift"] = _moved(own.shift, midnight)
    if own.breaks:
        terms["breaks"] = [Break(_moved(rest.windows, midnight), rest.duration) for rest in own.breaks]
    return replace(vehicle, **terms)


def _moved(windows: Any, minutes: float) -> Any:
    return np.add(windows, minutes).tolist()


def _vehicle(
    entry: FleetEntry, request: Request, axis: TimeAxis, times: TaskTimes, options: Options
) -> Vehicle:
    speed_factor = entry.speed_factor
    if request.matrices[entry.profile].durations is not None:
        # VROOM multiplies the times of a matrix by a whole number of hundredths.
        speed_factor = 100 / max(1, math.floor(100 / speed_factor + 0.5))
    with prefix_errors(entry.place):
        return Vehicle(
            name=entry.description.strip() or str(entry.id),
            start=request.depot_node(entry.start),
            end=entry.end and request.depot_node(entry.end),
            shift=axis.window(entry.window) if entry.window else None if options.days else (0, math.inf),
            breaks=[Break(axis.windows(rest.windows), rest.service / 60) for rest in entry.breaks],
            skills=entry.skills,
            speed_factor=speed_factor,
            max_travel=entry.max_travel_time and entry.max_travel_time / 60,
            max_distance=entry.max_distance and entry.max_distance / 1000,
            costs=vehicle_costs(entry, request, times) if has_costs(request) else Costs(),
            handling=times.handling[entry.type],
        )


def _own_rules(options: Options) -> list[str]:
    def is_stated(value: Any) -> bool:
        return bool(value) if isinstance(value, tuple | bool) else value is not None

    return [name for name in _RULE_OPTIONS if is_stated(getattr(options, name))]


def _depot_names(request: Request) -> list[str]:
    count = sum(depot is not None for depot in request.depots)
    names = ["Depot"] if count == 1 else [f"Depot {k}" for k in range(1, count + 1)]
    return names + [NO_START] * (None in request.depots)


def _task_name(task: Task) -> str:
    """A job, a pickup and a delivery may have the same id."""
    return task.description.strip() or (str(task.id) if task.type == "job" else f"{task.type} {task.id}")


def _coords(request: Request) -> tuple[Floats | None, bool]:
    """Return the positions if all nodes have one, and whether they can be longitudes and latitudes."""
    if any(location.position is None for location in request.locations):
        return None, False
    positions = np.array([location.position for location in request.locations])
    return positions, all(map(is_on_earth, request.locations))


def _kept(request: Request, options: Options) -> list[str]:
    """List the keys of tasks that the option `keep_columns` names."""
    keys = list(dict.fromkeys(str(key) for task in request.tasks for key in task.data))
    kept = []
    for name in options.keep_columns:
        if name != "*" and name not in keys:
            raise option_error(
                "keep_columns", f"keep_columns: no task has the key {name!r}, among {short_list(keys, 20)}"
            )
        kept += [key for key in keys if key not in KEYS["job"]] if name == "*" else [name]
    return kept


def _text(task: Task, key: str) -> str:
    value = task.data.get(key, "")
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
