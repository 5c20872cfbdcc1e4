"""From a whole-numbered solution of the program to routes that the model accepts."""

from collections.abc import Sequence

import numpy as np

from ..model import Fleet
from ..model.checks import Floats
from ..model.fleet import Terms
from ..model.timetable import BrokenRule, schedule
from .cuts import path_cut, subtour_cut
from .network import SINK, SOURCE, Cut, Network


def read_routes(fleet: Fleet, network: Network, use: Floats) -> tuple[list[list[int]], list[Cut]]:
    """The feasible routes, and cuts against the rest: cycles that take no time, and routes that fit only
    because times and loads were rounded."""
    taken = np.flatnonzero(use[: len(network.tail)] > 0.5)
    arcs = list(zip(network.tail[taken].tolist(), network.head[taken].tolist(), strict=True))
    following = {tail: head for tail, head in arcs if tail != SOURCE}
    routes, cuts = [], []
    for first in (head for tail, head in arcs if tail == SOURCE):
        path = _follow(following, first)
        if broken := _broken_part(fleet, network, path):
            cuts.append(path_cut(network, broken))
        else:
            routes.append(network.stop[path].tolist())
    while following:
        cuts.append(subtour_cut(network, _follow(following, next(iter(following)))))
    return routes, cuts


def _follow(following: dict[int, int], node: int) -> list[int]:
    """Take the path or the cycle that starts at `node` out of `following`."""
    path = []
    while node in following:
        path.append(node)
        node = following.pop(node)
    return path


def _broken_part(fleet: Fleet, network: Network, path: list[int]) -> list[int]:
    """The shortest beginning of a route that is infeasible; empty if the route is feasible."""
    terms, stops = fleet.terms[network.vehicles[0]], network.stop[path].tolist()
    if _fits(fleet, terms, stops):
        return []
    for length in range(1, len(path) + 1):
        if not _fits(fleet, terms._replace(end=None), stops[:length]):
            return [SOURCE, *path[:length]]
    return [SOURCE, *path, SINK]


def _fits(fleet: Fleet, terms: Terms, stops: Sequence[int]) -> bool:
    try:
        schedule(fleet.instance, terms, list(stops))
    except BrokenRule:
        return False
    return True
