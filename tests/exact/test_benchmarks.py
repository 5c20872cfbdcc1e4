"""The scripts on bounds in benchmarks/, the rows that they stored, and the marks that those gave."""

import csv
import importlib
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import truth

from pymoo_toptw import Instance, TOPTWProblem
from pymoo_toptw.experiments import Run
from pymoo_toptw.experiments.literature import references

BENCHMARKS = Path(__file__).resolve().parents[2] / "benchmarks"
STORED = sorted(BENCHMARKS.glob("results/bounds-*.csv"))


@pytest.fixture
def script(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(BENCHMARKS)
    monkeypatch.chdir(tmp_path)
    return importlib.import_module


def test_the_table_by_rule_has_a_row_for_each(script, capsys):
    study = script("bounds_by_rule")
    study.main(["--stops", "6", "--days", "1", "--seconds", "0.05"])
    printed = capsys.readouterr().out
    assert all(f"| {rule} " in printed for rule in study.RULES)


def test_a_study_goes_on_where_it_stopped(script, data, capsys):
    def run(*names):
        words = [str(data / "toptw"), "optima", "--seconds", "0.1", "--only", *names]
        assert script("bounds").main(words) == 0
        return script("proofs").read_proofs(Path("bounds.csv"))

    (first,) = run("r101")
    assert first.prize <= 126 <= first.bound
    both = run("r101", "c101")
    assert (both[0], both[1].run.instance) == (first, "c101")
    assert "| All " in capsys.readouterr().out


@pytest.mark.parametrize(
    ("prize", "bound", "second", "marks"),
    [
        (100, 100, None, ("100", "", True)),
        (101, 103, None, ("101", "", False)),
        (98, 100, None, ("100", "doubtful", False)),  # No stored plan has a prize of 100.
        (98, 98, 99, ("98", "excluded", True)),
        (97, 99, 99, ("97", "excluded", False)),
        (98, 98, 100, None),  # The second bound does not confirm the first.
        (94, 94, 94, None),  # A stored plan has more.
    ],
)
def test_marks(script, monkeypatch, prize, bound, second, marks):
    proofs, table = script("proofs"), Path("table.csv")
    key, known = next(iter(references().items()))
    monkeypatch.setitem(references(), key, replace(known, prize=100, published=100, proof=""))
    monkeypatch.setattr(proofs, "stored_prizes", lambda: {key: 95})
    table.write_text(f"fingerprint,m,reference,doubt,proof\n{key[0]},{key[1]},100,doubtful,\n")
    run = Run("x", key[0], 50, key[1], "hybrid", 1.0, 1, "1")
    proof = proofs.Proof(run, prize, prize, bound, prize == bound, "knapsack", 1.0, second, [])
    proofs.mark(table, [proof])
    (row,) = csv.DictReader(table.read_text().splitlines())
    assert proof.contradicts == (marks is None)
    assert (row["reference"], row["doubt"], bool(row["proof"])) == (marks or ("100", "doubtful", False))


def test_the_marks_rest_on_stored_runs_that_contradict_nothing(script):
    proofs = script("proofs")
    runs = [proof for path in STORED for proof in proofs.read_proofs(path)]
    assert [proof for proof in runs if proof.contradicts] == []
    lowest = {proof.key: proof.bound for proof in sorted(runs, key=lambda proof: -proof.bound)}
    assert [proof for proof in runs if proof.prize > lowest[proof.key]] == []
    for key, known in references().items():
        if known.proof == proofs.PROOF:
            assert {p.prize + known.depot for p in runs if p.key == key and p.optimal} == {known.prize}, known
        if known.doubt == "excluded":
            assert any(proof.key == key and proof.excludes for proof in runs), known


def test_the_referee_accepts_the_stored_plans(script, data, referee):
    cases = {}
    for proof in (proof for path in STORED for proof in script("proofs").read_proofs(path)):
        if proof.known.set.startswith("toptw"):
            name, size = key = proof.known.instance, proof.known.customers
            cases[key] = cases.get(key) or referee.read(data / "toptw" / f"{name}.txt", size)
            assert referee.score(cases[key], proof.run.m, proof.routes) == proof.prize


@pytest.mark.parametrize("seed", range(12))
def test_the_independent_check_against_enumeration(script, seed):
    recheck, rng, size = script("recheck"), np.random.default_rng(seed), 8
    opens = np.r_[0, rng.integers(0, 400, size - 1)]
    closes = np.r_[700, opens[1:] + rng.integers(0, 400, size - 1)]
    travel, service = rng.integers(10, 150, (size, size)), np.r_[0, rng.integers(0, 50, size - 1)]
    case = recheck.Case(travel, service, np.r_[0, rng.integers(1, 9, size - 1)], opens, closes)
    instance = Instance(
        prize=case.prize, travel=travel, service=service, windows=np.c_[opens, closes].tolist()
    )
    best = truth.optimum(TOPTWProblem(instance))[1]
    assert recheck.most_gain(case, case.prize, [frozenset(range(size))] * size) == best
    forgetful = [frozenset(random.Random(k).sample(range(size), 2)) for k in range(size)]
    assert recheck.most_gain(case, case.prize, forgetful) >= best
