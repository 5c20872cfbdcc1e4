"""Fetch travel times, distances and streets from an OSRM server, in requests that fit its limits."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ...model.checks import Floats
from .replies import has_distances, parse_distances, parse_reply
from .server import Refused, Server

TILE = 100  # OSRM's default --max-table-size. A request may have this many sources and as many destinations.
LEGS = 50  # The most legs in one request for streets.
NO_DISTANCES = ("InvalidQuery", "InvalidOptions", "NotImplemented")  # A server without distances answers so.

Progress = Callable[[int, int], object]  # It is called with the work done and the total.
Leg = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Roads:
    """The OSRM servers that were named, and what they gave.

    Attributes:
        server: That of the vehicles without a profile, if they have one.
        waypoints: If the times came from `server`, a row per stop, as `Reply.sources` has.
        distances: The kilometres that it gave with those times, if they were kept.
        profiles: The same for each profile that has a server.
    """

    server: Server | None
    waypoints: Floats | None = None
    distances: Floats | None = None
    profiles: Mapping[str, "Roads"] = field(default_factory=dict)

    def server_for(self, profile: str | None) -> Server | None:
        roads = self if profile is None else self.profiles.get(profile)
        return None if roads is None else roads.server


class RoadTable(NamedTuple):
    """The travel from some points to others, with NaN or inf where there is no route."""

    minutes: Floats
    kilometres: Floats | None  # None if they were not asked for, or the server gives none.
    waypoints: Floats  # Those of the origins.


def fetch_table(server: Server, coords: Floats, progress: Progress, with_distances: bool) -> RoadTable:
    """Return the travel between all points."""
    n = len(coords)
    minutes, points = np.empty((n, n)), np.empty((n, 3))
    kilometres = np.empty((n, n)) if with_distances else None
    side, done, tiles = TILE, 0, [(range(n), range(n))]
    progress(done, n * n)
    while tiles:
        rows, columns = tiles.pop()
        if max(len(rows), len(columns)) > side:
            tiles += reversed(list(product(_chunks(rows, side), _chunks(columns, side))))
            continue
        try:
            tile = _fetch_tile(server, coords[rows], coords[columns], kilometres is not None)
        except Refused as error:
            if error.code in NO_DISTANCES and kilometres is not None:
                kilometres = None
            elif error.code == "TooBig" and len(rows) * len(columns) > 1:
                side = (max(len(rows), len(columns)) + 1) // 2
            else:
                raise
            tiles.append((rows, columns))
            continue
        minutes[np.ix_(rows, columns)], points[rows] = tile.minutes, tile.waypoints
        if kilometres is None or tile.kilometres is None:
            kilometres = None
        else:
            kilometres[np.ix_(rows, columns)] = tile.kilometres
        done += len(rows) * len(columns)
        progress(done, n * n)
    return RoadTable(minutes, kilometres, points)


def _chunks(nodes: range, size: int) -> list[range]:
    return [nodes[start : start + size] for start in range(0, len(nodes), size)]


def _fetch_tile(server: Server, origins: Floats, targets: Floats, with_distances: bool) -> RoadTable:
    shape, indices = (len(origins), len(targets)), [str(k) for k in range(len(origins) + len(targets))]
    query = {"sources": ";".join(indices[: len(origins)]), "destinations": ";".join(indices[len(origins) :])}
    query |= {"annotations": "duration,distance"} if with_distances else {}
    reply = server.ask("table", np.concatenate([origins, targets]), **query)
    with _checking_reply(server):
        times = parse_reply(reply)
        distances = parse_distances(reply) if with_distances and has_distances(reply) else None
        for each in filter(None, (times, distances)):
            if each.table.shape != shape:
                raise ValueError(f"the {each.key} must be {shape[0]} by {shape[1]}")
    unmoved = np.column_stack([origins, np.full(len(origins), np.nan)])
    return RoadTable(
        times.table / times.per_unit,
        None if distances is None else distances.table / distances.per_unit,
        unmoved if times.sources is None else times.sources,
    )


def fetch_legs(
    server: Server, coords: Floats, paths: Sequence[Sequence[int]], progress: Progress
) -> dict[Leg, Floats]:
    """Return the points along each leg of the paths. A leg for which there is no road is left out."""
    streets: dict[Leg, Floats] = {}
    parts = [path[start : start + LEGS + 1] for path in paths for start in range(0, len(path) - 1, LEGS)]
    done, total = 0, sum(len(part) - 1 for part in parts)
    while parts:
        progress(done, total)
        part = parts.pop()
        try:
            streets |= zip(pairwise(part), _fetch_route(server, coords[list(part)]), strict=True)
        except Refused as error:
            if len(part) > 2 and error.code in ("TooBig", "NoRoute"):
                parts += [part[: len(part) // 2 + 1], part[len(part) // 2 :]]
                continue
            if error.code != "NoRoute":
                raise
        done += len(part) - 1
    progress(done, total)
    return streets


def _fetch_route(server: Server, stops: Floats) -> list[Floats]:
    # The table service lets a vehicle turn round at a stop, so the route service must allow that too.
    # The overview is one line for the whole route, so each leg's line is put together from its steps.
    options = {"continue_straight": "false", "steps": "true", "overview": "false", "geometries": "geojson"}
    reply, lines = server.ask("route", stops, **options), []
    with _checking_reply(server):
        for leg in reply["routes"][0]["legs"]:
            line = np.array(
                [xy for step in leg["steps"] for xy in step["geometry"]["coordinates"]], dtype=float
            )
            if line.shape[1:] != (2,) or not (abs(line) <= (180, 90)).all():
                raise ValueError("a leg is no line of longitudes and latitudes")
            lines.append(
                line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]
            )  # Consecutive steps share a point.
        if len(lines) != len(stops) - 1:
            raise ValueError(f"it has {len(lines)} legs for {len(stops)} stops")
    return lines


@contextmanager
def _checking_reply(server: Server) -> Iterator[None]:
    """Turn any error in reading a reply into a ConnectionError that names the server."""
    try:
        yield
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        cause = error if isinstance(error, ValueError) else f"{type(error).__name__} {error}"
        raise ConnectionError(f"{server} gave a faulty reply: {cause}") from None
