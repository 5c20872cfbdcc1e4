"""Goods that a stop sends back to the depot."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .base import Rule

if TYPE_CHECKING:
    from ..fleet import Fleet


class Returns(Rule):
    """Returns take up room from their stop on, until a reload or the end. load.py counts what is aboard."""

    name = "returns"
    forbids = False

    def applies(self, fleet: Fleet) -> bool:
        limited = any(terms.has_capacity for terms in fleet.kinds)
        return limited and bool(fleet.instance.returns[fleet.is_customer].any())
