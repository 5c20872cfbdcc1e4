"""A dispatcher's cases on a line, at one unit of distance a minute, worked out by hand."""

import datetime
import re

import pytest

from pymoo_toptw import Break, Costs, Group, Instance, Pair, Reload, TOPTWProblem, Vehicle, solve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ANNA, BO = Vehicle(name="Anna", shift=(0, 200)), Vehicle(name="Bo", shift=(0, 200))
# Anna serves A from 10 to 20, B from 30 to 40 and C from 50 to 60, and is back at 90.
LINE = {"A": {"x": 10}, "B": {"x": 20}, "C": {"x": 30}}
DEFAULTS = {"prize": 10, "service": 10, "windows": None, "required": False, "demand": 0, "returns": 0}


def town(stops, **rules):
    rows = [{"x": 0, "prize": 0, "service": 0}, *stops.values()]
    columns = {name: [row.get(name, default) for row in rows] for name, default in DEFAULTS.items()}
    return Instance(names=["Depot", *stops], coords=[(row["x"], 0) for row in rows], **columns, **rules)


def morning(stops=LINE, vehicles=(ANNA,), routes=([1, 2, 3],), **rules):

    return TOPTWProblem(town(stops, **rules), vehicles=vehicles).plan(routes)


def again(old, now, stops=LINE, vehicles=(ANNA,), rules=None, **options):
    today = town(stops, **rules or {})
    return solve(today, vehicles=vehicles, replan=old, now=now, generations=3, seed=1, **options)


def starts(plan, k=0):
    return [(plan.names[visit.node], visit.start) for visit in plan.timetables[k].visits]


def changes(plan):
    return [(change.kind, change.name) for change in plan.changes]


def without(*names, stops=LINE):
    return {name: row for name, row in stops.items() if name not in names}


@pytest.mark.parametrize("now", [0, 5, 10, 15, 20, 55, 70, 90, 150])
def test_nothing_changes_by_itself(now):
    old = morning()
    new = again(old, now, promise=5)
    assert (new.changes, new.now, new.timetables, new.profit) == ([], now, old.timetables, 30)
    assert new.to_dict()["changes"] == [] and "changes" not in old.to_dict()


def test_rows_may_be_reordered():
    new = again(morning(), 25, dict(reversed(LINE.items())))
    assert (new.routes, new.changes, starts(new)) == ([[3, 2, 1]], [], [("A", 10), ("B", 30), ("C", 50)])


def test_a_new_job_goes_where_it_retimes_nothing():
    new = again(morning(), 15, LINE | {"N": {"x": 15}})
    assert (starts(new)[-2:], changes(new)) == ([("C", 50), ("N", 75)], [("added", "N")])


def test_a_cancellation_does_not_bring_the_others_forward():
    new = again(morning(), 15, without("B"))
    assert (starts(new), new.timetables[0].visits[1].arrive) == ([("A", 10), ("C", 50)], 40)
    assert [(c.kind, c.name, c.node, c.reason) for c in new.changes] == [("dropped", "B", None, "cancelled")]


def test_but_it_does_if_time_costs_money():
    paid = [
        Vehicle(name="Anna", shift=(0, 200), costs=Costs(fixed=3, per_duration=0.01, overtime=[(70, 0.1)]))
    ]
    new = again(morning(vehicles=paid), 15, without("B"), paid)
    assert (starts(new)[1], changes(new)) == (("C", 40), [("dropped", "B"), ("retimed", "C")])
    assert new.costs == pytest.approx({"fixed": 3, "duration": 0.8, "overtime": 1})


def test_the_stop_being_driven_to_comes_next():
    new = again(morning(), 22, LINE | {"N": {"x": 5, "prize": 99, "windows": (0, 60)}})
    assert starts(new)[:3] == [("A", 10), ("B", 30), ("N", 55)]


def test_a_vehicle_turns_back_if_that_stop_is_gone():
    # At 22 it is at x = 12. It is back at A by 24, and at N by 29.
    new = again(morning(), 22, without("B") | {"N": {"x": 5, "prize": 99, "windows": (0, 30)}})
    assert starts(new)[:2] == [("A", 10), ("N", 29)]
    assert (new.timetables[0].visits[1].travel, new.names) == (9, ["Depot", "A", "C", "N"])


def test_a_vehicle_that_waits_may_leave_and_come_back():
    stops = LINE | {"B": {"x": 20, "windows": (100, 100)}}
    new = again(morning(stops), 40, stops | {"N": {"x": 25, "windows": (0, 60)}})
    assert (starts(new), changes(new)) == ([("A", 10), ("N", 45), ("B", 100), ("C", 120)], [("added", "N")])


@pytest.mark.parametrize(("now", "start", "finish"), [(62, 69, 114), (100, 135, 180)])
def test_a_vehicle_on_its_way_home_or_back_goes_out_again(now, start, finish):
    new = again(morning(), now, LINE | {"N": {"x": 35}})
    assert (starts(new)[-1], new.timetables[0].finish) == (("N", start), finish)


def test_a_past_visit_whose_row_is_gone_stays():
    new = again(morning(), 15, without("A"))
    assert (new.names, new.routes, new.prize, new.changes) == (["Depot", "B", "C", "A"], [[3, 1, 2]], 30, [])
    assert starts(again(new, 35, without("A", "B"))) == [("A", 10), ("B", 30), ("C", 50)]


def test_a_past_that_breaks_todays_rules_stays():
    stops = LINE | {"A": {"x": 10, "windows": (100, 110)}}
    rules = {"uses": {"fee": [0, 9, 0, 1]}, "limits": {"fee": 5}}
    new = again(morning(), 15, stops, rules=rules)
    assert (starts(new), new.reasons) == ([("A", 10), ("B", 30)], {3: "no room in the fee limit"})
    assert [(usage.used, usage.limit) for usage in new.usage] == [(9, 5)]


def test_the_work_of_a_vehicle_that_is_gone_goes_to_a_new_one():
    new = again(morning(), 15, vehicles=[BO], promise=5)
    assert (new.labels, starts(new), starts(new, 1)) == (["Bo", "Anna"], [("B", 35), ("C", 55)], [("A", 10)])
    assert [(c.kind, c.old_route, c.route) for c in new.changes] == [("moved", "Anna", "Bo")] * 2
    assert (new.timetables[1].end, new.timetables[1].finish, new.broken_promises) == (None, 20, [])
    assert again(new, 40, vehicles=[BO]).timetables == new.timetables


def test_a_promise_outranks_any_prize_and_yields_to_a_required_stop():
    urgent = {"x": 0, "prize": 1e6, "windows": (30, 30)}
    kept = again(morning(), 15, LINE | {"N": urgent}, promise=5)
    assert (kept.changes, [warning.code for warning in kept.warnings]) == ([], ["promises_come_first"])
    new = again(morning(), 15, LINE | {"N": urgent | {"required": True}}, promise="25min")
    assert (starts(new), new.missed_required) == ([("A", 10), ("N", 30), ("C", 70), ("B", 90)], [])
    (broken,) = new.broken_promises
    assert (broken.name, broken.promised, broken.start) == ("B", 30, 90)
    assert broken.reason == "it gives way to N, which must be served"


def test_a_required_stop_gives_up_its_own_promise_for_another_required_one():
    stops = LINE | {"B": {"x": 20, "required": True}}
    new = again(morning(stops), 15, stops | {"N": {"x": 0, "windows": (30, 30), "required": True}}, promise=0)
    assert (new.unvisited, {each.name for each in new.broken_promises}) == ([], {"B", "C"})


def test_a_promise_that_todays_hours_rule_out_is_served_later():
    new = again(
        morning(), 15, LINE | {"B": {"x": 20, "windows": (90, 99)}}, promise=datetime.timedelta(minutes=9)
    )
    assert starts(new) == [("A", 10), ("C", 50), ("B", 90)]
    assert [each.reason for each in new.broken_promises] == ["it is no longer open at that time"]


@pytest.mark.parametrize(("cost", "kinds"), [(None, ["added", "moved"]), (3, ["added", "moved"]), (4, [])])
def test_a_move_must_gain_more_than_it_costs(cost, kinds):
    stops = {"A": {"x": 10, "windows": (10, 10)}}
    today = stops | {"N": {"x": -10, "windows": (10, 10), "prize": 4}}
    rules = {"only_vehicles": [None, None, "Anna"]}
    new = again(morning(stops, [ANNA, BO], [[1]]), 0, today, [ANNA, BO], rules, change_cost=cost)
    assert ([change.kind for change in new.changes], new.cost) == (kinds, 0)


def test_a_new_delivery_needs_a_reload_or_a_vehicle_at_the_depot():
    stops = {name: row | {"demand": 2} for name, row in LINE.items()}
    today = without("B", stops=stops) | {"N": {"x": 20, "demand": 1}}
    van = Vehicle(name="Anna", shift=(0, 200), capacity=6)
    old = morning(stops, [van])
    alone = again(old, 15, today, [van])
    assert alone.reasons == {3: "needs goods from the depot"}
    assert [visit.load for visit in alone.timetables[0].visits] == [4, 2]  # The goods for B stay aboard.
    assert starts(again(old, 15, today, [van, BO]), 1) == [("N", 35)]
    reloading = Vehicle(name="Anna", shift=(0, 200), capacity=6, reload=Reload(0, 5))
    assert starts(again(old, 15, today, [reloading])) == [("A", 10), ("C", 50), ("Depot", 90), ("N", 115)]


def test_the_goods_of_a_cancelled_job_take_the_room_of_returns():
    stops = {"A": {"x": 10}, "B": {"x": 20, "demand": 4}}
    van = [Vehicle(name="Anna", shift=(0, 200), capacity=5)]
    new = again(morning(stops, van, [[1, 2]]), 15, {"A": {"x": 10}, "N": {"x": 20, "returns": 2}}, van)
    assert new.unvisited == [2]


def test_an_open_pair_is_completed_even_after_the_shift():
    rules = {"pairs": [Pair(1, 3, load=2)]}
    old = morning(**rules)
    short = [Vehicle(name="Anna", shift=(0, 50)), BO]
    new = again(old, 15, LINE | {"C": {"x": 30, "prize": 0}}, short, rules)
    assert (starts(new), new.timetables[0].finish) == ([("A", 10), ("C", 40)], 80)
    assert "Anna cannot end before 80, after its shift's end at 50" in new.warnings
    assert again(old, 15, vehicles=[BO], rules=rules).reasons == {3: "its load is aboard Anna, which is gone"}


def test_a_successor_stays_with_the_vehicle_of_its_predecessor():
    rules = {"after": {4: [1]}}
    today = LINE | {"N": {"x": -5, "windows": (0, 25)}}
    assert again(morning(), 15, today, [ANNA, BO], rules).unvisited == [4]
    assert again(morning(), 15, today, [ANNA, BO]).unvisited == []


def test_the_past_counts_in_its_group_and_on_its_day():
    days = [Vehicle(name="Anna", shift=(k * 1440, k * 1440 + 200), day=k + 1) for k in range(2)]
    rules = {"groups": [Group([1, 2, 3], at_most=1, per="day")]}
    new = again(morning(vehicles=days, routes=[[1]], **rules), 15, vehicles=days, rules=rules)
    assert [len(route) for route in new.routes] == [1, 1]


@pytest.mark.parametrize("now", [15, 25, 35, 45])
def test_a_break_is_taken_once(now):
    van = [Vehicle(name="Anna", shift=(0, 200), breaks=[Break((24, 24), 15)])]
    new = again(morning(vehicles=van), now, LINE | {"N": {"x": 15}}, van)
    assert [(rest.start, rest.finish, rest.after) for rest in new.timetables[0].breaks] == [(24, 39, 1)]
    assert starts(new) == [("A", 10), ("B", 45), ("C", 65), ("N", 90)]


def test_a_visit_under_way_takes_todays_longer_service_and_the_break_follows_it():
    van = [Vehicle(name="Anna", shift=(0, 200), breaks=[Break((24, 24), 15)])]
    new = again(morning(vehicles=van), 15, LINE | {"A": {"x": 10, "service": 30}}, van, promise=30)
    assert starts(new) == [("A", 10), ("B", 65), ("C", 85)]
    assert "Anna can take its break only at 40" in new.warnings


def test_the_maximum_duration_counts_from_the_real_departure():
    van = [Vehicle(name="Anna", shift=(0, 200), max_duration=95, max_travel=70)]
    today = LINE | {"N": {"x": 15, "service": 6}, "M": {"x": 36, "service": 0}, "K": {"x": 9, "service": 5}}
    assert changes(again(morning(vehicles=van), 55, today, van)) == [("added", "K")]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"now": 201}, "now: 201 is after the plan's last shift ends, at 200"),
        ({"now": -1}, "now: it must be"),
        ({"now": "soon"}, "now: 'soon' is not a time such as 11:00"),
        ({"promise": "a while"}, "promise: 'a while' is not a duration"),
        ({"change_cost": -1}, "change_cost: it must be"),
        ({"old": [[1, 2]]}, "replan must be a Plan or the path of one, not list"),
        (
            {"stops": {"X": {"x": 1}, "Y": {"x": 2}}},
            "does not belong to these tables: they have none of the 3",
        ),
        ({"vehicles": [Vehicle()]}, "its vehicles are Anna, and today's have no names"),
    ],
)
def test_bad_input_is_refused(options, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        again(**{"old": morning(), "now": 15} | options)


def test_names_must_be_unique_and_time_cannot_go_back():
    twins = Instance(names=["Depot", "A", "B", "B"], prize=[0, 1, 1, 1], coords=[(x, 0) for x in range(4)])
    with pytest.raises(ValueError, match="not unique in today's table: 'B'"):
        solve(twins, vehicles=[ANNA], replan=morning(), now=15)
    with pytest.raises(ValueError, match="10 is before 15, when the plan was made"):
        again(again(morning(), 15), 10)


def test_stops_without_names_are_refused_if_their_rows_seem_to_have_moved():
    def nameless(places):
        return Instance(prize=[0, 1, 1, 1], coords=[(x, 0) for x in places])

    old = solve(nameless([0, 10, 30, 70]), generations=1, seed=1)
    assert solve(nameless([0, 10, 30, 70]), replan=old, now=5, generations=1).changes == []
    with pytest.raises(ValueError, match="the stops have no names to tell"):
        solve(nameless([0, 80, 15, 3]), replan=old, now=5)
