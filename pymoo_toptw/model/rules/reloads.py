"""Calls at a depot in the middle of a route, to take on the demand of the next trip."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .. import checks
from .base import Rule

if TYPE_CHECKING:
    from ..fleet import Fleet


@dataclass(frozen=True)
class Reload:
    """Where and how often a route may reload. A call also unloads all returns; open pairs stay aboard.

    Attributes:
        at: The depot. A call starts within its windows, and shows as this node in `Plan.routes`.
        duration: How long a call takes. The node's own service does not count.
        times: The most calls on one route. None is no limit.
    """

    at: int
    duration: float = 0.0
    times: int | None = None

    def __post_init__(self) -> None:
        self.__dict__.update(
            at=checks.whole("the depot of a reload, at,", self.at),
            duration=checks.number("the duration of a reload", self.duration, most=checks.LARGEST),
            times=None if self.times is None else checks.whole("the times of a reload", self.times),
        )


def checked_reload(name: str, reload: Any) -> Reload:
    """Check a vehicle's reload."""
    if not isinstance(reload, Reload):
        raise ValueError(f"{name} must be a Reload, such as Reload(at=0, duration=15), not {reload!r}")
    return reload


class Reloads(Rule):
    """A route calls at its reload depot only between two stops, and no more often than it may."""

    name = "reloads"

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.reloads for terms in fleet.kinds)
