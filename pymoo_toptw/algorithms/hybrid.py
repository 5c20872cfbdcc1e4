"""The colony with the strongest operators."""

import math
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.core.variable import get

from ..model import checks
from ..operators import AntSampling, RuinRecreate
from ..operators.packing import recombine
from ..operators.pool import RoutePool
from ..problem import Encoding
from .colony import Colony, Mutations
from .elite import Elite

K = dict(first=10, ratio=1.6, cap=100, grow=0.3, fresh=0.15, E=3, egrow=1.0, pack=8, packr=1.6, tau=0.05, rho=0.1, nhat=10, ants=2, pher=1, elitedep=1)


class ScaledAnts(AntSampling):
    """Ants whose desirability does not depend on the unit of time."""

    def _time_unit(self, encoding: Encoding) -> float:
        return encoding.arrays.visit_time


class GrowingAnneal(RuinRecreate):
    """The budget is unknown, so anneals start short and lengthen: quickly at first, then without end."""

    def _sweeps(self, algorithm: Any) -> float:
        g = algorithm.n_gen
        return float(min(K["first"] * K["ratio"] ** min(g - 1, 40), K["cap"] * g ** K["grow"]))


class HybridACS(Colony):
    def __init__(
        self,
        *,
        sampling: Sampling | None = None,
        mutation: Mutations | None = None,
        initial: Any = None,
        workers: int = 1,
        **options: Any,
    ) -> None:
        super().__init__(
            ScaledAnts(reserve=False, n_hat=K["nhat"]) if sampling is None else sampling,
            GrowingAnneal(workers=workers, hot=K.get("hot", 1), cold=K.get("cold", 0.07)) if mutation is None else mutation,
            n_ants=int(K["ants"]),
            rho=K["rho"],
            tau0=None,
            initial=initial,
            options=options,
        )
        self.elite = Elite()
        self.pool = RoutePool() if K["pack"] else None
        self._next_packing = K["pack"]
        self.won = 0

    def _tau0(self, first_profit: float) -> float:
        return K["tau"] * first_profit

    def _infill(self) -> Population:
        n, rng = get(self.n_ants), self.random_state
        scouts = int(rng.binomial(n, K["fresh"]))
        X = [self.elite.draw(rng) for _ in range(n - scouts)]
        if scouts:
            X += list(self._construct(scouts).get("X"))
        if self.pool is not None and self.problem.m > 1 and self.n_gen >= self._next_packing:
            self._next_packing = self.n_gen * K["packr"]
            packed = recombine(self._encoding, self.pool, self.record, self.deadline)
            if packed is not None:
                X[0] = packed
                self.won += 1
        return self._improve(Population.new(X=np.array(X, dtype=np.int64)))

    def _trail_layers(self):
        if not K["pher"]:
            return []
        return [m.genes for m in self.elite.members] if K["elitedep"] else [self._best]

    def _set_optimum(self) -> None:
        size = int(K["E"] + K["egrow"] * math.sqrt(self.n_gen))
        for genes in self._encoding.permutations(self.off.get("X")):
            self.elite.offer(self._encoding, genes, size)
        super()._set_optimum()
