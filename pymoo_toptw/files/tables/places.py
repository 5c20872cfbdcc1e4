"""A table's positions: on the globe or on a plane, in two columns or in one."""

import math
from functools import partial

import numpy as np

from ...model.checks import Floats
from ..messages import WarningText, column_option, short_list
from ..options import Options
from ..values.cells import quoted, shown
from ..values.positions import Position, degrees, parse_position
from .cell_tests import is_position, share_accepted
from .table import Table

IN_ONE_CELL = ("latlon", "lonlat", "position")
LIMITS = {"lon": 180, "lat": 90}
NOWHERE = (math.nan, math.nan)  # A faulty row has this position.


def read_places(table: Table, options: Options) -> tuple[Floats | None, bool]:
    """Return the positions, and whether they are (lon, lat)."""
    fields = _fields(table, options)
    for field in {"lat", "lon", "x", "y", *IN_ONE_CELL}.difference(fields):
        table.columns.pop(field, None)
        table.ambiguous.pop(field, None)
    if not fields:
        return None, False
    if len(fields) == 1:
        points, geographic = _in_one_cell(table, fields[0])
    elif fields == ("x", "y"):
        points = _in_two_columns(table, fields)
        points, geographic = _perhaps_degrees(table, points, options)
    else:
        points, geographic = _in_two_columns(table, fields), True
    if geographic:
        _check_range(table, points, fields)
        _warn_of_outliers(table, points)
    return points, geographic


def _fields(table: Table, options: Options) -> tuple[str, ...]:
    """Choose the first complete set of columns. Those that the user named go first, inferred ones last."""
    sets = [("lon", "lat"), ("x", "y"), *((field,) for field in IN_ONE_CELL)]
    sets.sort(key=lambda fields: (not any(map(table.chosen.get, fields)), fields[0] in table.by_cells))
    if found := next((fields for fields in sets if all(field in table for field in fields)), ()):
        return found
    if options.matrix is not None:
        return ()
    # Any other column may hold positions, even "Location", which was taken for the name.
    for position in [
        *table.unused(),
        *[table.columns[f] for f in ["name"] if f in table and f not in table.chosen],
    ]:
        test = is_position if table.grid.delimiter == ";" else parse_position  # There, 48,1 is one number.
        if share_accepted(table.column(position), test) >= 0.5:
            table.infer("position", position)
            return ("position",)
    if options.has_matrix:
        return ()
    headings = short_list([shown(cell) for cell in table.header], 20)
    raise ValueError(
        f"the table needs the columns lat and lon, or x and y, or a matrix. It has: {headings}. "
        "Name a column as in --column lat=HEADING; addresses are not looked up"
    )


def _in_two_columns(table: Table, fields: tuple[str, ...]) -> Floats:
    angles = {"lon": partial(degrees, sides="ew"), "lat": partial(degrees, sides="ns")}
    columns = [
        table.read(field, angles.get(field) or table.numbers(field).signed, needed=True) for field in fields
    ]
    return np.array(columns, dtype=float).T


def _in_one_cell(table: Table, field: str) -> tuple[Floats, bool]:
    positions = table.read(field, parse_position, needed=True)
    known = [position for position in positions if position]
    points = np.array([position[:2] if position else NOWHERE for position in positions])
    far = sum(max(abs(position.first), abs(position.second)) > 360 for position in known)
    whole = all(position.first.is_integer() and position.second.is_integer() for position in known)
    if field == "position" and known and (2 * far > len(known) or whole):
        table.notes.append(f"The positions under {table.heading(field)} are read as x and y on a plane.")
        return points, False
    unsettled = [position for position in known if position.order != "lonlat"]
    if unsettled and not _longitude_first(table, field, unsettled):
        turned = [bool(position) and position.order != "lonlat" for position in positions]  # type: ignore[union-attr]
        points[turned] = points[turned, ::-1]
    return points, True


def _longitude_first(table: Table, field: str, positions: list[Position]) -> bool:
    """Decide the order in a cell. Maps for people put the latitude first, and formats for programs last."""
    if field != "position":
        return field == "lonlat"
    heading = table.heading(field)
    first, second = (
        2 * sum(abs(position[:2][k]) > 90 for position in positions) > len(positions) for k in (0, 1)
    )
    suggested = positions[0].order == "suggests lonlat"
    chosen = first or (suggested and not second)
    message = f"{heading} is read as {'longitude, latitude' if chosen else 'latitude, longitude'}."
    lonlat, latlon = (column_option(order, heading) for order in ("lonlat", "latlon"))
    if suggested and not (first or second or (table.grid.free_keys and heading.endswith("coordinates"))):
        table.warn(f"{message} Say which with {lonlat} or {latlon}.", "doubtful_column", heading)
    else:
        table.notes.append(message + f" For the reverse, give {lonlat}." * (not chosen))
    return chosen


def _perhaps_degrees(table: Table, points: Floats, options: Options) -> tuple[Floats, bool]:
    """Detect degrees under X and Y, as GIS programs write them: long decimals, close together, far from 0."""
    known = points[~np.isnan(points).any(axis=1)]
    if not len(known) or "x" in table.chosen or "y" in table.chosen or options.matrix is not None:
        return points, False
    largest, extent = np.abs(known).max(axis=0), np.ptp(known, axis=0).max()
    if largest.max() > 180 or largest.min() > 90:
        if (
            np.abs(known).min() > 10_000
            and (options.speed or 0) < 500
            and (options.speed or options.shift_on_clock)
        ):
            table.warn(
                "x and y look like metres. Then 5 km/h is --speed 5000.",
                "doubtful_units",
                *map(table.heading, "xy"),
            )
        return points, False
    fine = [np.mean(np.abs(known * 10**k - np.rint(known * 10**k)) > 1e-6) for k in (1, 2, 3)]
    sure = (options.osrm is not None and fine[0] > 0) or (
        fine[0] >= 0.5 and fine[1] > 0 and 0 < extent <= min(3, largest.max() / 4)
    )
    x, y = (table.heading(field) for field in ("xy" if largest[1] <= 90 else "yx"))
    degrees = f"{column_option('lon', x)} {column_option('lat', y)}"
    plane = column_option("x", table.heading("x"))
    if sure:
        table.warn(
            f"{x} and {y} look like degrees, and are read as longitude and latitude. Say so with "
            f"{degrees}, or give {plane} for a plane.",
            "doubtful_column",
            x,
            y,
        )
        table.columns["lon"], table.columns["lat"] = (
            table.columns.pop(f) for f in ("xy" if largest[1] <= 90 else "yx")
        )
        return (points if largest[1] <= 90 else points[:, ::-1]), True
    if (fine[2] >= 0.5 and 0 < extent <= largest.max() * 0.75) or (
        fine[0] >= 0.5 and 0 < extent <= largest.max() / 20
    ):
        table.warn(
            f"{x} and {y} are read as a plane. If they are degrees of longitude and latitude, give "
            f"{degrees}; {plane} confirms the plane.",
            "doubtful_column",
            x,
            y,
        )
    return points, False


def _check_range(table: Table, points: Floats, fields: tuple[str, ...]) -> None:
    outside = np.abs(points) > list(LIMITS.values())
    swapped = outside[:, 1] & (np.abs(points) <= [90, 180]).all(axis=1)
    for k, axis in np.argwhere(outside).tolist():
        name, limit = list(LIMITS.items())[axis]
        field = name if len(fields) > 1 else fields[0]
        cause = f"{quoted(points[k, axis].item())} is not within ±{limit} degrees"
        if not swapped[k]:
            table.fault(k, field, f"{cause}: correct it, or use x and y for a plane")
        elif len(fields) > 1 and 2 * swapped.sum() > len(table):
            lon, lat = table.heading("lon"), table.heading("lat")
            remedy = (
                f"If the columns are swapped, give {column_option('lat', lon)} {column_option('lon', lat)}"
            )
            raise ValueError(table.place(k, field).saying(f"{cause}. {remedy}", "invalid_cell"))
        else:
            table.fault(k, field, f"{cause}. Are latitude and longitude swapped?")
    points[outside.any(axis=1)] = NOWHERE


def _warn_of_outliers(table: Table, points: Floats) -> None:
    """Warn of a far stop that lies at 0, 0, or that would be near if its coordinates were swapped."""
    known = ~np.isnan(points).any(axis=1)
    if known.sum() < 3:
        return
    middle = np.median(points[known], axis=0)
    away, turned = (np.abs(each - middle).max(axis=1) for each in (points, points[:, ::-1]))
    outlier = away > max(1.0, 20 * float(np.median(away[known])))
    for k in np.flatnonzero(outlier & (turned < away / 10)).tolist():
        table.remark(
            k,
            None,
            WarningText("the stop lies far from the others, as if latitude and longitude were swapped"),
        )
    for k in np.flatnonzero(outlier & (points == 0).all(axis=1)).tolist():
        table.remark(
            k, None, WarningText("the position is 0, 0, which is what a failed search for an address gives")
        )
