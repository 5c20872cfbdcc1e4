"""Stops that are visited only after certain others, on the same route."""

from __future__ import annotations

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from .. import checks
from ..checks import Frozen
from ..errors import NodeError, Part
from .base import Rule, check_customers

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
    return Frozen(checked)  # type: ignore[arg-type, return-value]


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

    def applies(self, fleet: Fleet) -> bool:
        return bool(fleet.instance.after)

    def check_fleet(self, fleet: Fleet) -> None:
        for later, earlier in fleet.instance.after.items():
            check_customers(fleet, "after", (later, *earlier), "come before or after a stop")
