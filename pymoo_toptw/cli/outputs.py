"""The files that a command saves."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from ..export import formats, write_plan
from ..export.atomic import check_target
from ..export.labels import Times
from ..export.writing import check_plan_target
from ..files import Source
from ..model import Plan
from .report import print_plan
from .terminal import tell, uninterrupted

PICTURES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")

AsJson = Annotated[
    bool, typer.Option("--json", help="Print one JSON object and nothing else.", rich_help_panel="Output")
]
Out = Annotated[
    list[Path] | None,
    typer.Option(
        "--out",
        "-o",
        help="Save the plan as .json, .csv, .geojson or .sol (VRPLIB). May be repeated.",
        metavar="FILE",
        rich_help_panel="Output",
    ),
]
Plot = Annotated[
    Path | None,
    typer.Option(help="Draw the plan as .png, .svg, .pdf or .jpg.", metavar="FILE", rich_help_panel="Output"),
]


class Outputs:
    """Where a plan will go. The paths are checked at once, before any time is spent on a search."""

    def __init__(
        self, source: Source, files: list[Path] | None, picture: Path | None, keep: Sequence[Path | None]
    ) -> None:
        self.source, self.files, self.picture = source, files or [], picture
        for path in self.files:
            check_plan_target(path, source.geographic)
        if picture:
            check_target(picture, PICTURES)
        for path in filter(None, [*self.files, picture]):
            if path.exists() and any(path.samefile(kept) for kept in keep if kept):
                raise ValueError(f"cannot write {path}: it is the input")

    @uninterrupted()
    def deliver(self, plan: Plan, extra: dict[str, Any], as_json: bool, summary: Sequence[str]) -> None:
        """Save and print. Files come first, since a pipe may close; a full disk still leaves the print."""
        source = self.source
        try:
            self.save(plan, extra)
            self._draw(plan)
        finally:
            if as_json:
                print(formats.as_json(plan, extra), end="", flush=True)
            else:
                print_plan(source.instance, plan, Times(source.clock, source.date))
                print(*summary, sep="\n", flush=True)
            tell("warning", *plan.warnings)

    @uninterrupted()
    def save(self, plan: Plan, extra: dict[str, Any]) -> None:
        source = self.source
        terms: dict[str, Any] = {"clock": source.clock, "date": source.date, "geographic": source.geographic}
        for path in self.files:
            write_plan(source.instance, plan, path, extra=extra, **terms)

    def _draw(self, plan: Plan) -> None:
        if self.picture is None:
            return
        from ..plots.sheet import save_sheet  # matplotlib is slow to import

        source = self.source
        with warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("always", "Glyph .* missing")
            save_sheet(source.instance, plan, self.picture, clock=source.clock, geographic=source.geographic)
        if (
            any("Glyph" in str(warning.message) for warning in caught)
            and self.picture.suffix.lower() != ".svg"
        ):
            tell("warning", f"the font of {self.picture} lacks some letters of the names: an .svg keeps them")


def source_keys(source: Source) -> dict[str, Any]:
    """What a reader of the JSON needs to know of the input."""
    return {"clock": source.clock, "date": source.date and source.date.isoformat(), "notes": source.notes}
