"""Stabilised column generation, which alternates between the master and the pricers.

With few and long routes, the master's duals oscillate. So they are held in a box around the best duals so
far, the stability centre (Marsten et al. 1975). Routes are priced half way between the centre and the
master's duals (Wentges 1997).
"""

from typing import NamedTuple

import numpy as np

from .._core.core.deadline import Deadline
from ..model.checks import Floats, Mask
from .first_duals import first_duals, typical_costs
from .graph import Route
from .master import Master
from .pricing import Pricer
from .relaxation import Relaxation
from .subset_rows import Cuts

# A pricing pass returns up to ROUTES routes in all, but at least PER_GRAPH for each graph.
ROUTES, PER_GRAPH = 120, 10
SMOOTHING = 0.5  # This is the weight of the centre in the duals that are priced.
RADIUS = 0.1  # The box starts with this radius, as a share of the mean weight.
GROWTH, SHRINKAGE = 1.2, 0.97  # The radius changes by these factors after a good and a bad step.
TOLERANCE = 0.05  # Generation has converged when estimate and value differ by this share of the gap.
# In heuristic pricing, a label must beat earlier ones by MARGIN times the gap per vehicle, or by
# MAX_MARGIN times the mean weight if that is less.
MARGIN, MAX_MARGIN = 0.15, 0.25
FAR = 1e4  # Duals of so many times the mean weight are no good start for another subproblem.
COLUMNS_PER_ROW = 4  # A purge of the master keeps about this many columns per row.


class Certificate(NamedTuple):
    """Duals, the profit of each graph's best route at those duals, and the bound that follows."""

    duals: Floats
    best: Floats
    bound: float

    def min_profits(self, target: float) -> Floats:
        """Return, per graph, the least profit of any route in a plan that weighs at least `target`."""
        return self.best - (self.bound - target)


class Generation:
    """The state of column generation. The linear optimum lies between about `value` and `estimate`.

    Attributes:
        solution: The master's last solution.
        value: The objective value of that solution.
        estimate: The bound that the centre would give if pricing found no better route there.
    """

    def __init__(self, master: Master, relaxation: Relaxation, weight: float, visits: int) -> None:
        """`weight` and `visits` are those of the incumbent."""
        costs = typical_costs(relaxation)
        self._master, self._unit = master, float(np.maximum(relaxation.weights, costs).mean()) or 1.0
        self._centre, self._radius = first_duals(relaxation, costs, weight, visits), RADIUS * self._unit
        self._margin, self._first = MAX_MARGIN * self._unit, self._centre

    def recentre(self) -> None:
        """Go back to the first duals if a subproblem without a solution has driven the box far away."""
        if max(np.abs(self._centre).max(), self._radius) > FAR * self._unit:
            self._centre = np.r_[self._first, np.zeros(self._master.cuts.size)]
            self._radius = RADIUS * self._unit

    def restart(self, pricers: list[Pricer], deadline: Deadline) -> None:
        """Price the centre and solve again, after a change to the master or to the pricers."""
        self._centre = self._master.admissible(self._centre)
        self._price(pricers, self._centre, deadline, self._margin)
        self._solve()

    def step(self, pricers: list[Pricer], target: float, deadline: Deadline) -> None:
        """Price once, move the centre if that gives a better estimate, adapt the box, and solve again."""
        master, duals, near = self._master, self.solution.duals, self._is_near(target)
        point = duals if near else SMOOTHING * self._centre + (1 - SMOOTHING) * duals
        if len(master) > 2 * COLUMNS_PER_ROW * master.rows + 500:
            master.purge([duals, self._centre], COLUMNS_PER_ROW * master.rows + 200)
        gap = (self.estimate - target) / master.vehicles.sum()
        self._margin = min(MARGIN * gap, MAX_MARGIN * self._unit)
        self._price(pricers, point, deadline, self._margin)
        before, after = master.estimate(self._centre), master.estimate(point)
        if after < before:
            self._centre = point
        if near:
            self._radius *= 2
        elif self.solution.boxed and before - after > (1 - SMOOTHING) * (before - self.value) / 2:
            self._radius *= GROWTH
        elif after > before:
            self._radius = max(self._radius * SHRINKAGE, 1e-3 * self._unit)
        self._solve()

    def certify(self, pricers: list[Pricer], deadline: Deadline) -> tuple[Certificate, list[Route]]:
        """Price the centre exactly. Return the bound that this proves, and the routes that it finds."""
        master = self._master
        best, routes = self._price(pricers, self._centre, deadline, margin=0)
        self.estimate = master.constant(self._centre) + float(master.vehicles @ best)
        return Certificate(self._centre, best, self.estimate), routes

    def quick_bound(self, pricers: list[Pricer], deadline: Deadline) -> float:
        """Return a weaker bound from the centre, in which limits on loads are priced and not enforced."""
        master, centre = self._master, self._centre
        most = [
            pricer.profit_bound(master.prices(centre, kind), known, deadline)
            for kind, (pricer, known) in enumerate(zip(pricers, master.best_known(centre), strict=True))
        ]
        return master.constant(centre) + float(master.vehicles @ most)

    def is_settled(self, target: float) -> bool:
        """Return whether more steps would close little of the gap above `target`."""
        return self._is_near(target) and not (self.solution.boxed and self._radius < 1e6 * self._unit)

    def binding_cuts(self) -> Mask:
        """Return which cuts have a positive dual in the master's solution or at the centre."""
        rows = self._master.rows
        return (self.solution.duals[rows:] > 0) | (self._centre[rows:] > 0.01 * self._unit)

    def renew_cuts(self, kept: Mask, new: Cuts) -> None:
        """Drop the cuts that are not `kept`, and add new ones."""
        rows = self._master.rows
        self._master.renew_cuts(kept, new)
        self._centre = np.r_[self._centre[:rows], self._centre[rows:][kept], np.zeros(new.size)]

    def _is_near(self, target: float) -> bool:
        return self.estimate - self.value <= max(TOLERANCE * (self.value - target), 1e-6 * self._unit)

    def _solve(self) -> None:
        self.solution = self._master.solve(self._centre, self._radius)
        self.value, self.estimate = map(self._master.estimate, (self.solution.duals, self._centre))

    def _price(
        self, pricers: list[Pricer], duals: Floats, deadline: Deadline, margin: float
    ) -> tuple[Floats, list[Route]]:
        """Add the routes that beat the master's at these duals. Return the best profits and the routes."""
        best, found = self._master.best_known(duals), []
        count = max(ROUTES // len(pricers), PER_GRAPH)
        for kind, pricer in enumerate(pricers):
            routes = pricer.best_routes(self._master.prices(duals, kind), best[kind], count, deadline, margin)
            best[kind] = routes[0][0] if routes else best[kind]
            found += [(kind, route) for _, route in routes]
        self._master.add(found)
        return best, [route for _, route in found]
