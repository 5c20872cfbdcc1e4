"""What changes the fingerprint of an instance, and what does not."""

import inspect
import math

import numpy as np
import pytest

from pymoo_toptw import Break, Costs, Group, Instance, Pair, Profile, Reload, Traffic, Vehicle
from pymoo_toptw.experiments.fingerprint import fingerprint
from pymoo_toptw.model import Handling

BASE = {"prize": [0, 4, 6], "travel": [[0, 1, 2], [1, 0, math.inf], [2, 0.1, 0]], "demand": [0, 1, 1]}
FEES = {"uses": {"fee": [0, 1, 2]}}
ROADS = np.array([[0, 3, 4], [3, 0, 5], [4, 5, 0]])
BIKES = {"profiles": {"bike": Profile(ROADS)}}
SMALL_VAN, PAID_BY_DISTANCE = Vehicle(capacity=1), Vehicle(costs=Costs(per_distance=1))
CHANGES = [
    {},
    {"prize": [0, 6, 4]},
    {"travel": np.array(BASE["travel"]).T},
    {"travel": np.array(BASE["travel"]) * (1 + 1e-6)},
    {"service": [0, 0, 1]},
    {"required": [0, 0, 1]},
    {"windows": [(0, 9), None, None]},
    {"windows": [None, [(0, 1), (2, 3)], []]},
    {"windows": [None, (0, 1), (2, 3)]},
    {"vehicles": [Vehicle(end=None)]},
    {"vehicles": [Vehicle(end=2)]},
    {"vehicles": [Vehicle(capacity=1)]},
    {"vehicles": [Vehicle(capacity=1)], "demand": [0, 1, 2]},
    {"vehicles": [Vehicle(), Vehicle(shift=(0, 5))]},
    *({"demand": [(0, 0), (1, 1), row], "vehicles": [Vehicle(capacity=(5, 5))]} for row in [(1, 2), (2, 1)]),
    {"vehicles": [Vehicle(breaks=[Break((1, 2), 1)])]},
    {"vehicles": [Vehicle(breaks=[Break((1, 2), 2)])]},
    {"vehicles": [Vehicle(breaks=[Break([(1, 1), (2, 2)], 2)])]},
    {"vehicles": [Vehicle(max_duration=2)]},
    {"vehicles": [Vehicle(max_travel=2)]},
    {"vehicles": [Vehicle(start=1)]},
    {"vehicles": [Vehicle(name="A"), Vehicle(name="B")], "only_vehicles": [None, None, "B"]},
    {"vehicles": [Vehicle(speed_factor=2)]},
    {"vehicles": [Vehicle(end=2, must_drive=True)]},
    {"vehicles": [Vehicle(skills=())], "skills": [(), ("gas",), ()]},
    {"vehicles": [Vehicle(skills=())], "skills": [(), (), ("gas",)]},
    {"vehicles": [Vehicle(day=1), Vehicle(day=2)], "only_days": [None, 1, None]},
    {"vehicles": [Vehicle(day=1), Vehicle(day=2)], "only_days": [None, 2, None]},
    {"vehicles": [Vehicle(limits={"fee": 2})], **FEES},
    {"limits": {"fee": 2}, **FEES},
    {"limits": {"fee": 3}, **FEES},
    {"limits": {"fee": 3}, "uses": {"fee": [0, 2, 1]}},
    {"day_limits": {"fee": 2}, **FEES},
    {"vehicles": [Vehicle(max_distance=2)]},
    {"vehicles": [Vehicle(max_distance=2)], "distance": ROADS},
    {"vehicles": [PAID_BY_DISTANCE]},
    {"vehicles": [PAID_BY_DISTANCE], "distance": ROADS},
    {"vehicles": [PAID_BY_DISTANCE, Vehicle()]},
    *(
        {"vehicles": [Vehicle(costs=Costs(**{kind: 1}))]}
        for kind in ("fixed", "per_travel", "per_duration", "per_setup")
    ),
    *({"vehicles": [Vehicle(costs=Costs(per_visit=costs))]} for costs in [{1: 2}, {2: 1}]),
    *(
        {"vehicles": [Vehicle(handling=Handling(*terms))]}
        for terms in [[{1: 2}], [{}, {1: 2}], [{}, {1: 2}, [[0, 1]]]]
    ),
    *({"vehicles": [Vehicle(costs=Costs(overtime=[step]))]} for step in [(1, 2), (2, 1)]),
    {"vehicles": [Vehicle(profile="bike")], **BIKES},
    {"vehicles": [Vehicle(profile="bike")], "profiles": {"bike": Profile(2 * ROADS)}},
    {"vehicles": [Vehicle(profile="bike"), Vehicle()], **BIKES},
    {"vehicles": [Vehicle(profile="bike", max_distance=9)], **BIKES},
    {"vehicles": [Vehicle(profile="bike", max_distance=9)], "profiles": {"bike": Profile(ROADS, 2 * ROADS)}},
    *({"groups": [Group([1, 2], at_most=1, per=per)]} for per in ("plan", "day", "route")),
    {"groups": [Group([1, 2], at_most=1, per="day")], "vehicles": [Vehicle(day=1), Vehicle(day=2)]},
    {"groups": [Group([1, 2], at_least=1)]},
    {"groups": [Group([1], at_least=1)]},
    *({"pairs": [pair]} for pair in (Pair(1, 2), Pair(2, 1), Pair(1, 2, load=1))),
    {"after": {1: [2]}},
    {"after": {2: [1]}},
    {"vehicles": [SMALL_VAN], "returns": [0, 1, 0]},
    {"vehicles": [SMALL_VAN], "returns": [0, 0, 1]},
    *({"vehicles": [Vehicle(reload=reload)]} for reload in (Reload(0), Reload(0, 1), Reload(0, times=1))),
    {"vehicles": [Vehicle(reload=Reload(1))]},
    {"vehicles": [Vehicle(reload=Reload(1))], "windows": [None, (0, 5), None]},
    {"due": [None, 1, 1], "late_cost": 1},
    {"due": [None, 1, 2], "late_cost": 1},
    {"due": [None, 1, 1], "late_cost": 2},
    {"traffic": Traffic([0, 1], [1, 0.5])},
    {"traffic": Traffic([0, 2], [1, 0.5])},
    {"traffic": Traffic([0, 1], [[1, 0.5], [1, 1]], classes=np.triu(np.ones((3, 3), dtype=int)))},
    {"traffic": Traffic([0, 1], [[1, 0.5], [1, 1]], classes=np.tril(np.ones((3, 3), dtype=int)))},
]


def test_every_change_that_a_solver_sees_changes_the_fingerprint():
    assert len({fingerprint(Instance(**BASE | change)) for change in CHANGES}) == len(CHANGES)


def test_every_argument_of_the_model_is_among_those_changes():
    # A campaign would take two instances that differ only in a forgotten argument for the same.
    vehicles = [vehicle for change in CHANGES for vehicle in change.get("vehicles", [])]
    for name in inspect.signature(Vehicle).parameters.keys() - {"under_way"}:  # No campaign plans again.
        assert any(getattr(each, name) != getattr(Vehicle(), name) for each in vehicles), name
    changed = {name for change in CHANGES for name in change}
    assert set(inspect.signature(Instance).parameters) - changed == {"coords", "names", "metric"}


@pytest.mark.parametrize(
    "change",
    [
        {"names": ["a", "b", "c"], "coords": [(0, 0), (1, 1), (2, 2)]},
        {"prize": [-0.0, 4, 6]},
        {"demand": [0, 5, 5]},  # No vehicle has a capacity.
        {"vehicles": [Vehicle()] * 3},
        {"vehicles": [Vehicle(name="Anna", day=1), Vehicle(name="Bo", day=2)]},
        {"skills": [(), ("gas",), ()]},  # Every vehicle has this skill.
        {"limits": {"fee": math.inf}, **FEES},
        {"travel": np.array(BASE["travel"]) * (1 + 4e-16)},
        {"distance": ROADS},  # No limit or cost reads it.
        BIKES,  # No vehicle has this profile.
        {"vehicles": [Vehicle(costs=Costs())]},
        {"returns": [0, 1, 1]},  # No vehicle has a capacity.
        {"due": [None, 1, 1], "late_cost": 0},
        {"traffic": Traffic([0], [1])},
    ],
)
def test_other_changes_do_not(change):
    assert fingerprint(Instance(**BASE | change)) == fingerprint(Instance(**BASE))


def test_the_order_and_the_names_of_groups_do_not_count():
    first = [Group([1, 2], at_most=1, name="gates"), Group([2], at_least=1)]
    second = [Group([2], at_least=1, name="lunch"), Group([2, 1], at_most=1)]
    assert fingerprint(Instance(**BASE, groups=first)) == fingerprint(Instance(**BASE, groups=second))


def test_the_names_of_resources_do_not_count():
    def named(a, b):
        return Instance(**BASE, uses={a: [0, 1, 2], b: [0, 5, 5]}, limits={a: 2, b: 7})

    assert fingerprint(named("fee", "kg")) == fingerprint(named("z", "a"))
