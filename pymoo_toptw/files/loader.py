"""From a file to an instance."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..model import Instance, Vehicle, check_size
from .text import read_text


@dataclass(frozen=True)
class Source:
    """An instance, and how it was read."""

    instance: Instance
    notes: tuple[str, ...] = ()
    clock: bool = False
    geographic: bool = False
    date: datetime.date | None = None


def read_instance(source: Any, **options: Any) -> Instance:
    return load(source, **options).instance


def load(source: Any, *, customers: int | None = None, rounding: Any = "auto", **options: Any) -> Source:
    lines = [line.split() for line in read_text(source).splitlines() if line.strip()]
    chao = lines[0][0] == "n"
    rows = [[float(cell) for cell in line] for line in lines[3 if chao else 2 :]]
    if len(rows) != (int(lines[0][1]) if chao else int(lines[0][2]) + 1):
        raise ValueError(f"{source} is cut off")
    check_size(len(rows))
    fields: dict[str, Any]
    if chao:
        table = np.array(rows if customers is None else [*rows[:-1][: customers + 1], rows[-1]])
        coords, decimals = table[:, :2], None
        fields = {
            "prize": table[:, 2],
            "windows": [(0, float(lines[2][1]))] * len(table),
            "vehicles": [Vehicle(0, len(table) - 1)] * int(lines[1][1]),
        }
    else:
        table = np.array([row[1:5] + row[-2:] for row in rows])
        decimals = 2 if (table[:, :2] % 1).any() else 1
        table = table if customers is None else table[: customers + 1]
        coords, fields = table[:, :2], {"service": table[:, 2], "prize": table[:, 3], "windows": table[:, 4:]}
    decimals = decimals if rounding == "auto" else None if rounding == "none" else rounding
    if decimals is not None:
        scale = 10.0**decimals
        fields["travel"] = np.floor((cdist(coords, coords) + 2e-15 * np.abs(coords).max()) * scale) / scale
    return Source(Instance(coords=coords, **fields))
