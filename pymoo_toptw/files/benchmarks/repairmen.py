"""The layout of the multiple travelling repairmen problem with profits, whose prizes fall with time."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...model import MAX_NODES, Vehicle, checks
from ..contents import Contents
from .lines import Line, begins_with_numbers, counted_rows

HEADER, ROW = 2, 3  # Each kind of line has so many numbers.
PRIZES_FALL = "Falling prizes: a visit earns its prize less its arrival time, and routes do not return."


def is_repairmen(head: list[Line]) -> bool:
    return begins_with_numbers(head, HEADER, ROW)


def read_repairmen(lines: Iterator[Line]) -> Contents:
    """Read the numbers of customers and of routes, then rows of x, y and prize, with the depot's first.

    Every customer is due at time 0, and each unit of lateness costs 1.
    """
    header = next(lines)
    customers, routes = header.whole(0), checks.whole("the number of routes", header.whole(1), 1, MAX_NODES)
    rows = counted_rows(islice(lines, min(customers, MAX_NODES) + 1), customers + 1)
    table = np.array([row.values(ROW, signed=(0, 1)) for row in rows])
    # The published solvers read as many rows as the header states, whatever follows them.
    surplus = [
        f"The header promises {customers} customers, so the file is not read from {line.place} on."
        for line in islice(lines, 1)
    ]
    return Contents(
        names=[str(node) for node in range(len(rows))],
        prize=table[:, 2].tolist(),
        service=[0.0] * len(rows),
        windows=[[(0.0, math.inf)], *[None] * customers],
        coords=table[:, :2],
        due=[None, *[0.0] * customers],
        late_cost=[0.0, *[1.0] * customers],
        vehicles=[Vehicle(end=None)] * routes,
        rounding="nearest",
        notes=[PRIZES_FALL],
        warnings=surplus,
    )
