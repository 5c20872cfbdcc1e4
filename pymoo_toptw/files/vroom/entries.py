"""Read the values of one JSON object of a request. Every error names the object's place and the key."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...model.checks import Floats, Window
from ...model.errors import InputError, Message
from ...model.rules.windows import merge_windows
from ..messages import shell_option
from ..sources.records import Id
from .keys import KEYS, objection

LARGEST = 2**32 - 1  # VROOM's numbers have 32 bits. As the end of a window, this one means "never".


@dataclass
class Findings:
    """What reading a request has met besides its content.

    Attributes:
        ignored: The unknown keys that the user has asked to leave unread or to copy into the outputs.
        unread: For each other unknown key that cannot change the plan, the places that have it.
        tolerated: What VROOM would refuse, but has a plain meaning. Each cause has its first place.
    """

    ignored: Collection[str] = ()
    unread: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    tolerated: dict[str, str] = field(default_factory=dict)


class Entry:
    """A JSON object of the kind `kind` in `KEYS`. A key whose value is null counts as absent."""

    def __init__(self, data: Any, kind: str, place: str, findings: Findings) -> None:
        if not isinstance(data, Mapping):
            raise InputError(
                Message(f"{place} must be an object, not {_shown(data)}", "invalid_cell", column=place)
            )
        self.data = {key: value for key, value in data.items() if value is not None}
        self.path, self.findings = place, findings
        named = f"{place} (id {_shown(self.data['id'])})" if place and "id" in self.data else place
        self.place = Message(named, column=place or None)
        for key in self.data if kind in KEYS else ():
            if key not in KEYS[kind] and key not in findings.ignored:
                self._meet_unknown(str(key), kind)

    def __contains__(self, key: str) -> bool:
        return key in self.data

    def at(self, key: str) -> Message:
        return Message(f"{self.place}, {key}" if self.place else key, column=self._path_of(key))

    def error(self, key: str, cause: str) -> ValueError:
        return InputError(self.at(key).saying(cause, "invalid_cell"))

    def tolerate(self, key: str, cause: str) -> None:
        self.findings.tolerated.setdefault(cause, self.at(key))

    def child(self, key: str, kind: str) -> "Entry":
        return Entry(self.data.get(key, {}), kind, self._path_of(key), self.findings)

    def children(self, key: str, kind: str) -> Iterator["Entry"]:
        for k, data in enumerate(self.items(key)):
            yield Entry(data, kind, f"{self._path_of(key)}[{k}]", self.findings)

    def items(self, key: str) -> list[Any]:
        value = self.data.get(key, [])
        if not _is_list(value):
            raise self.error(key, f"it must be a list, not {_shown(value)}")
        return list(value)

    def id(self, key: str = "id") -> Id:
        if key not in self:
            raise self.error(key, "it is missing")
        return self._label(key, self.data[key])

    def text(self, key: str) -> str:
        value = self.data.get(key, "")
        if _is_number(value):
            self.tolerate(key, "VROOM takes only text here")
        elif not isinstance(value, str):
            raise self.error(key, f"it must be text, not {_shown(value)}")
        return str(value)

    def skills(self) -> frozenset[str]:
        return frozenset(str(self._label("skills", skill)) for skill in self.items("skills"))

    def number(self, key: str, default: float = 0) -> float:
        """Read a whole number that is not negative."""
        return self._whole(key, self.data[key]) if key in self else default

    def limit(self, key: str) -> float | None:
        return self.number(key) if key in self else None

    def index(self, key: str) -> int | None:
        index = self.limit(key)
        if not isinstance(index, int | None):
            raise self.error(key, f"it must be a whole number, not {index}")
        return index

    def factor(self, key: str) -> float:
        value = self.data.get(key, 1.0)
        if not _is_number(value) or not 0.001 <= value <= 1000:
            raise self.error(key, f"it must be a number above 0 and up to 5, not {_shown(value)}")
        return float(value)

    def amounts(self, key: str) -> tuple[float, ...]:
        return tuple(self._whole(key, amount) for amount in self.items(key))

    def per_type(self, key: str) -> dict[str, float]:
        times = self.child(key, "times per type")
        return {str(name): times.number(name) for name in times.data}

    def position(self, key: str) -> tuple[float, float] | None:
        if key not in self:
            return None
        value = self.data[key]
        if not (_is_list(value) and len(value) >= 2 and all(map(_is_number, value))):
            raise self.error(key, f"it must be [longitude, latitude], not {_shown(value)}")
        return float(value[0]), float(value[1])

    def window(self, key: str) -> Window | None:
        return self._window(key, self.data[key]) if key in self else None

    def windows(self, key: str) -> list[Window] | None:
        """Read a list of windows, sorted by time. None is always open."""
        windows = [self._window(key, window) for window in self.items(key)]
        if key in self and not windows:
            self.tolerate(key, "VROOM takes no empty list of windows, which is read as always open")
        if len(merged := merge_windows(windows)) < len(windows):
            self.tolerate(key, "VROOM takes no windows that overlap")
        return merged or None

    def matrix(self, key: str) -> Floats | None:
        if key not in self:
            return None
        rows = self.items(key)
        if not rows:
            raise self.error(key, "the matrix is empty")
        for k, row in enumerate(rows):
            if not _is_list(row) or len(row) != len(rows):
                raise self.error(f"{key}[{k}]", f"each row must be a list of {len(rows)} numbers")
            # Testing a whole row at once is far quicker than reading each number.
            if set(map(type, row)) != {int} or min(row) < 0 or max(row) > LARGEST:
                for column, value in enumerate(row):
                    self._whole(f"{key}[{k}][{column}]", value)
        return np.array(rows, dtype=np.float64)

    def _path_of(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def _meet_unknown(self, key: str, kind: str) -> None:
        if (cause := objection(key, kind)) is None:
            self.findings.unread[key].append(
                Message(str(self.place) or "the request", column=self._path_of(key[:60]))
            )
        else:
            remedy = f"To plan without it, give {shell_option('--ignore-column', key[:60])}"
            raise self.error(key[:60], f"VROOM has no such key in a {kind}. {cause} {remedy}")

    def _label(self, key: str, value: Any) -> Id:
        if _is_number(value) and 0 <= value < 2**64 and value == int(value):
            return int(value)
        if not (_is_number(value) or (isinstance(value, str) and value.strip())):
            raise self.error(key, f"it must be a whole number, not {_shown(value)}")
        self.tolerate(key, "VROOM's ids and skills are whole numbers from 0")
        return value if isinstance(value, str) else f"{value:.15g}"

    def _whole(self, key: str, value: Any) -> float:
        if not _is_number(value) or not 0 <= value <= LARGEST:
            hint = ". Timestamps count seconds" * (key.startswith("time") and _is_number(value) and value > 0)
            raise self.error(key, f"it must be a whole number from 0 to {LARGEST}, not {_shown(value)}{hint}")
        if value == int(value):
            return int(value)
        self.tolerate(key, "VROOM takes only whole numbers")
        return float(value)

    def _window(self, key: str, value: Any) -> Window:
        if not _is_list(value) or len(value) != 2 or any(map(_is_list, value)):
            shape = "a list of windows, as in [[28800, 43200]]" if key.endswith("s") else "[start, end]"
            raise self.error(key, f"it must be {shape}, not {_shown(self.data[key])}")
        opens, closes = (self._whole(key, time) for time in value)
        if opens > closes:
            raise self.error(key, f"the window [{opens}, {closes}] ends before it starts")
        return opens, math.inf if closes == LARGEST else closes


def _is_list(value: Any) -> bool:
    return isinstance(value, list)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100


def _shown(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
