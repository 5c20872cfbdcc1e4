"""`toptw solve`: read the stops, search, and save and print the plan."""

import secrets
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer
from pymoo.core.termination import Termination

from .._version import __version__
from ..algorithms import ALGORITHMS, make_algorithm
from ..algorithms.termination import Settled
from ..export.labels import TimeFormat, brief, counted
from ..files import Source
from ..files.values.durations import parse_duration
from ..files.values.numbers import ungrouped
from ..model import Fleet, Plan, checks
from ..problem import TOPTWProblem
from ..signals import on_stop_signal
from .inputs import Inputs, LeaveLate, with_inputs
from .outputs import AsJson, Out, Outputs, Plot, Tiles, TilesCredit, source_keys
from .search import bound_text, compute_bound, has_costs, search
from .terminal import tell
from .validation import validate_routes

DEFAULT_SECONDS = 5.0


def _search_option(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Search")


@with_inputs
def solve(
    inputs: Inputs,
    file: Annotated[
        Path | None,
        typer.Argument(
            help="Stops (CSV, xlsx, JSON, GeoJSON, GPX, KML), a benchmark file, or - for standard input.",
            metavar="FILE",
        ),
    ] = None,
    time: Annotated[
        str | None,
        _search_option(
            "How long to search: seconds, or with a unit such as 2min. By default until the search has "
            f"settled, at most {DEFAULT_SECONDS:g} s.",
            "TIME",
        ),
    ] = None,
    generations: Annotated[
        int | None, _search_option("In place of --time, for a run that repeats exactly.", "N")
    ] = None,
    algorithm: Annotated[
        str,
        _search_option(
            f"One of: {', '.join(ALGORITHMS)}. lns is a large neighbourhood search; hybrid is its old name.",
            "NAME",
        ),
    ] = "lns",
    seed: Annotated[
        int | None, _search_option("The seed of the random numbers; a fresh one by default.", "N")
    ] = None,
    workers: Annotated[int, _search_option("The cores to use, with lns.", "N")] = 1,
    initial: Annotated[
        Path | None, _search_option("A plan to start from, in any format of check.", "PLAN")
    ] = None,
    bound: Annotated[
        str | None, _search_option("Then spend this long on an upper bound: 30 or 2min.", "TIME")
    ] = None,
    balance: Annotated[
        bool,
        typer.Option(
            "--balance",
            help="Among plans of equal profit, even out the people's working times. Implies --leave-late.",
            rich_help_panel="Search",
        ),
    ] = False,
    leave_late: LeaveLate = False,
    as_json: AsJson = False,
    out: Out = None,
    plot: Plot = None,
    tiles: Tiles = None,
    tiles_credit: TilesCredit = None,
) -> None:
    """Plan the routes, and print their timetables.

    Ctrl-C, SIGTERM or SIGHUP ends the search early. The best plan is still printed and saved.
    """
    termination = _termination(time, generations)
    seed = secrets.randbelow(1_000_000) if seed is None else checks.whole("--seed", seed)
    checks.whole("--workers", workers, 1)
    bound_seconds = None if bound is None else _seconds("--bound", bound)
    source = inputs.load(file)
    outputs = Outputs(source, out, plot, tiles, tiles_credit, inputs.save_matrix, inputs.files(file), balance)
    problem = TOPTWProblem(source.instance, balance=balance)
    solver = make_algorithm(
        algorithm, initial=_initial_routes(inputs, source, problem.fleet, initial), workers=workers
    )
    tell("note", *([f"The sample is {inputs.path(file)}"] if inputs.sample else []), *source.notes)
    tell("warning", *source.warnings)

    # From here on a stop signal only shortens the long steps, so that the plan is always saved and printed.
    with on_stop_signal(lambda: None):
        plan, run = search(problem, solver, termination, seed)
        extra = source_keys(source) | {"version": __version__, "algorithm": algorithm, "seed": seed} | run
        if bound_seconds and not run["interrupted"]:
            # The process may be killed during a long proof. The final save reports any write errors.
            outputs.save(plan, extra)
            plan, bound_keys = compute_bound(problem, plan, bound_seconds)
            extra |= bound_keys
        if leave_late or balance:
            plan = problem.plan(plan.routes, leave_late=True)
        outputs.save_and_print(plan, extra, as_json, _summary(problem, plan, extra))


def _seconds(name: str, text: str) -> float:
    """Read a number of seconds, or a time with its unit: 500ms, 90s, 2min, 1h30."""
    try:
        value = float(text.removesuffix("ms")) / (1000 if text.endswith("ms") else 1)
    except ValueError:
        value = _seconds_with_unit(name, text)
    if checks.number(name, value, most=1e9) == 0:
        raise ValueError(f"{name} must be more than 0 seconds")
    return value


def _seconds_with_unit(name: str, text: str) -> float:
    if ":" not in text:  # 1:30 might be hours and minutes, or minutes and seconds.
        with suppress(ValueError):
            if (duration := parse_duration(text, ungrouped(text))).clock:
                return 60 * duration.value
    raise ValueError(f"{name} must be seconds, or a time with its unit such as 90s or 2min, not {text!r}")


def _termination(time: str | None, generations: int | None) -> Termination | tuple[str, float]:
    if generations is None:
        return Settled(DEFAULT_SECONDS) if time is None else ("time", _seconds("--time", time))
    if time is not None:
        raise ValueError("give --time or --generations, not both")
    return "n_gen", checks.whole("--generations", generations, 1)


def _initial_routes(
    inputs: Inputs, source: Source, fleet: Fleet, path: Path | None
) -> list[list[int]] | None:
    if path is None:
        return None
    routes = inputs.routes(source, path)
    try:
        return validate_routes(fleet, routes, TimeFormat(source.clock, source.date)).routes
    except ValueError as rule:
        raise ValueError(f"cannot start from {path}: {rule}") from None


def _summary(problem: TOPTWProblem, plan: Plan, run: dict[str, Any]) -> list[str]:
    lines = [
        f"{'Interrupted' if run['interrupted'] else 'Searched'}: {run['algorithm']}, seed {run['seed']}, "
        f"{counted(run['generations'], 'generation')} in {run['seconds']:.1f} s, "
        f"best after {run['time_to_best']:.1f} s"
    ]
    if bound := run.get("bound"):
        if bound["optimal"]:
            lines.append(f"Optimal: no plan is better ({bound['method']})")
        else:
            value, gap = bound_text(problem, bound["value"]), brief(bound["value"] - plan.profit)
            what = " on the profit" * has_costs(problem)
            lines.append(f"Upper bound {value}{what}, {gap} above this plan ({bound['method']})")
    return lines
