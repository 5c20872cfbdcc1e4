"""The tables of docs/benchmarks.md, from a campaign's results alone."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import fmean, variance
from typing import NamedTuple

from pymoo_toptw.experiments import Result
from pymoo_toptw.experiments.literature import Key, Reference, references
from pymoo_toptw.experiments.markup import Table, fixed
from pymoo_toptw.experiments.scores import Score, gap_on, published_means, score, shortfall, targets
from pymoo_toptw.experiments.significance import compare
from pymoo_toptw.export.labels import exact

Groups = Mapping[str, Callable[[Score], bool]]
WORDS = ("Cases", "Solver", "Instance")
OPTIONAL = ("To best, s", "Won, lost", "p")


class Line(NamedTuple):
    """One row of a table: a solver with one budget on some cases, or a published method."""

    solver: str
    limits: list[float]  # There are several if the time limit depends on the case.
    prizes: dict[Key, list[float]]
    seconds: list[float]
    seconds_to_best: list[float]

    def gaps(self, target: Mapping[Key, float]) -> list[list[float]]:
        return [[gap_on(key, prize, target[key]) for prize in runs] for key, runs in self.prizes.items()]

    def means(self) -> dict[Key, float]:
        return {key: fmean(prizes) for key, prizes in self.prizes.items()}


def gap_table(
    title: str, results: Sequence[Result], groups: Groups, extra: Sequence[str] = (), published: bool = False
) -> Table:
    """A row per group of cases, solver and budget. `extra` names the `OPTIONAL` columns to show."""
    scores, rows = _scores(results), []
    target = targets(scores)
    for name, holds in groups.items():
        members = list(filter(holds, scores))
        lines = _lines(members) + (_published(members) if published else [])
        for line in lines:
            first = next(other for other in lines if other.limits == line.limits or not line.limits)
            row = {"Cases": name, **_row(line, target), **_against(line, first)}
            rows.append({key: cell for key, cell in row.items() if key in extra or key not in OPTIONAL})
    versus = "Won, lost and Wilcoxon's p are against the first solver with that limit." * ("p" in extra)
    return Table(title, versus, rows, WORDS)


def cliff_table(title: str, results: Sequence[Result]) -> Table:
    """Per instance and variant, how far a solver's shortest runs fall short of its longest, in per cent."""
    cells: dict[tuple[str, str], dict[str, tuple[float, float]]] = defaultdict(dict)
    for (solver, _), budgets in _budgets(_scores(results)).items():
        plain, variant = _origin(budgets[0])
        name = plain.instance + f", m = {budgets[0].m}" * (plain.set == "toptw")
        if budgets[1:]:
            of_plain = 100 * (budgets[-1].mean + plain.depot) / plain.prize
            cells[solver, variant][name] = (shortfall(budgets[0].mean, budgets[-1].mean), of_plain)
    rows = [
        {
            "Cases": variant,
            "Count": str(len(cases)),
            "Solver": solver,
            "Mean shortfall, %": fixed(fmean(short for short, _ in cases.values())),
            "Worst, %": fixed(max(short for short, _ in cases.values())),
            "Instance": max(cases, key=cases.__getitem__),
            "Within 1%": str(sum(short <= 1 for short, _ in cases.values())),
            "Long run, % of the plain reference": f"{fmean(share for _, share in cases.values()):.1f}",
        }
        for (solver, variant), cases in cells.items()
    ]
    return Table(title, "The shortfall is that of a run from a long run of the same solver.", rows, WORDS)


def pair_table(title: str, results: Sequence[Result], groups: Groups) -> Table:
    """A row per group of cases, solver and budget: the pairs that are left out, and then the distance."""
    scores, rows = _scores(results), []
    for name, holds in groups.items():
        for (solver, _), members in _by_solver_and_budget(list(filter(holds, scores))).items():
            runs = [(each, result) for each in members for result in each.results]
            longer = [excess for each in members for excess in each.excess_distances]
            row = {
                "Cases": name,
                "Count": str(len(members)),
                "Solver": solver,
                "Limit, s": " or ".join(map(exact, _limits(members))),
                "Pairs left, %": fixed(fmean(each.gap(each.mean) for each in members)),
                "All served": f"{len(longer)} of {len(runs)}",
                "Longer, %": fixed(fmean(longer)) if longer else "",
                "Worst, %": fixed(max(longer, default=None)),
                "Reached": f"{fmean(each.reaches_reference(result) for each, result in runs):.0%}",
                "Took, s": f"{fmean(result.seconds for _, result in runs):,.1f}",
            }
            rows.append(row)
    note = "Longer and worst are the excess over the record's distance, in the runs that serve all pairs."
    return Table(title, note, rows, WORDS)


def gain_table(title: str, results: Sequence[Result]) -> Table:
    """Per variant and solver, the gain in profit over the first solver's runs on the plain instances."""
    scores = _scores(results)
    plain = {(each.reference, each.m): each.mean for each in reversed(scores) if each.reference}
    gains: dict[tuple[str, str], dict[Key, float]] = defaultdict(dict)
    for each in scores:
        known, variant = _origin(each)
        if variant and (known, each.m) in plain:
            gains[variant, each.algorithm][each.key] = -shortfall(each.mean, plain[known, each.m])
    rows = []
    for (variant, solver), own in sorted(gains.items(), key=lambda item: item[0][0]):
        first = next(other for (name, _), other in gains.items() if name == variant)
        leads = [own[key] - first[key] for key in own if key in first]
        row = {
            "Cases": variant,
            "Count": str(len(own)),
            "Solver": solver,
            "Mean gain, %": fixed(fmean(own.values())),
            "Least, %": fixed(min(own.values())),
            "Below plain": str(sum(gain < 0 for gain in own.values())),
            "Won, lost": f"{sum(d > 0 for d in leads)}, {sum(d < 0 for d in leads)}" * (own is not first),
        }
        rows.append(row)
    note = "A gain is over the first solver's prize on the plain instance. Won, lost is against that solver."
    return Table(title, note, rows, WORDS)


def plot(results: Sequence[Result], path: Path) -> None:
    """Draw each solver's mean gap against its time limit, from a separate run for each limit."""
    import matplotlib.pyplot as plt

    scores, curves = _scores(results), defaultdict(list)
    target = targets(scores)
    for line in _lines(scores):
        curves[line.solver].append((fmean(line.limits), fmean(map(fmean, line.gaps(target)))))
    plt.rcParams["svg.fonttype"] = "none"
    figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
    for solver, points in curves.items():
        ax.plot(*zip(*points, strict=True), marker="o", label=solver)
    ax.set_yscale("symlog", linthresh=0.1, subs=range(2, 10))
    ax.set(xscale="log", xlabel="seconds on one core", ylabel="mean gap to the reference, %")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:g}")
    ax.grid(alpha=0.3, which="both")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
    plt.close(figure)


def _scores(results: Sequence[Result]) -> list[Score]:
    """Group the results, with the solvers in the order of their first runs."""
    order = list(dict.fromkeys(result.run.algorithm for result in results))
    return sorted(score(results), key=lambda each: order.index(each.best.run.algorithm))


def _budgets(scores: Sequence[Score]) -> dict[tuple[str, Key], list[Score]]:
    """The scores of each solver on each case, from the shortest time limit to the longest."""
    several = len({each.best.run.version for each in scores}) > 1
    budgets = defaultdict(list)
    for each in scores:
        budgets[each.best.run.algorithm + f" {each.best.run.version}" * several, each.key].append(each)
    return {key: sorted(own, key=lambda each: each.best.run.time_limit) for key, own in budgets.items()}


def _origin(each: Score) -> tuple[Reference, str]:
    """The literature's case that a variant was derived from, and the variant's label."""
    run = each.best.run
    name, _, variant = run.instance.partition(" ")
    same_m = (known for (_, m), known in references().items() if m == run.m)
    return next(
        known for known in same_m if (known.instance, known.customers) == (name, run.customers)
    ), variant


def _limits(scores: Sequence[Score]) -> list[float]:
    return sorted({each.best.run.time_limit for each in scores})


def _by_solver_and_budget(scores: Sequence[Score]) -> dict[tuple[str, int], list[Score]]:
    """A group for each solver's shortest limit on every case, another for its second shortest, and so on."""
    groups = defaultdict(list)
    for (solver, _), budgets in _budgets(scores).items():
        for rank, each in enumerate(budgets):
            groups[solver, rank].append(each)
    return groups


def _lines(scores: Sequence[Score]) -> list[Line]:
    return [
        Line(
            solver,
            _limits(members),
            {each.key: each.values for each in members},
            [result.seconds for each in members for result in each.results],
            [each.seconds_to_best for each in members],
        )
        for (solver, _), members in _by_solver_and_budget(scores).items()
    ]


def _published(scores: Sequence[Score]) -> list[Line]:
    cases, lines = {each.key: each for each in scores}, []
    for name, means in published_means(scores).items():
        seconds = [cases[key].published_runs[name].seconds for key in means if cases[key].published_runs]
        papers = [paper.seconds for key in means if (paper := cases[key].paper) and paper.seconds is not None]
        lines.append(
            Line(f"{name}, published", [], {key: [mean] for key, mean in means.items()}, seconds, papers)
        )
    return lines


def _row(line: Line, target: Mapping[Key, float]) -> dict[str, str]:
    cases = line.gaps(target)
    runs, seeds = [gap for gaps in cases for gap in gaps], min(map(len, cases))
    # The standard error of the mean gap, from the spread between seeds on each case.
    error = sum(variance(gaps) / len(gaps) for gaps in cases) ** 0.5 / len(cases) if seeds > 1 else None
    return {
        "Count": str(len(cases)),
        "Solver": line.solver,
        "Limit, s": " or ".join(map(exact, line.limits)),
        "Seeds": str(seeds) if line.limits else "",
        "Mean gap, %": fixed(fmean(map(fmean, cases))) + ("" if error is None else f" ± {error:.2f}"),
        "Worst, %": fixed(max(runs)),
        "Reached": f"{fmean(gap <= 0 for gap in runs):.0%}",
        "Above": str(sum(gap < 0 for gap in runs)),
        "Took, s": f"{fmean(line.seconds):,.1f}" if line.seconds else "",
        "To best, s": f"{fmean(line.seconds_to_best):,.2f}" if line.seconds_to_best else "",
    }


def _against(line: Line, first: Line) -> dict[str, str]:
    for test in [] if line is first else compare({"line": line.means(), "first": first.means()}):
        return {"Won, lost": f"{test.wins}, {test.losses}", "p": f"{test.p:.2g}"}
    return {"Won, lost": "", "p": ""}
