"""Write a plan as a VRPLIB solution."""

from collections.abc import Iterator

from ..model.plan import FORMAT
from . import summaries, wording
from .labels import brief_load, exact
from .plan_view import PlanView


def as_vrplib(view: PlanView) -> str:
    """Write a VRPLIB solution. An unused vehicle gets a line too, since route k belongs to vehicle k."""
    plan = view.plan
    lines = [" ".join([f"Route #{k}:", *map(str, route)]) for k, route in enumerate(plan.routes, start=1)]
    lines += [f"Cost: {exact(plan.travel)}", f"Prize: {plan.prize}", f"Format: {FORMAT}"]
    # The vrplib package takes any line with "Route" in it for a route.
    return "\n".join(lines + [line.replace("Route", "route") for line in _remarks(view)]) + "\n"


def _remarks(view: PlanView) -> Iterator[str]:
    """Yield the lines on totals, vehicles, hours, breaks and limits, for which VRPLIB has no fields."""
    plan, full = view.plan, view.times.full
    if view.has_distance:
        yield f"Distance: {exact(plan.distance)}"
    if view.has_costs:  # The line "Cost" holds the travel.
        yield f"Expenses: {exact(plan.cost)}"
        yield from (f"Expenses {kind}: {exact(amount)}" for kind, amount in plan.costs.items())
        yield from (f"Unit of expenses: {unit}" for unit in view.cost_unit_keys.values())
        yield f"Profit: {exact(plan.profit)}"
    detailed = view.has_limits or view.has_costs or view.has_distance or view.reloads or view.pair_roles
    for k, timetable in enumerate(view.plan.timetables):
        if named := timetable.vehicle or timetable.day:
            yield f"Vehicle {k + 1}: {view.titles[k]}"
        if timetable.drives and (named or timetable.breaks or detailed):
            yield f"Hours {k + 1}: {full(timetable.depart)} to {full(timetable.finish)}"
            yield f"Totals {k + 1}: {summaries.route_summary(view, k)}"
        if breaks := [f"{full(rest.start)} to {full(rest.finish)}" for rest in timetable.breaks]:
            yield f"Breaks {k + 1}: {', '.join(breaks)}"
        yield from _visit_remarks(view, k) if timetable.drives else ()
    yield from summaries.plan_facts(view)


def _visit_remarks(view: PlanView, k: int) -> Iterator[str]:
    """Yield route k's legs, loads, late visits and pairs, with node numbers as in its first line."""
    rows = view.routes[k]
    for measure in (measure for measure in ("travel", "distance", "load") if measure in view.measures):
        values = (value for row in rows if (value := getattr(row, measure)) is not None)
        yield f"{measure.capitalize()} {k + 1}: {' '.join(map(brief_load, values))}"
    if late := [f"{row.node} is {wording.details(view, row)['late']}" for row in rows if row.late]:
        yield f"Late {k + 1}: {'; '.join(late)}"
    if pairs := view.pairs(k):
        yield f"Pairs {k + 1}: {', '.join(f'{pickup} to {delivery}' for pickup, delivery in pairs)}"
