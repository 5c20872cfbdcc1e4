"""The legs from the start nodes of the vehicles that are under way."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model import Instance, Profile, Traffic
from ..model.checks import Floats
from .old_plan import OldPlan
from .position import Way
from .resumption import Resumption


def matrices_with_starts(
    plan: OldPlan, instance: Instance, starts: Mapping[int, Resumption], detours: Mapping[int, Way]
) -> dict[str, Any]:
    """Return an instance's matrices, by argument, with the legs from each start's position.

    No leg leads to a node that the old plan lacks. A start's detour replaces a longer leg to the same node.
    """
    first, traffic = len(plan.instance), instance.traffic
    classes = None if traffic is None or traffic.classes is None else traffic.classes.copy()
    matrices = {}
    for profile in (None, *instance.profiles):
        travel, distance = instance.travel_for(profile).copy(), instance.distance_for(profile).copy()
        travel[:, first:] = travel[first:] = math.inf
        for start, route in starts.items():
            if route.terms.profile != profile:
                continue
            assert route.position and route.past
            ways, origin = route.position.ways, route.past.last_place
            travel[start], distance[start], passed = _legs_from(ways, travel, distance)
            if (way := detours.get(start)) and way.length < travel[start, way.node]:
                travel[start, way.node], distance[start, way.node] = way.length, way.distance
            if classes is not None:
                classes[start] = classes[passed, np.arange(len(passed))]
                if route.past.has_moved_on and not plan.is_former(origin):
                    classes[start, ways[0].node] = classes[origin, ways[0].node]
        matrices[profile] = Profile(travel, distance if instance.has_distance else None)
    own = matrices.pop(None)
    return {
        "travel": own.travel,
        "distance": own.distance,
        "profiles": matrices,
        "traffic": traffic and Traffic(traffic.times, traffic.speeds, classes),
    }


def _legs_from(ways: list[Way], travel: Floats, distance: Floats) -> tuple[Floats, Floats, list[int]]:
    """Return per node the length and the distance of the quickest way to it, and the node that it passes."""
    lengths = np.array([way.length + travel[way.node] for way in ways])
    distances = np.array([way.distance + distance[way.node] for way in ways])
    for k, way in enumerate(ways):
        lengths[k, way.node], distances[k, way.node] = way.length, way.distance
    best, nodes = lengths.argmin(axis=0), np.arange(lengths.shape[1])
    best[ways[0].node] = 0  # The old plan stays as it is, even if the matrix has a short cut.
    return lengths[best, nodes], distances[best, nodes], [ways[k].node for k in best.tolist()]
