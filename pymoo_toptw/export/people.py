"""Who drives each route. A person, or a vehicle, has a route on each of several days."""

from collections.abc import Sequence

from ..model import Timetable, Vehicle
from ..model.vehicle import people_of


def people(routes: Sequence[Timetable | Vehicle]) -> list[str]:
    """Return the person of each route."""
    owners = [(route.name if isinstance(route, Vehicle) else route.vehicle, route.day) for route in routes]
    return people_of(owners)
