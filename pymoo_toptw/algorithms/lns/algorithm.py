"""The large neighbourhood search."""

import math
from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.variable import get
from pymoo.termination.max_time import TimeBasedTermination

from ...model import checks
from ...operators import AntSampling
from ...operators.chain import Mutations
from ...operators.lns.choice import Search, shape_of, suitable_searches
from ...operators.lns.jobs import Job, Outcome
from ...operators.lns.mutation import PlannedAnneal
from ...operators.lns.objective import Goal
from ...operators.lns.pool import RoutePool
from ...operators.ranking import Evaluated
from ...operators.settings import count, operator
from ...problem import Encoding, Genes, is_overridden
from ..anytime import Anytime
from .budget import Clock
from .epochs import WindowEpoch
from .schedule import Schedule

WARM_START_TEMPERATURE = 0.3
PACKING_WORK = 60  # Set packing may compare this many routes for each step that its epoch has taken.


class ScaledAnts(AntSampling):
    """Ants whose desirability does not depend on the unit of time."""

    def _time_unit(self, encoding: Encoding) -> float:
        return encoding.arrays.visit_time


class LNS(Anytime):
    """A large neighbourhood search: ruin and recreate under simulated annealing. It is no ant colony.

    Its plans are recombined by set packing where routes are short, and by edge assembly where they are long.
    It first looks for room for the required stops. If all stops fit, it uses the rest of its time to shorten
    the routes. Nothing needs tuning. `HybridACS` is an earlier name of this class.

    Args:
        sampling: Builds the plans that fresh anneals start from. By default they build their own.
        mutation: One operator, or several to apply in turn, instead of the planned anneals and edge assembly.
        repair: A pymoo `Repair`, applied to every plan last of all.
        initial: A warm start: routes, a Plan or a giant tour. The result is never worse.
        n_ants: A fixed number of anneals per generation. By default it grows from 2 to 8.
        workers: Threads, at most one per anneal. Without a time limit the result does not depend on them.
        **options: Those of any pymoo algorithm, such as `seed` and `termination`; and `guided`.
    """

    _patience = 30

    def __init__(
        self,
        *,
        sampling: Sampling | None = None,
        mutation: Mutations | None = None,
        repair: Repair | None = None,
        initial: Any = None,
        n_ants: int | None = None,
        workers: int = 1,
        **options: Any,
    ) -> None:
        self.workers = checks.whole("workers", workers, 1)
        if mutation is not None and workers > 1:
            raise ValueError("workers would set an operator that was replaced: pass it to your RuinRecreate")
        self._anneal = PlannedAnneal(workers=workers) if mutation is None else None
        super().__init__(mutation=self._anneal or mutation, repair=repair, initial=initial, options=options)
        if sampling is None and mutation is not None:
            sampling = ScaledAnts(reserve=False)
        self.sampling = None if sampling is None else operator("sampling", sampling, Sampling)
        self.n_ants = None if n_ants is None else count("n_ants", n_ants, 1, tuned=(2, 30))

    def _settings(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in super()._settings().items()
            if name != "mutation" or not self._anneal
        }

    def _initialize_infill(self) -> Population:
        shape = shape_of(self._encoding.arrays)
        searches = self._searches(suitable_searches(self._encoding, shape))
        self._schedule = Schedule(self._encoding, shape, searches, self.workers, prize_only=not self._anneal)
        if self._start is not None:
            self._schedule.offer(self._start, self._encoding.rank(self._start))
        self._begin_epoch()
        return self._generation()

    def _infill(self) -> Population:
        if self.epoch.is_over() or self._schedule.ends_early(self.epoch):
            assert self.best is not None
            self._schedule.close(self.epoch, self.best)
            self._begin_epoch()
        return self._generation()

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        self.pop = infills

    def _learn(self, plans: list[Evaluated]) -> None:
        self.context.record = self.record
        for plan in plans:
            self._schedule.offer(plan.genes, plan.rank)
        self.epoch.learn(plans)
        self.epoch.budget.update(self._clock())

    def _is_optimal(self) -> bool:
        """With all the prize, the run goes on to its time limit, or without one until the travel settles."""
        is_empty = self.record[1] == 0 and not self._encoding.arrays.required.any()
        has_settled = self._schedule.has_settled and self.context.time_limit == math.inf
        return (is_empty or has_settled or not self._anneal) and super()._is_optimal()

    # Epochs

    def _searches(self, suitable: list[Search]) -> list[Search]:
        """The searches to race. A user's mutation takes the place of the anneals with windows."""
        return suitable if self._anneal else [Search.FEASIBLE]

    def _begin_epoch(self) -> None:
        self.epoch = self._schedule.next_epoch(self._clock(), self._is_planned(), self.context.generation)
        if isinstance(self.epoch, WindowEpoch) and self._can_pack() and self.context.pool is None:
            self.context.pool = RoutePool()

    def _can_pack(self) -> bool:
        """Set packing needs several routes, whose scores add up to that of their plan."""
        return self.problem.m > 1 and not self._encoding.arrays.relations.groups

    def _clock(self) -> Clock:
        return Clock(self.elapsed, self.context.time_limit)

    def _is_planned(self) -> bool:
        """Whether the run is likely to last until its time limit, with only the kernels to use that time."""
        guided = bool(self._repairs) or is_overridden(self.problem, self.evaluator)
        return isinstance(self.termination, TimeBasedTermination) and not guided

    # Generations

    def _generation(self) -> Population:
        n = self.epoch.width(self.context.generation) if self.n_ants is None else get(self.n_ants)
        began, jobs = self.elapsed, self._with_starts(self.epoch.jobs(n, self.random_state))
        if self._anneal:
            self.epoch.annealing.objectives = self._schedule.objectives
            self._anneal.annealing, self._anneal.jobs = self.epoch.annealing, jobs
        blank = np.arange(self._encoding.length)
        pop = self._improve(self._individuals([blank if job.start is None else job.start for job in jobs]))
        outcomes = self._anneal.outcomes if self._anneal else []
        # A user's mutation is taken to have done the jobs as planned.
        steps = sum(each.steps for each in outcomes) or sum(job.steps for job in jobs)
        self.epoch.budget.spend(steps, self.elapsed - began)
        self.epoch.budget.update(self._clock())
        more = self._record_children(outcomes) + self.epoch.combine([each.genes for each in outcomes])
        more += self._packed(pop)
        return Population.merge(pop, self._individuals(more)) if more else pop

    def _with_starts(self, jobs: list[Job]) -> list[Job]:
        if self._start is not None and not self.is_initialized:
            jobs = [jobs[0]._replace(start=self._start, hot=WARM_START_TEMPERATURE), *jobs[1:]]
        fresh = [k for k, job in enumerate(jobs) if job.start is None and job.goal in (Goal.PRIZE, Goal.COST)]
        if self.sampling is not None and fresh:
            drawn = self.sampling(self.problem, len(fresh), random_state=self.random_state, algorithm=self)
            for k, start in zip(fresh, self._encoding.permutations([each.X for each in drawn]), strict=True):
                jobs[k] = jobs[k]._replace(start=start)
        return jobs

    def _record_children(self, outcomes: list[Outcome]) -> list[Genes]:
        """The children that were not fit enough to replace their parents, but beat every plan so far."""
        children = [outcome.best_child for outcome in outcomes if outcome.best_child is not None]
        return [genes for rank, genes in children if rank[:2] > self.record[:2]]

    def _packed(self, pop: Population) -> list[Genes]:
        if self.context.pool is None or not self.epoch.wants_packing():
            return []
        ranks = self._encoding.scores(self._encoding.permutations([each.X for each in pop])).ranks()
        objective, work = (
            self._schedule.objectives.of(self.epoch.goal),
            int(PACKING_WORK * self.epoch.budget.spent),
        )
        packed = self.context.pool.pack(
            self._encoding, max(self.record, *ranks), objective, work, self.context.deadline
        )
        return [] if packed is None else [packed]
