"""One route's terms."""

from dataclasses import dataclass

from . import checks


@dataclass(frozen=True)
class Vehicle:
    """A vehicle, or a day of a trip.

    Attributes:
        start: The node that the route leaves from.
        end: The node that it returns to. None is an open route, which ends with its last service.
        shift: The earliest start and the latest end. By default the route runs from the first opening
            of `start` to the last closing of `end` (of `start`, on an open route).
        capacity: The most demand that the route can serve. None is no limit.
    """

    start: int = 0
    end: int | None = 0
    shift: tuple[float, float] | None = None
    capacity: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", checks.whole("start", self.start))
        for name, check in (("end", checks.whole), ("shift", checks.window), ("capacity", checks.number)):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, check(name, getattr(self, name)))
