"""Describe the changes of a plan that was planned again, in the same words for every output."""

from collections import Counter

from ..model.changes import Change
from .labels import printable
from .plan_view import PlanView

KINDS = ("added", "dropped", "moved", "retimed")


def changes_heading(view: PlanView) -> str:
    """Return a line such as "Planned again at 11:00: 1 added, 3 retimed"."""
    assert view.plan.now is not None
    counts = Counter(change.kind for change in view.plan.changes)
    tally = ", ".join(f"{counts[kind]} {kind}" for kind in KINDS if counts[kind])
    return f"Planned again at {_when(view, view.plan.now)}: {tally or 'nothing changes'}"


def change_lines(view: PlanView) -> list[str]:
    return [printable(f"{c.kind:<8} {c.name}: {_details(view, c)}") for c in view.plan.changes]


def _details(view: PlanView, change: Change) -> str:
    old, new = (
        "" if start is None else f"{route} at {_when(view, start)}"
        for route, start in ((change.old_route, change.old_start), (change.route, change.start))
    )
    if change.kind == "retimed":
        assert change.start is not None and change.old_start is not None
        shift = change.start - change.old_start
        return f"{new}, {view.times.delay(abs(shift))} {'later' if shift > 0 else 'earlier'}"
    return {"added": new, "dropped": f"was {old} ({change.reason})"}.get(change.kind, f"from {old} to {new}")


def _when(view: PlanView, time: float) -> str:
    """Format a time, with its day if the plan has several."""
    return view.times.with_day(time) if view.times.clock and any(view.days) else view.times.short(time)
