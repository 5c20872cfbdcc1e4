"""One task of planning again, from the user's arguments to the new plan."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from ..algorithms import Anytime
from ..files import Source
from ..files.layouts import is_path
from ..files.messages import prefix_errors
from ..files.plans.saved import read_saved
from ..files.sources.text import name_of
from ..model import Fleet, Plan, checks
from ..model.errors import Message
from ..model.rules import BrokenRule
from .commitments import Commitments
from .judge import Judge
from .moments import read_now, read_promise
from .old_plan import OldPlan
from .orders import progress_by_stop
from .remainder import Remainder
from .repair import Routes, repaired
from .search import Effort, Search
from .whole_plan import whole_plan

# Without a limit, the search takes so many seconds, and so many more for each stop that is still open.
LEAST_SECONDS, SECONDS_PER_STOP, MOST_SECONDS = 0.25, 0.005, 5.0


class Replanning:
    """An old plan under today's tables. Building it raises every error about the plan and the options.

    Args:
        source: Today's stops.
        fleet: Today's vehicles, on the source's instance.
        old: A `Plan`, or the path of a saved one.
        now: A number, a datetime, a time, or their text.
        promise: A number, a timedelta, or text such as "30min".
        change_cost: What it costs to move a visit to another route.
        balance: Whether even working times break the last ties, and not less travel.
        encoding: That of the plan's file.
        option: Returns what the caller calls an option, for messages.
    """

    def __init__(
        self,
        source: Source,
        fleet: Fleet,
        old: Any,
        *,
        now: Any,
        promise: Any = None,
        change_cost: Any = None,
        balance: bool = False,
        encoding: str | None = None,
        option: Callable[[str], str] = str,
    ) -> None:
        def about(keyword: str) -> AbstractContextManager[None]:
            return prefix_errors(option(keyword), "invalid_option", option=keyword)

        with about("promise"):
            promise = None if promise is None else read_promise(promise)
        with about("change_cost"):
            cost = 0.0 if change_cost is None else checks.number("it", change_cost, most=checks.LARGEST)
        plan = _old_plan(source, fleet, old, encoding, option("replan"))
        with about("now"):
            moment = read_now(now, plan)
        plan.progress = progress_by_stop(source, plan, moment)
        remainder = Remainder(plan, moment)
        self._judge = Judge(remainder, Commitments(remainder, promise), cost, balance)
        self._is_reluctant = change_cost is None

    def solve(
        self,
        algorithm: Anytime,
        *,
        seed: int,
        seconds: float | None = None,
        generations: int | None = None,
        leave_late: bool = False,
        callback: Callable[[int, float], object] | None = None,
    ) -> tuple[Plan, dict[str, Any]]:
        """Return the new plan, and the statistics of the search for the JSON output.

        `callback` gets the number of generations so far, and the share of the time that is used.
        """
        stops = int(self._judge.fleet.reachable.sum())
        seconds = seconds or min(LEAST_SECONDS + SECONDS_PER_STOP * stops, MOST_SECONDS)
        search = Search(
            self._judge, Effort(algorithm, seconds, generations, seed, callback), self._is_reluctant
        )
        return whole_plan(self._judge, search.run(), leave_late), search.statistics()

    def check(self, leave_late: bool = False) -> Plan:
        """Return the old plan with its past as given. A ValueError names a rule that the rest breaks."""
        remainder = self._judge.remainder
        plan, routes = remainder.plan, [route.ahead for route in remainder.routes]
        for k, route in enumerate(remainder.routes):
            for node in (
                visit.node for visit in (route.past.ahead if route.past else ()) if not visit.reload
            ):
                visit = f"{remainder.labels[k]} is to visit {plan.instance.label(node)}"
                if route.today is None:
                    raise ValueError(
                        Message(f"{visit}, but is not in the fleet", rule="vehicles", route=k + 1)
                    )
                if reason := remainder.ties.ruled_out.get(node):
                    raise ValueError(
                        Message(f"{visit}, which is ruled out: {reason}", rule="visits", node=node)
                    )
        try:
            routes = Plan.from_routes(remainder.fleet, routes[: len(remainder.fleet)]).routes
        except BrokenRule as rule:
            raise ValueError(Message(rule.describe(plan.times.full), **getattr(rule, "where", {}))) from None
        checked = whole_plan(self._judge, routes, leave_late)
        for warning in map(Message, checked.warnings):
            if warning.code == "limit_overrun":
                raise ValueError(Message(str(warning), **warning.where))
        given = plan.saved.whole
        if given and (given.now, given.names) == (checked.now, checked.names) and not checked.changes:
            return replace(checked, changes=given.changes, broken_promises=given.broken_promises)
        return checked


def remaining_routes(source: Source, fleet: Fleet, old: Any, encoding: str | None = None) -> Routes:
    """Return the routes of a plan that was planned again, as far as they are feasible from the start."""
    plan = _old_plan(source, fleet, old, encoding, "initial")
    visits = (timetable.visits if timetable else () for timetable in plan.timetables[: len(fleet)])
    routes = [[visit.node for visit in own if not plan.is_former(visit.node)] for own in visits]
    return repaired(fleet, routes, lambda node: (fleet.instance.required[node], fleet.instance.prize[node]))


def _old_plan(source: Source, fleet: Fleet, old: Any, encoding: str | None, option: str) -> OldPlan:
    if not (isinstance(old, Plan) or is_path(old)):
        text = f"{option} must be a Plan or the path of one, not {type(old).__name__}"
        raise ValueError(Message(text, "invalid_option", option="replan"))
    file = None if isinstance(old, Plan) else str(old)
    with prefix_errors(f"cannot use {name_of(old) if file else 'the plan'}", "invalid_plan", file=file):
        return OldPlan(source, fleet, read_saved(old, source.date, encoding))
