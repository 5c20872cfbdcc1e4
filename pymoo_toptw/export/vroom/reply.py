"""The whole reply: for a plan, or for an error."""

from typing import Any

from ...files import Source
from ...files.messages import option_error, short_list
from ...model import Plan
from ...model.errors import InputError, Message
from ..plan_view import PlanView, Streets
from .geometry import route_geometry
from .routes import RouteWriter, task_keys

OK, INTERNAL_ERROR, INPUT_ERROR, ROUTING_ERROR = range(4)
_TOTALS = ("setup", "service", "duration", "waiting_time", "priority")
NO_GEOMETRY = Message(
    "The request asks for geometry, which is left out: it needs coordinates, and a server from --osrm.",
    "no_streets",
    column="options.g",
)


def check_reply(source: Source) -> list[str]:
    """Refuse a source that has no reply in VROOM's layout. Return the warnings that only a reply needs."""
    request = source.request
    if request is None:
        cause = "the input is no request to VROOM, with 'vehicles' and with 'jobs' or 'shipments'"
    elif rules := [*request.own_rules, *["vehicles"] * (not source.vehicle_ids)]:
        cause = f"a reply has no place for these options, so state them in the request: {short_list(rules)}"
    elif request.faults:
        raise InputError(request.faults[0])
    else:
        has_all = not request.wants_geometry or all(
            _has_server(source, v.profile) for v in source.instance.vehicles
        )
        return [*request.reply_warnings, *[NO_GEOMETRY] * (not has_all)]
    raise option_error("reply", f"reply: {cause}")


def _has_server(source: Source, profile: str | None) -> bool:
    return bool(source.roads and source.roads.server_for(profile))


def vroom_reply(
    source: Source, plan: Plan, *, loading: float = 0, solving: float = 0, streets: Streets | None = None
) -> dict[str, Any]:
    """Return the reply for a plan. `loading` and `solving` are the seconds that it took to get there."""
    check_reply(source)
    request, instance = source.request, source.instance
    assert request is not None
    writer = RouteWriter(request, instance)
    routes = []
    for k, (entry, vehicle) in enumerate(zip(request.vehicles, instance.vehicles, strict=True)):
        if plan.timetables[k].visits:
            routes.append(writer.route(entry, vehicle, plan.timetables[k]))
            if request.wants_geometry and streets and _has_server(source, vehicle.profile):
                routes[-1]["geometry"] = route_geometry(PlanView(source, plan, streets), k, entry)
    served = [request.task_at(node) for route in plan.routes for node in route]
    totals = (*_TOTALS, *["distance"] * writer.has_distances)
    summary = {
        "cost": sum(route["cost"] for route in routes),
        "routes": len(routes),
        "unassigned": len(plan.unvisited),
        **writer.amounts(served),
        **{key: sum(route[key] for route in routes) for key in totals},
        "violations": [],
        "computing_times": {"loading": round(1000 * loading), "solving": round(1000 * solving), "routing": 0},
    }
    unassigned = [task_keys(request.task_at(node)) for node in sorted(plan.unvisited)]
    return {"code": OK, "summary": summary, "unassigned": unassigned, "routes": routes}


def error_reply(error: BaseException, message: str) -> dict[str, Any]:
    """Return the reply for an error. Its code is also the exit status of VROOM's command."""
    if isinstance(error, ConnectionError):
        return {"code": ROUTING_ERROR, "error": message}
    is_fault_of_input = isinstance(error, ValueError | OSError) or getattr(error, "exit_code", None) == 2
    return {"code": INPUT_ERROR if is_fault_of_input else INTERNAL_ERROR, "error": message}
