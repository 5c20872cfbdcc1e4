"""Speeds that change with the time of day (Ichoua, Gendreau and Potvin 2003)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import checks
from ..checks import Floats
from .base import Rule
from .roads import Road

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..instance import Instance
    from ..vehicle import Terms

MAX_CLASSES = 256  # A leg's class is stored in one byte.
Drive = Callable[[Road, Floats, Floats], Floats]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Traffic:
    """Speeds by the time of day, for all profiles and on top of each vehicle's `speed_factor`.

    From `times[k]` on, a vehicle covers `speeds[k]` units of its travel matrix per unit of time, also in the
    middle of a leg. So leaving later never means arriving earlier.

    Attributes:
        times: When each period begins, in ascending order. The first speed also holds before the first
            period, and the last for ever.
        speeds: A speed per period, or a row of them per class. It is always stored with rows.
        classes: `classes[i][j]` is the row of `speeds` for the leg from i to j. With None there is one row.
    """

    times: Floats
    speeds: Floats
    classes: NDArray[np.uint8] | None

    def __init__(self, times: ArrayLike, speeds: ArrayLike, classes: ArrayLike | None = None) -> None:
        starts = _checked_times(times)
        rows = _checked_speeds(speeds, len(starts))
        self.__setstate__({"times": starts, "speeds": rows, "classes": _checked_classes(classes, len(rows))})

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(checks.read_only(state))

    def __repr__(self) -> str:
        return f"<Traffic of {len(self.times)} periods, at {self.speeds.min():g} to {self.speeds.max():g}>"

    @cached_property
    def matters(self) -> bool:
        """Whether any speed is not 1."""
        return bool((self.speeds != 1).any())

    @cached_property
    def roads(self) -> list[Road]:
        """The speeds of each class."""
        return [Road(self.times, speeds) for speeds in self.speeds]

    def road(self, origin: int, target: int) -> Road:
        """Return the speeds on one leg."""
        return self.roads[0 if self.classes is None else self.classes.item(origin, target)]

    def per_class(self, drive: Drive, times: Any, lengths: Floats, arcs: Any) -> Floats:
        """Apply `Road.arrivals` or `Road.departures` to the legs that `arcs` selects from a matrix."""
        if self.classes is None:
            return drive(self.roads[0], times, lengths)
        times, lengths, classes = np.broadcast_arrays(times, lengths, self.classes[arcs])
        result = np.empty(classes.shape)
        for row in np.flatnonzero(np.bincount(classes.ravel())).tolist():
            chosen = classes == row
            result[chosen] = drive(self.roads[row], times[chosen], lengths[chosen])
        return result


def arrival(instance: Instance, terms: Terms, origin: int, target: int, departure: float) -> float:
    """Return when a vehicle arrives that leaves at `departure` and takes no break on the leg."""
    length = instance.travel_for(terms.profile).item(origin, target) / terms.speed_factor
    traffic = instance.traffic
    return departure + length if traffic is None else traffic.road(origin, target).arrival(departure, length)


def _checked_times(times: Any) -> Floats:
    if (count := checks.length("the times of traffic", times)) == 0:
        raise ValueError("the times of traffic are empty: give at least one period")
    starts = checks.array("traffic: times", times, (count,), signed=True)
    for k in np.flatnonzero(np.diff(starts) <= 0)[:1]:
        raise ValueError(
            f"the periods of traffic are out of order: times[{k + 1}] is {starts[k + 1]:g}, "
            f"which is not after times[{k}], {starts[k]:g}"
        )
    return starts


def _checked_speeds(speeds: Any, periods: int) -> Floats:
    has_rows = checks.length("the speeds of traffic", speeds) and np.iterable(next(iter(speeds)))
    rows = {f"speeds[{k}]": row for k, row in enumerate(speeds)} if has_rows else {"speeds": speeds}
    checks.whole("the number of classes of traffic", len(rows), most=MAX_CLASSES)
    checked = []
    for name, row in rows.items():
        if checks.length(f"traffic: {name}", row) != periods:
            raise ValueError(f"traffic: {name} has {len(row)} entries, but times has {periods}")
        checked.append([checks.speed(f"traffic: {name}[{k}]", speed) for k, speed in enumerate(row)])
    return np.array(checked)


def _checked_classes(classes: Any, rows: int) -> NDArray[np.uint8] | None:
    if classes is None:
        if rows > 1:
            raise ValueError(f"traffic: speeds has {rows} rows, so give classes, with a row for each leg")
        return None
    n = checks.length("traffic: classes", classes)
    try:
        matrix = np.asarray(classes)
    except ValueError:
        matrix = np.empty(0)
    if matrix.shape != (n, n) or n == 0 or matrix.dtype.kind not in "biuf":
        raise ValueError("traffic: classes must be a square matrix of whole numbers, with one for each leg")
    if not (
        matrix.min() >= 0 and matrix.max() < rows and (matrix.dtype.kind != "f" or not (matrix % 1).any())
    ):
        i, j = np.argwhere(~np.isin(matrix, np.arange(rows)))[0]
        cause = f"must be a row of speeds, from 0 to {rows - 1}"
        raise ValueError(f"traffic: classes[{i}][{j}] {cause}, not {matrix[i, j]:g}")
    return matrix.astype(np.uint8, order="C")


def checked_traffic(traffic: Any, n: int) -> Traffic | None:
    """Check the argument `traffic` of an `Instance` with n nodes."""
    if traffic is not None and not isinstance(traffic, Traffic):
        raise ValueError(f"traffic must be a Traffic(times, speeds), not {type(traffic).__name__}")
    if traffic is not None and traffic.classes is not None and (size := len(traffic.classes)) != n:
        raise ValueError(
            f"traffic: classes has {size} rows, but travel has {n}: the matrices must be of one size"
        )
    return traffic


class TrafficSpeeds(Rule):
    """A leg takes as long as the speeds of its time allow. `Route` drives so, and the other rules judge."""

    name = "traffic"
    forbids = False

    def applies(self, fleet: Fleet) -> bool:
        return fleet.instance.traffic is not None and fleet.instance.traffic.matters
