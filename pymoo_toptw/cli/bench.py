"""`toptw bench`: run a campaign, or report on one."""

import io
import warnings
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from ..algorithms import ALGORITHMS
from ..experiments import Campaign, Outcome, Result, plot_gaps, read_results, report
from ..experiments.comparisons import check_control
from ..experiments.suites import PAPER, SUITES
from ..export.atomic import check_target, write_atomically
from ..export.labels import counted
from .terminal import console, displayed, tell

STYLES = {".md": "markdown", ".tex": "latex"}
PICTURES = (".png", ".svg", ".pdf")
FAILED, INTERRUPTED = 1, 130


def _option(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


def bench(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            help="Instances, and folders of them.", metavar="FILE_OR_FOLDER...", show_default=False
        ),
    ] = None,
    m: Annotated[
        list[str] | None, _option("Numbers of routes, such as 1,2,3.", "-m", "--vehicles", metavar="N,...")
    ] = None,
    algorithm: Annotated[
        list[str] | None,
        _option(
            f"Any of {', '.join(ALGORITHMS)}, or your module:function; acs by default.", metavar="NAME,..."
        ),
    ] = None,
    seeds: Annotated[int | None, _option("Use the seeds 1 to N; 5 by default.", metavar="N")] = None,
    problem: Annotated[
        list[str] | None,
        _option("Solve your subclass of TOPTWProblem, given as module:Class.", metavar="NAME,..."),
    ] = None,
    time: Annotated[
        float | None,
        _option(
            "Each run's limit on the wall clock. With no limit: 10, or 3600 with --paper.", metavar="SECONDS"
        ),
    ] = None,
    cpu_time: Annotated[float | None, _option("Each run's limit on CPU time.", metavar="SECONDS")] = None,
    evaluations: Annotated[int | None, _option("Each run's limit on evaluations.", metavar="N")] = None,
    generations: Annotated[int | None, _option("Each run's limit on generations.", metavar="N")] = None,
    paper: Annotated[bool, _option("Run the paper's 333 rows, found in the folder.", "--paper")] = False,
    suite: Annotated[
        str | None, _option(f"Run one of {', '.join(SUITES)}, found in the folder.", metavar="NAME")
    ] = None,
    customers: Annotated[int | None, _option("Keep only the first N customers.", metavar="N")] = None,
    objective: Annotated[
        str | None, _option("With literature, prize-collecting files pay for distance.", metavar="NAME")
    ] = None,
    out: Annotated[
        Path | None, _option("The results, to start or go on with; runs.csv by default.", metavar="CSV")
    ] = None,
    jobs: Annotated[int | None, _option("Runs at once; one per core by default.", metavar="N")] = None,
    scheduler: Annotated[str | None, _option("Run on this Dask cluster.", metavar="ADDRESS")] = None,
    reports: Annotated[
        list[Path] | None, _option("Write the report to a .md or .tex file.", "--report", metavar="FILE")
    ] = None,
    control: Annotated[
        str | None,
        _option("After Friedman's test, compare with this algorithm; the best by default.", metavar="NAME"),
    ] = None,
    plots: Annotated[
        list[Path] | None,
        _option("Draw the gap against time to a .png, .svg or .pdf file.", "--plot", metavar="FILE"),
    ] = None,
    recorded: Annotated[
        list[Path] | None, _option("Run nothing, and report on these results.", "--from", metavar="CSV")
    ] = None,
) -> None:
    """Run algorithms on many instances and seeds, and report beside the literature.

    A run ends at the first of its limits. After an interruption, the same command does the missing runs.
    """
    outputs = _Outputs(reports or [], plots or [], control)
    outputs.check(recorded or [out or Path("runs.csv")])
    problems = {name: name for name in _split(problem) or []} or None
    settings = _given(m=_numbers(m), algorithms=_split(algorithm), seeds=seeds, problem=problems)
    settings |= _given(seconds=time, cpu_seconds=cpu_time, evaluations=evaluations, generations=generations)
    reading = _given(customers=customers, objective=objective)
    running = _given(out=out, jobs=jobs, scheduler=scheduler)
    if recorded:
        if files or paper or suite is not None or settings or reading or running:
            raise ValueError("--from runs nothing: it goes only with --report, --plot and --control")
        outputs.write(_read(recorded))
        return
    if not files:
        raise ValueError("give instances to run, or --from with results to report on")
    if paper and suite is not None:
        raise ValueError("give --paper or --suite, not both")
    suite = PAPER if paper else suite
    campaign = _campaign(files, suite, settings, reading)
    names = [run.algorithm for run in campaign.runs]
    check_control(control, names)
    if suite == PAPER and "acs" in names and "acs-paper" not in names:
        tell("note", "acs departs from the paper: its method as published is --algorithm acs-paper")
    outcome = run_campaign(campaign, **running)
    if outcome.results:
        # Every run of the control may have failed, and the others still deserve their report.
        finished = any(result.run.algorithm == control for result in outcome.results)
        outputs._replace(control=control if finished else None).write(outcome.results)
    if outcome.failures:
        tell("error", f"{counted(len(outcome.failures), 'failure')}: the same command tries those again")
        raise typer.Exit(FAILED)


class _Outputs(NamedTuple):
    """The reports and pictures that were asked for."""

    reports: list[Path]
    plots: list[Path]
    control: str | None

    def check(self, results_files: list[Path]) -> None:
        """Refuse a file that could not be written, before any time is spent on runs."""
        for paths, suffixes in ((self.reports, tuple(STYLES)), (self.plots, PICTURES)):
            for path in paths:
                check_target(path, suffixes)
                if path.resolve() in map(Path.resolve, results_files):
                    raise ValueError(f"cannot write the report to {path}: it is the results file")

    def write(self, results: list[Result]) -> None:
        """Write all that can be written, and then raise an error for the rest."""
        if not self.reports:
            print(report(results, control=self.control), end="")
        errors = []
        for path in [*self.reports, *self.plots]:
            try:
                write_atomically(path, self._content(results, path.suffix.lower()))
            except (OSError, ValueError) as error:
                errors.append(f"cannot write {path}: {getattr(error, 'strerror', None) or error}")
        if errors:
            raise ValueError("\n".join(errors))

    def _content(self, results: list[Result], suffix: str) -> bytes:
        if suffix in STYLES:
            return report(results, STYLES[suffix], control=self.control).encode()
        from matplotlib.figure import Figure

        figure, picture = Figure(figsize=(7, 4.5), layout="constrained"), io.BytesIO()
        plot_gaps(results, figure.subplots())
        figure.savefig(picture, format=suffix[1:], dpi=150)
        return picture.getvalue()


def _campaign(
    files: list[Path], suite: str | None, settings: dict[str, Any], reading: dict[str, Any]
) -> Campaign:
    if suite is None:
        return Campaign(files, **settings, **reading)
    if "objective" in reading:
        raise ValueError("a suite sets its objective itself: leave out --objective")
    if reading:
        raise ValueError("a suite sets the number of customers itself: leave out --customers")
    return Campaign.paper(files, **settings) if suite == PAPER else Campaign.suite(suite, files, **settings)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _split(values: list[str] | None) -> list[str] | None:
    """The values of an option that may be repeated, or hold a list with commas."""
    return [part.strip() for value in values for part in value.split(",")] if values else None


def _numbers(values: list[str] | None) -> list[int] | None:
    try:
        return [int(part) for part in _split(values) or []] or None
    except ValueError:
        raise ValueError(f"-m takes whole numbers, such as 1,2,3, not {','.join(values or [])}") from None


def _read(paths: list[Path]) -> list[Result]:
    results = [result for path in paths for result in read_results(path)]
    if not results:
        raise ValueError(f"there is no finished run in {', '.join(map(str, paths))}")
    return results


def run_campaign(campaign: Campaign, out: Path = Path("runs.csv"), **options: Any) -> Outcome:
    """Run with a progress bar, and with failures and warnings on standard error."""
    terminal, total = console(stderr=True), len(campaign.runs)
    columns = TextColumn("runs"), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    # The estimate of the time left must span several runs, which may take an hour each.
    bar = Progress(
        *columns, console=terminal, speed_estimate_period=86_400, disable=not terminal.is_interactive
    )
    reported = 0

    def show(outcome: Outcome) -> None:
        nonlocal reported
        if not bar.tasks:
            tell(
                "note",
                f"{counted(total, 'run')}: {len(outcome.results):,} in {out}, {outcome.remaining:,} to do",
            )
            bar.add_task("", total=total, completed=len(outcome.results))
        tell("warning", *outcome.failures[reported:])
        reported = len(outcome.failures)
        bar.update(bar.task_ids[0], completed=total - outcome.remaining)

    try:
        with displayed(bar), warnings.catch_warnings():
            warnings.showwarning = lambda message, *details, **more: tell("warning", str(message))
            return campaign.run(out, progress=show, **options)
    except KeyboardInterrupt:
        tell("note", f"interrupted: the finished runs are in {out}, and the same command goes on from there")
        raise typer.Exit(INTERRUPTED) from None
