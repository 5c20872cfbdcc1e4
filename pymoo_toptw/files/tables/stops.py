"""Read a table of stops, which may be Solomon's layout saved as CSV."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain

from ..benchmarks.lines import in_order, literature_rounding
from ..benchmarks.solomon import DEMAND_IS_PRIZE
from ..contents import Contents
from ..messages import short_list
from ..options import Options
from ..sources.grid import Grid
from ..values.cells import is_missing, normal, shown, tidy
from ..values.numbers import Numbers, is_number
from ..values.terms import VehicleSpec
from .assignments import read_allowed_vehicles, read_skills
from .headings import key
from .inference import claim, infer_columns, meaning_of, only, warn_of_unused
from .lateness import due_heading, read_lateness
from .limits import read_uses
from .loads import arrange_loads, read_loads
from .meanings import ANY, STOP_MEANINGS
from .openings import find_openings, join_openings, warn_of_repeated_places
from .orders import Orders, split_orders
from .own_ids import stop_ids
from .pairs import Pairing
from .places import read_places
from .prizes import read_prizes
from .progress import read_progress
from .relations import after_heading, read_after, read_groups
from .rows import (
    check_default_depot,
    drop_visits_at_starts,
    inactive_rows,
    read_depot_mark,
)
from .table import Table
from .vehicle_specs import depots_of, ends_of, specs_by_day
from .vehicles import vehicles
from .vocabulary import STOPS
from .windows import Windows

_ZONE = (
    only("zone zona", "traffic name id"),
    only("area district region gebiet bezirk secteur", "traffic name"),
)


def read_stops(grid: Grid, options: Options) -> Contents:
    """Read a table. If the columns found by their cells contradict the rest, they are only warned of."""
    if orders := split_orders(grid, options):
        grid, options = orders.grid, replace(options, columns=orders.columns)
    infer_columns(table := _table(grid, options), STOP_MEANINGS)
    try:
        contents = _read(table, options, orders)
        if table.by_cells:  # Inferred hours may leave the depot closed, which only the vehicles show.
            vehicles(replace(contents, notes=[], warnings=[], resources=dict(contents.resources)), options)
        return contents
    except ValueError:
        if table.by_cells:
            with suppress(ValueError):
                infer_columns(table := _table(grid, options), STOP_MEANINGS, unused=False)
                return _read(table, options, orders)
        raise


def _table(grid: Grid, options: Options) -> Table:
    new_table = partial(Table, grid, STOPS, decimal=options.decimal, ignored=options.ignore_columns)
    table = new_table(options.columns)
    # The vocabulary takes these two for the ends of a window, which they may also be.
    found = {"due": due_heading(table, options), "after": after_heading(table)}
    headings = {field: heading for field, heading in found.items() if heading}
    return new_table({**table.chosen, **headings}) if headings else table


def _read(table: Table, options: Options, orders: Orders | None) -> Contents:
    has_header = table.grid.free_keys or (len(table.header) > 2 and not options.has_matrix)
    if not (table.columns or table.recognised or (has_header and table.rows)):
        raise ValueError(
            "the layout is unknown: it is no benchmark file, and no row is a header such as name, lat, lon, "
            "prize, service, opens, closes. Name a table's columns as in --column lat=HEADING"
        )
    table.check()
    solomon = _is_solomon(table)
    if solomon:
        _arrange_as_solomon(table)
    contents = _named_places(table, options)
    read_depot_mark(table, contents)
    days = specs_by_day(contents, options, [])
    specs, own = [spec for day in days for spec in day], contents.vehicles[0]
    starts = [ends_of(spec, own.start, own.end)[0] for spec in specs]
    depots = {node for spec in specs for node in depots_of(spec, own)}
    windows = _read_times(table, contents, options, depots)
    arrange_loads(table, specs)
    pairing = Pairing(table, contents, depots, orders.split if orders else None)
    merged = find_openings(table, contents, {*depots, *pairing.partners})
    read_prizes(table, contents, depots, pairing.partners, merged)
    read_loads(table, contents, specs, starts)
    pairing.read_loads()
    read_skills(table, contents, days[0])
    read_allowed_vehicles(table, contents, days[0])
    limits = [*options.limits, *(limit for spec in days[0] for limit in spec.limits)]
    read_groups(table, contents, limits, sorted(set(range(len(table))) - depots - merged.keys()))
    read_after(table, contents, depots, merged)
    read_uses(table, contents, limits)
    _read_zones(table, contents, options)
    inactive = inactive_rows(table, depots)
    contents.windows = [[] if node in inactive else own for node, own in enumerate(contents.windows)]
    contents.progress = read_progress(table, windows, inactive)
    join_openings(table, contents, merged, len(days))
    read_lateness(table, contents, options, {*depots, *merged})
    _refuse_or_skip_faults(table, contents, options, depots)
    contents.skipped |= merged.keys()
    if solomon:
        contents.rounding = None if contents.coords is None else literature_rounding(contents.coords)
    else:
        _add_messages(table, contents, specs, depots)
        drop_visits_at_starts(table, contents, set(starts))
    table.unlisted |= orders.labels if orders else set()
    contents.columns = table.keep(options.keep_columns)
    contents.stop_ids = stop_ids(table, orders)
    contents.rows = [table.place(k) for k in range(len(table))]
    notes, warnings = table.messages()
    contents.notes, contents.warnings = notes + contents.notes, contents.warnings + warnings
    return contents


def _is_solomon(table: Table) -> bool:
    opens, closes = key(table.heading("opens")), key(table.heading("closes"))
    own = "prize" not in table and "demand" in table and "x" in table
    return own and (opens, closes) == ("readytime", "duedate")


def _arrange_as_solomon(table: Table) -> None:
    table.columns["prize"] = table.columns["demand"]
    table.notes.append(DEMAND_IS_PRIZE)
    if key(table.heading("id")) == "custno":
        ids = [number or 0 for number in table.read("id", Numbers().whole, needed=True)]
        table.refuse_faults()
        table.rows = [table.rows[k] for k in in_order(ids, [row.place for row in table.rows])]


def _named_places(table: Table, options: Options) -> Contents:
    coords, geographic = read_places(table, options)
    if not {"name", "id"} & {*table.columns, *table.chosen} and table.unused()[:1] == [0]:
        first = table.column(0)  # Distinct labels in the first column are names, whatever their heading.
        are_labels = len(set(first) - {""}) == len(first) and not all(map(is_number, first))
        if are_labels and not meaning_of(table, 0, STOP_MEANINGS):
            table.infer("name", 0)
    ids = _labels(table, "id", [str(node) for node in range(len(table))])
    return Contents(_labels(table, "name", ids), [], [], [], coords=coords, ids=ids, geographic=geographic)


def _labels(table: Table, field: str, fallback: list[str]) -> list[str]:
    labels = (" ".join(normal(shown(cell)).split()) for cell in table.cells(field))
    return [label or other for label, other in zip(labels, fallback, strict=True)]


def _read_times(table: Table, contents: Contents, options: Options, depots: set[int]) -> Windows:
    read = Windows(table, options, contents.coords if contents.geographic else None, depots)
    contents.windows, contents.service = read.windows, read.scale.service()
    contents.clock, contents.date = read.scale.clock, read.date
    contents.due_times = read.due if any(read.due) else None
    contents.minutes_per_unit = read.scale.minutes_per_unit
    contents.start_by_close = read.scale.counts_seconds
    contents.only_days = read.only_days if any(read.only_days) else None
    return read


def _read_zones(table: Table, contents: Contents, options: Options) -> None:
    if options.traffic is None:
        table.columns.pop("zone", None)
    elif any(claim(table, "zone", heading, ANY) for heading in _ZONE):
        contents.zones = [zone or "" for zone in table.read("zone", tidy)]


def _refuse_or_skip_faults(table: Table, contents: Contents, options: Options, depots: set[int]) -> None:
    """Refuse the table, or mark its faulty rows. They keep their numbers, so that a matrix still fits."""
    if not table.faults:
        return
    if depots & table.faults.keys():
        table.refuse_faults("A depot's row cannot be skipped" * options.skip_faulty_rows)
    if len(table.faults) + len(depots) == len(table) > 2 and options.skip_faulty_rows:
        table.refuse_faults("No stop would be left. --column FIELD= ignores a column")
    if not options.skip_faulty_rows:
        table.refuse_faults(
            "--skip-faulty-rows plans without " + ("them" if len(table.faults) > 1 else "that row")
        )
    contents.skipped = set(table.faults)
    contents.warnings += table.skipped_faults()


def _add_messages(table: Table, contents: Contents, specs: Sequence[VehicleSpec], depots: set[int]) -> None:
    paired = {node for pair in contents.pairs for node in (pair.pickup, pair.delivery)}
    no_stops = depots | contents.skipped
    for field, excused in (("service", no_stops), ("demand", no_stops | paired)):
        cells = enumerate(table.cells(field) if field in table else ())
        if gaps := [table.place(node) for node, cell in cells if is_missing(cell) and node not in excused]:
            table.notes.append(f"In {short_list(gaps, 3)}, the empty {field} counts as 0.")
    limited = (
        contents.resources or contents.vehicles[0].capacity is not None or any(d.capacity for d in specs)
    )
    if contents.has_load and not limited:
        table.notes.append("The demand has no effect until a capacity is given.")
    warn_of_unused(table, STOP_MEANINGS, "To use it, give {use}.")
    related = chain(*(group.stops for group in contents.groups), contents.after or ())
    warn_of_repeated_places(table, contents, {*no_stops, *paired, *related})
    if "depot" not in table and any(spec.depot is None for spec in specs):
        check_default_depot(table, contents)
