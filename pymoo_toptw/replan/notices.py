"""The warnings of a plan that was planned again."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from ..export.labels import brief
from ..files.messages import short_list
from ..model import Timetable
from ..model.changes import BrokenPromise
from ..model.errors import Message
from .changes import visits_by_stop
from .remainder import Remainder


def notices(
    remainder: Remainder, timetables: Sequence[Timetable], broken: Sequence[BrokenPromise]
) -> list[str]:
    return [*_on_promises(remainder, broken), *_on_overruns(remainder, timetables), *_on_the_input(remainder)]


def _on_promises(remainder: Remainder, broken: Sequence[BrokenPromise]) -> Iterator[Message]:
    plan = remainder.plan
    for promise in broken:
        assert promise.node is not None
        what = "the lock on" if plan.progress[promise.node].locked else "the promise to"
        instead = "It is left out" if promise.start is None else f"It starts at {plan.shown(promise.start)}"
        text = f"{what} {promise.name} for {plan.shown(promise.promised)} is not kept: {promise.reason}"
        yield Message(f"{text}. {instead}", "promise_broken", node=promise.node)


def on_urgent_stops(
    remainder: Remainder, promised: Collection[int], reasons: Mapping[int, str]
) -> Iterator[Message]:
    """Name each stop that finds no room, although it is worth more than any promised visit."""
    instance = remainder.plan.instance
    most = max((instance.prize[node] for node in promised), default=math.inf)
    for node, reason in reasons.items():
        if reason == "no room" and instance.prize[node] > most and not instance.required[node]:
            yield Message(
                f"{instance.names[node]} is left out, though it is worth more than any promised visit. "
                "Promises rank above any prize: make it required to put it first",
                "promises_come_first",
                node=node,
            )


def _on_overruns(remainder: Remainder, timetables: Sequence[Timetable]) -> Iterator[Message]:
    """Name each limit that a route which is not yet back can no longer keep."""
    plan = remainder.plan
    for k, (route, timetable) in enumerate(zip(remainder.routes, timetables, strict=False)):
        if not (route.onward and timetable.drives and timetable.finish > route.now):
            continue
        terms, slack, span = route.terms, 2 * plan.tolerance(timetable.finish), plan.times.span
        causes = [
            ("breaks", f"can take its break only at {plan.shown(rest.start)}") for rest in route.overdue
        ]
        if timetable.finish > terms.closes + slack:
            finish, closes = plan.shown(timetable.finish), plan.shown(terms.closes)
            causes.append(("windows", f"cannot end before {finish}, after its shift's end at {closes}"))
        for rule, used, limit, show in (
            ("duration", timetable.finish - timetable.depart, terms.max_duration, span),
            ("travel", timetable.travel, terms.max_travel, span),
            ("distance", timetable.distance, terms.max_distance, brief),
        ):
            if used > limit + slack:
                causes.append((rule, f"needs {show(used)}, over its maximum {rule} of {show(limit)}"))
        for rule, cause in causes:
            yield Message(f"{remainder.labels[k]} {cause}", "limit_overrun", route=k + 1, rule=rule)


def _on_the_input(remainder: Remainder) -> Iterator[str]:
    plan, names = remainder.plan, remainder.plan.instance.names
    for node in sorted(remainder.ties.failed):
        yield Message(f"the visit to {names[node]} failed, and earns nothing", "visit_failed", node=node)
    routes = zip(remainder.routes, remainder.labels, strict=True)
    if gone := [label for route, label in routes if not route.today and route.ahead]:
        yield Message(f"today's fleet lacks {short_list(gone)}, which had stops to serve", "vehicle_gone")
    if former := [names[node] for node in remainder.ties.begun if plan.is_former(node)]:
        yield Message(
            f"The table no longer has {short_list(former)}, which the plan has visited. Travel from there is "
            "estimated, maps lack the true place, and no group counts it. Better keep such a row, as done.",
            "former_stop",
        )
    planned = visits_by_stop(plan.timetables)
    for node, report in enumerate(plan.progress):
        if node not in planned and not report.outcome and (report.locked or report.ended):
            said = "is locked" if report.locked else "has an end"
            yield Message(
                f"{names[node]} {said}, but the old plan does not visit it", "doubtful_plan", node=node
            )
    yield from plan.warnings
