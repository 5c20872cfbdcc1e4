"""The report of a campaign: tables in the paper's form, beside its values and the references."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean

from ..export.labels import counted
from .comparisons import check_control, friedman_tests, gaps_against_time, side_by_side, wilcoxon_tests
from .descriptions import DEFAULT_ACS, PAPER_PRESET
from .literature import OPLIB_METHODS
from .markup import Table, fixed, latex, markdown, plain, rounded
from .runs import Result
from .scores import Results, Score, grouped, listed, score

STYLES = {"markdown": markdown, "latex": latex}
# Results of format 1 have no description, so these names are taken to mean the built-in algorithms.
DESCRIPTIONS_BY_NAME = {"acs": DEFAULT_ACS, "acs-no-reserve": "ACS(reserve=False)", "acs-paper": PAPER_PRESET}


def report(results: Results, style: str = "markdown", *, control: str | None = None) -> str:
    """Return the report on a campaign.

    It has a summary per class, the algorithms side by side, Friedman's and Wilcoxon's tests, the gap against
    time, a row per case beside the published values, and their credits.

    Args:
        results: A results file, or results. A run that is there twice counts once, as it first ended.
        style: "markdown" or "latex".
        control: The name of the algorithm that the others are compared with after Friedman's test. By
            default it is the one with the best mean rank.
    """
    if not isinstance(style, str) or style not in STYLES:
        raise ValueError(f"style must be one of {', '.join(STYLES)}, not {style!r}")
    given = listed(results)
    scores = score(given)
    check_control(control, [name for each in scores for name in (each.best.run.algorithm, each.algorithm)])
    distinct = [result for each in scores for result in each.results]
    tables = [
        _summary(scores, _remarks(distinct, len(given) - len(distinct)) + _legend(scores)),
        _algorithms(distinct),
        *side_by_side(scores),
        *friedman_tests(scores, control),
        wilcoxon_tests(scores),
        *gaps_against_time(scores),
        *_cases(scores),
        _credits(scores),
    ]
    return STYLES[style]([table for table in tables if table.rows])


def _remarks(results: Sequence[Result], repeats: int) -> str:
    versions = ", ".join(sorted({result.run.version for result in results}))
    remarks = [f"{counted(len(results), 'run')} of version {versions}."]
    if repeats:
        remarks.append(f"Left out: {counted(repeats, 'repeated run')}.")
    if missed := sum(result.missed_required > 0 for result in results):
        remarks.append(f"Required stops are missed in {counted(missed, 'run')}, which no prize shows.")
    if broken := sum(bool(result.run.problem and result.violation) for result in results):
        remarks.append(f"The problem's constraints are broken in {counted(broken, 'run')}.")
    return " ".join(remarks)


def _legend(scores: Sequence[Score]) -> str:
    known = [score.reference for score in scores if score.reference and score.target is not None]
    sentences = []
    if known:
        sentences.append(
            "A gap is the shortfall from the reference in per cent, averaged over the cases that have one."
            " The mean gap is that of the mean run, and the best gap that of the best run."
            " Reached counts the cases whose best run is no worse than the reference."
        )
    if any(reference.proof for reference in known):
        sentences.append("Optimal counts the same among the cases whose reference is proven optimal.")
    if any(reference.depot for reference in known):
        sentences.append("On OPLib every prize includes the depot's score, as published values do.")
    if costly := {score.key for score in scores if score.has_costs and not score.by_objective}:
        sentences.append(
            f"On {counted(len(costly), 'case')} plans have costs."
            " There all tables show the profit, which is the prize less the cost."
        )
    if any(reference.all_prizes for reference in known):
        sentences.append(
            "On the prize-collecting instances a gap is that in the literature's cost:"
            " ten times the distance and the prizes that are left out."
        )
    if any(reference.distance for reference in known):
        sentences.append(
            "On Li and Lim's instances the gap is the share of the pairs that are left out."
            " Longer is the excess over the record's distance in per cent, in the runs that serve all pairs."
            " Distance breaks ties in the ranks, and reaching the reference takes the record's distance too."
        )
    if own := {score.key for score in scores if score.by_objective}:
        sentences.append(
            f"On {counted(len(own), 'case')} the objective F is not minus the "
            + ("profit." if any(score.has_costs for score in scores) else "prize.")
            + " There all tables show F, and lower is better."
        )
    return "".join(f" {sentence}" for sentence in sentences)


def _algorithms(results: Sequence[Result]) -> Table:
    """What each name stood for, and how much work its runs did."""
    runs = defaultdict(list)
    for result in results:
        name = result.run.algorithm
        assumed = f"{DESCRIPTIONS_BY_NAME[name]}, by its name" if name in DESCRIPTIONS_BY_NAME else ""
        runs[name, str(result.run.budget), result.description or assumed].append(result)
    rows = [
        {
            "Name": name,
            "What ran": description,
            "Budget": budget,
            "Runs": str(len(own)),
            "Seconds": _mean(result.seconds for result in own),
            "CPU seconds": _mean(result.cpu_seconds for result in own),
            "Evaluations": _mean((result.evaluations for result in own), decimals=0),
            "Generations": _mean((result.generations for result in own), decimals=0),
        }
        for (name, budget, description), own in runs.items()
    ]
    note = "Times and counts are means per run."
    if any(description.startswith("ACS(") for *_, description in runs):
        note += (
            f" {PAPER_PRESET} is the method of Montemanni and Gambardella (2009) as published."
            f" {DEFAULT_ACS} departs from the paper in several ways."
        )
    return Table("Algorithms", note, rows, ["Name", "What ran", "Budget"])


def _summary(scores: Sequence[Score], note: str) -> Table:
    classes = grouped(scores, lambda score: (score.family, str(score.m), score.solver))
    if len({group[:2] for group in classes}) > 1:
        classes |= grouped(scores, lambda score: ("all", "all", score.solver))
    rows = [
        {"Class": family, "m": m, "Solver": solver, **_summary_row(members)}
        for (family, m, solver), members in classes.items()
    ]
    return Table("Summary per class", note, rows, ["Class", "Solver"])


def _summary_row(scores: Sequence[Score]) -> dict[str, str]:
    gaps = [gap for score in scores if (gap := score.gap(max(score.values))) is not None]
    proofs = [score.gap(max(score.values)) == 0 for score in scores if score.proven]
    reached = sum(score.reaches_reference(score.best) for score in scores)
    by_distance = [score for score in scores if score.reference and score.reference.distance]
    excesses = [score.excess_distances for score in by_distance]
    runs = sum(len(score.results) for score in by_distance)
    by_profit = [score for score in scores if not score.by_objective]
    has_costs = any(score.has_costs for score in by_profit)
    papers = [(score, score.paper) for score in scores if score.paper]
    if len(papers) < len(gaps):
        papers = []  # The paper's mean would be over other cases than ours.
    on_oplib = [score for score in scores if score.published_runs]
    if len(on_oplib) < len(gaps):
        on_oplib = []
    return {
        "Cases": str(len(scores)),
        "Mean prize": _mean(score.mean for score in by_profit if not has_costs),
        "Mean profit": _mean(score.mean for score in by_profit if has_costs),
        "Mean F": _mean(score.shown(score.mean) for score in scores if score.by_objective),
        "Mean gap %": _mean(score.gap(score.mean) for score in scores),
        "Best gap %": _mean(gaps),
        "All served": f"{sum(map(len, excesses))}/{runs}" if runs else "",
        "Longer %": _mean(fmean(own) for own in excesses if own),
        "Reached": f"{reached}/{len(gaps)}" if gaps else "",
        "Optimal": f"{sum(proofs)}/{len(proofs)}" if proofs else "",
        "To best, s": _mean(score.seconds_to_best for score in scores),
        "Paper mean gap %": _mean(score.gap(paper.mean) for score, paper in papers),
        "Paper best gap %": _mean(score.gap(paper.max) for score, paper in papers),
        "Paper to best, s": _mean(paper.seconds for _, paper in papers),
        **{
            f"{name} gap %": _mean(s.gap(s.published_runs[name].prize) for s in on_oplib)
            for name in OPLIB_METHODS
        },
        **{f"{name} s": _mean(s.published_runs[name].seconds for s in on_oplib) for name in OPLIB_METHODS},
    }


def _cases(scores: Sequence[Score]) -> list[Table]:
    return [
        Table(
            f"m = {m}: {solver}",
            "",
            [
                _case_row(each) | _objective_row(each) | _paper_row(each) | _oplib_row(each)
                for each in members
            ],
            ["Instance", "Status"],
        )
        for (m, solver), members in grouped(scores, lambda score: (score.m, score.solver)).items()
    ]


def _case_row(score: Score) -> dict[str, str]:
    seconds = [result.seconds_to_best for result in score.results]
    values = [score.shown(value) for value in score.values]
    highest = score.results[values.index(max(values))]
    show = rounded if score.by_objective or score.has_costs else plain
    return {
        "Instance": score.name,
        "n": str(score.best.run.customers),
        "Reference": plain(score.target),
        **_status(score),
        "Runs": str(len(score.results)),
        "Min": show(min(values)),
        "Mean": rounded(score.shown(score.mean)),
        "Max (visits)": _with_visits(show(max(values)), highest.visits if highest.routes else None),
        "Gap %": fixed(score.gap(score.mean)),
        "To best, s: min": fixed(min(seconds)),
        "mean": fixed(score.seconds_to_best),
        "max": fixed(max(seconds)),
    }


def _status(score: Score) -> dict[str, str]:
    """Whether the reference is proven, and the published value if that differs from it."""
    known = score.reference
    status = ["optimal"] * score.proven + (
        [f"published value {known.doubt}"] if known and known.doubt else []
    )
    published = known.published if known and known.published != known.prize else None
    return {"Published": plain(published), "Status": "; ".join(status)}


def _objective_row(score: Score) -> dict[str, str]:
    """The means in the terms of a literature that compares costs or distances."""
    row = dict.fromkeys(["Reference cost", "Mean cost", "Record distance", "Mean distance", "Longer %"], "")
    known = score.reference
    if known and known.prize is not None and (cost := known.cost(score.mean)) is not None:
        row |= {"Reference cost": plain(known.cost(known.prize)), "Mean cost": rounded(cost)}
    if known and known.distance:
        complete = [result for result in score.results if score.excess_distance(result) is not None]
        row["Record distance"] = fixed(known.distance)
        row["Mean distance"] = _mean(result.distance for result in complete)
        row["Longer %"] = _mean(score.excess_distances)
    return row


def _oplib_row(score: Score) -> dict[str, str]:
    row: dict[str, str] = {}
    for name in OPLIB_METHODS:
        prize, seconds = score.published_runs.get(name, (None, None))
        row |= {name: plain(prize), f"{name} s": fixed(seconds)}
    return row


def _paper_row(score: Score) -> dict[str, str]:
    paper = defaultdict(lambda: None, vars(score.paper) if score.paper else {})
    return {
        "Paper min": plain(paper["min"]),
        "Paper mean": plain(paper["mean"]),
        "Paper max": _with_visits(plain(paper["max"]), paper["visits"]),
        "Paper s": fixed(paper["seconds"]),
        "GVNS": plain(paper["gvns"]),
        "GVNS s": fixed(paper["gvns_seconds"]),
    }


def _credits(scores: Sequence[Score]) -> Table:
    uses = Counter(use for case in {score.key: score for score in scores}.values() for use in _sources(case))
    rows = [{"Column": name, "Cases": str(n), "Source": source} for (name, source), n in sorted(uses.items())]
    return Table("Credits", "", rows, ["Column", "Source"])


def _sources(case: Score) -> Iterator[tuple[str, str]]:
    """Where each published value in a case's row is from, by column."""
    if case.paper:
        yield "Paper", "Montemanni and Gambardella 2009: five runs of one hour, Opteron 250 at 2.4 GHz"
    if case.paper and case.paper.gvns is not None:
        yield "GVNS", "Mansini et al., as printed in Table 1 of Montemanni and Gambardella 2009"
    yield from ((name, OPLIB_METHODS[name]) for name in case.published_runs)
    if not (known := case.reference) or known.prize is None:
        return
    yield (
        "Reference",
        known.source if known.prize == known.published else "this project's best checked routes",
    )
    if known.published not in (None, known.prize):
        yield "Published", known.source
    if known.proof:
        yield "Status", f"proven optimal: {known.proof}"


def _mean(values: Iterable[float | None], decimals: int = 2) -> str:
    known = [value for value in values if value is not None]
    return fixed(fmean(known) if known else None, decimals)


def _with_visits(value: str, visits: float | None) -> str:
    return value + ("" if visits is None else f" ({plain(visits)})")
