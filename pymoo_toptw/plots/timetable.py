"""Plot a plan as a Gantt chart: a row per visit, with its windows, travel, waiting, service and breaks."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MultipleLocator

from ..export import wording
from ..export.colours import colour
from ..export.geometry import MOST_NUMBERS
from ..export.labels import DAY, TimeFormat
from ..export.plan_view import PlanView
from ..export.rows import Row
from ..files import Source
from ..model import Instance, Plan
from . import style

MOST_TITLES = 40
WIDTH = 8.0
# These are drawn in this order. A window bounds the start of service, so a visit may outlast it.
SHADES = {"may finish": "#f1f1f1", "may start": "#dadada", "waiting": "#ffd75e"}

Bar = tuple[float, float, float]  # The row, the start and the end.


def plot_timetable(
    instance: Instance | Source, plan: Plan, ax: Axes | None = None, *, clock: bool = False
) -> Axes:
    """Draw each visit on a row of its own. Up to 120 visits are named; beyond that, the routes are.

    Args:
        instance: The plan's instance, or the `Source` that holds it.
        plan: The plan.
        ax: Where to draw; a new figure by default.
        clock: Times are minutes since midnight. The days of a trip then share one axis of hours.
    """
    view = PlanView.of(instance, plan, clock=clock)
    ax = style.axes(ax, (WIDTH, height(view)))
    ax.set_xlabel("time of day" if view.times.clock else "time")
    ax.tick_params(labelsize=8)
    if not view.routes:
        ax.set(xticks=[], yticks=[])
        ax.text(0.5, 0.5, "no stop is visited", ha="center", color="dimgrey", transform=ax.transAxes)
        return ax
    midnights = {k: view.day(k) * DAY for k in view.routes}
    moments = [time - midnights[k] for k, rows in view.routes.items() for time, _ in _events(rows)]
    first, last = min(moments), max(moments)
    margin = (last - first) / 30 or 1
    shaded: dict[str, list[Bar]] = defaultdict(list)
    top, tops = 0, {}
    for k, rows in view.routes.items():
        _draw_route(ax, rows, top, midnights[k], colour(k))
        for kind, (y, since, until) in _shaded(view.instance, rows, top):
            shaded[kind].append((y, since - midnights[k], min(until - midnights[k], last + margin)))
        tops[k], top = top, top + len(plan.routes[k]) + 2
    entries: dict[str, Artist] = {kind: _bars(ax, shaded[kind], shade, 1) for kind, shade in SHADES.items()}
    if shaded["break"]:
        entries["break"] = _bars(ax, shaded["break"], "white", 3)
        entries["break"].set(hatch="/////", edgecolor="dimgrey", linewidth=0.6)
    if shaded["reload"]:
        entries["reload"] = _bars(ax, shaded["reload"], "black", 3)
        entries["reload"].set(edgecolor="black", linewidth=0.8)
    if shaded["late"]:
        entries["late"] = _bars(ax, shaded["late"], style.LATE, 2, thickness=0.24)
    _name_rows(ax, view, tops, top)
    ax.set(xlim=(first - margin, last + margin), ylim=(top - 0.5, -1))
    if view.times.clock:
        _show_hours(ax, last - first)
    style.legend_below(ax, dict(reversed(entries.items())) | {"service": Patch(color=colour(min(tops)))})
    return ax


def height(view: PlanView) -> float:
    """Return the height in inches that leaves room for each name."""
    rows = len(view.visited + view.reloads) + 2 * len(view.routes)
    return max(3.0, 1.4 + 0.17 * rows) if _shows_names(view) else 8.0


def _shows_names(view: PlanView) -> bool:
    return len(view.visited) <= MOST_NUMBERS and len(view.routes) <= MOST_TITLES


def _name_rows(ax: Axes, view: PlanView, tops: dict[int, int], rows: int) -> None:
    """Label the rows. `tops` has each route's first row. Titles that would overlap are left out."""
    ticks: dict[float, str] = {}
    colors, named, last = {}, _shows_names(view), -math.inf
    for k, top in tops.items():
        y = top if named else top + (len(view.plan.routes[k]) + 1) / 2
        if named or y - last >= rows / MOST_TITLES:
            ticks[y], colors[y], last = style.short_name(view.titles[k], 40), colour(k), y
        for row in view.routes[k] if named else []:
            if row.kind in ("visit", "reload"):
                ticks[top + row.legs_driven] = _row_label(view, row)
    ax.set_yticks(list(ticks), list(ticks.values()), **style.PLAIN)
    ax.tick_params(axis="y", length=0)
    for y, label in zip(ticks, ax.get_yticklabels(), strict=True):
        if y in colors:
            label.set(color=colors[y], fontweight="bold")


def _row_label(view: PlanView, row: Row) -> str:
    """Name a visit or a reload, with its pair, the load after it and how late it is."""
    cells = wording.measure_cells(view, row)
    facts = [
        cells.get("pair"),
        cells.get("load") and f"load {cells['load']}",
        cells.get("late") and f"{cells['late']} late",
    ]
    name = (f"{row.number}. " if row.number else "") + style.short_name(wording.label(view, row))
    return name + (f" ({text})" if (text := ", ".join(fact for fact in facts if fact)) else "")


def _events(rows: list[Row]) -> list[tuple[float, float]]:
    """Return each event's time, with the number of legs driven by then."""
    return sorted(
        {(t, row.legs_driven) for row in rows for t in (row.arrive, row.start, row.leave) if t is not None}
    )


def _draw_route(ax: Axes, rows: list[Row], top: int, midnight: float, color: str) -> None:
    """Draw service as bars, and travel as the lines between them."""
    ax.plot(*(np.array(_events(rows)) + np.array([-midnight, top])).T, color=color, lw=0.9, zorder=2)
    service = [
        (top + row.legs_driven, row.start - midnight, row.leave - midnight)
        for row in rows
        if row.kind == "visit" and row.start is not None and row.leave is not None
    ]
    _bars(ax, service, color, 3).set(
        edgecolor=color, linewidth=0.8
    )  # The edge keeps a service of zero visible.


def _shaded(instance: Instance, rows: list[Row], top: int) -> Iterator[tuple[str, Bar]]:
    for row in rows:
        y = top + row.legs_driven
        if row.kind in ("break", "reload") and row.start is not None and row.leave is not None:
            yield row.kind, (y, row.start, row.leave)
        if row.late and row.start is not None:
            yield "late", (y, row.start - row.late, row.start)
        if row.node is not None and row.arrive is not None and row.start is not None:
            service = (row.leave or 0) - row.start
            for opens, closes in instance.windows[row.node]:
                yield "may finish", (y, opens, closes + service)
                yield "may start", (y, opens, closes)
            yield "waiting", (y, row.arrive, row.start)


def _bars(ax: Axes, bars: list[Bar], color: str, layer: int, thickness: float = 0.72) -> PolyCollection:
    half = thickness / 2
    boxes = [[(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for y, a, b in bars if a <= b]
    collection = PolyCollection(boxes, facecolor=color, linewidth=0, zorder=layer)
    ax.add_collection(collection, autolim=False)
    return collection


def _show_hours(ax: Axes, span: float) -> None:
    steps = (1, 5, 15, 30, 60, 120, 180, 360, 720, DAY * math.ceil(span / DAY / 8))
    ax.xaxis.set_major_locator(MultipleLocator(next(step for step in steps if span <= 8 * step)))
    ax.xaxis.set_major_formatter(lambda time, _: TimeFormat(clock=True).short(time))
