"""Bounds from whole routes: column generation, arc fixing, route enumeration and cuts."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from .._core.core.deadline import Deadline
from .._core.exact.labelling import MAX_CUTS, Cycling, LimitReached
from ..model import Plan
from .generation import Certificate, Generation
from .graph import Graph, predecessors
from .master import Master
from .memory import Memory
from .packing import Enumeration
from .plan_builder import Flows, PlanBuilder
from .pricing import Pricer
from .relaxation import Relaxation
from .search import Search
from .subset_rows import Cuts, violated_cuts
from .tree import Subproblem, has_stalled

COLUMNS, ENUMERATION, BRANCHING = "column generation", "route enumeration", "branch and price"

NEIGHBOURS = 6  # Each stop's ng-neighbourhood starts with this many others.
ARCS = 40  # Heuristic pricing uses this many arcs into and out of each stop.
FIXING_SHARE, ENUMERATION_SHARE = 0.2, 0.3  # Arc fixing and enumeration get these shares of the time.
GRACE = 0.2  # Each gets this many seconds on top of its share.
NEAR = 0.25  # The master is strengthened once it is within this share of the gap from its optimum.
# With loads, exact pricing is tried only if there is time left for so many heuristic steps.
STEPS_FOR_EXACT_PRICING = 100
SLOW = 0.05  # Pricing is not made harder once a pass takes this share of the time limit.


class RouteModel:
    """The route formulation. Its routes, cuts and memory are valid in every subproblem, so all share them."""

    method = BRANCHING

    def __init__(
        self, search: Search, relaxation: Relaxation, builder: PlanBuilder, seeds: list[Plan]
    ) -> None:
        self._search, self._clock, self._builder = search, search.clock, builder
        self._master = Master(relaxation, search.clock)
        visits = sum(len(path) for _, path in builder.paths(search.plan))
        self._generation = Generation(self._master, relaxation, search.cutoff, visits)
        self._roots, self._neighbours, self._may_grow = relaxation.graphs, NEIGHBOURS, True
        self._memory = Memory.of_neighbours(self._roots, NEIGHBOURS)
        # This marks the arcs of the routes that exact pricing has found.
        self._useful = np.zeros((self._master.nodes,) * 2, dtype=bool)
        self._sparse_pricers: list[Pricer] = []
        # These are the times of the last exact pass and of a heuristic step.
        self._pass_seconds = self._step_seconds = 0.0
        self._add_routes(seeds)

    def tighten(self, subproblem: Subproblem) -> Iterator[tuple[float, str]]:
        """Yield bounds with the names of their methods. Pricing is simplified if it runs out of room."""
        self._subproblem, self._gaps, self._gap_at_fixing = subproblem, list[float](), math.inf
        self._generation.recentre()
        while True:
            try:
                yield from self._rounds()
                return
            except Cycling as cycling:
                self._memory = self._memory.grown(cycling.args) or self._simplify()
            except LimitReached:
                if self._clock.left <= 0:
                    raise TimeoutError from None
                self._memory = self._simplify()

    def flows(self) -> Flows:
        """Return the arcs that the master's last solution uses."""
        solution, nodes = self._generation.solution, self._master.nodes
        tails, shape = predecessors(solution.routes, nodes), (len(self._roots), nodes, nodes)
        rows, places = np.nonzero(tails != self._roots[0].end)
        arcs = solution.kinds[rows], tails[rows, places], solution.routes[rows, places]
        keys, which = np.unique(np.ravel_multi_index(arcs, shape), return_inverse=True)
        kind, tail, head = np.unravel_index(keys, shape)
        return Flows(kind, tail, head, np.bincount(which, solution.shares[rows]).astype(float))

    def _rounds(self) -> Iterator[tuple[float, str]]:
        search, generation = self._search, self._generation
        while True:
            self._converge()
            if self._loads_are_too_slow():
                yield self._quick_bound(), COLUMNS
                if self._worth_more_steps():
                    continue
            certificate = self._certify()
            yield certificate.bound, COLUMNS
            settled = generation.is_settled(search.target)
            near = settled or self._is_near()
            self._add_routes(search.run_heuristic(self._builder.rounded(self.flows())))
            self._fix_arcs(certificate)
            yield certificate.bound, COLUMNS  # A better plan or fewer arcs may have ended the search.
            if near:
                yield from self._enumerate(certificate)
                if not self._strengthen() and settled:
                    return

    def _converge(self) -> None:
        """Price heuristically until convergence or an exact pass is due. Near the end, forbid cycles."""
        clock, generation, target = self._clock, self._generation, self._search.target
        seconds = (
            max(6 * self._pass_seconds, 0.3 * clock.spent, GRACE)
            if self._pass_seconds
            else min(0.15 * clock.left, 2)
        )
        due = clock.spent + min(seconds, clock.left - 2 * self._pass_seconds)
        self._restart()
        while self._worth_more_steps():
            generation.step(self._sparse_pricers, target, self._deadline())
            if clock.spent > due:
                return
            if self._is_near() and (memory := self._grown_memory()):
                self._memory = memory
                self._restart()

    def _restart(self) -> None:
        graphs = self._subproblem.graphs
        self._master.restrict(graphs, self._memory, self._subproblem.forced)
        self._sparse_pricers = self._pricers(
            [g.keep(g.cheapest(ARCS) | self._useful[g.tail, g.head]) for g in graphs]
        )
        began = self._clock.spent
        self._generation.restart(self._sparse_pricers, self._deadline())
        self._step_seconds = self._clock.spent - began

    def _worth_more_steps(self) -> bool:
        target = self._search.target
        return not self._generation.is_settled(target) and self._generation.estimate >= target

    def _is_near(self) -> bool:
        estimate = self._generation.estimate
        return estimate - self._generation.value < NEAR * (estimate - self._search.cutoff)

    def _loads_are_too_slow(self) -> bool:
        return STEPS_FOR_EXACT_PRICING * self._step_seconds > self._clock.left and any(
            g.load.any() or g.counts_waits for g in self._subproblem.graphs
        )

    def _quick_bound(self) -> float:
        began = self._clock.spent
        bound = self._generation.quick_bound(self._pricers(self._subproblem.graphs), self._deadline())
        self._pass_seconds = max(self._clock.spent - began, 1e-6)
        return bound

    def _certify(self) -> Certificate:
        began = self._clock.spent
        certificate, routes = self._generation.certify(
            self._pricers(self._subproblem.graphs), self._deadline()
        )
        for route in routes:
            self._useful[route[:-1], route[1:]] = True
        self._pass_seconds = max(self._clock.spent - began, 1e-6)
        return certificate

    def _fix_arcs(self, certificate: Certificate) -> None:
        """Drop the arcs that no better plan uses, whenever the gap has shrunk by a fifth."""
        target, clock, master = self._search.target, self._clock, self._master
        gap, seconds = certificate.bound - target, clock.allowance("fixing", FIXING_SHARE, GRACE)
        if not 0 <= gap < 0.8 * self._gap_at_fixing or seconds < 5 * self._pass_seconds:
            return
        self._gap_at_fixing = gap
        deadline, min_profits = clock.deadline(2 * seconds), certificate.min_profits(target)
        with clock.timed("fixing"), suppress(LimitReached):
            self._subproblem.graphs = [
                pricer.without_useless_arcs(
                    master.prices(certificate.duals, kind), min_profits[kind], deadline
                )
                for kind, pricer in enumerate(self._pricers(self._subproblem.graphs))
            ]

    def _enumerate(self, certificate: Certificate) -> Iterator[tuple[float, str]]:
        """Try route enumeration. It gets less time while cycles are in use, since they weaken its pruning."""
        clock, share = self._clock, ENUMERATION_SHARE / 4 if self._grown_memory() else ENUMERATION_SHARE
        seconds = clock.allowance("enumeration", share, GRACE)
        if seconds < max(6 * self._pass_seconds, share * clock.spent / 2):
            return
        enumeration = Enumeration(self._search, self._builder, self._master, certificate)
        with clock.timed("enumeration"), suppress(LimitReached):
            for dual_bound in enumeration.dual_bounds(
                self._pricers(self._subproblem.graphs), self._subproblem.dual_bound, seconds
            ):
                yield dual_bound, ENUMERATION

    def _strengthen(self) -> bool:
        """Forbid the cycles of the master's solution, or else add cuts. Return False if neither would pay."""
        master, solution = self._master, self._generation.solution
        if not self._can_afford_harder_pricing():
            return False
        if memory := self._grown_memory():
            self._memory = memory
            return True
        self._gaps.append(self._generation.value - self._search.cutoff)
        if has_stalled(self._gaps):
            return False
        kept = self._generation.binding_cuts()
        new = violated_cuts(
            solution.routes, solution.shares, master.nodes, MAX_CUTS - kept.sum(), self._clock
        )
        if new.size:
            self._generation.renew_cuts(kept, new)
        return bool(new.size)

    def _can_afford_harder_pricing(self) -> bool:
        return self._may_grow and self._pass_seconds <= SLOW * self._clock.limit

    def _grown_memory(self) -> Memory | None:
        routes = (route[route < self._master.stops].tolist() for route in self._generation.solution.routes)
        return self._memory.grown(routes) if self._can_afford_harder_pricing() else None

    def _simplify(self) -> Memory:
        """Drop the cuts, or else halve the neighbourhoods, to make labelling cheaper. Return the memory."""
        self._may_grow, cuts = False, self._master.cuts
        if cuts.size:
            self._generation.renew_cuts(np.zeros(cuts.size, dtype=bool), Cuts.none(self._master.nodes))
            return self._memory
        if not self._neighbours:
            raise LimitReached
        self._neighbours //= 2
        return Memory.of_neighbours(self._roots, self._neighbours)

    def _add_routes(self, plans: list[Plan]) -> None:
        self._master.add([path for plan in plans for path in self._builder.paths(plan)])

    def _pricers(self, graphs: list[Graph]) -> list[Pricer]:
        halfways = [pricer.halfway for pricer in self._sparse_pricers] or [0.5] * len(graphs)
        return [Pricer(graph, self._memory, halfway) for graph, halfway in zip(graphs, halfways, strict=True)]

    def _deadline(self) -> Deadline:
        """Return the deadline of a pass. Until there is a bound, it leaves time to try a simpler pass."""
        return self._clock.deadline(self._clock.left / (1 if self._pass_seconds else 3))
