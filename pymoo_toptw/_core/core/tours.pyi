from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.problem import Problem

class Tours:
    def __init__(self, problem: Problem, reserve: bool) -> None: ...

def split(problem: Problem, genes: NDArray[np.intc], reserve: bool) -> list[list[int]]: ...
def evaluate(problem: Problem, X: NDArray[np.intc], depth: int) -> tuple[NDArray[Any], ...]: ...
