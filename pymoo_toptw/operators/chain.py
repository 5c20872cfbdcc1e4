"""Several mutations as one."""

from collections.abc import Sequence
from typing import Any

from pymoo.core.operator import Operator
from pymoo.core.population import Population

from .base import LocalSearch, chosen_rows, deadline_of


class MutationChain(Operator):
    """Apply mutations in turn, each only to the individuals that its `prob` picks."""

    def __init__(self, mutations: Sequence[Operator]) -> None:
        super().__init__()
        for mutation in mutations:
            if not isinstance(mutation, Operator):
                raise ValueError(f"mutation must be a pymoo operator or a list of them, not {mutation!r}")
        # pymoo's search for hyperparameters looks into dicts, but not into lists.
        self.steps = {str(k): mutation for k, mutation in enumerate(mutations)}

    def _do(self, problem: Any, pop: Population, **kwargs: Any) -> Population:
        for mutation in self.steps.values():
            if isinstance(mutation, LocalSearch):
                pop = mutation(problem, pop, **kwargs)
            elif not deadline_of(kwargs.get("algorithm")).passed():
                _mutate_chosen(mutation, problem, pop, **kwargs)
        return pop


def _mutate_chosen(mutation: Any, problem: Any, pop: Population, **kwargs: Any) -> None:
    """Apply `prob` before the work: pymoo would mutate every row, and then discard some."""
    rows = chosen_rows(mutation, len(pop), kwargs["random_state"])
    prob, mutation.prob = getattr(mutation, "prob", 1.0), 1.0
    try:
        if len(rows):
            pop[rows] = mutation(problem, Population.new(X=pop[rows].get("X")), **kwargs)
    finally:
        mutation.prob = prob
