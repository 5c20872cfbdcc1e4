"""Checks of arguments. Each returns the value in its plain type, or raises a ValueError that names it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sized
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Window = tuple[float, float]
T = TypeVar("T")

# Sums of larger values could overflow to infinity, which means "unusable" or "no limit".
LARGEST = 1e100
_PLAIN = (float, int)


class Frozen(dict[Any, T]):
    """A dict that cannot change, and so can be hashed."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this mapping is immutable: build a new one")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


def whole(name: str, value: Any, least: int = 0, most: float = math.inf) -> int:
    if type(value) is int and least <= value <= min(most, LARGEST):  # The usual case is quick to check.
        return value
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    number(name, value, least, most)
    return int(value)


def number(name: str, value: Any, least: float = 0, most: float = math.inf) -> float:
    if isinstance(value, int) and value.bit_length() > 1023:
        raise ValueError(f"{name} is too large for a float")
    if isinstance(value, bool) or not isinstance(value, Real | Decimal) or math.isnan(value):
        raise ValueError(f"{name} must be a number, not {value!r}")
    if float(value) < least:
        raise ValueError(f"{name} must be at least {least:g}, not {value}")
    if float(value) > most:
        raise ValueError(f"{name} must be at most {most:g}, not {value}")
    return float(value)


def speed(name: str, value: Any) -> float:
    """Check a factor by which travel times are divided."""
    if number(name, value, least=-math.inf, most=1e9) <= 0:
        raise ValueError(f"{name} must be above 0, not {value}")
    return number(name, value, least=1e-9)


def flag(name: str, value: Any) -> bool:
    if not np.isscalar(value) or value not in (0, 1):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def length(name: str, values: Any) -> int:
    listed = np.iterable(values) and not isinstance(values, str | bytes | dict | set)
    if not listed or not isinstance(values, Sized):
        raise ValueError(f"{name} must be a list or an array, not {type(values).__name__}")
    return len(values)


def text(name: str, value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"{name} must be a name, not {value!r}")
    return str(value)


def members(name: str, values: Any, check: Callable[[str, Any], T]) -> frozenset[T]:
    """Check each member of a collection. One name or number is a set of one, and blank text is empty."""
    if isinstance(values, str) and not values.strip():
        return frozenset()
    if isinstance(values, Mapping):
        raise ValueError(f"{name} must be a list or a set, not {type(values).__name__}")
    single = isinstance(values, str | bytes) or not np.iterable(values)
    return frozenset(check(name, value) for value in ([values] if single else values))


def listed(name: str, values: Any, kind: type[T], example: str) -> tuple[T, ...]:
    """Check a list of objects of one class. None is an empty list, and one object a list of one."""
    entries = () if values is None else (values,) if isinstance(values, kind) else values
    length(name, entries)
    for k, entry in enumerate(entries):
        if not isinstance(entry, kind):
            raise ValueError(f"{name}[{k}] must be a {kind.__name__}, such as {example}, not {entry!r}")
    return tuple(entries)


def per_node(name: str, values: Any, n: int) -> list[Any]:
    """Check that there is one entry for each of n nodes."""
    if length(name, values) != n:
        raise ValueError(f"{name} has {len(values)} entries, but prize has {n}")
    return list(values)


def sets_per_node(name: str, values: Any, n: int, check: Callable[[str, Any], T]) -> tuple[frozenset[T], ...]:
    """Check a set of `members` for each of n nodes. None stands for an empty set, or for n of them."""
    none: frozenset[T] = frozenset()
    entries = enumerate([None] * n if values is None else per_node(name, values, n))
    return tuple(none if entry is None else members(f"{name}[{k}]", entry, check) for k, entry in entries)


def named(name: str, values: Any, check: Callable[[str, Any], T], entry: str = "resource") -> Frozen[T]:
    """Check a mapping from names to values. None stands for an empty one."""
    if values is not None and not hasattr(values, "items"):
        raise ValueError(f"{name} must be a dict with an entry per {entry}, not {type(values).__name__}")
    entries = () if values is None else values.items()
    return Frozen((text(f"a key of {name}", key), check(f"{name}[{key!r}]", value)) for key, value in entries)


def window(name: str, pair: Any) -> Window:
    if type(pair) in (tuple, list) and len(pair) == 2:  # The usual case needs no names for errors.
        opens, closes = pair
        if type(opens) in _PLAIN and type(closes) in _PLAIN and 0 <= opens <= closes <= LARGEST:
            return float(opens), float(closes)
    if length(name, pair) != 2:
        raise ValueError(f"{name} must be a pair (from, to), not {pair!r}")
    opens, closes = pair
    opens, closes = number(f"the start of {name}", opens, most=LARGEST), number(f"the end of {name}", closes)
    if closes < opens:
        raise ValueError(f"{name} closes at {closes:g}, before it opens at {opens:g}")
    return opens, closes


def by_node(name: str, amounts: Any) -> Frozen[float]:
    """Check a dict of amounts by node, and drop those of 0."""
    if amounts is not None and not hasattr(amounts, "items"):
        raise ValueError(f"{name} must be a dict such as {{3: 2.5}}, not {type(amounts).__name__}")
    given = Frozen(() if amounts is None else amounts)
    # A fleet can have an entry for each vehicle and stop, so plain numbers are checked all at once.
    if set(map(type, given)) == {int} and set(map(type, given.values())) == {float} and min(given) >= 0:
        values = np.fromiter(given.values(), float)
        if values.min() > 0 and values.max() <= LARGEST:
            return given
    checked = (
        (
            whole(f"a key of {name}", node),
            number(f"{name}[{node}]", amount, most=LARGEST),
        )
        for node, amount in given.items()
    )
    return Frozen((node, amount) for node, amount in checked if amount)


def array(
    name: str, values: Any, shape: tuple[int, ...], *, signed: bool = False, infinite: bool = False
) -> Floats:
    """Return read-only floats with no NaN: a copy, unless `values` is such an array and owns its memory."""
    if length(name, values) != shape[0]:
        raise ValueError(f"{name} has {len(values)} entries, but prize has {shape[0]}")
    try:
        if np.iscomplexobj(values) or np.ma.is_masked(values):
            raise TypeError("complex and masked values have no meaning here")
        fixed = isinstance(values, np.ndarray) and values.flags.owndata and not values.flags.writeable
        result = (np.asarray if fixed else np.array)(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must hold numbers in the shape {shape}: {error}") from None
    if result.shape != shape:
        raise ValueError(f"{name} must have the shape {shape}, not {result.shape}")
    highest = largest_finite(result) if infinite else result.max()
    if not (result.min() >= (-LARGEST if signed else 0) and highest <= LARGEST):
        _refuse(name, result, np.isnan(result), "not a number")
        _refuse(name, result, (result < 0) & (not signed), "negative")
        _refuse(name, result, (abs(result) > LARGEST) & (np.isfinite(result) | (not infinite)), "too large")
    result.flags.writeable = False
    return result


def read_only(state: dict[str, Any]) -> dict[str, Any]:
    """Make the arrays among an object's attributes read-only, which they are not after unpickling."""
    for value in state.values():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
    return state


def blocks(rows: int, width: int) -> Iterator[slice]:
    """Split the rows of a matrix into slices so small that temporary arrays stay in the cache."""
    step = max(1, 2**16 // max(1, width))
    return (slice(first, first + step) for first in range(0, rows, step))


def largest_finite(matrix: Floats) -> float:
    """Return the largest finite entry of a matrix without negative ones, or 0 if there is none."""
    if (highest := matrix.max()) < math.inf:
        return float(highest)
    parts = (matrix[rows] for rows in blocks(*matrix.shape))
    return max(float(np.where(part < math.inf, part, 0).max()) for part in parts)


def _refuse(name: str, values: Floats, bad: Mask, cause: str) -> None:
    if bad.any():
        index = np.unravel_index(bad.argmax(), bad.shape)
        raise ValueError(f"{name}{''.join(f'[{i}]' for i in index)} is {cause}: {values[index]:g}")
