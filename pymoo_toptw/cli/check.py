"""`toptw check`: check routes from a file against the rules."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..export.labels import TimeFormat, counted, printable
from ..export.messages import message_objects
from ..files import Source
from ..model import Fleet, Plan
from ..model.errors import Message, faults_of
from ..model.plan import FORMAT, MISSED
from ..signals import on_stop_signal
from ..solving.inputs import Inputs
from ..solving.outputs import Outputs
from ..solving.spelling import flag
from ..solving.validation import validate_routes, without_depots
from .delays import Delay, find_delays
from .inputs import InputFlags, LeaveLate, with_inputs
from .outputs import AsJson, Out, Plot, Tiles, TilesCredit, print_result, show_plan, write_errors
from .report import print_delays


@with_inputs
def check(
    flags: InputFlags,
    file: Annotated[Path | None, typer.Argument(help="The stops, as for solve.", metavar="FILE")] = None,
    plan_file: Annotated[
        Path | None,
        typer.Argument(help="The routes: any saved plan, a table or a solver's solution.", metavar="PLAN"),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(help="Take the plan as given up to this time, and check the rest.", metavar="TIME"),
    ] = None,
    balance: Annotated[
        bool,
        typer.Option(
            "--balance",
            help="Show each person's working time. Implies --leave-late.",
            rich_help_panel="Output",
        ),
    ] = False,
    leave_late: LeaveLate = False,
    as_json: AsJson = False,
    out: Out = None,
    plot: Plot = None,
    tiles: Tiles = None,
    tiles_credit: TilesCredit = None,
) -> None:
    """Check routes from any source against the rules, and name the first broken rule.

    Routes that break a rule also get a list of all their late visits, such as those that traffic causes.

    Give the options that the plan was made with. Exits with 1 if a rule is broken or a required visit missed.
    """
    if flags.sample is not None and plan_file is None:
        file, plan_file = None, file
    if plan_file is None:
        raise ValueError(Message("give the stops and the routes: toptw check FILE PLAN", "usage"))
    inputs = flags.inputs(file)
    source = inputs.load()
    outputs = Outputs(
        source,
        inputs.caller,
        out=out,
        plot=plot,
        tiles=tiles,
        tiles_credit=tiles_credit,
        matrix=inputs.save_matrix,
        keep=inputs.files,
        working_time=balance,
    )
    moment = inputs.saved_now(source, plan_file) if now is None else now
    routes = (
        inputs.routes(source, plan_file) if moment is None else _routes_if_known(inputs, source, plan_file)
    )
    m, notes = None, list(source.notes)
    if not (flags.m or flags.days or flags.fleet) and len(source.instance.vehicles) == 1 < len(routes):
        m = len(routes)
        notes.append(f"Judged with {counted(m, 'vehicle')}, one per route of the plan; -m sets a limit.")
    fleet = Fleet(source.instance, m)
    outputs.check_targets(fleet.vehicles)
    times = TimeFormat(source.clock, source.date)
    judge: Callable[[bool], Plan] = partial(validate_routes, fleet, routes, times)
    if moment is not None:
        from ..replan import Replanning  # It imports pymoo, which is slow.

        again = Replanning(source, fleet, plan_file, now=moment, encoding=inputs.encoding, option=flag)
        judge = again.check
    inputs.caller.note(notes)
    inputs.caller.warn(source.warnings, "doubtful_input")
    try:
        plan = judge(leave_late or balance)
    except ValueError as rule:
        delays = find_delays(fleet, without_depots(fleet, routes)) if moment is None else []
        _print_broken(outputs, fleet, routes, faults_of(rule)[0], delays, as_json)
        outputs.raise_errors()
        raise typer.Exit(1) from None
    lacking = [warning for warning in plan.warnings if Message(warning).code in MISSED]
    missed = next(iter(lacking), None)
    extra = {"feasible": not missed, "broken_rule": missed, "violations": message_objects(lacking, source)}
    with on_stop_signal(lambda: None):
        view = outputs.view(plan, with_streets=as_json)
        extra = outputs.save(view, extra)
        verdict = _not_feasible(missed) if missed else "Feasible: no rule is broken"
        print_result(outputs, plan, lambda: show_plan(outputs, view, extra, as_json, [verdict]))
    raise typer.Exit(1 if missed else 0)


def _routes_if_known(inputs: Inputs, source: Source, path: Path) -> list[list[int]]:
    """Read the routes of a plan that is under way. Its past may have stops that today's table lacks."""
    if path.is_file():  # A pipe can be read only once.
        with suppress(ValueError):
            return inputs.routes(source, path)
    return []


def _print_broken(
    outputs: Outputs, fleet: Fleet, routes: list[list[int]], rule: Message, delays: list[Delay], as_json: bool
) -> None:
    source = outputs.source
    if as_json:
        verdict = {"format": FORMAT, "feasible": False, "broken_rule": rule, "routes": routes}
        entries = [asdict(delay) | {"name": source.instance.names[delay.node]} for delay in delays]
        verdict |= {"delays": entries} if delays else {}
        verdict |= {"violations": message_objects([Message(rule, "broken_rule")], source)}
        verdict |= {"ids": list(source.stop_ids)} if source.stop_ids else {}
        print(json.dumps(verdict | outputs.warning_keys() | write_errors(outputs)))
    else:
        print(_not_feasible(rule))
        print_delays(source, fleet, delays)


def _not_feasible(rule: str) -> str:
    return f"Not feasible: {printable(rule)}"
