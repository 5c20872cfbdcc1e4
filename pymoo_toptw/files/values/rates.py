"""Distances, and costs as people write them: 0.40 €/km, "15/h after 8h", "30 min late at 2 a minute"."""

import re
from typing import NamedTuple

from .amounts import Amount, currency_in, parse_amount, parse_single_amount
from .cells import Cell, plain, quoted
from .clock import Time
from .durations import MINUTES_PER, parse_duration
from .numbers import Numbers, is_number
from .words import any_of

MAX_LENGTH = 200  # One rate or rule has at most so many characters.
MILE = 1.609344
KM_PER = dict.fromkeys(["km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"], 1.0)
KM_PER |= dict.fromkeys(["mi", "mile", "miles", "mileage"], MILE) | {"100km": 100.0}
KM_PER |= dict.fromkeys(["m", "meter", "meters", "metre", "metres"], 1e-3)
_ROUTE = dict.fromkeys(["route", "day", "shift", "tour", "vehicle", "van", "use", "tag", "jour", "dia"], 1.0)
# For each unit that a cost is per by default: an example, and the sizes of the units that it may be per.
_KINDS = {
    "km": ("0.40/km or $0.65 a mile", {unit: size for unit, size in KM_PER.items() if unit != "m"}),
    "h": ("30/h or 0.50 a minute", MINUTES_PER),
    "min": ("2/min or 60 an hour", MINUTES_PER),
    "route": ("80 or €80 a day", _ROUTE),
}
_CENTS = re.compile(r"(?<=\d) ?(?:ct|cts|cents?|c|¢|p|pence)$")
_PER = r" ?(?:/|\b(?:per|pro|par|por|je|an?|each) ) ?"
_RATE = re.compile(rf"(.*?){_PER}((?:100 ?)?[a-z]+)\.?")
_MONEY = r"(?:[a-z]{0,2}[^\w\s.,:;@=/()+-] ?)?-?[.,]?\d+(?:[.,]\d+)*(?: ?(?:[^\w\s.,:;@=/()]|[a-z]{1,7}))??"
_TIMED_RATE = re.compile(rf"(?<![\w:.]){_MONEY}{_PER}{any_of(MINUTES_PER)}")
_FILLER = re.compile(
    r"\b(?:up to|at most|max|after|beyond|over|from|ab|nach|apres"
    r"|late|overtime|extra|more|then|at|for|costs?)\b"
    r"|[@=()+]|[,:](?!\d)|(?<!\d)[,:]"
)


class Rate(NamedTuple):
    """A cost of `value` for every `size` kilometres or minutes, or for a route.

    A `size` of 0 is one unit of the stops' times, whatever that is.
    """

    value: float
    size: float = 1.0
    currency: str = ""


class TimedRate(NamedTuple):
    """A length of time and a cost per time, as overtime and lateness have. None is unstated."""

    length: Time | None
    rate: Rate | None


def parse_distance(cell: Cell, numbers: Numbers | None = None, heading: str = "") -> Amount:
    """Read a distance such as 60, "60 km" or "40 miles". Its unit is a key of `KM_PER`, or ""."""
    number = plain(cell).rstrip("abcdefghijklmnopqrstuvwxyz. ")
    unit = plain(cell)[len(number) :].strip(". ") or stated_unit(heading, KM_PER)
    if not is_number(number) or (unit and unit not in KM_PER):
        raise ValueError(f"{quoted(cell)} is not a distance such as 60, 60 km or 40 miles")
    return Amount(_amount(cell if is_number(cell) else number, numbers).value, unit)


def parse_rate(cell: Cell, per: str, numbers: Numbers | None = None, heading: str = "") -> Rate:
    """Read a cost such as 30, "€0.40/km" or "45p a mile".

    A bare number is per the unit in the column's heading, or else per `per`: "km", "h", "min" or "route".
    """
    example, sizes = _KINDS[per]
    error = ValueError(f"{quoted(cell)} is not a cost such as {example}")
    if len(text := plain(cell)) > MAX_LENGTH:
        raise error
    stated = _RATE.fullmatch(text)
    unit = stated[2].replace(" ", "") if stated else stated_unit(heading, sizes) or per
    money, in_cents = _CENTS.subn("", stated[1] if stated else text)
    if unit not in sizes or not re.search(r"\d|^free$", money):
        raise error
    amount = _amount(cell if isinstance(cell, float) else money, numbers)
    if amount.unit != currency_in(amount.unit):
        raise error
    in_cents += not amount.unit and bool(re.search(r"\b(?:ct|cents?|pence)\b|¢", plain(heading)))
    return Rate(amount.value / (100 if in_cents else 1), sizes[unit], amount.unit or currency_in(heading))


def parse_overtime(cell: Cell) -> tuple[TimedRate, ...]:
    """Read the steps of overtime, as in "15/h after 8h; 10/h after 10h"."""
    steps = []
    for part in filter(str.strip, re.split(r"[;|]", plain(cell))):
        step = _timed_rate(part, "h")
        if step is None or None in step:
            raise ValueError(
                f"{quoted(part.strip())} is not overtime such as '15/h after 8h': what an hour costs extra, "
                "and from when on"
            )
        steps.append(step)
    return tuple(steps)


def parse_lateness(text: str) -> TimedRate:
    """Read "up to 30 minutes late, at 2 a minute", or either half of it."""
    if is_number(text) or (rule := _timed_rate(plain(text), "min")) is None:
        raise ValueError(f"{quoted(text)} is not a rule such as 'up to 30 min at 2/min', '2/min' or '30 min'")
    return rule


def stated_unit(heading: str, sizes: dict[str, float]) -> str:
    """Return the last unit that a heading names, as "mile" is in "Cost per mile (USD)", or ""."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:MAX_LENGTH])
    spelled = re.findall(r"100km|[a-z]+", plain(spaced).replace("100 km", "100km"))
    return next((word for word in reversed(spelled) if word in sizes), "")


def _timed_rate(text: str, per: str) -> TimedRate | None:
    """Find a rate in a text, and read the rest as a length of time. After "at", the rate needs no unit."""
    if len(text) > MAX_LENGTH:
        return None
    found = _TIMED_RATE.search(text) or re.search(rf"(?:(?<=\bat )|(?<=[@=])|(?<=[@=] )){_MONEY}$", text)
    rate = found and parse_rate(found[0], per)
    if rate and per == "min" and not _RATE.fullmatch(found[0] if found else ""):
        rate = rate._replace(size=0)  # Like a bare length, a bare cost of lateness is in the stops' own unit.
    rest = " ".join(
        _FILLER.sub(" ", f"{text[: found.start()]} {text[found.end() :]}" if found else text).split()
    )
    try:
        length = parse_duration(rest, Numbers()) if rest else None
    except ValueError:
        return None
    return TimedRate(length, rate) if length or rate else None


def _amount(cell: Cell, numbers: Numbers | None) -> Amount:
    return parse_single_amount(plain(cell)) if numbers is None else parse_amount(cell, numbers)
