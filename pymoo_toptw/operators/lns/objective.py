"""What an anneal pursues, and the scale on which its temperatures and penalties count."""

from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.checks import Floats
from ...problem import Encoding, Genes
from ...problem.arrays import Arrays

# In the scale of a search, no stop counts for more than this times the median prize that the plan leaves out.
CAP_RATIO = 6
# Some prizes that are left out may lie far above that cap. They get an anneal of their own, on their own
# scale, if that scale is so many times coarser.
COARSE_RATIO = 2.5
# Stops that are left out with up to this times the cost of a mean visit are taken not to pay.
PAYING_RATIO = 2
THIN_MARGIN = 0.65  # A plan barely pays if its profit is below this share of its costs.
NEARLY_ALL = 0.85  # With this share of the prize, all pairs may fit.


class Goal(IntEnum):
    PRIZE = 0  # Collect the most prize, without losing a required stop.
    TRAVEL = 1  # Keep the prize, and shorten the routes.
    REQUIRED = 2  # Serve as many required stops as possible, and ignore all others.
    COST = 3  # Lower the costs, and add or drop the stops that pay or do not.


class Objective(NamedTuple):
    """What the kernels' anneals maximise.

    Attributes:
        values: What each node is worth, in ticks of prize.
        cap: No stop counts for more than this in the scale of temperatures and penalties.
        required_value: A value that outweighs all prizes together.
    """

    goal: Goal
    values: Floats
    cap: float
    required_value: float


class Objectives:
    """The objectives for each goal, scaled to the changes that a search from a good plan will meet.

    A few urgent stops may be worth thousands of the others. Once they are served, all that a search can
    still win or lose lies in the stops that are left out. So those set the scale, not the mean prize.

    Args:
        incumbent: The best plan so far. With None, all stops count as left out.

    Attributes:
        rank: That of the incumbent.
    """

    def __init__(self, encoding: Encoding, incumbent: Genes | None = None) -> None:
        self.incumbent, self._encoding = incumbent, encoding
        plan = encoding.join([[]] * len(encoding.fleet)) if incumbent is None else incumbent
        scores = encoding.scores(plan[None])
        (self.rank,), self._visited, self._cost = scores.ranks(), scores.visited[0], float(scores.cost[0])
        self._dominant = 4 * (float(self._arrays.ticks.sum()) + self._arrays.max_cost + 1)
        self._values: Floats = self._arrays.ticks + self._dominant * self._arrays.required.astype(float)

    @property
    def _arrays(self) -> Arrays:
        return self._encoding.arrays  # Copies of an algorithm share its encoding, but would copy the arrays.

    @cached_property
    def prize(self) -> Objective:
        """The objective for prize on the scale of the ordinary stops."""
        return Objective(
            Goal.PRIZE, self._values, CAP_RATIO * float(np.median(self._left_out)), self._dominant
        )

    @cached_property
    def attainable_prize(self) -> Objective:
        """The same, but a stop above the cap that the incumbent leaves out counts as an ordinary one.

        The elastic search needs this. It would keep such a stop at any penalty, and never become feasible.
        """
        if self.incumbent is None:
            return self.prize
        capped = np.where(self._visited, self._values, np.minimum(self._values, self.prize.cap))
        return self.prize._replace(values=capped)

    @cached_property
    def coarse(self) -> Objective | None:
        """The objective on the scale of the largest prize that is left out, if that scale is much coarser."""
        fine, coarse = self.prize.cap, 2 * float(self._left_out.max())
        values = self._arrays.ticks[self._visited if self._visited.any() else self._arrays.reachable]
        if np.minimum(values, coarse).sum() <= COARSE_RATIO * np.minimum(values, fine).sum():
            return None
        return Objective(Goal.PRIZE, self._values, coarse, self._dominant)

    @cached_property
    def travel(self) -> Objective:
        """The objective for travel. Its cap is so small that no saving outweighs a stop."""
        return Objective(Goal.TRAVEL, self._values, 1e-4, self._dominant)

    @cached_property
    def required(self) -> Objective:
        return Objective(Goal.REQUIRED, self._arrays.required.astype(float), np.inf, self._dominant)

    def of(self, goal: Goal) -> Objective:
        if goal is Goal.COST:
            return self.prize._replace(goal=goal)
        return self.prize if goal is Goal.PRIZE else self.travel if goal is Goal.TRAVEL else self.required

    @cached_property
    def cost_share(self) -> float:
        """The share of the search that should be for `Goal.COST`, and not for `Goal.PRIZE`.

        It is 1 if the stops that are left out are worth about what a visit costs, so that they do not pay. It
        is 0 if they are worth far more, and much in all, so that the question is which of them fit.
        """
        arrays = self._arrays
        left_out = arrays.ticks[(arrays.ticks > 0) & ~self._visited]
        if not (self._cost and self._visited.any()):
            return 0
        if not len(left_out) or np.median(left_out) <= PAYING_RATIO * self._cost / self._visited.sum():
            return 1
        return 0.5 * (left_out.sum() < self._cost)

    @cached_property
    def barely_pays(self) -> bool:
        """Whether the incumbent's profit is small beside its costs, and it leaves out some prize."""
        return bool(self.rank[1] < THIN_MARGIN * self._cost and self.collected[1] < self._arrays.ticks.sum())

    @cached_property
    def has_most_pairs(self) -> bool:
        """Whether the incumbent has nearly all the prize, in a problem with pairs and no costs or groups."""
        arrays = self._arrays
        if not self._encoding.fleet.instance.pairs or arrays.has_costs or arrays.relations.groups:
            return False
        return bool(self.rank[1] >= NEARLY_ALL * arrays.ticks.sum())

    @cached_property
    def collected(self) -> tuple[int, int]:
        """The first two parts of the incumbent's rank, but without its costs."""
        return self.rank[0], int(self._arrays.ticks[self._visited].sum())

    @cached_property
    def excess(self) -> float:
        """The part of the incumbent's prize that lies above the cap."""
        return float(np.maximum(self._arrays.ticks[self._visited] - self.prize.cap, 0).sum())

    @cached_property
    def _left_out(self) -> Floats:
        """The prizes of the optional stops that the incumbent leaves out, or of all if there are none."""
        ticks, optional = self._arrays.ticks, (self._arrays.ticks > 0) & ~self._arrays.required
        for stops in (optional & ~self._visited, optional, ticks > 0):
            if stops.any():
                return ticks[stops].astype(float)
        return np.ones(1)
