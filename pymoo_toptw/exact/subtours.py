"""Separate subtour cuts: find sets of stops that are served more than they are connected to the start.

A route visits at most one stop of a cluster. So a set must be entered as often as its stops of any one
cluster are served together.
"""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from ..model.checks import Floats, Mask
from .clock import Clock
from .graph import END, START, Indices
from .plan_builder import Flows

VIOLATION = 0.02  # A cut that is violated by less than this is not worth a row.
UNIT = 10**5  # Flows are scaled by this, since SciPy's maximum flow needs 32-bit integers.


def subtours(flows: Flows, cluster: Indices, clock: Clock) -> list[tuple[Mask, int]]:
    """Return each violated set as a mask over the nodes, with its most served cluster."""
    nodes = len(cluster)
    served = np.bincount(flows.head, flows.amount, nodes).astype(float)
    served[START:] = 0
    graph = csr_matrix(((flows.amount * UNIT).astype(np.int32), (flows.tail, flows.head)), (nodes, nodes))
    graph.eliminate_zeros()
    found = _disconnected(graph, served) + _pairs(flows, graph, served)
    if (cluster != np.arange(nodes)).any():
        found += _cluster_cuts(graph, served, cluster, clock)
        found = found or _minimum_cuts(graph, served, clock)
        found = list({(s := _widened(own, flows, served, cluster)).tobytes(): s for own in found}.values())
    else:
        found = found or _minimum_cuts(graph, served, clock)
    return [(inside, int(np.argmax(np.bincount(cluster, served * inside)))) for inside in found]


def _widened(inside: Mask, flows: Flows, served: Floats, cluster: Indices) -> Mask:
    """Add the other stops of a set's clusters, lest the next solution just move the subtour onto them.

    If the set would then no longer be violated, only those that are not served are added.
    """
    whole = np.isin(cluster, cluster[inside])
    entering = flows.amount @ (whole[flows.head] & ~whole[flows.tail])
    is_violated = entering < np.bincount(cluster, served * whole).max() - VIOLATION
    return whole if is_violated else inside | (whole & (served == 0))


def _disconnected(graph: csr_matrix, served: Floats) -> list[Mask]:
    part = connected_components(graph, directed=False)[1]
    return [part == other for other in set(part[served > VIOLATION].tolist()) - {part[START]}]


def _pairs(flows: Flows, graph: csr_matrix, served: Floats) -> list[Mask]:
    tail, head = flows.tail, flows.head
    both_ways = np.asarray((graph + graph.T)[tail, head]).ravel() / UNIT
    broken = (tail < head) & (head < len(served) + START)
    broken &= both_ways > np.minimum(served[tail], served[head]) + VIOLATION
    return [
        np.isin(np.arange(len(served)), pair) for pair in set(zip(tail[broken], head[broken], strict=True))
    ]


def _cluster_cuts(graph: csr_matrix, served: Floats, cluster: Indices, clock: Clock) -> list[Mask]:
    """Find sets by maximum flows to the clusters that have several stops in use.

    The end of the routes stands in as the cluster's own node, which each of its stops feeds with its share.
    """
    nodes, used, found = len(served), served > 1 / UNIT, []
    start, sink, arcs = nodes + START, nodes + END, graph.tocoo()
    inner = arcs.col != sink
    for first in np.flatnonzero(np.bincount(cluster[used]) > 1).tolist() if used.any() else ():
        if clock.left > 0:
            members = np.flatnonzero(used & (cluster == first))
            ends = np.r_[arcs.col[inner], np.full(len(members), sink)], np.r_[arcs.row[inner], members]
            amounts = np.r_[arcs.data[inner], served[members] * UNIT].astype(np.int32)
            back = csr_matrix((amounts, ends), graph.shape)
            if (inside := _violated_set(back, sink, start, served[members].sum())) is not None:
                inside[sink] = False
                found.append(inside)
    return found


def _minimum_cuts(graph: csr_matrix, served: Floats, clock: Clock) -> list[Mask]:
    """Find sets by maximum flows. A stop with one incoming arc is skipped, as its predecessor covers it."""
    back, start, found = graph.T.tocsr(), len(served) + START, []
    open_ = (served > VIOLATION) & (np.diff(back.indptr) > 1)
    for stop in np.argsort(-served, kind="stable").tolist():
        is_due = open_[stop] and clock.left > 0
        if is_due and (inside := _violated_set(back, stop, start, served[stop])) is not None:
            found.append(inside)
            open_ &= ~inside
    return found


def _violated_set(back: csr_matrix, node: int, start: int, needed: float) -> Mask | None:
    """Return the node's side of a minimum cut in the reversed flows, or None if enough flow reaches it."""
    result = maximum_flow(back, node, start)
    if result.flow_value / UNIT >= needed - VIOLATION:
        return None
    inside = np.zeros(back.shape[0], dtype=bool)
    inside[breadth_first_order(back > result.flow, node, return_predecessors=False)] = True
    return inside
