"""The report of a campaign: tables in the paper's form, beside its values and the references."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import TypeVar

from ..export.labels import counted, exact
from .literature import Key
from .markup import Table, latex, markdown
from .results import read_results
from .runs import Result
from .scores import Score, compare, holm, score

Group = TypeVar("Group")

STYLES = {"markdown": markdown, "latex": latex}
PAPER = "the paper's ACS"


def report(results: str | os.PathLike[str] | Iterable[Result], style: str = "markdown") -> str:
    """A summary per class, tests between the solvers, a row per case, and the credits.

    Args:
        results: A results file, or results. A run that is there twice counts once, as it first ended.
        style: "markdown" or "latex".
    """
    if not isinstance(style, str) or style not in STYLES:
        raise ValueError(f"style must be one of {', '.join(STYLES)}, not {style!r}")
    given = _listed(results)
    distinct = list({result.run: result for result in reversed(given)}.values())
    scores = score(distinct)
    summary = _summary(scores, _remarks(distinct, len(given) - len(distinct)))
    tables = [summary, _tests(scores), *_cases(scores), _credits(scores)]
    return STYLES[style]([table for table in tables if table.rows])


def _listed(results: object) -> list[Result]:
    if isinstance(results, str | os.PathLike):
        if not (recorded := read_results(results)):
            raise ValueError(f"{results} holds no finished run")
        return recorded
    given = list(results) if isinstance(results, Iterable) else []
    if not given or not all(isinstance(result, Result) for result in given):
        raise ValueError("results must be a results file or a list of one Result or more")
    return given


def _remarks(results: Sequence[Result], repeats: int) -> str:
    versions = ", ".join(sorted({result.run.version for result in results}))
    remarks = [f"{counted(len(results), 'run')} of version {versions}."]
    if repeats:
        remarks.append(f"Left out: {counted(repeats, 'repeated run')}.")
    if missed := sum(result.missed_required > 0 for result in results):
        remarks.append(f"Required stops are missed in {counted(missed, 'run')}, which no prize shows.")
    return " ".join(remarks)


def _summary(scores: Sequence[Score], remarks: str) -> Table:
    classes = _grouped(scores, lambda score: (score.family, str(score.m), score.solver))
    if len({group[:2] for group in classes}) > 1:
        classes |= _grouped(scores, lambda score: ("all", "all", score.solver))
    rows = [
        {"Class": family, "m": m, "Solver": solver, **_summary_row(members)}
        for (family, m, solver), members in classes.items()
    ]
    legend = (
        " A gap is the shortfall from the reference, averaged over the cases that have one: of the mean run,"
        " and of the best. Reached counts the cases whose best run is no worse than the reference."
    )
    note = remarks + legend * any(row["Reached"] for row in rows)
    return Table("Summary per class", note, rows, ["Class", "Solver"])


def _summary_row(scores: Sequence[Score]) -> dict[str, str]:
    gaps = [gap for score in scores if (gap := score.gap(score.best.prize)) is not None]
    papers = [(score, score.paper) for score in scores if score.paper]
    if len(papers) < len(gaps):
        papers = []  # its mean would be over other cases than ours
    return {
        "Cases": str(len(scores)),
        "Mean prize": _mean(score.mean for score in scores),
        "Mean gap %": _mean(score.gap(score.mean) for score in scores),
        "Best gap %": _mean(gaps),
        "Reached": f"{sum(gap <= 0 for gap in gaps)}/{len(gaps)}" if gaps else "",
        "To best, s": _mean(score.seconds_to_best for score in scores),
        "Paper mean gap %": _mean(score.gap(paper.mean) for score, paper in papers),
        "Paper best gap %": _mean(score.gap(paper.max) for score, paper in papers),
        "Paper to best, s": _mean(paper.seconds for _, paper in papers),
    }


def _tests(scores: Sequence[Score]) -> Table:
    means: dict[str, dict[Key, float]] = defaultdict(dict)
    for each in scores:
        means[each.solver][each.key] = each.mean
    means[PAPER] = {s.key: s.paper.mean for s in scores if s.paper and s.paper.mean is not None}
    tests = compare(means)
    rows = [
        {
            "First": test.first,
            "Second": test.second,
            "Wins": str(test.wins),
            "Ties": str(test.ties),
            "Losses": str(test.losses),
            "Lead %": _fixed(test.lead),
            "p": f"{test.p:.3g}",
            "Holm p": f"{adjusted:.3g}",
        }
        for test, adjusted in zip(tests, holm([test.p for test in tests]), strict=True)
    ]
    note = (
        "Two-sided signed-rank tests on the mean prize, paired by case, with ties dropped. The lead is the"
        " first's over the second, in per cent of the higher prize. Holm p allows for the number of tests."
    )
    return Table("Wilcoxon tests", note, rows, ["First", "Second"])


def _cases(scores: Sequence[Score]) -> list[Table]:
    return [
        Table(
            f"m = {m}: {solver}", "", [_case_row(each) | _paper_row(each) for each in members], ["Instance"]
        )
        for (m, solver), members in _grouped(scores, lambda score: (score.m, score.solver)).items()
    ]


def _case_row(score: Score) -> dict[str, str]:
    seconds = [result.seconds_to_best for result in score.results]
    return {
        "Instance": score.name,
        "n": str(score.best.run.customers),
        "Reference": _plain(score.target),
        "Runs": str(len(score.results)),
        "Min": _plain(min(result.prize for result in score.results)),
        "Mean": _plain(float(f"{score.mean:.6g}") if score.mean < 1e4 else round(score.mean, 2)),
        "Max (visits)": _with_visits(score.best.prize, score.best.visits),
        "Gap %": _fixed(score.gap(score.mean)),
        "To best, s: min": _fixed(min(seconds)),
        "mean": _fixed(score.seconds_to_best),
        "max": _fixed(max(seconds)),
    }


def _paper_row(score: Score) -> dict[str, str]:
    paper = defaultdict(lambda: None, vars(score.paper) if score.paper else {})
    return {
        "Paper min": _plain(paper["min"]),
        "Paper mean": _plain(paper["mean"]),
        "Paper max": _with_visits(paper["max"], paper["visits"]),
        "Paper s": _fixed(paper["seconds"]),
        "GVNS": _plain(paper["gvns"]),
        "GVNS s": _fixed(paper["gvns_seconds"]),
    }


def _credits(scores: Sequence[Score]) -> Table:
    cases = {score.key: score for score in scores}.values()
    uses: Counter[tuple[str, str]] = Counter()
    for case in cases:
        if case.paper:
            uses[
                "Paper", "Montemanni and Gambardella 2009: five runs of one hour, Opteron 250 at 2.4 GHz"
            ] += 1
        if case.paper and case.paper.gvns is not None:
            uses["GVNS", "Mansini et al., as printed in Table 1 of Montemanni and Gambardella 2009"] += 1
        if case.reference and case.target is not None:
            published = case.target == case.reference.published
            source = case.reference.source if published else "this project's best checked routes"
            uses["Reference", source] += 1
    rows = [{"Column": name, "Cases": str(n), "Source": source} for (name, source), n in sorted(uses.items())]
    return Table("Credits", "", rows, ["Column", "Source"])


def _grouped(scores: Sequence[Score], group: Callable[[Score], Group]) -> dict[Group, list[Score]]:
    groups = defaultdict(list)
    for each in scores:
        groups[group(each)].append(each)
    return groups


def _mean(values: Iterable[float | None]) -> str:
    known = [value for value in values if value is not None]
    return _fixed(fmean(known) if known else None)


def _fixed(value: float | None) -> str:
    return "" if value is None else f"{round(value, 2) + 0.0:.2f}"


def _with_visits(prize: float | None, visits: float | None) -> str:
    return _plain(prize) + ("" if visits is None else f" ({_plain(visits)})")


def _plain(value: float | None) -> str:
    return "" if value is None else exact(value)
