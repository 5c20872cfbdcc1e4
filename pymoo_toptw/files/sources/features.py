"""What GeoJSON, KML and GPX have in common: features, each with a shape and properties."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...model.errors import Message
from ..messages import about, short_list
from ..values.positions import centre
from .grid import Grid, Row
from .records import from_dicts

POSITION_KEYS = {"lat", "lon", "x", "y"}


class Feature(NamedTuple):
    properties: dict[str, Any]
    points: Sequence[Sequence[Any]]  # These are (lon, lat): a point, an outline, or none at all.
    is_line: bool = False


def from_shapes(features: Sequence[Feature], axes: tuple[str, str] = ("lon", "lat")) -> Grid:
    """Make a row per feature, numbered from 1. An area stands at its centre, and lines are skipped."""
    numbered = [(k, feature) for k, feature in enumerate(features, start=1) if not feature.is_line]
    if not numbered:
        raise ValueError("it has no points, only lines" if features else "it has no points")
    grid = from_dicts([_record(feature, axes) for _, feature in numbered])
    rows = [grid.rows[0], *(Row(numbered[row.number - 1][0], row.cells) for row in grid.rows[1:])]
    lines = [
        Message(str(feature.properties.get("name") or f"row {k}"), row=k)
        for k, feature in enumerate(features, start=1)
        if feature.is_line
    ]
    areas = sum(len(feature.points) > 1 for _, feature in numbered)
    return replace(
        grid,
        rows=rows,
        free_keys=True,
        notes=(f"Areas are placed at their centres: {areas:,}.",) * bool(areas),
        warnings=(about(lines, f"Lines are no stops, and are skipped: {short_list(lines)}.", "skipped_row"),)
        * bool(lines),
    )


def _record(feature: Feature, axes: tuple[str, str]) -> dict[str, Any]:
    """Make a feature's record. Its geometry replaces any coordinates among its properties."""
    if not feature.points:
        return dict.fromkeys(axes, "-") | feature.properties
    point = feature.points[0] if len(feature.points) == 1 else centre(feature.points)
    own = {key: value for key, value in feature.properties.items() if key.lower() not in POSITION_KEYS}
    return dict(zip(axes, point, strict=False)) | own
