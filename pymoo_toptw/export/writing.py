"""Save a plan in the format that the file's suffix names."""

import datetime
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..files import Source
from ..model import Instance, Plan, Timetable, Vehicle, checks
from . import formats
from .atomic import check_target, write_atomically
from .gpx import as_gpx
from .ics import as_calendar
from .page import Background, as_page
from .parts import part_paths, part_view
from .plan_view import PlanView, Streets
from .vrplib import as_vrplib

SUFFIXES = (".html", ".gpx", ".ics", ".json", ".csv", ".geojson", ".sol")
GEOGRAPHIC = {".geojson": "GeoJSON", ".gpx": "GPX"}
WITH_STREETS = (".html", ".json", *GEOGRAPHIC)


def write_plan(
    instance: Instance | Source,
    plan: Plan,
    path: str | os.PathLike[str],
    *,
    clock: bool = False,
    date: datetime.date | None = None,
    geographic: bool = False,
    extra: dict[str, Any] | None = None,
    streets: Streets | None = None,
    tiles: str | None = None,
    tiles_credit: str | None = None,
    working_time: bool = False,
) -> None:
    """Write a plan atomically, as .html (a map), .gpx, .ics (a calendar), .json, .csv, .geojson or .sol.

    Args:
        instance: The plan's instance. The `Source` from `files.load` brings its own `clock`, `date`
            and `geographic`, the opening hours for the map, and the kept columns.
        plan: The plan.
        path: The file; its suffix chooses the format. With {vehicle} or {day} in its name, a file is
            written for each person or day.
        clock: Times are minutes since midnight, and are shown as hours.
        date: The first day, for `clock`.
        geographic: The coordinates are longitude and latitude, which GeoJSON and GPX require.
        extra: More keys for the JSON object.
        streets: From `files.fetch_streets`. Without them, legs are drawn straight.
        tiles: The map's background: an address with {z}, {x} and {y}, that of a MapLibre style, or "none".
        tiles_credit: The attribution that the map shows for `tiles`.
        working_time: Whether to list how long each person works.
    """
    view = PlanView.of(instance, plan, streets, clock=clock, date=date, geographic=geographic)
    view = replace(view, shows_working_time=checks.flag("working_time", working_time))
    path, background = Path(path), Background.of(tiles, tiles_credit)
    writers: dict[str, Callable[[PlanView, str], str]] = {
        ".html": lambda view, title: as_page(view, title, background),
        ".gpx": lambda view, _: as_gpx(view),
        ".ics": as_calendar,
        ".json": lambda view, _: formats.as_json(view, extra or {}),
        ".csv": lambda view, _: formats.as_csv(view),
        ".geojson": lambda view, _: formats.as_geojson(view),
        ".sol": lambda view, _: as_vrplib(view),
    }
    for target, routes in plan_targets(path, view.source, plan.timetables).items():
        part = view if routes is None else part_view(view, routes)
        write_atomically(target, writers[path.suffix.lower()](part, target.stem).encode())


def plan_targets(
    path: Path, source: Source, routes: Sequence[Timetable | Vehicle]
) -> dict[Path, list[int] | None]:
    """Return the files that `path` stands for, as `part_paths` does, and refuse what cannot be written."""
    targets, suffix = part_paths(path, routes, source.date), path.suffix.lower()
    for target in targets:
        check_target(target, SUFFIXES)
    if (kind := GEOGRAPHIC.get(suffix)) and not source.geographic:
        raise ValueError(f"cannot write {path}: {kind} needs stops with geographic coordinates, lat and lon")
    if suffix == ".ics" and not source.clock:
        raise ValueError(f"cannot write {path}: a calendar needs times of day, such as a shift of 9:00-17:00")
    if suffix == ".ics" and source.date is None:
        raise ValueError(
            f"cannot write {path}: a calendar needs the first day's date, such as --date 2026-05-04"
        )
    return targets
