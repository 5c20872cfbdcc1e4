"""A guess at the master's duals, from which column generation starts."""

import math

import numpy as np

from ..model.checks import Floats
from .graph import START
from .relaxation import Relaxation


def first_duals(relaxation: Relaxation, costs: Floats, weight: float, visits: int) -> Floats:
    """Guess the duals from a knapsack that is filled up to the incumbent's `weight`.

    A stop's dual is its weight, less its cost and what the last stop that fits would earn in the same time.
    With costs, a plan's weight says little about its stops, so the knapsack takes as many as it `visits`.
    """
    weights, size = np.maximum(relaxation.weights - costs, 0)[:START], _typical_times(relaxation)
    order = np.argsort(-weights / size)
    if relations := relaxation.graphs[0].relations:
        order = order[np.sort(np.unique(relations.cluster[order], return_index=True)[1])]
    has_costs = any(graph.costs for graph in relaxation.graphs)
    count = visits if has_costs else int(np.searchsorted(np.cumsum(weights[order]), weight))
    last = order[min(count, len(order) - 1)]
    return _shifted_to_groups(relaxation, np.maximum(weights - size * weights[last] / size[last], 0))


def typical_costs(relaxation: Relaxation) -> Floats:
    """Return, per node, the least price of an arc into it from a stop, or 0 if it has no such arc."""
    costs = np.full(len(relaxation.weights), math.inf)
    for graph in relaxation.graphs:
        inner = (graph.tail != graph.start) & (graph.head != graph.end)
        if graph.costs:
            np.minimum.at(costs, graph.head[inner], graph.least_prices[inner])
        else:
            costs[:START][graph.served] = 0
    return np.where(costs < math.inf, costs, 0)


def _typical_times(relaxation: Relaxation) -> Floats:
    """Return, per stop, its service and the mean of its shortest legs, as a share of the longest of these."""
    size = np.full(len(relaxation.weights), math.inf)
    for graph in relaxation.graphs:
        near = graph.cheapest(2) & (graph.tail != graph.start) & (graph.head != graph.end)
        ends = np.r_[graph.head[near], graph.tail[near]]
        legs = np.bincount(ends, np.tile(graph.leg[near], 2), len(size))
        size = np.minimum(size, legs / np.bincount(ends, None, len(size)).clip(1) + graph.service)
    return size[:START] / (size.max() or 1) + 1e-9


def _shifted_to_groups(relaxation: Relaxation, stop_duals: Floats) -> Floats:
    """Return all duals. The row of a cluster that a plan visits at most once takes over from its stops."""
    rows, relations = relaxation.rows, relaxation.graphs[0].relations
    row_duals = np.zeros(len(rows))
    for row in np.flatnonzero(np.isclose(rows.limits, 1)):
        members = (rows.uses[row, :, :START] == 1).all(axis=0)
        if relations and len(set(relations.cluster[:START][members])) == 1:
            row_duals[row], stop_duals[members] = stop_duals[members].mean(), 0
    return np.r_[stop_duals, row_duals]
