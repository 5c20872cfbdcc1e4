"""Groups, pairs, order, returns and reloads."""

import pickle
import re

import pytest

from pymoo_toptw import Costs, Group, Instance, Pair, Plan, Reload, Vehicle
from pymoo_toptw.model import Fleet, NodeError, Shortfall
from pymoo_toptw.model.plan import Usage

STREET = {"prize": [9, 1, 1, 1, 1], "coords": [(x, 0) for x in range(5)], "names": ["Hub", *"ABCD"]}
DAYS = [Vehicle(day=1), Vehicle(day=2)]


def plan(routes, vehicles=None, **data):
    return Plan.from_routes(Fleet(Instance(**STREET | data), vehicles=vehicles), routes)


def test_the_load_through_a_reload_worked_out_by_hand():
    van = Vehicle(capacity=9, reload=Reload(0, duration=10, times=2))
    goods = {"demand": [7, 4, 0, 5, 0], "returns": [7, 3, 0, 0, 1], "pairs": [Pair(2, 4, load=2)]}
    made = plan([[1, 2, 0, 3, 4]], [van], service=[1, 0, 0, 0, 0], uses={"fee": [5, 1, 1, 1, 1]}, **goods)
    (day,) = made.timetables
    assert (day.start_load, [visit.load for visit in day.visits], day.load) == (4, [3, 5, 7, 2, 1], 9)
    assert [(v.reload, v.partner) for v in day.visits[1:3]] == [(False, 4), (True, None)]
    assert (day.visits[2].start, day.visits[2].leave, made.prize, day.used) == (5, 15, 4, {"fee": 4})
    assert set(made.usage) == {Usage("demand", 7, 9, 1), Usage("reloads", 1, 2, 1, rule="reloads")}
    assert Plan.from_json(made.to_json()) == made


def test_a_reload_depot_is_no_customer_and_can_be_a_short_cut():
    far = [[0, 1, 99, 99], [1, 0, 99, 1], [1, 99, 0, 99], [99, 99, 1, 0]]
    data = {"prize": [0, 1, 1, 1], "travel": far, "coords": None, "names": None}
    assert plan([], [Vehicle(shift=(0, 5), reload=Reload(3, 1))], **data).reasons == {
        1: "no room",
        2: "no room",
    }
    assert plan([], [Vehicle(shift=(0, 5), reload=Reload(3, 2))], **data).reasons[2] == "unreachable"


@pytest.mark.parametrize(
    ("routes", "data", "message"),
    [
        ([[1]], {"pairs": [Pair(1, 2)]}, "route 1 visits A (stop 1) but not its delivery, B (stop 2)"),
        ([[2, 1]], {"pairs": [Pair(1, 2)]}, "route 1 visits B (stop 2) before its pickup, A (stop 1)"),
        ([[2, 1]], {"after": {2: 1}}, "route 1 visits B (stop 2) without A (stop 1) before it"),
        (
            [[1, 2]],
            {"returns": [0, 3, 0, 0, 0], "demand": [0, 0, 3, 0, 0]},
            "carries 6 after A (stop 1), over",
        ),
        (
            [[1, 0, 3, 2]],
            {"pairs": [Pair(1, 2, 3)], "demand": [0, 0, 0, 3, 0]},
            "carries 6 at C (stop 3), over",
        ),
        ([[0, 1]], {}, "route 1 reloads at Hub (stop 0) before its first stop"),
        ([[1, 0]], {}, "after its last stop"),
        ([[1, 0, 0, 2]], {}, "twice in a row"),
        ([[1, 0, 2, 0, 3, 0, 4]], {}, "3 times, but may do so twice"),
        ([[], [1, 0, 2]], {}, "routes[1] holds the depot, Hub (stop 0)"),
        (
            [[1], [2]],
            {"groups": [Group([1, 2], at_most=1, name="gates")]},
            "the plan visits 2 stops of the group 'gates', which allows at most 1: A (stop 1), B (stop 2)",
        ),
    ],
)
def test_a_broken_rule_is_named(routes, data, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        plan(routes, [Vehicle(capacity=5, reload=Reload(0, times=2)), Vehicle()], **data)


def test_a_shortfall_is_listed_and_warned_of():
    made = plan([[1], []], DAYS, groups=[Group([1, 2], 1, 1, per="day", name="lunch"), Group([1, 3, 4], 3)])
    assert made.shortfalls == [Shortfall(0, 1, day=2), Shortfall(1, 2)]
    assert made.warnings == [
        "day 2 visits 0 stops of the group 'lunch', but needs at least 1",
        "the plan visits 1 stop of group 1, but needs at least 3",
    ]
    assert Plan.from_json(made.to_json()) == made


CLOSED = {"windows": [None, [], None, None, None]}
GAS = {"skills": ["", "", "gas", "", ""], "vehicles": [Vehicle(skills=())]}


@pytest.mark.parametrize(
    ("routes", "data", "node", "reason"),
    [
        ([[2]], {"groups": [Group([1, 2], at_most=1)]}, 1, "B was visited instead"),
        (
            [[2], [3]],
            {"groups": [Group([1, 2, 3], 0, 1, "day")], "vehicles": DAYS},
            1,
            "B and C were visited instead",
        ),
        ([[2], []], {"groups": [Group([1, 2, 3], 0, 1, "day")], "vehicles": DAYS}, 1, "no room"),
        ([], {"groups": [Group([1], at_most=0)]}, 1, "its group allows no visit"),
        ([], {"pairs": [Pair(1, 2)], **CLOSED}, 2, "its pickup is closed"),
        ([], {"pairs": [Pair(1, 2)], **CLOSED}, 1, "closed"),
        ([], {"pairs": [Pair(1, 2)], **GAS}, 1, "its delivery needs skill gas"),
        (
            [],
            {"pairs": [Pair(1, 2)], "windows": [None, (9, 9), (5, 5), None, None]},
            1,
            "fits on no route with its delivery",
        ),
        ([], {"pairs": [Pair(1, 2)], "prize": [0, 0, 1, 1, 1]}, 1, "no room"),
        ([], {"pairs": [Pair(1, 2)], "vehicles": [Vehicle(costs=Costs(2))]}, 1, "does not pay"),
        ([], {"pairs": [Pair(1, 2)], "vehicles": [Vehicle(costs=Costs(1.5))]}, 1, "would fit"),
        ([], {"after": {2: [1]}, **CLOSED}, 2, "needs A first, which is closed"),
        ([], {"after": {2: [1], 3: [2]}, **CLOSED}, 3, "needs A, which is closed"),
        ([], {"after": {2: [1]}}, 2, "needs A first, which is left out"),
        (
            [[1], [2]],
            {"after": {3: [1, 2]}, "vehicles": DAYS},
            3,
            "needs stops first that are on different routes",
        ),
    ],
)
def test_reasons_are_true(routes, data, node, reason):
    assert plan(routes, **data).reasons[node] == reason


@pytest.mark.parametrize(
    ("data", "message", "nodes"),
    [
        ({"after": {1: [1]}}, "the order has a cycle: row 1 comes after row 1", {1}),
        ({"after": {1: [3], 3: [2]}, "pairs": [Pair(1, 2)]}, "comes after its pickup row 1", {1, 2, 3}),
        ({"pairs": [Pair(1, 2), Pair(3, 2)]}, "row 2 is in two pairs, with row 1 and with row 3", {1, 2, 3}),
        (
            {"pairs": [Pair(1, 2, 6)], "vehicles": [Vehicle(capacity=5)]},
            "from row 1 to row 2 is 6, above every",
            {1, 2},
        ),
        ({"pairs": [Pair(0, 2)]}, "row 0 is a depot, and so cannot be in a pair", {0}),
        ({"after": {2: [0]}}, "row 0 is a depot", {0}),
        ({"groups": [Group([4])], "vehicles": [Vehicle(reload=Reload(4))]}, "row 4 is a depot", {4}),
        ({"groups": [Group([1], 1, per="day")], "vehicles": DAYS}, "at_least of 1 on each of 2 days", {1}),
        (
            {"due": [None, 5, None, None, None], "late_cost": [0, 1, 1, 0, 0]},
            "row 2 has a cost of lateness",
            {2},
        ),
    ],
)
def test_errors_carry_their_nodes(data, message, nodes):
    with pytest.raises(NodeError) as caught:
        plan([], **data)
    error = pickle.loads(pickle.dumps(caught.value))
    assert message in error.describe("row {}".format)
    assert (set(error.nodes), str(error)) == (nodes, str(caught.value))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Group([1, 2], at_least=3), "has 2 stops, too few for its at_least of 3"),
        (lambda: Group([1, 2], 2, 1), "above its at_most of 1"),
        (lambda: Group([1, 1]), "lists stop 1 twice"),
        (lambda: Group([1], per="week"), "must be 'plan', 'day' or 'route'"),
        (lambda: Pair(1, 1), "both the pickup and the delivery"),
        (lambda: Pair(1, 2, -1), "the load of a pair must be at least 0"),
        (lambda: Reload(0, times=1.5), "the times of a reload must be a whole number"),
        (lambda: plan([], groups=[Group([5])]), r"a stop of groups\[0\] must be at most 4"),
        (lambda: plan([], pairs=[(1, 2)]), r"pairs\[0\] must be a Pair"),
        (lambda: plan([], after=[(1, 2)]), "after must be a dict"),
        (lambda: plan([], after={1: [5]}), r"a stop of after\[1\] must be at most 4"),
        (lambda: plan([], [Vehicle(reload=Reload(5))]), r"vehicles\[0\].reload.at must be at most 4"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()
