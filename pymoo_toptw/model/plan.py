"""A solution as people read it, and its JSON form."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from .fleet import Fleet
from .timetable import Timetable, Visit, checked_routes, schedule

FORMAT = 1


@dataclass(frozen=True)
class Plan:
    """Feasible routes with their timetables, and what they leave out.

    Attributes:
        prize: The sum of the visited stops' prizes.
        routes: One list of node numbers per vehicle, without depots.
        unvisited: The other customers.
        travel: The travel time of all routes.
        missed_required: The required stops among `unvisited`.
        reasons: Per unvisited stop "closed", "unreachable", "too heavy", "no prize" or "no room".
        warnings: What a user should be told: missed required stops, and hints on an empty plan.
        timetables: One per route.
        names: The name of every node.
    """

    prize: float
    routes: list[list[int]]
    unvisited: list[int]
    travel: float
    missed_required: list[int]
    reasons: dict[int, str] = field(repr=False)
    warnings: list[str] = field(repr=False)
    timetables: list[Timetable] = field(repr=False)
    names: list[str] = field(repr=False)

    @classmethod
    def from_routes(cls, fleet: Fleet, routes: Sequence[Sequence[int]]) -> "Plan":
        """Judge routes, the k-th for the k-th vehicle. A ValueError names the first broken rule."""
        instance, checked = fleet.instance, checked_routes(fleet, routes)
        timetables = [
            schedule(instance, terms, route, f"route {k}")
            for k, (terms, route) in enumerate(zip(fleet.terms, checked, strict=True), start=1)
        ]
        visited = {node for route in checked for node in route}
        reasons = {node: fleet.why_left_out(node) for node in fleet.customers if node not in visited}
        missed = [node for node in reasons if instance.required[node]]
        warnings = [f"required {instance.label(node)} is not served: {reasons[node]}" for node in missed]
        return cls(
            prize=instance.total_prize(visited),
            routes=checked,
            unvisited=list(reasons),
            travel=math.fsum(timetable.travel for timetable in timetables),
            missed_required=missed,
            reasons=reasons,
            warnings=warnings + _hints(fleet),
            timetables=timetables,
            names=list(instance.names),
        )

    def to_dict(self) -> dict[str, Any]:
        """The JSON object, in plain types."""
        data = {"format": FORMAT, **asdict(self)}
        data["reasons"] = {str(node): reason for node, reason in self.reasons.items()}
        for timetable in data["timetables"]:
            timetable["visits"] = list(timetable["visits"])
        return data

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Plan":
        """Read what `to_json` or `toptw solve` wrote. To judge it, pass its routes to `problem.plan`."""
        try:
            data = json.loads(text)
            if data["format"] != FORMAT:
                raise ValueError(f"its format is {data['format']!r}, and this release reads {FORMAT}")
            fields = {name: data[name] for name in cls.__dataclass_fields__}
            fields["reasons"] = {int(node): reason for node, reason in data["reasons"].items()}
            fields["timetables"] = [
                Timetable(**{**table, "visits": tuple(Visit(**visit) for visit in table["visits"])})
                for table in data["timetables"]
            ]
            if fields["routes"] != [[visit.node for visit in table.visits] for table in fields["timetables"]]:
                raise ValueError("its routes and its timetables disagree")
        except KeyError as error:
            raise ValueError(f"cannot read the plan: it has no {error}") from None
        except (ValueError, TypeError, AttributeError, RecursionError) as error:
            raise ValueError(f"cannot read the plan: {error}") from None
        return cls(**fields)


def _hints(fleet: Fleet) -> list[str]:
    """Why no stop at all can be served, where the numbers suggest a slip in the input."""
    if not fleet.customers or any(in_time.any() for in_time in fleet.in_time.values()):
        return []
    instance, longest = fleet.instance, max(terms.closes - terms.opens for terms in fleet.terms)
    if longest == 0:
        depot = instance.label(fleet.terms[0].start)
        return [f"no route has any time: check the hours of the depot, {depot}, and the shifts"]
    nearest = min(np.min(instance.travel[terms.start, fleet.customers]) for terms in fleet.in_time)
    last = max((windows[-1][1] for node in fleet.customers if (windows := instance.windows[node])), default=0)
    if nearest == math.inf or not last:
        return []
    return [
        f"no stop can be served in time: the nearest is {nearest:g} away, the longest shift is {longest:g} "
        f"and the last window closes at {last:g}. Are travel, service and windows in the same units?"
    ]
