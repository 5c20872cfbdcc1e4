"""Helpers for the errors, warnings and notes about an input."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..model.errors import InputError, Message, faults_of


class WarningText(str):
    """A parser's remark that is shown as a warning. A plain `str` is shown as a note.

    Use it where a cell was read in one way, but may well have been meant in another.
    """


class MissingOptionError(ValueError):
    """The cell is valid, but reading it needs an option or an extra, so skipping its row would not help."""


@contextmanager
def prefix_errors(place: str = "", code: str = "", **where: Any) -> Iterator[None]:
    """Put the name of the file, row or option in front of the message of a ValueError.

    Each of its faults gets `code` and `where`, as far as it has none of its own.
    """
    try:
        yield
    except ValueError as error:
        prefix = f"{place}: " if place else ""
        raise InputError(f"{prefix}{error}", located(faults_of(error), prefix, code, **where)) from None


def located(messages: Iterable[str], prefix: str = "", code: str = "", **where: Any) -> list[Message]:
    """Give each message a prefix, and the code and the parts of a position that it lacks."""
    return [Message(message, code, **where).prefixed(prefix) for message in messages]


def refuse_warnings(warnings: Sequence[str]) -> None:
    """Raise one error with a line per warning, as the option `strict` asks."""
    if warnings:
        rule = (
            "With --strict, every warning about the input is an error. --ignore-column leaves a column unread"
        )
        raise InputError("\n".join([*warnings, rule]), located(warnings, code="doubtful_input"))


def short_list(items: Sequence[str], most: int = 5) -> str:
    """Join the first items for a message, and count the rest: "a, b and 3 more"."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
