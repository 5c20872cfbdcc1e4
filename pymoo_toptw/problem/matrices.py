"""The matrices of travel times and distances, and the speeds of traffic, as the kernels read them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import Fleet, Traffic
from ..model.checks import Floats, blocks
from ..model.vehicle import Terms

PROPORTIONAL = 1e-14  # Two matrices are proportional if their ratio varies by no more than this share.


class Matrix(NamedTuple):
    """A matrix and its transpose, which is the same object if the matrix is symmetric."""

    rows: Floats
    columns: Floats


class TrafficTables(NamedTuple):
    """The fields of `Traffic` in cython_core/core/problem.pxd, and the speed that counts as 1 there."""

    times: Floats
    speeds: Floats
    covered: Floats
    classes: NDArray[np.uint8] | None
    top_speed: float


class Matrices:
    """Prepares each matrix of a fleet once. If a route is open, all get an extra node at which it ends."""

    def __init__(self, fleet: Fleet) -> None:
        self._instance, self._prepared = fleet.instance, dict[int, Matrix]()
        self._ratios: dict[str | None, float | None] = {}
        self._padding = int(any(terms.end is None for terms in fleet.kinds))
        traffic = fleet.instance.traffic
        self.traffic = self._tables(traffic) if traffic is not None and "traffic" in fleet.rules else None

    def travel(self, profile: str | None) -> Matrix:
        return self._matrix(self._instance.travel_for(profile))

    def distances(self, profile: str | None) -> Matrix:
        return self._matrix(self._instance.distance_for(profile))

    def time_factor(self, terms: Terms) -> float:
        """The least time that a vehicle takes for one unit of its matrix."""
        return 1 / (terms.speed_factor * (self.traffic.top_speed if self.traffic else 1))

    def distance_per_time(self, terms: Terms) -> float | None:
        """The distance that a vehicle covers in a unit of time, if that is the same on every leg."""
        if self.traffic:
            return None
        if terms.profile not in self._ratios:
            instance = self._instance
            self._ratios[terms.profile] = _ratio(
                instance.distance_for(terms.profile), instance.travel_for(terms.profile)
            )
        ratio = self._ratios[terms.profile]
        return ratio and ratio * terms.speed_factor

    def _matrix(self, matrix: Floats) -> Matrix:
        if id(matrix) not in self._prepared:
            instance = self._instance
            symmetric = instance.symmetric if matrix is instance.travel else np.array_equal(matrix, matrix.T)
            rows = self._padded(matrix)
            self._prepared[id(matrix)] = Matrix(rows, rows if symmetric else np.ascontiguousarray(rows.T))
        return self._prepared[id(matrix)]

    def _padded(self, matrix: NDArray) -> NDArray:
        return np.pad(matrix, (0, 1)) if self._padding else matrix

    def _tables(self, traffic: Traffic) -> TrafficTables:
        """Let the periods begin at time 0, and keep only those in which some speed changes."""
        first = max(int(np.searchsorted(traffic.times, 0, "right")) - 1, 0)
        times, speeds = traffic.times[first:], traffic.speeds[:, first:]
        kept = [0, *(np.flatnonzero(np.diff(speeds).any(axis=0)) + 1)]
        top_speed = float(speeds.max())
        times, speeds = np.append(0.0, times[kept[1:]]), np.ascontiguousarray(speeds[:, kept] / top_speed)
        covered = np.pad(np.cumsum(speeds[:, :-1] * np.diff(times), axis=1), ((0, 0), (1, 0)))
        classes = None if traffic.classes is None else self._padded(traffic.classes)
        return TrafficTables(
            np.append(times, math.inf), speeds, np.ascontiguousarray(covered), classes, top_speed
        )


def _ratio(distance: Floats, travel: Floats) -> float | None:
    """The positive factor between two matrices, or None if there is none. Missing arcs do not count."""
    if distance is travel:
        return 1.0
    ratio = None
    for rows in blocks(*travel.shape):
        usable = travel[rows] < math.inf
        lengths, times = distance[rows][usable], travel[rows][usable]
        if ratio is None and times.any():
            ratio = float(lengths[times.argmax()] / times.max())
        if not np.allclose(lengths, times * (ratio or 0), rtol=PROPORTIONAL, atol=0):
            return None
    return ratio or None
