"""Divide what one row reports on a whole order between its pickup and its delivery."""

from ..files import Source
from ..files.contents import Progress
from .changes import visits_by_stop
from .moments import Now
from .old_plan import OldPlan


def progress_by_stop(source: Source, plan: OldPlan, now: Now) -> list[Progress]:
    """Return the progress of each node. The reader gives both stops of an order the cells of their row.

    An order's end is that of its delivery. One that failed without an end did so at its pickup, unless its
    delivery was to begin before now.
    """
    progress, visits = list(plan.progress), visits_by_stop(plan.timetables)
    for pair in source.instance.pairs if source.rows else ():
        if source.rows[pair.pickup] != source.rows[pair.delivery] or pair.delivery not in visits:
            continue
        (k, delivery), report = visits[pair.delivery], progress[pair.delivery]
        timetable = plan.timetables[k]
        assert timetable is not None
        if report.ended is None and report.outcome == "failed" and delivery.start >= now.on(timetable.day):
            progress[pair.delivery] = Progress()
        elif report.ended is not None or report.outcome == "failed":
            progress[pair.pickup] = Progress(report.locked, "done")
    return progress
