"""What a vehicle that has left has aboard."""

import math
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from ..model import Instance, Visit
from ..model.rules.base import CLOSE
from .completion import load_changes
from .past import Past


class Cargo(NamedTuple):
    """The load of a vehicle after its last visit so far.

    Attributes:
        visits: Those visits, each with the real load after it. A failed one has not changed it.
        load: What stays aboard until it is delivered or the vehicle reloads, without `carried`.
        loaded: The stops ahead whose goods are in that load.
        carried: The load of each open pair, by its delivery.
    """

    visits: list[Visit]
    load: float
    loaded: list[int]
    carried: dict[int, float]


def cargo_of(instance: Instance, past: Past) -> Cargo:
    changes, load, visits = load_changes(past.old), past.old.start_load, []
    for visit in past.visits:
        if not visit.reload and visit.node not in past.failed:
            load = max(0.0, load + changes[visit.node])
        if visit.reload or math.isclose(load, visit.load, rel_tol=CLOSE, abs_tol=CLOSE * past.old.start_load):
            load = visit.load
        visits.append(replace(visit, load=load))
    begun, served = {visit.node for visit in past.visits}, set(past.served)
    carried = {p.delivery: p.load for p in instance.pairs if p.pickup in served and p.delivery not in begun}
    trip = (visit.node for visit in takewhile(lambda visit: not visit.reload, past.ahead))
    loaded = [node for node in trip if instance.demand[node] and _was_loaded(instance, node, changes[node])]
    load = max(load - math.fsum(carried.values()), math.fsum(instance.demand[loaded]))
    return Cargo(visits, load, loaded, carried)


def _was_loaded(instance: Instance, node: int, change: float) -> bool:
    """Tell whether the old plan had all of today's demand aboard, as far as its loads show."""
    if instance.returns[node] or node in instance.pair_of:
        return True
    return bool(instance.demand[node] * (1 - 1e3 * CLOSE) <= -change)
