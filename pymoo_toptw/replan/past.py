"""What a vehicle has done by now: its old timetable, corrected by what today's table reports."""

import math
from dataclasses import dataclass, field, replace

from ..files.values.clock import DAY
from ..model import Rest, Timetable, Visit
from ..model.errors import InputError, Message
from ..model.rules.pairs import partner
from ..model.rules.windows import earliest_start
from ..model.vehicle import Terms
from .old_plan import OldPlan


@dataclass
class Past:
    """One route at one time.

    Attributes:
        old: Its old timetable.
        depart: When the vehicle left, or None if it has not.
        visits: The visits that have begun, with their real times.
        failed: The stops among those that failed.
        rests: The breaks that have begun.
        ahead: The other visits, as the old plan has them.
        legs: The legs from the last place on, each as the visit that it leads to, the route's end included.
            The first has the times that now follow for it.
        leg_rests: The breaks that are still planned on that first leg.
        has_moved_on: Whether the vehicle has left its last place along that leg.
        delay: How much later than planned it leaves, or has left, its last place.
    """

    old: Timetable
    depart: float | None = None
    visits: list[Visit] = field(default_factory=list)
    failed: set[int] = field(default_factory=set)
    rests: list[Rest] = field(default_factory=list)
    ahead: list[Visit] = field(default_factory=list)
    legs: list[Visit] = field(default_factory=list)
    leg_rests: list[Rest] = field(default_factory=list)
    has_moved_on: bool = False
    delay: float = 0.0

    @property
    def served(self) -> list[int]:
        return [visit.node for visit in self.visits if not visit.reload and visit.node not in self.failed]

    @property
    def last_place(self) -> int:
        return self.visits[-1].node if self.visits else self.old.start

    @property
    def last_leave(self) -> float:
        return self.visits[-1].leave if self.visits else self.depart or 0.0

    @property
    def heads_home(self) -> bool:
        """Whether its next leg is the last of a route that has an end."""
        return len(self.legs) == 1 and self.old.end is not None


def past_of(plan: OldPlan, old: Timetable, terms: Terms, now: float) -> Past:
    """Follow a timetable up to now.

    A visit has begun if it is reported as done, failed or ended, or if its start is before now. After one
    that ran late, the vehicle is taken to have gone on in the planned order, as soon as it could.
    """
    ends = _reported_ends(plan, old, terms, now) if min(terms.opens, old.depart) < now else {}
    if not old.drives or (old.depart >= now and not ends):
        return Past(old, rests=[rest for rest in old.breaks if rest.start < now], ahead=list(old.visits))
    past, planned = Past(old, old.depart), [*_in_reported_order(old.visits, ends), *_last_leg(old)]
    past.rests = [rest for rest in old.breaks if rest.after is None and rest.start < min(old.depart, now)]
    origins = dict(zip(map(id, old.visits), [old.start, *(visit.node for visit in old.visits)], strict=False))
    home_from = old.visits[-1].node if old.visits else old.start
    last_reported = max((k for k, visit in enumerate(planned) if visit.node in ends), default=-1)
    for k, visit in enumerate(planned):
        rests, is_end = [rest for rest in old.breaks if rest.after == k], k == len(old.visits)
        is_reported = not is_end and (visit.node in ends or (visit.reload and k < last_reported))
        real = visit
        if origins.get(id(visit), home_from) != past.last_place:
            real = _from_elsewhere(plan, terms, past.last_place, visit)
        if past.delay or real is not visit:
            real, rests = _delayed(real, rests, past.last_leave, waits=not is_end)
            if (
                real.start > visit.start
                and not (is_end or is_reported)
                and (hours := plan.instance.windows[visit.node])
            ):
                real = _starting(real, earliest_start(hours, real.start))
        if is_reported or (real.start < now and not is_end):
            _begin(plan, past, terms, real, rests, ends, now)
            past.delay = past.last_leave - visit.leave
        elif k < last_reported:
            past.ahead.append(visit)
        else:
            past.has_moved_on = past.last_leave < now and not past.ahead
            past.legs, past.leg_rests = [real, *planned[k + 1 :]], [r for r in rests if r.start >= now]
            past.rests += [rest for rest in rests if rest.start < now]
            past.ahead += planned[k : len(old.visits)]
            break
    if not past.ahead:
        back = past.legs[0].start if past.legs else past.last_leave
        later = (rest for rest in old.breaks if rest.after is None and rest not in past.rests)
        past.rests += [rest for rest in later if back <= rest.start < now]
    return past


def _reported_ends(plan: OldPlan, old: Timetable, terms: Terms, now: float) -> dict[int, float | None]:
    """Return the stops that the table reports as begun, each with its end if that is given."""
    ends: dict[int, float | None] = {}
    for visit in (visit for visit in old.visits if not visit.reload):
        _, outcome, ended = plan.progress[visit.node]
        if ended is None:
            ends |= {visit.node: None} if outcome in ("done", "failed") else {}
            continue
        time, earliest = ended.value, min(terms.opens, old.depart)
        if plan.times.clock and not ended.date and (ended.clock or ended.is_hour):
            time = ended.on_clock().value + DAY * plan.times.day(old.depart)
            time += DAY * (time < earliest and time + DAY <= max(now, old.finish))
        if not earliest <= time < math.inf:
            name, shown = plan.instance.names[visit.node], plan.shown
            when = f"before its vehicle's shift begins at {shown(earliest)}"
            text = f"{name} cannot have ended " + (
                f"at {shown(time)}, {when}" if time < earliest else "never"
            )
            raise InputError(Message(text, "invalid_cell", node=visit.node))
        ends[visit.node] = time
    return ends


def _in_reported_order(visits: tuple[Visit, ...], ends: dict[int, float | None]) -> list[Visit]:
    """Let the visits with a reported end trade places, so that they are in the order of their ends."""
    timed = iter(sorted((v for v in visits if ends.get(v.node) is not None), key=lambda v: ends[v.node] or 0))
    return [visit if ends.get(visit.node) is None else next(timed) for visit in visits]


def _last_leg(old: Timetable) -> list[Visit]:
    """Return the route's end as a visit, unless the route is open."""
    if old.end is None:
        return []
    travel = max(0.0, old.travel - math.fsum(visit.travel for visit in old.visits))
    distance = max(0.0, old.distance - math.fsum(visit.distance for visit in old.visits))
    return [Visit(old.end, old.finish, 0.0, old.finish, old.finish, 0.0, travel, distance)]


def _from_elsewhere(plan: OldPlan, terms: Terms, origin: int, visit: Visit) -> Visit:
    """Give a visit the leg from another place than planned, if today's matrices have it."""
    travel = plan.instance.travel_for(terms.profile).item(origin, visit.node) / terms.speed_factor
    if travel == math.inf or plan.is_former(origin) or plan.is_former(visit.node):
        return replace(visit)
    distance = plan.instance.distance_for(terms.profile).item(origin, visit.node)
    return replace(visit, travel=travel, distance=distance)


def _delayed(visit: Visit, rests: list[Rest], clock: float, waits: bool) -> tuple[Visit, list[Rest]]:
    """Drive a leg from another time. No break begins earlier than planned, nor a visit that `waits`."""
    left, arrive, moved = visit.travel, math.inf, []
    for rest in rests:
        start = max(rest.start, clock)
        if left <= start - clock:
            arrive = min(arrive, clock + left)
        left, clock = max(0.0, left - (start - clock)), start + (rest.finish - rest.start)
        moved.append(Rest(start, clock, rest.after))
    ready = clock + left
    return _starting(replace(visit, arrive=min(arrive, ready)), max(ready, visit.start * waits)), moved


def _starting(visit: Visit, start: float) -> Visit:
    leave = visit.leave if start == visit.start else start + (visit.leave - visit.start)
    return replace(visit, wait=start - visit.arrive, start=start, leave=leave)


def _begin(
    plan: OldPlan,
    past: Past,
    terms: Terms,
    visit: Visit,
    rests: list[Rest],
    ends: dict[int, float | None],
    now: float,
) -> None:
    """Add a visit to the past. One that ended before it was to start is moved earlier."""
    node, leave = visit.node, visit.leave
    if (ended := ends.get(node)) is not None:
        leave = ended
    elif node in ends or (visit.reload and visit.start >= now):
        leave = min(leave, now)
    elif now < leave and not visit.reload:
        longer = (
            visit.start + plan.instance.service.item(node) + terms.handling.along([past.last_place, node])[0]
        )
        leave = longer if longer > leave + plan.tolerance(leave) else leave
    if visit.start > min(leave, now) or visit.start == now:
        start = min(max(leave - (visit.leave - visit.start), past.last_leave + visit.travel), leave, now)
        arrive = min(visit.arrive, start)
        visit = replace(visit, arrive=arrive, wait=start - arrive, start=start)
        _end_by(past, arrive)
        rests = [rest for rest in rests if rest.finish <= start]
    pair, other = plan.instance.pair_of.get(node), partner(plan.instance, node)
    if not visit.reload and (plan.progress[node].outcome == "failed" or (pair and other in past.failed)):
        past.failed.add(node)
    past.rests += rests
    past.visits.append(replace(visit, leave=leave, prize=0.0 if node in past.failed else visit.prize))


def _end_by(past: Past, time: float) -> None:
    """Cut the past off at a time."""
    for k, visit in enumerate(past.visits):
        arrive, start, leave = (min(own, time) for own in (visit.arrive, visit.start, visit.leave))
        past.visits[k] = replace(visit, arrive=arrive, wait=start - arrive, start=start, leave=leave)
    past.rests = [rest for rest in past.rests if rest.finish <= time]
    past.depart = min(past.depart or 0.0, time)
