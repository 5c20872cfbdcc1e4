"""The rest of the plan as an ordinary problem, with a start node for each vehicle that is under way."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..model import Fleet, Group, Instance, Timetable, UnderWay, Vehicle
from ..model.extension import derived, extended
from ..model.rules import BrokenRule, Route, first_violation, lenient
from ..model.timetable import schedule
from ..model.vehicle import Terms, people_of, route_labels
from .moments import Now
from .old_plan import OldPlan
from .position import Way, way_along_route
from .resumption import Resumption, resume
from .starts import matrices_with_starts
from .ties import Ties


class Remainder:
    """What is still to plan.

    Its nodes are those of `plan.instance`, then a start for each route that has left and may go on, and last
    one that has no way out, for the routes that get no more work.

    Attributes:
        routes: Today's routes, and then those of the vehicles that are gone.
        owners: The name and the day of each of these that is in the new plan. A vehicle that is gone is so
            only if it has made a visit.
        labels: What messages call each route.
        fleet: The vehicles of the new plan's routes, on the instance of what is left.
        stops: The stops that may still be served.
    """

    def __init__(self, plan: OldPlan, now: Now) -> None:
        self.plan, self.now, m = plan, now, len(plan.fleet)
        days = [vehicle.day for vehicle in plan.fleet.vehicles]
        days += [timetable.day for timetable in plan.timetables[m:] if timetable]
        routes = [resume(plan, k, now.on(day)) for k, day in enumerate(days)]
        gone = sorted(
            zip(routes[m:], plan.gone_labels, strict=True), key=lambda each: not _has_visits(each[0])
        )
        self.routes = [*routes[:m], *(route for route, _ in gone)]
        self.owners = [self._owner(route) for route in self.routes if route.today or _has_visits(route)]
        self.labels = [*route_labels(self.owners)[:m], *(label for _, label in gone)]
        self.ties = Ties(plan, self.routes, self.labels)
        closed = {*self.ties.ruled_out, *self.ties.begun}
        self.stops = frozenset(node for node in plan.fleet.customers if node not in closed)
        moving = [k for k, route in enumerate(self.routes) if route.onward and route.position]
        self._starts = {k: len(plan.instance) + j for j, k in enumerate(moving)}
        self._nowhere, self._people = len(plan.instance) + len(moving), people_of(self.owners)
        self.fleet = self._fleet()

    @property
    def old_routes(self) -> list[list[int]]:
        """What each route of the fleet had still to do, without the stops that are ruled out."""
        aheads = (route.past.ahead if route.past else [] for route in self.routes[: len(self.owners)])
        return [
            [visit.node for visit in ahead if visit.reload or visit.node in self.stops] for ahead in aheads
        ]

    def with_instance(self, instance: Instance, vehicles: list[Vehicle]) -> Fleet:
        """Return a fleet under today's shared limits."""
        return Fleet(instance, None, vehicles, self.plan.fleet.limits, self.plan.fleet.day_limits)

    def _owner(self, route: Resumption) -> tuple[str | None, int | None]:
        if route.today:
            return route.today.name, route.today.day
        assert route.past is not None
        has_days = self.plan.fleet.vehicles[0].day is not None
        return route.past.old.vehicle, (route.past.old.day or 1) if has_days else None

    def _fleet(self) -> Fleet:
        """Build the fleet, and give way where a route cannot do what it must within its limits."""
        vehicles = [self._vehicle(k) for k in range(len(self.owners))]
        instance = self._instance(vehicles, {})
        terms = self.with_instance(instance, [replace(v, must_drive=False) for v in vehicles]).terms
        # A matrix may be such that the way past the old stops is quicker than the direct way to the end.
        detours = {}
        for k in self._starts:
            route = self.routes[k]
            if _must_drive(vehicles[k]) and first_violation(
                Route(instance, terms[k]._replace(must_drive=True), [])
            ):
                assert route.past and route.position
                detours[self._starts[k]] = way_along_route(
                    self.plan, route.past, route.terms, route.position.ways[0]
                )
        instance = self._instance(vehicles, detours) if detours else instance
        return self.with_instance(
            instance, [self._stretched(instance, terms[k], v, k) for k, v in enumerate(vehicles)]
        )

    def _vehicle(self, k: int) -> Vehicle:
        """Name each vehicle by its person, so that a name and a day can tie a stop to one route."""
        route, name, day = self.routes[k], self._people[k], self.owners[k][1]
        if vehicle := route.onward:
            per_visit = {node: cost for node, cost in vehicle.costs.per_visit.items() if node in self.stops}
            costs = replace(vehicle.costs, per_visit=per_visit)
            vehicle = replace(vehicle, name=name, costs=costs)
            if k not in self._starts or route.past is None:
                return vehicle
            # Whether the next visit needs a set-up depends on the last place, for which the start stands.
            start, last, sites = self._starts[k], route.past.last_place, vehicle.handling.sites
            sites = [[*site, start] if last in site else [*site] for site in sites]
            return replace(vehicle, start=start, handling=replace(vehicle.handling, sites=sites))
        return Vehicle(
            self._nowhere, self._nowhere, (0, 0), name=name, day=day, under_way=UnderWay(route.served)
        )

    def _stretched(self, instance: Instance, terms: Terms, vehicle: Vehicle, k: int) -> Vehicle:
        """Raise a vehicle's limits just enough for it to complete its open pairs and reach its end."""
        deliveries = [node for node in self.routes[k].ahead if self.ties.open_deliveries.get(node) == k]
        if not (_must_drive(vehicle) or deliveries):
            return vehicle
        limits = dict.fromkeys(("closes", "max_travel", "max_distance", "max_duration"), math.inf)
        free = terms._replace(must_drive=_must_drive(vehicle), **limits)
        needs: list[Timetable] = [schedule(instance, free, [], self.labels[k])] * 2
        for node in deliveries:
            with suppress(BrokenRule):
                needs[1] = schedule(instance, free, [*(visit.node for visit in needs[1].visits), node])

        def raised(limit: Any, *needed: float) -> Any:
            return limit if limit is None or max(needed) <= lenient(limit) else max(needed)

        return replace(
            vehicle,
            shift=(terms.opens, raised(terms.closes, *(need.finish for need in needs))),
            max_travel=raised(vehicle.max_travel, *(need.travel for need in needs)),
            max_distance=raised(vehicle.max_distance, *(need.distance for need in needs)),
            max_duration=raised(vehicle.max_duration, *(need.finish - need.depart for need in needs)),
        )

    def _instance(self, vehicles: list[Vehicle], detours: dict[int, Way]) -> Instance:
        plan, ties = self.plan, self.ties
        places = [route.position.ways[0].node for k in self._starts if (route := self.routes[k]).position]
        names = [f"where {self.labels[k]} is" for k in self._starts]
        instance = extended(plan.instance, [*names, "nowhere"], [*places, 0])
        is_open = np.isin(np.arange(len(instance)), list(self.stops))
        reloads = {vehicle.reload.at for vehicle in vehicles if vehicle.reload}
        required = instance.required & is_open
        required[list(ties.open_deliveries)] = True
        only_vehicles = [self._namesakes(names) for names in instance.only_vehicles]
        only_days = list(instance.only_days)
        for node, k in ties.route.items():
            day = self.owners[k][1]
            only_vehicles[node], only_days[node] = {self._people[k]}, frozenset([day] if day else [])
        return derived(
            instance,
            prize=instance.prize * is_open,
            required=required,
            windows=[
                own if is_open[node] or node in reloads else () for node, own in enumerate(instance.windows)
            ],
            only_vehicles=only_vehicles,
            only_days=only_days,
            pairs=ties.pairs,
            after=ties.after,
            groups=[self._group(group) for group in instance.groups],
            **matrices_with_starts(
                plan, instance, {start: self.routes[k] for k, start in self._starts.items()}, detours
            ),
        )

    def _namesakes(self, names: frozenset[str]) -> set[str]:
        """Return the people that some names of vehicles mean. Names that mean nobody stay as they are."""
        people = {
            person for person, (name, _) in zip(self._people, self.owners, strict=True) if name in names
        }
        return people or {f"another {name}" if name in self._people else name for name in names}

    def _group(self, group: Group) -> Group:
        """Ask for no more than the group has stops for, since a vehicle that is gone adds a route."""
        parts = {"plan": 1, "day": len({day for _, day in self.owners}), "route": len(self.owners)}[group.per]
        return replace(group, at_least=min(group.at_least, len(group.stops) // parts))


def _has_visits(route: Resumption) -> bool:
    return bool(route.past and route.past.visits)


def _must_drive(vehicle: Vehicle) -> bool:
    return vehicle.must_drive and vehicle.end not in (None, vehicle.start)
