"""How `LNS` spends one budget: it builds several plans, and then improves them with one another's help."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ...operators.lns.elastic import ElasticAnnealing
from ...operators.lns.jobs import Annealing, Job, Regions
from ...operators.lns.merging import merge_changes
from ...operators.lns.objective import Goal
from ...operators.lns.params import RegionParams
from ...operators.lns.windows import WindowAnnealing
from ...operators.ranking import Evaluated
from ...problem import Genes
from .budget import Budget
from .elite import Elite

FEWEST_SWEEPS = 8
# Without a clock, an anneal has at most so many sweeps times the square root of the generation.
OPEN_SWEEPS = 30


class Epoch(ABC):
    """Hands out jobs, and takes their results.

    Args:
        visits: The steps of one sweep.
        earlier: The best plans of earlier epochs. They join late, so as not to crowd out the new ones.
        generation: The generation with which the epoch begins.
    """

    annealing: Annealing

    def __init__(
        self, goal: Goal, budget: Budget, visits: int, earlier: list[Evaluated], generation: int
    ) -> None:
        self.goal, self.budget, self.visits, self._earlier = goal, budget, visits, list(earlier)
        self._max_sweeps = math.inf if budget.timed else OPEN_SWEEPS * math.sqrt(generation)

    @abstractmethod
    def jobs(self, n: int, rng: np.random.Generator) -> list[Job]: ...

    @abstractmethod
    def learn(self, plans: list[Evaluated]) -> None:
        """Take a generation's plans. The first are those of the last jobs, in their order."""

    @abstractmethod
    def best(self) -> Evaluated: ...

    def is_over(self) -> bool:
        return self.budget.is_spent()

    def wants_packing(self) -> bool:
        return False

    def combine(self, plans: list[Genes]) -> list[Genes]:
        """Return further plans that are made of the results of the last jobs."""
        return []

    def width(self, generation: int) -> int:
        """The jobs of a generation. Few make the most of a short run, and more keep workers busy."""
        return 2 * min(4, max(1, math.isqrt(generation) // 2))


class WindowEpoch(Epoch):
    """Anneals that start afresh or resume from an elite plan, and set packing among their routes."""

    def __init__(self, annealing: WindowAnnealing, *common: Any) -> None:
        super().__init__(*common)
        self.annealing, self.elite = annealing, Elite(annealing.encoding)
        self.params = params = annealing.anneal_params(self.goal)
        # A large plan must get hot for its routes to find their regions, and all its parts must cool at once.
        # So it gets fewer and longer anneals, over a wider range of temperatures.
        size = max(1, math.sqrt(self.visits * len(annealing.encoding.arrays.stops)) / params.large_plan)
        widening, per_route = min(size, params.max_widening), self.visits / len(annealing.encoding.fleet)
        self._hot = params.hot * widening * math.sqrt(min(max(per_route / params.long_route, 1), 4))
        self._cold = params.cold / widening
        sweeps = params.length * math.sqrt(self.budget.steps / self.visits) * size**4
        self.length = self.visits * min(max(sweeps, FEWEST_SWEEPS), self._max_sweeps)
        self._next_packing = params.initial_share

    def jobs(self, n: int, rng: np.random.Generator) -> list[Job]:
        params, budget = self.params, self.budget
        generations = max(1, round(budget.left / n / self.length))
        steps = math.ceil(max(budget.left / n / generations, self.visits))
        fresh = self._fresh(steps, n)
        if budget.progress < params.initial_share or not self.elite.members:
            return [fresh] * n
        self._admit_earlier()
        chance = params.restart if generations > 2 else 0
        return [fresh if rng.random() < chance else self._resumed(fresh, rng) for _ in range(n)]

    def learn(self, plans: list[Evaluated]) -> None:
        for plan in plans:
            self.elite.offer(plan, self._elite_size(), self.params.min_distance * self.visits)

    def best(self) -> Evaluated:
        return self.elite.members[0]

    def wants_packing(self) -> bool:
        if self.goal is Goal.TRAVEL or (self.budget.progress < self._next_packing and not self.is_over()):
            return False
        self._next_packing = self.budget.progress + self.params.packing_interval
        return True

    def width(self, generation: int) -> int:
        if not self.budget.timed:
            return super().width(generation)
        workers = self.budget.workers
        return workers * max(1, min(round(self.budget.steps / self.length / 16 / workers), 4))

    def _admit_earlier(self) -> None:
        self.learn(self._earlier)
        self._earlier = []

    def _fresh(self, steps: int, n: int) -> Job:
        job, budget = Job(None, steps, self._hot, self._cold, goal=self.goal), self.budget
        if budget.timed:  # Hot steps take longer than cold ones, and workers wait for the slowest job.
            return job._replace(steps=2 * steps, seconds=steps * min(n, budget.workers) / budget.rate)
        return job

    def _resumed(self, job: Job, rng: np.random.Generator) -> Job:
        hot = self.params.warm / self.params.warm_range ** rng.random()
        return job._replace(start=self.elite.draw(rng, self._elite_size()), hot=hot)

    def _elite_size(self) -> int:
        return max(2, round(self.params.elite_size * (1.15 - self.budget.progress)))


class RegionEpoch(WindowEpoch):
    """Anneals of whole plans, and then of one region after another of the best plan."""

    def __init__(self, annealing: WindowAnnealing, regions: RegionParams, *common: Any) -> None:
        super().__init__(annealing, *common)
        self.regions, (self._hot, self._cold) = regions, regions.whole_temperatures
        self._start: Genes | None = None  # That of the last jobs.

    def jobs(self, n: int, rng: np.random.Generator) -> list[Job]:
        params, budget = self.regions, self.budget
        if not self.elite.members:
            steps = min(params.whole_share * budget.left / n, self._max_sweeps * self.visits)
            return [self._fresh(math.ceil(max(steps, self.visits)), n)] * n
        if budget.progress > 0.5:
            self._admit_earlier()
        level = rng.random() ** params.level_exponent * (budget.progress < 1 - params.final_share)
        visits, sweeps, hot = (a * (b / a) ** level for a, b in (params.visits, params.sweeps, params.hot))
        length = budget.steps / self.visits / 1000
        visits, sweeps = visits * length**params.visits_exponent, sweeps * length**params.sweeps_exponent
        steps = math.ceil(max(min(budget.steps / params.generations, budget.left) / n, 1))
        self._start, regions = self.best().genes, Regions(visits, sweeps, params.discount * level)
        return [Job(self._start, steps, hot, params.cold, goal=self.goal, regions=regions)] * n

    def combine(self, plans: list[Genes]) -> list[Genes]:
        if self._start is None or len(plans) < 2:
            return []
        return merge_changes(self.annealing.encoding, self._start, plans)

    def wants_packing(self) -> bool:
        return self.is_over() and super().wants_packing()

    def width(self, generation: int) -> int:
        return self.budget.workers if self.budget.timed else super().width(generation)


class ElasticEpoch(Epoch):
    """A population whose members are crossed by edge assembly, until none gains by it."""

    annealing: ElasticAnnealing

    def __init__(self, annealing: ElasticAnnealing, *common: Any) -> None:
        super().__init__(*common)
        self.annealing, self.params = annealing, annealing.population
        affordable = self.budget.steps / self.visits / self.params.sweeps_per_member
        self.size = 2 * max(1, round(min(affordable, self.params.max_size) / 2))
        # The factor on the length of all anneals. A budget beyond the largest population raises it.
        ratio = affordable / self.size
        self.effort = min(ratio, math.sqrt(ratio), self._max_sweeps / self.params.sweeps)
        self.members: list[Evaluated] = []
        self._parents: list[int] = []  # Those of the last jobs. It is empty while the population is built.
        self._next_parent = self._jobs_without_gain = 0

    def jobs(self, n: int, rng: np.random.Generator) -> list[Job]:
        params, progress = self.params, self.budget.progress
        steps = round(max(params.sweeps * self.effort, FEWEST_SWEEPS) * self.visits)
        if (
            not self._next_parent
            and len(self.members) < self.size
            and (progress < 0.6 or len(self.members) < 2)
        ):
            return [Job(None, steps, params.hot, params.cold, goal=self.goal)] * n
        if self._earlier and (self._has_stalled() or progress > 0.75):
            # The best of them may come from the other search, and then gains much from an anneal here.
            self.members, self._earlier, self._jobs_without_gain = self.members + self._earlier, [], 0
            self._parents = [len(self.members) - 1]
            return [Job(self.members[-1].genes, steps, params.warm, params.cold, goal=self.goal)]
        self._parents = [(self._next_parent + k) % len(self.members) for k in range(n)]
        self._next_parent += n
        return [self._mating(parent, rng) for parent in self._parents]

    def learn(self, plans: list[Evaluated]) -> None:
        if not self._parents:
            self.members += {plan.genes.tobytes(): plan for plan in plans}.values()
            return
        for parent, child in zip(self._parents, plans, strict=False):
            self._jobs_without_gain += 1
            if self._is_fitter(child, self.members[parent]):
                self.members[parent], self._jobs_without_gain = child, 0

    def best(self) -> Evaluated:
        return max(self.members, key=lambda member: member.quality)

    def is_over(self) -> bool:
        return super().is_over() or (self._has_stalled() and not self._earlier)

    def width(self, generation: int) -> int:
        if not self.budget.timed:
            return min(self.size, 2 * super().width(generation))
        workers = self.budget.workers
        return workers * math.ceil(max(self.size, len(self.members)) / workers)

    def _mating(self, parent: int, rng: np.random.Generator) -> Job:
        params, count = self.params, len(self.members)
        # With more workers a job has more donors, or the time between generations would count for more.
        n_donors = params.donors * (self.budget.workers if self.budget.timed else 1)
        others = (parent + 1 + rng.integers(max(count - 1, 1), size=n_donors)) % count
        steps, donors = (
            round(params.child_steps * max(self.effort, 1)),
            [self.members[k].genes for k in others],
        )
        return Job(
            self.members[parent].genes, steps, params.child_hot, params.child_cold, donors, goal=self.goal
        )

    def _is_fitter(self, child: Evaluated, parent: Evaluated) -> bool:
        if not (child.as_built_in and parent.as_built_in):  # Only the problem knows a user's own objective.
            return child.quality > parent.quality
        if np.array_equal(child.genes, parent.genes):
            return False
        return self.annealing.fitness(child.genes, self.goal) > self.annealing.fitness(
            parent.genes, self.goal
        )

    def _has_stalled(self) -> bool:
        return self._jobs_without_gain > self.params.patience * len(self.members) / self.params.donors
