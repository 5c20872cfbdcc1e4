"""The search and the upper bound of `toptw solve`, with live progress on a terminal."""

from contextlib import AbstractContextManager
from typing import Any

from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import Termination
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from ..algorithms import minimize_quietly
from ..export.labels import exact, money
from ..model import Plan
from ..problem import TOPTWProblem
from ..signals import on_stop_signal, raise_interrupt
from .terminal import displayed, new_progress, tell


def search(
    problem: TOPTWProblem, algorithm: Algorithm, termination: Termination | tuple[str, float], seed: int
) -> tuple[Plan, dict[str, Any]]:
    """Return the best plan, and the statistics of the run for the JSON output."""
    generations = 0
    with _progress() as progress:
        task = progress.add_task("searching", total=None)  # The bar pulses until there is a plan.

        def show(running: Any) -> None:
            nonlocal generations
            generations += 1
            best = running.trace[-1]
            value = _value(problem, best.prize, -best.objective)
            text = f"{value}, generation {generations:,}"
            progress.update(task, total=1, completed=running.termination.perc, description=text)

        result = minimize_quietly(problem, algorithm, termination, seed=seed, callback=show)
    return problem.decode(result.X), {
        "generations": generations,
        "seconds": round(result.exec_time, 3),
        "time_to_best": round(result.algorithm.trace[-1].seconds, 3),
        "interrupted": result.algorithm.interrupted,
    }


def compute_bound(problem: TOPTWProblem, plan: Plan, seconds: float) -> tuple[Plan, dict[str, Any]]:
    """Return the better of `plan` and the exact solver's plan, and the bound for the JSON output."""
    from ..exact import Bound, upper_bound  # HiGHS is slow to import, and most runs do not need it.

    try:
        with _progress() as progress, on_stop_signal(raise_interrupt) as received:
            if received:
                raise KeyboardInterrupt
            task = progress.add_task(
                f"{_value(problem, plan.prize, plan.profit)}, bounding for up to {seconds:g} s", total=None
            )

            def show(so_far: Bound) -> None:
                value = _value(problem, so_far.plan.prize, so_far.plan.profit)
                text = f"{value} of at most {bound_text(problem, so_far.value)} ({so_far.method})"
                progress.update(task, description=text)

            bound = upper_bound(problem, seconds, plan, callback=show)
    except KeyboardInterrupt:
        return plan, {"interrupted": True}
    tell("note", *(f"On the upper bound: {note}" for note in bound.notes))
    fields = {name: getattr(bound, name) for name in ("value", "optimal", "method", "notes")}
    return bound.plan, {"bound": fields, "interrupted": bool(received)}


def has_costs(problem: TOPTWProblem) -> bool:
    return not problem.fleet.rules.isdisjoint({"costs", "lateness"})


def bound_text(problem: TOPTWProblem, value: float) -> str:
    return money(value) if has_costs(problem) else exact(value)


def _value(problem: TOPTWProblem, prize: float, profit: float) -> str:
    return f"profit {money(profit)}" if has_costs(problem) else f"prize {exact(prize)}"


def _progress() -> AbstractContextManager[Progress]:
    text = TextColumn("{task.description}  [dim]Ctrl-C keeps the best")
    return displayed(new_progress(SpinnerColumn("line"), BarColumn(20), TimeElapsedColumn(), text))
