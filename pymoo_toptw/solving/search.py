"""The search and the upper bound, with their limits."""

import datetime
from contextlib import suppress
from typing import Any, TypeAlias

from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import Termination

from ..algorithms import minimize_quietly
from ..files.values.durations import parse_duration
from ..files.values.numbers import ungrouped
from ..model import Plan, checks
from ..problem import TOPTWProblem
from ..signals import on_stop_signal, raise_interrupt
from .caller import Caller

DEFAULT_SECONDS = 5.0
Seconds = float | str | datetime.timedelta
Limit: TypeAlias = Termination | tuple[str, float]


def search(
    problem: TOPTWProblem, algorithm: Algorithm, termination: Limit, seed: int, caller: Caller
) -> tuple[Plan, dict[str, Any]]:
    """Return the best plan, and the statistics of the run for the JSON output."""
    generations = 0
    with caller.watch_search(problem) as show:

        def count(running: Algorithm) -> None:
            nonlocal generations
            generations += 1
            if show:
                show(running, generations)

        result = minimize_quietly(problem, algorithm, termination, seed=seed, callback=count)
    return problem.decode(result.X), {
        "generations": generations,
        "seconds": round(result.exec_time, 3),
        "time_to_best": round(result.algorithm.trace[-1].seconds, 3),
        "interrupted": result.algorithm.interrupted,
    }


def compute_bound(
    problem: TOPTWProblem, plan: Plan, seconds: float, caller: Caller
) -> tuple[Plan, dict[str, Any]]:
    """Return the better of `plan` and the exact solver's plan, and the bound for the JSON output."""
    from ..exact import upper_bound  # HiGHS is slow to import, and most runs do not need it.

    try:
        with caller.watch_bound(problem, plan, seconds) as show, on_stop_signal(raise_interrupt) as received:
            if received:
                raise KeyboardInterrupt
            bound = upper_bound(problem, seconds, plan, callback=show)
    except KeyboardInterrupt:
        return plan, {"interrupted": True}
    caller.note(f"On the upper bound: {note}" for note in bound.notes)
    fields = {name: getattr(bound, name) for name in ("value", "optimal", "method")}
    return bound.plan, {"bound": fields | {"notes": list(bound.notes)}, "interrupted": bool(received)}


def parse_seconds(name: str, given: Seconds) -> float:
    """Read a number of seconds, a timedelta, or a time with its unit: 500ms, 90s, 2min, 1h30."""
    if isinstance(given, datetime.timedelta):
        given = given.total_seconds()
    seconds = checks.number(
        name, _text_as_seconds(name, given) if isinstance(given, str) else given, most=1e9
    )
    if seconds == 0:
        raise ValueError(f"{name} must be more than 0 seconds")
    return seconds


def _text_as_seconds(name: str, text: str) -> float:
    with suppress(ValueError):
        return float(text.removesuffix("ms")) / (1000 if text.endswith("ms") else 1)
    if ":" not in text:  # 1:30 might be hours and minutes, or minutes and seconds.
        with suppress(ValueError):
            if (duration := parse_duration(text, ungrouped(text))).clock:
                return 60 * duration.value
    raise ValueError(f"{name} must be seconds, or a time with its unit such as 90s or 2min, not {text!r}")
