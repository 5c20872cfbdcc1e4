"""Turn the option `traffic` into the model's `Traffic`."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....model import Traffic, Vehicle
from ...contents import Contents
from ...layouts import file_of, is_path, read_content
from ...messages import located, prefix_errors
from ...options import Options
from ...sources.detect import best_grid
from ...sources.grid import Grid
from ...sources.text import name_of
from ...tables.table import header_score
from ...values.clock import DAY
from ...values.days import MAX_DAYS, DaySet
from ..labels import loose_key
from ..matrix import times_are_minutes
from .schedules import Schedule, unroll
from .table import TRAFFIC, TrafficTable
from .zones import classes_of_legs, zone_warnings


def read_traffic(
    contents: Contents, keep: list[int], options: Options, fleet: Sequence[Vehicle]
) -> Traffic | None:
    """Return the traffic between the nodes in `keep`, over all the time in which the fleet may drive."""
    source = options.traffic
    if source is None or isinstance(source, Traffic):
        return source
    own = replace(contents, notes=[], warnings=[])
    where = {"file": file_of(source), "option": "traffic"}
    with prefix_errors(f"the traffic {name_of(source)}" if is_path(source) else "traffic", "", **where):
        content = read_content(source, own.notes, options.encoding, None)
        grid = content if isinstance(content, Grid) else best_grid(content, header_score(TRAFFIC))
        traffic = _from_grid(grid, own, keep, options, fleet)
    contents.notes += [f"In the traffic: {note}" for note in own.notes]
    contents.warnings += located(own.warnings, "In the traffic: ", "doubtful_travel", **where)
    return traffic


def _from_grid(
    grid: Grid, contents: Contents, keep: list[int], options: Options, fleet: Sequence[Vehicle]
) -> Traffic:
    zones = [loose_key(contents.zones[node]) if contents.zones else "" for node in keep]
    all_zones = set(map(loose_key, contents.zones or ())) - {""}
    table = TrafficTable(grid, options, all_zones, clock=contents.clock or options.shift_on_clock)
    in_minutes = times_are_minutes(contents, options) or options.time_unit is not None
    schedules = table.schedules(_usual_speed(options, fleet), in_minutes=in_minutes)
    _check_time_axis(schedules, contents, options, clock=table.clock, in_minutes=in_minutes)
    notes, warnings = table.table.messages()
    contents.notes += notes
    contents.warnings += warnings
    stated = [schedule.zones for schedule in schedules]
    contents.warnings += zone_warnings(stated, zones, [contents.names[node] for node in keep])

    days = _days_driven(contents, options, fleet) if table.clock else None
    times, by_zone = unroll(schedules, days, contents.date)
    speeds, classes = classes_of_legs(by_zone, zones)
    changes = np.r_[True, np.diff(speeds).any(axis=0)]
    traffic = Traffic(times[changes], speeds[:, changes], classes)
    _describe(traffic, fleet, contents, clock=table.clock)
    return traffic


def _usual_speed(options: Options, fleet: Sequence[Vehicle]) -> float | None:
    """Return the km/h of all vehicles, if they have one and the same."""
    alike = all(vehicle.profile is None and vehicle.speed_factor == 1 for vehicle in fleet)
    return options.speed if alike else None


def _check_time_axis(
    schedules: Sequence[Schedule], contents: Contents, options: Options, *, clock: bool, in_minutes: bool
) -> None:
    if clock and not in_minutes:
        raise ValueError(
            "it has times of day, but the unit of the stops' times is not known: give --time-unit, or write "
            "the traffic's times as numbers in the unit of the windows"
        )
    by_day = any(schedule.days != DaySet() for schedule in schedules)
    if by_day and (options.days or 1) > 1 and not contents.clock:
        raise ValueError(
            "its speeds differ by day, but every day of this plan counts its time from 0: write the stops' "
            "windows as clock times"
        )


def _days_driven(contents: Contents, options: Options, fleet: Sequence[Vehicle]) -> int:
    """Count the days on which a vehicle may be on the road. One without an end of shift gets a day more."""
    ends = [vehicle.shift[1] if vehicle.shift else math.inf for vehicle in fleet]
    if math.inf in ends:
        edges = (time for windows in contents.windows for window in windows or () for time in window)
        latest = max(time for time in (*ends, *edges, (options.days or 1) * DAY) if time < math.inf)
        ends = [latest + DAY]
    return min(int(max(ends) // DAY) + 1, MAX_DAYS + 2)


def _describe(traffic: Traffic, fleet: Sequence[Vehicle], contents: Contents, *, clock: bool) -> None:
    """State the speeds that the vehicles can meet, and warn if they meet no traffic."""
    ends, met = np.r_[traffic.times[1:], math.inf], np.zeros(len(traffic.times), dtype=bool)
    for start, end in {vehicle.shift or (0, math.inf) for vehicle in fleet}:
        met |= (traffic.times <= end) & (ends > start)
    slowest, fastest = traffic.speeds[:, met].min(), traffic.speeds[:, met].max()
    if slowest == fastest == 1:
        contents.warn(
            "The speed is 100% whenever a vehicle is at work, so the table has no effect.", "no_effect"
        )
    else:
        span = f"{slowest:.0%}" if slowest == fastest else f"{slowest:.0%} to {fastest:.0%}"
        contents.notes.append(f"Vehicles drive at {span} of their usual speed.")
    if clock and all(not vehicle.shift or vehicle.shift[0] % DAY == 0 for vehicle in fleet):
        contents.warnings.append("The routes start at midnight. If they leave later, give a shift.")
