"""The fingerprint of an instance: a digest of the numbers that a solver sees, without names or file layout.

Fingerprints are stored in results files and in the shipped tables, so an instance's must never change. A new
rule of the model therefore has to be added to `_rules`, and only for the instances that use it.
"""

import hashlib
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..model import Fleet, Instance
from ..model.checks import Floats
from ..model.vehicle import Terms

# Unrounded distances differ in their last bits between platforms. About eight digits are compared.
TRAVEL_BITS = 28
SCOPES = ("plan", "day", "route")  # A group's scope is stored as its position here.

NamedNumbers = tuple[str, Sequence[ArrayLike]]


def fingerprint(instance: Instance) -> str:
    """Return sixteen hex digits. Identical vehicles count once, as their number is a setting of the run."""
    fleet = Fleet(instance)
    terms = fleet.terms if len(fleet.kinds) > 1 else fleet.terms[:1]
    digest = hashlib.sha256()
    for values in _stops_and_travel(fleet, terms):
        digest.update(_encoded([values]))
    for rule, arrays in _rules(fleet, terms):
        digest.update(rule.encode() + _encoded(arrays))
    # The limits are sorted by their numbers, so that the names of the resources play no part.
    for limit in sorted(map(_encoded, _limits(fleet, terms))):
        digest.update(b"limit" + limit)
    return digest.hexdigest()[:16]


def _encoded(arrays: Iterable[ArrayLike]) -> bytes:
    # Adding 0.0 turns -0.0 into 0.0.
    flat = (np.asarray(values, dtype=np.float64).ravel() + 0.0 for values in arrays)
    return b"".join(np.append(numbers.size, numbers).astype("<f8").tobytes() for numbers in flat)


def _stops_and_travel(fleet: Fleet, terms: Sequence[Terms]) -> Iterator[ArrayLike]:
    instance = fleet.instance
    yield [(t.start, -1 if t.end is None else t.end, t.opens, t.closes, *t.capacities) for t in terms]
    yield from (instance.prize, instance.service, instance.required)
    yield instance.demand if any(t.has_capacity for t in terms) else []
    yield from (instance.windows[node] for node in fleet.customers)
    yield from map(_rounded, instance.travel)


def _rounded(row: Floats) -> Floats:
    if not (row.view(np.int64) & (2 ** (53 - TRAVEL_BITS) - 1)).any():
        return row  # Rounding would change nothing, as is usual for whole numbers.
    mantissas, exponents = np.frexp(row)
    return np.ldexp(np.rint(mantissas * 2**TRAVEL_BITS), exponents - TRAVEL_BITS)


def _rules(fleet: Fleet, terms: Sequence[Terms]) -> Iterator[NamedNumbers]:
    """Yield the name of each rule that the instance uses, with its numbers per route."""
    if any(t.breaks for t in terms):
        yield "breaks", [[(*rest.span, rest.duration) for rest in t.breaks] for t in terms]
    if any(len(rest.windows) > 1 for t in terms for rest in t.breaks):
        yield "windows of breaks", [rest.windows for t in terms for rest in t.breaks]
    for rule in ("max_duration", "speed_factor", "must_drive", "max_travel", "max_distance"):
        if any(getattr(t, rule) != Terms._field_defaults[rule] for t in terms):
            yield rule, [[getattr(t, rule) for t in terms]]
    for route, handling in enumerate(t.handling for t in terms):
        if handling:
            yield (
                "handling",
                [[route], sorted(handling.extra.items()), handling.setup_rows(len(fleet.instance))],
            )
    # This covers skills, only_vehicles and only_days.
    if not (allowed := fleet.allowed[:, fleet.customers]).all():
        yield "allowed", [allowed[kind] for kind in fleet.kind[: len(terms)]]
    if any(most < math.inf for most in fleet.day_limits.values()):
        yield "days", [[t.day or 0 for t in terms]]
    yield from _profiles_and_costs(fleet.instance, terms)
    yield from _stops_together(fleet, terms)
    yield from _clock(fleet)


def _profiles_and_costs(instance: Instance, terms: Sequence[Terms]) -> Iterator[NamedNumbers]:
    """Profiles count in the order of their first use, and distances only if a limit or cost reads them."""
    profiles = list(dict.fromkeys(t.profile for t in terms))
    if profiles != [None]:
        yield "profiles", [[profiles.index(t.profile) for t in terms]]
        for profile in profiles:
            yield from (("travel", [_rounded(row)]) for row in instance.travel_for(profile))
    measured = (t.profile for t in terms if t.max_distance < math.inf or t.costs.per_distance)
    for profile in dict.fromkeys(measured):
        yield from (("distance", [_rounded(row)]) for row in instance.distance_for(profile))
    if any(costs := [t.costs for t in terms]):
        yield "costs", [[(c.fixed, c.per_distance, c.per_travel, c.per_duration) for c in costs]]
        yield "overtime", [sorted(c.overtime) for c in costs]
    if any(c.per_setup for c in costs):
        yield "per_setup", [[c.per_setup for c in costs]]
    if any(c.per_visit for c in costs):
        yield "per_visit", [sorted(c.per_visit.items()) for c in costs]


def _stops_together(fleet: Fleet, terms: Sequence[Terms]) -> Iterator[NamedNumbers]:
    """Groups, pairs and orders are sorted, so that the order in which they were listed plays no part."""
    instance = fleet.instance
    groups = [
        (SCOPES.index(g.per), g.at_least, math.inf if g.at_most is None else g.at_most, *sorted(g.stops))
        for g in instance.groups
    ]
    if groups:
        yield "groups", sorted(groups)
    if any(group.per == "day" for group in instance.groups):
        yield "days of groups", [[t.day or 0 for t in terms]]
    if instance.pairs:
        loads = np.column_stack([goods.pair_load for goods in instance.goods])
        yield "pairs", [sorted((pair.pickup, pair.delivery, *loads[pair.pickup]) for pair in instance.pairs)]
    if orders := sorted((later, node) for later, earlier in instance.after.items() for node in earlier):
        yield "after", [orders]
    if instance.returns[fleet.customers].any() and any(t.has_capacity for t in terms):
        yield "returns", [instance.returns[fleet.customers]]
    for route, t in enumerate(terms):
        if t.reload:
            yield (
                "reload",
                [(route, t.reload.at, t.reload.duration, t.reloads), instance.windows[t.reload.at]],
            )


def _clock(fleet: Fleet) -> Iterator[NamedNumbers]:
    instance, traffic = fleet.instance, fleet.instance.traffic
    if len(priced := np.flatnonzero(fleet.is_customer & (instance.late_cost > 0))):
        yield "lateness", [priced, instance.due[priced], instance.late_cost[priced]]
    if traffic is not None and (traffic.speeds != 1).any():
        yield "traffic", [traffic.times, traffic.speeds]
        yield from (("classes", [row]) for row in (() if traffic.classes is None else traffic.classes))


def _limits(fleet: Fleet, terms: Sequence[Terms]) -> Iterator[list[ArrayLike]]:
    """For each limited resource, yield what the stops use, and its limits per plan, day and route."""
    holders = [fleet.limits, fleet.day_limits, *(t.limits for t in terms)]
    for resource in fleet.resources:
        most = [limits.get(resource, math.inf) for limits in holders]
        if min(most) < math.inf:
            yield [fleet.instance.amounts(resource), most]
