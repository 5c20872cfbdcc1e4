"""The results of a campaign, grouped by solver and case, beside what the literature has for each case."""

import math
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev
from typing import TypeVar

from ..problem.tracing import TracePoint
from .budgets import Budget
from .literature import Key, PaperRow, PublishedRun, Reference, oplib_runs, paper_rows, references
from .results import read_results
from .runs import Result, Run

Group = TypeVar("Group")
Results = str | os.PathLike[str] | Iterable[Result]

OTHER = "other"
PAPER_ACS = "the paper's ACS"


@dataclass(frozen=True)
class Score:
    """The runs of one solver on one case.

    A solver is an algorithm with one budget in one release. A case is an instance with a number of routes,
    as one problem.

    Attributes:
        solver: The solver's label, such as "acs, 10 s".
        algorithm: The label without the budget.
        name: The case's label.
        by_objective: Whether the case is judged by `F`, because that is something else than minus the profit.
        has_costs: Whether any run on the case has a cost, so that its profit is not its prize.
    """

    solver: str
    algorithm: str
    name: str
    by_objective: bool
    results: Sequence[Result]
    has_costs: bool = False

    @property
    def key(self) -> Key:
        return case_of(self.results[0].run)

    @property
    def m(self) -> int:
        return self.results[0].run.m

    @property
    def budget(self) -> Budget:
        return self.results[0].run.budget

    @property
    def best(self) -> Result:
        return max(self.results, key=lambda result: (self.value(result), -self._tie_break(result)))

    def value(self, plan: Result | TracePoint) -> float:
        """What plans are compared by, where higher is better: the profit, or else minus `F`.

        On OPLib the prize includes the depot's score, as published values do.
        """
        if self.by_objective and plan.objective is not None:
            return 0.0 - plan.objective
        depot = self.reference.depot if self.reference else 0
        if isinstance(plan, Result):
            return plan.profit + depot
        return (0.0 - plan.objective if self.has_costs else plan.prize) + depot

    def _tie_break(self, result: Result) -> float:
        """The distance, where the literature ranks plans of equal prize by it."""
        return (result.distance or 0.0) if self.reference and self.reference.distance else 0.0

    def shown(self, value: float) -> float:
        """A value as tables show it: the profit, or `F` with its own sign."""
        return 0.0 - value if self.by_objective else value

    @property
    def values(self) -> list[float]:
        return [self.value(result) for result in self.results]

    @property
    def mean(self) -> float:
        return fmean(self.values)

    @property
    def deviation(self) -> float | None:
        """The sample standard deviation, which needs two runs."""
        return stdev(self.values) if len(self.results) > 1 else None

    @property
    def violation(self) -> float:
        """The mean violation of the constraints. The built-in problem counts missed required stops."""
        return fmean((r.violation or 0) if r.run.problem else r.missed_required for r in self.results)

    @property
    def sort_key(self) -> tuple[float, ...]:
        """Orders the solvers of a case, best first. It is rounded so that floating-point noise is a tie."""
        criteria = self.violation, -self.mean, fmean(map(self._tie_break, self.results))
        return tuple(float(f"{criterion:.11g}") for criterion in criteria)

    @property
    def seconds_to_best(self) -> float:
        return fmean(result.seconds_to_best for result in self.results)

    @property
    def reference(self) -> Reference | None:
        return references().get(self.key)

    @property
    def target(self) -> float | None:
        return self.reference.prize if self.reference else None

    @property
    def family(self) -> str:
        return self.reference.family if self.reference else self.results[0].run.problem or OTHER

    @property
    def paper(self) -> PaperRow | None:
        return paper_rows().get(self.key)

    @property
    def published_runs(self) -> dict[str, PublishedRun]:
        return oplib_runs().get(self.key, {})

    @property
    def proven(self) -> bool:
        return bool(self.reference and self.reference.proof)

    def gap(self, value: float | None) -> float | None:
        return None if value is None or self.target is None else gap_on(self.key, value, self.target)

    def excess_distance(self, result: Result) -> float | None:
        """How much longer than the record a run's plan is in per cent, if it serves as many stops."""
        if not self.reference or result.distance is None or self.gap(self.value(result)) != 0:
            return None
        return self.reference.excess_distance(result.distance)

    @property
    def excess_distances(self) -> list[float]:
        return [excess for excess in map(self.excess_distance, self.results) if excess is not None]

    def reaches_reference(self, result: Result) -> bool:
        gap = self.gap(self.value(result))
        return gap is not None and gap <= 0 and (self.excess_distance(result) or 0) <= 0


def case_of(run: Run) -> Key:
    """A subclassed problem is part of the key, so that no published value is attached to it."""
    return run.fingerprint + (f" {run.problem}" if run.problem else ""), run.m


def shortfall(value: float, target: float) -> float:
    """How far a value falls short of a target, in per cent of the target's magnitude."""
    return 100 * (target - value) / abs(target) if target and not _is_same(value, target) else 0.0


def gap_on(case: Key, value: float, target: float) -> float:
    """The shortfall in the terms of a case's literature. Prize collecting counts it in per cent of a cost."""
    known = references().get(case)
    base = known.all_prizes if known and known.all_prizes is not None else 0.0
    return shortfall(value - base, target - base)


def _is_same(value: float, target: float) -> bool:
    """A profit is a difference of two decimals, so its last bits may differ from those of a tabled one."""
    return math.isclose(value, target, rel_tol=1e-12)


def listed(results: Results) -> list[Result]:
    """Check what a user gave as results, and read it if it is a file."""
    if isinstance(results, str | os.PathLike):
        if not (recorded := read_results(results)):
            raise ValueError(f"{results} holds no finished run")
        return recorded
    given = list(results) if isinstance(results, Iterable) else []
    if not given or not all(isinstance(result, Result) for result in given):
        raise ValueError("results must be a results file or a list of one Result or more")
    return given


def score(results: Sequence[Result]) -> list[Score]:
    """Group results. A run that is there twice counts once, as it first ended.

    The scores are sorted by m, by the literature's order of cases, by name and by solver.
    """
    results = list({result.run: result for result in reversed(results)}.values())
    several_versions = len({result.run.version for result in results}) > 1
    names = _names(result.run for result in results)
    by_objective = {case_of(result.run) for result in results if _has_own_objective(result)}
    with_costs = {case_of(result.run) for result in results if result.cost}
    groups: dict[tuple[str, str, Key], list[Result]] = defaultdict(list)
    for result in sorted(results, key=lambda result: _order(result.run)):
        run = result.run
        version = f", version {run.version}" if several_versions else ""
        groups[f"{run.algorithm}, {run.budget}{version}", run.algorithm + version, case_of(run)].append(
            result
        )
    scores = [
        Score(solver, algorithm, names[key], key in by_objective, group, key in with_costs)
        for (solver, algorithm, key), group in groups.items()
    ]
    place = {key: place for place, key in enumerate(references())}
    return sorted(scores, key=lambda score: (score.m, place.get(score.key, len(place)), score.name))


def _order(run: Run) -> tuple[str, list[float], str, int]:
    return run.algorithm, run.budget.sort_key(), run.version, run.seed


def _has_own_objective(result: Result) -> bool:
    return result.objective is not None and not math.isclose(
        result.objective, -result.profit, abs_tol=1e-9 * result.cost
    )


def _names(runs: Iterable[Run]) -> dict[Key, str]:
    """A name for each case, with its fingerprint where name and size would not tell two apart."""
    labels = {
        case_of(run): (run.instance + (f" as {run.problem}" if run.problem else ""), run.customers, run.m)
        for run in runs
    }
    uses = Counter(labels.values())
    return {key: label[0] + f" ({key[0][:6]})" * (uses[label] > 1) for key, label in labels.items()}


def grouped(scores: Iterable[Score], group: Callable[[Score], Group]) -> dict[Group, list[Score]]:
    groups = defaultdict(list)
    for each in scores:
        groups[group(each)].append(each)
    return dict(groups)


def matched_by_budget(scores: Sequence[Score]) -> dict[Budget, dict[str, list[Score]]]:
    """For each budget and algorithm, the scores on those cases that all algorithms ran with that budget."""
    matched = {}
    for budget, members in grouped(scores, lambda each: each.budget).items():
        count = len({each.algorithm for each in members})
        complete = [case for case in grouped(members, lambda each: each.key).values() if len(case) == count]
        if complete:
            matched[budget] = grouped(
                (each for case in complete for each in case), lambda each: each.algorithm
            )
    return dict(sorted(matched.items(), key=lambda item: item[0].sort_key()))


def targets(scores: Sequence[Score]) -> dict[Key, float]:
    """Each case's reference. Without one, it is the best value among the runs with the least violation."""
    found = {}
    for key, members in grouped(scores, lambda each: each.key).items():
        runs = [(-(r.violation or 0), each.value(r)) for each in members for r in each.results]
        found[key] = max(runs)[1] if (reference := members[0].target) is None else reference
    return found


def published_means(scores: Iterable[Score]) -> dict[str, dict[Key, float]]:
    """For each published method, its mean prize on those of the cases that it was run on."""
    means: dict[str, dict[Key, float]] = defaultdict(dict)
    for each in scores:
        if each.paper and each.paper.mean is not None:
            means[PAPER_ACS][each.key] = each.paper.mean
        for name, published in each.published_runs.items():
            means[name][each.key] = published.prize
    return means
