"""A solution as people read it, and its JSON form."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from . import checks
from .changes import BrokenPromise, Change
from .checks import Frozen
from .errors import Message
from .fleet import Fleet
from .reasons import why_left_out
from .rules import RULES, Route, Usage
from .rules.costs import total_costs
from .rules.groups import Groups, Shortfall, shortfalls
from .timetable import BrokenRule, Timetable, Violation, timetable_of
from .vehicle import route_labels

FORMAT = 1
MISSED = ("required_stop_missed", "group_shortfall")  # The codes of the warnings on visits that must be made.
_OPTIONAL = ("usage", "costs", "shortfalls")  # The JSON has these fields only if they are not empty.
_REPLANNED = ("now", "changes", "broken_promises")  # It has these only if the plan was planned again.
_ADDED = (*_OPTIONAL, *_REPLANNED, "distance", "cost")  # Plans saved by earlier releases lack these.


@dataclass(frozen=True)
class Plan:
    """Feasible routes with their timetables, and what they leave out.

    Attributes:
        prize: The sum of the visited stops' prizes.
        routes: One list of node numbers per vehicle. A depot is listed only for a call to reload.
        unvisited: The other customers.
        travel: The travel time of all routes.
        missed_required: The required stops among `unvisited`.
        reasons: A few words for each unvisited stop, such as "closed", "no room" or "needs skill gas".
        warnings: What a user should be told: missed required stops, shortfalls, and hints on units.
        timetables: One timetable per route.
        names: The name of every node.
        usage: One entry per limit. Plans saved by release 0.1.0 have none, so `==` ignores it.
        distance: The distance of all routes. Plans saved by earlier releases give their travel instead, so
            `==` ignores it.
        cost: What all routes cost, to 12 significant digits.
        costs: The cost by kind, for the kinds that are not 0: "fixed", "distance", "travel", "duration",
            "overtime", "lateness" and "visits".
        shortfalls: The visits that the groups' `at_least` lacks.
        now: The time from which the plan was planned again, or None. What lies before it is as it was.
        changes: How such a plan differs from the one before it.
        broken_promises: The promises and locks that it does not keep, each with its reason.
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
    usage: list[Usage] = field(default_factory=list, repr=False, compare=False)
    distance: float = field(default=0.0, repr=False, compare=False)
    cost: float = field(default=0.0, repr=False)
    costs: Mapping[str, float] = field(default=Frozen(), repr=False)
    shortfalls: list[Shortfall] = field(default_factory=list, repr=False)
    now: float | None = field(default=None, repr=False)
    changes: list[Change] = field(default_factory=list, repr=False)
    broken_promises: list[BrokenPromise] = field(default_factory=list, repr=False)

    @property
    def profit(self) -> float:
        """The prize less the cost."""
        return self.prize - self.cost if self.cost else self.prize

    @property
    def labels(self) -> list[str]:
        """What to call each route: "Anna, day 2", "Day 2", or "Route 3" if it has no name and no day."""
        return route_labels([(timetable.vehicle, timetable.day) for timetable in self.timetables])

    @classmethod
    def from_routes(cls, fleet: Fleet, routes: Sequence[Sequence[int]], leave_late: bool = False) -> "Plan":
        """Check routes, one per vehicle, and return their plan. A ValueError names the first broken rule."""
        instance, checked = fleet.instance, _checked_routes(fleet, routes)
        late = checks.flag("leave_late", leave_late)
        judged = [
            Route(instance, *route, late) for route in zip(fleet.terms, checked, fleet.labels, strict=True)
        ]
        timetables, (cost, costs) = _timetables(fleet, judged), total_costs(judged)
        visited = {node for route in judged for node in route.customers}
        reasons = why_left_out(fleet, judged)
        missed = [node for node in reasons if instance.required[node]]
        return cls(
            prize=instance.total_prize(visited),
            routes=checked,
            unvisited=list(reasons),
            travel=math.fsum(timetable.travel for timetable in timetables),
            missed_required=missed,
            reasons=reasons,
            warnings=warnings_of(fleet, checked, {node: reasons[node] for node in missed}),
            timetables=timetables,
            names=list(instance.names),
            usage=usage_of(fleet, timetables),
            distance=math.fsum(timetable.distance for timetable in timetables),
            cost=cost,
            costs=costs,
            shortfalls=shortfalls(fleet, checked),
        )

    def _arguments(self) -> dict[str, Any]:
        """Return the arguments that would build this `Plan`, without those that a subclass adds."""
        return {name: getattr(self, name) for name in Plan.__dataclass_fields__}

    def to_dict(self) -> dict[str, Any]:
        """Return the plan's JSON object, in plain types."""
        data = {"format": FORMAT, **asdict(replace(Plan(**self._arguments()), timetables=[]))}
        data["warnings"] = list(map(str, self.warnings))
        data["reasons"] = {str(node): reason for node, reason in self.reasons.items()}
        data["timetables"] = [timetable.to_dict() for timetable in self.timetables]
        data["usage"] = [{k: v for k, v in entry.items() if v or k != "rule"} for entry in data["usage"]]
        data.update(costs=dict(self.costs), profit=self.profit)
        for key in _REPLANNED if self.now is None else ():
            del data[key]
        return {key: value for key, value in data.items() if value or key not in _OPTIONAL}

    def to_json(self) -> str:
        """Return the plan as JSON text."""
        return json.dumps(self.to_dict(), allow_nan=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Plan":
        """Read what `to_json` or `toptw solve` wrote. To check it, pass its routes to `problem.plan`."""
        try:
            data = json.loads(text)
            if data["format"] != FORMAT:
                raise ValueError(f"its format is {data['format']!r}, and this release reads {FORMAT}")
            fields = {name: data[name] for name in Plan.__dataclass_fields__ if name not in _ADDED}
            fields.update(distance=data.get("distance", data["travel"]), cost=data.get("cost", 0.0))
            fields["costs"] = Frozen(data.get("costs", {}))
            fields["shortfalls"] = [Shortfall(**entry) for entry in data.get("shortfalls", ())]
            fields["now"] = data.get("now")
            fields["changes"] = [Change(**entry) for entry in data.get("changes", ())]
            fields["broken_promises"] = [BrokenPromise(**entry) for entry in data.get("broken_promises", ())]
            fields["usage"] = [Usage(**entry) for entry in data.get("usage", ())]
            fields["reasons"] = {int(node): reason for node, reason in data["reasons"].items()}
            fields["timetables"] = [Timetable.from_dict(table) for table in data["timetables"]]
            if fields["routes"] != [[visit.node for visit in table.visits] for table in fields["timetables"]]:
                raise ValueError("its routes and its timetables disagree")
        except KeyError as error:
            raise ValueError(f"cannot read the plan: it has no {error}") from None
        except (ValueError, TypeError, AttributeError, RecursionError) as error:
            raise ValueError(f"cannot read the plan: {error}") from None
        return Plan(**fields)


def _checked_routes(fleet: Fleet, routes: Any) -> list[list[int]]:
    """Return a route per vehicle, with no customer twice. Vehicles that `routes` omits get an empty one."""
    checks.length("routes", routes)
    result = [_checked_route(fleet, k, route) for k, route in enumerate(routes)]
    if any(result[len(fleet) :]):
        raise ValueError(
            Message(
                f"there are {len(result)} routes, but the number of vehicles is {len(fleet)}", rule="vehicles"
            )
        )
    seen: set[int] = set()
    for node in (node for route in result for node in route):
        if node in seen and fleet.is_customer[node]:
            raise ValueError(
                Message(f"{fleet.instance.label(node)} is visited twice", rule="visits", node=node)
            )
        seen.add(node)
    return result[: len(fleet)] + [[] for _ in range(len(fleet) - len(result))]


def _checked_route(fleet: Fleet, k: int, route: Any) -> list[int]:
    checks.length(name := f"routes[{k}]", route)
    last, reload = len(fleet.instance) - 1, fleet.terms[k].reload if k < len(fleet) else None
    nodes = [checks.whole(f"{name}[{position}]", node, most=last) for position, node in enumerate(route)]
    for node in nodes:
        if not (fleet.is_customer[node] or (reload and node == reload.at)):
            advice = (
                f"it reloads only at {fleet.instance.label(reload.at)}" if reload else "list customers only"
            )
            text = f"{name} holds the depot, {fleet.instance.label(node)}: {advice}"
            raise ValueError(Message(text, rule="visits", node=node, route=k + 1))
    return nodes


@contextmanager
def _violating(**where: Any) -> Iterator[None]:
    """Add what a broken rule concerns to its error."""
    try:
        yield
    except BrokenRule as error:
        raise Violation.of(error, **where) from None


def _timetables(fleet: Fleet, routes: list[Route]) -> list[Timetable]:
    timetables = []
    for number, (vehicle, route) in enumerate(zip(fleet.vehicles, routes, strict=True), start=1):
        with _violating(route=number):
            timetables.append(replace(timetable_of(route), vehicle=vehicle.name, day=vehicle.day))
    stops = [route.stops for route in routes]
    for rule in RULES:
        with _violating(rule=rule.name):
            rule.check_plan(fleet, stops)
    return timetables


def warnings_of(fleet: Fleet, routes: list[list[int]], missed: Mapping[int, str]) -> list[str]:
    label = fleet.instance.label
    warnings: list[str] = [
        Message(f"required {label(node)} is not served: {reason}", "required_stop_missed", node=node)
        for node, reason in missed.items()
    ]
    for rule in RULES:
        code = "group_shortfall" if isinstance(rule, Groups) else "doubtful_units"
        warnings += [Message(text, code) for text in rule.warnings(fleet, routes)]
    return warnings


def usage_of(fleet: Fleet, timetables: list[Timetable]) -> list[Usage]:
    """List the limits route by route, with those on time before those on resources, then the shared ones."""
    entries = (entry for rule in reversed(RULES) for entry in rule.usage(fleet, timetables))
    return sorted((e for e in entries if e.limit < math.inf), key=lambda entry: entry.route or math.inf)
