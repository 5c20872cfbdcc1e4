"""Convert a vehicle's costs and distances to the units of the stops, and warn where the units may differ."""

from collections.abc import Iterable

from ...model import Costs
from ..contents import Contents
from ..values.amounts import Amount
from ..values.clock import Time
from ..values.rates import KM_PER, MILE, Rate
from ..values.terms import VehicleSpec

LONGEST_IN_HOURS = 16  # Among clock times, a bare length up to this is hours, as it is in a shift.
NO_UNIT = (
    "The times have no unit, and are read as minutes for the costs and lengths of time that have one. "
    "--time-unit says what they are."
)


def costs_of(spec: VehicleSpec, own: Costs, contents: Contents) -> Costs:
    """Apply the costs that `spec` states to those of the file's own vehicle."""
    rates = [spec.fixed_cost, spec.cost_per_km, spec.cost_per_hour, spec.cost_per_driving_hour]
    check_currencies([*rates, *(step.rate for step in spec.overtime or ())], contents)
    fixed, per_km, per_hour, per_driving_hour = rates
    overtime = [
        (long_time(after, contents, "Overtime after"), per_time(rate, contents))
        for after, rate in spec.overtime or ()
        if after and rate
    ]
    return Costs(
        fixed=own.fixed if fixed is None else fixed.value,
        per_distance=own.per_distance if per_km is None else per_km.value / _km(per_km.size, contents),
        per_travel=own.per_travel if per_driving_hour is None else per_time(per_driving_hour, contents),
        per_duration=own.per_duration if per_hour is None else per_time(per_hour, contents),
        overtime=own.overtime if spec.overtime is None else overtime,
    )


def in_km(distance: Amount, contents: Contents) -> float:
    return distance.value * _km(KM_PER.get(distance.unit, 1.0), contents)


def per_time(rate: Rate, contents: Contents) -> float:
    """Return a cost per unit of the stops' times."""
    return rate.value * _minutes_per_unit(contents) / rate.size if rate.value and rate.size else rate.value


def short_time(length: Time, contents: Contents) -> float:
    """Return a length in the unit of the stops' times. A bare number is in that unit already."""
    return length.value / _minutes_per_unit(contents) if length.clock else length.value


def long_time(length: Time, contents: Contents, what: str) -> float:
    """As `short_time`, for the length of a working day. Among clock times, a bare 8 is hours."""
    if (
        length.clock
        or not (contents.clock or contents.geographic)
        or not 0 < length.value <= LONGEST_IN_HOURS
    ):
        return short_time(length, contents)
    contents.warn(f"{what} {length.value:g} is read as hours: write h or min.", "doubtful_units")
    return length.value * 60


def check_currencies(rates: Iterable[Rate | None], contents: Contents) -> None:
    """Warn of a cost in another currency than the prizes, or than an earlier cost."""
    for currency in (rate.currency for rate in rates if rate and rate.currency):
        if (usual := contents.units.setdefault("currency", currency)) != currency:
            contents.warn(
                f"Prizes and costs are in {usual} and in {currency}, but are added up as they are: "
                "convert them to one currency.",
                "doubtful_units",
            )


def _minutes_per_unit(contents: Contents) -> float:
    if contents.minutes_per_unit is None:
        contents.warn(NO_UNIT, "doubtful_units")
    return contents.minutes_per_unit or 1.0


def _km(size: float, contents: Contents) -> float:
    """Pass on the size of a unit in km. On a plane nothing shows that the distances are kilometres."""
    if size in (MILE, KM_PER["m"]) and not contents.geographic:
        unit = "Miles" if size == MILE else "Metres"
        contents.warn(
            f"{unit} are converted to km. If the distances between the stops are {unit.lower()} too, give "
            "the vehicles' distances and costs as bare numbers.",
            "doubtful_units",
        )
    return size
