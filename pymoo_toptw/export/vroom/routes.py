"""One route of a reply: its steps in whole seconds, its loads and its cost."""

import math
from collections.abc import Sequence
from itertools import pairwise
from operator import add, sub
from typing import Any, NamedTuple

from ...files.vroom.request import DriverBreak, FleetEntry, Location, Request, Task
from ...files.vroom.time_axis import time_axis
from ...model import Instance, Rest, Timetable, Vehicle
from ...model.checks import Window
from .timeline import TICKS, Event, timeline

ALWAYS = [(0, math.inf)]
NOISE = 1e-5  # In seconds. Times that were converted to minutes and back are off by less than this.
Json = dict[str, Any]


class _Leg(NamedTuple):
    """A leg's time in ticks, its length in metres, and its entry in a matrix of costs."""

    ticks: int = 0
    metres: float = 0
    cost: float = 0


class _Stop(NamedTuple):
    """A step after the start, with the leg that it lies on or ends. `what` is None at the route's end."""

    what: Task | DriverBreak | None
    leg: _Leg
    setup: float = 0
    service: float = 0


class RouteWriter:
    """Writes the routes of plans for one request."""

    def __init__(self, request: Request, instance: Instance) -> None:
        self.request, self.instance = request, instance
        self.has_times, self.origin = time_axis(request)
        self.has_distances = all(map(self._knows_distances, request.vehicles, instance.vehicles))

    def route(self, entry: FleetEntry, vehicle: Vehicle, timetable: Timetable) -> Json:
        tasks = [self.request.task_at(visit.node) for visit in timetable.visits]
        stops = self._stops(entry, vehicle, timetable)
        steps = self._steps(entry, tasks, stops)
        totals = {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
        task_cost = entry.rates.per_task_hour * (totals["setup"] + totals["service"]) // 3600
        return {
            "vehicle": entry.id,
            "cost": entry.rates.fixed + self._travel_cost(entry, vehicle, stops, steps[-1]) + task_cost,
            **described(entry.description),
            **self.amounts(tasks),
            **totals,
            "duration": steps[-1]["duration"],
            "priority": sum(task.priority for task in tasks),
            **({"distance": steps[-1]["distance"]} if self.has_distances else {}),
            "steps": steps,
            "violations": [],
        }

    def amounts(self, tasks: Sequence[Task]) -> Json:
        """Return the keys that total the deliveries and the pickups of tasks. `amount` is an old name."""
        delivery = self._total([task.delivery for task in tasks])
        pickup = self._total([task.pickup for task in tasks])
        return {"delivery": delivery, "amount": list(delivery), "pickup": pickup} if delivery else {}

    def _travel_cost(self, entry: FleetEntry, vehicle: Vehicle, stops: Sequence[_Stop], end: Json) -> int:
        """VROOM prices the seconds that it reports, but in a request without times the exact ones."""
        legs, rates = [stop.leg for stop in stops if not isinstance(stop.what, DriverBreak)], entry.rates
        cost = sum(leg.cost for leg in legs) + rates.per_km * end.get("distance", 0) / 1000
        if self.has_times:
            return _rounded(cost + rates.per_hour * end["duration"] / 3600)
        seconds = sum(leg.ticks for leg in legs) / TICKS * vehicle.speed_factor / entry.speed_factor
        return math.floor(cost + rates.per_hour * seconds / 3600 + NOISE)

    def _total(self, amounts: Sequence[Sequence[float]]) -> list[float]:
        return [sum(each[k] for each in amounts if each) for k in range(self.request.dimensions)]

    def _knows_distances(self, entry: FleetEntry, vehicle: Vehicle) -> bool:
        own = self.request.matrices[entry.profile]
        if own.durations is None and own.costs is None:
            return self.instance.given_distance_for(vehicle.profile) is not None
        return own.distances is not None or bool(entry.rates.per_km or entry.max_distance is not None)

    def _stops(self, entry: FleetEntry, vehicle: Vehicle, timetable: Timetable) -> list[_Stop]:
        nodes = [timetable.start, *(visit.node for visit in timetable.visits), timetable.end]
        lengths = [visit.distance for visit in timetable.visits]
        lengths.append(timetable.distance - math.fsum(lengths))
        breaks = self._breaks_by_leg(entry, timetable)
        stops, previous = [], entry.start
        for k, (origin, target) in enumerate(pairwise(nodes)):
            assert origin is not None
            is_driven = target is not None and previous is not None
            leg = self._leg(entry, vehicle, origin, target or 0, lengths[k]) if is_driven else _Leg()
            stops += [_Stop(rest, leg, service=rest.service) for rest in breaks[k]]
            if k == len(timetable.visits):
                return [*stops, _Stop(None, leg)]
            task = self.request.task_at(timetable.visits[k].node)
            is_there = previous is not None and previous.key == task.location.key
            setup = 0 if is_there else task.setup_for(entry.type)
            stops.append(_Stop(task, leg, setup, task.service_for(entry.type)))
            previous = task.location
        return stops

    def _leg(self, entry: FleetEntry, vehicle: Vehicle, origin: int, target: int, km: float) -> _Leg:
        seconds = self.instance.travel_for(vehicle.profile).item(origin, target) * 60 / vehicle.speed_factor
        _, distances, costs = self.request.matrices[entry.profile]
        cell = self.request.locations[origin].row or 0, self.request.locations[target].row or 0
        return _Leg(
            math.floor((seconds + NOISE) * TICKS),
            km * 1000 if distances is None else distances.item(cell),
            0 if costs is None else costs.item(cell),
        )

    def _breaks_by_leg(self, entry: FleetEntry, timetable: Timetable) -> list[list[DriverBreak]]:
        """A break that the timetable has before or after the route goes to the first or the last leg."""
        by_leg: list[list[DriverBreak]] = [[] for _ in range(len(timetable.visits) + 1)]
        matched = self._matched(timetable.breaks, entry.breaks)
        assert matched is not None
        for rest, stated in zip(timetable.breaks, matched, strict=True):
            outside = 0 if rest.finish <= timetable.depart else -1
            by_leg[outside if rest.after is None else rest.after].append(stated)
        return by_leg

    def _matched(self, rests: Sequence[Rest], breaks: Sequence[DriverBreak]) -> list[DriverBreak] | None:
        """Find which of the request's breaks each rest is. A timetable has only their times."""
        if not rests:
            return []
        start, duration = rests[0].start * 60 + self.origin, (rests[0].finish - rests[0].start) * 60
        for stated in sorted(breaks, key=lambda each: each.windows[-1][1]):
            is_open = any(opens - NOISE <= start <= closes + NOISE for opens, closes in stated.windows)
            if is_open and abs(duration - stated.service) < NOISE:
                later = self._matched(rests[1:], [other for other in breaks if other is not stated])
                if later is not None:
                    return [stated, *later]
        return None

    def _steps(self, entry: FleetEntry, tasks: Sequence[Task], stops: Sequence[_Stop]) -> list[Json]:
        """As in VROOM, times are cut to whole seconds, and the travel is what lies between them."""
        departure, timings = timeline(_events(stops), (entry.window or ALWAYS[0])[0] * TICKS)
        load = self._total([task.delivery for task in tasks if task.type == "job"])
        leaves = int(departure // TICKS)
        steps = [self._step({"type": "start"} | located(entry.start or tasks[0].location), leaves, load)]
        duration, metres, on_leg = 0, 0.0, 0
        for stop, timing in zip(stops, timings, strict=True):
            arrival, start = (int(time // TICKS) for time in timing)
            duration, on_leg = duration + arrival - leaves, on_leg + arrival - leaves
            if isinstance(what := stop.what, DriverBreak):
                head = {"type": "break", **described(what.description), "id": what.id}
                distance = metres + stop.leg.metres * min(1, on_leg / max(1, stop.leg.ticks // TICKS))
            else:
                head = {"type": "end"} | located(entry.end or tasks[-1].location)
                distance = metres = metres + stop.leg.metres
                on_leg = 0
            if isinstance(what, Task):
                head = task_keys(what) | {"job": what.id}
                padded = self.request.padded
                load = list(map(sub, map(add, load, padded(what.pickup)), padded(what.delivery)))
            step = self._step(head, arrival, load, distance)
            step.update(
                setup=stop.setup, service=stop.service, waiting_time=start - arrival, duration=duration
            )
            steps.append(step)
            leaves = int(start + stop.setup + stop.service)
        return steps

    def _step(self, head: Json, arrival: int, load: Sequence[float], metres: float = 0) -> Json:
        return {
            **head,
            **dict.fromkeys(("setup", "service", "waiting_time"), 0),
            **({"load": list(load)} if load else {}),
            "arrival": arrival,
            "duration": 0,
            "violations": [],
            **({"distance": _rounded(metres)} if self.has_distances else {}),
        }


def _events(stops: Sequence[_Stop]) -> list[Event]:
    events: list[Event] = []
    for stop in stops:
        windows: Sequence[Window] = (stop.what and stop.what.windows) or ALWAYS
        events.append(
            Event(
                0 if events and events[-1].is_break else stop.leg.ticks,
                [(opens * TICKS, closes * TICKS) for opens, closes in windows],
                int((stop.setup + stop.service) * TICKS),
                isinstance(stop.what, DriverBreak),
            )
        )
    return events


def task_keys(task: Task) -> Json:
    """Return the keys that name a task, in a step or among the unassigned."""
    return {"type": task.type, **described(task.description), **located(task.location), "id": task.id}


def described(description: str) -> Json:
    return {"description": description} if description else {}


def located(location: Location) -> Json:
    keys = {"location": location.position and list(location.position), "location_index": location.row}
    return {key: value for key, value in keys.items() if value is not None}


def _rounded(value: float) -> int:
    return math.floor(value + 0.5)
