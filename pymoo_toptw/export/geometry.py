"""Project a plan onto a flat map, for the page and the plots."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..model.checks import Floats
from .plan_view import PlanView

PIVOTS = 200  # The number of reference nodes in multidimensional scaling.
ARC_POINTS = 13
MOST_NUMBERS = 120  # Visits are numbered only up to this count, since more numbers would hide the routes.
# An unvisited stop is not drawn if it is this many times as far from the centre as all nearer stops.
OUTLIER = 2.0
# A marker that covers another may move to one of these offsets, which are x + iy in marker widths. They lie
# on rings, nearest first. RINGS gives the number of offsets for each radius.
RINGS = {0: 1, 0.5: 12, 1: 12, 1.5: 12, 2: 18, 3: 24, 4: 30, 5: 36, 6: 42}
STEPS = np.concatenate([r * np.exp(2j * np.pi * np.arange(count) / count) for r, count in RINGS.items()])


@dataclass(frozen=True)
class Layout:
    """The positions of a plan's stops and routes on a flat map.

    Attributes:
        points: The position of each node. Longitudes may exceed 180, so that a trip across the antimeridian
            stays in one piece. Without coordinates, a stop that is not shown has NaN.
        lines: Per route in use, its line in one or more pieces.
        shown: Per node, False if it is not visited and so far away that it would dictate the scale.
        stretch: The length of a unit of y in units of x.
    """

    points: Floats
    lines: dict[int, list[Floats]]
    shown: NDArray[np.bool_]
    stretch: float = 1.0

    @classmethod
    def of(cls, view: PlanView) -> "Layout":
        coords, used = view.instance.coords, view.depots + view.visited
        if coords is None:
            return cls._from_travel(view, used)
        points, stretch = coords, 1.0
        lines = {k: [view.line(k, coords)] for k in view.routes}
        if view.source.geographic:
            middle = _central_meridian(coords[used, 0])
            points = wrapped(coords, middle)
            lines = {k: split_line(line, middle) for k, (line,) in lines.items()}
            stretch = 1 / max(math.cos(math.radians(coords[used, 1].mean())), 0.01)
        centre = (points[used].min(axis=0) + points[used].max(axis=0)) / 2
        remoteness = np.hypot(*((points - centre) * (1, stretch)).T)
        return cls(points, lines, _shown_nodes(view, remoteness, remoteness[used].max()), stretch)

    @classmethod
    def _from_travel(cls, view: PlanView, used: list[int]) -> "Layout":
        travel = view.instance.travel
        remoteness = np.full(len(travel), math.inf)
        for node in used:
            remoteness = np.minimum(remoteness, np.minimum(travel[node], travel[:, node]))
        remoteness[used] = 0
        shown = _shown_nodes(
            view, remoteness, max(timetable.travel for timetable in view.plan.timetables) / 2
        )
        points = np.full((len(travel), 2), math.nan)
        points[shown] = layout_from_travel(travel, np.flatnonzero(shown))
        return cls(points, {k: [view.line(k, points)] for k in view.routes}, shown)

    def arcs(self, pairs: list[list[int]]) -> list[Floats]:
        """Return a bowed line for each pair of nodes. A straight one would lie under the leg between them."""
        along, scale = np.linspace(0, 1, ARC_POINTS)[:, None], np.array([1, self.stretch])
        lines = []
        for first, second in (self.points[pair] for pair in pairs):
            dx, dy = (second - first) * scale
            lines.append(first + along * (second - first) + 0.6 * along * (1 - along) * (-dy, dx) / scale)
        return lines

    def bounds(self, *, routes_only: bool = False) -> tuple[Floats, Floats]:
        """Return the lower left and upper right corners of all that is shown, or of the routes alone."""
        drawn = [piece for line in self.lines.values() for piece in line]
        if not (routes_only and drawn):
            drawn.append(self.points[self.shown])
        points = np.concatenate(drawn)
        return points.min(axis=0), points.max(axis=0)


def _shown_nodes(view: PlanView, remoteness: Floats, radius: float) -> NDArray[np.bool_]:
    """Return which nodes to show. The radius grows from that of the routes up to the first wide gap."""
    reasons = view.plan.reasons
    reachable = [node for node in reasons if reasons[node] != "unreachable" or not radius]
    if distances := sorted(remoteness[reachable][np.isfinite(remoteness[reachable])]):
        radius = max(radius, distances[(len(distances) - 1) // 2])
    for distance in np.sort(remoteness):
        if distance <= OUTLIER * radius:
            radius = max(radius, distance)
    return remoteness <= radius


def layout_from_travel(travel: Floats, nodes: NDArray[np.intp]) -> Floats:
    """Return points whose distances resemble the travel times, by multidimensional scaling with pivots."""
    n = len(nodes)
    pivots = np.linspace(0, n - 1, min(n, PIVOTS)).round().astype(int)
    times = np.minimum(travel[np.ix_(nodes, nodes[pivots])], travel[np.ix_(nodes[pivots], nodes)].T)
    times[pivots, np.arange(len(pivots))] = 0
    farthest = times[np.isfinite(times)].max() or 1
    squares = np.minimum(times / farthest, 1.5) ** 2  # An unusable arc counts as a long one.
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((n, 2))
    points[:, : min(n, 2)] = (vectors * np.sqrt(values))[:, :2]
    return points


def _central_meridian(longitudes: Floats) -> float:
    """Return the central meridian of a map whose edge lies in the widest gap between the longitudes."""
    ordered = np.sort((longitudes + 180) % 360 - 180)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return float((ordered[gaps.argmax()] + gaps.max() / 2) % 360 - 180)


def wrapped(points: Floats, middle: float = 0) -> Floats:
    """Return the points with every longitude moved to within 180 degrees of `middle`."""
    result = points.copy()
    result[..., 0] -= 360 * np.round((points[..., 0] - middle) / 360)
    return result


def place_text(lon_lat: Floats) -> str:
    """Return a position as "latitude,longitude", which is how navigation apps take it."""
    lon, lat = wrapped(lon_lat)
    return f"{lat:.6f},{lon:.6f}"


def navigation_link(lon_lat: Floats) -> str:
    """Return an address that opens directions to a position, on any phone and in any browser."""
    return f"https://www.google.com/maps/dir/?api=1&destination={place_text(lon_lat)}"


def split_line(line: Floats, middle: float = 0) -> list[Floats]:
    """Split a line of (lon, lat) wherever it crosses the meridian opposite `middle`.

    Each leg takes the shorter way round the globe. With the default, this cuts at the antimeridian, as
    section 3.1.9 of RFC 7946 asks.
    """
    points = wrapped(line, middle).tolist()
    parts = [points[:1]]
    for (x0, y0), (x1, y1) in pairwise(points):
        if abs(x1 - x0) > 180:
            east = math.copysign(180, x0 - x1)
            width = x1 + 2 * east - x0
            y = y0 + (y1 - y0) * (middle + east - x0) / width if width else y0
            parts[-1].append([middle + east, y])
            parts.append([[middle - east, y]])
        parts[-1].append([x1, y1])
    # A stop on the edge itself leaves a piece that is a single point.
    return [np.array(part) for part in parts if np.ptp(part, axis=0).any()] or [np.array(parts[0])]


def spread(points: Floats, width: float, taken: Floats) -> Floats:
    """Move each round marker to the nearest place where it covers no earlier one, nor one at `taken`."""
    placed = list(taken @ (1, 1j))
    for point in points @ (1, 1j):
        places = point + STEPS * width
        free = (abs(places[:, None] - np.array(placed)) >= 0.99 * width).all(axis=1)
        placed.append(places[free.argmax()])
    moved = np.array(placed[len(taken) :])
    return np.column_stack([moved.real, moved.imag])
