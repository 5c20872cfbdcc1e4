"""Search for the best rest of the plan, in a few short runs on variants of the remainder.

A slot becomes a narrowed window, and keeping it earns a bonus above all prizes. A stop that loses its slot in
one run gets its own windows back in the next. A change is a cost per visit. The first runs overprice changes,
which keeps the search near the old plan, and the last has their true price.
"""

import copy
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..algorithms import Anytime, minimize_quietly
from ..model.extension import derived
from ..model.rules.groups import shortfalls
from ..problem import TOPTWProblem, encoding_of
from .commitments import Slot
from .judge import Judge, Rank
from .narrowing import kept_slots, narrowed
from .repair import Routes, repaired
from .undo import Undo

# Without a cost of change, so many visits may be moved or dropped for any gain at all.
FREE_CHANGES = 5
INERTIA = 0.25  # Each further one must gain this share of a typical prize.
TIE_BREAK = 1e-6  # A change costs at least this share, so that fewer changes break ties of profit.
RUN_SHARE = 0.4  # Each run but the last gets this share of the time that is left.
UNDO_SHARE = 0.25  # This share of a run's time is kept for taking back needless changes.
UNDO_WORK = 40_000  # That descent times at most so many stops.


@dataclass(frozen=True)
class Effort:
    """How to search. `generations`, if given, holds for each run, and replaces `seconds`."""

    algorithm: Anytime
    seconds: float
    generations: int | None
    seed: int
    callback: Callable[[int, float], object] | None


class Search:
    """Finds the best routes for a remainder.

    Args:
        is_reluctant: Whether changes beyond a few must each gain something.
    """

    def __init__(self, judge: Judge, effort: Effort, is_reluctant: bool) -> None:
        self._judge, self._effort, self._is_reluctant = judge, effort, is_reluctant
        self._remainder, self._commitments, self._fleet = judge.remainder, judge.commitments, judge.fleet
        self._began, self._generations, self._time_to_best = time.perf_counter(), 0, 0.0
        self._interrupted = False
        prizes = self._fleet.instance.prize
        self._typical = float(np.median(prizes[prizes > 0])) if prizes.any() else 1.0
        self._best = self._reference = repaired(self._fleet, self._remainder.old_routes, self._worth)
        self._bonus: float | None = None

    def run(self) -> Routes:
        commitments, instance = self._commitments, self._fleet.instance
        slots = commitments.promised | commitments.fixed
        found = self._with_release(slots, self._best)
        # A required stop outranks a promise: first its own, and then any other.
        promised = commitments.promised
        of_optional = {node: slot for node, slot in promised.items() if not instance.required[node]}
        if of_optional != promised and (self._lacks(found) or self._slots(found) != slots):
            self._with_release(of_optional | commitments.fixed, self._best)
        if of_optional and self._lacks(self._best):
            self._with_release(commitments.fixed, self._best)
        self._run(self._slots(self._best), self._best, is_last=True)
        return self._best

    def statistics(self) -> dict[str, Any]:
        return {
            "generations": self._generations,
            "seconds": round(self._elapsed, 3),
            "time_to_best": round(self._time_to_best, 3),
            "interrupted": self._interrupted,
        }

    @property
    def _elapsed(self) -> float:
        return time.perf_counter() - self._began

    def _with_release(self, slots: Mapping[int, Slot], start: Routes) -> Routes:
        """Search under some slots, and again under those that the result keeps, if they are others."""
        found = self._run(slots, start)
        return found if (kept := self._slots(found)) == slots else self._run(kept, found)

    def _run(self, slots: Mapping[int, Slot], start: Routes, is_last: bool = False) -> Routes:
        """Search once, take back what gains nothing, and return the result."""
        effort, judge = self._effort, self._judge
        seconds = max(0.0, effort.seconds - self._elapsed) * (1 if is_last else RUN_SHARE)
        if self._interrupted or not self._fleet.reachable.any():
            return start
        ends, least = self._elapsed + seconds, judge.change_cost + TIE_BREAK * self._typical
        problem = self._problem(slots, least if is_last else max(least, INERTIA * self._typical))
        algorithm = copy.copy(effort.algorithm)
        algorithm.initial = repaired(problem.fleet, start, self._worth)
        left = max(1e-3, (1 - UNDO_SHARE) * (ends - self._elapsed))
        termination = ("time", left) if effort.generations is None else ("n_gen", effort.generations)
        result = minimize_quietly(problem, algorithm, termination, seed=effort.seed, callback=self._count)
        self._interrupted = result.algorithm.interrupted
        encoding = encoding_of(problem)
        found = encoding.split(encoding.permutations([result.X])[0])
        # Under traffic, a route may keep its limit on travel only by waiting for a slot. Such plans are lost.
        if not all(judge.timed(k, route, first=slots) for k, route in enumerate(found)):
            return start
        most_work = judge.work + UNDO_WORK
        least_work = judge.work + UNDO_WORK // 10

        def is_over() -> bool:
            is_late = effort.generations is None and self._elapsed > ends
            return judge.work > (least_work if is_late else most_work)

        found = Undo(judge, self._rank, self._reference, is_over).run(found)
        rank, best = self._rank(found), self._rank(self._best)
        if rank and best and rank.beats(best):
            self._best, self._time_to_best = found, self._elapsed
        return found

    def _count(self, _: object) -> None:
        self._generations += 1
        if self._effort.callback:
            self._effort.callback(self._generations, min(1.0, self._elapsed / self._effort.seconds))

    def _problem(self, slots: Mapping[int, Slot], change_cost: float) -> TOPTWProblem:
        """Return the remainder with narrowed windows, a bonus for each slot, and a cost for each change."""
        commitments, judge = self._commitments, self._judge
        fleet = narrowed(judge, slots, change_cost)
        prize, required = fleet.instance.prize.copy(), fleet.instance.required.copy()
        # Dropping a visit is a change too, but the user's cost is only for moving one.
        prize[list(commitments.home)] += change_cost - judge.change_cost
        if self._bonus is None and (slots or self._remainder.ties.open_deliveries):
            arrays = encoding_of(TOPTWProblem(fleet.instance, vehicles=fleet.vehicles)).arrays
            self._bonus = 2 * (prize.sum() + arrays.max_cost / arrays.ticks_per_unit + self._typical)
        prize[[*slots, *self._remainder.ties.open_deliveries]] += self._bonus or 0.0
        fixed = [node for node in slots if slots[node] == commitments.fixed.get(node)]
        required[[*commitments.locked, *fixed]] = True
        instance = derived(fleet.instance, prize=prize, required=required)
        return TOPTWProblem(
            instance, vehicles=fleet.vehicles, limits=fleet.limits, day_limits=fleet.day_limits
        )

    def _rank(self, routes: Routes) -> Rank | None:
        rank = self._judge.rank(routes)
        if rank is None or not self._is_reluctant:
            return rank
        is_customer, pairs = self._fleet.is_customer, zip(self._reference, routes, strict=True)
        changes = sum(bool(is_customer[node]) for old, new in pairs if old != new for node in {*old} - {*new})
        return rank._replace(profit=rank.profit - INERTIA * self._typical * max(0, changes - FREE_CHANGES))

    def _slots(self, routes: Routes) -> dict[int, Slot]:
        return kept_slots(self._judge, routes)

    def _lacks(self, routes: Routes) -> bool:
        """Tell whether a plan lacks a required stop that could be served, or a visit of a group."""
        missed = self._fleet.instance.required & self._fleet.reachable
        missed[[node for route in routes for node in route]] = False
        return bool(missed.any() or shortfalls(self._fleet, routes))

    def _worth(self, node: int) -> tuple[float, ...]:
        instance, commitments = self._fleet.instance, self._commitments
        is_firm = instance.required[node] or node in commitments.fixed
        return node in self._remainder.ties.open_deliveries, is_firm, instance.prize[node]
