"""Lower bounds on a vehicle's legs, under its profile, traffic and reloads."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import Fleet, Instance, Traffic
from ..model.checks import Floats, Mask
from ..model.vehicle import Terms
from .graph import END, START, Indices
from .working_time import with_slack

MAX_SPEED_RATIO = (
    1000  # A slow period magnifies the rounding errors of a fast one by the ratio of their speeds.
)


class Legs(NamedTuple):
    """One way from each node of a graph to each other. Where there is none, `time` is infinite.

    Attributes:
        time: The least working time from leaving to arriving.
        travel: The least time on the road.
        distance: The distance, or 0 if the vehicle neither pays for it nor has a limit on it.
    """

    time: Floats
    travel: Floats
    distance: Floats


class Roads(NamedTuple):
    """Traffic as the labelling kernel reads it, on the nodes and in the time of one graph.

    Attributes:
        lengths: The matrix of the legs' times at a speed of 1.
        classes: The matrix of each leg's row of `speeds`.
        times, speeds: When each period begins, and a row of speeds per class.
    """

    lengths: Floats
    classes: NDArray[np.uint8]
    times: Floats
    speeds: Floats

    @property
    def longest(self) -> Floats:
        """The matrix of the most time that each leg can take."""
        return self.lengths / self.speeds.min(axis=1)[self.classes]


def roads(fleet: Fleet, terms: Terms, nodes: Indices) -> Roads | None:
    """Return the traffic for a vehicle whose labels can follow it exactly, or else None.

    They cannot if breaks part working time from the clock, or if an arc can stand for a call to reload.
    """
    traffic, block = fleet.instance.traffic, np.ix_(nodes, nodes)
    if traffic is None or not traffic.matters or terms.breaks or terms.reloads:
        return None
    if traffic.speeds.max() > MAX_SPEED_RATIO * traffic.speeds.min():
        return None
    lengths = fleet.instance.travel_for(terms.profile)[block] / terms.speed_factor
    if terms.end is None:
        lengths[:, END] = 0
    classes = np.zeros(lengths.shape, np.uint8) if traffic.classes is None else traffic.classes[block]
    contiguous, times = np.ascontiguousarray, traffic.times - terms.opens
    return Roads(contiguous(lengths), contiguous(classes), times, contiguous(traffic.speeds))


def ways(fleet: Fleet, terms: Terms, nodes: Indices, usable: Mask) -> list[Legs]:
    """Return the direct legs between the nodes of a graph and, if the vehicle reloads, those with a call."""
    calls = [terms.reload.at] if terms.reloads else []
    travel, distance = _matrices(fleet, terms, np.array([*nodes, *calls]))
    n = len(nodes)
    found = [Legs(travel[:n, :n].copy(), travel[:n, :n], distance[:n, :n])]
    if terms.end is None:
        for matrix in found[0]:
            matrix[:, END] = 0
    if calls:
        by_road, length = (matrix[:n, n, None] + matrix[n, :n] for matrix in (travel, distance))
        found.append(Legs(by_road + terms.reload.duration, by_road, length))
        found[1].time[START] = found[1].time[:, END] = math.inf
    for time, _, _ in found:
        time[~usable] = time[:, ~usable] = time[END] = time[:, START] = time[START, END] = math.inf
        np.fill_diagonal(time, math.inf)
    return found


def least(options: list[Legs]) -> Legs:
    """Return the least time, travel and distance over some ways, each taken on its own."""
    if len(options) == 1:
        return options[0]
    exists = [legs.time < math.inf for legs in options]
    return Legs(*(np.where(exists, field, math.inf).min(axis=0) for field in zip(*options, strict=True)))


def _uses_distance(terms: Terms) -> bool:
    return terms.max_distance < math.inf or terms.costs.per_distance > 0


def _matrices(fleet: Fleet, terms: Terms, nodes: Indices) -> tuple[Floats, Floats]:
    """Return the least time on the road between some nodes, and their distance."""
    instance, block = fleet.instance, np.ix_(nodes, nodes)
    travel = instance.travel_for(terms.profile)[block] / terms.speed_factor
    if instance.traffic is not None:
        hours = [_hours(instance, terms, node) if fleet.is_customer[node] else None for node in nodes]
        opens, closes = np.array([own or (terms.opens, terms.closes) for own in hours]).T
        travel /= _top_speeds(instance.traffic, nodes, opens, with_slack(closes))
    distance = (
        instance.distance_for(terms.profile)[block] if _uses_distance(terms) else np.zeros(travel.shape)
    )
    return travel, distance


def _hours(instance: Instance, terms: Terms, stop: int) -> tuple[float, float]:
    """Return the earliest departure from a stop, and the latest arrival at it."""
    windows = instance.windows[stop] or ((terms.opens, terms.closes),)
    return max(windows[0][0], terms.opens) + instance.service.item(stop), min(windows[-1][1], terms.closes)


def _top_speeds(traffic: Traffic, nodes: Indices, departures: Floats, arrivals: Floats) -> Floats:
    """Return each leg's highest speed between the earliest departure and the latest arrival."""
    first, last = np.searchsorted(traffic.times[1:], (departures, arrivals), "right")
    speeds = np.empty((len(nodes), len(nodes)))
    for period in np.unique(first).tolist():
        rows = first == period
        classes = 0 if traffic.classes is None else traffic.classes[np.ix_(nodes[rows], nodes)]
        highest = np.maximum.accumulate(traffic.speeds[:, period:], axis=1)
        speeds[rows] = highest[classes, np.maximum(last - period, 0)]
    return speeds
