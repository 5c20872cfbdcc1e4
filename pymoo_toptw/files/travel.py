"""Travel times between the nodes that are kept."""

import numpy as np
from scipy.spatial.distance import cdist

from ..model.checks import Floats
from .draft import Draft, Rounding
from .matrix import read_matrix
from .options import Options

EARTH_RADIUS = 6371.0088  # km, the mean
WALKING = 5.0  # km/h
# The float error of a distance, as a share of the largest coordinate. Without it 0.3 could truncate to 0.29.
SLACK = 2e-15


def travel_times(draft: Draft, keep: list[int], options: Options) -> Floats | None:
    """None if travel is the plain distance between the coordinates."""
    rounding = draft.rounding if options.rounding == "auto" else options.rounding
    given, speed, coords = draft.travel, options.speed, None if draft.coords is None else draft.coords[keep]
    per_hour = draft.clock or draft.geographic or options.shift_on_clock
    if options.matrix is not None:
        given, rounding = _matrix(draft, options, per_hour), None if options.rounding == "auto" else rounding
    if given is not None or coords is None:
        travel, largest = np.asarray(given)[np.ix_(keep, keep)], 0.0
    elif draft.geographic:
        travel, largest, speed = great_circle(coords), 0.0, speed or WALKING
        hint = "" if options.speed else " (walking). Give a speed or a matrix to change it"
        draft.notes.append(f"Travel is the great-circle distance at {speed:g} km/h{hint}.")
    else:
        if per_hour and speed is None:
            draft.notes.append("Travel is the straight line, at one unit of x and y a minute.")
        if rounding is None and speed is None:
            return None
        travel, largest = cdist(coords, coords), float(np.abs(coords).max())
    if speed is not None:
        pace = (60 if per_hour else 1) / speed
        travel *= pace
        largest *= pace
        if given is not None or not draft.geographic:
            draft.notes.append(
                f"Travel is distance at a speed of {speed:g} {'an hour' if per_hour else 'per unit of time'}."
            )
    return _rounded(travel, rounding, largest, draft.notes)


def great_circle(lon_lat: Floats) -> Floats:
    """Kilometres, from the chords between points on the sphere, which stay accurate at any distance."""
    lon, lat = np.radians(lon_lat).T
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]) / 2
    arcs = cdist(points, points)
    np.arcsin(np.minimum(arcs, 1, out=arcs), out=arcs)
    arcs *= 2 * EARTH_RADIUS
    return arcs


def _matrix(draft: Draft, options: Options, in_minutes: bool) -> Floats:
    values, from_osrm = read_matrix(draft, options)
    if from_osrm and options.speed is not None:
        raise ValueError("an OSRM reply holds times already: give no speed with it")
    if from_osrm:
        draft.notes.append("Travel is OSRM's durations, converted from seconds to minutes.")
    elif options.speed is None:
        draft.notes.append(
            f"Travel is the matrix, in {'minutes' if in_minutes else 'the unit of the windows'}."
        )
    return values


def _rounded(travel: Floats, rounding: Rounding, largest: float, notes: list[str]) -> Floats:
    """In place, since a matrix can take a gigabyte."""
    if rounding is None:
        return travel
    if rounding == "nearest":
        notes.append("Distances are rounded to whole numbers, as in TSPLIB.")
        return np.floor(np.add(travel, 0.5, out=travel), out=travel)
    if rounding == "up":
        notes.append("Distances are rounded up to whole numbers.")
        return np.ceil(np.subtract(travel, SLACK * largest, out=travel), out=travel) + 0.0
    notes.append(f"Travel is truncated to {rounding} decimal{'s' * (rounding != 1)}.")
    travel += SLACK * largest
    travel *= 10.0**rounding * (1 + SLACK)
    np.floor(travel, out=travel)
    travel /= 10.0**rounding
    return travel
