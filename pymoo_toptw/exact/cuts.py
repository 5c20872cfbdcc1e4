"""Inequalities that every feasible route keeps, and a given solution of the program breaks."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ..model.checks import Floats
from .network import SINK, SOURCE, Cut, Indices, Mask, Network

VIOLATION = 0.02  # a cut that is broken by less does not pay for its row
UNIT = 10**5  # SciPy's flows are 32-bit integers


def violated_cuts(network: Network, use: Floats, node: int) -> Iterator[Cut]:
    """Cuts around one node. `use` holds the values of the arcs and then the nodes."""
    if use[len(network.tail) + node] <= VIOLATION:
        return
    before, after = network.before(node), network.after(node)
    yield from _reachability(network, use, node, SOURCE, before)
    yield from _reachability(network, use, node, SINK, after)
    if len(network.vehicles) == 1:
        for ends in (network.tail, network.head):
            yield from _conflict(network, use, node, ends, ~(before | after))


def subtour_cut(network: Network, cycle: Sequence[int]) -> Cut:
    """Forbid these nodes to be served on a cycle of their own."""
    inside = np.isin(np.arange(len(network)), cycle)
    return _entry_cut(network, cycle[0], inside, inside[network.head], ~inside[network.tail])


def path_cut(network: Network, path: Sequence[int]) -> Cut:
    """Forbid these nodes to be served in a row."""
    keys = np.array(path[:-1]) * len(network) + path[1:]
    return Cut(keys, np.ones(len(keys)), len(keys) - 1)


def _reachability(network: Network, use: Floats, node: int, depot: int, allowed: Mask) -> Iterator[Cut]:
    """A node that is served is joined to each depot by arcs that leave time for it: find a minimum cut."""
    near, far = (network.head, network.tail) if depot == SOURCE else (network.tail, network.head)
    units = (use[: len(near)] * UNIT).astype(np.int32)
    arcs = allowed & (units > 0)
    graph = csr_matrix((units[arcs], (near[arcs], far[arcs])), shape=(len(network), len(network)))
    result = maximum_flow(graph, node, depot)
    if result.flow_value / UNIT < use[len(near) + node] - VIOLATION:
        inside = np.zeros(len(network), dtype=bool)
        inside[breadth_first_order(graph > result.flow, node, return_predecessors=False)] = True
        yield _entry_cut(network, node, inside, inside[near], allowed & ~inside[far])


def _entry_cut(network: Network, node: int, inside: Mask, touching: Mask, crossing: Mask) -> Cut:
    """If `node` is served, one of the arcs that touch the nodes `inside` is a `crossing` one."""
    nodes = np.zeros(len(network))
    nodes[node] = 1
    entries, others = touching & crossing, touching & ~crossing
    if entries.sum() <= others.sum():
        return _cut(network, -1.0 * entries, nodes)
    # The same inequality with fewer terms: entries and others add up to the use of the nodes inside.
    return _cut(network, 1.0 * others, nodes - inside)


def _conflict(network: Network, use: Floats, node: int, ends: Indices, barred: Mask) -> Iterator[Cut]:
    """A lone route serves `node` or takes one of another node's arcs that leave no time for it, not both."""
    conflict = np.bincount(ends[barred], use[: len(ends)][barred], len(network))
    conflict[node] = 0
    other = conflict.argmax()
    if conflict[other] + use[len(ends) + node] > use[len(ends) + SOURCE] + VIOLATION:
        nodes = np.zeros(len(network))
        nodes[[node, SOURCE]] = 1, -1
        yield _cut(network, 1.0 * (barred & (ends == other)), nodes)


def _cut(network: Network, arcs: ArrayLike, nodes: ArrayLike) -> Cut:
    weights = np.r_[arcs, nodes]
    return Cut(network.keys[weights != 0], weights[weights != 0])
