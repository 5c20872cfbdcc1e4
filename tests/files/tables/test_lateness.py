"""Due times, the cost of lateness, and zones for traffic."""

import math

import pytest

HOURS = ("name|service|opens|closes", "Yard|0|8:00|18:00", "A|20|9:00|10:00")


def terms(source, node=1):
    instance = source.instance
    return instance.windows[node], instance.due[node], instance.late_cost[node]


@pytest.mark.parametrize(
    "rule",
    [
        "up to 30 minutes late, at 2 a minute",
        "30 min at 2/min",
        "30min,2/min",
        "30 @ 2",
        "€120 an hour for up to half an hour",
        "0:30 2/min",
        "2 EUR per minute, max 30 min",
    ],
)
def test_the_option_makes_closing_times_soft(table, rule):
    source = table(*HOURS, late=rule)  # The visit of 20 minutes is on time if it starts by 9:40.
    assert (terms(source), source.warnings) == ((((540, 610),), 580, 2), ())
    assert terms(source, 0) == (((480, 1080),), math.inf, 0)


def test_without_a_most_a_visit_may_be_late_all_day(table):
    assert terms(table(*HOURS, late="2/min")) == (((540, 1440),), 580, 2)
    assert terms(table("name|opens|closes", "Yard||", "A|5|9", late="2/min")) == (((5, math.inf),), 9, 2)


@pytest.mark.parametrize(
    ("heading", "row", "options", "expected"),
    [
        ("opens|closes|due|late cost", "9:00|17:00|10:00|2", {}, (((540, 1020),), 600, 2)),
        ("due|Lateness cost (€/h)", "10:00|30", {}, (((0, math.inf),), 600, 0.5)),
        ("from|Due by|penalty per minute|max late", "9:00|10:00|2|1h", {}, (((540, 660),), 600, 2)),
        ("due|deadline|late cost", "10:00|12:00|60/h", {}, (((0, 720),), 600, 1)),
        ("opens|closes|late cost|max delay (min)", "9:00|10:00|2|15", {}, (((540, 615),), 600, 2)),
        ("opens|due|late cost", "9:00|10:00|3", {"late": "30 min at 2"}, (((540, 630),), 600, 3)),
        ("opens|due", "9:00|10:00", {"late": "30 min at 2"}, (((540, 630),), 600, 2)),
        ("due", "50", {"late": "10 at 1"}, (((0, 60),), 50, 1)),
        ("due|late cost", "0|2", {}, (((0, math.inf),), 0, 2)),
        ("due|late cost", "0:00|2", {}, (((0, math.inf),), 0, 2)),
        ("due|late cost", "5:00|2", {"twelve_hour": True}, (((0, math.inf),), 1020, 2)),
        ("window|due|late cost", "22:00-03:00|01:00|2", {}, (((0, 180), (1320, 1620)), 60, 2)),
        (
            "due|late cost",
            "2026-05-05 10:00|2",
            {"date": "2026-05-04", "days": 2},
            (((0, math.inf),), 2040, 2),
        ),
        (
            "due date|late cost",
            "2026-05-04|2",
            {"date": "2026-05-04", "days": 2},
            (((0, math.inf),), 1440, 2),
        ),
        ("day|due|late cost", "2|10:00|2", {"days": 2}, (((1440, 2880),), 2040, 2)),
    ],
)
def test_columns(table, heading, row, options, expected):
    source = table(f"name|{heading}", "Yard" + "|" * (heading.count("|") + 1), f"A|{row}", **options)
    assert (terms(source), source.warnings) == (expected, ())


def test_without_a_cost_due_is_a_closing_time(table):
    assert terms(table("name|opens|due", "Yard||", "A|9:00|10:00")) == (((540, 600),), math.inf, 0)
    source = table("name|due|late cost", "Yard||", "A|10:00|", "B|10:00|2")
    assert terms(source) == (((0, 600),), 600, 0)


def test_latest_is_not_late(table):
    source = table("name|Latest price|latest allowed arrival", "Yard||", "A|3|10:00")
    assert terms(source) == (((0, 600),), math.inf, 0)


def test_the_option_keeps_closing_times_beside_due_times(table):
    source = table("name|closes|due", "Yard||", "A|12:00|", "B|12:00|11:45", late="30 min at 2")
    assert [terms(source, k) for k in (1, 2)] == [(((0, 720),), math.inf, 0), (((0, 720),), 705, 2)]


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (HOURS, {"late": "30 min"}, "late at no cost: A"),
        (HOURS, {"late": "30 min at 2", "days": 2}, "only the last of several windows"),
        (("name|due", "Yard|", "A|10:00"), {"late": "2/min", "days": 2}, "due on the first"),
        (("name|due|late fee", "Yard||", "A|10:00|50"), {}, "for each minute late"),
    ],
)
def test_warnings(table, rows, options, cause):
    assert cause in " ".join(table(*rows, **options).warnings)


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (("name|late cost", "Yard|", "A|2"), {}, r"row 3 \(A\), late cost: .* no due time"),
        (("name|closes|late cost", "Yard||", "A|9:00|2"), {}, "row 3 .* --late 30min"),
        (("name|due|late cost", "Yard||", "A|9:00|2", "B||2"), {}, "row 4 .* no due time"),
        (("name|due|late cost", "Yard||", "A|9:00|-2"), {}, "row 3 .* negative"),
        (("name|due|late cost", "Yard||", "A|9:00|2", "B|soon|2"), {}, "row 4 .* not a time"),
        (("name", "Yard", "A"), {"late": "2/min"}, "no stop has a due time"),
        (HOURS, {"late": "30"}, "is not a rule such as"),
        (HOURS, {"late": "30 min at -2/min"}, "negative"),
        (HOURS, {"late": "30 min at 2/km"}, "is not a rule such as"),
    ],
)
def test_errors(table, rows, options, cause):
    with pytest.raises(ValueError, match=cause):
        table(*rows, **options)


def test_zones_are_read_only_for_traffic(table):
    rows = ("name|zone|opens", "Yard|centre|8:00", "A|centre|", "B|outer|")
    assert "Columns ignored: zone." in table(*rows).notes
    traffic = table(*rows, traffic=[{"from": "0:00", "centre": 0.5, "outer": 1}]).instance.traffic
    assert traffic.speeds[traffic.classes[0, 1]].tolist() == [0.5]
