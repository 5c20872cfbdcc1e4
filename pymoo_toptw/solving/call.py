"""`solve`: one call from stops to a plan."""

import datetime
import difflib
import inspect
import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, overload

from ..algorithms import Anytime, MissedStopWarning
from ..files.options import OPTION_NAMES
from ..model import Plan, Vehicle
from ..model.errors import Message
from ..model.plan import MISSED
from .caller import Caller
from .inputs import Inputs
from .result import SolvedPlan
from .run import Run, Settings
from .search import Seconds
from .spelling import errors_with_keywords

__all__ = ["solve"]

FilePath = str | os.PathLike[str]
# These are the names of flags and of other solvers' arguments that no likeness of spelling would find.
SYNONYMS = {
    **dict.fromkeys(("time", "time_limit", "max_time", "timeout", "termination"), "seconds"),
    **dict.fromkeys(("n_gen", "iterations"), "generations"),
    "random_state": "seed",
    "n_jobs": "workers",
    "max_km": "max_distance",
    "max_driving": "max_travel",
    "start_by_close": "finish_by_close",
    "day_first": "month_first",
}


@overload
def solve(source: Any = None, *, reply: None = None, **options: Any) -> SolvedPlan: ...
@overload
def solve(source: Any = None, *, reply: str, **options: Any) -> dict[str, Any]: ...
def solve(
    source: Any = None,
    *,
    m: int | None = None,
    vehicles: Sequence[Vehicle] | int | None = None,
    seconds: Seconds | None = None,
    generations: int | None = None,
    algorithm: str | Anytime = "lns",
    seed: int | None = None,
    workers: int = 1,
    initial: Plan | Sequence[Sequence[int]] | FilePath | None = None,
    bound: Seconds | None = None,
    balance: bool = False,
    leave_late: bool = False,
    replan: Plan | FilePath | None = None,
    now: str | float | datetime.datetime | datetime.time | None = None,
    promise: str | float | datetime.timedelta | None = None,
    change_cost: float | None = None,
    out: FilePath | Sequence[FilePath] | None = None,
    plot: FilePath | None = None,
    tiles: str | None = None,
    tiles_credit: str | None = None,
    save_matrix: FilePath | None = None,
    sample: str | None = None,
    reply: str | None = None,
    **reading: Any,
) -> SolvedPlan | dict[str, Any]:
    """Plan the routes, as `toptw solve` does. Ctrl-C ends the search early, and keeps the best plan.

    Args:
        source: A path, an open file, a DataFrame, a list of dicts, a dict as a JSON file would hold it, a
            `Source` from `files.load`, or an `Instance`.
        m: The number of alike vehicles.
        vehicles: A `Vehicle` per route, in place of the source's own and of the options on vehicles.
        seconds: How long to search: a number, a timedelta, or text such as "2min". By default until the
            search has settled, and at most 5 seconds.
        generations: In place of `seconds`, for a run that repeats exactly under a `seed`.
        algorithm: "lns", "acs", "acs-no-reserve", "acs-paper", "ils", "memetic", "ga", or an object such as
            `ACS(alpha=2)`.
        seed: The seed of the random numbers. By default a fresh one, which the plan's `details` have.
        workers: The cores to use, with "lns".
        initial: Where the search starts: a `Plan`, routes, or the path of a saved plan.
        bound: Then spend this long on an upper bound, which goes into the plan's `details`.
        balance: Among plans of equal profit, even out the working times. It implies `leave_late`.
        leave_late: Leave as late as possible without being back later.
        replan: A `Plan`, or the path of a saved one, to plan again under today's source. It needs `now`.
        now: Such as "11:00" or a datetime. The visits that began before it stay as they were.
        promise: Each visit of the old plan starts within so long of its old time, such as "30min".
        change_cost: What it costs to move a visit to another vehicle or day.
        out: A file or several to save the plan to, as `export.write_plan` does.
        plot: A picture to draw: .png, .svg, .pdf or .jpg.
        tiles: The background of a map in `out`.
        tiles_credit: Whom the map credits for `tiles`.
        save_matrix: A .json or .csv to save the travel times to.
        sample: In place of `source`, the name of a sample such as "city".
        reply: With "vroom", the source is a request to VROOM, and the result is a dict in its reply's layout.
        **reading: The options of `files.load`, such as `fleet`, `days`, `shift`, `matrix` and `keep_columns`.
            An `Instance` or a `Source` has been read already, and takes only `strict` and a dict of `limits`.

    Returns:
        The plan, which also has `source`, `details`, `save(path)` and `to_frame()`.

    Raises:
        TypeError: An option is unknown.
        InputError: The input or an option is at fault. It is a ValueError with a message per fault.
        OSError: A file or a server cannot be read. If an output cannot be written, the others still are, and
            the error's attribute `plan` has the plan.

    Warns:
        UserWarning: Something in the input may be misread.
        MissedStopWarning: A required stop is left out, or a group lacks a visit.
    """
    _refuse_unknown(reading)
    settings = Settings.among(locals())
    reading |= {"m": m, "vehicles": vehicles, "save_matrix": save_matrix, "sample": sample}
    caller = Caller()
    with errors_with_keywords():
        run = Run(Inputs(source, reading, caller), settings)
    told = len(caller.warnings)
    _issue(caller.warnings)  # A filter may turn these into errors, which should not wait for the search.
    view, extra = run.solve()
    plan = SolvedPlan.of(view, extra, run.inputs.files)
    _issue([*caller.warnings[told:], *plan.warnings])
    run.outputs.raise_errors(plan)
    return plan if reply is None else run.reply(view, extra)


def _refuse_unknown(names: Iterable[str]) -> None:
    known = [*list(inspect.signature(solve).parameters)[:-1], *OPTION_NAMES]
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name.lower(), [*known, *SYNONYMS], n=1)
            hint = f"Did you mean {SYNONYMS.get(close[0], close[0])!r}?" if close else "See help(solve)."
            raise TypeError(f"solve has no option {name!r}. {hint}")


def _issue(messages: Iterable[str]) -> None:
    for message in messages:
        missed = Message(message).code in MISSED
        warnings.warn(message, MissedStopWarning if missed else UserWarning, stacklevel=3)
