"""Planning again on small cases that mix every rule, against the judge of the whole day and enumeration."""

import itertools
import math
import random
from dataclasses import replace

import mixed
from hypothesis import example, given, settings
from hypothesis import strategies as st
from mixed_judge import missed
from whole_day import assert_day_is_sound, close, stops_by_route

from pymoo_toptw import LNS, Plan, TOPTWProblem
from pymoo_toptw.export.formats import as_csv
from pymoo_toptw.export.plan_view import PlanView
from pymoo_toptw.files import Source
from pymoo_toptw.files.contents import Progress
from pymoo_toptw.files.values.clock import Time
from pymoo_toptw.model import Fleet
from pymoo_toptw.model.extension import derived
from pymoo_toptw.replan import Replanning
from pymoo_toptw.replan.repair import is_feasible, keeps_shared_rules

SEEDS = st.integers(0, 10**6)


class Day:
    """A case with one of its feasible plans, and a time. Its days share their times."""

    def __init__(self, seed, best=False):
        self.case, self.rng = mixed.solved(seed % 400), random.Random(seed)
        case, rng = self.case, self.rng
        self.fleet, self.plans = Fleet(**mixed.arguments(case)), mixed.plans(case, cheapest=True)
        fullest = sorted(self.plans, key=lambda routes: -sum(map(len, routes)))[: 1 + len(self.plans) // 3]
        routes = mixed.best_plan(case) if best else rng.choice(fullest)
        self.old = Plan.from_routes(self.fleet, routes, leave_late=rng.random() < 0.3)
        self.move_to(
            rng.choice([0, 0.5]) + rng.randint(0, int(max(t.finish for t in self.old.timetables) * 0.8))
        )

    def move_to(self, time, day=None):
        days = sorted({van.day or 1 for van in self.case.vehicles})
        self.time, self.day = time, day or self.rng.choice(days)
        self.text = f"day {self.day} {time}" if len(days) > 1 else time
        self.now = [
            time if (van.day or 1) == self.day else math.copysign(math.inf, self.day - van.day)
            for van in self.case.vehicles
        ]

    def task(self, old=None, progress=(), **options):
        source = Source(self.fleet.instance, progress=tuple(progress))
        return Replanning(source, self.fleet, old or self.old, now=self.text, **options)

    def replan(self, old=None, progress=(), **options):
        return self.task(old, progress, **options).solve(LNS(), seed=1, generations=2)[0]

    def ahead(self):
        return [node for node, (k, visit) in stops_by_route(self.old).items() if visit.start >= self.now[k]]

    def reports(self, reported):
        return [reported.get(node, Progress()) for node in range(len(self.case.prize))]


def rank(day, plan, promise, change_cost):
    was, now = stops_by_route(day.old), stops_by_route(plan)
    pairs = [(was[node], now[node]) for node in day.ahead() if node in now]
    days = [van.day for van in day.case.vehicles]
    kept = sum(
        days[j] == days[k] and abs(a.start - b.start) <= promise + 1e-6
        for (j, a), (k, b) in pairs
        if promise is not None
    )
    moved = sum(j != k for (j, _), (k, _) in pairs)
    profit = round(plan.profit - change_cost * moved, 4)
    return -missed(day.case, plan.routes), kept, profit, -moved - len(was.keys() ^ now.keys())


def is_metric(case):
    matrices = [case.travel, case.distance, *(matrix for both in case.profiles.values() for matrix in both)]
    triples = list(itertools.product(range(len(case.travel)), repeat=3))
    return not case.traffic and all(
        m[a][c] <= m[a][b] + m[b][c] for m in matrices if m for a, b, c in triples
    )


def has_the_same_past(day, plan):
    """Whether a plan from scratch does what the old one does until each vehicle reaches its next place."""
    for van, was, own, now in zip(
        day.case.vehicles, day.old.timetables, plan.timetables, day.now, strict=True
    ):
        if not (was.drives and was.depart < now):
            if own.drives and own.depart - day.case.service[van.start] < now and own != was:
                return False
            continue
        count = sum(visit.start < now for visit in was.visits) + 1

        def past(t, count=count, now=now):
            visits = [(v.node, v.arrive, v.start, v.load) for v in t.visits[:count]]
            trip = next((j for j, v in enumerate(t.visits) if v.reload and j >= count - 1), None)
            goods = {v.node for v in t.visits[:trip] if day.fleet.instance.demand[v.node].any()}
            return t.depart, visits, goods, [(r.start, r.finish) for r in t.breaks if r.start < now]

        if past(own) != past(was):
            return False
    return True


@settings(max_examples=30)
@given(SEEDS)
def test_the_best_plan_stays_as_it_is(seed):
    day = Day(seed, best=True)
    new = day.replan(promise=day.rng.choice([None, 0, 3]))
    assert_day_is_sound(day.case, day.old, new, day.now)
    # A gain is still possible, since a vehicle may now turn on a leg, or pass a stop without serving it.
    if rank(day, new, None, 0)[:3] <= rank(day, day.old, None, 0)[:3]:
        assert (new.changes, new.broken_promises) == ([], [])
        assert [t for t in new.timetables if t.drives] == [t for t in day.old.timetables if t.drives]
        assert (new.prize, new.cost, new.distance) == close((day.old.prize, day.old.cost, day.old.distance))


@settings(max_examples=40)
@given(SEEDS, st.sampled_from([None, 0, 2, 8]), st.sampled_from([None, 0, 3]))
def test_no_enumerated_plan_with_the_same_past_is_better(seed, promise, change_cost):
    day = Day(seed)
    if day.rng.random() < 0.3:
        day.move_to(0, min(van.day or 1 for van in day.case.vehicles))
    new = day.replan(promise=promise, change_cost=change_cost)
    assert_day_is_sound(day.case, day.old, new, day.now, promise)
    best = sorted(day.plans, key=lambda routes: day.plans[routes].rank(), reverse=True)[:60]
    rivals = [day.old, *(Plan.from_routes(day.fleet, routes) for routes in best)]
    ranks = [rank(day, plan, promise, change_cost or 0) for plan in rivals if has_the_same_past(day, plan)]
    # The promise that gives way is chosen before it is known what its stop earns at another time.
    exact = 2 if new.broken_promises else None
    assert rank(day, new, promise, change_cost or 0)[:exact] >= max(ranks)[:exact]


@settings(max_examples=30)
@given(SEEDS, st.sampled_from([None, 3]))
def test_a_day_of_cancellations_can_be_checked_and_planned_again(seed, promise):
    day, reported = Day(seed), {}
    for _ in range(2):
        reported |= {node: Progress(outcome="cancelled") for node in day.ahead() if day.rng.random() < 0.3}
        new = Plan.from_json(day.replan(progress=day.reports(reported), promise=promise).to_json())
        judged = day.replan(progress=day.reports(reported), promise=promise)
        assert new == judged
        assert_day_is_sound(day.case, day.old, judged, day.now, promise)
        assert all(new.reasons[node] == "cancelled" for node in reported)
        overruns = any(warning.code == "limit_overrun" for warning in judged.warnings)
        # The way home may lead past cancelled stops, if the matrix has a short cut there.
        if not overruns and (is_metric(day.case) or not reported):
            assert day.task(new, day.reports(reported)).check().routes == new.routes
        day.old = new
        day.move_to(min(35, day.time + day.rng.randint(0, 8)) if day.time < 35 else day.time, day.day)
        if any(day.fleet.instance.demand[change.node].any() for change in new.changes):
            break  # The judge knows what is aboard only from the stops of the old plan.


@settings(max_examples=30)
@given(SEEDS, st.sampled_from([None, 3]))
def test_a_visit_that_ran_late_or_failed(seed, promise):
    day = Day(seed)
    visits = stops_by_route(day.old)
    today = [node for node, (k, visit) in visits.items() if visit.start < day.now[k] < math.inf]
    if not today:
        return
    node, outcome = day.rng.choice(today), day.rng.choice(["done", "failed"])
    ended = visits[node][1].leave + day.rng.randint(0, 15)
    new = day.replan(progress=day.reports({node: Progress(False, outcome, Time(ended))}), promise=promise)
    failed = {warning.where["node"] for warning in new.warnings if warning.code == "visit_failed"}
    assert (node in failed, stops_by_route(new)[node][1].leave) == (outcome == "failed", ended)
    assert_day_is_sound(day.case, day.old, new, day.now, promise, failed, as_planned=False)


@settings(max_examples=30)
@given(SEEDS)
@example(4285)  # It has set-up times and overtime.
def test_the_kernels_judge_vehicles_under_way_as_the_model_does(seed):
    day = Day(seed)
    fleet = day.task()._judge.fleet
    shared = {"limits": fleet.limits, "day_limits": fleet.day_limits}
    problem, rng = TOPTWProblem(fleet.instance, vehicles=fleet.vehicles, **shared), day.rng
    tours = [rng.sample(range(problem.n_var), problem.n_var) for _ in range(5)]
    for k, van in enumerate(day.case.vehicles):
        nodes = [*day.case.customers, van.reload[0]] if van.reload else day.case.customers
        for route in (list(route) for size in (1, 2, 3) for route in itertools.permutations(nodes, size)):
            routes = [route if j == k else [] for j in range(len(fleet))]
            is_known = all(node in day.case.customers or fleet.terms[k].reload for node in route)
            if (
                rng.random() < 0.5
                and is_known
                and is_feasible(fleet, k, route)
                and keeps_shared_rules(fleet, routes)
            ):
                tours.append(problem.encode(routes))
                assert problem.decode(tours[-1]).routes == routes
    for tour in tours[:12]:
        assert -problem.evaluate(tour, return_values_of=["F"])[0] == close(problem.decode(tour).profit)


@settings(max_examples=30)
@given(SEEDS)
def test_any_edit_of_the_tables_gives_a_plan_that_all_can_read(seed):
    day = Day(seed)
    rng, instance, plan = day.rng, day.fleet.instance, day.old
    vans = [replace(van, name=van.name or "Cy") for van in day.fleet.vehicles]
    names = [f"Stop {node}" for node in range(len(instance))]
    tables = zip(plan.timetables, vans, strict=True)
    plan = replace(plan, names=list(names), timetables=[replace(t, vehicle=van.name) for t, van in tables])
    reports = [Progress(True), Progress(outcome="done"), Progress(outcome="failed"), *[Progress()] * 6]
    for _ in range(2):
        names[rng.choice(day.case.customers)] += " again"  # Its old row is gone, and a new one has come.
        k = rng.randrange(len(vans))
        vans[k] = replace(
            vans[k], **rng.choice([{"name": "Di"}, {"speed_factor": 0.7}, {"must_drive": False}])
        )
        today = derived(instance, names=names, service=instance.service + rng.choice([0, 3]))
        source = Source(today, progress=tuple(rng.choice(reports) for _ in names))
        try:
            fleet = Fleet(today, None, vans, day.fleet.limits, day.fleet.day_limits)
        except ValueError:  # A slower vehicle that must drive may be too late even without stops.
            return
        task = Replanning(source, fleet, plan, now=day.text, promise=3)
        old, plan = plan, task.solve(LNS(), seed=1, generations=1)[0]
        assert Plan.from_json(plan.to_json()) == plan and as_csv(PlanView.of(source, plan))
        stops = [plan.names[node] for node in stops_by_route(plan)]
        begun = {
            old.names[visit.node]
            for t in old.timetables
            for visit in t.visits
            if not visit.reload and ((t.day or 1), visit.start) < (day.day, day.time)
        }
        assert len(stops) == len(set(stops)) and begun <= set(stops)
        day.move_to(max(day.time, min(35, day.time + rng.randint(0, 8))), day.day)
