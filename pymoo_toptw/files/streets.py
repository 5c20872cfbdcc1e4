"""Fetch the streets that a plan's routes follow."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from ..model import Plan, Timetable
from ..model.checks import Floats
from .former_stops import with_former_stops
from .loader import Source
from .travel.roads import Progress, fetch_legs


def fetch_streets(source: Source, plan: Plan, progress: Progress | None = None) -> dict[Any, Floats]:
    """Ask each vehicle's OSRM server for the streets of its route, for `write_plan` and `plot_routes`.

    Args:
        source: From `load`, with the option `osrm`, or with a profile that has a server.
        plan: A plan for its instance.
        progress: Called with the number of legs that are done and the total number.

    Returns:
        Per leg (from, to), an array of (lon, lat). A leg for which the server finds no road is left out,
        and so is a route whose profile has no server. If vehicles of several profiles drive one leg, the
        later ones have the key (from, to, profile).

    Raises:
        ConnectionError: The server cannot be reached, or refuses.
    """
    if not isinstance(source, Source) or source.roads is None or source.instance.coords is None:
        raise ValueError("source must come from load(..., osrm=URL)")
    if isinstance(plan, Plan):
        source = with_former_stops(source, plan)
    if not isinstance(plan, Plan) or tuple(plan.names) != source.instance.names:
        raise ValueError("plan must be a Plan for the source's instance, such as problem.decode(res.X)")
    assert source.roads is not None and source.instance.coords is not None
    paths, streets = _paths_by_profile(source, plan), dict[Any, Floats]()
    done, total = 0, sum(len(path) - 1 for own in paths.values() for path in own)

    def report(own_done: int, _: int) -> None:
        if progress:
            progress(done + own_done, total)

    for profile, own in paths.items():
        server = source.roads.server_for(profile)
        assert server is not None
        for leg, line in fetch_legs(server, source.instance.coords, own, report).items():
            streets[(*leg, profile) if leg in streets else leg] = line
        done += sum(len(path) - 1 for path in own)
    return streets


def missing_legs(source: Source, plan: Plan, streets: Mapping[Any, object]) -> int:
    """Count the legs for which a server was asked, and found no road."""
    paths = (path for own in _paths_by_profile(source, plan).values() for path in own)
    return len({leg for path in paths for leg in pairwise(path)} - streets.keys())


def _paths_by_profile(source: Source, plan: Plan) -> dict[str | None, list[list[int]]]:
    """List the nodes of each route that drives, for the profiles that have a server."""
    paths: dict[str | None, list[list[int]]] = {}
    for timetable in plan.timetables:
        if timetable.drives and source.roads and source.roads.server_for(timetable.profile):
            paths.setdefault(timetable.profile, []).append(itinerary(timetable))
    return paths


def itinerary(timetable: Timetable) -> list[int]:
    """Return the nodes of a route, including its depots. An unused vehicle has none."""
    nodes = [timetable.start, *(visit.node for visit in timetable.visits), timetable.end]
    return [node for node in nodes if node is not None] if timetable.drives else []
