"""The `geometry` of a reply's routes, which a request asks for with the option `g`."""

import numpy as np

from ...files.vroom.request import FleetEntry
from ...model.checks import Floats
from ..plan_view import PlanView


def route_geometry(view: PlanView, k: int, entry: FleetEntry) -> str:
    """Return the line of route k along its streets. A vehicle without a start begins at its first task."""
    assert view.instance.coords is not None
    return polyline(view.line(k, view.instance.coords, first_leg=int(entry.start is None)))


def polyline(points: Floats) -> str:
    """Encode (lon, lat) in Google's polyline format: latitude first, to five decimals, without repeats."""
    steps = np.diff(np.rint(points[:, ::-1] * 1e5).astype(int), axis=0, prepend=0)
    is_new = np.r_[True, steps[1:].any(axis=1)]
    # A line needs two points, even if they are alike.
    steps = steps[is_new] if is_new.sum() > 1 else steps[:2]
    letters = []
    for step in steps.ravel().tolist():
        bits = ~(step << 1) if step < 0 else step << 1
        while bits >= 32:
            letters.append(chr(63 + 32 + bits % 32))
            bits //= 32
        letters.append(chr(63 + bits))
    return "".join(letters)
