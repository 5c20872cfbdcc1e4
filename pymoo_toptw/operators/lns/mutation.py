"""Ruin and recreate under annealing, as a pymoo mutation."""

import numpy as np
from pymoo.core.variable import get

from ...model import checks
from ...problem import Encoding, Genes
from ..base import LocalSearch, draw_seeds
from ..context import Context
from ..settings import amount, count
from ..threads import in_threads
from .choice import annealing_for, shape_of, suitable_searches
from .jobs import Annealing, Job, Outcome
from .objective import Goal, Objectives
from .pool import ROWS_PER_ANNEAL

# The best first temperature differs between instances, so anneals draw theirs from a range this wide.
HOT_SPREAD = 5
# Fewer visits than this count as this many, so that tiny instances are searched thoroughly.
FEWEST_VISITS = 15
FEWEST_VISITS_WITH_MORE_RULES = 40  # The same under costs, related stops or the clock.


class RuinRecreate(LocalSearch):
    """Remove strings of stops and insert the best that fit, many times over; return the best plan met.

    Args:
        sweeps: The length of one anneal, in steps per visited stop.
        hot: The first temperature, in typical prizes of a visit, or in mean legs once a plan has all the
            prize. Each anneal draws its own, between a fifth of this and this.
        cold: The last temperature.
        workers: Threads, each annealing one individual at a time. The result does not depend on them.
        prob: The share of individuals to search from.

    Attributes:
        steps: How many steps all anneals have taken.
    """

    def __init__(
        self, *, sweeps: int = 20, hot: float = 1.2, cold: float = 0.04, workers: int = 1, prob: float = 1.0
    ) -> None:
        super().__init__(prob)
        self.sweeps = count("sweeps", sweeps, 1, tuned=(5, 500))
        self.hot = amount("hot", hot, tuned=(0.2, 3))
        self.cold = amount("cold", cold, tuned=(0.01, 0.2))
        if not 0 < cold <= hot:
            raise ValueError(f"cold must be above 0 and at most hot, but they are {cold} and {hot}")
        self.workers = checks.whole("workers", workers, 1)
        self.steps = 0

    def _improve(self, encoding: Encoding, genes: Genes, rng: np.random.Generator, context: Context) -> None:
        steps, cold = get(self.sweeps) * count_visits(encoding, genes), get(self.cold)
        hot = np.maximum(cold, get(self.hot) / HOT_SPREAD ** rng.random(len(genes)))
        ranks, shape = encoding.scores(genes).ranks(), shape_of(encoding.arrays)
        searches = suitable_searches(encoding, shape)
        # Where two searches may suit, they share the individuals.
        chosen = (rng.integers(len(searches)) + np.arange(len(genes))) % len(searches)
        objectives = Objectives(encoding, genes[ranks.index(max(ranks))].copy())
        usual = Goal.COST if objectives.cost_share == 1 else Goal.PRIZE
        goals = [Goal.TRAVEL if encoding.has_everything(rank) else usual for rank in ranks]
        for k, search in enumerate(searches):
            annealing = annealing_for(encoding, shape, search)
            annealing.objectives, rows = objectives, np.flatnonzero(chosen == k)
            jobs = [Job(genes[row], steps, hot[row], cold, goal=goals[row]) for row in rows]
            for row, outcome in zip(rows, self._run(annealing, jobs, rng, context), strict=True):
                genes[row] = outcome.genes

    def _run(
        self, annealing: Annealing, jobs: list[Job], rng: np.random.Generator, context: Context
    ) -> list[Outcome]:
        seeds, deadline = draw_seeds(rng, len(jobs)).tolist(), context.deadline
        rows = 0 if context.pool is None else ROWS_PER_ANNEAL
        outcomes: list[Outcome] = in_threads(
            lambda k: annealing.run(jobs[k], seeds[k], rows, deadline), len(jobs), self.workers, deadline
        )
        annealing.learn(outcomes)
        steps = sum(outcome.steps for outcome in outcomes)
        self.steps += steps
        context.work["anneal_steps"] += steps
        if context.pool is not None:
            context.pool.add([outcome.routes for outcome in outcomes if outcome.routes is not None])
        return outcomes


class PlannedAnneal(RuinRecreate):
    """The default mutation of `LNS`, which gives it one job per individual.

    Attributes:
        outcomes: Those of the last jobs.
    """

    annealing: Annealing
    jobs: list[Job]
    outcomes: list[Outcome]

    def __init__(self, *, workers: int = 1) -> None:
        super().__init__(workers=workers)

    def _improve(self, encoding: Encoding, genes: Genes, rng: np.random.Generator, context: Context) -> None:
        self.outcomes = self._run(self.annealing, self.jobs, rng, context)
        genes[:] = [outcome.genes for outcome in self.outcomes]


def count_visits(encoding: Encoding, genes: Genes) -> int:
    """Return the steps of one sweep, which is the most stops that any of these giant tours visits."""
    fewest = FEWEST_VISITS if encoding.arrays.is_additive else FEWEST_VISITS_WITH_MORE_RULES
    return max(fewest, int(encoding.scores(genes).visited.sum(axis=1).max()))
