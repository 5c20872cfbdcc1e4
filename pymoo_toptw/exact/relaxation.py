"""A relaxation of a fleet's rules as graphs and linear rows. It allows every plan, and overcharges none."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ..model import Fleet
from ..model.checks import Floats, Mask
from .graph import LANES, Graph, Indices, TooLarge
from .graph_builder import GraphBuilder, graph_key
from .objective import Objective, Quota
from .relations import Relations, dependencies
from .rows import Limits, Row, Rows
from .working_time import WorkingTime, working_time

OVERHEAD = 2000  # Even a tiny graph costs as much time as this many pairs of stops.
MAX_STOPS = 2000
# At most so many detours are checked to show that stops without a prize are not short cuts.
MAX_DETOURS = 10**8

# Under these rules, a stop that is no short cut in `Instance.travel` helps no other stop onto a route.
PLAIN_RULES = frozenset(
    {"skills", "windows", "load", "returns", "limits", "breaks", "duration", "travel"}
    | {"groups", "pairs", "after", "costs", "lateness"}
)
# The rules that the graphs and rows represent. Any other rule is left out of them, which keeps the bound
# valid as long as that rule only forbids plans. The model still checks every plan against all rules.
KNOWN_RULES = PLAIN_RULES | {"profiles", "distance", "reloads", "traffic"}

POOLED = f"beyond {LANES} limits on a route, alike vehicles pool the others"
WAGES = "the cost of a route's duration counts no breaks, and no time for reloading"
TRAFFIC = (
    "with breaks or reloads, a leg is driven at the highest speed of the hours in which it could be driven"
)
NOTES = {
    "breaks": "breaks take their time from the shift, but might interrupt a service",
    "duration": "a limit on duration counts travel, service and breaks, but no waiting",
    "returns": "demand and returns each have the whole capacity",
    "pairs": "the stops of a pair might be on two routes or out of order, and its load takes no room",
    "after": "a stop that must come earlier might come later, or be on another route",
    "reloads": "a vehicle has the capacity of all its trips at once, and spends no time on reloading",
}


@dataclass(frozen=True)
class Relaxation:
    """The problem as paths in graphs, with linear rows across them.

    Attributes:
        stops: For each stop of the graphs, its node in the instance.
        weights: The weight of each node of the graphs.
        notes: Which rules are not kept in full.
    """

    stops: Indices
    weights: Floats
    graphs: list[Graph]
    rows: Rows
    notes: list[str]


def relax(fleet: Fleet, objective: Objective, quota: Quota, max_pairs: float) -> Relaxation:
    """Build the relaxation for the most weight under a quota. Raises TooLarge."""
    stops = _useful_stops(fleet, objective, (objective.weights > 0) | quota.coverage.stops)
    if len(stops) > MAX_STOPS:
        raise TooLarge
    limits, relations = Limits(fleet, stops), Relations.of(fleet.instance, stops)
    graphs, pooled = [], []
    for hours, vehicles in _alike_routes(fleet, objective, stops, limits, max_pairs):
        builder = GraphBuilder(fleet, objective, vehicles, stops, hours)
        binding, lanes = limits.binding(vehicles[0], _serves(hours)), builder.free_lanes
        graphs.append(builder.graph(binding[:lanes], relations))
        pooled += [Row(amounts, most * len(vehicles), vehicles) for amounts, most in binding[lanes:]]
    notes = [note for rule, note in NOTES.items() if rule in fleet.rules]
    notes += [WAGES] * any(t.costs.pays_for_duration and (t.breaks or t.reloads) for t in fleet.kinds)
    notes += [TRAFFIC] * ("traffic" in fleet.rules and not all(graph.roads for graph in graphs))
    notes += [f"the rule {name!r} is left out of the bound" for name in sorted(fleet.rules - KNOWN_RULES)]
    rows = limits.rows(graphs, pooled, objective, quota)
    weights = np.r_[objective.weights[stops], 0, 0]
    return Relaxation(stops, weights, graphs, rows, notes + [POOLED] * bool(pooled))


def _useful_stops(fleet: Fleet, objective: Objective, wanted: Mask) -> Indices:
    """Return the stops that can be served and are wanted, or that a route may need for the sake of others."""
    needs = np.array(dependencies(fleet.instance), dtype=np.intp).reshape(-1, 2)
    useful = fleet.reachable.copy()
    if not (objective.cost_weight or fleet.rules - PLAIN_RULES):
        idle = useful & ~wanted
        idle[needs.ravel()] = False
        useful &= ~idle | _short_cuts(fleet, idle)
    while (lacking := useful[needs[:, 0]] & ~useful[needs[:, 1]]).any():
        useful[needs[lacking, 0]] = False
    return np.flatnonzero(useful)


def _short_cuts(fleet: Fleet, stops: Mask) -> Mask:
    """Return which of these stops might lie on a quicker way between two other nodes."""
    instance = fleet.instance
    found = stops & (not instance.metric)
    if found.sum() * len(instance) ** 2 > MAX_DETOURS:
        return found
    travel, slowest = instance.travel, min(terms.speed_factor for terms in fleet.kinds)
    # Under a limit on travel, a stop is a short cut however long its service takes.
    delays = np.zeros(len(instance)) if "travel" in fleet.rules else instance.service * slowest
    for stop in np.flatnonzero(found):
        shorter = travel[:, stop, None] + delays[stop] + travel[stop] < travel
        found[stop] = shorter.sum() > shorter.trace()
    return found


def _alike_routes(
    fleet: Fleet, objective: Objective, stops: Indices, limits: Limits, max_pairs: float
) -> list[tuple[WorkingTime, list[int]]]:
    """Group the routes that can share a graph, such as the days of a trip with the same opening hours."""
    groups: dict[Hashable, tuple[WorkingTime, list[int]]] = {}
    hours: dict[int, WorkingTime] = {}
    # A pair of stops without an arc counts for this much. With these rules, graphs keep whole matrices.
    per_pair = 1 / 2 if objective.cost_weight or fleet.rules & {"traffic", "reloads"} else 1 / 8
    for route, (kind, terms) in enumerate(zip(fleet.kind, fleet.terms, strict=True)):
        if kind not in hours:
            hours[kind] = working_time(fleet.instance, terms, stops, fleet.serves[kind, stops])
        own = [(amounts.tobytes(), most) for amounts, most in limits.binding(route, _serves(hours[kind]))]
        rows = [route in routes for routes in limits.parts]
        shift = (terms.opens, terms.closes) if "traffic" in fleet.rules else None
        key = (graph_key(objective, terms, route), shift, hours[kind], *own, *rows)
        if key not in groups:
            max_pairs -= sum(map(bool, hours[kind].windows)) ** 2 + per_pair * len(stops) ** 2 + OVERHEAD
        groups.setdefault(key, (hours[kind], []))[1].append(route)
        if (max_pairs := max_pairs - len(stops)) < 0:
            raise TooLarge
    return list(groups.values())


def _serves(hours: WorkingTime) -> Floats:
    return np.array([bool(windows) for windows in hours.windows], dtype=float)
