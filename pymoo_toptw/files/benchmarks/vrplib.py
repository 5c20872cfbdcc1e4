"""VRPLIB with prizes, and OPLib. Both have the syntax of TSPLIB."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...model import MAX_NODES, Costs, Vehicle, checks
from ...model.checks import Floats, Window
from ..contents import Contents, Rounding
from ..values.numbers import quick_row
from .keywords import METRIC_SECTIONS, METRIC_SETTINGS, Keywords
from .lines import Line, literature_rounding
from .metrics import geographical, lon_lat, pseudo_euclidean

SETTINGS = {*METRIC_SETTINGS, "VEHICLES", "CAPACITY", "SERVICE_TIME", "COST_LIMIT"}
SECTIONS = {*METRIC_SECTIONS, "DEMAND", "TIME_WINDOW", "SERVICE_TIME", "PRIZE", "DEPOT"}
TYPES = {
    "OP",
    "TOP",
    "OPTW",
    "TOPTW",
    "CTOP",
    "CTOPTW",
    "PCTSP",
    "PCVRP",
    "PCVRPTW",
    "VRPTW",
    "CVRP",
    "CVRPTW",
}
ROUNDINGS: dict[str, Rounding] = {"EUC_2D": "nearest", "CEIL_2D": "up", "FLOOR_2D": 0, "EXACT_2D": None}
FORMULAS = {"ATT": pseudo_euclidean, "GEO": geographical}
# A triangle by columns lists the same numbers as the opposite one by rows.
TRIANGLES = {
    **dict.fromkeys(["LOWER_ROW", "UPPER_COL"], (np.tril_indices, -1)),
    **dict.fromkeys(["UPPER_ROW", "LOWER_COL"], (np.triu_indices, 1)),
    **dict.fromkeys(["LOWER_DIAG_ROW", "UPPER_DIAG_COL"], (np.tril_indices, 0)),
    **dict.fromkeys(["UPPER_DIAG_ROW", "LOWER_DIAG_COL"], (np.triu_indices, 0)),
}


def is_vrplib(head: list[Line]) -> bool:
    keyword = re.compile(r"(dimension|edge_weight_type) ?:|[a-z_]+_section ?:?$")
    return any(keyword.match(" ".join(line.words).lower()) for line in head)


def read_vrplib(lines: Iterator[Line]) -> Contents:
    file = Keywords(lines, SETTINGS, SECTIONS, marks_end=True)
    kind = file.choice("TYPE", TYPES, default="TOP")
    metric, coords, travel = read_distances(file)
    timed = kind.endswith("TW") or "TIME_WINDOW" in file.sections
    depot, prize = _depot(file), file.column("PRIZE")
    by_literature = coords is not None and timed and metric == "EUC_2D"
    return Contents(
        names=[str(node) for node in file.ids],
        prize=prize,
        service=_service(file, depot),
        windows=_windows(file) if timed else [None] * len(file.ids),
        demand=file.column("DEMAND") if "DEMAND" in file.sections else None,
        coords=coords,
        travel=travel,
        vehicles=[Vehicle(depot, depot, _cost_limit(file, timed), file.amount("CAPACITY"))]
        * checks.whole("VEHICLES", file.whole("VEHICLES", "1"), 1, MAX_NODES),
        rounding=literature_rounding(np.asarray(coords)) if by_literature else ROUNDINGS.get(metric),
        notes=_notes(kind, metric, prize[depot]),
        # The prize-collecting problems minimise the distance plus the prizes that are left out.
        literature_costs=Costs(per_distance=1) if kind.startswith("PC") else None,
    )


def read_distances(file: Keywords) -> tuple[str, Floats | None, Floats | None]:
    """Return the EDGE_WEIGHT_TYPE, the coordinates, and the matrix unless distances are Euclidean."""
    metric = file.choice("EDGE_WEIGHT_TYPE", {*ROUNDINGS, *FORMULAS, "EXPLICIT"})
    if metric != "EXPLICIT" and "EDGE_WEIGHT" in file.sections:
        raise ValueError(f"there is an EDGE_WEIGHT_SECTION, but EDGE_WEIGHT_TYPE is {metric}, not EXPLICIT")
    coords = _coords(file, metric)
    return metric, coords, _travel(file, metric, coords)


def _notes(kind: str, metric: str, depot_score: float) -> list[str]:
    notes = [f"Distances follow TSPLIB's rule {metric}."] * (metric in FORMULAS)
    if depot_score:
        hint = " OPLib's published values include it: add it to compare." * (kind == "OP")
        notes.append(f"The depot's score of {depot_score:.15g} is not part of a plan's prize.{hint}")
    return notes


def _coords(file: Keywords, metric: str) -> Floats | None:
    for name in ("NODE_COORD", "DISPLAY_DATA"):
        if metric != "EXPLICIT" or name in file.sections:
            coords = np.array([row.values(3, signed=(1, 2))[1:] for row in file.by_node(name)])
            return lon_lat(coords) if metric == "GEO" else coords
    return None


def _travel(file: Keywords, metric: str, coords: Floats | None) -> Floats | None:
    """Return the matrix, or None for Euclidean distances, which the loader computes and rounds."""
    if metric in FORMULAS:
        return FORMULAS[metric](np.asarray(coords))
    return _weights(file) if metric == "EXPLICIT" else None


def _depot(file: Keywords) -> int:
    rows = file.sections.get("DEPOT")
    if rows is None:
        return 0
    depots = [row.whole(k) for row in rows for k, word in enumerate(row.words) if word != "-1"]
    if len(depots) != 1:
        raise ValueError(f"DEPOT_SECTION lists {len(depots)} depots, and only one is supported")
    if depots[0] not in file.ids:
        raise ValueError(f"DEPOT_SECTION names node {depots[0]}, which the file does not have")
    return file.ids.index(depots[0])


def _service(file: Keywords, depot: int) -> Sequence[float]:
    if "SERVICE_TIME" in file.sections:
        return file.column("SERVICE_TIME")
    service = file.amount("SERVICE_TIME") or 0.0
    return [0.0 if node == depot else service for node in range(file.nodes)]


def _windows(file: Keywords) -> Sequence[list[Window] | None]:
    return [row.window(*row.values(3)[1:]) for row in file.by_node("TIME_WINDOW")]


def _cost_limit(file: Keywords, timed: bool) -> Window | None:
    limit = file.amount("COST_LIMIT")
    if limit is not None and timed:
        raise ValueError("COST_LIMIT is not supported together with time windows")
    return None if limit is None else (0, limit)


def _weights(file: Keywords) -> Floats:
    layout, n = file.choice("EDGE_WEIGHT_FORMAT", {"FULL_MATRIX", *TRIANGLES}), file.nodes
    values = np.concatenate([[], *map(_weight_row, file.section("EDGE_WEIGHT"))])
    count = n * n if layout == "FULL_MATRIX" else n * (n + 1) // 2 - n * abs(TRIANGLES[layout][1])
    if len(values) != count:
        raise ValueError(
            f"EDGE_WEIGHT_SECTION has {len(values)} numbers, but a {layout} of {n} nodes has {count}"
        )
    if layout == "FULL_MATRIX":
        return values.reshape(n, n)
    indices, offset = TRIANGLES[layout]
    (i, j), travel = indices(n, offset), np.zeros((n, n))
    travel[i, j] = travel[j, i] = values
    return travel


def _weight_row(row: Line) -> Floats:
    values = quick_row(row.words)
    return np.array(row.values()) if values is None else values
