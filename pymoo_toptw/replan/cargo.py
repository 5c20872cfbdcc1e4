"""What a vehicle that has left has aboard."""

from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ..model import Instance, UnderWay, Visit
from ..model.checks import Floats
from ..model.rules.base import CLOSE
from .completion import as_amount, load_changes
from .past import Past


class Cargo(NamedTuple):
    """The load of a vehicle after its last visit so far.

    Attributes:
        visits: Those visits, each with the real load after it. A failed one has not changed it.
        state: What is aboard, and for whom.
    """

    visits: list[Visit]
    state: UnderWay


def cargo_of(instance: Instance, past: Past) -> Cargo:
    zeros = np.zeros(instance.n_dimensions)
    changes, load, visits = load_changes(past.old), zeros + past.old.start_load, []
    noise = CLOSE * load.max()
    for visit in past.visits:
        if not visit.reload and visit.node not in past.failed:
            load = np.maximum(load + changes[visit.node], 0)
        if visit.reload or np.allclose(load, visit.load, rtol=CLOSE, atol=noise):
            load = zeros + visit.load
        visits.append(replace(visit, load=as_amount(load)))
    begun, served = {visit.node for visit in past.visits}, set(past.served)
    open_pairs = (pair for pair in instance.pairs if pair.pickup in served and pair.delivery not in begun)
    carried = {pair.delivery: as_amount(zeros + pair.load) for pair in open_pairs}
    trip = (visit.node for visit in takewhile(lambda visit: not visit.reload, past.ahead))
    loaded = [node for node in trip if _was_loaded(instance, node, changes[node])]
    load = np.maximum(load - sum(map(np.asarray, carried.values())), instance.demand[loaded].sum(axis=0))
    return Cargo(visits, UnderWay(past.served, as_amount(load), loaded, carried))


def _was_loaded(instance: Instance, node: int, change: Floats) -> bool:
    """Tell whether a stop has a demand, and the old plan had all of it aboard as far as its loads show."""
    demand = instance.demand[node]
    is_unclear = instance.returns[node].any() or node in instance.pair_of
    return bool(demand.any() and (is_unclear or (demand * (1 - 1e3 * CLOSE) <= -change).all()))
