"""`toptw solve`: read the stops, search, and save and print the plan."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from ..algorithms import ALGORITHMS
from ..export.labels import brief, counted
from ..files.messages import option_error
from ..model import Plan
from ..problem import TOPTWProblem
from ..signals import on_stop_signal
from ..solving.run import Run, Settings
from ..solving.search import DEFAULT_SECONDS
from .inputs import InputFlags, LeaveLate, with_inputs
from .outputs import AsJson, Out, Plot, Tiles, TilesCredit, print_result, show_plan
from .progress import bound_text, has_costs
from .replan import ChangeCost, Now, Promise, Replan, print_changes


def _search_option(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Search")


@with_inputs
def solve(
    flags: InputFlags,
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
    replan: Replan = None,
    now: Now = None,
    promise: Promise = None,
    change_cost: ChangeCost = None,
    leave_late: LeaveLate = False,
    as_json: AsJson = False,
    reply: Annotated[
        str | None,
        typer.Option(
            help="Answer a request to VROOM in its own layout.", metavar="vroom", rich_help_panel="Output"
        ),
    ] = None,
    out: Out = None,
    plot: Plot = None,
    tiles: Tiles = None,
    tiles_credit: TilesCredit = None,
) -> None:
    """Plan the routes, and print their timetables.

    Ctrl-C, SIGTERM or SIGHUP ends the search early. The best plan is still printed and saved.
    """
    if as_json and reply is not None:
        raise option_error("reply", "give --json or --reply, not both")
    settings = Settings.among(locals() | {"seconds": time})
    run = Run(flags.inputs(file), settings)
    with on_stop_signal(lambda: None):  # From here on, the plan is always printed.
        view, extra = run.solve(with_streets=as_json)

        def show() -> None:
            if reply is None:
                show_plan(run.outputs, view, extra, as_json, _summary(run.problem, view.plan, extra))
                if not as_json:
                    print_changes(view)
            else:
                print(json.dumps(run.reply(view, extra)))

        print_result(run.outputs, view.plan, show)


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
