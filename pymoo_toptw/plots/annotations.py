"""Place the numbers and names of stops on a map so that they do not overlap."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from ..export.geometry import spread
from ..model.checks import Floats
from . import style

NAME_BOX = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.3}  # This dims a line behind a name.
SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), *product((1, -1), repeat=2))
NUMBER_SIZE = 6.5  # In points.
CLEARANCE = 1.5  # The free space around a name, in points.


class Marker(NamedTuple):
    """A stop's disc. Its width and its shift from `point` are in typographic points, not in data units."""

    point: Floats
    width: float
    shift: tuple[float, float] = (0, 0)


def spread_markers(ax: Axes, markers: Sequence[Marker], fixed: Floats) -> list[Marker]:
    """Shift markers that would cover each other, or the points `fixed`."""
    per_point = ax.figure.dpi / 72
    centres = ax.transData.transform([marker.point for marker in markers]) / per_point
    moved = spread(
        centres, max(marker.width for marker in markers), ax.transData.transform(fixed) / per_point
    )
    return [
        marker._replace(shift=tuple(shift)) for marker, shift in zip(markers, moved - centres, strict=True)
    ]


def write_number(ax: Axes, number: int, marker: Marker, colour: str, late: bool = False) -> None:
    size = NUMBER_SIZE if number < 100 else NUMBER_SIZE * 0.7
    pad = (marker.width / size - max(1, 0.7 * len(str(number)))) / 2  # A bold digit is 0.7 em wide.
    disc = {"boxstyle": f"circle,pad={pad:.3f}", "facecolor": colour, "edgecolor": "white", "linewidth": 0.5}
    disc |= {"edgecolor": style.LATE, "linewidth": 1.6} if late else {}
    leader_line = {"arrowstyle": "-", "color": colour, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
    text = ax.annotate(
        str(number),
        tuple(marker.point),
        marker.shift,
        textcoords="offset points",
        arrowprops=leader_line if any(marker.shift) else None,
    )
    text.set(bbox=disc, color="white", fontsize=size, fontweight="bold", ha="center", va="center_baseline")
    text.set(in_layout=False, zorder=4.4 if any(marker.shift) else 4.5)  # Leader lines pass under markers.


def write_names(
    ax: Axes, names: Sequence[tuple[str, Marker, str]], markers: Sequence[Marker], taken: list[Bbox]
) -> None:
    """Write each (name, marker, colour) in turn on the first free side of its marker, if there is one."""
    per_point = ax.figure.dpi / 72
    for marker in markers:
        centre = ax.transData.transform(marker.point) + np.multiply(marker.shift, per_point)
        taken.append(Bbox([centre, centre]).padded(marker.width / 2 * per_point))
    for name, marker, colour in names:
        text = ax.annotate(style.short_name(name), tuple(marker.point), (0, 0), textcoords="offset points")
        text.set(color=colour, fontsize=7.5, in_layout=False, bbox=NAME_BOX, zorder=5, **style.PLAIN)
        if box := _place_name(ax, text, marker, taken):
            taken.append(box)
        else:
            text.remove()


def _place_name(ax: Axes, text: Annotation, marker: Marker, taken: list[Bbox]) -> Bbox | None:
    """Move a name around its marker until it covers no other name or marker, and if possible no line."""
    lines = [line.get_path().transformed(ax.transData) for line in ax.lines]
    (x, y), gap = marker.shift, marker.width / 2 + CLEARANCE + 0.5
    for avoid, (dx, dy) in product((lines, []), SIDES):
        text.set(position=(x + dx * gap, y + dy * gap))
        text.set(ha=("center", "left", "right")[dx], va=("center", "bottom", "top")[dy])
        box = text.get_window_extent().padded(CLEARANCE * ax.figure.dpi / 72)
        free = ax.bbox.contains(*box.p0) and ax.bbox.contains(*box.p1) and not box.count_overlaps(taken)
        if free and not any(line.intersects_bbox(box, filled=False) for line in avoid):
            return box
    return None
