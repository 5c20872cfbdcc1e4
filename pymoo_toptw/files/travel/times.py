"""Compute one profile's travel times between the nodes that are kept, from whichever source it names."""

import math
from typing import NamedTuple

import numpy as np

from ...model.checks import Floats
from ...model.distances import distances
from ...model.errors import Message
from ..contents import Contents, Rounding
from ..messages import option_error
from ..options import Options
from .cells import length_unit
from .matrix import submatrix, times_are_minutes
from .replies import OSRM
from .request import Matrix, Request
from .roads import Roads, fetch_table
from .server import Server
from .straight import great_circle, kilometres
from .waypoints import warn_of_far_stops
from .zeros import close_false_zeros

WALKING_SPEED = 5.0  # km/h
# The range of plausible km/h along the straight line. Seconds that are read as minutes fall below it.
LIKELY_SPEEDS = (1.5, 1000)
# The rounding error of a distance, relative to the largest coordinate. Without it, 0.3 may be cut to 0.29.
EPSILON = 2e-15
UNIT_SPEEDS = (1, 3600)  # These speeds convert a matrix of hours or of seconds to minutes.


class Times(NamedTuple):
    """The travel times of one profile, and what their source tells of the distances.

    Attributes:
        values: None if travel is the Euclidean distance between the coordinates.
        metric: Whether they obey the triangle inequality.
        distances: Those that came with the times, or that the times were derived from, if they are kept.
        straight: Whether the times are those of straight lines.
        are_distances: Whether the times are the distances themselves, as in a benchmark file.
    """

    values: Floats | None
    roads: Roads | None = None
    metric: bool = False
    distances: Matrix | None = None
    straight: bool = False
    are_distances: bool = False


def read_times(contents: Contents, keep: list[int], request: Request, matrix: Matrix | None) -> Times:
    """Return the times between the nodes in `keep`, from `matrix` or else from the server or the stops.

    `matrix` has just those nodes. It can take a gigabyte, so it is converted in place.
    """
    options = request.options
    server = None if options.osrm is None else Server.at(options.osrm)
    if server and not contents.geographic:
        raise option_error("osrm", "osrm needs stops with geographic coordinates, lat and lon")
    if matrix is not None:
        times = _from_matrix(matrix, contents, keep, request)
        times = times._replace(roads=Roads(server) if server else None)
    elif server is not None:
        matrix, roads = _from_server(server, contents, keep, request)
        times = _from_matrix(matrix, contents, keep, request)._replace(roads=roads)
    else:
        times = _from_stops(contents, keep, request)
    if times.values is not None:
        times.values.flags.writeable = False
    return times


def cut(matrix: Matrix, keep: list[int]) -> Matrix:
    """Cut a matrix, and the distances beside it, down to the nodes in `keep`."""
    beside = None if matrix.distances is None else cut(matrix.distances, keep)
    return matrix._replace(values=submatrix(matrix.values, keep, keep), distances=beside)


def close_missing_arcs(values: Floats, contents: Contents, keep: list[int], warnings: list[str]) -> None:
    """Set the diagonal to 0, and each arc that is empty or a false zero to inf, in place."""
    np.fmin(values, math.inf, out=values)
    np.fill_diagonal(values, 0)
    depots = [k for k, node in enumerate(keep) if k == 0 or not _is_worth_a_visit(contents, node)]
    names = [contents.names[node] for node in keep]
    close_false_zeros(values, positions(contents, keep), depots, names, warnings)


def positions(contents: Contents, keep: list[int]) -> Floats | None:
    """Return the (lon, lat) of the nodes in `keep`, if the stops have them."""
    return contents.coords[keep] if contents.geographic and contents.coords is not None else None


def _from_stops(contents: Contents, keep: list[int], request: Request) -> Times:
    """Return the times that the file of stops gives by itself: its own matrix, or straight lines."""
    options, straight, own = request.options, contents.travel is None, None
    if straight and contents.coords is None:
        raise ValueError("the stops have no positions, so the travel times need a matrix")
    if not straight and options.speed is not None and request.keep_distances:
        own = Matrix(np.asarray(contents.travel)[np.ix_(keep, keep)], origin="the file of stops")
    rounding = contents.rounding if options.rounding == "auto" else options.rounding
    return Times(
        _from_file(contents, keep, rounding, options),
        metric=straight and rounding is None,
        distances=own,
        straight=straight,
        are_distances=options.speed is None and not (straight and contents.geographic),
    )


def _from_file(contents: Contents, keep: list[int], rounding: Rounding, options: Options) -> Floats | None:
    speed, largest = options.speed, 0.0
    if contents.travel is not None or contents.coords is None:
        travel = submatrix(np.asarray(contents.travel, dtype=np.float64), keep, keep)
        travel = travel.copy() if options.profiles else travel  # Each profile converts its own.
    elif contents.geographic:
        travel = great_circle(contents.coords[keep], 60 / (speed or WALKING_SPEED))
        hint = "" if speed else " (walking). Give a speed, a matrix or an OSRM server to change it"
        contents.notes.append(
            f"Travel is the great-circle distance at {speed or WALKING_SPEED:g} km/h{hint}."
        )
        return _rounded(travel, rounding, largest, contents.notes)
    else:
        if times_are_minutes(contents, options) and speed is None:
            contents.notes.append("Travel is the straight line, at one unit of x and y a minute.")
        if rounding is None and speed is None:
            return None
        coords = contents.coords[keep]
        travel, largest = distances(coords), float(np.abs(coords).max())
    if speed is not None:
        largest *= _apply_speed(travel, speed, times_are_minutes(contents, options), contents.notes)
    return _rounded(travel, rounding, largest, contents.notes)


def _from_server(
    server: Server, contents: Contents, keep: list[int], request: Request
) -> tuple[Matrix, Roads]:
    assert contents.coords is not None
    options, coords = request.options, contents.coords[keep]
    if options.speed is not None:
        raise ValueError("OSRM gives times already: give no speed with it")
    table = fetch_table(server, coords, options.progress or (lambda *_: None), request.keep_distances)
    names = [contents.names[node] for node in keep]
    warn_of_far_stops(OSRM, names, coords, table.waypoints, contents.warnings)
    beside = None if table.kilometres is None else Matrix(table.kilometres, "km", str(server))
    matrix = Matrix(table.minutes, "minutes", f"the durations of {server}", beside)
    return matrix, Roads(server, table.waypoints, table.kilometres)


def _from_matrix(matrix: Matrix, contents: Contents, keep: list[int], request: Request) -> Times:
    travel, unit, origin, distances = matrix.values, matrix.unit, matrix.origin, matrix.distances
    options, notes, lon_lat = request.options, contents.notes, positions(contents, keep)
    close_missing_arcs(travel, contents, keep, contents.warnings)
    if unusable := sum(int(np.isinf(row).sum()) for row in travel):
        notes.append(f"Arcs that are left empty or infinite are unusable: {unusable:,}.")
    if options.speed is not None:
        if unit == "minutes":
            raise ValueError(f"{origin} gives times already: give no speed with it")
        distances = _copy_as_distances(matrix, options.speed) if request.keep_distances else None
        _apply_speed(travel, options.speed, times_are_minutes(contents, options) or unit == "km", notes, unit)
    elif unit or times_are_minutes(contents, options):
        notes.append(f"Travel is {origin}, {'converted to' if unit else 'in'} minutes.")
    else:
        notes.append(f"Travel is {origin}, in the unit of the windows.")
    if unit is None and lon_lat is not None:
        _warn_of_unlikely_speed(travel, lon_lat, contents.warnings)
    rounding = None if options.rounding == "auto" else options.rounding
    return Times(_rounded(travel, rounding, 0, notes), distances=distances)


def _copy_as_distances(matrix: Matrix, speed: float) -> Matrix | None:
    """Copy a matrix that is read at a speed. Return None if the speed only converts a unit of time."""
    km_per_unit = 1.0 if matrix.unit == "km" else length_unit(matrix.title_unit)
    if km_per_unit is not None:
        return Matrix(matrix.values * km_per_unit, "km", matrix.origin)
    if matrix.title_unit or speed in UNIT_SPEEDS:
        return None
    return Matrix(matrix.values.copy(), None, matrix.origin)


def _is_worth_a_visit(contents: Contents, node: int) -> bool:
    return contents.prize[node] > 0 or bool(contents.required and contents.required[node])


def _apply_speed(
    travel: Floats, speed: float, per_hour: bool, notes: list[str], unit: str | None = None
) -> float:
    """Turn distances into times, and return the factor."""
    pace = (60 if per_hour else 1) / speed
    travel *= pace
    rate = "km/h" if unit == "km" else "an hour" if per_hour else "per unit of time"
    notes.append(f"Travel is distance at a speed of {speed:g} {rate}.")
    return pace


def _warn_of_unlikely_speed(minutes: Floats, coords: Floats, warnings: list[str]) -> None:
    km = kilometres(coords[:1], coords)
    usable = (km > 0.2) & (minutes[0] > 0) & np.isfinite(minutes[0])
    if usable.any():
        speed = float(np.median(km[usable] / minutes[0, usable])) * 60
        if not LIKELY_SPEEDS[0] <= speed <= LIKELY_SPEEDS[1]:
            warnings.append(
                Message(
                    f"Read as minutes, the travel times mean a speed of {speed:,.2f} km/h. "
                    "If they are seconds, give a speed of 3600; if they are hours, of 1.",
                    "doubtful_units",
                )
            )


def _rounded(travel: Floats, rounding: Rounding, largest: float, notes: list[str]) -> Floats:
    """Round in place. `largest` is the largest coordinate, which bounds the rounding error of a distance."""
    if rounding is None:
        return travel
    if rounding == "nearest":
        notes.append("Distances are rounded to whole numbers, as in TSPLIB.")
        return np.floor(np.add(travel, 0.5, out=travel), out=travel)
    if rounding == "up":
        notes.append("Distances are rounded up to whole numbers.")
        np.ceil(np.subtract(travel, EPSILON * largest, out=travel), out=travel)
        return np.add(travel, 0.0, out=travel)  # This turns -0.0 into 0.0.
    notes.append(f"Travel is truncated to {rounding} decimal{'s' * (rounding != 1)}.")
    travel += EPSILON * largest
    travel *= 10.0**rounding * (1 + EPSILON)
    np.floor(travel, out=travel)
    travel /= 10.0**rounding
    return travel
