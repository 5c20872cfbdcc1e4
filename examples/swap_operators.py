"""Swap operators between the colony and a GA, and write one.  python swap_operators.py [SECONDS]"""

import sys
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.mutation import Mutation
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize

from pymoo_toptw import ACS, AntSampling, CrossExchange, RuinRecreate, TOPTWProblem, generate_instance


class SwapTwo(Mutation):
    """Any permutation decodes to a feasible plan, so an operator needs to know nothing of time."""

    def _do(
        self, problem: TOPTWProblem, X: np.ndarray, random_state: Any = None, **kwargs: Any
    ) -> np.ndarray:
        for x in X:
            i, j = random_state.integers(len(x), size=2)
            x[[i, j]] = x[[j, i]]
        return X


seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 1.0
problem = TOPTWProblem(generate_instance(100, seed=1), m=3)
algorithms = {
    "ACS": ACS(),
    "ACS from random tours": ACS(sampling=PermutationRandomSampling()),
    "ACS with a swap before its search": ACS(mutation=[SwapTwo(prob=0.5), CrossExchange()]),
    "ACS with ruin and recreate": ACS(mutation=RuinRecreate()),
    "GA with our operators": GA(20, AntSampling(), crossover=OrderCrossover(), mutation=CrossExchange()),
}
for name, algorithm in algorithms.items():
    print(f"{name:<36}{-minimize(problem, algorithm, ('time', seconds), seed=1).F[0]:.0f}")
