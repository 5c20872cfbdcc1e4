"""Lower the ceiling on one goal until it meets the best plan, or the time is up."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model import Fleet, Plan
from ..model.checks import Floats
from . import highs
from .cuts import violated_cuts
from .goal import Goal
from .knapsack import knapsack_bound
from .network import Mask, Network, build_network, tightened, usable_windows
from .program import Program, Quota, build_program, cut_matrix
from .routes import read_routes

KNAPSACK, LINEAR, INTEGER = "knapsack", "linear relaxation", "branch and cut"

# Building a program cannot be interrupted, so none is begun that is large for the seconds left.
MOST_PAIRS, PAIRS_PER_SECOND = 1_200_000, 100_000
MOST_FLOWS, FLOWS_PER_SECOND = 100_000, 20_000
OVERHEAD = 500  # what a network costs, however small it is, in arcs
MARGIN = 0.01  # added to a bound before it is rounded down to a whole weight
GOOD = 0.8  # with a plan below this share of the ceiling, HiGHS looks for plans as well as for a proof
SLACK = 0.1  # a cut with more is dropped
ROUNDS, PROGRESS = 3, 0.02  # cutting stops when so many rounds close less than this share of the gap


class Search:
    """No plan that keeps the `quotas` is worth more than `ceiling`, at any moment.

    Arcs are removed, and cuts added, that hold only for plans better than `plan`.
    """

    def __init__(self, fleet: Fleet, goal: Goal, plan: Plan, quotas: Sequence[Quota] = ()) -> None:
        self.fleet, self.goal, self.plan, self.quotas = fleet, goal, plan, list(quotas)
        self.ceiling, self.method = goal.total, KNAPSACK
        self.networks: list[Network] = []
        self.deadline = -math.inf
        self._lower_ceiling(knapsack_bound(fleet, goal.weights) - goal.to_beat(plan), KNAPSACK)

    @property
    def proven(self) -> bool:
        return self.ceiling <= self.goal.worth(self.plan)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def run(self, deadline: float) -> None:
        self.deadline = deadline
        if self._is_over() or not self._build_networks():
            return
        if self.goal.rounded:
            self._exclude(self.plan)
        self._cut(flows=False)
        self._cut(flows=True)
        while self._can_solve(flows=True) and self._branch():
            pass

    def _is_over(self) -> bool:
        return self.proven or self.seconds_left <= 0

    def _build_networks(self) -> bool:
        kinds, pairs = list(self.fleet.in_time), 0
        for terms in kinds:
            pairs += len(usable_windows(self.fleet, terms)) ** 2
            if pairs > min(MOST_PAIRS, PAIRS_PER_SECOND * self.seconds_left):
                return False
        self.networks = [build_network(self.fleet, terms) for terms in kinds if not self._is_over()]
        return True

    def _can_solve(self, flows: bool) -> bool:
        most, rate = (MOST_FLOWS, FLOWS_PER_SECOND) if flows else (MOST_PAIRS, PAIRS_PER_SECOND)
        size = sum(len(network.tail) + OVERHEAD for network in self.networks)
        return not self._is_over() and size <= min(most, rate * self.seconds_left)

    def _program(self, flows: bool) -> Program:
        goal = self.goal
        return build_program(self.networks, goal.weights, goal.to_beat(self.plan), self.quotas, flows=flows)

    def _lower_ceiling(self, gain: float, method: str) -> None:
        """Take note that no plan outweighs the present one by more than `gain`."""
        if math.isfinite(gain):
            weight = self.goal.to_beat(self.plan) + math.floor(gain + MARGIN)
            ceiling = max(weight * self.goal.grain, self.goal.worth(self.plan))
            if ceiling < self.ceiling:
                self.ceiling, self.method = ceiling, method

    def _cut(self, flows: bool) -> None:
        """Solve the linear relaxation and add the cuts that it breaks, for as long as that pays."""
        gains = []
        while self._can_solve(flows):
            program = self._program(flows)
            relaxation = highs.solve_linear(program, self.seconds_left)
            if relaxation is None:
                return
            self._lower_ceiling(relaxation.gain, LINEAR)
            gains.append(relaxation.gain)
            promising = relaxation.gain - relaxation.penalty + MARGIN >= 1
            found = [
                self._strengthen(k, relaxation.x[columns], promising[columns])
                for k, columns in enumerate(program.columns)
                if not self._is_over()
            ]
            if not any(found) or (len(gains) > ROUNDS and gains[-1 - ROUNDS] < gains[-1] * (1 + PROGRESS)):
                return

    def _strengthen(self, k: int, use: Floats, promising: Mask) -> bool:
        """Renew the k-th network's cuts and keep only its promising arcs. True if any cut is new."""
        network = self.networks[k]
        slack = -(cut_matrix(network, len(use)) @ use)
        kept = [cut for cut, room in zip(network.cuts, slack, strict=True) if room < SLACK]
        nodes = (node for node in range(2, len(network)) if self.seconds_left > 0)
        new = [cut for node in nodes for cut in violated_cuts(network, use, node)]
        self.networks[k] = tightened(
            replace(network, cuts=(*kept, *new)).keep(promising[: len(network.tail)])
        )
        return bool(new)

    def _branch(self) -> bool:
        """Solve the integer program, and rule its solution out. False if there was none."""
        program = self._program(flows=True)
        proving = self.goal.worth(self.plan) >= GOOD * self.ceiling
        answer = highs.solve_integer(program, self.seconds_left, proving)
        if answer is None:
            return False
        gain, x = answer
        self._lower_ceiling(gain, INTEGER)
        plan = self._read_plan(program, x)
        no_worse = len(plan.missed_required) <= len(self.plan.missed_required)
        if no_worse and self.goal.worth(plan) > self.goal.worth(self.plan):
            self.plan = plan
        self._exclude(plan)
        return bool(x[-1] > 0.5)

    def _read_plan(self, program: Program, x: Floats) -> Plan:
        routes: dict[int, list[int]] = {}
        for k, (network, columns) in enumerate(zip(self.networks, program.columns, strict=True)):
            feasible, cuts = read_routes(self.fleet, network, x[columns])
            routes.update(zip(network.vehicles, feasible, strict=False))
            self.networks[k] = replace(network, cuts=(*network.cuts, *cuts))
        return Plan.from_routes(self.fleet, [routes.get(k, []) for k in range(len(self.fleet))])

    def _exclude(self, plan: Plan) -> None:
        """A better plan serves a stop of some value that this one leaves out."""
        left_out = np.isin(np.arange(len(self.goal.weights)), plan.unvisited)
        self.quotas.append(Quota(left_out & (self.goal.weights > 0), 1))
