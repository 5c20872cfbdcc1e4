"""Read a table of vehicles."""

import re
from collections import Counter
from contextlib import suppress
from functools import partial
from typing import Any

from ...model import MAX_NODES
from ..messages import WarningText, short_list
from ..options import Options
from ..sources.grid import Grid
from ..values.amounts import Amount, parse_amount
from ..values.cells import NO, Cell, flag, fold, plain, quoted, shown, tidy
from ..values.clock import parse_time
from ..values.days import parse_day_set
from ..values.numbers import is_number
from ..values.ranges import parse_windows
from ..values.rates import Rate, TimedRate, parse_distance, parse_overtime, parse_rate
from ..values.terms import (
    BreakSpec,
    Hours,
    Limit,
    ReloadSpec,
    VehicleSpec,
    padded_as_hhmm,
    parse_breaks,
    parse_limit,
    parse_reloads,
    parse_speed,
)
from .assignments import ANYONE, skills_in
from .cell_tests import NUMBERS, is_amount, share_accepted
from .dates import date_reader
from .fleet_vocabulary import FLEET
from .headings import amount_unit, key, words
from .inference import has, infer_columns, warn_of_unused
from .meanings import FLEET_MEANINGS, RECORD, REMARK
from .own_ids import vehicle_ids
from .rows import inactive_rows
from .table import Table
from .time_cells import read_durations

OPEN_END = {"open", "anywhere", "any", "last stop", "none", "offen", "libre"}
_LIMIT = re.compile(
    r"\b(?:max|maximum|maximal|limit|limits|limite|capacity|kapazitat|capacite|capacidad|of)\b"
)
_RATES = {"fixed_cost": "route", "cost_per_km": "km", "cost_per_hour": "h", "cost_per_driving_hour": "h"}
_HOURS = {f"{hour:0{width}}" for hour in range(4, 25) for width in (1, 2)}


def read_fleet(grid: Grid, options: Options) -> tuple[list[VehicleSpec], list[str], list[str]]:
    """Return the vehicles, the notes and the warnings."""
    table = Table(grid, FLEET, decimal=options.decimal, ignored=options.ignore_columns)
    if not table.recognised:
        raise ValueError("no row is a header such as name, shift, skills, break")
    table.check()
    if "position" in table or "position" in table.ambiguous:
        raise ValueError(
            "a vehicle has no coordinates of its own: add its home to the stops, and name it under depot"
        )
    for field, positions in table.ambiguous.items():
        if any(each.pattern and each.name == field for each in FLEET):
            both = " and ".join(quoted(table.header[k]) for k in positions[:2])
            raise ValueError(
                f"the columns {both} could each be the {field}: join them, or give --ignore-column"
            )
    _hours_under_start_and_end(table)
    ids = vehicle_ids(table)
    _infer_columns(table)
    dates = date_reader(table, ["day", "days_off"], options)
    open_ended = [plain(cell) in OPEN_END for cell in table.cells("end")]
    ends = table.read("end", tidy)
    terms: dict[str, list[Any]] = {
        "name": [tidy(cell) or None for cell in table.cells("name")],
        "id": ids,
        "when": table.read("day", lambda cell: parse_day_set(cell, dates)),
        "days_off": table.read("days_off", lambda cell: parse_day_set(cell, dates)),
        "depot": table.read("depot", tidy),
        "end": [None if is_open else end for is_open, end in zip(open_ended, ends, strict=True)],
        "open_route": _open_routes(table, open_ended),
        "shift": _hours(table, "shift", ("opens", "closes")),
        "capacity": _amounts(table, "capacity"),
        "breaks": _breaks(table),
        "max_duration": read_durations(table, "max_duration"),
        "skills": [_skills(cell) if "skills" in table else None for cell in table.cells("skills")],
        "speed": _speeds(table),
        "speed_factor": table.read("speed_factor", table.numbers("speed_factor").positive),
        "must_drive": table.read("must_drive", flag),
        "profile": table.read("profile", tidy),
        "max_distance": _distances(table, "max_distance"),
        "max_travel": read_durations(table, "max_travel"),
        **{field: _rates(table, field, per) for field, per in _RATES.items()},
        "overtime": _overtime(table),
        "reloads": _reloads(table),
    }
    counts = [1 if count is None else count for count in table.read("count", NUMBERS.whole)]
    for k in inactive_rows(table, set()):
        counts[k] = 0
    terms["limits"] = _limits(table)
    warn_of_unused(table, FLEET_MEANINGS, "To use it, head it {field}.")
    specs = [VehicleSpec(**dict(zip(terms, row, strict=True))) for row in zip(*terms.values(), strict=True)]
    _check(table, specs)
    table.refuse_faults()
    if not 0 < sum(counts) <= MAX_NODES:
        raise ValueError(f"it must have from 1 to {MAX_NODES:,} vehicles")
    return [spec for spec, count in zip(specs, counts, strict=True) for _ in range(count)], *table.messages()


def _infer_columns(table: Table) -> None:
    """Find columns by their cells. Half a shift, or a second one, is left to the warnings."""
    infer_columns(table, FLEET_MEANINGS)
    if ("opens" in table) != ("closes" in table) or {"shift", "opens"} <= table.columns.keys():
        for field in table.by_cells & {"shift", "opens", "closes"}:
            del table.columns[field]


def _hours_under_start_and_end(table: Table) -> None:
    """Read 8 and 16 under "start" and "end" as hours, not node numbers, if there is no other shift."""
    if table.columns.keys() & {"shift", "opens", "closes"} or key(table.heading("depot")) == "depot":
        return
    pairs = zip(*(map(shown, table.cells(field)) for field in ("depot", "end")), strict=True)
    if all(a in _HOURS and b in _HOURS and int(a) + 2 <= int(b) for a, b in pairs):
        table.warn(
            f"{table.heading('depot')} and {table.heading('end')} are read as hours. Write times as 8:00, or "
            "head node numbers depot and end.",
            "doubtful_column",
            *map(table.heading, ("depot", "end")),
        )
        table.columns["opens"], table.columns["closes"] = table.columns.pop("depot"), table.columns.pop("end")


def _open_routes(table: Table, open_ended: list[bool]) -> list[bool | None]:
    columns = zip(open_ended, table.read("open_route", flag), table.read("returns", flag), strict=True)
    return [by_end or (stated if returns is None else not returns) for by_end, stated, returns in columns]


def _skills(cell: Cell) -> tuple[str, ...] | None:
    """Read a vehicle's skills. An empty cell has none, and "any" gives None, which means all."""
    return None if plain(cell) in ANYONE else tuple(skills_in(cell))


def _hours(table: Table, field: str, sides: tuple[str, str]) -> list[Hours | None]:
    """Read a range of times from one column, or its two ends from two."""

    def one_range(cell: Cell) -> Hours:
        (opens, closes), *more = parse_windows(cell, NUMBERS) or [(None, None)]
        if more:
            raise ValueError(f"{quoted(cell)} is not one range: give the whole, and any gap in it as a break")
        if not opens or not closes:
            raise ValueError(f"{quoted(cell)} is not one range such as 8:00-17:00")
        return opens, closes

    ranges = table.read(field, one_range)
    ends = [table.read(side, partial(parse_time, numbers=table.numbers(side))) for side in sides]
    for k, (opens, closes) in enumerate(zip(*ends, strict=True)):
        if opens and closes and not ranges[k]:
            ranges[k] = opens, closes
        elif (opens or closes) and k not in table.faults:
            table.fault(k, sides[not opens], "give one range, or else both its start and its end")
    return [hours and padded_as_hhmm(hours) for hours in ranges]


def _breaks(table: Table) -> list[tuple[BreakSpec, ...] | None]:
    """Read breaks from cells such as "45 min 11:00-12:30", or from columns for the length and the window."""
    if "break_length" not in table and "break_opens" in table and "breaks" in table:
        table.columns["break_length"] = table.columns.pop("breaks")
    break_specs: list[tuple[BreakSpec, ...] | None] = [None] * len(table)
    if "break_opens" in table and "break_closes" not in table:
        table.columns["break_closes"] = table.columns["break_opens"]
    if {"break_length", "break_opens", "break_closes"} & table.columns.keys():
        lengths = read_durations(table, "break_length")
        windows = _hours(table, "breaks", ("break_opens", "break_closes"))
        for k, (hours, length) in enumerate(zip(windows, lengths, strict=True)):
            if hours:
                break_specs[k] = (BreakSpec(hours, length and length.value),)
            elif length and length.value and k not in table.faults:
                table.fault(k, "break_length", "the break needs a window for its start")
    for field in table.fields(r"breaks\d" if any(break_specs) else "breaks"):
        for k, cell in enumerate(table.cells(field)):
            with table.at(k, field):
                if cell != "":  # "none" overrides the option, and an empty cell does not.
                    more = [] if plain(cell) in NO else parse_breaks(cell)
                    break_specs[k] = (*(break_specs[k] or ()), *more)
    return break_specs


def _amounts(table: Table, field: str) -> list[Any]:
    numbers, own = table.numbers(field), amount_unit(table.heading(field))
    amounts = table.read(field, lambda cell: parse_amount(cell, numbers))
    return [amount and amount._replace(unit=amount.unit or own) for amount in amounts]


def _distances(table: Table, field: str) -> list[Amount | None]:
    return table.read(
        field, partial(parse_distance, numbers=table.numbers(field), heading=table.heading(field))
    )


def _rates(table: Table, field: str, per: str) -> list[Rate | None]:
    numbers, heading = table.numbers(field), table.heading(field)
    rates = table.read(field, partial(parse_rate, per=per, numbers=numbers, heading=heading))
    for k in [k for k, rate in enumerate(rates) if rate is None] if any(rates) else ():
        table.remark(k, field, f"the empty {heading} is that of the options, or else 0")
    return rates


def _overtime(table: Table) -> list[tuple[TimedRate, ...] | None]:
    """Read overtime from cells such as "15/h after 8h", or from columns for its start and its rate."""
    if "overtime_after" not in table:
        steps = table.read("overtime", lambda cell: () if plain(cell) in NO else parse_overtime(cell))
        return [
            () if plain(c) == "none" else own for c, own in zip(table.cells("overtime"), steps, strict=True)
        ]
    columns = list(zip(read_durations(table, "overtime_after"), _rates(table, "overtime", "h"), strict=True))
    for k, (after, rate) in enumerate(columns):
        if (after is None) != (rate is None) and k not in table.faults and (after or (rate and rate.value)):
            table.fault(k, "overtime_after", "overtime needs both its start and, under overtime, its cost")
        elif rate and 1 < rate.value <= 3 and rate.size == 60 and not rate.currency:
            table.remark(
                k, "overtime", WarningText("this is read as an extra cost per hour, not as a factor")
            )
    return [(TimedRate(after, rate),) if after and rate else None for after, rate in columns]


def _reloads(table: Table) -> list[ReloadSpec | None]:
    """Read reloads from cells such as "2 times, 15 min", and from columns for each of their parts."""
    places, lengths = table.read("reload_at", tidy), read_durations(table, "reload_time")
    trips, specs = table.read("trips", NUMBERS.whole), table.read("reloads", parse_reloads)
    for k, (at, length, count) in enumerate(zip(places, lengths, trips, strict=True)):
        if count == 0:
            table.fault(k, "trips", "a route has at least 1 trip")
        parts = {"at": at, "duration": length, "times": count and count - 1}
        if stated := {name: part for name, part in parts.items() if part is not None}:
            specs[k] = (specs[k] or ReloadSpec())._replace(**stated)  # type: ignore[arg-type]
        if plain(table.rows[k].cell(table.columns.get("reloads"))) == "none":
            specs[k] = ReloadSpec(times=0)  # "none" overrides the option, and an empty cell does not.
    return specs


def _speeds(table: Table) -> list[float | None]:
    numbers, headed = table.numbers("speed"), "mph" * ("mph" in plain(table.heading("speed")))
    speeds = table.read("speed", lambda cell: parse_speed(cell, numbers, headed))
    if any(speeds) and max(filter(None, speeds)) <= 2.5:
        table.warn(
            "speed is read as a distance an hour. Head a multiple of the usual speed speed_factor.",
            "doubtful_units",
            table.heading("speed"),
        )
    return speeds


def _limits(table: Table) -> list[tuple[Limit, ...]]:
    """Read limits from cells such as "kg=40; fee=10", and from other columns of amounts, such as "max kg"."""
    stated = table.read("limits", lambda cell: list(map(_limit, re.split(r"[;|\n]|, ", shown(cell)))))
    limits = [own or [] for own in stated]
    for field in filter(table.__contains__, ("max_distance", "max_travel")):
        # If the stops have a column "km" of their own, then "max km" limits its sum.
        heading, numbers = tidy(table.heading(field)), table.numbers(field)
        for own, cell in zip(limits, table.cells(field), strict=True):
            with suppress(ValueError):
                own.append(
                    Limit(
                        _resource(heading),
                        parse_amount(cell, numbers),
                        "route",
                        heading,
                        replaces=field,
                        option="fleet",
                    )
                )
    for position in table.unused():
        heading = tidy(table.header[position])
        if re.match(has(f"{REMARK} {RECORD}"), " ".join(words(heading))):
            continue
        if share_accepted(table.column(position), is_amount) >= 0.5:
            table.columns[field := f"limits:{position}"] = position
            if_known = "" if _LIMIT.search(fold(heading[:200]).replace("_", " ")) else heading
            for own, amount in zip(limits, _amounts(table, field), strict=True):
                if amount:
                    own.append(Limit(_resource(heading), amount, "route", if_known, option="fleet"))
    return [tuple(own) for own in limits]


def _limit(text: str) -> Limit:
    if (limit := parse_limit(text)).bound != "at most":
        raise ValueError(f"a vehicle's limit is a maximum. For {limit.bound}, give --limit with /route")
    return limit._replace(scope="route", option="fleet")


def _resource(heading: str) -> str:
    """Return the stops' column that a heading such as "max kg" limits."""
    return tidy(_LIMIT.sub(" ", fold(heading[:200]).replace("_", " "))).strip("().: ")


def _check(table: Table, specs: list[VehicleSpec]) -> None:
    seen = Counter((fold(spec.name), spec.when) for spec in specs if spec.name)
    if twice := [name for (name, _), count in seen.items() if count > 1]:
        table.warn(
            f"Several rows have the same name, and are read as separate vehicles: {short_list(twice)}.",
            "repeated_row",
            table.heading("name"),
            rows=[k for k, spec in enumerate(specs) if spec.name and seen[fold(spec.name), spec.when] > 1],
        )
    for k, spec in enumerate(specs):
        numbered = all(isinstance(place, str) and is_number(place) for place in (spec.depot, spec.end))
        if numbered and spec.depot != spec.end and not spec.shift and key(table.heading("depot")) != "depot":
            table.remark(k, "depot", WarningText("the number is read as a stop: write a time as 8:00"))
        if spec.profile and spec.speed:
            table.fault(
                k,
                "speed",
                "the times come from the vehicle's profile: leave it empty, or give a speed factor",
            )
        if spec.breaks and any(rest.duration is None for rest in spec.breaks):
            table.remark(k, None, "a break without a length fills its window")
