"""The linear rows across routes: shared limits, groups, stops that need each other, and the quota."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..model import Fleet, Group
from ..model.checks import Floats
from ..model.rules.groups import scopes
from .graph import START, Graph, Indices, TooLarge
from .knapsack import capacities_of_all_trips
from .objective import Objective, Quota
from .relations import dependencies
from .working_time import with_slack

MAX_ENTRIES = 20_000_000  # The rows are dense, so they may have only so many entries in all.


class Row(NamedTuple):
    """The visits of some routes add up to at most `most` of these amounts."""

    amounts: Floats
    most: float
    routes: list[int]


@dataclass(frozen=True)
class Rows:
    """All rows, scaled so that the largest entry of each is 1.

    The first rows are soft. Each says that a group gets its `at_least` in one part of the plan, and its
    shortfall is a variable that makes up for the visits that it lacks.

    Attributes:
        uses: Per row, graph and node, what a visit adds to the row.
        limits: The upper bound of each row.
        at_least: Per soft row, the visits that it asks for, which is also its largest shortfall.
        shortfall_weight: The weight that a plan loses for each visit that it lacks.
        quota_row: The row that limits the shortfalls and the missed required stops together, or -1.
    """

    uses: Floats
    limits: Floats
    at_least: Floats
    shortfall_weight: float
    quota_row: int

    def __len__(self) -> int:
        return len(self.limits)

    @cached_property
    def shortfall_columns(self) -> Floats:
        """Per shortfall, what it adds to each row."""
        columns = -np.eye(len(self.at_least), len(self))
        if self.quota_row >= 0:
            columns[:, self.quota_row] = 1
        return columns

    def shortfall_gain(self, duals: Floats) -> float:
        """Return the most that the shortfalls add to a Lagrangian bound, given the duals of the rows."""
        return float(self.at_least @ np.maximum(-self.shortfall_weight - self.shortfall_columns @ duals, 0))


class Limits:
    """The limits on what the stops use, divided into those on one route and those that routes share.

    In a fleet of one route, the limits on the plan and on groups count as shared, since rows are cheaper than
    the lanes of a load.

    Attributes:
        shared: The limits that become rows.
        parts: The sets of routes that have a row in common. Routes share a graph only if all rows agree.
    """

    def __init__(self, fleet: Fleet, stops: Indices) -> None:
        self._fleet, self._stops, instance = fleet, stops, fleet.instance
        self._scopes = {per: [s[2] for s in scopes(fleet, per)] for per in {g.per for g in instance.groups}}
        if sum(len(self._scopes[group.per]) for group in instance.groups) * len(stops) > MAX_ENTRIES:
            raise TooLarge
        limits = [Row(instance.amounts(s.resource)[stops], s.amount, s.routes) for s in fleet.shared_limits]
        for group in instance.groups:
            if group.at_most is not None:
                members = self._members(group)
                limits += [Row(members, group.at_most, routes) for routes in self._scopes[group.per]]
        self.shared, self._own = list[Row](), [list[Row]() for _ in range(len(fleet))]
        for limit in limits:
            (self.shared if self._is_shared(limit.routes) else self._own[limit.routes[0]]).append(limit)
        parts = [*(limit.routes for limit in self.shared), *(r for own in self._scopes.values() for r in own)]
        self.parts = list({frozenset(routes) for routes in parts if self._is_shared(routes)})

    def binding(self, route: int, serves: Floats) -> list[tuple[Floats, float]]:
        """Return the limits on one route that the stops which it serves could exceed, the tightest first."""
        instance, terms, stops = self._fleet.instance, self._fleet.terms[route], self._stops
        holds = zip(instance.goods, capacities_of_all_trips(terms), strict=True)
        limits = [
            (amounts[stops], room) for goods, room in holds for amounts in (goods.demand, goods.returns)
        ]
        limits += [(instance.amounts(name)[stops], most) for name, most in terms.limits.items()]
        limits += [(limit.amounts, limit.most) for limit in self._own[route]]
        binding = [(amounts * serves, most) for amounts, most in limits if amounts @ serves > most > 0]
        return sorted(binding, key=lambda limit: limit[1] / limit[0].sum())

    def rows(self, graphs: list[Graph], pooled: list[Row], objective: Objective, quota: Quota) -> Rows:
        """Return the shared limits, the `pooled` ones, and the rows that the objective and the quota need."""
        everyone = list(range(len(self._fleet)))
        soft = self._at_least(graphs) if objective.shortfall_weight or quota.least else []
        rows = soft + [row for row in self.shared + pooled if row.amounts.sum() > row.most > 0]
        needs = dependencies(self._fleet.instance)
        if (len(rows) + len(needs)) * len(graphs) * len(self._stops) > MAX_ENTRIES:
            raise TooLarge
        for stop, needed in needs:
            if stop in self._stops:
                rows.append(Row((self._stops == stop) - 1.0 * (self._stops == needed), 0, everyone))
        at_least = np.array([-row.most for row in soft], dtype=float)
        if quota.least:
            rows.append(Row(-quota.coverage.weights[self._stops], at_least.sum() - quota.least, everyone))
        quota_row = len(rows) - 1 if quota.least else -1
        return Rows(*_scaled(rows, graphs), at_least, objective.shortfall_weight, quota_row)

    def _at_least(self, graphs: list[Graph]) -> list[Row]:
        """Return the soft rows. The routes of a graph that are each a part of their own pool their counts."""
        rows = []
        for group in self._fleet.instance.groups:
            if group.at_least:
                members, parts = self._members(group), self._scopes[group.per]
                rows += [Row(-members, -group.at_least, part) for part in parts if self._is_shared(part)]
                alone = {part[0] for part in parts if not self._is_shared(part)}
                pools = (list(graph.vehicles) for graph in graphs if graph.vehicles[0] in alone)
                rows += [Row(-members, -group.at_least * len(pool), pool) for pool in pools]
        return rows

    def _members(self, group: Group) -> Floats:
        members = np.zeros(len(self._fleet.instance))
        members[list(group.stops)] = 1
        return members[self._stops]

    def _is_shared(self, routes: list[int]) -> bool:
        return len(routes) > 1 or len(self._fleet) == 1


def _scaled(rows: list[Row], graphs: list[Graph]) -> tuple[Floats, Floats]:
    """Return `uses` and `limits`, scaled so that the largest entry of each row is 1."""
    uses, limits = np.zeros((len(rows), len(graphs), len(graphs[0]))), np.zeros(len(rows))
    for row, (amounts, most, routes) in enumerate(rows):
        scale = np.abs(amounts).max(initial=0) or 1
        uses[row, [graph.vehicles[0] in routes for graph in graphs], :START] = amounts / scale
        limits[row] = with_slack(most / scale) if most > 0 else most / scale
    return uses, limits
