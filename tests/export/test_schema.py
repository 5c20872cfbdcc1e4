"""The shipped JSON Schema. The tests of the command and of `solve` hold their outputs to it as well."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator
from output_schema import assert_valid

from pymoo_toptw import solve
from pymoo_toptw.cli import main
from pymoo_toptw.export import json_schema, write_plan
from pymoo_toptw.samples import SAMPLES

TESTS = Path(__file__).resolve().parent.parent
STORED = ["export/format-1/plan.json", "model/plan-format-1.txt", "export/format-1/plan-0.2.0.json"]
OBJECTS = {
    "plan": json.loads((TESTS / STORED[0]).read_text(encoding="utf-8")),
    "infeasible": {"format": 1, "feasible": False, "broken_rule": "it is late", "routes": [[2, 1]]},
    "error": {
        "format": 1,
        "errors": [{"code": "usage", "message": "no", "file": None, "row": None, "column": None}],
    },
}


@pytest.mark.parametrize("kind", [None, *OBJECTS])
def test_each_schema_accepts_its_own_kind_only(kind, capsys):
    with pytest.raises(SystemExit):
        main(["schema", *filter(None, [kind])])
    schema = json.loads(capsys.readouterr().out)
    Draft202012Validator.check_schema(schema)
    accepted = [name for name, data in OBJECTS.items() if Draft202012Validator(schema).is_valid(data)]
    assert schema == json_schema(kind) and accepted == ([kind] if kind else list(OBJECTS))


@pytest.mark.parametrize("damage", [{"prize": "9"}, {"routes": [1]}, {"timetables": [{}]}, {"format": 2}])
def test_a_damaged_plan_is_refused(damage):
    assert not Draft202012Validator(json_schema()).is_valid(OBJECTS["plan"] | damage)


@pytest.mark.parametrize("name", STORED)
def test_plans_of_earlier_releases(name):
    assert_valid(json.loads((TESTS / name).read_text(encoding="utf-8")))


@pytest.mark.parametrize("sample", SAMPLES)
def test_the_samples(sample):
    assert_valid(json.loads(solve(sample=sample, generations=1, seed=1).to_json()))


def test_a_plan_with_streets_costs_and_kept_columns(courier, tmp_path):
    write_plan(*courier, tmp_path / "p.json", streets={(0, 1): [(8.005, 47.0)]}, working_time=True)
    data = json.loads((tmp_path / "p.json").read_text())
    assert {"streets", "costs", "columns", "shortfalls", "working_time"} < data.keys()
    assert_valid(data)
