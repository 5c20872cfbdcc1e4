"""Build the model's vehicles, one per route, from the file and the options."""

import math
import re
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from ...model import Break, Costs, Reload, Vehicle
from ...model.checks import Window
from ...model.errors import Message
from ..contents import Contents
from ..messages import option_error, prefix_errors, short_list
from ..options import Options
from ..values.clock import DAWN, DAY, NOON, Time, show, span
from ..values.ranges import resolve_am_pm
from ..values.terms import BreakSpec, Hours, ReloadSpec, VehicleSpec
from .costs import costs_of, in_km, long_time, short_time
from .limits import amounts_of
from .vehicle_specs import ends_of, specs_by_day

MANY_RELOADS = 10  # A bare number from here on was more likely meant as minutes.


def vehicles(contents: Contents, options: Options) -> list[Vehicle]:
    _choose_objective(contents, options)
    fleet, days = [], specs_by_day(contents, options, contents.warnings)
    ids = []
    for day, specs in enumerate(days):
        for k, spec in enumerate(specs):
            with prefix_errors(spec.name) if spec.name else nullcontext():
                working = spec.when.days(contents.date, len(days)) if spec.when else None
                off = _days_off(spec, contents, len(days))
                if (working is None or day in working) and day not in off:
                    own = contents.vehicles[k % len(contents.vehicles)]
                    ids.append(spec.id)
                    fleet.append(
                        _vehicle(contents, options, replace(spec, name=spec.name or own.name), own, day)
                    )
    if not fleet:
        raise ValueError("no vehicle works on a day of the trip: see --date and --days")
    contents.vehicle_ids = ids if any(each is not None for each in ids) else ()
    specs = [spec for specs in days for spec in specs]
    _add_messages(contents, options, specs, fleet)
    _warn_of_idle_terms(contents, options, specs, fleet)
    if options.objective == "prize" and any(vehicle.costs for vehicle in fleet):
        contents.notes.append("The objective is the prize, so the vehicles' costs are left out.")
        return [replace(vehicle, costs=Costs()) for vehicle in fleet]
    return fleet


def _choose_objective(contents: Contents, options: Options) -> None:
    """Give the file's own vehicles the costs of the literature's objective, or say that they lack them."""
    costs = contents.literature_costs
    if options.objective == "literature" and costs is not None:
        contents.vehicles = [replace(vehicle, costs=costs) for vehicle in contents.vehicles]
        contents.notes.append("As in the literature, the objective is the prize less the distance.")
    elif options.objective == "literature" and contents.ids is not None:
        raise option_error(
            "objective",
            "objective: a table has no objective in the literature. Give costs, as in --cost-per-km",
        )
    elif (
        costs is not None and options.objective != "prize" and not (options.cost_per_km or options.fleet_rows)
    ):
        contents.notes.append(
            "The file is solved for its prize alone. The literature's objective is the prize less the "
            "distance: give --objective literature."
        )


def _days_off(spec: VehicleSpec, contents: Contents, days: int) -> frozenset[int]:
    if spec.days_off and contents.date is None and not spec.days_off.numbers:
        contents.warn(
            "The vehicles' days off are not kept without the date of the trip (--date).", "no_effect"
        )
        return frozenset()
    return (spec.days_off and spec.days_off.days(contents.date, days)) or frozenset()


def _vehicle(contents: Contents, options: Options, spec: VehicleSpec, own: Vehicle, day: int) -> Vehicle:
    """Apply what `spec` states to the file's own vehicle, for one day."""
    start, end = ends_of(spec, own.start, own.end)
    with prefix_errors("shift"):
        stated = _shift(spec.shift, contents, options) if spec.shift else own.shift
    shift = _working_hours(contents, start, end, stated, day)
    terms: dict[str, Any] = {"start": start, "end": end, "shift": shift, "name": spec.name}
    if spec.capacity is not None:
        terms["capacity"] = spec.capacity.converted(contents.units.get("demand", ""))
    if spec.breaks is not None:
        with prefix_errors("break"):
            terms["breaks"] = _breaks(spec, contents, options, shift, day)
    if spec.max_duration is not None:
        terms["max_duration"] = _longest_duration(spec.max_duration, contents)
    replaced = {limit.replaces for limit in spec.limits if contents.resources.get(limit.resource)}
    if spec.max_travel is not None and "max_travel" not in replaced:
        terms["max_travel"] = long_time(spec.max_travel, contents, "A longest driving time of")
    if spec.max_distance is not None and "max_distance" not in replaced:
        terms["max_distance"] = in_km(spec.max_distance, contents)
    if spec.reloads is not None:
        terms["reload"] = _reload(spec.reloads, start, contents)
    terms["profile"], terms["costs"] = spec.profile or own.profile, costs_of(spec, own.costs, contents)
    if spec.skills is not None:
        terms["skills"] = {skill for name in spec.skills for skill in contents.skill_names.get(name, [name])}
    terms["speed_factor"] = (spec.speed_factor or own.speed_factor) * _relative_speed(spec, options)
    terms["limits"] = {**own.limits, **amounts_of([*options.limits, *spec.limits], "route", contents)}
    several_days = (options.days or 1) > 1
    terms["day"] = day + 1 if several_days else own.day
    changes_hotel = several_days and end not in (None, start)
    terms["must_drive"] = changes_hotel or own.must_drive if spec.must_drive is None else spec.must_drive
    return replace(own, **terms)


def _longest_duration(length: Time, contents: Contents) -> float:
    """Like shifts and breaks, a longest duration with a unit is in minutes whatever the stops' times are."""
    return length.value if length.clock else long_time(length, contents, "A longest duration of")


def _reload(spec: ReloadSpec, start: int, contents: Contents) -> Reload | None:
    """By default a vehicle reloads where it starts, and takes as long as the service there."""
    if spec.times == 0:
        return None
    at = start if spec.at is None else int(spec.at)
    duration = contents.service[at] if spec.duration is None else short_time(spec.duration, contents)
    often = "" if spec.times is None else f", up to {spec.times} time{'s' * (spec.times > 1)} on a route"
    unit = " min" * (contents.minutes_per_unit == 1)
    contents.notes.append(f"A reload at {contents.names[at]} takes {duration:g}{unit}{often}.")
    if spec.duration is None and (spec.times or 0) >= MANY_RELOADS:
        contents.warn(
            f"Reloads of {spec.times} are read as a count. For their length, write min.", "doubtful_units"
        )
    return Reload(at, duration, spec.times)


def _relative_speed(spec: VehicleSpec, options: Options) -> float:
    return spec.speed / options.speed if spec.speed and options.speed else 1.0


def _shift(hours: Hours, contents: Contents, options: Options) -> Window:
    """Read a shift. Programs pass the option in minutes, so only in a table is 1200-1800 a time of day."""
    if options.fleet_rows or not (contents.clock and _as_hhmm_range(hours)):
        return _window(hours, contents, options, NOON * bool(options.fleet_rows))
    contents.warnings.append(
        Message(
            f"The shift {hours[0].digits}-{hours[1].digits} is read as minutes since midnight. "
            "Write times of day as 8:00-17:00.",
            "doubtful_units",
            option="shift",
        )
    )
    return span(*hours, clock=False)


def _window(hours: Hours, contents: Contents, options: Options, latest_night: float = 0) -> Window:
    """Read a range. Among clock times, 9-17 is hours, 8.30-17.00 hours and minutes, and 540-1020 minutes."""
    opens, closes = hours
    if contents.clock and not (opens.clock or closes.clock) and max(opens.value, closes.value) <= 24:
        all_hhmm = [time.as_hhmm() for time in hours if re.fullmatch(r"\d+(\.(?!25|50)\d\d)?", time.digits)]
        in_hours = [Time(time.value * 60, True) for time in hours]
        opens, closes = filter(None, all_hhmm) if len(all_hhmm) == 2 and all(all_hhmm) else in_hours
    elif contents.clock and (shown := _as_hhmm_range(hours)):
        contents.warn(
            f"{opens.digits}-{closes.digits} is read as times of day, not minutes: write them as 8:00-17:00.",
            "doubtful_units",
        )
        opens, closes = shown
    if not (opens.clock or closes.clock):
        return span(opens, closes, clock=False)
    if opens != closes:
        opens, closes = resolve_am_pm(
            opens.on_clock(), closes.on_clock(), [], twelve_hour=options.twelve_hour
        )
    return span(opens, closes, clock=True, latest_night=max(latest_night, DAWN))


def _as_hhmm_range(hours: Hours) -> Hours | None:
    """Read 800-1700 as 8:00-17:00 if the numbers are round as times of day, but odd as minutes."""
    opens, closes = (time.as_hhmm() for time in hours)
    round_there = all(
        time.digits and time.value >= 400 and time.value % 100 in (0, 15, 30, 45) for time in hours
    )
    odd_here = hours[1].value > DAY or any(time.value % 15 for time in hours)
    is_bare = not any(time.clock for time in hours)
    return (opens, closes) if opens and closes and is_bare and round_there and odd_here else None


def _breaks(
    spec: VehicleSpec, contents: Contents, options: Options, shift: Window | None, day: int
) -> list[Break]:
    breaks = [_break(rest, contents, options, shift, day) for rest in spec.breaks or ()]
    try:
        Vehicle(breaks=breaks)
    except ValueError:
        if not contents.clock:
            raise
        times = [(rest.duration, *(show(time % DAY) for time in rest.span)) for rest in breaks]
        listed = [f"{length:g} min starting {opens}-{closes}" for length, opens, closes in times]
        raise ValueError(
            f"these cannot all be taken, since they would overlap: {short_list(listed)}"
        ) from None
    return breaks


def _break(rest: BreakSpec, contents: Contents, options: Options, shift: Window | None, day: int) -> Break:
    opens, closes = _window(rest.hours, contents, options)
    midnight = day * DAY * contents.clock
    if (
        shift
        and closes + midnight < shift[0]
        and opens + midnight + DAY < shift[1]
        and rest.hours[0].clock | contents.clock
    ):
        midnight += DAY  # The break falls after midnight in a night shift.
    if rest.duration is None:
        return Break((midnight + opens, midnight + opens), closes - opens)
    return Break((midnight + opens, midnight + closes), rest.duration)


def _working_hours(
    contents: Contents, start: int, end: int | None, shift: Window | None, day: int
) -> Window | None:
    if shift is not None:
        return (shift[0] + day * DAY, shift[1] + day * DAY) if contents.clock else shift
    last = start if end is None else end
    opens, closes = _depot_hours(contents, start, day)[0], _depot_hours(contents, last, day)[1]
    if closes < opens:
        raise ValueError(f"{contents.names[last]} closes before {contents.names[start]} opens: give a shift")
    return (opens, closes) if contents.clock else None


def _depot_hours(contents: Contents, node: int, day: int) -> Window:
    """Return the span from a depot's first opening of the day to its last closing."""
    windows, name = contents.windows[node], contents.names[node]
    first, last = (day * DAY, (day + 1) * DAY) if contents.clock else (0, math.inf)
    if windows is None:
        return first, last
    # The end of the night before is not part of the day.
    today = [(a, b) for a, b in windows if a < last and (a >= first or b > first + NOON)]
    if not today:
        raise ValueError(f"the depot, {name}, is closed on day {day + 1}: correct its hours, or give a shift")
    opens, closes = max(min(today)[0], first), max(b for _, b in today)
    if opens == closes:
        time = show(opens - first) if contents.clock else f"{opens:g}"
        raise ValueError(
            f"the depot, {name}, has the hours {time} to {time}, which leave no time for a route: "
            "write the hours that you can be out, or leave them empty and give a shift"
        )
    return opens, closes if closes <= last + NOON else last


def _add_messages(
    contents: Contents, options: Options, specs: list[VehicleSpec], fleet: list[Vehicle]
) -> None:
    notes, starts = contents.notes, list(dict.fromkeys(vehicle.start for vehicle in fleet))
    if contents.ids is not None:
        notes.append(f"Routes start at {short_list([contents.names[node] for node in starts])}.")
    last = (vehicle.start if vehicle.end is None else vehicle.end for vehicle in fleet)
    unlimited = (
        any(not (spec.shift or spec.max_duration) for spec in specs) and contents.vehicles[0].shift is None
    )
    if unlimited and any(contents.windows[node] is None for node in last):
        limit = "a route may last until midnight" if contents.clock else "a route may take any time"
        notes.append(f"The depot has no hours, so {limit}. Give a shift to limit it.")
    if (options.days or 1) > 1 and not contents.clock:
        notes.append("The windows are not clock times, so every day counts its time from 0.")
    if (options.days or 1) > 1 and any(limit.per_vehicle for limit in options.limits):
        contents.warnings.append(
            Message(
                "A limit per vehicle holds on each of its days, not over all of them. "
                "Write /route to confirm it.",
                "doubtful_input",
                option="limits",
            )
        )
    if len(speeds := list(dict.fromkeys(f"{spec.speed:g}" for spec in specs if spec.speed))) > 1:
        notes.append(f"The routes have speeds of their own: {short_list(speeds)}.")
    if idle := sorted({spec.name for spec in specs if spec.name} - {vehicle.name for vehicle in fleet}):
        contents.warn(
            f"Not at work on any day of the trip: {short_list(idle)}. See --date and --days.", "no_effect"
        )
    break_specs = [(rest.span, vehicle.shift) for vehicle in fleet for rest in vehicle.breaks]
    if break_specs and all(
        shift and (window[1] < shift[0] or window[0] >= shift[1]) for window, shift in break_specs
    ):
        contents.warn("Every break lies outside its route's hours, and so has no effect.", "no_effect")


def _warn_of_idle_terms(
    contents: Contents, options: Options, specs: list[VehicleSpec], fleet: list[Vehicle]
) -> None:
    if any(spec.capacity for spec in specs) and not contents.has_load:
        contents.warn(
            "The capacity has no effect, since no stop has a demand: see --column demand=HEADING.",
            "no_effect",
        )
    if any(vehicle.reload and vehicle.capacity is None for vehicle in fleet):
        contents.warn("Reloads have no effect on a vehicle without a capacity: see --capacity.", "no_effect")
    if options.speeds and all(vehicle.profile for vehicle in fleet):
        contents.warn(
            "The speed has no effect, since every vehicle has a profile. A profile's is --speed bike=15.",
            "no_effect",
        )
