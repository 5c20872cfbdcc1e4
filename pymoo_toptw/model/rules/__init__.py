"""The rules that a plan must keep, one per file, in plain Python.

They share no code with the kernels, so they check the kernels' results independently. base.py has the
interface. To add a rule, write its file and list it in `RULES`.
"""

from collections.abc import Collection

from .after import After
from .base import TOLERANCE, BrokenRule, Limit, Route, Rule, Screening, Usage, lenient
from .break_placement import Breaks
from .costs import VehicleCosts
from .distance import Distance
from .duration import Duration
from .groups import Groups
from .handling import HandlingTimes
from .lateness import Lateness
from .limits import Limits
from .load import Load
from .pairs import Pairs
from .profiles import Profiles
from .reloads import Reloads
from .returns import Returns
from .skills import Skills
from .traffic import TrafficSpeeds
from .travel import Travel
from .windows import Windows

# Routes are checked in this order. A stop that cannot be served gets its reason in this order too.
RULES: tuple[Rule, ...] = (
    Profiles(),
    TrafficSpeeds(),
    Reloads(),
    HandlingTimes(),
    Skills(),
    Pairs(),
    After(),
    Windows(),
    Load(),
    Returns(),
    Limits(),
    Groups(),
    Breaks(),
    Duration(),
    Travel(),
    Distance(),
    Lateness(),
    VehicleCosts(),
)

__all__ = [
    "RULES",
    "TOLERANCE",
    "BrokenRule",
    "Limit",
    "Route",
    "Rule",
    "Screening",
    "Usage",
    "first_violation",
    "lenient",
]


def first_violation(route: Route, without: Collection[str] = ()) -> tuple[Rule, BrokenRule] | None:
    """Return the rule that a route breaks earliest, with its error, or None if the route is feasible.

    The rules that are named in `without` are not asked.
    """
    first: tuple[Rule, BrokenRule] | None = None
    for rule in RULES if route.drives else ():
        if rule.forbids and (first is None or rule.checks_visits) and rule.name not in without:
            try:
                rule.check_route(route)
            except BrokenRule as error:
                if first is None or error.position < first[1].position:
                    first = rule, error.with_traceback(None)
    return first
