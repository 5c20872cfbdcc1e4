"""The incumbent plan and the dual bound, which all methods work to bring together."""

from collections.abc import Callable

from ..algorithms import LNS, minimize_quietly
from ..model import Plan
from ..problem import TOPTWProblem
from .clock import Clock
from .objective import Objective, Quota

KNAPSACK = "knapsack"
SHARE = 0.1  # The heuristic gets this share of the time.
SECONDS_PER_STOP = 0.002  # One run of the heuristic takes this long per stop.


class Search:
    """The state of one search. At any moment, no plan that keeps the quota has more than `dual_bound`.

    Attributes:
        plan: The incumbent, which is the best known plan that keeps the quota.
        cutoff: Every plan that is better than the incumbent weighs more than this.
        target: Every such plan weighs at least this.
        dual_bound: The bound, as a value of the objective.
        method: The method that gave the bound.
        notes: What was relaxed for it, and what stopped the search.
    """

    def __init__(
        self, problem: TOPTWProblem, objective: Objective, clock: Clock, report: Callable[[Plan], None]
    ) -> None:
        """`report` is called with each plan found, and with the incumbent whenever the bound falls."""
        self.problem, self.objective, self.clock, self._report = problem, objective, clock, report
        self.dual_bound = min(objective.total, objective.value_bound(objective.first_bound()))
        self.method, self.notes, self._heuristic_runs = KNAPSACK, list[str](), 0

    def begin(self, plan: Plan, quota: Quota) -> None:
        self.plan, self.quota, self.cutoff = plan, quota, self.objective.cutoff(plan)
        self.target = self.cutoff + self.objective.least_gain

    @property
    def proven(self) -> bool:
        return self.dual_bound <= self.objective.value(self.plan)

    @property
    def max_weight(self) -> float:
        """A bound on the weight of a plan. If weights are rounded up, `dual_bound` does not limit it."""
        objective = self.objective
        weight = (self.dual_bound - objective.offset) / objective.weight_unit
        return float(objective.weights.sum() if objective.rounded else weight)

    def improve_bound(self, weight: float, method: str) -> None:
        """Record that no plan that is better than the incumbent weighs more than `weight`."""
        dual_bound = self.objective.value(self.plan)
        if weight > self.cutoff:
            dual_bound = max(dual_bound, self.objective.value_bound(weight))
        if dual_bound < self.dual_bound:
            self.dual_bound, self.method = dual_bound, method
            self._report(self.plan)

    def offer(self, plan: Plan) -> None:
        """Make a plan the incumbent if it keeps the quota and is better."""
        if self.quota.is_kept(plan) and self.objective.value(plan) > self.objective.value(self.plan):
            self.begin(plan, self.quota)
        self._report(plan)

    def run_heuristic(self, start: Plan) -> list[Plan]:
        """Offer a plan, run the heuristic from it if that has time left, and return its last population."""
        self.offer(start)
        seconds = min(SECONDS_PER_STOP * len(self.problem.instance), SHARE * self.clock.left)
        if self.proven or not 0 < seconds <= self.clock.allowance("heuristic", SHARE, grace=seconds):
            return []
        self._heuristic_runs += 1
        with self.clock.timed("heuristic"):
            algorithm = LNS(initial=start)
            result = minimize_quietly(self.problem, algorithm, ("time", seconds), seed=self._heuristic_runs)
            plans = [self.problem.decode(x) for x in (result.X, *result.pop.get("X"))]
        self.offer(plans[0])
        if result.algorithm.interrupted:
            raise KeyboardInterrupt
        return plans
