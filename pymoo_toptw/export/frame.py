"""A plan as a pandas DataFrame."""

import datetime
from typing import TYPE_CHECKING, Any

from ..files import Source
from ..model import Instance, Plan
from .formats import kept_headings, row_fields, with_load_columns
from .labels import TimeFormat
from .plan_view import PlanView
from .rows import Row

if TYPE_CHECKING:
    import pandas

KINDS = {"visits": "visit", "unvisited": "unvisited", "all": None}
TIMES = ("arrive", "start", "leave")
IDS = ("id", "vehicle_id")
WHOLE = ("route", "day", "number", "node", "pair", "partner")
TEXTS = ("vehicle", "kind", "name", "role", "reason")


def to_frame(instance: Instance | Source, plan: Plan, rows: str = "visits") -> "pandas.DataFrame":
    """Tabulate a plan. It needs pandas.

    Times are datetimes if the source has a date, timedeltas since the first midnight if it has only clock
    times, and numbers otherwise. The user's ids and kept columns are included.

    Args:
        instance: The plan's instance, or better its `Source`, which knows the clock, ids and kept columns.
        plan: The plan.
        rows: "visits" for a row per visit, "unvisited" for the other stops with their reasons, or "all" for
            both and each start, break, reload and end, told apart by the column `kind`.
    """
    if not isinstance(rows, str) or rows not in KINDS:
        raise ValueError(f"rows must be one of {', '.join(KINDS)}, not {rows!r}")
    try:
        import pandas
    except ImportError:
        raise ImportError("a DataFrame needs pandas: pip install 'pymoo-toptw[pandas]'") from None
    view = PlanView.of(instance, plan)
    chosen = [row for row in view.rows if KINDS[rows] in (None, row.kind)]
    records = [with_load_columns(view, row_fields(view, row)) | {"travel": row.travel} for row in chosen]
    columns = {}
    for name in _column_names(view, rows):
        values, dtype = _typed(name, [record.get(name) for record in records], view)
        columns[name] = pandas.Series(values, dtype=dtype)
    for heading, name in kept_headings(view).items():
        columns[name] = pandas.Series([_kept(view, row, heading) for row in chosen], dtype=object)
    return pandas.DataFrame(columns)


def _column_names(view: PlanView, rows: str) -> list[str]:
    stop = ["node", *["id"] * bool(view.source.stop_ids), "name"]
    pair = ["pair", "role", "partner"] * bool(view.pair_roles)
    if rows == "unvisited":
        return [*stop, "prize", *pair, "reason"]
    route = ["route", "vehicle", *["vehicle_id"] * bool(view.source.vehicle_ids), "day"]
    measures = [
        column
        for measure in dict.fromkeys(["travel", *view.measures])
        for column in (view.by_dimension("load", None) if measure == "load" else [measure])
    ]
    visit = ["number", *stop, "arrive", "wait", "start", "leave", "prize", *measures, *pair]
    return [*route, *visit] if rows == "visits" else [*route, "kind", *visit, "reason"]


def _typed(name: str, values: list[Any], view: PlanView) -> tuple[list[Any], Any]:
    """Return a column's values and its dtype, which is the same whatever rows a plan has."""
    if name in TIMES and view.times.clock:
        times = [None if time is None else _on_clock(time, view.times) for time in values]
        return times, "timedelta64[s]" if view.times.date is None else "datetime64[s]"
    if name in IDS:
        ids = view.source.stop_ids if name == "id" else view.source.vehicle_ids
        fit = all(each is None or (isinstance(each, int) and abs(each) < 2**63) for each in ids)
        return values, "Int64" if fit else object
    return values, "Int64" if name in WHOLE else object if name in TEXTS else float


def _on_clock(time: float, times: TimeFormat) -> datetime.datetime | datetime.timedelta:
    return datetime.timedelta(seconds=round(time * 60)) if times.date is None else times.moment(time)


def _kept(view: PlanView, row: Row, heading: str) -> str | None:
    return view.kept_cells(row).get(heading)
