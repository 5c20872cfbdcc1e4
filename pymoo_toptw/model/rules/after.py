"""Stops that are visited only after certain others, on the same route."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks
from ..checks import Floats, Frozen, Mask
from ..errors import NodeError, Part
from .base import BrokenRule, Route, Rule, Screening, check_customers
from .pairs import partner

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance


def checked_after(instance: Instance, after: Any) -> Mapping[int, tuple[int, ...]]:
    """Check the argument `after` of an `Instance` that has its pairs. Entries without a node are dropped."""
    if after is not None and not hasattr(after, "items"):
        raise ValueError(f"after must be a dict such as {{9: [8]}}, not {type(after).__name__}")

    def node(name: str, value: Any) -> int:
        return checks.whole(name, value, most=len(instance) - 1)

    checked = {}
    for key, values in () if after is None else after.items():
        later = node("a key of after", key)
        if earlier := checks.members(f"a stop of after[{later}]", () if values is None else values, node):
            checked[later] = tuple(sorted(earlier))
    if checked:
        _refuse_cycles(instance, checked)
    return Frozen(checked)


def _refuse_cycles(instance: Instance, after: Mapping[int, tuple[int, ...]]) -> None:
    order = TopologicalSorter(after)
    for pair in instance.pairs:
        order.add(pair.delivery, pair.pickup)
    try:
        order.prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]  # Each node must now come after the next one, and the last is the first.
        parts: list[Part] = ["the order has a cycle: ", cycle[0]]
        for k, (later, earlier) in enumerate(pairwise(cycle)):
            link = " comes after " if earlier in after.get(later, ()) else " comes after its pickup "
            parts += [", which" * (k > 0) + link, earlier]
        raise NodeError.about("after", instance.label, *parts) from None


class After(Rule):
    """A stop is visited only if each of its predecessors comes earlier on the same route."""

    name = "after"
    checks_visits = True

    def applies(self, fleet: Fleet) -> bool:
        return bool(fleet.instance.after)

    def check_fleet(self, fleet: Fleet) -> None:
        for later, earlier in fleet.instance.after.items():
            check_customers(fleet, "after", (later, *earlier), "come before or after a stop")

    def check_route(self, route: Route) -> None:
        after, label, visited = route.instance.after, route.instance.label, set[int]()
        for k, node in enumerate(route.stops if after else ()):
            for earlier in after.get(node, ()):
                if earlier not in visited:
                    cause = f"without {label(earlier)} before it"
                    raise BrokenRule(f"{route.name} visits {label(node)} {cause}", position=k)
            visited.add(node)

    def screen(self, fleet: Fleet) -> Screening:
        """Claim nothing for a stop with predecessors. reachability.py searches for a route with them all."""
        alone = np.ones(len(fleet.instance), dtype=bool)
        alone[list(fleet.instance.after)] = False
        return Screening(certain=alone, others_help=False)

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask:
        ready, visited = np.ones(len(fleet.instance), dtype=bool), set(route.stops)
        ready[[node for node, earlier in fleet.instance.after.items() if not visited.issuperset(earlier)]] = (
            False
        )
        return ready

    def conflicts(self, fleet: Fleet, routes: list[list[int]]) -> Iterable[tuple[str, Any]]:
        """Find the stops with a predecessor that is left out, or with predecessors on different routes."""
        instance, route_of = fleet.instance, {node: k for k, route in enumerate(routes) for node in route}
        for node, earlier in instance.after.items():
            other = partner(instance, node)
            earlier = tuple(stop for stop in earlier if stop != other)
            if missing := [stop for stop in earlier if stop not in route_of]:
                words = f"{instance.called(missing[0])} first, which is left out"
            elif len({route_of[stop] for stop in earlier}) > 1:
                words = "stops first that are on different routes"
            else:
                continue
            yield f"needs {words}", [node]
            if other is not None:
                yield f"{role(instance, other, node)} needs {words}", [other]


def predecessors(instance: Instance, node: int) -> tuple[int, ...]:
    """Return the stops that must come before a stop: those of `after`, and its pickup."""
    pair, earlier = instance.pair_of.get(node), instance.after.get(node, ())
    return (*earlier, pair.pickup) if pair and node == pair.delivery else earlier


def needed_with(instance: Instance, node: int) -> list[int]:
    """Return a stop and all that its route must visit because of it, in an order that the rules allow."""
    earlier, pending = dict[int, tuple[int, ...]](), [node]
    while pending:
        if (stop := pending.pop()) not in earlier:
            earlier[stop] = predecessors(instance, stop)
            pending += [*earlier[stop], *([pair.delivery] if (pair := instance.pair_of.get(stop)) else [])]
    return [node] if len(earlier) == 1 else list(TopologicalSorter(earlier).static_order())


def role(instance: Instance, node: int, other: int) -> str:
    """Return "its pickup" or "its delivery": what `other` is to its partner `node`."""
    return "its pickup" if instance.pair_of[node].pickup == other else "its delivery"
