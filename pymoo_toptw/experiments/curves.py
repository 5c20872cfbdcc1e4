"""Each algorithm's mean gap in the course of its runs, from the traces that a campaign keeps."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..export.colours import colour
from .budgets import Budget
from .literature import Key
from .scores import Results, Score, gap_on, grouped, listed, matched_by_budget, score, targets

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# For each unit of a budget, the attribute of a `TracePoint` that counts it, and the label of its axis.
AXES = {
    "seconds": ("seconds", "seconds"),
    "cpu_seconds": ("cpu_seconds", "CPU seconds"),
    "evaluations": ("evaluations", "evaluations"),
    "generations": ("generation", "generations"),
}
PLOTTED_POINTS = 400
RESOLUTION = 0.001  # Traces keep their times in milliseconds.


class Steps(NamedTuple):
    """One run: when each of its improvements came, and the gap after it."""

    moments: list[float]
    gaps: list[float]

    def at(self, moment: float) -> float:
        """NaN before the first plan."""
        done = bisect_right(self.moments, moment)
        return self.gaps[done - 1] if done else math.nan


@dataclass(frozen=True)
class Curve:
    """One algorithm's runs on each of some cases, and the length of the longest."""

    cases: list[list[Steps]]
    length: float

    def at(self, moment: float) -> float:
        """The gap in per cent, averaged over seeds and then cases. It is NaN until every run has a plan."""
        return fmean(fmean(run.at(moment) for run in runs) for runs in self.cases)

    @property
    def start(self) -> float:
        """The moment from which every run has a plan."""
        return max(min(run.moments, default=math.inf) for runs in self.cases for run in runs)


def gap_curves(scores: Sequence[Score], unit: str) -> dict[Budget, dict[str, Curve]]:
    """For each budget and algorithm, the curve on those cases that all of them have traces for.

    A case whose target is 0 has no relative gap, and is left out. A plan counts only if no run on its case
    ended with a smaller violation of the constraints.
    """
    target = targets(scores)
    traced = [replace(each, results=[r for r in each.results if r.trace]) for each in scores]
    traced = [each for each in traced if each.results and target[each.key]]
    least_violation = {
        key: min(result.trace[-1].violation for each in members for result in each.results)
        for key, members in grouped(traced, lambda each: each.key).items()
    }
    return {
        budget: {name: _curve(own, unit, target, least_violation) for name, own in algorithms.items()}
        for budget, algorithms in matched_by_budget(traced).items()
    }


def _curve(
    scores: Sequence[Score], unit: str, target: Mapping[Key, float], least_violation: Mapping[Key, float]
) -> Curve:
    cases = []
    for each in scores:
        runs = []
        for result in each.results:
            points = [point for point in result.trace if point.violation <= least_violation[each.key]]
            moments = [getattr(point, AXES[unit][0]) or 0 for point in points]
            gaps = [gap_on(each.key, each.value(point), target[each.key]) for point in points]
            runs.append(Steps(moments, gaps))
        cases.append(runs)
    return Curve(cases, max(getattr(result, unit) or 0 for each in scores for result in each.results))


def plot_gaps(results: Results, ax: "Axes | None" = None, *, x: str | None = None) -> "Axes":
    """Draw each algorithm's mean gap against time, from the traces of a campaign, and return the axes.

    The gap is to a case's reference, or without one to the best of any run on it. A curve starts once all of
    its runs have a plan. Both axes are logarithmic, except for gaps below 0.1%.

    Args:
        results: A results file, or results.
        ax: Where to draw; a new figure by default.
        x: "seconds", "cpu_seconds", "evaluations" or "generations". By default it is the unit of the runs'
            budget, or seconds if they have several.
    """
    from ..plots import style  # matplotlib is slow to import, and a campaign's workers do not need it.

    if x not in (None, *AXES):
        raise ValueError(f"x must be one of {', '.join(AXES)}, not {x!r}")
    scores = score(listed(results))
    if x is None:
        units = {unit for each in scores for unit in each.budget.limits}
        x = units.pop() if len(units) == 1 else "seconds"
    by_budget = gap_curves(scores, x)
    curves = {
        name + (f", {budget}" if len(by_budget) > 1 else ""): curve
        for budget, algorithms in by_budget.items()
        for name, curve in algorithms.items()
    }
    if not curves:
        raise ValueError(
            "there is no gap to draw: it needs a case that every algorithm has a trace for, and whose best "
            "value is not 0. Results of format 1 have no traces"
        )
    ax = style.axes(ax, (7.0, 4.5))
    entries = {}
    for k, (label, curve) in enumerate(curves.items()):
        moments = _moments(curve)
        gaps = [curve.at(moment) for moment in moments]
        last: dict[str, Any] = {"marker": "o", "markersize": 4, "markevery": [-1]} if moments else {}
        (entries[label if moments else f"{label} (no feasible plan in some run)"],) = ax.step(
            moments, gaps, where="post", color=colour(k), **last
        )
    ax.set_yscale("symlog", linthresh=0.1, subs=range(2, 10))
    ax.set(xscale="log", xlabel=AXES[x][1], ylabel="mean gap, %")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:g}")
    ax.grid(alpha=0.3, which="both")
    style.legend(ax, dict(entries), loc="best")
    return ax


def _moments(curve: Curve) -> list[float]:
    """Where to sample a curve: evenly on a logarithmic axis, from its start to the end of its longest run."""
    if curve.start == math.inf:
        return []
    first = max(curve.start, RESOLUTION)
    return np.geomspace(first, max(first, curve.length), PLOTTED_POINTS).tolist()
