"""Give routes the times that keep the most commitments, and rank the plans that they make."""

import math
from collections.abc import Collection, Mapping
from operator import ne
from typing import NamedTuple

from ..model.checks import Window
from ..model.rules import Route, first_violation, lenient
from ..model.rules.base import CLOSE
from ..model.rules.costs import route_costs
from ..model.rules.groups import shortfalls
from ..model.rules.timing import route_times
from ..model.rules.windows import earliest_times
from ..model.vehicle import Terms
from .commitments import Commitments, Slot
from .remainder import Remainder
from .repair import Routes

# Narrower windows cannot break these rules.
_TIMELESS = frozenset({"reloads", "skills", "pairs", "after", "load", "limits", "groups", "distance"})


class Timed(NamedTuple):
    """A feasible route, with the windows of its visits narrowed to the commitments that it keeps.

    Attributes:
        slots: The fixed or promised slot of each visit that keeps one.
        counts: Its open deliveries; its required stops and fixed slots; and its promises.
        retimed: The visits of its old route that start at another time.
    """

    route: Route
    slots: dict[int, Slot]
    counts: tuple[int, int, int]
    cost: float
    retimed: int


class Rank(NamedTuple):
    """How good a plan is. Each field counts only if all before it are equal.

    Attributes:
        counts: Those of its routes in all, less the visits that groups lack. More is better.
        profit: Its profit, less what its changes cost.
        changes: The visits that are added, dropped or moved; those that are retimed; and the routes that are
            not as they were. Fewer is better.
        tie_break: Its travel, or how uneven its working times are. Less is better.
        noise: The most by which rounding may have changed its profit.
    """

    counts: tuple[int, ...]
    profit: float
    changes: tuple[int, int, int]
    tie_break: float
    noise: float

    def beats(self, other: "Rank") -> bool:
        if self.counts != other.counts:
            return self.counts > other.counts
        if abs(self.profit - other.profit) > max(self.noise, other.noise):
            return self.profit > other.profit
        if self.changes != other.changes:
            return self.changes < other.changes
        return self.tie_break < other.tie_break * (1 - 1e3 * CLOSE)


class Judge:
    """Times and ranks routes by the model's own rules.

    Attributes:
        work: The stops that it has timed so far.
    """

    def __init__(
        self, remainder: Remainder, commitments: Commitments, change_cost: float, balance: bool
    ) -> None:
        self.remainder, self.fleet, self.commitments = remainder, remainder.fleet, commitments
        self.change_cost, self._balance, self.work = change_cost, balance, 0
        self._old = remainder.old_routes
        self._known: dict[tuple[int, tuple[int, ...]], Timed | None] = {}

    def timed(self, k: int, stops: list[int], first: Collection[int] | None = None) -> Timed | None:
        """Return route k with these stops, or None if it is infeasible.

        Slots are kept greedily. `first` names stops whose slots are known to fit together.
        """
        key = k, tuple(stops)
        if key not in self._known:
            self._known[key] = self._timed(k, stops, ())
        if (
            first is not None
            and (known := self._known[key])
            and not known.slots.keys() >= {*stops} & {*first}
        ):
            other = self._timed(k, stops, first)
            self._known[key] = other if other and other.counts > known.counts else known
        return self._known[key]

    def rank(self, routes: Routes) -> Rank | None:
        """Return the rank of a plan, or None if one of its routes is infeasible by itself."""
        timed = [self.timed(k, stops) for k, stops in enumerate(routes)]
        if not all(timed):
            return None
        parts, home = [each for each in timed if each], self.commitments.home
        opened, required, promised = map(sum, zip(*(each.counts for each in parts), strict=True))
        required -= sum(lack.count for lack in shortfalls(self.fleet, routes))
        visits = [(node, k) for k, each in enumerate(parts) for node in each.route.customers]
        added, stayed = (
            sum(node not in home for node, _ in visits),
            sum(home.get(node) == k for node, k in visits),
        )
        prize = math.fsum(self.fleet.instance.prize[[node for node, _ in visits]].tolist())
        cost = math.fsum(each.cost for each in parts) + self.change_cost * (len(visits) - added - stayed)
        return Rank(
            (opened, required, promised),
            prize - cost,
            (
                added + len(home) - stayed,
                sum(each.retimed for each in parts),
                sum(map(ne, routes, self._old)),
            ),
            self._tie_break(parts),
            100 * CLOSE * cost + 1e-13 * prize,
        )

    def _tie_break(self, parts: list[Timed]) -> float:
        if not self._balance:
            return math.fsum(sum(route_times(each.route).travel) for each in parts)
        people = [vehicle.name for vehicle in self.fleet.vehicles]
        worked: dict[object, float] = {}
        for k, (each, route) in enumerate(zip(parts, self.remainder.routes, strict=False)):
            times, past, person = (
                route_times(each.route),
                route.past,
                people[k] if len(set(people)) > 1 else k,
            )
            if past is None or past.depart is None:
                time = times.finish - times.depart
            else:
                time = (times.finish if each.route.drives else past.old.finish) - past.depart
            worked[person] = worked.get(person, 0.0) + time
        return math.fsum(time**2 for time in worked.values())

    def _timed(self, k: int, stops: list[int], first: Collection[int]) -> Timed | None:
        instance, commitments = self.fleet.instance, self.commitments
        route = Route(instance, self.fleet.terms[k], stops)
        self.work += len(stops)
        if first_violation(route):
            return None
        fixed = {
            node: slot
            for node in stops
            if (slot := commitments.fixed.get(node)) and commitments.home[node] == k
        }
        route, on_time = self._keep(k, route, fixed, first)
        route, promised = self._keep(k, route, commitments.promised, first)
        route, unchanged = self._keep(k, route, commitments.expected, (), at_no_cost=True)
        route = self._leaving_as_planned(k, route)
        counts = (
            sum(node in self.remainder.ties.open_deliveries for node in stops),
            sum(bool(instance.required[node]) + (node in commitments.locked) for node in stops)
            + len(on_time),
            len(promised),
        )
        retimed = sum(commitments.home.get(node) == k and node not in unchanged for node in stops)
        return Timed(route, promised | on_time, counts, _cost(route), retimed)

    def _keep(
        self,
        k: int,
        route: Route,
        slots: Mapping[int, Slot],
        first: Collection[int],
        at_no_cost: bool = False,
    ) -> tuple[Route, dict[int, Slot]]:
        """Narrow a route's windows to as many slots as it can keep, and return it with those."""
        day, earliest = self.fleet.vehicles[k].day or 1, earliest_times(route).starts
        wanted: dict[int, tuple[Window, ...]] = {}
        for j, node in enumerate(route.stops):
            slot = slots.get(node)
            if slot and slot.day in (None, day) and earliest[j] <= lenient(slot.latest):
                wanted |= {j: within} if (within := slot.within(route.windows[j])) else {}
        most = _cost(route) * (1 + 10 * CLOSE) if at_no_cost else math.inf
        kept: list[int] = []
        sure = [j for j in wanted if route.stops[j] in first]
        for batch in [list(wanted), sure, *([j] for j in wanted)]:
            if batch := [j for j in batch if j not in kept]:
                windows = [wanted[j] if j in batch else own for j, own in enumerate(route.windows)]
                if narrowed := self._changed(route, route.terms, windows, most):
                    route, kept = narrowed, kept + batch
        return route, {route.stops[j]: slots[route.stops[j]] for j in kept}

    def _leaving_as_planned(self, k: int, route: Route) -> Route:
        """Let a vehicle that has not left keep its old departure, if that costs nothing."""
        past, terms = self.remainder.routes[k].past, route.terms
        if past and past.depart is None and past.old.drives and route.drives:
            opens = past.old.depart - self.fleet.instance.service.item(terms.start)
            if terms.opens < opens <= terms.closes:
                most = _cost(route) * (1 + 10 * CLOSE)
                return self._changed(route, terms._replace(opens=opens), route.windows, most) or route
        return route

    def _changed(
        self, route: Route, terms: Terms, windows: list[tuple[Window, ...]], most: float
    ) -> Route | None:
        """Return a route with other terms and windows, if it is feasible and costs at most so much."""
        changed = Route(route.instance, terms, route.stops)
        changed.windows = windows
        self.work += len(route.stops)
        if first_violation(changed, _TIMELESS) or (most < math.inf and _cost(changed) > most):
            return None
        return changed


def _cost(route: Route) -> float:
    return math.fsum(route_costs(route).values())
