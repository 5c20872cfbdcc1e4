"""Check the JSON of a request, and turn it into a `Request`."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from ...model import check_size
from ...model.errors import InputError, Message, faults_of
from ..messages import about, short_list
from ..options import Options
from ..sources.records import Id
from .entries import Entry, Findings
from .keys import is_label
from .request import (
    DEFAULT_PROFILE,
    Amounts,
    DriverBreak,
    FleetEntry,
    Location,
    Matrices,
    Rates,
    Request,
    Step,
    Task,
)

MAX_PRIORITY = 100
MAX_SPEED_FACTOR = 5
TASK_TYPES = ("job", "pickup", "delivery")
FORCED_TIMES = ("service_at", "service_after", "service_before")


def parse_request(data: Any, options: Options, notes: list[str], warnings: list[str]) -> Request:
    parser = _Parser(data, options, warnings)
    request = parser.request()
    for cause, place in parser.findings.tolerated.items():
        request.faults.append(about([place], f"{place}: {cause}", "invalid_cell"))
        warnings.append(about([place], f"{place}: {cause}.", "nonstandard_request"))
    unread = {} if "*" in options.keep_columns else parser.findings.unread
    if labels := [key[:40] for key in unread if is_label(key)]:
        notes.append(f"Keys ignored: {short_list(labels)}.")
    if others := {key: places[0] for key, places in unread.items() if not is_label(key)}:
        listed = short_list([f"{key[:40]!r} in {place}" for key, place in others.items()])
        text = f"VROOM has no such keys, and they are ignored: {listed}."
        warnings.append(about(others.values(), text, "unread_column"))
    return request


def task_steps(route: Entry) -> Iterator[Step]:
    """Read the tasks among the `steps` of a request's vehicle, or of a reply's route."""
    for step in route.children("steps", "step"):
        if (kind := step.text("type")) in TASK_TYPES:
            yield Step(
                Message(step.path, column=step.path),
                kind,
                step.id("job" if "id" not in step and "job" in step else "id"),
            )
        elif kind not in ("start", "break", "end"):
            raise step.error("type", f"it must be start, job, pickup, delivery, break or end, not {kind!r}")


class _Parser:
    """Reads the vehicles first, since they fix the number of dimensions and the matrices in use."""

    def __init__(self, data: Any, options: Options, warnings: list[str]) -> None:
        self.findings = Findings({*options.ignore_columns, *options.keep_columns})
        self.top = Entry(data, "request", "", self.findings)
        self.skips_faults, self.warnings = options.skip_faulty_rows, warnings
        self.matrices = self._matrices()
        self.first_amounts: tuple[int, str] | None = None  # Their length, and their place.

    def request(self) -> Request:
        wants_geometry = self._read_options()
        check_size(len(self.top.items("jobs")) + 2 * len(self.top.items("shipments")))
        vehicles = [self._vehicle(entry) for entry in self.top.children("vehicles", "vehicle")]
        if not vehicles:
            raise InputError(Message("the request has no vehicles", column="vehicles"))
        tasks = [*self._tasks("jobs"), *self._tasks("shipments")]
        if not tasks:
            raise InputError(Message("the request has no jobs and no shipments", column="jobs"))
        _refuse_repeats((("vehicle", vehicle.id), vehicle.place) for vehicle in vehicles)
        _refuse_repeats(((task.type, task.id), task.place) for task in tasks)
        dimensions = self.first_amounts[0] if self.first_amounts else 0
        for vehicle in vehicles:
            if dimensions and not vehicle.capacity:
                cause = "VROOM needs a capacity beside amounts. Without one the load has no limit"
                self.findings.tolerated.setdefault(cause, vehicle.place)
        matrices = {vehicle.profile: self.matrices.get(vehicle.profile, Matrices()) for vehicle in vehicles}
        request = Request(tasks, vehicles, matrices, dimensions, wants_geometry)
        self._check_locations(request)
        return request

    def _read_options(self) -> bool:
        """VROOM's web service takes the flags of its command under `options`. Return that for geometry."""
        flags = self.top.child("options", "options")
        if flags.data.get("c"):
            raise flags.error("c", "VROOM's plan mode is not offered. To check routes, use toptw check")
        if unread := [str(key)[:40] for key, value in flags.data.items() if value and key != "g"]:
            self._warn_of_idle(
                self.top, "options", f"The request's options are ignored: {short_list(unread)}."
            )
        return bool(flags.data.get("g"))

    def _warn_of_idle(self, entry: Entry, key: str, text: str) -> None:
        self.warnings.append(about([entry.at(key)], text, "no_effect"))

    def _matrices(self) -> dict[str, Matrices]:
        if "matrices" not in self.top:
            return {DEFAULT_PROFILE: Matrices(self.top.matrix("matrix"))} if "matrix" in self.top else {}
        if "matrix" in self.top:
            self._warn_of_idle(self.top, "matrix", "As in VROOM, 'matrix' is ignored beside 'matrices'.")
        profiles, found = self.top.child("matrices", "profiles"), {}
        for name in profiles.data:
            entry = profiles.child(name, "profile's matrices")
            found[name] = Matrices(*map(entry.matrix, Matrices._fields))
            if "distances" in entry and "durations" not in entry:
                raise entry.error("distances", "they need durations beside them")
        return found

    def _tasks(self, key: str) -> Iterator[Task]:
        for k, data in enumerate(self.top.items(key)):
            try:
                entry = Entry(data, key.removesuffix("s"), f"{key}[{k}]", self.findings)
                yield from [self._job(entry)] if key == "jobs" else self._shipment(entry)
            except ValueError as error:
                if not self.skips_faults:
                    raise
                self.warnings.append(about(faults_of(error), f"Skipped {error}.", "skipped_row"))

    def _job(self, job: Entry) -> Task:
        is_old_form = "delivery" not in job and "pickup" not in job
        if "amount" in job and not is_old_form and job.amounts("amount") != job.amounts("delivery"):
            raise job.error("amount", "it is the old name of delivery, and cannot stand beside it or pickup")
        delivery = self._amounts(job, "amount" if is_old_form else "delivery")
        return self._task(job, "job", job, delivery, self._amounts(job, "pickup"))

    def _shipment(self, shipment: Entry) -> list[Task]:
        for key in ("pickup", "delivery"):
            if key not in shipment:
                raise shipment.error(key, "it is missing")
        amounts = self._amounts(shipment, "amount")
        return [
            self._task(shipment.child("pickup", "shipment's step"), "pickup", shipment, (), amounts),
            self._task(shipment.child("delivery", "shipment's step"), "delivery", shipment, amounts, ()),
        ]

    def _task(self, entry: Entry, kind: str, order: Entry, delivery: Amounts, pickup: Amounts) -> Task:
        """`order` is the object that has the skills and the priority: the job itself, or the shipment."""
        if (location := self._location(entry, "location")) is None:
            raise entry.error("location_index" if self.matrices else "location", "it is missing")
        if (priority := order.number("priority")) > MAX_PRIORITY:
            order.tolerate("priority", f"VROOM's priorities end at {MAX_PRIORITY}")
        return Task(
            place=entry.place,
            type=kind,
            id=entry.id(),
            description=entry.text("description"),
            location=location,
            windows=entry.windows("time_windows"),
            setup=entry.number("setup"),
            service=entry.number("service"),
            setup_per_type=entry.per_type("setup_per_type"),
            service_per_type=entry.per_type("service_per_type"),
            delivery=delivery,
            pickup=pickup,
            skills=order.skills(),
            priority=priority,
            data=order.data | entry.data,
        )

    def _vehicle(self, entry: Entry) -> FleetEntry:
        start, end = self._location(entry, "start"), self._location(entry, "end")
        if start is None and end is None:
            raise entry.error(
                "start_index" if self.matrices else "start", "a vehicle needs a start or an end"
            )
        if (speed_factor := entry.factor("speed_factor")) > MAX_SPEED_FACTOR:
            entry.tolerate("speed_factor", f"VROOM's speed factors end at {MAX_SPEED_FACTOR}")
        if any(key in step for step in entry.children("steps", "step") for key in FORCED_TIMES):
            self._warn_of_idle(
                entry, "steps", "As when VROOM solves a request, the times in 'steps' are not used."
            )
        capacity = self._amounts(entry, "capacity")
        return FleetEntry(
            place=entry.place,
            id=entry.id(),
            description=entry.text("description"),
            stated_profile=entry.text("profile").strip(),
            type=entry.text("type"),
            start=start,
            end=end,
            capacity=capacity,
            rates=self._rates(entry),
            skills=entry.skills(),
            window=entry.window("time_window"),
            breaks=self._breaks(entry, capacity),
            speed_factor=speed_factor,
            max_tasks=entry.limit("max_tasks"),
            max_travel_time=entry.limit("max_travel_time"),
            max_distance=entry.limit("max_distance"),
            steps=list(task_steps(entry)),
        )

    def _rates(self, vehicle: Entry) -> Rates:
        entry = vehicle.child("costs", "vehicle's costs")
        rates = Rates(*(entry.number(key, default) for key, default in Rates()._asdict().items()))
        if self.matrices.get(vehicle.text("profile").strip() or DEFAULT_PROFILE, Matrices()).costs is None:
            return rates
        if rates.per_hour != Rates().per_hour:
            raise entry.error("per_hour", "it cannot stand beside a matrix of costs")
        if "max_distance" in vehicle:
            raise vehicle.error("max_distance", "it cannot be kept beside a matrix of costs")
        if rates.per_km:
            self._warn_of_idle(entry, "per_km", "As in VROOM, per_km is not paid beside a matrix of costs.")
        return rates._replace(per_hour=0, per_km=0)

    def _breaks(self, vehicle: Entry, capacity: Amounts) -> list[DriverBreak]:
        opens, closes = vehicle.window("time_window") or (0, math.inf)
        breaks, ids = [], []
        for k, entry in enumerate(vehicle.children("breaks", "break"), start=1):
            most = self._amounts(entry, "max_load")
            if most and not (capacity and all(a >= b for a, b in zip(most, capacity, strict=True))):
                raise entry.error("max_load", "a limit on the load during a break cannot be kept")
            if "id" in entry:
                ids.append((("break", entry.id()), entry.place))
            else:
                entry.tolerate("id", "VROOM needs an id for each break")
            service, stated = entry.number("service"), entry.windows("time_windows") or [(0, math.inf)]
            cut = [(max(a, opens), min(b, closes - service)) for a, b in stated]
            if windows := [(a, b) for a, b in cut if a <= b]:
                label = entry.id() if "id" in entry else k
                breaks.append(DriverBreak(label, entry.text("description"), windows, service))
            elif any(a < closes and b + service > opens for a, b in stated):
                raise entry.error("time_windows", "the break does not fit into the vehicle's time_window")
            else:
                entry.tolerate("time_windows", "the break lies outside the vehicle's time_window")
        _refuse_repeats(ids)
        return breaks

    def _amounts(self, entry: Entry, key: str) -> Amounts:
        if amounts := entry.amounts(key):
            size, place = self.first_amounts = self.first_amounts or (len(amounts), entry.at(key))
            if len(amounts) != size:
                raise entry.error(key, f"its length is {len(amounts)}, but that of {place} is {size}")
        return amounts

    def _location(self, entry: Entry, key: str) -> Location | None:
        """With matrices a location needs its index, and without them its position."""
        location = Location(entry.index(f"{key}_index"), entry.position(key))
        if location == (None, None):
            return None
        if self.matrices and location.row is None:
            raise entry.error(f"{key}_index", "it is missing, and the request's matrices need it")
        if self.matrices:
            return location
        if location.position is None:
            raise entry.error(f"{key}_index", f"the request has no matrices: give them, or {key}")
        if not is_on_earth(location):
            raise entry.error(key, f"{list(location.position)} is no [longitude, latitude]")
        return location._replace(row=None)

    def _check_locations(self, request: Request) -> None:
        ends = [(v.place, end) for v in request.vehicles for end in (v.start, v.end) if end]
        located = [*ends, *((task.place, task.location) for task in request.tasks)]
        place, last = max(((place, end.row or 0) for place, end in located), key=lambda pair: pair[1])
        for name, matrices in request.matrices.items():
            for key, matrix in matrices._asdict().items():
                if matrix is not None and last >= len(matrix):
                    cause = f"its index is {last}, but the {key} of {name!r} have {len(matrix)} rows"
                    raise InputError(Message(place).saying(cause, "invalid_row"))
        unused = short_list([repr(name) for name in self.matrices if name not in request.matrices])
        routed = short_list([repr(name) for name, own in request.matrices.items() if own.durations is None])
        if unused and routed:
            text = f"No vehicle has the profile {unused}, and {routed} has no durations."
            self._warn_of_idle(self.top, "matrices", text)


def is_on_earth(location: Location) -> bool:
    return (
        location.position is not None and abs(location.position[0]) <= 180 and abs(location.position[1]) <= 90
    )


def _refuse_repeats(labelled: Iterable[tuple[tuple[str, Id], str]]) -> None:
    """Each entry is a kind of object with an id, and its place."""
    seen: dict[tuple[str, str], str] = {}
    for (kind, label), place in labelled:
        if (first := seen.setdefault((kind, str(label)), place)) != place:
            raise InputError(Message(place).saying(f"{first} has the same id", "invalid_row"))
