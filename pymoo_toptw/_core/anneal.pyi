import numpy as np
from numpy.typing import NDArray

from .deadline import Deadline
from .network import Network

class Annealer:
    def __init__(
        self,
        network: Network,
        genes: NDArray[np.intc],
        recipe: dict[str, float],
        seed: np.uint64,
        pool_rows: int,
        deadline: Deadline,
    ) -> None: ...
    @property
    def pool_table(self) -> NDArray[np.int64]: ...
    @property
    def steps(self) -> int: ...
    @property
    def best_value(self) -> int: ...
    def anneal(self, steps: int, hot: float, cold: float, travel_only: bool) -> None: ...
    def write(self, genes: NDArray[np.intc]) -> None: ...
