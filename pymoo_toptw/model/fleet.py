"""The vehicles of a problem with their defaults filled in, the rules that apply, and what can be served."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from . import checks
from .checks import Mask
from .instance import MAX_NODES, Instance, checked_vehicles
from .reachability import Reachability, find_reachable
from .refusals import check_combinations
from .rules import RULES, BrokenRule, Route, Rule, first_violation
from .rules.limits import SharedLimit, checked_limits, shared_limits, with_shared_limits
from .rules.skills import allowed_stops
from .rules.time_bounds import Reach, TimeBounds
from .shortest_paths import ShortestPaths
from .vehicle import Terms, Vehicle, route_labels, stated_terms


class Fleet:
    """The routes to plan on an instance: `vehicles`, or `m` copies of its own vehicle, or its own fleet.

    Every node that no vehicle starts, ends or reloads at is a customer. Vehicles with equal terms are of one
    kind. A mask with two dimensions has a row per kind and a column per node.

    Attributes:
        terms: The terms of each route.
        kinds: The distinct terms.
        kind: For each route, the index of its terms in `kinds`.
        labels: What messages call each route.
        resources: The names of the resources that have a limit.
        unreachable_reasons: The reasons worked out so far for unreachable stops. They hold for any plan.
        searched_paths: The shortest paths found so far, on any of the instance's matrices.
    """

    def __init__(
        self,
        instance: Instance,
        m: int | None = None,
        vehicles: Sequence[Vehicle] | None = None,
        limits: Mapping[str, float] | None = None,
        day_limits: Mapping[str, float] | None = None,
    ) -> None:
        if not isinstance(instance, Instance):
            raise ValueError(f"instance must be an Instance, not {type(instance).__name__}")
        self.instance = instance
        self.vehicles = _choose(instance, m, vehicles)
        self.labels = route_labels([(vehicle.name, vehicle.day) for vehicle in self.vehicles], capital=False)
        self.limits = instance.limits if limits is None else checked_limits(instance, "limits", limits)
        self.day_limits = (
            instance.day_limits if day_limits is None else checked_limits(instance, "day_limits", day_limits)
        )
        if len({vehicle.day is None for vehicle in self.vehicles}) > 1:
            raise ValueError("some vehicles have a day and some have none: give one to all")
        resolved: dict[int, Terms] = {}
        for vehicle, label in zip(self.vehicles, self.labels, strict=True):
            if id(vehicle) not in resolved:  # A fleet is often one vehicle, repeated.
                resolved[id(vehicle)] = self._resolve(vehicle, label)
        self.terms = tuple(resolved[id(vehicle)] for vehicle in self.vehicles)
        kinds = {terms: kind for kind, terms in enumerate(dict.fromkeys(self.terms))}
        self.kinds, self.kind = list(kinds), [kinds[terms] for terms in self.terms]
        self.resources = sorted({*self.limits, *self.day_limits}.union(*(terms.limits for terms in kinds)))
        self.is_customer = np.ones(len(instance), dtype=bool)
        depots = (node for t in self.kinds for node in (t.start, t.end, t.reload and t.reload.at))
        self.is_customer[[node for node in depots if node is not None]] = False
        self.customers: list[int] = np.flatnonzero(self.is_customer).tolist()
        self.unreachable_reasons: dict[int, str] = {}
        self.searched_paths: list[ShortestPaths] = []
        for rule in RULES:
            rule.check_fleet(self)
        for kind, terms in enumerate(self.kinds):
            label = self.labels[self.kind.index(kind)]
            check_combinations(self, terms, label)
            _check_idle_drive(instance, terms, label)

    def __len__(self) -> int:
        """Return the number of routes."""
        return len(self.terms)

    @cached_property
    def rules(self) -> frozenset[str]:
        """The names of the rules that this problem has. Shifts always hold, and are not listed."""
        return frozenset(rule.name for rule in RULES if rule.applies(self))

    @cached_property
    def active_rules(self) -> list[Rule]:
        """The rules that can keep a stop from being served, in the order of `RULES`."""
        return [rule for rule in RULES if rule.forbids and (rule.always or rule.name in self.rules)]

    @cached_property
    def shared_limits(self) -> list[SharedLimit]:
        """The limits on the whole plan, then those on each day."""
        return shared_limits(self)

    @cached_property
    def alone(self) -> list[Terms]:
        """Per kind, the terms of a route that has the shared limits to itself."""
        return [with_shared_limits(self, terms) for terms in self.kinds]

    @property
    def allowed(self) -> Mask:
        """Per kind and node, whether the node's skills and ties allow that kind to serve it."""
        return allowed_stops(self)

    @cached_property
    def time_bounds(self) -> list[TimeBounds]:
        """Per kind, the bounds on its times."""
        return [TimeBounds(self, terms) for terms in self.kinds]

    @cached_property
    def reach(self) -> list[Reach]:
        """Per kind, what the windows and its shift allow."""
        return [bounds.reach() for bounds in self.time_bounds]

    @cached_property
    def reachability(self) -> Reachability:
        return find_reachable(self)

    @property
    def serves(self) -> Mask:
        """Per kind and node, False if no route of that kind can visit the node and keep all the rules."""
        return self.reachability.serves

    @cached_property
    def reachable(self) -> Mask:
        """Per node, False if no feasible route can visit it."""
        return np.any(self.serves, axis=0)

    @property
    def servable(self) -> Mask:
        """Per node, True if some feasible route is known to visit it. Nearly all reachable nodes are."""
        return self.reachability.servable

    def _resolve(self, vehicle: Vehicle, label: str) -> Terms:
        """Return a vehicle's terms."""
        fields = stated_terms(vehicle)
        for rule in RULES:
            fields.update(rule.resolve(self, vehicle, label))
        return Terms(**fields)


def _check_idle_drive(instance: Instance, terms: Terms, label: str) -> None:
    """Refuse a vehicle that must drive, but cannot even do so without stops."""
    if terms.must_drive and (violation := first_violation(Route(instance, terms, [], "it"))):
        error, trip = violation[1], f"from {instance.label(terms.start)} to {instance.label(terms.end)}"
        subject = f"{label} must drive {trip}, but even without stops {error.subject}"
        raise BrokenRule(subject, error.template, error.times)


def _choose(instance: Instance, m: int | None, vehicles: Sequence[Vehicle] | None) -> tuple[Vehicle, ...]:
    if vehicles is not None:
        chosen = checked_vehicles(vehicles, len(instance))
        if m not in (None, len(chosen)):
            raise ValueError(f"m is {m}, but vehicles has {len(chosen)} entries: give one of the two")
        return chosen
    own = instance.vehicles
    if m is None or checks.whole("m", m, 1, MAX_NODES) == len(own):
        return own
    if len(set(own)) > 1:
        raise ValueError(f"m is {m}, but the instance has {len(own)} unlike vehicles: give vehicles instead")
    return own[:1] * int(m)
