"""Who may serve a stop: the skills that it needs, and its ties to vehicles and to days."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks
from ..checks import Mask
from .base import BrokenRule, Route, Rule, Screening, computed_once

if TYPE_CHECKING:
    from ..fleet import Fleet
    from ..vehicle import Terms, Vehicle

checked_skills = partial(checks.members, check=checks.text)
checked_day = partial(checks.whole, least=1)


def checked_requirements(skills: Any, only_vehicles: Any, only_days: Any, n: int) -> dict[str, Any]:
    """Check these three arguments of an `Instance` with n nodes, and return a set per node for each."""
    return {
        "skills": checks.sets_per_node("skills", skills, n, checks.text),
        "only_vehicles": checks.sets_per_node("only_vehicles", only_vehicles, n, checks.text),
        "only_days": checks.sets_per_node("only_days", only_days, n, checked_day),
    }


class Skills(Rule):
    """A vehicle serves a stop only if it has all the skills needed, and a name and a day that are allowed."""

    name = "skills"
    checks_visits = True

    def applies(self, fleet: Fleet) -> bool:
        return not allowed_stops(fleet)[:, fleet.is_customer].all()

    def resolve(self, fleet: Fleet, vehicle: Vehicle, label: str) -> dict[str, Any]:
        """Keep only what some stop asks for, so that vehicles that differ in nothing else are of one kind."""
        skills, names, days = _asked_for(fleet)
        own, day = vehicle.skills, vehicle.day or 1
        return {
            "skills": None if own is None or skills.issubset(own) else skills.intersection(own),
            "name": vehicle.name if vehicle.name in names else None,
            "day": day if day in days else None,
        }

    def check_route(self, route: Route) -> None:
        instance, terms = route.instance, route.terms
        for k, node in enumerate(route.stops):
            names, days, skills = (
                instance.only_vehicles[node],
                instance.only_days[node],
                instance.skills[node],
            )
            if k in route.calls:
                continue
            if names and not _has_name(terms, names):
                cause = f"is tied to {_either(names)}"
            elif days and not _has_day(terms, days):
                cause = f"is tied to day {_either(days)}"
            elif skills and not _has_skills(terms, skills):
                cause = f"needs the {_listed(skills - terms.skills)}"
            else:
                continue
            raise BrokenRule(f"{route.name} may not serve {instance.label(node)}, which {cause}", position=k)

    def screen(self, fleet: Fleet) -> Screening:
        return Screening.exact(allowed_stops(fleet))

    def reason(self, fleet: Fleet, node: int, kinds: list[int]) -> str:
        tie, skills = _tie(fleet, node), fleet.instance.skills[node]
        if not (matching := np.flatnonzero(_matches_ties(fleet)[:, node])).size:
            return f"tied to {tie}, which has no route"
        lacking = skills.difference(*(fleet.kinds[kind].skills or () for kind in matching))
        return f"needs {_listed(lacking or skills)}" + (f", but is tied to {tie}" if tie else "")


@computed_once
def allowed_stops(fleet: Fleet) -> Mask:
    """Return, per kind of vehicle and node, whether the node's ties and skills allow that vehicle."""
    return _matches_ties(fleet) & _tabulate(fleet, fleet.instance.skills, _has_skills)


def for_whom(fleet: Fleet, node: int) -> str:
    """Return words such as " for day 2" to follow a reason, if only some vehicles may serve the stop."""
    allowed = np.count_nonzero(allowed_stops(fleet)[:, node])
    if allowed in (0, len(fleet.kinds)):
        return ""
    if allowed == np.count_nonzero(_matches_ties(fleet)[:, node]):
        return f" for {_tie(fleet, node)}"
    return f" for those with {_listed(fleet.instance.skills[node])}"


def _has_name(terms: Terms, names: frozenset[str]) -> bool:
    return not names or terms.name in names


def _has_day(terms: Terms, days: frozenset[int]) -> bool:
    return not days or terms.day in days


def _has_skills(terms: Terms, skills: frozenset[str]) -> bool:
    return terms.skills is None or skills <= terms.skills


@computed_once
def _asked_for(fleet: Fleet) -> list[frozenset[Any]]:
    """Return all the skills, all the names of vehicles and all the days that some node asks for."""
    instance = fleet.instance
    per_node: list[Sequence[frozenset[Any]]] = [instance.skills, instance.only_vehicles, instance.only_days]
    return [frozenset().union(*set(sets)) for sets in per_node]


@computed_once
def _matches_ties(fleet: Fleet) -> Mask:
    instance = fleet.instance
    return _tabulate(fleet, instance.only_vehicles, _has_name) & _tabulate(
        fleet, instance.only_days, _has_day
    )


def _tabulate(fleet: Fleet, entries: Sequence[Hashable], holds: Callable[[Terms, Any], bool]) -> Mask:
    """Evaluate `holds` for each kind of vehicle and each node's entry, but only once for equal entries."""
    codes = {entry: code for code, entry in enumerate(dict.fromkeys(entries))}
    table = np.array([[holds(terms, entry) for entry in codes] for terms in fleet.kinds], dtype=bool)
    return table.take([codes[entry] for entry in entries], axis=1)


def _tie(fleet: Fleet, node: int) -> str:
    """Describe a stop's ties, as in "Anna or Bo on day 3". The text is empty if it has none."""
    who, when = _either(fleet.instance.only_vehicles[node]), _either(fleet.instance.only_days[node])
    return " on ".join(filter(None, [who, when and f"day {when}"]))


def _either(choices: frozenset[Any]) -> str:
    return " or ".join(map(str, sorted(choices)))


def _listed(skills: frozenset[str]) -> str:
    return f"skill{'s' * (len(skills) > 1)} {' and '.join(sorted(skills))}"
