"""Run a study of docs/benchmarks.md, and print its table as Markdown.

    python benchmarks/quality.py DATA oplib --jobs 2
    python benchmarks/quality.py DATA oplib --panel --solvers lns --fresh      # a quick trial
    python benchmarks/quality.py benchmarks/results/oplib.csv oplib               # stored rows: run nothing

After a kill, the same command goes on where it stopped.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from tempfile import TemporaryDirectory

import typer
from shapes import shaped
from studies import SOLVERS, STUDIES, Study
from summary import plot

from pymoo_toptw.cli.bench import run_campaign
from pymoo_toptw.experiments import Campaign, Result, read_results, report
from pymoo_toptw.experiments.cases import Case
from pymoo_toptw.experiments.literature import Key, Reference
from pymoo_toptw.experiments.markup import markdown
from pymoo_toptw.experiments.results import write_results
from pymoo_toptw.experiments.suites import find_cases

STORE = Path(__file__).with_name("results")


def parse_arguments(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("data", type=Path, help="a folder with the instance files, or a results file")
    add("study", choices=STUDIES, metavar="study", help=", ".join(STUDIES))
    add("--solvers", nargs="+", metavar="NAME", help=f"any of {', '.join(SOLVERS)}, or module:function")
    add("--seconds", type=float, help="the time limit, which longer and shorter rounds follow")
    add("--seeds", type=int, help="use the seeds 1 to N")
    add("--once", action="store_true", help="skip the longer and shorter rounds")
    add("--panel", action="store_true", help="run just the cases of a panel")
    add("--only", nargs="+", metavar="NAME", help="run just these sets or instances; * and ? match anything")
    add("--variants", nargs="+", metavar="NAME", help="run just these variants of each instance")
    add("--jobs", type=int, default=1, help="runs at once (default: 1)")
    add("--out", type=Path, default=Path("runs.csv"), help="the results, to go on with (default: runs.csv)")
    add("--fresh", action="store_true", help="neither use nor keep earlier runs: for code that has changed")
    add("--report", action="store_true", help="also print the full report, with a row per case")
    add("--plot", type=Path, metavar="FILE", help="draw the gap against the time limit")
    add("--store", action="store_true", help="replace the study's rows in benchmarks/results")
    return parser.parse_args(words)


def chosen_rows(study: Study, args: argparse.Namespace) -> dict[Key, Reference]:
    def matches(known: Reference, pattern: str) -> bool:
        return fnmatchcase(known.instance, pattern) or known.set == pattern

    rows = {key: known for key, known in study.rows().items() if known.panel or not args.panel}
    for pattern in args.only or ["*"]:
        if not any(matches(known, pattern) for known in rows.values()):
            raise ValueError(f"no case of {args.study} matches {pattern}{' on a panel' * args.panel}")
    return {key: known for key, known in rows.items() if any(matches(known, p) for p in args.only or ["*"])}


def timed_cases(study: Study, args: argparse.Namespace) -> dict[float, list[Case]]:
    """The cases by their time limit."""
    for unknown in sorted(set(args.variants or ()) - set(study.shapes)):
        raise ValueError(f"{args.study} has no variant {unknown}: it has {', '.join(study.shapes) or 'none'}")
    rows, cases = chosen_rows(study, args), defaultdict(list)
    for case, known in zip(find_cases(rows, args.data, args.study), rows.values(), strict=True):
        seconds = study.time_limit(known) if args.seconds is None else args.seconds
        variants = [shaped(case, label, study.shapes[label]) for label in args.variants or study.shapes]
        cases[seconds] += [case, *variants] if study.with_plain or not variants else variants
    return cases


def campaigns(study: Study, args: argparse.Namespace) -> Iterator[Campaign]:
    by_limit = timed_cases(study, args)
    for solvers, factor, seeds in study.rounds:
        if factor == 1 or not args.once:
            algorithms = {name: SOLVERS.get(name, name) for name in args.solvers or solvers}
            for seconds, cases in by_limit.items():
                count = seeds if args.seeds is None else args.seeds
                yield Campaign(cases, algorithms=algorithms, seeds=count, seconds=round(seconds * factor, 9))


def run(study: Study, args: argparse.Namespace) -> tuple[list[Result], int]:
    """The results, and how many runs failed."""
    with TemporaryDirectory() as scratch:
        out = Path(scratch, "runs.csv") if args.fresh else args.out
        outcomes = [run_campaign(campaign, out, jobs=args.jobs) for campaign in list(campaigns(study, args))]
    results = [result for outcome in outcomes for result in outcome.results]
    return results, sum(len(outcome.failures) for outcome in outcomes)


def compact(results: Sequence[Result]) -> list[Result]:
    """Drop the traces, and the routes of all but the best run on each case."""
    results = [replace(result, trace=[]) for result in results]
    ranked = sorted(results, key=lambda r: (r.profit, bool(r.routes), -(r.distance or 0)))
    best = {(r.run.fingerprint, r.run.m): r for r in ranked}
    return [r if r is best[r.run.fingerprint, r.run.m] else replace(r, routes=[]) for r in results]


def recorded(study: Study, args: argparse.Namespace) -> list[Result]:
    """A results file's runs on the study's cases."""
    rows = chosen_rows(study, args)
    names = {
        f"{known.instance} {label}" for known in rows.values() for label in args.variants or study.shapes
    }
    plain = rows if study.with_plain or not names else {}
    return [
        result
        for result in read_results(args.data)
        if (result.run.instance in names or (result.run.fingerprint, result.run.m) in plain)
        and result.run.algorithm in (args.solvers or [result.run.algorithm])
    ]


def main(words: Sequence[str] | None = None) -> int:
    args = parse_arguments(words)
    study = STUDIES[args.study]
    results, failures = (recorded(study, args), 0) if args.data.is_file() else run(study, args)
    results = list({result.run: result for result in results}.values())
    if not results:
        raise ValueError(f"there is no finished run of {args.study}")
    if (table := study.table(study.title, results)).rows:
        print(markdown([table]))
    if args.report or not table.rows:
        print(report(results))
    if args.plot:
        plot(results, args.plot)
    if args.store and not failures:
        write_results(STORE / f"{args.study}.csv", compact(results))
    return int(failures > 0)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (ValueError, OSError) as error:
        sys.exit(f"error: {error}")
    except typer.Exit as interruption:
        sys.exit(interruption.exit_code)
