"""Fingerprints, and the shipped tables that they lead to."""

import csv
import math
import shutil

import numpy as np
import pytest

from pymoo_toptw import Instance, Vehicle, read_instance
from pymoo_toptw.experiments import Campaign
from pymoo_toptw.experiments.fingerprint import fingerprint
from pymoo_toptw.experiments.literature import paper_rows, references

BASE = {"prize": [0, 4, 6], "travel": [[0, 1, 2], [1, 0, math.inf], [2, 0.1, 0]], "demand": [0, 1, 1]}


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_every_change_that_a_solver_sees_changes_the_fingerprint():
    changes = [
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
    ]
    assert len({fingerprint(Instance(**BASE | change)) for change in changes}) == len(changes)


@pytest.mark.parametrize(
    "change",
    [
        {"names": ["a", "b", "c"], "coords": [(0, 0), (1, 1), (2, 2)]},
        {"prize": [-0.0, 4, 6]},
        {"demand": [0, 5, 5]},  # with no capacity
        {"vehicles": [Vehicle()] * 3},
        {"travel": np.array(BASE["travel"]) * (1 + 4e-16)},
    ],
)
def test_other_changes_do_not(change):
    assert fingerprint(Instance(**BASE | change)) == fingerprint(Instance(**BASE))


def test_the_tables_are_whole_and_agree():
    paper = paper_rows()
    assert len(paper) == 333
    assert sum(row.gvns is not None for row in paper.values()) == 29 + 56  # Solomon's, with one route
    for key, row in paper.items():
        assert row.instance == references()[key].instance
        assert row.min <= (row.mean or row.min) <= row.max <= references()[key].prize
        assert (row.gvns or 0) <= row.max  # the paper: "never worse"
    assert all(reference.source for reference in references().values() if reference.prize is not None)


def test_the_preset_finds_the_papers_rows_whatever_the_files_are_called(data, tmp_path):
    for number, path in enumerate(sorted((data / "toptw").iterdir(), reverse=True)):
        shutil.copy(path, tmp_path / f"{number}.dat")
    campaign = Campaign.paper(tmp_path)
    assert sum(run.time_limit for run in campaign.runs) == 1665 * 3600
    for run, row in zip(campaign.runs[:333], rows_of(data / "acs-2009.csv"), strict=True):
        assert (run.instance, run.customers, run.m) == (row["instance"], int(row["customers"]), int(row["m"]))
        assert paper_rows()[run.fingerprint, run.m].max == float(row["acs_max"])
    (tmp_path / "0.dat").unlink()
    with pytest.raises(ValueError, match=r"1 of the paper's 76 rows .*: rc208$"):
        Campaign.paper(tmp_path, m=2)


def test_every_benchmark_file_finds_its_reference(data):
    expected = {(row["instance"], int(row["m"])): row for row in rows_of(data / "reference.csv")}
    expected |= {
        (row["instance"], int(row["instance"][3])): row for row in rows_of(data / "reference-top.csv")
    }
    paths = [path for folder in ("toptw", "top", "large") for path in (data / folder).iterdir()]
    digests = {path.stem: fingerprint(read_instance(path)) for path in paths}
    for (name, m), row in expected.items():
        assert references()[digests[name], m].prize == float(row["reference"]), name


def test_other_rounding_is_another_instance(data):
    path = data / "toptw" / "c101.txt"
    assert (fingerprint(read_instance(path)), 1) in references()
    assert (fingerprint(read_instance(path, rounding="none")), 1) not in references()
