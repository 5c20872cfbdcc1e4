"""The integer program: the paper's model with one index per kind of vehicle, and flows in place of big M.

Each network has columns for its arcs, its nodes and its flows. The last column, `better`, is 1 for a plan
that replaces the best one known, and carries every right-hand side. So all zeros is a solution, worth 0,
and the objective is the gain over that plan: HiGHS starts with a cutoff, and always has a bound to report.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csr_matrix

from ..model.checks import Floats
from .network import SINK, SOURCE, SPAN, TICK, Indices, Mask, Network


class Quota(NamedTuple):
    """At least `least` of these stops are served."""

    stops: Mask
    least: int


class Resource(NamedTuple):
    """Time or load. Per arc, its level at the tail is from `low` to `high`, and rises by `step`."""

    low: Floats
    high: Floats
    step: Floats
    limit: float


class Program(NamedTuple):
    """Maximise `gain @ x` with `equal @ x == 0`, `at_most @ x <= 0` and `0 <= x <= upper`."""

    gain: Floats
    equal: csr_matrix
    at_most: csr_matrix
    upper: Floats
    whole: Mask
    columns: list[slice]  # per network, those of its arcs and nodes


def build_program(
    networks: Sequence[Network], weights: Floats, best: int, quotas: Sequence[Quota], *, flows: bool
) -> Program:
    """Seek stops whose `weights` sum to more than `best`. Without `flows`, time and load count in total."""
    blocks = [_Block(network, flows) for network in networks]
    visits = sparse.hstack([block.visits(len(weights)) for block in blocks], format="csr")
    shared = [visits, *(-csr_matrix(quota.stops, dtype=float) @ visits for quota in quotas)]
    own, own_limits = zip(*(block.inequalities() for block in blocks), strict=True)
    rows = sparse.vstack([sparse.block_diag(own), *shared])
    limits = np.concatenate([*own_limits, np.ones(len(weights)), [-quota.least for quota in quotas]])
    equal = sparse.block_diag([block.degrees() for block in blocks])
    starts = np.cumsum([0, *(len(block.upper) for block in blocks)])
    return Program(
        gain=np.r_[visits.T @ weights, -best],
        equal=sparse.hstack([equal, csr_matrix((equal.shape[0], 1))], format="csr"),
        at_most=sparse.hstack([rows, csr_matrix(-limits[:, None])], format="csr"),
        upper=np.concatenate([*(block.upper for block in blocks), [1]]),
        whole=np.concatenate([*(block.whole for block in blocks), [True]]),
        columns=[slice(at, at + len(network.keys)) for at, network in zip(starts, networks, strict=False)],
    )


def _resources(network: Network) -> list[Resource]:
    time = Resource(network.arrival - network.time, network.departure, network.time, network.late[SINK])
    if not network.load.any():
        return [time]
    capacity, taken = SPAN + TICK, network.load[network.head]
    room = np.where(network.tail == SOURCE, 0, capacity - taken)
    return [time, Resource(network.load[network.tail], room, taken, capacity)]


class _Block:
    """The rows and columns of one network."""

    def __init__(self, network: Network, flows: bool) -> None:
        self.network, self.resources = network, _resources(network)
        self.flows = self.resources if flows else []
        arcs, nodes = len(network.tail), len(network)
        uses = np.ones(arcs + nodes)
        uses[[arcs + SOURCE, arcs + SINK]] = len(network.vehicles)
        self.upper = np.concatenate([uses, *(flow.high - flow.low for flow in self.flows)])
        self.whole = np.arange(len(self.upper)) < arcs + nodes
        # Each of these picks columns, so that rows read as the sums that they are.
        pick = sparse.identity(len(self.upper), format="csr")
        self.arc, self.node, self.surplus = pick[:arcs], pick[arcs : arcs + nodes], pick[arcs + nodes :]
        self.leaving, self.entering = _incidence(network.tail, nodes), _incidence(network.head, nodes)

    def visits(self, stops: int) -> csr_matrix:
        """Per stop of the instance, how often it is served."""
        return _incidence(self.network.stop[2:], stops) @ self.node[2:]

    def degrees(self) -> csr_matrix:
        """A node in use is entered and left once, and the depots once a route."""
        nodes = np.arange(len(self.network))
        left, entered = self.leaving @ self.arc - self.node, self.entering @ self.arc - self.node
        return sparse.vstack([left[nodes != SINK], entered[nodes != SOURCE]])

    def inequalities(self) -> tuple[csr_matrix, Floats]:
        """The rows, and what each is at most."""
        rows = [self._total(resource) for resource in self.resources]
        rows += [self._flow(k, flow) for k, flow in enumerate(self.flows)]
        free = sum(row.shape[0] for row in rows)
        cuts = self.network.cuts
        limits = np.r_[np.zeros(free), len(self.network.vehicles), [cut.limit for cut in cuts]]
        return sparse.vstack([*rows, self.node[SOURCE], cut_matrix(self.network, len(self.upper))]), limits

    def _total(self, resource: Resource) -> csr_matrix:
        """The routes use no more than they have between them."""
        used = resource.step + np.where(self.network.tail == SOURCE, resource.low, 0)
        return csr_matrix(used[None]) @ self.arc - resource.limit * self.node[SOURCE]

    def _flow(self, k: int, flow: Resource) -> csr_matrix:
        """An arc's level is `low` plus a surplus, or 0 if it is unused. It never falls at a customer."""
        arcs = len(flow.low)
        surplus = self.surplus[k * arcs : (k + 1) * arcs]
        level = _scaled(self.arc, flow.low) + surplus
        fall = self.entering @ (level + _scaled(self.arc, flow.step)) - self.leaving @ level
        return sparse.vstack([fall[2:], surplus - _scaled(self.arc, flow.high - flow.low)])


def cut_matrix(network: Network, width: int) -> csr_matrix:
    """A row per cut, whose first columns are the network's arcs and nodes."""
    cuts = network.cuts
    if not cuts:
        return csr_matrix((0, width))
    column = np.full(network.keys[-1] + 1, -1)
    column[network.keys] = np.arange(len(network.keys))
    columns = column[np.concatenate([cut.keys for cut in cuts])]
    rows = np.repeat(np.arange(len(cuts)), [len(cut.keys) for cut in cuts])
    weights, kept = np.concatenate([cut.weights for cut in cuts]), columns >= 0
    return csr_matrix((weights[kept], (rows[kept], columns[kept])), shape=(len(cuts), width))


def _incidence(rows: Indices, height: int) -> csr_matrix:
    return csr_matrix((np.ones(len(rows)), (rows, np.arange(len(rows)))), shape=(height, len(rows)))


def _scaled(matrix: csr_matrix, factors: Floats) -> csr_matrix:
    """`matrix` has one entry in each row."""
    return csr_matrix((factors, matrix.indices, matrix.indptr), shape=matrix.shape)
