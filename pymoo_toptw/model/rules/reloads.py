"""Calls at a depot in the middle of a route, to take on the demand of the next trip."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .. import checks
from .base import BrokenRule, Route, Rule, Screening, Usage

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..timetable import Timetable


@dataclass(frozen=True)
class Reload:
    """Where and how often a route may reload. A call also unloads all returns; open pairs stay aboard.

    Attributes:
        at: The depot. A call starts within its windows, and shows as this node in `Plan.routes`.
        duration: How long a call takes. The node's own service does not count.
        times: The most calls on one route. None is no limit.
    """

    at: int
    duration: float = 0.0
    times: int | None = None

    def __post_init__(self) -> None:
        self.__dict__.update(
            at=checks.whole("the depot of a reload, at,", self.at),
            duration=checks.number("the duration of a reload", self.duration, most=checks.LARGEST),
            times=None if self.times is None else checks.whole("the times of a reload", self.times),
        )


def checked_reload(name: str, reload: Any) -> Reload:
    """Check a vehicle's reload."""
    if not isinstance(reload, Reload):
        raise ValueError(f"{name} must be a Reload, such as Reload(at=0, duration=15), not {reload!r}")
    return reload


class Reloads(Rule):
    """A route calls at its reload depot only between two stops, and no more often than it may."""

    name = "reloads"
    checks_visits = True

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.reloads for terms in fleet.kinds)

    def check_route(self, route: Route) -> None:
        for count, k in enumerate(route.calls, start=1):
            if count > route.terms.reloads:
                cause = f"{_times(len(route.calls))}, but may do so {_times(route.terms.reloads)}"
            elif k == 0 and not route.terms.under_way:
                cause = "before its first stop"
            elif k == len(route.stops) - 1:
                cause = "after its last stop"
            elif k and route.stops[k - 1] == route.stops[k]:
                cause = "twice in a row"
            else:
                continue
            depot = route.instance.label(route.stops[k])
            raise BrokenRule(f"{route.name} reloads at {depot} {cause}", position=k)

    def visit_fields(self, route: Route) -> dict[str, list[Any]]:
        return {"reload": [node == route.terms.reload.at for node in route.stops]} if route.calls else {}

    def usage(self, fleet: Fleet, timetables: Sequence[Timetable]) -> Iterable[Usage]:
        for k, (terms, timetable) in enumerate(zip(fleet.terms, timetables, strict=True), start=1):
            if terms.reloads:
                calls = sum(visit.reload for visit in timetable.visits)
                yield Usage("reloads", calls, terms.reloads, k, rule=self.name)

    def screen(self, fleet: Fleet) -> Screening:
        """Rule out nothing. The rules for windows, travel and distance allow for a call as a short cut."""
        return Screening.exact(True)


def _times(count: float) -> str:
    return {0: "at no time", 1: "once", 2: "twice"}.get(int(count), f"{count} times")
