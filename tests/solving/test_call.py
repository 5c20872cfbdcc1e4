"""`solve` on stops along a line, whose best plans are worked out by hand."""

import datetime
import inspect
import io
import json
import pickle
import warnings
from pathlib import Path

import mixed
import numpy as np
import pandas as pd
import pytest
import typer
from hypothesis import given, settings
from hypothesis import strategies as st
from output_schema import assert_valid

from pymoo_toptw import (
    Costs,
    InputError,
    Instance,
    MissedStopWarning,
    Plan,
    TOPTWProblem,
    Vehicle,
    permutation_ga,
    solve,
)
from pymoo_toptw.cli import app, main
from pymoo_toptw.export import read_routes, write_plan
from pymoo_toptw.files import load
from pymoo_toptw.files.options import OPTION_NAMES
from pymoo_toptw.model.extension import derived
from pymoo_toptw.solving import outputs
from pymoo_toptw.solving.spelling import flag

# Only Museum then Park, in that order, fits both.
STOPS = """name,x,y,prize,service,opens,closes
Hotel,0,0,0,0,09:00,12:00
Museum,10,0,4.7,60,09:30,10:45
Park,20,0,4.6,30,09:00,12:00
Bar,5,0,3,30,20:00,23:00
"""
TABLE = pd.read_csv(io.StringIO(STOPS))
TOWN = Instance(prize=[0, 10, 6], coords=[(0, 0), (1, 0), (10, 0)])
QUICK = {"generations": 2, "seed": 1}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("stops.csv").write_text(STOPS)


class PolarsFrame:
    def __len__(self):
        return len(TABLE)

    def to_dicts(self):
        return TABLE.to_dict("records")


SOURCES = {
    "text": lambda: "stops.csv",
    "path": lambda: Path("stops.csv"),
    "stream": lambda: io.StringIO(STOPS),
    "pandas": lambda: TABLE,
    "polars": PolarsFrame,
    "records": lambda: TABLE.to_dict("records"),
    "wrapped records": lambda: {"stops": tuple(TABLE.to_dict("records"))},
    "columns by label": TABLE.to_dict,
    "arrays": lambda: {name: column.to_numpy() for name, column in TABLE.items()},
    "series": lambda: dict(TABLE.items()),
    "source": lambda: load("stops.csv"),
    "instance": lambda: load("stops.csv").instance,
}


@pytest.mark.parametrize("kind", SOURCES)
def test_every_kind_of_source(kind):
    plan = solve(SOURCES[kind](), **QUICK)
    assert isinstance(plan, Plan) and (plan.routes, plan.prize, plan.reasons) == (
        [[1, 2]],
        9.3,
        {3: "closed"},
    )


def test_every_flag_is_a_keyword_and_is_called_by_its_flag_in_messages():
    keywords = {*inspect.signature(solve).parameters, *OPTION_NAMES}
    renamed = {"time": "seconds", "file": "source"}
    for parameter in typer.main.get_command(app).commands["solve"].params:
        keyword = renamed.get(parameter.name, parameter.name)
        assert keyword in keywords or keyword == "as_json"
        assert flag(keyword) in parameter.opts or keyword in ("as_json", "source")


def test_the_command_prints_what_the_function_returns(capsys):
    line = "solve --sample repairs --days 2 --balance --algorithm acs --generations 2 --seed 5 --json"
    with pytest.raises(SystemExit):
        main(line.split())
    printed = json.loads(capsys.readouterr().out)
    plan = solve(sample="repairs", days=2, balance=True, algorithm="acs", generations=2, seed=5)
    times = dict.fromkeys(("seconds", "time_to_best"))
    assert json.loads(plan.to_json()) | times == printed | times


def test_polars_itself_gives_every_table():
    polars = pytest.importorskip("polars")
    stops = polars.DataFrame({"id": [None, 2**60 + 1], "name": ["Hub", "A"], "prize": [0, 1]})
    matrices = [
        polars.DataFrame([[0, 2], [3, 0]], orient="row"),
        polars.DataFrame({"Hub": [0, 3], "A": [2, 0]}),
        polars.DataFrame({"name": ["A", "Hub"], "Hub": [3, 0], "A": [0, 2]}),
        polars.DataFrame({"from": ["A", "Hub"], "to": ["Hub", "A"], "minutes": [3, 2]}),
    ]
    for matrix in matrices:
        plan = solve(stops, matrix=matrix, fleet=polars.DataFrame({"id": [9], "name": ["Al"]}), **QUICK)
        assert plan.source.instance.travel.tolist() == [[0, 2], [3, 0]]
        assert (plan.to_dict()["ids"], plan.to_dict()["vehicle_ids"]) == ([None, 2**60 + 1], [9])
    with pytest.raises(InputError, match="no rows under the header"):
        solve(polars.read_csv("stops.csv").clear())


def test_a_list_names_the_row_that_is_no_dict():
    with pytest.raises(InputError, match="row 1: a list's rows must be dicts, not tuple"):
        solve([{"x": 0, "y": 0}, (1, 0)])


def test_vehicles_replace_the_fleet():
    # Near earns 10 for 2 of distance. Far would add 6 for 18 more.
    plan = solve(TOWN, vehicles=[Vehicle(costs=Costs(fixed=2, per_distance=0.5))], seconds=0.01)
    assert (plan.routes, plan.profit) == ([[1]], 7) and TOWN.vehicles == (Vehicle(),)
    assert solve("stops.csv", vehicles=Vehicle(shift=(540, 660)), **QUICK).routes == [[1]]
    assert len(solve(TOWN, m=3, **QUICK).routes) == len(solve(TABLE, vehicles=3, **QUICK).routes) == 3


def test_vehicles_on_later_days_need_the_hours_of_those_days():
    tomorrow = [Vehicle(shift=(1440 + 540, 1440 + 720))]
    with pytest.raises(InputError, match="give days=2"):
        solve(TABLE, vehicles=tomorrow)
    assert solve(TABLE, vehicles=tomorrow, days=2, **QUICK).routes == [[1, 2]]


def test_limits_on_an_instance():
    town = Instance(prize=[0, 10, 6], coords=[(0, 0), (1, 0), (2, 0)], uses={"fee": [0, 9, 2]})
    assert solve(town, limits={"fee": 5}, **QUICK).routes == [[2]] and not town.limits


def test_the_plan_is_a_plan_like_any_other():
    plan = solve("stops.csv", **QUICK)
    plain = TOPTWProblem(plan.source.instance).plan([[1, 2]])
    assert plan == plain == plan == Plan.from_json(plan.to_json()) == pickle.loads(pickle.dumps(plan))
    assert plan != TOPTWProblem(plan.source.instance).plan([[1]])


def test_options_of_the_search():
    plan = solve("stops.csv", seconds=datetime.timedelta(milliseconds=10), bound="20s", leave_late=True)
    assert (plan.details["bound"]["value"], plan.timetables[0].depart) == (9.3, 560)
    assert isinstance(plan.details["seed"], int)


def test_a_warm_start_in_each_form():
    best = solve(sample="benchmark", generations=5, seed=1)
    best.save("best.csv")
    weak = {"sample": "benchmark", "algorithm": "ga", "generations": 1, "seed": 1}
    assert solve(**weak).prize < best.prize
    for initial in (best, best.routes, np.array(best.routes), "best.csv"):
        assert solve(initial=initial, **weak).prize >= best.prize
    algorithm = permutation_ga(pop_size=4)
    assert solve(initial=best, **weak | {"algorithm": algorithm}).prize >= best.prize
    assert algorithm.initial is algorithm.problem is None
    with pytest.raises(InputError, match="made for other stops"):
        solve(TOWN, initial=best)


def test_saving():
    plan = solve("stops.csv", date="2026-05-04", out=["a.json", Path("a.csv")], save_matrix="m.csv", **QUICK)
    plan.save("b.json")
    write_plan(plan.source, plan, "c.json")
    first, second, third = (json.loads(Path(f"{name}.json").read_text()) for name in "abc")
    assert first == second == plan.to_dict() and (third["clock"], third["date"]) == (True, "2026-05-04")
    assert read_routes(plan.source.instance, "a.csv") == [[1, 2]]
    assert solve("stops.csv", matrix="m.csv", **QUICK) == plan
    with pytest.raises(InputError, match="it is the input"):
        plan.save("stops.csv")


def test_an_output_that_fails_does_not_lose_the_plan(monkeypatch):
    monkeypatch.setattr(outputs, "write_matrix", lambda *_: 1 / 0)
    with pytest.raises(OSError, match=r"m\.csv") as caught:
        solve("stops.csv", save_matrix="m.csv", out="p.json", **QUICK)
    assert caught.value.plan == Plan.from_json(Path("p.json").read_text())


@pytest.mark.parametrize(
    ("wrong", "right"),
    [("secnds", "seconds"), ("time", "seconds"), ("keep_column", "keep_columns"), ("Shift", "shift")],
)
def test_a_misspelled_option(wrong, right):
    with pytest.raises(TypeError, match=f"no option '{wrong}'. Did you mean '{right}'"):
        solve(TOWN, **{wrong: 1})


@pytest.mark.parametrize(
    ("source", "options", "option", "cause"),
    [
        (TOWN, {"shift": "9:00-17:00"}, "shift", "cannot apply to an Instance"),
        (load(TABLE), {"days": 2}, "days", "cannot apply to a Source"),
        (TOWN, {"m": 2, "vehicles": [Vehicle()]}, "vehicles", "give one of the two"),
        (TABLE, {"vehicles": [Vehicle()], "capacity": 3}, "capacity", "would have no effect"),
        (TABLE, {"fleet": [Vehicle()]}, "fleet", "as vehicles="),
        (TABLE, {"sample": "city"}, "sample", "either a source or a sample"),
        (TOWN, {"seconds": 0}, "seconds", "^seconds must be more than 0"),
        (TOWN, {"seconds": 1, "generations": 1}, "generations", "seconds or generations, not both"),
        (TOWN, {"algorithm": print}, "algorithm", "must be a name"),
        (TOWN, {"balance": "no"}, "balance", "True or False"),
        (TOWN, {"out": 3}, "out", "must be a path"),
        (TOWN, {"promise": "30min"}, "promise", "promise needs replan"),
        (TOWN, {"replan": "p.json"}, "replan", "replan needs now"),
        (TOWN, {"replan": "p.json", "now": 0, "bound": 1}, "bound", "replan or bound, not both"),
        (TABLE, {"days": "two"}, "days", "whole number"),
    ],
)
def test_an_option_that_cannot_apply(source, options, option, cause):
    with pytest.raises(InputError, match=cause) as caught:
        solve(source, **options)
    assert [(error.code, error.where["option"]) for error in caught.value.errors] == [
        ("invalid_option", option)
    ]


def test_faults_name_the_rows_of_a_frame_and_survive_a_process_pool():
    with pytest.raises(InputError) as caught:
        solve(TABLE.assign(prize=[0, "lots", 1, "few"]))
    errors = pickle.loads(pickle.dumps(caught.value)).errors
    assert [error.where for error in errors] == [{"row": row, "column": "prize"} for row in (1, 3)]


@pytest.mark.parametrize("read", [lambda table: table, load])
def test_warnings_reach_the_caller(read):
    table = read(TABLE.assign(required=[0, 0, 0, 1], technician=["", "Al", "Bo", "Al"]))
    with pytest.warns(UserWarning) as caught:
        plan = solve(table, **QUICK)
    assert [(each.category, each.filename) for each in caught] == [
        (UserWarning, __file__),
        (MissedStopWarning, __file__),
    ]
    assert [each["message"] for each in plan.details["warning_details"]] == [
        str(each.message) for each in caught
    ]
    with pytest.raises(InputError, match="technician"):
        solve(table, strict=True)


@settings(max_examples=40)
@given(st.integers(0, 119), st.booleans())
def test_with_any_rules_the_plan_is_right_and_so_are_its_json_and_frames(seed, balance):
    case = mixed.solved(seed)
    arguments = mixed.arguments(case)
    vehicles = arguments.pop("vehicles")
    instance = derived(**arguments)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        plan = solve(instance, vehicles=vehicles, balance=balance, out=["p.csv", "p.sol", "p.html"], **QUICK)
    assert plan.profit == pytest.approx(mixed.score(case, plan.routes).profit)
    assert_valid(json.loads(plan.to_json()))
    assert all(read_routes(plan.source.instance, path) == plan.routes for path in ("p.sol", "p.html"))
    visits, unvisited = plan.to_frame(), plan.to_frame("unvisited")
    assert sorted([*visits["node"], *unvisited["node"]]) == sorted(case.customers)
    assert visits["prize"].sum() == pytest.approx(plan.prize)
    assert plan.to_frame("all")["travel"].sum() == pytest.approx(plan.travel)


def test_planning_again_from_a_result_and_from_its_file():
    first = solve("stops.csv", out="p.json", **QUICK)
    today = pd.concat([TABLE, TABLE[2:3].assign(name="Zoo", x=15, service=5)])
    again = {"now": datetime.time(10), "promise": datetime.timedelta(minutes=30), "change_cost": 1, **QUICK}
    plan = solve(today, replan=first, **again)
    assert [(change.kind, change.name) for change in plan.changes if change.kind != "retimed"] == [
        ("added", "Zoo")
    ]
    assert plan.timetables[0].visits[0] == first.timetables[0].visits[0]
    assert solve(today, replan="p.json", out=["p.json", "p.html"], **again) == plan
    assert "Planned again at 10:00: 1 added" in Path("p.html").read_text(encoding="utf-8")
    assert_valid(plan.to_dict())
    assert solve(today, initial="p.json", **QUICK).prize == plan.prize


def test_a_past_visit_whose_row_is_gone_stays_in_the_frame():
    table = TABLE.assign(id=[10, 11, 12, 13])
    with pytest.warns(UserWarning, match="Museum"):
        plan = solve(table.drop(1), replan=solve(table, **QUICK), now="10:35", **QUICK)
    frame = plan.to_frame()
    assert (list(frame["name"]), list(frame["id"].fillna(0))) == (["Museum", "Park"], [0, 12])
    plan.save("p.csv")
    assert_valid(plan.to_dict())
