"""Turn a request's seconds into the model's minutes, which count from the midnight of the first day."""

import datetime
from typing import NamedTuple

from ...model.checks import Window
from .request import Request

SECONDS_A_DAY = 86_400
FIRST_TIMESTAMP = 10**8  # Times from here on, which is in 1973, are seconds since 1970.


class TimeAxis(NamedTuple):
    """How a request counts time.

    Attributes:
        clock: Whether the request states any time, so that outputs show times of day.
        origin: The request's time at minute 0. It is 0 unless its times are timestamps.
    """

    clock: bool
    origin: float = 0

    @property
    def date(self) -> datetime.date | None:
        return (
            datetime.date(1970, 1, 1) + datetime.timedelta(self.origin // SECONDS_A_DAY)
            if self.origin
            else None
        )

    def window(self, window: Window) -> Window:
        opens, closes = (max(0.0, (time - self.origin) / 60) for time in window)
        return opens, closes

    def windows(self, windows: list[Window]) -> list[Window]:
        return [self.window(window) for window in windows if window[1] >= self.origin]


def time_axis(request: Request) -> TimeAxis:
    """Find the first day. A vehicle without a start time may leave on the day before the first timestamp."""
    windows = [window for task in request.tasks for window in task.windows or ()]
    windows += [window for vehicle in request.vehicles for rest in vehicle.breaks for window in rest.windows]
    windows += [vehicle.window for vehicle in request.vehicles if vehicle.window]
    if not windows or max(windows)[0] < FIRST_TIMESTAMP:
        return TimeAxis(clock=bool(windows))
    if min(closes for _, closes in windows) < FIRST_TIMESTAMP:
        return TimeAxis(clock=False)  # Relative times stand beside timestamps, so there is no first day.
    first = min(vehicle.window[0] if vehicle.window else 0 for vehicle in request.vehicles)
    if first < FIRST_TIMESTAMP:
        first = min(time for window in windows for time in window if time >= FIRST_TIMESTAMP) - SECONDS_A_DAY
    return TimeAxis(clock=True, origin=first // SECONDS_A_DAY * SECONDS_A_DAY)
