"""The paper's construction phase as a pymoo sampling."""

import math
from typing import Any

import numpy as np
from pymoo.core.sampling import Sampling
from pymoo.core.variable import get
from pymoo.operators.crossover.sbx import SimulatedBinaryCrossover

from .._core.ants import Ant
from ..model import checks
from ..problem import Encoding, encoding_of
from .base import amount, deadline_of, draw_seeds
from .trail import Trail

# Most of the paper's n depot copies carry no trail. This share of tours, over the root of m,
# starts from one. The deposit dwarfs tau0, so without that every ant would retrace the best tour.
FRESH_COPY = 0.7


class AntSampling(Sampling):
    """Ants that build giant tours, one after another.

    In a colony they follow and evaporate its pheromone. Anywhere else they follow desirability alone.

    Args:
        n_hat: About how many of an ant's choices are random: q0 = 1 - n_hat / n, and at least 0.
        psi: The share of pheromone that evaporates from an arc when an ant takes it.
        q0: The chance of the greedy choice, instead of deriving it from `n_hat`.
        reserve: Whether ants go on to build reserve tours.
    """

    def __init__(
        self, *, n_hat: float = 10, psi: float = 0.1, q0: float | None = None, reserve: bool = True
    ) -> None:
        super().__init__()
        self.n_hat = amount("n_hat", n_hat, tuned=(1, 50))
        self.psi = amount("psi", psi, tuned=(0.01, 0.5), most=1)
        self.q0 = None if q0 is None else amount("q0", q0, tuned=(0, 1), most=1)
        self.reserve = checks.flag("reserve", reserve)

    def _do(
        self, problem: Any, n_samples: int, *, random_state: Any = None, algorithm: Any = None, **_: Any
    ) -> Any:
        encoding = encoding_of(problem)
        trail = getattr(algorithm, "trail", None)
        q0 = max(0, 1 - get(self.n_hat) / len(problem.instance)) if self.q0 is None else get(self.q0)
        habits = {
            "q0": q0,
            "psi": get(self.psi),
            "fresh_copy": 0 if trail is None else FRESH_COPY / math.sqrt(problem.m),
            "time_unit": self._time_unit(encoding),
            "reserve": self.reserve,
        }
        ant = Ant(encoding.network, trail or Trail(encoding), habits, deadline_of(algorithm))
        genes = np.empty((n_samples, encoding.length), dtype=np.intc)
        ant.build(genes, draw_seeds(np.random.default_rng(random_state), 1)[0])
        return encoding.keys(genes) if _breeds_floats(algorithm) else genes.astype(np.int64)

    def _time_unit(self, encoding: Encoding) -> float:
        """The time whose square is the `+ 1` of the desirability formula."""
        return 1.0


def _breeds_floats(algorithm: Any) -> bool:
    """pymoo's default crossover turns permutations into vectors that are none, so it is given random keys."""
    return isinstance(
        getattr(getattr(algorithm, "mating", None), "crossover", None), SimulatedBinaryCrossover
    )
