"""Draw the routes as an SVG, which the page shows until Leaflet has loaded, or if it cannot be loaded."""

from html import escape

import numpy as np

from ...model.checks import Floats
from .. import wording
from ..colours import colour
from ..geometry import MOST_NUMBERS, Layout, spread
from ..plan_view import PlanView

SIDE, MARGIN, RADIUS = 440, 30, 9


def sketch(view: PlanView, layout: Layout) -> str:
    low, high = layout.bounds(routes_only=True)
    extent = (high - low) * (1, layout.stretch)
    scale = SIDE / (extent.max() or 1) * np.array([1, -layout.stretch])

    def to_svg(points: Floats) -> Floats:
        return (points - (low + high) / 2) * scale

    points, visited = to_svg(layout.points), view.visited
    markers = points.copy()
    if numbered := len(visited) <= MOST_NUMBERS:
        markers[visited] = spread(points[visited], 2 * RADIUS, points[view.depots])

    def disc(node: int, radius: float) -> str:
        (x, y), name = markers[node], escape(wording.name(view, node))
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}"><title>{name}</title></circle>'

    left_out = "".join(disc(node, 3) for node in view.plan.unvisited if layout.shown[node])
    lines, discs = [], []
    for k, line in layout.lines.items():
        route = view.stops(k)
        leader_lines = [
            np.array([points[node], markers[node]]) for node in route if (points[node] != markers[node]).any()
        ]
        lines.append(
            f'<path data-group="{k}" stroke="{colour(k)}" d="{_path([*map(to_svg, line), *leader_lines])}"/>'
        )
        if pairs := _path([to_svg(arc) for arc in layout.arcs(view.pairs(k))]):
            lines.append(f'<path class="pairs" data-group="{k}" stroke="{colour(k)}" d="{pairs}"/>')
        discs.append(f'<g data-group="{k}" fill="{colour(k)}">')
        for number, node in enumerate(route, start=1):
            label = f'<text x="{markers[node, 0]:.1f}" y="{markers[node, 1]:.1f}">{number}</text>'
            discs.append(disc(node, RADIUS) + label if numbered else disc(node, 2))
        discs.append("</g>")
    depots = [
        f'<rect x="{x - 6:.1f}" y="{y - 6:.1f}" width="12" height="12"/>' for x, y in points[view.depots]
    ]
    width, height = np.maximum(abs((high - low) * scale), SIDE / 2) + 2 * MARGIN
    return (
        f'<svg id="sketch" role="img" aria-label="The routes" '
        f'viewBox="{-width / 2:.0f} {-height / 2:.0f} {width:.0f} {height:.0f}">'
        f'<g data-group="left-out">{left_out}</g>{"".join(lines + depots + discs)}</svg>'
    )


def _path(pieces: list[Floats]) -> str:
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in piece) for piece in pieces)
