"""Fit a source to a plan that was planned again, whose past may have stops and vehicles that are gone."""

from dataclasses import replace
from typing import Any

from ..model import Plan
from ..model.extension import derived, extended
from .contents import Progress
from .loader import Source


def with_former_stops(source: Source, plan: Plan) -> Source:
    """Return a source that has all the plan's nodes, and the prizes that its visits earned.

    Nothing but the name of a former stop is known, so it is put at the place before it on its route. For a
    plan that was not planned again, or not for this source, the source is returned as it is.
    """
    instance, n = source.instance, len(source.instance)
    if plan.now is None or tuple(plan.names[:n]) != instance.names:
        return source
    if former := plan.names[n:]:
        places = _places(plan, n)
        instance = extended(instance, former, [places.get(node, 0) for node in range(n, len(plan.names))])
    prize = instance.prize.copy()
    for visit in (visit for timetable in plan.timetables for visit in timetable.visits if not visit.reload):
        prize[visit.node] = visit.prize
    if (prize != instance.prize).any():
        instance = derived(instance, prize=prize)

    def padded(entries: tuple[Any, ...], blank: Any, length: int = len(plan.names)) -> tuple[Any, ...]:
        return entries and (*entries, *[blank] * (length - len(entries)))

    return replace(
        source,
        instance=instance,
        hours=padded(source.hours, None),
        ids=padded(source.ids, ""),
        columns={heading: padded(cells, "") for heading, cells in source.columns.items()},
        progress=padded(source.progress, Progress()),
        stop_ids=padded(source.stop_ids, None),
        rows=padded(source.rows, None),
        vehicle_ids=padded(source.vehicle_ids, None, len(plan.routes)),
    )


def _places(plan: Plan, n: int) -> dict[int, int]:
    """Map each node from n on to the last node below n before it on its route, or else to the first after."""
    places = {}
    for timetable in plan.timetables:
        path = [timetable.start, *(visit.node for visit in timetable.visits), timetable.end or 0]
        place = next((node for node in path if node < n), 0)
        for node in path:
            if node < n:
                place = node
            else:
                places[node] = place
    return places
