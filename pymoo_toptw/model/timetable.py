"""The timetable of one route."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from .checks import Frozen
from .instance import Instance
from .rules import RULES, BrokenRule, Route, first_violation
from .rules.breaks import Rest
from .rules.costs import rounded
from .rules.windows import Visit
from .vehicle import Terms

__all__ = ["BrokenRule", "Rest", "Timetable", "Visit", "schedule"]


@dataclass(frozen=True)
class Timetable:
    """The times and totals of one route.

    A vehicle without visits stays at its start, unless it must drive. Its `finish` is then its `depart`.

    Attributes:
        start: The node that the route leaves from.
        end: The node at which it ends, or None on an open route.
        depart: When it leaves.
        visits: Its stops, in order.
        finish: When it ends.
        travel: Its time on the road.
        load: The total demand of its stops.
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
            "overtime" and "lateness".
    """

    start: int
    end: int | None
    depart: float
    visits: tuple[Visit, ...]
    finish: float
    travel: float
    load: float
    breaks: tuple[Rest, ...] = ()
    used: Mapping[str, float] = field(default=Frozen())
    vehicle: str | None = None
    day: int | None = None
    # Plans saved by earlier releases lack the next two, so `==` ignores them.
    distance: float = field(default=0.0, compare=False)
    start_load: float = field(default=0.0, compare=False)
    prize: float = field(default=0.0, compare=False)
    cost: float = 0.0
    profit: float = field(default=0.0, compare=False)
    costs: Mapping[str, float] = field(default=Frozen())

    @property
    def drives(self) -> bool:
        """Whether the vehicle is used."""
        return bool(self.visits or self.travel)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields in plain types, without those of rules that the route does not have."""
        data = asdict(self)
        visits = [
            {key: value for key, value in visit.items() if key not in _IF_SET or value != _IF_SET[key]}
            for visit in data["visits"]
        ]
        data.update(visits=visits, breaks=list(data["breaks"]), used=dict(self.used), costs=dict(self.costs))
        return {key: value for key, value in data.items() if value or key not in _OPTIONAL}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Timetable":
        """Read what `to_dict` returned."""
        visits = tuple(Visit(**visit) for visit in data["visits"])
        breaks = tuple(Rest(**rest) for rest in data.get("breaks", ()))
        mappings = {name: Frozen(data.get(name, {})) for name in ("used", "costs")}
        # Earlier releases had no costs, and no distance but the travel.
        prize = rounded(math.fsum(visit.prize for visit in visits))
        earlier = {"distance": data["travel"], "start_load": data["load"], "prize": prize, "profit": prize}
        known = {} if "profit" in data else earlier
        return cls(**{**known, **data, "visits": visits, "breaks": breaks, **mappings})


_OPTIONAL = ("breaks", "used", "vehicle", "day", "start_load", "costs")
_IF_SET = {"load": 0, "late": 0, "late_cost": 0, "reload": False, "partner": None}  # The fields of a visit.


def schedule(
    instance: Instance, terms: Terms, route: list[int], name: str = "the route", late: bool = False
) -> Timetable:
    """Return the timetable of a route, or raise BrokenRule with `name` in its message.

    With `late`, or a limit on its duration, the vehicle leaves as late as it can without ending later.
    """
    checked = Route(instance, terms, route, name, late)
    if violation := first_violation(checked):
        raise violation[1]
    fields = {
        "start": terms.start,
        "end": terms.end,
        "travel": sum(checked.legs),
        "distance": sum(checked.legs),
    }
    fields["prize"] = fields["profit"] = rounded(math.fsum(instance.prize[route]))
    for rule in RULES:
        fields.update(rule.timetable_fields(checked))
    return Timetable(**fields)
