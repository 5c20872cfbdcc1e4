"""Save an instance's travel times and a server's distances, for the option `matrix` of a later run."""

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..files import Source
from ..files.travel import Roads
from ..files.travel.distances import counts_distance
from ..files.travel.labels import exact_key
from ..model import Instance
from ..model.checks import Floats
from .atomic import check_target, write_atomically
from .labels import spreadsheet_text


def write_matrix(source: Source, path: str | os.PathLike[str]) -> None:
    """Write the travel times of a `Source` from `files.load`, atomically.

    A .json holds all that OSRM servers gave: the times and the distances, of each profile too. It has the
    layout of OSRM's reply, so a later run can match the stops by position.

    A .csv holds the times of the vehicles without a profile, in the instance's own unit and labelled by name.
    It is a matrix, or a list of legs with both minutes and km if a vehicle counts a server's distances.
    """
    if not isinstance(source, Source):
        raise ValueError(f"source must come from files.load, and not be {type(source).__name__}")
    path, instance, roads = Path(path), source.instance, source.roads or Roads(None)
    profiles = {name: own for name, own in roads.profiles.items() if own.waypoints is not None}
    check_matrix_target(
        path, from_server=roads.waypoints is not None or bool(profiles), profiles=bool(profiles)
    )
    if path.suffix.lower() == ".json":
        text = _as_replies(instance, roads, profiles)
    elif roads.distances is not None and any(map(counts_distance, instance.vehicles)):
        text = _as_legs(instance, roads.distances)
    else:
        text = _as_csv(instance)
    write_atomically(path, text.encode())


def check_matrix_target(path: Path, *, from_server: bool, profiles: bool = False) -> None:
    """`from_server` says whether any server gives times, and `profiles` whether that of a profile does."""
    check_target(path, (".json", ".csv"))
    if path.suffix.lower() == ".json" and not from_server:
        raise ValueError(
            f"cannot write {path}: only times from an OSRM server are saved as .json; choose .csv"
        )
    if path.suffix.lower() == ".csv" and profiles:
        raise ValueError(f"cannot write {path}: a .csv has no room for the profiles' times; choose .json")


def _as_csv(instance: Instance) -> str:
    text, labels = io.StringIO(), [spreadsheet_text(name) for name in instance.names]
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["from/to", *labels])
    writer.writerows([label, *row.tolist()] for label, row in zip(labels, instance.travel, strict=True))
    return "\ufeff" + text.getvalue()


def _as_legs(instance: Instance, kilometres: Floats) -> str:
    """List every leg. Stops are called by their numbers if two have the same name."""
    distinct = len(set(map(exact_key, instance.names))) == len(instance)
    labels = [spreadsheet_text(name) if distinct else str(k) for k, name in enumerate(instance.names)]
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(["from", "to", "minutes", "km"])
    for origin, minutes, lengths in zip(labels, instance.travel, kilometres, strict=True):
        legs = zip(labels, minutes.tolist(), lengths.tolist(), strict=True)
        writer.writerows([origin, *leg] for leg in legs)
    return "\ufeff" + text.getvalue()


def _as_replies(instance: Instance, roads: Roads, profiles: dict[str, Roads]) -> str:
    members = ['"code": "Ok"', *_reply_members(instance.travel, roads)]
    if profiles:
        replies = (
            f"{json.dumps(name)}: {_as_object(_reply_members(instance.travel_for(name), own))}"
            for name, own in profiles.items()
        )
        members.append(f'"profiles": {_as_object(replies)}')
    return _as_object(members) + "\n"


def _reply_members(minutes: Floats, roads: Roads) -> Iterator[str]:
    if roads.waypoints is None:
        return
    places = json.dumps(
        [
            {"location": [lon, lat]} | ({} if math.isnan(metres) else {"distance": metres})
            for lon, lat, metres in roads.waypoints.tolist()
        ]
    )
    yield from (f'"sources": {places}', f'"destinations": {places}')
    yield f'"durations": {_as_table(minutes, 60)}'
    if roads.distances is not None:
        yield f'"distances": {_as_table(roads.distances, 1000)}'


def _as_object(members: Iterable[str]) -> str:
    return "{" + ",\n".join(members) + "}"


def _as_table(values: Floats, scale: float) -> str:
    rows = (json.dumps((row * scale).round(6).tolist(), separators=(",", ":")) for row in values)
    return "[\n" + ",\n".join(row.replace("Infinity", "null") for row in rows) + "]"
