"""Read the travel times and the distances of all profiles. The vehicles without one have the profile None."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Profile, Vehicle
from ...model.checks import Floats
from ...model.distances import LazyDistances
from ..contents import Contents
from ..messages import located, short_list
from ..options import Options
from .distances import (
    ALWAYS_KEPT,
    Distances,
    checked_distances,
    common_unit,
    counts_distance,
    for_all_profiles,
)
from .matrix import read_matrices
from .profiles import options_by_profile, speaking_of, spelled, with_known_profiles, without_sources
from .request import Matrices, Matrix, Request
from .roads import Roads
from .times import Times, cut, read_times


class Travel(NamedTuple):
    """The arguments of an `Instance` that describe travel, and the servers that were named."""

    times: Floats | None  # None if travel is the Euclidean distance between the coordinates.
    roads: Roads | None
    metric: bool  # Whether the times obey the triangle inequality.
    distance: Floats | LazyDistances | None
    distance_unit: str
    profiles: Mapping[str, Profile]
    vehicles: list[Vehicle]  # The fleet, with each profile spelled as in `profiles`.
    cost_unit: int = 1  # The vehicles' costs have been divided by this.


class _Source(NamedTuple):
    """What is read for one profile, with its matrix of times if the option `matrix` has given that."""

    request: Request
    matrix: Matrix | None = None


def read_travel(contents: Contents, keep: list[int], options: Options, fleet: Sequence[Vehicle]) -> Travel:
    """Return the travel between the nodes in `keep`."""
    needed = any(map(counts_distance, fleet))
    kept = needed or options.keep_distances or len(keep) <= ALWAYS_KEPT
    sources = _sources(contents, Request(options, keep_distances=kept, needs_distances=needed))
    names = [name for name in sources if name is not None]
    vehicles = with_known_profiles(fleet, names)
    _point_out_unused(list(options.profiles or ()), vehicles, contents)
    stated = _stated_distances(sources[None].request, contents, keep)
    if names and all(vehicle.profile for vehicle in vehicles) and not _names_travel(sources[None]):
        del sources[None]  # No vehicle needs a matrix of its own, so the first profile's will do.

    times: dict[str | None, Times] = {}
    distances: dict[str | None, Distances] = {}
    for name, source in sources.items():
        with speaking_of(name, contents) as messages:
            own = stated if name is None else _stated_distances(source.request, messages, keep)
            times[name], lengths = _read_profile(messages, keep, source, own, stated)
        if lengths is not None:
            distances[name] = lengths
    distances = for_all_profiles(distances, times, vehicles, contents, keep)

    main = next(iter(times))
    values = {name: each.values for name, each in distances.items()}
    return Travel(
        times[main].values,
        _roads(times),
        times[main].metric,
        values.get(main),
        common_unit(distances, contents.warnings),
        {name: Profile(np.asarray(times[name].values), values.get(name)) for name in names},
        vehicles,
    )


def _sources(contents: Contents, request: Request) -> dict[str | None, _Source]:
    """List the profiles of the options, and those that were saved in the file of the option `matrix`."""
    options, by_profile = request.options, options_by_profile(request.options)
    saved = Matrices(None) if options.matrix is None else read_matrices(contents, request)
    for name in saved.profiles:
        by_profile.setdefault(spelled(name, by_profile) or name, without_sources(options))
    sources: dict[str | None, _Source] = {None: _Source(request, saved.main)}
    for name, own in by_profile.items():
        matrix = saved.profiles.get(spelled(name, saved.profiles) or name) if own.speed is None else None
        sources[name] = _Source(replace(request, options=own, profile=name), matrix)
        with speaking_of(name, contents) as messages:
            if own.matrix is not None:
                sources[name] = sources[name]._replace(
                    matrix=read_matrices(messages, sources[name].request).main
                )
            elif not _names_travel(sources[name]):
                raise ValueError("it needs a matrix, an OSRM server or a speed")
    return sources


def _names_travel(source: _Source) -> bool:
    options = source.request.options
    return source.matrix is not None or options.osrm is not None or options.speed is not None


def _point_out_unused(profiles: list[str], vehicles: Sequence[Vehicle], contents: Contents) -> None:
    used = {vehicle.profile for vehicle in vehicles}
    if unused := short_list([name for name in profiles if name not in used]):
        (contents.warnings if used == {None} else contents.notes).append(
            f"No vehicle has the profile {unused}. Choose it with --profile, or in a column of the fleet."
        )


def _stated_distances(request: Request, contents: Contents, keep: list[int]) -> Matrix | None:
    """Read the option `distances`."""
    source = request.options.distances
    if source is None:
        return None
    own = replace(contents, notes=[], warnings=[])
    matrix = read_matrices(own, replace(request, option="distances")).main
    assert matrix is not None
    contents.notes += [f"In the distances: {note}" for note in own.notes]
    contents.warnings += located(own.warnings, "In the distances: ")
    is_file = isinstance(source, str | os.PathLike)
    return cut(matrix, keep)._replace(origin=os.fspath(source) if is_file else "the option distances")


def _read_profile(
    contents: Contents, keep: list[int], source: _Source, stated: Matrix | None, shared: Matrix | None
) -> tuple[Times, Distances | None]:
    """Return a profile's times and distances.

    `stated` is its own option `distances`. `shared` is that of the vehicles without a profile, which holds
    if the profile's times come without any.
    """
    request, matrix = source.request, None if source.matrix is None else cut(source.matrix, keep)
    options, lengths = request.options, shared if stated is None else stated
    if lengths is not None and matrix is None and options.osrm is None and options.speed is not None:
        matrix = lengths._replace(values=lengths.values.copy())  # The times follow from the distances.
        stated = lengths
    if stated is not None:
        request = replace(request, keep_distances=False)
    times, needed = read_times(contents, keep, request, matrix), request.needs_distances
    beside = times.distances if stated is None else None
    if beside and (own := checked_distances(beside, times, contents, keep, stated=False, needed=needed)):
        return times, own
    if lengths is None:
        return times, None
    return times, checked_distances(lengths, times, contents, keep, stated=True, needed=needed)


def _roads(times: Mapping[str | None, Times]) -> Roads | None:
    main = times[None].roads if None in times else None
    profiles = {name: each.roads for name, each in times.items() if name is not None and each.roads}
    return replace(main or Roads(None), profiles=profiles) if profiles else main
