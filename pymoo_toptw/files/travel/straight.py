"""Straight lines. Great circles are computed from chords in space, so the antimeridian is no special case."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...model.checks import Floats
from ...model.distances import LazyDistances, distances

EARTH_RADIUS = 6371.0088  # The mean radius, in km.
SHORT_CHORD = 0.01  # In diameters of the earth, which makes 127 km.


def great_circle(lon_lat: Floats, per_km: float = 1) -> Floats:
    """Return the matrix of kilometres between all points, multiplied by `per_km`."""
    points, scale = _cartesian(lon_lat), 2 * EARTH_RADIUS * per_km

    def short_arcs(chords: Floats) -> None:
        """Use arcsin(c) = c + c^3/6 + 3 c^5/40, which is much faster, and as accurate for short chords."""
        squares = chords * chords
        factor = squares * (scale * 3 / 40)
        factor += scale / 6
        factor *= squares
        factor += scale
        chords *= factor

    if len(points) and np.linalg.norm(np.ptp(points, axis=0)) < SHORT_CHORD:
        return distances(points, short_arcs)
    return distances(points, lambda chords: np.multiply(_arcs(chords), per_km, out=chords))


def kilometres(a: Floats, b: Floats) -> Floats:
    """Return the distance from each row of `a` to the same row of `b`. Either may have a single row."""
    return _arcs(np.linalg.norm(_cartesian(a) - _cartesian(b), axis=1))


def straight_lines(coords: Floats, *, geographic: bool) -> LazyDistances:
    """Return the distances between the points without a matrix: in km, or else in the unit of x and y."""
    return LazyDistances(len(coords), _Lines(_cartesian(coords) if geographic else coords, geographic))


@dataclass(frozen=True, eq=False)
class _Lines:
    """A function of two arrays of nodes. It is a class so that it can be pickled."""

    points: Floats
    on_sphere: bool

    def __call__(self, origins: NDArray[np.intp], targets: NDArray[np.intp]) -> Floats:
        squares = sum(np.square(axis[origins] - axis[targets]) for axis in self.points.T)
        lengths = np.asarray(np.sqrt(squares))
        return _arcs(lengths) if self.on_sphere else lengths


def _cartesian(lon_lat: Floats) -> Floats:
    """Place the points on a sphere of diameter 1."""
    lon, lat = np.radians(lon_lat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]) / 2


def _arcs(chords: Floats) -> Floats:
    np.arcsin(np.minimum(chords, 1, out=chords), out=chords)
    chords *= 2 * EARTH_RADIUS
    return chords
