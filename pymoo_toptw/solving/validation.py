"""Check routes that were read from a file against the rules."""

from ..export.labels import TimeFormat
from ..model import Fleet, Plan, checks
from ..model.timetable import BrokenRule


def validate_routes(
    fleet: Fleet, routes: list[list[int]], times: TimeFormat, leave_late: bool = False
) -> Plan:
    """Return the plan of the routes, or raise a ValueError that names the first broken rule."""
    try:
        return Plan.from_routes(fleet, without_depots(fleet, routes), leave_late)
    except BrokenRule as rule:
        raise ValueError(rule.describe(times.full)) from None


def without_depots(fleet: Fleet, routes: list[list[int]]) -> list[list[int]]:
    """Drop each route's start and end depot, which other solvers list among its stops."""
    trimmed = []
    checks.length("routes", routes)
    for k, (terms, given) in enumerate(zip(fleet.terms, routes, strict=False)):
        checks.length(f"routes[{k}]", given)
        route = list(given)
        route = route[1:] if route[:1] == [terms.start] else route
        trimmed.append(route[:-1] if route[-1:] == [terms.end] else route)
    return [*trimmed, *routes[len(fleet) :]]
