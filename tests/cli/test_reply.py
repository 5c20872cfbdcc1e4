"""The wiring of `--reply vroom` and of a request's `steps`. The reply's content is tested with its writer."""

import csv
import json
from pathlib import Path

import pytest

from pymoo_toptw import Costs, Vehicle, solve
from pymoo_toptw.solving import inputs

# Only the order 22, 11 keeps the windows. It costs 10 + 5 + 10.
REQUEST = {
    "vehicles": [{"id": 7, "start_index": 0, "end_index": 0}],
    "jobs": [
        {"id": 11, "location_index": 1, "time_windows": [[50, 60]]},
        {"id": 22, "location_index": 2, "time_windows": [[0, 20]]},
    ],
    "matrices": {"car": {"durations": [[0, 10, 10], [10, 0, 5], [10, 5, 0]]}},
}
QUICK = "--generations 1 --seed 1"


def test_the_command_and_the_function_give_the_same_reply(toptw):
    run = toptw(f"solve r.json --reply vroom {QUICK} -o p.json", r_json=json.dumps(REQUEST))
    (route,) = run.json["routes"]
    assert (run.code, run.json["code"], route["vehicle"], route["cost"]) == (0, 0, 7, 25)
    assert [step["id"] for step in route["steps"] if step["type"] == "job"] == [22, 11]
    assert solve(REQUEST, reply="vroom", generations=1)["routes"] == [route]
    assert toptw("check r.json p.json").code == 0


def test_without_a_reply_the_ids_come_back_in_our_layout(toptw):
    plan = toptw(f"solve r.json --json {QUICK}", r_json=json.dumps(REQUEST)).json
    assert ([plan["ids"][node] for node in plan["routes"][0]], plan["vehicle_ids"]) == ([22, 11], [7])


def test_steps_that_break_a_rule_are_a_warning():
    steps = [{"type": "job", "id": 11}, {"type": "job", "id": 22}]
    request = REQUEST | {"vehicles": [REQUEST["vehicles"][0] | {"steps": steps}]}
    with pytest.warns(UserWarning, match="starts without the steps"):
        plan = solve(request, generations=1)
    assert not plan.unvisited and plan.details["warning_details"][-1]["code"] == "doubtful_plan"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("stops.csv --reply vroom", "no request to VROOM"),
        ("none.json --reply=vroom", "none.json"),
        ("r.json --reply vroom --tiem 3", "--tiem"),
        ("r.json --reply vroom --balance", "not both"),
    ],
)
def test_an_error_in_the_layout_of_vroom(toptw, line, cause):
    run = toptw(f"solve {line}", r_json=json.dumps(REQUEST))
    assert (run.code, run.json["code"], list(run.json)) == (2, 2, ["code", "error"])
    assert cause in run.json["error"] and cause in run.err


def test_a_server_that_is_down_is_a_routing_error(toptw, monkeypatch):
    def fail(*_, **__):
        raise ConnectionError("it is down")

    monkeypatch.setattr(inputs, "load", fail)
    run = toptw("solve r.json --reply vroom")
    assert (run.code, run.json) == (3, {"code": 3, "error": "it is down"})


def test_other_layouts_are_refused(toptw):
    assert toptw("solve stops.csv --reply osrm").refused("--reply must be vroom")
    assert toptw("solve stops.csv --reply vroom --json").refused("--json or --reply")


def test_check_matches_a_reply_and_steps_by_their_ids(toptw):
    """The vehicles have one description, and a job, a pickup and a delivery have one id."""
    ends = {side: {"id": 11, "location_index": 1} for side in ("pickup", "delivery")}
    vans = [REQUEST["vehicles"][0] | {"id": k, "description": "Van", "max_tasks": 2 * k} for k in (0, 2)]
    request = REQUEST | {"vehicles": vans, "shipments": [ends]}
    reply = toptw(f"solve r.json --reply vroom {QUICK}", r_json=json.dumps(request)).json
    plan = toptw("check r.json reply.json --json", reply_json=json.dumps(reply)).json
    assert (plan["feasible"], plan["routes"][0], sorted(plan["routes"][1])) == (True, [], [1, 2, 3, 4])
    vans[0]["steps"] = reply["routes"][0]["steps"]
    run = toptw("check r.json r.json", r_json=json.dumps(request))
    assert (run.code, "over its limit of 0" in run.out) == (1, True)
    reply["routes"][0]["vehicle"] = 5
    assert toptw("check r.json reply.json", reply_json=json.dumps(reply)).refused("has no vehicle 5")


def test_other_outputs_tell_the_unit_of_the_costs(toptw):
    """The plan costs 500, and 25 s at the default rate of 1 a second."""
    request = REQUEST | {"vehicles": [REQUEST["vehicles"][0] | {"costs": {"fixed": 500}}]}
    run = toptw(f"solve r.json {QUICK} -o p.json -o p.csv -o p.sol -o p.html", r_json=json.dumps(request))
    cost = "cost 525 (fixed 500, travel 25)"
    for text in (" ".join(run.lines), Path("p.html").read_text(encoding="utf-8")):
        assert f"prize 2, {cost}, travel" in text and f"less {cost} divided by 1,000" in text
    saved = json.loads(Path("p.json").read_text())
    start = next(csv.DictReader(Path("p.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert saved["cost"] * saved["cost_unit"] == pytest.approx(525)
    assert float(start["route_cost"]) * float(start["cost_unit"]) == pytest.approx(525)
    assert "Expenses: 0.525\n" in (text := Path("p.sol").read_text()) and "Unit of expenses: 1000\n" in text
    assert [toptw(f"check r.json p.{suffix}").code for suffix in ("json", "csv", "sol")] == [0, 0, 0]
    own = Vehicle(costs=Costs(fixed=0.5))
    assert "cost_unit" not in solve(request, vehicles=[own], generations=1).to_dict()


def test_geometry_without_a_server_is_a_warning(toptw):
    run = toptw(f"solve r.json --reply vroom {QUICK}", r_json=json.dumps(REQUEST | {"options": {"g": True}}))
    assert "geometry" not in run.out and "warning: The request asks for geometry" in run.err
    assert toptw(f"solve r.json --reply vroom --strict {QUICK}").json["code"] == 2


def test_a_step_with_an_unknown_id_is_an_error_at_its_place(toptw):
    request = REQUEST | {"vehicles": [REQUEST["vehicles"][0] | {"steps": [{"type": "job", "id": 3}]}]}
    (error,) = toptw("solve r.json --json", r_json=json.dumps(request)).json["errors"]
    assert (error["file"], error["column"]) == ("r.json", "vehicles[0].steps[0]")
