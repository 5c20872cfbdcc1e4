"""Random mixes of every rule, against the enumeration in mixed.py."""

import itertools
import random

import mixed
import numpy as np
import pytest
from mixed_judge import stops_of

from pymoo_toptw import Plan
from pymoo_toptw.model import Fleet
from pymoo_toptw.model.rules.duration import max_work

SEEDS = range(80)


def fleet_of(seed, case):
    """Every other case has times and distances that floats cannot hold exactly."""
    arguments, travel = mixed.arguments(case, *((0.1, 0.3) if seed % 2 else ())), np.array(case.travel)
    # The promise of the triangle inequality lets the screening skip searches, so it is made where it holds.
    vars(arguments["instance"])["metric"] = bool((travel[:, None] <= travel[:, :, None] + travel).all())
    return Fleet(**arguments)


def check_verdicts(seed, case):
    fleet, unit = fleet_of(seed, case), 0.1 if seed % 2 else 1
    for routes in mixed.single_routes(case, most=8):
        if (truth := mixed.score(case, routes)) is None:
            with pytest.raises(ValueError, match=r"\w"):
                Plan.from_routes(fleet, routes)
            continue
        plan, late = Plan.from_routes(fleet, routes), Plan.from_routes(fleet, routes, leave_late=True)
        assert plan.profit == pytest.approx(truth.profit, abs=1e-7)
        assert len(plan.missed_required) + sum(lack.count for lack in plan.shortfalls) == truth.missed
        assert late.costs == plan.costs
        assert Plan.from_json(plan.to_json()).to_dict() == plan.to_dict()
        for known, route, table, moved in zip(
            case.verdicts, routes, plan.timetables, late.timetables, strict=True
        ):
            verdict = known[tuple(route)]
            assert {k: v for k, v in table.costs.items() if v > 1e-7} == pytest.approx(verdict.costs)
            assert table.travel == pytest.approx(verdict.travel * unit)
            assert (table.start_load, *(visit.load for visit in table.visits)) == verdict.loads
            assert sum(visit.late_cost for visit in moved.visits) == pytest.approx(
                table.costs.get("lateness", 0)
            )
            assert moved.depart >= table.depart
            assert moved.finish <= table.finish + 1e-7


def check_screening(seed, case):
    fleet, unit = fleet_of(seed, case), 0.1 if seed % 2 else 1
    served = set()
    for k, verdicts in enumerate(case.verdicts):
        kind, terms = fleet.kind[k], fleet.terms[k]
        routes = (
            [list(r) * (j == k) for j in range(len(fleet))] for r, fine in verdicts.items() if fine and r
        )
        feasible = [plan for plan in routes if mixed.score(case, plan)]
        stops = {node for plan in feasible for node in stops_of(case, plan[k])}
        assert fleet.serves[kind, list(stops)].all()
        served |= stops
        for plan in sorted(feasible, key=lambda plan: -verdicts[tuple(plan[k])].finish)[:4]:
            table = Plan.from_routes(fleet, plan, leave_late=True).timetables[k]
            assert all(visit.leave <= fleet.reach[kind].leave_by[visit.node] for visit in table.visits)
            path = [table.start, *plan[k], *([] if table.end is None else [table.end])]
            unhindered = (
                fleet.instance.travel_for(terms.profile)[path[:-1], path[1:]].sum() / terms.speed_factor
            )
            work = max(unhindered, table.travel) + sum(visit.leave - visit.start for visit in table.visits)
            assert work <= max_work(fleet.instance, terms) + 1e-9 * unit
    assert set(np.flatnonzero(fleet.servable)) == served
    # With both of these rules any detour may help, and the search for one can run out of its budget.
    assert set(np.flatnonzero(fleet.reachable)) == served or {"traffic", "travel"} <= fleet.rules


def insertions(case, routes, bundle):
    """Yield the plan with these stops, in their order, at any places of one route or on one more trip."""
    for k, (van, route) in enumerate(zip(case.vehicles, routes, strict=True)):
        longer = [[*route, van.reload[0], *bundle]] if van.reload else []
        for places in itertools.combinations(range(len(route) + len(bundle)), len(bundle)):
            longer.append(list(route))
            for place, node in zip(places, bundle, strict=True):
                longer[-1].insert(place, node)
        yield from ([*routes[:k], stops, *routes[k + 1 :]] for stops in longer)


def check_reasons(seed, case):
    fleet, scores = fleet_of(seed, case), mixed.plans(case, cheapest=True)
    sample = random.Random(seed).sample(sorted(scores), min(6, len(scores)))
    for routes in [mixed.best_plan(case), *([list(route) for route in plan] for plan in sample)]:
        plan, now = Plan.from_routes(fleet, routes), mixed.score(case, routes)
        for node, reason in plan.reasons.items():
            bundle = next((pair[:2] for pair in case.pairs if node in pair[:2]), [node])
            options = list(
                filter(None, (mixed.score(case, longer) for longer in insertions(case, routes, bundle)))
            )
            if reason == "does not pay":
                assert options
                assert all(o.missed == now.missed and o.profit < now.profit + 1e-6 for o in options)
            elif reason == "would fit":
                assert options
                matters = any(case.required) or any(group[1] for group in case.groups)
                assert matters or any(option.profit > now.profit for option in options)
            elif reason == "no prize":
                assert not any(case.prize[stop] for stop in bundle)
            elif reason != "no room" or fleet.rules & {"costs", "lateness"}:
                assert not options, (routes, node, reason)


@pytest.mark.parametrize("check", [check_verdicts, check_screening, check_reasons])
def test_the_model_agrees_with_enumeration(check):
    mixed.check_each(check, SEEDS)
