"""Plans ranked as their problem evaluates them."""

import math
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from ..model.checks import Floats
from ..problem import Genes, Rank, encoding_of

# A plan's quality is minus its violation, minus its F and minus its travel. A higher tuple is better.
Quality = tuple[float, float, float]


class Evaluated(NamedTuple):
    """An evaluated individual with its checked giant tour.

    Attributes:
        as_built_in: Whether the built-in problem would have given it the same F and violation.
        rank: Its score under the built-in objective.
    """

    quality: Quality
    genes: Genes
    individual: Individual
    as_built_in: bool
    rank: Rank


def with_quality(
    problem: Any, pop: Population, *, travel_ties: bool = True, objective: int = 0
) -> list[Evaluated]:
    """Rank evaluated individuals by violation, then by one column of `F`, then perhaps by travel."""
    encoding = encoding_of(problem)
    genes = encoding.permutations([each.X for each in pop])
    scores = encoding.scores(genes, problem._depth())
    violation, F = violations_and_objectives(problem, pop, objective)
    usual = (-problem._prizes(scores) == F) & (violation == scores.missed)
    qualities = -np.column_stack([violation, F, scores.tie_break * travel_ties])
    return list(map(Evaluated, map(tuple, qualities.tolist()), genes, pop, usual.tolist(), scores.ranks()))


def best_of(candidates: list[Evaluated]) -> Evaluated:
    return max(candidates, key=lambda candidate: candidate.quality)


def violations_and_objectives(problem: Any, pop: Population, objective: int = 0) -> Floats:
    """Return a row of violations, 0 where pymoo calls a plan feasible, and a row of F. NaN becomes inf."""
    constrained = problem.has_constraints()
    values = [(each.CV[0] if constrained and not each.feas else 0.0, each.F[objective]) for each in pop]
    return np.nan_to_num(np.array(values, dtype=float).T, nan=math.inf, posinf=math.inf, neginf=-math.inf)
