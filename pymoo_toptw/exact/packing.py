"""Route enumeration: list every route that a better plan could contain, and search their combinations."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._core.core.deadline import Deadline
from .._core.exact.disjoint import Packer
from .._core.exact.labelling import Labeller
from ..model.checks import Floats
from .generation import Certificate
from .graph import Route
from .master import Master
from .plan_builder import PlanBuilder
from .pricing import Pricer
from .search import Search

# No machine lists more than this, so the cap only avoids reserving memory that cannot be used.
PATHS_PER_SECOND = 1_000_000
FIRST_STEP = 1 / 16  # The first target is this share of the gap below the bound.


class PackingProblem:
    """The enumerated routes as the kernel `Packer` reads them, sorted by reduced cost.

    The stops of a route are a bit set, in which stops with higher duals have lower bits.
    """

    def __init__(
        self, master: Master, certificate: Certificate, listed: list[tuple[Floats, NDArray[np.int16]]]
    ) -> None:
        kind = np.repeat(np.arange(len(listed), dtype=np.intc), [len(routes) for _, routes in listed])
        reduced_cost = np.maximum(
            certificate.best[kind] - np.concatenate([profits for profits, _ in listed]), 0
        )
        order, width = np.argsort(reduced_cost, kind="stable"), max(routes.shape[1] for _, routes in listed)
        wide = [np.pad(routes, ((0, 0), (0, width - routes.shape[1])), "edge") for _, routes in listed]
        self.kind, self.reduced_cost = kind[order], reduced_cost[order]
        self._routes = np.concatenate(wide)[order]
        self.vehicles, self.limits = master.vehicles.astype(np.intc), master.limits
        self.rows = master.side_rows
        self.bound, self.idle_cost = certificate.bound, certificate.best.min()
        # This marks the routes that the model rejects.
        self.infeasible = np.zeros(len(order), dtype=np.uint8)

        stop_duals = np.where(master.forced, math.inf, certificate.duals[: master.stops])
        by_dual, words = np.argsort(-stop_duals, kind="stable"), (master.stops + 63) // 64
        self.stop_duals = np.pad(stop_duals[by_dual], (0, 64 * words - master.stops))
        bits, rank = np.zeros((master.nodes, words), dtype=np.uint64), np.arange(master.stops)
        bits[by_dual, rank // 64] = np.uint64(1) << (rank % 64).astype(np.uint64)
        self.stops = np.zeros((len(order), words), dtype=np.uint64)
        self._prize, self.uses = np.zeros(len(order)), np.zeros((len(order), len(master.limits)))
        for nodes in self._routes.T:
            self.stops |= bits[nodes]
            self._prize += master.weights[nodes]
            self.uses += master.uses[:, self.kind, nodes].T
        self.weight = self._prize - master.net_costs(self.kind.astype(np.intp), self._routes)

    def correct(self, route: int, net_cost: float) -> None:
        """Enter a route's true cost beyond an idle vehicle, which is infinite if the model rejects it."""
        self.infeasible[route] = net_cost == math.inf
        self.weight[route] = min(self.weight[route], self._prize[route] - net_cost)

    def path(self, route: int) -> tuple[int, Route]:
        """Return the graph and the stops of a route."""
        nodes = self._routes[route]
        return int(self.kind[route]), tuple(nodes[nodes != nodes[-1]].tolist())


class Enumeration:
    """One attempt to close the gap.

    The work grows steeply with the gap. So it first rules out plans just below the bound, and then lowers its
    target while time lasts.
    """

    def __init__(
        self, search: Search, builder: PlanBuilder, master: Master, certificate: Certificate
    ) -> None:
        self._search, self._builder, self._master, self._certificate = search, builder, master, certificate

    def dual_bounds(self, pricers: list[Pricer], dual_bound: float, seconds: float) -> Iterator[float]:
        """Yield ever lower bounds on the weight of a better plan. Raises LimitReached if time runs out."""
        search, clock = self._search, self._search.clock
        deadline, end = clock.deadline(seconds), clock.spent + seconds
        labellers = [
            pricer.completion_bounds(
                self._master.prices(self._certificate.duals, kind), deadline, 1 / len(pricers)
            )
            for kind, pricer in enumerate(pricers)
        ]
        stops = self._master.stops
        most = min(math.ceil(PATHS_PER_SECOND * seconds), (stops + 2) << stops)
        step, last = FIRST_STEP * (dual_bound - search.cutoff), math.inf
        while dual_bound > search.cutoff:
            dual_bound, began = max(dual_bound - math.ceil(step), search.cutoff), clock.spent
            self._search_above(labellers, dual_bound, most, deadline)
            yield dual_bound
            took, left = clock.spent - began, end - clock.spent
            growth, last = max(took / last, 1.5), max(took, 1e-3)
            if took * growth**2 < left / 4:
                step *= 2
            elif took * growth > left:
                if step <= 1:
                    return
                step /= 2

    def _search_above(self, labellers: list[Labeller], level: float, most: int, deadline: Deadline) -> None:
        """Offer the search every plan that weighs more than `level`."""
        target, relations = level + self._search.objective.least_gain, self._master.graphs[0].relations
        min_profits = self._certificate.min_profits(target)
        listed = [
            labeller.enumerate(min_profit, most, deadline, relations)
            for labeller, min_profit in zip(labellers, min_profits, strict=True)
        ]
        problem = PackingProblem(self._master, self._certificate, listed)

        def offer(routes: list[int]) -> float:
            paths = [problem.path(route) for route in routes]
            for route, path in zip(routes, paths, strict=True):
                problem.correct(route, self._builder.net_cost(*path))
            is_better = problem.weight[routes].sum() >= self._search.target
            if is_better and (plan := self._builder.plan(paths)):
                self._search.offer(plan)
            return max(target, self._search.target)

        Packer(problem, target, offer, deadline).search()
