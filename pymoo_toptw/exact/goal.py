"""What is maximised, in the small whole numbers that HiGHS can tell apart."""

import math
from fractions import Fraction

import numpy as np

from ..model import Plan
from ..model.checks import Floats

HEAVIEST = 2**17


class Goal:
    """A value per stop: its prize, or 1 if it is required. Sums are exact.

    Attributes:
        total: The value of all stops.
        grain: The value of a unit of weight: the greatest common divisor, unless that is too fine.
        weights: The values in grains, rounded up.
        rounded: Whether any had to be.
    """

    def __init__(self, values: Floats) -> None:
        self._values = [Fraction(value) for value in values.tolist()]
        self.total = sum(self._values, Fraction(0))
        denominator = max(value.denominator for value in self._values)  # all are powers of two
        divisor = Fraction(math.gcd(*(int(value * denominator) for value in self._values)) or 1, denominator)
        self.grain = max(divisor, max(self._values) / HEAVIEST)
        self.rounded = self.grain != divisor
        self.weights: Floats = np.array([math.ceil(value / self.grain) for value in self._values], float)

    def worth(self, plan: Plan) -> Fraction:
        return sum((self._values[stop] for route in plan.routes for stop in route), Fraction(0))

    def to_beat(self, plan: Plan) -> int:
        """Stops that are worth more than `plan` weigh more than this."""
        return self.worth(plan) // self.grain
