"""Where to put stops that have no coordinates, and names so that they do not collide."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from ..model.checks import Floats
from . import style

PIVOTS = 200
BACKING = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.3}  # dims a line under a name
SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), *product((1, -1), repeat=2))


def layout_from_travel(travel: Floats) -> Floats:
    """Points whose distances resemble the travel times: multidimensional scaling on a sample of columns."""
    n = len(travel)
    pivots = np.linspace(0, n - 1, min(n, PIVOTS)).round().astype(int)
    apart = np.minimum(travel[:, pivots], travel[pivots].T)
    apart[pivots, np.arange(len(pivots))] = 0
    farthest = apart[np.isfinite(apart)].max() or 1
    squares = np.minimum(apart / farthest, 1.5) ** 2  # an unusable arc counts as a long one
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    points = np.zeros((n, 2))
    points[:, : min(n, 2)] = (vectors * np.sqrt(values))[:, :2]
    return points


def write_names(ax: Axes, stops: Sequence[tuple[str, Floats, float, str]]) -> None:
    """Name each (name, point, marker area, colour) on its first free side. Earlier stops choose first."""
    ax.figure.figure.draw_without_rendering()  # fixes the scale that collisions depend on
    pixels = ax.figure.dpi / 72
    radii = [math.sqrt(area) / 2 for _, _, area, _ in stops]
    centres = ax.transData.transform([point for _, point, _, _ in stops])
    taken = [Bbox([xy, xy]).padded(radius * pixels) for xy, radius in zip(centres, radii, strict=True)]
    for (name, point, _, colour), radius in zip(stops, radii, strict=True):
        text = ax.annotate(
            style.short_name(name), tuple(point), (0, 0), textcoords="offset points", zorder=5, **style.PLAIN
        )
        text.set(color=colour, fontsize=7.5, in_layout=False, bbox=BACKING)
        if box := _settle(ax, text, radius + 2, taken):
            taken.append(box.padded(pixels))
        else:
            text.remove()


def _settle(ax: Axes, text: Annotation, gap: float, taken: list[Bbox]) -> Bbox | None:
    """Move a name around its stop until it clears other names and markers, and if possible the lines."""
    lines = [line.get_path().transformed(ax.transData) for line in ax.lines]
    for avoid, (dx, dy) in product((lines, []), SIDES):
        text.set(position=(dx * gap, dy * gap))
        text.set(ha=("center", "left", "right")[dx], va=("center", "bottom", "top")[dy])
        box = text.get_window_extent()
        free = ax.bbox.contains(*box.p0) and ax.bbox.contains(*box.p1) and not box.count_overlaps(taken)
        if free and not any(line.intersects_bbox(box, filled=False) for line in avoid):
            return box
    return None
