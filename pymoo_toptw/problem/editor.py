"""Compiled moves on one plan, for local searches in Python."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._core.search.editor import Editor
from ..model import checks
from ..model.checks import Floats
from ..model.timetable import schedule
from .toptw import TOPTWProblem, encoding_of


class Place(NamedTuple):
    """Where a stop fits: its vehicle, its index in that route, and the travel that it adds to the plan."""

    route: int
    position: int
    detour: float


class Times(NamedTuple):
    """The times of a plan, as in its timetables.

    Attributes:
        stops: The visited nodes, route by route. The next five arrays have an entry for each of them.
        route: The index of the vehicle that makes the visit.
        arrive: When it arrives.
        wait: The time from then until the service starts.
        start: When the service starts.
        leave: When the service ends.
        depart: Per vehicle, when it leaves its start.
        finish: Per vehicle, when its route ends. For one that stays at its start, this equals `depart`.
    """

    stops: NDArray[np.intp]
    route: NDArray[np.intp]
    arrive: Floats
    wait: Floats
    start: Floats
    leave: Floats
    depart: Floats
    finish: Floats


class PlanEditor:
    """A plan that is changed move by move, and is feasible after each.

    A move returns whether it was made. One that would break a rule changes nothing. A ValueError is for what
    makes no sense, such as a depot for a stop. Objectives and constraints of your own are not consulted.

    Args:
        problem: Its rules hold.
        x: The vector to start from. By default no stop is visited.
    """

    def __init__(self, problem: TOPTWProblem, x: ArrayLike | None = None) -> None:
        self.problem, self._encoding = problem, encoding_of(problem)
        self._editor = Editor(self._encoding.compiled)
        empty: list[list[int]] = [[]] * problem.m
        self._editor.read(self._encoding.join(empty) if x is None else problem._genes(x))

    def __repr__(self) -> str:
        return f"<PlanEditor with the routes {self.routes}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return PlanEditor, (self.problem, self.x)

    def copy(self) -> "PlanEditor":
        return PlanEditor(self.problem, self.x)

    @property
    def x(self) -> NDArray[np.int64]:
        """The giant tour of the plan as it is now."""
        genes = np.empty(self._encoding.length, dtype=np.intc)
        self._editor.write(genes)
        return genes.astype(np.int64)

    @property
    def routes(self) -> list[list[int]]:
        return [self._editor.stops(route) for route in range(self.problem.m)]

    @property
    def visited(self) -> list[int]:
        return [stop for route in self.routes for stop in route if self.problem.fleet.is_customer[stop]]

    @property
    def unvisited(self) -> list[int]:
        return [stop for stop in self.problem.fleet.customers if self._editor.route(stop) < 0]

    @property
    def prize(self) -> float:
        return self.problem.instance.total_prize(self.visited)

    @property
    def profit(self) -> float:
        return float(self._encoding.profits(self._encoding.scores(self.x.astype(np.intc)[None]))[0])

    @property
    def travel(self) -> float:
        return self._editor.travel()

    @property
    def times(self) -> Times:
        """The times of all visits and routes. They take longer under breaks or a maximum duration."""
        times, fleet = Times(*self._editor.times()), self._encoding.fleet
        for route, terms in enumerate(fleet.terms):
            if (
                terms.timed or terms.costs.pays_for_duration or terms.handling.setup
            ):  # The kernels check these rules, but only the model chooses the breaks' times.
                timetable, rows = (
                    schedule(fleet.instance, terms, self._editor.stops(route)),
                    times.route == route,
                )
                times.depart[route], times.finish[route] = timetable.depart, timetable.finish
                for name in ("arrive", "wait", "start", "leave"):
                    getattr(times, name)[rows] = [getattr(visit, name) for visit in timetable.visits]
        return times

    def places(self, stop: int) -> list[Place]:
        """Everywhere that a stop fits, cheapest first. A visited stop is taken from where it is."""
        stop = self._customer(stop)
        places = self._editor.places(stop) if self.problem.fleet.reachable[stop] else []
        return sorted(map(Place._make, places), key=lambda place: place.detour)

    def best_place(self, stop: int) -> Place | None:
        """The cheapest of `places`, or None. For an unvisited stop it takes one pass over the routes."""
        stop = self._customer(stop)
        if self._editor.route(stop) >= 0:
            return self.places(stop)[0]
        place = self._editor.best_place(stop)
        return None if place is None else Place(*place)

    def insert(self, stop: int, route: int | None = None, position: int | None = None) -> bool:
        """Put a stop at the cheapest place, at the cheapest in one route, or at one index of that route.

        A visited stop moves there. Without a route, an unvisited stop takes along what it needs: the other
        stop of its pair, those that it must follow, or a reload.
        """
        stop = self._customer(stop)
        if route is None:
            if position is not None:
                raise ValueError("a position needs a route")
            if (place := self.best_place(stop)) is None:
                return self._editor.insert_request(stop)
            return self._editor.insert(stop, place.route, place.position)
        route = checks.whole("route", route, 0, self.problem.m - 1)
        if position is None:
            fits = [place.position for place in self.places(stop) if place.route == route]
            return bool(fits) and self._editor.insert(stop, route, fits[0])
        others = len(self._editor.stops(route)) - (self._editor.route(stop) == route)
        position = checks.whole("position", position, 0, others)
        return bool(self.problem.fleet.reachable[stop]) and self._editor.insert(stop, route, position)

    def remove(self, stop: int) -> bool:
        """Take a stop out, with those that need it. That makes its route late if the direct way is slower."""
        stop = self._customer(stop)
        if self._editor.route(stop) < 0:
            raise ValueError(f"{self.problem.instance.label(stop)} is not visited")
        return self._editor.remove(stop)

    def exchange(self, stop: int, other: int) -> bool:
        """Let two stops trade places. If one is unvisited, it replaces the other."""
        visited, other = sorted(map(self._customer, (stop, other)), key=self._editor.route, reverse=True)
        if self._editor.route(visited) < 0:
            label = self.problem.instance.label
            raise ValueError(f"neither {label(visited)} nor {label(other)} is visited")
        if not self.problem.fleet.reachable[other]:
            return False
        return visited == other or self._editor.exchange(visited, other)

    def _customer(self, stop: int) -> int:
        stop = checks.whole("stop", stop, 0, len(self.problem.instance) - 1)
        if not self.problem.fleet.is_customer[stop]:
            raise ValueError(f"{self.problem.instance.label(stop)} is a depot")
        return stop
