"""Columns that are judged by their cells, with the heading as further evidence. 4 May 2026 is a Monday."""

import json
import math
import shlex

import pytest

from pymoo_toptw.files import load, read_instance

MONDAY = "2026-05-04"
ALWAYS = ((0, math.inf),)


@pytest.fixture
def sights(table):
    """Load a hotel and a row per cell, under further headings."""

    def read(headings, *cells, **options):
        rows = [
            f"{name}|47.50{k}|19.05|{k}|{cell}"
            for k, (name, cell) in enumerate(zip("ABCDE", cells, strict=False), 1)
        ]
        hotel = "Hotel|47.5|19.05|0|" + "|" * headings.count("|")
        return table(f"name|lat|lon|score|{headings}", hotel, *rows, **options)

    return read


def open_days(source, node=1):
    count = len(source.instance.vehicles)
    windows = source.instance.windows[node]
    return [day for day in range(count) if any(a <= day * 1440 + 720 <= b for a, b in windows)]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("AvgVisitTimeHrs", "1.5"),
        ("time needed to visit in hrs", "1,5"),
        ("Hours needed", "1.5"),
        ("Hours", "1.5"),
        ("Ideal_duration", "1-1.5 hours"),
        ("minutes_on_location_spent", "90"),
        ("Est. Time", "1:30"),
        ("EstimatedLaborHours", "1.5"),
        ("Time", "1h30"),
        ("How long", "90 min"),
        ("Total service seconds", "5400"),
        ("Recommended length of stay (hours, approx.)", "1.5"),
        ("Empfohlene Besuchsdauer in Stunden", "1.5"),
        ("Durée moyenne conseillée", "1 h 30"),
        ("Tiempo estimado (horas)", "1.5"),
        ("Durata visita (ore)", "1.5"),
        ("Duração", "90"),
        ("Bezoekduur", "90"),
        ("visit_len", "90"),
        ("svc_time", "90"),
        ("Length", "90 min"),
        ("Suggested duration", "More than 1.5 hours"),
        ("Zeitbedarf (Std.)", "1,5"),
    ],
)
def test_the_length_of_a_visit(sights, heading, cell):
    source = sights(heading, cell)
    assert (source.instance.service[1], source.warnings) == (90, ())


@pytest.mark.parametrize(("cells", "warned"), [("2.5 1.5 1", True), ("1 2 3", True), ("5 5 10", False)])
def test_visits_of_a_few_minutes_may_be_hours(sights, cells, warned):
    assert any("(h)" in warning for warning in sights("duration", *cells.split()).warnings) == warned
    assert not sights("duration (min)", *cells.split()).warnings


@pytest.mark.parametrize(
    ("heading", "cell", "other"),
    [
        ("Weekly Off", "Monday", "None"),
        ("closed_days", "Mon, Sun", "Sat"),
        ("Closed on", "Mondays", "Open all days"),
        ("Closed", "Mon", "no"),
        ("Closing day", "Every Monday", "Nil"),
        ("Closed", "Mondays (except holidays)", "Sundays"),
        ("Closed", "Open Tue-Sun", "Open Mon-Sat"),
        ("Holiday", "Monday", "No holiday"),
        ("days_closed", "['Monday']", "[]"),
        ("Closure dates", "2026-05-04", "2026-12-25"),
        ("Ruhetag", "Mo", "keiner"),
        ("Schließtage", "Montag", "-"),
        ("Jour de fermeture", "lundi", "aucun"),
        ("Día de cierre", "lunes", ""),
        ("Dia de encerramento", "segunda-feira", ""),
        ("Giorno di chiusura", "lunedì", "nessuno"),
        ("open_days", "Tue-Sun", "Mon-Sat"),
        ("Days open", "Daily except Monday", "Daily"),
        ("Operating Days", "Tue, Wed, Thu", "All days"),
        ("Open", "Tuesday to Sunday", "every day"),
        ("Öffnungstage", "Di-So", "täglich"),
        ("Jours d'ouverture", "du mardi au dimanche", "tous les jours"),
    ],
)
def test_a_place_that_is_closed_on_monday(sights, heading, cell, other):
    for more, times in (("", ""), ("|opening_time|closing_time", "|10:00|18:00"), ("|hours", "|9-17")):
        if heading != "Open" or "opening" not in more:
            source = sights(heading + more, cell + times, other + times, date=MONDAY, days=2)
            assert (open_days(source, 1), open_days(source, 2), source.warnings) == ([1], [0, 1], ())


def test_days_of_closing_without_a_date_are_a_warning_and_no_error(sights):
    source = sights("Weekly Off", "Monday")
    assert (source.instance.windows[1], "--date" in source.warnings[0]) == (ALWAYS, True)
    with pytest.raises(ValueError, match="--date"):
        sights("Weekly Off", "Monday", columns={"closed": "Weekly Off"})


def test_a_cell_that_does_not_fit_its_inferred_column_is_a_warning(sights):
    source = sights("Weekly Off", "Monday", "ask at the door", "Monday", date=MONDAY)
    assert [open_days(source, node) for node in (1, 2, 3)] == [[], [0], []]
    assert "row 4 (B), Weekly Off 'ask at the door', the cell is ignored" in source.warnings[0]


def test_seasons_breaks_and_windows_in_plain_minutes(sights):
    assert open_days(sights("Season", "Jun-Sep", date=MONDAY)) == []
    assert sights("hours|Lunch break", "9-17|12:00-13:00").instance.windows[1] == ((540, 720), (780, 1020))
    stops = sights("opens|closes|Ruhetag", "540|1020|Montag", date=MONDAY, days=2).instance
    assert (stops.windows[1], stops.only_days[1]) == (((540, 1020),), {2})


def test_weekday_columns_of_ones_and_zeros(sights):
    assert open_days(sights("open_mon|open_tue", "0|1", date=MONDAY, days=2)) == [1]


def test_a_reference_to_the_number_in_the_first_column(table):
    assert (
        "Parent WO looks like an order"
        in table("WO Number|Parent WO", "0|", "1001|", "1002|1001").warnings[0]
    )


def test_inferred_hours_that_would_close_the_depot_are_only_warned_of(table):
    source = table("name|Museum timings", "Hotel|Tu 9:00-17:00", "A|Mo 10:00-12:00", date=MONDAY)
    assert "--column 'hours=Museum timings'" in source.warnings[0]


def test_a_column_that_contradicts_the_rest_is_only_warned_of(sights):
    source = sights("opens|closes|Museum timings", "540|1020|10:00-12:00")
    assert (source.instance.windows[1], "Museum timings" in source.warnings[0]) == (((540, 1020),), True)


@pytest.mark.parametrize(
    ("headings", "cells", "window"),
    [
        ("opening_hours|time window", "Mo-Su 10:00-13:00|11:00-14:00", (660, 780)),
        ("hours|opens|closes", "10-13|11:00|14:00", (660, 780)),
        ("open|close|slot", "10:00|13:00|11:00-14:00", (660, 780)),
        ("opening_time|closing_time|tw_start|tw_end", "10:00|13:00|11:00|14:00", (660, 780)),
        ("opens|closes|deadline", "10:00|17:00|2026-05-04 12:00", (600, 720)),
        ("open|close|Due date", "10:00|17:00|2026-05-08", (600, 1020)),
        ("opens|due date", "10:00|2026-05-08", (600, 1440)),
        ("opens|closes|Not before", "10:00|17:00|2026-05-03 15:00", (600, 1020)),
        ("hours|SLA expiry", "10-17|2026-05-04T12:00", (600, 720)),
        ("hours|Sunday hours", "10-17|12-14", (600, 1020)),
        ("opens|closes|Sunday hours", "10:00|17:00|12-14", (600, 1020)),
        ("Museum timings", "10 AM - 5 PM", (600, 1020)),
        ("Gate opens at|Gate closes at", "10:00|17:00", (600, 1020)),
        ("Dock receiving from|Dock receiving to", "10:00|17:00", (600, 1020)),
        ("Apertura|Chiusura", "10:00|17:00", (600, 1020)),
        ("hours|SLA breach", "10-17|2026-05-04 12:00:30", (600, 720.5)),
        ("Cutoff", "12:00", (0, 720)),
        ("Mobile window", "10:00-12:00", (600, 720)),
        ("hours|Start date|End date", "10-17|2026-05-01|2026-05-10", (600, 1020)),
        ("opens|closes|deadline", "10:00|17:00|2026-05-01", None),
        ("opens|closes|Release date", "10:00|17:00|2026-05-05", None),
        ("opening_hours|time window", "17:00-23:00|11:30-17:00", None),
        ("Requested delivery date", "2026-05-05", None),
    ],
)
def test_a_visit_keeps_all_the_times_of_its_row(sights, headings, cells, window):
    source = sights(headings, cells, "|" * headings.count("|"), date=MONDAY)
    is_today = source.instance.only_days[1] <= {1}
    assert (source.instance.windows[1] * is_today, source.warnings) == ((window,) if window else (), ())


def test_an_appointment_outside_the_hours_is_kept_with_a_warning(sights):
    source = sights("hours|appointment", "9-12|14:00")
    assert (source.instance.windows[1], "outside" in source.warnings[0]) == (((840, 840),), True)


@pytest.mark.parametrize("mark", [" (+1)", "+1", " +1d", " (next day)", " J+1"])
def test_a_time_on_the_next_day(sights, mark):
    source = sights("from|to", f"23:00|07:00{mark}", shift="21:00-03:00")
    assert (source.instance.windows[1][-1], source.warnings) == ((1380, 1860), ())


@pytest.mark.parametrize(
    "hours",
    [
        [{"day": "Monday", "hours": "Closed"}, {"day": "Tuesday", "hours": "10 AM to 6 PM"}],
        [{"weekday": "Mon", "closed": True}, {"weekday": "Tue", "from": "10:00", "to": "18:00"}],
        [{"day": "Tue", "slots": [{"start": "10:00", "end": "12:00"}, {"start": "12:00", "end": "18:00"}]}],
        {"periods": [{"open": {"day": 2, "time": "1000"}, "close": {"day": 2, "time": "1800"}}]},
        {"periods": [{"open": {"day": 2, "hour": 10, "minute": 0}, "close": {"day": 2, "hour": 18}}]},
        {
            "periods": [{"open": {"day": 2, "time": "1000"}, "close": {"day": 2, "time": "1800"}}],
            "weekday_text": ["Monday: Closed", "Tuesday: 10:00 AM - 6:00 PM"],
            "open_now": False,
        },
        [{"open": [{"is_overnight": False, "start": "1000", "end": "1800", "day": 1}], "is_open_now": True}],
        {"regular": [{"day": 2, "open": "1000", "close": "1800"}]},
        [{"dayOfWeek": ["https://schema.org/Tuesday"], "opens": "10:00", "closes": "18:00"}],
        [{"dow": 2, "open": "10:00", "close": "18:00"}],
        [{"jour": "mardi", "ouverture": "10:00", "fermeture": "18:00"}],
        [{"day": day, "open": "10:00", "close": "18:00", "isOpen": day == "Tue"} for day in ("Mon", "Tue")],
        {"mon": None, "tue": [["10:00", "12:00"], ["12:00", "18:00"]]},
        {"tuesday": [{"open": "10:00", "close": "18:00"}], "monday": []},
    ],
)
@pytest.mark.parametrize("key", ["opening_hours", "regularOpeningHours"])
def test_hours_as_json_records(write, key, hours):
    path = write(json.dumps([{"name": "Hotel", "x": 0, "y": 0}, {"name": "A", "x": 1, "y": 0, key: hours}]))
    source = load(path, date=MONDAY, days=2)
    assert (source.instance.windows[1], source.warnings) == (((2040, 2520),), ())


def test_googles_periods_over_midnight_and_round_the_clock(sights):
    night = [{"open": {"day": 0, "time": "2000"}, "close": {"day": 1, "time": "0200"}}]
    always = [{"open": {"day": 0, "time": "0000"}}]
    source = sights("periods", json.dumps(night), str(always), date=MONDAY)
    assert source.instance.windows[1:] == (((0, 120),), ((0, 2880),))
    assert "--date" in sights("periods", json.dumps(night)).warnings[0]


@pytest.mark.parametrize(
    "keys", [("start", "end"), ("from", "to"), ("earliest", "latest"), ("startTime", "endTime")]
)
def test_windows_as_json_records(keys):
    windows = [dict(zip(keys, pair, strict=True)) for pair in (("09:00", "10:00"), ("14:00", "15:00"))]
    stops = read_instance([{"x": 0, "y": 0}, {"x": 1, "y": 0, "time_windows": windows}])
    assert stops.windows[1] == ((540, 600), (840, 900))


def test_dated_windows_as_json_records(sights):
    window = {"startTime": "2026-05-04T14:00:00Z", "endTime": "2026-05-04T15:00:00Z"}
    assert sights("timeWindows", json.dumps([window])).instance.windows[1] == ((840, 900),)


@pytest.mark.parametrize(
    ("heading", "out", "kept"),
    [
        ("businessStatus", "CLOSED_TEMPORARILY", "OPERATIONAL"),
        ("Job status", "Cancelled", "Scheduled"),
        ("Auftragsstatus", "erledigt", "offen"),
        ("Estado", "Cerrado permanentemente", ""),
        ("permanently_closed", "True", "False"),
        ("isCancelled", "1", "0"),
        ("Skip", "x", ""),
        ("Do not visit", "x", ""),
        ("On hold", "yes", "no"),
        ("Job state", "Canceled by customer", "Dispatched"),
        ("Active", "no", "yes"),
        ("Include", "", "x"),
    ],
)
def test_a_status_rules_a_stop_out(sights, heading, out, kept):
    source = sights(heading, out, kept)
    assert (source.instance.windows[1:], source.warnings) == (((), ALWAYS), ())
    assert f"Left out because of the column {heading}: row 3 (A)." in source.notes


def test_a_status_that_rules_out_every_stop_is_a_warning(sights):
    source = sights("Status", "Delivered", "Delivered")
    assert (source.instance.windows[1], "--column 'status=Status'" in source.warnings[0]) == (ALWAYS, True)


@pytest.mark.parametrize(
    ("heading", "other", "mark"),
    [
        ("is_depot", "", "1"),
        ("Start here", "no", "yes"),
        ("Type", "customer", "Depot"),
        ("stop_kind", "", "start"),
    ],
)
def test_a_row_that_is_marked_as_the_depot(table, heading, other, mark):
    rows = (f"name|{heading}", f"A|{other}", f"B|{mark}", f"C|{other}")
    source = table(*rows, m=2)
    assert ([(v.start, v.end) for v in source.instance.vehicles], source.warnings) == ([(1, 1)] * 2, ())
    assert source.instance.prize.tolist() == [1, 0, 1]
    assert table(*rows, depot="C").instance.vehicles[0].end == 2


def test_the_visit_of_a_sight_does_not_delay_the_start_there(sights):
    source = sights("duration", "120", "30", depot="A")
    assert (source.instance.service.tolist(), "A, so its prize" in source.warnings[0]) == ([0, 0, 30], True)


@pytest.mark.parametrize(
    "header",
    [
        "address;dst_lat;dst_lng;prize;service",
        "Nome;Latitudine;Longitudine;Punteggio;Durata",
        "Naam;Breedtegraad;Lengtegraad;Waardering;Duur",
        "Luogo;poiLat;poiLong;Google review rating;Tempo di visita",
    ],
)
def test_a_header_without_known_headings(write, header):
    source = load(write(f"{header}\nHotel;48,1;11,5;0;0\nA;48,101;11,5;5;45\nB;48,102;11,5;3;30\n"))
    stops = source.instance
    assert (stops.names, stops.coords[1].tolist(), source.warnings) == (
        ("Hotel", "A", "B"),
        [11.5, 48.101],
        (),
    )
    assert (stops.prize.tolist(), stops.service.tolist()) == ([0, 5, 3], [0, 45, 30])


def test_a_header_in_an_unknown_language(write):
    path = write(
        "Kohde;Leveys;Pituus;Pisteet;Kesto\nHotel;48,1;11,5;0;0\nA;48,101;11,5;5;45\nB;48,102;11,5;3;30\n"
    )
    with pytest.raises(ValueError, match="--column lat=HEADING"):
        load(path)
    prize, service = load(path, columns={"lat": "Leveys", "lon": "Pituus"}).warnings
    assert ("'prize=Pisteet'" in prize, "'service=Kesto'" in service) == (True, True)


def test_names_under_other_headings(table, write):
    assert table("control|points", "31|30", "HH|0", depot="HH").instance.names == ("31", "HH")
    places = [
        {"name": f"places/Q{k}", "id": f"Q{k}", "displayName": {"text": name}, "x": k, "y": 0}
        for k, name in enumerate("AB")
    ]
    assert load(write(json.dumps(places))).instance.names == ("A", "B")


@pytest.mark.parametrize(
    ("heading", "cells", "advice"),
    [
        ("time", "150|90", "--column 'service=time'"),
        ("Czas", "150|90|45", "--column 'service=Czas'"),
        ("Extra", "45 min", "--column 'service=Extra'"),
        ("Drive time (min)", "20", "--column 'service=Drive time (min)'"),
        ("Queue time", "20", "Add it"),
        ("Last entry", "16:30", "--column 'deadline=Last entry'"),
        ("Feeding", "16:30", "--column 'opens=Feeding'"),
        ("Closed from|Closed to", "12:00|13:00", "--column closed="),
        ("Period", "Jun-Sep", "--column 'open_days=Period'"),
        ("weekend_only", "1|0", "--column open_days="),
        ("is_open", "1|0", "--column 'status=is_open'"),
        ("Happy hour", "17:00-19:00", "--column 'hours=Happy hour'"),
        ("Notes", "9:00-10:00", "--column 'hours=Notes'"),
        ("Notes", "lovely|Closed on Mondays!|big", "--column closed="),
        ("Market", "Wed, Sat", "--column 'open_days=Market'"),
        ("Open days", "1,2,3", "--column 'open_days=Open days'"),
        ("Closed", "in bad weather", "--column 'closed=Closed'"),
        ("Closed on Mondays", "yes", "--column"),
        ("Promised", "2026-05-05", "--column 'deadline=Promised'"),
        ("Stage", "cancelled|new", "--column 'status=Stage'"),
        ("Skills", "gas", "--fleet"),
        ("Driver", "Bo|Cy", "--fleet"),
        ("Must be visited", "x|", "--column 'required=Must be visited'"),
        ("Pickup address", "1 Mill Lane", "A row is one visit"),
        ("Origin", "48.01, 19.02", "A row is one visit"),
        ("Task type", "pickup|delivery", "--ignore-column"),
        ("Do after", "|A", "--ignore-column 'Do after'"),
        ("Время посещения", "90|40|25", "--column 'service=Время посещения'"),
        ("所要時間", "90分|45分", "--column 'service=所要時間'"),
        ("Duration unit", "hours|minutes", "Write the unit"),
        ("Zamknięte", "poniedziałek|wtorek", "--column closed="),
        ("定休日", "月曜日|火曜日", "--column closed="),
        ("Season start", "June", "--column 'open_days=Season start'"),
        ("days_mask", "0111110", "--column 'open_days=days_mask'"),
        ("Notes", "ring twice|Deliver before 10:00|code 1234", "--column 'hours=Notes'"),
        ("Description", "A park|Open Tue-Sun 10-18. Great art.|A tower", "--column 'hours=Description'"),
        ("Notes", "Temporarily closed for repairs|good|fine", "--column closed="),
        ("Öppettider", "9-17|10-18", "--column 'hours=Öppettider'"),
        ("site horas", "9-17", "--column 'hours=site horas'"),
        ("Showtimes", "10:00, 14:00", "--column 'hours=Showtimes'"),
        ("Timeslot", "AM|PM", "Write them as times"),
        ("Stato", "evaso|da fare", "--column 'status=Stato'"),
        ("completed_at", "2026-05-01 10:22:31|", "Remove those rows"),
        ("Stop order", "2|1", "--ignore-column 'Stop order'"),
        ("Visits per week", "2|1", "--ignore-column 'Visits per week'"),
        ("Related", "B|A", "--ignore-column 'Related'"),
    ],
)
def test_a_column_that_is_not_read_gets_a_warning(sights, heading, cells, advice):
    rows = [cells] if "|" in heading else cells.split("|")
    source = sights(heading, *rows)
    assert (source.instance.windows[1], source.instance.service[1]) == (ALWAYS, 0)
    assert advice in source.warnings[0]
    assert not sights(heading, *rows, ignore_columns=heading.split("|"), strict=True).warnings


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("State", "MO|WA|SA"),
        ("Size", "S|M|L"),
        ("Height", "45 m|120 m"),
        ("Floor", "1|2|3"),
        ("Entrance Fee in INR", "0|30|60"),
        ("Establishment Year", "1921|1572"),
        ("Opened", "1889-03-31"),
        ("Number of google review in lakhs", "2.6|0.4"),
        ("Best Time to visit", "Evening|Afternoon"),
        ("DSLR Allowed", "Yes|No"),
        ("Booking required", "yes|no"),
        ("Wheelchair available", "no|yes"),
        ("open_now", "False|True"),
        ("Status", "open|pending"),
        ("Payment status", "completed|due"),
        ("Last visit", "2026-01-05"),
        ("Order date", "2026-05-01"),
        ("City", "Hotel|Hotel|Hotel"),
        ("Description", "A sunny park, the only one with a lake|Sun Yat-sen lived here"),
        ("Website", "https://example.org/open/9-17"),
        ("viewport.low.latitude", "47.49|47.48"),
        ("Operator", "City council"),
        ("Opening date", "1921-04-01|1896-05-02"),
        ("Opening year", "1921|1896"),
        ("Best day to visit", "Sunday|Monday"),
        ("Price", "Fr. 10-20|10-20"),
        ("Address", "Sandweg 4|Friedrichstr. 10-12"),
        ("Description", "The only Saturday market in town, built 1200-1250"),
        ("Best months", "Oct-Mar"),
    ],
)
def test_a_column_without_a_rule_stays_quiet(sights, heading, cells):
    source = sights(heading, *cells.split("|"))
    assert (set(source.instance.windows), source.instance.service.sum(), source.warnings) == ({ALWAYS}, 0, ())


def test_an_ordinary_table_of_sights_passes_strict(table):
    source = table(
        "name|address|phone|url|description|lat|lon|rating|duration",
        "Hotel Astoria|Kossuth u. 19-21|+36 1 889 6000|https://example.org/a|Our hotel|47.5|19.05|0|0",
        "Zoo|Állatkerti krt. 6-12|06-1-273|https://example.org/?id=9-17|Opened in 1866|47.51|19.07|4.5|120",
        strict=True,
    )
    assert source.instance.service[1] == 120


def test_the_options_that_a_warning_names_can_be_pasted_into_a_shell(sights):
    (warning,) = sights("Guide's turn", "16:30").warnings
    options = shlex.split(warning.rpartition("give ")[2].rstrip("."))
    assert options == ["--ignore-column", "Guide's turn"]


def test_a_status_that_is_not_known_gets_a_warning(sights):
    source = sights("Status", "Won't do", "Todo")
    assert (source.instance.windows[1], "is not a status" in source.warnings[0]) == (ALWAYS, True)


@pytest.mark.parametrize("more", [{"season": "Jun-Sep"}, {"breakStart": "12:00", "breakEnd": "13:00"}])
def test_a_record_of_hours_with_an_unknown_rule_is_not_read_without_it(sights, more):
    source = sights("schedule", json.dumps([{"open": "10:00", "close": "18:00"} | more]))
    assert (source.instance.windows[1], "schedule looks like" in source.warnings[0]) == (ALWAYS, True)


def test_prefixed_coordinates_and_prizes_under_an_unknown_heading(write):
    source = load(write("name,cust_x,cust_y,Ocena,service\nDepot,0,0,0,0\nA,3,4,7,5\nB,6,8,2,5\n"))
    assert (source.instance.travel[0, 1], "'prize=Ocena'" in source.warnings[0]) == (5, True)


@pytest.mark.parametrize("rows", ["name,Mon,Tue\nA,,x\nB,x,x\n", "name,On leave\nA,yes\nB,no\n"])
def test_a_roster_that_is_not_read_gets_a_warning(table, write, rows):
    source = table("name", "Yard", "A", fleet=write(rows, "fleet.csv"), date=MONDAY)
    assert ([van.name for van in source.instance.vehicles], len(source.warnings)) == (["A", "B"], 1)


def test_rules_beside_the_records_of_a_json_file(write):
    stops = [{"name": "Hotel", "x": 0, "y": 0}]
    request = {"status": "OK", "name": "Trip", "start_time": "09:00", "capacity": 4, "stops": stops}
    assert "the key 'start_time', the key 'capacity'." in load(write(json.dumps(request))).warnings[0]


def test_a_fleet_is_judged_by_its_cells_too(table):
    fleet = [
        {"name": "Anna", "Clock in": "8:00", "Clock out": "16:00", "Day off": "Tue", "Status": "active"},
        {"name": "Bo", "Clock in": "9:00", "Clock out": "17:00", "Status": "sick", "Zone": "north"},
    ]
    source = table("name", "Yard", "A", fleet=fleet, date=MONDAY, days=2)
    assert [(van.name, van.shift) for van in source.instance.vehicles] == [("Anna", (480, 960))]
    assert ["Zone" in warning for warning in source.warnings] == [True]
    assert "--date" in table("name", "Yard", "A", fleet=fleet).warnings[-1]


def test_strict_makes_every_warning_an_error(sights):
    with pytest.raises(ValueError, match=r"(?s)input\.dat: The column Last entry .*--strict"):
        sights("Last entry", "16:30", strict=True)
    rows, seconds = ["9-17"] * 5, [[3000 * abs(i - j) for j in range(6)] for i in range(6)]
    assert sights("hours", *rows, matrix=seconds).warnings
    with pytest.raises(ValueError, match="--strict"):
        sights("hours", *rows, matrix=seconds, strict=True)
