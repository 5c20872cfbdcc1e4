"""With --json, errors, warnings and broken rules are data. The fixture holds each object to the schema."""

import signal
from pathlib import Path

import openpyxl
import pytest

from pymoo_toptw.solving import inputs

QUICK = "--generations 2 --seed 1 --json"
FAULTY = "name,x,y,Prize (EUR),service\nHub,0,0,0,0\n\nA,1,0,lots,5\nB,2,0,1,5\nC,3,0,2,soon\nD,4,0,1,5,7\n"
FILES = {
    "faulty_csv": FAULTY,
    "team_csv": "name,shift\nAl,9:00-17:00\nBo,whenever\n",
    "m_csv": "0,1,1,1,1\n1,0,1,1,1\n1,1,0,1,1\n1,1,1,0,-1x\n1,1,1,1,0\n",
    "cycle_csv": "name,x,y,prize,after\nHub,0,0,0,\nA,1,0,1,B\nB,2,0,1,A\n",
    "top_txt": "n 3\nm 1\ntmax 9\n0 0 0\n1 one 5\n2 0 0\n",
    "late_json": "[[2, 1]]",
    "other_json": '[["Zoo"]]',
}
# The Bar, in row 4, opens after the Hotel has closed.
REQUIRED = """id,name,x,y,prize,hours,required,technician
H,Hotel,0,0,0,9:00-12:00,,
01,Park,1,0,1,9:00-12:00,,Al
02,Bar,2,0,1,20:00-23:00,yes,Bo
"""


def positions(messages, *more):
    return [
        tuple(message.get(key) for key in ("code", "file", "row", "column", *more)) for message in messages
    ]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("solve stops.csv --tiem 3", ("usage", None, None, None, "--tiem")),
        ("solve stops.csv --seed x", ("usage", None, None, None, "--seed")),
        ("solve stops.csv --days 1 --days 2", ("usage", None, None, None, "--days")),
        ("solve", ("usage", None, None, None, None)),
        ("slove stops.csv", ("usage", None, None, None, None)),
        ("check stops.csv", ("usage", None, None, None, None)),
        ("solve stops.csv --time soon", ("invalid_option", None, None, None, "--time")),
        ("solve stops.csv --break often", ("invalid_option", None, None, None, "--break")),
        ("solve stops.csv --depot Zoo", ("invalid_option", None, None, None, "--depot")),
        ("solve none.csv", ("cannot_read", "none.csv", None, None, None)),
        ("solve stops.csv -o no/p.csv", ("cannot_write", "no/p.csv", None, None, None)),
        ("solve stops.csv --fleet team.csv", ("invalid_cell", "team.csv", 3, "shift", "--fleet")),
        ("solve stops.csv --matrix m.csv", ("invalid_cell", "m.csv", 4, None, "--matrix")),
        ("solve top.txt", ("invalid_input", "top.txt", 5, None, None)),
        ("solve cycle.csv", ("contradiction", "cycle.csv", 3, None, None)),
        ("check stops.csv other.json", ("invalid_plan", "other.json", None, None, None)),
        ("solve stops.csv --initial late.json", ("broken_rule", "late.json", None, None, "--initial")),
    ],
)
def test_an_error_has_its_code_and_position(toptw, line, expected):
    run = toptw(f"{line} --json", **FILES)
    assert (run.code, positions(run.json["errors"], "option")) == (2, [expected])
    plain = toptw(line)
    assert (plain.code, plain.out, plain.err) == (2, "", run.err)


def test_every_fault_of_a_table_is_an_error_or_a_skipped_row(toptw):
    cells = [("faulty.csv", 4, "Prize (EUR)"), ("faulty.csv", 6, "service"), ("faulty.csv", 7, None)]
    errors = toptw(f"solve faulty.csv {QUICK}", **FILES).json["errors"]
    codes = ["invalid_cell", "invalid_cell", "invalid_row"]
    assert positions(errors) == [(code, *cell) for code, cell in zip(codes, cells, strict=True)]
    assert errors[1]["message"].startswith("faulty.csv: row 6 (C), service: ")
    skipped = [("skipped_row", *cell) for cell in cells]
    assert positions(toptw(f"solve faulty.csv --skip-faulty-rows {QUICK}").json["warning_details"]) == skipped
    assert positions(toptw(f"solve faulty.csv --skip-faulty-rows --strict {QUICK}").json["errors"]) == skipped


def test_a_name_that_looks_like_a_position_does_not_mislead(toptw):
    table = 'name,x,y,prize\nHub,0,0,0\n"row 9 (Z), y: bad",1,0,lots\n'
    assert positions(toptw(f"solve t.csv {QUICK}", t_csv=table).json["errors"]) == [
        ("invalid_cell", "t.csv", 3, "prize")
    ]


def test_a_fault_in_a_workbook_names_its_sheet(toptw):
    book = openpyxl.Workbook()
    book.active.title = "Monday"
    for row in (["name", "x", "y", "prize"], ["Hub", 0, 0, 0], ["A", 1, 0, "lots"]):
        book.active.append(row)
    book.save("t.xlsx")
    errors = toptw(f"solve t.xlsx {QUICK}").json["errors"]
    assert positions(errors, "sheet") == [("invalid_cell", "t.xlsx", 3, "prize", "Monday")]


def test_warnings_are_data_and_still_text(toptw):
    plan = toptw(f"solve t.csv {QUICK}", t_csv=REQUIRED).json
    assert positions(plan["warning_details"], "name", "id") == [
        ("unread_column", "t.csv", None, "technician", None, None),
        ("required_stop_missed", "t.csv", 4, None, "Bar", "02"),
    ]
    assert [each["message"] for each in plan["warning_details"]] == plan["input_warnings"] + plan["warnings"]


def test_a_warning_about_the_fleet_or_the_matrix_names_that_file(toptw):
    names = ["Hotel", "Museum", "Park", "Bar", "Island"]
    rows = [["km", *names], *([name, *("01"[name != other] for other in names)] for name in names)]
    files = {"team_csv": "name,start,end\nAl,9,12\n", "m_csv": "\n".join(map(",".join, rows))}
    plan = toptw(f"solve stops.csv --fleet team.csv --matrix m.csv {QUICK}", **files).json
    named = {(each["file"], each.get("option")) for each in plan["warning_details"]}
    assert {("team.csv", "--fleet"), ("m.csv", "--matrix")} <= named


def test_a_warning_on_many_cells_lists_them_all(toptw):
    table = "name,x,y,prize,hours\nHub,0,0,0,8:00-18:00\n" + "".join(
        f"S{k},{k},0,1,9:00-9:00\n" for k in range(5)
    )
    (warning,) = toptw(f"solve t.csv {QUICK}", t_csv=table).json["warning_details"]
    assert positions([warning]) == [("doubtful_cell", "t.csv", 3, "hours")]
    assert warning["cells"] == [{"row": row, "column": "hours"} for row in range(3, 8)]


@pytest.mark.parametrize(
    ("options", "routes", "expected"),
    [
        ("", "[[2, 1]]", ("windows", 1, "Museum", 3)),
        ("--max-travel 30min", "[[], [2]]", ("travel", 2, None, None)),
        ("", "[[2, 2]]", ("visits", None, "Park", 4)),
        ("-m 1", "[[1], [2]]", ("vehicles", None, None, None)),
    ],
)
def test_a_broken_rule(toptw, options, routes, expected):
    run = toptw(f"check stops.csv p.json --json {options}", p_json=routes)
    (violation,) = run.json["violations"]
    assert (run.code, violation["code"], violation["message"]) == (1, "broken_rule", run.json["broken_rule"])
    assert tuple(map(violation.get, ("rule", "route", "name", "row"))) == expected


def test_check_lists_the_missed_required_stops(toptw):
    run = toptw("check t.csv p.json --json", t_csv=REQUIRED, p_json="[[1]]")
    assert (run.code, positions(run.json["violations"])) == (1, [("required_stop_missed", "t.csv", 4, None)])
    assert toptw("check stops.csv p.json --json").json["violations"] == []


@pytest.mark.parametrize(
    ("trouble", "status", "code"),
    [
        (MemoryError(), 2, "out_of_memory"),
        (ConnectionError("it is down"), 2, "server_error"),
        (KeyboardInterrupt(), 128 + signal.SIGINT, "interrupted"),
    ],
)
def test_trouble_while_reading(toptw, monkeypatch, trouble, status, code):
    def fail(*_, **__):
        raise trouble

    monkeypatch.setattr(inputs, "load", fail)
    run = toptw("solve stops.csv --json")
    assert (run.code, [error["code"] for error in run.json["errors"]]) == (status, [code])


def test_a_bug_is_reported_and_keeps_its_traceback(toptw, monkeypatch, capsys):
    monkeypatch.setattr(inputs, "load", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        toptw("solve stops.csv --json")
    assert '"internal_error"' in capsys.readouterr().out


def test_the_file_of_one_person_names_no_other_stop(toptw):
    team = "name,shift\nAl,9:00-12:00\nBo,9:00-12:00\n"
    toptw(f"solve t.csv --fleet team.csv {QUICK} -o {{vehicle}}.json", t_csv=REQUIRED, team_csv=team)
    text = Path("Al.json").read_text()
    assert '"01"' in text and '"02"' not in text and "Bar" not in text


def test_a_row_of_a_plan_without_a_route_is_named(toptw):
    plan = toptw("check stops.csv p.csv --json", p_csv="name,route\nMuseum,1\nPark,\n").json
    assert positions(plan["warning_details"]) == [("doubtful_plan", "p.csv", 3, None)]
