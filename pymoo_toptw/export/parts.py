"""Split a plan into a file per person, per day, or both."""

import datetime
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count
from pathlib import Path

from ..model import Timetable, Vehicle
from ..model.rules.costs import rounded
from .people import people
from .plan_view import PlanView

_FIELD = re.compile(r"\{(vehicle|person|day)\}")
MOST_LETTERS = 40  # Of a person's name in the name of a file.


def part_paths(
    path: Path, routes: Sequence[Timetable | Vehicle], date: datetime.date | None
) -> dict[Path, list[int] | None]:
    """Fill in {vehicle} and {day} in a file's name, and return each file with the indices of its routes.

    A name without them stands for the whole plan, and has None. {person} is the same as {vehicle}.
    """
    if not _FIELD.search(path.name):
        return {path: None}
    drivers = people(routes)
    stems, names = _file_stems(drivers), []
    for person, route in zip(drivers, routes, strict=True):
        day = route.day or 1
        text = f"day-{day}" if date is None else str(date + datetime.timedelta(days=day - 1))
        names.append(_filled(path.name, stems[person], text))
    return {
        path.with_name(name): [k for k, own in enumerate(names) if own == name]
        for name in dict.fromkeys(names)
    }


def _filled(pattern: str, person: str, day: str) -> str:
    return _FIELD.sub(lambda field: day if field[1] == "day" else person, pattern)


def _file_stems(drivers: list[str]) -> dict[str, str]:
    """Spell each name with letters, digits and hyphens. No two are alike, even where case does not count."""
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for person in dict.fromkeys(drivers):
        kept = "".join(
            c if unicodedata.category(c)[0] in "LMN" else " " for c in unicodedata.normalize("NFC", person)
        )
        base = "-".join(kept.split())[:MOST_LETTERS] or "vehicle"
        candidates = chain([base], (f"{base}-{number}" for number in count(2)))
        stems[person] = next(stem for stem in candidates if stem.casefold() not in taken)
        taken.add(stems[person].casefold())
    return stems


def part_view(view: PlanView, routes: list[int]) -> PlanView:
    """Return the view of some routes alone. It holds no name or kept cell of any other stop.

    The other routes stay in the plan without their stops, so that numbers and colours are those of the whole.
    """
    plan, own = view.plan, [view.plan.timetables[k] for k in routes]
    nodes = {node for t in own for node in (t.start, t.end, *(visit.node for visit in t.visits))}

    def only_own(texts: Sequence[str]) -> list[str]:
        return [text if node in nodes else "" for node, text in enumerate(texts)]

    timetables = [t if k in routes else _idle(t) for k, t in enumerate(plan.timetables)]
    kinds = [kind for kind in plan.costs if any(kind in timetable.costs for timetable in own)]
    part = replace(
        plan,
        prize=view.instance.total_prize(node for k in routes for node in view.stops(k)),
        routes=[[visit.node for visit in timetable.visits] for timetable in timetables],
        unvisited=[],
        travel=math.fsum(timetable.travel for timetable in own),
        missed_required=[],
        reasons={},
        warnings=[],
        timetables=timetables,
        names=only_own(plan.names),
        usage=[usage for usage in plan.usage if usage.route is not None and usage.route - 1 in routes],
        distance=math.fsum(timetable.distance for timetable in own),
        cost=rounded(math.fsum(timetable.cost for timetable in own)),
        costs={kind: rounded(math.fsum(t.costs.get(kind, 0) for t in own)) for kind in kinds},
        shortfalls=[entry for entry in plan.shortfalls if entry.route and entry.route - 1 in routes],
        changes=[change for change in plan.changes if change.node in nodes],
        broken_promises=[promise for promise in plan.broken_promises if promise.node in nodes],
    )
    columns = {heading: tuple(only_own(cells)) for heading, cells in view.source.columns.items()}
    ids = tuple(each if node in nodes else None for node, each in enumerate(view.source.stop_ids))
    source = replace(view.source, notes=(), warnings=(), columns=columns, stop_ids=ids)
    return replace(view, source=source, plan=part, part=tuple(routes))


def _idle(t: Timetable) -> Timetable:
    return Timetable(t.start, t.end, t.depart, (), t.depart, 0.0, 0.0, vehicle=t.vehicle, day=t.day)
