"""Choose the nodes of a file that the instance keeps, and renumber what refers to them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..model import Group, Pair, Vehicle
from .contents import Contents
from .messages import option_error, short_list


class Selection:
    """The depots, and the customers that are neither skipped nor cut off by the option `customers`.

    Attributes:
        keep: The file's node for each node of the instance.
    """

    def __init__(self, contents: Contents, depots: set[int], customers: int | None) -> None:
        self.contents = contents
        others = [k for k in range(len(contents.names)) if k not in depots and k not in contents.skipped]
        if customers is not None and customers > len(others):
            raise option_error("customers", f"customers is {customers}, but there are only {len(others)}")
        cut = [] if customers is None else others[customers:]
        if lost := [node for node in cut if contents.required and contents.required[node]]:
            names = short_list([contents.names[node] for node in lost])
            contents.warn(
                f"Required, but not among the first {customers} customers: {names}.", "stop_excluded", lost
            )
        dependent = self._dependent({*cut, *contents.skipped}) - depots
        if lost := sorted(dependent):
            names = short_list([contents.names[node] for node in lost])
            contents.warn(
                f"Left out with the other half of a pair, or with an earlier stop: {names}.",
                "stop_excluded",
                lost,
            )
        self.keep = sorted({*depots, *others[:customers]} - dependent)
        self._number = {node: k for k, node in enumerate(self.keep)}

    def of(self, values: Any) -> Any:
        """Keep the chosen entries of a sequence per node, which may be None."""
        return None if values is None else [values[node] for node in self.keep]

    def vehicle(self, vehicle: Vehicle) -> Vehicle:
        end = None if vehicle.end is None else self._number[vehicle.end]
        reload = vehicle.reload and replace(vehicle.reload, at=self._number[vehicle.reload.at])
        return replace(vehicle, start=self._number[vehicle.start], end=end, reload=reload)

    def pairs(self) -> list[Pair]:
        return [
            Pair(self._number[pair.pickup], self._number[pair.delivery], pair.load)
            for pair in self.contents.pairs
            if pair.pickup in self._number and pair.delivery in self._number
        ]

    def after(self) -> dict[int, list[int]]:
        entries = (self.contents.after or {}).items()
        return {self._number[k]: self._nodes(earlier) for k, earlier in entries if k in self._number}

    def groups(self) -> list[Group]:
        """Shrink the groups. One that is left without stops is dropped, unless it must have visits."""
        shrunk = ((group, self._nodes(list(group.stops))) for group in self.contents.groups)
        return [replace(group, stops=stops) for group, stops in shrunk if stops or group.at_least]

    def _nodes(self, nodes: Sequence[int]) -> list[int]:
        return [self._number[node] for node in nodes if node in self._number]

    def _dependent(self, gone: set[int]) -> set[int]:
        """Find the nodes that cannot be served without those that are gone."""
        needed_by = defaultdict(list)
        for pair in self.contents.pairs:
            needed_by[pair.pickup].append(pair.delivery)
            needed_by[pair.delivery].append(pair.pickup)
        for later, earlier in (self.contents.after or {}).items():
            for node in earlier:
                needed_by[node].append(later)
        lost, queue = set(gone), list(gone)
        while queue:
            found = set(needed_by[queue.pop()]) - lost
            lost |= found
            queue += found
        return lost - gone
