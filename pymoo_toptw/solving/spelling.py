"""Spell an option as the command's flag, or as a keyword of `solve`."""

import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager

from ..files.options import OPTION_NAMES
from ..model.errors import InputError, Message, faults_of

# These are the flags that are not spelled as their keywords are.
FLAGS = {
    "m": "-m",
    "seconds": "--time",
    "breaks": "--break",
    "limits": "--limit",
    "columns": "--column",
    "ignore_columns": "--ignore-column",
    "keep_columns": "--keep-column",
}
SWITCHES = {
    "--strict": "strict=True",
    "--skip-faulty-rows": "skip_faulty_rows=True",
    "--twelve-hour": "twelve_hour=True",
    "--month-first": "month_first=True",
    "--day-first": "month_first=False",
}
_QUOTED = r"""'[^']*'(?:"'"'[^']*')*"""  # This is a value as `shell_option` writes it.
# In a message, each of these flags may be followed by such a value. Any other word after a flag is prose.
_VALUES = {
    "--column": rf"{_QUOTED}|\w+=(?:HEADING)?",
    "--ignore-column": _QUOTED,
    "--late": rf"{_QUOTED}|\d+min",
    "--speed": r"\d+\b|[^=.,:]+=(?:\d+|SPEED)",
    "--matrix": r"[^=.,:]+=FILE",
    "--osrm": r"[^=.,:]+=URL",
    "--time-unit": r"(?:s|min|h|clock)\b",
    "--distance-unit": r"km\b",
    "--date": r"\d{4}-\d\d-\d\d",
    "--objective": r"literature\b",
    "--out": r"plan\.\w+",
}


def flag(keyword: str) -> str:
    if keyword.startswith("-"):
        return keyword
    return FLAGS.get(keyword, f"--{keyword.replace('_', '-')}")


_KEYWORDS = {flag(keyword): keyword for keyword in (*OPTION_NAMES, "out", "replan", "tiles")}
_WITH_VALUES = (rf"{name} (?:{value})(?: {name} (?:{value}))*" for name, value in _VALUES.items())
_BARE = rf"(?:{'|'.join([*SWITCHES, *_KEYWORDS])})(?![\w-])"
# A cell's text is quoted in messages. It is matched as a whole, so that no flag is found within it.
_ADVICE = re.compile(rf"(?<![^\s(])(?:(?P<cell>'[^'\n]*')|{'|'.join(_WITH_VALUES)}|{_BARE})")


def with_keywords(text: str) -> Message:
    """Rewrite the flags that a message advises as arguments of `solve`. It keeps its code and position."""
    message = Message(text)
    return Message(_ADVICE.sub(_argument, str(text)), message.code, **message.where)


@contextmanager
def errors_with_keywords() -> Iterator[None]:
    """Raise any ValueError as an `InputError` that advises keywords."""
    try:
        yield
    except ValueError as error:
        faults = (with_keywords(Message(fault, "invalid_input")) for fault in faults_of(error))
        raise InputError(with_keywords(str(error)), faults) from None


def _argument(advice: re.Match[str]) -> str:
    if advice["cell"]:
        return advice[0]
    name = advice[0].split()[0]
    if name in SWITCHES:
        return SWITCHES[name]
    found = re.findall(rf"{name} ({_VALUES[name]})", advice[0]) if name in _VALUES else []
    values, keyword = [shlex.split(each)[0] if each[0] == "'" else each for each in found], _KEYWORDS[name]
    if not values:
        return f"{keyword}="
    if keyword == "ignore_columns":
        return f"ignore_columns={values!r}"
    if keyword == "columns":
        pairs = (value.split("=", 1) for value in values)
        return "columns=" + repr({field: heading or None for field, heading in pairs})
    profile, _, value = values[0].rpartition("=")
    literal = value if value.isdigit() or value.isupper() else repr(value)
    return f"profiles={{{profile!r}: {{{keyword!r}: {literal}}}}}" if profile else f"{keyword}={literal}"
