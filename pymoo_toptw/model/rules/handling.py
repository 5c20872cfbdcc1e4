"""The time that one vehicle spends at stops beyond their service: extra time, and set-up times.

Both only lengthen a visit, so `Instance.service` stays a lower bound for every filter and relaxation.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import add
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks
from ..checks import Floats, Frozen
from .base import Rule, Screening, check_customers

if TYPE_CHECKING:
    from ..fleet import Fleet


@dataclass(frozen=True)
class Handling:
    """What a vehicle's visits take beyond the stops' service. It is part of the visit, and not of the travel.

    A window bounds the start of the whole visit, and no break interrupts it. `Handling()` is false in a
    condition.

    Attributes:
        extra: `{node: time}`, what every visit to that stop takes more.
        setup: `{node: time}`, what it takes more unless the node before it on the route is at the same site.
        sites: The nodes that share a location, depots included.
    """

    extra: Mapping[int, float] = Frozen()
    setup: Mapping[int, float] = Frozen()
    sites: Sequence[Collection[int]] = ()

    def __post_init__(self) -> None:
        for name in ("extra", "setup"):
            object.__setattr__(self, name, checks.by_node(name, getattr(self, name)))
        sites = []
        for k in range(checks.length("sites", self.sites)):
            checks.length(f"sites[{k}]", self.sites[k])
            sites.append(frozenset(checks.whole(f"a node of sites[{k}]", node) for node in self.sites[k]))
        object.__setattr__(self, "sites", tuple(sites))
        if len(self.site_of) < sum(map(len, sites)):
            raise ValueError("sites: a node is in two of them")

    def __bool__(self) -> bool:
        return bool(self.extra or self.setup)

    @cached_property
    def site_of(self) -> Mapping[int, int]:
        """For each node that is in a site, the lowest node of that site."""
        return {node: lowest for site in self.sites for lowest in [min(site, default=0)] for node in site}

    @property
    def last_node(self) -> int:
        return max([0, *self.extra, *self.setup, *self.site_of])

    @property
    def times(self) -> list[float]:
        return [*self.extra.values(), *self.setup.values()]

    def along(self, path: Sequence[int]) -> list[float]:
        """Return what is added at each node of a path but the first."""
        return list(map(add, (self.extra.get(node, 0.0) for node in path[1:]), self.setups_along(path)))

    def setups_along(self, path: Sequence[int]) -> list[float]:
        site = self.site_of.get
        return [self.setup.get(b, 0.0) * (site(a, a) != site(b, b)) for a, b in pairwise(path)]

    def setup_rows(self, n: int) -> Floats:
        """Return a row per node with its set-up time and its site, or no rows if there are no set-ups."""
        rows = [
            (self.setup.get(node, 0.0), self.site_of.get(node, node)) for node in range(n * bool(self.setup))
        ]
        return np.array(rows, dtype=float)


def checked_handling(name: str, handling: Any) -> Handling:
    if handling is not None and not isinstance(handling, Handling):
        raise ValueError(f"{name} must be a Handling, such as Handling(extra={{3: 10}}), not {handling!r}")
    return Handling() if handling is None else handling


class HandlingTimes(Rule):
    """`Route` adds a vehicle's handling to the service of its stops, and the rules of time judge."""

    name = "handling"

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.handling for terms in fleet.kinds)

    def check_fleet(self, fleet: Fleet) -> None:
        for terms in fleet.kinds:
            depots = {terms.end, terms.reload and terms.reload.at} & {
                *terms.handling.extra,
                *terms.handling.setup,
            }
            check_customers(fleet, "handling", depots, "have a handling time")

    def screen(self, fleet: Fleet) -> Screening:
        """The other rules screen with the bare service. An earlier stop at the site can spare a set-up."""
        extra, setup = np.zeros((2, len(fleet.kinds), len(fleet.instance)), dtype=bool)
        for kind, terms in enumerate(fleet.kinds):
            extra[kind, list(terms.handling.extra)] = setup[kind, list(terms.handling.setup)] = True
        return Screening(certain=~(extra | setup), others_help=setup)
