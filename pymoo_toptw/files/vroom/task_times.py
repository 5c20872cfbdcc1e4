"""Split the set-up and the service of each task into the model's service and each vehicle's handling."""

from collections import defaultdict
from collections.abc import Iterator

from ...model import Handling
from .request import Request


class TaskTimes:
    """A set-up that no route can avoid is part of the service, so that most requests need no handling.

    Attributes:
        service: Per task's node, the minutes that it takes on any vehicle.
        handling: Per type of vehicle, what its visits take more.
    """

    def __init__(self, request: Request) -> None:
        types = dict.fromkeys(vehicle.type for vehicle in request.vehicles)
        at_location = defaultdict[object, list[int]](list)
        for vehicle in request.vehicles:
            if vehicle.start:
                at_location[vehicle.start.key] = [request.depot_node(vehicle.start)]
        for node, task in request.task_nodes():
            at_location[task.location.key].append(node)
        sites = [nodes for nodes in at_location.values() if len(nodes) > 1]
        extra: dict[str, dict[int, float]] = {kind: {} for kind in types}
        setup: dict[str, dict[int, float]] = {kind: {} for kind in types}
        self.service: dict[int, float] = {}
        for node, task in request.task_nodes():
            is_alone = len(at_location[task.location.key]) == 1
            times = {kind: task.service_for(kind) + task.setup_for(kind) * is_alone for kind in types}
            self.service[node] = (least := min(times.values())) / 60
            for kind in types:
                extra[kind][node] = (times[kind] - least) / 60
                setup[kind][node] = 0 if is_alone else task.setup_for(kind) / 60
        self.handling = {
            kind: Handling(extra[kind], setup[kind], sites if any(setup[kind].values()) else ())
            for kind in types
        }

    def always(self, vehicle_type: str) -> Iterator[tuple[int, float]]:
        """Yield each task's node with the minutes that it takes on such a vehicle, whatever comes before."""
        extra = self.handling[vehicle_type].extra
        return ((node, service + extra.get(node, 0)) for node, service in self.service.items())
