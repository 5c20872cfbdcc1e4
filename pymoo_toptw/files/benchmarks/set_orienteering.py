"""The layout of the set orienteering problem (Archetti, Carrabs and Cerulli 2018), in TSPLIB's syntax."""

import re
from collections.abc import Iterator

from ...model import Group, Vehicle
from ..contents import Contents
from .keywords import METRIC_SECTIONS, METRIC_SETTINGS, Keywords
from .lines import Line
from .vrplib import ROUNDINGS, read_distances

SETTINGS, SECTIONS = {*METRIC_SETTINGS, "TMAX", "SETS"}, {*METRIC_SECTIONS, "GTSP_SET"}
ONE_OF_EACH_SET = (
    "Set orienteering: each stop has the prize of its set, and a route visits one stop of a set."
)


def is_set_orienteering(head: list[Line]) -> bool:
    keyword = re.compile(r"sets ?: ?\d+$|gtsp_set_section\b")
    return any(keyword.match(" ".join(line.words).lower()) for line in head)


def read_set_orienteering(lines: Iterator[Line]) -> Contents:
    """Read the nodes, and the sets as rows of a number, a prize and nodes. The first set is the depot."""
    # These files have no EOF. If one is cut off, some node is in no set.
    file = Keywords(lines, SETTINGS, SECTIONS, marks_end=False)
    file.choice("TYPE", {"TSP", "GTSP", "SOP"}, default="TSP")
    if (limit := file.amount("TMAX")) is None:
        raise ValueError("TMAX is missing")
    metric, coords, travel = read_distances(file)
    ids = file.ids or list(range(1, file.nodes + 1))
    rows = file.section("GTSP_SET")
    if len(rows) != (count := file.whole("SETS")) or not rows:
        raise ValueError(f"GTSP_SET_SECTION has {len(rows)} rows, but SETS is {count}. Is the file cut off?")
    depots, *sets = _members(rows, ids)
    if len(depots) != 1:
        raise ValueError(f"{rows[0].place}: the first set must be the depot alone, not {len(depots)} nodes")
    prize = [0.0] * file.nodes
    for row, members in zip(rows[1:], sets, strict=True):
        worth = row.values()[1]
        for node in members:
            prize[node] = worth
    return Contents(
        names=[str(number) for number in ids],
        prize=prize,
        service=[0.0] * file.nodes,
        windows=[None] * file.nodes,
        coords=coords,
        travel=travel,
        groups=[
            Group(members, at_most=1, name=f"set {row.whole(0)}")
            for row, members in zip(rows[1:], sets, strict=True)
        ],
        vehicles=[Vehicle(depots[0], depots[0], (0, limit))],
        rounding=ROUNDINGS.get(metric),
        notes=[ONE_OF_EACH_SET],
    )


def _members(rows: list[Line], ids: list[int]) -> list[list[int]]:
    """Return the nodes of each set. Every node must be in exactly one."""
    nodes = {number: node for node, number in enumerate(ids)}
    places: dict[int, str] = {}
    sets = []
    for row in rows:
        if not (numbers := [row.whole(k) for k in range(2, len(row.words))]):
            raise ValueError(row.place.saying("expected a set's number, its prize and at least one node"))
        for number in numbers:
            if number not in nodes:
                raise ValueError(row.place.saying(f"there is no node {number}"))
            if number in places:
                raise ValueError(row.place.saying(f"node {number} is already in the set on {places[number]}"))
            places[number] = row.place
        sets.append([nodes[number] for number in numbers])
    for number in sorted(nodes.keys() - places.keys()):
        raise ValueError(f"node {number} is in no set. Is the file cut off?")
    return sets
