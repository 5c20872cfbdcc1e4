"""A plan as flat rows, which the terminal, CSV and GeoJSON all show."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

from ..model import Instance, Plan, Timetable


@dataclass(frozen=True)
class Row:
    """One place of a plan. `kind` is "start", "visit", "end" or "unvisited"; routes count from 1."""

    route: int | None
    kind: str
    node: int
    arrive: float | None = None
    wait: float | None = None
    start: float | None = None
    leave: float | None = None
    prize: float | None = None
    reason: str | None = None


def route_rows(number: int, timetable: Timetable) -> Iterator[Row]:
    """The places of one route in order; none for a vehicle that stays where it is."""
    if not timetable.visits:
        return
    yield Row(number, "start", timetable.start, leave=timetable.depart)
    for visit in timetable.visits:
        yield Row(number, "visit", **asdict(visit))
    if timetable.end is not None:
        yield Row(number, "end", timetable.end, arrive=timetable.finish)


def plan_rows(instance: Instance, plan: Plan) -> Iterator[Row]:
    """Every route, then the stops left out."""
    for number, timetable in enumerate(plan.timetables, start=1):
        yield from route_rows(number, timetable)
    for node in plan.unvisited:
        yield Row(None, "unvisited", node, prize=float(instance.prize[node]), reason=plan.reasons[node])


def check_pair(instance: Instance, plan: Plan) -> None:
    """Refuse arguments that are no instance with one of its plans."""
    if not isinstance(instance, Instance):
        raise ValueError(f"instance must be an Instance, not {type(instance).__name__}")
    if not isinstance(plan, Plan):
        raise ValueError(f"plan must be a Plan, such as problem.decode(res.X), not {type(plan).__name__}")
    if tuple(plan.names) != instance.names:
        raise ValueError("the plan was made for another instance: their stops differ")
