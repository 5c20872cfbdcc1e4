"""Other ways to travel, such as by bicycle, each with its own matrices."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Floats
from ..distances import LazyDistances
from ..errors import NodeError
from .base import Route, Rule

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance
    from ..vehicle import Vehicle


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Profile:
    """The matrices of another way to travel. A vehicle's `speed_factor` applies on top of them.

    Attributes:
        travel: `travel[i][j]` is the time from i to j; `inf` marks an unusable arc.
        distance: The length of each leg. With None it is the instance's `distance` if one was given, and
            otherwise this profile's `travel`.
    """

    travel: Floats
    distance: Floats | LazyDistances | None

    def __init__(self, travel: ArrayLike, distance: ArrayLike | LazyDistances | None = None) -> None:
        if (n := checks.length("the travel of a profile", travel)) == 0:
            raise ValueError("the travel of a profile is empty")
        times = checks.array("a profile's travel", travel, (n, n), infinite=True)
        lengths = checked_distance("a profile's distance", distance, n)
        self.__setstate__({"travel": times, "distance": lengths})

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(checks.read_only(state))

    def __repr__(self) -> str:
        return f"<Profile of {len(self.travel)} nodes>"


def checked_distance(name: str, distance: Any, n: int) -> Floats | LazyDistances | None:
    """Check the distances that go with a travel matrix of n nodes."""
    if distance is None:
        return None
    is_lazy = isinstance(distance, LazyDistances)
    if (size := distance.n if is_lazy else checks.length(name, distance)) != n:
        raise ValueError(f"{name} has {size} rows, but travel has {n}: the matrices must be of one size")
    return distance if is_lazy else checks.array(name, distance, (n, n), infinite=True)


def checked_profiles(profiles: Any, n: int) -> Mapping[str, Profile]:
    """Check the argument `profiles` of an `Instance` with n nodes."""

    def checked(name: str, profile: Any) -> Profile:
        if not isinstance(profile, Profile):
            raise ValueError(f"{name} must be a Profile(travel, distance), not {type(profile).__name__}")
        if (size := len(profile.travel)) != n:
            raise ValueError(f"{name} has {size} rows, but travel has {n}: the matrices must be of one size")
        return profile

    return checks.named("profiles", profiles, checked, "profile")


def check_known(instance: Instance, name: str, profile: str | None) -> None:
    """Refuse the name of a profile that the instance does not have."""
    if profile is not None and profile not in instance.profiles:
        known = ", ".join(map(repr, instance.profiles)) or "none"
        raise ValueError(f"{name} names the unknown profile {profile!r}: the instance has {known}")


def check_finite(instance: Instance, profile: str | None, distance: Floats) -> None:
    """Refuse an infinite distance on an arc that a profile can use."""
    travel = instance.travel_for(profile)
    for rows in checks.blocks(*travel.shape) if distance.max() == math.inf else ():
        if (unknown := np.argwhere((distance[rows] == math.inf) & (travel[rows] < math.inf))).size:
            raise unknown_distance(instance, profile, rows.start + int(unknown[0, 0]), int(unknown[0, 1]))


def unknown_distance(instance: Instance, profile: str | None, origin: int, target: int) -> NodeError:
    """Return the error for an arc that has a travel time and no distance."""
    whose = "" if profile is None else f" of the profile {profile!r}"
    cause = f" has a travel time{whose}, so its distance must be finite"
    return NodeError.about("distance", instance.label, "the leg from ", origin, " to ", target, cause)


class Profiles(Rule):
    """A vehicle travels by the matrices of its profile. `Route` reads them, and the other rules judge."""

    name = "profiles"
    forbids = False

    def applies(self, fleet: Fleet) -> bool:
        return any(terms.profile is not None for terms in fleet.kinds)

    def resolve(self, fleet: Fleet, vehicle: Vehicle, label: str) -> dict[str, Any]:
        check_known(fleet.instance, label, vehicle.profile)
        return {}

    def timetable_fields(self, route: Route) -> dict[str, Any]:
        return {"profile": route.terms.profile}
