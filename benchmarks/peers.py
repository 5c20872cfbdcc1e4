"""PyVRP, OR-Tools and VROOM as pymoo algorithms of one generation, each on one core.

The time limit is for the search: the import and the building of the model are free.
"""

from collections.abc import Callable
from functools import partial

from peer_model import Model, Routes, in_ticks
from peer_ortools import solve_ortools
from peer_pyvrp import Settings, solve_pyvrp
from peer_vroom import solve_vroom
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population


class Peer(Algorithm):
    def __init__(self, solve: Callable[[Model, float, int], Routes]) -> None:
        super().__init__()
        self.solve = solve

    def _initialize_infill(self) -> Population:
        routes = self.solve(in_ticks(self.problem.fleet), self.termination.max_time, self.seed)
        self.termination.terminate()
        return Population.new(X=[self.problem.encode(routes)])


PEERS = {
    "pyvrp": partial(Peer, solve_pyvrp),
    "pyvrp-defaults": partial(Peer, partial(solve_pyvrp, settings=Settings())),
    "ortools": partial(Peer, solve_ortools),
    "vroom": partial(Peer, solve_vroom),
}
