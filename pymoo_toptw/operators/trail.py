"""The colony's pheromone."""

import numpy as np

from ..problem import Encoding


class Trail:
    """tau per arc. Only arcs of a best tour ever differ from tau0, so only their excess over it is stored.

    Rows below `size` are nodes. Row `size + k` is the depot copy that starts tour k.
    """

    def __init__(self, encoding: Encoding, tau0: float = 1.0) -> None:
        self.size, self.tau0 = len(encoding.arrays.travel), tau0
        most_tours = encoding.length + len(encoding.fleet)
        self.arcs = np.zeros(0, dtype=np.int64)  # row * size + target, sorted
        self.excess = np.zeros(0)
        self.target = np.zeros(0, dtype=np.intc)
        self.first_arc = np.zeros(self.size + most_tours + 2, dtype=np.intc)

    def tau(self, row: int, target: int) -> float:
        return self.tau0 + float(self.excess[self.arcs == row * self.size + target].sum())

    def deposit(self, tours: list[list[int]], profit: float, rho: float) -> None:
        """Equation (11): tau = (1 - rho) tau + rho profit, on the arcs of `tours`."""
        rows = [row for k, tour in enumerate(tours) for row in [self.size + k, *tour][:-1]]
        targets = [node for tour in tours for node in tour]
        arcs = np.array(rows, dtype=np.int64) * self.size + np.array(targets, dtype=np.int64)
        self._include(arcs)
        where = np.searchsorted(self.arcs, arcs)
        self.excess[where] += rho * (profit - self.tau0 - self.excess[where])

    def _include(self, arcs: np.ndarray) -> None:
        merged = np.union1d(self.arcs, arcs)
        if len(merged) > len(self.arcs):
            excess = np.zeros(len(merged))
            excess[np.searchsorted(merged, self.arcs)] = self.excess
            self.arcs, self.excess, self.target = merged, excess, (merged % self.size).astype(np.intc)
            self.first_arc[:] = np.searchsorted(merged, np.arange(len(self.first_arc)) * self.size)
