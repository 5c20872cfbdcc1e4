"""A problem in the whole numbers that the peers need.

They minimise travel plus the prizes that they leave out, so a prize is stated as the travel that it is worth.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymoo_toptw import Costs
from pymoo_toptw.model import Fleet
from pymoo_toptw.model.vehicle import Terms

Ints = NDArray[np.int64]
Routes = list[list[int]]

# With windows, a unit of prize is worth this much travel: the best of 20, 100 and 1,000 for PyVRP.
WEIGHT = 20
# Without, scales differ a thousandfold. A greedy plan's prize is then worth this times the fleet's time.
RELATIVE_WEIGHT = 2
# With pairs, serving all comes before any travel. A unit of prize is then worth this times a shift.
PAIR_WEIGHT = 1
FINEST = 100_000  # Distances that are not rounded get so many ticks per unit.
BASIC_RULES = ("windows", "load")


class Model(NamedTuple):
    """A problem of m like vehicles in whole numbers."""

    rules: frozenset[str]  # The names of the problem's rules, as in `Fleet.rules`.
    m: int
    start: int
    end: int
    customers: list[int]
    shift: tuple[int, int]
    capacity: int | None
    windowed: bool
    greedy: Routes  # A simple first plan, if there are no windows.
    travel: Ints
    service: Ints
    opens: Ints
    closes: Ints
    demand: Ints
    prize: Ints  # Each prize as the travel that it is worth.
    groups: list[list[int]]  # At most one stop of each is visited.
    pairs: list[tuple[int, int, int]]  # Each is a pickup, its delivery and its load.
    reload: tuple[int, float] | None  # The duration of a call at the start depot, and the most calls.
    due: Ints
    late_cost: Ints  # The travel that a tick of lateness is worth.

    def check_rules(self, peer: str, *known: str) -> None:
        """Refuse a problem with a rule that a peer's model would leave out."""
        for rule in sorted(self.rules - {*BASIC_RULES, *known}):
            raise ValueError(f"the model for {peer} has no {rule}")


def in_ticks(fleet: Fleet) -> Model:
    """Scale by the least power of ten that loses nothing, or else round so that no route is late."""
    instance, terms = fleet.instance, _common_terms(fleet)
    windows = np.array([window for (window,) in instance.windows]).clip(terms.opens, terms.closes)
    due, reload = instance.due.clip(terms.opens, terms.closes), terms.reload
    times = (instance.travel, instance.service, windows, due, np.array(reload.duration if reload else 0.0))
    scale = next((scale for scale in (1, 10, 100) if all(_is_whole(t * scale) for t in times)), FINEST)
    narrow = bool((windows != (terms.opens, terms.closes)).any() or instance.late_cost.any())
    span = terms.closes - terms.opens
    greedy = [] if narrow or instance.pairs or terms.costs else _greedy_routes(fleet)
    weight = _weight(fleet, narrow, greedy)
    # A full load counts as much as a whole shift, so that one penalty suits both.
    per_load = 0 if terms.capacity == math.inf else max(1, round(span * scale / max(1, terms.capacity)))
    return Model(
        fleet.rules,
        len(fleet),
        terms.start,
        terms.end,
        fleet.customers,
        shift=(int(_up(terms.opens * scale)), int(_down(terms.closes * scale))),
        capacity=int(_down(terms.capacity * per_load)) if per_load else None,
        windowed=narrow,
        greedy=greedy,
        travel=_up(instance.travel * scale),
        service=_up(instance.service * scale),
        opens=_up(windows[:, 0] * scale),
        closes=_down(windows[:, 1] * scale),
        demand=_up(instance.demand * per_load),
        prize=_up(instance.prize * scale * weight),
        groups=[list(group.stops) for group in instance.groups],
        pairs=[(pair.pickup, pair.delivery, int(_up(pair.load * per_load))) for pair in instance.pairs],
        reload=(int(_up(reload.duration * scale)), terms.reloads) if reload else None,
        due=_down(due * scale),
        late_cost=_up(instance.late_cost * weight),
    )


def _weight(fleet: Fleet, windowed: bool, greedy: Routes) -> float:
    """The travel that a unit of prize is worth. With a cost per distance, that is the problem's own rate."""
    instance, terms = fleet.instance, fleet.terms[0]
    span = terms.closes - terms.opens
    if terms.costs:
        return 1 / terms.costs.per_distance
    if instance.pairs:
        return PAIR_WEIGHT * span
    if windowed:
        return WEIGHT
    collected = max(1, sum(instance.prize[route].sum() for route in greedy))
    return RELATIVE_WEIGHT * len(fleet) * span / collected


def _common_terms(fleet: Fleet) -> Terms:
    instance, terms = fleet.instance, fleet.terms[0]
    modelled = Terms(*terms[:5], costs=Costs(per_distance=terms.costs.per_distance), reload=terms.reload)
    plain = fleet.kinds == [modelled] and terms.end is not None and not fleet.resources
    if not plain or any(len(windows) != 1 for windows in instance.windows) or instance.required.any():
        raise ValueError("the peers model like vehicles with a shift and a capacity, and one window a stop")
    if not np.isfinite(instance.travel).all() or terms.closes == math.inf:
        raise ValueError("the peers need finite times")
    if instance.has_distance or (terms.reload and terms.reload.at != terms.start):
        raise ValueError("the peers model no distance but the travel, and reloads only at the start")
    grouped = [stop for group in instance.groups for stop in group.stops]
    exclusive = all((group.at_least, group.at_most, group.per) == (0, 1, "plan") for group in instance.groups)
    if not exclusive or len(set(grouped)) < len(grouped):
        raise ValueError("the peers model only disjoint groups, with at most one visit to each")
    return terms


def _greedy_routes(fleet: Fleet) -> Routes:
    """Routes that always go on to the stop with the most prize per time. Windows are ignored."""
    instance, terms = fleet.instance, fleet.terms[0]
    left = fleet.is_customer & (instance.prize > 0)
    alternatives = {stop: list(group.stops) for group in instance.groups for stop in group.stops}
    routes: Routes = [[] for _ in fleet.terms]
    for route in routes:
        here, time, load = terms.start, terms.opens, 0.0
        while True:
            leave = time + instance.travel[here] + instance.service
            fits = left & (leave + instance.travel[:, terms.end] <= terms.closes)
            fits &= load + instance.demand <= terms.capacity
            if not fits.any():
                break
            here = int(np.where(fits, (leave - time) / np.where(fits, instance.prize, 1), np.inf).argmin())
            time, load = leave[here], load + instance.demand[here]
            left[alternatives.get(here, [here])] = False
            route.append(here)
    return routes


def _is_whole(values: Any) -> bool:
    return bool((_up(values) == _down(values)).all())


def _up(values: Any) -> Ints:
    return np.ceil(values - 1e-6).astype(np.int64)


def _down(values: Any) -> Ints:
    return np.floor(values + 1e-6).astype(np.int64)
