"""Check routes that were read from a file against the rules."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..export.labels import TimeFormat
from ..model import Fleet, Plan, checks
from ..model.errors import InputError, Message
from ..model.timetable import BrokenRule, Violation


def validate_routes(
    fleet: Fleet, routes: list[list[int]], times: TimeFormat, leave_late: bool = False
) -> Plan:
    """Return the plan of the routes, or raise a ValueError that names the first broken rule."""
    with broken_rules_as_errors(times):
        return Plan.from_routes(fleet, without_depots(fleet, routes), leave_late)


@contextmanager
def broken_rules_as_errors(times: TimeFormat) -> Iterator[None]:
    """Word a broken rule with the source's own times, and keep what it concerns."""
    try:
        yield
    except BrokenRule as rule:
        where = rule.where if isinstance(rule, Violation) else {}
        raise InputError(Message(rule.describe(times.full), "broken_rule", **where)) from None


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
