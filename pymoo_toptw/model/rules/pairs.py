"""Pairs of a pickup and its delivery."""

from __future__ import annotations

from dataclasses import dataclass
from operator import le
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks
from ..checks import Floats, Mask
from ..errors import NodeError
from .base import BrokenRule, Route, Rule, Screening, check_customers, lenient
from .goods import Amount, checked_amount, parts_of, shown_amount

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance


@dataclass(frozen=True)
class Pair:
    """Two stops that one route visits in this order, or that are both left out. Both prizes count.

    Attributes:
        pickup: The node at which the load is taken aboard.
        delivery: The node at which it is taken off.
        load: What it takes of the vehicle's capacity in between: a number, or one per dimension.
    """

    pickup: int
    delivery: int
    load: Amount = 0.0

    def __post_init__(self) -> None:
        self.__dict__.update(
            pickup=checks.whole("the pickup of a pair", self.pickup),
            delivery=checks.whole("the delivery of a pair", self.delivery),
            load=checked_amount("the load of a pair", self.load, most=checks.LARGEST),
        )
        if self.pickup == self.delivery:
            cause = " is both the pickup and the delivery of a pair"
            raise NodeError.about("pairs", "stop {}".format, self.pickup, cause)


def checked_pairs(instance: Instance, pairs: Any) -> tuple[Pair, ...]:
    """Check the argument `pairs` of an `Instance`."""
    checked, partners = checks.listed("pairs", pairs, Pair, "Pair(6, 7, load=20)"), dict[int, int]()
    for k, pair in enumerate(checked):
        checks.whole(f"pairs[{k}].pickup", pair.pickup, most=len(instance) - 1)
        checks.whole(f"pairs[{k}].delivery", pair.delivery, most=len(instance) - 1)
        for node, other in ((pair.pickup, pair.delivery), (pair.delivery, pair.pickup)):
            if node in partners:
                cause = " is in two pairs, with ", partners[node], " and with ", other
                raise NodeError.about("pairs", instance.label, node, *cause)
            partners[node] = other
    return checked


class Pairs(Rule):
    """A route visits both stops of a pair, the pickup first, or neither. load.py counts what is aboard."""

    name = "pairs"
    checks_visits = True

    def applies(self, fleet: Fleet) -> bool:
        return bool(fleet.instance.pairs)

    def check_fleet(self, fleet: Fleet) -> None:
        instance, capacities = fleet.instance, {terms.capacities for terms in fleet.kinds}
        check_customers(fleet, "pairs", instance.pair_of, "be in a pair")
        for pair in instance.pairs:
            if not any(all(map(le, parts_of(pair.load), map(lenient, most))) for most in capacities):
                cause = f" is {shown_amount(pair.load)}, above every capacity"
                cause += f": the largest is {max(capacities)[0]:.12g}" * (instance.n_dimensions == 1)
                parts = "the load from ", pair.pickup, " to ", pair.delivery, cause
                raise NodeError.about("pairs", instance.label, *parts)

    def check_route(self, route: Route) -> None:
        if not (pair_of := route.instance.pair_of):
            return
        position, label = {node: k for k, node in enumerate(route.stops)}, route.instance.label
        for k, node in enumerate(route.stops):
            if (pair := pair_of.get(node)) is None:
                continue
            if node == pair.pickup and pair.delivery not in position:
                cause = f"but not its delivery, {label(pair.delivery)}"
            elif node == pair.delivery and pair.pickup not in position:
                cause = f"but not its pickup, {label(pair.pickup)}"
            elif node == pair.delivery and position[pair.pickup] > k:
                cause = f"before its pickup, {label(pair.pickup)}"
            else:
                continue
            raise BrokenRule(f"{route.name} visits {label(node)} {cause}", position=k)

    def visit_fields(self, route: Route) -> dict[str, list[Any]]:
        instance = route.instance
        return {"partner": [partner(instance, node) for node in route.stops]} if instance.pairs else {}

    def screen(self, fleet: Fleet) -> Screening:
        """Claim nothing for the stops of pairs. reachability.py searches for a route with both."""
        alone = np.ones(len(fleet.instance), dtype=bool)
        alone[list(fleet.instance.pair_of)] = False
        return Screening(certain=alone, others_help=False)

    def next_stops(self, fleet: Fleet, route: Route, legs: Floats) -> Mask:
        ready, visited = np.ones(len(fleet.instance), dtype=bool), set(route.stops)
        ready[[pair.delivery for pair in fleet.instance.pairs if pair.pickup not in visited]] = False
        return ready


def partner(instance: Instance, node: int) -> int | None:
    """Return the other stop of a node's pair, or None if it is in no pair."""
    pair = instance.pair_of.get(node)
    return None if pair is None else pair.pickup + pair.delivery - node
