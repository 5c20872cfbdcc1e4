"""Join a route's past and its future into one timetable."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..model import Instance, Rest, Timetable, Visit
from ..model.checks import Frozen
from ..model.rules import Route, lenient
from ..model.rules.costs import costs_of, rounded, summed_costs
from ..model.rules.pairs import partner
from ..model.timetable import schedule, timetable_of
from .breaks import misfit
from .completion import as_amount
from .old_plan import OldPlan
from .past import Past
from .resumption import Resumption

T = TypeVar("T", Visit, Timetable)


def whole_timetable(plan: OldPlan, route: Resumption, rest: Route) -> Timetable:
    """Return the timetable of a route that goes on with `rest`. Its vehicle and day are still to be set."""
    past = route.past
    if past and past.depart is not None:
        timetable = _joined(route, past, past.depart, timetable_of(rest) if rest.drives else None)
    elif rest.drives:
        timetable = timetable_of(rest)
        timetable = replace(timetable, breaks=(*past.rests, *timetable.breaks)) if past else timetable
    else:
        return schedule(plan.instance, route.terms._replace(must_drive=False), [])
    timetable = _with_old_times(plan, route, timetable, past.old) if past else timetable
    return _with_totals(plan.instance, route, timetable)


def _joined(route: Resumption, past: Past, depart: float, future: Timetable | None) -> Timetable:
    position, cargo, old = route.position, route.cargo, past.old
    assert position and cargo
    visits, rests = list(cargo.visits), list(past.rests)
    travel, distance = (math.fsum(getattr(visit, leg) for visit in visits) for leg in ("travel", "distance"))
    end, finish = None, past.last_leave
    if future or route.is_back:
        travel, distance = travel + position.travel, distance + position.distance
    if future:
        for first in future.visits[:1]:
            is_there = position.has_arrived and first.node == past.legs[0].node
            arrive = past.legs[0].arrive if is_there else first.arrive
            first = replace(first, arrive=arrive, travel=position.travel + first.travel)
            visits += [replace(first, distance=position.distance + first.distance), *future.visits[1:]]
        end, finish, rests = future.end, future.finish, [*rests, *route.overdue, *future.breaks]
        travel, distance = travel + future.travel, distance + future.distance
    elif route.is_back and past.legs:
        end, finish = old.end, past.legs[0].start
    elif route.today and not visits:  # An open route has lost all its stops, and ends where it is.
        finish = min(position.ready, past.legs[0].arrive) if past.legs else old.finish
        travel, distance = (position.travel, position.distance) if past.legs else (old.travel, old.distance)
    if not future and route.today:  # Its other breaks fall after its end.
        for rest in sorted(old.breaks, key=lambda rest: rest.start)[len(rests) :]:
            start = max(rest.start, finish, *(taken.finish for taken in rests))
            rests.append(Rest(start, rest.finish + (start - rest.start), None))

    def placed(rest: Rest) -> Rest:
        is_outside = rest.start < depart or rest.start >= finish
        return replace(rest, after=None if is_outside else sum(visit.start < rest.finish for visit in visits))

    return replace(
        old,
        end=end,
        depart=depart,
        visits=tuple(visits),
        finish=finish,
        travel=travel,
        distance=distance,
        breaks=tuple(map(placed, rests)),
    )


def _with_old_times(plan: OldPlan, route: Resumption, new: Timetable, old: Timetable) -> Timetable:
    """Give back the old times where the new ones differ only by rounding, or by an equally good break."""

    def snapped(own: T, was: T, *names: str) -> T:
        # A length of time is as exact as the clock at its end.
        same = (n for n in names if plan.is_same(getattr(own, n) - getattr(was, n) + old.finish, old.finish))
        return replace(own, **{name: getattr(was, name) for name in same})

    def times(t: Timetable) -> list[object]:
        return [t.depart, t.finish, t.travel, *((v.node, v.start, v.leave, v.travel) for v in t.visits)]

    known = {visit.node: visit for visit in old.visits if not visit.reload}
    same_route = [visit.node for visit in new.visits] == [visit.node for visit in old.visits]
    before = old.visits if same_route else [known.get(visit.node, visit) for visit in new.visits]
    begun = len(route.past.visits) if route.past else 0
    future = zip(new.visits[begun:], before[begun:], strict=True)
    visits = [*new.visits[:begun], *(snapped(*both, "arrive", "start", "leave", "travel") for both in future)]
    new = replace(snapped(new, old, "depart", "finish", "travel"), visits=tuple(visits))
    if same_route and math.isclose(new.distance, old.distance):
        legs = (replace(visit, distance=was.distance) for visit, was in zip(visits, before, strict=True))
        visits, new = list(legs), replace(new, distance=old.distance)
    if times(new) == times(old) and _may_keep_breaks(plan, route, new, old):
        visits = [replace(visit, arrive=was.arrive) for visit, was in zip(visits, before, strict=True)]
        new = replace(new, breaks=old.breaks)
    return replace(new, visits=tuple(replace(visit, wait=visit.start - visit.arrive) for visit in visits))


def _may_keep_breaks(plan: OldPlan, route: Resumption, new: Timetable, old: Timetable) -> bool:
    """Tell whether the old timetable's breaks are as many as the new one's, and right for today's vehicle."""
    tolerance = plan.tolerance(new.finish)
    return len(new.breaks) == len(old.breaks) and all(
        rest in new.breaks or any(misfit(own, rest) <= tolerance for own in route.terms.breaks)
        for rest in old.breaks
    )


def _with_totals(instance: Instance, route: Resumption, timetable: Timetable) -> Timetable:
    failed = route.past.failed if route.past else set()
    stops = [visit.node for visit in timetable.visits if not visit.reload]
    visits = tuple(_by_todays_table(instance, visit, stops) for visit in timetable.visits)
    served = [node for node in stops if node not in failed]
    lateness = math.fsum(visit.late_cost for visit in visits)
    if route.today:
        totals = timetable.distance, timetable.travel, timetable.finish - timetable.depart
        setups = route.today.handling.setups_along([timetable.start, *(visit.node for visit in visits)])
        parts = costs_of(route.today.costs, *totals, served, lateness, math.fsum(setups))
    else:
        assert route.past is not None
        parts = _share_of_old_costs(timetable, route.past.old) | {"lateness": lateness}
    (cost, costs), prize = summed_costs([parts]), rounded(math.fsum(visit.prize for visit in visits))
    return replace(
        timetable,
        visits=visits,
        load=as_amount(np.maximum(instance.demand[served].sum(axis=0), timetable.start_load)),
        used=Frozen((name, math.fsum(amounts[served])) for name, amounts in instance.uses.items()),
        prize=prize,
        cost=cost,
        costs=costs,
        profit=prize - cost,
        profile=route.terms.profile,
    )


def _by_todays_table(instance: Instance, visit: Visit, stops: list[int]) -> Visit:
    """Set a visit's partner and its lateness. A row that has lost its due time keeps what it had."""
    other = partner(instance, visit.node)
    visit = replace(visit, partner=other if other in stops else None)
    if visit.reload or (due := instance.due.item(visit.node)) == math.inf:
        return visit
    late = visit.start - due if visit.start > lenient(due) else 0.0
    return replace(visit, late=late, late_cost=late * instance.late_cost.item(visit.node))


def _share_of_old_costs(new: Timetable, old: Timetable) -> dict[str, float]:
    """Return the costs of a vehicle whose rates are not known any more, in proportion to what it has done."""

    def share(done: float, planned: float) -> float:
        return done / planned if planned else 1.0

    time = share(new.finish - new.depart, old.finish - old.depart)
    shares: Mapping[str, float] = {
        "distance": share(new.distance, old.distance),
        "travel": share(new.travel, old.travel),
        "duration": time,
        "overtime": float(time >= 1),
        "visits": share(len(new.visits), len(old.visits)),
    }
    return {kind: cost * shares.get(kind, 1.0) for kind, cost in old.costs.items()}
