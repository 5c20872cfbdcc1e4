"""Sum up a route or a plan in words, in the same way for every output."""

import math
import re
from collections import defaultdict

from ..model import Plan, Timetable
from ..model.plan import Shortfall, Usage
from ..model.rules.travel import Travel
from .labels import TimeFormat, brief, counted, exact, money, printable
from .plan_view import PlanView
from .wording import length


def route_summary(view: PlanView, k: int) -> str:
    """Summarise route k: what it earns and costs, its travel, and its use of each limit and resource."""
    timetable, stops, usage = view.plan.timetables[k], view.stops(k), view.usage[k]
    parts = [f"prize {exact(view.instance.total_prize(stops))}" if stops else "no stops"]
    if view.has_costs:
        parts.append(f"cost {cost_by_kind(view, timetable)}")
        parts += [f"profit {money(timetable.profit)}"] * (view.source.cost_unit == 1)
    driven = {Travel.name: f"travel {view.times.span(timetable.travel)}"}
    driven |= {"distance": f"distance {length(view, timetable.distance)}"} if view.has_distance else {}
    driven |= {entry.rule: limit_use(view, entry) for entry in usage if entry.rule in driven}
    parts += [*driven.values(), *(limit_use(view, entry) for entry in usage if entry.rule not in driven)]
    limited = {entry.resource for entry in usage if entry.rule is None}
    used = {**view.by_dimension("demand", timetable.load), **timetable.used}
    parts += [
        f"{resource(name)} {brief(total)}" for name, total in used.items() if total and name not in limited
    ]
    reloads = len(timetable.visits) - len(stops)
    if reloads and not any(entry.rule == "reloads" for entry in usage):
        parts.append(counted(reloads, "reload"))
    return ", ".join(parts)


def cost_by_kind(view: PlanView, payer: Plan | Timetable) -> str:
    """Give a cost with its parts, as in "92.40 (fixed 80, distance 12.40)"."""
    kinds = [f"{kind} {view.cost(amount)}" for kind, amount in payer.costs.items()]
    if len(kinds) == 1:
        kinds = list(payer.costs)
    return view.cost(payer.cost) + (f" ({', '.join(kinds)})" if kinds else "")


def resource(name: str | None) -> str:
    """Return what outputs call a resource: "load" for the demand, and "load[1]" for a dimension of it."""
    return "duration" if name is None else printable(re.sub(r"^demand(?=(\[\d+\])?$)", "load", name))


def limit_use(view: PlanView, usage: Usage) -> str:
    """Say how much of a limit is used, as in "kg 37 of 40" or "travel 50 min of 1 h 00 min"."""
    if usage.rule == "load":  # The route has a limit on its total demand as well.
        return f"peak load {exact(usage.used)} of {exact(usage.limit)}"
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
        lines.append(f"Late: {counted(len(late), 'visit')}, {lateness(view.times, late)}")
    if view.shows_working_time:
        times = (f"{view.times.span(time)} for {printable(who)}" for who, time in view.working_time.items())
        lines.append(f"Working time: {', '.join(times)}")
    return lines


def lateness(times: TimeFormat, late: list[float]) -> str:
    """Sum up some delays, as in "by 25 min in all and 20 min at most"."""
    return f"by {times.delay(math.fsum(late))}" + f" in all and {times.delay(max(late))} at most" * (
        len(late) > 1
    )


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
    profit = f"Profit {money(plan.profit)}: prize {exact(plan.prize)} less cost {cost_by_kind(view, plan)}"
    profit += f" divided by {view.source.cost_unit:,}" * (view.source.cost_unit != 1)
    return [", ".join(parts)] + [profit] * view.has_costs
