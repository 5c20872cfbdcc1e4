"""A crossover that exchanges whole routes."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from .._core.search.editor import Editor
from ..model import checks
from ..problem import Encoding, Genes, encoding_of
from ..problem.editor import Times
from .settings import Described

Routes = list[list[int]]


class RouteCrossover(Described, Crossover):
    """Two parents exchange some of their routes, as in the selective route exchange of Nagata and Kobayashi.

    Each route of one parent is paired with a route of the other: one on the same kind of vehicle, with which
    it has many stops in common. A random set of these pairs, neither none nor all, changes sides. A stop that
    a child would then visit twice stays on the route that it received. With one vehicle, the parents exchange
    the parts of their route that lie after a random time. No stop is inserted, so follow it with a local
    search.

    Args:
        prob: The share of matings that are crossed. The others yield copies of the parents.
    """

    def __init__(self, *, prob: float = 0.9) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=checks.number("prob", prob, most=1))

    def _do(self, problem: Any, X: Any, *args: Any, random_state: Any = None, **kwargs: Any) -> Any:
        encoding, rng = encoding_of(problem), np.random.default_rng(random_state)
        exchange = _exchange_routes if problem.m > 1 else _exchange_tails
        children = np.array([encoding.permutations(parents) for parents in X])
        for first, second in zip(*children, strict=True):
            for genes, routes in zip((first, second), exchange(encoding, first, second, rng), strict=True):
                genes[:] = _giant_tour(encoding, routes, genes)
        if np.asarray(X).dtype.kind == "f":
            return np.array([encoding.keys(each) for each in children])
        return children.astype(np.int64)


def _exchange_routes(
    encoding: Encoding, first: Genes, second: Genes, rng: np.random.Generator
) -> tuple[Routes, Routes]:
    ours, theirs = encoding.split(first), encoding.split(second)
    pairs = _similar_pairs(ours, theirs, encoding.fleet.kind, rng)
    # Exchanging equal routes would change nothing, and neither would exchanging all the others.
    pairs = [(a, b) for a, b in pairs if ours[a] != theirs[b]]
    chosen = [pairs[k] for k in rng.permutation(len(pairs))[: rng.integers(1, max(2, len(pairs)))]]
    return (
        _with_routes(ours, {a: theirs[b] for a, b in chosen}),
        _with_routes(theirs, {b: ours[a] for a, b in chosen}),
    )


def _similar_pairs(
    ours: Routes, theirs: Routes, kinds: list[int], rng: np.random.Generator
) -> list[tuple[int, int]]:
    """Pair the routes of two plans greedily by their common stops, within each kind of vehicle."""
    route_of = {stop: b for b, route in enumerate(theirs) for stop in route}
    common = rng.random((len(ours), len(theirs)))  # The fractions break ties.
    for a, route in enumerate(ours):
        common[a] += np.bincount(
            [route_of[stop] for stop in route if stop in route_of], minlength=len(theirs)
        )
    common[np.not_equal.outer(kinds, kinds)] = -1
    pairs = []
    for _ in ours:
        a, b = divmod(int(common.argmax()), len(theirs))
        common[a], common[:, b] = -1, -1
        pairs.append((a, b))
    return pairs


def _with_routes(routes: Routes, received: dict[int, list[int]]) -> Routes:
    """Replace some routes, and take their new stops off the others."""
    taken = set().union(*received.values())
    return [received.get(k, [stop for stop in route if stop not in taken]) for k, route in enumerate(routes)]


def _exchange_tails(
    encoding: Encoding, first: Genes, second: Genes, rng: np.random.Generator
) -> tuple[Routes, Routes]:
    editor, visits = Editor(encoding.compiled), []
    for genes in (first, second):
        editor.read(genes)
        visits.append(Times(*editor.times()))
    starts = np.concatenate([times.start for times in visits])
    cut = rng.choice(starts) if len(starts) else 0.0
    heads = [times.stops[times.start < cut].tolist() for times in visits]
    tails = [times.stops[times.start >= cut].tolist() for times in visits]
    return [list(dict.fromkeys(heads[0] + tails[1]))], [list(dict.fromkeys(heads[1] + tails[0]))]


def _giant_tour(encoding: Encoding, routes: Routes, parent: Genes) -> Genes:
    """The giant tour of some routes, with the unvisited stops in the order that they have in a parent."""
    genes, arrays = encoding.join(routes), encoding.arrays
    length = np.flatnonzero(~arrays.is_customer[genes] & (genes < arrays.first_reload))[len(routes) - 1] + 1
    genes[length:] = parent[np.isin(parent, genes[length:])]
    return genes
