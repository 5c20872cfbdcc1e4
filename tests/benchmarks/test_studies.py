"""The scripts in benchmarks/, and the rows that they stored."""

import importlib
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from pymoo_toptw import Costs, Group, Instance, Pair, Reload, Vehicle
from pymoo_toptw.experiments import Campaign, Result, Run, read_results
from pymoo_toptw.experiments.factories import pickled_factories
from pymoo_toptw.experiments.literature import references
from pymoo_toptw.experiments.results import HEADER
from pymoo_toptw.experiments.solving import execute
from pymoo_toptw.experiments.suites import VARIANTS, find_cases, suite_rows
from pymoo_toptw.model import Fleet, Plan

BENCHMARKS = Path(__file__).resolve().parents[2] / "benchmarks"
STORED = [path for path in sorted(BENCHMARKS.glob("results/*.csv")) if path.read_bytes().startswith(HEADER)]
FOLDERS = {"toptw-50": "toptw", "chao": "top"}
SUFFIXES = {"oplib": ".oplib", "pcvrptw": ".vrp", "sop": ".sop"}


@pytest.fixture
def script(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(BENCHMARKS)
    monkeypatch.chdir(tmp_path)
    return importlib.import_module


@pytest.fixture
def run_peer(script, monkeypatch):
    """Stop by steps, or at the first local optimum, and not by the clock."""

    def run(peer, instance):
        pytest.importorskip(peer)
        if peer == "pyvrp":
            stop = script("pyvrp.stop")
            monkeypatch.setattr(stop, "MaxRuntime", lambda seconds: stop.MaxIterations(200))
        elif peer == "ortools":
            parameters = script("peer_ortools").search_parameters(600)
            parameters.ClearField("local_search_metaheuristic")
            monkeypatch.setattr("peer_ortools.search_parameters", lambda seconds: parameters)
        settings = Campaign({"line": instance}, seconds=5).runs[0]
        return execute(settings, instance, pickled_factories(script("peers").PEERS)[peer])

    return run


def run_on(name, prize, algorithm="hybrid", limit=5.0, seed=1, label="", suite="oplib", **more):
    (digest, m), known = next(row for row in suite_rows(suite).items() if row[1].instance == name)
    run = Run(f"{name} {label}".strip(), digest + label, known.customers, m, algorithm, limit, seed, "1")
    return Result(run, prize, 0, 1.0, limit, 1, [[1]], **more)


def test_a_table_of_gaps(script):
    # The references are 158 and 709, each with a depot of 1. EA4OP has 156 in 2.84 s and 646 in 434.87 s.
    results = [
        run_on("gil262-gen1-50", 157),
        run_on("gil262-gen1-50", 78, seed=2),  # This is a gap of 50%.
        run_on("d1291-gen1-50", 708, limit=10),
        run_on("d1291-gen1-50", 708, limit=10, seed=2),
    ]
    study = script("studies").STUDIES["oplib"]
    ours, ea4op, *_ = (list(row.values()) for row in study.table("", results).rows)
    # The mean of 25 and 0. The error is that of one case, 25, over the two.
    assert ours == ["All", "2", "hybrid", "5 or 10", "2", "12.50 ± 12.50", "50.00", "75%", "0", "7.5"]
    assert ea4op == ["All", "2", "EA4OP, published", "", "", "5.08", "8.89", "0%", "0", "218.9"]


def test_a_table_of_cliffs(script):
    runs = [("gil262-gen1-50", 149, 5), ("gil262-gen1-50", 150, 100)]
    runs += [("d1291-gen1-50", 686, 10), ("d1291-gen1-50", 700, 200)]
    results = [run_on(name, prize, limit=limit, label="service") for name, prize, limit in runs]
    (row,) = script("summary").cliff_table("", results).rows
    # Shortfalls of 0.67% and 2%. The long runs have 151 of 158 and 701 of 709.
    assert list(row.values()) == ["service", "2", "hybrid", "1.33", "2.00", "d1291-gen1-50", "1", "97.2"]


def test_a_table_of_pairs(script):
    # lc101 has 53 pairs and a record of 828.9369, and lc201 has 51 and 591.5566.
    runs = [("lc101", 106, 837.2263, 1), ("lc101", 106, 828.9369, 2), ("lc201", 100, 500, 1)]
    results = [run_on(name, prize, seed=seed, suite="lilim", distance=way) for name, prize, way, seed in runs]
    (row,) = script("studies").STUDIES["lilim"].table("", results).rows
    assert list(row.values())[1:] == ["2", "hybrid", "5", "0.98", "2 of 3", "0.50", "1.00", "33%", "5.0"]


def test_a_table_of_gains(script):
    runs = [
        ("lns", "", 400, 0),
        ("ortools", "", 300, 0),
        ("lns", "late", 450, 10),
        ("ortools", "late", 410, 30),
    ]
    results = [
        run_on("c104", prize, solver, label=label, suite="toptw", cost=cost)
        for solver, label, prize, cost in runs
    ]
    assert [list(row.values()) for row in script("summary").gain_table("", results).rows] == [
        ["late", "1", "lns", "10.00", "10.00", "0", ""],
        ["late", "1", "ortools", "-5.00", "-5.00", "1", "0, 1"],
    ]


def test_a_study_runs_goes_on_and_is_stored(script, data, tmp_path, monkeypatch, capsys):
    quality = script("quality")
    monkeypatch.setattr(quality, "STORE", tmp_path)
    line = "cliffs --only pr144* --variants service one-way --seconds 0.002 --store"
    words = [str(data), *line.split()]
    assert quality.main(words) == 0
    printed, rows = capsys.readouterr().out, read_results("runs.csv")
    assert [(r.run.instance.split()[1], r.run.time_limit) for r in rows] == [
        (variant, limit) for limit in (0.002, 0.04) for variant in ("service", "one-way")
    ]
    assert re.search(r"\| one-way +\| +1 \| lns", printed)
    assert (quality.main(words), capsys.readouterr().out, read_results("runs.csv")) == (0, printed, rows)
    stored = read_results("cliffs.csv")
    assert [replace(r, routes=[]) for r in stored] == [replace(r, routes=[], trace=[]) for r in rows]
    assert sum(bool(result.routes) for result in stored) == 2
    assert (quality.main(["cliffs.csv", "cliffs"]), capsys.readouterr().out) == (0, printed)
    with pytest.raises(ValueError, match="no case of cliffs matches c101"):
        quality.main([str(data), "cliffs", "--only", "c101"])


def test_each_variant_has_its_feature_and_stays_the_same(script, data):
    rows = {key: row for key, row in suite_rows("oplib").items() if row.instance == "pr144-gen3-50"}
    (case,), shapes = find_cases(rows, data, "oplib"), script("shapes")
    cases = [shapes.shaped(case, *shape) for shape in shapes.CLIFFS.items()]
    window, service, one_way, capacity = (each.load() for each in cases)
    (tight,) = (node for node, windows in enumerate(window.windows) if windows[0][0] > 0)
    assert Plan.from_routes(Fleet(window), [[tight]]).prize >= case.load().prize.sum() / 100
    assert service.service[1:].mean() == pytest.approx(service.vehicles[0].shift[1] / 1.5 / 144, rel=0.2)
    assert not np.array_equal(one_way.travel, one_way.travel.T)
    assert 0.3 < capacity.vehicles[0].capacity / capacity.demand.sum() < 0.5
    # Stored rows are keyed by these.
    assert [each.fingerprint[:6] for each in cases] == ["0fdea5", "ee7670", "024de2", "92aa54"]


def test_soft_windows_and_rush_hours_change_only_the_clock(script, data):
    rows = {key: row for key, row in suite_rows("toptw", [1]).items() if row.instance == "r101"}
    (case,), shapes = find_cases(rows, data / "toptw", "toptw"), script("shapes")
    hard = case.load()
    soft, rush = (shape(hard, case) for shape in (shapes.SOFT_WINDOWS["late-costly"], shapes.rush_hours))
    # The shift is 230 long, and the mean prize is 14.58. Stop 1 is open from 161 to 171.
    assert (soft.windows[1], soft.due[1], soft.late_cost[1]) == (((161, 230),), 171, 2.1)
    assert (rush.traffic.times.tolist(), rush.windows) == ([0, 23, 69, 150, 196], hard.windows)


# From (0, 0) to (4, 0). By way of stop 1 that takes 5.66, by way of stop 2 7.21, and by way of both 7.434.
LINE = {"prize": [0, 5, 8, 0], "coords": [(0, 0), (2, 2), (2, 3), (4, 0)]}


@pytest.mark.parametrize("peer", ["pyvrp", "ortools"])
@pytest.mark.parametrize(
    ("limit", "capacity", "changes", "prize"),
    [
        (7.44, None, {}, 13),
        (7.43, None, {}, 8),
        (9, 3, {"demand": [0, 2, 2, 0]}, 8),
        (9, None, {"service": [0, 0, 2, 0]}, 5),
        (9, None, {"windows": [None, None, (0, 3), None]}, 5),
    ],
)
def test_a_peer_solves_the_same_problem(run_peer, peer, limit, capacity, changes, prize):
    instance = Instance(**LINE, vehicles=[Vehicle(0, 3, (0, limit), capacity)], **changes)
    assert run_peer(peer, instance).prize == prize


LOADS, EARLY = {"demand": [0, 2, 2, 0]}, {"windows": [None, (0, 3), None, None]}
# Each rule comes with the terms of the vehicle, the changes to the instance, and the best route's nodes.
RULES = {
    # Both stops together earn 13, and take 7.43.
    "no stop pays": ({"costs": Costs(per_distance=2)}, {}, []),
    "both stops pay": ({"end": 0, "costs": Costs(per_distance=1)}, EARLY, [1, 2]),
    "group": ({}, {"groups": [Group([1, 2], at_most=1)]}, [2]),
    "pair": ({"capacity": 2}, {"pairs": [Pair(2, 1, 2)]}, [1, 2]),
    # The two trips and the call between them take 5.66 + 1 + 7.21, with stop 1 first.
    "reload": ({"shift": (0, 13.9), "capacity": 3, "reload": Reload(0, 1)}, LOADS, [0, 1, 2]),
    "no time to reload": ({"shift": (0, 13.8), "capacity": 3, "reload": Reload(0, 1)}, LOADS, [2]),
    "no reload left": ({"shift": (0, 20), "capacity": 3, "reload": Reload(0, 1, times=0)}, LOADS, [2]),
    # Stop 2 is reached at 3.61 or later.
    "a little late": ({}, {"due": [None, None, 3, None], "late_cost": 1, **EARLY}, [1, 2]),
    "too late": ({}, {"due": [None, None, 3, None], "late_cost": 20}, [1]),
}


@pytest.mark.parametrize(
    ("peer", "rule"),
    [("ortools" if "late" in rule else "pyvrp", rule) for rule in RULES] + [("ortools", "both stops pay")],
)
def test_a_peer_keeps_a_further_rule(run_peer, peer, rule):
    terms, changes, nodes = RULES[rule]
    instance = Instance(**LINE, vehicles=[Vehicle(**{"end": 3, "shift": (0, 9)} | terms)], **changes)
    assert sorted(run_peer(peer, instance).routes[0]) == nodes


@pytest.mark.parametrize(("limit", "route"), [(7.44, [2, 1]), (7.43, [])])
def test_the_peer_vroom_serves_a_pair_in_time(run_peer, limit, route):
    pair = {"prize": [0, 1, 1, 0], "pairs": [Pair(2, 1, 2)], "vehicles": [Vehicle(0, 3, (0, limit), 2)]}
    assert run_peer("vroom", Instance(**LINE | pair)).routes == [route]


def test_a_peer_refuses_rules_that_it_does_not_model(script):
    instance = Instance(**LINE, vehicles=[Vehicle(0, 3, (0, 9), max_duration=8)])
    with pytest.raises(ValueError, match="the peers model"):
        script("peer_model").in_ticks(Fleet(instance))
    instance = Instance(**LINE, vehicles=[Vehicle(0, 3, (0, 9))], after={1: [2]})
    with pytest.raises(ValueError, match="the model for a peer has no after"):
        script("peer_model").in_ticks(Fleet(instance)).check_rules("a peer", "pairs")


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_stored_rows_make_their_table_and_respect_every_proof(script, path, capsys):
    assert script("quality").main([str(path), path.stem]) == 0
    assert "| Cases " in capsys.readouterr().out
    for result in read_results(path):
        known = references().get((result.run.fingerprint, result.run.m))
        assert known or script("studies").STUDIES[path.stem].shapes
        assert not (known and known.proof and result.prize + known.depot > known.prize), result


def test_the_referees_accept_the_stored_routes(data, referee, referee_sets, referee_variants):
    read, judged = cache(referee.read), 0
    for result in (result for path in STORED for result in read_results(path) if result.routes):
        known = references().get((result.run.fingerprint, result.run.m))
        # A derived instance has no file, and the referee needs seconds to read a large one.
        if known is None or (known.set == "large" and known.instance != "r1_10_3"):
            continue
        path = data / FOLDERS.get(known.set, known.set) / (known.instance + SUFFIXES.get(known.set, ".txt"))
        if known.set in VARIANTS:
            case = replace(referee_variants.read(path), m=result.run.m)
            own = (result.prize / 2, result.distance) if known.distance else known.cost(result.profit)
            assert referee_variants.score(case, result.routes) == pytest.approx(
                own or result.profit, rel=1e-11
            )
            continue
        if known.set in ("oplib", "dang", "mctopmtw"):
            prize = referee_sets.score(path, result.routes)
        else:
            prize = referee.score(read(path, known.customers), result.run.m, result.routes)
        assert prize == result.prize + known.depot, result
        judged += 1
    assert judged > 300
