"""The limit on the distance that a route covers."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .base import Rule

if TYPE_CHECKING:
    from ..fleet import Fleet


class Distance(Rule):
    """The legs of a route are at most `max_distance` long in all."""

    name = "distance"

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.max_distance < math.inf for terms in fleet.kinds)
