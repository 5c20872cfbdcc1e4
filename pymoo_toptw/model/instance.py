"""The data of a problem: one entry per node."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checks
from .checks import Floats, Window
from .distances import LazyDistances, distances, is_symmetric
from .rules.after import checked_after
from .rules.goods import Goods, checked_goods, goods_by_dimension
from .rules.groups import Group, checked_groups
from .rules.lateness import checked_lateness
from .rules.limits import checked_limits, checked_uses
from .rules.pairs import Pair, checked_pairs
from .rules.profiles import Profile, check_finite, check_known, checked_distance, checked_profiles
from .rules.skills import checked_requirements
from .rules.time_bounds import Openings
from .rules.traffic import Traffic, checked_traffic
from .rules.windows import checked_windows
from .vehicle import Vehicle

# The travel matrix is dense. At 8 bytes for each pair of nodes, it takes 1.2 GB at this size.
MAX_NODES = 12_000


def check_size(nodes: int) -> None:
    """Refuse more than `MAX_NODES` nodes. Call this before allocating a matrix."""
    if nodes > MAX_NODES:
        raise ValueError(f"{nodes:,} nodes are more than the limit of {MAX_NODES:,}")


class Instance:
    """Stops, their prizes and the travel between them. It is immutable, and node 0 is the default depot.

    Args:
        prize: What a visit earns. A depot's prize is never collected.
        travel: `travel[i][j]` is the time from i to j; `inf` marks an unusable arc.
        coords: (x, y) per node. Without `travel`, travel is their Euclidean distance.
        service: The time that a visit takes. At a start depot it is spent before leaving.
        windows: Per node a pair, or a list of pairs, that bounds the start of service.
            None is always open, and an empty list never.
        required: True for the stops that must be served if possible, whatever prize that costs.
        demand: What a visit takes of a vehicle's capacity. For loads in several dimensions, such as weight
            and volume, it has a row per node. So has `returns`, and capacities and pairs' loads are lists.
        names: Labels for timetables and messages.
        vehicles: The fleet that a problem uses when it is given none.
        skills: Per node, the skills that its vehicle must have.
        uses: Per resource, what each visit uses up: `{"fee": [0, 12, 7]}`.
        only_vehicles: Per node, the name or names of the vehicles that may serve it. None is any.
        only_days: Per node, the day or days on which it may be served. None is any.
        limits: The limits over all routes that a problem uses when it is given none.
        day_limits: The same for the limits over the routes of each day.
        metric: A promise that `travel` obeys the triangle inequality, as straight lines do. It saves the
            search for short cuts through other stops.
        distance: `distance[i][j]` is the length of the leg from i to j. By default it is `travel` itself.
        profiles: By name, the matrices of other ways to travel, for `Vehicle(profile=)`.
        groups: Bounds on how many of certain stops are visited.
        pairs: Pickups and their deliveries.
        after: `{b: [a, ...]}` lets b be visited only if each a comes earlier on the same route.
        returns: What a visit sends back to the depot. It takes up capacity from that stop on.
        due: Per node, the time after which a visit starts late. None is never. A number holds for all.
        late_cost: What lateness costs per unit of time: per node, or one number for all that have a `due`.
        traffic: Speeds that change with the time of day.
    """

    prize: Floats
    travel: Floats
    coords: Floats | None
    service: Floats
    windows: tuple[tuple[Window, ...], ...]
    required: NDArray[np.bool_]
    demand: Floats
    names: tuple[str, ...]
    vehicles: tuple[Vehicle, ...]
    skills: tuple[frozenset[str], ...]
    uses: Mapping[str, Floats]
    only_vehicles: tuple[frozenset[str], ...]  # The set is empty for a stop that is not tied.
    only_days: tuple[frozenset[int], ...]
    limits: Mapping[str, float]
    day_limits: Mapping[str, float]
    profiles: Mapping[str, Profile]
    groups: tuple[Group, ...]
    pairs: tuple[Pair, ...]
    after: Mapping[int, tuple[int, ...]]
    returns: Floats
    due: Floats  # It is infinite for a stop that is never late.
    late_cost: Floats
    traffic: Traffic | None
    given_distance: Floats | LazyDistances | None  # The argument `distance`, which may not be built yet.
    metric: bool
    euclidean: bool  # Whether `travel` was derived from `coords`.

    def __init__(
        self,
        *,
        prize: ArrayLike,
        travel: ArrayLike | None = None,
        coords: ArrayLike | None = None,
        service: ArrayLike | None = None,
        windows: Sequence[Any] | NDArray[Any] | None = None,
        required: ArrayLike | None = None,
        demand: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        vehicles: Sequence[Vehicle] | None = None,
        skills: Sequence[Collection[str] | None] | None = None,
        uses: Mapping[str, ArrayLike] | None = None,
        only_vehicles: Sequence[Collection[str] | None] | None = None,
        only_days: Sequence[int | Collection[int] | None] | None = None,
        limits: Mapping[str, float] | None = None,
        day_limits: Mapping[str, float] | None = None,
        metric: bool = False,
        distance: ArrayLike | LazyDistances | None = None,
        profiles: Mapping[str, Profile] | None = None,
        groups: Sequence[Group] | None = None,
        pairs: Sequence[Pair] | None = None,
        after: Mapping[int, int | Collection[int]] | None = None,
        returns: ArrayLike | None = None,
        due: float | Sequence[float | None] | NDArray[Any] | None = None,
        late_cost: float | Sequence[float | None] | NDArray[Any] | None = None,
        traffic: Traffic | None = None,
    ) -> None:
        n = checks.length("prize", prize)
        if n == 0:
            raise ValueError("prize is empty: an instance needs at least a depot")
        check_size(n)
        points = None if coords is None else checks.array("coords", coords, (n, 2), signed=True)
        self.__setstate__(
            {
                "prize": checks.array("prize", prize, (n,)),
                "coords": points,
                "service": np.zeros(n) if service is None else checks.array("service", service, (n,)),
                "windows": checked_windows(windows, n),
                "required": np.zeros(n, dtype=bool) if required is None else _flags(required, n),
                "names": tuple(map(str, range(n) if names is None else checks.per_node("names", names, n))),
                "vehicles": (Vehicle(),) if vehicles is None else checked_vehicles(vehicles, n),
                **checked_requirements(skills, only_vehicles, only_days, n),
                "uses": checked_uses(uses, n, has_demand=demand is not None),
                "metric": checks.flag("metric", metric) or travel is None,
                "euclidean": travel is None,
                "travel": _travel(travel, points, n),
                "given_distance": checked_distance("distance", distance, n),
                "profiles": checked_profiles(profiles, n),
                "groups": checked_groups(groups, n),
                "traffic": checked_traffic(traffic, n),
            }
        )
        self.__dict__["pairs"] = checked_pairs(self, pairs)
        self.__dict__.update(checks.read_only(checked_goods(demand, returns, self.pairs, n)))
        for name, amounts in (("limits", limits), ("day_limits", day_limits)):
            self.__dict__[name] = checked_limits(self, name, amounts)
        self.__dict__["after"] = checked_after(self, after)
        self.__dict__.update(checks.read_only(checked_lateness(self, due, late_cost)))
        for profile in (None, *self.profiles):
            if isinstance(lengths := self.given_distance_for(profile), np.ndarray):
                check_finite(self, profile, lengths)

    def __len__(self) -> int:
        """Return the number of nodes, depots included."""
        return len(self.prize)

    def __repr__(self) -> str:
        return f"<Instance of {len(self)} nodes>"

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"an Instance is immutable: build a new one to change {name}")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        checks.read_only(state["uses"])
        self.__dict__.update(checks.read_only(state))

    def __deepcopy__(self, memo: dict[int, Any]) -> "Instance":
        return self

    def label(self, node: int) -> str:
        """Return what messages call a node."""
        name = self.names[node]
        return f"stop {node}" if name == str(node) else f"{name} (stop {node})"

    def called(self, node: int) -> str:
        """Return what reasons call a node: its name alone, if it has one."""
        name = self.names[node]
        return f"stop {node}" if name == str(node) else name

    @cached_property
    def capped_groups(self) -> Mapping[int, list[int]]:
        """For each node that is in any, the indices of its groups that have an `at_most`."""
        indices: dict[int, list[int]] = {}
        for index, group in enumerate(self.groups):
            for node in () if group.at_most is None else group.stops:
                indices.setdefault(node, []).append(index)
        return indices

    @property
    def n_dimensions(self) -> int:
        """The number of dimensions of its loads."""
        return self.demand.size // len(self)

    @cached_property
    def goods(self) -> tuple[Goods, ...]:
        """The demand, the returns and the loads of pairs in each dimension."""
        return goods_by_dimension(self.demand, self.returns, self.pairs)

    def amounts(self, resource: str) -> Floats:
        """Return what each visit uses of a resource, which is one of `uses` or "demand"."""
        return self.uses.get(resource, self.demand)

    def travel_for(self, profile: str | None) -> Floats:
        """Return the travel matrix of the profile with this name, or the instance's own for None."""
        if profile is None:
            return self.travel
        check_known(self, "profile", profile)
        return self.profiles[profile].travel

    def distance_for(self, profile: str | None) -> Floats:
        """Return a profile's matrix of distances. If none was given, that is its travel matrix."""
        lengths = self.given_distance_for(profile)
        if not isinstance(lengths, LazyDistances):
            return self.travel_for(profile) if lengths is None else lengths
        check_finite(self, profile, lengths.matrix)
        return lengths.matrix

    def given_distance_for(self, profile: str | None) -> Floats | LazyDistances | None:
        """Return a profile's distances as they were given, without building a matrix, or None."""
        check_known(self, "profile", profile)
        own = None if profile is None else self.profiles[profile].distance
        return self.given_distance if own is None else own

    @property
    def distance(self) -> Floats:
        """The matrix of distances. If none was given, it is `travel`."""
        return self.distance_for(None)

    @property
    def has_distance(self) -> bool:
        """Whether distances were given, for the instance or for one of its profiles."""
        return any(self.given_distance_for(profile) is not None for profile in (None, *self.profiles))

    @cached_property
    def has_lateness(self) -> bool:
        """Whether lateness costs anything at some node."""
        return bool(self.late_cost.any())

    @cached_property
    def speed_range(self) -> tuple[float, float]:
        """The lowest and the highest speed of the traffic. Both are 1 without it."""
        speeds = np.ones(1) if self.traffic is None else self.traffic.speeds
        return float(speeds.min()), float(speeds.max())

    @cached_property
    def pair_of(self) -> Mapping[int, Pair]:
        """The pair of each node that is in one."""
        return {node: pair for pair in self.pairs for node in (pair.pickup, pair.delivery)}

    @cached_property
    def openings(self) -> Openings:
        """The windows of all nodes in one array."""
        return Openings(self.windows)

    @cached_property
    def symmetric(self) -> bool:
        """Whether travel takes equally long in both directions between all nodes."""
        return self.euclidean or is_symmetric(self.travel)

    def total_prize(self, nodes: Iterable[int]) -> float:
        """Return the prize of some nodes, with decimals summed exactly: 4.7 and 4.6 make 9.3."""
        chosen = np.zeros((1, len(self)), dtype=bool)
        chosen[0, list(nodes)] = True
        total = float(self.total_prizes(chosen)[0])
        return int(total) if total.is_integer() and total < 2**53 else total

    def total_prizes(self, chosen: NDArray[np.bool_]) -> Floats:
        """Return `total_prize` for each row of a mask over the nodes."""
        units, per_prize = self.prize_units
        return np.where(chosen, units, 0.0).sum(axis=1) / per_prize

    @cached_property
    def prize_units(self) -> tuple[Floats, float]:
        """The prizes as whole numbers, and the power of ten that made them so: 4.7 and 12 give 47, 120, 10.

        Prizes with too many decimals for that are returned as they are, with a factor of 1.
        """
        for places in range(23):  # A float holds no power of ten above 10**22 exactly.
            scale = 10.0**places
            units = np.rint(self.prize * scale)
            if units.sum() >= 2**53:
                break
            if np.array_equal(units / scale, self.prize):
                return units, scale
        return self.prize, 1.0


def checked_vehicles(vehicles: Any, nodes: int) -> tuple[Vehicle, ...]:
    """Check a list of vehicles for an instance with so many nodes."""
    checks.whole("the number of vehicles", checks.length("vehicles", vehicles), 1, MAX_NODES)
    for k, vehicle in enumerate(vehicles):
        if not isinstance(vehicle, Vehicle):
            raise ValueError(f"vehicles[{k}] must be a Vehicle, not {vehicle!r}")
        checks.whole(f"vehicles[{k}].start", vehicle.start, most=nodes - 1)
        checks.whole(f"vehicles[{k}].end", vehicle.end or 0, most=nodes - 1)
        checks.whole(f"a node of vehicles[{k}].handling", vehicle.handling.last_node, most=nodes - 1)
        if vehicle.reload:
            checks.whole(f"vehicles[{k}].reload.at", vehicle.reload.at, most=nodes - 1)
        last = max(vehicle.costs.per_visit, default=0)
        checks.whole(f"a key of vehicles[{k}].costs.per_visit", last, most=nodes - 1)
    return tuple(vehicles)


def _travel(travel: ArrayLike | None, coords: Floats | None, n: int) -> Floats:
    if travel is not None:
        return checks.array("travel", travel, (n, n), infinite=True)
    if coords is None:
        raise ValueError("an instance needs travel or coords")
    return distances(coords)


def _flags(required: Any, n: int) -> NDArray[np.bool_]:
    flags = checks.per_node("required", required, n)
    return np.array([checks.flag(f"required[{node}]", flag) for node, flag in enumerate(flags)])
