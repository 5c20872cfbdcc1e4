from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ....operators.lns.objective import Objective
from ....problem import Rank
from ...core.deadline import Deadline
from ...core.problem import Problem

class WindowAnnealer:
    pool_table: NDArray[np.int64]
    steps: int
    best_rank: Rank
    def __init__(
        self, problem: Problem, genes: NDArray[np.intc], seed: int, pool_rows: int, deadline: Deadline
    ) -> None: ...
    def read(self, genes: NDArray[np.intc]) -> None: ...
    def choose_region(self, visits: int) -> int: ...
    def anneal(
        self,
        objective: Objective,
        params: Mapping[str, float],
        steps: int,
        hot: float,
        cold: float,
        seconds: float,
    ) -> None: ...
    def write(self, genes: NDArray[np.intc]) -> None: ...
