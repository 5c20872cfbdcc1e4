"""Each vehicle as it goes on from now: where it starts, and what is left of its terms."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..model import Costs, Rest, Vehicle
from ..model.rules.limits import left_of
from ..model.vehicle import Terms
from .breaks import remaining_breaks
from .cargo import Cargo, cargo_of
from .completion import as_amount
from .old_plan import OldPlan
from .past import Past, past_of
from .position import Position, position_of


@dataclass
class Resumption:
    """One route from now on.

    Attributes:
        today: Its vehicle as today's fleet has it, or None if that is gone.
        terms: That vehicle's terms, or what the old plan tells of them.
        now: The present time for a route of its day.
        past: What it has done. It is None if the old plan does not have the route.
        position: Where it is. It is None if it has not left.
        cargo: What it has aboard, if it has left.
        overdue: The breaks that it takes at once.
        is_back: Whether it has ended its route, and so need not drive any more.
        onward: The vehicle for the rest of its route, still with today's start. None gets no more work.
    """

    today: Vehicle | None
    terms: Terms
    now: float
    past: Past | None = None
    position: Position | None = None
    cargo: Cargo | None = None
    overdue: list[Rest] = field(default_factory=list)
    is_back: bool = False
    onward: Vehicle | None = None

    @property
    def ahead(self) -> list[int]:
        """The rest of its old route."""
        return [visit.node for visit in self.past.ahead] if self.past else []

    @property
    def served(self) -> list[int]:
        return self.past.served if self.past else []


def resume(plan: OldPlan, k: int, now: float) -> Resumption:
    old, fleet = plan.timetables[k], plan.fleet
    if k < len(fleet):
        route = Resumption(fleet.vehicles[k], fleet.terms[k], now)
    else:
        assert old is not None
        profile = old.profile if old.profile in plan.instance.profiles else None
        route = Resumption(None, Terms(old.start, old.end, profile=profile), now)
    past = route.past = None if old is None else past_of(plan, old, route.terms, now)
    if past is None or past.depart is None:
        route.onward = route.today and _from_its_depot(plan, route, route.today)
        return route
    ends_here = not past.legs and (route.terms.end is None or now == math.inf)
    route.is_back = ends_here or (past.heads_home and past.legs[0].start <= now)
    route.position, route.cargo = position_of(plan, past, route.terms, now), cargo_of(plan.instance, past)
    closes = min(route.terms.closes, past.depart + route.terms.max_duration)
    if route.today and not (route.is_back and (route.position.ready > closes or now == math.inf)):
        route.onward = _under_way(plan, route, route.today, closes)
    return route


def _from_its_depot(plan: OldPlan, route: Resumption, vehicle: Vehicle) -> Vehicle | None:
    """Let the shift open now. Service at the depot that has begun is not spent again, nor is a break."""
    terms, opens, past = route.terms, route.now, route.past
    if past and past.rests:
        rested = max(rest.finish for rest in past.rests)
        _, breaks = remaining_breaks(terms.breaks, past, rested, rested, plan.tolerance(rested))
        vehicle, opens = replace(vehicle, breaks=breaks), max(opens, rested)
    if past and past.old.drives:
        opens = min(opens, past.old.depart - plan.instance.service.item(terms.start))
    if opens > terms.closes or opens == math.inf:
        return None
    return replace(vehicle, shift=(max(opens, terms.opens), terms.closes))


def _under_way(plan: OldPlan, route: Resumption, vehicle: Vehicle, closes: float) -> Vehicle:
    past, position, cargo, terms = route.past, route.position, route.cargo, route.terms
    assert past and position and cargo and past.depart is not None
    tolerance = plan.tolerance(position.ready)
    overdue, breaks = remaining_breaks(terms.breaks, past, route.now, position.ready, tolerance)
    route.overdue = overdue
    opens = overdue[-1].finish if overdue else position.ready
    travel = position.travel + math.fsum(visit.travel for visit in past.visits)
    distance = position.distance + math.fsum(visit.distance for visit in past.visits)
    reload = vehicle.reload
    if reload and reload.times is not None:
        reload = replace(reload, times=max(0, reload.times - sum(visit.reload for visit in past.visits)))
    finish = past.legs[0].start if past.legs else past.last_leave
    paid_until = finish if route.is_back else opens
    return replace(
        vehicle,
        shift=(opens, max(opens, closes)),
        breaks=breaks,
        max_duration=None,
        max_travel=_left(vehicle.max_travel, travel),
        max_distance=_left(vehicle.max_distance, distance),
        capacity=as_amount(np.maximum(terms.capacities, np.add(*cargo.state.amounts(len(terms.capacities))))),
        limits={name: left_of(plan.instance, name, most, past.served) for name, most in terms.limits.items()},
        reload=reload,
        must_drive=not route.is_back,
        costs=_further_costs(vehicle.costs, paid_until - past.depart, opens - past.depart),
        under_way=cargo.state,
    )


def _left(limit: float | None, used: float) -> float | None:
    """Return what is left of a limit, with half its tolerance for the rounding of what is used."""
    return None if limit is None else max(0.0, limit * (1 + 5e-13) - used)


def _further_costs(costs: Costs, paid: float, elapsed: float) -> Costs:
    """Return what driving on costs a vehicle that left so long ago, and pays for so long in any case.

    One that is back already pays for the time since then only if it goes out again.
    """
    pause = costs.per_duration * (elapsed - paid) + costs.of_overtime(elapsed) - costs.of_overtime(paid)
    overtime = [(max(0.0, after - elapsed), rate) for after, rate in costs.overtime]
    return replace(costs, fixed=max(0.0, pause), overtime=overtime)
