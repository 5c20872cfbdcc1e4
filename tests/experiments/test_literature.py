"""The shipped tables of published values, and the suites that find their instances."""

import csv
import math
import shutil

import pytest

from pymoo_toptw import read_instance
from pymoo_toptw.experiments import Campaign
from pymoo_toptw.experiments.fingerprint import fingerprint
from pymoo_toptw.experiments.literature import oplib_runs, paper_rows, references
from pymoo_toptw.experiments.suites import SUITES, find_cases, suite_rows


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_tables_are_whole_and_agree():
    paper = paper_rows()
    assert len(paper) == 333
    assert (
        sum(row.gvns is not None for row in paper.values()) == 29 + 56
    )  # GVNS ran Solomon's with one route.
    for key, row in paper.items():
        assert row.instance == references()[key].instance
        assert row.min <= (row.mean or row.min) <= row.max
        assert (row.gvns or 0) <= row.max  # The paper says that ACS is never worse.
    above = [(row.instance, key[1]) for key, row in paper.items() if row.max > references()[key].prize]
    assert above == [("pr17", 2)]  # docs/bounds.md: an independent check excludes the paper's value
    assert all(reference.source for reference in references().values() if reference.prize is not None)


def test_the_marks_agree_with_the_values():
    for key, known in references().items():
        assert known.doubt in ("", "doubtful", "excluded")
        if known.published is not None:
            assert (known.prize < known.published) == (known.doubt == "excluded"), known
        assert all(run.prize <= known.published for run in oplib_runs().get(key, {}).values())
    assert set(oplib_runs()) == set(suite_rows("oplib"))


def test_the_suites_have_their_sizes():
    whole = {"paper": 333, "toptw": 304, "toptw-50": 29, "large": 6, "chao": 387, "oplib": 250, "dang": 73}
    panels = {"toptw-panel": 32, "oplib-panel": 13, "dang-panel": 17, "mctopmtw-panel": 13}
    whole |= {"pcvrptw": 48, "sop": 80, "lilim": 110, "mtrpp": 48}
    panels |= {"pcvrptw-panel": 6, "sop-panel": 12, "lilim-panel": 6, "mtrpp-panel": 8}
    assert {suite: len(suite_rows(suite)) for suite in SUITES} == whole | panels | {"mctopmtw": 136}


def test_the_other_sets_find_their_references(data):
    expected = {row["instance"]: row for row in rows_of(data / "reference-sets.csv")}
    rows = {key: row for key, row in references().items() if row.instance in expected}
    for key, known in rows.items():
        row = expected[known.instance]
        assert (known.set, known.published, known.panel) == (
            row["set"],
            max(int(row["published"]), int(row["hga"] or 0)),
            row["panel"] == "1",
        )
        assert known.prize >= int(row["sketch"] or 0)
        if row["hga"]:
            assert oplib_runs()[key]["HGA"] == (int(row["hga"]), float(row["hga_s"]))
            assert ("Wu 2023" in known.source) == (int(row["hga"]) > int(row["published"]))
        # A route above a listed optimum refutes its proof.
        assert known.proof or row["proven"] == "0" or known.prize > known.published
    assert len(rows) == len(expected)
    small = dict([(key, row) for key, row in rows.items() if row.customers <= 105][::4])
    for case in find_cases(small, data, "small"):
        instance = case.load()
        assert (len(instance.vehicles), instance.prize[0]) == (case.m, rows[case.fingerprint, case.m].depot)


@pytest.mark.parametrize("suite", ["pcvrptw", "sop", "lilim", "mtrpp"])
def test_the_variants_find_their_references(data, suite):
    expected = {
        row["instance"]: row for row in rows_of(data / "reference-variants.csv") if row["set"] == suite
    }
    rows = suite_rows(suite)
    assert {known.instance for known in rows.values()} == set(expected)
    for (_, m), known in rows.items():
        row, value = expected[known.instance], known.distance or known.cost(known.prize) or known.prize
        assert (value, known.panel, m) == (
            float(row["value"]),
            row["panel"] == "1",
            int(row["vehicles"] or m),
        )
    for case in find_cases(dict(list(rows.items())[::24]), data / suite, suite):
        known, total = rows[case.fingerprint, case.m], case.load().prize.sum()
        assert known.all_prizes == (total if suite == "pcvrptw" else None)
        assert suite != "lilim" or known.prize == total


def test_the_public_file_of_a_large_case_is_found(data):
    rows = {key: row for key, row in suite_rows("large").items() if row.instance == "r1_10_3"}
    (case,) = find_cases(rows, data / "layouts", "large")
    assert (case.m, case.load().vehicles[0].capacity) == (10, math.inf)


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
        known = references()[digests[name], m]
        assert known.prize >= float(row["reference"]) or known.doubt == "excluded", name


def test_other_rounding_is_another_instance(data):
    path = data / "toptw" / "c101.txt"
    assert (fingerprint(read_instance(path)), 1) in references()
    assert (fingerprint(read_instance(path, rounding="none")), 1) not in references()
