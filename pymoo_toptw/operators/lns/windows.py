"""Jobs for the search with windows."""

import math
from dataclasses import replace
from typing import Any

from ..._core.core.deadline import Deadline
from ..._core.search.lns.anneal import WindowAnnealer
from ...problem import Encoding
from .jobs import Annealing, Job, Outcome
from .objective import Goal, Objective
from .params import ANNEALS, PAIRS_ANNEALS, PAIRS_RUIN, RUIN, AnnealParams, RuinParams

# An anneal for prize whose plan is as good as any so far is followed by one for less travel.
POLISH_SHARE = 0.03  # It takes this share of the steps.
POLISH_TEMPERATURES = 0.05, 0.01  # It is too cold to do more than tidy the routes.
# With costs, an anneal ends with a cold one for lower costs, with this share of its steps.
SAVING_SHARE = 0.08
SAVING_TEMPERATURES = 0.08, 0.01
# A plan that is built anew may first spend this share of its steps on the required stops.
REQUIRED_SHARE = 0.3


class WindowAnnealing(Annealing):
    """Ruin and recreate on routes that are held as arrays, with or without time warp.

    Args:
        time_warp: Whether routes may be late or overloaded for a while.
        reversible: Whether 2-opt moves are worth trying.
    """

    ruin, anneals = RUIN, ANNEALS

    def __init__(self, encoding: Encoding, time_warp: bool, reversible: bool) -> None:
        super().__init__(encoding)
        off: dict[str, Any] = {} if time_warp else {"max_warp_cost_ratio": 0, "max_overload": 0}
        off |= {} if reversible else {"reversal": 0}
        self.ruin = {goal: replace(each, **off) for goal, each in self.ruin.items()}

    def anneal_params(self, goal: Goal) -> AnnealParams:
        return PAIRS_ANNEALS if goal is Goal.TRAVEL and self.objectives.has_most_pairs else self.anneals[goal]

    def run(self, job: Job, seed: int, pool_rows: int, deadline: Deadline) -> Outcome:
        genes = self._first_plan(job)
        if not len(self.encoding.arrays.stops):
            return Outcome(genes)
        pool_rows *= job.goal is not Goal.TRAVEL
        search = WindowAnnealer(self.encoding.compiled, genes, seed, pool_rows, deadline)
        if job.goal is Goal.REQUIRED:
            self._anneal(search, self.objectives.required, job, 1)
        elif job.goal is Goal.TRAVEL:
            self._shorten(search, job)
        else:
            self._earn(search, job)
        search.write(genes)
        return Outcome(genes, search.steps, routes=search.pool_table)

    def _earn(self, search: WindowAnnealer, job: Job) -> None:
        """Serve the required stops, then anneal on each scale of prize and cost, and then tidy the routes."""
        objectives = self.objectives
        if job.start is None and search.best_rank[0] < 0:
            self._anneal(search, objectives.required, job, REQUIRED_SHARE)
            if objectives.incumbent is not None and search.best_rank[0] < objectives.rank[0]:
                search.read(objectives.incumbent)
        left = max(1 - search.steps / job.steps, 1 - REQUIRED_SHARE)
        if job.goal is Goal.COST:
            self._anneal(search, objectives.of(Goal.COST), job, left - SAVING_SHARE)
        else:
            left -= SAVING_SHARE * self.encoding.arrays.has_costs
            scales = [objective for objective in (objectives.coarse, objectives.prize) if objective]
            for objective in scales:
                self._anneal(search, objective, job, left / len(scales))
        if self.encoding.arrays.has_costs:
            saving = job._replace(hot=SAVING_TEMPERATURES[0], cold=SAVING_TEMPERATURES[1])
            params = replace(self.ruin[Goal.COST], cost_discount=0, max_warp_cost_ratio=0, max_overload=0)
            self._anneal(search, objectives.of(Goal.COST), saving, SAVING_SHARE, params)
        self._polish(search)

    def _shorten(self, search: WindowAnnealer, job: Job) -> None:
        objectives = self.objectives
        if objectives.has_most_pairs:
            self._anneal(search, objectives.travel, job, 1 - POLISH_SHARE, PAIRS_RUIN)
            self._polish(search)
            return
        if job.start is None and objectives.incumbent is not None:
            search.read(objectives.incumbent)  # This search cannot build a plan, only melt one.
        self._anneal(search, objectives.travel, job, 1)

    def _polish(self, search: WindowAnnealer) -> None:
        if search.best_rank[:2] >= self.objectives.rank[:2]:
            polish = Job(None, search.steps, *POLISH_TEMPERATURES)
            self._anneal(search, self.objectives.travel, polish, POLISH_SHARE)

    def _anneal(
        self,
        search: WindowAnnealer,
        objective: Objective,
        job: Job,
        share: float,
        params: RuinParams | None = None,
    ) -> None:
        params = params or self.ruin[objective.goal]
        if job.start is not None:
            params = replace(params, cost_discount=0)
        steps = math.ceil(share * job.steps)
        search.anneal(objective, vars(params), steps, job.hot, job.cold, share * job.seconds)
