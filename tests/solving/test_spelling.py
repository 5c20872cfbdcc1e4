"""In Python, a message advises the keywords of `solve`, and the advice can be pasted into the call."""

import ast
import re
import warnings
from pathlib import Path

import pytest

import pymoo_toptw
from pymoo_toptw import InputError, solve
from pymoo_toptw.files import load
from pymoo_toptw.solving.spelling import with_keywords

STOPS = [{"name": "Hub", "x": 0, "y": 0, "prize": 0}, {"name": "A", "x": 1, "y": 0, "prize": 5}]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Then 5 km/h is --speed 5000.", "Then 5 km/h is speed=5000."),
        ("one --speed of all vehicles", "one speed= of all vehicles"),
        ("leave out -m and --days", "leave out m= and days="),
        ("the trip (--date).", "the trip (date=)."),
        (
            "Say which with --day-first or --month-first.",
            "Say which with month_first=False or month_first=True.",
        ),
        ("give --time-unit, or --time-unit min if", "give time_unit=, or time_unit='min' if"),
        (
            "--column 'lon=X 1' --column 'lat=Y'; --column order= confirms",
            "columns={'lon': 'X 1', 'lat': 'Y'}; columns={'order': None} confirms",
        ),
        (
            "--speed e bike=30, --osrm car=URL",
            "profiles={'e bike': {'speed': 30}}, profiles={'car': {'osrm': URL}}",
        ),
        ("as in --late 'up to 30 min at 2/min'.", "as in late='up to 30 min at 2/min'."),
        (
            "row 2 (A--speed): 'see --fleet' is no number. See --fleet",
            "row 2 (A--speed): 'see --fleet' is no number. See fleet=",
        ),
    ],
)
def test_flags_become_keywords(text, expected):
    assert with_keywords(text) == expected


def test_no_flag_in_any_message_of_the_library_is_left():
    package = Path(pymoo_toptw.__file__).parent
    texts = []
    for folder in ("files", "replan", "solving"):
        for path in (package / folder).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            constants = (node for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
            texts += [node.value for node in constants if " --" in str(node.value)]
    assert len(texts) > 50
    assert [text for text in texts if re.search(r"--\w", with_keywords(text))] == []


def test_the_advice_of_a_warning_settles_it():
    stops = [stop | {"driver's deadline": "9:00"} for stop in STOPS]
    with pytest.warns(UserWarning) as caught:
        plan = solve(stops, generations=1)
    texts = [str(each.message) for each in caught]
    assert texts == plan.to_dict()["input_warnings"] and "--" not in plan.to_json()
    ignored = [
        h for text in texts for h in ast.literal_eval(text.partition("ignore_columns=")[2].rstrip("."))
    ]
    assert ignored == ["driver's deadline"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        solve(stops, generations=1, ignore_columns=ignored)


def test_errors_advise_keywords_and_keep_their_positions(tmp_path):
    with pytest.raises(InputError, match="skip_faulty_rows=True plans without") as caught:
        solve([*STOPS, STOPS[1] | {"prize": "lots"}])
    assert [(each.code, each.where) for each in caught.value.errors] == [
        ("invalid_cell", {"row": 2, "column": "prize"})
    ]
    with pytest.raises(InputError, match=r"columns=\{'demand': 'HEADING'\}.*\nWith strict=True"):
        solve(load(STOPS, capacity=3), strict=True)
    with pytest.raises(InputError, match="such as date='2026-05-04'"):
        solve(STOPS, shift="8:00-9:00", generations=1).save(tmp_path / "plan.ics")
