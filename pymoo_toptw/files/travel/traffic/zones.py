"""Give each leg a class of speeds, from the zones of its two stops."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ....model.checks import Floats
from ....model.rules.traffic import MAX_CLASSES
from ...messages import short_list
from ...values.cells import quoted
from .cells import ALL_ZONES, Zones


def classes_of_legs(
    speeds: Mapping[Zones, Floats], zones: Sequence[str]
) -> tuple[Floats, NDArray[np.uint8] | None]:
    """Return a row of speeds per class, and the class of each leg if there are several.

    `speeds` has NaN where the table says nothing, and `zones` has the zone of each node.
    """
    general = np.nan_to_num(speeds.get(ALL_ZONES, np.ones_like(next(iter(speeds.values())))), nan=1.0)
    named = {zone for pair in speeds for zone in pair}
    distinct, of_node = np.unique([zone if zone in named else "" for zone in zones], return_inverse=True)

    def stated_or(pair: Zones, default: Floats) -> Floats:
        return np.where(np.isnan(speeds[pair]), default, speeds[pair]) if pair in speeds else default

    within = {zone: stated_or((zone, zone), general) for zone in distinct}
    rows: dict[bytes, int] = {}
    of_pair = np.empty((len(distinct),) * 2, dtype=np.uint8)
    for (i, origin), (j, target) in product(enumerate(distinct), repeat=2):
        first, second = within[origin], within[target]
        # Half of a leg is taken to lie in each zone, so its speed is the harmonic mean.
        halved = np.where(first == second, first, 2 * first * second / (first + second))
        row = rows.setdefault(stated_or((origin, target), halved).tobytes(), len(rows))
        if row >= MAX_CLASSES:
            raise ValueError(
                f"its {len(distinct)} zones make more than {MAX_CLASSES} classes of legs: join similar zones"
            )
        of_pair[i, j] = row
    classes = of_pair[np.ix_(of_node, of_node)] if len(rows) > 1 else None
    return np.array([np.frombuffer(row) for row in rows]), classes


def zone_warnings(stated: Sequence[Zones], zones: Sequence[str], names: Sequence[str]) -> list[str]:
    """Compare the zones that the table has `stated` with those of the stops."""
    named, warnings = {zone for pair in stated for zone in pair} - {""}, []
    if unknown := sorted(named - set(zones)):
        listed = short_list([*map(quoted, unknown)])
        if not any(zones):
            raise ValueError(
                f"it has speeds for {listed}, but the stops have no zones: give them a column zone"
            )
        warnings.append(f"No stop is in the zone {listed}, so its speeds are not used.")
    lacking = [name for name, zone in zip(names, zones, strict=True) if zone not in named]
    if lacking and ALL_ZONES not in stated:
        warnings.append(f"No speeds are given for the zone of {short_list(lacking)}, so it has no traffic.")
    return warnings
