"""State slots and the cost of changes in the remainder's own terms: as windows, ties and costs per visit."""

from collections.abc import Mapping
from dataclasses import replace

from ..model import Fleet
from ..model.extension import derived
from .commitments import Slot
from .judge import Judge
from .repair import Routes


def kept_slots(judge: Judge, routes: Routes) -> dict[int, Slot]:
    """Return the fixed or promised slot of each visit that keeps one."""
    timed = (judge.timed(k, route) for k, route in enumerate(routes))
    return {node: slot for each in timed if each for node, slot in each.slots.items()}


def narrowed(judge: Judge, slots: Mapping[int, Slot], change_cost: float) -> Fleet:
    """Return the remainder's fleet under some slots, with a cost for each visit away from its old route."""
    fleet, commitments = judge.fleet, judge.commitments
    instance = fleet.instance
    windows, days, names = list(instance.windows), list(instance.only_days), list(instance.only_vehicles)
    for node, slot in slots.items():
        windows[node], day = slot.within(windows[node]), slot.day
        if slot == commitments.fixed.get(node):
            vehicle = fleet.vehicles[commitments.home[node]]
            is_allowed = fleet.allowed[fleet.kind[commitments.home[node]], node]
            names[node], day = frozenset({vehicle.name or ""}), vehicle.day
            windows[node] = windows[node] if is_allowed else ()
        if day is not None:
            windows[node] = windows[node] if day in (days[node] or {day}) else ()
            days[node] = frozenset({day})
    vehicles = []
    for k, vehicle in enumerate(fleet.vehicles):
        per_visit = dict(vehicle.costs.per_visit)
        for node in (node for node, home in commitments.home.items() if home != k and change_cost):
            per_visit[node] = per_visit.get(node, 0.0) + change_cost
        vehicles.append(replace(vehicle, costs=replace(vehicle.costs, per_visit=per_visit)))
    instance = derived(instance, windows=windows, only_days=days, only_vehicles=names)
    return judge.remainder.with_instance(instance, vehicles)
