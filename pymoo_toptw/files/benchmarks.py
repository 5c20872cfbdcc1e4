"""The layouts of Cordeau, Chao and Solomon."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile, islice, pairwise

import numpy as np

from ..model import MAX_NODES, Vehicle, check_size, checks
from .cells import is_number
from .draft import Draft, literature_rounding
from .lines import Line

DEMAND_IS_PRIZE = "Solomon's layout: the demand is the prize, and the file's fleet and capacity are not used."


def is_cordeau(head: list[Line]) -> bool:
    """Four whole numbers, then a shorter line of numbers."""
    first, *rest = head
    return (
        len(first.words) == 4
        and all(map(str.isdecimal, first.words))
        and (not rest or len(rest[0].words) <= 2)
    )


def is_chao(head: list[Line]) -> bool:
    return re.fullmatch(r"n \d+", " ".join(head[0].words).lower()) is not None


def is_solomon(head: list[Line]) -> bool:
    return any(
        " ".join(line.words).lower() in ("vehicle", "number capacity") or _is_heading(line) for line in head
    )


def read_cordeau(lines: Iterator[Line]) -> Draft:
    """Rows of number, x, y, service, prize, frequency, a counted list of visit days, opening and closing."""
    nodes = next(lines).whole(2) + 1
    next(lines, None)
    rows = _counted(lines, nodes)
    table = [row.values(9 + (row.whole(6) if len(row.words) > 6 else 0), signed=(1, 2)) for row in rows]
    coords = np.array([values[1:3] for values in table])
    in_order([row.whole(0) for row in rows], [row.place for row in rows])
    return Draft(
        names=[str(row.whole(0)) for row in rows],
        prize=[values[4] for values in table],
        service=[values[3] for values in table],
        windows=[row.window(*values[-2:]) for row, values in zip(rows, table, strict=True)],
        coords=coords,
        rounding=literature_rounding(coords),
    )


def read_chao(lines: Iterator[Line]) -> Draft:
    """The lines n, m and tmax, then rows of x, y and prize. Routes run from the first row to the last."""
    n, m, tmax = (_setting(lines, name) for name in ("n", "m", "tmax"))
    nodes, limit = checks.whole("n", n.whole(0), 1), tmax.values(1)[0]
    table = np.array([row.values(3, signed=(0, 1)) for row in _counted(lines, nodes)])
    return Draft(
        names=[str(node) for node in range(nodes)],
        prize=table[:, 2].tolist(),
        service=[0.0] * nodes,
        windows=[[(0.0, limit)]] * nodes,
        coords=table[:, :2],
        vehicle=Vehicle(start=0, end=nodes - 1),
        routes=checks.whole("m", m.whole(0), 1, MAX_NODES),
    )


def read_solomon(lines: Iterator[Line]) -> Draft:
    """Under a heading, rows of number, x, y, demand, ready time, due date and service."""
    below = dropwhile(lambda line: not _is_heading(line), lines)
    rows = list(islice(dropwhile(lambda line: not is_number(line.words[0]), below), MAX_NODES + 1))
    if not rows:
        raise ValueError("no rows follow Solomon's heading, CUST NO. to SERVICE TIME. Is the file cut off?")
    if len(rows) > MAX_NODES:
        raise ValueError(f"there are more rows than the limit of {MAX_NODES:,} nodes")
    rows = [rows[k] for k in in_order([row.whole(0) for row in rows], [row.place for row in rows])]
    table = np.array([row.values(7, signed=(1, 2)) for row in rows])
    return Draft(
        names=[str(row.whole(0)) for row in rows],
        prize=table[:, 3].tolist(),
        demand=table[:, 3].tolist(),
        service=table[:, 6].tolist(),
        windows=[row.window(*pair) for row, pair in zip(rows, table[:, 4:6].tolist(), strict=True)],
        coords=table[:, 1:3],
        rounding=literature_rounding(table[:, 1:3]),
        notes=[DEMAND_IS_PRIZE],
    )


def in_order(ids: Sequence[int], places: Sequence[str]) -> list[int]:
    """The positions of rows by rising node id. An id may occur once."""
    order = sorted(range(len(ids)), key=ids.__getitem__)
    for first, second in pairwise(order):
        if ids[first] == ids[second]:
            raise ValueError(f"{places[second]}: node {ids[second]} is also on {places[first]}")
    return order


def _is_heading(line: Line) -> bool:
    """With other delimiters or columns it is a table, whose columns are found by name."""
    heading = re.sub(r"[._]", "", "".join(line.words)).lower()
    return heading.removesuffix("time") == "custnoxcoordycoorddemandreadytimeduedateservice"


def _setting(lines: Iterator[Line], name: str) -> Line:
    line = next(lines, None)
    if line is None or len(line.words) != 2 or line.words[0].lower() != name:
        raise ValueError(f"{line.place if line else 'the file is cut off'}: expected {name} and a number")
    return Line(line.number, line.words[1:])


def _counted(lines: Iterator[Line], nodes: int) -> list[Line]:
    check_size(nodes)
    rows = list(islice(lines, nodes + 1))
    if len(rows) < nodes:
        raise ValueError(f"the file is cut off: its header promises {nodes} rows, and it has {len(rows)}")
    if len(rows) > nodes:
        raise ValueError(f"{rows[-1].place}: the header promises only {nodes} rows")
    return rows
