"""A saved plan in the terms of today's tables: its stops by name, and its routes by vehicle and day."""

from collections import Counter, defaultdict
from dataclasses import replace

from ..export.labels import TimeFormat
from ..files import Source
from ..files.contents import Progress
from ..files.messages import short_list
from ..files.plans.stop_names import StopNames, unescaped
from ..files.plans.timed_rows import SavedPlan
from ..files.values.cells import fold, quoted
from ..model import Fleet, Timetable
from ..model.errors import InputError, Message
from ..model.extension import extended
from ..model.rules.base import CLOSE
from ..model.vehicle import route_labels
from .completion import completed, unrounded, with_former_amounts

FEW_STOPS = 3  # Fewer stops than this may all have been replaced by others.
SOME_STOPS = (
    0.25  # The table or the plan, whichever is smaller, must have this share of its stops in the other.
)


class OldPlan:
    """The plan to start from. Errors say why it does not belong to today's tables.

    Attributes:
        fleet: Today's fleet.
        instance: Today's instance, followed by the former stops: the plan's nodes that the table lacks.
        progress: What the table says of the visit at each node.
        timetables: The old timetable of each of today's routes, or None. Those of the vehicles that are gone
            follow them.
        gone_labels: What the old plan called each of those.
        saved: The plan as it was read.
        last_time: When its last route ends.
    """

    def __init__(self, source: Source, fleet: Fleet, saved: SavedPlan) -> None:
        if saved.date and source.date and saved.date != source.date:
            raise _foreign(f"it begins on {saved.date}, and they on {source.date}. See --date")
        if saved.resolution and saved.clock is False and source.clock:
            raise _foreign("its times are plain numbers, and theirs are clock times")
        self.fleet, self.saved, self._resolution = fleet, saved, 0.0
        self.times = TimeFormat(source.clock or bool(saved.clock), source.date or saved.date)
        self.warnings: list[str] = []
        numbers = _match_routes(fleet, saved)
        nodes, former = _match_stops(source, fleet, saved)
        instance = extended(fleet.instance, former, [0] * len(former)) if former else fleet.instance
        self.progress = [*source.progress, *[Progress()] * (len(instance) - len(source.progress))]
        self.timetables: list[Timetable | None] = []
        for k, number in enumerate(numbers):
            timetable = None if number is None else self._renumbered(k, saved, number, nodes)
            terms = fleet.terms[k] if k < len(fleet) else None
            if timetable and timetable.drives and saved.resolution:
                exact = terms and unrounded(timetable, instance, terms, saved.resolution)
                timetable, self._resolution = (
                    exact or timetable,
                    self._resolution if exact else saved.resolution,
                )
            self.timetables.append(timetable and completed(timetable, instance, terms))
        self.instance = with_former_amounts(instance, len(fleet.instance), self.timetables)
        labels = _labels(saved)
        self.gone_labels = [labels[number] for number in numbers[len(fleet) :] if number is not None]
        self.has_days = self.times.clock and any(self.times.day(terms.opens) for terms in fleet.terms)
        self.last_time = max((timetable.finish for timetable in saved.timetables.values()), default=0.0)
        self._check_places()

    def is_former(self, node: int) -> bool:
        return node >= len(self.fleet.instance)

    def tolerance(self, time: float) -> float:
        """Return by how much another time may differ from one of the old plan, and still be the same."""
        return self._resolution + 10 * CLOSE * max(1.0, time)

    def shown(self, time: float) -> str:
        """Format a time for a message."""
        return self.times.with_day(time) if self.has_days else self.times.short(time)

    def is_same(self, time: float, old: float) -> bool:
        """Tell whether a time is an old one. It may lie at the very end of the tolerance."""
        return abs(time - old) <= 2 * self.tolerance(old) - self._resolution

    def _renumbered(self, k: int, saved: SavedPlan, number: int, nodes: dict[int | None, int]) -> Timetable:
        """Return a timetable in today's nodes. A depot with no name, or with that of today's, is today's."""
        timetable, terms = saved.timetables[number], self.fleet.terms[k if k < len(self.fleet) else 0]
        names = self.fleet.instance.names

        def depot(node: int, own: int | None) -> int:
            if own is not None and saved.names[node] in ("", names[own]):
                return own
            return nodes.get(node, int(terms.start))

        reload = terms.reload and terms.reload.at
        visits = (
            replace(
                v, node=depot(v.node, reload) if v.reload else nodes[v.node], partner=nodes.get(v.partner)
            )
            for v in timetable.visits
        )
        end = None if timetable.end is None else depot(timetable.end, terms.end)
        return replace(timetable, start=depot(timetable.start, terms.start), end=end, visits=tuple(visits))

    def _check_places(self) -> None:
        """Compare the plan's legs with today's, since stops of the same names may be other places."""
        instance, legs, differ = self.fleet.instance, 0, 0
        for timetable, terms in zip(self.timetables, self.fleet.terms, strict=False):
            if timetable and instance.traffic is None:
                travel, origin = instance.travel_for(terms.profile), timetable.start
                for visit in timetable.visits:
                    if not (self.is_former(origin) or self.is_former(visit.node)):
                        leg = travel.item(origin, visit.node) / terms.speed_factor
                        legs += 1
                        differ += abs(leg - visit.travel) > 2 * self.tolerance(visit.arrive)
                    origin = visit.node
        if differ >= FEW_STOPS and 2 * differ > legs:
            cause = f"{differ} of its {legs} legs take another time today"
            if instance.names == tuple(map(str, range(len(instance)))):
                raise _foreign(f"{cause}, and the stops have no names to tell whether their rows have moved")
            text = f"The plan may be for other places or options: {cause}."
            self.warnings.append(Message(text, "doubtful_plan"))


def _foreign(cause: str) -> InputError:
    return InputError(Message(f"it does not belong to these tables: {cause}", "invalid_plan"))


def _labels(saved: SavedPlan) -> dict[int, str]:
    """Label the routes. One that the file leaves out still counts in the numbers of the others."""
    owners = {number: (timetable.vehicle, timetable.day) for number, timetable in saved.timetables.items()}
    listed = [owners.get(number, (f"\0{number}", None)) for number in range(max(owners, default=-1) + 1)]
    return dict(enumerate(route_labels(listed)))


def _match_routes(fleet: Fleet, saved: SavedPlan) -> list[int | None]:
    """Return the old route of each of today's, and then the old routes that drive and have none today.

    Routes match by their vehicle's name and their day, as far as both sides have these, and then in order.
    """
    old, vehicles = saved.timetables, fleet.vehicles
    old_names = [timetable.vehicle for timetable in old.values() if timetable.vehicle]
    names = {_spelled(vehicle.name) for vehicle in vehicles if vehicle.name}
    if old_names and not names:
        listed = short_list(list(dict.fromkeys(old_names)))
        raise _foreign(f"its vehicles are {listed}, and today's have no names. Is the fleet missing?")
    by_day = any(timetable.day for timetable in old.values())

    def owner(name: str | None, day: int | None) -> tuple[str, int]:
        spelled = _spelled(name or "") if old_names else ""
        if spelled not in names and (stem := _spelled((name or "").rstrip("0123456789"))) in names:
            spelled = stem if numbered_titles else spelled
        return spelled, (day or 1) if by_day else 1

    # The titles of GPX and calendars number the namesakes of a fleet, as in "Van 2".
    numbered_titles = saved.resolution > 0 and len({(v.name, v.day) for v in vehicles}) < len(vehicles)
    free: dict[tuple[str, int], list[int]] = defaultdict(list)
    for k, vehicle in enumerate(vehicles):
        free[owner(vehicle.name, vehicle.day)].append(k)
    lists_all = list(old) == list(range(len(old)))
    numbers: list[int | None] = [None] * len(vehicles)
    for number, timetable in old.items():
        if routes := free[owner(timetable.vehicle, timetable.day)]:
            k = number if number in routes and not lists_all else routes[0]
            routes.remove(k)
            numbers[k] = number
        elif timetable.drives:
            numbers.append(number)
    return numbers


def _spelled(name: str) -> str:
    return fold(unescaped(name))


def _match_stops(source: Source, fleet: Fleet, saved: SavedPlan) -> tuple[dict[int | None, int], list[str]]:
    """Return today's node for each node of the plan's routes, and the names of the former stops."""
    instance, timetables = fleet.instance, saved.timetables.values()
    stops = [visit.node for timetable in timetables for visit in timetable.visits if not visit.reload]
    _refuse_namesakes([instance.names[node] for node in fleet.customers], "today's table")
    _refuse_namesakes([saved.names[node] for node in stops], "the plan")
    depots = {node for t in timetables for node in (t.start, t.end, *(v.node for v in t.visits if v.reload))}
    depots -= {None}
    index, exact = StopNames(instance.names, source.ids), set(saved.names)
    nodes: dict[int | None, int] = {}
    former: list[str] = []
    taken: set[int] = set()
    for node in [*stops, *sorted(node for node in depots if node is not None and saved.names[node])]:
        name, is_stop = saved.names[node], node not in depots
        # A name in another spelling matches only a stop that the plan does not name exactly.
        found = {k for k in index.named(name) if instance.names[k] == name or instance.names[k] not in exact}
        found = {k for k in found - taken if fleet.is_customer[k]} if is_stop else found
        if found and (len(found) == 1 or not is_stop):
            nodes[node] = min(found, key=lambda k: (fleet.is_customer[k], k))
            taken.add(nodes[node])
        else:
            nodes[node] = len(instance) + len(former)
            former.append(name)
    _check_overlap(fleet, saved, [nodes[node] < len(instance) for node in stops], len(former))
    return nodes, former


def _refuse_namesakes(names: list[str], where: str) -> None:
    if twice := [quoted(name) for name, count in Counter(names).items() if count > 1]:
        text = f"stops are matched by name, but these names are not unique in {where}: {short_list(twice)}"
        raise InputError(Message(text, "invalid_plan"))


def _check_overlap(fleet: Fleet, saved: SavedPlan, in_table: list[bool], former: int) -> None:
    """Refuse a plan that has hardly a stop in common with the table."""
    known, found = set(saved.names), sum(in_table)
    shared = max(found, sum(fleet.instance.names[node] in known for node in fleet.customers))
    lacks_depot = former > len(in_table) - found
    is_telling = len(in_table) >= FEW_STOPS or lacks_depot
    if is_telling and shared < SOME_STOPS * min(len(in_table), len(fleet.customers)):
        raise _foreign(f"they have {found or 'none'} of the {len(in_table)} stops that it visits")
