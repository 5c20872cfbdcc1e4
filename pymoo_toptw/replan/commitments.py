"""What the old plan commits the new one to: the visits that are fixed, promised or only expected."""

from typing import NamedTuple

from ..model.checks import Window
from ..model.rules.windows import earliest_start
from .remainder import Remainder


class Slot(NamedTuple):
    """When a visit should start. It has a day only if all days have the same times."""

    earliest: float
    latest: float
    day: int | None = None

    def nearest(self, time: float) -> float:
        return min(max(time, self.earliest), self.latest)

    def within(self, windows: tuple[Window, ...]) -> tuple[Window, ...]:
        """Return the parts of some windows that lie in the slot, or miss it only by rounding."""
        noise = min(self.latest - self.earliest, 1e-9 * self.earliest)
        return tuple(
            (min(max(opens, self.earliest), closes), min(closes, self.latest))
            for opens, closes in windows
            if opens <= self.latest and self.earliest <= closes + noise
        )


class Commitments:
    """The slots of the old plan's visits that can still be made, from the most binding to the least.

    Attributes:
        promises: Whether the old times were promised.
        home: The old route of each of these visits.
        fixed: A locked visit starts at its old time, and one that a vehicle is driving to starts on arrival.
        locked: The locked ones among those.
        promised: A promised visit starts near its old time.
        expected: Any visit starts at its old time, unless that costs something.
    """

    def __init__(self, remainder: Remainder, promise: float | None) -> None:
        plan, ties = remainder.plan, remainder.ties
        self.promises = promise is not None
        self.home: dict[int, int] = {}
        self.fixed: dict[int, Slot] = {}
        self.locked: set[int] = set()
        self.promised: dict[int, Slot] = {}
        self.expected: dict[int, Slot] = {}
        for k, route in enumerate(remainder.routes):
            day = (route.past and route.past.old.day) or 1 if remainder.now.day else None
            for visit in route.past.ahead if route.past else ():
                if (node := visit.node) not in remainder.stops:
                    continue
                start, tolerance = visit.start, plan.tolerance(visit.start)
                self.home[node], self.expected[node] = k, Slot(start, start + tolerance, day)
                if promise is not None:
                    self.promised[node] = Slot(start - promise, start + max(promise, tolerance), day)
                if plan.progress[node].locked and ties.route.get(node) == k:
                    self.locked.add(node)
                    self.fixed[node] = self.expected[node]
            self._fix_the_stop_ahead(remainder, k)

    def _fix_the_stop_ahead(self, remainder: Remainder, k: int) -> None:
        """A vehicle that would have to wait at the stop that it drives to is free to go on from there."""
        route, plan = remainder.routes[k], remainder.plan
        if not (route.onward and route.past and route.position and route.position.travel) or route.overdue:
            return
        leg, windows = route.past.legs[0], plan.instance.windows[route.past.legs[0].node]
        tolerance = plan.tolerance(leg.arrive)
        is_open = earliest_start(windows, leg.arrive - tolerance) <= leg.arrive + tolerance
        if self.home.get(leg.node) == k and is_open and leg.start <= leg.arrive + tolerance:
            self.fixed[leg.node] = Slot(0.0, leg.start + tolerance)
