"""Plot the routes of a plan on a map."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from ..export import wording
from ..export.colours import COLOURS, colour
from ..export.geometry import MOST_NUMBERS, Layout
from ..export.labels import counted, exact, money
from ..export.plan_view import STREETS_CREDIT, PlanView, Streets
from ..files import Source
from ..files.messages import short_list
from ..model import Instance, Plan
from ..model.checks import Floats
from . import style
from .annotations import Marker, spread_markers, write_names, write_number

MOST_NAMES = 40
SIZE = (7.0, 6.5)
DEPOT_WIDTH = 7.0  # The width of a depot's marker, in points.


def plot_routes(
    instance: Instance | Source,
    plan: Plan,
    ax: Axes | None = None,
    *,
    geographic: bool = False,
    names: bool | None = None,
    streets: Streets | None = None,
) -> Axes:
    """Draw the routes with their visits numbered, and every stop with an area that grows with its prize.

    Stops that are left out and lie far from all others are named in a corner, and not drawn.
    An instance without coordinates is laid out so that distances resemble its travel times.

    Args:
        instance: The plan's instance, or the `Source` that holds it.
        plan: The plan.
        ax: Where to draw; a new figure by default.
        geographic: The coordinates are longitude and latitude.
        names: Whether to name the stops, as far as there is room. By default, up to 40 nodes.
        streets: From `files.fetch_streets`. Without them, legs are drawn straight.
    """
    view = PlanView.of(instance, plan, streets, geographic=geographic)
    ax, layout = style.axes(ax, SIZE), Layout.of(view)
    _set_up_axes(ax, view, layout)
    areas = _areas(view)
    entries = _draw_routes(ax, view, layout, areas)
    if len(entries) > len(COLOURS):  # A legend could not tell so many colours apart.
        entries = {}
    entries |= _draw_pairs_and_late_visits(ax, view, layout)
    style.legend_below(ax, entries | _draw_depots_and_unvisited(ax, view, layout, areas))
    ax.set_title(_title(view))
    named = len(view.instance) <= MOST_NAMES if names is None else names
    _annotate(ax, view, layout, areas, named)
    return ax


def _title(view: PlanView) -> str:
    plan, count = view.plan, len(view.visited)
    title = f"Prize {exact(plan.prize)}: {count:,} of {counted(count + len(plan.unvisited), 'stop')}"
    title += f", distance {wording.length(view, plan.distance)}" if view.has_distance else ""
    profit = f", profit {money(plan.profit)}" * (view.source.cost_unit == 1)
    return title + f"\nCost {view.cost(plan.cost)}{profit}" * view.has_costs


def _set_up_axes(ax: Axes, view: PlanView, layout: Layout) -> None:
    ax.set_aspect(layout.stretch, adjustable="datalim")
    ax.tick_params(labelsize=8)
    ax.margins(0.1)
    if view.instance.coords is None:
        ax.set(xticks=[], yticks=[], xlabel="no coordinates: stops are placed by their travel times")
    elif view.source.geographic:
        ax.set(xlabel="longitude", ylabel="latitude")
        ax.ticklabel_format(useOffset=False)
        if np.abs(layout.bounds())[:, 0].max() > 180:
            ax.xaxis.set_major_formatter(lambda lon, _: f"{round(math.remainder(lon, 360), 6):.9g}")
        ax.locator_params(nbins=5)


def _areas(view: PlanView) -> Floats:
    """Return the area of each stop's marker in square points. Markers are smaller on a crowded map."""
    prize = view.instance.prize
    top = prize[view.plan.unvisited + view.visited].max(initial=0) or 1
    return min(130, 1200 / math.sqrt(len(prize))) * (0.08 + 0.92 * np.minimum(prize / top, 1))


def _draw_routes(ax: Axes, view: PlanView, layout: Layout, areas: Floats) -> dict[str, Artist]:
    entries: dict[str, Artist] = {}
    numbered = len(view.visited) <= MOST_NUMBERS
    for k, pieces in layout.lines.items():
        for piece in pieces:
            (entries[view.titles[k]],) = ax.plot(*piece.T, color=colour(k), lw=1.3, zorder=2)
        route = view.stops(k)
        options = {"s": 6, "lw": 0} if numbered else {"s": areas[route], "ec": "white", "lw": 0.5}
        _scatter(ax, layout.points[route], color=colour(k), zorder=3, **options)
        if not (numbered and route):
            _draw_arrow(ax, max(pieces, key=len), colour(k))
    return entries


def _draw_pairs_and_late_visits(ax: Axes, view: PlanView, layout: Layout) -> dict[str, Artist]:
    entries: dict[str, Artist] = {}
    for k in view.routes:
        if pairs := view.pairs(k):
            lines = LineCollection(layout.arcs(pairs), color=colour(k), linestyle=":", lw=1, zorder=1.5)
            ax.add_collection(lines, autolim=False)
            entries["pickup to delivery"] = Line2D([], [], color="dimgrey", linestyle=":", lw=1)
    if late := [row.node for row in view.rows if row.late and row.node is not None]:
        if len(view.visited) > MOST_NUMBERS:  # Otherwise the ring is the edge of the visit's number.
            _scatter(ax, layout.points[late], s=50, fc="none", ec=style.LATE, lw=1, zorder=3)
        entries["late"] = Line2D([], [], marker="o", mfc="none", mec=style.LATE, linestyle="none")
    return entries


def _draw_arrow(ax: Axes, line: Floats, color: str) -> None:
    """Show a route's direction with an arrowhead on its longest leg."""
    leg = int(np.hypot(*np.diff(line, axis=0).T).argmax())
    arrow = {"arrowstyle": "-|>", "color": color, "lw": 0, "mutation_scale": 16}
    ax.annotate("", line[leg : leg + 2].mean(axis=0), line[leg], arrowprops=arrow, zorder=2)


def _draw_depots_and_unvisited(ax: Axes, view: PlanView, layout: Layout, areas: Floats) -> dict[str, Artist]:
    points, plan = layout.points, view.plan
    entries = {
        "depot": _scatter(ax, points[view.depots], s=DEPOT_WIDTH**2, marker="s", color="black", zorder=4)
    }
    if reloads := sorted(set(view.reloads)):
        entries["reload"] = _scatter(
            ax, points[reloads], s=12, marker="D", color="white", ec="black", lw=0.4, zorder=4.1
        )
    if left := [node for node in plan.unvisited if layout.shown[node]]:
        entries["not visited"] = _scatter(ax, points[left], s=areas[left], fc="none", ec=style.GREY, lw=0.8)
    if missed := [node for node in plan.missed_required if layout.shown[node]]:
        entries["required, missed"] = _scatter(ax, points[missed], s=60, marker="x", color="red", zorder=4)
    return entries


def _annotate(ax: Axes, view: PlanView, layout: Layout, areas: Floats, named: bool) -> None:
    ax.figure.figure.draw_without_rendering()  # This fixes the scale, on which overlaps depend.
    shown = np.flatnonzero(layout.shown).tolist()
    markers = {node: Marker(layout.points[node], math.sqrt(areas[node])) for node in shown}
    markers |= {node: Marker(layout.points[node], DEPOT_WIDTH) for node in view.depots}
    if 0 < len(visited := view.visited) <= MOST_NUMBERS:
        widths = 10.5 + 3.5 * np.sqrt(areas[visited] / areas.max())
        discs = list(map(Marker, layout.points[visited], widths))
        markers |= zip(visited, spread_markers(ax, discs, layout.points[view.depots]), strict=True)
        for k, rows in view.routes.items():
            for row in rows:
                if row.number and row.node is not None:
                    write_number(ax, row.number, markers[row.node], colour(k), late=bool(row.late))
    taken = _write_corners(ax, view, layout)
    if named:
        colors = dict.fromkeys(view.depots + view.plan.missed_required + visited, "black")
        colors |= {node: "dimgrey" for node in shown if node not in colors}
        names = [
            (view.plan.names[node], markers[node], color) for node, color in colors.items() if node in markers
        ]
        write_names(ax, names, list(markers.values()), taken)


def _write_corners(ax: Axes, view: PlanView, layout: Layout) -> list[Bbox]:
    """Write the stops that are not shown and the credit for streets, and return the boxes of those texts."""
    required, texts = view.instance.required, []
    options: dict[str, Any] = {"transform": ax.transAxes, "fontsize": 7.5, "in_layout": False, **style.PLAIN}
    if far := sorted(np.flatnonzero(~layout.shown), key=lambda node: not required[node]):
        names = [
            style.short_name(view.plan.names[node]) + " (required)" * bool(required[node]) for node in far
        ]
        color = "red" if required[far[0]] else "dimgrey"
        texts.append(
            ax.text(
                0.01,
                0.01,
                f"Left out, and off the map: {short_list(names, 2)}",
                color=color,
                va="bottom",
                **options,
            )
        )
    if view.streets:
        texts.append(ax.text(0.01, 0.99, STREETS_CREDIT, color="dimgrey", va="top", **options))
    return [text.get_window_extent() for text in texts]


def _scatter(ax: Axes, points: Floats, **options: Any) -> Artist:
    return ax.scatter(points[:, 0], points[:, 1], **options)
