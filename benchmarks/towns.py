"""Generated problems for cliffs.py and days.py. The same arguments always give the same problem."""

from typing import Any

import numpy as np

from pymoo_toptw import Instance, Reload, Vehicle

SHIFT = 480
WEEK = 5  # It has so many working days.


def town(stops: int, windows: bool, seed: int = 0, **changes: Any) -> Instance:
    """Stops with prizes of 1 to 10, demands of 1 to 19 and visits of 5, in a square of 50 round the depot.

    Windows are 90 to 120 wide. Distances have two decimals.
    """
    rng = np.random.RandomState([stops, seed])
    points = np.vstack([(25, 25), rng.uniform(0, 50, (stops, 2))])
    width = rng.uniform(90, 120, stops)
    opens = rng.uniform(0, SHIFT - width)
    hours = np.column_stack([opens, opens + width]).round() if windows else [(0, SHIFT)] * stops
    data = {
        "prize": np.r_[0, rng.randint(1, 11, stops)],
        "travel": np.hypot(*(points[:, None] - points).T).round(2),
        "service": np.r_[0, [5] * stops],
        "demand": np.r_[0, rng.randint(1, 20, stops)],
        "windows": np.vstack([(0, SHIFT), hours]),
    }
    return Instance(**data | changes)


def reloading_day(stops: int, windows: bool, m: int, seed: int = 0) -> Instance:
    """A town whose m vans carry 100, or about ten stops. They may reload at will, which takes 15."""
    return town(stops, windows, seed, vehicles=[Vehicle(capacity=100, reload=Reload(0, 15))] * m)


def week(stops: int, windows: bool, people: int, seed: int = 0) -> Instance:
    """A town with visits of 30, each on any day of a week, on which so many people work every day."""
    crew = [Vehicle(name=f"person {k + 1}", day=day + 1) for day in range(WEEK) for k in range(people)]
    return town(stops, windows, seed, service=np.r_[0, [30] * stops], vehicles=crew)


def region(stops: int, shift: float, narrow: float, seed: int = 0) -> Instance:
    """Stops with prizes of 1 to 50 and no service, in a square of 100 round the depot.

    The share `narrow` of them is open for a fifth of the shift.
    """
    rng = np.random.RandomState([stops, seed])
    points = np.vstack([(50, 50), rng.uniform(0, 100, (stops, 2))])
    opens = rng.uniform(0, 0.8 * shift, stops)
    hours = np.where(rng.rand(stops, 1) < narrow, np.column_stack([opens, opens + 0.2 * shift]), (0, shift))
    prize = np.r_[0, rng.randint(1, 51, stops)]
    return Instance(prize=prize, coords=points, windows=np.vstack([(0, shift), hours]))
