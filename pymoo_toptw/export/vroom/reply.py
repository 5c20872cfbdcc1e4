"""The whole reply: for a plan, or for an error."""

from typing import Any

from ...files import Source
from ...files.messages import short_list
from ...model import Plan
from ...model.errors import InputError, Message
from .routes import RouteWriter, task_keys

OK, INTERNAL_ERROR, INPUT_ERROR, ROUTING_ERROR = range(4)
_TOTALS = ("setup", "service", "duration", "waiting_time", "priority")


def check_reply(source: Source) -> list[str]:
    """Refuse a source that has no reply in VROOM's layout. Return the warnings that only a reply needs."""
    request = source.request
    if request is None:
        cause = "the input is no request to VROOM, with 'vehicles' and with 'jobs' or 'shipments'"
    elif rules := [*request.own_rules, *["vehicles"] * (not source.vehicle_ids)]:
        cause = f"a reply has no place for these options, so state them in the request: {short_list(rules)}"
    elif request.faults:
        raise InputError(Message(request.faults[0], "invalid_input"))
    else:
        return request.reply_warnings
    raise InputError(Message(f"reply: {cause}", "invalid_option", option="reply"))


def vroom_reply(source: Source, plan: Plan, *, loading: float = 0, solving: float = 0) -> dict[str, Any]:
    """Return the reply for a plan. `loading` and `solving` are the seconds that it took to get there."""
    check_reply(source)
    request, instance = source.request, source.instance
    assert request is not None
    writer = RouteWriter(request, instance)
    used = zip(request.vehicles, instance.vehicles, plan.timetables, strict=True)
    routes = [
        writer.route(entry, vehicle, timetable) for entry, vehicle, timetable in used if timetable.visits
    ]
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
