"""Whether stops that a plan leaves out would fit into its routes, and whether they would pay there.

A stop fits if a route stays feasible with it at some position, or with one more trip for it after a reload. A
pair is tried as a whole. insertions.py filters the positions, and the rules judge those that it leaves open.
"""

import math
from collections.abc import Iterator

import numpy as np

from .checks import Floats, Mask, blocks
from .fleet import Fleet
from .insertions import Insertions, Nodes
from .rules import Route, first_violation
from .rules.base import CLOSE
from .rules.breaks import break_moves
from .rules.costs import route_costs

# The budget for one plan, in steps. Judging one stop of a route without breaks takes about one.
MAX_STEPS = 200_000
STEPS_PER_ROUTE = 15  # Judging a route takes so many steps beside those for its stops.
ENTRIES_PER_STEP = 200  # A filter handles so many entries of its arrays in one step.


def payoff_reasons(fleet: Fleet, routes: list[Route], open_to: Mask, wanted: Mask) -> dict[int, str]:
    """Return a reason for those of some left-out stops that fit, or that might. The others have no room.

    `wanted` marks the stops that are worth any cost.
    """
    instance, single = fleet.instance, open_to.copy()
    single[list(instance.pair_of)] = False
    pairs = [(p.pickup, p.delivery) for p in instance.pairs if open_to[p.pickup] and open_to[p.delivery]]
    reasons, steps = {}, float(MAX_STEPS)
    for bundles in (np.flatnonzero(single)[:, None], np.array(pairs, dtype=np.intp).reshape(-1, 2)):
        if len(bundles):
            earns = np.where(wanted[bundles].any(axis=1), math.inf, instance.prize[bundles].sum(axis=1))
            trial = _Trial(fleet, bundles, earns, steps)
            # Unusable arcs are infinite. Where that gives no number, the insertion is filtered out.
            with np.errstate(invalid="ignore", over="ignore"):
                trial.run(routes)
            steps = trial.steps
            for words, chosen in (
                ("does not pay", trial.fits),
                ("perhaps does not pay", trial.unsure),
                ("would fit", trial.pays),
            ):
                reasons.update(dict.fromkeys(bundles[chosen].ravel().tolist(), words))
    return reasons


class _Trial:
    """Tries bundles, which are single stops or pairs, in each route.

    Attributes:
        fits: Per bundle, whether some insertion is feasible.
        pays: Whether some feasible insertion costs less than the bundle earns.
        unsure: Whether the budget ended before both were settled.
        steps: What is left of the budget.
    """

    def __init__(self, fleet: Fleet, bundles: Nodes, earns: Floats, steps: float) -> None:
        self._fleet, self._bundles, self._earns, self.steps = fleet, bundles, earns, steps
        self.fits, self.pays, self.unsure, self._may_fit = np.zeros((4, len(bundles)), dtype=bool)

    def run(self, routes: list[Route]) -> None:
        """Try the short routes first, since they are quick to judge and the likeliest to have room."""
        fleet, stops, tried = self._fleet, [route.stops for route in routes], set()
        allowed = np.ones((len(fleet), len(self._bundles)), dtype=bool)
        for rule in fleet.active_rules:
            allowed &= rule.can_join(fleet, stops, self._bundles)
        for k in sorted(range(len(fleet)), key=lambda k: len(stops[k])):
            route, kind = routes[k], fleet.kind[k]
            if (key := (kind, tuple(route.stops), allowed[k].tobytes())) not in tried:
                tried.add(key)
                able = allowed[k] & fleet.serves[kind, self._bundles].all(axis=1)
                self._try(kind, route, able, new_trip=False)
                if (route.stops or route.terms.under_way) and len(route.calls) < route.terms.reloads:
                    self._try(kind, route, able, new_trip=True)
        self.unsure |= self._may_fit & ~self.fits

    def _try(self, kind: int, route: Route, able: Mask, new_trip: bool) -> None:
        """Try the bundles that a route is able to serve."""
        if not len(pending := np.flatnonzero(able & ~self.pays)):
            return
        insertions, size = Insertions(self._fleet, kind, route, new_trip), self._bundles.shape[1]
        stops, cost = insertions.stops, math.fsum(route_costs(route).values())
        for block in blocks(len(pending), (len(stops) + 1) ** size):
            rows = pending[block]
            # An insertion pays if the route then costs less than this.
            worth = (cost + self._earns[rows, None]) * (1 - CLOSE)
            if size == 1:
                costs, exact = self._single_costs(insertions, self._bundles[rows, 0], worth)
            elif self._spend(len(rows) * (len(stops) + 1) ** 2 / ENTRIES_PER_STEP):
                costs, exact = insertions.pair_costs(*self._bundles[rows].T).reshape(len(rows), -1), False
            else:
                self.unsure[rows] = True
                continue
            feasible, paying = (costs < math.inf).any(axis=1), (costs < worth).any(axis=1)
            if exact:
                self.fits[rows] |= feasible
                self.pays[rows] |= paying
                continue
            for row in np.flatnonzero(paying | (feasible & ~self.fits[rows])).tolist():
                self._confirm(kind, stops, rows.item(row), costs[row], worth.item(row))

    def _single_costs(self, insertions: Insertions, nodes: Nodes, worth: Floats) -> tuple[Floats, bool]:
        """Return the least costs with each stop at each position, and whether they decide what pays."""
        costs = insertions.single_costs(options := insertions.options(nodes))
        if insertions.walks and (chosen := costs < worth).any():
            if not self._spend(np.count_nonzero(chosen) * costs.shape[1] / 2 / ENTRIES_PER_STEP):
                return costs, False
            costs += insertions.walk(options, chosen)
        return costs, insertions.exact

    def _confirm(self, kind: int, stops: list[int], bundle: int, costs: Floats, worth: float) -> None:
        """Judge a bundle's insertions, the cheapest first, until it is known whether it fits and pays."""
        instance, terms = self._fleet.instance, self._fleet.kinds[kind]
        for least, longer in self._insertions(stops, bundle, costs):
            if least >= worth and self.fits[bundle]:
                return
            if not self._spend((STEPS_PER_ROUTE + len(stops)) * _effort(self._fleet, kind, least < worth)):
                (self.unsure if least < worth else self._may_fit)[bundle] = True
                return
            if not first_violation(route := Route(instance, terms, longer)):
                self.fits[bundle] = True
                if least < worth and math.fsum(route_costs(route).values()) < worth:
                    self.pays[bundle] = True
                    return

    def _insertions(self, stops: list[int], bundle: int, costs: Floats) -> Iterator[tuple[float, list[int]]]:
        """Yield the least cost and the route for each insertion that may be feasible, the cheapest first."""
        nodes, open_ = self._bundles[bundle].tolist(), np.flatnonzero(costs < math.inf)
        for index in open_[np.argsort(costs[open_], kind="stable")].tolist():
            longer, positions = stops.copy(), divmod(index, len(stops) + 1)
            for node, position in zip(reversed(nodes), reversed(positions), strict=False):
                longer.insert(position, node)
            yield costs.item(index), longer

    def _spend(self, steps: float) -> bool:
        """Take steps from the budget, and return whether it had them."""
        if affordable := steps <= self.steps:
            self.steps -= steps
        return affordable


def _effort(fleet: Fleet, kind: int, with_costs: bool) -> int:
    """Return about how many steps judging one stop takes for a kind of vehicle."""
    terms = fleet.kinds[kind]
    free_departure = terms.max_duration < math.inf or (with_costs and terms.costs.pays_for_duration)
    return len(break_moves(terms.breaks)) ** 2 * (
        (30 if "traffic" in fleet.rules else 6) if free_departure else 1
    )
