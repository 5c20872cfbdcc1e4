"""The headings of a table of stops, in English, German, French and Spanish."""

from ..values.cells import flag
from ..values.positions import degrees, parse_position
from .cell_tests import (
    NUMBERS,
    are_hours,
    are_windows,
    at_most,
    is_amount,
    is_appointment,
    is_day,
    is_duration,
    is_time,
    says,
)
from .headings import Field, Vocabulary
from .inference import has, only

TIME = "time times hour hours datetime zeit zeiten uhrzeit uhr heure heures hora horas "
WINDOW = "window windows tw slot timeslot fenster zeitfenster creneau plage fenetre "
WINDOW += "ventana franja horaire horaria "
VISIT = (
    "visit visiting stop job task work service delivery pickup arrival arrive appointment customer site "
    "liefer lieferung besuch besuchs ankunft termin visite livraison arrivee passage visita entrega llegada "
)
_PLACE = (
    "geometry geo location position center centre coord coords coordinate coordinates gps point decimal "
    "degrees dd wgs 84 stop site place customer delivery address "
)
_OF_A_STOP = "stop place site customer client job kunde kunden lieu lugar cliente "

COST = "cost costs fee kosten cout coste costo"
_LATE = r"\blate\b lateness delay tardiness verspatung verspaetung retard retraso"
_AMOUNT = "weight load quantity qty amount demand volume units menge gewicht poids peso kg t l lb lbs m_3"
_RETURNS = (
    only("return backhaul empties retoure retour leergut rucknahme devolucion", f"{_AMOUNT} in"),
    has(_AMOUNT) + only("pickup pick_up collect", f"{_AMOUNT} in"),
)
_LATE_COST = (
    has(_LATE, f"{COST} charge penalty strafe penalite", but="pay payment cancel max"),
    has("per_min per_minute per_h per_hour") + only(f"penalty {_LATE}", "per min minute h hour cost"),
)
_ENDED = (
    r"(?:(?:actual|real)(?:ly)? (?:end|ended|finish|finished|departure|leave)|ended|left at|ist ende"
    r"|(?:finished|done|failed) at|tatsachliches ende|fin reelle|fin real)(?: at| time)?$"
)

STOPS: Vocabulary = (
    Field(
        "name",
        "name stopname placename customername title label place sight attraction poi stop customer client "
        "site location address",
        "name nom nombre titel titre titulo bezeichnung kunde cliente ort lieu lugar sitio standort "
        "haltepunkt sehenswurdigkeit ziel arret parada adresse direccion company firma venue destination "
        "job task",
        _OF_A_STOP + "display text location business poi attraction store shop full",
    ),
    Field(
        "id",
        "id custno stopid nodeid customerid node number no nr code",
        "id nummer numero kundennummer codigo ref",
        _OF_A_STOP + "location order task",
    ),
    Field(
        "lat",
        "lat latitude",
        "lat latitude latitud breite breitengrad",
        _PLACE + "geografische geographische y",
        lambda c: degrees(c, "ns"),
    ),
    Field(
        "lon",
        "lon lng long longitude",
        "lon lng long longitude longitud langengrad laengengrad lange laenge",
        _PLACE + "geografische geographische x",
        lambda cell: degrees(cell, "ew"),
    ),
    Field(
        "x",
        "x xcoord xcoordinate coordx easting",
        "x rechtswert ostwert",
        _PLACE + "pos koordinate coordonnee coordenada utm",
        NUMBERS.signed,
    ),
    Field(
        "y",
        "y ycoord ycoordinate coordy northing",
        "y hochwert nordwert",
        _PLACE + "pos koordinate coordonnee coordenada utm",
        NUMBERS.signed,
    ),
    Field("latlon", "", "latlon latlng latlong latitudelongitude", _PLACE, parse_position),
    Field("lonlat", "", "lonlat lnglat longlat longitudelatitude", _PLACE, parse_position),
    Field(
        "prize",
        "prize score profit reward value rating stars points revenue",
        "prize prizes score profit reward rating stars revenue utility punkte punktzahl bewertung sterne "
        "wert gewinn umsatz pramie nutzen valeur gain etoiles puntos puntuacion valor valoracion premio "
        "beneficio estrellas",
        _OF_A_STOP + "google my our user average avg total expected overall visit",
        is_amount,
    ),
    Field("prize", "", "note", "", at_most(20)),  # In French this is a rating.
    Field(
        "service",
        "service servicetime serviceduration duration visit visittime visitduration stay dwell dwelltime dur "
        "timeneeded timemin timeminutes minutes mins",
        "service duration stay dwell spent dauer aufenthalt aufenthaltsdauer verweildauer standzeit "
        "servicezeit verweilzeit besuchszeit aufenthaltszeit bearbeitungszeit entladezeit timetospend "
        "unloadtime unloadingtime handlingtime worktime jobtime tasktime "
        "minuten duree duracion estancia minutos lengthofvisit visitlength timeonsite "
        "timeatstop stoptime timerequired tempsdevisite tempssurplace tiempodevisita tiempodeservicio",
        VISIT
        + "time zeit temps tiempo length estimated est typical average avg suggested recommended planned "
        "servicio intervention mm ss hh",
        is_duration,
    ),
    Field(
        "opens",
        "opens open opening opentime openingtime opensat openfrom from start starttime earliest ready "
        "readytime twstart twopen twearly windowstart timewindowstart",
        "opens open opening from start starts begin begins earliest early ready after notbefore von ab "
        "beginn anfang offnet oeffnet offnung oeffnung offnungszeit fruhestens fruheste fruhester de debut "
        "ouverture ouvre auplustot apartirde desde inicio apertura abre",
        TIME + WINDOW + VISIT + "available geoffnet offen ouvert abierto horario",
        is_time,
        repeats=True,
    ),
    Field(
        "closes",
        "closes close closing closetime closingtime closesat openuntil to until end endtime latest due "
        "duedate duetime deadline twend twclose twlate windowend timewindowend",
        "closes close closing to until till end ends finish latest late due deadline before by notafter bis "
        "ende schliesst schliessung schliesszeit schluss spatestens spateste spatester a fin fermeture "
        "ferme jusqu auplustard hasta cierre cierra",
        TIME + WINDOW + VISIT + "available deliver open geoffnet offen ouvert abierto horario",
        is_time,
        repeats=True,
    ),
    Field(
        "hours",
        "hours openinghours openhours openingtimes businesshours",
        "hours times timings schedule availability opening offnungszeiten oeffnungszeiten offnungszeit "
        "zeiten geoffnet horaires horaire heures ouverture horario horarios horas",
        VISIT + "open operating operation working store shop office regular weekday text descriptions "
        "apertura atencion",
        are_hours,
    ),
    Field(
        "windows",
        "windows window timewindow timewindows tw",
        WINDOW + "time zeit uhrzeit heure hora",
        TIME + VISIT + "preferred",
        are_windows,
        repeats=True,
    ),
    Field(
        "appointment",
        "",
        "appointment appt termin rendezvous rdv cita booking reservation",
        TIME + "fixed",
        is_appointment,
    ),
    Field(
        "date", "", "date datum fecha termin appointment when wann", VISIT + "planned scheduled start", is_day
    ),
    Field(
        "day",
        "",
        "day days weekday tag wochentag jour dia",
        VISIT + "planned scheduled trip week allowed",
        is_day,
    ),
    Field(
        "required",
        "required mandatory must mustsee mustvisit compulsory",
        "required mandatory must mustdo pflicht muss obligatorisch erforderlich obligatoire incontournable "
        "requis obligatorio imprescindible",
        VISIT + "is see",
        flag,
    ),
    Field(
        "demand",
        "demand load weight quantity qty",
        "demand load weight quantity gewicht menge bedarf ladung poids quantite demande peso cantidad "
        "demanda carga",
        "delivery order total liefer",
        is_amount,
    ),
    Field(
        "capacity",
        "capacity vehiclecapacity",
        "capacity kapazitat kapazitaet capacite capacidad",
        "vehicle van truck max fahrzeug vehicule vehiculo",
        is_amount,
    ),
    Field(
        "skills",
        "",
        "skills skill qualification qualifications trade competence competences competencies qualifikation "
        "qualifikationen fahigkeiten faehigkeiten habilidades competencias",
        "required needed needs benotigte requises requeridas",
    ),
    Field(
        "vehicle",
        "",
        "vehicle vehicles van truck driver technician tech engineer assignee assignedto fahrzeug fahrer "
        "techniker vehicule chauffeur technicien vehiculo conductor tecnico",
        "assigned allowed only name id",
    ),
    Field(
        "position",
        "",
        "position coordinates coordinate coords gps wkt geometry geom geolocation point koordinaten "
        "coordonnees coordenadas ubicacion",
        _PLACE,
        parse_position,
    ),
    Field("returns", fit=is_amount, pattern="|".join(_RETURNS)),
    Field("late_cost", fit=says(r"\d"), pattern="|".join(_LATE_COST)),
    Field(
        "max_late",
        fit=is_duration,
        pattern=has(_LATE, "max maximum allowed tolerance up_to", but=COST)
        + "|"
        + only("grace", "period min minutes"),
    ),
    Field(
        "locked", fit=flag, pattern=r"(?:is |visit |stop )?(?:lock(?:ed)?|pin(?:ned)?|fixiert|verrouille)$"
    ),
    Field("ended", fit=is_time, pattern=_ENDED),
    # The readers of these look for their columns among those that are left.
    *(Field(name) for name in ("group", "after", "order", "kind", "load", "due", "zone")),
    # These have no headings of their own. `meanings.py` finds them by their cells.
    *(Field(name) for name in ("open_days", "earliest", "deadline", "depot")),
    *(Field(name, repeats=True) for name in ("closed", "status", "skip")),
)
