"""The paper's local search as a pymoo mutation."""

import math
from typing import Any

import numpy as np
from pymoo.core.variable import get

from .._core.cross import CrossSearch
from ..model import checks
from ..problem import Encoding, Genes
from .base import LocalSearch, count, deadline_of, draw_seeds

# Chains across a depot copy stay this short: each such move has to walk whole tours.
ACROSS = 3


class CrossExchange(LocalSearch):
    """Swap two chains of the giant tour until no swap helps, and return the best tour met.

    Args:
        ls_init: The longest chain at first.
        ls_wnd: After this many generations without a better plan, chains grow.
        ls_step: By how much they grow.
        ni: How many non-improving moves may follow one another.
        reserve: Whether reserve tours are kept and searched. Without them, unvisited stops form one list.
        prob: The share of individuals to search from.
    """

    def __init__(
        self,
        *,
        ls_init: int = 3,
        ls_wnd: int = 3,
        ls_step: int = 2,
        ni: int = 5,
        reserve: bool = True,
        prob: float = 1.0,
    ) -> None:
        super().__init__(prob)
        self.ls_init = count("ls_init", ls_init, 1, tuned=(1, 10))
        self.ls_wnd = count("ls_wnd", ls_wnd, 1, tuned=(1, 20))
        self.ls_step = count("ls_step", ls_step, 0, tuned=(0, 5))
        self.ni = count("ni", ni, 0, tuned=(0, 20))
        self.reserve = checks.flag("reserve", reserve)
        self._restart()

    @property
    def chain_length(self) -> int:
        """The present limit on a chain."""
        return int(get(self.ls_init)) + self._growth

    def _improve(self, encoding: Encoding, genes: Genes, rng: np.random.Generator, algorithm: Any) -> None:
        self._follow(algorithm, encoding.arrays.longest)
        chain, deadline = self.chain_length, deadline_of(algorithm)
        search = CrossSearch(
            encoding.network, chain, min(chain, ACROSS), get(self.ni), self.reserve, deadline
        )
        value, minus_travel = getattr(algorithm, "record", (-1, 0))
        search.search(genes, draw_seeds(rng, len(genes)), value, -minus_travel)

    def _restart(self) -> None:
        self._growth, self._generation, self._last_change, self._best = 0, 0, 0, (math.inf, math.inf)

    def _follow(self, algorithm: Any, longest_route: int) -> None:
        """Lengthen the chains for every `ls_wnd` generations without a better `opt`."""
        if getattr(algorithm, "opt", None) is None or algorithm.n_gen < self._generation:
            self._restart()
            return
        self._generation = algorithm.n_gen
        best = min((each.CV[0], each.F[0]) for each in algorithm.opt)
        if best < self._best:
            self._best, self._last_change = best, self._generation
        elif self._generation - self._last_change >= get(self.ls_wnd) and self.chain_length < longest_route:
            self._growth, self._last_change = self._growth + int(get(self.ls_step)), self._generation
