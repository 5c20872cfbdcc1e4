"""Turn the routes of the remainder into one plan of the whole day, in today's nodes."""

import math
from dataclasses import replace

import numpy as np

from ..model import Fleet, Plan, Timetable, Vehicle
from ..model.errors import Message
from ..model.extension import derived
from ..model.plan import usage_of, warnings_of
from ..model.reasons import why_left_out
from ..model.rules import Route, Usage
from ..model.rules.costs import rounded, summed_costs
from ..model.rules.groups import shortfalls
from .changes import changes_of
from .judge import Judge
from .narrowing import kept_slots, narrowed
from .notices import notices, on_urgent_stops
from .promises import broken_promises
from .repair import Routes
from .timetables import whole_timetable


def whole_plan(judge: Judge, routes: Routes, leave_late: bool) -> Plan:
    remainder, old = judge.remainder, judge.remainder.plan
    timetables = []
    for k, (name, day) in enumerate(remainder.owners):
        timed = judge.timed(k, routes[k])
        assert timed is not None
        rest = Route(timed.route.instance, timed.route.terms, routes[k], leave_late=leave_late)
        rest.windows = timed.route.windows
        timetables.append(replace(whole_timetable(old, remainder.routes[k], rest), vehicle=name, day=day))
    reasons = _reasons(judge, routes)
    required = old.instance.required | judge.fleet.instance.required[: len(old.instance)]
    missed = [node for node in reasons if required[node] and reasons[node] != "done"]
    broken = broken_promises(judge, timetables)
    changes, notes = changes_of(remainder, timetables, reasons), notices(remainder, timetables, broken)
    notes += on_urgent_stops(remainder, judge.commitments.promised, reasons)
    # Hints on units are for a whole day. Late in the day, it is no surprise that nothing can be served.
    lacking = warnings_of(judge.fleet, routes, {node: reasons[node] for node in missed})
    lacking = [warning for warning in lacking if Message(warning).code != "doubtful_units"]
    usage, (cost, costs) = _usage(judge, timetables), summed_costs(t.costs for t in timetables)
    timetables, names = _without_unused_nodes(timetables, old.instance.names, len(old.fleet.instance))
    prize = rounded(math.fsum(timetable.prize for timetable in timetables))
    return Plan(
        prize=int(prize) if prize.is_integer() and prize < 2**53 else prize,
        routes=[[visit.node for visit in timetable.visits] for timetable in timetables],
        unvisited=list(reasons),
        travel=math.fsum(timetable.travel for timetable in timetables),
        missed_required=missed,
        reasons=reasons,
        warnings=[*lacking, *notes],
        timetables=timetables,
        names=names,
        usage=usage,
        distance=math.fsum(timetable.distance for timetable in timetables),
        cost=cost,
        costs=costs,
        shortfalls=shortfalls(judge.fleet, routes),
        now=remainder.now.time,
        changes=changes,
        broken_promises=broken,
    )


def _reasons(judge: Judge, routes: Routes) -> dict[int, str]:
    """Say why each of today's stops is left out, given the promises that are kept."""
    remainder, ties = judge.remainder, judge.remainder.ties
    fleet = narrowed(judge, kept_slots(judge, routes), judge.change_cost)
    reasons = why_left_out(
        fleet, [Route(fleet.instance, *each) for each in zip(fleet.terms, routes, strict=True)]
    )
    left_out = (node for node in remainder.plan.fleet.customers if node in reasons and node not in ties.begun)
    return {node: ties.ruled_out.get(node, reasons[node]) for node in left_out}


def _usage(judge: Judge, timetables: list[Timetable]) -> list[Usage]:
    """List what the whole plan uses of today's limits. A visit that failed uses nothing."""
    remainder, today = judge.remainder, judge.remainder.plan.fleet
    instance = remainder.plan.instance
    counts = ~np.isin(np.arange(len(instance)), list(remainder.ties.failed))
    uses = {name: amounts * counts for name, amounts in instance.uses.items()}
    instance = derived(instance, uses=uses, demand=(instance.demand.T * counts).T, groups=())
    depot = today.vehicles[0].start
    gone = [Vehicle(depot, depot, (0, 0), day=day) for _, day in remainder.owners[len(today) :]]
    return usage_of(
        Fleet(instance, None, [*today.vehicles, *gone], today.limits, today.day_limits), timetables
    )


def _without_unused_nodes(
    timetables: list[Timetable], names: tuple[str, ...], n: int
) -> tuple[list[Timetable], list[str]]:
    """Keep those of the former stops, the nodes from n on, that the timetables have."""
    nodes = {node for t in timetables for node in (t.start, t.end or 0, *(visit.node for visit in t.visits))}
    kept = [*range(n), *sorted(node for node in nodes if node >= n)]
    number = {node: k for k, node in enumerate(kept)}
    renumbered = [
        replace(
            t,
            start=number[t.start],
            end=None if t.end is None else number[t.end],
            visits=tuple(replace(visit, node=number[visit.node]) for visit in t.visits),
        )
        for t in timetables
    ]
    return renumbered, [names[node] for node in kept]
