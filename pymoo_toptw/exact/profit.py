"""The objective of a problem with costs, and how finely its plans' profits are spaced."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ..model import Fleet, Plan
from ..model.checks import Floats
from ..model.timetable import schedule
from ..model.vehicle import Terms
from .knapsack import knapsack_bound, least_visit_costs
from .objective import MAX_WEIGHT, Objective
from .working_time import HUGE, SLACK

# A plan counts as better only if it earns more than another by these shares of the other's cost and of all
# prizes. Less could be an error of rounding.
COST_TOLERANCE, PRIZE_TOLERANCE = 1e-9, 1e-13
NOISE = 1e-3  # A weight that is whole in exact arithmetic is computed to within this.
MAX_DECIMALS, MAX_DIGITS = 4, 11  # A number with more decimals, or more digits, is not taken for a decimal.
MAX_NODES = 2000  # Larger matrices are not searched for decimals.


class Profit(Objective):
    """The prize less the cost, in the units of `Instance.prize_units`.

    Where rates, times and distances have few decimals, every profit is a multiple of some tick. That tick is
    then the unit of the weights, and bounds are rounded down to it. Otherwise weights are real numbers, and
    two profits count as equal within the tolerances.

    Attributes:
        is_whole: Whether every plan has a whole weight.
    """

    def __init__(self, fleet: Fleet) -> None:
        units, per_prize = fleet.instance.prize_units
        super().__init__(fleet, values := units * fleet.reachable)
        self._per_prize, self._visit_costs = Fraction(per_prize), least_visit_costs(fleet)
        typical = np.median(self._visit_costs[fleet.reachable]) if fleet.reachable.any() else 0
        typical += min(terms.costs.fixed for terms in fleet.kinds)
        finest = Fraction(max(values.max(), typical * per_prize)) / MAX_WEIGHT
        is_small = len(fleet.instance) <= MAX_NODES
        decimals = max(map(_decimals_of_product, _products(fleet))) if is_small else math.inf
        tick = _gcd(self._divisor, self._per_prize / 10 ** int(decimals)) if decimals < math.inf else 0
        self.is_whole = tick > finest
        self.weight_unit = Fraction(max(tick, finest) or self._per_prize / MAX_WEIGHT)
        self.weights = np.array([float(Fraction(value) / self.weight_unit) for value in values.tolist()])
        self.rounded, self.least_gain = False, 1 - NOISE if self.is_whole else 0.0
        self.cost_weight = float(self._per_prize / self.weight_unit)
        self._idle = [schedule(fleet.instance, t, []).cost if t.must_drive else 0.0 for t in fleet.kinds]
        self.offset = -sum((self._in_units(self._idle[kind]) for kind in fleet.kind), Fraction(0))

    def value(self, plan: Plan) -> Fraction:
        return super().value(plan) - self._in_units(plan.cost)

    def cutoff(self, plan: Plan) -> float:
        if self.is_whole:
            return super().cutoff(plan)
        tolerance = COST_TOLERANCE * plan.cost * self.cost_weight + PRIZE_TOLERANCE * self.weights.sum()
        return float((self.value(plan) - self.offset) / self.weight_unit) + tolerance

    def round_down(self, weight: float) -> float:
        return math.floor(weight + NOISE) if self.is_whole else weight

    def first_bound(self) -> float:
        gains = knapsack_bound(self._fleet, self.weights - self._visit_costs * self.cost_weight)
        return gains + SLACK * self.weights.sum() - float(self.offset / self.weight_unit)

    def idle_weight(self, vehicle: int) -> float:
        return self._idle[self._fleet.kind[vehicle]] * self.cost_weight

    def _in_units(self, cost: float) -> Fraction:
        exact = Fraction(cost) * self._per_prize
        return round(exact / self.weight_unit) * self.weight_unit if self.is_whole else exact


def _gcd(one: Fraction, other: Fraction) -> Fraction:
    return one / (one / other).numerator


def _products(fleet: Fleet) -> Iterator[tuple[list[float], list[ArrayLike]]]:
    """Yield rates with the quantities that they apply to. Each cost is a sum of such products."""
    instance, kinds = fleet.instance, fleet.kinds
    yield [cost for terms in kinds for cost in (terms.costs.fixed, *terms.costs.per_visit.values())], [1.0]
    for profile in {terms.profile for terms in kinds if terms.costs.per_distance}:
        yield [terms.costs.per_distance for terms in kinds], [instance.distance_for(profile)]
    rates = instance.late_cost[fleet.is_customer].tolist()
    for costs in {terms.costs for terms in kinds}:
        rates += [
            costs.per_travel,
            costs.per_duration,
            costs.per_setup,
            *(rate for _, rate in costs.overtime),
        ]
    if any(rates):
        yield rates, [instance.service, instance.openings.windows, instance.due, *map(_times_of, kinds)]
        for profile, speed in {(terms.profile, terms.speed_factor) for terms in kinds}:
            # Under traffic, a leg can take any time.
            yield rates, [math.nan if "traffic" in fleet.rules else instance.travel_for(profile) / speed]


def _times_of(terms: Terms) -> list[float]:
    """Return all the times in a vehicle's terms that a timetable can be made of."""
    times = [terms.opens, terms.closes, terms.max_duration, *(after for after, _ in terms.costs.overtime)]
    times += [time for rest in terms.breaks for window in rest.windows for time in (*window, rest.duration)]
    times += terms.handling.times
    return [*times, terms.reload.duration] if terms.reload else times


def _decimals_of_product(factors: tuple[list[float], list[ArrayLike]]) -> float:
    rates, quantities = factors
    return _decimals(np.array(rates)) + max(_decimals(np.ravel(own).astype(float)) for own in quantities)


def _decimals(values: Floats) -> float:
    """Return how many decimals the finite ones of these numbers have, or infinity if that is too many."""
    values = values[~(values >= HUGE)]
    for decimals in range(MAX_DECIMALS + 1):
        scale, parts = 10.0**decimals, (values[:1000], values)  # Most tries fail on the first few numbers.
        if all(np.array_equal(np.rint(part * scale) / scale, part) for part in parts):
            return decimals if values.max(initial=0) * scale < 10**MAX_DIGITS else math.inf
    return math.inf
