"""Best-first branch and bound over stops and arcs, for either model."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np

from ..model.checks import Floats, Mask
from .graph import START, Graph, all_arcs
from .plan_builder import Flows, PlanBuilder, follow
from .search import Search

# Waiting branches store at most this many arcs. Further branches start from the root's graphs.
MAX_ARCS = 3_000_000
WHOLE = 1e-4  # A flow that is this near to 0 or 1 counts as whole.
ROUNDS, PROGRESS = 4, 0.03  # Cutting has stalled when so many rounds close less than this share of the gap.


@dataclass
class Subproblem:
    """The plans on these graphs that serve the `forced` stops.

    A model may drop arcs that no plan better than the incumbent uses. No such plan of this subproblem weighs
    more than `dual_bound`.
    """

    graphs: list[Graph]
    forced: Mask
    dual_bound: float

    @property
    def is_empty(self) -> bool:
        served = np.any([graph.served for graph in self.graphs], axis=0)
        return bool(not served.any() or (self.forced & ~served).any())


class Model(Protocol):
    method: str  # This names its bounds once it has branched.

    def tighten(self, subproblem: Subproblem) -> Iterator[tuple[float, str]]:
        """Yield bounds on the subproblem, each with its method, until branching would pay more."""

    def flows(self) -> Flows:
        """Return the arcs that the last linear solution uses."""


def has_stalled(gaps: list[float]) -> bool:
    return len(gaps) > ROUNDS and gaps[-1] > (1 - PROGRESS) * gaps[-1 - ROUNDS]


class StopChoice(NamedTuple):
    stop: int
    taken: bool

    def apply(self, subproblem: Subproblem) -> None:
        if self.taken:
            subproblem.forced[self.stop] = True
        else:
            subproblem.graphs = [
                graph.among(np.arange(len(subproblem.forced)) != self.stop) for graph in subproblem.graphs
            ]


class ArcChoice(NamedTuple):
    kind: int
    tail: int
    head: int
    taken: bool

    def apply(self, subproblem: Subproblem) -> None:
        ends = [stop for stop in (self.tail, self.head) if stop < len(subproblem.forced)]
        subproblem.forced[ends] |= self.taken
        subproblem.graphs = [
            graph.keep(self._kept_arcs(kind, graph)) for kind, graph in enumerate(subproblem.graphs)
        ]

    def _kept_arcs(self, kind: int, graph: Graph) -> Mask:
        leaves, enters = graph.tail == self.tail, graph.head == self.head
        itself = leaves & enters & (kind == self.kind)
        if not self.taken:
            return ~itself
        return itself | ~((leaves & (self.tail != graph.start)) | (enters & (self.head != graph.end)))


Choice = StopChoice | ArcChoice


@dataclass(order=True)
class Branch:
    # The rank is (-dual_bound, -the parent's last bound), and the least rank is explored first.
    rank: tuple[float, float]
    graphs: list[Graph] = field(compare=False)
    choices: tuple[Choice, ...] = field(compare=False)

    @property
    def dual_bound(self) -> float:
        return -self.rank[0]

    def subproblem(self) -> Subproblem:
        subproblem = Subproblem(
            self.graphs, np.zeros(len(self.graphs[0]) + START, dtype=bool), self.dual_bound
        )
        for choice in self.choices:
            choice.apply(subproblem)
        return subproblem


def explore(search: Search, model: Model, builder: PlanBuilder, root: Subproblem, weights: Floats) -> None:
    """Lower the search's bound until it meets the incumbent. The model raises TimeoutError at the limit."""
    waiting, stored = [Branch((-root.dual_bound, 0), root.graphs, ())], 0
    while waiting and not search.proven:
        branch = heapq.heappop(waiting)
        stored -= _size(branch.graphs, root)
        subproblem, others = branch.subproblem(), waiting[0].dual_bound if waiting else -math.inf
        bound = _bound(search, model, subproblem, others, model.method if branch.choices else None)
        if bound is None:
            search.improve_bound(others, model.method)
        elif (choice := _choice(model.flows(), subproblem, branch.choices, weights)) is None:
            _offer_the_only_plan(search, builder, subproblem)
            search.improve_bound(others, model.method)
        else:
            graphs = [replace(graph) for graph in subproblem.graphs] if stored < MAX_ARCS else root.graphs
            stored += 2 * _size(graphs, root)
            for taken in (True, False):
                choices = (*branch.choices, choice._replace(taken=taken))
                heapq.heappush(waiting, Branch((-subproblem.dual_bound, -bound), graphs, choices))


def _size(graphs: list[Graph], root: Subproblem) -> int:
    return 0 if graphs is root.graphs else sum(len(graph.tail) for graph in graphs)


def _bound(
    search: Search, model: Model, subproblem: Subproblem, others: float, method: str | None
) -> float | None:
    """Return the model's lowest bound on a subproblem, or None if that has no better plan."""
    if subproblem.is_empty:
        return None
    lowest = math.inf
    for bound, own_method in model.tighten(subproblem):
        lowest, subproblem.dual_bound = (
            min(lowest, bound),
            min(subproblem.dual_bound, search.objective.round_down(bound)),
        )
        search.improve_bound(max(subproblem.dual_bound, others), method or own_method)
        if subproblem.dual_bound <= search.cutoff or subproblem.is_empty or search.proven:
            return None
    return lowest


def _choice(flows: Flows, subproblem: Subproblem, made: tuple[Choice, ...], weights: Floats) -> Choice | None:
    """Choose what to branch on: a fractional stop, or else a fractional arc, or else any undecided arc."""
    served = np.bincount(flows.head, flows.amount, len(weights))[:START]
    fractionality = np.minimum(served, 1 - served) * ~subproblem.forced
    fractionality *= np.any([graph.served for graph in subproblem.graphs], axis=0)
    if fractionality.max() > WHOLE:
        return StopChoice(
            int(np.argmax(fractionality * (fractionality > WHOLE) * (weights[:START] + 1))), True
        )
    for kind, tail, head in _arcs(flows, subproblem):
        if (choice := ArcChoice(kind, tail, head, True)) not in made:
            return choice
    return None


def _arcs(flows: Flows, subproblem: Subproblem) -> Iterator[tuple[int, int, int]]:
    order = np.argsort(np.abs(flows.amount - 0.5), kind="stable")
    for kind, tail, head in zip(*(ends[order].tolist() for ends in flows[:3]), strict=True):
        if subproblem.graphs[kind].has_arc[tail, head]:
            yield kind, tail, head
    yield from zip(*(ends.tolist() for ends in all_arcs(subproblem.graphs)), strict=True)


def _offer_the_only_plan(search: Search, builder: PlanBuilder, subproblem: Subproblem) -> None:
    """Offer the plan of a subproblem in which branching has fixed every remaining arc."""
    graphs = subproblem.graphs
    kind, tail, head = all_arcs(graphs)
    paths = follow(
        Flows(kind, tail, head, np.ones(len(kind))), [len(g.vehicles) for g in graphs], len(graphs[0])
    )
    if plan := builder.plan(paths, reorder=False):
        search.offer(plan)
