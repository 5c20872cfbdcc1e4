"""Parse a vehicle's shifts, breaks, limits, reloads and speed as people write them."""

import re
import string
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, NamedTuple

from .amounts import Amount, parse_single_amount
from .cells import NO, YES, Cell, plain, quoted, shown, tidy
from .clock import Time
from .days import DaySet
from .durations import parse_duration
from .numbers import Numbers, is_number
from .periods import periods_as_text
from .ranges import parse_ranges, parse_windows
from .rates import MAX_LENGTH, MILE, Rate, TimedRate

Hours = tuple[Time, Time]
Scope = Literal["plan", "day", "route"]
Bound = Literal["at most", "at least", "exactly"]

_SCOPES: dict[str, Scope] = {"plan": "plan", "trip": "plan", "total": "plan", "day": "day"}
_SCOPES |= dict.fromkeys(["route", "vehicle", "van", "tour"], "route")
# Each unit of speed in km/h, without its spaces and slashes.
_SPEED_UNITS = dict.fromkeys(["", "kmh", "kph", "kmhr", "kmph", "kmhour", "kmstd"], 1.0)
_SPEED_UNITS |= dict.fromkeys(["mph", "mih", "mileshour"], MILE)
_SPEED_UNITS |= {"ms": 3.6, "mps": 3.6, "mmin": 0.06, "kn": 1.852, "knots": 1.852}
_SCOPE = re.compile(r"(.*?) ?(?:/|\bper |\ba |\beach ) ?([a-z]+)", re.IGNORECASE)
_BOUNDS: dict[str, Bound] = {">=": "at least", "≥": "at least", "at least": "at least", "min": "at least"}
_BOUNDS |= {"==": "exactly", "exactly": "exactly"}
_LIMIT = re.compile(
    r"(.*?)(?:[ :=]+(at[ -]least|exactly|at[ -]most) ?|[ :]*= ?(min|max) | ?(>=|≥|==|<=|≤|=))([^=]*)",
    re.IGNORECASE,
)
_TIMES = re.compile(
    r"(?<![\w:.,])(?:(\d{1,6}) ?(?:times?|reloads?|x|\xd7|mal|fois|veces)"
    r"|(once)|(twice)|(\d{1,6}) trips?)(?![a-z])"
)
_RELOAD_FILLER = re.compile(r"\b(?:up to|at most|max|for|of|each|taking|yes|unlimited|any)\b|[,;](?!\d)|[()]")
_LABEL = re.compile(r"\b(?:lunch|break|rest|mittagspause|pause|descanso|for|at|um|starting|start)\b:?|[@(),]")


class BreakSpec(NamedTuple):
    """A break that starts within `hours`. Without a duration it fills them."""

    hours: Hours
    duration: float | None


class Limit(NamedTuple):
    """A bound on a resource: a column's heading, or "heading:value" to count the stops with that value."""

    resource: str
    amount: Amount
    scope: Scope = "plan"
    heading: str = ""  # The fleet's column, if it is a limit only in case that the stops have such a column.
    per_vehicle: bool = False  # It was written as "/vehicle", which differs from "/route" over several days.
    replaces: str = ""  # If the stops lack the column, its heading means this term of the vehicle.
    bound: Bound = "at most"
    option: str = "limits"  # This option states the limit, and so errors name it.


class ReloadSpec(NamedTuple):
    """Where, for how long and how often a vehicle may reload. None is unstated."""

    at: int | str | None = None
    duration: Time | None = None
    times: int | None = None


@dataclass(frozen=True)
class VehicleSpec:
    """A vehicle as the options or a table state it, before names and units are resolved. None is unstated."""

    name: str | None = None
    when: DaySet | None = None
    days_off: DaySet | None = None
    depot: int | str | None = None
    end: int | str | None = None
    open_route: bool | None = None
    shift: Hours | None = None
    capacity: Amount | None = None
    breaks: tuple[BreakSpec, ...] | None = None
    max_duration: Time | None = None
    skills: tuple[str, ...] | None = None
    speed: float | None = None
    speed_factor: float | None = None
    limits: tuple[Limit, ...] = ()
    must_drive: bool | None = None
    profile: str | None = None
    max_distance: Amount | None = None
    max_travel: Time | None = None
    fixed_cost: Rate | None = None
    cost_per_km: Rate | None = None
    cost_per_hour: Rate | None = None
    cost_per_driving_hour: Rate | None = None
    overtime: tuple[TimedRate, ...] | None = None
    reloads: ReloadSpec | None = None
    id: str | int | float | None = None


def parse_shifts(text: str) -> list[Hours]:
    return [padded_as_hhmm(hours) for hours in parse_ranges(text, Numbers())]


def padded_as_hhmm(hours: Hours) -> Hours:
    """Read a range as times of day if a leading zero shows that it is one, as in 0800-1700."""
    opens, closes = (time.as_hhmm() for time in hours)
    padded = any(re.fullmatch(r"0\d{3}", time.digits) for time in hours)
    return (opens, closes) if padded and opens and closes else hours


def parse_breaks(cell: Cell) -> list[BreakSpec]:
    """Read one or several breaks, as in "15 min 9:30-10:30; 45 min 11:00-13:00"."""
    break_specs: list[BreakSpec] = []
    for part in filter(str.strip, re.split(r"[;|\n]", shown(periods_as_text(cell)))):
        found = [_break_spec(part)]
        if None in found:
            found = [_break_spec(piece) for piece in re.split(r", | and | \+ ", part)]
        if None in found:
            raise ValueError(
                f"{quoted(part.strip())} is not a break such as '45 min 11:00-12:30': its length, then when "
                "it may start"
            )
        break_specs += filter(None, found)
    return break_specs


def _break_spec(text: str) -> BreakSpec | None:
    if len(text) > MAX_LENGTH:
        return None
    text = re.sub(r"(?<=\d),(?=\d\d? ?h)", ".", plain(text))
    words = re.sub(r"(?<=[a-z])[:/]", " ", _LABEL.sub(" ", text)).split()
    for length, start in _cuts(words):
        with suppress(ValueError):
            ((opens, closes),) = parse_windows(start, Numbers())
            if opens and closes and (length or opens is not closes):
                duration = parse_duration(length, Numbers()).value if length else None
                return BreakSpec(padded_as_hhmm((opens, closes)), duration)
    return None


def _cuts(words: list[str]) -> Iterator[tuple[str, str]]:
    """Yield each way to split words into a length and a window. The length is first, last or missing."""
    halves = [(" ".join(words[:k]), " ".join(words[k:])) for k in range(1, min(len(words), 12))]
    yield from halves
    yield from ((length, start) for start, length in halves)
    yield "", " ".join(words)


def parse_limit(text: str) -> Limit:
    """Read "fee=30", "kg=40/route", "category:museum>=2/day" or "category:lunch exactly 1 a day"."""
    parts = _LIMIT.fullmatch(tidy(text)) if len(text) <= MAX_LENGTH else None
    if not parts or not parts[1]:
        raise ValueError(
            f"{quoted(text)} is not a limit such as fee=30, kg=40/route or category:museum=2/day. "
            "For at least write >=, and for exactly =="
        )
    resource, amount, scope = parts[1].rstrip("< "), parts[5], "plan"
    bound = _BOUNDS.get((parts[2] or parts[3] or parts[4]).lower().replace("-", " "), "at most")
    if (scoped := _SCOPE.fullmatch(resource)) and scoped[1] and scoped[2].lower() in _SCOPES:  # fee/day=30
        resource, scope = scoped[1], scoped[2].lower()
    elif scoped := _SCOPE.fullmatch(amount.strip()):
        amount, scope = scoped[1], scoped[2].lower()
    if scope not in _SCOPES:
        raise ValueError(f"{quoted(text)} must hold per route or per day, or else over the whole plan")
    per_vehicle = scope in ("vehicle", "van")
    return Limit(resource, parse_single_amount(amount), _SCOPES[scope], per_vehicle=per_vehicle, bound=bound)


def parse_reloads(cell: Cell) -> ReloadSpec:
    """Read yes, no, a number of times, or any of the parts of "2 times, 15 min at Hub"."""
    if is_number(cell):
        return ReloadSpec(times=Numbers().whole(cell))
    if plain(cell) in YES | NO:
        return ReloadSpec(times=0 if plain(cell) in NO else None)
    error = ValueError(f"{quoted(cell)} is not a rule such as yes, '15 min' or '2 times, 15 min at Hub'")
    if len(text := tidy(cell)) > MAX_LENGTH:
        raise error
    # The name of the place ends before a comma that is followed by a count or a length.
    place = re.search(r"(?:\bat |@ ?)(?!most )(.+?)(?=, (?:\d+ ?[a-z]|up to |once|twice)| for \d|$)", text)
    rest, times = plain(text.replace(place[0], " ") if place else text), None
    if count := _TIMES.search(rest):
        times = int(count[1] or 0) + bool(count[2]) + 2 * bool(count[3]) + max(int(count[4] or 1) - 1, 0)
        rest = rest.replace(count[0], " ", 1)
    rest = " ".join(_RELOAD_FILLER.sub(" ", rest).split())
    try:
        return ReloadSpec(place and place[1], parse_duration(rest, Numbers()) if rest else None, times)
    except ValueError:
        raise error from None


def parse_speed(cell: Cell, numbers: Numbers, default_unit: str = "") -> float:
    """Read a speed such as 30, "4.5 km/h", "20 mph" or "1.4 m/s", in km/h."""
    digits = plain(cell).rstrip(string.ascii_lowercase + "/ ")
    unit = re.sub(r"\W|per", "", plain(cell)[len(digits) :]) or default_unit
    if unit not in _SPEED_UNITS or not is_number(digits):
        raise ValueError(f"{quoted(cell)} is not a speed such as 30, 4.5 km/h, 20 mph or 1.4 m/s")
    return numbers.positive(digits) * _SPEED_UNITS[unit]
