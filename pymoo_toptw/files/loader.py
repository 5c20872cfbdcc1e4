"""Read a source, apply the options, and build the instance."""

import datetime
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from ..model import Fleet, Instance, NodeError, Vehicle
from ..model.checks import Window
from ..model.errors import InputError, Message
from .closing import start_windows
from .contents import Contents, Progress
from .lateness import apply_lateness
from .layouts import file_of, is_path, read_contents, with_fleet
from .messages import about, located, option_error, prefix_errors, refuse_warnings, short_list
from .options import Options
from .selection import Selection
from .sources.records import Id
from .sources.text import name_of
from .tables.limits import amounts_of, groups_of
from .tables.time_units import MINUTES
from .tables.vehicles import vehicles
from .travel import Roads, Travel, read_traffic, read_travel
from .values.clock import DAY
from .vroom import Request, request_fleet
from .vroom.travel import request_travel

# `Contents` and `Instance` both have these, with an entry per node.
PER_NODE = (
    *("prize", "coords", "service", "required", "demand", "returns", "names", "skills"),
    *("only_vehicles", "only_days", "due", "late_cost"),
)


@dataclass(frozen=True)
class Source:
    """An instance, and how it was read.

    Attributes:
        notes: What a user should be told: the columns used and ignored, and every assumption.
        clock: Times are minutes since the first day's midnight, so day k begins at 1440 k.
        geographic: The coordinates are (lon, lat).
        date: The first day, if it was given or the table has dates.
        warnings: What may have been meant in another way, and each stated rule that plans will not keep.
        roads: The OSRM server that was named, for `fetch_streets`.
        hours: Per node, its opening hours as they were stated, or None if it is always open.
        ids: Per node, its label in the table's id column.
        distance_unit: "km", or "" if distances are in the unit of x and y or of a matrix.
        columns: Per heading in `keep_columns`, the text of each node's cell.
        stop_ids: Per node, the user's own id as it was given, or None. It is empty if there are no ids.
        vehicle_ids: The same for each of the instance's vehicles.
        progress: Per node, whether its visit is locked, done or failed. It is empty if no column tells.
        file: The path that the stops were read from.
        rows: Per node, the number of its row in a table, as messages give it.
        request: The request to VROOM that the instance was read from, if any. Its fields are not public.
        cost_unit: What a cost of 1 in the instance is in the input. It is 1 except for a request to VROOM.
    """

    instance: Instance
    notes: tuple[str, ...] = ()
    clock: bool = False
    geographic: bool = False
    date: datetime.date | None = None
    warnings: tuple[str, ...] = ()
    roads: Roads | None = None
    hours: tuple[Sequence[Window] | None, ...] = field(default=(), repr=False)
    ids: tuple[str, ...] = field(default=(), repr=False)
    distance_unit: str = ""
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict, repr=False)
    stop_ids: tuple[Id | None, ...] = field(default=(), repr=False)
    vehicle_ids: tuple[Id | None, ...] = field(default=(), repr=False)
    progress: tuple[Progress, ...] = field(default=(), repr=False)
    file: str | None = field(default=None, repr=False)
    rows: tuple[int | None, ...] = field(default=(), repr=False)
    request: Request | None = field(default=None, repr=False)
    cost_unit: int = field(default=1, repr=False)


def read_instance(source: Any, **options: Any) -> Instance:
    """Read a file, a DataFrame or a list of dicts. It is `load(source, **options).instance`.

    The source's warnings are issued as `UserWarning`s. With `strict=True` they raise a `ValueError`.
    """
    loaded = load(source, **options)
    for warning in loaded.warnings:
        warnings.warn(warning, stacklevel=2)
    return loaded.instance


def load(source: Any, **options: Any) -> Source:
    """Read a benchmark file or a table of stops. The layout is found from the content.

    Args:
        source: A path, "-" for standard input, an open file, a DataFrame, a list of dicts, or a dict as a
            JSON file would hold it.

    Keyword Args:
        customers: Keep the depots and this many of the first customers.
        rounding: "auto" for the literature's rule, None or "none", or the decimals to truncate travel to.
        matrix: Travel times: a CSV or xlsx file, a saved OSRM reply, a DataFrame or an array. All but
            the reply may also be a list of legs.
        osrm: The address of an OSRM server, for travel times over its roads. Beside `matrix` it is asked
            only by `fetch_streets`.
        distances: Distances, in any form that `matrix` takes.
        distance_unit: "km", "m" or "mi", for distances that state no unit.
        keep_distances: Keep a server's distances even if no vehicle needs them.
        profiles: Other ways to travel, each with its own `matrix`, `osrm`, `distances` or `speed`, such as
            `{"bike": {"speed": 15}}`.
        traffic: A table of times of day and speeds, in any form that `source` takes, or a `Traffic`.
        progress: Is called with the number of times that `osrm` has given, and of all that are needed.
        speed: km/h for lat and lon (5 by default), or text such as "20 mph". With x and y or a matrix it
            turns distance into time.
        date: The first day, for hours that depend on the day.
        days: Plan all vehicles on each of so many days.
        m: The number of vehicles.
        fleet: A table of vehicles, in any form that `source` takes.
        depot: Where routes start: a name or a node number.
        end: Where routes end, if not where they start.
        open_routes: Routes end at their last stop.
        shift: "9:00-17:00" or a pair of times. It replaces the depot's hours.
        capacity: The most demand on a route.
        breaks: For every vehicle, such as "45 min 11:00-12:30": the length, then when it may start.
        max_duration: The longest time from leaving to being back, such as "8h".
        max_distance: The longest route, in km or as text such as "40 miles".
        max_travel: The longest time on the road, such as "4h".
        profile: The name of the profile that the vehicles travel by.
        fixed_cost: What a route costs if it is driven. All costs are in the unit of the prizes.
        cost_per_km: Such as 0.4 or "$0.65/mile". With x and y it is per unit of distance.
        cost_per_hour: What an hour costs from leaving to being back, such as 30 or "0.5/min".
        cost_per_driving_hour: What an hour on the road costs.
        overtime: For every vehicle, such as "15/h after 8h": the extra cost, and from when on.
        reloads: True, the most reloads on a route, or text such as "2 times, 15 min at Hub".
        late: For all stops, such as "up to 30 min at 2/min": how late a visit may start, and at what cost.
        objective: "profit" by default. "prize" leaves out the vehicles' costs, and "literature" subtracts
            the distance in a prize-collecting VRPLIB file.
        limits: Such as `["fee=30", "kg=40/route", "category:museum=2/day"]`, or `{"fee": 30}`. A count of
            stops may also be "category:park>=1" for at least, or "category:lunch==1/day" for exactly.
        finish_by_close: A visit must end by closing time, not just start. By default, with clock times.
        encoding: The encoding of a text file without a byte-order mark.
        decimal: "." or ",", for numbers such as 1,234 that can be read in two ways.
        sheet: The name of a workbook's sheet.
        columns: Headings for fields, such as `{"prize": "Stars"}`. With None a field has no column.
        ignore_columns: Headings of columns, of the stops or the fleet, to leave unread without a warning.
        keep_columns: Headings of columns whose text goes into the outputs. "*" is all that are not read.
        time_unit: What bare numbers under windows and service count: "s", "min", "h", or "clock" for 930.
        twelve_hour: Times without AM or PM are on the 12-hour clock, so that 9-5 ends at 17:00.
        month_first: Whether 04/05/2026 is in April.
        holidays: For hours that mention public holidays: a region such as "GB-ENG", further dates, or both.
        skip_faulty_rows: Leave out the rows that cannot be read, each with a warning.
        strict: Raise a `ValueError` in place of any warning about the input, the travel times included.

    `depot`, `end`, `shift`, `capacity`, `speed`, `profile`, `reloads`, the three maxima and the costs
    other than `overtime` also take a list, with one entry per vehicle, per day or per route.
    """
    checked = Options.checked(options)
    fleet_notes: list[str] = []
    fleet_warnings: list[str] = []
    if checked.fleet is not None:
        checked = with_fleet(checked, checked.fleet, fleet_notes, fleet_warnings)
    with prefix_errors(name_of(source) if is_path(source) else "", file=file_of(source)):
        contents = read_contents(source, checked)
        contents.notes += fleet_notes
        contents.warnings += fleet_warnings
        loaded = _assemble(contents, checked)
        refuse_warnings(loaded.warnings if checked.strict else ())
    return replace(loaded, file=file_of(source))


def _assemble(contents: Contents, options: Options) -> Source:
    contents.date = contents.date or options.date
    if contents.ids is None and options.keep_columns:
        raise option_error("keep_columns", "keep_columns: a benchmark file has no columns")
    if contents.minutes_per_unit is None:
        contents.minutes_per_unit = 1 if options.shift_on_clock else MINUTES.get(options.time_unit or "")
    fleet = (request_fleet if contents.request else vehicles)(contents, options)
    depots = {node for vehicle in fleet for node in (vehicle.start, vehicle.end) if node is not None}
    depots |= {vehicle.reload.at for vehicle in fleet if vehicle.reload}
    limits, day_limits = (amounts_of(options.limits, scope, contents) for scope in ("plan", "day"))
    with _naming_rows(contents.places):
        contents.groups = [*contents.groups, *groups_of(options.limits, contents, depots)]
    nodes = Selection(contents, depots, options.customers)
    horizon = max([(options.days or 1) * DAY, *(vehicle.shift[1] for vehicle in fleet if vehicle.shift)])
    customers = [node for node in nodes.keep if node not in depots]
    windows = start_windows(contents, customers, options, horizon)
    apply_lateness(contents, windows, customers, options)
    told = len(contents.warnings)
    travel = (request_travel if contents.request else _travel)(contents, nodes.keep, options, fleet)
    contents.warnings[told:] = located(contents.warnings[told:], code="doubtful_travel")
    with _naming_rows(nodes.of(contents.places)):
        instance = Instance(
            **{name: nodes.of(getattr(contents, name)) for name in PER_NODE},
            travel=travel.times,
            metric=travel.metric,
            distance=travel.distance,
            profiles=travel.profiles,
            traffic=read_traffic(contents, nodes.keep, options, fleet),
            windows=nodes.of(windows),
            uses={resource: nodes.of(amounts) for resource, amounts in (contents.uses or {}).items()},
            limits={**(contents.limits or {}), **limits},
            day_limits=day_limits,
            groups=nodes.groups(),
            pairs=nodes.pairs(),
            after=nodes.after(),
            vehicles=list(map(nodes.vehicle, travel.vehicles)),
        )
        if contents.rows and (instance.groups or instance.pairs or instance.after):
            Fleet(instance)  # It checks these against the vehicles, and here its errors can name the rows.
    clock = contents.clock or (options.shift_on_clock and (options.days or 1) == 1)
    return Source(
        instance,
        tuple(dict.fromkeys(contents.notes)),
        clock,
        contents.geographic,
        contents.date,
        tuple(dict.fromkeys(contents.warnings)),
        travel.roads,
        tuple(nodes.of(contents.windows)),
        ids=tuple(nodes.of(contents.ids) or ()),
        request=contents.request,
        progress=tuple(nodes.of(contents.progress) or ()),
        stop_ids=tuple(nodes.of(contents.stop_ids) or ()),
        vehicle_ids=tuple(contents.vehicle_ids),
        rows=tuple(Message(place).where.get("row") for place in nodes.of(contents.rows) or ()),
        distance_unit=travel.distance_unit,
        cost_unit=travel.cost_unit,
        columns={heading: tuple(nodes.of(cells)) for heading, cells in contents.columns.items()},
    )


@contextmanager
def _naming_rows(rows: Sequence[str]) -> Iterator[None]:
    """Call the nodes in the model's errors by their rows."""
    try:
        yield
    except NodeError as error:
        unnamed = [rows[node] for node in error.nodes if node not in error.parts]
        text = error.describe(rows.__getitem__) + f": {short_list(unnamed)}" * bool(unnamed)
        raise InputError(about((rows[node] for node in error.nodes), text, "contradiction")) from None


def _travel(contents: Contents, keep: list[int], options: Options, fleet: list[Vehicle]) -> Travel:
    """Read the travel times. A matrix may include the skipped rows, or lack them."""
    try:
        return read_travel(contents, keep, options, fleet)
    except ValueError:
        if not contents.skipped or all(
            each is None for each in (options.matrix, options.distances, options.profiles)
        ):
            raise
    sound = [node for node in range(len(contents.names)) if node not in contents.skipped]
    rest = replace(
        contents,
        names=[contents.names[node] for node in sound],
        ids=contents.ids and [contents.ids[node] for node in sound],
        coords=None if contents.coords is None else contents.coords[sound],
    )
    position = {node: k for k, node in enumerate(sound)}
    return read_travel(rest, [position[node] for node in keep], options, fleet)
