"""The warnings for a run whose best plan is infeasible or misses required stops."""

import math
import warnings
from typing import Any

from pymoo.core.individual import Individual
from pymoo.core.result import Result
from pymoo.optimize import minimize

from ..problem.toptw import requires_visits


class MissedStopWarning(UserWarning):
    """The best plan of a run leaves out a required stop, or a visit that a group needs."""


def shortcoming(problem: Any, best: Individual) -> UserWarning | None:
    """Return the warning that says why a run with this best plan failed, or None if it succeeded."""
    if problem.n_ieq_constr and requires_visits(problem.fleet):
        plan = problem.decode(best.X)
        if plan.missed_required or plan.shortfalls:
            return MissedStopWarning("; ".join(plan.warnings))
    if not best.feas:
        return UserWarning(f"no plan met the problem's constraints: the least violation is {best.CV[0]:g}")
    if not best.F[0] < math.inf:
        return UserWarning(f"the problem gave no plan a finite objective: F is {best.F[0]}")
    return None


def minimize_quietly(*arguments: Any, **options: Any) -> Result:
    """pymoo's `minimize`, for a caller that reports missed stops itself."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MissedStopWarning)
        return minimize(*arguments, **options)
