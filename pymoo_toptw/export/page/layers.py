"""The data from which the page's script draws the map."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ...model.checks import Floats
from .. import wording
from ..colours import colour
from ..geometry import STEPS, Layout
from ..labels import printable
from ..plan_view import PlanView
from ..rows import Row
from .background import Background

SIDE = 256  # A map of x and y is scaled to this size, which Leaflet shows whole at zoom 0.


def layers(view: PlanView, layout: Layout, background: Background | None) -> dict[str, Any]:
    geographic, (low, high) = view.source.geographic, layout.bounds()

    def to_leaflet(points: Floats) -> Any:
        """Convert points to Leaflet's coordinates, which have y first."""
        scaled = points if geographic else (points - low) * SIDE / ((high - low).max() or 1)
        return scaled[..., ::-1].round(6).tolist()

    return {
        "geographic": geographic,
        "background": asdict(background) if background and geographic else None,
        "bounds": to_leaflet(np.array(layout.bounds(routes_only=True))),
        "steps": np.column_stack([STEPS.real, STEPS.imag]).round(3).tolist(),
        "routes": [
            {"group": k, "colour": colour(k), "line": [to_leaflet(piece) for piece in line]}
            | ({"pairs": to_leaflet(np.array(layout.arcs(pairs)))} if (pairs := view.pairs(k)) else {})
            for k, line in layout.lines.items()
        ],
        "stops": [
            {"key": name, **stop, "at": to_leaflet(stop["at"])}
            for name, stop in _stops(view, layout.points).items()
            if np.isfinite(stop["at"]).all()
        ],
    }


def marker_key(row: Row) -> str:
    """Return the key that links a row of a timetable to its marker."""
    if row.kind == "reload":
        return f"{row.route}-reload-{row.legs_driven}"
    return f"{row.route}-{row.start}" if row.kind == "break" else str(row.node)


def marker_classes(view: PlanView, row: Row) -> str:
    """Return the style classes of a row's marker: its kind, its role in a pair, and whether it is late."""
    role = [view.pair_roles[row.node][0]] if row.partner is not None and row.node is not None else []
    return " ".join([row.kind, *role, *["late"] * bool(row.late)])


def _stops(view: PlanView, points: Floats) -> dict[str, dict[str, Any]]:
    """Return each marker by its key, with the lines of its pop-up."""

    def stop(row: Row, kind: str, group: int | str | None, *text: str) -> dict[str, Any]:
        place = {"name": wording.label(view, row), "at": view.position(row, points), "number": row.number}
        classes = marker_classes(view, replace(row, kind=kind))
        return {"kind": kind, "classes": classes, "group": group, "text": list(text), **place}

    stops = {str(node): stop(Row(None, "start", node), "depot", None) for node in view.depots}
    for k, rows in view.routes.items():
        for row in sorted(rows, key=lambda row: row.kind != "visit"):  # Later markers are moved aside first.
            title, (times, *more) = view.titles[k], wording.description(view, k, row)
            if row.kind == "visit":
                text = [
                    f"{title}, visit {row.number}",
                    times,
                    *wording.hours(view, row, [view.day(k)]),
                    *more,
                ]
                stops[marker_key(row)] = stop(row, "visit", k, *text)
            elif row.kind in ("break", "reload"):
                stops[marker_key(row)] = stop(row, row.kind, k, title, times, *more)
            else:
                stops[marker_key(row)]["text"].append(f"{title}: {times}")
    days = sorted({view.day(k) for k in range(len(view.plan.routes))})
    missed = set(view.plan.missed_required)
    for row in view.left_out:
        kind = "missed" if row.node in missed else "unvisited"
        verdict = "Required, but left out" if row.node in missed else "Left out"
        text = [f"{verdict}: {printable(row.reason or '')}", *wording.description(view, 0, row)]
        stops[marker_key(row)] = stop(row, kind, "left-out", *text, *wording.hours(view, row, days))
    return stops
