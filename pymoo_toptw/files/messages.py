"""Helpers for the errors, warnings and notes about an input."""

import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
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

    Each of its faults gets `code` and `where`, as far as it has none of its own. A `place` that is a
    `Message` brings its position along.
    """
    try:
        yield
    except ValueError as error:
        prefix, where = f"{place}: " if place else "", {**Message(place).where, **where}
        raise InputError(f"{prefix}{error}", located(faults_of(error), prefix, code, **where)) from None


def located(messages: Iterable[str], prefix: str = "", code: str = "", **where: Any) -> list[Message]:
    """Give each message a prefix, and the code and the parts of a position that it lacks."""
    # The row of a fleet or a matrix is no row of the stops, even if it has no file of its own.
    return [
        Message(message, code, **({} if "option" in Message(message).where else where)).prefixed(prefix)
        for message in messages
    ]


def row_place(number: int, word: str = "row") -> Message:
    """Return what messages call a row, or a line of a text."""
    return Message(f"{word} {number}", row=number)


def option_error(option: str, text: str) -> InputError:
    return InputError(Message(text, "invalid_option", option=option))


def shell_option(name: str, value: str) -> str:
    """Write a flag with its value, so that it can be pasted into a shell."""
    return f"{name} '{value}'" if "'" not in value else f"{name} {shlex.quote(value)}"


def column_option(field: str, heading: str) -> str:
    return shell_option("--column", f"{field}={heading}")


def about(places: Iterable[str], text: str, code: str) -> Message:
    """Return a message on some rows or cells. The places that are `Message`s give it its position."""
    return Message(text, code, **first_of([where for place in places if (where := Message(place).where)]))


def first_of(cells: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return the position of a message on some cells: that of the first, and a list if there are several."""
    listed = [{"row": cell.get("row"), "column": cell.get("column")} for cell in cells]
    return {**next(iter(listed), {}), "cells": listed if len(listed) > 1 else None}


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
