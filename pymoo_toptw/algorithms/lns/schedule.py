"""Which search pursues which goal next, and for how long.

A run is a sequence of ever longer rounds. A round has one epoch for each search that is still in the race,
and before those, while required stops are missed, one for each that looks for room for them.
"""

import math
from typing import NamedTuple

from ...operators.lns.choice import Search, Shape, annealing_for
from ...operators.lns.elastic import ElasticAnnealing
from ...operators.lns.jobs import Annealing
from ...operators.lns.mutation import FEWEST_VISITS, count_visits
from ...operators.lns.objective import Goal, Objectives
from ...operators.lns.windows import WindowAnnealing
from ...operators.ranking import Evaluated
from ...problem import Encoding, Genes, Rank
from .budget import Budget, Clock
from .epochs import ElasticEpoch, Epoch, RegionEpoch, WindowEpoch

FIRST_SWEEPS = 16  # The first round is short, so that there is a plan soon.
FIRST_STEPS = 1200  # It has at least so many steps, which on a tiny problem take a few milliseconds.
KEPT_PLANS = 6  # So many of the best plans of earlier epochs join a later one.
# The epochs for required stops get this share of a round if all visits are required, and less if fewer are.
REQUIRED_SHARE = 0.85
BALANCE_SHARE = 0.25  # Balancing the working times gets this share of a round, even while prize is left.
PAIRS_SHARE = 0.8  # The search for less travel gets this share once most pairs are served.
# An epoch whose prize has not changed in its latter half leaves this share to travel or costs, or so many
# sweeps if that is less.
STALLED_SHARE = 0.3
STALLED_SWEEPS = 600
# A search leaves the race if it trails by this share after a round. A brief round must show three times as
# much. That is one of the first two, or one that ends within this share of the time limit.
DECISIVE_LEAD = 0.03
BRIEF_ROUND = 0.05
# A run without a last round lets the searches share their best plans from this round on.
SHARING_ROUND = 5
# Travel has settled when a round of at least so many sweeps has saved less than this share of it.
SETTLED_SWEEPS = 500
SETTLED_GAIN = 0.001


class Task(NamedTuple):
    search: Search
    goal: Goal


class Schedule:
    """Makes the epochs of a run, one after another.

    Args:
        searches: The one search to use, or those to race.
        prize_only: Whether all epochs are for prize, as when a user's mutation does the work.

    Attributes:
        objectives: Those of the plan with the highest rank so far.
        has_settled: Whether that plan has all the prize, and the last round has hardly shortened it.
    """

    def __init__(
        self, encoding: Encoding, shape: Shape, searches: list[Search], workers: int, prize_only: bool
    ) -> None:
        self._encoding, self._shape, self._searches, self._prize_only = encoding, shape, searches, prize_only
        self.objectives, self.has_settled = Objectives(encoding), False
        self._travel_before = math.inf  # That of the incumbent when the round began, if it is for travel.
        self._visits = max(FEWEST_VISITS, shape.visits)
        self._round, self._rounds = Budget(max(FIRST_SWEEPS * self._visits, FIRST_STEPS), workers), 1
        self._goal, self._racing = Goal.PRIZE, list(searches)
        self._budget = self._round  # That of the present epoch.
        self._changed_at = 0.0  # Its progress when the prize last changed.
        self._tasks = {
            Task(search, Goal.PRIZE): 1.0 for search in searches
        }  # With their shares of the round.
        self._annealings: dict[Task, Annealing] = {}
        self._rates: dict[Task, float] = {}
        self._kept: dict[Search, list[Evaluated]] = {search: [] for search in searches}
        self._results: dict[Search, Rank] = {}

    def offer(self, genes: Genes, rank: Rank) -> None:
        """Take note of a plan, which becomes the incumbent if it ranks higher."""
        if self.objectives.incumbent is None or rank > self.objectives.rank:
            before, self.objectives = self.objectives.collected, Objectives(self._encoding, genes)
            if self.objectives.collected != before:
                self._changed_at = self._budget.progress

    def ends_early(self, epoch: Epoch) -> bool:
        """Whether an epoch has reached its goal, or its prize has stalled. Travel or costs then come next."""
        if self.has_reached(epoch.goal):
            return True
        budget, search = epoch.budget, self._searches[0]
        if epoch.goal is not Goal.PRIZE or self._tasks or self._prize_only or search is Search.ELASTIC:
            return False
        left = 1 - budget.progress
        is_due = left <= STALLED_SHARE and budget.left <= STALLED_SWEEPS * self._visits
        if is_due and self._changed_at < budget.progress / 2 and not epoch.is_over():
            self._tasks = {Task(search, Goal.COST if self._encoding.arrays.has_costs else Goal.TRAVEL): left}
        return bool(self._tasks)

    def has_reached(self, goal: Goal) -> bool:
        """Whether no plan can do better than the incumbent at a goal."""
        if goal is Goal.REQUIRED:
            return self.objectives.rank[0] == 0
        return (
            goal is Goal.PRIZE
            and not self._prize_only
            and self._encoding.has_everything(self.objectives.rank)
        )

    def close(self, epoch: Epoch, best: Evaluated) -> None:
        """Take the results of the last epoch, and the `best` plan by the problem's own evaluation."""
        search, own = self._task.search, epoch.best()
        self._rates[self._task] = self._round.rate = epoch.budget.rate
        self._round.spent += epoch.budget.spent
        if epoch.goal is not Goal.REQUIRED:
            self._results[search] = own.rank
        new = [own] if len(self._racing) > 1 and best.as_built_in else [own, best]
        self._kept[search] = _best_distinct([*self._kept[search], *new])

    def next_epoch(self, clock: Clock, planned: bool, generation: int) -> Epoch:
        if self._goal is Goal.PRIZE and self.has_reached(Goal.PRIZE):
            self._goal, self._racing, self._results = Goal.TRAVEL, list(self._searches), {}
        self._tasks = {task: share for task, share in self._tasks.items() if not self.has_reached(task.goal)}
        if not self._tasks:
            self._plan_round(clock, planned)
        shares, self._task = sum(self._tasks.values()), next(iter(self._tasks))
        rate = self._rates.get(self._task, self._round.rate)
        budget = self._round.part(self._tasks.pop(self._task), shares, clock, rate)
        self._budget, self._changed_at = budget, 0.0
        if self.objectives.incumbent is not None:
            self._visits = count_visits(self._encoding, self.objectives.incumbent[None])
        annealing, goal = self._annealing(self._task), self._task.goal
        annealing.objectives = self.objectives
        common = goal, budget, self._visits, self._plans_to_join(clock), generation
        if isinstance(annealing, ElasticAnnealing):
            return ElasticEpoch(annealing, *common)
        assert isinstance(annealing, WindowAnnealing)
        if not self._prize_only and (regions := annealing.region_params(goal)):
            return RegionEpoch(annealing, regions, *common)
        return WindowEpoch(annealing, *common)

    def _annealing(self, task: Task) -> Annealing:
        if task not in self._annealings:
            self._annealings[task] = annealing_for(self._encoding, self._shape, task.search)
        return self._annealings[task]

    def _plans_to_join(self, clock: Clock) -> list[Evaluated]:
        """While a race is open, each search only gets its own plans, so that the results can be compared."""
        is_open = len(self._racing) > 1 and not self._round.is_last(clock)
        if is_open and (self._round.timed or self._rounds < SHARING_ROUND):
            return self._kept[self._task.search]
        return _best_distinct([plan for plans in self._kept.values() for plan in plans])

    def _plan_round(self, clock: Clock, planned: bool) -> None:
        is_brief = clock.elapsed < BRIEF_ROUND * clock.limit if self._round.timed else self._rounds <= 2
        if self._rounds > 1 and self._results.keys() >= set(self._racing):
            lead = DECISIVE_LEAD * (3 if is_brief else 1)
            self._racing = [search for search in self._racing if self._gap(search) < lead]
        if self._goal is Goal.TRAVEL:
            travel, is_long = -self.objectives.rank[2], self._round.spent >= SETTLED_SWEEPS * self._visits
            self.has_settled = is_long and travel >= (1 - SETTLED_GAIN) * self._travel_before
            self._travel_before = travel
        self._round, self._rounds, self._results = self._round.following(clock, planned), self._rounds + 1, {}
        for_required = 0.0
        if self.objectives.rank[0] < 0 and not self._prize_only:
            needed = self._encoding.arrays.required.sum() + self._encoding.arrays.relations.quotas[:, 0].sum()
            for_required = REQUIRED_SHARE * min(1, 2 * needed / self._visits)
            self._tasks = {
                Task(search, Goal.REQUIRED): for_required / len(self._searches) for search in self._searches
            }
        self._tasks |= {
            Task(search, goal): share * (1 - for_required) / len(self._racing)
            for goal, share in self._goals().items()
            for search in self._racing
            if share
        }

    def _goals(self) -> dict[Goal, float]:
        """The goals of a round with their shares, apart from the required stops."""
        if self._goal is Goal.TRAVEL or self._prize_only:
            return {self._goal: 1}
        for_ties = PAIRS_SHARE if self.objectives.has_most_pairs else BALANCE_SHARE * self._encoding.balance
        for_cost = self.objectives.cost_share
        return {
            Goal.PRIZE: (1 - for_ties) * (1 - for_cost),
            Goal.COST: (1 - for_ties) * for_cost,
            Goal.TRAVEL: for_ties,
        }

    def _gap(self, search: Search) -> float:
        """By what share a search's result of this round trails the best result."""
        own, best = self._results[search], max(self._results.values())
        if own[0] < best[0]:
            return 0  # The required stops are not settled yet.
        if own[1] < best[1]:
            return (best[1] - own[1]) / max(best[1] - self.objectives.excess, 1)
        return own[2] / best[2] - 1 if self._goal is Goal.TRAVEL and best[2] else 0


def _best_distinct(plans: list[Evaluated]) -> list[Evaluated]:
    by_quality = {plan.quality: plan for plan in plans}
    return [by_quality[quality] for quality in sorted(by_quality)[-KEPT_PLANS:]]
