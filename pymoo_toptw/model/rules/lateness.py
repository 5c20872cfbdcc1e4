"""Lateness at a price: a visit that starts after its stop is due costs so much per unit of time."""

from __future__ import annotations

import math
from itertools import starmap
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks
from ..checks import Floats
from ..errors import NodeError
from .base import Route, Rule
from .timing import shown_times

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance


def checked_lateness(instance: Instance, due: Any, late_cost: Any) -> dict[str, Floats]:
    """Check these two arguments of an `Instance`, and return an array per node for each."""
    times, rates = _per_node("due", due, len(instance)), _per_node("late_cost", late_cost, len(instance))
    deadlines = np.array([math.inf if time is None else time for time in times])
    prices = checks.array("late_cost", [rate or 0.0 for rate in rates], (len(instance),))
    if np.iterable(late_cost) and due is not None:
        for node in np.flatnonzero(prices).tolist():
            if times[node] is None:
                cause = " has a cost of lateness, but no due time"
                raise NodeError.about("late_cost", instance.label, node, cause)
    if late_cost is not None and (due is None or all(time is None for time in times)) and prices.any():
        raise ValueError("late_cost is given, but no stop has a due time: give due as well")
    return {"due": deadlines, "late_cost": np.where(deadlines < math.inf, prices, 0.0)}


def _per_node(name: str, values: Any, n: int) -> list[float | None]:
    """Check a number or None for each of n nodes, or one for them all."""
    if not np.iterable(values) or isinstance(values, str):
        return [None if values is None else checks.number(name, values)] * n
    entries = enumerate(checks.per_node(name, values, n))
    return [None if entry is None else checks.number(f"{name}[{k}]", entry) for k, entry in entries]


class Lateness(Rule):
    """A visit costs `late_cost * max(0, start - due)`. That forbids nothing: windows stay hard."""

    name = "lateness"
    forbids = False

    def applies(self, fleet: Fleet) -> bool:
        return bool(fleet.instance.late_cost[fleet.is_customer].any())

    def visit_fields(self, route: Route) -> dict[str, list[Any]]:
        if route.instance.due[route.stops].min(initial=math.inf) == math.inf:
            return {}
        starts = list(enumerate(shown_times(route).starts))
        return {
            "late": list(starmap(route.late, starts)),
            "late_cost": list(starmap(route.late_cost, starts)),
        }
