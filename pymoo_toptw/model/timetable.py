"""The timetable of one route."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import repeat
from operator import add, sub
from typing import Any

from .checks import Frozen
from .instance import Instance
from .rules import RULES, BrokenRule, Route, first_violation
from .rules.breaks import Rest
from .rules.costs import rounded
from .rules.goods import Amount
from .rules.timing import shown_times
from .rules.windows import Visit
from .vehicle import Terms

__all__ = ["BrokenRule", "Rest", "Timetable", "Violation", "Visit", "schedule"]


class Violation(BrokenRule):
    """A broken rule that says as data what it concerns.

    Attributes:
        where: The name of the `rule`, and where they apply the `node` and the `route`, counted from 1.
    """

    where: dict[str, Any]

    @classmethod
    def of(cls, error: BrokenRule, **where: Any) -> "Violation":
        violation = cls(error.subject, error.template, error.times, error.position)
        violation.where = {**getattr(error, "where", {}), **where}
        return violation


@dataclass(frozen=True)
class Timetable:
    """The times and totals of one route.

    A vehicle without visits stays at its start, unless it must drive. Its `finish` is then its `depart`.

    Attributes:
        start: The node that the route leaves from.
        end: The node at which it ends, or None on an open route.
        depart: When it leaves.
        visits: Its stops and its calls to reload, in order.
        finish: When it ends.
        travel: Its time on the road, under traffic if there is any.
        load: The total demand of its stops. Each load is a number, or a tuple with one per dimension.
        breaks: Its breaks in order of time. A vehicle that stays at its start lists none.
        used: How much of each of the instance's resources it uses.
        vehicle: The vehicle's name.
        day: The vehicle's day.
        distance: The length of its legs.
        start_load: What is aboard when it leaves.
        prize: The sum of its stops' prizes.
        cost: What it costs in all.
        profit: Its prize less its cost.
        costs: Its cost by kind, for the kinds that are not 0: "fixed", "distance", "travel", "duration",
            "overtime", "lateness" and "visits".
        profile: The name of the vehicle's profile.
    """

    start: int
    end: int | None
    depart: float
    visits: tuple[Visit, ...]
    finish: float
    travel: float
    load: Amount
    breaks: tuple[Rest, ...] = ()
    used: Mapping[str, float] = field(default=Frozen())
    vehicle: str | None = None
    day: int | None = None
    # Plans saved by earlier releases lack four of these fields, so `==` ignores them.
    distance: float = field(default=0.0, compare=False)
    start_load: Amount = field(default=0.0, compare=False)
    prize: float = field(default=0.0, compare=False)
    cost: float = 0.0
    profit: float = field(default=0.0, compare=False)
    costs: Mapping[str, float] = field(default=Frozen())
    profile: str | None = None

    @property
    def drives(self) -> bool:
        """Whether the vehicle is used."""
        return bool(self.visits or self.travel or self.cost)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields in plain types, without those of rules that the route does not have."""
        data = _with_loads_as(list, asdict(self))
        visits = [
            {key: value for key, value in visit.items() if key not in _IF_SET or value != _IF_SET[key]}
            for visit in (_with_loads_as(list, visit) for visit in data["visits"])
        ]
        data.update(visits=visits, breaks=list(data["breaks"]), used=dict(self.used), costs=dict(self.costs))
        return {key: value for key, value in data.items() if value or key not in _OPTIONAL}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Timetable":
        """Read what `to_dict` returned."""
        data = _with_loads_as(tuple, data)
        visits = tuple(Visit(**_with_loads_as(tuple, visit)) for visit in data["visits"])
        breaks = tuple(Rest(**rest) for rest in data.get("breaks", ()))
        if "profit" not in data:
            visits = _with_legs(visits, data["depart"], breaks)
        mappings = {name: Frozen(data.get(name, {})) for name in ("used", "costs")}
        # Earlier releases had no costs, and no distance but the travel.
        prize = rounded(math.fsum(visit.prize for visit in visits))
        earlier = {"distance": data["travel"], "start_load": data["load"], "prize": prize, "profit": prize}
        known = {} if "profit" in data else earlier
        return cls(**{**known, **data, "visits": visits, "breaks": breaks, **mappings})


_OPTIONAL = ("breaks", "used", "vehicle", "day", "start_load", "costs", "profile")
_IF_SET = {"load": 0, "late": 0, "late_cost": 0, "reload": False, "partner": None}  # The fields of a visit.


def _with_loads_as(kind: type, fields: Mapping[str, Any]) -> dict[str, Any]:
    """Convert loads in several dimensions, which are lists in JSON and tuples in a timetable."""
    vectors = (name for name in ("load", "start_load") if isinstance(fields.get(name), list | tuple))
    return {**fields, **{name: kind(fields[name]) for name in vectors}}


def _with_legs(visits: tuple[Visit, ...], depart: float, breaks: tuple[Rest, ...]) -> tuple[Visit, ...]:
    """Work out the legs to the visits of a timetable that an earlier release saved without them."""
    completed, clock = [], depart
    for visit in visits:
        rested = sum(rest.finish - rest.start for rest in breaks if clock <= rest.start < visit.arrive)
        travel, clock = max(0.0, visit.arrive - clock - rested), visit.leave
        completed.append(replace(visit, travel=travel, distance=travel))
    return tuple(completed)


def schedule(
    instance: Instance, terms: Terms, route: list[int], name: str = "the route", late: bool = False
) -> Timetable:
    """Return the timetable of a route, or raise BrokenRule with `name` in its message.

    With `late`, the vehicle leaves as late as it can without ending later or costing more.
    """
    return timetable_of(Route(instance, terms, route, name, late))


def timetable_of(route: Route) -> Timetable:
    """Return the timetable of a route, or raise BrokenRule."""
    if violation := first_violation(route):
        rule, error = violation
        node = route.stops[int(error.position)] if 0 <= error.position < len(route.stops) else None
        raise Violation.of(error, rule=rule.name, node=node)
    times, fields = shown_times(route), dict[str, Any]()
    columns: dict[str, list[Any]] = {
        "node": route.stops,
        "arrive": times.arrivals,
        "wait": list(map(sub, times.starts, times.arrivals)),
        "start": times.starts,
        "leave": list(map(add, times.starts, route.service)),
        "prize": route.per_stop(route.instance.prize),
        "travel": times.travel[:-1],
    }
    for rule in RULES:
        fields.update(rule.timetable_fields(route))
        columns.update(rule.visit_fields(route) if route.stops else ())
    values = (columns.get(field.name, repeat(field.default)) for field in Visit.__dataclass_fields__.values())
    start, end, visits = route.terms.start, route.terms.end, tuple(map(Visit, *values))
    return Timetable(
        start, end, times.depart, visits, times.finish, sum(times.travel), breaks=times.rests, **fields
    )
