"""Choose each profile's distances: those that are stated, those beside its times, or straight lines."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model import Vehicle
from ...model.checks import Floats, blocks
from ...model.distances import LazyDistances
from ...model.errors import Message
from ..contents import Contents
from ..values.cells import quoted
from .profiles import speaking_of
from .request import Matrix
from .straight import kilometres, straight_lines
from .times import Times, close_missing_arcs, positions

# Up to this many nodes, the distances beside the times are kept for the outputs alone. They take 8 MB.
ALWAYS_KEPT = 1000
# The plausible range of the median ratio of a road to the straight line. Miles and metres fall outside it.
LIKELY_DETOURS = (0.95, 10)
SAMPLE_ROWS = 20  # That ratio is taken over this many rows.
NEAR_KM = 0.2  # Stops that are closer than this say nothing of it.


class Distances(NamedTuple):
    values: Floats | LazyDistances
    unit: str  # "km", or "" for the unit of x and y or of a matrix that states none.
    origin: str  # What messages call the source.


def checked_distances(
    matrix: Matrix, times: Times, contents: Contents, keep: list[int], *, stated: bool, needed: bool
) -> Distances | None:
    """Check a matrix of distances against the times and the stops' positions.

    A fault is an error if the option `distances` has `stated` them, or if they are `needed` by a vehicle.
    Otherwise the distances are dropped with a note.
    """
    values = matrix.values
    if stated and values.flags.writeable:  # Otherwise another profile shares them, and has done this.
        close_missing_arcs(values, contents, keep, [])
    elif not stated:
        np.fmin(values, np.inf, out=values)
        np.fill_diagonal(values, 0)
    try:
        _refuse_gaps(Distances(values, "", matrix.origin), times, [contents.names[node] for node in keep])
        unit = _checked_unit(matrix, positions(contents, keep), contents.warnings if stated or needed else [])
    except ValueError as error:
        if stated or needed:
            raise
        contents.notes.append(f"The distances are ignored: {error}.")
        return None
    values.flags.writeable = False
    if stated or needed:
        in_unit = "in km" if unit else "taken to be in the unit of the vehicles' costs and limits"
        contents.notes.append(f"Distances are those of {matrix.origin}, {in_unit}.")
    return Distances(values, unit, matrix.origin)


def _gap(distances: Distances, times: Times) -> tuple[int, int] | None:
    """Return the first leg that can be driven and has no distance."""
    values = distances.values
    if isinstance(values, LazyDistances):
        return None
    for rows in blocks(*values.shape):
        usable = True if times.values is None else np.isfinite(times.values[rows])
        if len(gaps := np.argwhere(np.isinf(values[rows]) & usable)):
            return rows.start + gaps[0, 0], gaps[0, 1]
    return None


def _refuse_gaps(distances: Distances, times: Times, names: list[str]) -> None:
    if gap := _gap(distances, times):
        raise ValueError(
            f"{distances.origin} has no distance from {quoted(names[gap[0]])} to {quoted(names[gap[1]])}, "
            "though that leg has a travel time: give it a distance above 0"
        )


def _checked_unit(matrix: Matrix, lon_lat: Floats | None, warnings: list[str]) -> str:
    """Return "km" or "". Beside latitudes and longitudes, bare numbers must be plausible as kilometres."""
    if lon_lat is None:
        return matrix.unit or ""
    ratios: list[float] = []
    for origin in range(0, len(lon_lat), max(1, len(lon_lat) // SAMPLE_ROWS)):
        straight, row = kilometres(lon_lat[[origin]], lon_lat), matrix.values[origin]
        usable = (straight > NEAR_KM) & np.isfinite(row)
        ratios += (row[usable] / straight[usable]).tolist()
    detour = float(np.median(ratios or [1]))
    if not LIKELY_DETOURS[0] <= detour <= LIKELY_DETOURS[1]:
        finding = f"the distances of {matrix.origin} are {detour:,.2f} times the straight lines"
        if matrix.unit is None:
            raise ValueError(f"read as km, {finding}: give their unit with --distance-unit km, m or mi")
        warnings.append(Message(f"On the whole, {finding}. Is their unit right?", "doubtful_units"))
    return "km"


def for_all_profiles(
    given: Mapping[str | None, Distances],
    times: Mapping[str | None, Times],
    vehicles: Sequence[Vehicle],
    contents: Contents,
    keep: list[int],
) -> dict[str | None, Distances]:
    """Add distances for the profiles whose sources have `given` none.

    Either all profiles get distances or none does, so that a plan never adds minutes to kilometres.
    """
    if not given and all(each.are_distances for each in times.values()):
        return {}  # An instance's distance is its travel by default.
    distances, names = dict(given), [contents.names[node] for node in keep]
    counting = {vehicle.profile: vehicle for vehicle in reversed(vehicles) if counts_distance(vehicle)}
    for name in [name for name in times if name not in given]:
        with speaking_of(name, contents) as messages:
            if None in given and not times[name].straight and _gap(given[None], times[name]) is None:
                distances[name] = _borrowed(given[None], messages)
            elif own := _from_stops(times[name], messages, keep, needed=name in counting):
                distances[name] = own
    for name in [name for name in times if name not in distances]:
        if name in counting and None not in distances:
            raise _unknown_distance(counting[name])
        if lender := distances.get(None) or next(iter(distances.values()), None):
            with speaking_of(name, contents) as messages:
                _refuse_gaps(lender, times[name], names)
                distances[name] = _borrowed(lender, messages)
    return distances


def counts_distance(vehicle: Vehicle) -> bool:
    """Whether a rule or a cost of the vehicle depends on distances."""
    return vehicle.max_distance is not None or vehicle.costs.per_distance > 0


def _borrowed(distances: Distances, contents: Contents) -> Distances:
    contents.notes.append(f"The times come without distances, so those of {distances.origin} are counted.")
    return distances


def _unknown_distance(vehicle: Vehicle) -> ValueError:
    rule = "a cost per distance" if vehicle.max_distance is None else "a longest distance"
    profile = "" if vehicle.profile is None else f" of the profile {quoted(vehicle.profile)}"
    return ValueError(
        f"{vehicle.name or 'a vehicle'} has {rule}, but the distances{profile} cannot be known: there are "
        "only travel times, and the stops have no lat and lon. Give a matrix of distances with --distances"
    )


def _from_stops(times: Times, contents: Contents, keep: list[int], *, needed: bool) -> Distances | None:
    """Return what the file of stops tells of the distances, if anything."""
    if times.are_distances and times.values is not None:
        return Distances(times.values, "", "the file of stops")
    if contents.coords is None or not (contents.geographic or times.straight):
        return None
    if not times.straight and needed:
        contents.warnings.append(
            "The travel times come without distances, so straight lines are counted, which are shorter "
            "than roads. Give a matrix of distances with --distances."
        )
    elif not times.straight:
        contents.notes.append("Distances are straight lines.")
    lines = straight_lines(contents.coords[keep], geographic=contents.geographic)
    return Distances(lines, "km" if contents.geographic else "", "the straight lines")


def common_unit(distances: Mapping[str | None, Distances], warnings: list[str]) -> str:
    """Return the unit of all profiles' distances."""
    bare = [each.origin for each in distances.values() if not each.unit]
    if 0 < len(bare) < len(distances):
        warnings.append(
            Message(
                f"Some profiles' distances are in km, so those of {bare[0]} are taken to be in km too.",
                "doubtful_units",
            )
        )
    return "km" if len(bare) < len(distances) else ""
