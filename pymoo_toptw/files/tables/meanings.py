"""The decision tables that judge the columns which no known heading claims. `inference.py` applies them.

A new kind of column needs a `Field` in its vocabulary, and here the rows that recognise it by its content.
"""

from ..values.cells import NO, plain
from ..values.durations import MINUTES_PER
from ..values.hours import NEVER
from ..values.numbers import is_number
from ..values.positions import degrees
from ..values.status import is_inactive, is_status, names_the_depot, rank_of
from ..values.words import ANY_WEEKDAY, MONTHS, any_of
from . import cell_tests as cell
from . import column_tests as column
from .cell_tests import at_most, says
from .column_tests import anywhere, mostly, some
from .inference import Meaning, has, only

# Stems of headings, in English, German, French, Spanish, Italian, Portuguese and Dutch. `has(A, B, but=C)`
# matches a heading with a stem of A, one of B and none of C. `only(A, B)` needs A, and allows only B besides.
# A column with a stem of RECORD describes the row's record, and states no rule.
RECORD = (
    "created updated modified stamp added edited checked check_date scraped published founded built "
    "establish birth since hired hire_date order_date invoice erstellt phone tel telef mobile fax zip "
    "postcode postal plz viewport bounds bbox timezone time_zone offset version source histogram "
    "popular_times next_open next_close reviews"
)
REMARK = "note remark comment descri desc cmt info memo bemerk notiz kommentar beschreib remarque nota observ"
OPEN = "open offn oeffn ouver abiert apert abert geopend operat"
CLOSE = "clos schliess schluss fermet cierr chiusur fechamento sluit"
CLOSED = "closed closure geschlossen ruhetag ferme cerrad chius fechad gesloten"
OFF = f"{CLOSE} {CLOSED} shut off rest holiday unavail block black ruhe repos descans riposo encerr folga"
TIME = "time hour hrs hr h min mins minut sec secs seconds zeit std stunde temps heure tiempo hora tempo ore "
TIME += "ora tijd uur мин"
VISIT = "visit stay dwell spen servi svc site stop job task work unload handling besuch aufenthalt bezoek "
VISIT += "sosta entlade bearbeit"
LENGTH = "durat dauer duree durac duur permanen how_long length_of_visit visit_len"
DURATION = f"{LENGTH} dur estancia needed requir allot suggest recommend bedarf necess sur_place"
WINDOW = "window slot tw deliver receiv access avail arriv fenster liefer annahme creneau livraison ventana "
WINDOW += "entrega consegna fascia finestra janela venster"
HOURS = f"{OPEN} hour hrs time timing period schedul zeit horair horari orari tijden uren"
DAY = "day days week tag tage jour dia dias giorn dag dagen season saison month date"
FROM = "from start begin von ab debut desde inicio inizio dalle"
UNTIL = "to until till end bis fin hasta fine fim alle"
EARLIEST = "earliest not_before release ready fruhest"
DEADLINE = "latest deadline due by sla expir cutoff spatest frist fallig echeance limite vencim scadenz prazo"
TRAVEL = "travel drive driving walk transit commut distan dist fahrt fahrz trajet viaje eta"
PICKUP = "pickup pick_up collect origin sender abhol enlevement recogida ritiro"
WAITING = "wait queue setup set_up parking buffer prep extra additional warte attente espera"
BREAK = "break lunch pause rest overtime"
WEEK = "weekend weekday monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun"
BEST = "best peak busy popular free"
# A column with one of these holds only on some days, or describes something other than the visit itself.
SPECIAL = (
    f"{PICKUP} {TRAVEL} break lunch pause {BEST} prefer happy kitchen last actual lead "
    f"delay shift driver summer winter sommer secondary special {WEEK}"
)
COUNT = "count number num nb votes anzahl id no nr"
MONEY = "pay price cost fee ticket fare amount rate eur usd gbp inr preis prix precio prezzo preco"
STATUS = "status state zustand etat statut estado stato situac"
SKIP = "closed cancel done complet finished skip exclu ignore inactive disabled deleted archived storniert "
SKIP += "failed on_hold do_not_visit disused abandoned erledigt geschlossen annule ferme cerrado"
ACTIVE = "active enabled includ available aktiv verfugbar actif activo attivo disponib"
IS = "is has was ist job stop order business permanent temporar"
PRIORITY = (
    "prio importan rank interest urgen preference price worth prize score rating value profit point star "
    "popularity wichtig dringlich gewichtung rang preis interet prix interes precio"
)

# Patterns for the text of cells. "Mar" is left out, since it may be March, and so is "MO", a state.
_DAY = r"\b" + any_of(word for word in ANY_WEEKDAY if len(word) > 2 and word not in MONTHS)
_CLOCK = r"(?<![\w:+])(?:\d\d?:[0-5]\d(?![\d:])|\d\d? ?(?:[ap]\.?m|uhr)\b)"
_SHUT = r"\b(?:closed|shut|geschlossen|ruhetag|fermee?|cerrad[oa]|chius[oa]|fechad[oa]|gesloten)\b"
# Most places close on a Sunday, Monday or Tuesday. These are those days in languages that are not read.
_FOREIGN_DAY = plain(
    "niedziel|poniedzial|wtorek|sondag|mandag|tir?sdag|sunnuntai|maanantai|tiistai|nedele|pondeli|utery|"
    "vasarnap|hetfo|pazartesi|воскресен|понедельник|вторник|曜|星期|周[一二日]|요일"
)
_DAYS_IN_TEXT = anywhere(
    rf"(?:{_SHUT}|\b(?:only|not) on|\bnur)[ :]+(?:[a-z]{{1,5}} )?{_DAY}|{_DAY}[ :]+(?:{_SHUT}|only\b|zu\b)"
    rf"|(?:temporarily|permanently|currently|\d{{4}}-\d\d-\d\d) {_SHUT}|{_SHUT} (?:until|for renov)",
    hint="los|slot|shut|ruhe|ferm|cerr|chius|fech|only|not on|nur | zu",
)
_HOURS_IN_TEXT = anywhere(
    rf"{_CLOCK} ?(?:-|~|to) ?\d|(?:\d ?- ?|\b(?:before|after|until|by|vor|ab|bis|avant|apres) ){_CLOCK}"
    rf"|(?:{_DAY}|\b(?:mo|tu|we|th|sa|su|so)|-fr)[.:]? \d\d? ?- ?\d\d?\b|\dh? ?- ?[12]\d ?h\b",
    hint=r"\d\s?(?:[ap]\.?m|u?h|\W\s?\d)",
)
_BARE_HOURS = r"(?:0?[6-9]|1[0-2])(?:\.\d0)? ?- ?(?:1[5-9]|2[0-4])(?:\.\d0)?$"  # 9-17, but not 10-12.
_TIMED = rf"{_CLOCK}|\d ?h? ?(?:-|as?) ?\d\d? ?h\b|^{_BARE_HOURS}"
_RECENT = says(r"^(?!.*\b(?:1\d\d|20[01])\d\b)")  # A date before 2020 is history, such as a museum's opening.

# Tests of a column's cells.
ANY, NUMBERS, FLAGS = mostly(str), mostly(is_number), mostly(cell.is_flag, share=0.9)
TEXT, SOME_YES, SHORT = mostly(lambda c: not cell.is_flag(c)), some(cell.is_yes), mostly(says("^.{1,11}$"))
TIMES, DATES, MOMENTS = mostly(cell.is_clock_time), mostly(cell.is_date), mostly(cell.is_time_or_date)
RANGES, DAYS = mostly(cell.are_timed_hours, besides=NEVER), mostly(cell.are_days, besides=NO)
DURATIONS = mostly(says(f"^(?!{_BARE_HOURS})"), cell.is_duration)
COORDINATES = mostly(says(r"[.,]\d|°"), lambda c: abs(degrees(c, "nsew")) <= 180)
# "45 m" may be a height, and "3d" a code.
CLEAR_DURATIONS = mostly(says(r"""^(?![\d.,]+ ?[msd'"]$)"""), cell.has_unit_of_time)
RECENT, RECENT_DATES = mostly(_RECENT, cell.is_time_or_date), mostly(_RECENT, cell.is_date)
WEEKDAYS = mostly(says(rf"{_DAY}|^[a-z]{{2}}\W+[a-z]{{2}}\b"), cell.are_days)
NAMED_DAYS = mostly(says(r"[a-z]{2}|\d{4}\D|\D\d{4}"), cell.is_day)
SEASONS = mostly(says(rf"\b{any_of(MONTHS)}.*\b{any_of(MONTHS)}"), cell.are_days)

# The advice in warnings.
_NOT_KEPT = "Plans do not keep such a rule."
_WHICH_TIME = "To use it, give {use}, or closes, appointment or service."
_EITHER = "To use it, give {use} or {use_second}."
_AS_PRIZE = "To use it, give {use}: higher is better. As it is, every stop is worth 1."
_ONE_PLACE = (
    "A row is one visit, unless it has two positions headed as pickup lat and delivery lat are. {use} moves "
    "the visit."
)
_AS_ORDER = (
    "For earlier stops give --column after=HEADING, and for the number of a pair --column order=HEADING."
)
_AS_PAIRS = "For pairs, give a pickup and its delivery the same number in a column order."
_NEEDS_FLEET = "To use it, give --fleet with the vehicles' names and skills, and {use}."
_AS_DAYS = "List the days in a column, as in Mon, Tue, and give --column {field}=HEADING."
_AS_RANGE = "Write both ends in one column, as in 12:00-13:00, and give --column closed=HEADING."
_AS_HOURS = "To use it, leave only hours in its cells, as in Tu-Su 9-17 or before 12:00, and give {use}."
_ADD_UP = "Add it to the time of the visit, or give {use}."
_VISIT, _CLOSED, _STATUS = "the time that a visit takes", "closed closed2 closed3", "status status2 status3"

# fmt: off
STOP_MEANINGS = (
    Meaning("ignore", "", "", ANY, has(RECORD, but="window slot ready")),
    # Positions, labels and prizes.
    Meaning("read", "lat", "a second position", COORDINATES, has("lat latit breite breedte"), _ONE_PLACE),
    Meaning("read", "lon", "a second position", COORDINATES, has("lon lng long lange laenge lengteg"),
            _ONE_PLACE),
    Meaning("warn", "position", "a pickup", TEXT,
            has(PICKUP, "address adress locat point coord place x y") + "|" + only("pickup"), _ONE_PLACE),
    Meaning("warn", "position", "a second position", mostly(cell.is_position),
            has(f"{PICKUP} {FROM} {UNTIL} drop dest deliver"), _ONE_PLACE),
    Meaning("read", "x", "", NUMBERS, r"(?:\w+ )+x$"),
    Meaning("read", "y", "", NUMBERS, r"(?:\w+ )+y$"),
    Meaning("read", "name", "names", ANY,
            only("nome naam nazwa namn navn nimi control checkpoint posten balise", "no nr number code")),
    Meaning("read", "prize", "", mostly(at_most(10)),
            has("rating bewertung valutaz avaliac waardering", but=f"{COUNT} credit risk age operating")),
    Meaning("read", "prize", "", NUMBERS, only("puntegg punti pontu pontos punten valore")),
    # What a row is.
    Meaning("read", "depot", "marks for several depots, or none", SOME_YES,
            only("depot start base home hotel warehouse lager deposito origin", f"{IS} point here end"),
            "Name each route's depot with --depot or --fleet."),
    Meaning("read", "depot", "", some(names_the_depot), has("type typ kind role categor kategor art tipo")),
    Meaning("read", "skip skip2 skip3", "a status", FLAGS, only(SKIP, IS)),
    Meaning("read", _STATUS, "a status", FLAGS, only(ACTIVE, IS)),
    Meaning("ignore", "", "", ANY, has("now current today pay payment billing booking", f"{STATUS} now")),
    Meaning("read", _STATUS, "a status", some(is_status), has(STATUS)),
    Meaning("warn", "status", "a status", column.differ, only("status statut stato", IS)),
    Meaning("warn", "status", "dates of completion or closure", RECENT,
            has("cancel completed erledigt storniert date_closed closed_at", but=f"{DEADLINE} {TIME}"),
            "Remove those rows, or mark them with yes in a column headed skip."),
    Meaning("warn", "closed", "a rule on days", SOME_YES, has(WEEK, OFF), _AS_DAYS),
    Meaning("warn", "skip", "a status", SOME_YES, has(f"{CLOSED} cancel visited sold_out", but="must")),
    Meaning("warn", "status", "a status", some(lambda c: not cell.is_yes(c) and cell.is_flag(c)),
            only("open operational", IS)),
    Meaning("warn", "open_days", "a rule on days", SOME_YES, has(WEEK, f"{OPEN} only"), _AS_DAYS),
    Meaning("suggest", "required", "marks for required stops", SOME_YES,
            has("must mandator compulsor essential pflicht obligat obbligat", but="book reserv ticket")),
    # Days and times.
    Meaning("read", _CLOSED, "days of closing", DAYS,
            has(OFF, but=f"{FROM} {UNTIL} {TIME} drop kitchen summer winter open")),
    Meaning("read", _CLOSED, "times of closing", RANGES,
            has(f"{CLOSED} lunch_break mittagspause siesta", but="kitchen")),
    Meaning("read", "open_days", "days of opening", DAYS,
            has(f"{OPEN} {WINDOW} {VISIT} market business allowed", f"{DAY} on", but=f"{SPECIAL} not no date")
            + "|" + only(f"{OPEN} season saison stagione temporada", "on")),
    Meaning("read", "hours", "opening hours", RANGES,
            has(HOURS, but=f"{SPECIAL} {WINDOW} {OFF} {DURATION} to_visit")
            + "|" + only(f"{FROM} {EARLIEST}")),
    Meaning("read", "windows hours", "time windows", RANGES, has(WINDOW, but=f"{SPECIAL} {OFF}")),
    Meaning("read", "opens earliest", "times", TIMES,
            has(f"{OPEN} {WINDOW} {VISIT}", FROM, but=SPECIAL) + "|" + has(OPEN, but=f"{SPECIAL} {UNTIL}")
            + "|" + only(FROM, TIME), _WHICH_TIME),
    Meaning("read", "closes deadline", "times", TIMES,
            has(f"{OPEN} {WINDOW} {VISIT}", UNTIL, but=f"{SPECIAL} to_visit to_spend") + "|"
            + has(CLOSE, but=f"{SPECIAL} {FROM} closed") + "|" + only(UNTIL, TIME)),
    Meaning("read", "earliest", "an earliest time", MOMENTS,
            has(EARLIEST, but=SPECIAL) + "|" + has("avail valid", FROM)),
    Meaning("read", "deadline", "a deadline", MOMENTS,
            has(DEADLINE, but=f"{SPECIAL} pay payment") + "|" + has("avail valid", UNTIL)),
    Meaning("read", "deadline", "a deadline", RECENT_DATES, only("end ends enddatum", "date")),
    Meaning("read", "date", "dates", DATES,
            has(f"{VISIT} {WINDOW} event schedul plan request", but=f"{SPECIAL} previous {FROM} {UNTIL}")),
    Meaning("warn", "deadline", "a latest time", TIMES, has("last letzte dernier ultim")),
    Meaning("warn", "closed", "times of closing", TIMES, has(f"{CLOSED} {BREAK}"), _AS_RANGE),
    # The length of a visit.
    Meaning("suggest", "service", _VISIT, DURATIONS, has(TRAVEL, f"{TIME} {DURATION}")),
    Meaning("warn", "service", "time at a stop", DURATIONS, has(WAITING, f"{TIME} {DURATION}"), _ADD_UP),
    Meaning("suggest", "service", "a duration in days", NUMBERS, has(DURATION, "days tage jours dias"),
            "Convert it to hours or minutes, and give --column service=HEADING."),
    Meaning("read", "service", _VISIT, DURATIONS,
            has(f"{VISIT} {DURATION} est estim avg average typical length", TIME,
                but=f"{SPECIAL} {FROM} until end {COUNT} {MONEY} {WINDOW} {OPEN} {CLOSE} times")
            + "|" + has(LENGTH, but=f"{SPECIAL} {MONEY}")),
    Meaning("read", "service", _VISIT, mostly(cell.has_unit_of_time),
            has(f"{VISIT} {DURATION} {TIME}", but=SPECIAL)),
    Meaning("read", "service", _VISIT, CLEAR_DURATIONS, has("length", but=TRAVEL)),
    Meaning("read", "service", _VISIT, mostly(at_most(12)), only("hours hrs stunden heures horas ore")),
    Meaning("warn", "", "units of time", some(lambda c: MINUTES_PER.get(plain(c), 1) != 1),
            has("unit uom einheit unidad"), "Write the unit in each cell of the times, as in 2 h."),
    # Rules that the plan cannot keep, or only with a fleet.
    Meaning("warn", "", "an order or a pair of stops", column.refers_to_rows,
            has("after before pred preced success depend requires prereq follow pair link parent next prev "
                "nach vorg apres despues dopo depot"), _AS_ORDER),
    Meaning("warn", "", "an order or a pair of stops", ANY,
            only("after predecessor depends prerequisite pair vorganger sequence seq reihenfolge",
                 "on id no job stop visit must come") + "|" + has("stop_order visit_order"), _AS_ORDER),
    Meaning("warn", "", "a rule", ANY,
            has("visit_frequen service_frequen visits_per max_visits one_of exclusive vehicle_type requires")
            + "|(?:frequency|is end)$", _NOT_KEPT),
    Meaning("warn", "skills", "skills that a stop needs", TEXT, has("skill qualifi competen"), _NEEDS_FLEET),
    Meaning("warn", "vehicle", "the vehicles that may serve a stop", column.differ,
            only("vehicle driver technician engineer assign fahrzeug fahrer", "to name id resource"),
            _NEEDS_FLEET),
    # The cells say much, but the heading does not agree.
    Meaning("suggest", "service", _VISIT, CLEAR_DURATIONS),
    Meaning("suggest", "service", _VISIT, mostly(says(plain(r"^[\d.,]+ ?(?:分|時間|小时|분|мин|час)")))),
    Meaning("warn", "opens closes", "times", TIMES, advice=_WHICH_TIME),
    Meaning("warn", "hours windows", "opening hours", _HOURS_IN_TEXT, advice=_AS_HOURS),
    Meaning("warn", "open_days closed day", "days of the week", WEEKDAYS, has(but=BEST), _EITHER),
    Meaning("warn", "open_days closed", "seasons", SEASONS, has(but=SPECIAL), _EITHER),
    Meaning("warn", "closed", "days of closing", _DAYS_IN_TEXT, advice=_AS_DAYS),
    Meaning("warn", "date deadline", "dates", RECENT_DATES, has(but="last prev pay"), _EITHER),
    Meaning("warn", "status", "a status", some(is_inactive)),
    Meaning("warn", "", "pickups and deliveries", some(says("^(?:pick.?up|abholung|enlevement|recogida)$")),
            advice=_AS_PAIRS),
    Meaning("warn", "", "references to other rows", column.refers_by_name, advice=_AS_ORDER),
    Meaning("suggest", "prize", "a priority", mostly(rank_of), advice=_AS_PRIZE),
    Meaning("ignore", "", "", ANY, has(REMARK)),  # The weaker signs below are usual in remarks.
    Meaning("warn", "hours windows", "opening hours", mostly(says(_TIMED)), has(but=MONEY)),
    Meaning("warn", "windows", "parts of the day", mostly(says("^(?:[ap]m|morning|afternoon|.*mittags?)$")),
            has(but=BEST), "Write them as times, as in 8:00-12:00, and give {use}."),
    Meaning("warn", "closed", "days of the week", mostly(says(_FOREIGN_DAY)), advice=_AS_DAYS),
    # The heading says much, but the cells do not agree.
    Meaning("warn", "opens closes", "times", NUMBERS,
            has("window tw slot opens closes opening closing earliest latest deadline due cutoff fenster",
                but="year"), _WHICH_TIME),
    Meaning("suggest", "service", _VISIT, NUMBERS,
            has(f"{TIME} {LENGTH} svc", but=f"{MONEY} {COUNT} age times")),
    Meaning("warn", "closed", "days of closing", TEXT, has(f"{CLOSED} weekly_off day_off days_off off_day")),
    Meaning("warn", "open_days day", "days of opening", TEXT,
            has(f"{OPEN} {WINDOW} mask", "day days tage jours") + "|" + has("season saison", but=BEST)),
    Meaning("suggest", "hours windows opens", "opening hours", TEXT,
            has(f"{OPEN} window hours schedul horair horari orari timing",
                but="operator status opened date year")),
    Meaning("suggest", "prize", "a priority", SHORT, has(PRIORITY, but="start"), _AS_PRIZE),
    Meaning("suggest", "service", _VISIT, column.are_round_minutes,
            has(but=f"{MONEY} {COUNT} {PRIORITY} kg weight height capacity seats km age elev alti")),
    Meaning("suggest", "prize", "prizes", column.may_be_prizes, has(but=f"{COUNT} kg km"), _AS_PRIZE),
)

FLEET_MEANINGS = (
    Meaning("ignore", "", "", ANY, has(RECORD)),
    Meaning("read", "status", "a status", FLAGS, only(ACTIVE, "is today")),
    Meaning("read", "status", "a status", some(is_inactive), has(STATUS)),
    Meaning("read", "days_off", "days off", NAMED_DAYS,
            has(f"{OFF} leave vacation absen not urlaub frei conge libre")),
    Meaning("read", "day", "working days", NAMED_DAYS,
            has(f"work duty avail roster arbeit travail trabajo {OPEN}", but=f"{FROM} {UNTIL}")),
    Meaning("read", "shift", "a shift", mostly(cell.are_windows),
            has(f"shift duty turno {HOURS}", but=BREAK)),
    Meaning("read", "max_duration", "a duration", DURATIONS, only("shift hours", "in h hrs min minutes")),
    Meaning("read", "opens", "times", TIMES,
            has(f"{FROM} {EARLIEST} depart leave clock_in", but=f"{BREAK} latest")),
    Meaning("read", "closes", "times", TIMES,
            has(f"{UNTIL} {DEADLINE} return back finish clock_out", but=f"{BREAK} depart start")),
    Meaning("warn", "days", "a roster", ANY, has(WEEK), "Give each vehicle a row per shift, with its days."),
    Meaning("warn", "status", "a status", SOME_YES, has(f"{OFF} leave sick absen krank urlaub")),
    Meaning("warn", "max_duration", "a duration", CLEAR_DURATIONS),
    Meaning("warn", "shift", "times", mostly(says(_TIMED + r"|^\d\d?:\d\d:00$")),
            advice="Head it shift or break, if it is one."),
    Meaning("warn", "days", "days", NAMED_DAYS, advice="Head it days or days off."),
    Meaning("warn", "status", "a status", some(is_inactive)),
    Meaning("warn", "", "a rule", ANY,
            has("profile mode zone territor region area max limit break lunch shift skill certif depot start "
                "end overtime reload", but=REMARK), _NOT_KEPT),
)
# fmt: on
