"""The times, speeds and zones in a table of traffic."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from ...options import Options
from ...tables.headings import key, unit, words
from ...tables.time_units import MINUTES, converted, guess_unit
from ...values.cells import Cell, fold, plain, quoted, shown
from ...values.clock import DAY, NOON, Time, parse_time
from ...values.numbers import Numbers, is_number
from ...values.ranges import parse_windows, resolve_am_pm
from ...values.terms import parse_speed
from ..labels import loose_key

# The zones of a leg's origin and destination, as `loose_key` spells them. ("", "") stands for every leg.
Zones = tuple[str, str]
ALL_ZONES: Zones = ("", "")
# Outside this range, a factor is more likely to be in another unit.
LIKELY_FACTORS = (0.02, 4.0)

_ANY = {"all", "any", "default", "other", "others", "else", "*", "everywhere", "alle", "tous", "todos"}
_ARROW = re.compile(r" ?(?:-*>|→) ?| to ")
_PERCENT = re.compile(r"%|per ?cent|pct|prozent|pourcent|porcent")


def parse_period(cell: Cell, numbers: Numbers) -> tuple[Time, Time | None]:
    """Read a time such as "7:00", or a range such as "7:00-9:30"."""
    try:
        return parse_time(cell, numbers), None
    except ValueError:
        if is_number(cell):
            raise
    try:
        ((start, end),) = parse_windows(cell, numbers)
    except ValueError:
        raise ValueError(f"{quoted(cell)} is not a time such as 7:00, or a range such as 7:00-9:30") from None
    return start or Time(0.0, True, True), end


def unit_of_bare_times(times: Sequence[Time], heading: str, options: Options, *, clock: bool) -> str:
    """Return what the bare numbers of a table count, as a unit of `time_units.converted`."""
    bare = [time for time in times if not time.clock and time.value < math.inf]
    if stated := next((name for name, size in MINUTES.items() if size == unit(heading)), None):
        return stated
    if options.time_unit or not (clock and bare):
        return options.time_unit or "min"
    if all(time.is_hour and len(time.digits) < 4 for time in bare):
        return "h"
    guess = guess_unit(bare, [], [], real_minutes=True, has_speed=False)
    small = max(time.value for time in bare) <= 24
    if guess and guess.taken and guess.unit in ("clock", "day", "s"):
        return guess.unit
    if small or len(bare) < len(times) or all(time.as_hhmm() for time in bare):
        example = max(bare).digits
        raise ValueError(
            f"a time such as {example} can be read in several ways: write times of day as 7:30, or end the "
            "heading in (min) or (h)"
        )
    return "min"


def on_clock(start: Time, end: Time | None, bare_unit: str) -> tuple[float, float | None]:
    """Return a period in minutes since midnight. One that starts in the evening may end on the next day."""
    if end is not None and (start.has_am_pm or end.has_am_pm):
        start, end = resolve_am_pm(start.on_clock(), end.on_clock(), [])
    start = converted(start, bare_unit)
    if start.value > DAY:
        raise ValueError("it starts after 24:00: the table repeats each day, or takes a column day")
    if end is None:
        return start.value, None
    end = converted(end, bare_unit)
    last = DAY if end.value == math.inf else end.value + (end.value % 30 == 29)  # 7:59 includes that minute.
    overnight = last < start.value and (last == 0 or (last <= NOON and start.value >= NOON + 180))
    return start.value, last + DAY * overnight


def holds_percentages(heading: str, cells: Iterable[Cell], numbers: Numbers) -> bool:
    """Whether a column's bare numbers are percentages. A spreadsheet stores 60% as 0.6 under any heading."""
    largest = 0.0
    for cell in filter(is_number, cells):
        with suppress(ValueError):
            largest = max(largest, numbers.signed(cell))
    return bool(_PERCENT.search(plain(heading))) and largest > LIKELY_FACTORS[1]


def parse_factor(
    cell: Cell, heading: str, numbers: Numbers, usual_speed: float | None, *, percentages: bool
) -> float:
    """Read a speed as a factor on that of the travel times: "0.6", "60%", or km/h against `usual_speed`."""
    text, spelled = plain(cell), key(heading)
    heading_unit = next((name for name in ("kmh", "kph", "mph") if spelled.endswith(name)), "")
    bare = text.removesuffix("%").removesuffix("x").removeprefix("x").strip()
    number = cell if isinstance(cell, float) else bare
    if is_number(number) and numbers.signed(number) <= 0:
        raise ValueError(f"a speed must be above 0, and this is {quoted(cell)}")
    if text.startswith("+"):
        raise ValueError(f"{quoted(cell)} may be a change of speed or of time: write the speed, as in 120%")
    if text.endswith("%"):
        factor = numbers.positive(number) / 100
    elif is_number(number) and not heading_unit:
        factor = numbers.positive(number) / (100 if percentages else 1)
    else:
        factor = _against(usual_speed, cell, numbers, heading_unit)
    if not LIKELY_FACTORS[0] <= factor <= LIKELY_FACTORS[1]:
        raise ValueError(
            f"{quoted(cell)} would be {factor:g} times the usual speed: write a factor such as 0.6, or 60%, "
            "or 25 km/h"
        )
    return factor


def _against(usual_speed: float | None, cell: Cell, numbers: Numbers, heading_unit: str) -> float:
    try:
        speed = parse_speed(cell, numbers, heading_unit)
    except ValueError:
        raise ValueError(f"{quoted(cell)} is not a speed such as 0.6, 60% or 25 km/h") from None
    if usual_speed is None:
        raise ValueError(
            f"{quoted(cell)} needs one --speed of all vehicles to compare with: write a factor such as 0.6"
        )
    return speed / usual_speed


def parse_zones(cell: Cell, known: set[str]) -> Zones:
    """Read a zone such as "centre", or a direction such as "outskirts > centre"."""
    name = loose_key(cell)
    if name not in known and len(ends := _ARROW.split(fold(cell))) == 2 and all(ends):
        return loose_key(ends[0]), loose_key(ends[1])
    return ALL_ZONES if name in _ANY and name not in known else (name, name)


def without_speed_words(heading: Cell) -> str:
    """Return what a heading such as "Speed centre (%)" says of the legs or the days."""
    text = re.sub(r"[(\[].*|%", "", shown(heading))
    kept = [word for word in re.split(r"[ _]+", text) if words(word) not in (["speed"], ["factor"])]
    return " ".join(kept).strip(" :,")
