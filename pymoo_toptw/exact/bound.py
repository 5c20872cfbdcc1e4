"""`upper_bound`, which says how far a plan can be from optimal."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from ..model import Plan, checks
from ..model.rules import lenient
from ..problem import TOPTWProblem, is_overridden
from ..signals import on_stop_signal, raise_interrupt
from . import arc_model, route_model
from .clock import Clock
from .objective import Coverage, Objective, Quota
from .profit import Profit
from .search import KNAPSACK, Search
from .strategy import prove
from .working_time import SLACK

LONGEST = 1e6  # The timers of some systems accept no more seconds than this.
INTERRUPTED = "the search was interrupted"
OWN_EVALUATION = (
    "the problem has an objective or a constraint of its own: the bound is on the {} alone, "
    "and proves nothing about that"
)
RELAXED = {
    KNAPSACK: "the order of stops and their windows are relaxed, and vehicles pool their time and limits",
    route_model.COLUMNS: "routes may be taken in part, and may come back to a stop after a detour",
    route_model.ENUMERATION: "every plan above the bound is ruled out, but not yet every one below it",
    route_model.BRANCHING: "branch and price did not finish, so some routes may still be taken in part",
    arc_model.LINEAR: "stops and legs may be taken in part, and time and loads count only in total",
    arc_model.BRANCHING: "branch and cut did not finish, so some stops and legs may still be taken in part",
}


@dataclass(frozen=True)
class Bound:
    """An upper bound on the profit, and the best plan known.

    Attributes:
        value: No plan that misses as few required stops as `plan` has more profit. A visit that a group's
            `at_least` lacks counts as a missed stop. Without costs, the profit is the prize.
        optimal: True if it is proven that no plan is better than `plan`. With costs, that is to within a
            billionth of the plan's cost.
        plan: The given plan, or a better one that the solver found.
        method: What gave `value`, such as "knapsack" or "column generation".
        notes: What was relaxed, and what cut the search short. An optimal plan has none.
    """

    value: float
    optimal: bool
    plan: Plan
    method: str
    notes: tuple[str, ...]


def upper_bound(
    problem: TOPTWProblem,
    seconds: float = 60,
    plan: Plan | None = None,
    *,
    callback: Callable[[Bound], object] | None = None,
) -> Bound:
    """Bound the profit of a `TOPTWProblem`, and prove a plan optimal if time allows.

    Args:
        problem: The problem.
        seconds: The time limit. Ctrl-C, SIGTERM or SIGHUP ends the search early, with the bound so far.
        plan: The best plan known. The better it is, the more of the search can be skipped.
        callback: Gets the `Bound` so far whenever its value or its plan improves.
    """
    clock = Clock(min(checks.number("seconds", seconds), LONGEST))
    if not isinstance(problem, TOPTWProblem):
        raise ValueError(f"problem must be a TOPTWProblem, not {type(problem).__name__}")
    if not isinstance(plan, Plan | None):
        raise ValueError(f"plan must be a Plan, not {type(plan).__name__}: see problem.plan(routes)")
    if callback is not None and not callable(callback):
        raise ValueError(f"callback must be a function, not {callback!r}")
    return Proof(problem, problem.plan([] if plan is None else plan.routes), clock, callback).run()


class Proof:
    """Two searches in turn: for the fewest missed stops and visits, and then for the most profit with so few.

    The first gets up to half of the time.
    """

    def __init__(
        self, problem: TOPTWProblem, plan: Plan, clock: Clock, callback: Callable[[Bound], object] | None
    ) -> None:
        self._is_own, self._plan, self._callback = is_overridden(problem), plan, callback
        if self._is_own or type(problem) is not TOPTWProblem or problem.n_obj > 1:
            problem = TOPTWProblem(
                problem.instance,
                vehicles=problem.vehicles,
                limits=problem.limits,
                day_limits=problem.day_limits,
            )
        fleet, (units, self._per_prize) = problem.fleet, problem.instance.prize_units
        self._coverage = Coverage(fleet)
        self._stops = Search(problem, self._coverage, Clock(clock.left / 2), self._record)
        has_costs = fleet.rules & {"costs", "lateness"}
        profit = Profit(fleet) if has_costs else Objective(fleet, units * fleet.reachable)
        self._profit = Search(problem, profit, clock, self._record)
        self._reported = self._so_far()

    def run(self) -> Bound:
        try:
            with on_stop_signal(raise_interrupt):
                if not self._is_own:
                    self._stops.begin(self._plan, Quota(self._coverage, 0))
                    prove(self._stops)
                served = int(self._stops.objective.value(self._plan))
                self._profit.begin(self._plan, Quota(self._coverage, served))
                prove(self._profit)
        except KeyboardInterrupt:
            return self._so_far(INTERRUPTED)
        return self._so_far()

    def _record(self, plan: Plan) -> None:
        """Keep the best plan of either search, unless the problem has its own evaluation, and report it."""
        if not self._is_own:
            self._plan = max(
                self._plan,
                plan,
                key=lambda p: (self._stops.objective.value(p), self._profit.objective.value(p)),
            )
        if self._callback and (bound := self._so_far()) != self._reported:
            self._reported = bound
            self._callback(bound)

    def _so_far(self, *more: str) -> Bound:
        stops, profit, plan = self._stops, self._profit, self._plan
        value, notes = plan.profit, []
        if profit.dual_bound > profit.objective.value(plan):
            value = max(value, _as_profit(profit, self._per_prize))
            notes = [RELAXED[profit.method], *profit.notes]
            notes += ["prizes are rounded up to about five digits of the largest"] * profit.objective.rounded
        if self._is_own:
            notes.append(OWN_EVALUATION.format("profit" if profit.objective.cost_weight else "prize"))
        elif stops.dual_bound > stops.objective.value(plan):
            what = "required stops" + " and visits that groups ask for" * bool(self._coverage.offset)
            notes.append(f"a plan might serve up to {stops.dual_bound} {what}, and would then be better")
        return Bound(value, not notes, plan, profit.method, (*notes, *more) if notes else ())


def _as_profit(search: Search, per_prize: float) -> float:
    value, objective = float(search.dual_bound / Fraction(per_prize)), search.objective
    if isinstance(objective, Profit) and not (
        objective.is_whole and objective.weight_unit % Fraction(per_prize) == 0
    ):
        # `Plan.cost` is rounded, and is at most all prizes less the profit.
        return value + SLACK * (float(objective.total) / per_prize + abs(value))
    if (
        search.dual_bound.denominator > 1
        or search.dual_bound >= 2**53
        or search.objective.weight_unit.denominator > 1
    ):
        return lenient(value)  # Such prizes are summed with rounding errors.
    return int(value) if value.is_integer() else value
