"""A plan along the time axis: a row per visit, with its windows, travel, waiting and service."""

import math
from collections import defaultdict
from collections.abc import Iterator

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MultipleLocator

from ..export.labels import DAY, Times
from ..export.rows import check_pair, route_rows
from ..model import Instance, Plan, Timetable
from . import style

MOST_NAMES = 60
WIDTH = 8.0
# From the back to the front. A window bounds the start of service, so a visit may outlast it.
SHADES = {"may finish": "#f1f1f1", "may start": "#dadada", "waiting": "#ffd75e"}

Bar = tuple[float, float, float]  # the row, from, to


def plot_timetable(instance: Instance, plan: Plan, ax: Axes | None = None, *, clock: bool = False) -> Axes:
    """Draw each visit on a row of its own. Up to 60 visits are named; beyond that, the routes are.

    Args:
        instance: What the plan was made for.
        plan: The plan.
        ax: Where to draw; a new figure by default.
        clock: Times are minutes since midnight. The days of a trip then share one axis of hours.
    """
    check_pair(instance, plan)
    ax, times = style.axes(ax, (WIDTH, height(plan))), Times(clock)
    ax.set_xlabel("time of day" if clock else "time")
    ax.tick_params(labelsize=8)
    used = {k: timetable for k, timetable in enumerate(plan.timetables) if timetable.visits}
    if not used:
        ax.set(xticks=[], yticks=[])
        ax.text(0.5, 0.5, "no stop is visited", ha="center", color="dimgrey", transform=ax.transAxes)
        return ax
    midnights = {k: times.day(timetable.depart) * DAY for k, timetable in used.items()}
    first = min(timetable.depart - midnights[k] for k, timetable in used.items())
    last = max(timetable.finish - midnights[k] for k, timetable in used.items())
    margin = (last - first) / 30 or 1
    shaded: dict[str, list[Bar]] = defaultdict(list)
    top, ticks, named = 0, {}, sum(map(len, plan.routes)) <= MOST_NAMES
    for k, timetable in used.items():
        _draw_route(ax, timetable, top, midnights[k], style.colour(k))
        for kind, (row, since, until) in _shaded(instance, timetable, top):
            shaded[kind].append((row, since - midnights[k], min(until - midnights[k], last + margin)))
        if named:
            ticks[top] = f"route {k + 1}"
            ticks |= {top + i: style.short_name(plan.names[n]) for i, n in enumerate(plan.routes[k], start=1)}
        elif k % math.ceil(len(plan.routes) / MOST_NAMES) == 0:
            ticks[top + len(timetable.visits) // 2] = f"route {k + 1}"
        top += len(timetable.visits) + 2
    entries: dict[str, Artist] = {kind: _bars(ax, shaded[kind], shade, 1) for kind, shade in SHADES.items()}
    ax.set_yticks(list(ticks), list(ticks.values()), **style.PLAIN)
    ax.tick_params(axis="y", length=0)
    ax.set(xlim=(first - margin, last + margin), ylim=(top - 0.5, -1))
    if clock:
        _show_hours(ax, last - first)
    style.legend_below(
        ax, dict(reversed(entries.items())) | {"service": Patch(color=style.colour(min(used)))}
    )
    return ax


def height(plan: Plan) -> float:
    """The height in inches that gives each name room."""
    rows = sum(len(route) + 2 for route in plan.routes if route)
    return min(max(3.0, 1.4 + 0.17 * rows), 13.0) if sum(map(len, plan.routes)) <= MOST_NAMES else 8.0


def _draw_route(ax: Axes, timetable: Timetable, top: int, midnight: float, colour: str) -> None:
    """Service as bars, and travel as the lines between them."""
    xs, ys, service = [], [], []
    for y, row in enumerate(route_rows(0, timetable), start=top):
        moments = [time - midnight for time in (row.arrive, row.leave) if time is not None]
        xs += moments
        ys += [y] * len(moments)
        if row.start is not None:
            service.append((float(y), row.start - midnight, moments[-1]))
    ax.plot(xs, ys, color=colour, lw=0.9, zorder=2)
    _bars(ax, service, colour, 3).set(edgecolor=colour, linewidth=0.8)  # the edge shows a service of zero


def _shaded(instance: Instance, timetable: Timetable, top: int) -> Iterator[tuple[str, Bar]]:
    for row, visit in enumerate(timetable.visits, start=top + 1):
        for opens, closes in instance.windows[visit.node]:
            yield "may finish", (row, opens, closes + visit.leave - visit.start)
            yield "may start", (row, opens, closes)
        yield "waiting", (row, visit.arrive, visit.start)


def _bars(ax: Axes, bars: list[Bar], colour: str, layer: int) -> PolyCollection:
    boxes = [[(a, y - 0.36), (b, y - 0.36), (b, y + 0.36), (a, y + 0.36)] for y, a, b in bars if a <= b]
    collection = PolyCollection(boxes, facecolor=colour, linewidth=0, zorder=layer)
    ax.add_collection(collection, autolim=False)
    return collection


def _show_hours(ax: Axes, span: float) -> None:
    steps = (1, 5, 15, 30, 60, 120, 180, 360, 720, DAY * math.ceil(span / DAY / 8))
    ax.xaxis.set_major_locator(MultipleLocator(next(step for step in steps if span <= 8 * step)))
    ax.xaxis.set_major_formatter(lambda time, _: Times(clock=True).short(time))
