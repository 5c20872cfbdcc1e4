"""Check the options of `load`, whose docstring describes them."""

# ruff: noqa: RUF009

import datetime
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np

from ..model import MAX_NODES, Break, checks
from .messages import option_error, prefix_errors
from .sources.records import as_cell
from .values.amounts import Amount, parse_single_amount
from .values.cells import Cell, fold, quoted, tidy
from .values.clock import Time, parse_time
from .values.dates import Dates, ambiguous_day_and_month
from .values.days import MAX_DAYS
from .values.durations import MINUTES_PER, parse_duration
from .values.numbers import Numbers, ungrouped
from .values.ranges import is_range
from .values.rates import Rate, TimedRate, parse_distance, parse_lateness, parse_overtime, parse_rate
from .values.terms import (
    BreakSpec,
    Hours,
    Limit,
    ReloadSpec,
    VehicleSpec,
    padded_as_hhmm,
    parse_breaks,
    parse_limit,
    parse_reloads,
    parse_shifts,
    parse_speed,
)

TIME_UNITS = ("s", "min", "h", "clock")
OBJECTIVES = ("profit", "prize", "literature")
DERIVED = ("speeds", "fleet_rows")
MAX_DECIMALS = 9


def _rounding(name: str, value: Any) -> int | str | None:
    if isinstance(value, str):
        words: dict[str, int | str | None] = {"auto": "auto", "none": None}
        words |= {str(decimals): decimals for decimals in range(MAX_DECIMALS + 1)}
        if value.lower() not in words:
            raise ValueError(f"{name} must be auto, none or 0 to {MAX_DECIMALS} decimals, not {value!r}")
        return words[value.lower()]
    return None if value is None else checks.whole(name, value, most=MAX_DECIMALS)


def _speeds(name: str, value: Any) -> tuple[float, ...]:
    with prefix_errors(name):
        entries = [parse_speed(e, ungrouped(e)) if isinstance(e, str) else e for e in _listed(value)]
    speeds = tuple(checks.number(name, speed, most=checks.LARGEST) for speed in entries)
    if min(speeds, default=1) < 1 / checks.LARGEST:
        raise ValueError(f"{name} must be above 0")
    return speeds


def _date(name: str, value: Any) -> datetime.date:
    """Read the first day of the trip. A date such as 01/02/2026 is ambiguous, and is refused."""
    try:
        pair = ambiguous_day_and_month(value) or (0, 0)
        unclear = max(pair) <= 12 and pair[0] != pair[1]
        date = (
            value if isinstance(value, datetime.date) else Dates(pair[1] > 12).parse("" if unclear else value)
        )
        date = datetime.date(date.year, date.month, date.day)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a day such as 2026-06-01, not {value!r}") from None
    checks.whole(f"the year of {name}", date.year, 1901, 9000)
    return date


def _holidays(name: str, value: Any) -> tuple[datetime.date | str, ...]:
    entries = [
        part for entry in _listed(value) for part in (entry.split(",") if isinstance(entry, str) else [entry])
    ]
    is_code = re.compile(r"\s*[A-Za-z]{2,3}(?:-\w{1,12})?\s*").fullmatch
    return tuple(
        entry.strip() if isinstance(entry, str) and is_code(entry) else _date(name, entry)
        for entry in entries
    )


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range) or np.ndim(value) else [value]


def _places(name: str, value: Any) -> tuple[int | str, ...]:
    return tuple(place if isinstance(place, str) else checks.whole(name, place) for place in _listed(value))


def _capacities(name: str, value: Any) -> tuple[Amount, ...]:
    return tuple(_amount(name, capacity) for capacity in _listed(value))


def _amount(name: str, value: Any) -> Amount:
    if not isinstance(value, str) or value.lower() == "inf":
        return Amount(checks.number(name, float(value) if isinstance(value, str) else value))
    with prefix_errors(name):
        return parse_single_amount(value)


def _durations(name: str, value: Any) -> tuple[Time, ...]:
    entries = [
        as_cell(e) if isinstance(e, str | datetime.timedelta) else checks.number(name, e)
        for e in _listed(value)
    ]
    with prefix_errors(name):
        return tuple(
            Time(entry) if isinstance(entry, float) else parse_duration(entry, Numbers()) for entry in entries
        )


def _breaks(name: str, value: Any) -> tuple[BreakSpec, ...]:
    break_specs = []
    for entry in [value] if isinstance(value, Break) else _listed(value):
        if isinstance(entry, Break):
            if len(entry.windows) > 1:
                raise ValueError(f"{name}: a break with several windows can only be given to a Vehicle")
            break_specs.append(BreakSpec((Time(entry.span[0]), Time(entry.span[1])), entry.duration))
        else:
            with prefix_errors("break"):
                break_specs += parse_breaks(_text("it", entry))
    return tuple(break_specs)


def _limits(name: str, value: Any) -> tuple[Limit, ...]:
    """Read limits from texts such as "fee=30", or from a dict such as `{"fee": 30}`."""
    if isinstance(value, Mapping):
        value = [f"{resource}={amount}" for resource, amount in value.items()]
    with prefix_errors("limit"):
        limits = tuple(parse_limit(_text("it", text)) for text in _listed(value))
    sides = Counter(
        (fold(limit.resource), limit.scope, side)
        for limit in limits
        for side in ("at most", "at least")
        if limit.bound in (side, "exactly")
    )
    for (resource, scope, _), count in sides.items():
        if count > 1:
            raise ValueError(f"limit: {quoted(resource)} has {count} limits per {scope}")
    return limits


def _each(parse: Callable[[Cell], Any]) -> Callable[[str, Any], tuple[Any, ...]]:
    """Make the check of an option that takes a text or a number, or a list of them, as cells are read."""

    def check(name: str, value: Any) -> tuple[Any, ...]:
        entries = [as_cell(entry) for entry in _listed(value)]
        with prefix_errors(name):
            return tuple(map(parse, entries))

    return check


def _rates(per: str) -> Any:
    return _option(_each(partial(parse_rate, per=per)), ())


def _overtime(name: str, value: Any) -> tuple[TimedRate, ...]:
    return tuple(step for steps in _each(parse_overtime)(name, value) for step in steps)


def _lateness(name: str, value: Any) -> TimedRate:
    text = _text(name, value)
    with prefix_errors(name):
        return parse_lateness(text)


def _objective(name: str, value: Any) -> str:
    if _text(name, value).lower() not in OBJECTIVES:
        raise ValueError(f"{name} must be one of {', '.join(OBJECTIVES)}, not {value!r}")
    return value.lower()


def _headings(name: str, value: Any) -> tuple[str, ...]:
    return tuple(map(str, _listed(value)))


def _time_unit(name: str, value: Any) -> str:
    spelled = {1 / 60: "s", 1: "min", 60: "h"}.get(MINUTES_PER.get(_text(name, value).lower(), 0), value)
    if spelled not in TIME_UNITS:
        raise ValueError(f"{name} must be one of {', '.join(TIME_UNITS)}, not {value!r}")
    return spelled


def _shifts(name: str, value: Any) -> tuple[Hours, ...]:
    entries = _listed(value)
    one_pair = len(entries) == 2 and all(np.isscalar(e) or isinstance(e, datetime.time) for e in entries)
    shifts = []
    with prefix_errors(name):
        for entry in [entries] if one_pair and not any(map(is_range, entries)) else entries:
            if isinstance(entry, str) and re.search(r"\w", entry):
                shifts += parse_shifts(entry)
            elif len(pair := _listed(entry)) == 2:
                shifts.append(padded_as_hhmm((_time(pair[0]), _time(pair[1]))))
            else:
                raise ValueError(f"{quoted(str(entry))} is neither a pair nor a range such as 9:00-17:00")
    return tuple(shifts)


def _time(value: Any) -> Time:
    if isinstance(value, str | datetime.time):
        return parse_time(str(value), Numbers())
    return Time(checks.number("a time", value))


def _switch(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name} must be text, not {value!r}")
    return value


def _function(name: str, value: Any) -> Any:
    if not callable(value):
        raise ValueError(f"{name} must be a function, not {value!r}")
    return value


def _decimal(name: str, value: Any) -> str:
    if _text(name, value) not in (".", ","):
        raise ValueError(f"{name} must be '.' or ',', not {value!r}")
    return value


def _columns(name: str, value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise ValueError(f"{name} must be a dict such as {{'prize': 'Stars'}}, not {value!r}")
    return {str(key): "" if heading is None else str(heading) for key, heading in value.items()}


def _option(check: Callable[[str, Any], Any] = lambda name, value: value, default: Any = None) -> Any:
    return field(default=default, metadata={"check": check})


@dataclass(frozen=True)
class Options:
    """An option that can differ between routes is a tuple: empty, one entry for all, or one per route."""

    customers: int | None = _option(checks.whole)
    rounding: int | Literal["auto"] | None = _option(_rounding, "auto")
    matrix: Any = _option()
    osrm: str | None = _option(_text)
    distances: Any = _option()
    distance_unit: str | None = _option(_text)
    keep_distances: bool = _option(_switch, False)
    profiles: Any = _option()
    traffic: Any = _option()
    progress: Callable[[int, int], object] | None = _option(_function)
    speed: float | None = _option(_speeds)  # Travel times are computed for this one, the first of `speeds`.
    speeds: tuple[float, ...] = ()
    m: int | None = _option(lambda name, value: checks.whole(name, value, 1, MAX_NODES))
    fleet: Any = _option()
    fleet_rows: tuple[VehicleSpec, ...] = ()  # These are filled in once `fleet` is read.
    date: datetime.date | None = _option(_date)
    days: int | None = _option(lambda name, value: checks.whole(name, value, 1, MAX_DAYS))
    depot: tuple[int | str, ...] = _option(_places, ())
    end: tuple[int | str, ...] = _option(_places, ())
    open_routes: bool = _option(_switch, False)
    shift: tuple[Hours, ...] = _option(_shifts, ())
    capacity: tuple[Amount, ...] = _option(_capacities, ())
    breaks: tuple[BreakSpec, ...] = _option(_breaks, ())
    max_duration: tuple[Time, ...] = _option(_durations, ())
    limits: tuple[Limit, ...] = _option(_limits, ())
    profile: tuple[str, ...] = _option(_each(tidy), ())
    max_distance: tuple[Amount, ...] = _option(_each(parse_distance), ())
    max_travel: tuple[Time, ...] = _option(_durations, ())
    fixed_cost: tuple[Rate, ...] = _rates("route")
    cost_per_km: tuple[Rate, ...] = _rates("km")
    cost_per_hour: tuple[Rate, ...] = _rates("h")
    cost_per_driving_hour: tuple[Rate, ...] = _rates("h")
    overtime: tuple[TimedRate, ...] = _option(_overtime, ())
    reloads: tuple[ReloadSpec, ...] = _option(_each(parse_reloads), ())
    late: TimedRate | None = _option(_lateness)
    objective: str | None = _option(_objective)
    finish_by_close: bool | None = _option(_switch)
    encoding: str | None = _option(_text)
    decimal: str | None = _option(_decimal)
    sheet: str | None = _option(_text)
    columns: Mapping[str, str] | None = _option(_columns)
    ignore_columns: tuple[str, ...] = _option(_headings, ())
    keep_columns: tuple[str, ...] = _option(_headings, ())
    time_unit: str | None = _option(_time_unit)
    twelve_hour: bool = _option(_switch, False)
    month_first: bool | None = _option(_switch)
    holidays: tuple[datetime.date | str, ...] = _option(_holidays, ())
    skip_faulty_rows: bool = _option(_switch, False)
    strict: bool = _option(_switch, False)

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> "Options":
        known = {each.name: each.metadata["check"] for each in fields(cls) if each.name in OPTION_NAMES}
        for name in given.keys() - known.keys():
            raise ValueError(f"there is no option {name!r}: choose from {', '.join(known)}")
        stated = {name: value for name, value in given.items() if value is not None or name == "rounding"}
        values = {}
        for name, value in stated.items():
            with prefix_errors(code="invalid_option", option=name):
                values[name] = known[name](name, value)
        speeds = values.pop("speed", ())
        options = cls(**values, speeds=speeds, speed=next(iter(speeds), None))
        if options.open_routes and options.end:
            raise option_error("end", "an open route has no end: give end or open_routes, not both")
        return options

    @property
    def has_matrix(self) -> bool:
        """Tell whether travel may come from a matrix, so that the stops need no positions."""
        return self.matrix is not None or self.distances is not None or self.profiles is not None

    @property
    def shifts(self) -> list[Hours]:
        """List the shifts that the options or the table of vehicles state."""
        return [*self.shift, *(spec.shift for spec in self.fleet_rows if spec.shift)]

    @cached_property
    def shift_on_clock(self) -> bool:
        """Tell whether any shift or break is given in clock times."""
        break_specs = [*self.breaks, *(rest for spec in self.fleet_rows for rest in spec.breaks or ())]
        return any(
            time.clock for hours in [*self.shifts, *(rest.hours for rest in break_specs)] for time in hours
        )


OPTION_NAMES = tuple(each.name for each in fields(Options) if each.name not in DERIVED)
