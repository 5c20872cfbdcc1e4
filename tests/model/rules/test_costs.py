import pickle

import numpy as np
import pytest

from pymoo_toptw import Break, Costs, Instance, Plan, Profile, Vehicle
from pymoo_toptw.model import Fleet, LazyDistances, Visit, payoff
from pymoo_toptw.model.plan import Usage

TRAVEL = [[0, 10, 20], [10, 0, 15], [20, 15, 0]]
KM = [[0, 4, 9], [4, 0, 6], [9, 6, 0]]


def plan(routes, vehicles, leave_late=False, **data):
    instance = Instance(**{"prize": [0, 40, 50], "travel": TRAVEL, "service": [0, 5, 5]} | data)
    return Plan.from_routes(Fleet(instance, vehicles=vehicles), routes, leave_late)


def apart(origins, targets):
    return abs(origins - targets) * 7.0


def test_each_vehicle_pays_its_own_price_for_a_visit():
    vans = [Vehicle(costs=Costs(per_visit=prices)) for prices in ({1: 3, 2: 55}, {1: 0, 2: 50})]
    assert plan([[1], [2]], vans).costs == {"visits": 53}
    assert plan([[], [1]], vans).costs == {}
    assert plan([[], []], vans).reasons == {1: "would fit", 2: "does not pay"}
    assert not Costs(per_visit={1: 0.0})


def test_each_kind_of_cost_worked_out_by_hand():
    van = Vehicle(costs=Costs(8, 0.5, 0.1, 0.2, [(50, 1), (60, 2), (90, 9)]))
    made = plan([[1, 2]], [van, van], distance=KM, windows=[None, (100, 110), (140, 200)])
    # It leaves at 100 to be at stop 1 at its last moment, waits 10 at stop 2, and is back at 165.
    day, idle = made.timetables
    assert (day.depart, day.finish, day.distance, [visit.distance for visit in day.visits]) == (
        100,
        165,
        19,
        [4, 6],
    )
    assert (
        made.costs
        == day.costs
        == {"fixed": 8, "distance": 9.5, "travel": 4.5, "duration": 13, "overtime": 25}
    )
    assert (made.cost, made.profit, day.prize, day.profit, idle.cost, idle.costs) == (60, 30, 90, 30, 0, {})
    assert Plan.from_json(made.to_json()) == made


def test_a_break_counts_only_within_the_route():
    def duration(window):
        van = Vehicle(shift=(0, 200), breaks=[Break(window, 30)], costs=Costs(per_duration=1))
        return plan([[1]], [van], windows=[None, (60, 60), None]).cost

    assert (duration((55, 70)), duration((20, 70)), duration((55, 75))) == (55, 25, 25)


def test_a_vehicle_that_must_drive_pays_without_stops():
    made = plan([], [Vehicle(end=2, must_drive=True, costs=Costs(3, per_distance=1))], distance=KM)
    assert made.costs == {"fixed": 3, "distance": 9}


def test_a_profile_has_its_own_times_and_the_distances_that_are_known():
    slow = np.multiply(TRAVEL, 3)
    bike = [Vehicle(profile="bike", speed_factor=2)]
    for data, distance in (
        ({"profiles": {"bike": Profile(slow)}}, 60),
        ({"profiles": {"bike": Profile(slow)}, "distance": KM}, 8),
        ({"profiles": {"bike": Profile(slow, LazyDistances(3, apart))}, "distance": KM}, 14),
    ):
        made = plan([[1]], bike, **data)
        assert (made.travel, made.distance, made.timetables[0].profile) == (30, distance, "bike")


def test_lazy_distances_become_a_matrix_only_when_it_is_needed():
    lazy = LazyDistances(3, apart)
    assert plan([[1, 2]], [Vehicle()], distance=lazy).distance == 28
    assert "matrix" not in vars(lazy)
    instance = pickle.loads(pickle.dumps(Instance(prize=[0, 1, 1], travel=TRAVEL, distance=lazy)))
    assert instance.distance.tolist() == [[0, 7, 14], [7, 0, 7], [14, 7, 0]]
    plain = Instance(prize=[0, 1, 1], travel=TRAVEL)
    assert (plain.distance is plain.travel, plain.has_distance, instance.has_distance) == (True, False, True)


def test_the_longest_distance():
    made = plan([[1]], [Vehicle(max_distance=17)], distance=KM)
    assert made.reasons == {2: "over the maximum distance"}
    assert made.usage == [Usage("distance", 8, 17, 1, rule="distance")]
    with pytest.raises(ValueError, match="route 1 covers a distance of 19, over its maximum distance of 17"):
        plan([[1, 2]], [Vehicle(max_distance=17)], distance=KM)


@pytest.mark.parametrize(
    ("terms", "data", "reason"),
    [
        ({"costs": Costs(per_travel=2)}, {}, "does not pay"),  # The detour of 25 costs all that it earns.
        ({"costs": Costs(per_travel=1.9)}, {}, "would fit"),
        ({"costs": Costs(per_travel=2)}, {"required": [0, 0, 1]}, "would fit"),
        ({"costs": Costs(per_travel=2), "shift": (0, 54)}, {}, "no room"),
        ({"costs": Costs(per_travel=2), "shift": (0, 60), "breaks": [Break((9, 30), 10)]}, {}, "no room"),
        ({}, {"due": 0, "late_cost": [0, 2, 1]}, "would fit"),
        ({}, {"due": 0, "late_cost": [0, 2, 1.7]}, "does not pay"),
    ],
)
def test_does_not_pay_only_if_it_fits_and_costs_at_least_its_prize(terms, data, reason):
    assert plan([[1]], [Vehicle(**terms)], **data).reasons == {2: reason}


def test_a_reason_that_the_budget_cannot_settle_says_so(monkeypatch):
    van = Vehicle(costs=Costs(per_duration=2))
    assert plan([[1]], [van], due=999, late_cost=1).reasons == {2: "does not pay"}
    monkeypatch.setattr(payoff, "MAX_STEPS", 0)
    assert plan([[1]], [van], due=999, late_cost=1).reasons == {2: "perhaps does not pay"}


def test_costs_in_the_wrong_unit_are_warned_of():
    points = np.random.default_rng(1).random((101, 2)) * 20_000  # The rate below is meant per kilometre.
    town = Instance(prize=[0] + [40] * 100, coords=points)

    def warnings(costs):
        return Plan.from_routes(Fleet(town, vehicles=[Vehicle(costs=costs)]), []).warnings

    assert "the costs dwarf all prizes" in warnings(Costs(per_distance=0.4))[0]
    assert "the costs dwarf all prizes" in warnings(Costs(fixed=8000))[0]
    assert warnings(Costs(per_distance=0.0004)) == warnings(Costs(fixed=1000)) == []


def test_a_plan_without_the_rules_has_none_of_their_fields():
    data = plan([[1]], [Vehicle()]).to_dict()
    assert not data.keys() & {"costs", "shortfalls"}
    (visit,) = data["timetables"][0]["visits"]
    assert Visit.__dataclass_fields__.keys() - visit.keys() == {
        "load",
        "late",
        "late_cost",
        "reload",
        "partner",
    }


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Costs(per_distance=-1), "the cost per_distance must be at least 0, not -1"),
        (lambda: Costs(per_visit=[0, 2]), "per_visit must be a dict"),
        (lambda: Costs(per_visit={"Farm": 2.0}), "a key of per_visit must be a whole number"),
        (lambda: Costs(per_visit={1: float("nan")}), r"per_visit\[1\] must be a number"),
        (lambda: Costs(per_visit={1: -2.0}), r"per_visit\[1\] must be at least 0"),
        (lambda: plan([], [Vehicle(costs=Costs(per_visit={3: 2}))]), "per_visit must be at most 2, not 3"),
        (lambda: plan([], [Vehicle(costs=Costs(per_visit={0: 2}))]), "stop 0 is a depot"),
        (lambda: Costs(overtime=(480, 0.25)), r"overtime must list pairs \(after, rate\)"),
        (lambda: Costs(overtime=[(480, -1)]), r"the rate of overtime\[0\] must be at least 0"),
        (
            lambda: plan([], [Vehicle(profile="bike")]),
            "route 1 names the unknown profile 'bike': the instance has none",
        ),
        (
            lambda: plan([], None, profiles={"bike": Profile([[0]])}),
            r"profiles\['bike'\] has 1 rows, but travel has 3",
        ),
        (lambda: plan([], None, profiles={"bike": TRAVEL}), "must be a Profile"),
        (lambda: plan([], None, distance=[[0]]), "distance has 1 rows, but travel has 3"),
        (lambda: Profile(TRAVEL, [[0]]), "a profile's distance has 1 rows"),
        (lambda: plan([], None, distance=np.full((3, 3), np.inf)), "so its distance must be finite"),
        (lambda: plan([[1]], None, distance=LazyDistances(3, np.subtract)), "numbers of at least 0"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()
