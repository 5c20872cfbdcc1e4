"""A request that has been checked. It keeps VROOM's units: seconds, metres, and costs per hour or km."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ...model.checks import Floats, Window
from ..sources.records import Id

DEFAULT_PROFILE = "car"
Amounts = tuple[float, ...]


class Location(NamedTuple):
    """A place, by its row in the request's matrices, its longitude and latitude, or both."""

    row: int | None
    position: tuple[float, float] | None

    @property
    def key(self) -> object:
        """What two locations have in common if they are the same place."""
        return self.position if self.row is None else self.row


@dataclass(frozen=True)
class Task:
    """A job, or the pickup or the delivery of a shipment.

    Attributes:
        place: What errors call it, such as "jobs[3] (id 17)".
        type: "job", "pickup" or "delivery".
        windows: When its set-up may start. None is always.
        delivery: What it takes off the vehicle. Like `pickup`, it is empty if nothing is stated.
        data: Its JSON object.
    """

    place: str
    type: str
    id: Id
    description: str
    location: Location
    windows: list[Window] | None
    setup: float
    service: float
    setup_per_type: Mapping[str, float]
    service_per_type: Mapping[str, float]
    delivery: Amounts
    pickup: Amounts
    skills: frozenset[str]
    priority: float
    data: Mapping[str, Any]

    def setup_for(self, vehicle_type: str) -> float:
        return self.setup_per_type.get(vehicle_type, self.setup)

    def service_for(self, vehicle_type: str) -> float:
        return self.service_per_type.get(vehicle_type, self.service)


class DriverBreak(NamedTuple):
    """A break. Its windows are cut to the starts at which it lies within the vehicle's working hours."""

    id: Id
    description: str
    windows: list[Window]
    service: float


class Rates(NamedTuple):
    """A vehicle's costs, with VROOM's defaults."""

    fixed: float = 0
    per_hour: float = 3600
    per_task_hour: float = 0
    per_km: float = 0


class Step(NamedTuple):
    """A task in a route that a request or a reply lists."""

    place: str
    type: str
    id: Id


@dataclass(frozen=True)
class FleetEntry:
    """One of a request's vehicles. What it does not state is None or empty."""

    place: str
    id: Id
    description: str
    stated_profile: str
    type: str
    start: Location | None
    end: Location | None
    capacity: Amounts
    rates: Rates
    skills: frozenset[str]
    window: Window | None
    breaks: Sequence[DriverBreak]
    speed_factor: float
    max_tasks: float | None
    max_travel_time: float | None
    max_distance: float | None
    steps: Sequence[Step]

    @property
    def profile(self) -> str:
        return self.stated_profile or DEFAULT_PROFILE


class Matrices(NamedTuple):
    """The matrices that a request gives for one profile."""

    durations: Floats | None = None
    distances: Floats | None = None
    costs: Floats | None = None


@dataclass(frozen=True, eq=False)
class Request:
    """The nodes of its instance are `depots`, and then `tasks`.

    Attributes:
        tasks: The jobs, and then each shipment's pickup and delivery.
        matrices: Those of each profile that a vehicle has.
        dimensions: How many numbers an amount has.
        wants_geometry: Whether the option `g` asks for the lines of the routes.
        faults: What VROOM itself would have refused.
        own_rules: The options of `load` that have added rules to those of the request.
        reply_warnings: What is only a note in other outputs, but would surprise a program that expects VROOM.
    """

    tasks: Sequence[Task]
    vehicles: Sequence[FleetEntry]
    matrices: Mapping[str, Matrices]
    dimensions: int
    wants_geometry: bool = False
    faults: list[str] = field(default_factory=list)
    own_rules: list[str] = field(default_factory=list)
    reply_warnings: list[str] = field(default_factory=list)

    @cached_property
    def depots(self) -> list[Location | None]:
        """The places at which routes start or end. None is the start of the vehicles that have none."""
        ends = (end for vehicle in self.vehicles for end in (vehicle.start, vehicle.end) if end)
        places: dict[object, Location | None] = {}
        for end in ends:
            places.setdefault(end.key, end)
        return [*places.values(), *[None] * any(vehicle.start is None for vehicle in self.vehicles)]

    @cached_property
    def locations(self) -> list[Location]:
        """The location of each node. The start of vehicles that have none is shown at the end of one."""
        stand_in = next((vehicle.end for vehicle in self.vehicles if vehicle.start is None), None)
        depots = (depot or stand_in for depot in self.depots)
        return [*filter(None, depots), *(task.location for task in self.tasks)]

    def depot_node(self, location: Location | None) -> int:
        return self._depot_nodes[location and location.key]

    def task_at(self, node: int) -> Task:
        return self.tasks[node - len(self.depots)]

    def task_nodes(self) -> Iterator[tuple[int, Task]]:
        return enumerate(self.tasks, len(self.depots))

    def padded(self, amounts: Amounts) -> Amounts:
        """Return amounts with zeros in place of those that are not stated."""
        return amounts or (0,) * self.dimensions

    @cached_property
    def _depot_nodes(self) -> dict[object, int]:
        return {depot and depot.key: node for node, depot in enumerate(self.depots)}
