"""What a run reads: the stops with their options, and saved routes."""

import copy
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any

from ..export.matrix import check_matrix_target
from ..files import Source, load
from ..files.layouts import is_path
from ..files.messages import option_error, prefix_errors, refuse_warnings
from ..files.plans import read_plan
from ..files.plans.saved import read_saved
from ..files.travel.profiles import FILE_OPTIONS, own_options
from ..files.values.clock import DAY
from ..model import Fleet, Instance, Plan, Vehicle, checks
from ..model.errors import Message
from ..model.rules.limits import checked_limits
from ..samples import FLEETS, sample_path
from .caller import Caller
from .outputs import as_path, refuse_to_replace

# These options of `load` describe the vehicles, so they would be lost beside a list of `Vehicle`s.
FLEET_OPTIONS = (
    *("fleet", "depot", "end", "open_routes", "shift", "capacity", "breaks", "profile", "reloads"),
    *("max_duration", "max_distance", "max_travel", "objective"),
    *("fixed_cost", "cost_per_km", "cost_per_hour", "cost_per_driving_hour", "overtime"),
)


class Inputs:
    """The stops and the options of reading them.

    Args:
        given: What `files.load` takes, a `Source`, an `Instance`, or None beside the option `sample`.
        options: Those of `files.load`, and `sample`, `save_matrix` and `vehicles`.
    """

    def __init__(self, given: Any, options: Mapping[str, Any], caller: Caller) -> None:
        self.options = {k: value for k, value in options.items() if value is not None or k == "rounding"}
        self.sample, self.vehicles = self.options.pop("sample", None), self.options.pop("vehicles", None)
        self.save_matrix = as_path("save_matrix", self.options.pop("save_matrix", None))
        self.given, self.caller, self.encoding = given, caller, self.options.get("encoding")
        if (given is None) == (self.sample is None):
            raise option_error("sample", "give either a source or a sample")
        if self.sample is not None:
            with prefix_errors(code="invalid_option", option="sample"):
                self.given = sample_path(self.sample)
        self._check_vehicles()
        if f"{self.sample}-fleet" in FLEETS and self.vehicles is None:
            self.options.setdefault("fleet", sample_path(f"{self.sample}-fleet"))

    @property
    def files(self) -> list[Path]:
        """The files that no output may replace."""
        return [*self._read_files(), *filter(None, [self.save_matrix])]

    def load(self) -> Source:
        if self.save_matrix:
            self._check_matrix_target(self.save_matrix)
        if isinstance(self.given, Instance | Source):
            return self._with_fleet(self._as_given(), self.options.get("m"), self.options.get("limits"))
        with self.caller.watch_download("road times") as progress:
            keep = {"keep_distances": True} if self.save_matrix or self.vehicles is not None else {}
            source = load(self.given, **{"progress": progress, **self.options, **keep})
        notes, warnings = (tuple(map(self.caller.worded, each)) for each in (source.notes, source.warnings))
        source = replace(source, notes=notes, warnings=warnings)
        if self.vehicles is not None:
            source = self._with_fleet(source, self.options.get("m"))
            _check_days(source, self.options.get("days", 1))
        return source

    def routes(self, source: Source, path: str | os.PathLike[str]) -> list[list[int]]:
        """Read the routes of a saved plan."""
        warnings: list[str] = []
        with prefix_errors(code="invalid_plan", file=os.fspath(path)):
            known: dict[str, Any] = {"date": source.date, "ids": source.ids, "request": source.request}
            routes = read_plan(source.instance, path, warnings, encoding=self.encoding, **known)
        self.warn(Message(warning, "doubtful_plan", file=os.fspath(path)) for warning in warnings)
        return routes

    def saved_now(self, source: Source, plan: Any) -> float | None:
        """Return the time from which a plan was planned again, if it was and its format tells."""
        # A pipe can be read only once, so it is left to `routes`.
        if isinstance(plan, Plan) or (is_path(plan) and os.path.isfile(plan)):
            with suppress(ValueError):  # Other layouts have no times, and `routes` reports what is faulty.
                return read_saved(plan, source.date, self.encoding).now
        return None

    def warn(self, warnings: Iterable[str]) -> None:
        """Pass on warnings about an input, or refuse them under the option `strict`."""
        listed = list(warnings)
        refuse_warnings(listed if self.options.get("strict") else ())
        self.caller.warn(listed, "doubtful_input")

    def _check_vehicles(self) -> None:
        # A number counts the vehicles, as in --vehicles 3.
        if isinstance(self.vehicles, Integral) and "m" not in self.options:
            self.options["m"], self.vehicles = self.vehicles, None
        if isinstance(self.vehicles, Vehicle):
            self.vehicles = [self.vehicles]
        fleet = self.options.get("fleet")
        if isinstance(fleet, list | tuple) and any(isinstance(entry, Vehicle) for entry in fleet):
            raise option_error("fleet", "fleet is a table. Give a list of Vehicles as vehicles=")
        for name in filter(self.options.__contains__, FLEET_OPTIONS if self.vehicles is not None else ()):
            raise option_error(name, f"vehicles replaces the whole fleet, so {name} would have no effect")

    def _as_given(self) -> Source:
        source = self.given if isinstance(self.given, Source) else Source(self.given)
        usable = {"m", "strict", *["limits"] * isinstance(self.options.get("limits"), Mapping)}
        if unused := [name for name in self.options if name not in usable]:
            remedy = (
                "Give such options to files.load"
                if source is self.given
                else "State its rules in the Instance, or in vehicles=[Vehicle(...)]"
            )
            kind = "a Source" if source is self.given else "an Instance"
            raise option_error(
                unused[0], f"{', '.join(unused)} cannot apply to {kind}, only to a file or a table. {remedy}"
            )
        refuse_warnings(source.warnings if checks.flag("strict", self.options.get("strict", False)) else ())
        return source

    def _with_fleet(self, source: Source, m: int | None, limits: Mapping[str, float] | None = None) -> Source:
        """Make the vehicles the instance's own, since the outputs and the reader of plans look there."""
        own, changes = source.instance, dict[str, Any]()
        if m is not None or self.vehicles is not None:
            with prefix_errors(code="invalid_option", option="m" if self.vehicles is None else "vehicles"):
                changes["vehicles"] = Fleet(own, m, self.vehicles).vehicles
        if limits is not None:
            with prefix_errors(code="invalid_option", option="limits"):
                changes["limits"] = checked_limits(own, "limits", {**own.limits, **limits})
        instance = copy.copy(own)  # This shares the matrices.
        instance.__setstate__(vars(instance) | changes)
        ids = source.vehicle_ids if instance.vehicles == own.vehicles else ()
        cost_unit = source.cost_unit if self.vehicles is None else 1
        return replace(source, instance=instance, vehicle_ids=ids, cost_unit=cost_unit) if changes else source

    def _check_matrix_target(self, path: Path) -> None:
        if not isinstance(self.given, Source):  # The servers of a Source are checked when it is written.
            own, *profiles = (bool(way.get("osrm")) and way.get("matrix") is None for way in self._ways())
            check_matrix_target(path, from_server=own or any(profiles), profiles=any(profiles))
        refuse_to_replace(path, self._read_files())

    def _ways(self) -> list[Mapping[str, Any]]:
        """List the options of the usual way to travel, and then those of each profile."""
        profiles = self.options.get("profiles")
        return [self.options, *map(own_options, profiles.values() if isinstance(profiles, Mapping) else ())]

    def _read_files(self) -> list[Path]:
        matrices = (way.get(option) for way in self._ways() for option in FILE_OPTIONS)
        sources: list[Any] = [self.given, self.options.get("fleet"), self.options.get("traffic"), *matrices]
        return [Path(source) for source in sources if is_path(source)]


def _check_days(source: Source, days: int) -> None:
    """Refuse vehicles that set out after the days for which the table's hours were read."""
    last = max(
        (int(vehicle.shift[0] // DAY) + 1 for vehicle in source.instance.vehicles if vehicle.shift), default=1
    )
    if source.clock and last > days:
        raise option_error(
            "vehicles", f"a vehicle's shift is on day {last}: give days={last} for the stops' hours"
        )
