import math
import signal

import extra_rule
import highspy
import numpy as np
import pytest

from pymoo_toptw import (
    Break,
    HTOPTWProblem,
    Instance,
    TOPTWProblem,
    Vehicle,
    generate_instance,
    read_instance,
)
from pymoo_toptw._core.core.deadline import Deadline
from pymoo_toptw.exact import pricing, strategy, upper_bound
from pymoo_toptw.exact.memory import Memory
from pymoo_toptw.exact.objective import Coverage, Objective, Quota
from pymoo_toptw.exact.relaxation import relax
from pymoo_toptw.model import Fleet, Plan
from pymoo_toptw.signals import STOP_SIGNALS


def star(prize, closes, **more):
    """Return an instance in which every leg takes 1."""
    n = len(prize)
    return Instance(prize=prize, travel=np.ones((n, n)), windows=[(0, closes)] * n, **more)


def proven(problem, routes=()):
    bound = upper_bound(problem, 600, problem.plan(routes))
    assert (bound.optimal, bound.notes, bound.value) == (True, (), bound.plan.profit)
    return bound


def relaxed(fleet):
    return relax(fleet, Objective(fleet, fleet.instance.prize), Quota(Coverage(fleet), 0), math.inf)


def needs_a_search():
    return TOPTWProblem(generate_instance(15, seed=2, horizon=200), m=2)


def test_no_time_gives_the_knapsack_bound_rounded_to_the_prizes():
    # 2.5 of time pays for two and a half legs: 60 + 40 + 30 / 2 = 115, and prizes come in tens.
    bound = upper_bound(TOPTWProblem(star([0, 60, 40, 30], 2.5)), 0)
    assert (bound.value, bound.optimal, bound.method) == (110, False, "knapsack")
    assert "windows are relaxed" in bound.notes[0]


def test_the_knapsack_knows_speeds_breaks_and_limits():
    def value(vehicle, **limits):
        instance = star([0, *[10] * 9], 99, uses={"fee": [0, *[1] * 9]})
        return upper_bound(TOPTWProblem(instance, vehicles=[vehicle], limits=limits), 0).value

    assert value(Vehicle(shift=(0, 4), speed_factor=2)) == 80  # Eight legs of 0.5 fit.
    assert value(Vehicle(shift=(0, 7), breaks=[Break((2, 3), 2)])) == 50  # Five legs fit beside the break.
    assert value(Vehicle(max_duration=4)) == 40
    assert value(Vehicle(max_travel=3, speed_factor=2)) == 60
    assert value(Vehicle(), fee=3) == 30


@pytest.mark.usefixtures("without_heuristic")
class TestWithoutTheHeuristic:
    def test_a_required_stop_outranks_any_prize(self):
        problem = TOPTWProblem(star([0, 1000, 1], 2, required=[False, False, True]))  # One stop fits.
        assert proven(problem, [[1]]).plan.routes == [[2]]
        hasty = upper_bound(problem, 0, problem.plan([[1]]))
        assert not hasty.optimal
        assert any("required" in note for note in hasty.notes)

    @pytest.mark.parametrize("late", [1e-9, 1e-11])
    def test_a_route_that_is_barely_late_is_refused(self, late):
        assert proven(TOPTWProblem(star([0, 5, 4], 3, service=[0, late, 0]))).plan.routes == [[1]]

    def test_prizes_that_differ_in_the_last_digit_are_told_apart(self):
        problem = TOPTWProblem(star([0, 10**15, 10**15 + 1, 10**15 - 1], 2))
        assert proven(problem, [[1]]).value == 10**15 + 1

    def test_legs_that_are_shorter_than_the_tolerance(self):
        # At 1e17 the model's tolerance is 1e5, so all three stops fit a shift of 16.
        vehicle = Vehicle(shift=(1e17, 1e17 + 16))
        instance = Instance(prize=[0, 1, 2, 4], travel=np.full((4, 4), 9))
        assert proven(TOPTWProblem(instance, vehicles=[vehicle])).value == 7

    def test_node_0_can_be_a_customer_of_an_open_route(self):
        vehicle = Vehicle(start=1, end=None, capacity=3)  # Any one stop fits.
        problem = TOPTWProblem(star([5, 0, 4, 3], 9, demand=[3, 0, 2, 2]), vehicles=[vehicle])
        assert proven(problem).plan.routes == [[0]]

    def test_cycles_that_take_no_time(self):
        # Ten stops of 1 in one place, 5 from home, or a stop of 9 that is 5 from home the other way.
        instance = Instance(prize=[0, *[1] * 10, 9], coords=[(0, 0), *[(5, 0)] * 10, (-5, 0)])
        assert proven(TOPTWProblem(instance, vehicles=[Vehicle(shift=(0, 10))]), [[11]]).value == 10

    def test_a_stop_without_a_prize_is_kept_as_a_short_cut(self):
        travel = [[0, 1, 9, 1], [1, 0, 1, 9], [1, 9, 0, 9], [1, 9, 9, 0]]
        problem = TOPTWProblem(Instance(prize=[0, 0, 5, 4], travel=travel), vehicles=[Vehicle(shift=(0, 3))])
        assert proven(problem, [[3]]).plan.routes == [[1, 2]]

    def test_a_slow_stop_without_a_prize_is_kept_as_a_short_cut_in_travel(self):
        travel = [[0, 1, 9, 1], [1, 0, 1, 9], [1, 9, 0, 9], [1, 9, 9, 0]]
        instance = Instance(prize=[0, 0, 5, 4], travel=travel, service=[0, 50, 0, 0])
        assert proven(TOPTWProblem(instance, vehicles=[Vehicle(max_travel=3)]), [[3]]).plan.routes == [[1, 2]]

    def test_a_limit_on_travel_is_proven_like_a_shift_of_that_length(self):
        drawn = generate_instance(25, seed=3)
        instance = Instance(prize=drawn.prize, coords=drawn.coords)
        by_shift, by_travel = (
            proven(TOPTWProblem(instance, vehicles=[vehicle] * 2))
            for vehicle in (Vehicle(shift=(0, 120)), Vehicle(max_travel=120))
        )
        assert by_shift.value == by_travel.value < instance.prize.sum()

    def test_a_stop_without_a_prize_is_kept_for_an_unknown_rule_that_needs_it(self, monkeypatch):
        extra_rule.install(monkeypatch, extra_rule.Precedence(first=1, second=2))
        problem = TOPTWProblem(star([0, 0, 9, 4, 3], 3))  # Two stops fit.
        assert proven(problem, [[3, 4]]).plan.routes == [[1, 2]]

    def test_an_unknown_rule_on_whole_plans_gives_no_wrong_proof(self, monkeypatch):
        # All stops fit: a slow one alone, and the two others together, which must be on the second vehicle.
        extra_rule.install(monkeypatch, extra_rule.LongestLast())
        for prizes, service in [([0, 5, 4, 3], [0, 0, 0, 1]), ([0, 5, 4, 3], [0, 1, 0, 0])]:
            bound = upper_bound(TOPTWProblem(star(prizes, 3, service=service), m=2), 600)
            assert bound.value == 12
            assert bound.optimal == (bound.plan.prize == 12)
            assert bound.optimal or "breaks the rule 'longest last'" in bound.notes[-1]

    def test_only_the_slower_order_leaves_room_for_the_break(self):
        # The break is from 3 to 4. Stop 1 first serves it from 1 to 4 or, after the break, from 4 to 7, which
        # misses stop 2. Stop 2 first is there at 2, rests on the way, and serves stop 1 from 5 to 8.
        instance = Instance(
            prize=[0, 1, 1],
            travel=[[0, 1, 2], [1, 0, 1], [1, 2, 0]],
            service=[0, 3, 0],
            windows=[(0, 9), (0, 9), (0, 6)],
        )
        problem = TOPTWProblem(instance, vehicles=[Vehicle(breaks=[Break((3, 3), 1)])])
        assert proven(problem).plan.routes == [[2, 1]]

    def test_more_limits_on_a_route_than_a_label_holds(self):
        # Each resource keeps one pair of neighbours on a ring of six apart, so every other stop is served.
        uses = {f"pair {k}": [0] + [stop in (k, (k + 1) % 6) for stop in range(6)] for k in range(6)}
        instance = star(
            [0, 3, 4, 3, 4, 3, 4], 99, uses={name: np.array(u, float) for name, u in uses.items()}
        )
        assert proven(TOPTWProblem(instance, vehicles=[Vehicle(limits=dict.fromkeys(uses, 1))])).value == 12

    def test_an_instance_without_customers_is_solved(self):
        assert proven(TOPTWProblem(Instance(prize=[3], travel=[[0]]))).plan.routes == [[]]

    def test_a_large_instance_falls_back_to_the_knapsack(self, monkeypatch):
        monkeypatch.setattr(strategy, "MAX_PAIRS", 100)
        bound = upper_bound(needs_a_search(), 600)
        assert (bound.method, bound.optimal) == ("knapsack", False)
        assert "too large" in bound.notes[1]

    def test_no_memory_for_labels_leaves_a_bound_and_a_note(self, monkeypatch):
        monkeypatch.setattr(pricing, "MAX_BYTES", 0)
        assert "out of memory" in upper_bound(needs_a_search(), 600).notes[-1]

    def test_a_failure_of_highs_is_not_taken_for_an_answer(self, monkeypatch):
        monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kInfeasible)
        bound = upper_bound(needs_a_search(), 600)
        assert (bound.optimal, bound.method, bound.notes[-1]) == (
            False,
            "knapsack",
            "HiGHS failed: Infeasible",
        )

    @pytest.mark.parametrize("by_arcs", [False, True])
    def test_wrong_duals_give_no_wrong_bound(self, monkeypatch, by_arcs):
        problem, rng, solutions = needs_a_search(), np.random.default_rng(1), iter(range(60))
        optimum, right = proven(problem).value, highspy.Highs.getSolution

        def wrong(highs):
            if next(solutions, None) is None:
                raise KeyboardInterrupt
            solution = right(highs)
            solution.row_dual = solution.row_dual + rng.normal(size=len(solution.row_dual))
            return solution

        monkeypatch.setattr(highspy.Highs, "getSolution", wrong)
        monkeypatch.setattr(strategy, "_suits_arcs", lambda *_: by_arcs)
        bound = upper_bound(problem, 600)
        assert optimum <= bound.value < upper_bound(problem, 0).value

    @pytest.mark.parametrize("number", STOP_SIGNALS)
    def test_a_stop_signal_gives_the_bound_so_far(self, number):
        if signal.getsignal(number) is signal.SIG_IGN:
            pytest.skip("the signal is ignored, as under nohup")
        seen = []

        def interrupt(bound):
            seen.append(bound)
            if bound.method != "knapsack":
                signal.raise_signal(number)

        bound = upper_bound(needs_a_search(), 600, callback=interrupt)
        assert (bound.value, bound.optimal) == (seen[-1].value, False)
        assert bound.notes[-1] == "the search was interrupted"


def test_the_callback_sees_the_gap_close_and_nothing_is_printed(capfd):
    seen = []
    bound = upper_bound(needs_a_search(), 600, callback=seen.append)
    assert (seen[-1], bound.optimal) == (bound, True)
    assert [b.value for b in seen] == sorted((b.value for b in seen), reverse=True)
    assert [b.plan.prize for b in seen] == sorted(b.plan.prize for b in seen)
    assert capfd.readouterr() == ("", "")


def test_an_own_objective_gets_a_bound_on_the_prize_but_no_proof_and_no_other_plan():
    class Frugal(TOPTWProblem):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = [self.decode(x).travel for x in X]

    instance = star([0, 5, 4, 3], 3)  # Two stops fit.
    for routes in ([[3]], [[1, 2]]):
        problem = Frugal(instance)
        bound = upper_bound(problem, 600, problem.plan(routes))
        assert (bound.value, bound.optimal, bound.plan.routes) == (9, False, routes)
        assert "of its own" in bound.notes[-1]
    assert proven(HTOPTWProblem(instance)).value == 9


def test_with_travel_as_a_second_objective_the_prize_is_bounded():
    single = needs_a_search()
    both = TOPTWProblem(single.instance, m=2, objectives=("prize", "travel"))
    assert proven(both).value == proven(single).value


def test_the_bound_with_a_price_on_load():
    # Stops of 10 and 8 each take 8/11 of the capacity. Beside the first, 3/8 of the second fit: 10 + 3.
    fleet = Fleet(star([0, 10, 8], 9, demand=[0, 8, 8]), vehicles=[Vehicle(capacity=11)])
    relaxation = relaxed(fleet)
    pricer = pricing.Pricer(relaxation.graphs[0], Memory.of_neighbours(relaxation.graphs, 2))
    found = pricer.profit_bound(pricing.Prices.plain(np.array([10.0, 8, 0, 0])), 10, Deadline())
    assert found == pytest.approx(13, abs=0.01)


def test_days_with_the_same_hours_share_a_graph():
    def graphs(second_day):
        windows = [(0, 9999), [(10, 20), second_day], [(30, 40), (1470, 1480)]]
        instance = Instance(prize=[0, 1, 1], travel=np.ones((3, 3)), windows=windows)
        fleet = Fleet(instance, vehicles=[Vehicle(shift=(0, 60), day=1), Vehicle(shift=(1440, 1500), day=2)])
        return [graph.vehicles for graph in relaxed(fleet).graphs]

    assert graphs((1450, 1460)) == [(0, 1)]
    assert graphs((1450, 1455)) == [(0,), (1,)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"seconds": -1}, "seconds must be at least 0"),
        ({"seconds": math.nan}, "seconds must be a number"),
        ({"plan": [[1]]}, "plan must be a Plan"),
        ({"callback": 3}, "callback must be a function"),
        ({"problem": star([0, 1], 2)}, "problem must be a TOPTWProblem, not Instance"),
        ({"plan": Plan.from_routes(Fleet(star([0, 1, 1], 3)), [[1, 2]])}, "after its shift ends"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        upper_bound(**{"problem": TOPTWProblem(star([0, 1, 1], 2)), **arguments})


@pytest.mark.usefixtures("without_heuristic")
@pytest.mark.parametrize(
    ("name", "customers", "m", "optimum"),
    [("c101", 50, 1, 270), ("r101", 50, 1, 126), ("rc101", 100, 3, 621)],
)
def test_optima_of_the_literature_from_an_empty_plan(data, referee, name, customers, m, optimum):
    path = data / "toptw" / f"{name}.txt"
    bound = proven(TOPTWProblem(read_instance(path, customers=customers), m))
    assert referee.score(referee.read(path, customers), m, bound.plan.routes) == bound.value == optimum
