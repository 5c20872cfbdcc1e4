"""Anneals under a cost of lateness that begin with the due times as closing times."""

import math
from functools import cached_property

import numpy as np

from ..._core.core.deadline import Deadline
from ...model import Fleet
from ...model.extension import derived
from ...model.rules.windows import Window
from ...problem import Encoding
from .jobs import Job, Outcome
from .objective import Goal, Objectives
from .windows import WindowAnnealing

RARE_LATENESS = 0.15  # Lateness is rare if the incumbent's costs are at most this share of its prize.
JOB_SHARE = 0.85  # This share of the anneals for prize then begins on time.
TIME_SHARE = 0.6  # That first part takes this share of their time.
SPEED = 2  # Its steps are about so many times faster.
WARM = 0.27  # The second part starts at this temperature at the most.


class OnTimeFirst(WindowAnnealing):
    """Where lateness is rare, hard windows lead to good plans sooner, since they allow time warp."""

    def run(self, job: Job, seed: int, pool_rows: int, deadline: Deadline) -> Outcome:
        if (
            job.goal is not Goal.PRIZE
            or not self._is_rare()
            or np.random.default_rng(seed).random() > JOB_SHARE
        ):
            return super().run(job, seed, pool_rows, deadline)
        hard = WindowAnnealing(self._on_time, time_warp=True, reversible=0)
        hard.objectives = Objectives(self._on_time, self.objectives.incumbent)
        built = hard.run(_part(job, TIME_SHARE, SPEED), seed, 0, deadline)
        rest = _part(job, 1 - TIME_SHARE)._replace(start=built.genes, hot=min(job.hot, WARM))
        outcome = super().run(rest, seed, pool_rows, deadline)
        outcome.steps += built.steps // SPEED  # Budgets count in the slower steps.
        return outcome

    def _is_rare(self) -> bool:
        profit, prize = self.objectives.rank[1], self.objectives.collected[1]
        return 0 < (1 - RARE_LATENESS) * prize <= profit

    @cached_property
    def _on_time(self) -> Encoding:
        """The same problem, but each stop closes when it is due."""
        fleet, instance = self.encoding.fleet, self.encoding.fleet.instance
        due = np.where((instance.late_cost > 0) & fleet.is_customer, instance.due, math.inf).tolist()
        windows = list(map(_closed_by, instance.windows, due))
        hard = derived(instance, windows=windows, due=None, late_cost=None)
        return Encoding(Fleet(hard, None, fleet.vehicles, fleet.limits, fleet.day_limits))


def _part(job: Job, share: float, speed: float = 1) -> Job:
    return job._replace(steps=math.ceil(share * speed * job.steps), seconds=share * job.seconds)


def _closed_by(windows: tuple[Window, ...], due: float) -> list[Window]:
    return [(opens, min(closes, due)) for opens, closes in windows if opens <= due]
