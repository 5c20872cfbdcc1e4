"""Campaigns and reports where plans have costs, and the gaps of each literature."""

from dataclasses import replace

import pytest
from experiments.made_up_results import result, table

from pymoo_toptw import Costs, Group, Instance, Reload, Vehicle
from pymoo_toptw.experiments import Campaign, TracePoint, read_results, report
from pymoo_toptw.experiments.suites import suite_rows

# The stops lie on a line. The far one is worth 15, and takes 16 more of travel.
LINE = {"prize": [0, 10, 15], "coords": [(0, 0), (2, 0), (10, 0)]}


def run_once(instance, tmp_path):
    campaign = Campaign({"line": instance}, algorithms="lns", seeds=1, generations=5)
    results = campaign.run(tmp_path / "runs.csv", jobs=1).results
    assert results == read_results(tmp_path / "runs.csv")
    return results[0]


def on_case(suite, name, prize, **more):
    (digest, m), _ = next(row for row in suite_rows(suite).items() if row[1].instance == name)
    return result(name, prize, digest=digest, m=m, **more)


def paying(made_up, cost):
    objective = cost - made_up.prize
    return replace(
        made_up, cost=cost, objective=objective, trace=[TracePoint(1, 1, made_up.prize, objective, 1)]
    )


def test_a_run_records_its_cost_and_distance(tmp_path):
    found = run_once(Instance(**LINE, vehicles=[Vehicle(costs=Costs(per_distance=1))]), tmp_path)
    assert (found.prize, found.cost, found.profit, found.distance, found.objective) == (10, 4, 6, 4, -6)


def test_a_reload_is_no_visit(tmp_path):
    van = Vehicle(capacity=1, reload=Reload(0))
    found = run_once(Instance(**LINE, demand=[0, 1, 1], vehicles=[van]), tmp_path)
    assert (found.visits, found.reloads, found.routes[0][1]) == (2, 1, 0)


def test_a_visit_that_a_group_lacks_counts_as_missed(tmp_path):
    instance = Instance(**LINE, groups=[Group([1, 2], at_least=2)], vehicles=[Vehicle(shift=(0, 5))])
    assert run_once(instance, tmp_path).missed_required == 1


def test_solvers_are_ranked_by_profit():
    text = report([paying(result("x", 100, algorithm="greedy"), 60), paying(result("x", 70), 20)])
    assert {row["Solver"]: row["Mean profit"] for row in table(text, "Summary per class")} == {
        "acs, 10 s": "50.00",
        "greedy, 10 s": "40.00",
    }
    (row,) = table(text, "Side by side: m = 1, 10 s")
    assert (row["acs mean"], row["greedy mean"]) == ("**50**", "40")
    assert [row["End"] for row in table(text, "Gap against time: 10 s")] == ["0.00", "20.00"]
    assert "objective F" not in text


@pytest.mark.parametrize(("cost", "gap", "reached"), [(245391, "0.00", "1/1"), (250299, "2.00", "0/1")])
def test_the_gap_of_prize_collecting_is_in_its_cost(cost, gap, reached):
    # C1_10_1 has 26,089 in prizes, and a best known cost of 245,391 tenths. This plan leaves out 20,000.
    text = report([paying(on_case("pcvrptw", "C1_10_1", 6089), round(cost / 10 - 20_000, 1))])
    (summary,), (case,) = table(text, "Summary per class"), table(text, "m = 100: acs, 10 s")
    assert (summary["Mean gap %"], summary["Reached"]) == (gap, reached)
    assert (case["Reference cost"], case["Mean cost"], case["Gap %"]) == ("245391", str(cost), gap)
    assert table(text, "Gap against time: 10 s")[0]["End"] == gap


def test_pickup_and_delivery_is_judged_by_pairs_and_then_by_distance():
    # lc101 has 53 pairs, and its record is 828.9369 long.
    plans = {"record": (106, 828.93686), "longer": (106, 845.5156), "short": (104, 700)}
    text = report(
        [
            on_case("lilim", "lc101", prize, algorithm=name, distance=way)
            for name, (prize, way) in plans.items()
        ]
    )
    columns = ("Mean gap %", "All served", "Longer %", "Reached")
    assert [[row[name] for name in columns] for row in table(text, "Summary per class")] == [
        ["0.00", "1/1", "2.00", "0/1"],
        ["0.00", "1/1", "0.00", "1/1"],
        ["1.89", "0/1", "", "0/1"],
    ]
    (row,) = table(text, "Side by side: m = 10, 10 s")
    assert [row[f"{name} mean"] for name in plans] == ["**106**", "106", "104"]
