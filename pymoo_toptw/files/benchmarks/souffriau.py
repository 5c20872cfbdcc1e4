"""Souffriau's layout for the MCTOPMTW: a budget, quotas on ten types of stop, and windows by route."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...model import MAX_NODES, Vehicle, checks
from ...model.checks import Window
from ..contents import Contents
from .lines import Line, begins_with_numbers, counted_rows, in_order, literature_rounding

RESOURCES = ("fee", *(f"type {k}" for k in range(1, 11)))
HEADER, DEPOT, STOP = 2 + len(RESOURCES), 7, 11 + len(RESOURCES)  # Each kind of row has so many numbers.


def is_souffriau(head: list[Line]) -> bool:
    """Look for a line of 13 numbers, followed by the depot's 7."""
    return begins_with_numbers(head, HEADER, DEPOT)


def read_souffriau(lines: Iterator[Line]) -> Contents:
    """Read the counts and limits, then rows of number, x, y, service, prize, times, a flag and resources.

    A stop has other windows on even routes than on odd ones. So even routes run in a later period of the
    plan's clock, in which the stop has those windows.
    """
    header = next(lines)
    routes, limits = checks.whole("the number of routes", header.whole(0), 1, MAX_NODES), header.values()[2:]
    depot, *stops = rows = counted_rows(lines, header.whole(1) + 1)
    in_order([row.whole(0) for row in rows], [row.place for row in rows])
    table = [row.values(DEPOT if row is depot else STOP, signed=(1, 2)) for row in rows]
    hours = [[depot.window(*table[0][5:7])] * 2, *map(_odd_and_even, stops, table[1:])]
    last = max(table[0][6], *(values[9] for values in table[1:]), 1)
    period = 10.0 ** math.ceil(math.log10(2 * last))  # A round offset keeps the file's times legible.
    starts = [0.0, period][:routes]
    windows = [[(a + t, b + t) for t, own in zip(starts, row, strict=False) for a, b in own] for row in hours]
    coords = np.array([values[1:3] for values in table])
    return Contents(
        names=[str(row.whole(0)) for row in rows],
        prize=[values[4] for values in table],
        service=[values[3] for values in table],
        windows=windows,
        coords=coords,
        uses={name: [0.0, *(values[11 + k] for values in table[1:])] for k, name in enumerate(RESOURCES)},
        limits=dict(zip(RESOURCES, limits, strict=True)),
        vehicles=[Vehicle(shift=windows[0][k % 2]) for k in range(routes)],
        rounding=literature_rounding(coords),
        notes=[f"Even routes have other windows than odd ones, so their times count from {period:.15g}."]
        * (routes > 1),
    )


def _odd_and_even(row: Line, values: list[float]) -> list[list[Window]]:
    """Five times cut the hours into four windows. The flag 1 gives the first and third to odd routes."""
    if values[10] not in (0, 1):
        raise ValueError(
            row.place.saying(f"the flag after the five times must be 0 or 1, not {row.words[10]}")
        )
    windows = [window for opens, closes in pairwise(values[5:10]) for window in row.window(opens, closes)]
    return [windows[0::2], windows[1::2]] if values[10] else [windows[1::2], windows[0::2]]
