"""List how the new plan differs from the old."""

from collections.abc import Mapping, Sequence

from ..export.changes import KINDS
from ..model import Timetable, Visit
from ..model.changes import Change
from .remainder import Remainder


def visits_by_stop(timetables: Sequence[Timetable | None]) -> dict[int, tuple[int, Visit]]:
    """Return the route and the visit of each stop."""
    return {v.node: (k, v) for k, t in enumerate(timetables) if t for v in t.visits if not v.reload}


def changes_of(
    remainder: Remainder, timetables: Sequence[Timetable], reasons: Mapping[int, str]
) -> list[Change]:
    """List the changes to what is still to come. The past is no change, even if it was not as planned."""
    plan, changes = remainder.plan, []
    olds = visits_by_stop([route.past.old if route.past else None for route in remainder.routes])
    news = visits_by_stop(timetables)
    for node in {**news, **olds}:
        (k, new), (home, old) = news.get(node, (None, None)), olds.get(node, (None, None))
        if node in remainder.ties.begun or (old and new and k == home and plan.is_same(new.start, old.start)):
            continue
        changes.append(
            Change(
                "added" if not old else "dropped" if not new else "retimed" if k == home else "moved",
                plan.instance.names[node],
                None if plan.is_former(node) else node,
                old_route=None if home is None else remainder.labels[home],
                route=None if k is None else remainder.labels[k],
                old_start=None if old is None else old.start,
                start=None if new is None else new.start,
                reason=None if new else reasons.get(node, "cancelled"),
            )
        )
    return sorted(changes, key=lambda change: KINDS.index(change.kind))
