"""Groups, pairs, the order of stops and the goods that they put aboard, as the kernels read them."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import Fleet, Group
from ..model.checks import Floats
from ..model.rules.groups import SCOPES, scopes
from ..model.rules.under_way import past_visits

Integers = NDArray[np.intc]


class Lists(NamedTuple):
    """A list of numbers per node, in compressed rows."""

    first: Integers
    items: Integers


class PreparedGroup(NamedTuple):
    """A group without the stops that no route can serve. `scope` is an index into `SCOPES`."""

    stops: Integers
    scope: int
    first_quota: int
    has_minimum: bool


class Relations:
    """What ties the stops of a problem to one another. An array is empty if the problem lacks its rule.

    Attributes:
        days: Per route, the index of its day.
        cargo: Per dimension and node, the fields of `Goods`.
        partner: Per node, the other stop of its pair, or -1.
        predecessors: The stops that must come earlier on a stop's route. A delivery's pickup is the last.
        quotas: The least and the most visits, with a row for each plan, day or route of each group.
    """

    def __init__(self, fleet: Fleet) -> None:
        instance, n = fleet.instance, len(fleet.instance)
        self.days = np.zeros(len(fleet), dtype=np.intc)
        for day, (_, _, routes) in enumerate(scopes(fleet, "day")):
            self.days[routes] = day

        self.partner = np.full(n if instance.pairs or instance.after else 0, -1, dtype=np.intc)
        predecessors = {node: list(earlier) for node, earlier in instance.after.items()}
        for pair in instance.pairs:
            self.partner[[pair.pickup, pair.delivery]] = pair.delivery, pair.pickup
            others = [node for node in predecessors.get(pair.delivery, ()) if node != pair.pickup]
            predecessors[pair.delivery] = [*others, pair.pickup]
        self.predecessors = _lists([predecessors.get(node, ()) for node in range(len(self.partner))])
        self.cargo = _cargo(fleet)

        self.groups: list[PreparedGroup] = []
        quotas: list[tuple[int, int]] = []
        for group in instance.groups if "groups" in fleet.rules else ():
            stops = np.array([node for node in group.stops if fleet.reachable[node]], dtype=np.intc)
            own = _quotas(fleet, group, stops)
            if any(least > 0 or most < len(stops) for least, most in own):
                has_minimum = any(least for least, _ in own)
                self.groups.append(PreparedGroup(stops, SCOPES.index(group.per), len(quotas), has_minimum))
                quotas += own
        self.quotas = np.array(quotas, dtype=np.intc).reshape(-1, 2)
        groups_of: list[list[int]] = [[] for _ in range(n if self.groups else 0)]
        for index, prepared in enumerate(self.groups):
            for node in prepared.stops.tolist():
                groups_of[node].append(index)
        self.groups_of = _lists(groups_of)

    @property
    def needed_by_groups(self) -> list[int]:
        """The stops that can count towards some group's `at_least`."""
        return [node for group in self.groups if group.has_minimum for node in group.stops.tolist()]


def _lists(lists: Sequence[Sequence[int]]) -> Lists:
    first = np.cumsum([0, *map(len, lists)], dtype=np.intc)
    return Lists(first, np.fromiter(chain.from_iterable(lists), dtype=np.intc))


def _cargo(fleet: Fleet) -> Floats:
    cargo = np.array([np.column_stack(goods) for goods in fleet.instance.goods]) * fleet.is_customer[:, None]
    is_limited = any(terms.has_capacity for terms in fleet.kinds)
    # Every route stores its total demand in the first dimension.
    if not ((is_limited and (cargo[0, :, 1:].any() or cargo[1:].any())) or "reloads" in fleet.rules):
        return cargo[:0]
    for terms in fleet.kinds:
        if state := terms.under_way:
            cargo[:, terms.start, 1], cargo[:, terms.start, 2] = state.amounts(len(cargo))
            for delivery, load in state.carried.items():
                cargo[:, delivery, 2] = np.negative(load)
    return cargo


def _quotas(fleet: Fleet, group: Group, stops: Integers) -> list[tuple[int, int]]:
    """As with required stops, a visit only counts as lacking if some route could make it."""
    quotas = []
    for _, _, routes in scopes(fleet, group.per):
        kinds = sorted({fleet.kind[route] for route in routes})
        possible = int(fleet.serves[kinds][:, stops].any(axis=0).sum()) if group.at_least else 0
        made = sum(node in group.stops for node in past_visits(fleet, routes))
        most = len(stops) if group.at_most is None else min(group.at_most - made, len(stops))
        quotas.append((max(0, min(group.at_least - made, possible)), max(0, most)))
    return quotas
