"""Describe a plan's stops in words, in the same way for every output."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from ..model.checks import Window
from ..model.rules.goods import parts_of
from .labels import DAY, brief, brief_load, exact, printable
from .plan_view import PlanView
from .rows import Row

COLUMNS = ("arrive", "wait", "start", "leave", "prize")
MOST_DAYS = 7  # The opening hours of a stop that is left out are listed for at most this many days.
PLACES = {"break": "Break at ", "reload": "Reload at "}


def length(view: PlanView, distance: float) -> str:
    return f"{brief(distance)} {view.source.distance_unit}".strip()


def name(view: PlanView, node: int) -> str:
    return printable(view.plan.names[node])


def label(view: PlanView, row: Row) -> str:
    """Return the first cell of a timetable's row: the stop, or where a break or a reload is."""
    if row.node is None:
        return "Break on the way"
    return PLACES.get(row.kind, "") + name(view, row.node)


def cells(view: PlanView, k: int, row: Row) -> dict[str, str]:
    """Return the other cells of a row of route k's timetable, by column."""
    times, day = view.times, view.day(k)
    arrive, start, leave = (
        "" if time is None else times.short(time, day) for time in (row.arrive, row.start, row.leave)
    )
    idle_from = "" if row.arrive is None else times.short(row.arrive + row.break_time, day)
    wait = times.span(row.wait - row.break_time) if row.wait and idle_from != start else ""
    prize = "" if row.prize is None else exact(row.prize)
    return dict(zip(COLUMNS, (arrive, wait, start, leave, prize), strict=True))


def sentence(view: PlanView, k: int, row: Row) -> str:
    """Return the same cells as running text, each after the name of its column."""
    return ", ".join(f"{column} {cell}" for column, cell in cells(view, k, row).items() if cell)


def measure_cells(view: PlanView, row: Row) -> dict[str, str]:
    """Return a row's cells in the columns that only some plans have, by heading."""
    formats: dict[str, tuple[str, Callable[[float], str]]] = {
        "travel": ("travel", view.times.span),
        "distance": (view.source.distance_unit or "distance", "{:.2f}".format),
        "load": ("load", brief_load),
        "late": ("late", lambda late: view.times.delay(late) if late else ""),
        "late_cost": ("cost", lambda cost: view.cost(cost) if cost else ""),
    }
    shown = {}
    for measure in view.measures:
        (heading, show), value = formats[measure], getattr(row, measure)
        if measure != "load" or not view.load_only_falls:
            shown[heading] = "" if value is None else show(value)
    if view.pair_roles:
        role = view.pair_roles.get(row.node) if row.kind == "visit" and row.node is not None else None
        shown["pair"] = f"{role[0][0].upper()}{role[1]}" if role else ""
    return shown


def details(view: PlanView, row: Row) -> dict[str, str]:
    """Return the same as phrases, under those of the keys "late", "pair", "leg" and "load" that apply."""
    phrases, measures = {}, view.measures
    if row.late:
        cost = f", costs {view.cost(row.late_cost)}" if row.late_cost else ""
        phrases["late"] = f"{view.times.delay(row.late)} late{cost}"
    if row.partner is not None and row.node is not None:
        role, number = view.pair_roles[row.node]
        load = view.instance.pairs[number - 1].load
        words = [role, f"of {brief_load(load)}" * any(parts_of(load)), "for" if role == "pickup" else "from"]
        phrases["pair"] = " ".join([*filter(None, words), name(view, row.partner)])
    if row.travel is not None and {"travel", "distance"} & set(measures):
        phrases["leg"] = f"travel {view.times.span(row.travel)}"
        if row.distance is not None and "distance" in measures:
            phrases["leg"] += f", distance {length(view, row.distance)}"
    if row.load is not None and "load" in measures:
        phrases["load"] = f"leaves with {brief_load(row.load)}"
    return phrases


def description(view: PlanView, k: int, row: Row) -> list[str]:
    """Return all that is known of a row as lines of text: its times, its details and its kept cells."""
    kept = (printable(f"{heading}: {text}") for heading, text in view.kept_cells(row).items())
    return [sentence(view, k, row), *details(view, row).values(), *kept]


def numbered_label(view: PlanView, row: Row) -> str:
    return (f"{row.number}. " if row.number else "") + label(view, row)


def left_out(view: PlanView) -> dict[str, dict[int, str]]:
    """Group the names of the unvisited stops by reason, then by node. The rarer reasons come first."""
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for node in view.plan.unvisited:
        required = " (required)" if view.instance.required[node] else ""
        groups[printable(view.plan.reasons[node])][node] = name(view, node) + required
    return dict(sorted(groups.items(), key=lambda group: len(group[1])))


def hours(view: PlanView, row: Row, days: Sequence[int]) -> list[str]:
    """Describe a stop's hours on those days: in one line if all are alike, in none if it never closes.

    A bare `Instance` has no opening hours, so its windows for the start of a visit are given instead.
    """
    assert row.node is not None
    node, stated, times = row.node, view.source.hours, view.times
    windows = stated[node] if stated else view.instance.windows[node]
    if windows is None or list(windows) == [(0, float("inf"))]:
        return []
    by_day = {day: _ranges(view, windows, day) for day in days[:MOST_DAYS]}
    texts = {
        day: f"{'open' if stated else 'may start'} {text}" if text else "closed"
        for day, text in by_day.items()
    }
    if len(set(texts.values())) == 1 and len(days) <= MOST_DAYS:
        return [texts[days[0]]]
    return [f"{times.day_name(day)}: {text}" for day, text in texts.items()]


def _ranges(view: PlanView, windows: Sequence[Window], day: int) -> str:
    times = view.times
    if not times.clock:
        return ", ".join(
            f"from {brief(a)}" if b == float("inf") else f"{brief(a)}\u2013{brief(b)}" for a, b in windows
        )
    ranges, day_start, day_end = [], day * DAY, (day + 1) * DAY
    for opens, closes in windows:
        if opens < day_end and (closes > day_start or opens == day_start):
            until = "24:00" if closes == day_end or closes >= day_end + DAY else times.short(closes, day)
            since = times.short(max(opens, day_start), day)
            ranges.append(since if opens == closes else f"{since}\u2013{until}")
    return ", ".join(ranges)
