"""A vehicle's day without its breaks, and the slack that makes a relaxed limit safe."""

import math
from typing import NamedTuple

from ..model import Instance
from ..model.checks import Mask, Window
from ..model.rules import TOLERANCE, Limit
from ..model.rules.duration import max_working_time
from ..model.rules.windows import merge_windows
from ..model.vehicle import Terms
from .graph import Indices

SLACK = 10 * TOLERANCE  # This covers the model's tolerance, and sums that are taken in another order.
HUGE = 1e200  # This exceeds any sum of an instance's times, and is safe from overflow.


class WorkingTime(NamedTuple):
    """A vehicle's day in working time, which is 0 at the start of the shift and stands still in breaks.

    Attributes:
        windows: The windows of each stop. A stop that the vehicle cannot serve has none.
        due: Per stop, a visit that starts so much after this is at least as late by the clock. It is 0 where
            lateness is free.
        closes: The end of the shift.
        work: The most travel and service, if the route's duration is limited.
    """

    windows: tuple[tuple[Window, ...], ...]
    due: tuple[float, ...]
    closes: float
    work: float


def with_slack(limit: Limit) -> Limit:
    return limit * (1 + SLACK)


def work_limit(instance: Instance, terms: Terms) -> float:
    """Return a finite bound on the travel and service of one route of this vehicle."""
    work = with_slack(min(max(max_working_time(instance, terms), 0.0), HUGE))
    return work + SLACK * (terms.closes if terms.closes < HUGE else terms.opens)


def working_time(instance: Instance, terms: Terms, stops: Indices, serves: Mask) -> WorkingTime:
    """Return the day of a vehicle that can serve the marked ones of these stops."""

    def worked(time: float, edge: int) -> float:
        """Return the time less the breaks so far, if each starts at this edge of its span."""
        return time - sum(min(max(time - rest.span[edge], 0), rest.duration) for rest in terms.breaks)

    origin, last = worked(terms.opens, 0), min(terms.closes, HUGE)

    def windows(stop: int) -> tuple[Window, ...]:
        spans = (
            (worked(max(opens, terms.opens), 0) - origin, worked(min(closes, last), 1) - origin)
            for opens, closes in instance.windows[stop]
            if opens <= with_slack(last) and with_slack(closes) >= terms.opens
        )
        return tuple(merge_windows((opens, max(opens, closes)) for opens, closes in spans))

    def due(stop: int) -> float:
        time = min(instance.due.item(stop), with_slack(last))
        return worked(max(time, terms.opens), 1) - origin + min(time - terms.opens, 0)

    has_due = serves & (instance.late_cost[stops] > 0)
    return WorkingTime(
        tuple(windows(stop) if can else () for stop, can in zip(stops, serves, strict=True)),
        tuple(due(stop) if has else 0.0 for stop, has in zip(stops, has_due, strict=True)),
        worked(last, 1) - origin,
        max(max_working_time(instance, terms), 0.0) if terms.max_duration < math.inf else math.inf,
    )
