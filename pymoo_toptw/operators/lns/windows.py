"""Jobs for the search with windows."""

import math
from dataclasses import replace

from ..._core.core.deadline import Deadline
from ..._core.search.lns.anneal import WindowAnnealer
from ...problem import Encoding
from .jobs import Annealing, Job, Outcome
from .objective import Goal, Objective
from .params import ANNEALS, RUIN, RuinParams

# An anneal for prize whose plan is as good as any so far is followed by one for less travel.
POLISH_SHARE = 0.03  # It takes this share of the steps.
POLISH_TEMPERATURES = 0.05, 0.01  # It is too cold to do more than tidy the routes.
# With costs, an anneal for prize is followed by one for lower costs, with this share of its steps.
SAVING_SHARE = 0.1
SAVING_TEMPERATURES = 0.2, 0.02
# A plan that is built anew may first spend this share of its steps on the required stops.
REQUIRED_SHARE = 0.3


class WindowAnnealing(Annealing):
    """Ruin and recreate on routes that are held as arrays, with or without time warp."""

    ruin, anneals = RUIN, ANNEALS

    def __init__(self, encoding: Encoding, time_warp: bool, reversible: bool) -> None:
        super().__init__(encoding)
        if not reversible:
            self.ruin = {goal: replace(each, reversal=0) for goal, each in self.ruin.items()}
        if not time_warp:
            self.ruin = {goal: replace(each, max_warp_cost_ratio=0, max_overload=0) for goal, each in self.ruin.items()}

    def run(self, job: Job, seed: int, pool_rows: int, deadline: Deadline) -> Outcome:
        genes = self._first_plan(job)
        if not len(self.encoding.arrays.stops):
            return Outcome(genes)
        pool_rows *= job.goal is not Goal.TRAVEL
        search = WindowAnnealer(self.encoding.compiled, genes, seed, pool_rows, deadline)
        if job.goal in (Goal.PRIZE, Goal.COST):
            self._collect_prize(search, job)
        else:
            if job.start is None and job.goal is Goal.TRAVEL and self.objectives.incumbent is not None:
                search.read(self.objectives.incumbent)  # This search cannot build a plan, only melt one.
            self._anneal(search, self.objectives.of(job.goal), job, 1)
        search.write(genes)
        return Outcome(genes, search.steps, routes=search.pool_table)

    def _collect_prize(self, search: WindowAnnealer, job: Job) -> None:
        """Serve the required stops, then anneal on each scale of prize, and then tidy the routes."""
        objectives = self.objectives
        if job.start is None and search.best_rank[0] < 0:
            self._anneal(search, objectives.required, job, REQUIRED_SHARE)
            if objectives.incumbent is not None and search.best_rank[0] < objectives.rank[0]:
                search.read(objectives.incumbent)
        left = max(1 - search.steps / job.steps, 1 - REQUIRED_SHARE)
        scales = [objectives.prize] if objectives.coarse is None else [objectives.coarse, objectives.prize]
        if job.goal is Goal.COST:
            scales = [objectives.of(Goal.COST)]
        saves_costs = job.goal is Goal.PRIZE and self.encoding.arrays.has_costs
        for objective in scales:
            self._anneal(search, objective, job, (left - saves_costs * SAVING_SHARE) / len(scales))
        if saves_costs:
            saving = job._replace(hot=SAVING_TEMPERATURES[0], cold=SAVING_TEMPERATURES[1])
            self._anneal(search, objectives.of(Goal.COST), saving, SAVING_SHARE, warm=True)
        if search.best_rank[:2] >= objectives.rank[:2]:
            polish = Job(None, search.steps, *POLISH_TEMPERATURES)
            self._anneal(search, objectives.travel, polish, POLISH_SHARE)

    def _anneal(
        self, search: WindowAnnealer, objective: Objective, job: Job, share: float, warm: bool = False
    ) -> None:
        params: RuinParams = self.ruin[objective.goal]
        if warm or job.start is not None:
            params = replace(params, cost_discount=0)
        steps = math.ceil(share * job.steps)
        search.anneal(objective, vars(params), steps, job.hot, job.cold, share * job.seconds)
