"""Groups, order, pairs, returns, and places with a row for each opening."""

import pytest

from pymoo_toptw import Group, Pair
from pymoo_toptw.files import load

PARK = ("Hotel|", "Gate A|park", "Gate B|Park", "Cafe|lunch", "Inn|lunch", "Tower|")


def counts(source):
    return [(g.stops, g.at_least, g.at_most, g.per) for g in source.instance.groups]


@pytest.mark.parametrize("heading", ["group", "One of", "Alternatives", "Gruppe"])
def test_a_group_is_visited_at_most_once(table, heading):
    source = table(f"name|{heading}", *PARK)
    assert source.instance.groups == (Group([1, 2], 0, 1, name="park"), Group([3, 4], 0, 1, name="lunch"))
    assert (source.warnings, "at most one" in " ".join(source.notes)) == ((), True)


@pytest.mark.parametrize(
    ("limit", "lunch"),
    [
        ("group:lunch==1/day", (1, 1, "day")),
        ("group:lunch = exactly 1 a day", (1, 1, "day")),
        ("lunch exactly 1/route", (1, 1, "route")),
        ("group:lunch>=1", (1, None, "plan")),
        ("group:lunch at least 2", (2, None, "plan")),
    ],
)
def test_a_limit_gives_a_group_another_count(table, limit, lunch):
    source = table("name|group", *PARK, limits=limit, days=2)
    assert counts(source) == [((1, 2), 0, 1, "plan"), ((3, 4), *lunch)]


@pytest.mark.parametrize("cell", ["lunch==1/day", "lunch: exactly 1 a day", "Lunch (exactly 1 per day)"])
def test_a_cell_may_state_the_count_and_several_groups(table, cell):
    source = table("name|group", "Hotel|", f"Cafe|{cell}; old town", "Inn|lunch", "Tower|old town", days=2)
    assert counts(source) == [((1, 2), 1, 1, "day"), ((1, 3), 0, 1, "plan")]


def test_at_least_and_at_most_of_any_category(table):
    limits = ["type:*>=1", "type:park=1", "stops>=2/route"]
    source = table("name|type", "Hotel|bed", *PARK[1:], limits=limits)
    assert [group[:2] for group in counts(source)] == [((3, 4), 1), ((1, 2), 1), ((1, 2, 3, 4, 5), 2)]
    assert dict(source.instance.limits) == {"park": 1}


def test_a_group_that_may_be_a_category(table):
    assert "--column group=" in table("name|group", *PARK[:5]).warnings[0]
    assert not table("name|group", *PARK[:5], columns={"group": "group"}).warnings
    assert not table("name|group", *PARK, columns={"group": None}).instance.groups
    limited = table("name|group", *PARK, limits="group:lunch=2")
    assert (limited.instance.groups, dict(limited.instance.limits)) == ((), {"lunch": 2})
    assert "no limit on park" in limited.warnings[0]


def test_required_alternatives_ask_for_one(table):
    source = table("name|group|required", "Hotel||", "A|park|x", "B|park|x", "C||x")
    assert (counts(source), list(source.instance.required)) == ([((1, 2), 1, 1, "plan")], [0, 0, 0, 1])


@pytest.mark.parametrize(
    "rows",
    [
        ("name|after", "Yard|", "A|", "B, Ltd|a", "C|B, Ltd", "D|A; C"),
        ("id|Depends on", "0|", "7|", "5|7", "9|5", "3|7, 9"),
        ("id|after|closes", "0||", "7||", "5|7|20:00", "9|5|", "3|7;9|"),
        ("name|after", "Yard|", "A|Yard", "B|1", "C|2", "D|1;3"),
    ],
)
def test_after_takes_names_and_ids(table, rows):
    source = table(*rows)
    assert (dict(source.instance.after), source.warnings) == ({2: (1,), 3: (2,), 4: (1, 3)}, ())


def test_after_may_still_be_a_time(table):
    instance = table("name|after|before", "Yard||", "A|10:00|12:00").instance
    assert (dict(instance.after), instance.windows[1]) == ({}, ((600, 720),))


@pytest.mark.parametrize(
    "rows",
    [
        ("name|order|type|load", "Yard||depot|", "Inn|7|Delivery|4", "Mill|7|Pickup|4", "C|||2"),
        ("name|Order No.|P/D|load", "Yard|0||", "Inn|7|D|", "Mill|7|P|4", "C|||2"),
        ("name|shipment id|load", "Yard||", "Inn|7|-4", "Mill|7|4", "C||2"),
        ("name|order|load", "Yard||", "Drop at Inn|7|4", "Pickup at Mill|7|4", "C||2"),
        ("name|order|type|demand|load", "Yard||||", "Inn|7|delivery|0|-4", "Mill|7|pickup|0|4", "C|||2|"),
        ("job id|action|load", "Yard||", "7|drop-off|4 kg", "7|collection|4000 g", "|service|2 kg"),
    ],
)
def test_a_pair_in_two_rows(table, rows):
    source = table(*rows, capacity=5)
    assert (source.instance.pairs, list(source.instance.demand)) == ((Pair(2, 1, 4),), [0, 0, 0, 2])
    assert (source.warnings, len(set(source.instance.names))) == ((), 4)


def test_one_prize_is_enough_for_a_pair(table):
    assert list(table("name|pair|prize", "Yard||", "A|1|", "B|1|9").instance.prize) == [0, 0, 9]


def test_order_numbers_that_make_no_pairs(table):
    unique = table("name|order number", "Yard|", "A|1", "B|2")
    assert (unique.instance.pairs, unique.warnings) == ((), ())
    lines = table("name|x|y|order", "Yard|0|0|", "A|1|1|7", "B|1|1|7")
    assert (lines.instance.pairs, lines.warnings) == ((), ())
    uneven = table("name|order", "Yard|", "A|1", "B|1", "C|2")
    assert (uneven.instance.pairs, "separate stops" in uneven.warnings[0]) == ((), True)
    unmarked = table("name|order", "Yard|", "A|1", "B|1")
    assert (unmarked.instance.pairs, "--column order=" in unmarked.warnings[0]) == ((Pair(1, 2),), True)


ORDERS = """Order ID,Pickup Address,Pickup Lat,Pickup Lng,Pickup From,Pickup To,Dropoff Address,\
dropoffLatitude,dropoffLongitude,Delivery window,Weight (kg),Revenue,Service (min),Phone,after
Depot,Yard,50,8,,,,,,,,,,,
17,Mill,50.01,8,8:00,9:00,Inn,50.02,8,10:00-11:00,4,30,5,007,
18,,,,,,Bar,50.03,8,,2,10,6,,17
"""


def test_a_pair_in_one_row(write):
    source = load(write(ORDERS), capacity=5, keep_columns=["phone", "Order ID"])
    instance = source.instance
    assert instance.names == ("Depot", "17 pickup (Mill)", "17 delivery (Inn)", "18")
    assert (instance.pairs, dict(instance.after), source.warnings) == ((Pair(1, 2, 4),), {3: (2,)}, ())
    assert instance.windows[1:3] == (((480, 535),), ((600, 655),))
    assert instance.coords[:, 1].tolist() == [50, 50.01, 50.02, 50.03]
    assert [list(instance.prize), list(instance.demand)] == [[0, 0, 30, 10], [0, 0, 0, 2]]
    assert source.columns == {"Phone": ("", "007", "007", ""), "Order ID": ("Depot", "17", "17", "18")}


@pytest.mark.parametrize(
    "header",
    [
        "name;from_x;from_y;to_x;to_y;pickup window;window",
        "name;pickupX;pickupY;x;y;Pickup time window;Delivery time window",
        "Auftrag;Abholung X;Abholung Y;Lieferung X;Lieferung Y;Abholfenster;Lieferfenster",
    ],
)
def test_headings_of_the_two_sides(write, header):
    instance = load(write(f"{header}\nYard;0;0;0;0;;\nA;1;2;3,5;4;8:00-9:00;10:00-11:00\n")).instance
    assert (instance.pairs, instance.coords.tolist()) == ((Pair(1, 2),), [[0, 0], [1, 2], [3.5, 4]])
    assert instance.windows[1:] == (((480, 540),), ((600, 660),))


def test_orders_as_records_beside_a_matrix():
    records = [{"id": "Yard"}, {"id": 7, "pickup": {"address": "Mill"}, "delivery": {"address": "Inn"}}]
    labelled = [
        ["", "7 delivery", "7 pickup", "Yard"],
        ["7 delivery", 0, 1, 2],
        ["7 pickup", 3, 0, 4],
        ["Yard", 5, 6, 0],
    ]
    instance = load(records, matrix=labelled).instance
    assert (instance.pairs, instance.travel[1, 2]) == ((Pair(1, 2),), 3)
    museums = [{"name": "Hotel"}, {"name": "Louvre", "collection": "art"}]
    assert len(load(museums, matrix=[[0, 1], [1, 0]]).instance) == 2


def test_a_chosen_position_makes_each_row_one_visit(write):
    path = write("name,pickup x,pickup y,x,y\nYard,0,0,0,0\nA,1,2,3,4\n")
    assert load(path, columns={"x": "pickup x", "y": "pickup y"}).instance.coords.tolist() == [[0, 0], [1, 2]]
    assert load(path, ignore_columns=["pickup x", "pickup y"]).instance.coords.tolist() == [[0, 0], [3, 4]]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Inn,50.02,8,", ",,,", r"row 3 \(17\): it has a pickup but no delivery"),
        ("Mill,50.01", "Mill,", "row 3 .* lat: the cell has no value"),
        ("Depot,Yard,50,8,,,,,,,,,,,\n", "", "row 2 .* is the depot, and so cannot be half of a pair"),
        ("Mill,", "Mill, Ltd,", "row 3 has more cells"),
        (",4,30", ",6,30", "row 3 .* is 6, above every capacity"),
    ],
)
def test_faults_of_a_pair_in_one_row(write, old, new, cause):
    with pytest.raises(ValueError, match=cause):
        load(write(ORDERS.replace(old, new)), capacity=5)


def test_what_needs_a_stop_is_left_out_with_it(table):
    rows = ("name|pair|after|prize", "Yard|||0", "A|1||?", "B|1||2", "C||B|3", "D|||4", "E|2||5", "F|2||6")
    source = table(*rows, skip_faulty_rows=True, customers=4)
    assert (source.instance.names, source.instance.pairs) == (("Yard", "D"), ())
    assert "B, C, E" in source.warnings[-1]


@pytest.mark.parametrize(
    "rows",
    [
        ("name|demand (kg)|returns (kg)", "Yard||", "A|3|2000 g", "B|0|4"),
        ("name|delivery weight|pickup weight", "Yard||", "A|3|2", "B||4"),
        ("name|delivery|pickup", "Yard||", "A|3|2", "B||4"),
        ("name|type|load|empties", "Yard|||", "A|delivery|3|2", "B|pickup|4|"),
    ],
)
def test_returns(table, rows):
    source = table(*rows, capacity=5)
    assert [list(source.instance.demand), list(source.instance.returns)] == [[0, 3, 0], [0, 2, 4]]
    assert not source.warnings


def test_a_limit_on_the_load_counts_a_pair_once(table):
    source = table("name|pair|weight", "Yard||", "A|1|4", "B|1|4", "C||2", limits="weight=5/route")
    assert (list(source.instance.uses["total weight"]), "capacity" in source.warnings[0]) == (
        [0, 4, 0, 2],
        True,
    )


TEMPLE = ("name|x|y|prize|hours", "Hotel|0|0|0|", "Temple|1|1|5|6:00-12:00", "Park|2|2|3|")


def test_a_row_for_each_opening_is_one_stop(table):
    for matrix in (None, [[0, 1, 2], [1, 0, 3], [2, 3, 0]], [[k != j for k in range(4)] for j in range(4)]):
        matrix = matrix and [list(map(int, row)) for row in matrix]
        source = table(*TEMPLE, "temple|1|1||16:00-20:00", matrix=matrix)
        assert source.instance.names == ("Hotel", "Temple", "Park")
        assert (source.instance.windows[1], source.warnings) == (((360, 720), (960, 1200)), ())


@pytest.mark.parametrize(("heading", "stops"), [("Notes", 2), ("order", 3), ("crates", 3)])
def test_openings_may_differ_only_in_remarks(table, heading, stops):
    rows = (f"name|x|y|hours|{heading}", "Yard|0|0||", "Inn|1|1|8:00-9:00|1", "Inn|1|1|15:00-16:00|2")
    assert len(table(*rows).instance) == stops


def test_a_row_for_each_weekday_is_one_stop(table):
    rows = ["name|x|y|day|opens|closes", "Hotel|0|0|||", "Zoo|1|1|Sun|8:00|9:00", "Zoo|1|1|Mon|9:00|10:00"]
    instance = table(*rows, "Zoo|1|1|Tue|11:00|12:00", date="2026-05-04", days=2).instance
    assert (instance.windows[1:], instance.only_days[1]) == ((((540, 600), (2100, 2160)),), frozenset())


@pytest.mark.parametrize("row", ["Temple|1|1|7|16:00-20:00", "Temple|1|1|5|6:00-12:00"])
def test_other_repeated_rows_stay_apart(table, row):
    source = table(*TEMPLE, row)
    assert (len(source.instance), "own: Temple." in source.warnings[0]) == (4, True)


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (("name|after", "Y|", "A|B", "B|A"), {}, r"cycle: row \d \(.\) comes after row \d \(.\), which"),
        (("name|after|pair", "Y||", "A|B|1", "B||1"), {}, "cycle"),
        (("name|after", "Y|", "A|Mill"), {}, r"row 3 \(A\), after: no stop is called 'Mill'"),
        (("name|after", "Y|", "A|", "A|", "B|A"), {}, "'A' is in row 3, row 4"),
        (("name|after", "Y|A", "A|"), {}, r"row 2 \(Y\) is a depot"),
        (("name|pair", "Y|", "A|1"), {}, r"row 3 \(A\), pair: '1' is half a pair"),
        (("name|order|type", "Y||", "A|1|pickup", "B|1|delivery", "C|2|pickup"), {}, "row 5 .* its delivery"),
        (("name|order|type", "Y||", "A|1|pickup", "B|1|delivery", "C|1|delivery"), {}, "row 3, row 4, row 5"),
        (
            ("name|order|type", "Y||", "A|1;2|pickup", "B|1|delivery", "C|2|delivery"),
            {},
            "row 3 .* two pairs",
        ),
        (("name|pair|type", "Y||", "A|1|pickup", "B|1|pickup"), {}, r"row 4 .* a pickup here and in row 3"),
        (
            ("name|pair|load", "Y||", "A|1|4", "B|1|3"),
            {},
            "row 4 .* 3 is delivered, but 4 is picked up in row 3",
        ),
        (
            ("name|pair|load", "Y||", "A|1|4", "B|1|"),
            {"capacity": [2, 3]},
            "row 3 .* row 4 .* every capacity",
        ),
        (("name|group", *PARK), {"limits": "group:lunch>=3"}, r"too few .*: row 5 \(Cafe\), row 6 \(Inn\)"),
        (("name|group", *PARK), {"limits": "lunch==1/day", "days": 3}, r"3 days: row 5 \(Cafe\), row 6"),
        (("name|group", "Y|", "A|x>=2"), {}, r"row 3 \(A\).* too few"),
        (("name|group", "Y|", "A|g=1", "B|g=2"), {}, "row 4 .* another count"),
        (("name|fee", "Y|0", "A|7"), {"limits": "fee>=5"}, "only a maximum"),
        (("name|group", *PARK), {"limits": "lunch>=1.5"}, "whole number"),
        (("name|group", *PARK), {"limits": ["lunch>=1", "lunch==2"]}, "2 limits"),
        (("name|group", *PARK), {"limits": ["lunch>1"]}, "For at least write >="),
        (("name|group", *PARK), {"fleet": [{"limits": "lunch>=1"}]}, "is a maximum"),
        (("name|group", *PARK), {"keep_columns": "phone"}, "no column is headed 'phone'"),
    ],
)
def test_errors_name_the_rows(table, rows, options, cause):
    with pytest.raises(ValueError, match=cause):
        table(*rows, **options)
