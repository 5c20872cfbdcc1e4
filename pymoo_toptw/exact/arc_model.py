"""Bounds from a linear program over arcs, with subtour cuts.

It ignores most of what windows imply. But unlike labelling, it does not slow down on long routes.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..model.checks import Floats, Mask
from .graph import START, Graph, Indices, all_arcs
from .linear import ROUNDING, USED, LinearProgram
from .plan_builder import Flows, PlanBuilder
from .relaxation import Relaxation
from .search import Search
from .subtours import subtours
from .tree import Subproblem, has_stalled

LINEAR, BRANCHING = "linear relaxation", "branch and cut"

ARCS = 5  # The model starts with so many of the cheapest arcs into and out of each stop.


class ArcModel:
    """The arc formulation, whose arcs are added as they become attractive.

    The columns are a variable per stop, a heavily penalised slack per limit, the shortfalls of groups, and
    the arcs added so far.

    The first rows say that a stop is entered as often as it is served, and that each graph's vehicles leave
    it as often as they enter it. Then come the limits, each graph's number of vehicles, its total time and
    loads, and the cuts.
    """

    method = BRANCHING

    def __init__(self, search: Search, relaxation: Relaxation, builder: PlanBuilder) -> None:
        self._search, self._builder, self._graphs = search, builder, relaxation.graphs
        self._weights, self._stops = relaxation.weights[:START], len(relaxation.stops)
        self._kind, self._tail, self._head = all_arcs(self._graphs)
        self._matrix, self._upper = _rows(relaxation, self._kind, self._tail, self._head)
        self._equations, self._rows = self._stops * (1 + len(self._graphs)), (rows := relaxation.rows)
        self._gains = np.concatenate(
            [g.idle_cost * (g.tail == g.start) - g.least_prices for g in self._graphs]
        )
        self._magnitude = self._weights.sum() + self._stops * max(g.idle_cost for g in self._graphs)
        self._big_m = 10 * (self._magnitude - self._stops * self._gains.min(initial=0) + 1)
        # Each row marks the stops of one cut.
        self._inside = np.zeros((0, len(relaxation.weights)), dtype=bool)
        # Each row marks all stops of one cut but those of its most served cluster.
        self._counted = np.zeros((0, self._stops))
        relations = self._graphs[0].relations
        self._cluster = relations.cluster if relations else np.arange(len(relaxation.weights))
        self._columns = np.zeros(0, dtype=np.intp)
        self._first = self._stops + len(rows) + len(rows.at_least)  # This is the column of the first arc.

        self._lp = LinearProgram(search.clock)
        self._lp.add_rows(np.where(np.arange(len(self._upper)) < self._equations, 0, -np.inf), self._upper)
        self._lp.add_columns(self._weights, -np.eye(self._stops, dtype=np.int8), 1)
        slacks = -np.eye(len(rows), len(self._upper), self._equations)
        self._lp.add_columns(np.full(len(rows), -self._big_m), slacks)
        shortfalls = np.pad(rows.shortfall_columns, ((0, 0), (self._equations, 0)))
        self._lp.add_columns(np.full(len(shortfalls), -rows.shortfall_weight), shortfalls, rows.at_least)
        self._add(np.flatnonzero(np.concatenate([graph.cheapest(ARCS) for graph in self._graphs])))

    def tighten(self, subproblem: Subproblem) -> Iterator[tuple[float, str]]:
        """Add arcs and cuts while that pays, and yield each bound with the name of its method."""
        search, gaps = self._search, []
        self._lp.set_gains(self._weights + self._big_m * subproblem.forced)
        allowed = self._allowed(subproblem)
        while True:
            self._lp.allow(self._first, allowed[self._columns], 1)
            values, duals = self._lp.solve()
            self._amounts = values[self._first :]
            bound, gains = self._bound(duals, allowed, subproblem.forced)
            yield bound, LINEAR
            allowed &= bound + np.minimum(gains, 0) >= search.target
            gains[self._columns] = 0
            if (wanted := np.flatnonzero(allowed & (gains > USED))).size:
                self._add(wanted[np.argsort(-gains[wanted], kind="stable")[: 2 * self._stops]])
                continue
            gaps.append(bound - search.cutoff)
            if has_stalled(gaps) or not self._cut(duals, values[: self._stops]):
                break
        subproblem.graphs = [
            graph.keep(self._kept_arcs(kind, graph, allowed)) for kind, graph in enumerate(subproblem.graphs)
        ]
        search.run_heuristic(self._builder.rounded(self.flows()))
        yield bound, LINEAR

    def flows(self) -> Flows:
        """Return the arcs that the last linear solution uses."""
        arcs = self._columns[: len(self._amounts)][self._amounts > USED]
        return Flows(
            self._kind[arcs], self._tail[arcs], self._head[arcs], self._amounts[self._amounts > USED]
        )

    def _allowed(self, subproblem: Subproblem) -> Mask:
        pairs = zip(self._graphs, subproblem.graphs, strict=True)
        return np.concatenate([graph.has_arc[root.tail, root.head] for root, graph in pairs])

    def _kept_arcs(self, kind: int, graph: Graph, allowed: Mask) -> Mask:
        return self._graphs[kind].keep(allowed[self._kind == kind]).has_arc[graph.tail, graph.head]

    def _bound(self, duals: Floats, allowed: Mask, forced: Mask) -> tuple[float, Floats]:
        """Return the bound that any duals give, and the reduced profit of each arc at those duals."""
        duals[self._equations :] = np.maximum(duals[self._equations :], 0)
        rows, cut_duals = np.split(duals, [len(self._upper)])
        inside = self._inside[cut_duals > 0].astype(float)
        penalties = (inside.T * cut_duals[cut_duals > 0]) @ inside
        gains = self._gains - rows @ self._matrix - penalties[self._tail, self._head]
        visits = self._weights + rows[: self._stops] + cut_duals @ self._counted
        bound = rows @ self._upper + visits[forced | (visits > 0)].sum() + gains[allowed & (gains > 0)].sum()
        bound += self._rows.shortfall_gain(rows[self._equations :][: len(self._rows)])
        magnitude = self._magnitude + len(self._weights) * np.abs(duals).sum()
        return float(bound + ROUNDING * magnitude), gains

    def _add(self, arcs: Indices) -> None:
        in_cuts = sparse.csc_matrix(self._inside[:, self._tail[arcs]] & self._inside[:, self._head[arcs]])
        self._lp.add_columns(self._gains[arcs], sparse.vstack([self._matrix[:, arcs], in_cuts]).T.tocsr(), 1)
        self._columns = np.r_[self._columns, arcs]

    def _cut(self, duals: Floats, served: Floats) -> bool:
        """Add violated subtour cuts, drop slack ones, and return whether any were found.

        A cut says that the arcs within a set of stops are at most its visits, less those of any one cluster.
        """
        flows = self.flows()
        found = subtours(flows, self._cluster, self._search.clock)
        if not found:
            return False
        within = (self._inside[:, flows.tail] & self._inside[:, flows.head]) @ flows.amount
        kept = (self._counted @ served - within < 0.1) | (duals[len(self._upper) :] > 0)
        kept |= len(kept) < 2 * self._stops
        self._lp.delete_rows(len(self._upper) + np.flatnonzero(~kept))
        inside = np.array([stops for stops, _ in found])
        spared = self._cluster == np.array([[cluster] for _, cluster in found])
        counted = (inside & ~spared)[:, :START].astype(np.int8)
        arcs = inside[:, self._tail[self._columns]] & inside[:, self._head[self._columns]]
        matrix = np.hstack([-np.pad(counted, ((0, 0), (0, self._first - self._stops))), arcs])
        self._lp.add_rows(np.full(len(found), -np.inf), np.zeros(len(found)), matrix)
        self._inside, self._counted = np.r_[self._inside[kept], inside], np.r_[self._counted[kept], counted]
        return True


def _rows(
    relaxation: Relaxation, kind: Indices, tail: Indices, head: Indices
) -> tuple[sparse.csc_matrix, Floats]:
    """Return the matrix of all rows but the cuts, with a column per arc, and their upper bounds."""
    graphs, stops, arcs = relaxation.graphs, len(relaxation.stops), np.arange(len(kind))

    def entries(rows: Indices, height: int, amounts: Floats) -> sparse.csr_matrix:
        used = amounts != 0
        return sparse.csr_matrix((amounts[used], (rows[used], arcs[used])), (height, len(arcs)))

    enters, leaves, departs = np.array([head < stops, tail < stops, tail == stops], dtype=float)
    balances = stops * len(graphs)
    shares = [np.concatenate([(g.cost + g.service[g.tail]) / (g.horizon or 1) for g in graphs])]
    shares += list(np.hstack([graph.shares for graph in graphs]))
    blocks = [
        entries(head, stops, enters),
        entries(kind * stops + head, balances, enters) - entries(kind * stops + tail, balances, leaves),
        sparse.csr_matrix(relaxation.rows.uses[:, kind, head]),
        entries(kind, len(graphs), departs),
        *(entries(kind, len(graphs), share - departs) for share in shares if share.any()),
    ]
    matrix = sparse.vstack(blocks, format="csc")
    vehicles = [len(graph.vehicles) for graph in graphs]
    upper = np.r_[np.zeros(stops + balances), relaxation.rows.limits, vehicles]
    return matrix, np.pad(upper, (0, matrix.shape[0] - len(upper)))
