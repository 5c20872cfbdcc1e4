"""The state of a vehicle that has left already. Only planning again uses it, and it is no public name.

load.py, limits.py, groups.py, reloads.py, timing.py and costs.py each count their part of it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Floats, Frozen, Mask
from .goods import Amount

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance
    from ..vehicle import Terms


@dataclass(frozen=True)
class UnderWay:
    """A vehicle that goes on from its start when its shift opens, from when its duration counts too.

    Its first trip has begun, so a reload may come first. It must not have a `max_duration`, and if it has a
    load, no other vehicle may share its start.

    Attributes:
        visited: The stops that it has served. They count in the groups, and in the limits of its day and of
            the plan. A past that is over such a bound only rules out the stops that would add to it.
        load: What it has aboard until that is delivered or it reloads, whichever stops it serves.
        loaded: The stops whose demand is part of that load. No other demand is served before a reload.
        carried: Per delivery of an open pair, the load that is aboard besides, also through reloads. No
            other vehicle may be allowed to serve these stops.
    """

    visited: Collection[int] = ()
    load: Amount = 0.0
    loaded: Collection[int] = ()
    carried: Mapping[int, Amount] = Frozen()

    def __post_init__(self) -> None:
        self.__dict__.update(
            visited=tuple(self.visited), loaded=frozenset(self.loaded), carried=Frozen(self.carried)
        )

    def amounts(self, dimensions: int) -> tuple[Floats, Floats]:
        """Return `load`, and the total of `carried`, with an entry per dimension."""
        zeros = np.zeros(dimensions)
        return zeros + self.load, sum(map(np.asarray, self.carried.values()), zeros)


def checked_under_way(name: str, state: Any) -> UnderWay:
    if not isinstance(state, UnderWay):
        raise ValueError(f"{name} is set by planning again, and cannot be {state!r}")
    return state


def past_visits(fleet: Fleet, routes: Iterable[int]) -> list[int]:
    """Return the stops that some routes have served before they begin."""
    return [node for k in routes if (state := fleet.terms[k].under_way) for node in state.visited]


def has_goods(instance: Instance, terms: Terms) -> Mask:
    """Return, per node, whether a vehicle can serve it on its first trip."""
    if not terms.under_way:
        return np.ones(len(instance), dtype=bool)
    aboard: Mask = instance.demand.reshape(len(instance), -1).max(axis=1) == 0
    aboard[list(terms.under_way.loaded)] = True
    return aboard
