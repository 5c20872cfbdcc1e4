"""Checks of arguments. Each returns the value in its plain type, or raises a ValueError that names it."""

import math
from collections.abc import Sized
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Window = tuple[float, float]

# Sums of larger values could overflow to infinity, which means "unusable" or "no limit".
LARGEST = 1e100


def whole(name: str, value: Any, least: int = 0, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    number(name, value, least, most)
    return int(value)


def number(name: str, value: Any, least: float = 0, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or math.isnan(value):
        raise ValueError(f"{name} must be a number, not {value!r}")
    if float(value) < least:
        raise ValueError(f"{name} must be at least {least:g}, not {value}")
    if float(value) > most:
        raise ValueError(f"{name} must be at most {most:g}, not {value}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not np.isscalar(value) or value not in (0, 1):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def length(name: str, values: Any) -> int:
    listed = np.iterable(values) and not isinstance(values, str | bytes | dict | set)
    if not listed or not isinstance(values, Sized):
        raise ValueError(f"{name} must be a list or an array, not {type(values).__name__}")
    return len(values)


def window(name: str, pair: Any) -> Window:
    if length(name, pair) != 2:
        raise ValueError(f"{name} must be a pair (from, to), not {pair!r}")
    opens, closes = pair
    opens, closes = number(f"the start of {name}", opens, most=LARGEST), number(f"the end of {name}", closes)
    if closes < opens:
        raise ValueError(f"{name} closes at {closes:g}, before it opens at {opens:g}")
    return opens, closes


def array(
    name: str, values: Any, shape: tuple[int, ...], *, signed: bool = False, infinite: bool = False
) -> Floats:
    """Return a read-only float copy with no NaN."""
    if length(name, values) != shape[0]:
        raise ValueError(f"{name} has {len(values)} entries, but prize has {shape[0]}")
    try:
        if np.iscomplexobj(values) or np.ma.is_masked(values):
            raise TypeError("complex and masked values have no meaning here")
        result = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must hold numbers in the shape {shape}: {error}") from None
    if result.shape != shape:
        raise ValueError(f"{name} must have the shape {shape}, not {result.shape}")
    _refuse(name, result, np.isnan(result), "not a number")
    if not signed:
        _refuse(name, result, result < 0, "negative")
    huge = (result > LARGEST) | (result < -LARGEST)
    _refuse(name, result, huge & np.isfinite(result) if infinite else huge, "too large")
    result.flags.writeable = False
    return result


def _refuse(name: str, values: Floats, bad: NDArray[np.bool_], cause: str) -> None:
    if bad.any():
        index = np.unravel_index(bad.argmax(), bad.shape)
        raise ValueError(f"{name}{''.join(f'[{i}]' for i in index)} is {cause}: {values[index]:g}")
