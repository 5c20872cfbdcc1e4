"""Match a routing engine's saved reply with the stops. A file from `write_matrix` has one per profile."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..contents import Contents
from ..values.cells import fold, quoted
from .profiles import speaking_of
from .replies import has_distances, parse_distances, parse_reply
from .request import Matrices, Matrix, Request
from .waypoints import match_reply


def read_reply(data: Mapping[str, Any], contents: Contents, request: Request) -> Matrices:
    """Read a reply. Of a file with several profiles, a request for one profile reads only that one."""
    saved = data.get("profiles") if "code" in data else None
    if not saved:
        return Matrices(_matched(data, contents, request))
    if not isinstance(saved, Mapping) or not all(isinstance(reply, Mapping) for reply in saved.values()):
        raise ValueError("profiles must hold one reply per name")
    if request.profile is not None:
        own = [reply for name, reply in saved.items() if fold(name) == fold(request.profile)]
        if not own and "durations" not in data:
            raise ValueError(f"it has only the profiles {', '.join(map(quoted, saved))}")
        return Matrices(_matched(own[0] if own else data, contents, request))
    if request.only_distances:
        return Matrices(_matched(data, contents, request))
    main, profiles = _matched(data, contents, request) if "durations" in data else None, {}
    without_speed = replace(request, options=replace(request.options, speed=None))
    for name, reply in saved.items():
        with speaking_of(name, contents) as messages:
            profiles[name] = _matched(reply, messages, without_speed)
    return Matrices(main, profiles)


def _matched(data: Mapping[str, Any], contents: Contents, request: Request) -> Matrix:
    if request.only_distances:
        reply = parse_distances(data)
    else:
        reply = parse_reply(data, has_speed=request.prefers_distances)
    cells, origin = np.ix_(*match_reply(reply, contents)), f"{reply.engine}'s reply"
    if reply.unit == "km":
        return Matrix(reply.converted(cells), "km", f"{reply.engine}'s {reply.key}")

    def read_distances() -> Matrix | None:
        if not has_distances(data):
            return None
        distances = parse_distances(data)
        if distances.table.shape != reply.table.shape:
            raise ValueError(f"the reply's distances and {reply.key} differ in size")
        return Matrix(distances.converted(cells), "km", origin)

    beside = request.beside_times(read_distances, contents.notes)
    return Matrix(reply.converted(cells), reply.unit, f"{reply.engine}'s {reply.key}", beside)
