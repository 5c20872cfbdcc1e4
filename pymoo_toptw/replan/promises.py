"""Find the promises and locks that the new plan does not keep, and say why."""

from collections.abc import Sequence

from ..files.messages import short_list
from ..model import Timetable
from ..model.changes import BrokenPromise
from ..model.rules.timing import route_times
from .changes import visits_by_stop
from .commitments import Slot
from .judge import Judge
from .repair import tidied


def broken_promises(judge: Judge, timetables: Sequence[Timetable]) -> list[BrokenPromise]:
    plan, commitments, visits = judge.remainder.plan, judge.commitments, visits_by_stop(timetables)
    broken = []
    for node, home in commitments.home.items():
        expected, is_locked = commitments.expected[node], plan.progress[node].locked
        if (slot := expected if is_locked else commitments.promised.get(node)) is None:
            continue
        k, visit = visits.get(node, (home, None))
        is_in_place = k == home or (not is_locked and slot.day in (None, timetables[k].day))
        if not (visit and is_in_place and plan.is_same(visit.start, slot.nearest(visit.start))):
            start, reason = None if visit is None else visit.start, _why(judge, timetables, node, slot)
            broken.append(BrokenPromise(plan.instance.names[node], node, expected.earliest, start, reason))
    for node, (_, old) in visits_by_stop(plan.timetables).items():
        # The past can rule a stop out, as when its pickup has failed. One that is cancelled needs no promise.
        is_wanted = not (plan.is_former(node) or plan.progress[node].outcome or node in visits)
        if (
            is_wanted
            and node not in commitments.home
            and (commitments.promises or plan.progress[node].locked)
        ):
            reason = judge.remainder.ties.ruled_out[node]
            broken.append(BrokenPromise(plan.instance.names[node], node, old.start, None, reason))
    return broken


def _why(judge: Judge, timetables: Sequence[Timetable], node: int, slot: Slot) -> str:
    """Look for the cause in the stop itself, then in its old vehicle and route, and last in other stops."""
    remainder, fleet, home = judge.remainder, judge.fleet, judge.commitments.home[node]
    plan, route, label = remainder.plan, remainder.routes[home], remainder.labels[home]
    is_tied = node in remainder.ties.route or sum(bool(route.onward) for route in remainder.routes) == 1
    others = "" if is_tied and route.onward else ", and no other vehicle has room then"
    if plan.progress[node].locked:
        others = ""
    if not slot.within(plan.instance.windows[node]):
        return "it is no longer open at that time"
    if not route.onward:
        return f"{label} {'cannot go on' if route.today else 'is gone'}{others}"
    if not fleet.allowed[fleet.kind[home], node]:
        return f"{label} may no longer serve it{others}"
    old = judge.timed(home, tidied(fleet, home, remainder.old_routes[home]))
    start = old and route_times(old.route).starts[old.route.stops.index(node)]
    if start is None or not plan.is_same(start, slot.nearest(start)):
        if route.past and route.past.delay > 0:
            return f"{label} runs {plan.times.delay(route.past.delay)} late{others}"
        return f"the old route of {label} no longer keeps today's rules{others}"
    newcomers = (
        visit.node for visit in timetables[home].visits if judge.commitments.home.get(visit.node) != home
    )
    if names := [plan.instance.names[stop] for stop in newcomers if fleet.instance.required[stop]]:
        return f"it gives way to {short_list(names)}, which must be served"
    return "it gives way to stops that must be served, or to other promises"
