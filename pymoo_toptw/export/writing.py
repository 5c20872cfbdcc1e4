"""Save a plan in the format that its file name asks for."""

import datetime
import os
from pathlib import Path
from typing import Any

from ..model import Instance, Plan
from . import formats
from .atomic import check_target, write_atomically
from .labels import Times
from .rows import check_pair

SUFFIXES = (".json", ".csv", ".geojson", ".sol")


def write_plan(
    instance: Instance,
    plan: Plan,
    path: str | os.PathLike[str],
    *,
    clock: bool = False,
    date: datetime.date | None = None,
    geographic: bool = False,
    extra: dict[str, Any] | None = None,
) -> None:
    """Write a plan atomically, as .json, .csv, .geojson or .sol (a VRPLIB solution).

    Args:
        instance: What the plan was made for.
        plan: The plan.
        path: The file; its suffix chooses the format.
        clock: Times are minutes since midnight, and CSV and GeoJSON show them as hours.
        date: The first day, for `clock`.
        geographic: The coordinates are longitude and latitude, which GeoJSON requires.
        extra: More keys for the JSON object.
    """
    check_pair(instance, plan)
    path, times = Path(path), Times(clock, date)
    check_plan_target(path, geographic and instance.coords is not None)
    match path.suffix.lower():
        case ".json":
            text = formats.as_json(plan, extra or {})
        case ".csv":
            text = formats.as_csv(instance, plan, times)
        case ".geojson":
            text = formats.as_geojson(instance, plan, times)
        case _:
            text = formats.as_vrplib(plan)
    write_atomically(path, text.encode())


def check_plan_target(path: Path, geographic: bool) -> None:
    check_target(path, SUFFIXES)
    if path.suffix.lower() == ".geojson" and not geographic:
        raise ValueError(f"cannot write {path}: GeoJSON needs stops with geographic coordinates, lat and lon")
