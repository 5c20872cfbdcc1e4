"""Genetic algorithms, as baselines."""

from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.crossover import Crossover
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from ..model import checks
from ..operators import AntSampling, CrossExchange
from ..operators.chain import Mutations
from ..operators.context import breeds_keys
from ..operators.duplicates import repeats
from ..operators.ranking import violations_and_objectives
from ..operators.settings import describe, operator
from ..problem import encoding_of
from .anytime import Anytime


class DistinctSurvival(Survival):
    """The best plans survive, and less travel breaks ties. Copies of a plan rank below all other plans.

    pymoo's own duplicate elimination would end a run as soon as mating finds nothing new.
    """

    def __init__(self) -> None:
        super().__init__(filter_infeasible=False)

    def _do(self, problem: Any, pop: Population, n_survive: int, **kwargs: Any) -> Population:
        encoding = encoding_of(problem)
        scores = encoding.scores(encoding.permutations(pop.get("X")))
        violation, objective = violations_and_objectives(problem, pop)
        # F is part of a plan's identity, because the problem may count reserve tours or tell vehicles apart.
        # Of equal plans the newest is kept, which comes last, so that the unvisited stops keep moving.
        plans = scores.fingerprint + objective.view(np.uint64) + 3 * violation.view(np.uint64)
        repeated = repeats(plans[::-1])[::-1]
        return pop[np.lexsort([scores.tie_break, objective, violation, repeated])[:n_survive]]


class RankTournament(Selection):
    """A binary tournament on a population that is sorted best first."""

    def _do(self, problem: Any, pop: Population, n_select: int, n_parents: int, **kwargs: Any) -> Any:
        return kwargs["random_state"].integers(len(pop), size=(2, n_select, n_parents)).min(axis=0)


class BaselineGA(Anytime, GA):
    """pymoo's GA with the deadline, trace, warm start and handling of Ctrl-C of our other algorithms."""

    def __init__(
        self, name: str, pop_size: int, sampling: Sampling, crossover: Crossover | None, **common: Any
    ) -> None:
        super().__init__(
            pop_size=checks.whole("pop_size", pop_size, 2),
            sampling=operator("sampling", sampling, Sampling),
            crossover=OrderCrossover() if crossover is None else operator("crossover", crossover, Crossover),
            selection=RankTournament(),
            survival=DistinctSurvival(),
            eliminate_duplicates=False,
            advance_after_initial_infill=True,
            **common,
        )
        self.name, self.mating.mutation = name, self.mutation
        self.context.keys = breeds_keys(self.mating.crossover, *self.mutation.steps.values())

    def __repr__(self) -> str:
        own = {"sampling": self.initialization.sampling, "crossover": self.mating.crossover}
        common = {name: getattr(self, name) for name in ("mutation", "repair", "initial", "guided", "seed")}
        given = {name: value for name, value in common.items() if value is not None}
        return describe(self.name, {"pop_size": self.pop_size, **own, **given})

    def _initialize_infill(self) -> Population:
        X = [each.X for each in super()._initialize_infill()]
        pop = self._individuals(self._encoding.permutations(X))
        return pop if self.problem.n_var == 1 else self._improve(pop)

    def _infill(self) -> Population | None:
        # With no customers there is one gene, and pymoo's operators need two.
        return self._individuals([[0]]) if self.problem.n_var == 1 else super()._infill()


def permutation_ga(
    *,
    pop_size: int = 50,
    sampling: Sampling | None = None,
    crossover: Crossover | None = None,
    mutation: Mutations | None = None,
    repair: Repair | None = None,
    initial: Any = None,
    **options: Any,
) -> BaselineGA:
    """A GA of pymoo's own operators: by default random tours, order crossover and inversion.

    It reports only what these find. `mutation`, `repair`, `initial` and `**options` are as for `ACS`.
    """
    sampling = PermutationRandomSampling() if sampling is None else sampling
    mutation = InversionMutation() if mutation is None else mutation
    common = {"mutation": mutation, "repair": repair, "initial": initial, "options": options}
    return BaselineGA("permutation_ga", pop_size, sampling, crossover, fill=False, **common)


def memetic_ga(
    *,
    pop_size: int = 20,
    sampling: Sampling | None = None,
    crossover: Crossover | None = None,
    mutation: Mutations | None = None,
    repair: Repair | None = None,
    initial: Any = None,
    **options: Any,
) -> BaselineGA:
    """A GA with a local search: by default ants' tours, order crossover and CROSS exchange.

    `crossover=RouteCrossover()` exchanges whole routes instead. `mutation`, `repair`, `initial` and
    `**options` are as for `ACS`.
    """
    sampling = AntSampling() if sampling is None else sampling
    mutation = CrossExchange() if mutation is None else mutation
    common = {"mutation": mutation, "repair": repair, "initial": initial, "options": options}
    return BaselineGA("memetic_ga", pop_size, sampling, crossover, **common)
