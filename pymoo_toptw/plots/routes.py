"""Routes on the plane."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..export.labels import counted, exact
from ..export.rows import check_pair, route_rows
from ..model import Instance, Plan
from ..model.checks import Floats
from . import style
from .placing import layout_from_travel, write_names

MOST_NAMES = 40
SIZE = (7.0, 6.5)


def plot_routes(
    instance: Instance,
    plan: Plan,
    ax: Axes | None = None,
    *,
    geographic: bool = False,
    names: bool | None = None,
) -> Axes:
    """Draw the routes, and every stop with an area that grows with its prize.

    An instance without coordinates is laid out so that distances resemble its travel times.

    Args:
        instance: What the plan was made for.
        plan: The plan.
        ax: Where to draw; a new figure by default.
        geographic: The coordinates are longitude and latitude.
        names: Whether to name the stops, as far as there is room. By default, up to 40 nodes.
    """
    check_pair(instance, plan)
    ax = style.axes(ax, SIZE)
    points = _set_plane(ax, instance, geographic)
    areas = _areas(instance, plan)
    entries = _draw_routes(ax, plan, points, areas)
    if len(entries) > len(style.COLOURS):  # colours repeat, so a key to them would mislead
        entries = {}
    depots = sorted({node for t in plan.timetables for node in (t.start, t.end) if node is not None})
    entries["depot"] = _mark(ax, points[depots], s=45, marker="s", color="black", zorder=4)
    if left := plan.unvisited:
        entries["not visited"] = _mark(ax, points[left], s=areas[left], fc="none", ec=style.GREY, lw=0.8)
    if missed := plan.missed_required:
        entries["required, missed"] = _mark(ax, points[missed], s=60, marker="x", color="red", zorder=4)
    visited = [node for route in plan.routes for node in route]
    ax.set_title(f"Prize {exact(plan.prize)}: {len(visited):,} of {counted(len(visited + left), 'stop')}")
    ax.margins(0.1)
    style.legend_below(ax, entries)
    if names or (names is None and len(instance) <= MOST_NAMES):
        inks = dict.fromkeys(depots + missed + visited, "black")
        inks |= {node: "dimgrey" for node in left if node not in inks}
        write_names(
            ax, [(instance.names[node], points[node], areas[node], ink) for node, ink in inks.items()]
        )
    return ax


def _set_plane(ax: Axes, instance: Instance, geographic: bool) -> Floats:
    """Set up the axes, and return where each node is drawn."""
    ax.set_aspect("equal", adjustable="datalim")
    ax.tick_params(labelsize=8)
    if instance.coords is None:
        ax.set(xticks=[], yticks=[], xlabel="no coordinates: stops are placed by their travel times")
        return layout_from_travel(instance.travel)
    points = instance.coords.copy()
    if geographic:
        if np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) - 180:  # the stops straddle the date line
            points[:, 0] %= 360
        ax.set_aspect(1 / max(math.cos(math.radians(points[:, 1].mean())), 0.01), adjustable="datalim")
        ax.set(xlabel="longitude", ylabel="latitude")
        ax.ticklabel_format(useOffset=False)
        ax.locator_params(nbins=5)
    return points


def _areas(instance: Instance, plan: Plan) -> Floats:
    """In square points; smaller on a crowded map."""
    customers = plan.unvisited + [node for route in plan.routes for node in route]
    top = instance.prize[customers].max(initial=0) or 1
    largest = min(130, 1200 / math.sqrt(len(instance)))
    return largest * (0.08 + 0.92 * np.minimum(instance.prize / top, 1))


def _draw_routes(ax: Axes, plan: Plan, points: Floats, areas: Floats) -> dict[str, Artist]:
    entries: dict[str, Artist] = {}
    for k, (route, timetable) in enumerate(zip(plan.routes, plan.timetables, strict=True)):
        if not route:
            continue
        line, colour = points[[row.node for row in route_rows(k, timetable)]], style.colour(k)
        (entries[f"route {k + 1}"],) = ax.plot(*line.T, color=colour, lw=1.3, zorder=2)
        _mark(ax, points[route], s=areas[route], color=colour, ec="white", lw=0.5, zorder=3)
        # One arrowhead, on the longest leg, gives the direction.
        leg = int(np.hypot(*np.diff(line, axis=0).T).argmax())
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": 0, "mutation_scale": 16}
        ax.annotate("", line[leg : leg + 2].mean(axis=0), line[leg], arrowprops=arrow, zorder=2)
    return entries


def _mark(ax: Axes, points: Floats, **look: Any) -> Artist:
    return ax.scatter(points[:, 0], points[:, 1], **look)
