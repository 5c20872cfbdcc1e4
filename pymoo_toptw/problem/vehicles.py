"""A kind of vehicle as cython_core/core/problem.pxd has it."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..model import Fleet
from ..model.checks import Floats, Mask
from ..model.rules import lenient
from ..model.rules.breaks import break_moves, earliest_departures, final_break_moves
from ..model.rules.duration import max_work
from ..model.rules.under_way import has_goods
from ..model.timetable import schedule
from ..model.vehicle import Terms
from .matrices import Matrices, Matrix

# These rules make every route store details: see cython_core/rules/details.pxd.
DETAILED_RULES = {"traffic", "lateness", "pairs", "after", "reloads"}


class Rates(NamedTuple):
    """The fields of the kernels' `Costs`, and the cost of the route without stops."""

    fixed: float
    per_distance: float
    per_travel: float
    per_duration: float
    overtime: Floats
    per_visit: Floats  # This is empty if no visit has a cost.
    per_setup: float
    per_detour: float
    idle_cost: float

    def scaled(self, factor: float) -> "Rates":
        """The same rates in a unit that is so many times smaller."""
        amounts = {name: value * factor for name, value in self._asdict().items() if name != "overtime"}
        return Rates(**amounts, overtime=self.overtime * [1, factor])


class Flags(NamedTuple):
    """Which parts of the kernels a vehicle needs. Its struct explains each."""

    timed: bool
    has_details: bool
    pays: bool
    needs_timetable: bool
    needs_duration: bool
    needs_trial: bool


class PreparedVehicle(NamedTuple):
    """A kind of vehicle, with what is derived from its terms.

    Where its distance is proportional to its travel, `terms` and `rates` state the one by the other.
    """

    terms: Terms
    flags: Flags
    view: int
    end: int
    departs: float
    travel: Matrix
    time_factor: float
    distances: Matrix | None
    idle_travel: float
    idle_duration: float
    max_work: float
    max_load: float
    max_reloads: int
    capacities: Floats
    leave_by: Floats
    stages: Floats
    breaks: Floats
    break_moves: list[tuple[int, int, float, float, float]]
    setups: Floats
    limits: Floats
    day: int
    rates: Rates
    has_goods: Mask


def limits_row(fleet: Fleet, limits: Mapping[str, float]) -> Floats:
    """The limit on each of the fleet's resources, with the tolerance."""
    return lenient(np.array([limits.get(resource, math.inf) for resource in fleet.resources]))


def most_reloads(fleet: Fleet, kind: int) -> int:
    """Bound the reloads of a route. Each takes its time, and has a stop before it and after it."""
    instance, terms, stops = fleet.instance, fleet.kinds[kind], fleet.serves[kind]
    if "reloads" not in fleet.rules or not terms.reloads or not stops.any():
        return 0
    travel, depot = instance.travel_for(terms.profile), terms.reload.at
    fastest = terms.speed_factor * (instance.traffic.speeds.max() if instance.traffic else 1)
    least = (travel[stops, depot].min() + travel[depot, stops].min()) / fastest
    least += terms.reload.duration + instance.service[stops].min()
    by_time = min(max_work(instance, terms), 1e200) / least + 1 if least > 1e-100 else math.inf
    return int(
        max(min(terms.reloads, stops.sum() - (not terms.under_way), by_time + bool(terms.under_way)), 0)
    )


def prepare_vehicle(
    fleet: Fleet,
    kind: int,
    matrices: Matrices,
    *,
    view: int,
    day: int,
    reloads: int,
    has_cargo: bool,
    balance: bool,
) -> PreparedVehicle:
    instance, terms = fleet.instance, fleet.kinds[kind]
    idle = schedule(instance, terms, [])
    terms, rates, distances = _distance_and_rates(fleet, terms, matrices, idle.cost)
    moves = [move for stage in break_moves(terms.breaks) for move in stage[1:]]  # The first takes no break.
    breaks = [(*window, rest.duration) for rest in terms.breaks for window in rest.windows]
    return PreparedVehicle(
        terms=terms,
        flags=_flags(fleet, terms, has_cargo or distances is not None, balance),
        view=view,
        end=len(instance) if terms.end is None else terms.end,
        departs=terms.opens + instance.service[terms.start],
        travel=matrices.travel(terms.profile),
        time_factor=matrices.time_factor(terms),
        distances=distances,
        idle_travel=idle.travel,
        idle_duration=idle.finish - idle.depart,
        max_work=max_work(instance, terms),
        max_load=lenient(terms.capacities[0]) * (1 + reloads),
        capacities=lenient(np.array(terms.capacities)),
        max_reloads=reloads,
        leave_by=fleet.reach[kind].leave_by,
        stages=_stages(fleet, terms),
        breaks=np.array(breaks, dtype=float),
        break_moves=[(m.before, m.after, lenient(m.latest), m.duration, m.ends) for m in moves],
        setups=terms.handling.setup_rows(len(instance)),
        limits=limits_row(fleet, terms.limits),
        day=day,
        rates=rates,
        has_goods=has_goods(instance, terms),
    )


def _stages(fleet: Fleet, terms: Terms) -> Floats:
    departures = earliest_departures(fleet.instance, terms)
    rested = {move.after: move.duration for move in break_moves(terms.breaks)[0]}
    return np.array(
        [
            (
                departures[stage].time if stage in departures else math.inf,
                min(terms.last_arrival, lenient(last.latest)),
                rested[stage],
            )
            for stage, last in enumerate(final_break_moves(terms))
        ]
    )


def _distance_and_rates(
    fleet: Fleet, terms: Terms, matrices: Matrices, idle_cost: float
) -> tuple[Terms, Rates, Matrix | None]:
    """Return the terms and the rates for the kernels, and the matrix of distances if they need one."""
    costs, distances = terms.costs, None
    per_distance, per_travel, speed = costs.per_distance, costs.per_travel, 0.0
    if per_distance or terms.max_distance < math.inf:
        if ratio := matrices.distance_per_time(terms):
            per_distance, per_travel = 0.0, per_travel + per_distance * ratio
            max_travel = min(terms.max_travel, terms.max_distance / ratio)
            terms = terms._replace(max_travel=max_travel, max_distance=math.inf)
        else:
            distances = matrices.distances(terms.profile)
            speed = _mean_ratio(distances.rows, matrices.travel(terms.profile).rows) * terms.speed_factor
    overtime = np.array([tier for tier in costs.overtime if tier[1] > 0], dtype=float).reshape(-1, 2)
    per_detour = per_travel + per_distance * speed + costs.per_duration
    per_visit = costs.of_visits(len(fleet.instance) if costs.per_visit else 0)
    by_time = per_travel, costs.per_duration, overtime
    rates = Rates(costs.fixed, per_distance, *by_time, per_visit, costs.per_setup, per_detour, idle_cost)
    return terms, rates, distances


def _mean_ratio(distance: Floats, travel: Floats) -> float:
    rows = slice(None, None, 1 + len(travel) // 50)
    usable = travel[rows] < math.inf
    total = travel[rows][usable].sum()
    return float(distance[rows][usable].sum() / total) if total > 0 else 0.0


def _flags(fleet: Fleet, terms: Terms, stores_details: bool, balance: bool) -> Flags:
    traffic, lateness = "traffic" in fleet.rules, "lateness" in fleet.rules
    needs_duration = balance or terms.costs.pays_for_duration
    setups = bool(terms.handling.setup)
    return Flags(
        timed=terms.timed and not (traffic or setups),
        has_details=stores_details or needs_duration or setups or bool(fleet.rules & DETAILED_RULES),
        pays=lateness or bool(terms.costs),
        needs_timetable=needs_duration or ((terms.timed or setups) and (traffic or lateness)),
        needs_duration=needs_duration,
        needs_trial=setups or (traffic and (terms.timed or terms.max_travel < math.inf)),
    )
