"""Instances that are derived from another: with other arguments, or with further nodes."""

import inspect
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .distances import LazyDistances
from .instance import Instance
from .rules.limits import DEMAND
from .rules.profiles import Profile
from .rules.traffic import Traffic

_ARGUMENTS = tuple(inspect.signature(Instance).parameters)
# What a further node has in each argument that is a list per node. It asks for nothing, and is never open.
_BLANK: dict[str, Any] = {"windows": (), "skills": None, "only_vehicles": None, "only_days": None}
_BLANK |= {"required": False, "due": math.inf}
_AMOUNTS = ("prize", "service", "demand", "returns", "late_cost")


def derived(instance: Instance, **changes: Any) -> Instance:
    """Return an instance with some arguments replaced."""
    arguments = {name: getattr(instance, name) for name in _ARGUMENTS if name != "distance"}
    arguments |= {"distance": instance.given_distance} | changes
    if DEMAND in instance.uses:
        del arguments["demand"]
    return Instance(**arguments)


def extended(instance: Instance, names: Sequence[str], places: Sequence[int]) -> Instance:
    """Return an instance with a further node for each name, at the place of the node given for it."""
    nodes, count = np.array([*range(len(instance)), *places], dtype=np.intp), len(names)

    def padded(amounts: NDArray[Any]) -> NDArray[Any]:
        return np.concatenate([amounts, np.zeros((count, *amounts.shape[1:]))])

    def copied(matrix: Any) -> Any:
        if isinstance(matrix, LazyDistances):
            return LazyDistances(len(nodes), _Renumbered(matrix, nodes))
        return None if matrix is None else matrix[np.ix_(nodes, nodes)]

    traffic = instance.traffic
    return derived(
        instance,
        **{name: [*getattr(instance, name), *[blank] * count] for name, blank in _BLANK.items()},
        **{name: padded(getattr(instance, name)) for name in _AMOUNTS},
        uses={resource: padded(amounts) for resource, amounts in instance.uses.items()},
        names=[*instance.names, *names],
        coords=None if instance.coords is None else instance.coords[nodes],
        travel=copied(instance.travel),
        distance=copied(instance.given_distance),
        profiles={
            name: Profile(copied(p.travel), copied(p.distance)) for name, p in instance.profiles.items()
        },
        traffic=traffic and Traffic(traffic.times, traffic.speeds, copied(traffic.classes)),
    )


class _Renumbered:
    """The distances between nodes that each stand for a node of other distances."""

    def __init__(self, distances: LazyDistances, nodes: NDArray[np.intp]) -> None:
        self.distances, self.nodes = distances, nodes

    def __call__(self, origins: NDArray[np.intp], targets: NDArray[np.intp]) -> NDArray[np.float64]:
        return self.distances.legs(self.nodes[origins], self.nodes[targets])
