"""The plan that `solve` returns."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..export import to_frame
from ..export.formats import json_object
from ..export.plan_view import PlanView, Streets
from ..files import Source
from ..model import Plan
from .caller import Caller
from .outputs import Outputs
from .spelling import errors_with_keywords

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, kw_only=True)
class SolvedPlan(Plan):
    """A `Plan` that knows its source, and so can be saved or tabulated without further arguments.

    Attributes:
        source: The stops as they were read, with their `instance` and the reader's `notes`.
        details: The keys that the run adds to the plan's JSON, such as "seed", "seconds" and "bound".
    """

    source: Source = field(repr=False)
    details: Mapping[str, Any] = field(repr=False)
    _streets: Streets = field(repr=False)
    _working_time: bool = field(repr=False)
    _inputs: tuple[Path, ...] = field(repr=False)

    @classmethod
    def of(cls, view: PlanView, details: Mapping[str, Any], inputs: list[Path]) -> "SolvedPlan":
        return cls(
            **view.plan._arguments(),
            source=view.source,
            details=details,
            _streets=view.streets,
            _working_time=view.shows_working_time,
            _inputs=tuple(path.absolute() for path in inputs),
        )

    def __eq__(self, other: object) -> bool:
        """Compare as a plain `Plan`, whatever run found it."""
        if not isinstance(other, Plan):
            return NotImplemented
        return Plan(**self._arguments()) == Plan(**other._arguments())

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `toptw solve --json` prints."""
        return json_object(PlanView(self.source, self, self._streets, self._working_time)) | dict(
            self.details
        )

    def to_frame(self, rows: str = "visits") -> "pandas.DataFrame":
        """Return the "visits", the "unvisited" stops or "all" rows, as `export.to_frame` does."""
        return to_frame(self.source, self, rows)

    def save(
        self, path: str | os.PathLike[str], *, tiles: str | None = None, tiles_credit: str | None = None
    ) -> None:
        """Write the plan as `--out` does. The suffix chooses the format, and .json can be planned again."""
        caller = Caller()
        with errors_with_keywords():
            outputs = Outputs(
                self.source,
                caller,
                out=[path],
                tiles=tiles,
                tiles_credit=tiles_credit,
                keep=self._inputs,
                working_time=self._working_time,
            )
        outputs.save(outputs.view(self), dict(self.details))
        outputs.raise_errors(self)
        for warning in caller.warnings:
            warnings.warn(warning, stacklevel=2)
