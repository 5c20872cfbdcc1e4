"""Restore from today's tables what the format of a saved plan has rounded or left out."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from operator import add

import numpy as np
from numpy.typing import ArrayLike

from ..model import Instance, Reload, Timetable
from ..model.checks import Floats
from ..model.extension import derived
from ..model.rules import BrokenRule, Route
from ..model.rules.distance import leg_distances
from ..model.rules.goods import Amount, amount_of
from ..model.rules.limits import DEMAND
from ..model.rules.load import loads_by_dimension
from ..model.rules.timing import shown_times
from ..model.vehicle import Terms


def completed(timetable: Timetable, instance: Instance, terms: Terms | None) -> Timetable:
    """Return a timetable without unknown amounts. `terms` is None for a vehicle that is gone."""
    if not timetable.drives:
        return timetable
    route = _route(timetable, instance, terms)
    prizes = zip(timetable.visits, route.per_stop(instance.prize), strict=True)
    visits = tuple(
        replace(visit, prize=prize) if math.isnan(visit.prize) else visit for visit, prize in prizes
    )
    return _with_loads(_with_distances(replace(timetable, visits=visits), route), route)


def unrounded(timetable: Timetable, instance: Instance, terms: Terms, resolution: float) -> Timetable | None:
    """Return a timetable with the exact times that today's tables give it, if these round to its own."""
    saved = [timetable.depart, timetable.finish, *(rest.start for rest in timetable.breaks)]
    saved += [*(visit.start for visit in timetable.visits), *(visit.leave for visit in timetable.visits)]
    for leave_late in (False, True):
        route = _route(timetable, instance, terms, leave_late)
        for k, visit in enumerate(timetable.visits):
            # A row that is marked as done has lost its hours.
            route.windows[k] = route.windows[k] or ((visit.start if visit.wait else 0.0, math.inf),)
        with suppress(BrokenRule):
            times = shown_times(route)
            leaves = list(map(add, times.starts, route.service))
            exact = [
                times.depart,
                times.finish,
                *(rest.start for rest in times.rests),
                *times.starts,
                *leaves,
            ]
            if len(exact) == len(saved) and np.allclose(exact, saved, rtol=0, atol=resolution):
                columns = timetable.visits, times.arrivals, times.starts, leaves, times.travel
                visits = tuple(
                    replace(visit, arrive=arrive, wait=start - arrive, start=start, leave=leave, travel=leg)
                    for visit, arrive, start, leave, leg in zip(*columns, strict=False)
                )
                exact_ends = replace(timetable, depart=times.depart, finish=times.finish)
                return replace(exact_ends, visits=visits, breaks=times.rests, travel=sum(times.travel))
    return None


def _route(timetable: Timetable, instance: Instance, terms: Terms | None, leave_late: bool = False) -> Route:
    depot = next((visit.node for visit in timetable.visits if visit.reload), None)
    terms = (terms or Terms())._replace(start=timetable.start, end=timetable.end, must_drive=True)
    if depot is not None:
        terms = terms._replace(reload=replace(terms.reload or Reload(depot), at=depot))
    return Route(instance, terms, [visit.node for visit in timetable.visits], leave_late=leave_late)


def _with_distances(timetable: Timetable, route: Route) -> Timetable:
    """Earlier releases saved no distances, and their plans give the travel in their place."""
    differs = route.instance.has_distance or route.terms.speed_factor != 1
    if not (math.isnan(timetable.distance) or (differs and timetable.distance == timetable.travel)):
        return timetable
    legs = [leg if leg < math.inf else 0.0 for leg in leg_distances(route)]
    visits = tuple(replace(visit, distance=leg) for visit, leg in zip(timetable.visits, legs, strict=False))
    return replace(timetable, visits=visits, distance=sum(legs))


def _with_loads(timetable: Timetable, route: Route) -> Timetable:
    """Some formats have no loads. Earlier releases saved that on leaving, and give 0 after each visit."""
    loads = np.array(loads_by_dimension(route)).T
    given = [timetable.start_load, *(visit.load for visit in timetable.visits)]
    # Loads in other dimensions than today's tell nothing.
    saved = np.array(
        [load if np.size(load) == loads.shape[1] else np.nan * loads[0] for load in map(np.atleast_1d, given)]
    )
    if not np.isnan(saved).any() and (saved[1:].any() or not loads[1:].any() or not saved[0].any()):
        return timetable
    unexplained = np.maximum(np.nan_to_num(saved[0]) - loads[0], 0)  # It was for stops that the table lacks.
    first, *later = map(as_amount, loads + unexplained)
    visits = tuple(replace(visit, load=load) for visit, load in zip(timetable.visits, later, strict=True))
    return replace(timetable, visits=visits, start_load=first)


def as_amount(load: ArrayLike) -> Amount:
    return amount_of(np.ravel(load).tolist())


def load_changes(timetable: Timetable) -> dict[int, Floats]:
    """Return what each visit of a timetable adds to the load."""
    before = [timetable.start_load, *(visit.load for visit in timetable.visits)]
    visits = zip(timetable.visits, before, strict=False)
    return {visit.node: np.subtract(visit.load, load) for visit, load in visits if not visit.reload}


def with_former_amounts(instance: Instance, n: int, timetables: Sequence[Timetable | None]) -> Instance:
    """Give the nodes from n on their demand, and what their routes used beyond what today's table explains.

    A plan has only a total per route. It goes to the first former stop, so that no limit can be passed.
    """
    if len(instance) == n:
        return instance
    demand, uses = instance.demand.copy(), {name: amounts.copy() for name, amounts in instance.uses.items()}
    for timetable in filter(None, timetables):
        changes = load_changes(timetable)
        former = [node for node in changes if node >= n]
        for node in former if DEMAND not in uses else ():
            demand[node] = np.maximum(-changes[node], 0)
        for name, amounts in uses.items() if former else ():
            amounts[former[0]] = max(0.0, timetable.used.get(name, 0.0) - amounts[list(changes)].sum())
    return derived(instance, demand=demand, uses=uses)
