"""Driving a leg while the speed changes. A length is the time that a leg takes at a speed of 1."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..checks import Floats
from .base import lenient

if TYPE_CHECKING:
    from .breaks import Break

# No route lasts this long, and no speed makes it overflow. It stands in for a shift without an end.
END_OF_TIME = 1e200


class Drive(NamedTuple):
    """One leg with its breaks.

    Attributes:
        arrive: When the vehicle is at the next place.
        ready: When the leg and all its breaks are over.
        travel: The time on the road.
        rests: When each break starts.
    """

    arrive: float
    ready: float
    travel: float
    rests: list[float]


class Road:
    """The speeds of one class of legs, from time 0 on.

    The odometer at time t is the length that a vehicle covers from 0 to t without stopping.

    Attributes:
        starts: When each period begins. The first begins at 0, and neighbours differ in speed.
        speeds: The speed in each period.
        readings: The odometer at the beginning of each period.
    """

    def __init__(self, times: Floats, speeds: Floats) -> None:
        first = max(0, int(times.searchsorted(0, "right")) - 1)
        changes = np.flatnonzero(np.diff(speeds[first:])) + first + 1
        self.starts, self.speeds = np.append(0.0, times[changes]), np.append(speeds[first], speeds[changes])
        self.readings = np.append(0.0, np.cumsum(np.diff(self.starts) * self.speeds[:-1]))
        self._starts: list[float] = self.starts.tolist()
        self._speeds: list[float] = self.speeds.tolist()

    # One vehicle

    def arrival(self, departure: float, length: float) -> float:
        """Return when a vehicle that drives without a break has covered a length."""
        if math.inf in (departure, length):
            return math.inf
        starts, speeds, clock = self._starts, self._speeds, departure
        k = bisect_right(starts, clock, lo=1)
        while k < len(starts) and (covered := (starts[k] - clock) * speeds[k - 1]) < length:
            clock, length, k = starts[k], length - covered, k + 1
        return clock + length / speeds[k - 1]

    def covered(self, departure: float, until: float) -> float:
        """Return the length that a vehicle covers between two times."""
        starts, speeds, clock, length = self._starts, self._speeds, departure, 0.0
        k = bisect_right(starts, clock, lo=1)
        while k < len(starts) and starts[k] < until:
            clock, length, k = starts[k], length + (starts[k] - clock) * speeds[k - 1], k + 1
        return length + (until - clock) * speeds[k - 1]

    def break_starts(self, first: float, last: float, duration: float) -> list[float]:
        """List the times from `first` to `last` at which a break may lose the least length, latest first.

        The loss is piecewise linear in the start, with corners where the break begins or ends with a period.
        """
        changes = self._starts[bisect_left(self._starts, first) : bisect_right(self._starts, last + duration)]
        corners = {first, last, *changes, *(change - duration for change in changes)}
        return sorted((start for start in corners if first <= start <= last), reverse=True)

    def drive(self, clock: float, length: float, breaks: Sequence[Break]) -> Drive:
        """Drive a leg, with each break at the time that makes the vehicle ready soonest at the next place.

        The first break must not have been missed. Since no two breaks can touch, each is placed by itself.
        A break comes before the arrival only if it has to, or if that saves time.
        """
        arrive, travel, rests = math.inf, 0.0, []
        for rest in breaks:
            (opens, closes), unbroken = rest.span, self.arrival(clock, length)
            start, left = max(unbroken, opens), 0.0
            ready = start + rest.duration if unbroken <= lenient(closes) else math.inf
            for pause in self.break_starts(
                max(clock, opens), min(max(clock, closes), unbroken), rest.duration
            ):
                remaining = max(0.0, length - self.covered(clock, pause))
                if lenient(resumed := self.arrival(pause + rest.duration, remaining)) < ready:
                    start, left, ready = pause, remaining, resumed
            travel += min(start, unbroken) - clock
            arrive = arrive if left else min(arrive, start, unbroken)
            clock, length = start + rest.duration, left
            rests.append(start)
        ready = self.arrival(clock, length)
        return Drive(min(arrive, ready), ready, travel + (ready - clock), rests)

    # Many vehicles at once

    def odometer(self, times: Floats) -> Floats:
        """Return the odometer at each time."""
        k = self.starts[1:].searchsorted(times, "right")
        return self.readings[k] + (times - self.starts[k]) * self.speeds[k]

    def time_at(self, readings: Floats) -> Floats:
        """Return the time at which the odometer shows each reading."""
        k = self.readings[1:].searchsorted(readings, "right")
        return self.starts[k] + (readings - self.readings[k]) / self.speeds[k]

    def arrivals(self, departures: Floats, lengths: Floats) -> Floats:
        """Return when vehicles arrive that leave at these times."""
        return self.time_at(self.odometer(departures) + lengths)

    def departures(self, arrivals: Floats | float, lengths: Floats | float) -> Floats:
        """Return when vehicles must leave to arrive at these times."""
        return self.time_at(self.odometer(np.minimum(arrivals, END_OF_TIME)) - lengths)
