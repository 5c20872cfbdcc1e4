"""The restricted master problem: choose routes, perhaps in part, so that no stop is served twice."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.checks import Floats, Mask
from .clock import Clock
from .graph import START, Graph, Indices, Route, padded, predecessors
from .linear import ROUNDING, USED, LinearProgram
from .memory import Memory
from .pricing import Prices, cost_function
from .relaxation import Relaxation
from .subset_rows import Cuts


class Solution(NamedTuple):
    """A solution of the master.

    Attributes:
        duals: The duals of the stops, the limits and the cuts.
        boxed: Whether some dual is at the edge of its box.
        routes: The routes in use, padded.
        kinds: The graph of each of them.
        shares: The value of each of them.
    """

    duals: Floats
    boxed: bool
    routes: NDArray[np.int16]
    kinds: Indices
    shares: Floats


class Master:
    """The set-packing program over the routes found so far.

    Its rows are the stops, the relaxation's limits, each graph's number of vehicles, and the cuts. A vector
    of `duals` has an entry for all of these except the vehicles. Any duals give a Lagrangian bound: their
    `constant`, plus for each vehicle the profit of the best route at their `prices`.

    Two artificial columns per stop and per limit keep the duals within a box. That stabilises them, and keeps
    the program feasible whichever stops it is forced to serve. The shortfalls of groups follow them, and then
    the routes.
    """

    def __init__(self, relaxation: Relaxation, clock: Clock) -> None:
        self.weights, self.graphs, self.side_rows = relaxation.weights, relaxation.graphs, relaxation.rows
        self.uses, self.limits = relaxation.rows.uses, relaxation.rows.limits
        self.vehicles = np.array([len(graph.vehicles) for graph in relaxation.graphs])
        self.nodes, self.stops = len(self.weights), len(relaxation.stops)
        self.rows = self.stops + len(self.limits)  # The duals of these rows have a box.
        self.cuts, self._idle_cost = Cuts.none(self.nodes), max(graph.idle_cost for graph in self.graphs)
        self.forced, self.open = np.zeros(self.stops, dtype=bool), np.ones(self.stops, dtype=bool)
        self._routes, self._kinds = padded([], self.nodes), np.zeros(0, dtype=np.intp)
        self._pairs, self._allowed = np.zeros((0, 0)), np.zeros(0, dtype=bool)
        self._costs, self._cost_of = np.zeros(0), [cost_function(graph) for graph in self.graphs]
        self._known: dict[tuple[int, Route], None] = {}  # Its keys are in the order of the columns.
        self._lp = LinearProgram(clock)
        upper = np.r_[np.ones(self.stops), self.limits, self.vehicles]
        self._lp.add_rows(np.full(len(upper), -np.inf), upper)
        for side in (-1, 1):
            self._lp.add_columns(np.zeros(self.rows), side * np.eye(self.rows, dtype=np.int8))
        shortfalls = relaxation.rows.shortfall_columns
        self._lp.add_columns(
            np.full(len(shortfalls), -relaxation.rows.shortfall_weight),
            np.pad(shortfalls, ((0, 0), (self.stops, 0))),
            relaxation.rows.at_least,
        )
        self._first = 2 * self.rows + len(shortfalls)  # This is the column of the first route.

    def __len__(self) -> int:
        return len(self._kinds)

    def add(self, found: list[tuple[int, Route]]) -> int:
        """Add those pairs (graph, route) that are new, and return their number."""
        new = [column for column in dict.fromkeys(found) if column not in self._known]
        if not new:
            return 0
        kinds = np.array([kind for kind, _ in new])
        routes = padded([route for _, route in new], self.nodes, self._routes.shape[1])
        pairs, visits = self.cuts.coefficients(routes), np.zeros((len(new), self.nodes))
        np.add.at(visits, (np.arange(len(new))[:, None], routes), 1)
        uses = self.uses[:, kinds[:, None], routes].sum(axis=2).T
        fleet = kinds[:, None] == np.arange(len(self.vehicles))
        costs = self.net_costs(kinds, routes)
        self._lp.add_columns(
            visits @ self.weights - costs, np.hstack([visits[:, :START], uses, fleet, pairs])
        )
        self._costs = np.append(self._costs, costs)
        wider = routes.shape[1] - self._routes.shape[1]
        self._routes = np.vstack(
            [np.pad(self._routes, ((0, 0), (0, wider)), "edge") if wider else self._routes, routes]
        )
        self._kinds, self._pairs = np.append(self._kinds, kinds), np.vstack([self._pairs, pairs])
        self._allowed = np.append(self._allowed, np.ones(len(new), dtype=bool))
        self._known.update(dict.fromkeys(new))
        return len(new)

    def net_costs(self, kinds: Indices, routes: NDArray[np.int16]) -> Floats:
        """Return what each padded route costs in its graph, beyond an idle vehicle."""
        costs = np.zeros(len(routes))
        for kind, graph in enumerate(self.graphs):
            if graph.costs:
                costs[kinds == kind] = self._cost_of[kind](routes[kinds == kind]) - graph.idle_cost
        return costs

    def restrict(self, graphs: list[Graph], memory: Memory, forced: Mask) -> None:
        """Allow only the routes that these graphs and this memory allow, and require the `forced` stops."""
        before, end = predecessors(self._routes, self.nodes), graphs[0].end
        self._allowed = memory.allows(self._routes)
        for kind, graph in enumerate(graphs):
            own = self._kinds == kind
            exists = graph.has_arc[before[own], self._routes[own]] | (before[own] == end)
            self._allowed[own] &= exists.all(axis=1)
        self._lp.allow(self._first, self._allowed)
        for stop in np.flatnonzero(forced != self.forced).tolist():
            self._lp.bound_row(stop, 1 if forced[stop] else -np.inf, 1)
        self.forced, self.open = forced, np.any([graph.served for graph in graphs], axis=0)

    def renew_cuts(self, kept: Mask, new: Cuts) -> None:
        self._lp.delete_rows(self.rows + len(self.vehicles) + np.flatnonzero(~kept))
        pairs = new.coefficients(self._routes)
        matrix = np.r_[np.zeros((self._first, new.size)), pairs].T
        self._lp.add_rows(np.full(new.size, -np.inf), np.ones(new.size), matrix)
        self.cuts, self._pairs = self.cuts.only(kept).plus(new), np.c_[self._pairs[:, kept], pairs]

    def purge(self, points: list[Floats], count: int) -> None:
        """Drop all routes but the best at each vector of duals, and the `count` that come closest."""
        losses = [self._best(profits)[self._kinds] - profits for profits in map(self._profits, points)]
        loss = np.where(self._allowed, np.min(losses, axis=0), np.inf)
        kept = loss < USED
        kept[np.argsort(loss, kind="stable")[:count]] = True
        self._lp.delete_columns(self._first + np.flatnonzero(~kept))
        self._known = {column: None for column, keep in zip(self._known, kept, strict=True) if keep}
        self._routes, self._kinds, self._costs = self._routes[kept], self._kinds[kept], self._costs[kept]
        self._pairs, self._allowed = self._pairs[kept], self._allowed[kept]

    def solve(self, centre: Floats, radius: float) -> Solution:
        """Solve with the duals of the stops and the limits held within `radius` of the centre's."""
        middle = centre[: self.rows]
        self._lp.set_gains(np.append(-middle, middle) - radius)
        values, duals = self._lp.solve()
        duals = self.admissible(np.append(duals[: self.rows], duals[self.rows + len(self.vehicles) :]))
        box, _, shares = np.split(values, [2 * self.rows, self._first])
        box[self.rows :] *= duals[: self.rows] != 0  # At a dual of 0, this column is only a slack.
        used = shares > USED
        return Solution(duals, box.max() > USED, self._routes[used], self._kinds[used], shares[used])

    def admissible(self, duals: Floats) -> Floats:
        """Clip duals to their valid signs.

        Only forced stops may be negative, and stops without arcs get 0.
        """
        stops = np.where(self.forced, duals[: self.stops], np.maximum(duals[: self.stops], 0) * self.open)
        return np.append(stops, np.maximum(duals[self.stops :], 0))

    def prices(self, duals: Floats, kind: int) -> Prices:
        return Prices(self._node_profits(duals)[kind], self.cuts, duals[self.rows :])

    def constant(self, duals: Floats) -> float:
        """Return the duals times the rows' bounds, plus a margin for the rounding errors of a bound."""
        # All other rows have a bound of 1.
        worth = duals.sum() + duals[self.stops : self.rows] @ (self.limits - 1)
        worth += self.side_rows.shortfall_gain(duals[self.stops : self.rows])
        magnitude = self.weights.sum() + self._idle_cost + self.nodes * np.abs(duals).sum()
        return float(worth + ROUNDING * magnitude * self.vehicles.sum())

    def best_known(self, duals: Floats) -> Floats:
        """Return, per graph, the most profit of a route in the program, or 0 for an unused vehicle."""
        return self._best(self._profits(duals))

    def estimate(self, duals: Floats) -> float:
        """Return what these duals would prove if the program had the best routes. It is not a valid bound."""
        return self.constant(duals) + float(self.vehicles @ self.best_known(duals))

    def _node_profits(self, duals: Floats) -> Floats:
        profits = self.weights - np.einsum("r,rkn->kn", duals[self.stops : self.rows], self.uses)
        profits[:, :START] -= duals[: self.stops]
        return profits

    def _profits(self, duals: Floats) -> Floats:
        gains = self._node_profits(duals).take(self._routes + self.nodes * self._kinds[:, None]).sum(axis=1)
        return gains - self._costs - self._pairs @ duals[self.rows :]

    def _best(self, profits: Floats) -> Floats:
        best = np.zeros(len(self.vehicles))
        np.maximum.at(best, self._kinds[self._allowed], profits[self._allowed])
        return best
