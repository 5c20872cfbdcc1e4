"""Genetic algorithms to compare the colonies with."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from ..model import checks
from ..operators import AntSampling, CrossExchange
from ..operators.duplicates import repeats
from ..problem import encoding_of
from .anytime import Anytime, check_options


class DistinctSurvival(Survival):
    """The best plans survive, ties going to less travel, and repeats of a plan only to fill the ranks.

    pymoo's own duplicate elimination would end a run as soon as mating finds nothing new.
    """

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def _do(self, problem: Any, pop: Population, n_survive: int, **kwargs: Any) -> Population:
        encoding = encoding_of(problem)
        scores = encoding.scores(encoding.permutations(pop.get("X")))
        # Newcomers come last in `pop`. They win ties, so that the unused genes keep drifting.
        repeated = repeats(scores.fingerprint[::-1])[::-1]
        return pop[np.lexsort([scores.travel, -scores.levels[:, 0], repeated])[:n_survive]]


class RankTournament(Selection):
    """A binary tournament on a population that is sorted best first."""

    def _do(self, problem: Any, pop: Population, n_select: int, n_parents: int, **kwargs: Any) -> Any:
        return kwargs["random_state"].integers(len(pop), size=(2, n_select, n_parents)).min(axis=0)


class BaselineGA(Anytime, GA):
    """pymoo's GA with the colonies' deadline, trace, warm start and handling of Ctrl-C."""

    def __init__(self, pop_size: int, initial: Any, options: dict[str, Any], **operators: Any) -> None:
        super().__init__(
            initial=initial,
            pop_size=checks.whole("pop_size", pop_size, 2),
            selection=RankTournament(),
            survival=DistinctSurvival(),
            eliminate_duplicates=False,
            advance_after_initial_infill=True,
            **operators,
            **check_options(options),
        )

    @property
    def chain_length(self) -> int | None:
        return getattr(self.mating.mutation, "chain_length", None)

    def _initialize_infill(self) -> Population:
        pop = super()._initialize_infill()
        if self._start is not None:
            pop[0].X = self._start.astype(np.int64)
        if self.problem.n_var == 1:  # no customers, and pymoo's operators need two genes
            return pop
        return self.mating.mutation(self.problem, pop, random_state=self.random_state, algorithm=self)


def permutation_ga(*, pop_size: int = 50, initial: Any = None, **options: Any) -> BaselineGA:
    """A GA of pymoo's own permutation operators: random tours, order crossover and inversion."""
    operators = {"sampling": PermutationRandomSampling(), "mutation": InversionMutation()}
    return BaselineGA(pop_size, initial, options, crossover=OrderCrossover(), **operators)


def memetic_ga(*, pop_size: int = 20, initial: Any = None, **options: Any) -> BaselineGA:
    """A GA that starts from ants' tours, and improves every child of order crossover by CROSS exchange."""
    operators = {"sampling": AntSampling(), "mutation": CrossExchange()}
    return BaselineGA(pop_size, initial, options, crossover=OrderCrossover(), **operators)
