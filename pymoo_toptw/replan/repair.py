"""Make routes feasible by leaving stops out, with the others in their order."""

from collections.abc import Callable
from itertools import groupby

from ..model import Fleet
from ..model.rules import RULES, BrokenRule, Route, first_violation
from ..model.rules.after import needed_with

Routes = list[list[int]]


def repaired(fleet: Fleet, routes: Routes, worth: Callable[[int], tuple[float, ...]]) -> Routes:
    """Return the routes if they are feasible. Otherwise keep their stops greedily, by their worth."""
    routes = [tidied(fleet, k, route) for k, route in enumerate(routes)]
    result = [route if is_feasible(fleet, k, route) else [] for k, route in enumerate(routes)]
    if not keeps_shared_rules(fleet, result):
        result = [[] for _ in routes]
    pending = [(node, k) for k, route in enumerate(routes) if not result[k] for node in route]
    pending = sorted(
        (each for each in pending if fleet.is_customer[each[0]]), key=lambda e: worth(e[0]), reverse=True
    )
    # A stop that does not fit at first may do so later, since another stop can be a short cut to it.
    for node, k in pending * 2:
        if node not in result[k]:
            kept = {*result[k], *needed_with(fleet.instance, node)}
            route = tidied(
                fleet, k, [stop for stop in routes[k] if stop in kept or not fleet.is_customer[stop]]
            )
            if is_feasible(fleet, k, route) and keeps_shared_rules(
                fleet, [*result[:k], route, *result[k + 1 :]]
            ):
                result[k] = route
    return result


def tidied(fleet: Fleet, k: int, route: list[int]) -> list[int]:
    """Return a route without the calls at a depot that begin no trip, or that it may not make."""
    terms = fleet.terms[k]
    depot = terms.reload.at if terms.reloads else None
    stops = [node for node, _ in groupby(node for node in route if fleet.is_customer[node] or node == depot)]
    stops = stops[:-1] if stops[-1:] == [depot] else stops
    return stops[1:] if stops[:1] == [depot] and not terms.under_way else stops


def is_feasible(fleet: Fleet, k: int, route: list[int]) -> bool:
    return first_violation(Route(fleet.instance, fleet.terms[k], route)) is None


def keeps_shared_rules(fleet: Fleet, routes: Routes) -> bool:
    """Tell whether routes that are each feasible keep the limits and groups of the days and of the plan."""
    try:
        for rule in RULES:
            rule.check_plan(fleet, routes)
    except BrokenRule:
        return False
    return True
