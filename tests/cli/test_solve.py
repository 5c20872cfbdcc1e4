import csv
import os
import subprocess
import sys
from dataclasses import fields
from pathlib import Path
from xml.etree import ElementTree

import pytest

from pymoo_toptw import Plan, __version__
from pymoo_toptw.algorithms import ALGORITHMS
from pymoo_toptw.cli.inputs import InputFlags
from pymoo_toptw.files.options import DERIVED, Options
from pymoo_toptw.samples import FLEETS, SAMPLES
from pymoo_toptw.solving import run as solving
from pymoo_toptw.solving import search

QUICK = "--generations 2 --seed 1"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_json_is_alone_on_standard_output(toptw, algorithm):
    run = toptw(f"solve stops.csv --json --algorithm {algorithm} {QUICK}")
    plan = Plan.from_json(run.out)
    assert (run.code, plan.prize, plan.routes) == (0, 9.3, [[1, 2]])
    assert plan.reasons == {3: "closed", 4: "unreachable"}
    assert (run.json["algorithm"], run.json["seed"], run.json["clock"]) == (algorithm, 1, True)
    assert run.json["notes"][0] in run.err


@pytest.mark.parametrize("sample", SAMPLES)
def test_what_solve_saves_check_accepts(toptw, sample):
    vehicles = "" if f"{sample}-fleet" in FLEETS else "-m 2"
    solved = toptw(f"solve --sample {sample} {vehicles} {QUICK} --json -o p.json -o p.csv -o p.sol")
    assert Path("p.json").read_text() == solved.out
    assert solved.json["prize"] > 0
    for name in ("p.json", "p.csv", "p.sol"):
        checked = toptw(f"check --sample {sample} {name} --json")
        assert (checked.code, Plan.from_json(checked.out)) == (0, Plan.from_json(solved.out))


def test_the_default_algorithm_is_lns_and_its_old_name_works(toptw):
    default, old = (
        toptw(f"solve --sample city --json {QUICK} {more}").json for more in ("", "--algorithm hybrid")
    )
    assert (default["algorithm"], default["routes"]) == ("lns", old["routes"])


def test_the_reported_seed_repeats_a_run(toptw):
    line = "solve --sample benchmark -m 2 --algorithm acs --generations 2 --json"
    first = toptw(f"{line} --seed 7").json
    assert first["generations"] == 2
    assert toptw(f"{line} --seed {first['seed']}").json["routes"] == first["routes"]


def test_a_warm_start_is_never_lost(toptw):
    good = toptw(f"solve --sample benchmark -m 2 {QUICK} --json -o good.csv").json
    line = "solve --sample benchmark -m 2 --algorithm ga --generations 1 --seed 1 --json"
    assert toptw(line).json["prize"] < good["prize"] <= toptw(f"{line} --initial good.csv").json["prize"]


def test_days_from_different_hotels(toptw):
    table = "name,x,y,prize\nWest,0,0,0\nEast,1000,0,0\nCave,10,0,1\nLake,990,0,2\n"
    options = "--days 2 --date 2026-05-04 --depot West --depot East --shift 9:00-17:00"
    lines = toptw(f"solve trip.csv {options} {QUICK}", trip_csv=table).lines
    second = lines.index("Day 2, Tue 05 May 2026: prize 2, travel 20 min")
    assert lines[second + 3 : second + 6] == ["East 09:00", "Lake 09:10 09:10 09:10 2", "East 09:20"]


def test_a_matrix_open_routes_and_capacity(toptw):
    files = {"t_csv": "name,prize,demand\nD,0,0\nA,5,1\nB,7,9\n", "m_csv": "0,8,1\n8,0,1\n1,9,0\n"}
    line = f"solve t.csv --matrix m.csv --shift 0-8 --capacity 5 {QUICK}"
    assert toptw(f"{line} --json", **files).json["routes"] == [[]]
    run = toptw(f"{line} --open-routes --plot p.png")
    assert {"A 8 8 8 5", "too heavy: B"} <= set(run.lines)
    assert Path("p.png").stat().st_size > 1000


def test_a_named_column_and_a_decimal_comma(toptw):
    table = "name;x;y;Sterne!\nD;0;0;0\nA;1;0;4,125\n"
    assert (
        toptw(f"solve t.csv --column prize=Sterne! --decimal , {QUICK} --json", t_csv=table).json["prize"]
        == 4.125
    )


def test_every_reader_option_is_on_the_command():
    options = {field.name for field in fields(Options)}
    assert {field.name for field in fields(InputFlags)} - {"sample", "save_matrix"} == options - {
        "progress",
        "profiles",
        "keep_distances",
        *DERIVED,
    }


def test_a_missed_required_stop_is_named_and_the_plan_still_saved(toptw):
    table = "name,x,y,prize,closes,required\nDepot,0,0,0,100,\nClinic,80,0,0,100,yes\nShop,2,0,5,100,\n"
    run = toptw(f"solve day.csv {QUICK} -o p.json", day_csv=table)
    assert (run.code, run.err.count("Clinic")) == (0, 1)
    assert "warning: required Clinic (stop 1) is not served: unreachable" in run.err
    assert "unreachable: Clinic (required)" in run.lines
    assert Plan.from_json(Path("p.json").read_text()).routes == [[2]]


def test_mixed_units_give_an_empty_plan_and_a_hint(toptw):
    run = toptw(f"solve day.csv {QUICK}", day_csv="name,x,y,prize,closes\nD,0,0,0,1440\nA,6000,0,5,1440\n")
    assert (run.code, run.lines[0]) == (0, "Route 1: no stops")
    assert "same units?" in run.err


def test_names_stay_text(toptw):
    names = ["=SUM(A1)", "[red]", "$5 & $6", "[/]", ":smile:", "a\x1b[2Jb"]
    table = "name,x,y,prize\nD,0,0,0\n" + "".join(
        f"{name},{k},{k * k},1\n" for k, name in enumerate(names, 1)
    )
    run = toptw(f"solve t.csv {QUICK} -o p.csv --plot p.svg", t_csv=table)
    shown = {*names[:-1], r"a\x1b[2Jb"}
    assert all(name in run.out for name in shown)
    assert "\x1b" not in run.out + run.err
    assert shown <= {element.text for element in ElementTree.parse("p.svg").iter()}
    cells = {row["name"] for row in csv.DictReader(Path("p.csv").read_text("utf-8-sig").splitlines())}
    assert cells == shown - {"=SUM(A1)"} | {"'=SUM(A1)", "D"}


def test_bound(toptw):
    bound = toptw(f"solve stops.csv {QUICK} --bound 20 --json").json["bound"]
    assert (bound["value"], bound["optimal"]) == (9.3, True)
    assert toptw(f"solve stops.csv {QUICK} --bound 20").lines[-1].startswith("Optimal")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "either a FILE or --sample"),
        ("stops.csv --sample city", "either a FILE or --sample"),
        ("--sample moon", "no sample 'moon'"),
        ("none.csv", "none.csv"),
        ("stops.csv -m 0", "at least 1"),
        ("stops.csv --column Stars", "FIELD=HEADING"),
        ("stops.csv --time nan", "--time"),
        ("stops.csv --time 0", "--time"),
        ("stops.csv --time 1 --generations 1", "not both"),
        ("stops.csv --seed -1", "--seed"),
        ("stops.csv --bound -1", "--bound"),
        ("stops.csv --algorithm magic", "magic"),
        ("stops.csv --workers 0", "workers"),
        ("stops.csv --rounding up", "rounding"),
        ("stops.csv --out p.txt", ".json, .csv"),
        ("stops.csv --out no/p.csv", "no folder"),
        ("stops.csv --out p.geojson", "lat and lon"),
        ("stops.csv --out ./stops.csv", "it is the input"),
        ("stops.csv --plot p.bmp", ".png"),
        ("stops.csv --initial late.json", "late.json: route 1 reaches Museum (stop 1) at 10:00"),
    ],
)
def test_bad_input_is_one_message_before_any_search(toptw, monkeypatch, options, cause):
    monkeypatch.setattr(search, "minimize_quietly", lambda *_, **__: pytest.fail("the search began"))
    run = toptw(f"solve --json {options}", late_json="[[2, 1]]")
    assert run.refused(cause), run


def test_as_a_process_on_an_ascii_terminal(tmp_path):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "pymoo_toptw",
        "solve",
        "--sample",
        "city",
        "--time",
        "0.1",
    ]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    assert r"Caf\xe9 Aurora" in run.stdout
    assert not {"matplotlib.pyplot", "distributed", "pandas"} & set(run.stderr.split())


def test_version(toptw):
    assert toptw("--version").out == f"toptw {__version__}\n"


def test_the_referee_accepts_a_benchmark_plan(toptw, data, referee):
    path = data / "toptw" / "r101.txt"
    run = toptw(["solve", path, "-m", 2, "--customers", 50, "--json", *QUICK.split()])
    assert referee.score(referee.read(path, 50), 2, run.json["routes"]) == run.json["prize"]


@pytest.mark.parametrize(
    ("text", "seconds"), [("2", 2), ("500ms", 0.5), ("90s", 90), ("2min", 120), ("1,5 m", 90), ("1h30", 5400)]
)
def test_time_limits_take_units(toptw, monkeypatch, text, seconds):
    limits, search = [], solving.search
    monkeypatch.setattr(
        solving, "search", lambda *a: limits.append(a[2][1]) or search(*a[:2], ("n_gen", 1), *a[3:])
    )
    monkeypatch.setattr(
        solving, "compute_bound", lambda _, plan, limit, __: limits.append(limit) or (plan, {})
    )
    assert toptw(["solve", "stops.csv", "--time", text, "--bound", text]).code == 0
    assert limits == pytest.approx([seconds] * 2)


@pytest.mark.parametrize("text", ["1:30", "soon", "2km", "1,5"])
def test_a_time_limit_that_is_unclear(toptw, text):
    assert toptw(f"solve stops.csv --time {text}").refused("--time must be seconds, or a time with its unit")


def test_with_costs_the_summary_and_the_bound_count_profit(toptw):
    # Near earns 10 for 2 of distance. Far would add 6 for 18 more.
    table = "name,x,y,prize\nHub,0,0,0\nNear,1,0,10\nFar,10,0,6\n"
    run = toptw(
        "solve day.csv --cost-per-km 0.5 --fixed-cost 2 --generations 2 --seed 1 --bound 20", day_csv=table
    )
    assert {"does not pay: Far", "Profit 7: prize 10 less cost 3 (fixed 2, distance 1)"} < set(run.lines)
    assert run.lines[-1].startswith("Optimal")


def test_balance_shares_the_work(toptw):
    jobs = "name,x,y,prize,service\nHub,0,0,0,0\n" + "".join(f"J{k},5,0,1,60\n" for k in range(4))
    files = {"jobs_csv": jobs, "team_csv": "name,shift\nAl,9:00-17:00\nBo,9:00-17:00\n"}
    run = toptw("solve jobs.csv --fleet team.csv --balance --generations 3 --seed 1 --json", **files)
    assert run.json["working_time"] == {"Al": 130, "Bo": 130}
