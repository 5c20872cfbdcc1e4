"""Li and Lim's layout, for pickup and delivery with time windows."""

from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from ...model import MAX_NODES, Pair, Vehicle, checks
from ...model.errors import Message
from ..contents import Contents
from .lines import Line, begins_with_numbers, in_order

HEADER, ROW = 3, 9  # Each kind of line has so many numbers.
LOAD, PICKUP, DELIVERY = 3, 7, 8  # These are positions in a row.
EACH_WORTH_ONE = "Li and Lim's layout: each stop is worth 1, and a pair is served whole or not at all."


def is_li_lim(head: list[Line]) -> bool:
    return begins_with_numbers(head, HEADER, ROW)


def read_li_lim(lines: Iterator[Line]) -> Contents:
    """Read the vehicles, their capacity and their speed, then a row per node with the depot's first.

    A row is a number, x, y, load, opening, closing and service, and then the numbers of its pickup and of its
    delivery. One of these two is 0: the one that the stop is itself.
    """
    header = next(lines)
    _, capacity, speed = header.values(HEADER)
    vehicles = checks.whole("the number of vehicles", header.whole(0), 1, MAX_NODES)
    rows = list(islice(lines, MAX_NODES + 1))
    if len(rows) > MAX_NODES:
        raise ValueError(f"there are more rows than the limit of {MAX_NODES:,} nodes")
    rows = [rows[k] for k in in_order([row.whole(0) for row in rows], [row.place for row in rows])]
    table = np.array([row.values(ROW, signed=(1, 2, LOAD)) for row in rows])
    if table[0, [0, LOAD, PICKUP, DELIVERY]].any():
        raise ValueError(f"{rows[0].place}: expected the depot, with the number 0, no load and no partner")
    if len(rows) == 1:
        raise ValueError("no stop follows the depot. Is the file cut off?")
    return Contents(
        names=[str(row.whole(0)) for row in rows],
        prize=[0.0] + [1.0] * (len(rows) - 1),
        service=table[:, 6].tolist(),
        windows=[row.window(*hours) for row, hours in zip(rows, table[:, 4:6].tolist(), strict=True)],
        coords=table[:, 1:3],
        pairs=_pairs(rows, table[:, LOAD].tolist()),
        vehicles=[Vehicle(capacity=capacity)] * vehicles,
        notes=[EACH_WORTH_ONE],
        # The public files have a speed of 0 or 1, and both mean that time is distance.
        warnings=[Message(f"The header's speed of {speed:g} is not used: give it with --speed.", "no_effect")]
        * (speed not in (0, 1)),
    )


def _pairs(rows: list[Line], loads: list[float]) -> list[Pair]:
    nodes = {row.whole(0): node for node, row in enumerate(rows)}
    pairs = []
    for node, row in enumerate(rows[1:], start=1):
        partner = _partner(row, rows, nodes)
        if row.whole(DELIVERY):
            if loads[node] < 0 or loads[partner] != -loads[node]:
                raise ValueError(
                    row.place.saying(
                        "a pickup's load is at least 0 and its delivery's is the opposite, but "
                        f"this one has {loads[node]:g}, and {rows[partner].place} has {loads[partner]:g}"
                    )
                )
            pairs.append(Pair(node, partner, loads[node]))
    return pairs


def _partner(row: Line, rows: list[Line], nodes: Mapping[int, int]) -> int:
    """Return the node of the pair's other half, whose row must name this one in turn."""
    number, pickup, delivery = (row.whole(k) for k in (0, PICKUP, DELIVERY))
    if bool(pickup) == bool(delivery):
        raise ValueError(
            row.place.saying(
                "a stop names either its pickup or its delivery, and this one names "
                + ("both" if pickup else "neither")
            )
        )
    role, own_role = ("pickup", "delivery") if pickup else ("delivery", "pickup")
    if (partner := nodes.get(pickup or delivery)) is None:
        raise ValueError(
            row.place.saying(f"its {role}, {pickup or delivery}, has no row. Is the file cut off?")
        )
    if rows[partner].whole(DELIVERY if pickup else PICKUP) != number:
        raise ValueError(
            row.place.saying(f"its {role}, on {rows[partner].place}, does not name it as {own_role}")
        )
    return partner
