"""The objective of a search, and its scale in the linear programs."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..model import Fleet, Plan
from ..model.checks import Floats
from ..model.rules.groups import scopes
from .knapsack import knapsack_bound
from .working_time import with_slack

MAX_WEIGHT = 2**17


class Objective:
    """A value per stop, with exact sums. The linear programs see it as small whole numbers, the weights.

    Attributes:
        total: A bound on the value of any plan.
        offset: The value of a plan that weighs 0.
        weight_unit: The value of a weight of 1. It is the greatest common divisor of the values, unless that
            would make a weight exceed MAX_WEIGHT.
        weights: The values in that unit, rounded up.
        rounded: Whether any weight had to be rounded.
        least_gain: A plan that is better than another weighs at least this much more than its `cutoff`.
        cost_weight: The weight that a plan loses for each unit of its cost.
        shortfall_weight: The weight that it loses for each visit that a group lacks.
    """

    offset, least_gain, cost_weight, shortfall_weight = Fraction(0), 1.0, 0.0, 0.0

    def __init__(self, fleet: Fleet, values: Floats) -> None:
        exact = [Fraction(value) for value in values.tolist()]
        # The denominator of a float is a power of two, so the largest is a multiple of all.
        self._fleet, self._unit = fleet, Fraction(1, max(value.denominator for value in exact))
        self._units = [int(value / self._unit) for value in exact]
        self.total = sum(self._units) * self._unit
        self._divisor = (math.gcd(*self._units) or 1) * self._unit
        self.weight_unit = max(self._divisor, max(exact) / MAX_WEIGHT)
        self.rounded = self.weight_unit != self._divisor
        self.weights: Floats = np.array([math.ceil(value / self.weight_unit) for value in exact], float)

    def value(self, plan: Plan) -> Fraction:
        """Return the exact value of a plan."""
        return sum(self._units[stop] for route in plan.routes for stop in route) * self._unit

    def cutoff(self, plan: Plan) -> float:
        """Return a weight that every plan of more value than this one exceeds."""
        return (self.value(plan) - self.offset) // self.weight_unit

    def round_down(self, weight: float) -> float:
        """Lower a bound on the weight of a plan to the next weight that a plan can have."""
        return math.floor(weight)

    def value_bound(self, weight: float) -> Fraction:
        """Return a bound on the value of the plans that weigh at most this."""
        return Fraction(self.round_down(weight)) * self.weight_unit + self.offset

    def first_bound(self) -> float:
        """Return a bound on the weight of any plan that takes no search."""
        return with_slack(knapsack_bound(self._fleet, self.weights)) if self.weights.any() else 0.0

    def idle_weight(self, vehicle: int) -> float:
        """Return what a vehicle pays without stops. `offset` includes it, so a route with stops gains it."""
        return 0.0


class Coverage(Objective):
    """What outranks any profit: 1 for each required stop, and for each visit that an `at_least` asks for.

    Attributes:
        stops: The stops that count towards it.
    """

    shortfall_weight = 1.0

    def __init__(self, fleet: Fleet) -> None:
        self.stops = fleet.instance.required & fleet.reachable
        super().__init__(fleet, self.stops.astype(float))
        for group in fleet.instance.groups:
            if group.at_least:
                self.offset += group.at_least * len(scopes(fleet, group.per))
                self.stops[list(group.stops)] = True
        self.total += self.offset

    def value(self, plan: Plan) -> Fraction:
        return super().value(plan) + self.offset - sum(shortfall.count for shortfall in plan.shortfalls)


class Quota(NamedTuple):
    """The constraint that a plan has at least so much coverage."""

    coverage: Coverage
    least: int

    def is_kept(self, plan: Plan) -> bool:
        return self.coverage.value(plan) >= self.least
