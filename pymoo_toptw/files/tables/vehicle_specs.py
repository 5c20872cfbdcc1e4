"""Combine the options and the table of vehicles into a `VehicleSpec` for each vehicle on each day."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from ...model import MAX_NODES, Vehicle, checks
from ...model.errors import Message
from ..contents import Contents
from ..messages import option_error, prefix_errors, short_list
from ..options import Options
from ..values.cells import fold, quoted
from ..values.terms import ReloadSpec, VehicleSpec

# Each of these options has the name of the term that it gives, and takes a value per vehicle, day or route.
PER_ROUTE = (
    *("shift", "capacity", "max_duration", "profile", "max_distance", "max_travel"),
    *("fixed_cost", "cost_per_km", "cost_per_hour", "cost_per_driving_hour"),
)


def specs_by_day(contents: Contents, options: Options, warnings: list[str]) -> list[list[VehicleSpec]]:
    """List the vehicles of each day, with depots as node numbers. The options fill in a row's empty cells."""
    places = Places(contents)
    lists: dict[str, Sequence[Any]] = {
        "depot": places.of_option("depot", options.depot),
        "end": places.of_option("end", options.end),
        **{name: getattr(options, name) for name in PER_ROUTE},
        "speed": options.speeds,
        "reloads": [places.reloads("reloads", reloads) for reloads in options.reloads],
    }
    lists = {name: entries for name, entries in lists.items() if entries}
    days, count = options.days or 1, _count(contents, options, max(map(len, lists.values()), default=1))
    checks.whole("the number of routes", days * count, 1, MAX_NODES)
    lists = {name: entries[:1] if len(set(entries)) == 1 else entries for name, entries in lists.items()}
    for name, entries in lists.items():
        _check_length(name, len(entries), days, count, warnings)
    fleet_rows = [places.placed(spec) for spec in options.fleet_rows] or [VehicleSpec()] * count

    def spec(day: int, k: int) -> VehicleSpec:
        terms = {name: entries[_which(len(entries), day, k, days, count)] for name, entries in lists.items()}
        terms |= {
            "breaks": options.breaks or None,
            "overtime": options.overtime or None,
            "open_route": options.open_routes and fleet_rows[k].end is None,
        }
        row = fleet_rows[k]
        if row.profile or terms.get("profile"):
            terms.pop("speed", None)  # The option is the speed of the vehicles without a profile.
        return replace(row, **{name: value for name, value in terms.items() if getattr(row, name) is None})

    return [[spec(day, k) for k in range(count)] for day in range(days)]


def ends_of(spec: VehicleSpec, own_start: int, own_end: int | None) -> tuple[int, int | None]:
    """Return a route's start and end. The defaults are those of the file's own vehicle."""
    start = own_start if spec.depot is None else int(spec.depot)
    if spec.open_route or spec.end is not None:
        return start, None if spec.open_route or spec.end is None else int(spec.end)
    return start, start if own_end == own_start else own_end


def depots_of(spec: VehicleSpec, own: Vehicle) -> set[int]:
    """Return the nodes at which a route starts, ends or reloads."""
    at = spec.reloads.at if spec.reloads and spec.reloads.times != 0 else None
    return {int(node) for node in (*ends_of(spec, own.start, own.end), at) if node is not None}


def _count(contents: Contents, options: Options, longest: int) -> int:
    """Count the vehicles on one day."""
    if options.fleet_rows:
        if options.m not in (None, len(options.fleet_rows)):
            raise option_error(
                "m", f"m is {options.m}, but the fleet has {len(options.fleet_rows)} vehicles: leave out -m"
            )
        return len(options.fleet_rows)
    own = contents.vehicles
    if len({replace(vehicle, name=None) for vehicle in own}) > 1 and (
        options.days or options.m not in (None, len(own))
    ):
        raise option_error(
            "days" if options.days else "m",
            f"the file states {len(own)} unlike routes: leave out -m and --days",
        )
    return options.m or (1 if options.days else longest if longest > 1 else len(own))


def _check_length(name: str, length: int, days: int, count: int, warnings: list[str]) -> None:
    if length not in (1, days, count, days * count):
        each = f"{days} days, {count} vehicles or " * (days > 1 and count > 1) + f"{days * count} routes"
        leave = ", or leave out -m" * (days == 1)
        raise option_error(
            name, f"{name} has {length} entries: give one for all, or one for each of {each}{leave}"
        )
    if length == days == count > 1:
        warnings.append(
            Message(
                f"The {length} entries of {name} are read as one per vehicle. "
                f"For one per day, give one for each of the {days * count} routes, day by day.",
                "doubtful_input",
                option=name,
            )
        )


def _which(length: int, day: int, k: int, days: int, count: int) -> int:
    """Choose the entry of a list for vehicle k on a day. A list is per vehicle if its length allows that."""
    if length in (1, count):
        return k % length
    return day if length == days else day * count + k


class Places:
    """Looks up nodes. Text is a name, or else an id, or else a node number. An int is a node number."""

    def __init__(self, contents: Contents) -> None:
        self.names, self.ids = contents.names, contents.ids or []

    def placed(self, spec: VehicleSpec) -> VehicleSpec:
        who = spec.name or "a vehicle"
        return replace(
            spec,
            depot=self._one(f"the depot of {who}", spec.depot),
            end=self._one(f"the end of {who}", spec.end),
            reloads=spec.reloads and self.reloads(f"the reloads of {who}", spec.reloads),
        )

    def reloads(self, option: str, reloads: ReloadSpec) -> ReloadSpec:
        return reloads._replace(at=self._one(option, reloads.at))

    def _one(self, option: str, place: int | str | None) -> int | None:
        nodes = [] if place is None else self.nodes(option, [place])
        if len(nodes) > 1:
            raise ValueError(f"{option}: {quoted(str(place))} is more than one stop")
        return next(iter(nodes), None)

    def of_option(self, option: str, places: Sequence[int | str]) -> list[int]:
        with prefix_errors(code="invalid_option", option=option):
            return self.nodes(option, places)

    def nodes(self, option: str, places: Sequence[int | str]) -> list[int]:
        nodes = []
        for place in places:
            if isinstance(place, str) and (found := self.called.get(fold(place))):
                if len(found) > 1:
                    raise ValueError(
                        f"{option}: {len(found)} stops are called {quoted(place)}: give a node number"
                    )
                nodes += found
            elif isinstance(place, int) or (place.strip().isdecimal() and len(place) < 20):
                nodes.append(checks.whole(option, int(place), most=len(self.names) - 1))
            elif "," in place:
                nodes += self.nodes(option, place.split(","))
            else:
                raise ValueError(
                    f"{option}: no stop is called {quoted(place)}. There are {short_list(self.names)}"
                )
        return nodes

    @cached_property
    def called(self) -> dict[str, list[int]]:
        """Map each name and id, as `fold` gives it, to its nodes."""
        by_id: dict[str, list[int]] = defaultdict(list)
        by_name: dict[str, list[int]] = defaultdict(list)
        for index, labels in ((by_id, self.ids), (by_name, self.names)):
            for node, label in enumerate(labels):
                index[fold(label)].append(node)
        return by_id | by_name
