"""No failure of one output, and no later step, loses the plan or the messages about the input."""

import errno
import json
import os
import subprocess
import sys
from html import escape
from pathlib import Path

import pytest
from rich.console import Console

from pymoo_toptw.cli import report
from pymoo_toptw.solving import outputs
from pymoo_toptw.solving import run as solving

QUICK = "--generations 2 --seed 1"


@pytest.mark.parametrize(
    "command", [f"solve stops.csv {QUICK}", f"solve stops.csv {QUICK} --bound 5", "check"]
)
@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), RuntimeError("No space left")])
def test_the_other_outputs_are_written_before_the_command_fails(toptw, monkeypatch, command, error):
    write_plan = outputs.write_plan

    def fail_for_some(source, plan, path, **options):
        if path.stem == "full":
            raise error
        write_plan(source, plan, path, **options)

    monkeypatch.setattr(outputs, "write_plan", fail_for_some)
    command = command.replace("check", "check stops.csv routes.json")
    run = toptw(f"{command} --json -o full.csv -o p.json -o full.sol --plot p.svg", routes_json="[[1, 2]]")
    assert (run.code, run.json["prize"]) == (2, 9.3)
    printed = run.json
    failed = [(error["code"], error["file"]) for error in printed.pop("errors")]
    assert failed == [("cannot_write", "full.csv"), ("cannot_write", "full.sol")]
    assert json.loads(Path("p.json").read_text()) == printed and "Museum" in Path("p.svg").read_text()
    assert run.err.endswith("error: full.csv: No space left\nerror: full.sol: No space left\n")


def test_a_folder_that_is_removed_during_the_search(toptw, monkeypatch):
    search = solving.search
    monkeypatch.setattr(solving, "search", lambda *args: Path("gone").rmdir() or search(*args))
    Path("gone").mkdir()
    run = toptw(f"solve stops.csv {QUICK} -o gone/p.csv --plot gone/p.svg -o p.json")
    assert (run.code, json.loads(Path("p.json").read_text())["prize"]) == (2, 9.3)
    assert "cannot write gone/p.csv: there is no folder" in run.err and "error: gone/p.svg" in run.err
    assert run.lines[0].startswith("Route 1: prize 9.3")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_standard_output_that_cannot_be_written(toptw):
    command = [sys.executable, "-m", "pymoo_toptw", "solve", "stops.csv", *QUICK.split(), "-o", "p.json"]
    with open("/dev/full", "w") as full:
        run = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (run.returncode, json.loads(Path("p.json").read_text())["prize"]) == (2, 9.3)
    assert run.stderr.endswith(f"error: standard output: {os.strerror(errno.ENOSPC)}\n")


@pytest.mark.parametrize("seconds", [1e-6, 20])
def test_a_bound_keeps_the_notes_on_the_input(toptw, seconds):
    line = f"solve --sample city {QUICK} --json -o p.html"
    plain, bounded = toptw(line), toptw(f"{line} --bound {seconds}")
    assert bounded.json["notes"] == plain.json["notes"] != []
    assert bounded.err.startswith(plain.err)
    assert all(escape(note) in Path("p.html").read_text("utf-8") for note in plain.json["notes"])
    added = bounded.err.removeprefix(plain.err).splitlines()
    assert added == [f"note: On the upper bound: {note}" for note in bounded.json["bound"]["notes"]]


@pytest.mark.parametrize(
    ("command", "key", "value"),
    [(f"solve stops.csv {QUICK}", "prize", 9.3), ("check stops.csv late.json", "feasible", False)],
)
def test_a_matrix_that_cannot_be_saved_fails_the_command_at_its_end(toptw, monkeypatch, command, key, value):
    def fail(source, path):
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(outputs, "write_matrix", fail)
    run = toptw(f"{command} --json --save-matrix m.csv", late_json="[[2, 1]]")
    assert (run.code, run.json[key]) == (2, value)
    assert run.err.endswith("error: m.csv: No space left\n")


def test_a_narrow_terminal_keeps_the_names_of_the_stops(toptw, monkeypatch):
    monkeypatch.setattr(report, "console", lambda: Console(width=40))
    assert any(line.startswith("Museum 09:10") for line in toptw(f"solve stops.csv {QUICK}").lines)


def test_a_file_per_person_with_a_kept_column(toptw):
    jobs = "name,x,y,prize,technician,Phone\nHub,0,0,0,,\nA,1,0,1,Al,0171\nB,2,0,5,Bo,0172\n"
    files = {"jobs_csv": jobs, "team_csv": "name,shift\nAl,9:00-17:00\nBo,9:00-17:00\n"}
    line = "solve jobs.csv --fleet team.csv --generations 1 --keep-column Phone --out {vehicle}.csv"
    assert toptw(line, **files).code == 0
    texts = [Path(name).read_text(encoding="utf-8") for name in ("Al.csv", "Bo.csv")]
    assert [("0171" in text, "0172" in text) for text in texts] == [(True, False), (False, True)]
    assert toptw(f"{line} --out plan.ics").refused("--date")
    assert toptw(line, team_csv=files["team_csv"] + "jobs,9:00-17:00\n").refused("jobs.csv: it is the input")
