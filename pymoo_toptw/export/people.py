"""Who drives each route. A person, or a vehicle, has a route on each of several days."""

from collections import Counter
from collections.abc import Sequence

from ..model import Timetable, Vehicle


def people(routes: Sequence[Timetable | Vehicle]) -> list[str]:
    """Return the person of each route. Those who share a name on one day are numbered, as in "Van 2"."""
    owners = [(route.name if isinstance(route, Vehicle) else route.vehicle, route.day) for route in routes]
    shared = {name for (name, _), count in Counter(owners).items() if count > 1}
    seen, result = Counter[tuple[str | None, int | None]](), []
    for k, (name, day) in enumerate(owners, start=1):
        seen[name, day] += 1
        if name:
            result.append(f"{name} {seen[name, day]}" if name in shared else name)
        else:
            result.append(f"Route {k}" if day is None else f"Vehicle {seen[name, day]}")
    return result
