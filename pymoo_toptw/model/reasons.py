"""Why a plan leaves a stop out. Every reason is true, or says that it is unsure."""

import numpy as np

from .checks import Mask
from .fleet import Fleet
from .payoff import payoff_reasons
from .rules import Route, first_violation
from .rules.after import needed_with, role
from .rules.base import computed_once
from .rules.groups import shortfalls
from .rules.pairs import partner
from .rules.skills import for_whom

TOGETHER = ("pairs", "after")  # The rules that a stop cannot keep on a route of its own.


def why_left_out(fleet: Fleet, routes: list[Route]) -> dict[int, str]:
    """Return a reason for each customer that these feasible routes do not visit."""
    instance, stops = fleet.instance, [route.stops for route in routes]
    left_out = fleet.is_customer.copy()
    left_out[[node for route in stops for node in route]] = False
    wanted = _wanted(fleet, stops)
    earns = instance.prize > 0
    for pair in instance.pairs:
        earns[[pair.pickup, pair.delivery]] = earns[pair.pickup] or earns[pair.delivery]

    # Each step below overrides those before it.
    reasons = np.full(len(instance), "no room", dtype=object)
    conflicts = [conflict for rule in fleet.active_rules for conflict in rule.conflicts(fleet, stops)]
    for words, nodes in reversed(conflicts):
        reasons[nodes] = words
    reasons[~fleet.servable] = "perhaps unreachable"
    reasons[~(earns | wanted)] = "no prize"
    for node in np.flatnonzero(left_out & ~fleet.reachable).tolist():
        if node not in fleet.unreachable_reasons:
            fleet.unreachable_reasons[node] = _why_unreachable(fleet, node)
        reasons[node] = fleet.unreachable_reasons[node]
    if fleet.rules & {"costs", "lateness"}:
        for node, words in payoff_reasons(fleet, routes, left_out & (reasons == "no room"), wanted).items():
            reasons[node] = words
    return dict(zip(np.flatnonzero(left_out).tolist(), reasons[left_out].tolist(), strict=True))


def _wanted(fleet: Fleet, routes: list[list[int]]) -> Mask:
    """Return the stops that outrank any profit: required ones, those of short groups, and what they need."""
    instance, wanted = fleet.instance, fleet.instance.required.copy()
    for index in {lack.group for lack in shortfalls(fleet, routes)}:
        wanted[list(instance.groups[index].stops)] = True
    pending = np.flatnonzero(wanted & fleet.reachable).tolist() if instance.pairs or instance.after else []
    while pending:
        for node in (*instance.after.get(stop := pending.pop(), ()), partner(instance, stop)):
            if node is not None and not wanted[node]:
                wanted[node] = True
                pending.append(node)
    return wanted


def _why_unreachable(fleet: Fleet, node: int) -> str:
    """Blame the stop itself, or else one that it needs, or else that they do not fit together."""
    instance = fleet.instance
    if own := _own_reason(fleet, node):
        return own
    if not (others := [stop for stop in needed_with(instance, node) if stop != node]):
        return "unreachable" + for_whom(fleet, node)
    other = partner(instance, node)
    for stop in sorted(others, key=lambda stop: stop != other):
        if not fleet.reachable[stop] and (words := _own_reason(fleet, stop)):
            clause = _as_clause(words)
            if stop == other:
                return f"{role(instance, node, stop)} {clause}"
            first = " first" if stop in instance.after.get(node, ()) else ""
            return f"needs {instance.called(stop)}{first}, which {clause}"
    if len(others) > 1:
        return "fits on no route with the stops that it needs"
    whom = instance.called(others[0]) if other is None else role(instance, node, other)
    return f"fits on no route with {whom}"


def _as_clause(reason: str) -> str:
    """Turn a reason into what follows a subject, such as "closed" into "is closed"."""
    if reason.startswith("its "):
        return reason.replace("its group", "is in a group that", 1)
    return reason if reason.startswith(("needs ", "clashes ")) else f"is {reason}"


@computed_once
def _own_reasons(fleet: Fleet) -> dict[int, str | None]:
    """Return where a fleet keeps the results of `_own_reason`."""
    return {}


def _own_reason(fleet: Fleet, node: int) -> str | None:
    """Return why an unreachable stop could not be served even if it needed no other, or None."""
    known = _own_reasons(fleet)
    if node not in known:
        words = _first_obstacle(fleet, node)
        known[node] = words and words + for_whom(fleet, node)
    return known[node]


def _first_obstacle(fleet: Fleet, node: int) -> str | None:
    """Apply the rules in turn, and give the reason of the one that rules out the last kinds of vehicle."""
    instance, kinds = fleet.instance, np.arange(len(fleet.kinds))
    screenings = {rule: s for rule, s in fleet.reachability.screenings.items() if rule.name not in TOGETHER}
    for rule, screening in screenings.items():
        if not screening.joint:
            if not (remaining := kinds[screening.possible[kinds, node]]).size:
                return rule.reason(fleet, node, kinds.tolist())
            kinds = remaining
    # No rule excludes the stop by itself. Name the one that is broken by a route that visits only this stop.
    needs_others, words = node in instance.pair_of or node in instance.after, None
    for kind in (kind for kind in kinds.tolist() if fleet.reach[kind].direct[node]):
        suspects = [rule for rule, screening in screenings.items() if not screening.certain[kind, node]]
        if len(suspects) == 1 and not needs_others:
            return suspects[0].reason(fleet, node, [kind])
        violation = first_violation(
            Route(instance, fleet.alone[kind], [node]), TOGETHER if needs_others else ()
        )
        if violation and not needs_others:
            return violation[0].reason(fleet, node, [kind])
        if needs_others and not violation:
            return None
        words = words or (violation and violation[0].reason(fleet, node, [kind]))
    return words
