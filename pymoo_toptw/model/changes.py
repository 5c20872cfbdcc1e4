"""How a plan that was planned again differs from the one before it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Change:
    """One visit that differs from the old plan. What does not apply to its kind is None.

    Attributes:
        kind: "added", "dropped", "moved" to another vehicle or day, or "retimed" on its route.
        name: The stop's name.
        node: Its node today. It is None if today's table lacks the stop.
        old_route: The label of the route that had it, such as "Anna, day 2".
        route: The label of the route that has it now.
        old_start: When it was to start.
        start: When it starts now.
        reason: Why it is dropped.
    """

    kind: str
    name: str
    node: int | None
    old_route: str | None = None
    route: str | None = None
    old_start: float | None = None
    start: float | None = None
    reason: str | None = None


@dataclass(frozen=True)
class BrokenPromise:
    """A promise or a lock that the new plan does not keep.

    Attributes:
        name: The stop's name.
        node: Its node today.
        promised: When it was to start.
        start: When it starts now. It is None if the stop is left out.
        reason: Why the promise is not kept.
    """

    name: str
    node: int | None
    promised: float
    start: float | None
    reason: str
