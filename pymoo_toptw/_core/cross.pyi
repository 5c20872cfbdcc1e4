import numpy as np
from numpy.typing import NDArray

from .deadline import Deadline
from .network import Network

class CrossSearch:
    def __init__(
        self, network: Network, max_chain: int, max_across: int, ni: int, reserve: bool, deadline: Deadline
    ) -> None: ...
    def search(
        self, X: NDArray[np.intc], seeds: NDArray[np.uint64], record: int, record_travel: float
    ) -> None: ...

def make_best_move(
    network: Network, genes: NDArray[np.intc], max_chain: int, a: int, b: int
) -> tuple[int, float] | None: ...
