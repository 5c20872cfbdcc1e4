"""Jobs for the search with windows."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..._core.core.deadline import Deadline
from ..._core.search.lns.anneal import WindowAnnealer
from ...problem import Encoding
from .jobs import Annealing, Job, Outcome, Regions
from .objective import Goal, Objective
from .params import ANNEALS, PAIRS_ANNEALS, PAIRS_RUIN, REGIONS, RUIN, AnnealParams, RegionParams, RuinParams

# An anneal for prize whose plan is as good as any so far is followed by one for less travel.
POLISH_SHARE = 0.03  # It takes this share of the steps.
POLISH_TEMPERATURES = 0.05, 0.01  # It is too cold to do more than tidy the routes.
# With costs, an anneal ends with a cold one for lower costs, with this share of its steps.
SAVING_SHARE = 0.08
SAVING_TEMPERATURES = 0.08, 0.01
# A route that barely pays makes a loss while it is hot, and would vanish. For such plans, this share of the
# anneals for lower costs starts no hotter than this, and keeps a deep discount almost to its end.
GENTLE_SHARE, GENTLE_HOT = 0.75, 1.0
GENTLE_DISCOUNT: dict[str, Any] = {"cost_discount": 0.45, "discount_share": 0.85}
EXCHANGE = 0.3  # `RuinParams.exchange` in a search for less travel that leaves stops out.
# A plan that is built anew may first spend this share of its steps on the required stops.
REQUIRED_SHARE = 0.3


class WindowAnnealing(Annealing):
    """Ruin and recreate on routes that are held as arrays, with or without time warp.

    Args:
        time_warp: Whether routes may be late or overloaded for a while.
        reversible: The share of the stops whose order a 2-opt move could reverse.
    """

    ruin, anneals, regions = RUIN, ANNEALS, REGIONS

    def __init__(self, encoding: Encoding, time_warp: bool, reversible: float) -> None:
        super().__init__(encoding)
        off: dict[str, Any] = {} if time_warp else {"max_warp_cost_ratio": 0, "max_overload": 0}
        self.ruin = {
            goal: replace(each, reversal=reversible * each.reversal, **off)
            for goal, each in self.ruin.items()
        }

    def anneal_params(self, goal: Goal) -> AnnealParams:
        return PAIRS_ANNEALS if goal is Goal.TRAVEL and self.objectives.has_most_pairs else self.anneals[goal]

    def region_params(self, goal: Goal) -> RegionParams | None:
        """How to anneal plans like the incumbent region by region, or None if that is not worth it."""
        params, incumbent = self.regions.get(goal), self.objectives.incumbent
        if params is None or incumbent is None or self.objectives.has_most_pairs:
            return None
        sizes = [len(route) for route in self.encoding.split(incumbent) if route]
        return params if len(sizes) >= params.min_routes and sum(sizes) >= params.min_visits else None

    def run(self, job: Job, seed: int, pool_rows: int, deadline: Deadline) -> Outcome:
        if job.start is None and self._keeps_prize(job.goal):
            job = job._replace(start=self.objectives.incumbent)
        genes = self._first_plan(job)
        if not len(self.encoding.arrays.stops):
            return Outcome(genes)
        pool_rows *= job.goal is not Goal.TRAVEL
        search = WindowAnnealer(self.encoding.compiled, genes, seed, pool_rows, deadline)
        if job.regions:
            self._anneal_regions(search, job, job.regions, np.random.default_rng(seed), deadline)
        elif job.goal is Goal.REQUIRED:
            self._anneal(search, self.objectives.required, job, 1)
        elif job.goal is Goal.TRAVEL:
            self._shorten(search, job)
        else:
            self._earn(search, job, seed)
        search.write(genes)
        return Outcome(genes, search.steps, routes=search.pool_table)

    def _keeps_prize(self, goal: Goal) -> bool:
        """Whether a search only lowers travel or costs. It then needs a plan to start from."""
        if goal is Goal.COST:
            return self.objectives.cost_share == 0
        return goal is Goal.TRAVEL and not self.objectives.has_most_pairs

    def _ruin_params(self, goal: Goal) -> RuinParams:
        if goal is Goal.COST and self._keeps_prize(goal):
            return self._saving
        if goal is Goal.TRAVEL and self.objectives.has_most_pairs:
            return PAIRS_RUIN
        if goal is Goal.TRAVEL and not self.encoding.has_everything(self.objectives.rank):
            return replace(self.ruin[goal], exchange=EXCHANGE)
        return self.ruin[goal]

    @property
    def _saving(self) -> RuinParams:
        """The step for lower costs, through feasible plans only."""
        return replace(self.ruin[Goal.COST], cost_discount=0, max_warp_cost_ratio=0, max_overload=0)

    def _is_gentle(self, job: Job, rng: np.random.Generator) -> bool:
        suits = job.goal is Goal.COST and self.objectives.barely_pays and not self._keeps_prize(job.goal)
        return suits and rng.random() < GENTLE_SHARE

    def _anneal_regions(
        self, search: WindowAnnealer, job: Job, regions: Regions, rng: np.random.Generator, deadline: Deadline
    ) -> None:
        """Anneal as many regions as come nearest to the job's steps, and at least one."""
        objective, steps = self.objectives.of(job.goal), 0
        params = self._ruin_params(job.goal)
        while search.steps + steps / 2 < job.steps and not deadline.passed():
            visits = search.choose_region(math.ceil(regions.visits * rng.uniform(0.3, 1.7)))
            steps, before = math.ceil(regions.sweeps * max(visits, regions.visits / 4)), search.best_rank
            hot, discount = job.hot, {"cost_discount": regions.discount * rng.random()}
            if hot > GENTLE_HOT and self._is_gentle(job, rng):
                hot, discount = GENTLE_HOT, GENTLE_DISCOUNT
            search.anneal(objective, vars(params) | discount, steps, hot, job.cold, math.inf)
            if search.best_rank > before and job.goal is Goal.TRAVEL:
                self._polish(search, steps)

    def _earn(self, search: WindowAnnealer, job: Job, seed: int) -> None:
        """Serve the required stops, then anneal on each scale of prize and cost, and then tidy the routes."""
        objectives = self.objectives
        if job.start is None and search.best_rank[0] < 0:
            self._anneal(search, objectives.required, job, REQUIRED_SHARE)
            if objectives.incumbent is not None and search.best_rank[0] < objectives.rank[0]:
                search.read(objectives.incumbent)
        left = max(1 - search.steps / job.steps, 1 - REQUIRED_SHARE)
        if job.goal is Goal.COST:
            params = self._ruin_params(Goal.COST)
            if job.start is None and self._is_gentle(job, np.random.default_rng(seed)):
                job, params = job._replace(hot=GENTLE_HOT), replace(params, **GENTLE_DISCOUNT)
            self._anneal(search, objectives.of(Goal.COST), job, left - SAVING_SHARE, params)
        else:
            left -= SAVING_SHARE * self.encoding.arrays.has_costs
            scales = [objective for objective in (objectives.coarse, objectives.prize) if objective]
            for objective in scales:
                self._anneal(search, objective, job, left / len(scales))
        if self.encoding.arrays.has_costs:
            saving = job._replace(hot=SAVING_TEMPERATURES[0], cold=SAVING_TEMPERATURES[1])
            self._anneal(search, objectives.of(Goal.COST), saving, SAVING_SHARE, self._saving)
        self._polish(search, search.steps)

    def _shorten(self, search: WindowAnnealer, job: Job) -> None:
        objectives = self.objectives
        if objectives.has_most_pairs:
            self._anneal(search, objectives.travel, job, 1 - POLISH_SHARE)
            self._polish(search, search.steps)
        else:
            self._anneal(search, objectives.travel, job, 1)

    def _polish(self, search: WindowAnnealer, steps: int) -> None:
        if search.best_rank[:2] >= self.objectives.rank[:2]:
            polish = Job(None, steps, *POLISH_TEMPERATURES)
            self._anneal(search, self.objectives.travel, polish, POLISH_SHARE, self.ruin[Goal.TRAVEL])

    def _anneal(
        self,
        search: WindowAnnealer,
        objective: Objective,
        job: Job,
        share: float,
        params: RuinParams | None = None,
    ) -> None:
        params = params or self._ruin_params(objective.goal)
        if job.start is not None:
            params = replace(params, cost_discount=0)
        steps = math.ceil(share * job.steps)
        search.anneal(objective, vars(params), steps, job.hot, job.cold, share * job.seconds)
