"""Prizes and costs in ticks: a unit in which the kernels can add them up exactly."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import Instance
from ..model.checks import Mask

# Prizes are rounded if they would have more ticks than this in all, so that sums stay exact in a float64.
MAX_TICKS = 2**47
# A route's cost is rounded to ticks. With no more than this in all, a tick is far above its rounding errors.
MAX_COST_TICKS = 2**40
# With costs, a tick is a power of ten divided by this. Rates per hour are then whole per minute or second.
PER_HOUR = 3600


class Ticks(NamedTuple):
    """The prize of each node in ticks, and how many ticks make one unit of prize."""

    prizes: NDArray[np.int64]
    per_unit: float


def to_ticks(instance: Instance, reachable: Mask, max_cost: float) -> Ticks:
    """Choose the tick for the prizes of the reachable stops, and for plans that cost at most so much."""
    prizes = np.where(reachable, instance.prize, 0.0)
    if max_cost > 0:
        finest = min(MAX_COST_TICKS / max_cost, MAX_TICKS / (max_cost + prizes.sum()), 1e290)
        per_unit = PER_HOUR * 10.0 ** math.floor(math.log10(finest / PER_HOUR))
        return Ticks(np.maximum(np.rint(prizes * per_unit), prizes > 0).astype(np.int64), per_unit)
    # These are the smallest whole numbers in the same proportions, rounded if those are too large.
    units = np.where(reachable, instance.prize_units[0], 0.0)
    total = units.sum()
    if total >= MAX_TICKS or np.any(units != np.rint(units)):
        units = np.ceil(units / total * MAX_TICKS)
    ticks = units.astype(np.int64)
    ticks //= max(1, np.gcd.reduce(ticks))
    return Ticks(ticks, float(ticks.sum()) / float(prizes.sum()) if ticks.any() else 1.0)
