"""Describe a plan in words, in the same way for the terminal, the page and the plots."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

from ..model import Plan, Timetable
from ..model.checks import Window
from ..model.plan import Shortfall, Usage
from ..model.rules.travel import Travel
from .labels import DAY, brief, counted, exact, money, printable
from .plan_view import PlanView
from .rows import Row

COLUMNS = ("arrive", "wait", "start", "leave", "prize")
MOST_DAYS = 7  # The opening hours of a stop that is left out are listed for at most this many days.
PLACES = {"break": "Break at ", "reload": "Reload at "}


def route_summary(view: PlanView, k: int) -> str:
    """Summarise route k: what it earns and costs, its travel, and its use of each limit and resource."""
    timetable, stops, usage = view.plan.timetables[k], view.stops(k), view.usage[k]
    parts = [f"prize {exact(view.instance.total_prize(stops))}" if stops else "no stops"]
    if view.has_costs:
        parts += [f"cost {cost_by_kind(timetable)}", f"profit {money(timetable.profit)}"]
    driven = {Travel.name: f"travel {view.times.span(timetable.travel)}"}
    driven |= {"distance": f"distance {length(view, timetable.distance)}"} if view.has_distance else {}
    driven |= {entry.rule: limit_use(view, entry) for entry in usage if entry.rule in driven}
    parts += [*driven.values(), *(limit_use(view, entry) for entry in usage if entry.rule not in driven)]
    limited = {entry.resource for entry in usage if entry.rule is None}
    used = {"demand": timetable.load, **timetable.used}
    parts += [
        f"{resource(name)} {brief(total)}" for name, total in used.items() if total and name not in limited
    ]
    reloads = len(timetable.visits) - len(stops)
    if reloads and not any(entry.rule == "reloads" for entry in usage):
        parts.append(counted(reloads, "reload"))
    return ", ".join(parts)


def cost_by_kind(payer: Plan | Timetable) -> str:
    """Give a cost with its parts, as in "92.40 (fixed 80, distance 12.40)"."""
    kinds = [f"{kind} {money(amount)}" for kind, amount in payer.costs.items()]
    if len(kinds) == 1:
        kinds = list(payer.costs)
    return money(payer.cost) + (f" ({', '.join(kinds)})" if kinds else "")


def length(view: PlanView, distance: float) -> str:
    return f"{brief(distance)} {view.source.distance_unit}".strip()


def delay(view: PlanView, late: float) -> str:
    """Format how late something is. Less than a minute is given in seconds, so that it never reads as 0."""
    return f"{math.ceil(late * 60)} s" if view.times.clock and late < 1 else view.times.span(late)


def resource(name: str | None) -> str:
    return "duration" if name is None else "load" if name == "demand" else printable(name)


def limit_use(view: PlanView, usage: Usage) -> str:
    """Say how much of a limit is used, as in "kg 37 of 40" or "travel 50 min of 1 h 00 min"."""
    if usage.rule == "distance":
        return f"distance {brief(usage.used)} of {length(view, usage.limit)}"
    show = view.times.span if usage.resource is None or usage.rule == Travel.name else exact
    return f"{resource(usage.resource)} {show(usage.used)} of {show(usage.limit)}"


def shared_limits(view: PlanView) -> list[str]:
    """Return a line on the limits of the whole plan, and one for each day that has limits."""
    lines = defaultdict(list)
    for usage in view.usage[None]:
        lines["In all" if usage.day is None else f"On day {usage.day}"].append(limit_use(view, usage))
    return [f"{scope}: {', '.join(amounts)}" for scope, amounts in lines.items()]


def plan_facts(view: PlanView) -> list[str]:
    """Return the lines about the whole plan, besides its totals."""
    lines = shared_limits(view)
    if view.plan.shortfalls:
        lines.append(f"Lacking: {'; '.join(shortfall(view, entry) for entry in view.plan.shortfalls)}")
    if late := [row.late for row in view.rows if row.late]:
        total, worst = delay(view, math.fsum(late)), delay(view, max(late))
        lines.append(
            f"Late: {counted(len(late), 'visit')}, by {total}"
            + f" in all and {worst} at most" * (len(late) > 1)
        )
    if view.shows_working_time:
        times = (f"{printable(who)} {view.times.span(time)}" for who, time in view.working_time.items())
        lines.append(f"Working time: {', '.join(times)}")
    return lines


def shortfall(view: PlanView, entry: Shortfall) -> str:
    """Say what a group's `at_least` lacks, as in "1 visit of lunch (day 2)"."""
    where = "" if entry.day is None and entry.route is None else f" ({scope(view, entry)})"
    return f"{counted(entry.count, 'visit')} of {group_name(view, entry.group)}{where}"


def group_name(view: PlanView, group: int) -> str:
    return printable(view.instance.groups[group].name or f"group {group}")


def scope(view: PlanView, entry: Usage | Shortfall) -> str:
    """Say what a limit or a shortfall applies to: a route, a day or the plan."""
    if entry.route is not None:
        return view.titles[entry.route - 1]
    return "plan" if entry.day is None else f"day {entry.day}"


def unused_routes(view: PlanView) -> str:
    """Name the routes that are not used. The result is empty if all are."""
    unused = [k for k in view.covered if k not in view.routes]
    if not unused:
        return ""
    if any(timetable.vehicle or timetable.day for timetable in view.plan.timetables):
        return f"{'; '.join(view.titles[k] for k in unused)}: no stops"
    return f"Route{'s' * (len(unused) > 1)} {', '.join(str(k + 1) for k in unused)}: no stops"


def totals(view: PlanView) -> list[str]:
    """Return a line with the prize and the travel, and one with the profit if there are costs."""
    plan, visited = view.plan, view.visited
    stops = visited + plan.unvisited
    parts = [
        f"Prize {exact(plan.prize)} of {exact(view.instance.total_prize(stops))}",
        f"{len(visited):,} of {counted(len(stops), 'stop')}",
    ]
    if view.part is not None:
        parts = [f"Prize {exact(plan.prize)}", counted(len(visited), "stop")]
    parts += [f"travel {view.times.span(plan.travel)}"]
    parts += [f"distance {length(view, plan.distance)}"] if view.has_distance else []
    profit = f"Profit {money(plan.profit)}: prize {exact(plan.prize)} less cost {cost_by_kind(plan)}"
    return [", ".join(parts)] + [profit] * view.has_costs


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
        "load": ("load", brief),
        "late": ("late", lambda late: delay(view, late) if late else ""),
        "late_cost": ("cost", lambda cost: money(cost) if cost else ""),
    }
    shown = {}
    for measure in view.measures:
        (heading, show), value = formats[measure], getattr(row, measure)
        shown[heading] = "" if value is None else show(value)
    if view.pair_roles:
        role = view.pair_roles.get(row.node) if row.kind == "visit" and row.node is not None else None
        shown["pair"] = f"{role[0][0].upper()}{role[1]}" if role else ""
    return shown


def details(view: PlanView, row: Row) -> dict[str, str]:
    """Return the same as phrases, under those of the keys "late", "pair", "leg" and "load" that apply."""
    phrases, measures = {}, view.measures
    if row.late:
        phrases["late"] = f"{delay(view, row.late)} late" + f", costs {money(row.late_cost)}" * bool(
            row.late_cost
        )
    if row.partner is not None and row.node is not None:
        role, number = view.pair_roles[row.node]
        load = view.instance.pairs[number - 1].load
        words = [role, f"of {brief(load)}" * bool(load), "for" if role == "pickup" else "from"]
        phrases["pair"] = " ".join([*filter(None, words), name(view, row.partner)])
    if row.travel is not None and {"travel", "distance"} & set(measures):
        phrases["leg"] = f"travel {view.times.span(row.travel)}"
        if row.distance is not None and "distance" in measures:
            phrases["leg"] += f", distance {length(view, row.distance)}"
    if row.load is not None and "load" in measures:
        phrases["load"] = f"leaves with {brief(row.load)}"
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
