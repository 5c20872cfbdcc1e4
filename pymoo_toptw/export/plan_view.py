"""A plan together with its source and its streets, which is all that an output needs."""

import datetime
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..files import Source
from ..files.former_stops import with_former_stops
from ..files.sources.records import Id
from ..files.streets import itinerary
from ..model import Instance, Plan, checks
from ..model.checks import Floats
from ..model.plan import Usage
from ..model.rules import Route, lenient
from ..model.rules.distance import leg_distances
from ..model.rules.goods import Amount, parts_of
from ..model.vehicle import Terms
from .labels import TimeFormat, money, printable
from .people import people
from .rows import Row, route_rows

# Per leg (from, to), the points along its streets as (lon, lat). A key (from, to, profile) overrides it.
Streets = Mapping[Any, ArrayLike]
STREETS_CREDIT = "Streets \u00a9 OpenStreetMap contributors"


@dataclass(frozen=True)
class PlanView:
    """What the outputs show of a plan. A route `k` is its index in the plan, counted from 0.

    Attributes:
        shows_working_time: Whether to list how long each person works.
        part: The routes of a file for one person or day. `plan` then has no stops on the others.
    """

    source: Source
    plan: Plan
    streets: Streets = field(default_factory=dict)
    shows_working_time: bool = False
    part: tuple[int, ...] | None = None

    @classmethod
    def of(
        cls,
        given: Instance | Source,
        plan: Plan,
        streets: Streets | None = None,
        *,
        clock: bool = False,
        date: datetime.date | None = None,
        geographic: bool = False,
    ) -> "PlanView":
        """Check the arguments of a public function, and build the view from them."""
        if not isinstance(given, Instance | Source):
            raise ValueError(f"instance must be an Instance or a Source, not {type(given).__name__}")
        if not isinstance(plan, Plan):
            kind = type(plan).__name__
            raise ValueError(f"plan must be a Plan, such as problem.decode(res.X), not {kind}")
        source = with_former_stops(given if isinstance(given, Source) else Source(given), plan)
        if tuple(plan.names) != source.instance.names:
            raise ValueError("the plan was made for another instance: their stops differ")
        if not isinstance(streets, Mapping | None):
            raise ValueError(f"streets must be what fetch_streets returns, not {type(streets).__name__}")
        geographic = (geographic or source.geographic) and source.instance.coords is not None
        if streets and not geographic:
            raise ValueError("streets need stops with geographic coordinates, lat and lon")
        source = replace(source, clock=clock or source.clock, date=date or source.date, geographic=geographic)
        return cls(source, plan, streets or {})

    @property
    def instance(self) -> Instance:
        return self.source.instance

    @property
    def times(self) -> TimeFormat:
        return TimeFormat(self.source.clock, self.source.date)

    @cached_property
    def routes(self) -> dict[int, list[Row]]:
        """The rows of each route that is in use."""
        rows = (list(route_rows(k + 1, timetable)) for k, timetable in enumerate(self.plan.timetables))
        return {k: route for k, route in enumerate(rows) if route}

    @property
    def covered(self) -> Sequence[int]:
        """The routes that the output is about, in use or not."""
        return range(len(self.plan.routes)) if self.part is None else self.part

    @cached_property
    def days(self) -> list[int]:
        """The day of each route, counted from 0."""
        return [self.day(k) if t.day is None else t.day - 1 for k, t in enumerate(self.plan.timetables)]

    @cached_property
    def people(self) -> list[str]:
        """Who drives each route."""
        return people(self.plan.timetables)

    @cached_property
    def titles(self) -> list[str]:
        """Each route's label. Its date is added if known, and its day if only its shift implies one."""
        show_day = self.source.date is not None or (any(self.days) and self.plan.timetables[0].day is None)
        return [
            printable(label) + (f", {self.times.day_name(day)}" if show_day else "")
            for label, day in zip(self.plan.labels, self.days, strict=True)
        ]

    @cached_property
    def working_time(self) -> dict[str, float]:
        """Per person, the time from leaving to being back, summed over their routes.

        A plan for one person has an entry per route, since it is their days that are balanced.
        """
        names = self.people if len(set(self.people)) > 1 else self.plan.labels
        totals: dict[str, float] = defaultdict(float)
        for k in self.covered:
            totals[names[k]] += self.plan.timetables[k].finish - self.plan.timetables[k].depart
        return dict(totals)

    @property
    def has_limits(self) -> bool:
        """Whether the plan has a limit other than a vehicle's capacity, which format 1 does not list."""
        return any(usage.resource != "demand" or usage.route is None for usage in self.plan.usage)

    @cached_property
    def has_costs(self) -> bool:
        """Whether the problem has costs, even if this plan happens to pay none."""
        instance = self.instance
        return bool(self.plan.cost or instance.late_cost.any() or any(v.costs for v in instance.vehicles))

    @property
    def cost_unit_keys(self) -> dict[str, int]:
        """The key that formats for programs put beside costs that are not in the unit of the input."""
        return {} if self.source.cost_unit == 1 else {"cost_unit": self.source.cost_unit}

    def cost(self, amount: float) -> str:
        """Format a cost in the unit of the input."""
        return money(amount * self.source.cost_unit)

    @cached_property
    def has_distance(self) -> bool:
        """Whether distances mean more than travel times do: they were given, limited or paid for."""
        limited = any(usage.rule == "distance" for usage in self.plan.usage)
        matters = self.instance.has_distance or limited or "distance" in self.plan.costs
        return matters and not self._lacks_distances

    @cached_property
    def measures(self) -> list[str]:
        """Those of a row's optional fields that tell something about this plan."""
        rows = [row for route in self.routes.values() for row in route]
        shown = {
            "travel": self.instance.traffic is not None,
            "distance": self.has_distance,
            "load": any(any(parts_of(row.load)) for row in rows) and not self._lacks_loads,
            "late": any(row.late for row in rows),
            "late_cost": any(row.late_cost for row in rows),
        }
        return [name for name, tells in shown.items() if tells]

    @property
    def load_only_falls(self) -> bool:
        """Whether all that is carried leaves with the vehicle, so that a route's total tells enough."""
        return not (self.reloads or self.pair_roles or self.instance.returns.any())

    @property
    def _lacks_distances(self) -> bool:
        """Whether an earlier release saved the plan, which then gives its travel times as distances."""
        for timetable in self.plan.timetables if self.plan.distance == self.plan.travel else ():
            terms = Terms(timetable.start, timetable.end, profile=timetable.profile)
            route = Route(self.instance, terms, [visit.node for visit in timetable.visits])
            if route.stops and not math.isclose(sum(leg_distances(route)), timetable.distance):
                return True
        return False

    @property
    def _lacks_loads(self) -> bool:
        """Whether an earlier release saved the plan, which then has no load after any visit."""
        if self.instance.n_dimensions > 1:
            return False
        firsts = ((t.start_load, t.visits[0]) for t in self.plan.timetables if t.visits)
        demand = self.instance.demand
        return any(not first.load and load > lenient(demand[first.node]) for load, first in firsts)

    @cached_property
    def pair_roles(self) -> dict[int, tuple[str, int]]:
        """For each stop of a pair, "pickup" or "delivery", and the pair's number, counted from 1."""
        return {
            node: (role, number)
            for number, pair in enumerate(self.instance.pairs, start=1)
            for role, node in (("pickup", pair.pickup), ("delivery", pair.delivery))
        }

    @cached_property
    def usage(self) -> dict[int | None, list[Usage]]:
        """The use of each limit, by route. The limits of the days and of the whole plan are under None."""
        usage: dict[int | None, list[Usage]] = defaultdict(list)
        for entry in self.plan.usage:
            usage[None if entry.route is None else entry.route - 1].append(entry)
        return usage

    @cached_property
    def left_out(self) -> list[Row]:
        prize, reasons = self.instance.prize, self.plan.reasons
        return [
            Row(None, "unvisited", node, prize=float(prize[node]), reason=reasons[node])
            for node in self.plan.unvisited
        ]

    @property
    def rows(self) -> list[Row]:
        return [row for route in self.routes.values() for row in route] + self.left_out

    @property
    def visited(self) -> list[int]:
        return [node for k in self.routes for node in self.stops(k)]

    @property
    def depots(self) -> list[int]:
        ends = (node for k in self.covered for t in [self.plan.timetables[k]] for node in (t.start, t.end))
        return sorted({node for node in (*ends, *self.reloads) if node is not None})

    @property
    def reloads(self) -> list[int]:
        """The depot of each reload."""
        return [visit.node for t in self.plan.timetables for visit in t.visits if visit.reload]

    def stops(self, k: int) -> list[int]:
        """Return the stops of route k, without its reloads."""
        return [visit.node for visit in self.plan.timetables[k].visits if not visit.reload]

    def pairs(self, k: int) -> list[list[int]]:
        """Return the pickup and the delivery of each pair on route k."""
        partners = ((row.node, row.partner) for row in self.routes[k] if row.partner is not None)
        return [[a, b] for a, b in partners if a is not None and self.pair_roles[a][0] == "pickup"]

    def by_dimension(self, name: str, load: Amount | None) -> dict[str, float | None]:
        """Return a load under its name, or with several dimensions under `name[0]`, `name[1]` and so on."""
        count = self.instance.n_dimensions
        names = [name] if count == 1 else [f"{name}[{k}]" for k in range(count)]
        return dict(zip(names, load if isinstance(load, tuple) else [load] * count, strict=True))

    def stop_id(self, node: int | None) -> Id | None:
        ids = self.source.stop_ids
        return ids[node] if node is not None and node < len(ids) else None

    def vehicle_id(self, k: int) -> Id | None:
        """Return the user's id of route k's vehicle, unless the plan was made for another fleet."""
        ids, timetable = self.source.vehicle_ids, self.plan.timetables[k]
        return ids[k] if k < len(ids) and self.instance.vehicles[k].name == timetable.vehicle else None

    def kept_cells(self, row: Row) -> dict[str, str]:
        """Return the cells of the kept columns for a row's place, by heading, without the empty ones."""
        if row.node is None or row.kind == "break":
            return {}
        return {heading: cells[row.node] for heading, cells in self.source.columns.items() if cells[row.node]}

    def day(self, k: int) -> int:
        """Return the day, counted from 0, relative to which route k's times are shown."""
        timetable = self.plan.timetables[k]
        day = self.times.day(timetable.depart)
        return day if timetable.day is None else min(day, timetable.day - 1)  # It may leave after midnight.

    def line(self, k: int, points: Floats, first_leg: int = 0) -> Floats:
        """Return route k's line through the nodes' `points`. It follows the streets where they are known."""
        nodes = itinerary(self.plan.timetables[k])[first_leg:]
        return np.concatenate(
            [points[nodes[:1]], *(self._leg(k, leg, points)[1:] for leg in pairwise(nodes))]
        )

    def position(self, row: Row, points: Floats) -> Floats:
        """Return where a row takes place. A break on a leg is placed as if the speed were constant."""
        if row.node is not None:
            return points[row.node]
        assert row.route is not None
        nodes, (leg, share) = itinerary(self.plan.timetables[row.route - 1]), divmod(row.legs_driven, 1)
        line = self._leg(row.route - 1, (nodes[int(leg)], nodes[int(leg) + 1]), points)
        if self.source.geographic:
            line[:, 0] = np.unwrap(line[:, 0], period=360)
        stretch = 1 / np.cos(np.radians(line[0, 1])) if self.source.geographic else 1
        lengths = np.r_[0, np.hypot(*(np.diff(line, axis=0) * (1, stretch)).T).cumsum()]
        return np.array([np.interp(share * lengths[-1], lengths, axis) for axis in line.T])

    def _leg(self, k: int, leg: tuple[int, int], points: Floats) -> Floats:
        street = self.streets.get((*leg, self.plan.timetables[k].profile), self.streets.get(leg, ()))
        return np.vstack([points[leg[0]], _street(leg, street), points[leg[1]]])


def _street(leg: tuple[int, int], points: ArrayLike) -> Floats:
    name = f"streets[{leg}]"
    count = checks.length(name, points)
    return checks.array(name, points, (count, 2), signed=True) if count else np.empty((0, 2))
