"""The contents of a file, as each reader passes them to `load` before the options are applied."""

import datetime
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from ..model import Costs, Group, Pair, Vehicle
from ..model.checks import Floats, Window
from .messages import about
from .sources.records import Id
from .values.clock import Time
from .values.rates import TimedRate
from .values.status import Outcome

if TYPE_CHECKING:
    from .vroom import Request

# A number truncates distances to so many decimals. "nearest" and "up" are TSPLIB's two rules.
Rounding = int | Literal["nearest", "up"] | None


class Progress(NamedTuple):
    """What a row says about its visit in a plan that is under way.

    Attributes:
        locked: Whether the visit must keep its vehicle, its day and its time.
        outcome: "done", "failed" or "cancelled", if its status rules the row out.
        ended: When the visit really ended, or will. With a date, the value counts from the first midnight.
    """

    locked: bool = False
    outcome: Outcome | None = None
    ended: Time | None = None


@dataclass
class Contents:
    """Each sequence has one entry per node, as in `Instance`."""

    names: list[str]
    prize: Sequence[float]
    service: Sequence[float]
    windows: Sequence[list[Window] | None]
    coords: Floats | None = None
    travel: Floats | None = None
    required: Sequence[bool] | None = None
    demand: Sequence[float] | None = None
    uses: Mapping[str, Sequence[float]] | None = None
    limits: Mapping[str, float] | None = None  # These hold over all routes together.
    ids: list[str] | None = None  # A matrix or a plan may use these in place of the names.
    stop_ids: Sequence[Id | None] | None = None  # These are the ids as they were given, for the outputs.
    vehicle_ids: Sequence[Id | None] = ()  # There is one per route, once the fleet is built.
    vehicles: Sequence[Vehicle] = (Vehicle(),)  # The file itself may state them, one per route.
    skills: Sequence[Collection[str]] | None = None
    only_vehicles: Sequence[Collection[str] | None] | None = None
    only_days: Sequence[Collection[int] | None] | None = None
    groups: Sequence[Group] = ()
    pairs: Sequence[Pair] = ()
    after: Mapping[int, Sequence[int]] | None = None
    returns: Sequence[float] | None = None
    due: Sequence[float | None] | None = None
    late_cost: Sequence[float] | None = None
    due_times: Sequence[Time | None] | None = (
        None  # A table's, from which `due` follows. Dated ones are absolute.
    )
    late_rules: Sequence[TimedRate] | None = None  # These say how late a visit may be, and at what cost.
    zones: Sequence[str] | None = None  # These class the legs for traffic. A stop without a zone has "".
    progress: Sequence[Progress] | None = None
    request: "Request | None" = None  # A request to VROOM also states the vehicles' travel.
    literature_costs: Costs | None = None  # Every vehicle pays these under the literature's objective.
    columns: dict[str, list[str]] = field(default_factory=dict)  # These are kept as text for the outputs.
    rows: Sequence[str] | None = None  # Errors call a table's nodes so: "row 3 (Museum)".
    skill_names: dict[str, list[str]] = field(default_factory=dict)  # A cell's "gas water" may be two skills.
    resources: dict[str, list[str]] = field(default_factory=dict)  # The limit "type:*" covers several.
    units: dict[str, str] = field(default_factory=dict)  # A resource has a unit if the file gives one.
    skipped: set[int] = field(default_factory=set)  # These rows are no stops. Their entries may be NaN.
    rounding: Rounding = None
    clock: bool = False  # Times are minutes since the first day's midnight. The night before is negative.
    minutes_per_unit: float | None = None  # This is the size of the unit of time, if it is known.
    date: datetime.date | None = None  # This is the first day of the trip, if it is known.
    start_by_close: bool = False  # Windows bound the start of a visit, even though they are clock times.
    geographic: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def places(self) -> Sequence[str]:
        """What messages call the nodes."""
        return self.rows or self.names

    def warn(self, text: str, code: str, nodes: Iterable[int] = ()) -> None:
        """Add a warning, with the rows of the nodes that it is about."""
        self.warnings.append(about((self.places[node] for node in nodes), text, code))

    @property
    def has_load(self) -> bool:
        """Tell whether any stop takes up capacity."""
        return any([*(self.demand or ()), *(self.returns or ()), *(pair.load for pair in self.pairs)])
