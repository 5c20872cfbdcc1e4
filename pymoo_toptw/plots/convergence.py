"""The convergence plot: the best prize, profit or objective of some runs, against time or work."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..export.colours import colour
from ..model.checks import Floats
from . import style

# For each choice of an axis, the attribute of a trace's entries that it shows.
X_FIELDS = {"seconds": "seconds", "generations": "generation", "evaluations": "evaluations"}
Y_LABELS = {"prize": "best prize", "profit": "best profit", "objective": "best F"}


class _Run(NamedTuple):
    """A run's trace as a dict per entry, its length in each known unit, and its key in `Y_LABELS`."""

    entries: list[dict[str, float | None]]
    length: dict[str, float | None]
    goal: str


def plot_convergence(runs: Any, ax: Axes | None = None, *, x: str = "seconds", y: str | None = None) -> Axes:
    """Draw the best value that some runs had found over time, with a dot at each run's last improvement.

    Args:
        runs: A dict from labels to runs, a list of runs, or one run. A run is a result of `minimize`, its
            `algorithm.trace`, or a campaign's `Result`. Any pymoo algorithm will do.
            A list of runs under one label, such as several seeds, shares a colour.
        ax: Where to draw; a new figure by default.
        x: "seconds", "generations" or "evaluations".
        y: "prize", "profit", or "objective" for `F`. By default it is the prize, or the profit where there
            are costs, unless `F` is a user's own.
    """
    if not isinstance(x, str) or x not in X_FIELDS:
        raise ValueError(f"x must be one of {', '.join(X_FIELDS)}, not {x!r}")
    if y not in (None, *Y_LABELS):
        raise ValueError(f"y must be one of {', '.join(Y_LABELS)}, not {y!r}")
    if not isinstance(runs, Mapping):
        runs = {f"run {k}": run for k, run in enumerate(_listed(runs), start=1)}
    if not runs:
        raise ValueError("runs is empty: there is nothing to draw")
    groups = {label: [_read(label, run) for run in _listed(group)] for label, group in runs.items()}
    if y is None:
        y = max((run.goal for group in groups.values() for run in group), key=list(Y_LABELS).index)
    curves = {label: [_curve(label, run, x, y) for run in group] for label, group in groups.items()}
    ax = style.axes(ax, (7.0, 4.5))
    entries: dict[str, Artist] = {}
    for k, (label, group) in enumerate(curves.items()):
        for curve in group:
            (entries[str(label)],) = ax.step(
                *curve.T, where="post", color=colour(k), alpha=1 if len(group) == 1 else 0.7
            )
            ax.plot(*curve[-2], "o", color=colour(k), markersize=4)
    ax.set(xlabel=x, ylabel=Y_LABELS[y])
    ax.grid(alpha=0.3)
    style.legend(ax, entries, loc="best")
    return ax


def _listed(runs: Any) -> list[Any]:
    """Return a list of runs. A trace is a list too, but it is one run."""
    if not isinstance(runs, list | tuple) or not runs:
        return [runs]
    first = runs[0]
    is_trace = hasattr(first, "generation") or (
        isinstance(first, list | tuple) and any(map(np.isscalar, first))
    )
    return [runs] if is_trace else list(runs)


def _read(label: object, run: Any) -> _Run:
    algorithm = getattr(run, "algorithm", run)
    try:
        entries = [_entry(entry) for entry in getattr(algorithm, "trace", run)]
    except (TypeError, ValueError):
        entries = []
    if not entries:
        raise ValueError(
            f"{label} has no trace of improvements: give the result of minimize on a TOPTWProblem, "
            "or a list of (seconds, generation, prize)"
        )
    if hasattr(algorithm, "evaluator"):
        seconds, generations = getattr(run, "exec_time", None), (algorithm.n_gen or 1) - 1
        length = {"seconds": seconds, "generations": generations, "evaluations": algorithm.evaluator.n_eval}
    else:
        length = {unit: getattr(run, unit, None) for unit in X_FIELDS}
        length["seconds"] = getattr(run, "exec_time", length["seconds"])
    goal = _goal(getattr(algorithm, "problem", None), run, entries)
    for entry in entries:
        objective = entry.get("objective")
        profit = -objective if goal == "profit" and objective is not None else None
        entry["profit"] = entry["prize"] if goal == "prize" else profit
    return _Run(entries, length, goal)


def _goal(problem: Any, run: Any, entries: list[dict[str, float | None]]) -> str:
    """Tell what a run's `F` is minus of. A campaign's result has no problem, but states its profit."""
    kind = type(problem).__name__
    has_costs = hasattr(problem, "fleet") and not problem.fleet.rules.isdisjoint({"costs", "lateness"})
    pays = has_costs and kind == "TOPTWProblem"  # A subclass may have an objective of its own.
    if pays or (getattr(run, "cost", None) and math.isclose(entries[-1]["objective"] or 0, -run.profit)):
        return "profit"
    # Without costs, the F of the paper's hierarchic problem is the prize with a fraction that breaks ties.
    if kind == "HTOPTWProblem":
        return "objective" if has_costs else "prize"
    return "objective" if any(map(_has_own_objective, entries)) else "prize"


def _entry(entry: Any) -> dict[str, float | None]:
    """The numbers of one improvement. A plain triple has no objective and no count of evaluations."""
    if hasattr(entry, "generation"):
        return {name: getattr(entry, name, None) for name in (*X_FIELDS.values(), "prize", "objective")}
    return dict(zip(("seconds", "generation", "prize"), map(float, entry), strict=True))


def _has_own_objective(entry: Mapping[str, Any]) -> bool:
    return entry.get("objective") is not None and not math.isclose(entry["objective"], -entry["prize"])


def _curve(label: object, run: _Run, x: str, y: str) -> Floats:
    """Rows of (x, y): one per improvement, and one for the end of the run."""
    for name in (X_FIELDS[x], y):
        if any(entry.get(name) is None for entry in run.entries):
            raise ValueError(f"the trace of {label} does not record the {name}")
    steps = np.array([(entry[X_FIELDS[x]], entry[y]) for entry in run.entries], dtype=float)
    return np.vstack([steps, (max(steps[-1, 0], run.length[x] or 0), steps[-1, 1])])
