"""What a vehicle costs, in the unit of the prizes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from .. import checks
from .base import Rule

if TYPE_CHECKING:
    from ..fleet import Fleet


@dataclass(frozen=True, repr=False)
class Costs:
    """What a route costs, in the unit of the prizes. Only a route that drives pays.

    The duration runs from leaving to being back, and is the shortest over all departures within the shift.
    `Costs()` is free, and false in a condition.

    Attributes:
        fixed: The cost of using the vehicle at all.
        per_distance: The cost per unit of distance.
        per_travel: The cost per unit of time on the road.
        per_duration: The cost per unit of duration.
        overtime: Pairs (after, rate). Each adds `rate` per unit of duration beyond `after`.
    """

    fixed: float = 0.0
    per_distance: float = 0.0
    per_travel: float = 0.0
    per_duration: float = 0.0
    overtime: Sequence[tuple[float, float]] = ()

    def __post_init__(self) -> None:
        for name in ("fixed", "per_distance", "per_travel", "per_duration"):
            rate = checks.number(f"the cost {name}", getattr(self, name), most=checks.LARGEST)
            object.__setattr__(self, name, rate)
        object.__setattr__(self, "overtime", _checked_overtime(self.overtime))

    def __bool__(self) -> bool:
        return bool(self.fixed or self.per_distance or self.per_travel) or self.pays_for_duration

    def __repr__(self) -> str:
        stated = (field.name for field in fields(self) if getattr(self, field.name))
        return f"Costs({', '.join(f'{name}={getattr(self, name)!r}' for name in stated)})"

    @property
    def pays_for_duration(self) -> bool:
        """Whether the duration has a price, so that the vehicle leaves when its route is shortest."""
        return bool(self.per_duration) or any(rate for _, rate in self.overtime)


def _checked_overtime(overtime: Any) -> tuple[tuple[float, float], ...]:
    steps = []
    checks.length("overtime", overtime := () if overtime is None else overtime)
    for k, step in enumerate(overtime):
        if isinstance(step, str) or not hasattr(step, "__len__") or len(step) != 2:
            raise ValueError(f"overtime must list pairs (after, rate), such as [(480, 0.25)], not {step!r}")
        after, rate = step
        after = checks.number(f"the start of overtime[{k}]", after, most=checks.LARGEST)
        steps.append((after, checks.number(f"the rate of overtime[{k}]", rate, most=checks.LARGEST)))
    return tuple(steps)


def checked_costs(name: str, costs: Any) -> Costs:
    """Check a vehicle's costs. None is free."""
    if costs is not None and not isinstance(costs, Costs):
        raise ValueError(f"{name} must be a Costs, such as Costs(fixed=80, per_distance=0.4), not {costs!r}")
    return Costs() if costs is None else costs


def rounded(amount: float) -> float:
    """Keep 12 significant digits of an amount of money, so that the order of its sum does not show."""
    return float(f"{amount:.12g}")


class VehicleCosts(Rule):
    """A route that drives pays its vehicle's costs. They forbid nothing."""

    name = "costs"

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.costs for terms in fleet.kinds)
