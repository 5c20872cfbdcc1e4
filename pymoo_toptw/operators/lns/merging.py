"""Joins the changes that several anneals have made to different regions of one plan."""

import numpy as np

from ...problem import Encoding, Genes


def merge_changes(encoding: Encoding, start: Genes, results: list[Genes]) -> list[Genes]:
    """Return the best result with the changes of the others, if any of those fit and improve it."""
    ranks = encoding.scores(np.array([start, *results])).ranks()
    better = sorted((k for k in range(len(results)) if ranks[k + 1] > ranks[0]), key=lambda k: ranks[k + 1])
    if len(better) < 2:
        return []
    old, first = encoding.split(start), better.pop()
    routes, rank, merged = encoding.split(results[first]), ranks[first + 1], []
    for k in reversed(better):
        for changes in _independent_changes(old, encoding.split(results[k])):
            trial = [changes.get(r, route) for r, route in enumerate(routes)]
            stops = [node for route in trial for node in route if encoding.arrays.is_customer[node]]
            if len(set(stops)) == len(stops):
                genes = encoding.join(trial)
                if (new_rank := encoding.rank(genes)) > rank:
                    routes, rank, merged = trial, new_rank, [genes]
    return merged


def _independent_changes(old: list[list[int]], new: list[list[int]]) -> list[dict[int, list[int]]]:
    """Group the changed routes, so that no stop has moved from one group to another."""
    groups: list[tuple[set[int], dict[int, list[int]]]] = []
    for r, (before, after) in enumerate(zip(old, new, strict=True)):
        if before != after:
            stops, changes = {*before, *after}, {r: after}
            for other in [group for group in groups if not stops.isdisjoint(group[0])]:
                groups.remove(other)
                stops, changes = stops | other[0], changes | other[1]
            groups.append((stops, changes))
    return [changes for _, changes in groups]
