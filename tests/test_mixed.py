"""The enumeration of `mixed.py` is right where other methods can tell, and each of its rules binds."""

import itertools
import math
import random
from fractions import Fraction
from types import SimpleNamespace

import mixed
import pytest
import workday
from mixed_cases import RULES, WORKDAY, random_case
from mixed_judge import hours_of, steps_of
from mixed_times import Hours, Step, Times, by_minutes, times_of, under_traffic

RUSH = ((0, 10, 20), (1.0, 0.5, 1.0))


def test_a_leg_changes_speed_on_the_way():
    # 4 by minute 10, then 5 in the ten slow minutes, then the last 3.
    hours = Hours(6, 60, 0, (), math.inf, False)
    assert times_of(hours, [Step(12, RUSH)]) == Times(6, 23, 0, 17)


def test_a_break_falls_into_the_rush_hour():
    hours = Hours(6, 60, 0, ((7, 15, 4),), math.inf, False)
    assert times_of(hours, [Step(12, RUSH)]) == Times(6, 25, 0, 15)


def test_a_limit_on_duration_moves_the_departure_to_between_two_minutes():
    # Leaving at t from 10 to 20 ends at 20 + 12 - (20 - t) / 4, so the route takes 27 - 3 t / 4.
    hours, jam = Hours(10, 60, 0, (), 14, False), ((0, 10, 20), (1.0, 0.25, 1.0))
    assert times_of(hours, [Step(12, jam)]) == pytest.approx(Times(52 / 3, 94 / 3, 0, 14))
    assert times_of(hours._replace(pays_for_duration=True), [Step(12, jam)]) == Times(20, 32, 0, 12)


@pytest.mark.parametrize("road", [None, ((0,), (1.0,))])
def test_a_break_waits_for_a_stop_that_is_due(road):
    # A break before the first stop would end the route at 14, but its minute of lateness costs 3.
    steps = [Step(2, road, ((4, 50),), 5, 4, 3), Step(2, road, due=12, late_cost=1), Step(2, road)]
    assert times_of(Hours(0, 60, 0, ((0, 10, 3),), math.inf, False), steps) == Times(0, 16, 2, 6)


def timed_routes(seeds):
    """Yield the hours and steps of a few of the longest routes of each case with traffic."""
    for seed in seeds:
        case = mixed.solved(seed, WORKDAY | {"traffic", "lateness", "costs"})
        for van, verdicts in zip(case.vehicles, case.verdicts, strict=True) if case.traffic else ():
            for route in sorted(filter(verdicts.get, verdicts), key=len)[1:][-4:]:
                yield hours_of(case, van), steps_of(case, van, route)


def test_traffic_at_one_speed_gives_the_times_of_the_simulation():
    for hours, steps in timed_routes(range(60)):
        steady = [step._replace(road=(step.road[0], (1.0,) * len(step.road[0]))) for step in steps]
        exact, simulated = under_traffic(hours, steady), by_minutes(hours, steps)
        assert exact == (simulated and pytest.approx(simulated))


def drive_in_fractions(road, rests, clock, leg):
    """Drive from one change of speed to the next. The speed during a rest is 0."""
    changes = sorted({*road[0], *itertools.chain(*rests), math.inf})
    while leg:
        speed = Fraction(road[1][max(0, sum(time <= clock for time in road[0]) - 1)])
        speed *= not any(start <= clock < end for start, end in rests)
        until = next(time for time in changes if time > clock)
        if speed and clock + leg / speed <= until:
            return clock + leg / speed
        clock, leg = until, leg - speed * (until - clock)
    return clock


def end_in_fractions(hours, steps, rests, depart):
    def start(windows, clock, length):
        times = [clock, *(opens for opens, _ in windows), *(end for _, end in rests)]
        fits = (t for t in times if t >= clock and not any(a < t + length and t < b for a, b in rests))
        return min((t for t in fits if any(a <= t <= b for a, b in windows)), default=math.inf)

    clock = max(depart, start([(0, math.inf)], hours.opens, hours.loading) + hours.loading)
    for step in steps:
        there = drive_in_fractions(step.road, rests, Fraction(clock), Fraction(step.leg))
        if (clock := start(step.windows, there, step.service) + step.service) > hours.closes:
            return math.inf
    return clock


def test_no_departure_and_no_start_of_a_break_gives_a_shorter_route_under_traffic():
    rng, attained = random.Random(1), []
    for hours, steps in timed_routes(range(40)):
        best = times_of(hours._replace(pays_for_duration=True), steps)
        durations = []
        for depart in [best.depart] * 6 + [hours.opens + Fraction(rng.randrange(160), 4) for _ in range(6)]:
            starts = [
                first + Fraction(rng.randint(0, 2 * (last - first)), 2) for first, last, _ in hours.breaks
            ]
            rests = [(start, start + rest[2]) for start, rest in zip(starts, hours.breaks, strict=True)]
            durations.append(end_in_fractions(hours, steps, rests, depart) - depart)
        assert min(durations) >= best.finish - best.depart
        attained.append(min(durations) == best.finish - best.depart)
        assert attained[-1] or hours.breaks
    assert sum(attained) > 0.9 * len(attained) > 50


def test_the_rules_of_a_working_day_get_the_verdicts_of_the_other_simulation():
    for case in (mixed.solved(seed, WORKDAY) for seed in range(20)):
        other = SimpleNamespace(**mixed.arguments(case))
        for route, verdict in list(case.verdicts[0].items())[::5]:
            assert workday.feasible(other, other.vehicles[0], route) == (verdict is not None)


def without(case, rule):
    n = len(case.prize)
    of_case = {
        "profiles": {"profiles": {}},
        "groups": {"groups": []},
        "pairs": {"pairs": []},
        "after": {"after": {}},
        "returns": {"returns": [0] * n},
        "lateness": {"due": [None] * n},
        "traffic": {"traffic": None},
    }
    of_van = {
        "distance": {"max_distance": None},
        "costs": {
            "fixed": 0,
            "per_distance": 0,
            "per_travel": 0,
            "per_duration": 0,
            "overtime": (),
            "per_visit": (),
            "per_setup": 0,
        },
        "reloads": {"reload": None},
        "handling": {"extra": (), "setup": ()},
    }
    vehicles = [van._replace(**of_van.get(rule, {})) for van in case.vehicles]
    return mixed.with_verdicts(SimpleNamespace(**vars(case) | of_case.get(rule, {}) | {"vehicles": vehicles}))


@pytest.mark.parametrize("rule", sorted(RULES - WORKDAY))
def test_each_rule_often_changes_which_plan_is_best(rule):
    def binds(seed):
        case, other = mixed.solved(seed), without(random_case(random.Random(seed)), rule)
        if not all(verdicts[()] for verdicts in other.verdicts):
            return True
        scores = mixed.score(case, mixed.best_plan(other)), mixed.score(other, mixed.best_plan(case))
        return None in scores or not scores[0].matches(mixed.optimum(case))

    seeds = (seed for seed in itertools.count() if rule in mixed.solved(seed).rules)
    binding = filter(binds, itertools.islice(seeds, 30))
    assert len(list(itertools.islice(binding, 5))) == 5
