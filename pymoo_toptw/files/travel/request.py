"""What the readers of matrices, lists of legs and replies are asked for, and what they return."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ...model.checks import Floats, Frozen
from ..options import Options
from ..values.cells import quoted
from .cells import length_unit


class Matrix(NamedTuple):
    """Times or distances with one row and one column per node. NaN and inf are both an unusable arc."""

    values: Floats
    unit: str | None = None  # "minutes" or "km", if the source states it.
    origin: str = "the matrix"  # What messages call the source.
    distances: "Matrix | None" = None  # The distances that the same source gives beside its times.
    title_unit: str = ""  # The unit that a title states, if the values were not converted from it.


class Matrices(NamedTuple):
    """All that one source holds. Only a file that `write_matrix` saved has profiles, or lacks `main`."""

    main: Matrix | None
    profiles: Mapping[str, Matrix] = Frozen()


@dataclass(frozen=True)
class Request:
    """How to read one source.

    Attributes:
        option: The option that names the source.
        keep_distances: Whether to read the distances that stand beside the times.
        needs_distances: Whether a vehicle counts distance. If none does, faulty distances beside the times
            are passed over.
        profile: The name of the profile that is being read, if any.
    """

    options: Options
    option: Literal["matrix", "distances"] = "matrix"
    keep_distances: bool = False
    needs_distances: bool = False
    profile: str | None = None

    @property
    def only_distances(self) -> bool:
        """Whether the source must hold distances."""
        return self.option == "distances"

    @property
    def prefers_distances(self) -> bool:
        """Whether bare numbers are distances, as they are beside a speed."""
        return self.only_distances or self.options.speed is not None

    @property
    def km_per_unit(self) -> float | None:
        """The size of the option `distance_unit`, which holds where a source states no unit."""
        unit = self.options.distance_unit
        if unit is not None and (length_unit(unit) is None or not unit.strip().isalpha()):
            raise ValueError(f"distance_unit must be km, m or mi, not {quoted(unit)}")
        return None if unit is None else length_unit(unit)

    def beside_times(self, read: Callable[[], Matrix | None], notes: list[str]) -> Matrix | None:
        """Call `read` for the distances that stand beside a source's times, if they are to be kept."""
        try:
            return read() if self.keep_distances else None
        except ValueError as error:
            if self.needs_distances:
                raise
            notes.append(f"The distances beside the times are ignored: {error}.")
            return None
