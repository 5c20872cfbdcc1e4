"""Tables of traffic, against speeds and arrival times that are worked out by hand."""

from contextlib import suppress
from random import Random

import pytest

from pymoo_toptw import Traffic
from pymoo_toptw.files import load
from pymoo_toptw.model.rules.traffic import Road

STOPS = [
    {"name": "Depot", "x": 0, "y": 0, "hours": "6:00-22:00", "zone": "Outskirts"},
    {"name": "Farm", "x": 30, "y": 0, "hours": "6:00-22:00", "zone": "outskirts"},
    {"name": "Mall", "x": 60, "y": 0, "hours": "6:00-22:00", "zone": "Centre"},
    {"name": "Bank", "x": 61, "y": 0, "hours": "6:00-22:00", "zone": "Centre"},
]
MONDAY = "2026-05-04"


@pytest.fixture
def read(write):
    return lambda text, stops=STOPS, **options: load(stops, traffic=write(text, "traffic.csv"), **options)


def speeds(source, *hours, leg=(0, 1)):
    """Return the speed on a leg at each of these hours since the first midnight."""
    traffic = source.instance.traffic
    row = traffic.speeds[0 if traffic.classes is None else traffic.classes[leg]]
    return [pytest.approx(row[(traffic.times <= 60 * hour).sum() - 1]) for hour in hours]


@pytest.mark.parametrize(
    "text",
    [
        "from,speed\n7:00,0.6\n9:30,1\n16:00,0.75\n18:00,1",
        "Time;Speed factor\n00:00;1\n07:00;0,6\n09:30;1\n16:00;0,75\n18:00;1",
        "from,to,speed\n7:00,9:30,60%\n16:00,18:00,75 %",
        "Rush hours\n\nperiod,speed (%),remark\n7:00-9:30,60,schools\n4-6 PM,75,",
        "start,end,speed (%)\n07:00,09:29,0.6\n16:00,17:59,0.75",
        "from,speed\n0700,0.6\n0930,1\n1600,0.75\n1800,1",
        "from,speed\n420,0.6\n570,1\n960,0.75\n1080,1",
        "from (h),speed\n7,0.6\n9.5,1\n16,0.75\n18,1",
        "von;bis;Faktor\n18:00;7:00;1\n7:00;9:30;0,6\n16:00;18:00;0,75",
        '[{"from": "7:00", "to": "9:30", "speed": 0.6}, {"from": "16:00", "to": "18:00", "speed": 0.75}]',
    ],
)
def test_one_table_in_many_forms_repeats_each_day(read, text):
    source = read(text, days=2)
    day = [6.9, 7, 9.4, 9.5, 15.9, 16, 17.99, 18, 23.9]
    assert speeds(source, *day, *(24 + hour for hour in day)) == 2 * [1, 0.6, 0.6, 1, 1, 0.75, 0.75, 1, 1]
    assert source.warnings == ()


def test_the_speed_changes_in_the_middle_of_a_leg(read):
    source = read("from,to,speed\n7:00,9:30,50%", shift="6:50-12:00")
    traffic = source.instance.traffic
    # Ten of the 30 units take 10 minutes, and the other twenty take 40.
    assert Road(traffic.times, traffic.speeds[0]).arrival(410, 30) == 460


def test_the_last_speed_of_a_day_lasts_until_the_first_of_the_next(read):
    assert speeds(read("hour,speed\n7,0.6\n22,1.2", days=2), 3, 7, 23, 27, 31) == [1.2, 0.6, 1.2, 1.2, 0.6]


@pytest.mark.parametrize(
    "text",
    [
        "day,from,to,speed\nMon-Fri,7:00,9:00,0.6\nFri,8:00,10:00,0.5\nSat,10:00,12:00,0.9",
        "from,weekdays,Fri,Saturday\n7:00,0.6,,1\n8:00,,0.5,\n9:00,1,,\n10:00,,1,0.9\n12:00,,,1",
        "day,time,speed\n,7:00-9:00,0.6\n2026-05-08,8:00-10:00,0.5\n"
        "weekend,7:00-9:00,1\nday 3,10:00-12:00,0.9",
    ],
)
def test_speeds_by_weekday_and_the_narrower_days_hold(read, text):
    source = read(text, date="2026-05-07", days=5)  # Thursday to Monday
    by_day = [speeds(source, *(24 * day + hour for hour in (7.5, 8.5, 9.5, 11))) for day in range(5)]
    usual = [0.6, 0.6, 1, 1]
    assert by_day == [usual, [0.6, 0.5, 0.5, 1], [1, 1, 1, 0.9], [1, 1, 1, 1], usual]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,zone,speed\n7:00,9:00,,0.75\n7:00,9:00,centre,0.5",
        "from,to,Speed centre (%),Outskirts\n7:00,9:00,50,0.75",
    ],
)
def test_a_leg_between_two_zones_lies_half_in_each(read, text):
    source = read(text)
    legs = {(0, 1): 0.75, (2, 3): 0.5, (1, 2): 0.6, (3, 0): 0.6}  # 1 / (0.5 / 0.75 + 0.5 / 0.5) = 0.6
    assert {leg: speeds(source, 8, 10, leg=leg) for leg in legs} == {leg: [s, 1] for leg, s in legs.items()}
    assert source.warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        "time,zone,speed\n7:00-9:00,outskirts > centre,0.4\n7:00-10:00,all,0.8",
        "time,from zone,to zone,speed\n7:00-9:00,outskirts,centre,0.4\n7:00-10:00,,,0.8",
        "time,speed,outskirts to centre\n7:00-9:00,0.8,0.4\n9:00-10:00,0.8,",
    ],
)
def test_a_direction_has_speeds_of_its_own(read, text):
    source = read(text)
    assert (speeds(source, 8, 9.5, leg=(1, 2)), speeds(source, 8, leg=(2, 1))) == ([0.4, 0.8], [0.8])


def test_zones_follow_the_stops_that_are_kept(read):
    source = read("time,centre\n7:00-9:00,0.5", depot="Bank", customers=1)
    assert source.instance.names == ("Depot", "Bank")
    assert speeds(source, 8, leg=(0, 1)) == [2 / 3]


def test_kilometres_an_hour_are_compared_with_the_speed_of_the_vehicles(read):
    assert speeds(read("from,speed (km/h)\n7:00,20\n9:00,40", speed=40), 8, 10) == [0.5, 1]


def test_plain_numbers_lie_on_the_axis_of_the_windows_and_do_not_repeat(read):
    stops = [{"x": 0, "y": 0, "opens": 0, "closes": 5000}, {"x": 1, "y": 0, "opens": 0, "closes": 90}]
    traffic = read("from,speed\n10,0.5\n2000,0.8", stops).instance.traffic
    assert (traffic.times.tolist(), traffic.speeds.tolist()) == ([0, 10, 2000], [[1, 0.5, 0.8]])
    in_seconds = read("from,speed\n600,0.5", stops, time_unit="s").instance.traffic
    assert in_seconds.times.tolist() == [0, 10]
    with pytest.raises(ValueError, match="unit of the stops' times is not known"):
        read("from,speed\n7:00,0.5", stops)


def test_records_and_the_models_own_class_are_taken_too():
    assert speeds(load(STOPS, traffic=[{"time": "7:00-9:00", "speed": 0.5}]), 8, 9) == [0.5, 1]
    traffic = Traffic([0], [0.5])
    assert load(STOPS, traffic=traffic).instance.traffic is traffic


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,speed\n7:00,0.6\n9:00,0", "row 3, speed: a speed must be above 0"),
        ("from,speed\n7:00,-20%", "row 2, speed: a speed must be above 0"),
        ("from,speed\n7:00,+20%", "row 2, speed: .* change of speed or of time"),
        ("from,speed\n7:00,60", "row 2, speed: '60' would be 60 times the usual speed"),
        ("from,speed\n7:00,25 km/h", "row 2, speed: .* needs one --speed"),
        ("from,speed\n7:00,slow", "row 2, speed: 'slow' is not a speed"),
        ("from,speed\n7:00,\n8:00,1", "row 2, speed: the cell has no value"),
        ("from,speed\n9:00,1\n7:00,0.6", "row 3: the periods are out of order.* 07:00.* row 2 at 09:00"),
        ("from,speed\n9:00,1\n9:00,0.6", "row 3: the periods are out of order"),
        ("from,to,speed\n7:00,9:00,1\n8:00,10:00,0.6", "row 3: it starts at 08:00, before row 2 ends"),
        ("from,to,speed\n9:30,7:00,0.6", "row 2: it ends at 07:00, which is not after"),
        ("time,speed\n5:00-9:00,0.6\n22:00-6:00,1.1", "row 3: it lasts until after row 2 starts"),
        ("from,speed\n7:00,1\nsoon,0.6", "row 3, from: 'soon' is not a time"),
        ("from,speed\n7:00,1\n31:00,0.6", "row 3: it starts after 24:00"),
        ("from,speed\n700,0.6\n930,1", "930 can be read in several ways"),
        ("day,from,speed\nMon,7:00,0.6", "give the date of the trip"),
        ("day,from,speed\n1,7:00,0.6\nTue,7:00,0.6", "row 2, day: '1' may be a weekday or a day of the trip"),
        ("from,delay\n7:00,1.5", "needs a column from.* It has: 'from', 'delay'"),
        ("from,travel time factor\n7:00,1.5", "needs a column from"),
        ("from,speed", "no rows"),
    ],
)
def test_faults_are_named_by_row(read, text, cause):
    with pytest.raises(ValueError, match=f"the traffic .*traffic.csv: .*{cause}"):
        read(text)


def test_two_speeds_for_one_day(read):
    with pytest.raises(ValueError, match="row 2 and row 3 give two speeds"):
        read("day,time,speed\nSun-Mon,7:00-9:00,0.6\nMon-Tue,8:00-10:00,0.7", date=MONDAY)


def test_zones_that_do_not_match(read):
    text = "time,zone,speed\n7:00-9:00,center,0.5\n7:00-9:00,outskirts,0.8"
    unused, lacking = read(text).warnings
    assert "No stop is in the zone 'center'" in unused and "Mall, Bank" in lacking
    assert "'center'" in read("time,center,outskirts\n7:00-9:00,0.5,0.8").warnings[0]
    with pytest.raises(ValueError, match="the stops have no zones"):
        read(text, [{key: stop[key] for key in stop if key != "zone"} for stop in STOPS])


def test_traffic_that_no_vehicle_meets(read):
    (warning,) = read("time,speed\n7:00-9:00,0.5", shift="10:00-16:00").warnings
    assert "has no effect" in warning


def test_any_table_is_read_or_refused():
    headings = ["from", "to", "speed", "speed (%)", "day", "zone", "centre", "Sat", "to zone", "from (s)", ""]
    cells = [
        "7:00",
        "24:00",
        "22:00-6:00",
        "0",
        "inf",
        "1e99",
        "0.5",
        "60%",
        "Mon",
        "day 2",
        "centre",
        "",
        "9",
    ]
    cells += ["a > b", "before 9:00", "4 PM", "0730", "2026-05-04", "2026-05-04 7:00", "%", "x"]
    random = Random(1)
    for _ in range(300):
        header = ["from", "speed"][: random.randint(1, 2)] + random.sample(headings, random.randint(0, 2))
        usual = {"from": f"{random.randint(0, 24)}:00", "speed": "0.5"}
        rows = [
            {h: usual[h] if h in usual and random.random() < 0.6 else random.choice(cells) for h in header}
            for _ in range(random.randint(1, 2))
        ]
        with suppress(ValueError):
            load(STOPS[:2], traffic=rows, date=MONDAY)
