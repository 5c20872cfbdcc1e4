"""The results file: old ones open, a kill loses at most one line, and a foreign file is never changed."""

import csv
import errno
import math
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_toptw import Instance, TOPTWProblem, read_instance
from pymoo_toptw.experiments import Campaign, Result, Run, TracePoint, read_results, report
from pymoo_toptw.experiments.fingerprint import fingerprint
from pymoo_toptw.experiments.literature import references
from pymoo_toptw.experiments.results import appending
from pymoo_toptw.export.labels import printable

# Written by release 0.1.0. Every later release must open it: never regenerate it.
FORMAT_1 = Path(__file__).with_name("format-1.csv")
ITS_INSTANCE = Instance(
    prize=[0, 3, 5.5, 7, 2, 4],
    coords=[(0, 0), (5, 1), (1, 5), (-5, 2), (2, 2), (-3, -3)],
    service=[0, 1, 1, 2, 1, 1],
    windows=[(0, 15), (0, 9), (6, 8), None, [(0, 3), (9, 12)], (2, 9)],
)
RESULT = Result(Run("Łódź", "00ff", 9, 2, "acs", 0.5, 1, "0.1.0"), 9.3, 0, 0.1, 0.5, 7, [[3, 1], []])
TRACE = [TracePoint(0.01, 1, 4.0, 2.5, 10, 1.0, 0.01), TracePoint(0.1, 3, 9.0, -7.25, 30, 0.0, 0.09)]
FULL_RUN = Run("x", "00ff", 9, 2, "ga", math.inf, 1, "0.3.0", "mine:Profit", 0.5, 300, 20)
FULL = Result(FULL_RUN, 9.0, 0, 0.1, 0.2, 5, [[3], []], -7.25, 0.0, 50, 0.19, 'ACS(preset="paper")', TRACE)


def write(path, *results):
    with appending(path) as (_, record):
        for result in results:
            record(result)
    return path


def test_format_1_opens_and_still_names_its_instance():
    results = read_results(FORMAT_1)
    assert [(r.run.algorithm, r.run.seed) for r in results] == [("acs", 1), ("ga", 1), ("acs", 2), ("ga", 2)]
    for result in results:
        assert result.run.fingerprint == fingerprint(ITS_INSTANCE)
        assert TOPTWProblem(ITS_INSTANCE, m=result.run.m).plan(result.routes).prize == result.prize
    assert "4 runs of version 0.1.0" in report(FORMAT_1)


def test_format_2_opens():
    # Every later release must open this file too: never regenerate it.
    assert read_results(FORMAT_1.with_name("format-2.csv")) == [RESULT, FULL]


def test_a_file_of_format_2_is_upgraded(tmp_path):
    path = shutil.copy(FORMAT_1.with_name("format-2.csv"), tmp_path / "runs.csv")
    costly = replace(FULL, cost=1.75, distance=12.5, reloads=1, routes=[[3, 0, 2], []])
    assert read_results(write(path, costly)) == [RESULT, FULL, costly]
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    assert [(row["format"], row["profit"], row["visits"]) for row in rows] == [
        ("3", "9.3", "2"),
        ("3", "9.0", "1"),
        ("3", "7.25", "2"),
    ]


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("tail", [b"", b"1,five stops,2fe"])
def test_a_campaign_goes_on_in_a_file_of_format_1(tmp_path, monkeypatch, line_end, tail):
    path, before = tmp_path / "runs.csv", read_results(FORMAT_1)
    path.write_bytes(FORMAT_1.read_bytes().replace(b"\n", line_end) + tail)
    monkeypatch.setattr("pymoo_toptw.experiments.campaign.__version__", "0.1.0")
    campaign = Campaign({"x": ITS_INSTANCE}, m=2, algorithms=["acs", "ga"], seeds=2, seconds=0.05)
    assert campaign.run(path).results == before
    assert read_results(write(path, FULL)) == [*before, FULL]
    # It is still one table, and the old rows have kept their cells.
    old, new = (list(csv.reader(file.read_text("utf-8").splitlines())) for file in (FORMAT_1, path))
    assert {len(row) for row in new} == {30}
    assert [row[1:16] for row in new[:5]] == [row[1:] for row in old]


@pytest.mark.skipif(sys.platform == "win32", reason="the file is not locked on Windows")
def test_an_upgraded_file_stays_locked(tmp_path):
    path = shutil.copy(FORMAT_1, tmp_path / "runs.csv")
    with appending(path), pytest.raises(ValueError, match="another campaign"):
        write(path, RESULT)


def test_a_long_trace_comes_back(tmp_path):
    long = replace(FULL, trace=TRACE * 5000)
    assert read_results(write(tmp_path / "runs.csv", long)) == [long]


def test_a_write_error_names_the_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = write(tmp_path / "runs.csv", RESULT)
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="No space") as raised:
        write(path, FULL)
    assert raised.value.filename == str(path)


def test_format_1_still_finds_its_references(data):
    results = read_results(FORMAT_1.with_name("format-1-literature.csv"))
    rows = [references()[result.run.fingerprint, result.run.m] for result in results]
    assert [(row.instance, row.published) for row in rows] == [
        ("c101", 320),
        ("pr01", 308),
        ("p4.2.a", 206),
        ("eil51-gen2-50", 1674),
        ("gr48-gen1-50", 31),
    ]
    for result in results:
        (path,) = data.glob(f"[!l]*/{result.run.instance}.*")
        instance = read_instance(path, customers=result.run.customers)
        assert fingerprint(instance) == result.run.fingerprint
        assert TOPTWProblem(instance, m=result.run.m).plan(result.routes).prize == result.prize


@pytest.mark.parametrize("result", [RESULT, FULL])  # Only the second has a quoted last cell.
def test_a_kill_at_any_byte_loses_only_the_unfinished_line(tmp_path, monkeypatch, result):
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    results = [replace(result, run=replace(result.run, seed=seed)) for seed in (1, 2)]
    path = write(tmp_path / "runs.csv", *results)
    whole = path.read_bytes()
    for cut in range(len(whole) + 1):
        path.write_bytes(whole[:cut])
        finished = max(0, whole[: cut + 1].count(b"\n") - 1)  # A line may lack its line end.
        assert read_results(path) == results[:finished]
        assert write(path, *results[finished:]).read_bytes() == whole


@given(st.text().map(printable).filter(lambda name: not name.startswith("'")) | st.just('=HYPERLINK("x")'))
def test_any_name_comes_back_and_is_no_formula(tmp_path_factory, name):
    path = write(
        tmp_path_factory.mktemp("r") / "r.csv", replace(RESULT, run=replace(RESULT.run, instance=name))
    )
    assert read_results(path)[0].run.instance == name
    with path.open(encoding="utf-8", newline="") as file:
        assert not next(csv.DictReader(file))["instance"].startswith(("=", "+", "-", "@"))


def test_joined_files_and_a_spreadsheets_line_ends(tmp_path):
    content = write(tmp_path / "a.csv", RESULT).read_bytes()
    (tmp_path / "b.csv").write_bytes(b"\xef\xbb\xbf" + (content * 2).replace(b"\n", b"\r\n"))
    assert read_results(tmp_path / "b.csv") == [RESULT, RESULT]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format,", "name,", "no results file of format 1"),
        ("\n3,", "\n4,", "line 2: its format is '4'"),
        (",9.3,", ",nan,", "line 2: cannot read prize"),
        (",0.1.0,", ",", "line 2: it has 29 cells"),
        (",[]\n", ",[[1]]\n", "line 2: cannot read trace"),
        (",acs,0.5,", ",acs,,", "line 2: it has no time_limit"),
        ("[[3,1],[]]", "[3,1]", "line 2: cannot read routes"),
        ("[[3,1],[]]", "[" * 9999, "line 2: cannot read routes"),
    ],
    ids=["header", "format", "prize", "cells", "trace", "budget", "flat", "deep"],
)
def test_a_foreign_or_damaged_file_is_refused_and_left_alone(tmp_path, old, new, message):
    path = write(tmp_path / "runs.csv", RESULT)
    content = path.read_bytes().replace(old.encode(), new.encode())
    path.write_bytes(content)
    with pytest.raises(ValueError, match=message):
        write(path, RESULT)
    assert path.read_bytes() == content


@pytest.mark.skipif(sys.platform == "win32", reason="the file is not locked on Windows")
def test_two_campaigns_cannot_share_a_file(tmp_path):
    with appending(tmp_path / "runs.csv"), pytest.raises(ValueError, match="another campaign"):
        write(tmp_path / "runs.csv", RESULT)
