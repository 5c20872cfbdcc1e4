"""The files that a plan is saved to. No failure of one loses the others."""

import os
import signal
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..export import write_plan
from ..export.atomic import check_target
from ..export.formats import source_keys
from ..export.labels import counted
from ..export.matrix import write_matrix
from ..export.messages import message_objects
from ..export.page import Background
from ..export.plan_view import PlanView, Streets
from ..export.writing import WITH_STREETS, plan_targets
from ..files import Source, fetch_streets
from ..files.former_stops import with_former_stops
from ..files.layouts import is_path
from ..files.messages import option_error, prefix_errors
from ..files.streets import missing_legs
from ..model import Plan, Vehicle
from ..model.errors import InputError, Message
from ..signals import on_stop_signal, raise_interrupt
from .caller import Caller

PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


class WriteError(OSError):
    """Some outputs could not be written. All others were.

    Attributes:
        errors: A message for each.
        plan: The plan, so that the search is not lost.
    """

    def __init__(self, text: str, errors: Sequence[Message] = (), plan: Plan | None = None) -> None:
        super().__init__(text)
        self.errors, self.plan = tuple(errors), plan


class Outputs:
    """The files of the options `out` and `plot`. They are checked here, before time is spent on a search.

    The travel times are saved to `matrix` at once, since a server may have taken long to give them.

    Attributes:
        keep: The files that no output may replace.
        errors: A message for each output that could not be written.
    """

    def __init__(
        self,
        source: Source,
        caller: Caller,
        *,
        out: Any = None,
        plot: Any = None,
        tiles: str | None = None,
        tiles_credit: str | None = None,
        matrix: Path | None = None,
        keep: Sequence[Path] = (),
        working_time: bool = False,
    ) -> None:
        self.errors: list[Message] = []
        if matrix:
            with collect_error(matrix, self.errors):
                write_matrix(source, matrix)
        listed = out if isinstance(out, list | tuple) else [out]
        self.files = [path for each in listed if (path := as_path("out", each))]
        self.source, self.caller, self.picture = source, caller, as_path("plot", plot)
        self.tiles, self.tiles_credit = tiles, tiles_credit
        self.working_time, self.keep = working_time, keep
        self.check_targets(source.instance.vehicles)
        if self.picture:
            check_target(self.picture, PICTURES)
            refuse_to_replace(self.picture, keep)
        with prefix_errors(code="invalid_option", option="tiles"):
            Background.of(tiles, tiles_credit)
            if tiles is not None and not (source.geographic and self._writes([".html"])):
                raise ValueError("--tiles needs stops with lat and lon, and a map such as --out plan.html")

    def check_targets(self, vehicles: Sequence[Vehicle]) -> None:
        """Refuse each file of `out` that could not be written for this fleet, or that is an input."""
        for path in self.files:
            with prefix_errors(code="cannot_write", file=str(path)):
                for target in plan_targets(path, self.source, vehicles):
                    refuse_to_replace(target, self.keep)

    def view(self, plan: Plan, with_streets: bool = False) -> PlanView:
        """Return what the outputs show of a plan. Its streets are fetched if any output needs them."""
        needs_streets = self.source.roads and (with_streets or self.picture or self._writes(WITH_STREETS))
        streets = self._fetch_streets(plan) if needs_streets else {}
        return PlanView(with_former_stops(self.source, plan), plan, streets, self.working_time)

    def message_keys(self, plan: Plan) -> dict[str, Any]:
        """Return the keys of the JSON object that describe the input, and every warning so far."""
        return source_keys(self.source) | self.warning_keys(plan.warnings)

    def warning_keys(self, further: Sequence[str] = ()) -> dict[str, Any]:
        warnings = message_objects([*self.caller.warnings, *further], self.source)
        return {"warning_details": list(map(self.caller.spelled, warnings))}

    def save(self, view: PlanView, extra: dict[str, Any]) -> dict[str, Any]:
        """Write all that can be written, and record the rest in `errors`. Return `extra` with warnings."""
        if self.picture:
            with collect_error(self.picture, self.errors):
                self._save_picture(view, self.picture)
        extra = self.message_keys(view.plan) | extra
        self.errors += self.write_files(view.plan, extra, view.streets)
        return extra

    def write_files(self, plan: Plan, extra: dict[str, Any], streets: Streets | None = None) -> list[Message]:
        """Write the files of `out`, and return a message for each that could not be written."""
        options: dict[str, Any] = {
            "tiles": self.tiles,
            "tiles_credit": self.tiles_credit,
            "working_time": self.working_time,
        }
        errors: list[Message] = []
        for path in self.files:
            with collect_error(path, errors):
                write_plan(self.source, plan, path, extra=extra, streets=streets, **options)
        return errors

    def raise_errors(self, plan: Plan | None = None) -> None:
        if self.errors:
            raise WriteError("\n".join(self.errors), self.errors, plan)

    def _writes(self, suffixes: Sequence[str]) -> bool:
        return any(path.suffix.lower() in suffixes for path in self.files)

    def _fetch_streets(self, plan: Plan) -> Streets:
        """Fetch the streets of the routes. If that fails, warn and return none, so that the plan is saved."""
        try:
            with (
                self.caller.watch_download("streets") as progress,
                on_stop_signal(raise_interrupt) as received,
            ):
                if set(received.numbers) - {signal.SIGINT}:  # After SIGTERM, SIGKILL follows within seconds.
                    raise KeyboardInterrupt
                streets = fetch_streets(self.source, plan, progress)
        except (ConnectionError, KeyboardInterrupt) as error:
            cause = str(error) or "interrupted"
            self.caller.warn([f"the routes are drawn as straight lines: {cause}"], "no_streets")
            return {}
        if missing := missing_legs(self.source, plan, streets):
            legs = counted(missing, "leg")
            self.caller.warn([f"OSRM finds no road for {legs}, drawn as a straight line"], "no_streets")
        return streets

    def _save_picture(self, view: PlanView, path: Path) -> None:
        from ..plots.overview import save_overview  # matplotlib is slow to import.

        with warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("always", "Glyph .* missing")
            save_overview(view, path)
        if any("Glyph" in str(warning.message) for warning in caught) and path.suffix.lower() != ".svg":
            text = f"the font of {path} lacks some letters of the names: an .svg keeps them"
            self.caller.warn([Message(text, "missing_letters", file=str(path))])


@contextmanager
def collect_error(output: Path | str, errors: list[Message]) -> Iterator[None]:
    """Turn a failure to write one output into a message that names it."""
    try:
        yield
    except BrokenPipeError:
        raise
    except Exception as error:  # Whatever the cause, the other outputs can still save the plan.
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        text = cause if str(output) in cause else f"{output}: {cause}"
        errors.append(Message(text, "cannot_write", file=str(output)))


def as_path(option: str, value: Any) -> Path | None:
    if value is not None and not is_path(value):
        raise option_error(option, f"{option} must be a path, not {value!r}")
    return None if value is None else Path(os.fspath(value))


def refuse_to_replace(path: Path, inputs: Sequence[Path]) -> None:
    if path.exists() and any(kept.exists() and path.samefile(kept) for kept in inputs):
        raise InputError(Message(f"cannot write {path}: it is the input", "cannot_write", file=str(path)))
