"""Read routes: ours, another solver's or a person's. Whether they are feasible is for `Plan` to say."""

import datetime
from collections.abc import Sequence
from itertools import groupby
from warnings import warn

from ...model import Instance
from ..benchmarks import read_tour
from ..messages import prefix_errors, refuse_warnings
from ..sources.detect import unpack
from ..sources.text import FilePath, name_of, read_bytes
from ..vroom import Request, routes_by_ids
from .formats import read_listings
from .listed_routes import DEPOT, Stop
from .route_matching import by_vehicle
from .stop_names import StopNames

__all__ = ["read_plan", "read_routes"]


def read_routes(instance: Instance, path: FilePath, *, strict: bool = False) -> list[list[int]]:
    """Read the routes of a file that `write_plan` saved, a list or table of routes, or a solver's solution.

    The layout is found from the content. Where the file names stops, vehicles or days, the names override its
    numbers, so a plan still fits a table whose rows have moved. What is ambiguous in the file is issued as
    a `UserWarning`, or with `strict` raised as a `ValueError`.
    """
    warnings: list[str] = []
    routes = read_plan(instance, path, warnings)
    refuse_warnings(warnings if strict else ())
    for warning in warnings:
        warn(warning, stacklevel=2)
    return routes


def read_plan(
    instance: Instance,
    path: FilePath,
    warnings: list[str],
    *,
    date: datetime.date | None = None,
    ids: Sequence[str] = (),
    encoding: str | None = None,
    request: Request | None = None,
) -> list[list[int]]:
    """As `read_routes`, with what a `Source` knows: the first date, the stops' ids, and a VROOM request."""
    with prefix_errors(name_of(path)):
        content = unpack(read_bytes(path), [], encoding)
        if isinstance(content, str) and (tour := read_tour(content, instance)) is not None:
            return tour
        if request and isinstance(content, str) and (listed := routes_by_ids(request, content)) is not None:
            return listed
        routes = by_vehicle(read_listings(content, warnings), instance, date)
        routes = [_with_reloads(route, instance, k) for k, route in enumerate(routes)]
        names = StopNames(instance.names, ids)
        routes = names.numbers_as_names(routes, warnings)
        return [[names.find(stop, f"route {k}") for stop in route] for k, route in enumerate(routes, start=1)]


def _with_reloads(route: list[Stop], instance: Instance, k: int) -> list[Stop]:
    """Make each depot between the stops of route k a reload, if its vehicle has them. Drop the others."""
    reload = instance.vehicles[k if k < len(instance.vehicles) else 0].reload
    trips = [list(trip) for is_depot, trip in groupby(route, DEPOT.__eq__) if not is_depot]
    call = [] if reload is None else [Stop(reload.at)]
    return [stop for trip in trips for stop in (*call, *trip)][len(call) :]
