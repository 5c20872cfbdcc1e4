"""A vehicle's terms: as the user gives them, and with their defaults filled in.

Each term is declared once, as a field of `Vehicle` with its check. `Terms` gets its fields from there.
"""

import math
import sys
from collections import Counter, namedtuple
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from . import checks
from .rules import lenient
from .rules.breaks import Break, checked_breaks
from .rules.costs import Costs, checked_costs
from .rules.goods import Amount, checked_amount, parts_of
from .rules.handling import Handling, checked_handling
from .rules.limits import checked_amounts
from .rules.reloads import Reload, checked_reload
from .rules.skills import checked_day, checked_skills
from .rules.under_way import UnderWay, checked_under_way


def _term(default: Any, check: Callable[[str, Any], Any]) -> Any:
    """Declare a field of `Vehicle`. `check(name, value)` returns the value to store, or raises ValueError."""
    return field(default=default, metadata={"check": check, "if_none": None})


def _optional(check: Callable[[str, Any], Any], default: Any = None) -> Any:
    """Declare a field that may be None."""
    return _term(default, _or_none(check))


def _limit(check: Callable[[str, Any], Any] = checks.number) -> Any:
    """Declare an amount that is not negative. None means no limit, and becomes infinity in `Terms`."""
    return field(default=None, metadata={"check": _or_none(check), "if_none": math.inf})


def _or_none(check: Callable[[str, Any], Any]) -> Callable[[str, Any], Any]:
    return lambda name, value: None if value is None else check(name, value)


@dataclass(frozen=True, repr=False)
class Vehicle:
    """A vehicle on one day, which drives one route.

    Attributes:
        start: The node that the route leaves from.
        end: The node that it returns to. None is an open route, which ends with its last service.
        shift: The earliest start and the latest end. By default the route runs from the first opening
            of `start` to the last closing of `end` (of `start`, on an open route).
        capacity: The most that may be aboard at any time, or a list with that of each dimension of the
            loads. None is no limit.
        breaks: Rests that must all be taken, in any order that their windows allow.
        max_duration: The longest time from leaving to being back, rests and waits included. The vehicle
            leaves when it likes within its shift.
        skills: The skills that it has. With None it may serve any stop, and with an empty collection only
            the stops that need no skill.
        speed_factor: Its travel times are those of the instance divided by this.
        limits: Per resource, the most that this route may use.
        name: What outputs call it, and what a stop is tied to. One vehicle has the same name on every day.
        day: The day of the plan, from 1. It labels and groups routes, and does not move `shift`.
        must_drive: Whether it drives from `start` to `end` even without stops, as on a change of hotel.
        max_travel: The most time on the road, at this vehicle's speed, without service, waits and breaks.
        profile: The name of the instance's profile by which it travels. None is the instance's own matrices.
        max_distance: The most distance that the route may cover.
        costs: What the route costs if it drives.
        reload: Where and how often the route may take on more goods.
        under_way: What it has done and has aboard, if it has left already. Only planning again sets this.
        handling: What its visits take beyond the stops' service, such as set-up times.
    """

    start: int = _term(0, checks.whole)
    end: int | None = _optional(checks.whole, default=0)
    shift: tuple[float, float] | None = _optional(checks.window)
    capacity: Amount | None = _limit(checked_amount)  # noqa: RUF009
    breaks: Sequence[Break] = _term((), checked_breaks)
    max_duration: float | None = _limit()
    skills: Collection[str] | None = _optional(checked_skills)
    speed_factor: float = _term(1.0, checks.speed)
    limits: Mapping[str, float] = _term(checks.Frozen(), checked_amounts)
    name: str | None = _optional(checks.text)
    day: int | None = _optional(checked_day)
    must_drive: bool = _term(False, checks.flag)
    max_travel: float | None = _limit()
    profile: str | None = _optional(checks.text)
    max_distance: float | None = _limit()
    costs: Costs = _term(Costs(), checked_costs)  # noqa: RUF009
    reload: Reload | None = _optional(checked_reload)  # noqa: RUF009
    under_way: UnderWay | None = _optional(checked_under_way)  # noqa: RUF009
    handling: Handling = _term(Handling(), checked_handling)  # noqa: RUF009

    def __post_init__(self) -> None:
        for term in fields(Vehicle):
            object.__setattr__(self, term.name, term.metadata["check"](term.name, getattr(self, term.name)))

    def __repr__(self) -> str:
        stated = (term.name for term in fields(self) if getattr(self, term.name) != term.default)
        return f"Vehicle({', '.join(f'{name}={getattr(self, name)!r}' for name in stated)})"


def stated_terms(vehicle: Vehicle) -> dict[str, Any]:
    """Return a vehicle's fields as `Terms` has them, before the rules resolve what depends on the problem."""
    terms: dict[str, Any] = {}
    for term in fields(Vehicle):
        value = getattr(vehicle, term.name)
        if term.name == "shift":
            terms["opens"], terms["closes"] = value or (0.0, math.inf)
        else:
            terms[term.name] = term.metadata["if_none"] if value is None else value
    terms["must_drive"] &= vehicle.end not in (None, vehicle.start)
    return terms


def _tuple_of_terms() -> Any:
    defaults = stated_terms(Vehicle())
    return namedtuple("Terms", defaults, defaults=defaults.values())


class Terms(_tuple_of_terms()):  # type: ignore[misc]
    """A vehicle with all defaults filled in, as a named tuple. Vehicles with equal terms are of one kind.

    It has the fields of `Vehicle`, with these differences:

    - `opens` and `closes` replace `shift`.
    - A missing limit is infinite, `limits` has only the finite ones, and `breaks` is sorted.
    - `skills` has only those that some stop needs, and is None if the vehicle has all of them.
    - `name` and `day` are None unless a rule depends on them.
    - `must_drive` is False if the route is open or ends where it starts.
    """

    __slots__ = ()

    @property
    def last_arrival(self) -> float:
        """The end of the shift, with the tolerance. It is finite, so that an unusable arc is always late."""
        return min(lenient(self.closes), sys.float_info.max)

    @property
    def capacities(self) -> tuple[float, ...]:
        """The capacity in each dimension of the instance's loads."""
        return parts_of(self.capacity)

    @property
    def has_capacity(self) -> bool:
        """Whether the load has a limit in any dimension."""
        return min(self.capacities) < math.inf

    @property
    def reloads(self) -> float:
        """The most calls to reload that the route may make: 0 without `reload`, and infinite for no limit."""
        return 0 if self.reload is None else math.inf if self.reload.times is None else self.reload.times

    @property
    def timed(self) -> bool:
        """Whether the vehicle has breaks or a maximum duration, which its earliest times do not decide."""
        return bool(self.breaks) or self.max_duration < math.inf


def route_labels(routes: Sequence[tuple[str | None, int | None]], *, capital: bool = True) -> list[str]:
    """Return a label per (name, day). Routes that share both are numbered, and names keep their case."""
    total, seen = Counter(routes), Counter[tuple[str | None, int | None]]()
    labels = []
    for k, (name, day) in enumerate(routes, start=1):
        seen[name, day] += 1
        who = f"{name or 'vehicle'} {seen[name, day]}" if total[name, day] > 1 else name
        if day is None:
            label = who if who and name else f"route {k}"
        else:
            label = f"{who}, day {day}" if who else f"day {day}"
        labels.append(label.capitalize() if capital and not name else label)
    return labels


def people_of(routes: Sequence[tuple[str | None, int | None]]) -> list[str]:
    """Return the person of each (name, day). Namesakes on one day are numbered, as in "Van 2"."""
    shared = {name for (name, _), count in Counter(routes).items() if count > 1}
    seen, people = Counter[tuple[str | None, int | None]](), []
    for k, (name, day) in enumerate(routes, start=1):
        seen[name, day] += 1
        if name:
            people.append(f"{name} {seen[name, day]}" if name in shared else name)
        else:
            people.append(f"Route {k}" if day is None else f"Vehicle {seen[name, day]}")
    return people
