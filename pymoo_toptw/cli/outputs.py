"""The output options that `solve` and `check` share, and the saving and printing of a plan."""

import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from ..export import formats, write_plan
from ..export.atomic import check_target
from ..export.labels import counted
from ..export.matrix import write_matrix
from ..export.page import Background
from ..export.plan_view import PlanView, Streets
from ..export.writing import WITH_STREETS, plan_targets
from ..files import Source, fetch_streets
from ..files.streets import missing_legs
from ..model import Plan, Vehicle
from ..signals import on_stop_signal, raise_interrupt
from .report import print_plan
from .terminal import progress_bar, tell

PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def _output_option(text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel="Output")


AsJson = Annotated[bool, _output_option("Print one JSON object and nothing else.", "--json")]
Out = Annotated[
    list[Path] | None,
    _output_option(
        "Save the plan as .html (a map), .gpx, .ics, .json, .csv, .geojson or .sol. May be repeated. "
        "A name such as 'plan-{vehicle}.html' gives a file per person, and {day} one per day.",
        "--out",
        "-o",
        metavar="FILE",
    ),
]
Plot = Annotated[Path | None, _output_option("Draw the plan as .png, .svg, .pdf or .jpg.", metavar="FILE")]
Tiles = Annotated[
    str | None,
    _output_option(
        "The map's background: an address with {z}/{x}/{y}, a MapLibre style, or none.", metavar="URL"
    ),
]
TilesCredit = Annotated[str | None, _output_option("Whom the map credits for --tiles.", metavar="TEXT")]


class Outputs:
    """The files that a plan is saved to. Their paths are checked here, before time is spent on a search.

    The travel times are saved to `matrix` at once, since a server may have taken long to give them.
    """

    def __init__(
        self,
        source: Source,
        files: list[Path] | None,
        picture: Path | None,
        tiles: str | None,
        tiles_credit: str | None,
        matrix: Path | None,
        keep: Sequence[Path | None],
        working_time: bool = False,
    ) -> None:
        self.matrix_errors: list[str] = []
        if matrix:
            with _collect_error(matrix, self.matrix_errors):
                write_matrix(source, matrix)
        self.source, self.files, self.picture = source, files or [], picture
        self.tiles, self.tiles_credit = tiles, tiles_credit
        self.working_time, self.keep = working_time, keep
        self.check_targets(source.instance.vehicles)
        if picture:
            check_target(picture, PICTURES)
            refuse_to_replace(picture, keep)
        Background.of(tiles, tiles_credit)
        if tiles is not None and not (source.geographic and self._writes([".html"])):
            raise ValueError("--tiles needs stops with lat and lon, and a map such as --out plan.html")

    def check_targets(self, vehicles: Sequence[Vehicle]) -> None:
        """Refuse each file of --out that could not be written for this fleet, or that is an input."""
        for path in self.files:
            for target in plan_targets(path, self.source, vehicles):
                refuse_to_replace(target, self.keep)

    def save_and_print(
        self, plan: Plan, extra: dict[str, Any], as_json: bool, summary: Sequence[str]
    ) -> None:
        """Write every output that can be written, then raise an OSError with a line for each failure."""
        with on_stop_signal(lambda: None):
            needs_streets = self.source.roads and (as_json or self.picture or self._writes(WITH_STREETS))
            streets = self._fetch_streets(plan) if needs_streets else {}
            view = PlanView(self.source, plan, streets, self.working_time)
            errors = self.matrix_errors + self.save(plan, extra, view.streets)
            if self.picture:
                with _collect_error(self.picture, errors):
                    _save_picture(view, self.picture)
            try:
                _print(view, extra, as_json, summary, errors)
            finally:  # If the reader of a pipe has gone, the command is about to exit without a message.
                tell("warning", *plan.warnings)
                raise_write_errors(errors)

    def save(self, plan: Plan, extra: dict[str, Any], streets: Streets | None = None) -> list[str]:
        """Write the files of --out, and return a message for each that could not be written."""
        options: dict[str, Any] = {
            "tiles": self.tiles,
            "tiles_credit": self.tiles_credit,
            "working_time": self.working_time,
        }
        errors: list[str] = []
        for path in self.files:
            with _collect_error(path, errors):
                write_plan(self.source, plan, path, extra=extra, streets=streets, **options)
        return errors

    def _writes(self, suffixes: Sequence[str]) -> bool:
        return any(path.suffix.lower() in suffixes for path in self.files)

    def _fetch_streets(self, plan: Plan) -> Streets:
        """Fetch the streets of the routes. If that fails, warn and return none, so that the plan is saved."""
        try:
            with progress_bar("streets") as progress, on_stop_signal(raise_interrupt) as received:
                if set(received.numbers) - {signal.SIGINT}:  # After SIGTERM, SIGKILL follows within seconds.
                    raise KeyboardInterrupt
                streets = fetch_streets(self.source, plan, progress)
        except (ConnectionError, KeyboardInterrupt) as error:
            tell("warning", f"the routes are drawn as straight lines: {str(error) or 'interrupted'}")
            return {}
        if missing := missing_legs(self.source, plan, streets):
            tell("warning", f"OSRM finds no road for {counted(missing, 'leg')}, drawn as a straight line")
        return streets


def raise_write_errors(errors: list[str]) -> None:
    if errors:
        raise OSError("\n".join(errors))


@contextmanager
def _collect_error(output: Path | str, errors: list[str]) -> Iterator[None]:
    """Turn a failure to write one output into a message that names it."""
    try:
        yield
    except BrokenPipeError:
        raise
    except Exception as error:  # Whatever the cause, the other outputs can still save the plan.
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        errors.append(cause if str(output) in cause else f"{output}: {cause}")


def _print(
    view: PlanView, extra: dict[str, Any], as_json: bool, summary: Sequence[str], errors: list[str]
) -> None:
    earlier = len(errors)
    with _collect_error("standard output", errors):
        if as_json:
            print(formats.as_json(view, extra), end="", flush=True)
        else:
            print_plan(view)
            print(*summary, sep="\n", flush=True)
    if len(errors) > earlier:
        # Closing drops the text that is still buffered. Otherwise Python would exit with status 120.
        with suppress(OSError):
            sys.stdout.close()


def _save_picture(view: PlanView, path: Path) -> None:
    from ..plots.overview import save_overview  # matplotlib is slow to import.

    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        save_overview(view, path)
    if any("Glyph" in str(warning.message) for warning in caught) and path.suffix.lower() != ".svg":
        tell("warning", f"the font of {path} lacks some letters of the names: an .svg keeps them")


def refuse_to_replace(path: Path, inputs: Sequence[Path | None]) -> None:
    if path.exists() and any(kept and kept.exists() and path.samefile(kept) for kept in inputs):
        raise ValueError(f"cannot write {path}: it is the input")


def source_keys(source: Source) -> dict[str, Any]:
    """Return the keys of the JSON output that describe the input."""
    return {
        "clock": source.clock,
        "date": source.date and source.date.isoformat(),
        "notes": source.notes,
        "input_warnings": source.warnings,
    }
