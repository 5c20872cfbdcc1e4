"""The headings of a table of vehicles."""

import re

from ..values.cells import Cell, flag
from ..values.clock import parse_time
from ..values.durations import parse_duration
from ..values.numbers import is_number
from ..values.positions import degrees, parse_position
from .cell_tests import NUMBERS, CellTest, are_windows, is_day, is_duration, is_time, says
from .headings import Field, Vocabulary
from .inference import has, only
from .vocabulary import COST, TIME

_SHIFT = "shift work working available schicht arbeitszeit arbeits dienst turno jornada window tw "
_BREAK = "break breaks lunch rest pause pausen mittagspause dejeuner descanso pausa almuerzo "
_FROM, _TO = (
    "start from begin earliest von ab beginn debut inicio desde ",
    "end to until latest bis ende fin hasta ",
)
_PLACE = "location place depot address node stop point at ort lieu lugar "
# Stems for `has` and `only`.
_COST = rf"{COST} \brate\b price preis tarif stundensatz"
_MAX = "max maximum maximal maxima limit limite longest"
_DISTANCE = "km kms kilomet mi mile miles mileage distanc dist strecke entfernung"
_HOUR = "h hr hrs hour hourly min minute minutes std stunde heure horaire hora"
_DRIVING = r"\bdrive\b driving travel road fahrt fahrzeit lenkzeit conduite conduccion"
_OVERTIME = "overtime ot uberstunde ueberstunde supplementaires horas_extra"
_RELOAD = "reload refill restock nachlad rechargement recarga"
_HAS_DIGITS = says(r"\d")


def _is_clock_time(cell: Cell) -> bool:
    time = parse_time(cell, NUMBERS)
    return time.clock or re.fullmatch(r"\d{4}|\d\d?\.\d\d", time.digits) is not None


def _joined(firsts: str, seconds: str) -> str:
    return " ".join(first + second for first in firsts.split() for second in seconds.split())


def _ends_of_shift(ends: str) -> str:
    return f"{_joined(_SHIFT + 'time', ends)} {_joined(ends, 'time zeit')}"


def _is_length_of_break(cell: Cell) -> bool:
    """Accept a duration, but not 12:00, which is when the break starts."""
    return parse_duration(cell, NUMBERS).value < 8 * 60 or is_number(cell)


def _by_pattern(name: str, *patterns: str, fit: CellTest = _HAS_DIGITS) -> Field:
    return Field(name, fit=fit, pattern="|".join(patterns))


FLEET: Vocabulary = (
    _by_pattern("overtime_after", has(_OVERTIME, "after from start starts threshold beyond ab nach apres")),
    _by_pattern("overtime", has(_OVERTIME, but=f"{_MAX} allowed")),
    _by_pattern("cost_per_km", has(_COST, _DISTANCE, but=_MAX), only("per_km per_mile")),
    _by_pattern("cost_per_driving_hour", has(_COST, _DRIVING, f"{_HOUR} time zeit", but=_MAX)),
    _by_pattern(
        "cost_per_hour",
        has(f"{_COST} wage pay lohn", _HOUR, but=f"{_MAX} {_RELOAD} wait late idle"),
        only("per_hour"),
    ),
    _by_pattern(
        "fixed_cost",
        has(
            _COST, "fixed fix fixe fijo daily day base route shift vehicle", but=f"{_MAX} budget price preis"
        ),
        only("fixkosten tagessatz"),
    ),
    _by_pattern(
        "max_distance",
        has(_MAX, _DISTANCE, but=f"speed kmh per_h {_COST}"),
        only("range reichweite autonomie autonomia", f"{_DISTANCE} in daily"),
    ),
    _by_pattern("max_travel", has(_MAX, _DRIVING, but=f"speed {_COST} continuous break")),
    _by_pattern("profile", only("profile profil perfil", "routing osrm vehicle travel"), fit=str),
    _by_pattern("reload_time", has(_RELOAD, f"{_HOUR} time duration dauer zeit duree", but="times")),
    _by_pattern("reload_at", has(_RELOAD, f"{_PLACE} hub where"), fit=str),
    _by_pattern("reloads", only(_RELOAD, f"{_MAX} can may allowed times number of per day route"), fit=str),
    _by_pattern("trips", only("trips", f"{_MAX} number of per day route")),
    Field(
        "name",
        "name vehicle van truck driver technician id",
        "name nom nombre vehicle van truck driver technician tech engineer employee worker person team crew "
        "fahrzeug fahrer techniker mitarbeiter vehicule chauffeur technicien vehiculo conductor tecnico "
        "plate",
        "id no number",
    ),
    Field("shift", "shift hours", _SHIFT + "hours zeit horaires horario availability", TIME, are_windows),
    Field("opens", "shiftstart opens", _ends_of_shift(_FROM), TIME, is_time),
    Field("closes", "shiftend closes", _ends_of_shift(_TO), TIME, is_time),
    Field("opens", "", _FROM + "de", _SHIFT + TIME, _is_clock_time),
    Field("closes", "", _TO + "a", _SHIFT + TIME, _is_clock_time),
    Field(
        "depot", "depot", "start from depot base home origin startort standort depart salida origen", _PLACE
    ),
    Field("end", "", "end to finish destination ziel ende arrivee llegada destino", _PLACE),
    Field("open_route", "openroute openroutes", "", "", flag),
    Field("returns", "", "return returns returntodepot roundtrip", "", flag),
    Field("capacity", "capacity vehiclecapacity", "kapazitat kapazitaet capacite capacidad payload", "", str),
    Field("break_length", "", _joined(_BREAK, "duration length minutes min dauer"), "", _is_length_of_break),
    Field("break_opens", "", _joined(_BREAK, _FROM + "earlieststart windowstart"), "", is_time),
    Field("break_closes", "", _joined(_BREAK, _TO + "lateststart windowend"), "", is_time),
    Field("breaks", "break breaks", _BREAK, "window time", str, repeats=True),
    Field(
        "max_duration",
        "maxduration",
        _joined(
            "max maximum maximale",
            "duration time hours minutes dauer arbeitszeit worktime workhours workingtime "
            "workinghours routeduration routetime shiftlength",
        )
        + " duration workingtime workinghours hoursperday "
        "timelimit durationlimit dureemax dureemaximale duracionmaxima",
        "",
        is_duration,
    ),
    Field(
        "skills",
        "skills skill",
        "skills qualification qualifications trades competences qualifikation qualifikationen fahigkeiten "
        "faehigkeiten habilidades competencias",
    ),
    Field(
        "speed",
        "speed",
        "speed geschwindigkeit tempo vitesse velocidad kmh",
        "average avg mph kph kmh per",
        str,
    ),
    Field("speed_factor", "speedfactor", "", "", str),
    Field("limits", "", "limits limit", "", lambda cell: not is_number(cell)),
    Field(
        "day",
        "day days",
        "day days date dates weekdays tag tage datum jour jours dia dias fecha",
        _SHIFT,
        is_day,
    ),
    Field("count", "count", "quantity howmany anzahl cantidad", "", NUMBERS.whole),
    Field("days_off"),
    Field("status"),
    Field("must_drive", "mustdrive", "", "", flag),
    Field(
        "position",
        "",
        "lat lon lng latitude longitude x y",
        "start end home depot",
        lambda c: degrees(c, "nsew"),
    ),
    Field("position", "", "coordinates coords position gps", "start end home depot", parse_position),
)
