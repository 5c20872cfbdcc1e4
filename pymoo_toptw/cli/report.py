"""A plan on the terminal."""

from collections import defaultdict

from rich import box
from rich.table import Table
from rich.text import Text

from ..export.labels import Times, brief, counted, exact, printable
from ..export.rows import route_rows
from ..model import Instance, Plan
from .terminal import console


def print_plan(instance: Instance, plan: Plan, times: Times) -> None:
    """Each route's timetable, the stops left out, and the totals last, where the eye comes to rest."""
    out = console()
    for k, route in enumerate(plan.routes):
        if route:
            out.print(_heading(instance, plan, k, times), _timetable(plan, k, times), sep="\n")
            out.print()
    if unused := [str(k) for k, route in enumerate(plan.routes, start=1) if not route]:
        out.print(f"{'Route' if len(unused) == 1 else 'Routes'} {', '.join(unused)}: no stops\n")
    if plan.unvisited:
        out.print("Left out", style="bold")
        for line in _left_out(instance, plan):
            out.print(line, soft_wrap=not out.is_terminal)
        out.print()
    visits = sum(map(len, plan.routes))
    on_offer = instance.total_prize(plan.unvisited + [node for route in plan.routes for node in route])
    out.print(
        f"Prize {exact(plan.prize)} of {exact(on_offer)}, "
        f"{visits:,} of {counted(visits + len(plan.unvisited), 'stop')}, travel {times.span(plan.travel)}",
        style="bold",
    )


def _heading(instance: Instance, plan: Plan, k: int, times: Times) -> Text:
    timetable, title = plan.timetables[k], f"Route {k + 1}"
    if times.date is not None or any(times.day(other.depart) for other in plan.timetables):
        title += f", {times.day_name(times.day(timetable.depart))}"
    facts = f": prize {exact(instance.total_prize(plan.routes[k]))}, travel {times.span(timetable.travel)}"
    return Text.assemble((title, "bold"), facts, f", load {brief(timetable.load)}" if timetable.load else "")


def _timetable(plan: Plan, k: int, times: Times) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 2), header_style="dim")
    table.add_column("stop", overflow="fold")
    for title in ("arrive", "wait", "start", "leave", "prize"):
        table.add_column(title, justify="right", no_wrap=True)
    day = times.day(plan.timetables[k].depart)
    for row in route_rows(k, plan.timetables[k]):
        arrive, start, leave = (
            "" if t is None else times.short(t, day) for t in (row.arrive, row.start, row.leave)
        )
        wait = times.span(row.wait) if row.wait and arrive != start else ""
        prize = "" if row.prize is None else exact(row.prize)
        table.add_row(Text(printable(plan.names[row.node])), arrive, wait, start, leave, prize)
    return table


def _left_out(instance: Instance, plan: Plan) -> list[Text]:
    """A line per reason, with the rarer reasons first."""
    groups = defaultdict(list)
    for node in plan.unvisited:
        groups[plan.reasons[node]].append(
            printable(plan.names[node]) + " (required)" * bool(instance.required[node])
        )
    comma = "; " if any("," in plan.names[node] for node in plan.unvisited) else ", "
    ordered = sorted(groups.items(), key=lambda group: len(group[1]))
    return [Text.assemble((f"  {reason}: ", "dim"), comma.join(names)) for reason, names in ordered]
