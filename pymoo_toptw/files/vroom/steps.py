"""The routes that a request's `steps` or a reply lists, by the ids of vehicles and tasks."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...model import Fleet, Plan
from ...model.errors import InputError, Message
from ..messages import about, short_list
from ..sources.json_records import is_json, parse_json
from ..sources.text import MAX_BYTES
from .entries import Entry, Findings
from .parsing import task_steps
from .request import Request, Step


def initial_routes(request: Request, fleet: Fleet, warnings: list[str]) -> list[list[int]] | None:
    """Return the routes to start from, if the request has `steps`. A route that breaks a rule is emptied."""
    if not any(vehicle.steps for vehicle in request.vehicles):
        return None
    routes = _nodes(request, (vehicle.steps for vehicle in request.vehicles))
    try:
        return Plan.from_routes(fleet, routes).routes
    except ValueError as error:
        cause = error
    valid: list[list[int]] = []
    for route in routes[: len(fleet)]:
        valid.append(route if _keeps_the_rules(fleet, [*valid, route]) else [])
    broken = [
        v.place for v, route, kept in zip(request.vehicles, routes, valid, strict=False) if route != kept
    ]
    text = f"The search starts without the steps of {short_list(broken)}. The first fault: {cause}."
    warnings.append(about(broken, text, "doubtful_plan"))
    return valid if any(valid) else None


def routes_by_ids(request: Request, text: str) -> list[list[int]] | None:
    """Read the routes of a reply, or the `steps` of a request. Return None if the text is neither."""
    if not is_json(text) or {"fleet", "days"} & {*request.own_rules}:  # Those options make other routes.
        return None
    data = parse_json(text, MAX_BYTES)
    for key, owner in (("routes", "vehicle"), ("vehicles", "id")):
        routes = data.get(key) if isinstance(data, Mapping) else None
        is_empty_reply = routes == [] and "code" in data
        if is_empty_reply or (isinstance(routes, list) and any(map(_has_typed_steps, routes))):
            return _by_vehicle(request, Entry(data, "reply", "", Findings()).children(key, "route"), owner)
    return None


def _has_typed_steps(route: Any) -> bool:
    steps = route.get("steps") if isinstance(route, Mapping) else None
    return isinstance(steps, list) and any(isinstance(step, Mapping) and "type" in step for step in steps)


def _by_vehicle(request: Request, routes: Iterable[Entry], owner: str) -> list[list[int]]:
    steps: dict[str, list[Step] | None] = {str(vehicle.id): None for vehicle in request.vehicles}
    for route in routes:
        if (vehicle := str(route.id(owner))) not in steps:
            raise route.error(owner, f"the request has no vehicle {vehicle}")
        if steps[vehicle] is not None:
            raise route.error(owner, f"vehicle {vehicle} has two routes")
        steps[vehicle] = list(task_steps(route))
    return _nodes(request, (listed or () for listed in steps.values()))


def _nodes(request: Request, routes: Iterable[Iterable[Step]]) -> list[list[int]]:
    known = {(task.type, str(task.id)): node for node, task in request.task_nodes()}

    def node(step: Step) -> int:
        if (step.type, str(step.id)) not in known:
            cause = f"the request has no {step.type} with the id {step.id}"
            raise InputError(Message(step.place).saying(cause, "invalid_row"))
        return known[step.type, str(step.id)]

    return [list(map(node, route)) for route in routes]


def _keeps_the_rules(fleet: Fleet, routes: list[list[int]]) -> bool:
    try:
        Plan.from_routes(fleet, routes)
    except ValueError:
        return False
    return True
