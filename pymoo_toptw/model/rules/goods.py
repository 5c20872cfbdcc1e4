"""Amounts of goods, in one dimension or in several, such as weight and volume."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import checks
from ..checks import Floats

if TYPE_CHECKING:
    from .pairs import Pair

Amount = Any  # A float, or with several dimensions a tuple of one float for each.


class Goods(NamedTuple):
    """What each node takes off and puts aboard in one dimension. `pair_load` is negative at a delivery."""

    demand: Floats
    returns: Floats
    pair_load: Floats


def checked_amount(name: str, value: Any, most: float = math.inf) -> Amount:
    """Check a number, or a list with one per dimension. A list of one is a number."""
    if isinstance(value, str | bytes) or not np.iterable(value):
        return checks.number(name, value, most=most)
    if not checks.length(name, value):
        raise ValueError(f"{name} is empty: give a number, or one for each dimension")
    return amount_of([checks.number(f"{name}[{k}]", part, most=most) for k, part in enumerate(value)])


def amount_of(parts: Sequence[float]) -> Amount:
    return parts[0] if len(parts) == 1 else tuple(parts)


def parts_of(amount: Amount) -> tuple[float, ...]:
    return amount if isinstance(amount, tuple) else (amount,)


def shown_amount(amount: Amount) -> str:
    listed = ", ".join(f"{part:.12g}" for part in parts_of(amount))
    return f"({listed})" if isinstance(amount, tuple) else listed


def dimensions(count: int) -> str:
    return f"{count} dimension{'s' * (count != 1)}"


def checked_goods(demand: Any, returns: Any, pairs: Sequence[Pair], n: int) -> dict[str, Floats]:
    """Check these arguments of an `Instance` with n nodes, and return its `demand` and its `returns`."""
    given = {"demand": demand, "returns": returns}
    arrays = {name: _checked_array(name, values, n) for name, values in given.items() if values is not None}
    counts = {name: array.size // n for name, array in arrays.items()}
    counts |= {f"pairs[{k}].load": len(parts_of(pair.load)) for k, pair in enumerate(pairs) if pair.load != 0}
    first, count = next(iter(counts.items()), ("", 1))
    for name, own in counts.items():
        if own != count:
            raise ValueError(f"{name} has {dimensions(own)}, but {first} has {count}")
    return {name: arrays.get(name, np.zeros((n, count) if count > 1 else n)) for name in given}


def _checked_array(name: str, values: Any, n: int) -> Floats:
    row = next(iter(values)) if checks.length(name, values) else 0
    if getattr(values, "ndim", 1) == 2:
        row = np.asarray(values)[0] if len(values) else 0  # Iterating a DataFrame yields its headings.
    if isinstance(row, str | bytes) or not np.iterable(row):
        return checks.array(name, values, (n,))
    array = checks.array(name, values, (n, max(checks.length(f"{name}[0]", row), 1)))
    return array if array.shape[1] > 1 else array[:, 0]


def goods_by_dimension(demand: Floats, returns: Floats, pairs: Sequence[Pair]) -> tuple[Goods, ...]:
    """Split an instance's checked amounts by dimension."""
    pair_load = np.zeros(demand.shape)
    for pair in pairs:
        pair_load[pair.pickup], pair_load[pair.delivery] = pair.load, np.negative(pair.load)
    rows = (np.ascontiguousarray(array.reshape(len(array), -1).T) for array in (demand, returns, pair_load))
    return tuple(map(Goods, *rows))
