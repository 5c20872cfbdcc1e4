"""Giant tours: permutations of the customers and the depot copies, and what they collect."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core.core import tours
from .._core.core.problem import Problem
from .._core.search import fill
from ..model import Fleet
from ..model.checks import Floats
from ..model.rules.costs import rounded
from .arrays import Arrays

Genes = NDArray[np.intc]
# The kernels' `Score` as a tuple in which higher is better: minus the missed required stops, the profit in
# ticks, and minus the tie-break, which is the travel unless working times are balanced.
Rank = tuple[int, int, float]
LOWEST_RANK: Rank = (-(2**31), 0, 0.0)


class Scores(NamedTuple):
    """What some giant tours decode to, with one row for each."""

    missed: NDArray[np.int64]  # The required stops left out, of those that some route could serve.
    levels: NDArray[np.int64]  # In ticks, the plan's profit, then the prize of each reserve tour asked for.
    travel: Floats
    visited: NDArray[np.bool_]
    fingerprint: NDArray[np.uint64]  # Equal for equal plans, whichever of two like vehicles drives a route.
    tie_break: Floats
    cost: Floats  # In ticks, but not rounded.

    def ranks(self) -> list[Rank]:
        columns = -self.missed, self.levels[:, 0], -self.tie_break
        return list(zip(*(column.tolist() for column in columns), strict=True))


class Encoding:
    """A problem as the kernels see it, and the check of vectors before they reach a kernel.

    The kernels trust their giant tours, so any vector from outside must pass `permutations` first. The object
    is immutable, and copies of a problem share it.
    """

    def __init__(self, fleet: Fleet, balance: bool = False) -> None:
        self.fleet, self.balance = fleet, balance
        self.arrays = Arrays(fleet, balance)
        self.compiled = Problem(self.arrays)
        self.length = self.compiled.n_genes
        self._all_ticks = _most_ticks(self.arrays)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Encoding":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Encoding, (self.fleet, self.balance)

    def permutations(self, X: Any) -> Genes:
        """Return a checked copy of a batch of vectors. Floats are read as random keys."""
        try:
            X = np.array(X.tolist() if getattr(X, "dtype", None) == np.dtype(object) else X)
        except ValueError:
            raise ValueError(
                f"X must hold vectors of length {self.length}, but their lengths differ"
            ) from None
        if X.ndim != 2 or X.shape[1] != self.length:
            raise ValueError(f"X must hold vectors of length {self.length}, but its shape is {X.shape}")
        if X.dtype.kind == "f":
            return _from_keys(X)
        if X.dtype.kind not in "iu":
            raise ValueError(f"X must hold whole numbers or random keys, not {X.dtype}")
        for row in np.flatnonzero(~_is_permutation(X))[:1]:
            raise ValueError(f"row {row} of X is no permutation of 0 to {self.length - 1}: {_fault(X[row])}")
        return np.ascontiguousarray(X, dtype=np.intc)

    def keys(self, genes: Genes) -> Floats:
        """Return random keys, within the problem's bounds, that decode to these giant tours."""
        return (np.argsort(genes, axis=1) + 0.5) * (max(1, self.length - 1) / self.length)

    def vectors(self, genes: Genes, keys: bool) -> NDArray[Any]:
        """Return `genes` in the form that an algorithm holds: random keys if `keys`, otherwise integers."""
        return self.keys(genes) if keys else genes.astype(np.int64)

    def scores(self, genes: Genes, depth: int = 0) -> Scores:
        """Decode checked giant tours in one compiled call, down to `depth` reserve tours."""
        scores = Scores(*tours.evaluate(self.compiled, genes, depth))
        return scores._replace(visited=scores.visited[:, : len(self.fleet.instance)].view(bool))

    def profits(self, scores: Scores) -> Floats:
        """The profit of each plan in the unit of the prizes, as `Plan.profit` has it."""
        prizes = self.fleet.instance.total_prizes(scores.visited)
        if not self.arrays.has_costs:
            return prizes
        return prizes - [rounded(cost) for cost in (scores.cost / self.arrays.ticks_per_unit).tolist()]

    def rank(self, genes: Genes) -> Rank:
        return self.scores(genes[None]).ranks()[0]

    def has_everything(self, rank: Rank) -> bool:
        """Whether a plan serves every required stop and earns all that any plan could, at no cost."""
        return rank[:2] == (0, self._all_ticks)

    def split(self, genes: Genes, *, reserve: bool = False) -> list[list[int]]:
        """The m routes of one giant tour, and on request its reserve tours after them."""
        return tours.split(self.compiled, genes, reserve)

    def join(self, routes: list[list[int]]) -> Genes:
        """The giant tour of m disjoint routes, with the other customers in reserve."""
        is_customer, first_reload = self.arrays.is_customer.tolist(), self.arrays.first_reload
        copies = (gene for gene in range(first_reload) if not is_customer[gene])
        reloads, head = iter(range(first_reload, self.length)), []
        for route in routes:
            genes = (node if is_customer[node] else next(reloads, None) for node in route)
            head += [*(gene for gene in genes if gene is not None), next(copies)]
        rest = np.ones(self.length, dtype=bool)
        rest[head] = False
        return np.concatenate([head, np.flatnonzero(rest)]).astype(np.intc)

    def filled(self, genes: Genes) -> Genes:
        """A copy in which no unvisited stop with a prize still fits and pays."""
        ticks, required = self.arrays.ticks, self.arrays.required.copy()
        required[self.arrays.relations.needed_by_groups] = True
        wanted = np.flatnonzero(~self.scores(genes[None]).visited[0] & (required | (ticks > 0))).astype(
            np.intc
        )
        wanted = wanted[np.lexsort([-ticks[wanted], ~required[wanted]])]
        genes = genes.copy()
        fill.fill(self.compiled, genes, wanted)
        return genes


def _most_ticks(arrays: Arrays) -> int:
    """Bound the prize of a plan. Groups that do not overlap give up their lowest prizes."""
    total, counted = int(arrays.ticks.sum()), np.zeros(len(arrays.ticks), dtype=bool)
    groups, quotas = arrays.relations.groups, arrays.relations.quotas
    for group, end in zip(groups, [*(each.first_quota for each in groups[1:]), len(quotas)], strict=False):
        if not counted[group.stops].any():
            most = int(quotas[group.first_quota : end, 1].sum())
            total -= int(np.sort(arrays.ticks[group.stops])[::-1][most:].sum())
            counted[group.stops] = True
    return total


def _is_permutation(X: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray((np.sort(X, axis=1) == np.arange(X.shape[1])).all(axis=1))


def _from_keys(X: NDArray[Any]) -> Genes:
    """Sort the genes by their keys. A permutation that was only cast to float stays itself."""
    for row, column in np.argwhere(~np.isfinite(X))[:1]:
        raise ValueError(f"X[{row}][{column}] is {X[row, column]}: random keys must be finite")
    genes = np.argsort(X, axis=1, kind="stable")
    cast = _is_permutation(X)
    genes[cast] = X[cast]
    return np.ascontiguousarray(genes, dtype=np.intc)


def _fault(row: NDArray[Any]) -> str:
    for gene in row[(row < 0) | (row >= len(row))][:1]:
        return f"{gene} is out of range"
    genes, counts = np.unique(row, return_counts=True)
    return f"{genes[counts.argmax()]} is repeated. Whole numbers need permutation operators"
